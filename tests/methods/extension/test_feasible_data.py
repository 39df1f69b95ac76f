"""`over_feasible`, against HiGHS at the vertices of the feasible supplies and demands.

`python -m tests.methods.extension.test_feasible_data` runs more seeds.
"""

import itertools

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog

import fuzzypen as fp
from fuzzypen.cli import main
from tests.methods.common import corners, prints_and_pickles, solve, written

TRANSPORT = """minimize 10 x11 + 50 x12 + 80 x13 + (60,70,80,90) x21 + 60 x22 + 20 x23
subject to x11 + x12 + x13 <= (70,90,100), x21 + x22 + x23 <= (40,60,70,80),
x11 + x21 >= (30,40,50,70), x12 + x22 >= (20,30,40,50), x13 + x23 >= (40,50,80)
x11, x12, x13, x21, x22, x23 >= 0"""
SHORT = "minimize 2 x + 5 y subject to x <= (1,3,4), y <= 2, x + y >= (2,4,6), x, y >= 0"


def test_the_transportation_problem_has_its_cuts():
    solution = solve(TRANSPORT, "extension", over_feasible=True)
    ends = [(2100, 5800), (2300, 5300), (2500, 4800), (2700, 3950), (2900, 3500)]
    assert (solution.status, [(c.lower, c.upper) for c in solution.cuts]) == ("global", ends)
    assert prints_and_pickles(solution)


def _cut(numbers, level):
    low, peak, high = np.moveaxis(numbers, -1, 0)
    return low + (peak - low) * level, high - (high - peak) * level


def _worst(costs, amounts, level):
    """The minimum is convex in the amounts, so it is greatest at a vertex of the feasible ones."""
    (low, high), signs, values = _cut(amounts, level), np.array([1, 1, -1, -1]), []
    rows = signs[:, None] * np.vstack([np.kron(np.eye(2), [1, 1]), np.kron([1, 1], np.eye(2))])
    for corner in map(np.array, itertools.product(*zip(low, high, strict=True))):
        for b in (corner, *(corner - np.eye(4) * signs * (signs @ corner))):
            if signs @ b > -1e-9 and all(low - 1e-9 <= b) and all(b <= high + 1e-9):
                values.append(linprog(_cut(costs, level)[1], rows, signs * b).fun)
    return max(values, default=None)


@pytest.mark.parametrize("seed", range(1))
def test_seeded_transportation_problems(seed):
    rng = np.random.default_rng(seed)
    costs, amounts = corners(rng, (4,), 3, 1, 4), corners(rng, (4,), 3, 3, 7)
    sums = "a + b <=", "c + d <=", "a + c >=", "b + d >="
    objective = " + ".join(f"{written(c)} {x}" for c, x in zip(costs, "abcd", strict=True))
    rows = ", ".join(f"{left} {written(b)}" for left, b in zip(sums, amounts, strict=True))
    text = f"minimize {objective} subject to {rows}, a, b, c, d >= 0"
    cuts = solve(text, "extension", over_feasible=True).cuts[::2]
    for cut in (*cuts, *solve(text, "extension", over_feasible=True, alpha=0.3).cuts):
        expected = _worst(costs, amounts, float(cut.alpha))
        assert cut.upper is None if expected is None else np.isclose(float(cut.upper), expected)


def test_the_note_on_an_infinite_end_points_to_the_flag(tmp_path, capsys):
    assert any("over-feasible" in note for note in solve(SHORT, "extension", alpha=0).notes)
    (file := tmp_path / "short.txt").write_text(SHORT)
    assert main(["solve", "--over-feasible", str(file), "--method", "extension"]) == 0
    assert "The feasible coefficients" in capsys.readouterr().out


def test_a_maximum_an_equality_and_an_unbounded_program():
    text = "maximize -x subject to x = (1,2,9), x <= (2,3,4), x >= 0"
    assert solve(text, "extension", over_feasible=True).cuts[0].lower == -4
    text = "minimize (-3,-1,1) y subject to x <= (-1,1,2), x, y >= 0"
    uppers = [cut.upper for cut in solve(text, "extension", over_feasible=True).cuts]
    assert uppers == [0, 0, 0, -sp.oo, -sp.oo]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("minimize x subject to (1,2,3) x >= 1", "only in its costs and right sides"),
        ("minimize x^2 subject to x >= (1,2,3)", "a linear program"),
        ("minimize (1,2,3) x subject to x >= (-1,2,3)", "such as x >= 0"),
        ("minimize x subject to x >= gaussian(1, 1)", "straight sides"),
        ("given a minimize a x subject to x >= (1,2,3)", "needs a value for a"),
    ],
)
def test_other_programs_are_refused(text, advice):
    with pytest.raises(fp.FuzzypenError, match=advice):
        solve(text, "extension", over_feasible=True)


if __name__ == "__main__":
    for more in range(40):
        test_seeded_transportation_problems(more)
