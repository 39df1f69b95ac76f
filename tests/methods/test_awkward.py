"""No false statement and no crash on awkward nonlinear fuzzy problems."""

import pytest

from tests.methods.awkward import assert_nothing_false


@pytest.mark.parametrize("seed", range(16))
def test_no_point_of_a_grid_refutes_the_verdict(seed):
    assert assert_nothing_false(seed, seconds=4)
