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
from fuzzypen.engine.paths.branch.continuation import Continuation
from fuzzypen.engine.paths.branch.smoothed import SmoothedContinuation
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
_FAINT = -(10**4)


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
    """xᵢ = Σ terms[i][k]·μ^(−k/root), and likewise the charged rows, with balls for terms.

    Those up to `last` have the digits that were asked for. `estimates` are the limits of the rows'
    multiplier estimates, or None where that is infinite. Where the series is not one in powers
    alone, there are only the limits.
    """

    root: int
    last: int
    terms: list[Vector]
    violations: list[Vector]
    estimates: list[arb | None]

    @property
    def is_bare(self) -> bool:
        """Whether it has only the limits."""
        return len(self.terms[0]) == 1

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
        penalty, level = penalised.penalty, arb(mu)
        pairs = list(enumerate(zip(rows, penalised.equalities, strict=True)))
        kinked = penalty.is_exterior or penalty.is_exact
        tight = tuple(k for k, (g, equal) in pairs if g.contains(0) and (equal or kinked))
        pieces = {k: penalty.piece_at(g, level, equal) for k, (g, equal) in pairs if k not in tight}
        slopes = {k: p.derivatives((1,), rows[k], level, BALLS)[0] for k, p in pieces.items()}
        charged = [k for k, piece in pieces.items() if piece.slope != 0]
        faint = tuple(
            k for k in charged if penalty.is_fading and log2(slopes[k].abs_upper()) < _FAINT
        )
        sides = {k: 1 if rows[k] > 0 else -1 for k in charged if k not in faint}
        system = Stationarity(penalised, sides, tight, branch.held, pieces, faint)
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
    system: Stationarity,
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
            if found := _interpolated(branch, system, finer, last, bits, budget):
                return found
    return None


def bare_limit(
    branch: Continuation | SmoothedContinuation, system: Stationarity, order: int, budget: Budget
) -> Expansion | None:
    """The limits alone, from two points of the path, if those agree. The series may hold log μ."""
    penalised = branch.penalised
    levels = [penalised.large(k * _DEPTH) for k in (4, 6)]
    points = [x for level in levels if (x := branch.at(level, _PROBE_BITS, budget))]
    if len(points) < 2 or gap(*points) > -_DEPTH:
        return None
    with penalised.precision(levels[1], _PROBE_BITS):
        rows = [[penalised.constraints.values(x, BALLS)[k] for k in system.sides] for x in points]
        x, v = (
            [[_limit(a, b) or arb(0)] for a, b in zip(*pair, strict=True)]
            for pair in (points, rows)
        )
        estimates = _estimates(system, levels, rows)
    return Expansion(penalised.penalty.unit, order * penalised.penalty.unit, x, v, estimates)


def _limit(near: arb, nearer: arb) -> arb | None:
    """Where a quantity tends, by its values at two vast μ; None if it grows."""
    if abs(nearer - near) * 2**20 < abs(nearer):
        return nearer + arb(0, abs(nearer - near).abs_upper())
    return None if abs(nearer) > abs(near) else arb(0)


def _estimates(system: Stationarity, levels: list[fmpq], rows: list[Vector]) -> list[arb | None]:
    """The limits of the multiplier estimates, from the rows' values at two levels of μ."""
    return [
        _limit(
            *(
                system.derivative(1, k, v, arb(mu), BALLS)
                for mu, v in zip(levels, pair, strict=True)
            )
        )
        for k, *pair in zip(system.sides, *rows, strict=True)
    ]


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
    system: Stationarity,
    root: int,
    last: int,
    bits: int,
    budget: Budget,
) -> Expansion | None:
    penalised, rows = branch.penalised, list(system.sides)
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
        far = [depth + bits + k for k in (0, bits)]
        values = [[arb_poly(row)(arb(2) ** -k) for row in terms[size:]] for k in far]
        estimates = _estimates(system, [fmpq(2) ** (k * root) for k in far], values)
    return Expansion(root, last, terms[:size], terms[size:], estimates)


def _through(nodes: Vector, values: tuple[arb, ...], count: int) -> Vector:
    """The first coefficients of the polynomial through these points."""
    coefficients = arb_poly.interpolate(nodes, list(values), algorithm="newton").coeffs()
    return [c.mid() for c in (coefficients + [arb(0)] * count)[:count]]
