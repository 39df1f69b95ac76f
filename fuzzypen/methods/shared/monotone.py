"""Whether each fuzzy number raises or lowers the objective and each row, as far as that is proved.

A function that is monotone in each number has the ends of its cut where each number is at one end
of its own. The signs of the slopes are proved by range analysis, on a box that holds every point
that is feasible for some values of the numbers. A number that only multiplies a crisp factor s of
unknown sign takes its end by that sign, which is written with |s|. That need not be convex, so
it isn't done with integer variables.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import sympy as sp

from fuzzypen.core.sums import difference
from fuzzypen.core.symbols import fresh
from fuzzypen.engine.parametric import tightened_bounds
from fuzzypen.engine.program import Row
from fuzzypen.errors import MethodError
from fuzzypen.expressions.nonsmooth import Abs
from fuzzypen.expressions.ranges import Box, is_continuous, range_of, sign_over
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.shared.applicability import unvalued
from fuzzypen.methods.shared.crisp import program_of
from fuzzypen.model.assembly import box_of
from fuzzypen.model.problem import Constraint, Problem
from fuzzypen.numerics.wording import formula_text

Choice = Callable[[FuzzyNumber, int], sp.Expr]
"""A value for a number, given 1 if the function rises with it and −1 if it falls."""


@dataclass(frozen=True)
class Monotone:
    """A function, and for each of its fuzzy numbers 1 if it rises with it, or −1 if it falls.

    A number has 0 if that goes by the sign of its crisp factor.
    """

    expr: sp.Expr
    directions: Mapping[FuzzyNumber, int]

    def at(self, choice: Choice) -> sp.Expr:
        """The function with the chosen value for each number."""
        values = {number: choice(number, way) for number, way in self.directions.items() if way}
        kinks = []
        for number in (number for number in self.directions if number not in values):
            rising, falling = choice(number, 1), choice(number, -1)
            values[number] = (rising + falling) / 2
            factor = self.expr.diff(number)
            size = Abs(-factor if factor.could_extract_minus_sign() else factor)
            kinks.append((falling - rising) / 2 * size)
        return difference(self.expr, sp.Add(*kinks), values) if values else self.expr

    def negated(self) -> "Monotone":
        """Minus the function."""
        return Monotone(-self.expr, {number: -way for number, way in self.directions.items()})


@dataclass(frozen=True)
class Side:
    """The row g ≤ 0 of a constraint. An equality with fuzzy numbers has two, for h and −h."""

    constraint: Constraint
    row: Row
    g: Monotone


class MonotoneProgram:
    """A problem's functions. Asking for one that isn't proved monotone raises `MethodError`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.fuzzy = problem, program_of(problem, {})
        self._supports = {
            n: (range_of(n.support[0], {})[0], range_of(n.support[1], {})[1])
            for n in problem.fuzzy_numbers
        }
        self._box: Box = {**self._supports, **box_of(problem.constraints)}
        self._is_tight = False
        if any(condition.expr.has(FuzzyNumber) for condition in self.fuzzy.lost_domain):
            raise MethodError("a fuzzy number moves the domain of a function that cancels out")

    def objective(self) -> Monotone:
        """The objective, as a minimisation."""
        return self._monotone("the objective", self.fuzzy.objective)

    def sides(self) -> Iterator[Side]:
        """The rows, in their order."""
        taken = {row.name for row in self.fuzzy.rows}
        for constraint, row in zip(self.problem.constraints, self.fuzzy.rows, strict=True):
            g = self._monotone(f"the constraint {row.name}", row.expr)
            if not (row.equality and g.directions):
                yield Side(constraint, row, g)
                continue
            for word, half in (("above", g), ("below", g.negated())):
                yield Side(constraint, Row(fresh(f"{row.name}_{word}", taken), half.expr), half)

    def _monotone(self, name: str, expr: sp.Expr) -> Monotone:
        slopes: dict[FuzzyNumber, list[sp.Expr]] = {}
        bent: dict[FuzzyNumber, list[sp.Expr]] = {}
        for term in sp.Add.make_args(expr):
            for number in sorted(term.free_symbols & self._supports.keys(), key=sp.Dummy.sort_key):
                rest = [part for part in sp.Mul.make_args(term) if part != number]
                if any(number in part.free_symbols for part in rest):
                    bent.setdefault(number, []).append(term)
                    rest = [term.diff(number)]
                slopes.setdefault(number, []).append(sp.Mul(*rest))
        ways = {n: self._direction(name, n, sp.Add(*slopes[n]), bent.get(n, [])) for n in slopes}
        return Monotone(expr, ways)

    def _direction(
        self, name: str, number: FuzzyNumber, slope: sp.Expr, bent: list[sp.Expr]
    ) -> int:
        continuous = all(is_continuous(term, self._box, number) for term in bent)
        if way := continuous and sign_over(slope, self._box):
            return way
        if not self._is_tight:  # The plain bounds nearly always do, and cost far less.
            self._box, self._is_tight = tightened_bounds(self.fuzzy, self._box), True
            return self._direction(name, number, slope, bent)
        if not (bent or slope.has(FuzzyNumber) or self.problem.integers):
            return 0
        advice = "add bounds that keep its roots, logarithms and quotients defined"
        if continuous:
            advice = f"add bounds that fix the sign of {formula_text(slope):.60}"
        raise MethodError(f"{name} isn't proved to be monotone in {number}; {advice}")


def why_not_monotone(problem: Problem, *, objective: bool = True) -> str | None:
    """Why the constraints, or with `objective` any of the functions, aren't proved monotone."""
    if why := unvalued(problem):
        return why
    try:
        program = MonotoneProgram(problem)
        list(program.sides())
        if objective:
            program.objective()
    except MethodError as error:
        return str(error)
    return None
