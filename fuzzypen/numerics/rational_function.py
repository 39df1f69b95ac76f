"""Rational functions of α over FLINT polynomials. SymPy's are a hundred times slower."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import fmpq_poly

from fuzzypen.core.symbols import alpha
from fuzzypen.numerics.reals import from_fmpq, polynomial_expr

ZERO, ONE = fmpq_poly([]), fmpq_poly([1])
_FACTORED_DEGREE = 12


@dataclass(frozen=True)
class RationalFunction:
    """`top / bottom` in lowest terms, with `bottom` monic."""

    top: fmpq_poly
    bottom: fmpq_poly

    @staticmethod
    def of(top: Any, bottom: fmpq_poly = ONE) -> RationalFunction:
        """top/bottom in lowest terms. `top` may be a number, or a list of coefficients."""
        top = fmpq_poly(top)
        if bottom == ONE:
            return RationalFunction(top, ONE)
        common = top.gcd(bottom) * bottom.leading_coefficient()
        return RationalFunction(top // common, bottom // common)

    def __add__(self, other: RationalFunction) -> RationalFunction:
        top = self.top * other.bottom + other.top * self.bottom
        return RationalFunction.of(top, self.bottom * other.bottom)

    def __neg__(self) -> RationalFunction:
        return RationalFunction(-self.top, self.bottom)

    def __sub__(self, other: RationalFunction) -> RationalFunction:
        return self + -other

    def __mul__(self, other: RationalFunction) -> RationalFunction:
        return RationalFunction.of(self.top * other.top, self.bottom * other.bottom)

    @property
    def signed(self) -> fmpq_poly:
        """A polynomial that has this function's sign, and is zero at its poles."""
        return self.top * self.bottom

    def expr(self, inside: Any = 0) -> sp.Expr:
        """The formula, factored while it is short, with no factor negative at α = `inside`.

        >>> RationalFunction.of([2, 0, -2], fmpq_poly([2, 4, 2])).expr()
        (1 - alpha)/(alpha + 1)
        """
        if self.bottom == ONE and self.top.degree() <= 1:
            return polynomial_expr(self.top, alpha)
        (a, above), (b, below) = _factors(self.top, inside), _factors(self.bottom, inside)
        return sp.Mul(from_fmpq(a / b), *above, *(1 / factor for factor in below))


def _factors(poly: fmpq_poly, inside: Any) -> tuple[Any, list[sp.Expr]]:
    """A constant, and factors with integer coefficients that aren't negative at `inside`."""
    if poly.degree() > _FACTORED_DEGREE:
        whole = poly.numer() // poly.numer().content()
        constant, parts = poly.leading_coefficient() / whole.leading_coefficient(), [(whole, 1)]
    else:
        constant, parts = poly.factor()
    factors = []
    for part, power in parts:
        side = -1 if part(inside) < 0 else 1
        constant *= side ** int(power)
        factors.append(polynomial_expr(side * part, alpha) ** int(power))
    return constant, factors
