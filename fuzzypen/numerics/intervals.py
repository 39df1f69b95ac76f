"""Interval arithmetic on many boxes at once, rounded outwards.

FLINT's balls can't hold a half-line, and are too wide on a wide range; and one box at a time is a
hundred times slower than an array of them. An interval here is a pair of arrays. It encloses a
function's values at those points where the function is defined.

`ROUNDED` works in doubles. It takes + − × ÷ to be correctly rounded, and NumPy's exp, log, sin,
cos, atan and power to be right to 32 units in the last place. `EXACT` works in fractions, so that
a bound which is attained comes out as itself.

>>> low, high = EXACT.power(EXACT.between([sp.S(-1) / 3], [sp.S(1) / 5]), sp.S(2))
>>> low[0], high[0]
(0, Fraction(1, 9))
"""

import functools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import flint
import numpy as np
import sympy as sp
from flint import arb, fmpq

from fuzzypen.numerics.reals import ball

Array = Any
Interval = tuple[Array, Array]

ULP, TINY, HUGE = 2.0**-52, 1e-300, 1e300
_LIBRARY_ULPS = 34
_EXACT_BITS, _ZERO = 700, Fraction(0)


class IntervalArithmetic:
    """The rules of interval arithmetic, over doubles."""

    dtype: Any = float
    one: Any = 1.0
    tiny: Any = TINY

    def down(self, x: Array, ulps: float = 1) -> Array:
        """Below any number that `x` is a rounding of, short of underflow. Zero stays zero."""
        x = np.minimum(x, HUGE)
        return x - np.abs(x) * (ulps * ULP)

    def up(self, x: Array, ulps: float = 1) -> Array:
        """Above any number that `x` is a rounding of; the mirror of `down`."""
        x = np.maximum(x, -HUGE)
        return x + np.abs(x) * (ulps * ULP)

    def ends(self, number: sp.Expr) -> tuple[Any, Any]:
        """A lower and an upper bound on a real number."""
        return _float_ends(number)

    def _call(self, name: str, x: Array, upward: bool) -> Array:
        value = getattr(np, name)(x)
        if upward:
            return self.up(value, _LIBRARY_ULPS) + TINY
        return self.down(value, _LIBRARY_ULPS) - TINY

    def _raised(self, x: Array, exponent: sp.Expr, upward: bool) -> Array:
        """A bound on a positive power of numbers that aren't negative."""
        low, high = _float_ends(exponent)
        # The rounding of an exponent is magnified by the logarithm of the result, at most 745.
        ulps = 1 if low == high == 2 else _LIBRARY_ULPS if low == high else 3000
        value = x * x if ulps == 1 else np.power(x, (low + high) / 2)
        if upward:
            return self.up(value, ulps) + TINY * (x > 0)
        return np.maximum(self.down(value, ulps) - TINY, 0)

    def between(self, lows: Sequence[sp.Expr], highs: Sequence[sp.Expr]) -> Interval:
        """Intervals from each of `lows` to its partner in `highs`."""
        return (
            np.array([self.ends(low)[0] for low in lows], self.dtype),
            np.array([self.ends(high)[1] for high in highs], self.dtype),
        )

    def times(self, a: Interval, b: Interval) -> Interval:
        """Encloses every product. 0·∞ counts as 0."""
        products = np.array([a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]], self.dtype)
        products[products != products] = 0  # 0·∞
        a_plus, a_minus, b_plus, b_minus = a[1] > 0, a[0] < 0, b[1] > 0, b[0] < 0
        low = self.down(products.min(axis=0)) - self.tiny
        high = self.up(products.max(axis=0)) + self.tiny
        return (
            np.where((a_plus & b_minus) | (a_minus & b_plus), low, np.maximum(low, 0)),
            np.where((a_plus & b_plus) | (a_minus & b_minus), high, np.minimum(high, 0)),
        )

    def scaling(self, weights: Interval) -> Callable[[Interval], Interval]:
        """`times` by constant weights, which is quicker where their signs are known."""
        plus, (low, high) = weights[0] > 0, weights
        if self.dtype is object or not (plus | (high < 0)).all() or np.isinf(high - low).any():
            return functools.partial(self.times, weights)
        least, most = np.where(plus, low, -high), np.where(plus, high, -low)

        def floor(x: Array) -> Array:
            below = self.down(np.minimum(x * least, x * most)) - TINY
            return np.where(x < 0, below, np.maximum(below, 0))

        return lambda a: (floor(np.where(plus, a[0], -a[1])), -floor(np.where(plus, -a[1], a[0])))

    def reciprocal(self, a: Interval) -> Interval:
        """Encloses 1/a for a ≠ 0: the whole line if 0 is strictly inside."""
        low, high = a
        plus, minus = (low >= 0) & (high > 0), (high <= 0) & (low < 0)
        least = self.down(self.one / np.where(high == 0, self.one, high)) - self.tiny
        most = self.up(self.one / np.where(low == 0, self.one, low)) + self.tiny
        return (
            np.where(plus, np.maximum(least, 0), np.where(high < 0, least, -math.inf)),
            np.where(minus, np.minimum(most, 0), np.where(low > 0, most, math.inf)),
        )

    def quotient(self, product: Interval, factor: Interval) -> Interval:
        """The other factor, which is free where both of these may be zero."""
        low, high = self.times(product, self.reciprocal(factor))
        free = (product[0] <= 0) & (product[1] >= 0) & (factor[0] <= 0) & (factor[1] >= 0)
        return np.where(free, -math.inf, low), np.where(free, math.inf, high)

    def power(self, a: Interval, exponent: sp.Expr) -> Interval:
        """Encloses a constant power. A fractional one is of the part of `a` that is ≥ 0."""
        if _float_ends(exponent)[0] < 0:
            return self.reciprocal(a if exponent == -1 else self.power(a, -exponent))
        low, high = a
        if not exponent.is_Integer:
            return self._magnitudes(a, exponent)
        if exponent.p % 2 == 0:
            return self._magnitudes((np.maximum(low, -high), np.maximum(-low, high)), exponent)
        plus, minus = self._magnitudes(a, exponent), self._magnitudes((-high, -low), exponent)
        return np.where(low >= 0, plus[0], -minus[1]), np.where(high <= 0, -minus[0], plus[1])

    def _magnitudes(self, a: Interval, exponent: sp.Expr) -> Interval:
        low, high = np.maximum(a[0], 0), np.maximum(a[1], 0)
        if exponent is sp.S.One:
            return low, high
        return self._raised(low, exponent, False), self._raised(high, exponent, True)

    def base(self, value: Interval, exponent: sp.Expr, known: Interval) -> Interval:
        """The part of `known` whose power can lie in `value`."""
        if _float_ends(exponent)[0] < 0:
            value, exponent = self.reciprocal(value), -exponent
        root = _inverse(exponent)
        plus = minus = self._magnitudes(value, root)
        if not exponent.is_Integer:
            return plus
        has_plus = has_minus = value[1] >= 0
        if exponent.p % 2:
            minus, has_minus = self._magnitudes((-value[1], -value[0]), root), value[0] <= 0
        has_plus = has_plus & (plus[0] <= known[1]) & (plus[1] >= known[0])
        has_minus = has_minus & (-minus[1] <= known[1]) & (-minus[0] >= known[0])
        return np.where(has_minus, -minus[1], plus[0]), np.where(has_plus, plus[1], -minus[0])

    def call(self, name: str, a: Interval) -> Interval:
        """Encloses exp, log, sin, cos or atan."""
        if name in ("sin", "cos"):
            return self._wave(name, a)
        if name == "log":
            a = np.maximum(a[0], 0), np.maximum(a[1], 0)
        low, high = self._call(name, a[0], False), self._call(name, a[1], True)
        return np.maximum(low, 0) if name == "exp" else low, high

    def _wave(self, name: str, a: Interval) -> Interval:
        first, last = (np.asarray(end, float) / (2 * math.pi) for end in a)
        slack = 1e-12 + 1e-14 * (np.abs(first) + np.abs(last))
        crest = 0.25 if name == "sin" else 0.0
        top, bottom = (
            ~(np.ceil(first - turn - slack) > last - turn + slack) for turn in (crest, crest + 0.5)
        )
        ends = [np.where(top & bottom, 0, end) for end in a]
        low = np.minimum(*(self._call(name, end, False) for end in ends))
        high = np.maximum(*(self._call(name, end, True) for end in ends))
        if name == "sin":  # Near 0 it has the sign of its argument.
            low = np.where((a[0] >= 0) & (a[1] <= 3), np.maximum(low, 0), low)
            high = np.where((a[1] <= 0) & (a[0] >= -3), np.minimum(high, 0), high)
        return np.where(bottom, -1, np.maximum(low, -1)), np.where(top, 1, np.minimum(high, 1))


