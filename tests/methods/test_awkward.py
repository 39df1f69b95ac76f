"""No false statement and no crash on awkward nonlinear fuzzy problems."""

import pytest

import fuzzypen as fp
from tests.methods.awkward import assert_nothing_false


@pytest.mark.parametrize("seed", range(16))
def test_no_point_of_a_grid_refutes_the_verdict(seed):
    assert assert_nothing_false(seed, seconds=4)


def test_the_root_of_a_product_of_two_close_composites():
    n = 199999999274501 * 199999999274503
    assert fp.solve(f"minimize x subject to x >= sqrt({n})", steps=1).x["x"] ** 2 == n
