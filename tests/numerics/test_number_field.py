"""ℚ(θ) obeys the laws of a field, and agrees with mpmath."""

import random

import flint
import pytest
import sympy as sp
from flint import arb

from fuzzypen.numerics.number_field import (
    NumberField,
    integer_relation,
    minimal_polynomial,
    simplest,
)
from tests.samples import R, holds, is_close, mp, reference

FIELDS = [
    ((-2, 0, 1), -mp.sqrt(2)),
    ((-2, 0, 0, 1), mp.cbrt(2)),
    ((1, 0, -10, 0, 1), mp.sqrt(2) - mp.sqrt(3)),
    ((1, -3, 0, 1), 2 * mp.cos(4 * mp.pi / 9)),
]


@pytest.fixture(autouse=True)
def precision():
    with flint.ctx.workprec(300):
        yield


@pytest.mark.parametrize(("modulus", "theta"), FIELDS)
@pytest.mark.parametrize("seed", range(3))
def test_laws_and_values(modulus, theta, seed):
    rng, field = random.Random(seed), NumberField(modulus, float(theta), 300)
    polys = [[rng.choice([-3, -2, 1, 4]) for _ in modulus[1:]] for _ in range(3)]
    a, b, c = map(field.element, polys)
    u, v, w = (mp.polyval(poly[::-1], theta) for poly in polys)
    assert (a * (b + c)).poly == (b * a + c * a).poly
    assert ((a * b) * c).poly == (a * (b * c)).poly
    assert (a / b * b).poly == a.poly
    assert field.sign(a**3 * a**-2 - a) == 0
    for element, value in [(a + b, u + v), (a * b - c, u * v - w), (a**3 / c, u**3 / w)]:
        assert holds(field.enclosure(element), value)
        assert field.sign(element) == mp.sign(value)
        assert is_close(reference(field.expression(element)), value)
    assert field.find(arb(str(u))).poly == a.poly
    assert field.root(a * a, R(1, 2)).poly == a.poly * int(mp.sign(u))


def test_what_the_field_does_not_hold_is_unknown():
    field = NumberField((-2, 0, 1), 1, 300)
    one, zero = field.element(1), field.element(0)
    outside = [field.constant(v) for v in (sp.sqrt(3), sp.pi, sp.cbrt(2))]
    outside += [one / zero, field.root(zero - one, R(1, 2)), field.call("exp", one)]
    outside += [field.root(field.constant(2 + R(1, 10**85)), R(1, 2)), outside[0] * zero]
    assert [field.sign(element) for element in outside] == [None] * 8
    assert [field.call(name, zero).poly for name in ("exp", "cos", "sin")] == [1, 1, 0]


def test_a_field_is_found_for_several_numbers():
    field = NumberField.holding([arb(2).sqrt(), arb(5).sqrt()], 300)
    assert field.degree == 4
    assert field.expression(field.constant(sp.sqrt(2)) * field.constant(sp.sqrt(5))) == sp.sqrt(10)


def test_guesses():
    assert minimal_polynomial(arb(2).sqrt() + arb(3).sqrt(), 300).coeffs() == [1, 0, -10, 0, 1]
    assert minimal_polynomial(arb.pi(), 300) is None
    assert integer_relation([arb(12).log(), arb(2).log(), arb(3).log()], 200) in (
        [1, -2, -1],
        [-1, 2, 1],
    )
    assert simplest(0.428571, 1e-5) == R(3, 7)
