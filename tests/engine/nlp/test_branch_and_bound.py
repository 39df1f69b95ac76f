"""A proved lower bound is below every feasible value, even when the search starts badly."""

import random

import numpy as np
import pytest
import sympy as sp

from fuzzypen.engine.nlp.bounding.optimality_gap import GapProver
from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.local.multistart import Multistart
from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.reductions.monotone_transform import INNER, MonotoneTransform
from fuzzypen.runtime.budget import Budget
from tests.samples import XY, R, fraction, x, y


def bounded(objective, rows, start, outer=INNER, trap=None):
    """The best point, and the gap, after one descent in the square of side 4.

    With a `trap`, every later descent starts there.
    """
    rows = [*rows, x - 2, -x - 2, y - 2, -y - 2]
    program = Program(XY, objective, tuple(Row(f"g{i}", row) for i, row in enumerate(rows)))
    search = Multistart(CompiledProgram(program), start, Budget())
    search.descend([np.array(start, float)])
    if trap is not None:
        search.descend = lambda _: Multistart.descend(search, [np.array(trap, float)])
    stated = program.minimising(outer.subs(INNER, objective))
    cover = GapProver(search, MonotoneTransform(stated, program, outer)).cover()
    return search.best, cover and cover.width


@pytest.mark.parametrize("seed", range(6))
def test_no_sample_is_below_the_bound(seed):
    rng = random.Random(seed)
    a, b, c, d = (fraction(rng) for _ in range(4))
    objective = (x**2 - 1) ** 2 + a * x * y / 4 + b * sp.sin(3 * y) + c * x / 5
    row = x**2 + y**2 + d * x * y / 5 - 3
    best, gap = bounded(objective, [row], [rng.uniform(-1, 1), rng.uniform(-1, 1)])
    values, excess = sp.lambdify(XY, [objective, row])(*np.mgrid[-2:2:401j, -2:2:401j])
    least = values[excess < -1e-9].min()
    assert 0 < gap < 1e-6
    assert least - 0.1 < float(best.value) - gap <= least


@pytest.mark.parametrize("depth", [1, R(1, 10**6)])
def test_a_slightly_deeper_well_is_not_missed(depth):
    # The wells are at x = ±1, with the values 0 and −depth.
    objective = (x**2 - 1) ** 2 + depth * (3 * x - x**3 - 2) / 4 + y**2
    best, gap = bounded(objective, [], [1, 0])
    assert float(best.value) - gap <= -depth
    assert best.floats == pytest.approx([-1, 0])


@pytest.mark.parametrize("tilt", [R(1, 10**3), R(1, 10**5)])
def test_no_bound_is_claimed_at_a_local_minimum(tilt):
    # The wells are near x = 1, 0 and −1, each deeper than the last.
    best, gap = bounded((x**3 - x) ** 2 + tilt * x + y**2, [], [1, 0], trap=[0, 0])
    assert best.floats == pytest.approx([0, 0], abs=0.1)
    assert gap is None


def test_the_gap_is_in_the_stated_terms():
    gaps = [bounded(x**2 + y**2 + 1, [], [1, 1], scale * INNER)[1] for scale in (1, 1000)]
    assert gaps[1] == pytest.approx(1000 * gaps[0])


def test_infeasibility_is_proved():
    # In the unit disc xy is at most 1/2.
    best, gap = bounded(x, [x**2 + y**2 - 1, R(51, 100) - x * y], [0, 0])
    assert best is None and gap is not None
