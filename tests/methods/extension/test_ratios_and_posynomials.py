"""Linear-fractional and geometric programs, against SciPy at the corners of the cuts.

`python -m tests.methods.extension.test_ratios_and_posynomials` runs more seeds.
"""

import itertools

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog, minimize

import fuzzypen as fp
from tests.methods.common import (
    corners,
    floats,
    linear,
    prints_and_pickles,
    program_text,
    solve,
    written,
)

RATIO = """maximize ((3,5,7) x1 + (2,3,4) x2)/((4,5,6) x1 + (1,2,3) x2 + (0,1,2)) subject to
(2,3,4) x1 + (3,5,7) x2 <= (11,15,19), (4,5,6) x1 + (1,2,3) x2 <= (8,10,12), x1, x2 >= 0"""
BOX = """minimize (35,40,45)/(t1 t2 t3) + (35,40,45) t2 t3 + (18,20,22) t1 t3 + (8,10,12) t1 t2
subject to t1, t2, t3 > 0"""
LEVEL = 0.3


@pytest.mark.parametrize(
    ("text", "level", "ends"),
    [(RATIO, 0.5, [0.783133, 2.163636]), (BOX, 0, [86.431357, 113.45047])],
)
def test_the_cuts_are_proved_and_make_the_fuzzy_objective(text, level, ends):
    solution = solve(text, "extension")
    assert solution.status == "global"
    assert floats(solution.fuzzy_objective.cut(level)) == pytest.approx(ends)
    assert prints_and_pickles(solution)


def _cut(numbers):
    low, peak, high = np.moveaxis(numbers, -1, 0)
    return np.array([low + (peak - low) * LEVEL, high - (high - peak) * LEVEL])


def _greatest_ratio(top, bottom, a, b):
    """Dinkelbach's iteration. The last entry of `bottom` is its constant."""
    ratio = 0
    for _ in range(6):
        x = linprog(ratio * bottom[:-1] - top, a, b).x
        ratio = top @ x / (bottom @ [*x, 1])
    return ratio


@pytest.mark.parametrize("seed", range(1))
def test_seeded_ratios_whose_numerators_change_sign(seed):
    rng = np.random.default_rng(seed)
    top, bottom = corners(rng, (2,), 3, -4, 5), corners(rng, (3,), 3)
    a, b = corners(rng, (2, 2), 3), corners(rng, (2,), 3, 9, 20)
    rows = [f"{linear(row)} <= {written(side)}" for row, side in zip(a, b, strict=True)]
    objective = f"({linear(top)})/({linear(bottom[:2])} + {written(bottom[2])})"
    solution = solve(program_text("maximize", objective, [*rows, "x1 + x2 >= 0.5"], 2), "extension")
    found = [
        [
            _greatest_ratio(
                _cut(top)[k], np.array(d), [*_cut(a)[1 - k], [-1, -1]], [*_cut(b)[k], -0.5]
            )
            for d in _cut(bottom)
        ]
        for k in (0, 1)
    ]
    assert solution.status == "global"
    assert floats(solution.fuzzy_objective.cut(LEVEL)) == pytest.approx(
        [min(found[0]), max(found[1])]
    )


@pytest.mark.parametrize("seed", range(1))
def test_seeded_geometric_programs(seed):
    rng = np.random.default_rng(seed)
    c, (p, q, r) = corners(rng, (4,), 3), rng.integers(1, 4, 3)
    w = [*map(written, c)]
    limits = f"{w[1]} x^{r} + {w[2]} sqrt(y) <= {w[3]}, x, y > 0"
    solution = solve(f"minimize {w[0]}/(x^{p} y^{q}) subject to {limits}", "extension")
    for k, end in enumerate(("lower", "upper")):
        (u, v, z, _), limit = _cut(c)[k], _cut(c)[1 - k, 3]

        def room(s, v=v, z=z, limit=limit):
            return np.log(limit / (v * np.exp(r * s[0]) + z * np.exp(s[1] / 2)))

        row = {"type": "ineq", "fun": room}
        best = minimize(lambda s: -p * s[0] - q * s[1], [-1, -1], constraints=row, tol=1e-12)
        (piece,) = solution.pieces[end]
        found = floats(e.subs(fp.alpha, LEVEL) for e in (piece.objective, *piece.x.values()))
        assert found == pytest.approx([u * np.exp(best.fun), *np.exp(best.x)], rel=1e-4)


def test_a_row_is_left_out_of_the_closed_form_only_if_it_never_binds():
    lot = "minimize (1,4,9)/q + q subject to q >= 0.5, q <= "
    assert solve(lot + "4", "extension").fuzzy_objective.support == (2, 6)
    assert solve(lot + "2", "extension", alpha=0).cuts[0].upper == sp.Rational(13, 2)


def test_a_ratio_that_is_only_approached_is_not_called_an_optimum():
    solution = solve("maximize (1,2,3) x/(x + 1) subject to x >= 0", "extension", alpha=0)
    assert solution.status != "global"
    assert solution.cuts[0].upper is None


def test_infeasible_data_are_not_hidden_by_a_direction():
    text = "minimize (x + 1)/(x + y + 1) subject to x >= (1,2,5), x <= 3, y >= 0"
    assert solve(text, "extension", alpha=0, time_limit=2).cuts[0].upper in (None, sp.oo)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("minimize x + (1,2,4) subject to x >= (0,1,2,3)", "(1, 3, 4, 7)"),
        ("minimize x^2 + (-2,1,3) x", "cuts("),
        ("minimize x subject to x >= gaussian(3, 1)", "cuts("),
        ("minimize x subject to x >= (1,2,4), x <= 3", "None"),
        ("minimize x subject to (0,1,2) x >= 0, x >= -1", "None"),  # It jumps from −1 to 0.
    ],
)
def test_the_fuzzy_objective_has_the_cuts_or_is_none(text, value):
    solution = solve(text, "extension")
    assert str(solution.fuzzy_objective).startswith(value)
    for cut in solution.cuts * (value != "None"):
        ends = zip(solution.fuzzy_objective.cut(cut.alpha), (cut.lower, cut.upper), strict=True)
        assert all(a == b or a.equals(b) for a, b in ends)


if __name__ == "__main__":
    for test, more in itertools.product(
        (test_seeded_ratios_whose_numerators_change_sign, test_seeded_geometric_programs), range(25)
    ):
        test(more)
