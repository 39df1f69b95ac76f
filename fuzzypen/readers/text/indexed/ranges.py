"""What the indices run over: the labels of a loop, and every binding of a `for` clause.

A loop with no range of its own takes the labels of the data that it indexes, or else those that
the variables have elsewhere. The size of an expansion is checked before it is made.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import sympy as sp

from fuzzypen.core import input_limits
from fuzzypen.core.members import Label, Labels, label_of
from fuzzypen.errors import LimitError
from fuzzypen.numerics.wording import listed
from fuzzypen.readers.data_table import DataTable
from fuzzypen.readers.text.source import SourceText, Token, brief
from fuzzypen.readers.text.tokens import Condition, Indexed, Loop, Quantifier

Axis = tuple[str, int]
"""A family of variables, and the position of one of its indices."""

_EQUALITIES = {"=": operator.eq, "!=": operator.ne}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Ranges:
    """`bound` has the present label of each index, and `axes` the labels that variables have.

    `defined` and `tables` are the problem's numbers and data. `number` evaluates a crisp
    expression. `unknown` has each n of a `1..n` that is not defined, and `subscripted` the names
    that have a subscript somewhere.
    """

    def __init__(
        self,
        source: SourceText,
        defined: dict[str, sp.Expr],
        number: Callable[[list[Token]], sp.Expr],
    ) -> None:
        self.source, self.defined, self.number = source, defined, number
        self.tables: dict[str, DataTable] = {}
        self.bound: dict[str, Label] = {}
        self.axes: dict[Axis, dict[Label, None]] = defaultdict(dict)
        self.unknown: set[str] = set()
        self.subscripted: set[str] = set()
        self.used: set[str] = set()
        self._borrowed: list[tuple[Token, Axis, int]] = []
        self._compared: dict[Label, Token] = {}
        self._sets: dict[str, set[Label]] = {}
        self._met: set[Label] = set()
        self._spent, self._repeats = 0, 1

    def label(self, tokens: list[Token]) -> Label:
        """The value of a subscript: an index, a whole number such as j + 1, or a word."""
        first = tokens[0]
        if len(tokens) == 1 and first.type == "NAME" and first.value in self.bound:
            return self.bound[first.value]
        if self.is_word(tokens) or (len(tokens) == 1 and first.type == "NUMBER"):
            text = first.value if first.type == "NAME" else self.source.written(first)
            return label_of(text.removesuffix(".") if first.type == "NUMBER" else text)
        if not (value := self.number(tokens)).is_Integer:
            raise self.source.error(first, f"an index is a whole number or a label, not {value}")
        return int(value)

    def is_word(self, tokens: list[Token]) -> bool:
        """Whether the subscript is a label that stands for itself, as A or "New York" does."""
        if len(tokens) > 1 or tokens[0].type in ("NUMBER", "INDEXED", "FUZZY", "DOTS"):
            return False
        name = tokens[0].value if tokens[0].type == "NAME" else ""
        return not (name in self.bound or name in self.defined or name in self.unknown)

    def is_open(self, loop: Loop) -> bool:
        """Whether the loop's end is left to what it indexes, as in ∀ j, j ∈ J or 1..n with no n."""
        if loop.named:
            name = loop.items[0][0]
            return len(name) == 1 and name.isupper() and name not in {*self.tables, *self.defined}
        last = loop.items[-1] if loop.items else None
        return (
            last is None or last[0].type == "DOTS" or (len(last) == 1 and last[0] in self.unknown)
        )

    def each(self, quantifier: Quantifier, uses: Sequence[Indexed], parts: int) -> Iterator[None]:
        """Set `bound` to each binding in turn, for a body of so many `parts` with these `uses`."""
        for index in (i for loop in quantifier.loops for i in loop.indices):
            if index.value in self.bound:
                raise self.source.error(
                    index, f"{index} is an index here already; rename it, or bracket each sum"
                )
        outer, repeats = self.bound, self._repeats
        try:
            bindings = [outer]
            for clause in quantifier.clauses:
                bindings = self._extended(bindings, clause, uses)
            self._spend(len(bindings) * parts)
            for done, self.bound in enumerate(bindings):
                self._repeats = repeats * (len(bindings) - done)
                yield
        finally:
            self.bound, self._repeats = outer, repeats

    def _spend(self, parts: int, ahead: int = 1) -> None:
        """Count this work, as if each pass of the loops around it would cost as much."""
        if self._spent + parts * ahead * self._repeats > input_limits.EXPANDED_PARTS:
            raise LimitError(
                "written out, the sums and for clauses are past the limit of "
                f"{input_limits.EXPANDED_PARTS:,} names and numbers; use shorter ranges"
            )
        self._spent += parts

    def _extended(
        self, bindings: list[dict[str, Label]], clause: Loop | Condition, uses: Sequence[Indexed]
    ) -> list[dict[str, Label]]:
        found = []
        for done, self.bound in enumerate(bindings):
            if isinstance(clause, Condition):
                found += [self.bound] * self._holds(clause)
                continue
            names = [index.value for index in clause.indices]
            rows = self._rows(clause, uses, len(bindings) - done)
            found += [self.bound | dict(zip(names, row, strict=True)) for row in rows]
        return found

    def _rows(self, loop: Loop, uses: Sequence[Indexed], ahead: int) -> Iterator[Labels]:
        """The labels of a loop's indices. Several run over a table's cells, or each over all."""
        if loop.named and self.is_open(loop):
            self.source.warn(
                f"The set {loop.items[0][0]} is not defined, and was taken to have every label of "
                "what it indexes."
            )
            loop = Loop(loop.indices)
        if loop.named and len(loop.indices) > 1 and (cells := self._cells(loop)):
            self._spend(len(cells), ahead)
            return iter(cells)
        ranges = [self._range(loop, index, uses) for index in loop.indices]
        self._spend(math.prod(map(len, ranges)), ahead)
        return product(*ranges)

    def _table(self, name: Token) -> DataTable:
        if name.value not in self.tables:
            raise self.source.error(
                name,
                f"there is no table or set {name.value}; give it as data, or write a range such as "
                f"1..{name.value if name.value in self.defined else 'n'}",
            )
        self.used.add(name.value)
        return self.tables[name.value]

    def _cells(self, loop: Loop) -> list[Labels]:
        table = self._table(loop.items[0][0])
        return list(table.cells) if len(table.axes) == len(loop.indices) else []

    def _range(self, loop: Loop, index: Token, uses: Sequence[Indexed]) -> Sequence[Label]:
        if loop.named:
            return self._labels_of(loop.items[0][0])
        if self.is_open(loop):
            first = self.label(loop.items[0]) if loop.items else None
            labels = self._inferred(loop, index, uses)
            if first == 1 and str in map(type, labels):
                return labels
            return [
                k
                for k in labels
                if first is None or self._whole(k, index) >= self._whole(first, index)
            ]
        labels = []
        for position, item in enumerate(loop.items):
            if item[0].type == "DOTS":
                return self._run(labels, loop.items[position + 1 :], item[0])
            labels.append(self.label(item))
        if len(set(labels)) < len(labels):
            raise self.source.error(loop.items[0][0], "this set has a label twice; list each once")
        return labels

    def labels_listed(self, items: tuple[list[Token], ...]) -> Sequence[Label]:
        """The labels of a set that is written out, as {A, B} or 1..n is."""
        return self._range(Loop((), items), items[0][0], ())

    def _run(self, before: list[Label], after: Sequence[list[Token]], dots: Token) -> range:
        """1..n, or 1, 3, …, 9 in steps of 2."""
        first, *more = [self._whole(label, dots) for label in before] or [0]
        step = more[0] - first if more else 1
        regular = step > 0 and more == [*range(first + step, first + step * len(before), step)]
        if not (before and regular and len(after) == 1):
            raise self.source.error(dots, "this range is not clear; write 1..n or 1, 3, ..., 9")
        last = self._whole(self.label(after[0]), after[0][0])
        return range(first, min(last + 1, first + step * (input_limits.EXPANDED_PARTS + 1)), step)

    def _whole(self, label: Label, place: Token) -> int:
        if isinstance(label, str):
            raise self.source.error(
                place, f"{label} is no whole number; write one, or define it: let {label} = 3"
            )
        return label

    def _labels_of(self, name: Token) -> Sequence[Label]:
        """A table's rows, or with `cost[i]` the columns of that row which have a cell.

        A list of whole numbers that is never subscripted is a set of those numbers.
        """
        table = self._table(name)
        if isinstance(name, Indexed):
            row, depth = tuple(map(self.label, name.subscripts)), len(name.subscripts)
            if len(table.axes) != depth + 1:
                raise self.source.error(name, f"{name.value}[…] is no row; write in {name.value}")
            return [label for label in table.axes[depth] if (*row, label) in table.cells]
        values = list(table.cells.values())
        numbered = table.axes == (tuple(range(1, len(values) + 1)),)
        if numbered and name.value not in self.subscripted:
            if not all(value.is_Integer for value in values) or len(set(values)) < len(values):
                return table.axes[0]
            labels = [int(value) for value in values]
            if labels != list(table.axes[0]):
                tell = self.source.note if labels == sorted(labels) else self.source.warn
                tell(f"{name.value} has no subscript, so its entries are the labels.")
            return labels
        return table.axes[0]

    def data_labels(self, index: str, uses: Sequence[Indexed]) -> dict[Label, None]:
        """The labels of the tables that have this index as a subscript."""
        found: dict[Label, None] = {}
        for name, position in _axes_of(index, uses):
            if name in self.tables and position < len(self.tables[name].axes):
                found |= dict.fromkeys(self.tables[name].axes[position])
        return found

    def _inferred(self, loop: Loop, index: Token, uses: Sequence[Indexed]) -> list[Label]:
        if not (found := self.data_labels(index.value, uses)):
            for axis in _axes_of(index.value, uses):
                found |= self.axes[axis]
                self._borrowed.append((index, axis, len(self.axes[axis])))
        if not found:
            end = loop.items[-1][0] if loop.items else ""
            advice = f"define it: let {end} = 3" if end in self.unknown else f"add {index} = 1..3"
            raise self.source.error(index, f"the range of {index} is not known; {advice}")
        return sorted(found) if all(type(label) is int for label in found) else list(found)

    def check_inferred(self) -> None:
        """A range that was taken from the variables must not have missed one that came later."""
        for index, axis, count in self._borrowed:
            if len(self.axes[axis]) > count:
                labels = listed([str(label) for label in self.axes[axis]])
                raise self.source.error(
                    index,
                    f"the range of {index} is not clear, as {axis[0]} has the labels {labels}; "
                    f"write it out, as in {index} = 1..3",
                )

    def check_compared(self) -> None:
        """A word in a condition must be a label, or a misprint would just make it false."""
        known = self._met.union(*(axis for table in self.tables.values() for axis in table.axes))
        for label, token in self._compared.items():
            if label not in known:
                raise self.source.error(
                    token, f"{brief(label)} is no label, index or number; check its spelling"
                )

    def _holds(self, condition: Condition) -> bool:
        if condition.relation == "in":
            return self._is_in(condition.left, condition.right[0])
        sides: list[Any] = [
            self.label(side)
            if len(side) == 1
            and side[0].type in ("NAME", "QUOTED")
            and side[0].value not in self.defined
            else self.number(side)
            for side in (condition.left, condition.right)
        ]
        for side, value in zip((condition.left, condition.right), sides, strict=True):
            if self.is_word(side):
                self._compared[value] = side[0]
            else:
                self._met.add(value)
        if condition.relation in _ORDERS and str in map(type, sides):
            raise self.source.error(
                condition.left[0], "labels that are words have no order; compare them by = or !="
            )
        return bool((_EQUALITIES | _ORDERS)[condition.relation](*sides))

    def _is_in(self, indices: list[Token], name: Token) -> bool:
        labels = tuple(self.label([index]) for index in indices)
        self._compared |= {index.value: index for index in indices if self.is_word([index])}
        if len(labels) == 1:
            if name.value not in self._sets:
                self._sets[name.value] = set(self._labels_of(name))
            return labels[0] in self._sets[name.value]
        if len(labels) != len((table := self._table(name)).axes):
            raise self.source.error(name, f"{name} doesn't have {len(labels)} indices; check them")
        return labels in table.cells


def _axes_of(index: str, uses: Sequence[Indexed]) -> dict[Axis, None]:
    return dict.fromkeys(
        (use.value, position)
        for use in uses
        for position, subscript in enumerate(use.subscripts)
        if subscript == [index]
    )
