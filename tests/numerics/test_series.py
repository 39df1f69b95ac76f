"""Series obey the laws of a ring, and claim only terms that are right."""

import random

import pytest
import sympy as sp

from fuzzypen.numerics.series import ANALYTIC, NoExpansion, Ramified, Series, Substitution, TooShort
from fuzzypen.numerics.tower import Tower
from tests.samples import R, fraction, is_close, mp, reference, x


def expanded(expr, width=6):
    field = Tower()
    variable = Series.monomial(field, field.convert(sp.S.One), 1, width)
    return Substitution(field, {x: variable}, width)(expr)


def written(series):
    return series.low, [series.field.express(term) for term in series.terms]


@pytest.mark.parametrize("seed", range(8))
def test_laws(seed):
    rng, field = random.Random(seed), Tower()
    a, b, c = (
        Series(field, rng.randint(-2, 2), [field.convert(fraction(rng)) for _ in range(5)])
        for _ in range(3)
    )
    assert written(a * b) == written(b * a)
    assert written((a * b) * c) == written(a * (b * c))
    assert written(a / b * b) == written(a)
    assert written(a ** sp.S(3)) == written(a * a * a)
    assert written((a ** sp.S(4)) ** R(1, 2)) == written(a * a)
    assert written(a * (b + c) - a * b - a * c) == (a.low + min(b.low, c.low) + 5, [])


@pytest.mark.parametrize("outer", [*ANALYTIC, sp.sqrt, sp.cbrt, lambda t: t**-2, lambda t: t**x])
def test_coefficients_are_those_of_taylor(outer):
    rng = random.Random(1)
    expr = outer(2 + fraction(rng) * x + fraction(rng) * x**2)
    series = expanded(expr, 5)
    assert series.order >= 5
    for k, value in enumerate(mp.taylor(lambda t: reference(expr, [t]), 0, series.order - 1)):
        assert is_close(reference(series.field.express(series[k])), value)


@pytest.mark.parametrize(
    ("expr", "low", "terms"),
    [
        (1 / sp.sin(x), -1, [1, 0, R(1, 6), 0, R(7, 360), 0]),
        ((sp.exp(x) - 1 - x) / x**2, 0, [R(1, 2), R(1, 6), R(1, 24), R(1, 120)]),
        (sp.Abs(x**2 - x), 1, [1, -1, 0, 0, 0, 0]),
        (sp.Max(x, x**2), 1, [1, 0, 0, 0, 0, 0]),
        (sp.Min(x, x**2), 2, [1, 0, 0, 0, 0]),
    ],
)
def test_poles_cancellation_and_kinks(expr, low, terms):
    series = expanded(expr)
    assert written(series) == (low, terms)
    with pytest.raises(TooShort):
        series[low + len(terms)]


@pytest.mark.parametrize(
    ("expr", "error"),
    [
        (sp.sqrt(x), Ramified),
        (sp.log(x), NoExpansion),
        (sp.exp(1 / x), NoExpansion),
        (sp.sqrt(x - 1), NoExpansion),
        (1 / (sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1), TooShort),
    ],
)
def test_what_is_no_series_is_refused(expr, error):
    with pytest.raises(error):
        expanded(expr)
