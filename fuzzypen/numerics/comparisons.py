"""Comparing real numbers that may be infinite, or known only as `Float`s.

`compare` is proved. `less` and `is_near` allow for rounding, so they may order and merge results
for display, but no proof of an exact result rests on them.
"""

import flint
import sympy as sp

from fuzzypen.numerics.reals import ball, sign

_BITS = 512


class Undecided(ArithmeticError):
    """Exact arithmetic couldn't settle a sign, a zero or a relation within its limits."""


def compare(left: sp.Expr, right: sp.Expr) -> int:
    """The proved sign of left − right. Raises `Undecided`."""
    found = 0 if left == right else sign(left - right)
    if found is None:
        raise Undecided
    return found


def less(a: sp.Expr, b: sp.Expr) -> bool:
    """Whether a is clearly below b. Numbers that differ only in their last digits are equal.

    >>> less(sp.sqrt(2), sp.Float(2, 30) ** 0.5), less(sp.sqrt(2), sp.oo)
    (False, True)
    """
    a, b = sp.S(a), sp.S(b)
    if a.is_Rational and b.is_Rational:
        return a.p * b.q < b.p * a.q
    if {a, b} & {sp.oo, -sp.oo}:
        return a != b and (a is -sp.oo or b is sp.oo)
    right = min((f._prec for f in sp.Tuple(a, b).atoms(sp.Float)), default=_BITS) - 16
    with flint.ctx.workprec(_BITS):
        first, second = (_approximate(value) for value in (a, b))
        return bool(second - first > (abs(first) + abs(second)) / 2**right)


def _approximate(value: sp.Expr) -> flint.arb:
    """A ball, by SymPy's `N` where the number has a function that `ball` doesn't know."""
    found = ball(value, _BITS)
    return found if found.is_finite() else ball(sp.N(value, _BITS // 3), _BITS)


def is_near(value: sp.Expr, other: sp.Expr) -> bool:
    """Whether two finite numbers agree to 18 digits, as the engine's numeric results do."""
    return bool(abs(ball(value - other)) < (abs(ball(other)) + 1e-10) / 10**18)


def is_well_below(value: sp.Expr, other: sp.Expr) -> bool:
    """Whether a number is `less` than another, and not `is_near` it. Either may be infinite."""
    return less(value, other) and not is_near(value, other)
