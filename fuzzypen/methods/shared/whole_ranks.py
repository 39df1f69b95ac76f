"""The rank of a whole expression, as a formula in its variables and letters.

Its corners come from Chen's function principle, and are then ranked, as in Hsieh, "Optimization of
fuzzy production inventory models". Which corner of a factor goes into a corner of a product depends
on signs. Each is proved from the crisp constraints and from `given`, so the formulas are right at
every feasible point; a sign that isn't proved is refused.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

import sympy as sp

from fuzzypen.core.sums import difference
from fuzzypen.engine.program import Point, Program
from fuzzypen.errors import MethodError, OptionError, ProblemError
from fuzzypen.expressions.domains import Restriction
from fuzzypen.expressions.ranges import sign_over
from fuzzypen.fuzzy.interval_arithmetic import CutArithmetic
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.rankings import rank
from fuzzypen.fuzzy.shapes import Ends
from fuzzypen.methods.shared.applicability import curvedness
from fuzzypen.methods.shared.crisp import program_of
from fuzzypen.model.assembly import box_of
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.assumptions import Assumptions
from fuzzypen.numerics.wording import formula_text
from fuzzypen.runtime.budget import Budget

OBJECTIVE = "the objective"


@dataclass(frozen=True)
class _Formulas(CutArithmetic):
    """Interval arithmetic in which any crisp formula is a point. `below` may be true of a tie."""

    def of(self, expr: sp.Expr) -> Ends:
        if not expr.has(FuzzyNumber):
            return expr, expr
        if expr.is_Mul and (crisp := [part for part in expr.args if not part.has(FuzzyNumber)]):
            factor, rest = sp.Mul(*crisp), sp.Mul(*(p for p in expr.args if p not in crisp))
            return self._product((factor, factor), self.of(rest))
        return super().of(expr)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Ends:
        low, high = self.of(base)
        ends, rises = (low**exponent, high**exponent), bool(exponent > 0)
        if (rises and exponent.is_odd) or (low != 0 and not self.below(low, sp.S.Zero)):
            return ends if rises else ends[::-1]
        if exponent.is_Integer and high != 0 and not self.below(sp.S.Zero, high):
            return ends[::-1] if rises or exponent.is_odd else ends
        return super()._power(base, exponent)


class WholeRanks:
    """`corners` has those of the objective and of each side of a fuzzy constraint, by name."""

    def __init__(
        self, problem: Problem, by: str, parameter: sp.Expr | None, budget: Budget
    ) -> None:
        if why := curvedness(problem):
            raise OptionError(f"with rank-of whole, {why}; leave rank-of out")
        self.problem, self.by, self.parameter, self.budget = problem, by, parameter, budget
        self.fuzzy, self.box = program_of(problem, {}), box_of(problem.constraints)
        self.corners: dict[str, Point] = {}
        numbers, below = problem.fuzzy_numbers, cache(self._below)
        self._supports = _Formulas({n: n.shape.support for n in numbers}, below)
        self._cores = _Formulas({n: n.shape.core for n in numbers}, below)

    def program(self) -> Program:
        """The rank of the objective, with the ranks of the two sides in each fuzzy constraint."""
        program, rows = self.fuzzy, []
        if (expr := self.problem.objective.expr).has(FuzzyNumber):
            ranked = self._ranked(OBJECTIVE, expr)
            program = replace(program, objective=program.reported(ranked))
        for c, row in zip(self.problem.constraints, program.rows, strict=True):
            if c.left.has(FuzzyNumber) or c.right.has(FuzzyNumber):
                sides = {"left": c.left, "right": c.right}
                ranks = [self._ranked(f"the {k} side of {c.name}", e) for k, e in sides.items()]
                less, more = ranks[::-1] if c.relation == ">=" else ranks
                row = replace(row, expr=difference(less, more, {}))
            rows.append(row)
        return replace(program, rows=tuple(rows), restrictions=tuple(self._restrictions()))

    def _ranked(self, name: str, expr: sp.Expr) -> sp.Expr:
        self.budget.check()
        try:
            (a, d), (b, c) = self._supports.of(expr), self._cores.of(expr)
        except (MethodError, ProblemError) as error:
            raise MethodError(f"the function principle can't be used on {name}: {error}") from None
        self.corners[name] = a, b, c, d
        kind = "triangular" if b == c else "interval" if (a, c) == (b, d) else "trapezoidal"
        points = {"triangular": (a, b, d), "interval": (a, d)}.get(kind, (a, b, c, d))
        weights = _weights(kind, len(points), self.by, self.parameter)
        terms: dict[sp.Expr, sp.Expr] = {}
        for weight, point in zip(weights, points, strict=True):
            for term in sp.Add.make_args(point):
                variables = term.free_symbols.difference(self.problem.letters)
                factor, rest = term.as_independent(*variables, as_Add=False)
                factor, rest = (factor, rest) if variables else (term, sp.S.One)
                terms[rest] = terms.get(rest, 0) + weight * factor
        return sp.Add(*(sp.factor_terms(sp.expand_mul(k)) * rest for rest, k in terms.items()))

    def _restrictions(self) -> Iterator[Restriction]:
        """A function of fuzzy numbers must be defined on their whole supports."""
        for base, exponent in self.fuzzy.restrictions:
            power = None if exponent is None or exponent.has(FuzzyNumber) else exponent
            if power is not None:
                self._supports.of(base**power)  # It refuses a pole between the ends.
            ends = dict.fromkeys(self._supports.of(base))
            yield from (r for end in ends if (r := Restriction(end, power)).is_binding)

    @cached_property
    def _known(self) -> Assumptions:
        pairs = zip(self.problem.constraints, self.fuzzy.rows, strict=True)
        rows = (r for c, r in pairs if not sp.Tuple(c.left, c.right).has(FuzzyNumber))
        facts = [(row.expr, "==" if row.equality else "<=") for row in rows]
        facts += [c for c in self.fuzzy.domain if not c.expr.has(FuzzyNumber)]
        given = Assumptions(self.problem.given, self.budget)
        return given.where(*(sp.Rel(expr, 0, relation) for expr, relation in facts))

    def _sign(self, expr: sp.Expr) -> int:
        """1 if it is proved never to be negative, −1 if never positive, and else 0."""
        if found := sign_over(expr, self.box):
            return found
        signs = self._known.signs(expr)
        return 1 if -1 not in signs else -1 if 1 not in signs else 0

    def _below(self, left: sp.Expr, right: sp.Expr) -> bool:
        if found := self._sign(gap := left - right):
            return found < 0
        parts = (part.base if part.is_Pow else part for part in sp.Mul.make_args(gap))
        part = next((part for part in parts if not self._sign(part)), gap)
        text = f"{formula_text(-part if part.could_extract_minus_sign() else part):.80}"
        place = "given" if part.free_symbols <= {*self.problem.letters} else "the constraints"
        raise MethodError(f"it needs the sign of {text}; add {text} >= 0 (or <= 0) to {place}")


@cache
def _weights(kind: str, size: int, by: str, parameter: sp.Expr | None) -> Point:
    """The weight of each point in the rank of a number of this kind."""
    points = sp.symbols(f"p:{size}")
    if by != "function":
        formula = rank(FuzzyNumber(kind, points), by, parameter)
        weights = tuple(formula.diff(p) for p in points)
        if all(weight.is_number for weight in weights):
            return weights
    raise OptionError(
        "rank-of whole needs a rank that is linear in the corners, which a function or a "
        "trapezoid's centroid is not; name one such as graded-mean"
    )
