"""The engine's iterative algorithms, on smooth programs whose optima are published."""

import pytest
import sympy as sp

import fuzzypen as fp
from tests.methods.common import column, floats, iterates, prints_and_pickles, solve

ALGORITHMS = ["multipliers", "directions", "newton"]
# Bazaraa, Sherali and Shetty's example for the feasible directions methods.
PARABOLA = """minimize 2 x1^2 + 2 x2^2 - 2 x1 x2 - 4 x1 - 6 x2
subject to x1 + 5 x2 <= 5, 2 x1^2 - x2 <= 0, x1, x2 >= 0"""
CIRCLE = "minimize x1 + x2 subject to x1^2 + x2^2 = 2"


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_curved_inequality(algorithm):
    solution = solve(PARABOLA, algorithm=algorithm)
    x1 = (201**0.5 - 1) / 20
    assert solution.status == "global"
    assert floats(solution.details["iterate"]) == pytest.approx([x1, 2 * x1**2], abs=1e-5)
    assert prints_and_pickles(solution)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_linear_equality_under_ranking(algorithm):
    text = "minimize (1,2,3) x^2 + y^2 subject to x + y = (2,3,4)"
    solution = solve(text, "ranking", algorithm=algorithm, start="x=5,y=5")
    assert list(solution.x.values()) == [1, 2]
    assert iterates(solution.table())[-1] == pytest.approx([1, 2], abs=1e-5)


def test_the_lattice_spreads_come_with_an_algorithm():
    solution = solve("vanaja-12", algorithm="multipliers")
    assert solution.fuzzy_objective.points == solve("vanaja-12").fuzzy_objective.points
    estimates = [column(solution.table(), name, "u")[-1] for name in ("g1", "g2")]
    assert floats(estimates) == pytest.approx([108 / 49, 156 / 49], abs=1e-4)


def test_every_iterate_of_directions_is_feasible_and_better():
    table = solve(PARABOLA, algorithm="directions", start="x1=0,x2=0.75").table()
    values = floats(column(table, "objective"))
    assert values == sorted(values, reverse=True)
    assert all(max(a + 5 * b - 5, 2 * a * a - b) < 1e-12 for a, b in iterates(table))


def test_newton_follows_the_penalty_path():
    text = "minimize (x1 - 2)^4 + (x1 - 2 x2)^2 subject to x1^2 = x2"
    table = solve(text, algorithm="newton", mu_start=0.1, steps=1, start="x1=2,x2=1").table()
    assert iterates(table)[0] == pytest.approx([1.453875, 0.760762], abs=1e-6)


def test_a_run_that_ends_at_a_worse_local_optimum_is_not_called_global():
    text = "maximize x^2 subject to -1 <= x <= 2"
    solution = solve(text, algorithm="directions", start="x=-0.5")
    assert (solution.status, solution.x["x"], solution.better.x["x"]) == ("not-optimal", -1, 2)


def test_a_run_that_is_cut_short_is_judged_as_it_is():
    solution = solve(CIRCLE, algorithm="multipliers", start="x1=-2,x2=0", steps=1)
    assert (solution.status, solution.details["converged"]) == ("violated", False)
    assert column(solution.table(steps=3), "k") == [sp.Integer(k) for k in range(4)]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_programs_without_an_optimum(algorithm):
    for text, status in (
        ("minimize x subject to x >= 2, x <= 1", "infeasible"),
        ("minimize x - y subject to x >= 0", "unbounded"),
    ):
        solution = solve(text, algorithm=algorithm)
        assert (solution.status, solution.details["converged"]) == (status, False)
        assert prints_and_pickles(solution)


def test_an_algorithm_that_does_not_apply_says_so():
    with pytest.raises(fp.OptionError, match="nonlinear equality"):
        solve(CIRCLE, algorithm="directions")
    with pytest.raises(fp.OptionError, match="corners"):
        solve(CIRCLE, algorithm="newton", power=1)
