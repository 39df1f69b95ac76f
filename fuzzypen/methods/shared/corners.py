"""Linear expressions in fuzzy variables, corner by corner: what the fully fuzzy methods share."""

from collections.abc import Sequence

import sympy as sp

from fuzzypen.core.sums import polynomial
from fuzzypen.errors import ProblemError
from fuzzypen.expressions.coefficients import linear_terms
from fuzzypen.fuzzy.interval_arithmetic import function_principle
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.shared import applicability
from fuzzypen.model.problem import Constraint, Problem
from fuzzypen.numerics.reals import sign

Four = tuple[sp.Expr, ...]
"""The corners of a trapezoid, from left to right."""


def why_inapplicable(problem: Problem) -> str | None:
    """Why the problem isn't linear in variables ≥ 0, with coefficients that have corners."""
    why = applicability.hard_with_corners(problem) or applicability.nonlinearity(problem)
    why = why or applicability.unvalued(problem)
    if why := why or applicability.unsigned(problem, problem.variables):
        return why
    variables = set(problem.variables)
    try:
        for _, expr in applicability.named_expressions(problem):
            for coefficient in (linear_terms(expr, variables) or {}).values():
                coefficient_corners(coefficient)
    except ProblemError as error:
        return error.message
    return None


def is_sign(constraint: Constraint) -> bool:
    """Whether it is x ≥ 0, which is a part of the order of the corners."""
    return constraint.is_bound and (-constraint.excess).is_Symbol


def symbols(name: str, taken: set[str], count: int = 4) -> Four:
    """New symbols for the corners of a variable. Their names are added to `taken`."""
    while any(f"{name}_{k}" in taken for k in range(1, count + 1)):
        name += "'"
    taken.update(f"{name}_{k}" for k in range(1, count + 1))
    return tuple(sp.Symbol(f"{name}_{k}") for k in range(1, count + 1))


def of_linear(expr: sp.Expr, corners: dict[sp.Symbol, Four]) -> Four:
    """A linear expression's corners. A negative factor takes its variable's opposite corner."""
    four: list[list[tuple[sp.Expr, sp.Expr]]] = [[], [], [], []]
    for key, coefficient in (linear_terms(expr, corners) or {}).items():
        for k, a in enumerate(coefficient_corners(coefficient)):
            four[k].append((a, key if key == 1 else corners[key][3 - k if sign(a) == -1 else k]))
    return tuple(map(_sum, four))


def coefficient_corners(coefficient: sp.Expr) -> Four:
    """A coefficient's corners by the function principle, which may raise `ProblemError`."""
    if isinstance(coefficient, FuzzyNumber):
        return coefficient.corners
    return function_principle(coefficient).corners


def _sum(terms: Sequence[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
    if all(a.is_Rational for a, _ in terms):
        return polynomial(terms)
    return sp.Add(*(a * x for a, x in terms))
