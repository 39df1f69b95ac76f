"""A `DataTable` from numbers, dicts, lists, arrays, SymPy matrices and pandas objects.

NumPy and pandas are known by their attributes, so that neither is imported.
"""

import numbers
import re
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from itertools import islice
from typing import Any

import sympy as sp

from fuzzypen.core import input_limits
from fuzzypen.core.exact import exact
from fuzzypen.core.members import Label
from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.fuzzy.number import FuzzyNumber, Operand, trapezoidal, triangular
from fuzzypen.readers.checked_arithmetic import sized
from fuzzypen.readers.data_table import DataTable
from fuzzypen.readers.tables.cells import CellReader, checked_label, is_value
from fuzzypen.readers.tables.lines import tidy
from fuzzypen.readers.text.source import brief, comma_advice

Key = tuple[Label, ...]

_MISSING = frozenset({"NoneType", "NAType", "MaskedConstant"})


def table_from_python(given: Any, name: str) -> DataTable:
    """A list is an index that counts from 1, and a tuple is a fuzzy number.

    >>> table_from_python({"A": [2, (1, 2, 3)]}, "cost").cells
    {('A', 1): 2, ('A', 2): (1, 2, 3)}
    """
    notes: list[str] = []
    if hasattr(given, "iloc"):
        given = _labelled(given, notes)
    if (members := _members(given)) is not None:
        labels: dict[Label, None] = {}
        for label in map(_label, members):
            if label in labels:
                raise ProblemError(f"the label {label} is given twice; give each once")
            labels[label] = None
        return DataTable((tuple(labels),), {})
    leaves = _Leaves(name)
    leaves.add((), given)
    if not leaves.cells:
        raise ProblemError("there are no cells; give at least one number or label")
    if isinstance(given, str) and re.fullmatch(r"-?[0-9]+,[0-9]+", given):
        raise ProblemError(comma_advice(given))  # With no other cell, nothing settles its comma.
    reader, cells = CellReader(t for t in leaves.cells.values() if isinstance(t, str)), {}
    for key, leaf in leaves.cells.items():
        try:
            value = reader.value(tidy(leaf)) if isinstance(leaf, str) else _value(leaf)
        except ProblemError as error:
            raise type(error)(f"in {leaves.place(key)}, {error.message}") from None
        if value is not None:
            cells[key] = value
    axes = tuple(tuple(dict.fromkeys(axis)) for axis in zip(*leaves.cells, strict=True))
    return DataTable(axes, cells, (*notes, *reader.notes))


def _labelled(frame: Any, notes: list[str]) -> Any:
    """A pandas object as the file that it came from would be read."""
    counted = type(frame.index).__name__ == "RangeIndex" and 0 in frame.index
    if counted and frame.ndim == 2 and frame.shape[1] > 1 and _members(frame.iloc[:, 0]):
        notes.append(f"The column {brief(frame.columns[0])} was read as the labels.")
        frame, counted = frame.set_index(frame.columns[0]), False
    if frame.ndim == 2 and frame.shape[1] == 1:
        frame = frame.iloc[:, 0]
    if counted:
        notes.append("The labels are those of pandas, which count from 0.")
    return frame


def _members(given: Any) -> list[Any] | None:
    """The labels, if this is a plain index set."""
    if isinstance(given, range) or hasattr(given, "get_loc") or isinstance(given, Set):
        members = list(islice(given, input_limits.DATA_CELLS + 1))
        _check_count(len(members))
        if isinstance(given, set | frozenset):  # Its own order changes from run to run.
            members.sort(key=lambda member: (isinstance(label := _label(member), str), label))
        return members
    is_row = isinstance(given, list | tuple) or getattr(given, "ndim", None) == 1
    if is_row and len(given) and all(isinstance(t, str) and not is_value(t) for t in given):
        return list(given)
    return None


def _check_count(count: int) -> None:
    if count > input_limits.DATA_CELLS:
        raise LimitError(
            f"the table is past the limit of {input_limits.DATA_CELLS:,} cells; use fewer"
        )


