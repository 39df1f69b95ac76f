"""A linear or quadratic program whose data are polynomials in α."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from dataclasses import dataclass, replace

import sympy as sp
from flint import fmpq, fmpq_poly

from fuzzypen.engine.parametric.linear import Matrix, Vector, dot
from fuzzypen.engine.parametric.places import START, STOP, Place, roots_between
from fuzzypen.engine.parametric.ratio import ONE, ZERO, Ratio
from fuzzypen.engine.program import Program
from fuzzypen.engine.reals import to_fmpq
from fuzzypen.symbols import alpha

Terms = dict[tuple[int, ...], Ratio]


class _NotQuadratic(Exception):
    pass


@dataclass(frozen=True)
class Form:
    """Minimise (½xᵀ·hessian·x + costᵀx + constant)/scale, where matrix·x ≤ sides or = sides.

    The objective and each row are multiplied by their `scale`, which is positive on [0, 1].
    """

    hessian: Matrix
    cost: Vector
    constant: fmpq_poly
    scale: fmpq_poly
    matrix: Matrix
    sides: Vector
    equalities: tuple[bool, ...]
    row_scales: Vector

    @property
    def size(self) -> int:
        return len(self.cost)

    def value(self, tops: Vector, bottom: fmpq_poly) -> Ratio:
        """The objective at x = tops/bottom."""
        curved = dot(tops, [dot(row, tops) for row in self.hessian]) / 2
        top = curved + bottom * (dot(self.cost, tops) + bottom * self.constant)
        return Ratio.of(top, bottom * bottom * self.scale)

    def with_cost(self, cost: Vector) -> Form:
        """The linear program with these rows."""
        return replace(self, hessian=[[ZERO] * self.size] * self.size, cost=cost)

    def is_convex(self, place: Place) -> bool:
        if self._constant_convexity is not None:
            return self._constant_convexity
        return _semidefinite(self.hessian, place)

    @functools.cached_property
    def _constant_convexity(self) -> bool | None:
        if any(entry.degree() > 0 for row in self.hessian for entry in row):
            return None
        return _semidefinite(self.hessian, Place(START))


def _semidefinite(matrix: Matrix, place: Place) -> bool:
    """Symmetric elimination on positive pivots, which must leave nothing behind."""
    used = [i for i, row in enumerate(matrix) if any(row)]
    rows, previous = [[matrix[i][j] for j in used] for i in used], ONE
    while rows:
        k = next((i for i, row in enumerate(rows) if place.rely(row[i])), None)
        if k is None:
            return not any(place.rely(entry) for row in rows for entry in row)
        pivot, rest = rows[k][k], [i for i in range(len(rows)) if i != k]
        if place.sign(pivot) < 0:
            return False
        rows = [
            [(pivot * rows[i][j] - rows[i][k] * rows[k][j]) // previous for j in rest] for i in rest
        ]
        previous = pivot
    return True


def form_of(program: Program) -> Form | None:
    """None unless the rows are linear and the objective at most quadratic, rationally in α."""
    reader = _Reader(program.variables)
    try:
        objective, scale = _cleared(reader.terms(program.objective, 2))
        rows = [_cleared(reader.terms(row.expr, 1)) for row in program.rows]
    except _NotQuadratic:
        return None
    columns = range(len(program.variables))
    return Form(
        [
            [objective.get((min(i, j), max(i, j)), ZERO) * (1 + (i == j)) for j in columns]
            for i in columns
        ],
        [objective.get((j,), ZERO) for j in columns],
        objective.get((), ZERO),
        scale,
        [[row.get((j,), ZERO) for j in columns] for row, _ in rows],
        [-row.get((), ZERO) for row, _ in rows],
        tuple(row.equality for row in program.rows),
        [row_scale for _, row_scale in rows],
    )


def ratio_of(expr: sp.Expr) -> Ratio | None:
    """An expression in α alone, if it is a rational function with rational coefficients."""
    try:
        return _Reader(()).terms(expr, 0).get((), Ratio.of(0))
    except _NotQuadratic:
        return None


def _cleared(terms: Terms) -> tuple[dict[tuple[int, ...], fmpq_poly], fmpq_poly]:
    common = ONE
    for ratio in terms.values():
        if ratio.bottom != ONE:
            common *= ratio.bottom // common.gcd(ratio.bottom)
    if not common(0) or not common(1) or roots_between(common, START, STOP):
        raise _NotQuadratic
    common /= common(0)
    return {key: ratio.top * (common // ratio.bottom) for key, ratio in terms.items()}, common


class _Reader:
    """Multiplies out, and gives up as soon as a degree in the variables is too high."""

    def __init__(self, variables: Iterable[sp.Symbol]) -> None:
        self.known: dict[sp.Expr, Terms] = {v: {(j,): Ratio.of(1)} for j, v in enumerate(variables)}
        self.known[alpha] = {(): Ratio.of([0, 1])}

    def terms(self, expr: sp.Expr, degree: int) -> Terms:
        if expr.is_Rational:
            return {(): Ratio.of([to_fmpq(expr)])}
        if expr.is_Symbol and expr in self.known:
            return self.known[expr]
        if expr.is_Add:
            return _sum(item for part in expr.args for item in self.terms(part, degree).items())
        if expr.is_Mul:
            factors = [self.terms(part, degree) for part in expr.args]
        elif expr.is_Pow and expr.exp.is_Integer:
            base = self.terms(expr.base, degree)
            factors = [base if expr.exp > 0 else _reciprocal(base)] * abs(int(expr.exp))
        else:
            raise _NotQuadratic
        return functools.reduce(functools.partial(_product, degree=degree), factors)


def _sum(items: Iterable[tuple[tuple[int, ...], Ratio]]) -> Terms:
    total: Terms = {}
    for key, ratio in items:
        total[key] = total[key] + ratio if key in total else ratio
    return {key: ratio for key, ratio in total.items() if ratio.top}


def _product(left: Terms, right: Terms, degree: int) -> Terms:
    if max(map(len, left), default=0) + max(map(len, right), default=0) > degree:
        raise _NotQuadratic
    return _sum((tuple(sorted(i + j)), a * b) for i, a in left.items() for j, b in right.items())


def _reciprocal(terms: Terms) -> Terms:
    if set(terms) != {()}:
        raise _NotQuadratic
    return {(): Ratio.of(terms[()].bottom, terms[()].top)}


def frozen(vector: Vector, at: fmpq) -> list[fmpq_poly]:
    """The entries at one α, as constant polynomials."""
    return [entry if entry.degree() < 1 else fmpq_poly([entry(at)]) for entry in vector]
