"""Rankings, orders and arithmetic on polygons, gaussians and given cuts."""

import itertools

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

import fuzzypen as fp
from fuzzypen import alpha

R = sp.Rational
BELL, HEXAGON = fp.gaussian(3, 2), fp.polygonal(1, 2, 4, 5, 8, 9)
DOME = fp.cuts(-sp.sqrt(1 - alpha), sp.exp(-(alpha**2)))


def radius(a):
    return np.sqrt(-2 * np.log(a))


CUTS = {
    BELL: lambda a: (3 - 2 * radius(a), 3 + 2 * radius(a)),
    HEXAGON: lambda a: (np.interp(a, [0, 0.5, 1], [1, 2, 4]), np.interp(a, [0, 0.5, 1], [9, 8, 5])),
    DOME: lambda a: (-np.sqrt(1 - a), np.exp(-a * a)),
}


@pytest.mark.parametrize("number", CUTS, ids=str)
def test_the_rankings_agree_with_quadrature(number):
    def mean(f):
        return quad(lambda a: f(a, *CUTS[number](a)), 0, 1, points=[0.5])[0]

    low, high = CUTS[number](0.3)
    expected = {
        ("graded-mean", None): mean(lambda a, u, v: a * (u + v)),
        ("median", None): mean(lambda a, u, v: (u + v) / 2),
        ("yager", None): mean(lambda a, u, v: (u + v) / 2),
        ("centroid", None): mean(lambda a, u, v: v * v - u * u) / mean(lambda a, u, v: v - u) / 2,
        ("average", 0.8): mean(lambda a, u, v: 0.2 * u + 0.8 * v),
        ("adamo", 0.3): high,
        ("vanaja", 0.3): (high - low + 2 * sum(CUTS[number](1))) / 6,
    }
    assert {key: float(fp.rank(number, *key)) for key in expected} == pytest.approx(expected)


def test_a_rank_is_exact_where_it_can_be_and_a_float_where_not():
    assert (fp.rank(BELL, "centroid"), fp.rank(BELL, "average", 1)) == (3, 3 + sp.sqrt(2 * sp.pi))
    assert fp.rank(DOME) == R(1, 2) - 1 / (2 * sp.E) - R(4, 15)
    assert fp.rank(DOME, "yager").is_Float


@pytest.mark.parametrize("pair", [*itertools.combinations(CUTS, 2)], ids=str)
def test_a_sum_and_a_product_agree_with_interval_arithmetic(pair):
    a, b = pair
    values = {np.add: fp.evaluate(a + b), np.multiply: fp.evaluate(a * (b + 2))}
    for level, (operation, value) in itertools.product((0.01, 0.4, 0.9), values.items()):
        shift = 2 * (operation is np.multiply)
        found = [operation(u, v + shift) for u in CUTS[a](level) for v in CUTS[b](level)]
        assert [*map(float, value.cut(level))] == pytest.approx([min(found), max(found)])


def test_a_sum_keeps_the_form_of_its_terms():
    assert fp.evaluate(fp.gaussian(1, 1) - 2 * BELL).shape == fp.gaussian(-5, 5).shape
    assert fp.evaluate(BELL - fp.gaussian(1, 1), "hukuhara").shape == fp.gaussian(2, 1).shape
    assert str(fp.evaluate(HEXAGON + fp.triangular(1, 3, 5))) == "(2, 4, 7, 8, 12, 14)"


def test_an_end_is_infinite_at_zero_only_where_it_is():
    assert fp.evaluate(BELL**2).support == fp.evaluate(sp.exp(BELL)).support == (0, sp.oo)
    assert fp.cuts(0, 1 - alpha + alpha * sp.log(alpha)).support == (0, 1)
    with pytest.raises(fp.ProblemError, match="divisor"):
        fp.evaluate(1 / BELL)


def test_membership_inverts_the_cut():
    assert fp.evaluate(BELL**2).membership(25) == sp.exp(-R(1, 2))
    level = float(fp.evaluate(BELL + HEXAGON).membership(14))
    assert CUTS[BELL](level)[1] + CUTS[HEXAGON](level)[1] == pytest.approx(14)
    wave = fp.cuts(sp.sin(sp.pi * alpha / 2), 2 + sp.cos(sp.pi * alpha / 2))
    assert [float(wave.membership(v)) for v in (-1, 0, 0.5, 2)] == pytest.approx([0, 0, 1 / 3, 1])


def test_the_order_by_cuts():
    assert (fp.order(BELL, fp.gaussian(4, 2)), fp.order(BELL, fp.gaussian(99, 3))) == ("<", None)
    assert (fp.order(HEXAGON, DOME), fp.order(BELL, HEXAGON)) == (">", None)


def test_abs_of_a_result():
    product = fp.evaluate(fp.triangular(-3, -2, -1) * fp.triangular(1, 2, 3))
    assert fp.evaluate(abs(product)).cut(0.5) == (sp.Rational(9, 4), sp.Rational(25, 4))
