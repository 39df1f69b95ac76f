"""The components with letters: each has its cases, and the answer's are their intersections."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.core.derivation import Step
from fuzzypen.engine.cases import simplified, tidy
from fuzzypen.engine.explain import statement
from fuzzypen.engine.outcome import weakest
from fuzzypen.engine.program import Settings
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.components.split import Component, by_corner, components_of
from fuzzypen.methods.shared import letters
from fuzzypen.methods.shared.crisp import amended, program_of
from fuzzypen.methods.solution import ByVariable, Case, Solution
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.assumptions import Assumptions
from fuzzypen.runtime.budget import Budget

_NO_OBJECTIVE = (
    "These data have no one modal program, so the objective is given for each component alone; "
    "give the letters values for the fuzzy objective and its middle."
)


def in_letters(problem: Problem, settings: Settings, budget: Budget) -> Solution:
    """`details["components"]` has each component's own cases."""
    if not problem.fuzzy_numbers:
        return letters.cases_in(problem, program_of(problem, {}), settings, budget)
    parts, known = components_of(problem), Assumptions(problem.given, budget.extended(1))
    found = [
        letters.cases_in(problem, part.program, settings, budget.share(1 / (len(parts) + 1 - k)))
        for k, part in enumerate(parts)
    ]
    joined = _intersections(problem, parts, found, known, budget)
    details = [{"name": part.name, "cases": s.cases} for part, s in zip(parts, found, strict=True)]
    steps = partial(_steps, parts, found)
    notes = [_NO_OBJECTIVE] * any(case.x and case.objective is None for case in joined)
    return amended(found[0], *notes, cases=joined, details={"components": details}, _explain=steps)


def _intersections(
    problem: Problem,
    parts: Sequence[Component],
    found: Sequence[Solution],
    known: Assumptions,
    budget: Budget,
) -> tuple[Case, ...]:
    """Those that aren't empty, with equal answers merged, and simplified if there is time."""
    chosen: list[tuple[Case, ...]] = [()]
    for solution in found:
        longer = ((*cases, case) for cases in chosen for case in solution.cases)
        chosen = [
            cases for cases in longer if not known.rule_out(*(c.when for c in cases), seconds=0.2)
        ]
    groups: dict[object, list[Case]] = {}
    for cases in chosen:
        case = _joined(problem, parts, cases, known)
        answer = (case.status, case.fuzzy_x, case.objective, case.multipliers, case.series)
        groups.setdefault(tuple(map(str, answer)), []).append(case)
    merged: list[Case] = []
    for group in groups.values():
        when, taken = (sp.Or(*(case.when for case in some)) for some in (group, merged))
        short = budget.share(0.5).attempt(simplified, when, known, None, taken)
        reason = " Elsewhere in it: ".join(dict.fromkeys(case.reason for case in group))
        merged.append(replace(group[0], when=when if short is None else short, reason=reason))
    return tuple(case for case in merged if case.when is not sp.false)


def _joined(
    problem: Problem, parts: Sequence[Component], cases: Sequence[Case], known: Assumptions
) -> Case:
    when = sp.And(*(case.when for case in cases))
    status, inside = weakest(case.status for case in cases), known.where(when)
    a, b, c, d = by_corner(parts, cases)
    part, deciding = next(
        pair for pair in zip(parts, cases, strict=True) if pair[1].status == status
    )
    reason = f"For the {part.name} component: {deciding.reason}"
    if status == "global":
        reason = "Each component's point is proved to be its optimum here."
    if not all(case.x for case in cases):
        return Case(when, status, reason)
    fuzzy = ByVariable[FuzzyNumber]()
    for v in b.x:
        values, core = [case.x[v] for case in (a, b, c, d)], (b.x[v], c.x[v])
        corners = sp.Min(*values), sp.Min(*core), sp.Max(*core), sp.Max(*values)
        fuzzy[v] = letters.with_corners(problem, corners, inside)
    if b is c:
        return replace(b, when=when, status=status, reason=reason, fuzzy_x=fuzzy)
    x = ByVariable({v: tidy((b.x[v] + c.x[v]) / 2, inside) for v in b.x})
    return Case(when, status, reason, x, fuzzy_x=fuzzy)


def _steps(parts: Sequence[Component], found: Sequence[Solution]) -> tuple[Step, ...]:
    steps: list[Step] = []
    for part, solution in zip(parts, found, strict=True):
        name = f"{part.name.capitalize()} component"
        steps += [
            statement(part.program, f"{name}: the program"),
            *letters.titled(name, solution._explain),
        ]
    return tuple(steps)
