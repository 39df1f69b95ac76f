"""A linear or quadratic program whose data are polynomials in α."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly

from fuzzypen.core.sums import Linear, Side, expr_of
from fuzzypen.core.symbols import alpha
from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.engine.parametric.value_function import ParametricSolution
from fuzzypen.engine.program import Program
from fuzzypen.expressions.coefficients import (
    Terms,
    as_rational_function,
    coefficients,
    hessian_rows,
    linear_row,
)
from fuzzypen.numerics.algebraic import START, STOP, roots_between
from fuzzypen.numerics.polynomial_matrices import Matrix, Vector, dot
from fuzzypen.numerics.rational_function import ONE, ZERO, RationalFunction
from fuzzypen.numerics.sparse import Sparse


@dataclass(frozen=True)
class ParametricQP:
    """Minimise (½xᵀ·hessian·x + costᵀx + constant)/scale, where matrix·x ≤ sides or = sides.

    The objective and each row are multiplied by their `scale`, which is positive on [0, 1].
    `squares` and `rows` are the sparse rows of the two matrices.
    """

    squares: Sequence[Sparse]
    cost: Vector
    constant: fmpq_poly
    scale: fmpq_poly
    rows: Sequence[Sparse]
    sides: Vector
    equalities: tuple[bool, ...]
    row_scales: Vector

    @property
    def size(self) -> int:
        """The number of variables."""
        return len(self.cost)

    @functools.cached_property
    def hessian(self) -> Matrix:
        """Dense, for the methods of small programs."""
        return [[row.get(j, ZERO) for j in range(self.size)] for row in self.squares]

    @functools.cached_property
    def matrix(self) -> Matrix:
        """Dense, for the methods of small programs."""
        return [[row.get(j, ZERO) for j in range(self.size)] for row in self.rows]

    @property
    def has_fixed_matrix(self) -> bool:
        """Whether it is linear, with α in its costs and right sides alone."""
        moving = (entry.degree() > 0 for row in self.rows for entry in row.values())
        return not any(self.squares) and not any(moving)

    def solution(self, tops: Vector, bottom: fmpq_poly) -> ParametricSolution:
        """The minimiser x = tops/bottom, with its objective."""
        curved = dot(tops, [dot(row, tops) for row in self.hessian]) / 2
        top = curved + bottom * (dot(self.cost, tops) + bottom * self.constant)
        x = tuple(RationalFunction.of(entry, bottom) for entry in tops)
        return ParametricSolution("global", RationalFunction.of(top, bottom**2 * self.scale), x)

    def with_cost(self, cost: Vector) -> ParametricQP:
        """The linear program with these rows."""
        return replace(self, squares=[{}] * self.size, cost=cost)

    def is_convex(self, oracle: SignOracle) -> bool:
        """Whether the Hessian is positive semidefinite, up to the oracle's horizon."""
        if self._constant_convexity is not None:
            return self._constant_convexity
        return _semidefinite(self.hessian, oracle)

    @functools.cached_property
    def _constant_convexity(self) -> bool | None:
        if not any(self.squares):
            return True
        if any(entry.degree() > 0 for row in self.squares for entry in row.values()):
            return None
        return _semidefinite(self.hessian, SignOracle(START))


def _semidefinite(matrix: Matrix, oracle: SignOracle) -> bool:
    """Symmetric elimination on positive pivots, which must leave nothing behind."""
    used = [i for i, row in enumerate(matrix) if any(row)]
    rows, previous = [[matrix[i][j] for j in used] for i in used], ONE
    while rows:
        k = next((i for i, row in enumerate(rows) if oracle.rely(row[i])), None)
        if k is None:
            return not any(oracle.rely(entry) for row in rows for entry in row)
        pivot, rest = rows[k][k], [i for i in range(len(rows)) if i != k]
        if oracle.sign(pivot) < 0:
            return False
        rows = [
            [(pivot * rows[i][j] - rows[i][k] * rows[k][j]) // previous for j in rest] for i in rest
        ]
        previous = pivot
    return True


def as_parametric_qp(program: Program) -> ParametricQP | None:
    """The matrices, or None unless the program is linear or quadratic, and rational in α."""
    if program.integers or program.lost_domain:
        return None
    index, cleared = {x: j for j, x in enumerate(program.variables)}, list[Any]()
    for side in program.sides:
        if (polynomials := _polynomials(side, index, 1 if cleared else 2)) is None:
            return None
        cleared.append(polynomials)
    (objective, scale), *rows = cleared
    return ParametricQP(
        hessian_rows(objective, len(index)),
        [objective.get((j,), ZERO) for j in range(len(index))],
        objective.get((), ZERO),
        scale,
        [linear_row(row) for row, _ in rows],
        [-row.get((), ZERO) for row, _ in rows],
        tuple(row.equality for row in program.rows),
        [row_scale for _, row_scale in rows],
    )


def _polynomials(
    side: Side, index: Mapping[sp.Symbol, int], degree: int
) -> tuple[Terms, fmpq_poly] | None:
    """A side's terms over one denominator. Those of a `Linear` need no expression."""
    if isinstance(side, Linear):
        found: Terms = {}
        for monomial, value in side.terms.items():
            key = tuple(index[factor] for factor in monomial if factor in index)
            power = len(monomial) - len(key)
            if len(key) > 1 or power != monomial.count(alpha):
                break
            term = fmpq_poly([0] * power + [value])
            found[key] = found[key] + term if key in found else term
        else:
            return found, ONE
    terms = coefficients(expr_of(side), index, degree, as_rational_function)
    return None if terms is None else _cleared(terms)


def _cleared(terms: Terms) -> tuple[Terms, fmpq_poly] | None:
    """Polynomial terms and their common denominator; None if that vanishes in [0, 1]."""
    common = ONE
    for ratio in terms.values():
        if ratio.bottom != ONE:
            common *= ratio.bottom // common.gcd(ratio.bottom)
    if not common(0) or not common(1) or roots_between(common, START, STOP):
        return None
    common /= common(0)
    return {key: ratio.top * (common // ratio.bottom) for key, ratio in terms.items()}, common


def frozen(vector: Vector, at: fmpq) -> list[fmpq_poly]:
    """The entries at one α, as constant polynomials."""
    return [entry if entry.degree() < 1 else fmpq_poly([entry(at)]) for entry in vector]
