"""The integral over α of Akrami and Hosseini's penalty function, as a crisp program.

Each end of a cut is a polynomial in α. The two ends of a constraint are written as Σ qᵢ(α)·rᵢ(x)
with orthogonal qᵢ, so that the integral of their squares is exactly Σ wᵢ·rᵢ(x)², and the engine can
take the rᵢ as weighted rows. That serves every equality, and an inequality whose sign is the same
at every α. Any other inequality gets a row for each level at which it can bind.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from flint import fmpq, fmpq_poly

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.iterative import IntegralPenalty, SemiInfiniteRow
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.program import Program, Row
from fuzzypen.fuzzy.cut_arithmetic import signs
from fuzzypen.fuzzy.interval_arithmetic import Ends
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.problem import Constraint, Problem
from fuzzypen.numerics.reals import from_fmpq, polynomial_expr, to_fmpq

SIDES = ("lower", "upper")

_Pair = tuple[fmpq_poly, fmpq_poly]
"""The two ends of a factor, as polynomials in α."""

_TWO = sp.S(2)
_CORNERS = ((0, 0), (0, 1), (1, 1), (1, 0))


def ends(expr: sp.Expr) -> Ends:
    """The expression with every fuzzy number at the lower end of its cut, and at the upper."""
    cuts = {number: number.cut() for number in expr.atoms(FuzzyNumber)}
    lower, upper = (expr.xreplace({n: cut[side] for n, cut in cuts.items()}) for side in (0, 1))
    return lower, upper


def at_corners(both: Ends) -> list[sp.Expr]:
    """The ends at α = 0 and α = 1, in the order of a trapezoid's corners."""
    return [both[side].xreplace({alpha: sp.S(level)}) for side, level in _CORNERS]


def is_polynomial(expr: sp.Expr) -> bool:
    """Whether the fuzzy numbers are only added, multiplied and raised to whole powers."""
    if expr.is_Atom or not expr.has(FuzzyNumber):
        return True
    if expr.is_Pow:
        return bool(expr.exp.is_Integer and expr.exp > 0) and is_polynomial(expr.base)
    return (expr.is_Add or expr.is_Mul) and all(map(is_polynomial, expr.args))


def by_powers(expr: sp.Expr) -> list[sp.Expr]:
    """The coefficients of a polynomial in α, lowest first. What has no α in it is not expanded."""
    if not expr.has(alpha):
        return [expr]
    if expr == alpha:
        return [sp.S.Zero, sp.S.One]
    if expr.is_Mul and len(moving := [arg for arg in expr.args if arg.has(alpha)]) == 1:
        rest = [arg for arg in expr.args if arg is not moving[0]]
        return [sp.Mul(c, *rest) for c in by_powers(moving[0])]
    parts = [by_powers(expr.base)] * int(expr.exp) if expr.is_Pow else [*map(by_powers, expr.args)]
    if expr.is_Add:
        return [sp.Add(*(p[k] for p in parts if k < len(p))) for k in range(max(map(len, parts)))]
    product = [sp.S.One]
    for part in parts:
        product = [
            sp.Add(*(c * part[k - i] for i, c in enumerate(product) if 0 <= k - i < len(part)))
            for k in range(len(product) + len(part) - 1)
        ]
    return product


def _degree(expr: sp.Expr) -> int:
    """A bound on the degree in α."""
    if expr.is_Pow and (inner := _degree(expr.base)):
        return inner * int(expr.exp)
    parts = [*map(_degree, expr.args)]
    return sum(parts) if expr.is_Mul else max(parts, default=int(expr == alpha))


def integral(expr: sp.Expr) -> sp.Expr:
    """The integral of a polynomial in α from 0 to 1."""
    return sp.Add(*(c / (k + 1) for k, c in enumerate(by_powers(expr))))


@dataclass(frozen=True)
class Condition:
    """A constraint at every level. `ends` are the two ends of its excess.

    With `factors`, the ends are Σ factors[i]·rows[i], and the rows' penalty is the exact integral.
    Without, the rows are the ends at some levels.
    """

    name: str
    equality: bool
    ends: Ends
    rows: tuple[Row, ...]
    factors: tuple[Ends, ...] | None = None

    @cached_property
    def curved(self) -> bool:
        """Whether it could fail at a level between those of its rows."""
        return self.factors is None and any(_degree(end) > 1 for end in self.ends)

    def with_level(self, side: int, level: sp.Rational) -> Condition:
        """The condition with a row for one end at one more level, unless that row adds nothing."""
        expr = self.ends[side].xreplace({alpha: level})
        if any(row.expr == expr for row in self.rows) or (expr.is_number and expr.is_nonpositive):
            return self
        shared = level == 1 and expr == self.ends[1 - side].xreplace({alpha: level})
        name = f"{self.name} ({'' if shared else SIDES[side] + ', '}α = {level})"
        return replace(self, rows=(*self.rows, Row(name, expr, weight=_TWO)))

    def semi_infinite_rows(self) -> list[SemiInfiniteRow]:
        """The terms of the integrated penalty, for numerical work."""
        if self.factors is not None:
            return [SemiInfiniteRow((row.expr,), self.equality, row.weight) for row in self.rows]
        return [SemiInfiniteRow(tuple(by_powers(end))) for end in self.ends]


