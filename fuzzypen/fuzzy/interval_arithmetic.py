"""Interval arithmetic on an expression, the kernel under the arithmetics of fuzzy numbers.

An end may be a number or a formula in α. So the kernel never compares two ends itself: it asks
`below`, which can record where in α the answer would change.
"""

import functools
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import sympy as sp

from fuzzypen.errors import ProblemError
from fuzzypen.expressions.nonsmooth import Abs, Max, Min
from fuzzypen.fuzzy.number import FuzzyNumber, least_height, straight
from fuzzypen.fuzzy.shapes import CrispInterval, Ends, Trapezoid, Triangle
from fuzzypen.numerics.comparisons import less

LessThan = Callable[[sp.Expr, sp.Expr], bool]


def from_corners(
    a: sp.Expr, b: sp.Expr, c: sp.Expr, d: sp.Expr, operands: Collection[FuzzyNumber]
) -> FuzzyNumber:
    """The fuzzy number with these rising corners, in its operands' form and of their least height.

    Intervals alone give an interval, triangles alone a triangle, and anything else a trapezoid.
    """
    kinds, height = {number.kind for number in operands}, least_height(operands)
    if kinds == {"interval"}:
        return FuzzyNumber.of(CrispInterval((a, d), height=height))
    if kinds <= {"triangular"}:
        return FuzzyNumber.of(Triangle((a, b, d), height=height))
    return FuzzyNumber.of(Trapezoid((a, b, c, d), height=height))


def subtracted(expr: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum that carry a minus sign."""
    return [term for term in expr.args if term.as_coeff_Mul()[0] < 0] if expr.is_Add else []


def _has_width(factors: tuple[Ends, Ends]) -> bool:
    return bool(factors[0][0] != factors[0][1])


def _times(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """The product of two ends, where 0·∞ is 0."""
    return sp.S.Zero if 0 in (a, b) else a * b


@dataclass(frozen=True)
class CutArithmetic:
    """Moore's interval arithmetic with exact ends: the natural interval extension.

    `leaves` gives each fuzzy number's interval. With `hukuhara`, a difference is taken end by end.
    """

    leaves: Mapping[sp.Symbol, Ends]
    below: LessThan = less
    hukuhara: bool = False

    def of(self, expr: sp.Expr) -> Ends:
        """The range of the expression; an enclosure of it if a number occurs more than once.

        Raises `ProblemError` where an operation is undefined on part of its operand's interval.
        """
        if not expr.free_symbols:
            return expr, expr
        if expr.is_Symbol:
            return self.leaves[expr]
        if expr.is_Add:
            crossed = subtracted(expr) if self.hukuhara else []
            terms = [self.of(term)[:: -1 if term in crossed else 1] for term in expr.args]
            return sp.Add(*(t[0] for t in terms)), sp.Add(*(t[1] for t in terms))
        if expr.is_Mul:
            return functools.reduce(self._product, map(self.of, expr.args))
        if expr.is_Pow and not expr.exp.free_symbols:
            return self._power(expr.base, expr.exp)
        if expr.is_Pow:
            logarithm = tuple(map(sp.log, self._positive(expr.base, "the base of a fuzzy power")))
            low, high = self._product(self.of(expr.exp), logarithm)
            return sp.exp(low), sp.exp(high)
        if isinstance(expr, sp.exp):
            low, high = self.of(expr.args[0])
            return sp.exp(low), sp.exp(high)
        if isinstance(expr, sp.log):
            low, high = self._positive(expr.args[0], "the argument of a logarithm")
            return sp.log(low), sp.log(high)
        if isinstance(expr, Abs | sp.Abs):
            low, high = self.of(expr.args[0])
            return self._hull(sp.S.Zero, low, -high)[1], self._hull(-low, high)[1]
        if isinstance(expr, Min | Max | sp.Min | sp.Max):
            lows, highs = zip(*map(self.of, expr.args), strict=True)
            side = isinstance(expr, Max | sp.Max)
            return self._hull(*lows)[side], self._hull(*highs)[side]
        raise ProblemError(
            f"{expr.func.__name__} of a fuzzy number has no arithmetic here; use +, -, *, /, "
            f"powers, sqrt, exp, log, abs, min and max"
        )

    def _hull(self, *values: sp.Expr) -> Ends:
        low = high = values[0]
        for value in values[1:]:
            low = value if self.below(value, low) else low
            high = value if self.below(high, value) else high
        return low, high

    def _product(self, first: Ends, second: Ends) -> Ends:
        """By the signs of the ends, since those are easier to follow in α than their products."""
        for (a, b), (c, d) in sorted([(first, second), (second, first)], key=_has_width):
            if a == b:
                ends = _times(a, c), _times(a, d)
                return ends[::-1] if self.below(a, sp.S.Zero) else ends
            if not self.below(a, sp.S.Zero):
                low, high = self.below(c, sp.S.Zero), self.below(sp.S.Zero, d)
                return _times(b if low else a, c), _times(b if high else a, d)
            if not self.below(sp.S.Zero, b):
                low, high = self.below(sp.S.Zero, d), self.below(c, sp.S.Zero)
                return _times(a if low else b, d), _times(a if high else b, c)
        return self._hull(a * d, b * c)[0], self._hull(a * c, b * d)[1]

    def _positive(self, expr: sp.Expr, role: str) -> Ends:
        low, high = self.of(expr)
        if not self.below(sp.S.Zero, low):
            raise ProblemError(f"{expr} is {role}, so its whole support must be above 0")
        return low, high

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Ends:
        low, high = self.of(base)
        negative, positive = self.below(low, sp.S.Zero), self.below(sp.S.Zero, high)
        if exponent < 0 and not (self.below(sp.S.Zero, low) or self.below(high, sp.S.Zero)):
            raise ProblemError(f"{base} is a divisor, so its support must not hold 0")
        if negative and not exponent.is_Integer:
            raise ProblemError(f"{base} is under a root, so its support must not go below 0")
        least, greatest = self._hull(low**exponent, high**exponent)
        return (sp.S.Zero if negative and positive and exponent.is_even else least), greatest


def function_principle(expr: sp.Expr) -> FuzzyNumber:
    """Chen's function principle: interval arithmetic on the supports and on the cores.

    The two results are joined by straight sides, so a product is only approximated. The operands
    must have straight sides too.

    >>> from fuzzypen.fuzzy.number import triangular
    >>> function_principle(triangular(-1, 2, 3) * triangular(4, 5, 6))
    (-6, 10, 18)
    """
    numbers = expr.atoms(FuzzyNumber)
    shapes = {n: straight(n.shape, "the function principle") for n in numbers}
    a, d = CutArithmetic({n: shape.support for n, shape in shapes.items()}).of(expr)
    b, c = CutArithmetic({n: shape.core for n, shape in shapes.items()}).of(expr)
    return from_corners(a, b, c, d, numbers)
