"""Rational functions stay in lowest terms, and agree with SymPy."""

import random

import pytest
import sympy as sp
from flint import fmpq, fmpq_poly

from fuzzypen.core.symbols import alpha
from fuzzypen.numerics.rational_function import RationalFunction


def written(poly):
    return sum(sp.Rational(str(c)) * alpha**k for k, c in enumerate(poly.coeffs()))


def drawn(rng):
    common, top, bottom = (
        fmpq_poly([rng.choice([-3, -1, 2, 3]) for _ in range(rng.randint(1, 3))]) for _ in range(3)
    )
    return RationalFunction.of(top * common, bottom * common), written(top) / written(bottom)


@pytest.mark.parametrize("seed", range(10))
def test_laws_and_values(seed):
    rng = random.Random(seed)
    (a, u), (b, v), (c, w) = (drawn(rng) for _ in range(3))
    assert a * (b + c) == b * a + c * a
    assert (a + b) - b == a
    assert a - a == RationalFunction.of(0)
    for ratio, expected in [(a, u), (a + b, u + v), (a * b - c, u * v - w)]:
        assert ratio.bottom.leading_coefficient() == 1 and ratio.top.gcd(ratio.bottom) == 1
        assert sp.cancel(ratio.expr(fmpq(1, 2)) - expected) == 0
        for k in (-20, 3, 20):
            value = sp.S(expected).subs(alpha, sp.Rational(k, 7))
            assert sp.sign(sp.Rational(str(ratio.signed(fmpq(k, 7))))) == sp.sign(value)


def test_factors_are_positive_inside():
    ratio = RationalFunction.of([-1, 2], fmpq_poly([-3, 1]))
    assert ratio.expr(0) == (1 - 2 * alpha) / (3 - alpha)
    assert ratio.expr(4) == (2 * alpha - 1) / (alpha - 3)


def test_a_long_polynomial_keeps_its_value():
    poly = fmpq_poly(list(range(-4, 26, 2))) / -3
    assert sp.expand(RationalFunction.of(poly).expr()) == written(poly)
