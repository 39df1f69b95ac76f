"""A tower's numbers obey the laws of a field, and agree with mpmath."""

import random

import pytest
import sympy as sp
from flint import arb
from sympy import cbrt, cos, exp, log, sin, sqrt

from fuzzypen.numerics.comparisons import Undecided
from fuzzypen.numerics.tower import Tower
from tests.samples import R, fraction, holds, is_close, reference, x

ROOT = sp.CRootOf(x**3 - x - 1, 0)
GENERATORS = [
    (sqrt(2), sqrt(6)),
    (cbrt(12), sqrt(R(5, 8))),
    (sqrt(1 + sqrt(2)), sqrt(2)),
    (ROOT, sqrt(3)),
    (log(10), sp.pi),
    (exp(R(1, 2)), sp.E),
    (sin(1), cos(1)),
]


@pytest.mark.parametrize("generators", GENERATORS, ids=str)
@pytest.mark.parametrize("seed", range(2))
def test_laws_and_values(generators, seed):
    rng, tower = random.Random(seed), Tower()
    exprs = [sum(fraction(rng) * g for g in (1, *generators)) for _ in range(3)]
    (a, b, c), (u, v, w) = map(tower.convert, exprs), map(reference, exprs)
    assert not a * (b + c) - (b * a + c * a)
    assert not (a * b) * c - a * (b * c)
    assert not a / b * b - a
    for element, value in [(a * b - c, u * v - w), (a / b + c, u / v + w), (a**-2, u**-2)]:
        assert not tower.is_zero(element)
        assert holds(tower.ball(element), value)
    assert is_close(reference(tower.express(a / b)), u / v)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (sqrt(3 + 2 * sqrt(2)), 1 + sqrt(2)),
        (log(12), 2 * log(2) + log(3)),
        (sin(1) ** 2 + cos(1) ** 2, sp.S.One),
        (ROOT**3, ROOT + 1),
        (1 / (cbrt(2) - 1), cbrt(4) + cbrt(2) + 1),
    ],
)
def test_identities_are_told_from_near_misses(left, right):
    tower = Tower()
    assert tower.is_zero(tower.convert(left) - tower.convert(right))
    assert not tower.is_zero(tower.convert(left) - tower.convert(right + R(1, 10**200)))


@pytest.mark.parametrize("base", [(x - 3) ** 2, 8 * (3 - x) ** 3, (x - 4) / (x - 3), x / 12])
@pytest.mark.parametrize("exponent", [R(1, 2), R(-2, 3), R(1, 3), R(3, 4)])
def test_radicals_take_the_positive_root(base, exponent):
    tower = Tower({x: arb(1)})
    root = tower.root(tower.convert(base), exponent)
    assert holds(tower.ball(root), reference(base, [1]) ** reference(exponent))


def test_what_has_no_real_value_is_undecided():
    tower = Tower()
    with pytest.raises(Undecided):
        tower.inverse(tower.convert(sp.S.Zero))
    with pytest.raises(Undecided):
        tower.root(tower.convert(1 - sqrt(2)), R(1, 2))
