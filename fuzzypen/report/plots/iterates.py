"""A solution's iterates, extracted from its table for plotting."""

import math
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from matplotlib.ticker import MaxNLocator

from fuzzypen.core.derivation import Table
from fuzzypen.core.symbols import GREEK, mu
from fuzzypen.methods.solution import Solution
from fuzzypen.report.document.working import table_within
from fuzzypen.report.plots.drawing import NO_FLOAT, floated, logarithmic
from fuzzypen.report.style import Style
from fuzzypen.runtime.budget import Budget, note_loss

_BETWEEN, _BETWEEN_SECONDS = 48, 7.0
_PLAIN = Style()


@dataclass(frozen=True)
class PlottedRow:
    """One row of the table. `at` is its μ, or its number where an algorithm counts steps."""

    at: float
    x: dict[str, Any]
    objective: Any


@dataclass(frozen=True)
class Iterates:
    """`rows` are the table's own, and `curve` has as many more between them as time allowed.

    `axis` is the letter of the penalty parameter, or "iteration". If `reciprocal`, it and each
    row's `at` are 1/μ.
    """

    by_mu: bool
    axis: str
    rows: list[PlottedRow]
    curve: list[PlottedRow]
    reciprocal: bool = False

    def scale(self, ax: Any) -> None:
        """Make the horizontal axis logarithmic for μ, and whole-numbered for iterations."""
        if self.by_mu:
            logarithmic(ax, "x")
            ax.xaxis.set_inverted(self.reciprocal)  # The limit is always on the right.
        else:
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))


def plotted_rows(table: Table, by_number: bool = False) -> list[PlottedRow]:
    """The rows that have a point."""
    found = []
    for number, cells in enumerate(table.rows):
        row = {(c.group, c.key): cell for c, cell in zip(table.columns, cells, strict=True)}
        x = {key: cell for (group, key), cell in row.items() if group == "x"}
        counted = table.columns[0].key in ("mu", "k") and not by_number
        at = floated(cells[0]) if counted else float(number + 1)
        if table.columns[0].key == "mu" and at == 0:
            note_loss(NO_FLOAT)
        elif x and not any(map(math.isnan, (at, *map(floated, x.values())))):
            found.append(PlottedRow(at, x, row.get(("", "objective"))))
    return found


def iterates_of(solution: Solution, budget: Budget, style: Style = _PLAIN) -> Iterates | None:
    """The table's iterates, with more values of μ between them for a smooth curve; else None."""
    table = table_within(solution, budget.share(0.7))
    if table.cut_short:
        note_loss(table.cut_short)
    if not (rows := plotted_rows(table)):
        return None
    between, by_mu = [], table.columns[0].key == "mu"
    if by_mu and solution._schedule.growth == 1:
        return Iterates(False, "iteration", rows := plotted_rows(table, by_number=True), rows)
    if by_mu and not solution._schedule.sequential and len(rows) > 1 and len(rows[0].x) <= 12:
        span = min(rows[-1].at / rows[0].at, 1e6)
        growth = sp.Rational(math.ceil(100 * span ** (1 / _BETWEEN) + 0.5), 100)
        fine = replace(solution._schedule, growth=growth, steps=_BETWEEN, digits=6)
        finer = table_within(replace(solution, _schedule=fine), budget.share(0.4, _BETWEEN_SECONDS))
        if finer.cut_short:
            note_loss("For lack of time, the path runs straight between some of its dots.")
        dense = plotted_rows(finer)
        between = [step for step in dense if rows[0].at < step.at < rows[-1].at]
    curve = sorted([*rows, *between], key=lambda step: step.at) if between else rows
    if table.columns[0].heading == mu:
        rows, curve = ([replace(s, at=style.level(s.at)) for s in steps] for steps in (rows, curve))
        return Iterates(by_mu, style.parameter, rows, curve, style.is_reciprocal)
    letter = str(table.columns[0].heading)
    return Iterates(by_mu, GREEK.get(letter, letter) if by_mu else "iteration", rows, curve)
