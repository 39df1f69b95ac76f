"""The kinds of number that compiled functions run on: SymPy's, rationals, floats and balls.

Outside a function's domain the value is nan, never a complex number or an exception. `MPMATH` and
`BALLS` work at the current precision of mpmath and of FLINT. Only `BALLS` gives enclosures.
"""

import math
from typing import Any

import flint
import mpmath
import sympy as sp
from flint import arb

from fuzzypen.numerics.reals import ball, to_fmpq


class Arithmetic:
    """What a kind of number needs beyond + and *. This one is SymPy's; the others override it."""

    def precision(self) -> int:
        """Constants are converted again when this changes."""
        return 0

    def constant(self, value: sp.Expr) -> Any:
        """A SymPy number in this arithmetic."""
        return value

    def power(self, base: Any, exponent: int) -> Any:
        """A power whose exponent is an integer."""
        return base**exponent

    def root(self, base: Any, exponent: sp.Expr) -> Any:
        """A power whose exponent is no integer. A negative base is outside its domain."""
        return base**exponent

    def call(self, name: str, operand: Any) -> Any:
        """One of exp, log, sin, cos and atan."""
        return getattr(sp, name)(operand)


class _Rationals(Arithmetic):
    """FLINT's rationals, which serve polynomials and their ratios."""

    def constant(self, value: sp.Expr) -> Any:
        return to_fmpq(value)


class _Floats(Arithmetic):
    def constant(self, value: sp.Expr) -> float:
        return float(ball(value, 80))

    def power(self, base: float, exponent: float) -> float:
        try:
            return math.pow(base, exponent)
        except OverflowError:
            return -math.inf if base < 0 and exponent % 2 else math.inf
        except ValueError:
            return math.nan

    def root(self, base: float, exponent: sp.Expr) -> float:
        return self.power(
            base, exponent.p / exponent.q if exponent.is_Rational else float(exponent)
        )

    def call(self, name: str, operand: float) -> float:
        try:
            return getattr(math, name)(operand)
        except OverflowError:
            return math.inf
        except ValueError:
            return math.nan


class _Mpmath(Arithmetic):
    def precision(self) -> int:
        return mpmath.mp.prec

    def constant(self, value: sp.Expr) -> Any:
        enclosure = ball(value, mpmath.mp.prec + 32)
        if not enclosure.is_finite():
            return mpmath.nan
        return mpmath.mpf(tuple(map(int, enclosure.mid().man_exp())))

    def power(self, base: Any, exponent: int) -> Any:
        return mpmath.nan if exponent < 0 and not base else base**exponent

    def root(self, base: Any, exponent: sp.Expr) -> Any:
        power = self.constant(exponent)
        return base**power if base > 0 or (base == 0 and power > 0) else mpmath.nan

    def call(self, name: str, operand: Any) -> Any:
        if name == "log" and not operand > 0:
            return mpmath.nan
        if name in ("exp", "sin", "cos") and abs(operand) > 1e100:  # mpmath would not return
            return mpmath.nan
        return getattr(mpmath, name)(operand)


class _Balls(Arithmetic):
    def precision(self) -> int:
        return flint.ctx.prec

    def constant(self, value: sp.Expr) -> arb:
        return ball(value, flint.ctx.prec)

    def power(self, base: arb, exponent: int) -> arb:
        # FLINT's own power is nan on a ball that holds zero.
        if exponent < 0:
            return self.power(1 / base, -exponent)
        return by_squaring(base, exponent) if exponent else arb(1)

    def root(self, base: arb, exponent: sp.Expr) -> arb:
        power = self.constant(exponent)
        return base**power if base > 0 or (base == 0 and power > 0) else arb("nan")

    def call(self, name: str, operand: arb) -> arb:
        return getattr(operand, name)() if operand.is_finite() else arb("nan")


SYMBOLS, RATIONALS = Arithmetic(), _Rationals()
FLOATS, MPMATH, BALLS = _Floats(), _Mpmath(), _Balls()


def by_squaring(base: Any, exponent: int) -> Any:
    """A positive whole power of anything that multiplies, in about log₂(exponent) products."""
    if exponent == 1:
        return base
    half = by_squaring(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half
