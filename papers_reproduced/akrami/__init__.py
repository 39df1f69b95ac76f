"""Akrami and Hosseini: examples 1 to 3."""

from functools import partial
from pathlib import Path
from typing import Any

import sympy as sp

import fuzzypen as fp
from papers_reproduced import by_hand, printed
from papers_reproduced.by_hand import AMPLE_SECONDS
from papers_reproduced.notation import decimal, equation, plain, point, tex
from papers_reproduced.page import Page

HERE = Path(__file__).parent
_METHOD = {"method": "hukuhara", "time_limit": AMPLE_SECONDS}


def reproduce() -> Page:
    page = Page(
        "Akrami and Hosseini",
        "A. Akrami and M. M. Hosseini, A quadratic fuzzy penalty method for solving a class of "
        "nonlinear fuzzy optimization problems. Our copy gives no journal or year.",
        "hukuhara",
    )
    page.say(
        """The paper prints each example's penalty function and its answer by Newton's method, but
        no iterates and no starting point. Here Newton's method starts from (1, 1). It works on Q,
        the two ends of the fuzzy penalty function added and integrated over α, in which F is the
        objective's part. The paper leaves the bounds out of Q; we penalise them as well."""
    )
    for number in "123":
        _example(page, number)
    return page


def _example(page: Page, number: str) -> None:
    page.heading(f"Example {number}")
    problem = page.problem(HERE / f"example-{number}.txt")
    run = fp.solve(problem, algorithm="newton", **_METHOD)
    (step,) = (s for s in run.derivation if any(line.left == sp.Symbol("Q") for line in s.lines))
    page.formulas(*(equation(tex(line.left), _with_max(line.right)) for line in step.lines))
    table = run.table()
    keys = [column.key for column in table.columns]
    rows = [dict(zip(keys, row, strict=True)) for row in table.rows]
    page.table(
        f"Framework 4.1.1 on example {number}",
        ["k", "μ", "x1", "x2"],
        [[str(r["k"]), plain(r["mu"]), decimal(r["x1"], 6), decimal(r["x2"], 6)] for r in rows],
    )
    stated = printed.statements(HERE / "printed.csv", number)
    entries = printed.compared(stated, {"x": list(run.x.values())})
    page.listing(f"The limit in example {number}", entries)
    verdict = fp.check(problem, printed.numbers(stated["x"]), **_METHOD)
    best = fp.solve(problem, order=1, **_METHOD)
    ties = [tie.values() for tie in best.details.get("ties", ())]
    optima = sorted([list(best.x.values()), *map(list, ties)], reverse=True)
    page.verdict(f"Example {number}", stated["x"], verdict.status, " and ".join(map(point, optima)))
    if verdict.better is not None:
        _refutation(page, verdict, optima)
        return
    page.say(f"The answer is right, and its verdict is `{verdict.status}`. The path to it is:")
    series = (
        equation(tex(x), value) + r" + \dots" * (best.path[x] != value)
        for x, value in best.series.items()
    )
    page.formulas(r", \qquad ".join(series))


def _with_max(expr: sp.Expr) -> sp.Expr:
    """A derivation writes max(0, g) as an unevaluated call, which SymPy can't typeset."""
    return expr.replace(lambda e: e.args[:1] == (sp.Symbol("max"),), lambda e: sp.Max(*e.args[1:]))


def _refutation(page: Page, verdict: fp.Solution, optima: list[list[sp.Expr]]) -> None:
    problem = verdict.problem
    page.heading("The verdict", 3)
    page.say(
        f"""The printed point is feasible and stationary, and its verdict is `{verdict.status}`. At
        every α the constraint is the circle x1² + x2² = 2. On its quarter with x ≥ 0,
        (x1 + x2)² = 2 + 2·x1·x2 lies between 2 and 4, so (1, 1) is where the objective is greatest,
        and the minimisers are {" and ".join(map(point, optima))}."""
    )
    better = dict(zip(problem.variables, optima[0], strict=True))
    by_hand.side_by_side(page, problem, {"the paper's": verdict.x, "better": better})
    page.say(
        """Newton's method seeks a zero of the gradient, of whatever kind. From a start with
        x1 = x2 it keeps to that line, along which (1, 1) is a minimum of Q for large μ; along the
        circle it is a maximum, so it is a saddle. With the bounds penalised, the minimiser of Q
        near the first optimum is:"""
    )
    hinted = fp.solve(problem, start=better, order=2, **_METHOD)
    series = (equation(tex(x), value) + r" + \dots" for x, value in hinted.series.items())
    page.formulas(r", \qquad ".join(series))
    caption = "The feasible arc of example 1, and the objective along it"
    page.figure("example-1", caption, partial(_draw, problem, list(verdict.x.values()), optima))


def _draw(
    problem: fp.Problem, claim: list[sp.Expr], optima: list[list[sp.Expr]], figure: Any
) -> None:
    objective = problem.objective.expr.xreplace(by_hand.modal(problem))

    def place(x: list[Any]) -> tuple[float, ...]:
        value = objective.xreplace(dict(zip(problem.variables, x, strict=True)))
        return tuple(map(float, (*x, sp.atan2(x[1], x[0]) * 180 / sp.pi, value)))

    angles = (sp.pi.evalf() * k / 120 for k in range(61))
    arc = [[sp.sqrt(2) * sp.cos(t), sp.sqrt(2) * sp.sin(t)] for t in angles]
    plane, along = figure.subplots(1, 2, width_ratios=(1, 2))
    for points, style, label in (
        (arc, "-", "feasible"),
        ([claim], "s", "printed answer"),
        (optima, "o", "minimisers"),
    ):
        x1, x2, angle, value = zip(*map(place, points), strict=True)
        plane.plot(x1, x2, style)
        along.plot(angle, value, style, label=label)
    plane.set(xlabel="x1", ylabel="x2", aspect="equal")
    along.set(xlabel="angle along the arc, in degrees", ylabel="modal objective")
    along.legend()
