"""Tanaka, Okuda and Asai's model: the objective, scaled by its optimum M at α = 0, is a degree.

They maximise a positive objective, whose degree is f/M. The same ramp, from M to a shortfall of
|M|, serves a minimum or a negative optimum, as it does in the R package FuzzyLP.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.engine.program import Settings
from fuzzypen.errors import MethodError
from fuzzypen.methods.method import Method
from fuzzypen.methods.soft import satisfaction
from fuzzypen.methods.soft.goals import Aims, Goal, payoff, workable
from fuzzypen.methods.soft.relaxation import Relaxation, unused_goal, why_not_single_objective
from fuzzypen.numerics.reals import sign
from fuzzypen.runtime.budget import Budget


def _aims(relaxed: Relaxation, settings: Settings, budget: Budget) -> Aims:
    row = payoff(relaxed, 0, sp.S.Zero, settings, budget)
    if not row.values:
        return Aims((), (row,))
    (scale,) = row.values
    side = sign(scale)
    if not side:
        raise MethodError(
            "tanaka divides by the optimum with every tolerance used up, which is 0 here; "
            "use zimmermann or verdegay"
        )
    aims = workable([Goal(scale, side * scale)], [row], settings)
    return replace(aims, notes=unused_goal(relaxed.problem))


METHOD = Method(
    "tanaka",
    why_not_single_objective,
    partial(satisfaction.solve, "tanaka", _aims),
    partial(satisfaction.check, "tanaka", _aims),
)
