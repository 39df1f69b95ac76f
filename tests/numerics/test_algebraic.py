"""Algebraic numbers are found, ordered and signed as mpmath has them."""

import itertools
import random

import pytest
from flint import fmpq, fmpq_poly

from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.numerics.algebraic import START, STOP, AlgebraicNumber, between, roots_between
from tests.samples import is_close, mp, number, reference, within

T = fmpq_poly([0, 1])
HALF = AlgebraicNumber((fmpq(-1, 2), fmpq(0), fmpq(1)), 1)  # √½


@pytest.mark.parametrize("seed", range(8))
def test_roots_their_order_and_signs(seed):
    rng = random.Random(seed)
    a, b, c = (fmpq(rng.randint(1, 9), 10) for _ in range(3))
    square, cube = fmpq(rng.choice([2, 3, 5]), 101), fmpq(rng.randint(1, 6), 7)
    poly = T * (T - 1) * (T - a) ** 2 * ((T - b) ** 2 - square) * (T**3 - cube) * (T**2 + c)
    values = [number(b) + side * mp.sqrt(number(square)) for side in (-1, 1)]
    values = sorted(t for t in [*values, number(a), mp.cbrt(number(cube))] if 0 < t < 1)
    roots = roots_between(poly, START, STOP)
    for root, value in zip(roots, values, strict=True):
        assert within(value, *root.bounds()) and is_close(reference(root.expr), value)
        assert root.sign(poly) == 0
        assert root.sign(poly - fmpq(1, 10**60)) == -1
        assert root.sign(T**2 - cube) == mp.sign(value**2 - number(cube))
    for i, j in itertools.combinations(range(len(roots)), 2):
        assert values[i] < number(between(roots[i], roots[j])) < values[j]
        assert between(roots[j], roots[i]) is None
        assert roots_between(poly, roots[i], roots[j]) == roots[i + 1 : j]


def test_very_close_numbers_are_ordered():
    above = AlgebraicNumber((fmpq(-1, 2) - fmpq(1, 10**80), fmpq(0), fmpq(1)), 1)
    assert sorted([above, STOP, HALF, START]) == [START, HALF, above, STOP]


@pytest.mark.parametrize(("power", "expected"), [(1, -1), (2, 1), (3, -1)])
def test_the_sign_just_after_a_root(power, expected):
    poly = (1 - 2 * T**2) ** power
    assert SignOracle(HALF).sign(poly) == 0
    assert SignOracle(HALF, after=True).sign(poly) == expected


def test_a_sign_is_relied_on_up_to_the_first_root():
    place = SignOracle(START, after=True)
    assert (place.rely(T * (T - 2)), place.horizon) == (-1, STOP)
    assert (place.rely((2 * T**2 - 1) * (10 * T - 9)), place.horizon) == (1, HALF)
    assert (place.rely(5 * T - 4), place.horizon) == (-1, HALF)
    assert (place.rely((3 * T - 1) ** 2), place.horizon) == (1, AlgebraicNumber.at(fmpq(1, 3)))
