"""Vanaja, Ganesan and Rathour (2024): both derivations, tables 1 to 10, and figures 1 and 2."""

from dataclasses import replace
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
_POWERS = ("1", "μ", "μ²", "μ³")
_COLUMNS = (("μ", "y1", "y2"), ("g1", "g2"), ("α1", "α2", "μ α1"), ("μ α2", "-f", "-P"))
_TEN_SQUARES = (
    "computed from the printed cells before it; the right digits, but the wrong power of ten"
)
_stated = partial(printed.statements, HERE / "printed.csv")


def reproduce() -> Page:
    page = Page(
        "Vanaja, Ganesan and Rathour",
        "G. Vanaja, K. Ganesan and L. Rathour (2024), Solving fuzzy nonlinear programming problems "
        "with exterior penalty fuzzy valued functions, *Advanced Mathematical Models and "
        "Applications* 9(1), 130–146.",
        "lattice",
    )
    page.say(
        """A fuzzy number is written (location, left spread, right spread), as in the paper. α1 and
        α2 are the two penalties, and c, a and b the costs, the matrix and the right sides. The
        paper minimises −f, and −P is its penalised function."""
    )
    _problem_12(page)
    _problem_17(page)
    return page


def _problem_12(page: Page) -> None:
    page.heading("Problem (12)")
    problem = page.problem(HERE / "problem-12.txt")
    solution = fp.solve(problem, time_limit=AMPLE_SECONDS)
    _derivation(page, "12", solution, (1, sp.Rational(1, 4)))
    page.heading("Tables 1 to 4", 3)
    page.say(
        """Table 2 has g with the opposite sign, which makes no difference to the squares in table
        3. At μ = 1 the printed point is a local minimiser only: there the penalised function has no
        least value."""
    )
    _iterations(page, problem, "tables-1-4.csv", 1, mu_start=1)
    _answer(page, "12", solution, 9, 1)
    value = f"{point(solution.x.values())}, f = {plain(solution.objective)}"
    page.say(f"The answer is right. The limit is {value}, and its verdict is `{solution.status}`.")
    page.verdict("Problem (12)", _claim("12"), solution.status, value)
    _true_range(page, solution)


def _problem_17(page: Page) -> None:
    page.heading("Problem (17): advertising")
    problem = page.problem(HERE / "problem-17.txt")
    page.say(
        """The paper's function (20) squares both constraints whether or not they are violated,
        which makes equalities of them. `--active all` does the same."""
    )
    forced = fp.solve(problem, active="all", mu_start=10, time_limit=AMPLE_SECONDS)
    _derivation(page, "17", forced, (4, 4))
    page.heading("Tables 5 to 8", 3)
    page.say(
        """The paper's text starts at μ = 10, and so do its values, while the μ column of table 5
        starts at 1. The rows are computed from μ = 10."""
    )
    _iterations(page, problem, "tables-5-8.csv", 5, mu_start=10, active="all")
    _answer(page, "17", forced, 10, 2)
    page.heading("The verdict", 3)
    best = fp.solve(problem, time_limit=AMPLE_SECONDS)
    page.say(
        f"""The limit {point(forced.x.values())} is where the two constraints meet, and its verdict
        is `{forced.status}`. The multiplier of g1 is {plain(forced.multipliers["g1"])} there. As it
        is negative, the objective improves on leaving that constraint along the other, so the point
        is not a local maximum either."""
    )
    by_hand.side_by_side(page, problem, {"the paper's": forced.x, "better": forced.better.x})
    by_hand.true_path(page, best)
    value = f"{point(best.x.values())}, f = {plain(best.objective)}"
    page.verdict("Problem (17)", _claim("17"), forced.status, value)


def _claim(number: str) -> str:
    y1, y2, f = (printed.parts(_stated(f"{number} answer")[key])[0] for key in ("y1", "y2", "f"))
    return f"({y1}, {y2}), f = {f}"


