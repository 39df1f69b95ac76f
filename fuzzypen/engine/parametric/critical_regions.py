"""The optimum by α as SymPy formulas: what the parametric engine gives back."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from fuzzypen.engine.outcome import Status
from fuzzypen.engine.parametric.parametric_path import path_on
from fuzzypen.engine.parametric.solver import INFINITE
from fuzzypen.engine.parametric.value_function import ValueFunction, continues
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.program import Program
from fuzzypen.numerics.reals import sign
from fuzzypen.runtime.budget import Budget


@dataclass(frozen=True)
class CriticalRegion:
    """The minimum `value`, taken at `x` in `program`, for α from `start` to `stop`.

    `value` is +∞ where the status is infeasible, and −∞ where it is unbounded. `path` is x(μ, α),
    or empty.
    """

    start: sp.Expr
    stop: sp.Expr
    status: Status
    value: sp.Expr
    x: tuple[sp.Expr, ...] = ()
    program: Program | None = None
    path: tuple[sp.Expr, ...] = ()
    open_start: bool = False
    open_stop: bool = False

    def holds(self, level: sp.Expr) -> bool:
        after, before = sign(level - self.start) or 0, sign(self.stop - level) or 0
        return after >= self.open_start and before >= self.open_stop


def regions_of(
    curve: ValueFunction, penalty: Penalty, budget: Budget
) -> tuple[CriticalRegion, ...]:
    """A curve as formulas, with the penalty paths that can be had within the budget."""
    regions = []
    for k, cell in enumerate(curve):
        answer = cell.answer
        shared = k > 0 and answer.value is not None and continues(curve[k - 1], cell)
        inside = (cell.start.bounds()[1] + cell.stop.bounds()[0]) / 2
        path = budget.attempt(path_on, cell, penalty, budget)
        regions.append(
            CriticalRegion(
                cell.start.expr,
                cell.stop.expr,
                answer.status,
                INFINITE[answer.status] if answer.value is None else answer.value.expr(inside),
                tuple(ratio.expr(inside) for ratio in answer.x),
                answer.program,
                path or (),
                cell.open_start and not shared,
                cell.open_stop,
            )
        )
    return tuple(regions)
