"""The optimum by α as SymPy formulas: what the parametric engine gives back."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from fuzzypen.engine.outcome import Status
from fuzzypen.engine.parametric.parametric_path import path_on
from fuzzypen.engine.parametric.solver import INFINITE
from fuzzypen.engine.parametric.value_function import ValueFunction, continues
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.program import Program
from fuzzypen.numerics.rational_function import RationalFunction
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
        """Whether this α lies in the region."""
        after, before = sign(level - self.start) or 0, sign(self.stop - level) or 0
        return after >= self.open_start and before >= self.open_stop


def regions_of(
    curve: ValueFunction, penalty: Penalty, budget: Budget
) -> tuple[CriticalRegion, ...]:
    """A value function as formulas, with the penalty paths that can be had within the budget."""
    regions, lines = [], dict[tuple[Any, ...], sp.Expr]()

    def formula(ratio: RationalFunction, inside: Any) -> sp.Expr:
        """Most of a large x is 0, or the line in α that it was in the piece before."""
        if not ratio.top:
            return sp.S.Zero
        if ratio.top.degree() > 1 or ratio.bottom.degree():
            return ratio.expr(inside)
        if (key := (*ratio.top.numer().coeffs(), ratio.top.denom())) not in lines:
            lines[key] = ratio.expr()
        return lines[key]

    for k, piece in enumerate(curve):
        answer = piece.answer
        shared = k > 0 and answer.value is not None and continues(curve[k - 1], piece)
        inside = (piece.start.bounds()[1] + piece.stop.bounds()[0]) / 2
        path = budget.attempt(path_on, piece, penalty, budget)
        regions.append(
            CriticalRegion(
                piece.start.expr,
                piece.stop.expr,
                answer.status,
                INFINITE[answer.status] if answer.value is None else answer.value.expr(inside),
                tuple(formula(ratio, inside) for ratio in answer.x),
                answer.program,
                path or (),
                piece.open_start and not shared,
                piece.open_stop,
            )
        )
    return tuple(regions)
