import random

import pytest
import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.expressions.coefficients import (
    as_rational_function,
    coefficients,
    is_linear,
    rational,
)
from fuzzypen.numerics.reals import from_fmpq

x, y = sp.symbols("x y")
INDEX = {x: 0, y: 1}


@pytest.mark.parametrize("seed", range(10))
def test_coefficients_agree_with_sympy(seed):
    rng = random.Random(seed)

    def line():
        return sum(sp.Rational(rng.randint(-4, 4), rng.randint(1, 3)) * v for v in (x, y, 1))

    expr = line() * line() + line() ** 2 + line()
    found = coefficients(expr, INDEX, 2, rational)
    by_powers = {(key.count(0), key.count(1)): from_fmpq(c) for key, c in found.items() if c}
    assert by_powers == sp.Poly(expr, x, y).as_dict()


@pytest.mark.parametrize("expr", [x**3, x * y * (x + 1), 1 / x, sp.sqrt(x), sp.pi * x, 2**x])
def test_what_is_no_rational_quadratic(expr):
    assert coefficients(expr, INDEX, 2, rational) is None


def test_an_irrational_coefficient_is_linear():
    assert all(map(is_linear, (sp.sqrt(2) * y, sp.pi * (x + 1) - sp.E, sp.S(3))))
    assert not any(map(is_linear, (x * y, sp.sqrt(x), 1 / x)))


def test_rational_functions_of_alpha():
    expr = (1 + alpha) ** -2 * (alpha**2 - 1) + 3
    assert sp.cancel(as_rational_function(expr).expr() - expr) == 0
    assert all(as_rational_function(e) is None for e in (sp.sqrt(alpha), x * alpha, sp.pi))
