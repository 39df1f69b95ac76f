"""The integral over α of Akrami and Hosseini's penalty function, as a crisp program.

The two ends of a constraint are written as Σ qᵢ(α)·rᵢ(x) with orthogonal qᵢ, so that the integral
of their squares is exactly Σ wᵢ·rᵢ(x)², and the engine can take the rᵢ as weighted rows. That
serves an equality, and an inequality whose sign is the same at every α. Any other inequality gets a
row for each level at which it can bind, and one for the limit α → 0 if an end is unbounded there.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from fuzzypen.engine.iterative import IntegralPenalty, SemiInfiniteRow
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.program import Program, Row
from fuzzypen.errors import MethodError, ProblemError
from fuzzypen.fuzzy.integrals import integral, rounded
from fuzzypen.fuzzy.levels import signs
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.shapes import Ends
from fuzzypen.methods.hukuhara.ends import SIDES, BothEnds
from fuzzypen.methods.hukuhara.orthogonal import are_independent, basis_parts, orthogonal
from fuzzypen.model.problem import Constraint, Problem
from fuzzypen.numerics.wording import number_text

_TWO = sp.S(2)


def is_polynomial(expr: sp.Expr) -> bool:
    """Whether the fuzzy numbers are only added, multiplied and raised to whole powers."""
    if expr.is_Atom or not expr.has(FuzzyNumber):
        return True
    if expr.is_Pow:
        return bool(expr.exp.is_Integer and expr.exp > 0) and is_polynomial(expr.base)
    return (expr.is_Add or expr.is_Mul) and all(map(is_polynomial, expr.args))


@dataclass(frozen=True)
class Condition:
    """A constraint at every level. `ends` are the two ends of its excess.

    With `factors`, the ends are Σ factors[i]·rows[i], and the rows' penalty is the exact integral.
    Without, an inequality's rows are its ends at some levels. Where the rows force an unbounded
    term to vanish, `remainder` has the ends without it.
    """

    name: str
    equality: bool
    ends: BothEnds
    rows: tuple[Row, ...]
    factors: tuple[Ends, ...] | None = None
    remainder: BothEnds | None = None

    @property
    def tested(self) -> BothEnds:
        """The ends, as they are at any point that meets the rows."""
        return self.remainder or self.ends

    @cached_property
    def curved(self) -> bool:
        """Whether it could fail at a level between those of its rows."""
        settled = self.equality or self.factors is not None
        return not (settled or all(segment.is_linear for segment in self.tested.segments))

    @property
    def is_traceable(self) -> bool:
        """Whether its penalty can be integrated for numerical work."""
        segments = self.ends.segments
        return self.factors is not None or all(s.stop.is_Rational and s.powers for s in segments)

    def with_level(self, side: int, level: sp.Expr) -> Condition:
        """The condition with a row for one end at one more level, unless that row adds nothing."""
        expr = self.tested.at(side, level)
        shared = level == 1 and expr == self.tested.at(1 - side, level)
        words = str(level) if level.is_Rational else number_text(level)
        return self._with_row(f"{'' if shared else SIDES[side] + ', '}α = {words}", expr)

    def with_limits(self) -> Condition:
        """The condition with the rows that keep its unbounded ends from rising as α → 0."""
        lower, upper = (self.tested.side(side)[0].growth for side in (0, 1))
        if lower is None or upper is None or sp.expand(lower + upper) != 0:
            return self._with_row("lower, α → 0", lower)._with_row("upper, α → 0", upper)
        row = Row(f"{self.name} (α → 0{'+' * len(self.rows)})", upper, True, weight=_TWO)
        narrowed = replace(self, rows=(*self.rows, row), remainder=self.tested.without(upper))
        return narrowed if upper.is_number else narrowed.with_limits()

    def _with_row(self, where: str, expr: sp.Expr | None) -> Condition:
        if expr is None or (expr.is_number and expr.is_nonpositive):
            return self
        if any(row.expr == expr for row in self.rows):
            return self
        return replace(self, rows=(*self.rows, Row(f"{self.name} ({where})", expr, weight=_TWO)))

    def semi_infinite_rows(self) -> list[SemiInfiniteRow]:
        """The terms of the integrated penalty, if it `is_traceable`."""
        if self.factors is not None:
            return [SemiInfiniteRow((row.expr,), self.equality, row.weight) for row in self.rows]
        return [
            SemiInfiniteRow(tuple(s.powers or ()), self.equality, s.stop - s.start)
            for s in self.ends.segments
        ]


@dataclass(frozen=True)
class IntegratedProgram:
    """The problem integrated over α. `objective` has its two ends, in the user's own sense."""

    problem: Problem
    objective: BothEnds
    conditions: tuple[Condition, ...]

    @cached_property
    def integrated(self) -> sp.Expr:
        """F, the integral of the sum of the objective's ends. An estimate in it is `rounded`."""
        return rounded(self._integral)

    @cached_property
    def _integral(self) -> sp.Expr:
        stretches = self.objective.stretches
        return sp.Add(*(integral(s.lower + s.upper, s.start, s.stop) for s in stretches))

    @property
    def is_estimated(self) -> bool:
        """Whether a coefficient of F has no closed form, and comes from quadrature."""
        return bool(self._integral.has(sp.Float))

    @cached_property
    def program(self) -> Program:
        """The crisp program: optimise F subject to the rows of every condition."""
        maximised = self.problem.objective.sense == "maximize"
        rows = tuple(row for condition in self.conditions for row in condition.rows)
        objective = -self.integrated if maximised else self.integrated
        variables, kept = self.problem.variables, self.problem._restrictions
        whole = frozenset(self.problem.integers)
        return Program(variables, objective, rows, maximised, "F =", whole, kept, "F")

    @property
    def modal(self) -> sp.Expr:
        """The objective at the middle of its core."""
        return sp.Add(*(self.objective.at(side, sp.S.One) for side in (0, 1))) / 2

    @property
    def is_exact(self) -> bool:
        """Whether the program's own penalised function is the integral of Q."""
        return all(condition.factors is not None for condition in self.conditions)

    @property
    def untraceable(self) -> list[str]:
        """The constraints whose penalty can't be integrated, so that x(μ) can't be followed."""
        return [condition.name for condition in self.conditions if not condition.is_traceable]

    def penalised(self, penalty: Penalty) -> IntegralPenalty:
        """Q, the penalised function integrated over α, for numerical work."""
        rows = [row for condition in self.conditions for row in condition.semi_infinite_rows()]
        return IntegralPenalty(self.program, penalty, rows)


