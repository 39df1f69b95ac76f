"""Small programs whose paths were derived by hand."""

import pytest
import sympy as sp
from sympy import Rational as R

import fuzzypen as fp
from fuzzypen import mu


def same(a, b):
    return sp.cancel(a - b) == 0


def column(table, key, group=""):
    (j,) = (j for j, c in enumerate(table.columns) if (c.key, c.group) == (key, group))
    return [row[j] for row in table.rows]


@pytest.mark.parametrize(
    ("text", "path", "limit"),
    [
        ("minimize (x - 3)^2", 3, 3),
        ("minimize (x - 3)^2 subject to x <= 5", 3, 3),
        ("minimize (x - 3)^2 subject to x <= 3", 3, 3),
        ("minimize (x - 3)^2 subject to x <= 1", (3 + mu) / (1 + mu), 1),
        ("minimize (x - 3)^2 subject to x <= 1, 2x <= 2", (3 + 5 * mu) / (1 + 5 * mu), 1),
        ("minimize x subject to x >= 2", 2 - 1 / (2 * mu), 2),
        ("maximize x subject to x = 2, 3x = 6", 2 + 1 / (20 * mu), 2),
    ],
)
def test_slack_tight_repeated_and_absent_rows(text, path, limit):
    solution = fp.solve(text)
    assert (solution.status, solution.x["x"]) == ("global", limit)
    assert same(solution.path["x"], path)


def test_a_degenerate_vertex_shares_its_multipliers():
    solution = fp.solve("maximize x + y subject to a: x <= 1, b: y <= 1, c: x + y <= 2")
    assert same(solution.path["x"], 1 + 1 / (6 * mu))
    assert solution.multipliers == {"a": R(1, 3), "b": R(1, 3), "c": R(2, 3)}


def test_beales_cycling_example_ends():
    solution = fp.solve(
        """minimize -3/4 x1 + 150 x2 - 1/50 x3 + 6 x4
        subject to
          1/4 x1 - 60 x2 - 1/25 x3 + 9 x4 <= 0
          1/2 x1 - 90 x2 - 1/50 x3 + 3 x4 <= 0
          x3 <= 1
          x1, x2, x3, x4 >= 0"""
    )
    assert (solution.status, solution.objective) == ("global", R(-1, 20))


def test_a_face_of_optima_is_named():
    solution = fp.solve("maximize x + y subject to x + y <= 1, x >= 0, y >= 0")
    assert solution.objective == 1
    assert any("whole face" in note for note in solution.notes)
    assert [sp.limit(e, mu, sp.oo) for e in solution.path.values()] == [*solution.x.values()]


def test_separate_ties_of_a_concave_objective_are_named():
    solution = fp.solve("maximize x^2 subject to -1 <= x <= 1")
    assert {solution.x["x"], solution.details["ties"][0]["x"]} == {-1, 1}


def test_rows_below_the_formula_come_from_their_own_piece():
    """x = 10/(1 + μ) breaks x ≤ 4 below μ = 3/2, where the minimiser is (10 + 4μ)/(1 + 2μ)."""
    solution = fp.solve("minimize (x - 10)^2 subject to x <= 0, x <= 4", steps=2)
    assert solution.valid_from == R(3, 2)
    assert column(solution.table(), "x", "x") == [R(14, 3), R(10, 11)]


def test_a_row_with_no_minimiser_says_so():
    solution = fp.solve("minimize -x1^2 + 2 x2^2 subject to x1 = 1", weight="1/2", steps=2)
    assert same(solution.path["x1"], mu / (mu - 2)) and solution.valid_from == 2
    assert column(solution.table(), "x1", "x") == [None, R(5, 4)]
    assert "no minimiser" in solution.table().remarks[0]


def test_a_row_at_a_vast_mu_is_exact():
    table = fp.solve("minimize (x - 3)^2 subject to cap: x <= 1", mu_start="1e30", steps=1).table()
    assert column(table, "cap", "g") == [R(2, 10**30 + 1)]