def _parametric(expr: sp.Expr) -> tuple[sp.Expr, ...]:
    number = fp.evaluate(expr, "lattice")
    return number.location, number.left, number.right


def _derivation(page: Page, number: str, solution: fp.Solution, scales: tuple[Any, Any]) -> None:
    """`scales` are the constants by which the paper's two fractions are not in lowest terms."""
    problem = solution.problem
    page.heading("The derivation", 3)
    form = _stated(f"{number} form")
    computed = dict(zip(form, map(_parametric, problem.fuzzy_numbers), strict=True))
    page.listing(f"Problem ({number}) in parametric form", printed.compared(form, computed))
    y1, y2 = problem.variables
    function = by_hand.penalised(problem)
    slopes = {y: sp.Poly(function.diff(y), fp.mu, y1, y2) for y in (y1, y2)}
    if gradient := _stated(f"{number} gradient"):
        terms = {"y1": y1, "y2": y2, "μ y1": fp.mu * y1, "μ y2": fp.mu * y2, "μ": fp.mu}
        computed = {
            f"∂/∂{y}: {name}": _parametric(slope.coeff_monomial(term))
            for y, slope in slopes.items()
            for name, term in terms.items()
        }
        page.listing("The coefficients of the equations (15)", printed.compared(gradient, computed))
    pivot = slopes[y2].as_expr().diff(y2)
    factors = {"y1": sp.S(scales[0]), "y2": scales[1] * pivot}
    shown = [tex(sp.expand(factor.xreplace(by_hand.modal(problem)))) for factor in factors.values()]
    page.say(f"In lowest terms, and for $\\mu > {tex(solution.valid_from)}$, the solution is:")
    page.formulas(r", \qquad ".join(equation(tex(y), path) for y, path in solution.path.items()))
    first = "" if scales[0] == 1 else f" Its y1 has the common factor {shown[0]}."
    page.say(
        f"""The paper's y2 has the common factor ${shown[1]}$ above and below the line, which comes
        from substituting back.{first} The computed coefficients are multiplied out likewise."""
    )
    computed = {}
    for name, sides in solution.details["coefficients"].items():
        for side, coefficients in sides.items():
            polynomial = sp.Add(*(_fuzzy(c) * fp.mu ** c["power"] for c in coefficients))
            for (power,), c in sp.Poly(polynomial * factors[name], fp.mu).terms():
                computed[f"{name} {side}: {_POWERS[power]}"] = _parametric(c)
    page.listing(
        f"The coefficients of y(μ) for problem ({number})",
        printed.compared(_stated(f"{number} path"), computed),
    )


def _fuzzy(coefficient: dict[str, Any]) -> fp.FuzzyNumber:
    left, right = (coefficient[side].subs(fp.beta, 0) for side in ("left", "right"))
    middle = coefficient["location"]
    return fp.triangular(middle - left, middle, middle + right)


def _iterations(page: Page, problem: fp.Problem, file: str, first: int, **options: Any) -> None:
    rows = printed.rows(HERE / file)
    levels = [row.pop("μ") for row in rows]
    audit = fp.audit(problem, rows, time_limit=AMPLE_SECONDS, **options)
    found = dict(zip((row["k"] for row in rows), printed.audited(audit), strict=True))
    for k, (entries, level) in enumerate(zip(found.values(), levels, strict=True)):
        ours = options["mu_start"] * sp.S(10) ** k
        (cell,) = printed.entry(level, ours)
        entries["μ"] = [printed.explained(cell, {"the μ of one step before": [ours / 10]})]
        for penalty, row in (("α1", "g1"), ("α2", "g2")):
            if not entries[penalty][0].cause:
                slip = {_TEN_SQUARES: [10 * sp.Rational(entries[row][0].printed) ** 2]}
                entries[penalty][0] = printed.explained(entries[penalty][0], slip)
    for number, columns in enumerate(_COLUMNS, first):
        page.grid(f"Table {number}", "k", found, columns)


