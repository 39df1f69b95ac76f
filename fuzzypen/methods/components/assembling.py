"""The components' answers, put together as fuzzy numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from fuzzypen.engine.program import Point
from fuzzypen.engine.proofs import Argument, Rounding
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.components.split import Component, Outcomes, by_corner, deciding
from fuzzypen.methods.shared.crisp import by_variable, noted, solution_of, update_details
from fuzzypen.methods.shared.fuzzy_results import enclosing, objective_at, rising
from fuzzypen.methods.solution import Alternative, ByVariable, Formulas, Solution
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.comparisons import less
from fuzzypen.numerics.wording import listed, number_text, point_text


def assembled(
    problem: Problem, points: Mapping[Component, Point], values: Sequence[sp.Expr | None]
) -> tuple[dict[sp.Symbol, FuzzyNumber], FuzzyNumber | None]:
    """The fuzzy point that has the components' points as corners, and its fuzzy objective.

    The objective is by the function principle; where that fails, it spans the components' `values`.
    """
    columns = zip(*by_corner(points, points.values()), strict=True)
    x = {v: enclosing(four, problem) for v, four in zip(problem.variables, columns, strict=True)}
    objective = objective_at(problem, x)
    if objective is None and None not in values:
        objective = enclosing(by_corner(points, values), problem)
    return x, objective


def combined(problem: Problem, outcomes: Outcomes, with_paths: bool) -> Solution:
    """One solution from those of the components. Its verdict is the weakest of theirs."""
    parts = {c: solution_of(problem, outcome) for c, outcome in outcomes.items()}
    chosen, reason = deciding(outcomes)
    weakest = parts[chosen]
    # The multipliers' update goes with the path, which is the modal component's.
    apart = update_details(outcomes[chosen])
    details = {key: value for key, value in weakest.details.items() if key not in apart}
    left, right = by_corner(outcomes, outcomes.values())[1:3]
    details |= update_details(left) if left is right else {}
    details["components"] = [_details(*pair, with_paths) for pair in parts.items()]
    rounds = _rounded(problem, parts)
    premise = weakest.proof if rounds else None
    proof = Argument(reason, tuple(part.proof for part in parts.values()), premise=premise)
    solution = Solution(problem, "", weakest.status, proof, _notes(parts), details=details)
    solution = replace(solution, better=weakest.better, rounds=rounds)
    if not all(part.x for part in parts.values()):
        return solution
    points = {c: tuple(part.x.values()) for c, part in parts.items()}
    x, objective = assembled(problem, points, [part.objective for part in parts.values()])
    if (better := solution.better) is not None and chosen.name != "modal":
        note = (
            f"The better point is the {chosen.name} component's: its objective "
            f"{number_text(better.objective)} is to be set against that component's "
            f"{number_text(weakest.objective)}."
        )
        solution = noted(solution, note)
    crisp = _crisp_fields(by_corner(parts, parts.values())[1:3], objective)
    if chosen.program.fractions((*crisp["x"].values(),)):
        note = "The crisp point is the middle of the two core components' points, and isn't whole."
        solution = noted(solution, note)
    columns = zip(problem.variables, zip(*points.values(), strict=True), strict=True)
    unordered = {v.name: column for v, column in columns if not rising(column)}
    return noted(
        solution,
        *_disorder(unordered),
        fuzzy_x=by_variable(problem, x),
        fuzzy_objective=objective,
        details={**details, "out_of_order": list(unordered)},
        **crisp,
    )


def _rounded(problem: Problem, parts: Mapping[Component, Solution]) -> Alternative | None:
    """The fuzzy optimum, if each component of a claim is its global optimum or rounds that."""
    optima: dict[Component, Alternative | Solution] = {}
    for component, part in parts.items():
        if (part.proof.find(Rounding) or part).status != "global":
            return None
        optima[component] = part.rounds or part
    if not any(part.rounds for part in parts.values()):
        return None
    points = {c: tuple(optimum.x.values()) for c, optimum in optima.items()}
    x, objective = assembled(problem, points, [optimum.objective for optimum in optima.values()])
    return objective and Alternative(by_variable(problem, x), objective)


def _details(component: Component, part: Solution, with_paths: bool) -> dict[str, Any]:
    def named(values: ByVariable[Any]) -> dict[str, Any]:
        return {x.name: value for x, value in values.items()}

    formulas = part._formulas if with_paths else Formulas()
    better = part.better and {"x": named(part.better.x), "objective": part.better.objective}
    return {
        "name": component.name,
        "status": part.status,
        "reason": part.reason,
        "x": named(part.x),
        "objective": part.objective,
        "multipliers": dict(part.multipliers),
        "path": named(formulas.path),
        "series": named(formulas.series),
        "valid_from": formulas.valid_from,
        "better": better,
        **(update_details(part._outcome) if part._outcome else {}),
    }


def _notes(parts: Mapping[Component, Solution]) -> tuple[str, ...]:
    holders: dict[str, list[str]] = {}
    for component, part in parts.items():
        for note in part.notes:
            holders.setdefault(note, []).append(component.name)
    return tuple(
        note
        if len(names) == len(parts)
        else type(note)(f"{listed(names).capitalize()} component: {note}")
        for note, names in holders.items()
    )


def _disorder(unordered: dict[str, Point]) -> tuple[str, ...]:
    if not unordered:
        return ()
    shown = listed([f"{name} = {point_text(values)}" for name, values in unordered.items()])
    return (
        f"The components come out of order: {shown}. The fuzzy numbers run from the least "
        "component to the greatest about the same core, so their corners, read side by side, "
        "need not be a feasible point.",
    )


def _crisp_fields(core: Sequence[Solution], objective: FuzzyNumber | None) -> dict[str, Any]:
    """Those of the modal component, or the middle of the two in the core."""
    left, right = core
    if left is right:
        names = ("x", "objective", "multipliers", "_formulate", "_outcome")
        return {name: getattr(left, name) for name in names}
    return {
        "x": _middle(left.x, right.x),
        "objective": objective and objective.location,
        "_formulate": partial(_middle_formulas, left, right),
    }


def _middle(left: ByVariable[Any], right: ByVariable[Any]) -> ByVariable[Any]:
    pairs = ((x, a, right.get(x)) for x, a in left.items())
    return ByVariable({x: None if None in (a, b) else (a + b) / 2 for x, a, b in pairs})


def _middle_formulas(left: Solution, right: Solution) -> Formulas:
    starts = left.valid_from, right.valid_from
    start = None if None in starts else starts[less(*starts)]
    if "update" in left.details:  # Each has multipliers of its own, so x(μ, λ) has no middle.
        return Formulas(valid_from=start)
    return Formulas(_middle(left.path, right.path), (), _middle(left.series, right.series), start)
