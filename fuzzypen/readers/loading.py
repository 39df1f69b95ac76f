"""Reading a problem from text or a file, in the problem language or in MPS, with its data.

With `problem_from`, `substituted` and `text_of`, this module is the `Language` behind `Problem`.
"""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fuzzypen.errors import OptionError, ProblemError, blaming
from fuzzypen.model.problem import Problem
from fuzzypen.readers.data_table import DataTable
from fuzzypen.readers.decoding import check_size, decode, read_bytes
from fuzzypen.readers.from_sympy import problem_from
from fuzzypen.readers.mps import is_mps, read_mps
from fuzzypen.readers.spread import with_spread
from fuzzypen.readers.substitution import substituted
from fuzzypen.readers.tables.cells import is_value
from fuzzypen.readers.text import reading
from fuzzypen.readers.text.printing import text_of
from fuzzypen.readers.text.source import brief
from fuzzypen.runtime.collector import uncollected

__all__ = ["decode", "load", "parse", "problem_from", "substituted", "text_of"]


@uncollected()
def load(
    source: str | os.PathLike[str] | Problem,
    data: Any = None,
    spread: Any = None,
    values: Any = None,
) -> Problem:
    """A problem from its text, from the path of a file, or as it is. `values` are for letters."""
    if isinstance(source, Problem):
        _refuse_data(data, "a Problem has its numbers already; pass data= to Problem.parse")
        problem = source
    elif isinstance(source, os.PathLike):
        path = Path(source)
        named_mps = path.name.lower().endswith((".mps", ".mps.gz"))
        problem = (_mps if named_mps else parse)(decode(read_bytes(path)), data)
    elif isinstance(source, str):
        check_not_file_name(source)
        problem = parse(source, data)
    else:
        raise ProblemError(
            f"a problem is text, a Path or a Problem, not {type(source).__name__}; "
            "from SymPy, build one with Problem.minimize(objective, constraints)"
        )
    problem = problem if values is None else substituted(problem, values)
    return problem if spread is None else with_spread(problem, spread)


@uncollected()
def parse(text: str, data: Any = None) -> Problem:
    """The problem that a text states. `data` has what `table_of` takes, by name."""
    if isinstance(text, str) and is_mps(text):
        return _mps(text, data)
    if data is None:
        return reading.parse(text)
    if not isinstance(data, Mapping) or not all(isinstance(name, str) for name in data):
        raise OptionError('data is a dict by name, such as {"cost": Path("cost.csv"), "n": 5}')
    return reading.parse(text, {name: table_of(given, name) for name, given in data.items()})


def _mps(text: str, data: Any) -> Problem:
    _refuse_data(data, "an MPS file has all its numbers; leave the data out")
    return read_mps(text)


def _refuse_data(data: Any, message: str) -> None:
    if data is not None and not (isinstance(data, Mapping) and not data):
        raise OptionError(message)


def table_of(given: Any, name: str) -> DataTable:
    """From the path of a file, CSV text, or numbers in Python. Errors and notes say which data."""
    from fuzzypen.readers.tables.from_file import table_from_file, table_from_text
    from fuzzypen.readers.tables.from_python import table_from_python

    is_path = isinstance(given, os.PathLike)
    with blaming(brief(Path(given), 200) if is_path else f"data {brief(name)}"):
        if is_path:
            table = table_from_file(Path(given), name)
        elif isinstance(given, str) and "\n" in given.strip():
            check_size(len(given))
            table = table_from_text(given)
        else:
            if isinstance(given, str) and not (is_value(given) or "(" in given):
                check_not_file_name(given)
            table = table_from_python(given, name)
    return replace(table, notes=tuple(f"Data {name}: {note}" for note in table.notes))


def check_not_file_name(text: str) -> None:
    """Raise `ProblemError` if a string that should hold the content looks like a path."""
    is_name = re.fullmatch(
        r"[^\n<>=^+*,;]{1,250}\.[A-Za-z]\w{1,4}|[\w.~:/\\-]{0,250}[/\\]\w+", text
    )
    if is_name and not re.match(r"(?i)\s*\\?m(?:in|ax)\w* ", text):
        raise ProblemError(f"{text!r} looks like a file name; pass a Path, as in Path({text!r})")
