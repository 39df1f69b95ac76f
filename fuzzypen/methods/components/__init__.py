"""The method `components`: one crisp program for each corner of the data.

Each program has its own path and verdict. Their optima are the corners of the fuzzy answer, whose
verdict is the weakest of theirs.

Source: Nagoor Gani and Yogarani, "Fuzzy linear programming problem using polynomial penalty
method".
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from fuzzypen.core.input_limits import UNASKED_PATHS
from fuzzypen.engine import solve as engine
from fuzzypen.engine.outcome import Outcome
from fuzzypen.errors import OptionError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.components.assembling import combined
from fuzzypen.methods.components.claimed_corners import points_of
from fuzzypen.methods.components.split import Component, Outcomes, components_of
from fuzzypen.methods.components.steps import fuzzy_iterates, steps
from fuzzypen.methods.method import Method
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared.crisp import amended, program_of, solution_of
from fuzzypen.methods.solution import Claim, Solution
from fuzzypen.runtime.budget import Budget

T = TypeVar("T")


def _each(
    components: Sequence[Component], work: Callable[[Component, Budget], T], budget: Budget
) -> dict[Component, T]:
    """The work on each component, with an equal share of the time that is left."""
    count = len(components)
    return {c: work(c, budget.share(1 / (count - i))) for i, c in enumerate(components)}


@register
class Components(Method):
    """`details` has each component's own answer, and the variables that come out of order."""

    name = "components"
    sorts_corners = judges_corners = takes_integers = True

    def solve(self) -> Solution:
        problem, settings, budget = self.problem, self.settings, self.budget
        if not problem.fuzzy_numbers:
            return solution_of(problem, engine.solve(program_of(problem, {}), settings, budget))
        parts = components_of(problem)
        outcomes = _each(parts, lambda c, share: engine.solve(c.program, settings, share), budget)
        table = partial(fuzzy_iterates, problem, outcomes)
        return amended(self._combined(outcomes), _tabulate=table)

    def in_letters(self) -> Solution:
        from fuzzypen.methods.components.in_letters import in_letters

        return in_letters(self.problem, self.settings, self.budget)

    def check(self, claim: Claim) -> Solution:
        problem, settings, budget = self.problem, self.settings, self.budget
        if not problem.fuzzy_numbers:
            return self.checked(program_of(problem, {}), claim)
        parts = components_of(problem)
        if not any(isinstance(value, FuzzyNumber) for value in claim.values()):
            return self._check_modal(parts, claim)
        search = budget.share(0.4)
        best = _each(parts, lambda c, share: engine.optimum(c.program, settings, share).x, search)
        points = dict(zip(parts, points_of(problem, parts, claim, [*best.values()]), strict=True))

        def judged(component: Component, share: Budget) -> Outcome:
            verdict = engine.check(component.program, points[component], settings, share)
            return Outcome(component.program, settings.penalty, verdict)

        return self._combined(_each(parts, judged, budget))

    def _combined(self, outcomes: Outcomes) -> Solution:
        few = len(self.problem.variables) <= UNASKED_PATHS
        solution = combined(self.problem, outcomes, few and not self.settings.answer_only)
        x, objective = dict(solution.fuzzy_x), solution.fuzzy_objective
        return amended(solution, _explain=partial(steps, outcomes, x, objective))

    def _check_modal(self, parts: Sequence[Component], claim: Claim) -> Solution:
        modal = next((c for c in parts if c.name == "modal"), None)
        if modal is None:
            example = "[1,2]" if len(parts) == 2 else "(1,2,3,4)"
            raise OptionError(
                "at: these data have no one modal program by which to judge a crisp point; give "
                f"the corners, as in {self.problem.variables[0]}={example}"
            )
        note = "The claim is crisp, so it is judged by the modal component alone."
        return amended(self.checked(modal.program, claim), note)
