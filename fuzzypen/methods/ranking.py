"""The method `ranking`: put ranks for what is fuzzy, and solve the crisp program.

It ranks each number where it stands, or the whole objective and each whole side of a constraint.
The verdict is on the ranked program alone. The rankings are in `fuzzy/rankings.py`.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import Line, Step
from fuzzypen.engine.explain import is_small, statement
from fuzzypen.engine.program import Point, Program
from fuzzypen.errors import OptionError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.arguments import ALPHA
from fuzzypen.methods.method import SingleProgramMethod
from fuzzypen.methods.options import Option
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared import applicability
from fuzzypen.methods.shared.algorithms import ALGORITHM
from fuzzypen.methods.shared.crisp import amended, preceded, program_of
from fuzzypen.methods.shared.fuzzy_results import enclosing, objective_at
from fuzzypen.methods.shared.ranks import RANK, Ranks
from fuzzypen.methods.shared.whole_ranks import OBJECTIVE, WholeRanks
from fuzzypen.methods.solution import Case, Solution
from fuzzypen.model.assembly import symbols_in
from fuzzypen.numerics.assumptions import Assumptions


def _subject(name: str, given: Any) -> str:
    if not isinstance(given, str) or given not in ("numbers", "whole"):
        raise OptionError(f"rank-of takes numbers or whole, not {given!r:.40}")
    return given


RANK_OF = Option("rank_of", "WHAT", "numbers (the default), or the whole of each side", _subject)


@register
class Ranking(SingleProgramMethod):
    """`details` has the ranking's name, and each number's rank unless whole sides are ranked."""

    name, declared = "ranking", (RANK, RANK_OF, ALPHA, ALGORITHM)
    takes_integers = True
    why_inapplicable = staticmethod(applicability.hard_and_two_sided)

    def prepare(self) -> None:
        problem, whole = self.problem, self.options.get(RANK_OF) == "whole"
        by, numbers = self.options.get(RANK, "graded-mean"), () if whole else problem.fuzzy_numbers
        self.ranks = ranks = Ranks(numbers, by, self.options.get(ALPHA))
        self.whole = WholeRanks(problem, ranks.by, ranks.parameter, self.budget) if whole else None

    @cached_property
    def program(self) -> Program:
        return self.whole.program() if self.whole else program_of(self.problem, self.ranks.values)

    def in_letters(self) -> Solution:
        from fuzzypen.methods.shared import letters

        problem = self.problem
        solution = letters.cases_in(problem, self.program, self.settings, self.budget)

        def fuzzy(case: Case, known: Assumptions) -> Case:
            if not (corners := self.whole and self.whole.corners.get(OBJECTIVE)):
                return letters.with_objective_range(problem, case, known)
            values = [letters.at_point(problem, case, corner) for corner in corners]
            return replace(case, fuzzy_objective=letters.with_corners(problem, values, known))

        return self.read_back(letters.each_case(solution, self.budget, fuzzy))

    def read_back(self, solution: Solution) -> Solution:
        problem, ranks = self.problem, self.ranks
        details = {"rank": ranks.by, "rank_of": "whole"} if self.whole else ranks.details
        solution = amended(solution, details=details)
        if not problem.fuzzy_numbers:
            return solution
        note, corners = ranks.note, self.whole.corners if self.whole else {}
        if self.whole:
            note = (
                "The verdict is on the program with the rank of the whole objective, and of each "
                f"whole side of a constraint ({ranks.by})."
            )
        solution = preceded(amended(solution, note), partial(_steps, self.program, ranks, corners))
        if not solution.x or FuzzyNumber not in map(type, symbols_in([problem.objective._side])):
            return solution
        point = dict(zip(problem.variables, solution.x.values(), strict=True))
        # The corners' formulas hold only where the constraints do.
        if OBJECTIVE in corners and solution.status in ("global", "local", "not-optimal"):
            value = enclosing([corner.xreplace(point) for corner in corners[OBJECTIVE]], problem)
        elif (found := objective_at(problem, point)) is None:
            return amended(solution, "The fuzzy objective's cuts at this point were not found.")
        else:
            value = found
        return amended(solution, fuzzy_objective=value)


def _steps(program: Program, ranks: Ranks, corners: Mapping[str, Point]) -> tuple[Step, ...]:
    last = statement(program, "The crisp program")
    if not corners:
        return *ranks.steps(), last
    text = (
        "The function principle gives the corners of the objective, and of each side of a fuzzy "
        f"constraint. Each of these is then replaced by {ranks.meaning}."
    )
    lines = (
        Line(sp.Symbol(letter), "=", corner, name * (letter == "a"))
        for name, four in corners.items()
        for letter, corner in zip("abcd", four, strict=True)
    )
    return Step("Corners and ranks", text, tuple(lines) * is_small(program)), last
