"""x(μ) as exact rational functions, and the μ from which they hold.

On a fixed violated set V the stationarity equations are (Q + 2wμ·AᵥᵀAᵥ)x = 2wμ·Aᵥᵀb − c. By
Cramer's rule x is a ratio of polynomials of known degree, which are interpolated from solutions at
integers. V is guessed, from the optimum or from one large μ, and is then proved by the signs of the
rows along the formulas as μ → ∞.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from fuzzypen.engine.qp import convex, penalty_subproblem
from fuzzypen.engine.qp.quadratic_program import QPSolution, QuadraticProgram
from fuzzypen.numerics.matrices import (
    ONE,
    ZERO,
    Vector,
    apply,
    interpolated,
    matrix,
    negated,
    nullspace,
    rank,
    unit,
)
from fuzzypen.numerics.reals import ball, from_fmpq, midpoint, real_roots, sign
from fuzzypen.runtime.budget import Budget

_LARGE_EXPONENTS = (4, 12, 40, 150, 600, 2500)
_TOUCHED_ROWS = 6


@dataclass(frozen=True)
class RationalPath:
    """xⱼ = numerators[j] / denominator and gᵢ = excesses[i] / denominator, all polynomials in μ.

    The denominator is positive for large μ.
    """

    numerators: Sequence[fmpq_poly]
    excesses: Sequence[fmpq_poly]
    denominator: fmpq_poly

    def limit(self, top: fmpq_poly) -> fmpq | None:
        """The limit of top/denominator as μ → ∞, or None if it is infinite."""
        degree = self.denominator.degree()
        return None if top.degree() > degree else top[degree] / self.denominator[degree]

    def violated(self, qp: QuadraticProgram) -> list[int]:
        """The equalities, and the inequalities that are broken for large μ."""
        return [i for i, g in enumerate(self.excesses) if qp.equal[i] or _at_infinity(g) > 0]


def rational_path(
    qp: QuadraticProgram, optimum: QPSolution, scale: Any, budget: Budget
) -> tuple[RationalPath, sp.Expr] | None:
    """The minimisers that tend to the optimum, and the μ above which they are minimisers.

    `scale` is 2w. The answer is None if no violated set that was tried leads to this optimum.
    """
    if qp.is_large and not qp.q:
        return _linear_path(qp, optimum.x, scale, budget)
    tried = set()
    for rows in _violated_sets(qp, optimum, budget):
        if frozenset(rows) in tried:
            continue
        tried.add(frozenset(rows))
        ratios = _stationary(qp, rows, optimum.x, scale, budget)
        if ratios is None or [ratios.limit(top) for top in ratios.numerators] != optimum.x:
            continue
        inside = set(rows)
        conditions = [
            g if i in inside else -g for i, g in enumerate(ratios.excesses) if not qp.equal[i]
        ]
        if any(_at_infinity(condition) < 0 for condition in conditions):
            continue
        if qp.is_convex:
            return ratios, _last_crossing(conditions, sp.S.Zero)
        curved = _minimiser_from(qp, ratios, scale, budget)
        if curved is not None:
            poles = [factor for factor, _ in ratios.denominator.factor_squarefree()[1]]
            return ratios, _last_crossing([*poles, *conditions], curved)
    return None


def _linear_path(
    qp: QuadraticProgram, x: Vector, scale: Any, budget: Budget
) -> tuple[RationalPath, sp.Expr] | None:
    """A linear program's path is x + d/μ, where d minimises the penalty at μ = 1 on the cone at x.

    A row that x breaks, as in an infeasible program, counts there as an equality.
    """
    excesses, active = qp.excesses(x), qp.active(x)
    equal = [qp.equal[i] or excesses[i] > 0 for i in active]
    cone, apex = replace(qp.only(active), b=[ZERO] * len(active), equal=equal), [ZERO] * qp.size
    if (d := penalty_subproblem.local_minimiser(cone, scale, apex, budget)) is None:
        return None
    violations = cone.violations(d)
    held = [bool(v or e) for v, e in zip(violations, equal, strict=True)]
    if sum(held) < qp.size or not all(held):  # d may be one of many, and a vertex is the plainest.
        d = convex.minimise(replace(cone, c=apex, b=violations, equal=held), budget).x
    tops, rates = (
        [*map(fmpq_poly, map(list, zip(*pair, strict=True)))]
        for pair in ((d, x), (qp.a.times(d), excesses))
    )
    ratios = RationalPath(tops, rates, fmpq_poly([0, 1]))
    return ratios, _last_crossing(
        [g for g, e in zip(rates, qp.equal, strict=True) if not e], sp.S.Zero
    )


def _at_infinity(poly: fmpq_poly) -> Any:
    return poly[poly.degree()] if poly else ZERO


def _violated_sets(
    qp: QuadraticProgram, optimum: QPSolution, budget: Budget
) -> Iterator[list[int]]:
    x, active = optimum.x, qp.active(optimum.x)
    if optimum.u:
        yield [i for i in active if qp.equal[i] or optimum.u[i]]
    yield active
    near, size = qp.only(active), qp.size
    for exponent in _LARGE_EXPONENTS:
        point = penalty_subproblem.local_minimiser(near, fmpq(10) ** exponent, x, budget)
        if point is None:
            continue
        # Among the minimisers take the nearest to the optimum, so that the path ends there.
        broken = [k for k, g in enumerate(near.excesses(point)) if g > 0 or near.equal[k]]
        rest = [k for k in range(len(active)) if k not in broken]
        fixed = [*qp.q, *(near.a[k] for k in broken)]
        others = near.only(rest)
        identity = [unit(size, j) for j in range(size)]
        distance = QuadraticProgram(identity, negated(x), others.a, others.b, others.equal)
        held = distance.adding(fixed, apply(matrix(fixed, size), point), equal=True)
        touched = [rest[k] for k in convex.minimise(held, budget).working if k < len(rest)]
        yield [active[k] for k in broken + touched]


def _pencil(qp: QuadraticProgram, rows: Sequence[int]) -> tuple[fmpq_mat, fmpq_mat, fmpq_mat]:
    """Q, AᵥᵀAᵥ, and a matrix that pins the directions which neither of them sees."""
    normals = qp.rows(rows)
    flat = matrix(nullspace(matrix([*qp.q, *normals.tolist()], qp.size)), qp.size)
    return qp.hessian, qp.weighted_rows(rows).transpose() * normals, flat.transpose() * flat


def _stationary(
    qp: QuadraticProgram, rows: Sequence[int], anchor: Vector, scale: Any, budget: Budget
) -> RationalPath | None:
    """Solve the equations of one violated set. Where they leave x free, it stays at `anchor`."""
    size = qp.size
    hessian, gram, pin = _pencil(qp, rows)
    if any(apply(pin, qp.c)):
        return None  # f slopes along a direction that nothing resists
    fixed = hessian + pin
    base = fmpq_mat(size, 1, negated(qp.c)) + pin * fmpq_mat(size, 1, anchor)
    pull = qp.weighted_rows(rows).transpose() * fmpq_mat(len(rows), 1, [qp.b[i] for i in rows])
    # μ^nullity divides the determinant, so a linear program needs two samples at any size.
    nullity = size - rank(fixed)
    count = rank(gram) - nullity + 2

    def sample(node: fmpq) -> Vector | None:
        system = fixed + gram * (scale * node)
        if not (bottom := system.det() / node ** (nullity - 1)):
            return None
        return [*(system.solve(base + pull * (scale * node)) * bottom).entries(), bottom]

    if (polys := interpolated(sample, count, count, budget)) is None:
        return None
    return _path(qp, polys if _at_infinity(polys[-1]) > 0 else [-poly for poly in polys])


def _path(qp: QuadraticProgram, polys: list[fmpq_poly]) -> RationalPath:
    """From the numerators, and last the denominator."""
    width = max(poly.degree() for poly in polys) + 1
    coefficients = matrix([[poly[k] for k in range(width)] for poly in polys], width)
    augmented = matrix([[*row, -b] for row, b in zip(qp.a, qp.b, strict=True)], qp.size + 1)
    excesses = list(map(fmpq_poly, (augmented * coefficients).tolist()))
    return RationalPath(polys[:-1], excesses, polys[-1])


def _last_crossing(polys: Sequence[fmpq_poly], floor: sp.Expr) -> sp.Expr:
    """The largest of `floor` and the points at which one of the polynomials changes sign."""
    lines = [-p[0] / p[1] for p in polys if p.degree() == 1]
    if lines and sign(from_fmpq(max(lines)) - floor) == 1:
        floor = from_fmpq(max(lines))
    for poly in (p for p in polys if p.degree() > 1):
        below = midpoint(ball(floor, 32).lower())
        if len({c > 0 for c in poly(fmpq_poly([below, 1])).coeffs() if c}) == 1:
            continue  # Descartes' rule of signs: no root above the floor
        for factor, multiplicity in poly.factor_squarefree()[1]:
            roots = real_roots(factor) if multiplicity % 2 else []
            if roots and sign(roots[-1] - floor) == 1:
                floor = roots[-1]
    return floor


def _minimiser_from(
    qp: QuadraticProgram, ratios: RationalPath, scale: Any, budget: Budget
) -> sp.Expr | None:
    """The μ above which the stationary points are local minimisers, or None if they never are.

    Curvature grows with μ, and can change sign only where the Hessian of some piece is singular.
    """
    broken = ratios.violated(qp)
    touched = [i for i, g in enumerate(ratios.excesses) if not g and not qp.equal[i]]

    def holds(at: Any) -> bool:
        return penalty_subproblem.satisfies_second_order(qp, scale * at, broken, touched, budget)

    determinants = []
    if len(touched) <= _TOUCHED_ROWS:
        for count in range(len(touched) + 1):
            for extra in itertools.combinations(touched, count):
                determinants.append(_determinant(qp, [*broken, *extra], scale, budget))
    if not determinants or not all(determinants):
        return next((from_fmpq(at) for k in (0, 1, 3, 9, 27) if holds(at := fmpq(10) ** k)), None)
    product = fmpq_poly([0, 1])
    for determinant in determinants:
        product *= determinant // product.gcd(determinant)
    threshold, above = None, None
    for root in reversed([r for r in real_roots(product) if sign(r) != -1]):
        if not holds(_between(root, above)):
            break
        threshold = above = root
    return threshold


def _determinant(
    qp: QuadraticProgram, rows: Sequence[int], scale: Any, budget: Budget
) -> fmpq_poly:
    hessian, gram, pin = _pencil(qp, rows)
    count, fixed = rank(gram) + 1, hessian + pin
    polys = interpolated(lambda at: [(fixed + gram * (scale * at)).det()], count, 0, budget)
    return polys[0] if polys else fmpq_poly()


def _between(low: sp.Expr, high: sp.Expr | None) -> fmpq:
    if high is None:
        return midpoint(ball(low).upper()) + ONE
    bits = 64
    while not ball(low, bits) < ball(high, bits):
        bits *= 2
    return (midpoint(ball(low, bits).upper()) + midpoint(ball(high, bits).lower())) / 2
