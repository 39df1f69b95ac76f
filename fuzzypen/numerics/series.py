"""Truncated Laurent series with exact coefficients, which know how many of their terms are right.

SymPy's `series` decides by heuristics whether a coefficient is zero, and doesn't say which ones it
took to be nonzero. Here the field decides, and is told of each coefficient that a result rests on.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Mapping
from typing import Any, Protocol

import sympy as sp

from fuzzypen.numerics.arithmetics import by_squaring


class NoExpansion(ArithmeticError):
    """The expression is not a series in powers of the variable."""


class TooShort(NoExpansion):
    """Every known term cancelled, so more are needed."""


class Ramified(NoExpansion):
    """The series is one in a root of the variable; the argument says which root."""


class CoefficientField(Protocol):
    """Exact numbers that add, multiply and divide. A plain zero among them is falsy."""

    def convert(self, value: sp.Expr) -> Any:
        """A SymPy number as an element."""

    def express(self, element: Any) -> sp.Expr:
        """An element as a SymPy expression."""

    def tidy(self, element: Any) -> Any:
        """The same element in a normal form."""

    def is_zero(self, element: Any) -> bool:
        """Whether the element is 0. It raises an error rather than guess."""

    def rests_on(self, element: Any) -> None:
        """Hear that a result holds only where this coefficient isn't zero."""


class Series:
    """Σ terms[k]·s^(low + k) + O(s^order). The first term is never zero."""

    __slots__ = ("field", "low", "terms")

    def __init__(self, field: CoefficientField, low: int, terms: list[Any]) -> None:
        terms = [field.tidy(term) for term in terms]
        first = next((k for k, c in enumerate(terms) if not field.is_zero(c)), len(terms))
        self.field, self.low, self.terms = field, low + first, terms[first:]

    @classmethod
    def monomial(cls, field: CoefficientField, coefficient: Any, power: int, width: int) -> Series:
        """coefficient·s^power, known to `width` terms."""
        return cls(field, power, [coefficient] + [field.convert(sp.S.Zero)] * (width - 1))

    @property
    def order(self) -> int:
        """The first power whose coefficient isn't known."""
        return self.low + len(self.terms)

    def __getitem__(self, power: int) -> Any:
        if power >= self.order:
            raise TooShort
        return self.terms[power - self.low] if power >= self.low else self.field.convert(sp.S.Zero)

    def to_order(self, order: int) -> Series:
        """The known terms read as a polynomial, and cut or padded to this order."""
        low, zero = min(self.low, order), self.field.convert(sp.S.Zero)
        terms = [self[k] if k < self.order else zero for k in range(low, order)]
        return Series(self.field, low, terms)

    def __add__(self, other: Series) -> Series:
        low, order = min(self.low, other.low), min(self.order, other.order)
        return Series(self.field, low, [self[k] + other[k] for k in range(low, order)])

    def __neg__(self) -> Series:
        return Series(self.field, self.low, [-term for term in self.terms])

    def __sub__(self, other: Series) -> Series:
        return self + -other

    def __mul__(self, other: Series) -> Series:
        width = min(len(self.terms), len(other.terms))
        terms = [self.field.convert(sp.S.Zero)] * width
        for i, a in enumerate(self.terms[:width]):
            for j, b in enumerate(other.terms[: width - i] if a else ()):
                if b:
                    terms[i + j] += a * b
        return Series(self.field, self.low + other.low, terms)

    def __truediv__(self, other: Series) -> Series:
        return self * other**sp.S.NegativeOne

    def scaled(self, factor: Any) -> Series:
        """The series times an element of the field."""
        return Series(self.field, self.low, [term * factor for term in self.terms])

    def leading(self) -> Any:
        """The first coefficient, which the field is told that a result rests on."""
        if not self.terms:
            raise TooShort
        self.field.rests_on(self.terms[0])
        return self.terms[0]

    def __pow__(self, exponent: sp.Expr) -> Series:
        if exponent.is_Integer and exponent > 0:
            return by_squaring(self, int(exponent))
        field, lead, low = self.field, self.leading(), self.low * exponent
        if not low.is_Integer:
            raise Ramified(low.q) if low.is_Rational else NoExpansion()
        inverse = field.convert(sp.S.One) / lead
        if exponent.is_Integer:
            first = inverse ** int(-exponent)
        elif (base := field.express(lead)).is_negative:
            raise NoExpansion
        else:
            first = field.convert(base**exponent)
        # From a·(a^e)′ = e·a′·a^e.
        terms, raised = [first], field.convert(exponent + 1)
        for k in range(1, len(self.terms)):
            total = field.convert(sp.S.Zero)
            for j in range(1, k + 1):
                if self.terms[j]:
                    weight = raised * field.convert(sp.Rational(j, k)) - field.convert(sp.S.One)
                    total += weight * self.terms[j] * terms[k - j]
            terms.append(field.tidy(total * inverse))
        return Series(field, int(low), terms)

    def through(self, function: Any) -> Series:
        """`function(self)` by Taylor's formula, for a function that is analytic there."""
        if self.low < 0:
            raise NoExpansion if self.terms else TooShort
        field, at = self.field, self.field.express(self[0])
        rest = self - Series.monomial(field, self[0], 0, self.order)
        derivative, coefficients = function(_ARGUMENT), []
        for k in range((self.order - 1) // rest.low + 1):
            value = derivative.xreplace({_ARGUMENT: at}) / sp.factorial(k)
            if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I):
                raise NoExpansion
            coefficients.append(field.convert(value))
            derivative = derivative.diff(_ARGUMENT)
        total = Series(field, self.order, [])
        for coefficient in reversed(coefficients):
            total = total * rest + Series.monomial(field, coefficient, 0, self.order)
        return total


