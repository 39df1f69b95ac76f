"""What a method is: a reduction of a fuzzy problem to crisp programs, and the way back."""

from abc import ABC, abstractmethod
from typing import ClassVar

import sympy as sp

from fuzzypen.engine.program import Program
from fuzzypen.methods.options import Option, Options
from fuzzypen.methods.shared import algorithms, applicability
from fuzzypen.methods.shared.crisp import checked
from fuzzypen.methods.solution import Claim, Solution
from fuzzypen.model.letters import require_values
from fuzzypen.model.problem import Problem
from fuzzypen.runtime.budget import Budget

ObjectiveRange = tuple[sp.Expr | None, sp.Expr | None]


class Method(ABC):
    """A method at work on one problem. `registry.register` makes a subclass known by its `name`.

    `declared` are its own options. The other attributes tell `compare` and `audit` how to take its
    results: `is_slow` if it solves many programs, `has_true_range` if its cuts are the exact range
    of the optimal value, `sorts_corners` if it puts in order corners that a paper prints unsorted,
    and `range_caption` says what its `objective_range` is, if not a cut. One that
    `judges_corners` checks more of a fuzzy claim than its modal values, and only one that
    `takes_chances` is given a problem with Pos, Nec or Cr.
    Integer variables are refused unless it `takes_integers`, and keeps them in each program.
    """

    name: ClassVar[str]
    declared: ClassVar[tuple[Option, ...]] = ()
    is_slow = has_true_range = sorts_corners = judges_corners = False
    takes_integers = takes_chances = False
    range_caption = ""

    def __init__(self, problem: Problem, options: Options, budget: Budget) -> None:
        self.problem, self.options, self.budget = problem, options, budget
        self.settings = options.settings
        self.prepare()

    def prepare(self) -> None:  # noqa: B027
        """Check the method's own options, and build what `solve` and `check` share."""

    def checked(self, program: Program, claim: Claim) -> Solution:
        """The verdict on a claim as an optimum of this crisp program."""
        return checked(self.problem, program, claim, self.settings, self.budget)

    @staticmethod
    def why_inapplicable(problem: Problem) -> str | None:
        """None, or a clause that follows "doesn't fit this problem: ". It must be cheap."""
        return applicability.hard_with_corners(problem)

    @abstractmethod
    def solve(self) -> Solution:
        """The optimum and its verdict. The registry fills in `Solution.method`."""

    @abstractmethod
    def check(self, claim: Claim) -> Solution:
        """The verdict on a claimed optimum."""

    def in_letters(self) -> Solution:
        """The `cases` of a problem with letters. The registry fills in the rest from them."""
        require_values(self.problem, f"the method {self.name}")
        raise NotImplementedError

    @staticmethod
    def objective_range(solution: Solution, level: sp.Expr) -> ObjectiveRange:
        """The least and the greatest value that a solution of this method gives the objective."""
        if solution.cuts:
            return solution.cuts[0].lower, solution.cuts[0].upper
        fuzzy = solution.fuzzy_objective
        return (None, None) if fuzzy is None else fuzzy.cut(level)


class SingleProgramMethod(Method):
    """A method that comes down to one crisp program, which `solve` and `check` share."""

    @property
    @abstractmethod
    def program(self) -> Program:
        """The crisp program, in the problem's variables."""

    def read_back(self, solution: Solution) -> Solution:
        """The crisp program's solution, with the method's own results, notes and steps added."""
        return solution

    def solve(self) -> Solution:
        name = algorithms.chosen(self.options, self.name)
        found = algorithms.solved(self.problem, self.program, name, self.options, self.budget)
        return self.read_back(found)

    def check(self, claim: Claim) -> Solution:
        return self.read_back(self.checked(self.program, claim))
