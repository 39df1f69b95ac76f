"""Exact arithmetic on real algebraic numbers, all held in one field ℚ(θ).

Substituting several `CRootOf` into SymPy and asking for zero can take minutes. Here lattice
reduction guesses θ's minimal polynomial and each number as a polynomial in θ; after that, a value
is zero exactly when its remainder is. A wrong guess only names a different number.

>>> with flint.ctx.workprec(400):
...     field = NumberField.holding([arb(2).sqrt(), arb(3).sqrt()], 400)
...     a, b = field.find(arb(2).sqrt()), field.find(arb(3).sqrt())
...     field.expression(a * b), field.sign(a * a - 2)
(sqrt(6), 0)
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import flint
import sympy as sp
from flint import arb, fmpq, fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly

from fuzzypen.numerics.arithmetics import Arithmetic, by_squaring
from fuzzypen.numerics.reals import (
    ball,
    from_fmpq,
    midpoint,
    real_roots,
    root_balls,
    to_fmpq,
    to_fmpq_poly,
)

DEGREE = 12
_STAGES = ((1, 160), (2, 320), (4, 640), (8, 900), (DEGREE, 1300))


def integer_relation(values: Sequence[arb], bits: float) -> list[int] | None:
    """Small integers, the first not 0, whose weighted sum of the values seems to be 0.

    They come from LLL lattice reduction on values that are right to so many `bits`. This is a
    guess, which the caller must prove.
    """
    count = len(values)
    size = max(map(abs, values), key=float).mid()
    if not all(value.is_finite() for value in values) or not 1e-300 < float(size) < 1e300:
        return None
    scaled = [midpoint(value / size * arb(2) ** int(bits)).floor() for value in values]
    rows = [[int(i == j) for j in range(count)] + [scaled[i]] for i in range(count)]
    for row in fmpz_mat(rows).lll().tolist():
        if max(abs(k) for k in row).bit_length() * count > 0.8 * bits:
            break
        if row[0]:
            return [int(k) for k in row[:count]]
    return None


def minimal_polynomial(value: arb, bits: float, degree: int = DEGREE) -> fmpz_poly | None:
    """A guess at a number's minimal polynomial, from a value that is right to so many bits."""
    if abs(value) < arb(2) ** int(-0.8 * bits):
        return fmpz_poly([0, 1])
    for stage, needed in _STAGES:
        if stage > degree:
            break
        found = integer_relation([value**k for k in range(stage + 1)], min(bits, needed))
        for factor, _ in fmpz_poly(found or [1]).factor()[1]:
            size = fmpz_poly([abs(c) for c in factor.coeffs()])(abs(value))
            if abs(factor(value)) < size * arb(2) ** int(-0.85 * bits):
                return factor
    return None


def root_near(poly: Any, value: arb) -> sp.Expr:
    """The real root of an irreducible polynomial that is nearest a value, in radicals if short."""
    poly = fmpq_poly(poly)
    degree = poly.degree()
    for shift in (fmpq(0), -poly[degree - 1] / (degree * poly[degree])) if degree > 2 else ():
        inner, power = poly(fmpq_poly([shift, 1])).numer().deflation()
        if inner.degree() <= 2 and inner.height_bits() <= 40:
            offset = value - arb(shift)
            radicand = root_near(inner, offset**power)
            radicand = -radicand if ball(radicand) < 0 else radicand
            return from_fmpq(shift) + (1 if offset > 0 else -1) * sp.root(radicand, power)
    return min(real_roots(poly), key=lambda r: midpoint(abs(ball(r, flint.ctx.prec) - value)))


class FieldElement:
    """A polynomial in θ. `poly` is None for a number that the field doesn't hold."""

    __slots__ = ("modulus", "poly")

    def __init__(self, poly: fmpq_poly | None, modulus: fmpq_poly) -> None:
        self.poly, self.modulus = None if poly is None else poly % modulus, modulus

    def _with(self, other: Any, operation: Any) -> FieldElement:
        right = other.poly if isinstance(other, FieldElement) else other
        known = self.poly is not None and right is not None
        return FieldElement(operation(self.poly, right) if known else None, self.modulus)

    def __add__(self, other: Any) -> FieldElement:
        return self._with(other, fmpq_poly.__add__)

    def __sub__(self, other: Any) -> FieldElement:
        return self._with(other, fmpq_poly.__sub__)

    def __mul__(self, other: Any) -> FieldElement:
        return self._with(other, fmpq_poly.__mul__)

    def __truediv__(self, other: FieldElement) -> FieldElement:
        return self * other**-1

    def __pow__(self, exponent: int) -> FieldElement:
        if self.poly is None or (exponent < 0 and self.poly.is_zero()):
            return FieldElement(None, self.modulus)
        if exponent < 0:
            return FieldElement(self.poly.xgcd(self.modulus)[1], self.modulus) ** -exponent
        if exponent <= 1:
            return self if exponent else FieldElement(fmpq_poly(1), self.modulus)
        if self.poly.numer().height_bits() + self.poly.denom().bit_length() > 2e6 / exponent:
            return FieldElement(None, self.modulus)
        return by_squaring(self, exponent)


