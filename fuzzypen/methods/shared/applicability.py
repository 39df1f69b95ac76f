"""Cheap tests of a problem's shape, from which methods say why they don't fit it."""

from collections.abc import Iterable

import sympy as sp

from fuzzypen.core.sums import Linear, Side
from fuzzypen.expressions.coefficients import linear_terms
from fuzzypen.methods.shared.crisp import program_of
from fuzzypen.model.problem import Problem


def named_expressions(problem: Problem) -> list[tuple[str, sp.Expr]]:
    """The objective and each constraint's excess, with the words by which a message names them."""
    rows = [(f"the constraint {c.name}", c.excess) for c in problem.constraints]
    return [("the objective", problem.objective.expr), *rows]


def doubtful_expressions(problem: Problem) -> list[tuple[str, sp.Expr]]:
    """`named_expressions`, without those that are plainly linear."""

    def is_plain(side: Side) -> bool:
        return isinstance(side, Linear) or side.is_Atom

    rows = (c for c in problem.constraints if not all(map(is_plain, c._sides)))
    found = [(f"the constraint {c.name}", c.excess) for c in rows]
    aim = problem.objective
    return found if is_plain(aim._side) else [("the objective", aim.expr), *found]


def hard_and_two_sided(problem: Problem) -> str | None:
    """Why the problem isn't one objective under hard constraints, with two-sided numbers."""
    for number in problem.fuzzy_numbers:
        if side := number.shape.missing_end:
            return f"{number} has no {side} end, and this method needs both ends of every number"
    return softness(problem)


def softness(problem: Problem) -> str | None:
    """Why the problem isn't one objective under hard constraints."""
    if len(problem.objectives) > 1:
        return "it has several objectives, and this method takes one"
    if problem.is_soft:
        return "it has a goal or a tolerance, and this method takes hard constraints only"
    return None


def hard_with_corners(problem: Problem) -> str | None:
    """As `hard_and_two_sided`, for a method that also needs straight sides."""
    return hard_and_two_sided(problem) or curvedness(problem)


def curvedness(problem: Problem) -> str | None:
    """Why one of the fuzzy numbers isn't fixed by its corners."""
    curved = next((n for n in problem.fuzzy_numbers if not n.has_corners), None)
    sides = "bent" if curved and curved.kind == "polygonal" else "curved"
    return curved and f"{curved} has {sides} sides, and this method needs corners"


def unvalued(problem: Problem) -> str | None:
    """Why a method that needs the signs of the coefficients can't take the problem's letters."""
    for letter in problem.letters:
        return f"this method needs a value for {letter}, as --set {letter}=1 gives"
    return None


def nonlinearity(problem: Problem) -> str | None:
    """Why the problem isn't linear in its variables."""
    variables = set(problem.variables)
    for name, expr in doubtful_expressions(problem):
        if linear_terms(expr, variables) is None:
            return f"{name} is not linear"
    if problem._restrictions and (lost := program_of(problem, {}).lost_domain):
        return f"a function that cancels out still asks for {lost[0]}"
    return None


def nonnegative(problem: Problem) -> set[sp.Symbol]:
    """The variables that a bound keeps at 0 or above."""
    floored = set()
    for constraint in problem.constraints:
        if constraint.is_bound:
            (variable,) = constraint.excess.free_symbols
            if constraint.excess.coeff(variable) < 0 <= constraint.excess.subs(variable, 0):
                floored.add(variable)
    return floored


def unsigned(problem: Problem, variables: Iterable[sp.Symbol]) -> str | None:
    """Why one of these variables could be negative, going by the bounds."""
    floored = nonnegative(problem)
    for variable in variables:
        if variable not in floored:
            return f"{variable} may be negative, and this method needs the bound {variable} >= 0"
    return None
