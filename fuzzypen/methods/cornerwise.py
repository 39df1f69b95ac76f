"""The method `cornerwise`: fuzzy variables, and constraints that hold corner by corner.

Each variable is a triangle, or a trapezoid if the data have one, whose corners rise from 0 or more.
The two sides of an equality agree at every corner, and an inequality has a slack that is such a
number too. The rank of the objective is linear in its corners, so this is one linear program.

Source: Kumar, Kaur and Singh, "A new method for solving fully fuzzy linear programming problems".
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from itertools import count, pairwise

import sympy as sp

from fuzzypen.core.derivation import Group, Line, Step
from fuzzypen.core.sums import difference
from fuzzypen.core.symbols import fresh
from fuzzypen.engine import solve as engine
from fuzzypen.engine.explain import is_small, statement
from fuzzypen.engine.outcome import Candidate, Outcome
from fuzzypen.engine.program import Point, Program, Row
from fuzzypen.errors import OptionError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.rankings import checked_ranking, rank
from fuzzypen.methods.arguments import ALPHA
from fuzzypen.methods.method import Method
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared import corners
from fuzzypen.methods.shared.crisp import amended, by_variable, preceded, program_of, solution_of
from fuzzypen.methods.shared.fuzzy_results import corners_of
from fuzzypen.methods.shared.ranks import RANK
from fuzzypen.methods.solution import Alternative, Claim, Solution

_CORNERS = (
    "Each variable is a fuzzy number whose corners rise from 0 or more. Products go corner by "
    "corner, and a coefficient's negative corner takes the variable's opposite one."
)
_PROGRAM = (
    "From here on {} is the objective's rank ({}). An equality holds at each corner. An "
    "inequality's slack is the greater side less the lesser, corner by corner; those "
    "corners must rise from 0 or more."
)
_HALVED = "Every corner is whole, but the crisp point is the middle of the core, and isn't whole."


@register
class Cornerwise(Method):
    """`x` has each variable's corners, and `value` the objective's: three or four of them."""

    name, declared = "cornerwise", (RANK, ALPHA)
    judges_corners = takes_integers = True
    why_inapplicable = staticmethod(corners.why_inapplicable)

    def prepare(self) -> None:
        problem, self.by = self.problem, self.options.get(RANK, "yager")
        self.parameter = checked_ranking(self.by, self.options.get(ALPHA))
        peaked = all(n.corners[1] == n.corners[2] for n in problem.fuzzy_numbers)
        self.kind = "triangular" if peaked else "trapezoidal"
        self.kept = [0, 1, 3] if peaked else [0, 1, 2, 3]
        if callable(self.by) or (self.by == "centroid" and not peaked):
            raise OptionError(
                "cornerwise needs a rank that is linear in the corners; name one such as yager"
            )
        taken = {v.name for v in problem.variables}
        self.x = {v: corners.symbols(v.name, taken, len(self.kept)) for v in problem.variables}
        self.four = {v: (*x[:2], *x[-2:]) for v, x in self.x.items()}
        self.value = self._corners(problem.objective.expr)

    def _corners(self, expr: sp.Expr) -> Point:
        four = corners.of_linear(expr, self.four)
        return tuple(four[k] for k in self.kept)

    @cached_property
    def program(self) -> Program:
        """The linear program in the corners. Those of an integer variable are whole."""
        # A linear rank is known by its values at (1, 1, 1), (0, 1, 1) and (0, 0, 1).
        size, stated = len(self.kept), program_of(self.problem, {})
        units = ((sp.S.Zero,) * k + (sp.S.One,) * (size - k) for k in range(size))
        ranks = [*(rank(FuzzyNumber(self.kind, u), self.by, self.parameter) for u in units), 0]
        ranked = sp.Add(
            *((a - b) * z for (a, b), z in zip(pairwise(ranks), self.value, strict=True))
        )
        return replace(
            stated,
            variables=tuple(corner for x in self.x.values() for corner in x),
            objective=stated.reported(ranked),
            rows=tuple(self._rows()),
            label="the objective's rank",
            name="R",
            integers=frozenset(corner for v in stated.integers for corner in self.x[v]),
            restrictions=(),
        )

    def _rows(self) -> Iterator[Row]:
        taken = {c.name for c in self.problem.constraints}
        for c in (c for c in self.problem.constraints if not corners.is_sign(c)):
            less, more = map(self._corners, (c.left, c.right)[:: -1 if c.relation == ">=" else 1])
            gaps = [difference(a, b, {}) for a, b in zip(less, more, strict=True)]
            if c.relation != "=":
                gaps[1:] = (difference(b, a, {}) for a, b in pairwise(gaps))
            for k, gap in enumerate(gaps, 1):
                taken.add(name := fresh(f"{c.name}_{k}", taken))
                yield Row(name, gap, equality=c.relation == "=")
        numbers = count(1)
        for x in self.x.values():
            yield Row(f"{x[0]} >= 0", -x[0], bound=True)
            for a, b in pairwise(x):
                yield Row(f"{a} <= {b}", a - b, symbol=f"h{next(numbers)}")

    def solve(self) -> Solution:
        start = {corner: at for v, at in self.settings.start.items() for corner in self.x[v]}
        outcome = engine.solve(self.program, replace(self.settings, start=start), self.budget)
        return self._read_back(outcome, solution_of(self.problem, outcome))

    def check(self, claim: Claim) -> Solution:
        point: list[sp.Expr] = []
        for v, value in claim.items():
            plain = not isinstance(value, FuzzyNumber) or (value.has_corners and value.is_bounded)
            four = corners_of(value) if plain else ()
            if not four or (len(self.kept) == 3 and four[1] != four[2]):
                raise OptionError(
                    f"at: like the data, {v} is {self.kind}; write its {len(self.kept)} corners"
                )
            point += (four[k] for k in self.kept)
        verdict = engine.check(self.program, tuple(point), self.settings, self.budget)
        outcome = Outcome(self.program, self.settings.penalty, verdict)
        return self._read_back(
            outcome, solution_of(self.problem, outcome, _explain=None, _tabulate=None)
        )

    def _numbers(self, point: Point) -> tuple[dict[sp.Symbol, FuzzyNumber], FuzzyNumber]:
        at = dict(zip(self.program.variables, point, strict=True))
        x = {v: FuzzyNumber(self.kind, tuple(at[s] for s in own)) for v, own in self.x.items()}
        return x, FuzzyNumber(self.kind, tuple(sp.expand(z.xreplace(at)) for z in self.value))

    def _alternative(self, other: Candidate | None) -> Alternative | None:
        if other is None:
            return None
        x, value = self._numbers(other.x)
        return Alternative(by_variable(self.problem, x), value.location)

    def _read_back(self, outcome: Outcome, solution: Solution) -> Solution:
        problem, found = self.problem, outcome.optimum
        solution = amended(
            preceded(solution, partial(_steps, self.program, self.x, self.value, self.by)),
            better=self._alternative(found.better),
            rounds=self._alternative(found.rounds),
            details={"rank": self.by, "ranked": solution.objective},
        )
        if found.x is None or found.status == "unbounded":
            return solution
        x, value = self._numbers(found.x)
        halved = not all(x[v].location.is_Integer for v in problem.integers)
        return amended(
            solution,
            *[_HALVED] * (halved and not self.program.fractions(found.x)),
            x=by_variable(problem, {v: number.location for v, number in x.items()}),
            objective=value.location,
            fuzzy_x=by_variable(problem, x),
            fuzzy_objective=value,
        )


def _steps(program: Program, x: dict[sp.Symbol, Point], value: Point, by: str) -> tuple[Step, ...]:
    lines = [Line(v, "=", Group(*own)) for v, own in x.items()]
    lines.append(Line("objective", "=", Group(*value)))
    first = Step("The corners", _CORNERS, tuple(lines) * is_small(program))
    return first, statement(program, "The crisp program", _PROGRAM.format(program.symbol, by))