def integrated_program(problem: Problem, forced: bool = False) -> IntegratedProgram:
    """Integrate the problem exactly. With `forced`, all but the bounds become equalities."""
    conditions = tuple(_condition(c, forced and not c.is_bound) for c in problem.constraints)
    return IntegratedProgram(problem, BothEnds.of(problem.objective.expr), conditions)


def _condition(constraint: Constraint, forced: bool) -> Condition:
    name, both = constraint.name, BothEnds.of(constraint.excess)
    equality = forced or constraint.relation == "="
    if both.is_crisp:
        row = Row(name, both.segments[0].expr, equality, constraint.is_bound, _TWO)
        return Condition(name, equality, both, (row,), ((sp.S.One, sp.S.One),))
    parts = basis_parts(both)
    labels = [f"{name} (part {i + 1})" if parts[1:] else name for i in range(len(parts))]
    whole = equality or (len(parts) == 1 and _keeps_its_sign(parts[0].factor))
    if whole and (weighted := orthogonal(parts)) is not None:
        pairs = zip(labels, weighted, strict=True)
        rows = tuple(Row(label, part.row, equality, weight=w) for label, (part, w) in pairs)
        return Condition(name, equality, both, rows, tuple(p.factor.formulas for p, _ in weighted))
    if equality:
        if not are_independent(parts):
            raise MethodError(
                f"the formulas in the cuts of {name} may depend on one another, so it can't be "
                "split into equalities; write each of them in one way"
            )
        rows = tuple(Row(a, part.row, True) for a, part in zip(labels, parts, strict=True))
        return Condition(name, True, both, rows)
    condition = Condition(name, False, both, ()).with_limits()
    levels = [sp.S.Zero, *(segment.stop for segment in both.side(0))]
    for side in (0, 1):
        for level in levels[:: -1 if side else 1]:
            condition = condition.with_level(side, level)
    return condition


def _keeps_its_sign(factor: BothEnds) -> bool:
    try:
        return not {-1, 1} <= {v for s in factor.segments for v in signs(s.expr, s.start, s.stop)}
    except ProblemError:
        return False
