"""Penalties of semi-infinite constraints, which must hold for every t from 0 to 1.

Such a row is a polynomial in t whose coefficients are functions of x; an ordinary row has degree 0.
Its penalty is ∫ max(0, g)^p dt. The integral and its derivatives are taken exactly, between the
roots of g, because a quadrature rule would miss a violation on a short interval of t.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

import mpmath
import sympy as sp

from fuzzypen.engine.iterative.damped_newton import DampedNewtonResult, damped_newton
from fuzzypen.engine.iterative.multiprecision import Real, Vector, cell, largest, real
from fuzzypen.engine.iterative.run import Stuck
from fuzzypen.engine.outcome import Iterate
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.penalties.power import PowerPenalty
from fuzzypen.engine.program import Point, Program
from fuzzypen.errors import OptionError
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import MPMATH
from fuzzypen.runtime.budget import Budget


@dataclass(frozen=True)
class SemiInfiniteRow:
    """Σ coefficients[k]·tᵏ ≤ 0, or = 0, for every t in [0, 1]."""

    coefficients: tuple[sp.Expr, ...]
    equality: bool = False
    weight: sp.Rational = sp.S.One


class IntegralPenalty:
    """f + weight·μ·Σ penalties, in mpmath. The `rows` default to the program's own."""

    def __init__(
        self, program: Program, penalty: Penalty, rows: Sequence[SemiInfiniteRow] | None = None
    ) -> None:
        if not isinstance(penalty, PowerPenalty):
            raise OptionError("this algorithm integrates a power of the violation, and no other")
        if rows is None:
            rows = [SemiInfiniteRow((row.expr,), row.equality, row.weight) for row in program.rows]
        self._constraints, self._penalty = rows, penalty
        exprs = [program.objective, *(c for row in rows for c in row.coefficients)]
        self._functions = Functions(exprs, program.variables)

    def minimise(
        self, mu: Real, start: Vector, tolerance: Real, budget: Budget
    ) -> DampedNewtonResult:
        """Run the damped Newton method at this μ, until the gradient is within the tolerance."""
        return damped_newton(self._functions, partial(self._outer, mu), start, tolerance, budget)

    def objective(self, x: Vector) -> Real:
        """f at x."""
        return self._functions.values(x, MPMATH)[0]

    def value(self, mu: Real, x: Vector) -> Real:
        """The penalised function at x."""
        return self._outer(mu, self._functions.values(x, MPMATH))[0]

    def violation(self, x: Vector) -> Real:
        """The most by which any constraint fails, at any t."""
        worst: Vector = []
        for constraint, _, poly in self._split(self._functions.values(x, MPMATH)):
            peaks = [_at(poly, t) for t in (0, 1, *_crossings(_derivative(poly)))]
            worst += peaks if constraint.equality else [max(mpmath.mpf(0), *peaks)]
        return largest(worst)

    def _split(self, values: Vector) -> list[tuple[SemiInfiniteRow, int, Vector]]:
        parts, first = [], 1
        for constraint in self._constraints:
            parts.append((constraint, first, values[first : first + len(constraint.coefficients)]))
            first += len(constraint.coefficients)
        return parts

    def _outer(self, mu: Real, values: Vector) -> tuple[Real, Vector, dict[tuple[int, int], Real]]:
        power, total, first, second = self._penalty.order, values[0], [mpmath.mpf(1)], {}
        for constraint, start, poly in self._split(values):
            weight, places = self._penalty.weight * constraint.weight, range(len(poly))
            factor = mu * weight.p / weight.q
            if not constraint.equality and poly[0] + sum(c for c in poly[1:] if c > 0) <= 0:
                first += [mpmath.mpf(0)] * len(poly)
                continue
            moments = [factor * m for m in _moments(poly, power - 2, constraint.equality)]
            slopes = [mpmath.fdot(poly, moments[k : k + len(poly)]) for k in places]
            total += mpmath.fdot(poly, slopes)
            first += [power * slope for slope in slopes]
            for i in places:
                for j in places:
                    second[start + i, start + j] = power * (power - 1) * moments[i + j]
        return total, first, second


