"""The goal's bounds z_l and z_u, and with them the program in (x, λ)."""

from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from fuzzypen.engine.outcome import Optimum, Outcome
from fuzzypen.engine.program import Program, Settings
from fuzzypen.engine.proofs import Unproved
from fuzzypen.engine.solve import optimum
from fuzzypen.errors import OptionError
from fuzzypen.methods.arguments import crisp_numbers
from fuzzypen.methods.maxmin import ramps as rows
from fuzzypen.methods.maxmin.ramps import Ramp
from fuzzypen.methods.options import Option, Options
from fuzzypen.methods.shared.crisp import named, solution_of
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Problem
from fuzzypen.runtime.budget import Budget

GOAL_BOUNDS = Option("goal_bounds", "LOW,HIGH", "the goal's bounds z_l and z_u", crisp_numbers)

_DATA = {"hardest": "(a + d)x ≤ b", "easiest": "ax ≤ b + p"}


@dataclass(frozen=True)
class MaxMinModel:
    """The goal's bounds z_l and z_u (`low` and `high`), and the rows and program in (x, λ).

    The first of `ramps` is the goal's. `bounding` has the two programs that gave the bounds, with
    their optima, and is empty if the user gave them.
    """

    problem: Problem
    low: sp.Rational
    high: sp.Rational
    ramps: tuple[Ramp, ...]
    program: Program
    bounding: dict[str, tuple[Program, Optimum]]

    @property
    def details(self) -> dict[str, Any]:
        """The bounds and the optima that they came from, for `Solution.details`."""
        solved = {
            name: {"x": named(p.variables, found.x), "objective": p.reported(found.objective)}
            for name, (p, found) in self.bounding.items()
        }
        return {"z_l": self.low, "z_u": self.high, "bounding": solved}

    @property
    def notes(self) -> tuple[str, ...]:
        """A note if the bounds meet, so that the goal is crisp."""
        if self.low != self.high:
            return ()
        return (
            f"z_l = z_u = {self.low}, so the goal is crisp: it holds fully if the objective "
            "reaches that value, and otherwise not at all.",
        )


def maxmin_model(problem: Problem, options: Options, budget: Budget) -> MaxMinModel | Solution:
    """The model, with the goal between the optima under the hardest and the easiest data.

    If one of those programs has no optimum, the result is the `Solution` that says so.
    """
    ramps, bounding = rows.ramps_of(problem), {}
    if (given := options.get(GOAL_BOUNDS)) is not None:
        low, high = _given(given)
    else:
        budget.doing("finding the goal's bounds")
        for name, program in zip(_DATA, rows.bounding_programs(problem, ramps), strict=True):
            found = optimum(program, Settings(), budget)
            if found.status != "global":
                return _no_goal(problem, name, program, found, options)
            bounding[name] = program, found
        low, high = sorted(p.reported(found.objective) for p, found in bounding.values())
    ramps = (rows.goal_ramp(problem, low, high), *ramps)
    program = rows.degree_program(problem.variables, ramps)
    return MaxMinModel(problem, low, high, ramps, program, bounding)


def _given(bounds: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...]:
    if len(bounds) != 2 or not all(bound.is_Rational for bound in bounds):
        raise OptionError(
            "goal-bounds takes the two rational numbers z_l and z_u, such as 3.06,6.8"
        )
    if bounds[0] > bounds[1]:
        raise OptionError(
            f"goal-bounds takes the lesser bound first; write {bounds[1]},{bounds[0]}"
        )
    return bounds


def _no_goal(
    problem: Problem, name: str, program: Program, found: Optimum, options: Options
) -> Solution:
    if found.status not in ("infeasible", "unbounded"):
        reason = "The time limit ran out before the goal's bounds were found."
        return Solution(problem, "", "unknown", Unproved(reason))
    reason = (
        f"The bounding program with the {name} data, {_DATA[name]}, is {found.status}, so the goal "
        "has no bound from it; give both with the option goal-bounds."
    )
    found = replace(found.argued(reason), notes=(found.reason,))
    outcome = Outcome(program, options.settings.penalty, found)
    return solution_of(problem, outcome, _explain=None, _tabulate=None)
