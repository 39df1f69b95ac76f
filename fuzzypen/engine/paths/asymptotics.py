"""How the path behaves for large μ, read from points of it at hundreds of digits.

Differences of x at μ near 10³⁰ give the exponents, and so the root s = μ^(−1/root) in which x is a
power series. Interpolation in s then gives its coefficients, and is repeated with a point left out
to see how many digits are right. This needs no regularity, so it serves degenerate optima too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import flint
import sympy as sp
from flint import arb, arb_mat, arb_poly, fmpq

from fuzzypen.core import symbols
from fuzzypen.engine.paths.continuation import Continuation, SmoothedContinuation
from fuzzypen.engine.paths.penalised_objective import Vector, gap
from fuzzypen.engine.paths.stationarity import Stationarity
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import log2
from fuzzypen.runtime.budget import Budget

_DEPTH = 100
_PROBE_BITS = 600
_REGIME_BITS = 1200
_FINEST_ROOT = 24
_TERMS_AN_ORDER = 5


@dataclass(frozen=True)
class Regime:
    """The equations that hold for large μ, and balls round their solution `z` at μ = `level`."""

    system: Stationarity
    level: fmpq
    z: Vector

    def __reduce__(self) -> tuple[Any, ...]:
        parts = [(a.mid().man_exp(), a.rad().man_exp()) for a in self.z]
        return _regime_of, (self.system, self.level, parts)


def _regime_of(system: Stationarity, level: fmpq, parts: list[Any]) -> Regime:
    return Regime(system, level, [arb(middle, radius) for middle, radius in parts])


@dataclass(frozen=True)
class Expansion:
    """xᵢ = Σ terms[i][k]·μ^(−k/root), and likewise the violated rows, with balls for terms.

    Those up to `last` have the digits that were asked for.
    """

    root: int
    last: int
    terms: list[Vector]
    violations: list[Vector]

    @property
    def limit(self) -> Vector:
        """x at μ = ∞."""
        return [terms[0] for terms in self.terms]

    @property
    def rate(self) -> sp.Rational | None:
        """The r for which the error falls as μ^(−r); None if x doesn't move."""
        powers = [k for terms in self.terms for k, c in enumerate(terms) if k and not c.is_zero()]
        return sp.Rational(min(powers), self.root) if powers else None

    def written(self, coefficients: Sequence[sp.Expr]) -> sp.Expr:
        """A series in μ with these coefficients, to the last power that was asked for."""
        terms = enumerate(coefficients[: self.last + 1])
        return sp.Add(*(c * symbols.mu ** sp.Rational(-k, self.root) for k, c in terms))

    @property
    def terminates(self) -> bool:
        """Whether the terms that were computed beyond `last` are all zero."""
        return all(c.is_zero() for terms in self.terms for c in terms[self.last + 1 :])


def regime(branch: Continuation | SmoothedContinuation, budget: Budget) -> Regime | None:
    """Which rows are violated and which stay zero, read from the minimiser at a huge μ."""
    penalised = branch.penalised
    mu, bits = penalised.large(_DEPTH), _REGIME_BITS + 8 * penalised.spread
    x = branch.at(mu, bits + 64, budget)
    if x is None:
        return None
    with penalised.precision(mu, bits):
        x = [a + arb(0, (1 + abs(a)) * arb(2) ** -bits) for a in x]
        rows = penalised.constraints.values(x, BALLS)
        tight = tuple(k for k, g in enumerate(rows) if g.contains(0))
        sides = {
            k: 1 if g > 0 else -1
            for k, g in enumerate(rows)
            if k not in tight and (g > 0 or penalised.equalities[k])
        }
        system = Stationarity(penalised, sides, tight, branch.held)
        z = [*x, *(rows[k] for k in sides)]
        return Regime(system, mu, z + _corner_multipliers(system, z, mu))


