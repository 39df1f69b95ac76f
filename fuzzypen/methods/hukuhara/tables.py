"""The tables of the method: f, F, Q and the multiplier estimates at each iterate."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import mpmath
import sympy as sp

from fuzzypen.core.derivation import Column, Table
from fuzzypen.core.symbols import mu
from fuzzypen.engine.iterative import Controls, Run, adaptive_newton, cell, real
from fuzzypen.engine.outcome import Outcome
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.program import Schedule
from fuzzypen.engine.table import iteration_table
from fuzzypen.expressions.compiled import Functions
from fuzzypen.methods.hukuhara.integration import IntegratedProgram
from fuzzypen.methods.shared.fuzzy_results import enclosing
from fuzzypen.numerics.arithmetics import MPMATH
from fuzzypen.runtime.budget import Budget

_SPARE_DIGITS = 20
_OBJECTIVES = "{} is the modal objective, and F and Q are integrated over α."
_ESTIMATES = (
    "An estimate spans the values that {}μ·c has at the ends of the support and of the core."
)


class _OwnColumns:
    """What the method's own columns hold at a point."""

    def __init__(self, model: IntegratedProgram, penalty: Penalty) -> None:
        self._problem, self._strength = model.problem, 2 * penalty.weight
        self._program = model.program
        self._penalised = model.penalised(penalty)
        shown = (c for c in model.conditions if c.rows and not c.rows[0].bound)
        self._conditions = [c for c in shown if c.ends.corners]
        corners = [end for c in self._conditions for end in c.ends.corners or ()]
        exprs = [model.modal, model.integrated, *corners]
        self._functions = Functions(exprs, self._program.variables)
        name, factor = model.problem.objective.name, f"{self._strength}·" * (self._strength != 1)
        self._legend: dict[str, tuple[str, ...]] = {
            _OBJECTIVES.format(name): ("objective", "integrated", "penalized"),
            _ESTIMATES.format(factor): ("estimate",),
        }
        self.columns = [
            Column("objective", sp.Symbol(name)),
            Column("integrated", sp.Symbol("F")),
            Column("penalized", sp.Symbol("Q")),
            *(Column(c.name, f"estimate for {c.name}", "estimate") for c in self._conditions),
        ]

    def explained(self, table: Table) -> Table:
        """The table with what these columns mean at the head of its caption."""
        return replace(
            table, caption=" ".join([*self._legend, table.caption]), _legend=self._legend
        )

    def at(self, level: sp.Rational, point: Sequence[Any], digits: int) -> list[Any]:
        """The cells at μ = `level`, for a point that is right to so many `digits`."""
        if None in point:
            return [None] * len(self.columns)
        with mpmath.workdps(digits):
            x = [*map(real, point)]
            modal, integrated, *corners = self._functions.values(x, MPMATH)
            total = self._program.reported(self._penalised.value(real(level), x))
            cells = [*map(cell, (modal, integrated, total))]
            for k, condition in enumerate(self._conditions):
                four = [cell(g) for g in corners[4 * k : 4 * k + 4]]
                if None in four:
                    cells.append(None)
                    continue
                four = [g if condition.equality or g > 0 else sp.S.Zero for g in four]
                estimates = [self._strength * level * g for g in four]
                crisp = condition.ends.is_crisp
                cells.append(estimates[0] if crisp else enclosing(estimates, self._problem))
        return cells


def iterates(
    model: IntegratedProgram, outcome: Outcome, schedule: Schedule, budget: Budget
) -> Table:
    """The table by μ, with the method's own columns.

    An estimate μ·c magnifies the error in x, so x is found to more digits as μ grows.
    """
    bare = replace(outcome, program=replace(outcome.program, rows=()))
    digits = schedule.digits + 2 * _SPARE_DIGITS
    table = iteration_table(bare, replace(schedule, digits=digits), budget.share(0.6))
    if not table.rows:
        return table
    lost = 3 * math.ceil(math.log10(table.rows[-1][0].p) - math.log10(table.rows[-1][0].q))
    if lost > _SPARE_DIGITS:
        digits += lost
        finer = replace(schedule, digits=digits, steps=len(table.rows))
        again = iteration_table(bare, finer, budget)
        table = replace(again, caption=table.caption, cut_short=again.cut_short or table.cut_short)
    own, size = _OwnColumns(model, outcome.penalty), 1 + len(outcome.program.variables)
    rows = tuple((*row[:size], *own.at(row[0], row[1:size], digits)) for row in table.rows)
    columns = (Column("mu", mu), *table.columns[1:size], *own.columns)
    return own.explained(replace(table, columns=columns, rows=rows))


def by_newton(
    model: IntegratedProgram, penalty: Penalty, controls: Controls, budget: Budget
) -> Run:
    """Framework 4.1.1, with the method's columns in place of the engine's f and penalised value."""
    program, own = model.program, _OwnColumns(model, penalty)
    run = adaptive_newton(program, model.penalised(penalty), controls, budget)
    table, size = run.table, 1 + len(program.variables)
    rows = []
    for row in table.rows:  # k, x, μ, f, the penalised value, and the algorithm's own cells
        point = row[1:size] if row[size + 1] is not None else [None]
        cells = own.at(row[size], point, controls.precision)
        rows.append((*row[: size + 1], *cells, *row[size + 3 :]))
    columns = (*table.columns[: size + 1], *own.columns, *table.columns[size + 3 :])
    return replace(run, table=own.explained(replace(table, columns=columns, rows=(*rows,))))
