"""Compiled values, gradients and Hessians agree with mpmath in each arithmetic."""

import math
import random

import flint
import mpmath
import pytest
import sympy as sp
from flint import arb

from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import BALLS, FLOATS, MPMATH, SYMBOLS
from tests.samples import XY, R, expressions, holds, is_close, mp, smooth_cases, x, y

KINDS = {
    "floats": (FLOATS, float, lambda found, value: is_close(found, value, 1e-7)),
    "mpmath": (MPMATH, mpmath.mpf, lambda found, value: is_close(found, value, 1e-25)),
    "balls": (BALLS, arb, lambda b, value: holds(b, value, 1e-35) and is_close(b, value, 1e-12)),
    "wide balls": (BALLS, lambda t: arb(t + 9e-10, 1e-9), lambda b, value: holds(b, value, 1e-35)),
}


@pytest.mark.parametrize("kind", KINDS)
def test_values_gradients_and_hessians(kind):
    arithmetic, convert, agrees = KINDS[kind]
    rng, checked = random.Random(kind), 0
    for expr in expressions(rng, 25):
        functions = Functions([expr, x * y], XY)
        for point, value, gradient, ((xx, xy), (_, yy)) in smooth_cases(rng, expr, 2):
            with mpmath.workdps(50), flint.ctx.workprec(90):
                at = list(map(convert, point))
                top, bottom = functions.hessian(at, [2, -3], arithmetic)
                found = [functions.values(at, arithmetic)[0], *top, *bottom]
                found += functions.jacobian(at, arithmetic)[0]
            expected = [value, 2 * xx, 2 * xy - 3, 2 * xy - 3, 2 * yy, *gradient]
            assert all(map(agrees, found, expected)), (expr, point)
            checked += 1
    assert checked > 80


@pytest.mark.parametrize("kind", ["floats", "mpmath", "balls"])
@pytest.mark.parametrize(
    ("expr", "at"),
    [(sp.log(x), 0), (sp.log(x), -1), (1 / x, 0), (x ** R(1, 3), -8), (x ** R(-1, 2), 0)],
)
def test_outside_the_domain_the_value_is_nan(kind, expr, at):
    arithmetic, convert, _ = KINDS[kind]
    for outer in (expr, sp.sin(expr), sp.atan(expr)):
        assert math.isnan(Functions([outer], [x]).values([convert(at)], arithmetic)[0])


def test_edges_of_the_domain_and_overflow():
    assert Functions([sp.sqrt(x)], [x]).values([arb(0)], BALLS) == [0]
    assert holds(Functions([x**3], [x]).values([arb(0, 2)], BALLS)[0], mp.mpf(-8))
    assert Functions([x**3, sp.exp(-x)], [x]).values([-1e200]) == [-math.inf, math.inf]


def test_constants_follow_the_precision():
    functions = Functions([sp.pi * x], [x])
    for bits in (30, 300):
        with flint.ctx.workprec(bits):
            assert is_close(functions.values([arb(1)], BALLS)[0], mp.pi, 2.0 ** (4 - bits))


def test_a_long_sum_keeps_every_term():
    total = sp.Add(*(x**k for k in range(100)))
    assert Functions([total], [x]).values([sp.S(2)], SYMBOLS) == [2**100 - 1]