class NumberField(Arithmetic):
    """ℚ(θ) for the real root θ of an irreducible polynomial that is nearest to `near`."""

    def __init__(self, modulus: Any = (0, 1), near: Any = 0, bits: float = 200) -> None:
        self.modulus, self.bits = fmpq_poly(list(modulus)), bits
        self.degree = self.modulus.degree()
        roots = root_balls(self.modulus, 2 * int(bits) + 64)
        self.theta = min(roots, key=lambda root: midpoint(abs(root - near)), default=arb("nan"))

    @classmethod
    def holding(cls, values: Sequence[arb], bits: float) -> NumberField | None:
        """A field that seems to hold all the values."""
        field = cls(bits=bits)
        for value in values:
            if field.find(value).poly is not None:
                continue
            for weight in (0, 1, 3, -7):
                theta = value + weight * field.theta
                if (poly := minimal_polynomial(theta, bits)) is None:
                    return None
                wider = cls(poly.coeffs(), theta, bits)
                if all(wider.find(v).poly is not None for v in (value, field.theta)):
                    break
            else:
                return None
            field = wider
        return field

    def element(self, poly: Any) -> FieldElement:
        """The element that is this polynomial in θ."""
        return FieldElement(None if poly is None else fmpq_poly(poly), self.modulus)

    def find(self, value: arb) -> FieldElement:
        """A guess at the element that a value stands for."""
        if not (value.is_finite() and self.theta.is_finite()):
            return self.element(None)
        if abs(value) < (tolerance := arb(2) ** int(-0.8 * self.bits)):
            return self.element(0)
        # Over the derivative of the modulus, the coefficients are far smaller.
        slope = self.element(self.modulus.derivative())
        powers = [self.theta**k for k in range(self.degree)]
        tries = [([value, arb(1)], self.element(1), min(self.bits, 200))]
        tries.append(([value * self.enclosure(slope), *powers], slope, self.bits))
        for values, divisor, bits in tries:
            if found := integer_relation(values, bits):
                guess = self.element(fmpq_poly(found[1:]) / -found[0]) / divisor
                if abs(self.enclosure(guess) - value) < abs(value) * tolerance:
                    return guess
        return self.element(None)

    def enclosure(self, value: FieldElement) -> arb:
        """A ball that holds the element."""
        if value.poly is None:
            return arb("nan")
        return value.poly.numer()(self.theta) / value.poly.denom()

    def sign(self, value: FieldElement) -> int | None:
        """The element's proved sign, or None if its ball is too wide."""
        if value.poly is not None and value.poly.is_zero():
            return 0
        enclosure = self.enclosure(value)
        return 1 if enclosure > 0 else -1 if enclosure < 0 else None

    def expression(self, value: FieldElement) -> sp.Expr | None:
        """The element as a SymPy number, or None if its minimal polynomial is too long."""
        if value.poly is None:
            return None
        if value.poly.degree() < 1:
            return from_fmpq(value.poly[0])
        shifts = [value.poly.left_shift(k) % self.modulus for k in range(self.degree)]
        poly = fmpq_mat([[p[k] for k in range(self.degree)] for p in shifts]).minpoly()
        enclosure = self.enclosure(value)
        if poly.numer().height_bits() > 400 or not self._isolates(poly, enclosure):
            return None
        return root_near(poly, enclosure)

    def _isolates(self, poly: fmpq_poly, enclosure: arb) -> bool:
        return sum(root.overlaps(enclosure) for root in root_balls(poly)) == 1

    def constant(self, value: sp.Expr) -> FieldElement:
        """A SymPy number as an element, where that is proved to be one."""
        if value.is_Rational:
            return self.element([to_fmpq(value)])
        if value.is_Add or value.is_Mul:
            join = FieldElement.__add__ if value.is_Add else FieldElement.__mul__
            return functools.reduce(join, map(self.constant, value.args))
        if value.is_Pow and value.exp.is_Rational:
            base = self.constant(value.base)
            return base ** int(value.exp) if value.exp.is_Integer else self.root(base, value.exp)
        if isinstance(value, sp.CRootOf):
            enclosure = ball(value, flint.ctx.prec)
            poly = to_fmpq_poly(value.poly)
            guess = self.find(enclosure)
            if guess.poly is not None and (poly(guess.poly) % self.modulus).is_zero():
                same = self._isolates(poly, enclosure.union(self.enclosure(guess)))
                return guess if same else self.element(None)
        return self.element(None)

    def root(self, base: FieldElement, exponent: sp.Expr) -> FieldElement:
        """A fractional power, guessed numerically and confirmed by raising it back."""
        side = self.sign(base)
        if side is None or side < 0 or not exponent.is_Rational or exponent.q > 2 * DEGREE:
            return self.element(None)
        guess = self.find(self.enclosure(base).root(exponent.q)) if side else base
        if self.sign(guess) != side or self.sign(guess**exponent.q - base) != 0:
            return self.element(None)
        return guess**exponent.p

    def call(self, name: str, operand: FieldElement) -> FieldElement:
        """A function's value at the one argument where it is algebraic, as exp is at 0."""
        if self.sign(operand - int(name == "log")) != 0:
            return self.element(None)
        return self.element(int(name in ("exp", "cos")))


def simplest(value: float, tolerance: float) -> sp.Rational:
    """A short fraction within a tolerance of a number, from its continued fraction."""
    target = sp.Rational(value)
    for denominator in (1, 2, 4, *(3**k for k in range(2, 40))):
        if abs((fraction := target.limit_denominator(denominator)) - target) <= tolerance:
            return fraction
    return target