class _Exact(IntervalArithmetic):
    dtype, one, tiny = object, Fraction(1), 0

    def down(self, x: Array, ulps: float = 1) -> Array:
        return _lower(x)

    def up(self, x: Array, ulps: float = 1) -> Array:
        return _raise(x)

    def ends(self, number: sp.Expr) -> tuple[Any, Any]:
        if number.is_Rational:
            value = Fraction(number.p, number.q)
            return _short_below(value), _short_above(value)
        if number in (sp.oo, -sp.oo):
            return float(number), float(number)
        return self.enclosing(ball(number, 256))

    def times(self, a: Interval, b: Interval) -> Interval:
        return _multiply(*a, *b)

    def enclosing(self, enclosure: arb) -> tuple[Any, Any]:
        return _end(enclosure, False), _end(enclosure, True)

    def _call(self, name: str, x: Array, upward: bool) -> Array:
        return np.frompyfunc(lambda end: _call_exactly(name, end, upward), 1, 1)(x)

    def _raised(self, x: Array, exponent: sp.Expr, upward: bool) -> Array:
        return np.frompyfunc(lambda end: _raise_exactly(end, exponent, upward), 1, 1)(x)


@functools.lru_cache(maxsize=256)
def _inverse(exponent: sp.Expr) -> sp.Expr:
    return 1 / exponent


