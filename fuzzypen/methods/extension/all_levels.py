"""One end of the optimal value for every α at once, by exact parametric programming."""

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.parametric import (
    ValueFunction,
    envelope,
    extreme_curve,
    held_until,
    is_convex,
    is_piecewise_quadratic,
    turning_points,
    worst_curve,
)
from fuzzypen.engine.program import Program
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.extension.end_programs import MOST_SIGNS, EndPrograms, corners, lifted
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
        return joint if all(map(is_piecewise_quadratic, joint)) else None
    if not all(is_convex(program, budget) for program in joint):
        return None
    return tuple(
        p.substituted(corner) for p in reduced.programs for corner in corners(reduced.open)
    )


def with_value(reduced: EndPrograms, value: sp.Expr, budget: Budget) -> ValueFunction | None:
    """The extreme minimum as a function of α, with this formula put for the open coefficient."""
    values = dict.fromkeys(reduced.open, value)
    return extreme_curve((p.substituted(values) for p in reduced.programs), reduced.worst, budget)


def over_right_sides(reduced: EndPrograms, budget: Budget) -> ValueFunction | None:
    """The worst case, if the programs are linear and all that is open is in their right sides."""
    if not (reduced.worst and reduced.open):
        return None
    curves = [worst_curve(program, reduced.open, budget) for program in reduced.programs]
    return envelope(filter(None, curves), True, budget) if all(curves) else None


def end_curve(reduced: EndPrograms, budget: Budget) -> ValueFunction | None:
    """The exact end of a linear or quadratic program, where it has a rational form."""
    if curve := over_right_sides(reduced, budget):
        return curve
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
    turns = None if profile is None else turning_points(profile, reduced.worst)
    if turns is None:
        return None
    curves = [with_value(reduced, end, budget) for end in ends]
    curves += [_while_inside(reduced, number, low + (high - low) * t, budget) for t in turns]
    found = [curve for curve in curves if curve is not None]
    return envelope(found, reduced.worst, budget) if len(found) == len(curves) else None


def _while_inside(
    reduced: EndPrograms, number: FuzzyNumber, value: sp.Expr, budget: Budget
) -> ValueFunction | None:
    """The constant minimum at one value, which counts for as long as the cut holds that value."""
    curve, degree = with_value(reduced, value, budget), number.membership(value) / number.height
    if curve is None or not degree.is_Rational:
        return None
    return held_until(curve, degree, reduced.worst)
