"""Exact ranges enclose sampled values."""

import random
from fractions import Fraction
from math import inf

import pytest
import sympy as sp

from fuzzypen.expressions.ranges import is_continuous, range_of, sign_over
from tests.samples import XY, R, expressions, inside, interval, reference, within, x, y


def exact(*sides):
    ends = (tuple(end if abs(end) == inf else Fraction(end) for end in side) for side in sides)
    return dict(zip(XY, ends, strict=False))


@pytest.mark.parametrize("seed", range(2))
def test_ranges_hold_the_values(seed):
    rng, checked = random.Random(seed), 0
    for expr in expressions(rng, 30) * 4:
        sides = interval(rng), interval(rng)
        low, high = range_of(expr, exact(*sides))
        for _ in range(4):
            point = [inside(rng, side) for side in sides]
            if (value := reference(expr, point)) is not None:
                assert within(value, low, high), (expr, sides, point)
                checked += 1
    assert checked > 500


@pytest.mark.parametrize(
    ("expr", "side", "expected"),
    [
        (3 * x - 1, (Fraction(1, 3), inf), (0, inf)),
        (x**2, (-3, 2), (0, 9)),
        (x**3, (-inf, -2), (-inf, -8)),
        (1 / x, (0, 3), (Fraction(1, 3), inf)),
        (1 / x, (-inf, 0), (-inf, 0)),
        (1 / x, (-1, 1), (-inf, inf)),
        (x * y, (0, 0), (0, 0)),
        (sp.exp(x), (-inf, 0), (0, 1)),
        (sp.log(x), (0, 1), (-inf, 0)),
    ],
)
def test_ranges_worked_by_hand(expr, side, expected):
    assert range_of(expr, exact(side)) == expected


def test_signs_over_a_box():
    exprs = [x**2 - 2 * x + 1, x**2 - 2 * x, x - 1]
    assert [sign_over(expr, exact((0, 2))) for expr in exprs] == [1, -1, 0]


def test_continuity_over_a_box():
    box = exact((0, 2))
    assert all(is_continuous(e, box, x) for e in (sp.sqrt(x), 1 / (x - 3), sp.tan(x / 2), x / y))
    broken = [1 / x, sp.log(x), sp.sqrt(x - 1), x ** R(-1, 2), sp.tan(x)]
    assert not any(is_continuous(expr, box, x) for expr in broken)
