"""Bounds on an expression over a box whose sides may be infinite.

The ends are exact rationals, since a sign is often decided at an end: 3x − 1 ≥ 0 for x ≥ 1/3 is
lost by any rounding. Only irrational values are rounded, outward, from FLINT balls.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from fractions import Fraction

import sympy as sp

from fuzzypen.numerics.reals import ball, midpoint

Endpoint = Fraction | float
Range = tuple[Endpoint, Endpoint]
Box = Mapping[sp.Symbol, Range]

EVERYTHING: Range = (-math.inf, math.inf)
_HUGE = 10**4


def range_of(expr: sp.Expr, box: Box) -> Range:
    """Bounds that hold wherever the expression is defined. A symbol not in the box is free.

    >>> x = sp.Symbol("x")
    >>> range_of(1 - 3 * x, {x: (Fraction(1, 3), math.inf)})
    (-inf, Fraction(0, 1))
    """
    if expr.is_Rational:
        return (Fraction(expr.p, expr.q),) * 2
    if expr.is_Symbol:
        return box.get(expr, EVERYTHING)
    if expr.is_number:
        enclosure = ball(expr)
        if not enclosure.is_finite():
            return EVERYTHING
        centre, radius = (midpoint(part) for part in (enclosure, enclosure.rad()))
        low, high = (Fraction(int(q.p), int(q.q)) for q in (centre - radius, centre + radius))
        return low, high
    parts = [range_of(part, box) for part in expr.args]
    if expr.is_Add:
        return functools.reduce(add, parts)
    if expr.is_Mul:
        return functools.reduce(multiply, parts)
    if expr.is_Pow:
        return _power(parts[0], expr.exp, parts[1])
    if isinstance(expr, sp.exp):
        return _exp(parts[0])
    if isinstance(expr, sp.log):
        return _rising(sp.log, parts[0], -math.inf, 0)
    return (Fraction(-1), Fraction(1)) if isinstance(expr, sp.sin | sp.cos) else EVERYTHING


def sign_over(expr: sp.Expr, box: Box) -> int:
    """1 if the expression is shown never to be negative, −1 if never positive, else 0."""
    low, high = range_of(expr, box)
    if low < 0 < high and expr.has(sp.Add) and sp.count_ops(expr) <= 60:
        low, high = range_of(sp.factor(expr), box)
    return 1 if low >= 0 else -1 if high <= 0 else 0


def is_continuous(expr: sp.Expr, box: Box, symbol: sp.Symbol) -> bool:
    """Whether no part that holds the symbol can meet a pole, or leave its domain."""
    for part in expr.atoms(sp.Pow, sp.log, sp.tan):
        inner = part.args[0]
        if not inner.has(symbol) or (part.is_Pow and part.exp.is_Integer and part.exp > 0):
            continue
        low, high = range_of(inner, box)
        if isinstance(part, sp.tan):
            safe = low >= -1.5 and high <= 1.5
        elif part.is_Pow and part.exp.is_Rational:
            safe = low > 0 or (high < 0 if part.exp.is_Integer else low == 0 and part.exp > 0)
        else:
            safe = low > 0
        if not safe:
            return False
    return True


def add(left: Range, right: Range) -> Range:
    low = -math.inf if -math.inf in (left[0], right[0]) else left[0] + right[0]
    return low, math.inf if math.inf in (left[1], right[1]) else left[1] + right[1]


def multiply(left: Range, right: Range) -> Range:
    products = [_times(a, b) for a in left for b in right]
    return min(products), max(products)


def _times(a: Endpoint, b: Endpoint) -> Endpoint:
    if not (a and b):
        return Fraction(0)
    if isinstance(a, float) or isinstance(b, float):
        return math.inf if (a > 0) == (b > 0) else -math.inf
    return a * b


def reciprocal(values: Range) -> Range:
    low, high = values
    if low < 0 < high or low == high == 0:
        return EVERYTHING
    below, above = (Fraction(0) if isinstance(v, float) or not v else 1 / v for v in (high, low))
    return below if high else -math.inf, above if low else math.inf


def _power(base: Range, exponent: sp.Expr, exponents: Range) -> Range:
    if not exponent.is_Rational:
        logarithms = _rising(sp.log, base, -math.inf, 0)
        return _exp(multiply(logarithms, exponents)) if base[0] >= 0 else EVERYTHING
    if exponent < 0:
        return reciprocal(_power(base, -exponent, exponents))
    if not exponent.is_Integer:
        return _rising(lambda v: sp.Pow(v, exponent, evaluate=False), base, Fraction(0), 0)
    low, high = sorted(end ** int(exponent) for end in base)
    return Fraction(0) if exponent % 2 == 0 and base[0] < 0 < base[1] else low, high


def _exp(values: Range) -> Range:
    low, high = values
    clipped = (
        min(low, Fraction(_HUGE)),
        math.inf if high > _HUGE else max(high, 1 - Fraction(_HUGE)),
    )
    return _rising(sp.exp, clipped, Fraction(0), -_HUGE)


def _rising(
    function: Callable[[sp.Expr], sp.Expr], values: Range, floor: Endpoint, edge: int
) -> Range:
    """The image under a rising function that is at least `floor`, and is evaluated above `edge`."""
    low, high = values
    return (
        floor if low <= edge else range_of(function(sp.Rational(low)), {})[0],
        range_of(function(sp.Rational(high)), {})[1] if edge < high < math.inf else math.inf,
    )