def test_an_infeasible_path_ends_where_the_violation_is_least():
    solution = fp.solve("minimize x^2 subject to x <= 1, x >= 3")
    assert solution.status == "infeasible" and not solution.x
    assert same(solution.path["x"], 4 * mu / (1 + 2 * mu))


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("maximize x + y subject to x - y <= 1", "unbounded"),
        ("minimize x y subject to x >= 0, y >= -1", "unbounded"),
        ("minimize x y subject to x >= 0, y >= 0", "global"),
        ("minimize x^2 - y subject to x >= 1", "unbounded"),
        ("minimize x subject to x + y = 1, x + y = 1.000000000000000000001", "infeasible"),
    ],
)
def test_open_and_empty_regions(text, status):
    assert fp.solve(text).status == status


def test_a_concave_program_of_floudas_and_pardalos():
    """Problem 2.1 of their collection of global optimisation problems has the optimum −17."""
    solution = fp.solve(
        """minimize 42 x1 + 44 x2 + 45 x3 + 47 x4 + 47.5 x5 - 50 (x1^2 + x2^2 + x3^2 + x4^2 + x5^2)
        subject to
          20 x1 + 12 x2 + 11 x3 + 7 x4 + 4 x5 <= 40
          x1, x2, x3, x4, x5 >= 0
          x1, x2, x3, x4, x5 <= 1"""
    )
    assert (solution.status, solution.objective) == ("global", -17)
    assert [*solution.x.values()] == [1, 1, 0, 1, 0]


BOX = "maximize x^2 + y subject to -1 <= x <= 2, cap: y <= 1/3"


@pytest.mark.parametrize(
    ("at", "status", "words"),
    [
        ("x=2, y=1/3", "global", "exact"),
        ("x=-1, y=1/3", "not-optimal", "a local maximum, but not the global"),
        ("x=0, y=1/3", "not-optimal", "stationary"),
        ("x=1, y=0", "not-optimal", "isn't even a local"),
        ("x=2, y=1", "violated", "cap by 2/3"),
        ("x=2, y=0.3333", "not-optimal", "rounding of the global optimum (2, 1/3)"),
    ],
)
def test_check(at, status, words):
    verdict = fp.check(BOX, at)
    assert verdict.status == status
    assert words in " ".join([verdict.reason, *verdict.notes])
    assert (verdict.better is not None) == (status == "not-optimal")
    assert verdict.better is None or verdict.better.objective == R(13, 3)


def test_check_of_an_unbounded_program_gives_a_better_point():
    verdict = fp.check("maximize x subject to x >= 0", {"x": 10**6})
    assert verdict.status == "not-optimal" and verdict.better.x["x"] > 10**6


def test_a_klee_minty_cube_is_not_walked_round():
    size = 60
    rows = [
        "".join(f"{2 ** (i - j + 1)} x{j} + " for j in range(1, i)) + f"x{i} <= {5**i}; x{i} >= 0"
        for i in range(1, size + 1)
    ]
    objective = " + ".join(f"{2 ** (size - j)} x{j}" for j in range(1, size + 1))
    solution = fp.solve("\n".join([f"max {objective}", "s.t.", *rows]), time_limit=300)
    assert (solution.status, solution.objective) == ("global", 5**size)


def test_a_heavy_program_is_solved_in_another_process():
    """Each xᵢ = cᵢ/Σc², for the least norm on c·x = 1."""
    c = [10**900 + i for i in range(1, 33)]
    squares = " + ".join(f"x{i}^2" for i in range(len(c)))
    row = " + ".join(f"{value} x{i}" for i, value in enumerate(c))
    rows = "; ".join(f"{row} >= {1 - k}" for k in range(40))
    solution = fp.solve(f"min {squares} s.t. {rows}", time_limit=300, steps=1)
    total = sum(value**2 for value in c)
    assert solution.x["x0"] == sp.Rational(c[0], total)
    assert solution.table().rows[0][1] == sp.Rational(c[0], total + 1)
