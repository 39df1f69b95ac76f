"""Tanaka, Okuda and Asai's model: the objective, scaled by its optimum M at α = 0, is a degree.

They maximise a positive objective, whose degree is f/M. The same ramp, from M to a shortfall of
|M|, serves a minimum or a negative optimum, as it does in the R package FuzzyLP.
"""

from dataclasses import replace

import sympy as sp

from fuzzypen.errors import MethodError
from fuzzypen.methods.registry import register
from fuzzypen.methods.soft.goals import Aims, Goal, payoff, rationalised
from fuzzypen.methods.soft.relaxation import Relaxation, unused_goal, why_not_single_objective
from fuzzypen.methods.soft.satisfaction import SatisfactionMethod
from fuzzypen.numerics.reals import sign
from fuzzypen.runtime.budget import Budget

_ORIGIN = (
    "The objective is scaled by its optimum with every tolerance used up. It is met in full at "
    "that value, and not at all once it falls short by the whole size of that value."
)


@register
class Tanaka(SatisfactionMethod):
    """One goal, met in full at the optimum with every tolerance used up."""

    name = "tanaka"
    why_inapplicable = staticmethod(why_not_single_objective)

    def aims(self, relaxed: Relaxation, budget: Budget) -> Aims:
        row = payoff(relaxed, 0, sp.S.Zero, self.settings, budget)
        if not row.values:
            return Aims((), (row,))
        (scale,) = row.values
        side = sign(scale)
        if not side:
            raise MethodError(
                "tanaka divides by the optimum with every tolerance used up, which is 0 here; "
                "use zimmermann or verdegay"
            )
        aims = rationalised([Goal(scale, side * scale)], [row], self.settings)
        return replace(aims, notes=unused_goal(self.problem), origin=_ORIGIN)
