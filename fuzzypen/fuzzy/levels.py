"""Formulas in the level α: their values, zeros and signs between two levels."""

import contextlib
import functools
from collections.abc import Iterable
from itertools import pairwise

import sympy as sp

from fuzzypen.core.symbols import alpha, mu
from fuzzypen.errors import ProblemError
from fuzzypen.expressions.breakpoints import breakpoints
from fuzzypen.expressions.ranges import range_of, sign_over
from fuzzypen.numerics.comparisons import Undecided, compare, less
from fuzzypen.numerics.limits import limit_within
from fuzzypen.numerics.reals import ball, sign
from fuzzypen.runtime.budget import Budget

RADIUS = sp.sqrt(-2 * sp.log(alpha))
"""Half the width of the cut of the standard gaussian."""

_T = sp.Dummy("t", positive=True)
_LIMIT_SECONDS, _FLOAT_DIGITS = 10, 25


def value_at(expr: sp.Expr, level: sp.Expr) -> sp.Expr:
    """The value of a continuous formula. At α = 0 it is the limit from above, which may be ±∞."""
    value = expr.xreplace({alpha: level})
    if level != 0 or expr.is_polynomial(alpha):
        return value
    # SymPy's 1/0 and log(0) have no sign, and its 0⁰ is always 1.
    varying = any(p.exp.has(alpha) and p.base.has(alpha) for p in expr.atoms(sp.Pow))
    return _limit_at_zero(expr) if varying or value.has(sp.nan, sp.zoo, sp.AccumBounds) else value


@functools.lru_cache(maxsize=256)
def _limit_at_zero(expr: sp.Expr) -> sp.Expr:
    # In terms of the radius, most limits of gaussians are those of polynomials.
    in_radius = expr.xreplace({sp.log(alpha): -(mu**2) / 2})
    growing = expr.xreplace({alpha: 1 / mu}) if in_radius.has(alpha) else in_radius
    return limit_within(growing, mu, Budget(_LIMIT_SECONDS)).value


def inside(start: sp.Expr, stop: sp.Expr) -> sp.Rational:
    """A rational level between two others."""
    middle = (start + stop) / 2
    return middle if middle.is_Rational else sp.Rational(sp.N(middle, 110))


def zeros(expr: sp.Expr, start: sp.Expr, stop: sp.Expr) -> list[sp.Expr]:
    """The levels strictly between two others at which a formula is 0, unless it always is.

    A zero at which the sign doesn't change may be missed. Raises `ProblemError` if one that matters
    has no closed form.
    """
    top = sp.expand(sp.fraction(sp.together(expr))[0])
    roots = _roots(top, start, stop) if top.has(alpha) else ()
    return ascending(root for root in roots if less(start, root) and less(root, stop))


def _roots(expr: sp.Expr, start: sp.Expr, stop: sp.Expr) -> set[sp.Expr]:
    if floats := {f: sp.Rational(f) for f in expr.atoms(sp.Float)}:
        return {sp.N(root, _FLOAT_DIGITS) for root in _roots(expr.xreplace(floats), start, stop)}
    in_radius = expr.xreplace({sp.log(alpha): -(_T**2) / 2})
    for symbol, level in ((alpha, alpha), (_T, sp.exp(-(_T**2) / 2))):
        poly = in_radius.as_poly(symbol)
        if poly is not None and (poly.domain.is_ZZ or poly.domain.is_QQ):
            return {sp.expand(level.subs(symbol, r)) for r in poly.real_roots() if less(0, r)}
    box = {alpha: (range_of(start, {})[0], range_of(stop, {})[1])}
    if sign_over(expr, box) and sign(expr.xreplace({alpha: inside(start, stop)})):
        return set()
    with contextlib.suppress(Undecided):
        points = breakpoints([expr], start, stop)[1:-1]
        return {point for point in points if not sign(expr.xreplace({alpha: point}))}
    if not expr.has(sp.log(alpha)):
        roots = sp.solveset(expr, alpha, sp.Interval.open(start, stop))
        if roots.is_FiniteSet or roots.is_empty:
            return set(roots)
    raise ProblemError(
        f"the exact cuts need the roots of {expr}, which have no closed form; use straight-sided "
        "numbers and the arithmetic function-principle"
    )


def signs(expr: sp.Expr, start: sp.Expr, stop: sp.Expr) -> set[int]:
    """The signs that a continuous formula takes between its zeros."""
    try:
        parts = pairwise([start, *zeros(expr, start, stop), stop])
    except ProblemError:
        if {-1, 1} <= {sign(expr.xreplace({alpha: level})) for level in samples(start, stop)}:
            return {-1, 1}
        raise
    values = [expr.subs(alpha, inside(a, b)) for a, b in parts]
    return {less(sp.S.Zero, value) - less(value, sp.S.Zero) for value in values}


def negative_at(expr: sp.Expr, start: sp.Expr, stop: sp.Expr) -> sp.Expr | None:
    """A level at which a formula is negative, or None if it is proved never to be.

    Raises `Undecided`.
    """
    if sign_over(expr, {alpha: (range_of(start, {})[0], range_of(stop, {})[1])}) == 1:
        return None
    points = breakpoints([expr], start, stop)
    levels = map(inside, points, points[1:])
    return next((a for a in levels if compare(expr.xreplace({alpha: a}), sp.S.Zero) < 0), None)


def samples(start: sp.Expr, stop: sp.Expr) -> list[sp.Expr]:
    """Rising levels inside a stretch: evenly spaced, and from α = 0 also by powers of ten."""
    shares = [sp.S.One / 10**k for k in (256, 64, 16, 8, 4, 2) if start == 0]
    return [start + (stop - start) * k for k in (*shares, *(sp.S(k) / 32 for k in range(1, 32)))]


def crossing(expr: sp.Expr, start: sp.Expr, stop: sp.Expr) -> sp.Expr:
    """The last level at which a rising formula is at most 0; `start` if there is none above it.

    Where it has no closed form it is a `Float`, found by bisection of its logarithm.
    """
    if not less(value_at(expr, start), sp.S.Zero):
        return start
    with contextlib.suppress(ProblemError):
        return next(iter(zeros(expr, start, stop)), start)

    def is_below(level: sp.Expr) -> bool:
        return bool(ball(expr.xreplace({alpha: level})) < 0)

    high = sp.Float(sp.N(stop, 30), 30)
    low = sp.Float(sp.N(start, 30), 30) if start else high / 2
    while not (start or is_below(low)):
        low = low**2
    while high - low > high / 10**20:
        middle = sp.sqrt(low * high)
        low, high = (middle, high) if is_below(middle) else (low, middle)
    return sp.Float(low, 15)


def ascending(values: Iterable[sp.Expr]) -> list[sp.Expr]:
    """The values in rising order. Those that differ only by rounding keep their order."""
    return sorted(values, key=functools.cmp_to_key(lambda a, b: less(b, a) - less(a, b)))
