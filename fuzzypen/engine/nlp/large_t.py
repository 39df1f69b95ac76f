"""Functions of one parameter t as t → ∞: their signs and their limits.

A rational function goes by its leading coefficients. With exponentials and logarithms the answer
comes from intervals on a half-line, or from Gruntz's algorithm as SymPy has it, which must then
also agree with ball arithmetic far out.
"""

from fractions import Fraction
from typing import Any

import sympy as sp

from fuzzypen.expressions.ranges import range_of
from fuzzypen.numerics.reals import ball, root_balls, sign, to_fmpq_poly
from fuzzypen.runtime.budget import Budget

T = sp.Symbol("t", positive=True)
STARTS = (0, 1, 2, 10, 1000, 10**6, 10**12, 10**30)
SECONDS = 4
Signs = tuple[int, ...]


def limit_of(expr: sp.Expr) -> sp.Expr | None:
    """The limit, which may be ±∞; None if there is none, or none is proved."""
    if expr.has(sp.I, sp.zoo, sp.nan):
        return None
    if expr.is_rational_function(T):
        ratio, degree = _leading(expr)
        return ratio and (sign(ratio) * sp.oo if degree > 0 else ratio * int(degree == 0))
    waves = expr.atoms(sp.sin, sp.cos, sp.tan, sp.cot)
    if expr.has(sp.CRootOf) or any(limit_of(w.args[0]) in (None, sp.oo, -sp.oo) for w in waves):
        return None
    far = [ball(expr.xreplace({T: sp.Float(t, 80)}), 2000) for t in (1e3, 1e6, 1e12, 1e24)]
    if len(far := [value for value in far if value.is_finite()]) < 2:
        return None
    limit = Budget(SECONDS).isolated(_gruntz, expr)
    if limit in (sp.oo, -sp.oo):
        return limit if (far[-1] - far[-2]) * (1 if limit == sp.oo else -1) > 0 else None
    if limit is None or not (end := ball(limit, 2000)).is_finite():
        return None
    return limit if abs(far[-1] - end) < abs(far[0] - end) / 2 + 1e-30 else None


def falls_without_end(expr: sp.Expr) -> bool:
    """Whether the function is proved to tend to −∞, perhaps without its bounded waves."""
    waves = [term for term in sp.Add.make_args(expr) if term.has(sp.sin, sp.cos)]
    bounded = (term for term in waves if _range(term, STARTS[-1])[1] < float("inf"))
    return any(limit_of(e) == -sp.oo for e in dict.fromkeys([expr - sp.Add(*bounded), expr]))


def eventually(expr: sp.Expr, allowed: Signs) -> bool:
    """Whether the function is proved to have only these signs for all large t."""
    if expr.is_rational_function(T):
        ratio = _leading(expr)[0]
        return ratio is not None and sign(ratio) in allowed
    if (expanded := sp.expand(expr)) == 0:
        return 0 in allowed
    if any(_within(*_range(e, start), allowed) for e in (expr, expanded) for start in STARTS[3:]):
        return True
    # A function that tends to 0 has the sign of its reciprocal.
    limit = limit_of(expr)
    limit = limit_of(1 / expr) if limit == 0 else limit
    side = None if limit is None else {sp.oo: 1, -sp.oo: -1}.get(limit) or sign(limit)
    return bool(side) and side in allowed


def holds_from(start: int, expr: sp.Expr, allowed: Signs) -> bool:
    """Whether a function that `eventually` has these signs has them from t = `start` on."""
    if expr.is_polynomial(T) and (poly := sp.Poly(expr, T)).domain in (sp.ZZ, sp.QQ):
        shifted = to_fmpq_poly(poly.shift(start))
        if shifted.degree() < 1:
            return True
        return all(root < 0 or (root == 0 and 0 in allowed) for root in root_balls(shifted))
    return _within(*_range(expr, start), allowed)


def _range(expr: sp.Expr, start: int) -> tuple[Any, Any]:
    return range_of(expr, {T: (Fraction(start), float("inf"))})


def _within(low: Any, high: Any, allowed: Signs) -> bool:
    possible = {-1: low < 0, 0: low <= 0 <= high, 1: high > 0}
    return all(side in allowed for side, can in possible.items() if can)


def _leading(expr: sp.Expr) -> tuple[sp.Expr | None, int]:
    """The c and the k of a rational function that behaves as c·tᵏ. c is None if it isn't proved."""
    leads = []
    for part in sp.fraction(sp.together(expr)):
        terms = ((c, k, sign(c)) for (k,), c in sp.Poly(part, T).terms())
        leads.append(next((term for term in terms if term[2] != 0), (sp.S.Zero, 0, 0)))
    (top, rise, known), (bottom, fall, side) = leads
    return (top / bottom, (rise - fall) * abs(known)) if side and known is not None else (None, 0)


def _gruntz(expr: sp.Expr) -> sp.Expr | None:
    try:
        return sp.gruntz(expr.rewrite([sp.tan, sp.cot], "sincos"), T, sp.oo)
    except (NotImplementedError, ValueError, TypeError, RecursionError, sp.PoleError):
        return None
