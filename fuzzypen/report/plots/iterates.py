"""A solution's iterates, extracted from its table for plotting."""

import math
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from matplotlib.ticker import MaxNLocator

from fuzzypen.core.derivation import Table
from fuzzypen.core.symbols import GREEK
from fuzzypen.methods.solution import Solution
from fuzzypen.report.plots.drawing import floated
from fuzzypen.runtime.budget import Budget

_BETWEEN = 48


@dataclass(frozen=True)
class PlottedRow:
    """One row of the table. `at` is its μ, or its number where an algorithm counts steps."""

    at: float
    x: dict[str, Any]
    objective: Any


@dataclass(frozen=True)
class Iterates:
    """`rows` are the table's own, and `curve` has as many more between them as time allowed.

    `axis` is the letter of the penalty parameter, or "iteration".
    """

    by_mu: bool
    axis: str
    rows: list[PlottedRow]
    curve: list[PlottedRow]

    def scale(self, ax: Any) -> None:
        """Make the horizontal axis logarithmic for μ, and whole-numbered for iterations."""
        if self.by_mu:
            ax.set_xscale("log")
        else:
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))


def plotted_rows(table: Table) -> list[PlottedRow]:
    """The rows that have a point."""
    found = []
    for number, cells in enumerate(table.rows):
        row = {(c.group, c.key): cell for c, cell in zip(table.columns, cells, strict=True)}
        x = {key: cell for (group, key), cell in row.items() if group == "x"}
        counted = table.columns[0].key in ("mu", "k")
        at = floated(cells[0]) if counted else float(number + 1)
        if x and not any(map(math.isnan, (at, *map(floated, x.values())))):
            found.append(PlottedRow(at, x, row.get(("", "objective"))))
    return found


def iterates_of(solution: Solution, budget: Budget) -> Iterates | None:
    """The table's iterates, with more values of μ between them for a smooth curve; else None."""
    table = replace(solution, _spare_seconds=0.5 * budget.remaining).table()
    if not (rows := plotted_rows(table)):
        return None
    between, by_mu = [], table.columns[0].key == "mu"
    if by_mu and len(rows) > 1 and rows[0].at > 0 and len(rows[0].x) <= 12:
        span = min(rows[-1].at / rows[0].at, 1e6)
        growth = sp.Rational(math.ceil(100 * span ** (1 / _BETWEEN) + 0.5), 100)
        fine = replace(solution._schedule, growth=growth, steps=_BETWEEN, digits=6)
        dense = plotted_rows(solution._table(fine, 0.7 * budget.remaining))
        between = [step for step in dense if rows[0].at < step.at < rows[-1].at]
    curve = sorted([*rows, *between], key=lambda step: step.at) if between else rows
    letter = str(table.columns[0].heading)
    return Iterates(by_mu, GREEK.get(letter, letter) if by_mu else "iteration", rows, curve)