@dataclass(frozen=True)
class SemiInfiniteTracer:
    """The minimisers of an `IntegralPenalty`, by Newton's method from their limit."""

    penalised: IntegralPenalty
    limit: Point
    _found: dict[sp.Rational, Vector] = field(default_factory=dict)

    def __call__(self, mu: sp.Rational, digits: int, budget: Budget) -> Iterate:
        size = math.ceil(abs(math.log10(mu.p) - math.log10(mu.q)))
        with mpmath.workdps(2 * digits + 40 + 2 * size):
            tolerance = mpmath.mpf(10) ** -(2 * digits + 15 + size)
            start = self._found.get(mu) or self._start(mu)
            try:
                end = self.penalised.minimise(real(mu), start, tolerance, budget)
            except Stuck:
                end = None
            if end is None or end.runaway or end.gradient > tolerance or not end.convex:
                return Iterate(None, "no minimiser was found")
            self._found[mu] = end.x
            return Iterate(tuple(cell(mpmath.chop(v, 100 * tolerance)) for v in end.x))

    def _start(self, mu: sp.Rational) -> Vector:
        """The best of the limit and the last minimiser, drawn in at each rate that is usual."""
        limit = [*map(real, self.limit)]
        starts = [limit]
        for earlier, x in list(self._found.items())[-1:]:
            for share in (real(earlier / mu), mpmath.sqrt(real(earlier / mu))):
                starts.append([a + share * (b - a) for a, b in zip(limit, x, strict=True)])
        # A comparison with nan is false, so a start outside the domain is never the least.
        return min(starts, key=lambda x: self.penalised.value(real(mu), x))


def _at(poly: Vector, t: Real) -> Real:
    return mpmath.polyval(poly[::-1], t) if poly else mpmath.mpf(0)


def _derivative(poly: Vector) -> Vector:
    return [k * c for k, c in enumerate(poly)][1:]


def _crossings(poly: Vector) -> Vector:
    """Where a polynomial changes sign in (0, 1): at most once between two of its turning points."""
    if len(poly) < 2:
        return []
    if len(poly) == 2:
        return [-poly[0] / poly[1]] if poly[0] * (poly[0] + poly[1]) < 0 else []
    stretches = pairwise([mpmath.mpf(0), *_crossings(_derivative(poly)), mpmath.mpf(1)])
    return [_root(poly, a, b) for a, b in stretches if _at(poly, a) * _at(poly, b) < 0]


def _root(poly: Vector, a: Real, b: Real) -> Real:
    """Newton's method, with bisection whenever it would leave the bracket."""
    slope, rising, t = _derivative(poly), _at(poly, a) < 0, (a + b) / 2
    for _ in range(mpmath.mp.prec):
        value, rate = _at(poly, t), _at(slope, t)
        if abs(value) <= 16 * mpmath.eps * abs(rate):
            break
        a, b = (t, b) if (value < 0) == rising else (a, t)
        t = t - value / rate if rate and a < t - value / rate < b else (a + b) / 2
    return t


def _moments(poly: Vector, power: int, equality: bool) -> Vector:
    """∫ |g|^power·tᵏ dt over the t where g is violated, for k up to twice the degree of g."""
    if len(poly) == 1:
        return [abs(poly[0]) ** power if equality or poly[0] > 0 else mpmath.mpf(0)]
    raised = [mpmath.mpf(1)]
    for _ in range(power):
        raised = [
            mpmath.fsum(c * poly[k - i] for i, c in enumerate(raised) if 0 <= k - i < len(poly))
            for k in range(len(raised) + len(poly) - 1)
        ]
    moments = [mpmath.mpf(0)] * (2 * len(poly) - 1)
    for a, b in pairwise([mpmath.mpf(0), *_crossings(poly), mpmath.mpf(1)]):
        positive = _at(poly, (a + b) / 2) > 0
        for k in range(len(moments)) if positive or equality else ():
            area = mpmath.fsum(c * (b**n - a**n) / n for n, c in enumerate(raised, start=k + 1))
            moments[k] += area if positive else (-1) ** power * area
    return moments