def _answer(page: Page, number: str, solution: fp.Solution, table: int, figure: int) -> None:
    page.heading(f"The answer, table {table} and figure {figure}", 3)
    numbers = {y.name: value for y, value in solution.fuzzy_x.items()}
    numbers["f"] = solution.fuzzy_objective
    stated = _stated(f"{number} answer")
    computed = {name: _parametric(value) for name, value in numbers.items()}
    entries = printed.compared(stated, computed | {"iterations": len(solution.table().rows)})
    last = printed.rows(HERE / f"tables-{'1-4' if table == 9 else '5-8'}.csv")[-1]["-P"]
    headline = -sp.Rational(printed.parts(last)[0])
    entries["f"][0] = printed.explained(
        entries["f"][0], {"the last printed value of P": [headline]}
    )
    page.listing(f"The answer to problem ({number})", entries)
    page.say(
        "The computed number of iterations is that of the paper's own stopping rule, at 0.0001."
    )
    rows = {row.pop("β"): row for row in printed.rows(HERE / f"table-{table}.csv")}
    found = {}
    for level, row in rows.items():
        cuts = {name: (value.cut(level), value.location) for name, value in numbers.items()}
        found[level] = printed.compared(row, {k: (a, m, b) for k, ((a, b), m) in cuts.items()})
        found[level]["f"] = [_from_headline(c, headline, solution) for c in found[level]["f"]]
    page.grid(f"Table {table}", "β", found, list(numbers))
    caption = f"Figure {figure}: the solution by β, computed and as table {table} prints it"
    page.figure(f"figure-{figure}", caption, partial(_draw, numbers, rows))


def _from_headline(cell: fp.AuditCell, headline: sp.Expr, solution: fp.Solution) -> fp.AuditCell:
    digits = decimal(headline, 8)
    if any(cell.printed == digits[:i] + digits[i + 1 :] for i in range(len(digits))):
        return replace(cell, cause="the printed optimal value with a digit left out")
    shifted = cell.computed - solution.objective + headline
    return printed.explained(cell, {"follows from the printed optimal value": [shifted]})


def _draw(numbers: dict[str, fp.FuzzyNumber], rows: dict[str, dict[str, str]], figure: Any) -> None:
    for axes, (name, number) in zip(
        figure.subplots(1, 3, sharey=True), numbers.items(), strict=True
    ):
        axes.plot([float(p) for p in number.points], [0, 1, 0], label="computed")
        ends = [
            (float(end), float(level))
            for level, row in rows.items()
            for end in printed.parts(row[name])[::2]
        ]
        axes.plot(*zip(*ends, strict=True), "o", fillstyle="none", label="printed")
        axes.set_xlabel(name)
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("β")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)


def _true_range(page: Page, solution: fp.Solution) -> None:
    page.heading("The comparison with Akrami et al. (2016)", 3)
    cuts = fp.solve(solution.problem, "extension", time_limit=AMPLE_SECONDS).cuts
    page.say(
        """The paper quotes a wider optimal value from Akrami et al. (2016), and finds its own
        sharper. The quoted ends are those of the extension principle: they are reached by
        coefficients inside the given fuzzy numbers. The lattice rule's spreads are a convention,
        and don't enclose them."""
    )
    ends = (cuts[0].lower, cuts[-1].lower, cuts[0].upper)
    page.listing("The quoted optimal value", printed.compared(_stated("12 quoted"), {"f": ends}))
    rows = [
        [plain(cut.alpha)]
        + [
            decimal(end, 4)
            for end in (*solution.fuzzy_objective.cut(cut.alpha), cut.lower, cut.upper)
        ]
        for cut in cuts
    ]
    headings = ["Level", "Lattice, lower", "Lattice, upper", "Extension, lower", "Extension, upper"]
    page.table("The cuts of the optimal value of problem (12)", headings, rows)