_ARGUMENT = sp.Dummy()
ANALYTIC = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.atan, sp.sinh, sp.cosh, sp.tanh)


class Substitution:
    """Expressions as series, given one for each symbol. Constants get `width` terms."""

    def __init__(
        self, field: CoefficientField, values: Mapping[sp.Expr, Series], width: int
    ) -> None:
        self._field, self._width = field, width
        self._symbols, self._known = set(values), dict(values)

    def __call__(self, expr: sp.Expr) -> Series:
        if expr not in self._known:
            self._known[expr] = self._expand(expr)
        return self._known[expr]

    def _expand(self, expr: sp.Expr) -> Series:
        if not expr.has_xfree(self._symbols):
            return Series.monomial(self._field, self._field.convert(expr), 0, self._width)
        if expr.is_Add or expr.is_Mul:
            combine = operator.add if expr.is_Add else operator.mul
            return functools.reduce(combine, map(self, expr.args))
        if expr.is_Pow and expr.exp.has_xfree(self._symbols):
            return (self(expr.exp) * self(expr.base).through(sp.log)).through(sp.exp)
        if expr.is_Pow:
            return self(expr.base) ** expr.exp
        if isinstance(expr, ANALYTIC):
            return self(expr.args[0]).through(expr.func)
        if isinstance(expr, sp.Abs):
            return self._absolute(self(expr.args[0]))
        if isinstance(expr, sp.Max | sp.Min):
            return self._extreme(expr)
        if isinstance(expr, sp.Order):
            return Series(self._field, self(expr.expr).low, [])
        raise NoExpansion

    def _absolute(self, series: Series) -> Series:
        if not series.terms:
            return series
        return series.scaled(self._field.convert(sp.sign(self._field.express(series.leading()))))

    def _extreme(self, expr: sp.Expr) -> Series:
        best, half = self(expr.args[0]), self._field.convert(sp.S.Half)
        for other in map(self, expr.args[1:]):
            gap = self._absolute(best - other)
            best = (best + other + (gap if isinstance(expr, sp.Max) else -gap)).scaled(half)
        return best
