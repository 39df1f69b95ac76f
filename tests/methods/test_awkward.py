"""No false statement and no crash on awkward nonlinear fuzzy problems."""

import pytest
import sympy as sp

import fuzzypen as fp
from tests.methods.awkward import assert_nothing_false


@pytest.mark.parametrize("seed", range(16))
def test_no_point_of_a_grid_refutes_the_verdict(seed):
    assert assert_nothing_false(seed, seconds=4)


def test_the_root_of_a_product_of_two_close_composites():
    n = 199999999274501 * 199999999274503
    root = fp.solve(f"minimize x subject to x >= sqrt({n})", steps=1).x["x"]
    assert abs(root.evalf(40) ** 2 - n) < 1e-6


def test_a_level_that_is_unbounded_is_not_said_to_have_an_optimum():
    # The constraint lets x reach the pole at 0 once a quarter of its tolerance is used.
    solution = fp.solve("max 1/x st x >= 1/4 tolerance 1", "verdegay", steps=1)
    assert [cut.lower for cut in solution.cuts][-2:] == [sp.oo, 4]
    assert "3/4" not in solution.reason
