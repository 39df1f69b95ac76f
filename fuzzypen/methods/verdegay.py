"""Verdegay's parametric model: the optimum for each degree α to which the constraints hold.

docs/soft-constraints.md has the model.
"""

import sympy as sp

from fuzzypen.methods.by_level.level_method import LevelMethod, Levels
from fuzzypen.methods.registry import register
from fuzzypen.methods.soft import relaxation

_MEANING = "A constraint holds to degree α if it is broken by at most (1 − α) times its tolerance."


@register
class Verdegay(LevelMethod):
    """Each constraint may use the part 1 − α of its tolerance."""

    name, takes_integers, moves_only_limits = "verdegay", True, True
    why_inapplicable = staticmethod(relaxation.why_not_single_objective)

    @property
    def levels(self) -> Levels:
        relaxed = relaxation.relaxation_of(self.problem)
        notes = (*relaxed.notes, *relaxation.unused_goal(self.problem))
        return Levels({sp.S.One: relaxed.program}, _MEANING, "no tolerance is used", notes)
