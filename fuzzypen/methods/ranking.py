"""The method `ranking`: put its rank for each fuzzy coefficient, and solve the crisp program.

The verdict is on the ranked program alone. The rankings are in `fuzzy/rankings.py`.
"""

from collections.abc import Mapping
from functools import cached_property, partial

import sympy as sp

from fuzzypen.core.derivation import Column, Step, Table
from fuzzypen.engine.explain import is_small, statement
from fuzzypen.engine.program import Program
from fuzzypen.fuzzy.integrals import DIGITS, rounded
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.rankings import checked_ranking, rank
from fuzzypen.methods.arguments import ALPHA
from fuzzypen.methods.method import SingleProgramMethod
from fuzzypen.methods.options import Option
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared import applicability
from fuzzypen.methods.shared.algorithms import ALGORITHM
from fuzzypen.methods.shared.crisp import amended, preceded, program_of
from fuzzypen.methods.shared.fuzzy_results import objective_at
from fuzzypen.methods.solution import Solution

_CORNERS = ". Here (a, b, c, d) are its corners, and a triangle has b = c"
_MEANINGS = {
    "graded-mean": "its graded mean, (a + 2b + 2c + d)/6" + _CORNERS,
    "median": "its value by the median rule, (a + b + c + d)/4" + _CORNERS,
    "centroid": "the centroid of the area under its membership function",
    "yager": "Yager's index, the mean midpoint of its cuts, (a + b + c + d)/4" + _CORNERS,
    "adamo": "Adamo's index, the upper end of its cut at the level {}",
    "average": "the average index (1 − t)(a + b)/2 + t(c + d)/2 with the optimism t = {}"
    + _CORNERS,
    "vanaja": "(left spread + 4·location + right spread)/6 at β = {}",
    "function": "the value that the given function has for it",
}
_BY_CUTS = {
    "graded-mean": "its graded mean, the mean midpoint of its cuts with the weight α",
    "median": "its value by the median rule, the mean midpoint of its cuts",
    "yager": "Yager's index, the mean midpoint of its cuts",
    "average": "the average index, the mean of (1 − t)·lower end + t·upper end with t = {}",
}

Ranks = Mapping[FuzzyNumber, sp.Expr]


RANK = Option("rank", "R", "graded-mean, median, centroid, yager, adamo, average or vanaja")


@register
class Ranking(SingleProgramMethod):
    """`details` has the ranking's name and each number's rank."""

    name, declared = "ranking", (RANK, ALPHA, ALGORITHM)
    takes_integers = True
    why_inapplicable = staticmethod(applicability.hard_and_two_sided)

    def prepare(self) -> None:
        by = self.options.get(RANK, "graded-mean")
        self.by = by if isinstance(by, str) else "function"
        self.parameter = checked_ranking(by, self.options.get(ALPHA))
        self.ranks = {n: rank(n, by, self.parameter) for n in self.problem.fuzzy_numbers}

    @cached_property
    def program(self) -> Program:
        return program_of(self.problem, {n: rounded(r) for n, r in self.ranks.items()})

    def in_letters(self) -> Solution:
        from fuzzypen.methods.shared import letters

        solution = letters.cases_in(self.problem, self.program, self.settings, self.budget)
        fuzzy = partial(letters.with_objective_range, self.problem)
        return self.read_back(letters.each_case(solution, self.budget, fuzzy))

    def read_back(self, solution: Solution) -> Solution:
        problem, ranks = self.problem, self.ranks
        curved = not all(number.has_corners for number in ranks)
        meaning = (_MEANINGS | _BY_CUTS if curved else _MEANINGS)[self.by]
        details = {"rank": self.by, "ranks": [{"number": n, "rank": r} for n, r in ranks.items()]}
        solution = amended(solution, details=details)
        if not ranks:
            return solution
        note = f"The verdict is on the program with each number's rank ({self.by})."
        if any(r.has(sp.Float) for r in ranks.values()):
            note += f" A rank with no formula is an estimate by quadrature, to {DIGITS} digits."
        own = partial(_steps, self.program, meaning.format(self.parameter), ranks)
        solution = preceded(amended(solution, note), own)
        if not solution.x or not problem.objective.expr.has(FuzzyNumber):
            return solution
        point = dict(zip(problem.variables, solution.x.values(), strict=True))
        if (value := objective_at(problem, point)) is None:
            return amended(solution, "The fuzzy objective's cuts at this point were not found.")
        return amended(solution, fuzzy_objective=value)


def _steps(program: Program, meaning: str, ranks: Ranks) -> tuple[Step, ...]:
    text = f"Each fuzzy number is replaced by {meaning}."
    rows = {n.shape: (FuzzyNumber.of(n.shape), r) for n, r in ranks.items()}
    table = Table("Ranks", (Column("number", "number"), Column("rank", "rank")), (*rows.values(),))
    tables = (table,) if is_small(program) else ()
    return Step("Ranks", text, tables=tables), statement(program, "The crisp program")
