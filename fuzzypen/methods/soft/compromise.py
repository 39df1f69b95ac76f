"""A fuzzy objective as several crisp ones, which are then met to the highest common degree λ."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import ClassVar

import sympy as sp

from fuzzypen.core.derivation import Line, Step
from fuzzypen.core.symbols import fresh
from fuzzypen.engine.explain import is_small
from fuzzypen.errors import MethodError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.options import Option
from fuzzypen.methods.shared import applicability
from fuzzypen.methods.shared.crisp import amended, modal_program, preceded, revalued
from fuzzypen.methods.shared.fuzzy_results import objective_at
from fuzzypen.methods.shared.monotone import Monotone, MonotoneProgram, why_not_monotone
from fuzzypen.methods.soft.goals import Aims, value_at
from fuzzypen.methods.soft.relaxation import Relaxation
from fuzzypen.methods.soft.satisfaction import SatisfactionMethod
from fuzzypen.methods.solution import Claim, Solution
from fuzzypen.model.problem import Objective, Problem, Sense
from fuzzypen.runtime.budget import Budget


class CompromiseMethod(SatisfactionMethod):
    """`stated` is the user's problem, and `problem` has the crisp objectives in place of its own.

    The answer's `objective` is the modal value. `meaning` explains the crisp objectives.
    """

    declared: ClassVar[tuple[Option, ...]] = ()
    meaning = ""

    @abstractmethod
    def objectives(self, f: Monotone, sense: Sense) -> Mapping[str, tuple[Sense, sp.Expr]]:
        """The crisp objectives by name, for the user's objective f and its sense."""

    @abstractmethod
    def scales(self, relaxed: Relaxation, budget: Budget) -> Aims:
        """The best and the worst value of each crisp objective."""

    @staticmethod
    def why_inapplicable(problem: Problem) -> str | None:
        if why := applicability.hard_and_two_sided(problem) or applicability.nonlinearity(problem):
            return why
        if not problem.objective.expr.has(FuzzyNumber):
            return "its costs are crisp, and this method is for fuzzy costs"
        for c in problem.constraints:
            if c.left.has(FuzzyNumber) or c.right.has(FuzzyNumber):
                return f"the constraint {c.name} is fuzzy, and this method takes crisp constraints"
        if why := why_not_monotone(problem):
            return why
        f = MonotoneProgram(problem).objective()
        for number in (number for number, way in f.directions.items() if not way):
            return f"the ends of the cost {number} need a bound that fixes the sign of its variable"
        return None

    def prepare(self) -> None:
        self.stated = problem = self.problem
        sense, taken = problem.objective.sense, {x.name for x in problem.variables}
        f = MonotoneProgram(problem).objective()
        made = self.objectives(f.negated() if sense == "maximize" else f, sense)
        crisp = tuple(Objective(*made[name], fresh(name, taken)) for name in made)
        self.problem = replace(problem, objectives=crisp, fuzzy_numbers=(), _restrictions=())

    def aims(self, relaxed: Relaxation, budget: Budget) -> Aims:
        aims = self.scales(relaxed, budget)
        if not aims.goals and aims.payoffs[-1].found.status == "unbounded":
            objective = self.problem.objectives[aims.payoffs[-1].objective]
            raise MethodError(
                f"{self.name} scales each of its objectives between two extreme values, and "
                f"{objective.name} is unbounded on the feasible set; bound the variables"
            )
        return aims

    def solve(self) -> Solution:
        return self._as_stated(super().solve())

    def check(self, claim: Claim) -> Solution:
        return self._as_stated(super().check(claim))

    def _as_stated(self, solution: Solution) -> Solution:
        problem, modal, digits = self.stated, modal_program(self.stated), self.settings.digits
        solution = revalued(
            replace(solution, problem=problem),
            lambda x: modal.reported(value_at(modal.objective, modal, x, digits)),
        )
        if solution.x:
            point = dict(zip(problem.variables, solution.x.values(), strict=True))
            solution = amended(solution, fuzzy_objective=objective_at(problem, point))
        shown = self.problem.objectives * is_small(modal)
        return preceded(solution, partial(_steps, shown, self.meaning))


def _steps(objectives: tuple[Objective, ...], text: str) -> tuple[Step, ...]:
    lines = (Line(sp.Symbol(o.name), "=", o.expr, f"to be {o.sense}d") for o in objectives)
    return (Step("The crisp objectives", text, tuple(lines)),)
