"""An iteration table as people see it unless they ask for more: one table, of short numbers."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fuzzypen.core.columns import only
from fuzzypen.core.derivation import Table
from fuzzypen.report.document.blocks import Document, Grid
from fuzzypen.report.document.working import Working
from fuzzypen.report.formats.text import is_whole
from fuzzypen.report.style import Style

_ALWAYS = ("k", "mu", "x", "objective", "penalized")


def each_table(thing: Any, change: Callable[[Table], Table]) -> Any:
    """A table, or a solution's working, with its iteration table changed. Anything else stays."""
    if isinstance(thing, Working):
        return thing.with_table(change(thing.table))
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
    singles = (column.key for column in table.columns if not column.group)
    for extra in (*(key for key in singles if key not in _ALWAYS), "multiplier", "estimate"):
        wider = [k for k, kind in enumerate(kinds) if k in kept or kind == extra]
        if wider != kept and _fits(only(table, wider), style):
            kept = wider
    return only(table, kept)


def _fits(table: Table, style: Style) -> bool:
    page = Document(style)
    page.table(table)
    return all(is_whole(block) for block in page.blocks if isinstance(block, Grid))
