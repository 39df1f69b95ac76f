"""Krawczyk's test accepts known roots, and no box without one."""

import random

import flint
import pytest
import sympy as sp
from flint import arb

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.verification.enclosure import enclosed, regular_part
from fuzzypen.engine.nlp.verification.kkt_system import KKTSystem, Subsystem
from fuzzypen.engine.nlp.verification.krawczyk import krawczyk
from fuzzypen.engine.program import Program, Row
from tests.samples import XY, R, fraction, holds, mp, reference, x, y

TINY = R(1, 10**70)


@pytest.fixture(autouse=True)
def precision():
    with flint.ctx.workprec(200):
        yield


def system(rows, objective=x, kind="feasible", equality=True):
    named = tuple(Row(f"g{i}", row, equality) for i, row in enumerate(rows))
    return KKTSystem(CompiledProgram(Program(XY, objective, named)), tuple(range(len(rows))), kind)


def balls(*values):
    return [arb(str(value)).mid() for value in values]


@pytest.mark.parametrize("seed", range(4))
def test_an_accepted_box_holds_a_root(seed):
    rng = random.Random(seed)
    square, slope = abs(fraction(rng)), fraction(rng)
    equations = system([x**2 - square, y - slope * sp.exp(x)])
    roots = [(t, reference(slope) * mp.exp(t)) for t in (s * mp.sqrt(square) for s in (-1, 1))]
    for distance in [1e-40, 1e-12, 1e-7, *(10 ** rng.uniform(-4, 1) for _ in range(40))]:
        z = balls(*(t + rng.uniform(-1, 1) * distance for t in rng.choice(roots)))
        box = krawczyk(Subsystem.whole(equations, z), z)
        assert box is not None or distance > 1e-7
        assert box is None or any(all(map(holds, box, root)) for root in roots)


@pytest.mark.parametrize("lift", [1, R(1, 10**6), R(1, 10**40)])
@pytest.mark.parametrize("row", [x**2, sp.exp(x), sp.cosh(x) - 1, sp.sqrt(x), x**2 + y**2])
def test_a_system_with_no_root_is_never_accepted(row, lift):
    rng, equations = random.Random(0), system([row + lift, y - x])
    for _ in range(15):
        z = balls(*[rng.choice([-1, 1]) * 10 ** rng.uniform(-25, 1)] * 2)
        assert krawczyk(Subsystem.whole(equations, z), z) is None
        assert enclosed(equations, z) is None


@pytest.mark.parametrize("square", [2, 3, 8])
@pytest.mark.parametrize("side", [-1, 1])
def test_only_the_minimum_on_a_disc_is_stationary(square, side):
    # x + y is extreme at x = y = t = ±√(square/2), with the multiplier −1/(2t).
    t = side * mp.sqrt(mp.mpf(square) / 2)
    kkt = system([x**2 + y**2 - square], x + y, "kkt", equality=False)
    witness = enclosed(kkt, balls(t, t, -1 / (2 * t)))
    assert all(holds(ball, t) for ball in witness.x) and holds(witness.value, 2 * t)
    assert witness.stationary == (side < 0)
    assert side > 0 or holds(witness.u[0], -1 / (2 * t))


def test_a_dependent_row_must_follow_exactly():
    rows, z = [x**2 - 2, y - x], balls(mp.sqrt(2), mp.sqrt(2))
    dependent = system([*rows, x**2 + 3 * y - 3 * x - 2])
    assert len(regular_part(dependent, z, 50).equations) == 2
    assert all(holds(ball, mp.sqrt(2)) for ball in enclosed(dependent, z).x)
    assert enclosed(system([*rows, x**2 + 3 * y - 3 * x - 2 + TINY]), z) is None


def test_a_root_near_a_fraction_is_not_taken_for_it():
    witness = enclosed(system([x**3 - 1 - TINY, y - x]), balls(1, 1))
    assert witness.exact == [None, None]
    assert holds(witness.x[0], mp.cbrt(reference(1 + TINY)))


def test_a_root_that_breaks_another_row_is_refused():
    rows = Row("a", x**2 - 2, True), Row("b", y - x, True), Row("c", x + y - 2)
    equations = KKTSystem(CompiledProgram(Program(XY, x, rows)), (0, 1), "feasible")
    assert enclosed(equations, balls(mp.sqrt(2), mp.sqrt(2))) is None
    assert enclosed(equations, balls(-mp.sqrt(2), -mp.sqrt(2))) is not None
