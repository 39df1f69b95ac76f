"""Nagoor Gani and Yogarani (2019): problems 4.1 to 4.3, tables 1 to 3, and the power."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import sympy as sp

import fuzzypen as fp
from papers_reproduced import by_hand, printed
from papers_reproduced.by_hand import AMPLE_SECONDS
from papers_reproduced.notation import decimal, equation, plain, point, significant, tex
from papers_reproduced.page import Page

HERE = Path(__file__).parent
_ROUTE = {"method": "components", "active": "all", "time_limit": AMPLE_SECONDS}
_stated = partial(printed.statements, HERE / "printed.csv")


def reproduce() -> Page:
    page = Page(
        "Nagoor Gani and Yogarani",
        "A. Nagoor Gani and R. Yogarani (2019), Fuzzy linear programming problem using polynomial "
        "penalty method, *Bulletin of Pure and Applied Sciences* 38E(1), 441–449.",
        "components",
    )
    page.say(
        """The paper's δ is fuzzypen's μ. It squares both constraints whether or not they are
        violated, as `--active all` does. A fuzzy number is written by its three components, each
        of which has a crisp program of its own. The tables sort the components."""
    )
    problems = [_problem(page, table) for table in (1, 2, 3)]
    _powers(page, problems[0])
    return page


def _problem(page: Page, table: int) -> fp.Problem:
    number = f"4.{table}"
    page.heading(f"Problem {number}")
    problem = page.problem(HERE / f"problem-4-{table}.txt")
    forced = fp.solve(problem, **_ROUTE)
    _gradient(page, number, problem)
    _path(page, number, forced)
    _table(page, table, problem)
    computed = {x.name: value for x, value in forced.fuzzy_x.items()} | {
        "z": forced.fuzzy_objective
    }
    stated = _stated(f"{number} answer")
    page.listing(f"The answer to problem {number}", printed.compared(stated, computed))
    best = fp.solve(problem, "components", time_limit=AMPLE_SECONDS)
    x1, x2, z = (printed.parts(text)[1] for text in stated.values())
    optimum = f"{point(best.x.values())}, z = {plain(best.objective)}"
    page.verdict(f"Problem {number}, modal", f"({x1}, {x2}), z = {z}", forced.status, optimum)
    page.heading("The verdict", 3)
    if forced.better is None:
        page.say(
            f"""The answer is right, and its verdict is `{forced.status}`: both constraints do hold
            with equality at the optimum of each component."""
        )
        return problem
    page.say(
        f"""The printed limit is where the two constraints meet, and its verdict is
        `{forced.status}`. The optimum lies at another vertex."""
    )
    by_hand.side_by_side(page, problem, {"the paper's": forced.x, "better": forced.better.x})
    by_hand.true_path(page, best, r"\delta")
    rows = [
        [ours["name"], *_cells(theirs), f"`{theirs['status']}`", *_cells(ours)]
        for theirs, ours in zip(*(s.details["components"] for s in (forced, best)), strict=True)
    ]
    headings = ["Component", "The paper's limit", "Objective", "Verdict", "Optimum", "Objective"]
    page.table(f"Each component of problem {number}", headings, rows)
    return problem


def _cells(component: dict[str, Any]) -> list[str]:
    return [point(component["x"].values()), plain(component["objective"])]


def _gradient(page: Page, number: str, problem: fp.Problem) -> None:
    if not (stated := _stated(f"{number} gradient")):
        return
    x1, x2 = problem.variables
    terms = {"δ x1": fp.mu * x1, "δ x2": fp.mu * x2, "δ": fp.mu, "1": 1}
    computed = {}
    for x in problem.variables:
        slope = sp.Poly(by_hand.penalised(problem).diff(x), fp.mu, x1, x2)
        for name, term in terms.items():
            c = slope.coeff_monomial(term)
            values = [c.xreplace({n: n.points[i] for n in c.free_symbols}) for i in range(3)]
            computed[f"∂/∂{x}: {name}"] = values if c.free_symbols else c
    page.listing(
        f"The coefficients of the gradient for problem {number}", _coefficients(stated, computed)
    )


def _coefficients(stated: dict[str, str], computed: dict[str, Any]) -> printed.Entries:
    entries = printed.compared(stated, computed)
    for what, entry in entries.items():
        negated = [-cell.computed for cell in reversed(entry)]
        if printed.numbers(stated[what]) == negated:
            entries[what] = [replace(cell, cause="the fuzzy number negated") for cell in entry]
    return entries


def _path(page: Page, number: str, forced: fp.Solution) -> None:
    page.say("With both constraints squared, the modal component's solution is:")
    page.formulas(r", \qquad ".join(equation(tex(x), p, r"\delta") for x, p in forced.path.items()))
    computed = {
        f"{x}: {name}": [
            sp.expand(component["path"][x]).coeff(fp.mu, power)
            for component in forced.details["components"]
        ]
        for x in ("x1", "x2")
        for name, power in (("1", 0), ("1/δ", -1))
    }
    entries = _coefficients(_stated(f"{number} path"), computed)
    page.listing(f"The coefficients of x(δ) for problem {number}", entries)


def _table(page: Page, table: int, problem: fp.Problem) -> None:
    path = HERE / f"table-{table}.csv"
    terms = {what: printed.numbers(text) for what, text in _stated(f"4.{table} path").items()}
    rows = {}
    for k, row in enumerate(printed.audited(fp.audit(problem, path, **_ROUTE)), 1):
        for x, entry in row.items():
            limits, errors = terms[f"{x}: 1"], [term / 10**k for term in terms[f"{x}: 1/δ"]]
            guesses = {
                "follows from the printed formula": [
                    limit + error for limit, error in zip(limits, errors, strict=True)
                ],
                "the printed 1/δ term of another component, or with the other sign": [
                    limit + sign * error for limit in limits for error in errors for sign in (1, -1)
                ],
            }
            shifted = {
                "a printed 1/δ term, at the δ of a neighbouring row": [
                    limit + sign * error * step
                    for limit in limits
                    for error in errors
                    for sign in (1, -1)
                    for step in (10, sp.Rational(1, 10))
                ]
            }
            cells = [printed.explained(cell, guesses) for cell in entry]
            row[x] = [cell if cell.cause else printed.explained(cell, shifted) for cell in cells]
        rows[f"10^{k}"] = row
    page.grid(f"Table {table}", "δ", rows, ["x1", "x2"])
    if table == 1:
        page.say("In the last row, our copy has a comma out of place in x1, which we have moved.")


def _powers(page: Page, problem: fp.Problem) -> None:
    page.heading("Does a higher power converge faster?")
    errors = {}
    for power in (2, 4, 6):
        solution = fp.solve(problem, power=power, mu_start=10, steps=9, **_ROUTE)
        limit = list(solution.x.values())
        errors[power] = [
            max(abs(x.location - end) for x, end in zip(row[1:3], limit, strict=True)).evalf(20)
            for row in solution.table().rows
        ]
    rates = {power: sp.log(e[-2] / e[-1], 10).evalf(20) for power, e in errors.items()}
    page.say(
        f"""The paper concludes that its even power gives a better rate of convergence; its examples
        all take the power 2. With the power p, stationarity makes δ·g^(p−1) tend to a constant, so
        the violation g, and the error with it, falls as δ^(−1/(p−1)). A higher power therefore
        converges more slowly. Over the last step below, the measured exponents are
        {", ".join(f"{decimal(rate, 3)} for p = {power}" for power, rate in rates.items())}."""
    )
    page.table(
        "The greatest error in the modal x of problem 4.1",
        ["δ", *(f"p = {power}" for power in errors)],
        [
            [f"10^{k}", *map(significant, row)]
            for k, row in enumerate(zip(*errors.values(), strict=True), 1)
        ],
    )
    page.figure("powers", "The error against δ for the powers 2, 4 and 6", partial(_draw, errors))


def _draw(errors: dict[int, list[sp.Expr]], figure: Any) -> None:
    axes = figure.subplots()
    for power, values in errors.items():
        levels = [10.0**k for k in range(1, len(values) + 1)]
        axes.loglog(levels, [float(value) for value in values], "o-", label=f"p = {power}")
    axes.set(xlabel="δ", ylabel="greatest error in x")
    axes.grid(alpha=0.3)
    axes.legend()