@dataclass(frozen=True)
class IntegratedProgram:
    """The problem integrated over α. `objective` has its two ends, in the user's own sense."""

    problem: Problem
    objective: Ends
    conditions: tuple[Condition, ...]

    @cached_property
    def integrated(self) -> sp.Expr:
        """F, the integral of the sum of the objective's ends."""
        return sp.Add(*map(integral, self.objective))

    @cached_property
    def program(self) -> Program:
        """The crisp program: optimise F subject to the rows of every condition."""
        maximised = self.problem.objective.sense == "maximize"
        rows = tuple(row for condition in self.conditions for row in condition.rows)
        objective = -self.integrated if maximised else self.integrated
        variables, kept = self.problem.variables, self.problem._restrictions
        return Program(variables, objective, rows, maximised, "F =", restrictions=kept)

    @property
    def modal(self) -> sp.Expr:
        """The objective at the middle of its core."""
        return sp.Add(*at_corners(self.objective)[1:3]) / 2

    @property
    def is_exact(self) -> bool:
        """Whether the program's own penalised function is the integral of Q."""
        return all(condition.factors is not None for condition in self.conditions)

    def penalised(self, penalty: Penalty) -> IntegralPenalty:
        """Q, the penalised function integrated over α, for numerical work."""
        rows = [row for condition in self.conditions for row in condition.semi_infinite_rows()]
        return IntegralPenalty(self.program, penalty, rows)


def integrated_program(problem: Problem, forced: bool = False) -> IntegratedProgram:
    """Integrate the problem exactly. With `forced`, all but the bounds become equalities."""
    conditions = tuple(_condition(c, forced and not c.is_bound) for c in problem.constraints)
    return IntegratedProgram(problem, ends(problem.objective.expr), conditions)


def _condition(constraint: Constraint, forced: bool) -> Condition:
    name, both = constraint.name, ends(constraint.excess)
    equality = forced or constraint.relation == "="
    if both[0] == both[1]:
        row = Row(name, both[0], equality, constraint.is_bound, _TWO)
        return Condition(name, equality, both, (row,), ((sp.S.One, sp.S.One),))
    parts = _orthogonal(both)
    if equality or (len(parts) == 1 and _keeps_its_sign(parts[0][0])):
        rows, factors = [], []
        for i, (factor, expr) in enumerate(parts, start=1):
            # Scaled so that a factor's ends have the mean 1, and the row is the mean of the ends.
            mean = _inner(factor, (fmpq_poly([1]), fmpq_poly([1]))) / 2 or fmpq(1)
            factor = (factor[0] / mean, factor[1] / mean)
            label = name if len(parts) == 1 else f"{name} (part {i})"
            weight = from_fmpq(_inner(factor, factor))
            rows.append(Row(label, from_fmpq(mean) * expr, equality, weight=weight))
            factors.append(_written(factor))
        return Condition(name, equality, both, tuple(rows), tuple(factors))
    condition = Condition(name, False, both, ())
    for side, level in _CORNERS:
        condition = condition.with_level(side, sp.S(level))
    return condition


def _keeps_its_sign(factor: _Pair) -> bool:
    return not {-1, 1} <= {s for end in _written(factor) for s in signs(end, sp.S.Zero, sp.S.One)}


def _written(factor: _Pair) -> Ends:
    return polynomial_expr(factor[0], alpha), polynomial_expr(factor[1], alpha)


def _inner(first: _Pair, second: _Pair) -> fmpq:
    return (first[0] * second[0] + first[1] * second[1]).integral()(1)


def _orthogonal(both: Ends) -> list[tuple[_Pair, sp.Expr]]:
    """Gram–Schmidt on the coefficients of the terms in x: pairs of a factor and its row."""
    columns: dict[sp.Expr, list[fmpq_poly]] = defaultdict(lambda: [fmpq_poly(), fmpq_poly()])
    for side, end in enumerate(both):
        for k, coefficient in enumerate(by_powers(end)):
            for term, number in sp.expand(coefficient).as_coefficients_dict().items():
                columns[term][side] += fmpq_poly([*[0] * k, to_fmpq(number)])
    factors: list[_Pair] = []
    rows: list[list[sp.Expr]] = []
    for term in sorted(columns, key=lambda t: (not t.free_symbols, sp.default_sort_key(t))):
        rest = (columns[term][0], columns[term][1])
        for factor, row in zip(factors, rows, strict=True):
            share = _inner(rest, factor) / _inner(factor, factor)
            rest = (rest[0] - share * factor[0], rest[1] - share * factor[1])
            row.append(from_fmpq(share) * term)
        if rest != (0, 0):
            factors.append(rest)
            rows.append([term])
    return [(factor, sp.Add(*row)) for factor, row in zip(factors, rows, strict=True)]
