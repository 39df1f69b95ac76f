"""Soft constraints on fuzzy data, against ranked programs that the test writes for HiGHS."""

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

WEIGHTS = {"graded-mean": [1, 4, 1], "centroid": [1, 1, 1], "adamo": [0, 1, 1]}
SMALL = "maximize (1,2,9) x subject to x <= (0,3,12) tolerance (1,2,6)"


@pytest.mark.parametrize(("seed", "by"), [*enumerate(WEIGHTS)])
def test_the_three_methods_agree_with_highs(seed, by):
    rng = np.random.default_rng(seed)
    data = corners(rng, (3,), 3), corners(rng, (2, 3), 3), *corners(rng, (2, 2), 3)
    rows = [
        f"{linear(a)} <= {written(b)} tolerance {written(t)}"
        for a, b, t in zip(*data[1:], strict=True)
    ]
    text = program_text("maximize", linear(data[0]), rows, 3)
    c, a, b, t = (part @ WEIGHTS[by] / sum(WEIGHTS[by]) for part in data)
    loose, middle, tight = (-linprog(-c, a, b + share * t).fun for share in (1, 0.75, 0))
    assert float(solve(text, "verdegay", rank=by, alpha=0.25).objective) == pytest.approx(middle)
    for method, floor in (("zimmermann", tight), ("tanaka", 0)):
        matrix = np.vstack([np.column_stack([a, t]), [*-c, loose - floor]])
        expected = -linprog([0, 0, 0, -1], matrix, [*(b + t), -floor]).fun
        assert float(solve(text, method, rank=by).satisfaction) == pytest.approx(expected)


def test_modal_values_stay_the_default_and_claims_are_judged_by_the_ranks():
    assert solve(SMALL).x["x"] == 4  # halfway from 3 to 3 + 2
    ranked = solve(SMALL, rank="centroid")  # halfway from 5 to 5 + 3
    assert ranked.x["x"] == sp.Rational(13, 2)
    assert prints_and_pickles(ranked)
    assert "centroid of the area" in " ".join(ranked.latex().split())
    assert check(SMALL, "x=6.5", rank="centroid").status == "global"
    assert check(SMALL, "x=6", "verdegay", rank="centroid").status == "violated"
    assert solve(SMALL, rank="adamo", alpha=0).x["x"] == 15


def test_a_fuzzy_tolerance_is_read_and_printed_in_every_form():
    text = "let t = (1,2,6)\nmaximize x\ngoal 8 tolerance t\nsubject to x <= 4 tolerance 2 t"
    problem, x, t = fp.Problem.parse(text), sp.Symbol("x"), fp.triangular(1, 2, 6)
    built = fp.Problem.maximize(x, [(x <= 4, 2 * t)], goal=8, tolerance=t)
    for one in (problem, fp.Problem.parse(str(problem)), built, fp.Problem.parse(str(built))):
        assert len(one.fuzzy_numbers) == 1
        # 8 − 3(1 − λ) = 4 + 6(1 − λ)
        assert fp.solve(one, rank="centroid").satisfaction == sp.Rational(5, 9)


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ("maximize x subject to x <= 1 tolerance (-1,2,3)", {}, "starts at 0 or above"),
        ("maximize x subject to x <= 1 tolerance L(1,2)", {}, "starts at 0 or above"),
        (SMALL, {"rank": lambda n: -1}, "choose another rank"),
        (SMALL, {"alpha": 0.5}, "leave alpha out"),
    ],
)
def test_bad_tolerances_and_options_are_refused(text, options, advice):
    with pytest.raises(fp.FuzzypenError, match=advice):
        solve(text, **options)
