"""Verdegay's parametric model: the optimum for each degree α to which the constraints hold.

docs/soft-constraints.md has the model.
"""

import sympy as sp

from fuzzypen.methods.arguments import ALPHA
from fuzzypen.methods.by_level.level_method import LevelMethod, Levels
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared.crisp import amended
from fuzzypen.methods.shared.ranks import RANK
from fuzzypen.methods.soft import relaxation
from fuzzypen.methods.solution import Solution

_MEANING = "A constraint holds to degree α if it is broken by at most (1 − α) times its tolerance."


@register
class Verdegay(LevelMethod):
    """Each constraint may use the part 1 − α of its tolerance."""

    name, takes_integers = "verdegay", True
    declared = (RANK, ALPHA)
    why_inapplicable = staticmethod(relaxation.why_not_single_objective)

    def prepare(self) -> None:
        self.ranks = relaxation.ranks_of(self.problem, self.options)

    def read_back(self, solution: Solution) -> Solution:
        if self.ranks and (own := self.ranks.parameter) is not None:
            note = f"Here α is the constraints' degree, so {self.ranks.by} has its default, {own}."
            solution = amended(solution, note)
        return relaxation.with_ranks(solution, self.ranks)

    @property
    def levels(self) -> Levels:
        relaxed = relaxation.relaxation_of(self.problem, self.ranks)
        notes = (*relaxed.notes, *relaxation.unused_goal(self.problem))
        return Levels({sp.S.One: relaxed.program}, _MEANING, "no tolerance is used", notes)
