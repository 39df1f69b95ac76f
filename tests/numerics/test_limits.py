"""The limit engine, against limits worked by hand."""

import pickle

import pytest
import sympy as sp
from sympy import Eq, Rational, oo, sqrt

from fuzzypen.core.symbols import alpha, mu
from fuzzypen.errors import FuzzypenError
from fuzzypen.numerics.limits import limit

D = 49 * mu**2 - 40 * mu + 6
Y1, Y2 = 2 * mu * (35 * mu - 8) / D, 6 * mu * (7 * mu - 5) / D
a, b = sp.symbols("a b")


@pytest.mark.parametrize(
    ("expr", "value", "error"),
    [
        (Y1, Rational(10, 7), Rational(288, 343) / mu),
        (1 + 1 / sqrt(mu), 1, 1 / sqrt(mu)),
        (sqrt(mu**2 + 4 * mu) - mu - 1, 1, -2 / mu),
        ((mu**3 + mu**2) ** Rational(1, 3) - mu, Rational(1, 3), -1 / (9 * mu)),
        (sqrt(mu + sqrt(mu)) - sqrt(mu), Rational(1, 2), -1 / (8 * sqrt(mu))),
        (mu**100 / (mu**100 + 1), 1, -(mu**-100)),
        (sqrt(mu**2 + 2 * mu + 1) - mu, 1, 0),
        ((1 + 1 / mu) ** mu, sp.E, -sp.E / (2 * mu)),
        (mu * sp.sin(1 / mu), 1, -1 / (6 * mu**2)),
        (mu * sp.Max(0, 1 / (mu + 1)), 1, -1 / mu),
        ((1 - mu**2) / (mu + 1), -oo, -mu),
        (2 + sp.log(mu) / mu, 2, sp.log(mu) / mu),
        (1 + sp.exp(-mu), 1, sp.exp(-mu)),
        (3 + sp.sin(mu) / mu, 3, None),
        (((sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2)) * mu**2 + mu) / (mu + 1), 1, -1 / mu),
        (1 + 2 / mu + sp.O(mu**-2, (mu, oo)), 1, 2 / mu),
        (5, 5, 0),
    ],
)
def test_value_and_leading_error(expr, value, error):
    found = limit(expr, mu)
    assert (found.value, found.error, found.exceptions) == (value, error, {})


@pytest.mark.parametrize(
    ("expr", "value", "exceptions"),
    [
        (
            (1 + (2 * alpha - 1) * mu) / (2 + (2 * alpha - 1) * mu),
            1,
            {Eq(alpha, Rational(1, 2)): Rational(1, 2)},
        ),
        (1 / (1 + (alpha**2 - 2) * mu), 0, {Eq(alpha, -sqrt(2)): 1, Eq(alpha, sqrt(2)): 1}),
        (mu / (alpha * mu + 1), 1 / alpha, {Eq(alpha, 0): oo}),
        (alpha * mu + 3, oo * sp.sign(alpha), {Eq(alpha, 0): 3}),
        (alpha * mu / (mu + 1), alpha, {}),
        (mu / ((alpha**2 + 1) * mu + 1), 1 / (alpha**2 + 1), {}),
        (1 / sqrt(alpha**2 * mu + 4), 0, {Eq(alpha, 0): Rational(1, 2)}),
        (1 / ((a - b) * mu + 2), 0, {Eq(a, b): Rational(1, 2)}),
        (1 / (sp.sin(alpha) * mu + 1), 0, {Eq(sp.sin(alpha), 0): None}),
    ],
)
def test_names_the_parameter_values_at_which_the_limit_fails(expr, value, exceptions):
    found = limit(expr, mu)
    assert (found.value, found.exceptions) == (value, exceptions)


def test_exceptions_survive_a_partial_substitution():
    found = limit((a * mu + 1) / (b * mu + 2))
    assert found.subs(a, 0).subs(b, 0) == found.subs(b, 0).subs(a, 0) == Rational(1, 2)
    assert found.subs(a, b).subs(b, 0) == found.xreplace({a: 0, b: 0}) == Rational(1, 2)
    assert (found.subs(a, 0), found.subs(a, 3).subs(b, 0), found.subs({a: 3, b: 6})) == (
        0,
        oo,
        Rational(1, 2),
    )
    assert found.evalf(subs={a: 0, b: 0}) == 0.5


@pytest.mark.parametrize("k", [alpha + 1, 1 - alpha, a, a * b])
def test_a_coefficient_that_vanishes_for_one_sign(k):
    """√(k²μ² + μ) = |k|μ + 1/(2|k|) + …."""
    found = limit(sqrt(k**2 * mu**2 + mu) - k * mu)
    assert sp.cancel(found.value - 1 / (2 * k)) == 0
    for at in ({alpha: v, a: v, b: w} for v in (-2, -1, 0, 1, 3) for w in (-1, 0, 2)):
        right = 1 / (2 * k.subs(at)) if k.subs(at) > 0 else oo
        listed = (value for condition, value in found.exceptions.items() if condition.subs(at))
        assert next(listed, found.value).subs(at) == right == found.subs(at)


def test_multipliers_of_vanajas_problem():
    rows = (Y1 + 3 * Y2 - 4, 2 * Y1 - Y2 - 2)
    assert limit([2 * mu * g for g in rows]) == (Rational(108, 49), Rational(156, 49))


def test_stands_for_its_value():
    found = pickle.loads(pickle.dumps(limit(Y1, mu)))
    assert found == Rational(10, 7) == sp.sympify(found)
    assert float(found) == 10 / 7
    assert (7 * found, found - 1, sqrt(found) ** 2) == (10, Rational(3, 7), Rational(10, 7))
    assert str(found) == "10/7, with error ~ 288/(343*mu)"
    assert r"\frac{10}{7}" in found._repr_latex_()


def test_takes_the_callers_own_symbol():
    for own in (sp.Symbol("delta"), sp.Symbol("mu")):
        assert limit(sqrt(own**2 + own) / own, own).error == 1 / (2 * own)
    assert limit(1 / sp.Symbol("mu"), mu) == 0


@pytest.mark.parametrize(
    "expr",
    ["1/mu", None, sp.sin(mu), (-1) ** mu, sp.exp(-alpha * mu), sqrt(1 - mu), sp.Function("f")(mu)],
)
def test_refuses_what_it_cannot_prove(expr):
    with pytest.raises(FuzzypenError):
        limit(expr, mu)
