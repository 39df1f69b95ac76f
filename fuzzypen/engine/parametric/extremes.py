"""The least or the greatest of several value functions, and the extremes of one over α."""

from collections.abc import Iterable

import sympy as sp

from fuzzypen.engine.parametric import value_function
from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.engine.parametric.solver import critical_values, solve_parametric, value_at
from fuzzypen.engine.parametric.value_function import ParametricSolution, ValueFunction, ValuePiece
from fuzzypen.engine.program import Program
from fuzzypen.numerics.algebraic import START, STOP, AlgebraicNumber
from fuzzypen.numerics.reals import sign, to_fmpq
from fuzzypen.runtime.budget import Budget


def extreme_curve(programs: Iterable[Program], worst: bool, budget: Budget) -> ValueFunction | None:
    """The least of the programs' minima at each α, or with `worst` the greatest.

    It is None unless every program can be solved for all α.
    """
    curves = []
    for program in programs:
        curve = solve_parametric(program, budget)
        if curve is None:
            return None
        curves.append(curve)
    return value_function.envelope(curves, worst, budget)


def turning_points(profile: ValueFunction, worst: bool) -> list[sp.Expr] | None:
    """The local extremes over α; None unless they are rational, and all that the ends miss."""
    beyond = "infeasible" if worst else "unbounded"
    if any(c.answer.status == beyond and not _reaches_an_end(c) for c in profile):
        return None
    critical = list(dict.fromkeys(critical_values(profile)))
    finite = [(root, value) for root, value in critical if not value.is_infinite]
    if any(value != value_at(profile, root) for root, value in finite):
        return None
    extreme = sp.oo if worst else -sp.oo
    if any(value == extreme != value_at(profile, root) for root, value in critical):
        return None
    turns = []
    for k, (root, value) in enumerate(critical[1:-1]):
        before, after = critical[k][1], critical[k + 2][1]
        if not (value.is_infinite or exceeds(before, value, worst) or exceeds(after, value, worst)):
            turns.append(root.expr)
    return turns if all(turn.is_Rational for turn in turns) else None


def _reaches_an_end(piece: ValuePiece) -> bool:
    holds_zero = piece.start == START and not piece.open_start
    return holds_zero or (piece.stop == STOP and not piece.open_stop)


def exceeds(value: sp.Expr, other: sp.Expr, worst: bool) -> bool:
    """Whether a minimum is further out than another, on the worst or on the best side."""
    high, low = (value, other) if worst else (other, value)
    if high.is_infinite or low.is_infinite:
        return high != low and (high == sp.oo or low == -sp.oo)
    return sign(high - low) == 1


def held_until(curve: ValueFunction, level: sp.Rational, worst: bool) -> ValueFunction:
    """A constant value function up to this level, and beyond it one that no envelope takes."""
    stop = AlgebraicNumber.at(to_fmpq(level))
    inside = ValuePiece(START, stop, value_function.answer_at(curve, SignOracle(START)))
    neutral = ParametricSolution("unbounded" if worst else "infeasible")
    return (inside, ValuePiece(stop, STOP, neutral, open_start=True)) if level < 1 else (inside,)
