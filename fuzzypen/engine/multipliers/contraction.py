"""x(μ, λ) to first order about the fixed point, and the rate at which the update contracts there.

Let H be the Lagrangian's Hessian, A the gradients of the active rows, and D their 2w. Then
∂x/∂λ = −(H + μAᵀDA)⁻¹Aᵀ, and for a quadratic program there are no higher terms. Each root t of
det(H + tAᵀDA) gives the update's Jacobian the eigenvalue t/(t − μ). The roots are real, so x is a
strict minimiser for μ above the greatest, and the update contracts for μ above twice that. See
Bertsekas, *Constrained Optimization and Lagrange Multiplier Methods*, section 2.2.3.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from sympy.polys.constructor import construct_domain
from sympy.polys.matrices import DomainMatrix

from fuzzypen.core.symbols import mu
from fuzzypen.engine.program import Point, Program
from fuzzypen.numerics.matrices import is_definite, matrix
from fuzzypen.numerics.reals import approximate, ball, real_roots, sign, to_fmpq, to_fmpq_poly

_DIGITS = 60
# Numeric data are right to 30 digits, and a curvature or a root below this counts as 0.
_NOISE = sp.Rational(1, 10**18)


@dataclass(frozen=True)
class Linearisation:
    """`slopes` over `bottom` is ∂x/∂λ, and `radius` holds for μ > `threshold`.

    It is `flat` where a quadratic program's minimisers form a face, and x is then the nearest.
    """

    slopes: sp.Matrix
    bottom: sp.Expr
    radius: sp.Expr
    threshold: sp.Expr
    flat: bool
    exact: bool


def normals(program: Program, x: Point, rows: Sequence[int]) -> sp.Matrix:
    """The gradients of these rows at x."""
    place = dict(zip(program.variables, x, strict=True))
    entries = [
        program.rows[i].expr.diff(v).xreplace(place) for i in rows for v in program.variables
    ]
    return sp.Matrix(len(rows), len(x), entries)


def are_independent(gradients: sp.Matrix) -> bool:
    """Whether the rows are independent, by more than the noise if they aren't rational."""
    return _is_definite(gradients * gradients.T)


def linearised(
    program: Program, weight: sp.Expr, x: Point, multipliers: Point, active: Sequence[int]
) -> Linearisation | None:
    """None unless H + μAᵀDA is definite for large μ, or only flat along a quadratic's face."""
    place = dict(zip(program.variables, x, strict=True))
    hessian = sp.hessian(program.objective, program.variables).xreplace(place)
    for i in active:
        hessian += multipliers[i] * sp.hessian(program.rows[i].expr, program.variables).xreplace(
            place
        )
    a = normals(program, x, active)
    scales = sp.diag(*(2 * weight * program.rows[i].weight for i in active))
    flats = hessian.col_join(a).nullspace() if program.terms else []
    hessian = sum((v * v.T for v in flats), hessian)
    if not any(_is_definite(hessian + 1000**k * a.T * scales * a) for k in range(5)):
        return None
    entries = sp.Tuple(*hessian, *a)
    exact = not entries.has(sp.Float, sp.CRootOf) and len(entries.atoms(sp.Pow, sp.Function)) < 4
    if not exact:
        if not are_independent(a):
            return None
        hessian, a = _rational(hessian), _rational(a)
    ring = construct_domain([*hessian, *a], extension=True, field=True)[0][mu]
    left, right = (
        DomainMatrix([[*map(ring.from_sympy, row)] for row in m.expand().tolist()], m.shape, ring)
        for m in (hessian + mu * a.T * scales * a, -a.T)
    )
    slopes, bottom = left.solve_den(right)
    lead = ring(bottom.LC)
    slopes = slopes.applyfunc(lambda entry: entry // lead).to_Matrix()
    bottom = ring.to_sympy(bottom // lead)
    low, high = _extreme_roots(bottom, exact)
    radii = [size / (mu - t) for t, size in ((low, -low), (high, high)) if t != 0]
    radii = [*map(sp.factor, radii)] if exact else radii
    radius = sp.Max(*radii, evaluate=False) if radii[1:] else sum(radii, sp.S.Zero)
    return Linearisation(slopes, bottom, radius, high, bool(flats), exact)


def _extreme_roots(bottom: sp.Expr, exact: bool) -> tuple[sp.Expr, sp.Expr]:
    """The least and the greatest of 0 and the roots."""
    poly = sp.Poly(bottom, mu).terms_gcd()[1]
    if all(c.is_Rational for c in poly.coeffs()):
        roots = real_roots(to_fmpq_poly(poly))
    elif poly.degree() <= 2:
        roots = [sp.radsimp(root) for root in sp.roots(poly)]
    else:
        roots = [sp.re(root) for root in poly.sqf_part().nroots(_DIGITS // 2, 500)]
    if not exact:
        roots = [approximate(t, _DIGITS).evalf(15) for t in roots if abs(ball(t)) > ball(_NOISE)]
    ordered = sorted([sp.S.Zero, *(t for t in roots if sign(t))], key=lambda t: ball(t).mid())
    return ordered[0], ordered[-1]


def _rational(m: sp.Matrix) -> sp.Matrix:
    return m.applyfunc(lambda e: e if e.is_Rational else sp.Rational(approximate(e, _DIGITS)))


def _is_definite(m: sp.Matrix) -> bool:
    if not all(ball(entry).is_finite() for entry in m):
        return False
    if not all(entry.is_Rational for entry in m):
        m = _rational(m)
        m -= _NOISE * (1 + max(map(abs, m))) * sp.eye(m.rows)
    return is_definite(matrix([[*map(to_fmpq, row)] for row in m.tolist()], m.cols))
