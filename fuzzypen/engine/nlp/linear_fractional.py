"""The exact optimum of a linear-fractional program, from the linear programs of `CharnesCooper`."""

import sympy as sp

from fuzzypen.engine.nlp.large_t import T
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.engine.proofs import Proof, Ray
from fuzzypen.engine.qp.solver import QuadraticSolver
from fuzzypen.engine.reductions.charnes_cooper import SCALE, CharnesCooper
from fuzzypen.runtime.budget import Budget, OutOfTime


def best_curve(program: Program, budget: Budget) -> tuple[Point, sp.Expr, Proof] | None:
    """A feasible x(t) that tends to the infimum, the infimum, and the linear programs' proof.

    x(t) is a constant if the infimum is attained. The infimum may be −∞. It is None for a program
    of another kind, or with no feasible point.
    """
    sides = [_best_on_side(CharnesCooper.apply(program, side), budget) for side in (1, -1)]
    found = [side for side in sides if side is not None]
    return min(found, key=lambda side: (side[1], sp.Tuple(*side[0]).has(T)), default=None)


def _best_on_side(reduction: CharnesCooper, budget: Budget) -> tuple[Point, sp.Expr, Proof] | None:
    linear = reduction.target
    if linear is reduction.source or (inside := _with_positive_scale(linear, budget)) is None:
        return None
    best = _solved(linear, budget)
    if ray := best.proof.find(Ray):
        value, curve = -sp.oo, [a + T * d for a, d in zip(inside, ray.direction, strict=True)]
    else:
        value, end = best.objective, best.x or ()
        if end[-1] == 0:
            face = linear.adding(Row("best", linear.objective - value))
            end = _with_positive_scale(face, budget) or end
        curve = [b + int(end[-1] == 0) * a / T for a, b in zip(inside, end, strict=True)]
    x = reduction.restore_point(dict(zip(linear.variables, curve, strict=True)))
    return tuple(map(sp.cancel, x)), value, reduction.restore_proof(best.proof)


def _with_positive_scale(linear: Program, budget: Budget) -> Point | None:
    """A feasible point with t > 0, if there is one."""
    least = sp.Dummy()
    rows = Row("under t", least - SCALE), Row("under 1", least - 1)
    found = _solved(linear.adding(*rows, variables=(least,)).minimising(-least), budget)
    return found.x[:-1] if found.x is not None and found.x[-1] > 0 else None


def _solved(linear: Program, budget: Budget) -> Optimum:
    if (found := QuadraticSolver(linear, Settings()).optimum(budget)) is None:
        raise OutOfTime
    return found
