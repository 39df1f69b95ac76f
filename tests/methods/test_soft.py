"""Soft constraints, against the printed output of the R package FuzzyLP 0.1-7 and by hand."""

import random

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog

import fuzzypen as fp

R = sp.Rational
FUZZY_LP = """maximize 3 x1 + x2
{}
subject to
  1.875 x1 - 1.5 x2 <= 4 tolerance 5
  4.75 x1 + 2.125 x2 <= 14.5 tolerance 6
  x1, x2 >= 0"""


def solve(text, method=None):
    return fp.solve(text, method, time_limit=300)


def test_verdegay():
    values = [round(float(cut.lower), 6) for cut in solve(FUZZY_LP.format(""), "verdegay").cuts]
    assert values == [12.947368, 12, 10.992968, 9.949367, 8.905767]


@pytest.mark.parametrize(
    ("method", "goal", "printed"),
    [
        ("zimmermann", "goal 11", (0.4983154, 3.609164, 0.1725067)),
        ("zimmermann", "goal 14 tolerance 2", (0.1636364, 4.109091, 0)),
        ("zimmermann", "", (0.5080818, 3.591912, 0.1834957)),
        ("tanaka", "", (0.7639495, 3.139915, 0.4713919)),
    ],
)
def test_the_highest_degree(method, goal, printed):
    solution = solve(FUZZY_LP.format(goal), method)
    found = (solution.satisfaction, *solution.x.values())
    assert solution.status == "global"
    assert tuple(float(f"{float(value):.7g}") for value in found) == printed


def test_a_hard_goal_out_of_reach():
    assert solve(FUZZY_LP.format("goal 14")).status == "infeasible"


def test_zimmermanns_two_objectives():
    solution = solve(
        "max -x1 + 2x2\nmax 2x1 + x2\n"
        "s.t. -x1 + 3x2 <= 21, x1 + 3x2 <= 27, 4x1 + 3x2 <= 45, 3x1 + x2 <= 30, x1, x2 >= 0"
    )
    assert [solution.satisfaction, *solution.x.values()] == [R(23, 31), R(156, 31), R(227, 31)]


@pytest.mark.parametrize(("sense", "reach"), [("min", 3), ("max", 7)])
def test_an_equality_gives_way_on_both_sides(sense, reach):
    assert solve(f"{sense} x s.t. x = 5 tolerance 2", "verdegay").cuts[0].lower == reach


def test_nonlinear_programs():
    """x² = 4 − 3λ and x = 1 + λ; then x = 1 + λ and x² = 4 − 3λ again."""
    degree = (sp.sqrt(37) - 5) / 2
    for text in ("max x s.t. x^2 <= 1 tolerance 3", "min x^2 s.t. x >= 2 tolerance 1"):
        solution = solve(text)
        assert solution.status == "global"
        assert sp.expand(solution.satisfaction - degree) == 0


def test_a_claim_is_judged_by_its_degree():
    text = "max x s.t. x <= 1 tolerance 2"
    statuses = [fp.check(text, {"x": value}).status for value in (2, 2.5, 4)]
    assert statuses == ["global", "not-optimal", "violated"]


@pytest.mark.parametrize("seed", range(8))
def test_werners_bounds_agree_with_scipy(seed):
    rng = random.Random(seed)
    size = rng.randint(2, 25)
    c, b, t, *a = (np.array([rng.randint(1, 30) for _ in range(size)]) for _ in range(size + 3))
    xs = sp.symbols(f"x:{size}")
    rows = [(row.dot(xs) <= int(r), int(s)) for row, r, s in zip(a, b, t, strict=True)]
    solution = solve(fp.Problem.maximize(c.dot(xs), rows + [x >= 0 for x in xs]))
    worst, best = (-linprog(-c, a, side).fun for side in (b, b + t))
    matrix = np.block([[np.array(a), t[:, None]], [-c, best - worst]])
    degree = -linprog([0] * size + [-1], matrix, [*(b + t), -worst]).fun
    assert float(solution.satisfaction) == pytest.approx(degree, abs=1e-9)
