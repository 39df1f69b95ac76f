"""The penalties alone: derivatives by hand, what is read off a formula, and adding one."""

from dataclasses import dataclass

import pytest
import sympy as sp
from flint import arb, fmpq
from scipy.optimize import brentq

from fuzzypen.core.symbols import mu
from fuzzypen.engine.explain import explain
from fuzzypen.engine.penalties.inverse import InverseBarrier
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.penalties.power import PowerPenalty
from fuzzypen.engine.program import Program, Row, Schedule, Settings
from fuzzypen.engine.solve import solve
from fuzzypen.engine.table import iteration_table
from fuzzypen.methods.penalty_option import chosen_penalty
from fuzzypen.numerics.arithmetics import BALLS, RATIONALS
from fuzzypen.runtime.budget import Budget

g, x = sp.symbols("g x")
ABOVE_ONE = Program((x,), x**2, (Row("g1", 1 - x),))


@dataclass(frozen=True)
class InverseSquare(Penalty):
    name, is_barrier, pace = "inverse-square", True, sp.Rational(1, 3)

    def inequality(self, g):
        return 1 / g**2


def test_the_derivatives_of_a_power():
    # ½·5·|h|³ at h = −2.
    piece = PowerPenalty(3, weight=sp.S.Half).piece_at(arb(-2), arb(5), equality=True)
    assert piece.derivatives((0, 1, 2), fmpq(-2), fmpq(5), RATIONALS) == [20, -30, 30]


def test_a_barrier_has_no_value_outside():
    inside, outside = (
        InverseBarrier().piece_at(arb(v), arb(2), False).derivatives((0,), arb(v), arb(2), BALLS)
        for v in (-4, 4)
    )
    assert inside[0] == arb(1) / 8 and not outside[0].is_finite()


@pytest.mark.parametrize(
    ("formula", "pace", "kinds"),
    [
        ("mu (3 max(0,g)^2 + max(0,g)^4)", "1", "exterior convex"),
        ("mu^2 max(0,g)^4", "2/3", "exterior convex"),
        ("mu log(1 + max(0,g)^2)", "1", "exterior"),
        ("mu (max(0,g) + max(0,g)^2)", "1", "exterior convex exact"),
        ("1/(mu g^2)", "1/3", "barrier convex"),
        ("exp(mu g)", "1", "convex fading"),
        ("mu max(0, g + 1/mu)^2", "1", "convex"),
        ("mu g^2", "1", ""),
    ],
)
def test_what_is_read_off_a_formula(formula, pace, kinds):
    penalty = chosen_penalty(formula, None, sp.S.One)
    known = ("exterior", "barrier", "convex", "exact", "fading")
    assert " ".join(kind for kind in known if getattr(penalty, f"is_{kind}")) == kinds
    assert penalty.pace == sp.Rational(pace)


def test_the_multiplier_of_an_equality_has_its_sign():
    estimate = PowerPenalty(3).multiplier(g, equality=True)
    assert [estimate.subs({g: value, mu: 1}) for value in (-2, 2)] == [-12, 12]


def test_a_new_penalty_gets_its_series_its_table_and_its_derivation():
    # With s = x − 1, stationarity is 2(1 + s) = 2/(μs³), so s = μ^(−1/3) − μ^(−2/3)/3 + ….
    outcome = solve(ABOVE_ONE, Settings(InverseSquare(), order=1), Budget())
    s = mu ** sp.Rational(-1, 3)
    assert outcome.trajectory.paths[0].series == 1 + s - s**2 / 3 + s**3 / 3
    table = iteration_table(outcome, Schedule(steps=3), Budget())
    for level, point, excess, penalty, *_ in table.rows:
        v = brentq(lambda v, m=int(level): (1 + v) * m * v**3 - 1, 0, 1, xtol=1e-15)
        assert [*map(float, (point, excess, penalty))] == pytest.approx([1 + v, -v, v**-2])
    assert len(table.rows) == 3
    gradient = explain(outcome)[1].lines[0].right
    assert sp.simplify(gradient - 2 * x + 2 / (mu * (x - 1) ** 3)) == 0