def _label(given: Any) -> Label:
    if isinstance(given, float) and given.is_integer():
        given = int(given)
    if isinstance(given, tuple) or _is_missing(given) or not tidy(str(given)):
        raise ProblemError(f"{brief(repr(given))} can't be a label; use text or a whole number")
    return checked_label(tidy(str(given)))


class _Leaves:
    """What stands in each cell's place, by its labels."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.cells: dict[Key, Any] = {}
        self._first_lists: dict[int, tuple[Key, int]] = {}

    def place(self, key: Key) -> str:
        return f"{self.name}[{','.join(map(str, key))}]" if key else self.name

    def add(self, key: Key, given: Any) -> None:
        if len(key) > input_limits.NESTING:
            raise LimitError(f"the table is past the limit of {input_limits.NESTING} indices")
        if (items := self._items(key, given)) is not None:
            for labels, item in items:
                more = labels if isinstance(labels, tuple) else (labels,)
                self.add((*key, *map(_label, more)), item)
            return
        if key in self.cells:
            raise ProblemError(f"{self.place(key)} is given twice; give each cell once")
        if len(first := next(iter(self.cells), key)) != len(key):
            raise ProblemError(
                f"{self.place(first)} and {self.place(key)} differ in their number of indices; "
                "give every cell the same number, and a fuzzy number as a tuple"
            )
        self.cells[key] = given
        _check_count(len(self.cells))

    def _items(self, key: Key, given: Any) -> Iterable[tuple[Any, Any]] | None:
        """The parts by their labels, or None for a cell."""
        if isinstance(given, Mapping):
            return given.items()
        if hasattr(given, "iloc"):
            if given.ndim == 1:
                return zip(given.index, given.to_numpy(), strict=True)
            columns = [given.iloc[:, j].to_numpy() for j in range(given.shape[1])]
            return (
                (_joined(row, heading), column[i])
                for i, row in enumerate(given.index)
                for heading, column in zip(given.columns, columns, strict=True)
            )
        if isinstance(given, sp.MatrixBase):
            given = list(given) if 1 in given.shape else given.tolist()
        elif type(given).__name__ == "matrix":  # Its rows are matrices again.
            given = given.A
        if not (isinstance(given, list) or (hasattr(given, "flat") and given.ndim)):
            return None
        first, length = self._first_lists.setdefault(len(key), (key, len(given)))
        if length != len(given):
            raise ProblemError(
                f"{self.place(key)} has the length {len(given)}, and {self.place(first)} has "
                f"{length}; make them alike, with None for an empty cell"
            )
        return enumerate(given, 1)


def _joined(*labels: Any) -> tuple[Any, ...]:
    return tuple(part for one in labels for part in (one if isinstance(one, tuple) else (one,)))


def _is_missing(given: Any) -> bool:
    is_number = isinstance(given, numbers.Real | Decimal)
    return type(given).__name__ in _MISSING or given is sp.nan or (is_number and given != given)


def _value(given: Any) -> sp.Expr | None:
    if _is_missing(given):
        return None
    if isinstance(given, Operand):
        return given._sympy_()
    if isinstance(given, tuple):
        if len(given) not in (3, 4) or any(isinstance(point, tuple | list) for point in given):
            raise ProblemError(
                "a tuple is a fuzzy number of three or four points; write a list for a row of "
                "numbers, and fp.interval(a, b) for an interval"
            )
        return triangular(*given) if len(given) == 3 else trapezoidal(*given)
    if isinstance(given, sp.Expr) and given.free_symbols:
        if not (given.is_polynomial() and given.free_symbols == given.atoms(FuzzyNumber)):
            raise ProblemError(f"{brief(given)} is not a number; give a crisp or a fuzzy one")
        return given.xreplace({f: exact(f) for f in given.atoms(sp.Float)})
    return sized(exact(given[()] if getattr(given, "ndim", None) == 0 else given))
