"""Making fuzzy numbers out of the engine's answers, which may be algebraic or only numeric."""

from collections.abc import Mapping, Sequence

import sympy as sp

from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.interval_arithmetic import from_corners, function_principle
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.shapes import ascending
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.comparisons import less


def rising(values: Sequence[sp.Expr]) -> bool:
    """Whether no value is clearly below the one before it."""
    return not any(map(less, values[1:], values))


def enclosing(four: Sequence[sp.Expr], problem: Problem) -> FuzzyNumber:
    """The number whose core spans the middle two values, and whose support spans all four."""
    (low, *_, high), (left, right) = ascending(four), ascending(four[1:3])
    return from_corners(low, left, right, high, problem.fuzzy_numbers)


def corners_of(value: sp.Expr) -> tuple[sp.Expr, ...]:
    """The four corners of a fuzzy number, or a crisp one four times."""
    return value.corners if isinstance(value, FuzzyNumber) else (value,) * 4


def objective_at(problem: Problem, x: Mapping[sp.Symbol, sp.Expr]) -> FuzzyNumber | None:
    """The objective at a crisp or fuzzy point by the function principle, if that gives it one."""
    try:
        value = function_principle(problem.objective.expr.xreplace(x))
    except ProblemError:
        return None
    return enclosing(value.corners, problem)
