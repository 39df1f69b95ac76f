"""Bounds on a SymPy expression over one box, whose sides may be infinite.

The ends are exact rationals, since a sign is often decided at an end: 3x − 1 ≥ 0 for x ≥ 1/3 is
lost by any rounding. Sums and products are done here on plain fractions, which is quick on the
thousands of terms of a linear program; all else goes to `numerics.intervals`.
"""

import functools
import math
from collections.abc import Mapping
from fractions import Fraction

import sympy as sp

from fuzzypen.expressions.nonsmooth import Abs, Kink, sign

Endpoint = Fraction | float
Range = tuple[Endpoint, Endpoint]
Box = Mapping[sp.Symbol, Range]

EVERYTHING: Range = (-math.inf, math.inf)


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
    if expr.is_Add or expr.is_Mul:
        parts = (range_of(part, box) for part in expr.args)
        return functools.reduce(add if expr.is_Add else multiply, parts)
    if expr.is_Pow and expr.exp.free_symbols:
        if range_of(expr.base, box)[0] < 0:
            return EVERYTHING
        return range_of(sp.exp(expr.exp * sp.log(expr.base), evaluate=False), box)
    if isinstance(expr, Kink):
        extreme = max if expr.direction > 0 else min
        low, high = map(extreme, zip(*(range_of(p, box) for p in expr.pieces), strict=True))
        return max(low, Fraction(0)) if isinstance(expr, Abs) else low, high
    if isinstance(expr, sign):  # At a corner that u only touches, the slope is that beside it.
        low, high = range_of(expr.args[0], box)
        return Fraction(1 if low >= 0 and high else -1), Fraction(-1 if low and high <= 0 else 1)
    return _by_intervals(expr, box)


def _by_intervals(expr: sp.Expr, box: Box) -> Range:
    """Constants, powers and functions go to the interval kernel, which a linear row never loads."""
    import numpy as np

    from fuzzypen.numerics.intervals import EXACT

    if expr.is_number:
        return EXACT.ends(expr)
    if not isinstance(expr, sp.Pow | sp.exp | sp.log | sp.sin | sp.cos):
        return EVERYTHING
    low, high = (np.array([end], object) for end in range_of(expr.args[0], box))
    with np.errstate(all="ignore"):
        if expr.is_Pow:
            low, high = EXACT.power((low, high), expr.exp)
        else:
            low, high = EXACT.call(type(expr).__name__, (low, high))
    first, last = (end if abs(end) == math.inf else Fraction(end) for end in (*low, *high))
    return first, last


def sign_over(expr: sp.Expr, box: Box) -> int:
    """1 if the expression is shown never to be negative, −1 if never positive, else 0."""
    low, high = range_of(expr, box)
    if low < 0 < high and expr.has(sp.Add) and sp.count_ops(expr) <= 60:
        low, high = range_of(factored(expr), box)
    return 1 if low >= 0 else -1 if high <= 0 else 0


def factored(expr: sp.Expr) -> sp.Expr:
    """The expression over one denominator, in factors. Each exponential counts as one symbol.

    SymPy would take exp(10⁶x) for a polynomial of that degree in eˣ, and write it out.
    """
    expr = sp.together(expr)
    powers = (p for p in expr.atoms(sp.exp, sp.Pow) if not _is_plain_power(p))
    hidden = {power: sp.Dummy() for power in powers}
    return sp.factor(expr.xreplace(hidden)).xreplace({v: k for k, v in hidden.items()})


def is_continuous(expr: sp.Expr, box: Box, symbol: sp.Symbol) -> bool:
    """Whether no part that holds the symbol can meet a pole, or leave its domain."""
    for part in expr.atoms(sp.Pow, sp.log, sp.tan):
        if not part.has(symbol) or (part.is_Pow and part.exp.is_Integer and part.exp > 0):
            continue
        low, high = range_of(part.args[0], box)
        if isinstance(part, sp.tan):
            safe = low >= -1.5 and high <= 1.5
        elif part.is_Pow and part.exp.is_Rational:
            safe = low > 0 or (high < 0 if part.exp.is_Integer else low == 0 and part.exp > 0)
        else:
            safe = low > 0 or (part.is_Pow and low == 0 and range_of(part.exp, box)[0] > 0)
        if not safe:
            return False
    return True


def _is_plain_power(part: sp.Expr) -> bool:
    return bool(part.is_Pow and part.exp.is_Rational and part.exp.q <= 12)


def add(left: Range, right: Range) -> Range:
    """Encloses every sum."""
    low = -math.inf if -math.inf in (left[0], right[0]) else left[0] + right[0]
    return low, math.inf if math.inf in (left[1], right[1]) else left[1] + right[1]


def multiply(left: Range, right: Range) -> Range:
    """Encloses every product. 0·∞ counts as 0."""
    products = [_times(a, b) for a in left for b in right]
    return min(products), max(products)


def _times(a: Endpoint, b: Endpoint) -> Endpoint:
    if not (a and b):
        return Fraction(0)
    if isinstance(a, float) or isinstance(b, float):
        return math.inf if (a > 0) == (b > 0) else -math.inf
    return a * b


def reciprocal(values: Range) -> Range:
    """Encloses 1/v for v ≠ 0."""
    low, high = values
    if low < 0 < high or low == high == 0:
        return EVERYTHING
    below, above = (Fraction(0) if isinstance(v, float) or not v else 1 / v for v in (high, low))
    return below if high else -math.inf, above if low else math.inf
