"""An answer in letters: its braces, and then each case with its verdict."""

import re
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from fuzzypen.core.derivation import Column, Line, Table
from fuzzypen.methods.shared.braces import MOST_BRACED, brace, braces
from fuzzypen.methods.solution import NO_TABLE_IN_LETTERS, Case, Solution
from fuzzypen.report.document.blocks import Document, Formula
from fuzzypen.report.math import notation as n

_ENDS = ("lower", "upper")


def answer(page: Document, solution: Solution) -> None:
    """Add the braces if the cases are few, the verdict, the cases, and the ends of any cuts."""
    cases, name = solution.cases, solution.problem.objective.name
    lines = braces(cases, name)
    page.display(map(page.line, lines))
    if not cases[1:]:
        page.display(_point(page, cases[0], name))
    by_status: dict[str, list[str]] = {}
    for k, case in enumerate(cases, 1):
        by_status.setdefault(case.status, []).append(str(k))
    if len(by_status) > 1 and solution.status in by_status:
        verdicts = (f"{status} in {_named(numbers)}" for status, numbers in by_status.items())
        page.say("The cases cover all that is given.", f"Verdict: {'; '.join(verdicts)}.")
    else:
        page.say(solution.reason, f"Verdict: {solution.status}.")
    page.warn(solution.problem)
    if cases[1:]:
        listing(page, cases, name, points=not lines)
    else:
        page.display(_extras(page, cases[0], name))
    for end, found in _ends(solution).items():
        level = "" if solution.pieces else f" at α = {solution.cuts[0].alpha}"
        page.say(f"The {end} end of the optimal value{level or ', for 0 ≤ α ≤ 1'}:")
        value = page.line(Line(sp.Symbol(name), "=", brace(found, lambda case: case.objective)))
        rows = (Formula(n.row(value.math, row, n.Word("   "), when)) for row, when in value.cases)
        page.display(rows if len(found) > MOST_BRACED and value.cases else [value])


def _ends(solution: Solution) -> dict[str, Sequence[Case]]:
    return {end: solution.details[end] for end in _ENDS if solution.cuts}


def _named(numbers: list[str]) -> str:
    *most, last = numbers
    return f"cases {', '.join(most)} and {last}" if most else f"case {last}"


def listing(page: Document, cases: Sequence[Case], name: str, points: bool = True) -> None:
    """Add each case: its verdict, its condition and its formulas. A reason is given once."""
    first: dict[str, int] = {}
    for k, case in enumerate(cases, 1):
        seen = first.setdefault(case.reason, k)
        lead = f"Case {k}: {case.status}." if cases[1:] else f"Verdict: {case.status}."
        page.say(case.reason if seen == k else f"The reason is that of case {seen}.", lead)
        where = [Formula(page.math(case.when), "where")] * (case.when != sp.true)
        point = _point(page, case, name) if points else []
        page.display(where + point + _extras(page, case, name))


def _point(page: Document, case: Case, name: str) -> list[Formula]:
    values = {**case.x, **({} if case.objective is None else {sp.Symbol(name): case.objective})}
    return [page.line(Line(x, "=", value)) for x, value in values.items()]


def _extras(page: Document, case: Case, name: str) -> list[Formula]:
    """The fuzzy results, and the multipliers that aren't 0."""
    fuzzy = {**case.fuzzy_x, sp.Symbol(name): case.fuzzy_objective}
    lines = [page.line(Line(x, "=", value)) for x, value in fuzzy.items() if value is not None]
    binding = {row: u for row, u in case.multipliers.items() if u != 0}
    pulls = [Formula(n.row(_row(page, r), n.Word(": "), page.math(u))) for r, u in binding.items()]
    if case.multipliers and not pulls:
        pulls = [Formula(n.Word("all 0"))]
    elif len(pulls) < len(case.multipliers):
        pulls[-1] = replace(pulls[-1], remark="(the others are 0)")
    groups = {"fuzzy": lines, "multipliers": pulls}
    return [replace(f, label="" if k else key) for key in groups for k, f in enumerate(groups[key])]


def _row(page: Document, name: str) -> n.Node:
    return page.math.name(name) if re.fullmatch("g[0-9]+", name) else n.Word(page.worded(name))


def table(solution: Solution) -> Table:
    """A row for each case. The cases of the ends of the cuts follow the modal ones."""
    groups = {"modal": solution.cases, **_ends(solution)}
    rows = [
        {
            **({Column("end", "end"): end} if len(groups) > 1 else {}),
            Column("case", "case"): k,
            Column("when", "when"): "always" if case.when == sp.true else case.when,
            Column("status", "verdict"): case.status,
            **{Column(x.name, x, "x"): case.x.get(x) for x in solution.x},
            Column("objective", "objective"): case.objective,
            **{Column(x.name, x, "fuzzy"): value for x, value in case.fuzzy_x.items()},
            Column("fuzzy_objective", "fuzzy objective"): case.fuzzy_objective,
            **{Column(row, row, "multiplier"): u for row, u in case.multipliers.items()},
        }
        for end, cases in groups.items()
        for k, case in enumerate(cases, 1)
    ]
    known = dict.fromkeys(column for row in rows for column in row)
    columns = tuple(c for c in known if any(row.get(c) is not None for row in rows))
    remarks = {0: NO_TABLE_IN_LETTERS} if NO_TABLE_IN_LETTERS in solution.notes else {}
    return Table("Cases", columns, tuple(tuple(map(row.get, columns)) for row in rows), remarks)
