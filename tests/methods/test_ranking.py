import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog

import fuzzypen as fp
from tests.methods.common import (
    check,
    corners,
    linear,
    prints_and_pickles,
    program_text,
    solve,
    written,
)

# The textbook formulas for a triangle (a, b, c), as weights on its corners.
WEIGHTS = {
    "graded-mean": [1 / 6, 4 / 6, 1 / 6],
    "median": [1 / 4, 1 / 2, 1 / 4],
    "centroid": [1 / 3, 1 / 3, 1 / 3],
    "yager": [1 / 4, 1 / 2, 1 / 4],
    "adamo": [0, 0.2, 0.8],
    "average": [0.4, 0.5, 0.1],
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", WEIGHTS)
def test_seeded_problems_agree_with_scipy(name, seed):
    rng, weights = np.random.default_rng(seed), np.array(WEIGHTS[name])
    a, b, c = corners(rng, (3, 4), 3), corners(rng, (3,), 3, 10, 30), corners(rng, (4,), 3)
    rows = [f"{linear(a[i])} <= {written(b[i])}" for i in range(3)]
    level = {"alpha": 0.2} if name in ("adamo", "average") else {}
    solution = solve(program_text("maximize", linear(c), rows, 4), "ranking", rank=name, **level)
    assert solution.status == "global"
    expected = linprog(-c @ weights, a @ weights, b @ weights)
    assert float(solution.objective) == pytest.approx(-expected.fun)


def test_a_function_as_the_ranking():
    solution = solve("vanaja-12", "ranking", rank=lambda number: float(number.location))
    assert solution.objective == sp.Rational(372, 49)
    assert prints_and_pickles(solution)


def test_the_fuzzy_objective_at_the_point_and_a_claim():
    text = "maximize (1,2,9) x subject to x <= (0,3,12)"
    solution = solve(text, "ranking")
    assert (solution.objective, solution.fuzzy_objective.points) == (12, (4, 8, 36))
    assert check(text, "x=4", "ranking").status == "global"
    assert check(text, "x=4", "ranking", rank="centroid").better.x["x"] == 5


@pytest.mark.parametrize(
    "options", [{"rank": "best"}, {"rank": 3}, {"rank": str}, {"alpha": 0.5}, {"algorithm": "x"}]
)
def test_bad_options(options):
    with pytest.raises(fp.OptionError):
        solve("vanaja-12", "ranking", **options)
