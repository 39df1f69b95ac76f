"""Effati and Abbasiyan (2010): both examples by three algorithms, with figures 1 to 4."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import sympy as sp

import fuzzypen as fp
from papers_reproduced import printed
from papers_reproduced.by_hand import AMPLE_SECONDS
from papers_reproduced.notation import decimal, plain, significant, tex
from papers_reproduced.page import Page

HERE = Path(__file__).parent
_POINT = ("x1", "x2", "λ")
_ALGORITHMS = ("directions", "multipliers", "bisection")
_CONTRADICTED = "contradicts the paper's own iterates"
_stated = partial(printed.statements, HERE / "printed.csv")


@dataclass(frozen=True)
class Run:
    """An algorithm as the paper ran it: its printed rows, ours by k, and the cells of both."""

    theirs: list[dict[str, str]]
    ours: dict[int, dict[str, Any]]
    entries: dict[str, printed.Entries]
    exact: sp.Expr
    status: str

    def gap(self) -> str:
        rows = self.entries.values()
        return significant(max(printed.gap(row[c][0]) for row in rows for c in _POINT if c in row))


def reproduce() -> Page:
    page = Page(
        "Effati and Abbasiyan",
        "S. Effati and H. Abbasiyan (2010), Solving fuzzy linear programming problems with "
        "piecewise linear membership function, *Applications and Applied Mathematics* 5(2), "
        "article 20.",
        "maxmin",
    )
    page.say(
        """The paper prints its iterates to eight places, and their late digits depend on how far
        its line searches and inner minimisations were carried. So most of these cells differ from
        ours, which are carried much further, and the text at each table says by how much. The
        goal's row is taken as in the paper's (21), $\\lambda (z_u - z_l) - cx + z_l \\le 0$; its
        (9) and (19) have the other sign."""
    )
    runs = {
        "5.1": _example(page, "5.1", 1, goal_bounds="3.06,6.8"),
        "6.2": _example(page, "6.2", 3),
    }
    _counts(page, runs)
    return page


def _example(page: Page, number: str, figure: int, **route: Any) -> dict[str, Run]:
    page.heading(f"Example {number}")
    problem = page.problem(HERE / f"example-{number.replace('.', '-')}.txt")
    exact = fp.solve(problem, time_limit=AMPLE_SECONDS)
    computed = {"z_l": exact.details["z_l"], "z_u": exact.details["z_u"]}
    for name, program in exact.details["bounding"].items():
        computed[f"x of the {name} program"] = list(program["x"].values())
    entries = printed.compared(_stated(f"{number} bounds"), computed)
    page.listing(f"The goal's bounds in example {number}", entries)
    optimum = f"λ = {decimal(exact.satisfaction, 8)} at {_rounded(exact)}"
    page.say(
        f"""The exact optimum is {optimum}, where λ is the root in (0, 1) of
        ${tex(exact.details["polynomial"])}$."""
    )
    followed = fp.solve(problem, time_limit=AMPLE_SECONDS, **route)
    if route:
        page.say(
            f"""The paper rounds z_l = {plain(exact.details["z_l"])} to 3.06, which moves the
            optimum to λ = {decimal(followed.satisfaction, 8)} at {_rounded(followed)}. Its first
            two algorithms converge to that, and are run so here (`--goal-bounds 3.06,6.8`). Its
            bisection has the goal 4.9294 at λ = 1/2, which shows that it takes z_l unrounded."""
        )
    runs = {
        "directions": _directions(page, number, problem, figure, route),
        "multipliers": _multipliers(page, number, problem, figure + 1, route),
        "bisection": _bisection(page, number, problem),
    }
    x1, x2, degree = (runs["directions"].theirs[-1][key].lstrip("-") for key in _POINT)
    example = f"Example {number}" + ", with z_l rounded to 3.06" * bool(route)
    limit = f"λ = {decimal(followed.satisfaction, 8)} at {_rounded(followed)}"
    claim = f"the limit of iterates that end with λ = {degree} at ({x1}, {x2})"
    unrounded = f"; unrounded, λ = {decimal(exact.satisfaction, 8)}" * bool(route)
    page.verdict(example, claim, runs["directions"].status, limit + unrounded)
    return runs


def _rounded(solution: fp.Solution) -> str:
    return f"({', '.join(decimal(value, 8) for value in solution.x.values())})"


def _run(problem: fp.Problem, number: str, algorithm: str, **options: Any) -> Run:
    path = HERE / f"{algorithm}-{number.replace('.', '-')}.csv"
    theirs = printed.rows(path)
    steps = int(theirs[-1]["k"])
    audit = fp.audit(problem, path, algorithm=algorithm, time_limit=AMPLE_SECONDS, **options)
    table = audit.solution.table(steps=steps)
    keys = [
        f"{c.group}/{c.key}".removeprefix("x/").lstrip("/").replace("lambda", "λ")
        for c in table.columns
    ]
    ours = {int(row[0]): dict(zip(keys, row, strict=True)) for row in table.rows}
    entries = dict(zip((row["k"] for row in theirs), printed.audited(audit), strict=True))
    exact = fp.solve(problem, goal_bounds=options.get("goal_bounds"), time_limit=AMPLE_SECONDS)
    return Run(theirs, ours, entries, exact.satisfaction, audit.solution.status)


def _directions(page: Page, number: str, problem: fp.Problem, figure: int, route: dict) -> Run:
    page.heading("Feasible directions", 3)
    found = fp.solve(problem, algorithm="directions", time_limit=AMPLE_SECONDS, **route)
    trials = {f"λ = {plain(row[0])}": row[1] for row in found.details["phase_one"].rows}
    entries = printed.compared(_stated(f"{number} phase one"), trials)
    page.listing(f"Phase one in example {number}: the least sum of artificial variables", entries)
    (start,) = _stated(f"{number} start").values()
    page.say(
        f"""Any feasible point can end phase one. The run below starts from the paper's,
        (x1, x2, λ) = {start}."""
    )
    values = dict(zip(("x1", "x2", "lambda"), printed.parts(start), strict=True))
    run = _run(problem, number, "directions", start=values, **route)
    first = run.ours[1]
    computed = {**first, "d": [first[f"d/{key}"] for key in _POINT]}
    entries = printed.compared(_stated(f"{number} directions"), computed)
    step = sp.Rational(entries["step"][0].printed)
    error = printed.gap(entries["step"][0])
    for entry in [entries["step"], *(row[key] for row in run.entries.values() for key in _POINT)]:
        if not entry[0].cause and printed.gap(entry[0]) <= error:
            entry[0] = replace(entry[0], cause="within the error of the paper's first line search")
    for i, (key, cell) in enumerate(zip(_POINT, entries["d"], strict=True)):
        moved = sp.Rational(run.theirs[0][key]) - printed.numbers(start)[i]
        if abs(moved - step * sp.Rational(cell.printed)) > error:
            entries["d"][i] = replace(cell, cause=_CONTRADICTED)
    page.listing(f"The first direction in example {number}", entries)
    page.grid(f"Feasible directions in example {number}", "k", run.entries, _POINT)
    page.say(
        f"""No printed coordinate is further than {run.gap()} from ours. The paper finds each step
        by bisection, to a tolerance that it doesn't state; its first is out by
        {significant(error)}."""
    )
    _figure(page, figure, "feasible directions", run)
    return run


def _multipliers(page: Page, number: str, problem: fp.Problem, figure: int, route: dict) -> Run:
    page.heading("The augmented Lagrangian", 3)
    run = _run(problem, number, "multipliers", **route)
    first, last = run.ours[1], run.ours[max(run.ours)]
    computed = {
        "u": [value for key, value in first.items() if key.startswith("u/")],
        "final x": [last["x1"], last["x2"]],
    }
    entries = printed.compared(_stated(f"{number} multipliers"), computed)
    solution = fp.solve(problem, time_limit=AMPLE_SECONDS, **route)
    theirs = [sp.Rational(run.theirs[1][key]) for key in _POINT]
    values = [_first_lagrangian(solution, x) for x in (theirs, [first[key] for key in _POINT])]
    finding = "the printed iterate is not its minimiser"
    cause = "follows a first iterate that is not the minimiser"
    if values[0] - values[1] < 1e-6:
        finding = "the paper's inner minimisation stopped just short, as a numerical one does"
        cause = "follows from the tolerance of the paper's inner minimisation"
    page.say(
        f"""The start is (1, 1, 1), with every multiplier 0 and every penalty parameter 0.1. The
        first iterate is to minimise −λ + 0.1·Σ max(0, g)². That function is
        {decimal(values[0], 10)}
        at the printed iterate and {decimal(values[1], 10)} at ours, so {finding}, and the later
        iterates follow from it. The greatest difference in a coordinate is {run.gap()}."""
    )
    if values[0] <= values[1]:
        raise RuntimeError("the printed first iterate is no worse than ours")
    for row in [*list(run.entries.values())[1:], entries]:
        for key, entry in row.items():
            row[key] = [cell if cell.agrees else replace(cell, cause=cause) for cell in entry]
    entries["final x"] = [
        cell if cell.printed == own else replace(cell, cause=_CONTRADICTED)
        for cell, own in zip(entries["final x"], map(run.theirs[-1].get, _POINT), strict=False)
    ]
    page.grid(
        f"The augmented Lagrangian in example {number}", "k", run.entries, [*_POINT, "violation"]
    )
    page.listing(f"The first multipliers and the last point in example {number}", entries)
    _figure(page, figure, "the augmented Lagrangian", run)
    return run


def _first_lagrangian(solution: fp.Solution, at: list[sp.Expr]) -> sp.Expr:
    problem, (*x, degree) = solution.problem, at
    low, high = solution.details["z_l"], solution.details["z_u"]
    values = dict(zip(problem.variables, x, strict=True))
    rows = [low + degree * (high - low) - problem.objective.expr, -degree, degree - 1]
    for c in problem.constraints:
        left, right = (
            side.xreplace(
                {n: n.points[0] + sign * degree * n.points[1] for n in problem.fuzzy_numbers}
            )
            for side, sign in ((c.left, 1), (c.right, -1))
        )
        rows.append(left - right if c.relation == "<=" else right - left)
    return -degree + sum(max(0, g.xreplace(values)) ** 2 for g in rows) / 10


def _bisection(page: Page, number: str, problem: fp.Problem) -> Run:
    page.heading("The fuzzy decisive set", 3)
    run = _run(problem, number, "bisection")
    *trials, last = run.theirs
    feasible = [level for row in trials if (level := sp.Rational(row["λ"])) <= run.exact]
    if sp.Rational(last["λ"]) < max(feasible):  # A bisection never goes back below such a trial.
        (cell,) = run.entries[last["k"]]["λ"]
        run.entries[last["k"]]["λ"] = [replace(cell, cause=_CONTRADICTED)]
    page.grid(f"Bisection in example {number}", "k", run.entries, ["λ", "feasible"])
    page.say(
        f"""The paper leaves out the trials before its last. After {last["k"]} trials a bisection is
        within {significant(sp.S(2) ** (1 - int(last["k"])))} of the optimum, and the printed value
        is {significant(abs(sp.Rational(last["λ"]) - run.exact))} from it."""
    )
    return run


def _figure(page: Page, number: int, name: str, run: Run) -> None:
    caption = f"Figure {number}: the iterates of {name}, computed and printed"
    page.figure(f"figure-{number}", caption, partial(_draw, run))


def _draw(run: Run, figure: Any) -> None:
    for axes, key in zip(figure.subplots(1, 3), _POINT, strict=True):
        axes.plot(
            list(run.ours), [float(r[key]) for r in run.ours.values()], ".-", label="computed"
        )
        marks = [(int(row["k"]), float(row[key])) for row in run.theirs if row[key]]
        axes.plot(*zip(*marks, strict=True), "o", fillstyle="none", markersize=9, label="printed")
        axes.set(xlabel="iteration", title=key, xticks=list(run.ours))
        axes.grid(alpha=0.3)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)


def _counts(page: Page, runs: dict[str, dict[str, Run]]) -> None:
    page.heading("The comparison of iteration counts")
    page.say(
        """The paper finds that its two algorithms need far fewer iterations than bisection, and so
        they do. It states no common stopping rule, so the table gives the first of our iterations
        from which λ stays within each distance of its limit. An iteration is not the same work in
        each: a linear program and a line search, an unconstrained minimisation, or a linear
        program."""
    )
    rows = []
    for number, by_algorithm in runs.items():
        for algorithm in _ALGORITHMS:
            run = by_algorithm[algorithm]
            errors = {k: abs(row["λ"] - run.exact).evalf(20) for k, row in run.ours.items()}
            counts = [max(k for k, e in errors.items() if e * 10**n > 1) + 1 for n in (3, 5, 6)]
            last = run.theirs[-1]
            rows.append(
                [number, algorithm, last["k"], significant(abs(sp.Rational(last["λ"]) - run.exact))]
                + [str(k) if k in errors else f"over {max(errors)}" for k in counts]
            )
    headings = ["Example", "Algorithm", "Printed iterations", "Printed λ is out by"]
    page.table("Iterations", [*headings, "To 1e−3", "To 1e−5", "To 1e−6"], rows)