@functools.lru_cache(maxsize=4096)
def _float_ends(number: sp.Expr) -> tuple[float, float]:
    if number in (sp.oo, -sp.oo):
        return float(number), float(number)
    return float_ends(ball(number, 128))


def float_ends(enclosure: arb) -> tuple[float, float]:
    """Two doubles between which the whole ball lies."""
    if not enclosure.is_finite():
        return -math.inf, math.inf
    low, high = float(enclosure.lower()), float(enclosure.upper())
    return (
        low if arb(low) <= enclosure else math.nextafter(low, -math.inf),
        high if arb(high) >= enclosure else math.nextafter(high, math.inf),
    )


def _is_short(x: Any) -> bool:
    return type(x) is Fraction and (abs(x.numerator) | x.denominator).bit_length() <= _EXACT_BITS


def _short_above(x: Any) -> Any:
    return x if _is_short(x) else -_short_below(-x)


def _short_below(x: Any) -> Any:
    """A fraction of bounded length at or below `x`, so that it is never 0 or ∞ as a float."""
    if _is_short(x):
        return x
    if x < -(2**_EXACT_BITS) or x > 2**_EXACT_BITS:
        return -math.inf if x < 0 else Fraction(2**_EXACT_BITS)
    x = Fraction(x)
    if x.denominator.bit_length() <= _EXACT_BITS:
        return x
    return Fraction(math.floor(x * 2 ** (_EXACT_BITS // 2)), 2 ** (_EXACT_BITS // 2))


def _exact_product(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    """The range of [a, b]·[c, d], with as few long multiplications as the signs allow."""
    if a == b:
        pairs = [(a, c), (a, d)]
    else:
        pairs = [(a, c), (b, d)] if a >= 0 <= c else [(a, c), (a, d), (b, c), (b, d)]
    products = [v if u == 1 else u * v if u and v else _ZERO for u, v in pairs]
    return _short_below(min(products)), _short_above(max(products))


_lower, _raise = np.frompyfunc(_short_below, 1, 1), np.frompyfunc(_short_above, 1, 1)
_multiply = np.frompyfunc(_exact_product, 4, 2)


def _below(enclosure: arb) -> Any:
    if not enclosure.is_finite():
        return -math.inf
    with flint.ctx.workprec(256):
        mantissa, exponent = map(int, enclosure.lower().man_exp())
    if abs(exponent) > 3 * _EXACT_BITS:
        if exponent < 0:
            return Fraction(-(mantissa < 0), 2 ** (_EXACT_BITS // 2))
        exponent = 3 * _EXACT_BITS
    return _short_below(mantissa * Fraction(2) ** exponent)


def _end(enclosure: arb, upward: bool) -> Any:
    return -_below(-enclosure) if upward else _below(enclosure)


def _call_exactly(name: str, x: Any, upward: bool) -> Any:
    if name == "log" and x == 0:
        return Fraction(-(2**_EXACT_BITS)) if upward else -math.inf
    if x in (math.inf, -math.inf):
        limits = {"exp": (0, math.inf), "log": (-math.inf, math.inf), "atan": (-2, 2)}
        return limits[name][upward]
    with flint.ctx.workprec(256):
        return _end(getattr(arb(fmpq(x.numerator, x.denominator)), name)(), upward)


def _raise_exactly(x: Any, exponent: sp.Expr, upward: bool) -> Any:
    if x in (0, math.inf):
        return x
    if exponent.is_Rational and max(exponent.p, exponent.q) <= 64:
        top, bottom = (sp.integer_nthroot(k, exponent.q) for k in (x.numerator, x.denominator))
        if top[1] and bottom[1]:
            value = Fraction(top[0], bottom[0]) ** exponent.p
            return _short_above(value) if upward else _short_below(value)
    with flint.ctx.workprec(256):
        end = _end(arb(fmpq(x.numerator, x.denominator)) ** ball(exponent, 256), upward)
    return max(end, 0)


ROUNDED, EXACT = IntervalArithmetic(), _Exact()
