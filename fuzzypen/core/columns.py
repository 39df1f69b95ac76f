"""Choosing some of a table's columns."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from fuzzypen.core.derivation import Column, Table
from fuzzypen.core.symbols import SPELLED
from fuzzypen.errors import OptionError

_SHORT = {"f": "objective", "P": "penalized", "p": "penalty", "u": "multiplier"}


def only(table: Table, kept: Sequence[int]) -> Table:
    """The table with these columns, and without what its caption says of the others alone."""
    columns, caption = tuple(table.columns[k] for k in kept), table.caption
    kinds = {column.group or column.key for column in columns}
    for sentence, about in table._legend.items():
        if kinds.isdisjoint(about):
            caption = " ".join(caption.replace(sentence, "").split())
    rows = tuple(tuple(row[k] for k in kept) for row in table.rows)
    return replace(table, columns=columns, rows=rows, caption=caption, _few_columns=False)


def chosen(table: Table, given: Any) -> Table:
    """The table with the columns that a user names, in that order, or with "all".

    A name is a kind of column, such as x or g, or else one column's heading or its name in CSV.
    """
    parts = _split(given) if isinstance(given, str) else given
    names = [str(part).strip() for part in parts] if isinstance(parts, Iterable) else []
    if not names or not all(names) or ("all" in names and names[1:]):
        raise OptionError("columns takes names with commas between them, such as mu,x,f, or all")
    if names == ["all"] or not table.rows:
        return replace(table, _few_columns=False)
    return only(table, [*dict.fromkeys(k for name in names for k in _named(table.columns, name))])


def _split(text: str) -> list[str]:
    """At commas, but not at that of x[1,2]."""
    parts: list[str] = []
    for part in text.split(","):
        inside = parts and parts[-1].count("[") > parts[-1].count("]")
        parts.append(f"{parts.pop()},{part}" if inside else part)
    return parts


def _named(columns: Sequence[Column], name: str) -> list[int]:
    kinds = [column.group or column.key for column in columns]
    headings = [str(column.heading) for column in columns]
    keys = [f"{column.group}/{column.key}" for column in columns]
    for wanted, among in (
        (name, kinds),
        (name, headings),
        (name, keys),
        (_SHORT.get(name, SPELLED.get(name, name)), kinds),
    ):
        if found := [k for k, own in enumerate(among) if own == wanted]:
            return found
    short = {kind: letter for letter, kind in _SHORT.items()}
    known = ", ".join(dict.fromkeys(short.get(kind, kind) for kind in kinds))
    raise OptionError(f"the table has no column {name!r:.40}; write all, or some of {known}")
