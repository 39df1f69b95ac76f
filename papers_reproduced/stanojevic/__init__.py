"""Stanojević and Stanojević (2009): the example under both readings, and how it depends on d."""

from functools import partial
from pathlib import Path
from typing import Any

import sympy as sp

import fuzzypen as fp
from papers_reproduced import printed
from papers_reproduced.by_hand import AMPLE_SECONDS
from papers_reproduced.notation import plain
from papers_reproduced.page import Page

HERE = Path(__file__).parent
_READINGS = {"sum": "definition 3.4", "corners": "formulas (7)–(10)"}
# No d of the table is one at which two answers tie, where a solver could give either.
_TABLE = (1, 2, sp.Rational(9, 2), 6, 10, 12)
_GRID = [sp.Rational(k, 2) for k in range(1, 25)]
_stated = partial(printed.statements, HERE / "printed.csv")


def reproduce() -> Page:
    page = Page(
        "Stanojević and Stanojević",
        "B. Stanojević and M. Stanojević (2009), Penalty method for fuzzy linear programming with "
        "trapezoidal numbers, *Yugoslav Journal of Operations Research* 19(1), 149–156.",
        "fully-fuzzy",
    )
    page.heading("The crisp program")
    crisp = fp.solve(page.problem(HERE / "crisp.txt"), time_limit=AMPLE_SECONDS)
    computed = {x.name: value for x, value in crisp.x.items()} | {"z": crisp.objective}
    page.listing("The crisp optimum", printed.compared(_stated("crisp"), computed))
    page.heading("The fuzzy program")
    problem = page.problem(HERE / "example.txt")
    solve = partial(fp.solve, problem, "fully-fuzzy", time_limit=AMPLE_SECONDS)
    _readings(page, solve)
    _by_penalty(page, solve)
    return page


def _answer(solution: fp.Solution) -> dict[str, fp.FuzzyNumber]:
    return {x.name: v for x, v in solution.fuzzy_x.items()} | {"Z": solution.fuzzy_objective}


def _readings(page: Page, solve: Any) -> None:
    page.say(
        """The paper gives no value for the penalty d, and says in two ways what a violation is.
        Definition 3.4 judges a constraint by the sum of its four corners; we take its two cases the
        other way round, since as printed they would charge the constraints that hold. Formulas
        (7)–(10) charge each corner by itself. The four objectives have the weight 1/4 each."""
    )
    stated = _stated("fuzzy")
    claim = f"x1 = {stated['x1']}, x2 = {stated['x2']}"
    by_sum, by_corners = (solve(violation=reading) for reading in _READINGS)
    page.heading("By definition 3.4", 3)
    page.say(
        f"""This reading (`--violation sum`, the default) gives the printed answer for every d from
        {plain(by_sum.details["threshold"])} on. The printed Z is C·X, with no penalty in it."""
    )
    page.listing("The answer by definition 3.4", printed.compared(stated, _answer(by_sum)))
    page.heading("By formulas (7)–(10)", 3)
    page.say(
        f"""With `--violation corners`, the printed point violates both constraints in their upper
        corners. From d = {plain(by_corners.details["threshold"])} on the answer is the one below.
        These cells are not counted a second time."""
    )
    rows = [[what, stated[what], plain(value)] for what, value in _answer(by_corners).items()]
    page.table("The answer by formulas (7)–(10)", ["", "Printed", "Computed"], rows)
    checked = fp.check(
        by_sum.problem, claim, "fully-fuzzy", violation="sum", time_limit=AMPLE_SECONDS
    )
    optimum = ", ".join(f"{x} = {plain(value)}" for x, value in by_sum.fuzzy_x.items())
    page.verdict("Section 5, by definition 3.4 and a large d", claim, checked.status, optimum)


def _by_penalty(page: Page, solve: Any) -> None:
    page.heading("How the answer depends on d")
    found = {r: {d: solve(violation=r, penalty=d) for d in _GRID} for r in _READINGS}
    for reading, name in _READINGS.items():
        rows = []
        for d in _TABLE:
            solution = found[reading][d]
            cells = [*solution.fuzzy_x.values(), solution.details.get("weighted")]
            cells = cells if solution.fuzzy_x else ["", "", ""]
            rows.append([plain(d), f"`{solution.status}`", *map(plain, cells)])
        page.table(f"By {name}", ["d", "Verdict", "x1", "x2", "Weighted objective"], rows)
    claim = {name: text for name, text in _stated("fuzzy").items() if name != "Z"}
    optimal = [
        d
        for d, solution in found["corners"].items()
        if fp.check(
            solution.problem,
            claim,
            "fully-fuzzy",
            violation="corners",
            penalty=d,
            time_limit=AMPLE_SECONDS,
        ).status
        == "global"
    ]
    page.say(
        f"""By formulas (7)–(10), the printed point is optimal for {len(optimal) or "none"} of the
        {len(_GRID)} crisp values of d from 1/2 to 12, in steps of 1/2. A small d leaves the program
        unbounded under either reading, as a violation then earns more than it costs."""
    )
    caption = "The best weighted objective against d, under both readings"
    page.figure("penalty", caption, partial(_draw, found))


def _draw(found: dict[str, dict[sp.Expr, fp.Solution]], figure: Any) -> None:
    axes = figure.subplots()
    for reading, solutions in found.items():
        bounded = {d: s.details["weighted"] for d, s in solutions.items() if s.status == "global"}
        levels, values = ([float(v) for v in part] for part in (bounded, bounded.values()))
        axes.plot(levels, values, ".-", label=f"by {_READINGS[reading]}")
    axes.set(
        xlabel="d (the smaller values that were tried are unbounded)",
        ylabel="weighted objective",
        xlim=(0, 12.2),
    )
    axes.grid(alpha=0.3)
    axes.legend()
