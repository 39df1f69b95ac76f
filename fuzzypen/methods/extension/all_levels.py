"""One end of the optimal value for every α at once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.parametric.bound_tightening import is_convex
from fuzzypen.engine.parametric.parametric_qp import as_parametric_qp
from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.engine.parametric.solver import critical_values, value_at, value_function
from fuzzypen.engine.parametric.value_function import (
    ParametricSolution,
    ValueFunction,
    ValuePiece,
    answer_at,
    envelope,
)
from fuzzypen.engine.program import Program
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.extension.end_programs import MOST_SIGNS, EndPrograms, corners, lifted
from fuzzypen.numerics.algebraic import START, STOP, AlgebraicNumber
from fuzzypen.numerics.reals import sign, to_fmpq
from fuzzypen.runtime.budget import Budget


def crisp_programs(reduced: EndPrograms, budget: Budget) -> tuple[Program, ...] | None:
    """The programs with no coefficient left open, where they are quadratic or convex.

    The best case minimises over the open coefficients too. If the program is convex in them and
    x together, its minimum is convex in them, and the worst case is at a corner of their cuts.
    """
    if not reduced.open:
        return reduced.programs
    if len(reduced.open) > MOST_SIGNS and reduced.worst:
        return None
    joint = tuple(lifted(program, reduced.open) for program in reduced.programs)
    if not reduced.worst:
        return joint if all(map(as_parametric_qp, joint)) else None
    if not all(is_convex(program, budget) for program in joint):
        return None
    return tuple(
        p.substituted(corner) for p in reduced.programs for corner in corners(reduced.open)
    )


def extreme_curve(programs: Iterable[Program], worst: bool, budget: Budget) -> ValueFunction | None:
    curves = []
    for program in programs:
        curve = value_function(program, budget)
        if curve is None:
            return None
        curves.append(curve)
    return envelope(curves, worst, budget)


def with_value(reduced: EndPrograms, value: sp.Expr, budget: Budget) -> ValueFunction | None:
    """The curve for which the one open coefficient is this formula in α."""
    values = dict.fromkeys(reduced.open, value)
    return extreme_curve((p.substituted(values) for p in reduced.programs), reduced.worst, budget)


def end_curve(reduced: EndPrograms, budget: Budget) -> ValueFunction | None:
    """The exact end of a linear or quadratic program, where it has a rational form."""
    programs = crisp_programs(reduced, budget)
    if programs is not None:
        return extreme_curve(programs, reduced.worst, budget)
    moving = any(expr.has(alpha) for p in reduced.programs for expr in p.exprs)
    return None if moving or len(reduced.open) > 1 else _over_one_cut(reduced, budget)


def _over_one_cut(reduced: EndPrograms, budget: Budget) -> ValueFunction | None:
    """With one fuzzy number, an extreme is at an end of its cut or at a turning point inside."""
    ((number, ends),) = reduced.open.items()
    low, high = number.cut(0)
    profile = with_value(reduced, low + (high - low) * alpha, budget)
    turns = None if profile is None else _turning_points(profile, reduced.worst)
    if turns is None:
        return None
    curves = [with_value(reduced, end, budget) for end in ends]
    curves += [_while_inside(reduced, number, low + (high - low) * t, budget) for t in turns]
    found = [curve for curve in curves if curve is not None]
    return envelope(found, reduced.worst, budget) if len(found) == len(curves) else None


def _turning_points(profile: ValueFunction, worst: bool) -> list[sp.Expr] | None:
    """The local extremes, or None unless they are rational and all that the ends can miss."""
    beyond = "infeasible" if worst else "unbounded"
    if any(c.answer.status == beyond and not _reaches_an_end(c) for c in profile):
        return None
    marks = list(dict.fromkeys(critical_values(profile)))
    finite = [(root, value) for root, value in marks if not value.is_infinite]
    if any(value != value_at(profile, root) for root, value in finite):
        return None
    extreme = sp.oo if worst else -sp.oo
    if any(value == extreme != value_at(profile, root) for root, value in marks):
        return None
    turns = []
    for (_, before), (root, value), (_, after) in zip(marks, marks[1:], marks[2:], strict=False):
        if not (value.is_infinite or exceeds(before, value, worst) or exceeds(after, value, worst)):
            turns.append(root.expr())
    return turns if all(turn.is_Rational for turn in turns) else None


def _reaches_an_end(cell: ValuePiece) -> bool:
    return (cell.start == START and not cell.open_start) or (
        cell.stop == STOP and not cell.open_stop
    )


def exceeds(value: sp.Expr, other: sp.Expr, worst: bool) -> bool:
    """Whether a minimum is further out than another, on the worst or on the best side."""
    high, low = (value, other) if worst else (other, value)
    if high.is_infinite or low.is_infinite:
        return high != low and (high == sp.oo or low == -sp.oo)
    return sign(high - low) == 1


def _while_inside(
    reduced: EndPrograms, number: FuzzyNumber, value: sp.Expr, budget: Budget
) -> ValueFunction | None:
    """The constant minimum at one value, which counts for as long as the cut holds that value."""
    curve, degree = with_value(reduced, value, budget), number.membership(value)
    if curve is None or not degree.is_Rational:
        return None
    inside = ValuePiece(
        START, AlgebraicNumber.at(to_fmpq(degree)), answer_at(curve, SignOracle(START))
    )
    if degree == 1:
        return (inside,)
    neutral = ParametricSolution("unbounded" if reduced.worst else "infeasible")
    return inside, replace(inside, start=inside.stop, stop=STOP, answer=neutral, open_start=True)
