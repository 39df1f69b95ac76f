"""The penalty interface: derivatives by hand, and a penalty that the package doesn't have."""

from dataclasses import dataclass

import pytest
import sympy as sp
from flint import arb, fmpq
from scipy.optimize import brentq

from fuzzypen.core.symbols import mu
from fuzzypen.engine.explain import explain
from fuzzypen.engine.iterative import Controls, run_by_name
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.penalties.power import PowerPenalty
from fuzzypen.engine.program import Program, Row, Schedule, Settings
from fuzzypen.engine.solve import solve
from fuzzypen.engine.table import iteration_table
from fuzzypen.errors import OptionError
from fuzzypen.numerics.arithmetics import BALLS, RATIONALS
from fuzzypen.runtime.budget import Budget

g, x = sp.symbols("g x")
ABOVE_ONE = Program((x,), x**2, (Row("g1", 1 - x),))


@dataclass(frozen=True)
class Quartic(Penalty):
    def measure(self, size):
        return 3 * size**2 + size**4


@dataclass(frozen=True)
class Logarithmic(Penalty):
    def measure(self, size):
        return -sp.log(1 - size**2)


def test_the_derivatives_of_a_power():
    # ½·5·v³ at v = 2.
    cubic = PowerPenalty(3, weight=sp.S.Half)
    assert cubic.derivatives((0, 1, 2), fmpq(2), fmpq(5), RATIONALS) == [20, 30, 30]
    assert cubic.derivatives((1,), arb(2), arb(5), BALLS)[0] == 30


@pytest.mark.parametrize(
    ("penalty", "order", "unit", "strength", "even", "quadratic"),
    [
        (PowerPenalty(1), 1, 1, 1, False, False),
        (PowerPenalty(2, weight=sp.S(5)), 2, 1, 10, True, True),
        (PowerPenalty(5), 5, 4, 5, False, False),
        (Quartic(), 2, 1, 6, True, False),
        (Logarithmic(), 2, 1, 2, True, False),
    ],
)
def test_what_follows_from_the_formula(penalty, order, unit, strength, even, quadratic):
    assert (penalty.order, penalty.unit, penalty.strength) == (order, unit, strength)
    assert (penalty.is_even, penalty.is_quadratic, penalty.is_exact) == (
        even,
        quadratic,
        order == 1,
    )


def test_the_multiplier_of_an_equality_has_its_sign():
    estimate = PowerPenalty(3).multiplier(g, equality=True)
    assert [estimate.subs({g: value, mu: 1}) for value in (-2, 2)] == [-12, 12]


def test_the_domain_is_that_of_the_formula():
    assert PowerPenalty(2).domain(g) == []
    assert Logarithmic().domain(g) == [(1 - g**2, ">")]


def test_a_new_penalty_gets_its_series_its_table_and_its_derivation():
    # With v = 1 − x, stationarity is 2(1 − v) = μ(6v + 4v³), so v = 1/(3μ) − 1/(9μ²) + ….
    outcome = solve(ABOVE_ONE, Settings(Quartic(), order=2), Budget())
    assert outcome.trajectory.paths[0].series == 1 - 1 / (3 * mu) + 1 / (9 * mu**2)
    table = iteration_table(outcome, Schedule(steps=3), Budget())
    for level, point, excess, penalty, *_ in table.rows:
        v = brentq(lambda v, m=int(level): 2 * (1 - v) - m * (6 * v + 4 * v**3), 0, 1, xtol=1e-15)
        assert [*map(float, (point, excess, penalty))] == pytest.approx([1 - v, v, 3 * v**2 + v**4])
    assert len(table.rows) == 3
    gradient = explain(outcome)[1].lines[0].right
    assert sp.expand(gradient - 2 * x + mu * (6 * (1 - x) + 4 * (1 - x) ** 3)) == 0


def test_an_algorithm_that_needs_a_power_refuses_another_penalty():
    with pytest.raises(OptionError, match="power of the violation"):
        run_by_name("newton", ABOVE_ONE, Quartic(), Controls(), Budget())


@pytest.mark.parametrize("measure", [lambda v: v / 2, lambda v: v + v**2, lambda v: sp.sqrt(v)])
def test_a_measure_that_the_paths_would_get_wrong_is_refused(measure):
    with pytest.raises(OptionError, match="a penalty is"):
        type("Odd", (Penalty,), {"measure": staticmethod(measure)})()
