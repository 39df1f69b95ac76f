"""Decimal numerals whose every digit is correct.

Rationals are rounded once, by `decimal`. Other exact numbers come from a FLINT ball, because
SymPy's `evalf` is heuristic, and slow on `CRootOf`. A `Float` never shows more digits than it has.
"""

import decimal
import math
from dataclasses import dataclass
from decimal import Decimal

import flint
import mpmath
import sympy as sp

from fuzzypen.numerics import reals

_GUARD = 15


@dataclass(frozen=True)
class Numeral:
    """The number mantissa × 10^exponent. It is `exact` if nothing was rounded away."""

    mantissa: str
    exponent: int
    exact: bool

    def __str__(self) -> str:
        return f"{self.mantissa}e{self.exponent}" if self.exponent else self.mantissa


def whole(integer: int) -> str:
    """The digits of an integer of any size: `str` refuses more than 4300."""
    return str(integer) if integer.bit_length() < 2000 else str(flint.fmpz(integer))


def numeral(value: sp.Expr, digits: int) -> Numeral | None:
    """A real number to so many significant digits, or None if it has no finite value.

    >>> [str(numeral(v, 4)) for v in (sp.Rational(10, 7), sp.Rational(18, 5), sp.S(10) ** 30)]
    ['1.429', '3.6', '1e30']
    """
    context = decimal.Context(digits, decimal.ROUND_HALF_UP, decimal.MIN_EMIN, decimal.MAX_EMAX)
    if value.is_Rational:
        rounded = context.divide(Decimal(whole(value.p)), Decimal(whole(value.q)))
        exact = not context.flags[decimal.Inexact]
        return _written(rounded.normalize(context) if exact else rounded, digits, exact)
    for part in value.atoms(sp.Float):
        context.prec = min(context.prec, mpmath.libmp.prec_to_dps(part._prec))
    near = value if value.is_Float else reals.approximate(value, digits + _GUARD)
    if near.is_zero:
        return Numeral("0", 0, not value.has(sp.Float))
    if not near.is_Float:
        return None
    text = mpmath.libmp.to_str(near._mpf_, digits + _GUARD, strip_zeros=False)
    # The exponent is kept apart, since it may be beyond any that `decimal` can hold.
    mantissa, _, exponent = text.partition("e")
    rounded, shift = context.create_decimal(mantissa), int(exponent or 0)
    if abs(shift) < 10**6:
        return _written(rounded.scaleb(shift, context), context.prec, False)
    return Numeral(f"{rounded:e}".partition("e")[0], rounded.adjusted() + shift, False)


def _written(number: Decimal, digits: int, exact: bool) -> Numeral:
    size = number.adjusted()
    # Zeros before the point would pass for significant digits, unless they are exact.
    largest = max(6, len(number.as_tuple().digits) + 2) if exact else digits - 1
    if number.is_zero() or -5 < size <= largest:
        return Numeral(f"{number:f}", 0, exact)
    return Numeral(f"{number:e}".partition("e")[0], size, exact)


def as_float(value: sp.Expr | None) -> float | None:
    """The nearest float, or None where there is no finite one."""
    if isinstance(value, sp.Rational):
        try:
            return value.p / value.q
        except OverflowError:
            return None
    if value is None or value.free_symbols:
        return None
    near = float(value if value.is_Float else reals.approximate(value, 25))
    return near if math.isfinite(near) else None


def isolating_interval(root: sp.CRootOf) -> tuple[sp.Rational, sp.Rational]:
    """Two short decimals with this real root between them, and no other of its polynomial."""
    poly = reals.to_fmpq_poly(root.poly)
    places = 2
    while True:
        bits = 64 + 4 * places
        balls = reals.root_balls(poly, bits)
        unit = flint.fmpq(1, 10**places)
        low = (reals.midpoint(balls[root.index]) / unit).floor() * unit
        high = low + unit
        with flint.ctx.workprec(bits):
            others = sum(not (b < low or b > high) for b in balls) - 1
        if not others and poly(low) * poly(high) < 0:
            return reals.from_fmpq(low), reals.from_fmpq(high)
        places *= 2
