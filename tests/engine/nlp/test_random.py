"""No point that another solver finds beats a `global` answer."""

import pytest

from tests.engine.nlp.polynomials import assert_no_rival_is_better


@pytest.mark.parametrize("seed", range(25))
def test_random_nonconvex_programs(seed):
    assert assert_no_rival_is_better(seed).status in ("global", "infeasible")
