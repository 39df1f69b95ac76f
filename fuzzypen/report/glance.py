"""An iteration table as people see it unless they ask for more: one table, of short numbers."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fuzzypen.core.columns import only
from fuzzypen.core.derivation import Column, Derivation, Step, Table
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.report.document.blocks import Document, Grid
from fuzzypen.report.document.working import Working
from fuzzypen.report.formats.text import WIDTH, is_whole
from fuzzypen.report.style import Style

_ALWAYS = ("k", "mu", "x", "objective", "penalized")
_CORNERS = {2: ("lower", "upper"), 3: ("lower", "modal", "upper")}


def each_table(thing: Any, change: Callable[[Table], Table]) -> Any:
    """A table, a step, a derivation or a working, with its tables changed. Anything else stays."""
    if isinstance(thing, Working):
        thing = thing.with_table(change(thing.table))
        return replace(thing, steps=each_table(Derivation(thing.steps), change))
    if isinstance(thing, Derivation):
        return Derivation(each_table(step, change) for step in thing)
    if isinstance(thing, Step):
        return replace(thing, tables=tuple(map(change, thing.tables)))
    return change(thing) if isinstance(thing, Table) else thing


def in_all_digits(table: Table) -> Table:
    """The table for a reader who has said how many digits to show."""
    return replace(table, _few_digits=False)


def at_a_glance(table: Table, style: Style) -> Table:
    """μ, x, f and P; then single columns such as the gap, and the multipliers, while they fit."""
    if not table._few_columns:
        return table
    kinds = [column.group or column.key for column in table.columns]
    kept = [k for k, kind in enumerate(kinds) if kind in _ALWAYS]
    kept = sorted({table.columns[k].heading: k for k in reversed(kept)}.values())  # λ may be f too.
    singles = (column.key for column in table.columns if not column.group)
    for extra in (*(key for key in singles if key not in _ALWAYS), "multiplier", "estimate"):
        wider = sorted({*kept, *(k for k, kind in enumerate(kinds) if kind == extra)})
        if wider != kept and _fits(only(table, wider), style):
            kept = wider
    table = only(table, kept)
    if _fits(table, style) or not _fits(tall := _by_corners(table), style):
        return table
    return tall


def _by_corners(table: Table) -> Table:
    """The table with each fuzzy number's corners below one another, where all have as many."""
    numbers = [cell for row in table.rows for cell in row if isinstance(cell, FuzzyNumber)]
    sizes = {
        len(number.points) if number.has_corners and number.height == 1 else 0 for number in numbers
    }
    if len(sizes) != 1 or 0 in sizes:
        return table
    names = _CORNERS.get(size := sizes.pop()) or range(1, size + 1)
    rows = []
    for row in table.rows:
        for k, name in enumerate(names):
            cells = [c.points[k] if isinstance(c, FuzzyNumber) else "" if k else c for c in row]
            rows.append((cells[0], name, *cells[1:]))
    columns = table.columns[0], Column("corner", "corner"), *table.columns[1:]
    return replace(table, columns=columns, rows=tuple(rows))


def _fits(table: Table, style: Style) -> bool:
    if len(table.columns) > WIDTH:
        return False
    page = Document(style)
    page.table(table)
    return all(is_whole(block) for block in page.blocks if isinstance(block, Grid))
