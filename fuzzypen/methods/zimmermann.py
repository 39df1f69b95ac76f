"""Zimmermann's symmetric model: goals and soft constraints, all met to the highest degree λ.

An objective with no goal takes Werners' bounds, or those of the payoff table if there are several.
"""

from fuzzypen.methods.registry import register
from fuzzypen.methods.soft import relaxation
from fuzzypen.methods.soft.goals import Aims, aims_of
from fuzzypen.methods.soft.satisfaction import SatisfactionMethod
from fuzzypen.model.problem import Problem
from fuzzypen.runtime.budget import Budget


@register
class Zimmermann(SatisfactionMethod):
    """A goal for each objective: its stated one, or else one from the payoff table."""

    name = "zimmermann"

    @staticmethod
    def why_inapplicable(problem: Problem) -> str | None:
        if not (problem.is_soft or relaxation.has_tolerance(problem)):
            return "it has no tolerance, no goal and no second objective"
        return relaxation.why_inapplicable(problem)

    def aims(self, relaxed: relaxation.Relaxation, budget: Budget) -> Aims:
        return aims_of(relaxed, self.settings, budget)
