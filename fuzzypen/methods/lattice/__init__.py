"""The method of Vanaja, Ganesan and Rathour: locations by the engine, spreads joined by max."""

from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.engine.outcome import Outcome
from fuzzypen.engine.program import Program
from fuzzypen.fuzzy.lattice import Lattice
from fuzzypen.methods.lattice.coefficients import FuzzyRatio, closed_forms
from fuzzypen.methods.lattice.spreads import Spreads, spreads_of
from fuzzypen.methods.lattice.steps import steps
from fuzzypen.methods.method import SingleProgramMethod
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared import algorithms, applicability
from fuzzypen.methods.shared.crisp import by_variable, modal_program
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Problem

_CONVENTION = (
    "The spreads follow the lattice rule, a convention; "
    "`fuzzypen compare` shows the range that the coefficients really allow."
)


@register
class LatticeMethod(SingleProgramMethod):
    """`details` has the spreads in β, and the fuzzy coefficients of each closed form."""

    name, declared = "lattice", (algorithms.ALGORITHM,)

    @staticmethod
    def why_inapplicable(problem: Problem) -> str | None:
        if any(not number.is_bounded for number in problem.fuzzy_numbers):
            return "a number L(a, d) has no left spread"
        if problem.is_soft:
            return "it has no use for a tolerance, a goal or a second objective"
        return applicability.curvedness(problem)

    @property
    def program(self) -> Program:
        return modal_program(self.problem)

    def solve(self) -> Solution:
        problem, solution = self.problem, super().solve()
        if not problem.fuzzy_numbers or (outcome := solution._outcome) is None:
            return solution
        spreads = spreads_of(problem, _switched_on(outcome))
        ratios = closed_forms(problem, outcome)
        run = solution.derivation if "iterations" in solution.details else ()
        solution = replace(
            solution, _explain=partial(steps, problem, outcome, spreads, ratios, run)
        )
        if not solution.x or solution.objective is None:
            return solution
        point = zip(problem.variables, solution.x.values(), strict=True)
        return replace(
            solution,
            notes=(*solution.notes, _CONVENTION),
            fuzzy_x=by_variable(
                problem, {x: spreads.x[x].at(value).number() for x, value in point}
            ),
            fuzzy_objective=spreads.value.at(solution.objective).number(),
            details={**solution.details, **_details(spreads, ratios)},
        )


def _switched_on(outcome: Outcome) -> set[str]:
    """The rows in the stationarity equations; with no path, those that have a multiplier."""
    carrying = {name for name, multiplier in outcome.optimum.multipliers.items() if multiplier != 0}
    equalities = {row.name for row in outcome.program.rows if row.equality}
    return {*outcome.trajectory.violated, *carrying, *equalities}


def _sides(spread: Lattice) -> dict[str, sp.Expr]:
    return {"left": spread.left, "right": spread.right}


def _details(spreads: Spreads, ratios: dict[sp.Symbol, FuzzyRatio]) -> dict[str, object]:
    return {
        "spreads": {
            "x": {x.name: _sides(spread) for x, spread in spreads.x.items()},
            "objective": _sides(spreads.value),
            "f": _sides(spreads.objective),
            "g": {name: _sides(spread) for name, spread in spreads.rows.items()},
        },
        "coefficients": {
            x.name: {
                part: [
                    {"power": power, "location": number.location, **_sides(number)}
                    for power, number in terms.items()
                ]
                for part, terms in ratio._asdict().items()
            }
            for x, ratio in ratios.items()
        },
    }
