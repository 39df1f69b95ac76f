"""Each interval operation encloses mpmath's values."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from flint import arb, fmpq

from fuzzypen.numerics.intervals import EXACT, ROUNDED, float_ends
from tests.samples import EXPONENTS, R, columns, inside, interval, mp, reference, within

INF = math.inf
EXTREMES = [(0, 0), (-1, 0), (5e-324, 1e-200), (-1e-200, -1e-310), (1e200, 1e308), (-1e308, -800)]
both = pytest.mark.parametrize("rules", [ROUNDED, EXACT], ids=["rounded", "exact"])


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


def drawn(rules, seed):
    """Intervals, and some points of each."""
    rng = random.Random(seed)
    spans = EXTREMES * 3 + [interval(rng) for _ in range(100)]
    rng.shuffle(spans)
    points = [[mp.mpf(inside(rng, span)) for _ in range(4)] for span in spans]
    return columns(spans, rules is EXACT), points


def assert_encloses(found, function, *points):
    checked = 0
    for low, high, *samples in zip(*found, *points, strict=True):
        for point in zip(*samples, strict=True):
            if (value := function(*point)) is not None:
                assert within(value, low, high, 0), (point, low, high)
                checked += 1
    assert checked > 150


def raised(t, exponent):
    if (t < 0 and not exponent.is_Integer) or (t == 0 and exponent < 0):
        return None
    return t ** reference(exponent)


@both
@pytest.mark.parametrize("seed", range(2))
def test_products_and_quotients_are_enclosed(rules, seed):
    (a, s), (b, t) = drawn(rules, seed), drawn(rules, seed + 10)
    assert_encloses(rules.times(a, b), lambda u, v: u * v, s, t)
    assert_encloses(rules.reciprocal(a), lambda u: 1 / u if u else None, s)
    assert_encloses(rules.quotient(a, b), lambda u, v: u / v if v else None, s, t)


@both
@pytest.mark.parametrize("exponent", EXPONENTS, ids=str)
def test_powers_are_enclosed_and_their_bases_kept(rules, exponent):
    a, points = drawn(rules, 1)
    power = rules.power(a, exponent)
    assert_encloses(power, lambda t: raised(t, exponent), points)
    base = rules.base(power, exponent, a)
    assert_encloses(base, lambda t: None if raised(t, exponent) is None else t, points)


@both
@pytest.mark.parametrize("name", ["exp", "log", "sin", "cos", "atan"])
def test_functions_are_enclosed(rules, name):
    def function(t):
        return None if name == "log" and t <= 0 else getattr(mp, name)(t)

    a, points = drawn(rules, 2)
    assert_encloses(rules.call(name, a), function, points)


@both
@pytest.mark.parametrize(
    ("operation", "span", "expected"),
    [
        (lambda r, a: r.times(a, a), (0, INF), (0, INF)),
        (lambda r, a: r.times(a, a), (-2, 3), (-6, 9)),
        (lambda r, a: r.reciprocal(a), (0, 2), (0.5, INF)),
        (lambda r, a: r.reciprocal(a), (-INF, -2), (-0.5, 0)),
        (lambda r, a: r.quotient(a, a), (0, 1), (-INF, INF)),
        (lambda r, a: r.power(a, sp.S(2)), (-3, 2), (0, 9)),
        (lambda r, a: r.power(a, sp.S(3)), (-3, 2), (-27, 8)),
        (lambda r, a: r.power(a, R(1, 2)), (-3, 4), (0, 2)),
        (lambda r, a: r.base(a, sp.S(2), a), (4, 25), (2, 5)),
        (lambda r, a: r.call("log", a), (-1, 1), (-INF, 0)),
        (lambda r, a: r.call("exp", a), (-INF, 0), (0, 1)),
        (lambda r, a: r.call("sin", a), (0, 2), (0, 1)),
        (lambda r, a: r.call("cos", a), (2, 4), (-1, math.cos(2))),
    ],
)
def test_ranges_worked_by_hand_are_tight(rules, operation, span, expected):
    low, high = operation(rules, columns([span], rules is EXACT))
    assert (float(low[0]), float(high[0])) == pytest.approx(expected)


@both
@pytest.mark.parametrize("value", [R(1, 3), R(-1, 10), sp.pi, -sp.sqrt(2), R(1, 3**900)])
def test_constants_are_rounded_outwards(rules, value):
    assert within(reference(value), *rules.ends(value), 0)


def test_an_attained_bound_is_exact_in_fractions():
    low, high = EXACT.power(EXACT.between([R(1, 9)], [R(4, 25)]), R(-3, 2))
    assert (low[0], high[0]) == (Fraction(125, 8), 27)


def test_a_ball_lies_between_its_float_ends():
    low, high = float_ends(arb(fmpq(1, 3)))
    assert low < Fraction(1, 3) < high
    assert float_ends(arb("nan")) == (-INF, INF)