def _corner_multipliers(system: Stationarity, z: Vector, mu: fmpq) -> Vector:
    """At power 1, the multipliers of the tight rows; nan if their gradients are dependent."""
    count = len(system.with_unknown) - len(system.sides)
    if not count:
        return []
    slopes = system.residuals([*z, *[arb(0)] * count], arb(mu), BALLS)[: system.size]
    normals = system.penalised.constraints.jacobian(z[: system.size], BALLS)
    rows = arb_mat([normals[k] for k in system.tight])
    right = rows * arb_mat([[-slope] for slope in slopes])
    return (rows * rows.transpose()).solve(right, nonstop=True).entries()


def expansion(
    branch: Continuation | SmoothedContinuation,
    rows: list[int],
    order: int,
    bits: int,
    budget: Budget,
) -> Expansion | None:
    """The series to μ^(−order), or None if the path has none or runs off to infinity."""
    root, unit = _least_root(branch, budget), branch.penalised.penalty.unit
    if root is None:
        return None
    for finer in dict.fromkeys((math.lcm(root, unit), 2 * root * unit, 3 * root * unit)):
        if finer <= _FINEST_ROOT * unit:
            last = order * min(finer, _TERMS_AN_ORDER)
            if found := _interpolated(branch, rows, finer, last, bits, budget):
                return found
    return None


def _least_root(branch: Continuation | SmoothedContinuation, budget: Budget) -> int | None:
    """The common denominator of the coordinates' leading exponents."""
    penalised, points = branch.penalised, []
    bits = _PROBE_BITS + 4 * penalised.spread
    for k in range(3):
        x = branch.at(penalised.large(2 * _DEPTH + 4 * k), bits + 64, budget)
        if x is None:
            return None
        points.append(x)
    root = 1
    for a, b, c in zip(*points, strict=True):
        if gap([b], [c]) < -bits:
            continue
        seen = (log2(a - b) - log2(b - c)) / 4
        if not 0.01 < seen < math.inf:
            return None
        exponent = Fraction(seen).limit_denominator(max(_FINEST_ROOT, penalised.penalty.unit))
        root = math.lcm(root, (exponent / penalised.penalty.unit).denominator)
    return root


def _interpolated(
    branch: Continuation | SmoothedContinuation,
    rows: list[int],
    root: int,
    last: int,
    bits: int,
    budget: Budget,
) -> Expansion | None:
    penalised = branch.penalised
    reach = max(40, _DEPTH * penalised.penalty.unit // root)
    depth = reach + penalised.spread
    kept = max(last + 3, min(root + 1, 2 * _FINEST_ROOT // penalised.penalty.unit))
    count = kept + 1 + math.ceil((bits + 64) / (0.7 * reach))
    accuracy = (depth + count // 2) * kept + 2 * bits + 128
    nodes, points = [], []
    for k in range(depth, depth + count):
        x = branch.at(fmpq(2) ** (k * root), accuracy, budget)
        if x is None:
            return None
        with flint.ctx.workprec(2 * accuracy):
            values = penalised.constraints.values(x, BALLS)
        nodes.append(arb(2) ** -k)
        points.append([*x, *(values[row].mid() for row in rows)])
    size = len(points[0]) - len(rows)
    terms: list[Vector] = []
    with flint.ctx.workprec(2 * accuracy):
        for column in zip(*points, strict=True):
            fine, coarse = (_through(nodes[k:], column[k:], kept) for k in (0, 1))
            floor = count + penalised.spread - accuracy + max(0.0, log2(fine[0]))
            balls = [
                a + arb(0, arb(2) ** math.ceil(16 + max(log2(a - b), (depth + count) * k + floor)))
                for k, (a, b) in enumerate(zip(fine, coarse, strict=True))
            ]
            for c in balls[: last + 1] if len(terms) < size else ():
                if log2(c.rad()) > 16 - bits + (0.0 if c.contains(0) else log2(c)):
                    return None
            terms.append([arb(0) if c.contains(0) else c for c in balls])
    return Expansion(root, last, terms[:size], terms[size:])


def _through(nodes: Vector, values: tuple[arb, ...], count: int) -> Vector:
    """The first coefficients of the polynomial through these points."""
    coefficients = arb_poly.interpolate(nodes, list(values), algorithm="newton").coeffs()
    return [c.mid() for c in (coefficients + [arb(0)] * count)[:count]]
