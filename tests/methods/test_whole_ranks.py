"""`ranking` with rank_of="whole", against corners that the test multiplies out itself."""

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog

import fuzzypen as fp
from tests.methods.common import (
    check,
    corners,
    floats,
    linear,
    prints_and_pickles,
    program_text,
    solve,
    written,
)

LOT = (
    "minimize (900,950,1050,1100)*(80,95,105,130)/Q + (6,9,11,16)*(0.1,0.2,0.25,0.4) Q/2 "
    "subject to Q >= 0"
)
WEIGHTS = {"graded-mean": [1, 2, 2, 1], "yager": [1, 1, 1, 1], "adamo": [0, 0, 1, 1]}


def test_the_lot_size_has_its_graded_mean():
    solution = solve(LOT, "ranking", rank_of="whole")
    assert solution.status == "global"
    assert floats([solution.objective, solution.x["Q"]]) == pytest.approx([742.278774, 276.62563])
    assert float(fp.rank(solution.fuzzy_objective)) == pytest.approx(742.278774)
    assert prints_and_pickles(solution)
    assert check(LOT, "Q=280", "ranking", rank_of="whole").status == "not-optimal"


@pytest.mark.parametrize("seed", range(3))
def test_products_quotients_and_differences_agree_with_highs(seed):
    rng, by = np.random.default_rng(seed), [*WEIGHTS][seed % 3]
    (p, q, r), (a, d), b = (
        corners(rng, (3, 3), 4),
        corners(rng, (2, 2, 3), 4),
        corners(rng, (2,), 4),
    )
    p = p - 3  # Some of these hold 0.
    costs = [f"({written(u)}*{written(v)} - {written(w)})" for u, v, w in zip(p, q, r, strict=True)]
    rows = [
        linear(
            [f"{written(u)}/{written(v)}" for u, v in zip(*row, strict=True)], lambda t: f"({t})"
        )
        + f" <= {written(side)}^2"
        for *row, side in zip(a, d, b, strict=True)
    ]
    text = program_text("maximize", linear(costs, str), rows, 3)
    weights = np.array(WEIGHTS[by]) / sum(WEIGHTS[by])
    low, high = np.minimum(p * q, p * q[:, ::-1]), np.maximum(p * q, p * q[:, ::-1])
    cost = np.hstack([low[:, :2], high[:, 2:]]) - r[:, ::-1]
    expected = linprog(-cost @ weights, (a / d[..., ::-1]) @ weights, b**2 @ weights)
    solution = solve(text, "ranking", rank=by, rank_of="whole")
    assert (solution.status, float(solution.objective)) == ("global", pytest.approx(-expected.fun))


def test_letters_give_the_formula_of_the_inventory_papers():
    text = """given K > u, h > u, u > 0
    minimize (K-u, K, K+u)*(h-u, h, h+u)/Q + Q subject to Q >= 0"""
    solution = solve(text, "ranking", rank_of="whole")
    at = dict(zip(sp.symbols("K h u"), (5, 7, 3), strict=True))
    assert solution.x["Q"].subs(at) ** 2 == (2 * 4 + 4 * 35 + 8 * 10) // 6
    assert solution.fuzzy_objective.corners[0].subs(at).equals(46 / sp.sqrt(38))


def test_a_sign_may_follow_from_a_crisp_row():
    text = "minimize (1,2,9)*(y - x) + 1/(x - (3,4,5)) subject to x - y = 1, x >= 6, x <= 7"
    assert solve(text, "ranking", rank="adamo", alpha=0, rank_of="whole").objective == -sp.S.Half


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ("minimize x^2 + (1,2,4) x", {}, r"add x >= 0 \(or <= 0\) to the constraints"),
        ("given a minimize x^2 + (1,2,4) a x subject to x >= 0", {}, "add a >= 0 .* to given"),
        ("minimize x + 1/(x - (1,2,4)) subject to x >= 0", {}, "add x - 4 >= 0"),
        ("minimize x^2 + gaussian(1, 1)", {}, "leave rank-of out"),
        ("minimize x^2 + (1,2,3,5)", {"rank": "centroid"}, "linear in the corners"),
        ("minimize x^2", {"rank_of": "all"}, "numbers or whole"),
    ],
)
def test_what_cannot_be_ranked_is_refused_with_advice(text, options, advice):
    with pytest.raises(fp.FuzzypenError, match=advice):
        solve(text, "ranking", **{"rank_of": "whole", **options})
