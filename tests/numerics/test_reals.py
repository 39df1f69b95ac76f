"""Signs, enclosures and roots of exact numbers agree with mpmath and SymPy."""

import random

import pytest
import sympy as sp
from flint import fmpq_poly
from sympy import cbrt, sqrt

from fuzzypen.numerics.reals import approximate, ball, overflows, real_roots, sign
from tests.samples import R, expressions, holds, is_close, mp, reference, x, y

ROOT = sp.CRootOf(x**5 - x - 1, 0)
ZEROS = [
    sqrt(5 + 2 * sqrt(6)) - sqrt(2) - sqrt(3),
    cbrt(7 + 5 * sqrt(2)) - 1 - sqrt(2),
    ROOT**5 - ROOT - 1,
    1 / ROOT - ROOT**4 + 1,
    (sp.pi + 1) ** 2 - sp.pi**2 - 2 * sp.pi - 1,
]


def test_signs_and_enclosures_of_random_numbers():
    rng, checked = random.Random(0), 0
    for expr in expressions(rng, 40):
        point = R(rng.randint(1, 20), 7), R(rng.randint(-20, 20), 11)
        value = reference(expr, point)
        if value is None or expr.has(sp.cot):
            continue
        exact = expr.xreplace(dict(zip((x, y), point, strict=True)))
        assert sign(exact) == mp.sign(value), exact
        assert holds(ball(exact), value), exact
        assert is_close(approximate(exact, 30), value, 1e-30), exact
        checked += 1
    assert checked > 45


@pytest.mark.parametrize("zero", ZEROS, ids=str)
def test_a_hidden_zero_is_told_from_a_tiny_number(zero):
    assert sign(zero) == 0
    for side in (-1, 1):
        assert sign(zero + R(side, 10**300)) == side


def test_a_number_too_small_for_the_balls_is_not_called_zero():
    assert sign(ZEROS[0] + R(1, 10**700)) in (1, None)


@pytest.mark.parametrize("value", [sp.nan, sp.zoo, sp.I, x, sp.log(1 - sqrt(2)), 1 / ZEROS[2]])
def test_what_is_no_real_number_has_no_sign(value):
    assert sign(value) is None


@pytest.mark.parametrize("seed", range(6))
def test_real_roots_are_distinct_and_rising(seed):
    rng = random.Random(seed)
    a, b, c = (fmpq_poly([*(rng.randint(-5, 5) for _ in range(n)), 2]) for n in (1, 2, 3))
    poly = a * a * b * c
    expected = sp.Poly([int(k) for k in poly.coeffs()[::-1]], x).sqf_part().real_roots()
    found = [float(reference(root)) for root in real_roots(poly)]
    assert found == pytest.approx([float(reference(root)) for root in expected])


def test_huge_terms_and_arguments_get_the_bits_that_they_need():
    """sin(10⁹⁰⁰) is mpmath's at 1200 digits, and the others are the first terms of series."""
    huge = sp.S(10) ** 900
    for value, right in (
        (sp.sin(huge), -0.9510097274),
        (sp.sqrt(huge + 1) * 10**450 - huge, 0.5),
        (huge * sp.log(1 + 1 / huge), 1),
    ):
        assert abs(ball(value, 64) - right) < 1e-9


def test_a_long_base_overflows_under_a_short_exponent():
    base, exponent = sp.symbols("b e")
    long = sp.Rational(3**40, 2**70 + 1)
    assert overflows([base**exponent], {base: long, exponent: sp.Rational(-610, 987)})
    assert overflows([2**exponent], {exponent: sp.S(10) ** 9})
    assert not overflows([base**exponent], {base: long, exponent: sp.Rational(3, 2)})
