import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog

import fuzzypen as fp
from fuzzypen import mu
from tests.methods.common import (
    SCIPY_STATUS,
    check,
    column,
    corners,
    floats,
    linear,
    prints_and_pickles,
    program_text,
    solve,
    written,
)

R = sp.Rational

# The printed x1, x2 and z; the modal path; the outer components at μ = 10; the verdict.
PAPER = {
    "nagoorgani-4-1": (
        [(0.4, 0.6, 0.8), (1.4, 1.6, 1.8), (4, 7.2, 11.2)],
        [R(3, 5) - 1 / (20 * mu), R(8, 5) - 1 / (10 * mu)],
        [(0.395, 1.395), (0.795, 1.785)],
        "global",
    ),
    "nagoorgani-4-2": (
        [(7, 7.5, 8), (2, 4.5, 7), (2.9, 5.25, 8.2)],
        [R(15, 2) + 9 / (5 * mu), R(9, 2) - 29 / (10 * mu)],
        [(8.17, 1.74), (7.19, 6.68)],
        "not-optimal",
    ),
    "nagoorgani-4-3": (
        [(2.2, 2.4, 2.6), (2.8, 3.2, 3.6), (24, 32.8, 42.8)],
        [R(12, 5) + 9 / (10 * mu), R(16, 5) - 7 / (10 * mu)],
        [(2.71, 2.72), (2.27, 3.54)],
        "not-optimal",
    ),
}


@pytest.mark.parametrize("name", PAPER)
def test_the_papers_route(name):
    printed, path, outer, status = PAPER[name]
    solution = solve(name, "components", active="all", mu_start=10, steps=2)
    numbers = [*solution.fuzzy_x.values(), solution.fuzzy_objective]
    assert [tuple(floats(n.points)) for n in numbers] == printed
    assert [sp.expand(x) for x in solution.path.values()] == path
    assert solution.status == status
    assert solution.details["out_of_order"] == ([] if status == "global" else ["x1"])
    assert any("out of order" in note for note in solution.notes) == (status != "global")
    for part, expected in zip(solution.details["components"][::2], outer, strict=True):
        assert tuple(float(x.subs(mu, 10)) for x in part["path"].values()) == expected
    first = column(solution.table(), "x2", "x")[0]
    assert floats(first.points) == [outer[0][1], float(path[1].subs(mu, 10)), outer[1][1]]
    assert prints_and_pickles(solution)
    claim = {"x1": fp.triangular(*printed[0]), "x2": fp.triangular(*printed[1])}
    assert check(name, claim, "components").status == status


@pytest.mark.parametrize(
    ("name", "optima", "value"),
    [
        ("nagoorgani-4-1", [(0.4, 1.4), (0.6, 1.6), (0.8, 1.8)], R(36, 5)),
        ("nagoorgani-4-2", [(10, 0), (12, 0), (14, 0)], R(24, 5)),
        ("nagoorgani-4-3", [(2.6, 2.8), (0, 4), (0, 13 / 3)], 32),
    ],
)
def test_the_true_optima(name, optima, value):
    solution = solve(name, "components")
    assert (solution.status, solution.objective) == ("global", value)
    assert [tuple(floats(part["x"])) for part in solution.details["components"]] == optima
    assert check(name, dict(solution.fuzzy_x), "components").status == "global"
    assert check(name, dict(solution.x), "components").status == "global"


def test_a_higher_power_converges_more_slowly():
    solution = solve("nagoorgani-4-1", "components", power=4, mu_start=1000, steps=1)
    modal = [column(solution.table(), x, "x")[0].location for x in ("x1", "x2")]
    assert floats(modal) == pytest.approx([0.58990816, 1.58723444], abs=1e-8)
    assert solution.fuzzy_objective.points == (4, R(36, 5), R(56, 5))


def test_the_core_stays_when_it_is_the_greatest_component():
    solution = solve("maximize x subject to (1,1,4) x <= (2,3,4), x >= 0", "components")
    assert solution.x["x"] == 3
    assert solution.fuzzy_x["x"].points == (1, 3, 3)
    assert check(str(solution.problem), "x=(1,3,3)", "components").status == "global"


def test_one_infeasible_component_decides():
    solution = solve("minimize x subject to x >= (1,2,6), x <= 5", "components")
    assert solution.status == "infeasible"
    assert "upper component" in solution.reason
    assert not solution.x
    assert prints_and_pickles(solution)


def test_intervals_mixed_data_and_crisp_problems():
    solution = solve("minimize [1,2] x subject to x >= [3,5]", "components")
    assert (solution.fuzzy_x["x"].points, solution.fuzzy_objective.points) == ((3, 5), (3, 10))
    assert solution.x["x"] == 4
    mixed = solve("minimize (1,2,3) x^2 subject to x >= (1,2,4,5)", "components")
    assert mixed.fuzzy_objective.points == (1, 8, 32, 75)
    with pytest.raises(fp.OptionError, match="give the corners"):
        check(str(mixed.problem), "x=3", "components")
    crisp = solve("minimize x^2 subject to x >= 1", "components")
    assert (crisp.objective, crisp.fuzzy_objective) == (1, None)


@pytest.mark.parametrize("seed", range(12))
def test_seeded_problems_agree_with_scipy(seed):
    rng, count = np.random.default_rng(seed), 3 + seed % 2
    m, n = rng.integers(2, 5, 2)
    a, b, c = corners(rng, (m, n), count, -2), corners(rng, (m,), count), corners(rng, (n,), count)
    rows = [f"{linear(a[i])} >= {written(b[i])}" for i in range(m)]
    solution = solve(program_text("minimize", linear(c), rows, n), "components")
    for k, part in enumerate(solution.details["components"]):
        expected = linprog(c[:, k], -a[..., k], -b[:, k])
        assert part["status"] == SCIPY_STATUS[expected.status]
        assert expected.status or float(part["objective"]) == pytest.approx(expected.fun)
    if solution.status == "global":
        x = np.sort([floats(part["x"]) for part in solution.details["components"]], axis=0)
        ends = solution.fuzzy_objective.corners[::3]
        assert floats(ends) == pytest.approx([c[:, 0] @ x[0], c[:, -1] @ x[-1]])
        last = column(solution.table(), "x1", "x")[-1]
        assert floats(last.points) == pytest.approx(floats(solution.fuzzy_x["x1"].points), abs=1e-2)
