"""The method of Nagoor Gani and Yogarani: one crisp program for each corner of the data."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from fuzzypen.engine import solve as engine
from fuzzypen.engine.outcome import Outcome
from fuzzypen.errors import OptionError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.components.assembling import combined
from fuzzypen.methods.components.claimed_corners import points_of
from fuzzypen.methods.components.split import Component, components_of
from fuzzypen.methods.components.steps import fuzzy_iterates, steps
from fuzzypen.methods.method import Claim, Method
from fuzzypen.methods.options import Options
from fuzzypen.methods.shared import applicability
from fuzzypen.methods.shared.crisp import checked, program_of, solution_of
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Problem
from fuzzypen.runtime.budget import Budget

T = TypeVar("T")

_NAME = "components"


def _each(
    components: Sequence[Component], work: Callable[[Component, Budget], T], budget: Budget
) -> list[T]:
    """The work on each component, with an equal share of the time that is left."""
    count = len(components)
    return [work(c, budget.share(1 / (count - i))) for i, c in enumerate(components)]


def _solve(problem: Problem, options: Options, budget: Budget) -> Solution:
    settings = options.settings
    if not problem.fuzzy_numbers:
        return solution_of(problem, _NAME, engine.solve(program_of(problem, {}), settings, budget))
    components = components_of(problem)
    outcomes = _each(components, lambda c, share: engine.solve(c.program, settings, share), budget)
    return replace(
        _explained(problem, components, outcomes),
        _tabulate=partial(fuzzy_iterates, problem, components, outcomes),
    )


def _explained(
    problem: Problem, components: Sequence[Component], outcomes: Sequence[Outcome]
) -> Solution:
    solution = combined(problem, components, outcomes)
    x, objective = dict(solution.fuzzy_x), solution.fuzzy_objective
    return replace(solution, _explain=partial(steps, components, outcomes, x, objective))


def _check(problem: Problem, claim: Claim, options: Options, budget: Budget) -> Solution:
    if not problem.fuzzy_numbers:
        return checked(problem, _NAME, program_of(problem, {}), claim, options, budget)
    components, settings = components_of(problem), options.settings
    if not any(isinstance(value, FuzzyNumber) for value in claim.values()):
        return _check_modal(problem, components, claim, options, budget)
    best = _each(
        components, lambda c, share: engine.optimum(c.program, settings, share).x, budget.share(0.4)
    )
    points = dict(zip(components, points_of(problem, components, claim, best), strict=True))

    def judged(component: Component, share: Budget) -> Outcome:
        verdict = engine.check(component.program, points[component], settings, share)
        return Outcome(component.program, settings.penalty, verdict)

    return _explained(problem, components, _each(components, judged, budget))


def _check_modal(
    problem: Problem,
    components: Sequence[Component],
    claim: Claim,
    options: Options,
    budget: Budget,
) -> Solution:
    modal = next((c for c in components if c.name == "modal"), None)
    if modal is None:
        example = "[1,2]" if len(components) == 2 else "(1,2,3,4)"
        raise OptionError(
            "at: these data have no one modal program by which to judge a crisp point; give the "
            f"corners, as in {problem.variables[0]}={example}"
        )
    solution = checked(problem, _NAME, modal.program, claim, options, budget)
    note = "The claim is crisp, so it is judged by the modal component alone."
    return replace(solution, notes=(*solution.notes, note))


METHOD = Method(_NAME, applicability.hard_and_two_sided, _solve, _check)
