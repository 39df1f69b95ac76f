"""Zimmermann's symmetric model: goals and soft constraints, all met to the highest degree λ.

An objective with no goal takes Werners' bounds, or those of the payoff table if there are several.
"""

from __future__ import annotations

from functools import partial

from fuzzypen.methods.method import Method
from fuzzypen.methods.soft import relaxation, satisfaction
from fuzzypen.methods.soft.goals import aims_of
from fuzzypen.model.problem import Problem


def _why_inapplicable(problem: Problem) -> str | None:
    if not (problem.is_soft or relaxation.has_tolerance(problem)):
        return "it has no tolerance, no goal and no second objective"
    return relaxation.why_inapplicable(problem)


METHOD = Method(
    "zimmermann",
    _why_inapplicable,
    partial(satisfaction.solve, "zimmermann", aims_of),
    partial(satisfaction.check, "zimmermann", aims_of),
)
