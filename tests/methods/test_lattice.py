"""The two problems of Vanaja et al., and the lattice rule on problems of our own."""

from pathlib import Path

import pytest
import sympy as sp
from sympy import Rational as R

import fuzzypen as fp
from fuzzypen import beta, mu

EXAMPLES = Path(__file__).parents[2] / "examples"
TWELVE, ADVERTISING = EXAMPLES / "vanaja-12.txt", EXAMPLES / "vanaja-17.txt"


def has_path(solution, *formulas):
    return all(sp.cancel(a - b) == 0 for a, b in zip(solution.path.values(), formulas, strict=True))


def units(spreads):
    return tuple(sp.cancel(spreads[side] / (1 - beta)) for side in ("left", "right"))


def test_problem_12():
    solution, d = fp.solve(TWELVE), 49 * mu**2 - 40 * mu + 6
    assert has_path(solution, 2 * mu * (35 * mu - 8) / d, 6 * mu * (7 * mu - 5) / d)
    assert (solution.status, solution.valid_from) == ("global", R(5, 7))
    assert [*solution.x.values(), solution.objective] == [R(10, 7), R(6, 7), R(372, 49)]
    assert [solution.multipliers[g] for g in ("g1", "g2")] == [R(108, 49), R(156, 49)]
    assert [units(s) for s in solution.details["spreads"]["x"].values()] == [(2, 3), (2, 3)]
    assert solution.fuzzy_objective.points == (R(274, 49), R(372, 49), R(519, 49))


def test_the_spreads_on_each_coefficient_are_the_papers():
    y1 = fp.solve(TWELVE).details["coefficients"]["y1"]
    found = {c["location"]: units(c) for c in (*y1["numerator"], *y1["denominator"])}
    assert found == {70: (1, 3), -16: (1, 3), 49: (1, 2), -40: (2, 2), 6: (2, 1)}


def test_the_table_of_problem_12():
    table = fp.solve(TWELVE).table()
    first, second = ([float(row[j]) for j in (1, 2, -2, -1)] for row in table.rows[:2])
    assert first == [3.6, 0.8, 40.16, 16.8] and "local maximiser only" in table.remarks[0]
    assert second == pytest.approx([1.51797603, 0.86551265, 8.41097800, 7.98934754], abs=1e-8)
    assert len(table.rows) == 6


def test_the_solution_by_beta():
    (table,) = fp.solve(TWELVE).derivation[-1].tables
    level, y1, *_ = table.rows[1]
    assert level == R(1, 4)
    assert [round(float(v), 5) for v in y1.args] == [-0.07143, 1.42857, 3.67857]


def test_the_advertising_problem():
    solution, d = fp.solve(ADVERTISING), 4 * mu**2 - 6 * mu + 1
    assert has_path(solution, 40 * mu * (mu - 1) / d, -20 * mu / d)
    assert (solution.status, solution.objective) == ("global", 100)
    assert solution.valid_from == (3 + sp.sqrt(5)) / 4


def test_forcing_both_constraints_gives_the_printed_answer_and_refutes_it():
    solution, d = fp.solve(ADVERTISING, active="all"), 144 * mu**2 - 122 * mu + 1
    assert has_path(solution, 40 * mu * (30 * mu - 13) / d, 20 * mu * (24 * mu - 37) / d)
    assert [*solution.x.values(), solution.objective] == [R(25, 3), R(10, 3), R(725, 9)]
    assert (solution.status, solution.multipliers["budget"]) == ("not-optimal", R(-5, 18))
    assert [*solution.better.x.values(), solution.better.objective] == [10, 0, 100]


def test_a_variable_takes_only_the_spreads_in_its_own_formula():
    solution = fp.solve(
        "minimize (0,1,2) x^2 + y^2 subject to x >= (1,3,4), y >= (1,2,7), x + y <= (50,90,99)"
    )
    assert solution.fuzzy_x["x"].points == (1, 3, 4)
    assert solution.fuzzy_x["y"].points == (1, 2, 7)
    assert solution.fuzzy_objective.points == (11, 13, 18)


def test_a_trapezoid_keeps_its_core():
    assert fp.solve("minimize x subject to x >= (1,2,4,7)").fuzzy_x["x"].points == (1, 2, 4, 7)


def test_a_crisp_problem_has_no_spreads():
    solution = fp.solve("minimize x subject to x >= 1")
    assert not solution.fuzzy_x and "β" not in str(solution)


def test_lattice_arithmetic():
    a, b = fp.lattice(fp.triangular(1, 3, 4)), fp.triangular(1, 2, 5)
    for result, location in ((a + b, 5), (a - b, 1), (a * b, 6), (a / b, R(3, 2))):
        assert (result.location, result.left, result.right) == (
            location,
            2 - 2 * beta,
            3 - 3 * beta,
        )
    with pytest.raises(fp.ProblemError, match="location is 0"):
        a / fp.triangular(-1, 0, 1)
