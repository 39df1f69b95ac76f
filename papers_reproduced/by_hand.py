"""What a reader needs to confirm a verdict by hand: two points side by side, and the true path."""

from collections.abc import Mapping

import sympy as sp

import fuzzypen as fp
from papers_reproduced.notation import equation, plain, point, tex
from papers_reproduced.page import Page

AMPLE_SECONDS = 600
"""The time limit of every run, so that a slow machine comes to the same verdicts."""


def modal(problem: fp.Problem) -> dict[sp.Expr, sp.Expr]:
    return {number: number.location for number in problem.fuzzy_numbers}


def minimised(problem: fp.Problem) -> sp.Expr:
    return problem.objective.expr * (-1 if problem.objective.sense == "maximize" else 1)


def penalised(problem: fp.Problem, names: list[str] | None = None) -> sp.Expr:
    """With these constraints squared; with no names, all but the bounds, as the papers have it."""
    rows = [c for c in problem.constraints if (c.name in names if names else not c.is_bound)]
    return minimised(problem) + fp.mu * sp.Add(*(c.excess**2 for c in rows))


def side_by_side(page: Page, problem: fp.Problem, points: Mapping[str, Mapping]) -> None:
    """The modal constraints and objective at each point."""
    values = modal(problem)
    relations = {"<=": "≤", ">=": "≥", "=": "="}
    quantities = {
        f"{c.name} {relations[c.relation]} {plain(c.right.xreplace(values))}": c.left
        for c in problem.constraints
        if not c.is_bound
    }
    quantities[f"objective, to {problem.objective.sense.replace('z', 's')}"] = (
        problem.objective.expr
    )
    rows = [
        [name, point(x.values()), *(plain(q.xreplace(values).subs(x)) for q in quantities.values())]
        for name, x in points.items()
    ]
    page.table("The two points, with the modal coefficients", ["", "Point", *quantities], rows)


def true_path(page: Page, solution: fp.Solution, letter: str = r"\mu") -> None:
    """The modal derivation with the constraints that the path really violates."""
    problem = solution.problem
    violated = [name for name, multiplier in solution.multipliers.items() if multiplier != 0]
    function = penalised(problem, violated).xreplace(modal(problem))
    slopes = {x: sp.expand(function.diff(x)) for x in problem.variables}
    if any(sp.cancel(slope.subs(solution.path)) != 0 for slope in slopes.values()):
        raise RuntimeError("the path is not stationary for the function that would be shown")
    names = " and ".join(f"`{name}`" for name in violated)
    page.say(
        f"""A penalty should charge only the constraints that are violated. For
        ${letter} > {tex(solution.valid_from)}$ these are {names},
        and the function to minimise, its stationarity equations and their solution are:"""
    )
    page.formulas(
        equation("P", function, letter),
        r", \qquad ".join(f"{tex(slope, letter)} = 0" for slope in slopes.values()),
        r", \qquad ".join(
            rf"{equation(tex(x), path, letter)} \to {tex(solution.x[x])}"
            for x, path in solution.path.items()
        ),
    )
    multipliers = " and ".join(plain(solution.multipliers[name]) for name in violated)
    page.say(
        f"""The limit has the objective {plain(solution.objective)} and the multipliers
        {multipliers}. Its verdict is `{solution.status}`."""
    )
