"""Making fuzzy numbers out of the engine's answers, which may be algebraic or only numeric."""

from collections.abc import Mapping, Sequence

import sympy as sp

from fuzzypen.core.sums import Linear, difference
from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.cut_arithmetic import by_extension
from fuzzypen.fuzzy.interval_arithmetic import from_corners, function_principle
from fuzzypen.fuzzy.levels import ascending
from fuzzypen.fuzzy.number import FuzzyNumber, coefficient, least_height, with_height
from fuzzypen.methods.shared.crisp import amended
from fuzzypen.methods.solution import ByVariable, Solution
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.comparisons import less
from fuzzypen.numerics.wording import number_text


def rising(values: Sequence[sp.Expr]) -> bool:
    """Whether no value is clearly below the one before it."""
    return not any(map(less, values[1:], values))


def enclosing(four: Sequence[sp.Expr], problem: Problem) -> FuzzyNumber:
    """The number whose core spans the middle two values, and whose support spans all four."""
    (low, *_, high), (left, right) = ascending(four), ascending(four[1:3])
    return from_corners(low, left, right, high, problem._fuzzy_forms)


def corners_of(value: sp.Expr) -> tuple[sp.Expr, ...]:
    """The four corners of a fuzzy number, or a crisp one four times."""
    return value.corners if isinstance(value, FuzzyNumber) else (value,) * 4


def objective_at(problem: Problem, x: Mapping[sp.Symbol, sp.Expr]) -> FuzzyNumber | None:
    """The objective at a crisp or fuzzy point, if it has a value there.

    That is by the function principle, or by the extension principle if a number has no corners.
    """
    side = problem.objective._side
    expr = difference(side, sp.S.Zero, x) if isinstance(side, Linear) else side.xreplace(x)
    try:
        if not all(number.has_corners for number in expr.atoms(FuzzyNumber)):
            return coefficient(by_extension(expr))
        return enclosing(function_principle(expr).corners, problem)
    except ProblemError:
        return None


def with_least_height(solution: Solution) -> Solution:
    """The solution with the least height of the data on its fuzzy results, and a note of that."""
    height, value = least_height(solution.problem.fuzzy_numbers), solution.fuzzy_objective
    if height == 1:
        return solution
    return amended(
        solution,
        f"The least height in the data is {number_text(height)}. Fuzzy results have that height, "
        "and every level is relative to it.",
        fuzzy_x=ByVariable({x: with_height(v, height) for x, v in solution.fuzzy_x.items()}),
        fuzzy_objective=None if value is None else with_height(value, height),
        details={"height": height},
    )
