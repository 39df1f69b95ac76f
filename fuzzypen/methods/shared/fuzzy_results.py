"""Making fuzzy numbers out of the engine's answers, which may be algebraic or only numeric."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence

import flint
import sympy as sp

from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.interval_arithmetic import from_corners, function_principle
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.reals import ball

_BITS = 512


def less(a: sp.Expr, b: sp.Expr) -> bool:
    """Whether a is clearly below b. Numeric values that differ in their last digits are equal."""
    if a.is_Rational and b.is_Rational:
        return bool(a < b)
    right = min((f._prec - 16 for f in (*a.atoms(sp.Float), *b.atoms(sp.Float))), default=_BITS)
    with flint.ctx.workprec(_BITS):
        first, second = ball(a, _BITS), ball(b, _BITS)
        return bool(second - first > (abs(first) + abs(second)) / 2**right)


def rising(values: Sequence[sp.Expr]) -> bool:
    return not any(map(less, values[1:], values))


def enclosing(four: Sequence[sp.Expr], problem: Problem) -> FuzzyNumber:
    """The number whose core spans the middle two values, and whose support spans all four."""
    key = functools.cmp_to_key(lambda a, b: less(b, a) - less(a, b))
    low, *_, high = sorted(four, key=key)
    left, right = sorted(four[1:3], key=key)
    return from_corners(low, left, right, high, {n.kind for n in problem.fuzzy_numbers})


def objective_at(problem: Problem, x: Mapping[sp.Symbol, sp.Expr]) -> FuzzyNumber | None:
    """The objective at a crisp or fuzzy point by the function principle, if that gives it one."""
    try:
        value = function_principle(problem.objective.expr.xreplace(x), less)
    except ProblemError:
        return None
    return enclosing(value.corners, problem)
