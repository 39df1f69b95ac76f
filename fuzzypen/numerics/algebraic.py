"""Real algebraic numbers, held as a minimal polynomial and the index of a root.

Signs are decided in ball arithmetic at rising precision, and a zero by exact division, so every
answer is proved. Roots are excluded from an interval by Descartes's rule of signs.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import flint
import sympy as sp
from flint import arb, arb_poly, fmpq, fmpq_poly

from fuzzypen.numerics.reals import from_fmpq, midpoint, polynomial_expr, real_roots, root_balls

_SHIFT, _NOUGHT = fmpq_poly([1, 1]), fmpq()


@functools.total_ordering
@dataclass(frozen=True)
class AlgebraicNumber:
    """The real root number `index`, from the left, of a monic irreducible polynomial."""

    coefficients: tuple[fmpq, ...]
    index: int = 0

    @staticmethod
    def at(value: Any) -> AlgebraicNumber:
        """A rational number."""
        return AlgebraicNumber((-fmpq(value), fmpq(1)))

    @functools.cached_property
    def rational(self) -> fmpq | None:
        """Its value, if it is rational."""
        return -self.coefficients[0] if len(self.coefficients) == 2 else None

    def ball(self, bits: int) -> arb:
        """An enclosure of about this precision, which holds no other root."""
        return _balls(self.coefficients, bits)[self.index]

    def bounds(self, bits: int = 64) -> tuple[fmpq, fmpq]:
        """Rational numbers on either side."""
        if self.rational is not None:
            return self.rational, self.rational
        centre, radius = midpoint(self.ball(bits)), midpoint(self.ball(bits).rad())
        return centre - radius, centre + radius

    def __lt__(self, other: AlgebraicNumber) -> bool:
        if self.rational is not None and other.rational is not None:
            return self.rational < other.rational
        return self != other and between(self, other) is not None

    @functools.cached_property
    def minimal(self) -> fmpq_poly:
        """Its minimal polynomial, with coprime whole coefficients."""
        return fmpq_poly(fmpq_poly(list(self.coefficients)).numer())

    def sign(self, poly: Any, side: int = 0) -> int:
        """The sign of a polynomial here, or just to the right (side 1) or the left (side −1).

        A rational stands for a constant polynomial.
        """
        if type(poly) is fmpq:
            value = poly
        elif (level := self.rational) is not None:
            value = poly(level)
        else:
            value = poly[0] if poly.degree() < 1 else self._sign(poly)
        if value:
            return 1 if value > _NOUGHT else -1
        return side * self.sign(poly.derivative(), side) if side and poly else 0

    def _sign(self, poly: fmpq_poly) -> int:
        bits = 64
        while True:
            with flint.ctx.workprec(bits):
                value = arb_poly(poly)(self.ball(bits))
            if value > 0 or value < 0:
                return 1 if value > 0 else -1
            if bits == 64 and not poly % self.minimal:
                return 0
            bits *= 4

    @functools.cached_property
    def expr(self) -> sp.Expr:
        """The number in SymPy: a rational, a short radical or a `CRootOf`."""
        if self.rational is not None:
            return from_fmpq(self.rational)
        return real_roots(self.minimal)[self.index]

    def evaluate(self, top: fmpq_poly, bottom: fmpq_poly) -> sp.Expr:
        """top/bottom here, as a polynomial in this number. The bottom must not vanish."""
        inverse = (bottom % self.minimal).xgcd(self.minimal)[1]
        return sp.expand(polynomial_expr(top * inverse % self.minimal, self.expr))


START, STOP = AlgebraicNumber.at(0), AlgebraicNumber.at(1)


@functools.lru_cache(maxsize=1024)
def _balls(coefficients: tuple[fmpq, ...], bits: int) -> list[arb]:
    return root_balls(fmpq_poly(list(coefficients)), bits)


def between(left: AlgebraicNumber, right: AlgebraicNumber) -> fmpq | None:
    """A rational strictly between two different numbers; None if `left` is the greater."""
    bits = 64
    while True:
        (a, b), (c, d) = left.bounds(bits), right.bounds(bits)
        if b < c or d < a:
            return (b + c) / 2 if b < c else None
        bits *= 4


def may_vanish(poly: fmpq_poly, low: Any = 0, high: Any = 1) -> bool:
    """False only if there is no root strictly between two rationals, by Descartes's rule."""
    if poly.degree() < 1:
        return False
    stretched = poly(fmpq_poly([low, high - low])).numer().coeffs()
    signs = {c > 0 for c in fmpq_poly(stretched[::-1])(_SHIFT).numer().coeffs() if c}
    return len(signs) > 1


def roots_between(
    poly: fmpq_poly, left: AlgebraicNumber, right: AlgebraicNumber
) -> list[AlgebraicNumber]:
    """The roots strictly between two numbers, in rising order."""
    low, high = left.bounds()[0], right.bounds()[1]
    if poly.degree() == 1 and not low < -poly[0] / poly[1] < high:
        return []
    if not may_vanish(poly, low, high):
        return []
    found = []
    for factor, _ in poly.factor()[1]:
        if may_vanish(factor, low, high):
            monic = tuple((factor / factor.leading_coefficient()).coeffs())
            count = 1 if factor.degree() == 1 else len(_balls(monic, 64))
            found += [AlgebraicNumber(monic, index) for index in range(count)]
    return sorted(root for root in found if left < root < right)
