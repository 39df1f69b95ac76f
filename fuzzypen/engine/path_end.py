"""The verdict on the point where x(μ) ends, when that isn't the optimum that was found.

A barrier picks the centre of a face of optima, and a user's function may not lead to one at all.
"""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from fuzzypen.engine.outcome import Optimum, Outcome
from fuzzypen.engine.program import Point, Program
from fuzzypen.numerics.comparisons import is_near
from fuzzypen.numerics.reals import ball
from fuzzypen.numerics.wording import point_text

_ROUNDING = 1e-25


def ending_at_limit(outcome: Outcome, judge: Callable[[Point], Optimum]) -> Outcome:
    """The outcome with the path's limit for its answer. `judge` gives the verdict on a point."""
    program, best, limit = outcome.program, outcome.optimum, outcome.trajectory.limit
    if limit is None or outcome.penalty.is_power or best.status == "infeasible":
        return outcome
    numeric = sp.Tuple(*limit).has(sp.Float)
    found = _as_good(program, best, limit) if numeric else None
    found = found or judge(limit)
    trajectory = replace(outcome.trajectory, limit=None)
    if best.x is None:
        note = "The answer is the limit of x(μ)."
    elif found.status == best.status and is_near(found.objective, best.objective):
        centre = outcome.trajectory.gap is not None and program.terms
        where = "the analytic centre of the optimal face" if centre else "this one"
        note = (
            f"The optimum isn't unique, and x(μ) ends at {where}. Another is {point_text(best.x)}."
        )
        found = replace(found, ties=(best.x,), notes=())
    else:
        note = (
            f"With this penalty function x(μ) doesn't tend to {point_text(best.x)}, the best point "
            "found. The answer is the limit of x(μ), and the verdict is on that."
        )
        trajectory = replace(trajectory, multipliers={}, gap=None)
        outcome = replace(outcome, missed=best)
    return replace(outcome, optimum=found.noting(note), trajectory=trajectory)


def _as_good(program: Program, best: Optimum, limit: Point) -> Optimum | None:
    """The optimum's verdict, for a numeric limit that is feasible and as good to all its digits."""
    at = dict(zip(program.variables, limit, strict=True))
    value, *rows = (expr.xreplace(at) for expr in program.exprs)
    pairs = zip(program.rows, map(ball, rows), strict=True)
    feasible = all((abs(g) if row.equality else g) < _ROUNDING for row, g in pairs)
    if best.x is None or not (feasible and abs(ball(value - best.objective)) < _ROUNDING):
        return None
    said = (
        f"At {point_text(best.x)}, {best.proof.clause}. x(μ) tends to this point, which is "
        "feasible and as good to every digit computed."
    )
    return replace(best.argued(said), x=limit)
