import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog

import fuzzypen as fp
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
METHOD = "fully-fuzzy"


def test_the_printed_answer_by_definition_3_4():
    solution = solve("stanojevic", METHOD)
    assert solution.status == "global"
    assert [n.points for n in solution.fuzzy_x.values()] == [(1, 1, 1, 1), (2, 2, 2, 2)]
    assert floats(solution.fuzzy_objective.points) == [15.2, 16.4, 17.6, 18.8]
    # The crisp problem's multipliers are 2 and 3.
    assert solution.details["threshold"] == 3
    assert column(solution.table(), "penalized") == [None, 17]
    assert prints_and_pickles(solution)


def test_formulas_7_to_10():
    def at(d):
        return solve("stanojevic", METHOD, violation="corners", penalty=d)

    assert at(2).status == "unbounded"
    assert prints_and_pickles(at(2))
    assert (list(at(4).x.values()), at(4).details["weighted"]) == ([1, R(4, 3)], 11)
    assert (list(at(10).x.values()), at(10).details["weighted"]) == ([1, R(1, 2)], R(19, 2))


def test_claims():
    assert check("stanojevic", "x1=(1,1,1,1),x2=2", METHOD).status == "global"
    assert check("stanojevic", "x1=1,x2=2", METHOD, violation="corners").status == "violated"
    verdict = check("stanojevic", "x1=1,x2=2", METHOD, violation="corners", penalty=4)
    assert verdict.status == "not-optimal"
    assert list(verdict.better.x.values()) == [1, R(4, 3)]
    assert prints_and_pickles(verdict)
    assert check("stanojevic", "x1=(0,0,1,1),x2=(1,1,2,2)", METHOD).status == "not-optimal"


def test_weight_on_the_upper_corner_spreads_the_answer():
    solution = solve("maximize x subject to x <= 2, x >= 0", METHOD, weights=(0, 0, 0, 1))
    assert solution.fuzzy_x["x"].points == (0, 0, 0, 8)
    assert solve("maximize x subject to x <= 2, x >= 0", METHOD).fuzzy_x["x"].points == (2,) * 4


def test_an_equality_is_charged_on_both_sides():
    text = "minimize (1,2,3,4) x subject to 2 x = (2,3,5,6), x >= 0"
    assert solve(text, METHOD).fuzzy_x["x"].points == (2, 2, 2, 2)
    assert solve(text, METHOD, violation="corners").status == "infeasible"
    assert solve(text, METHOD, violation="corners", penalty=5).status == "global"


def test_refusals():
    for options in (
        {"weights": (1, 1)},
        {"weights": (1, -1, 1, 1)},
        {"weights": "0,0,0,0"},
        {"penalty": -1},
        {"penalty": "L(1,2)"},
        {"violation": "mean"},
    ):
        with pytest.raises(fp.OptionError):
            solve("stanojevic", METHOD, **options)
    with pytest.raises(fp.MethodError, match=r"not linear.*lattice"):
        solve("vanaja-12", METHOD)
    with pytest.raises(fp.MethodError, match="x >= 0"):
        solve("maximize x subject to x <= (1,2,3,4)", METHOD)


def by_scipy(a, b, c, weights, d, reading):
    """The weighted sum of (7)–(10), in variables x[j, k] and violations v[i, k]."""
    m, n, _ = a.shape
    x, v = np.arange(4 * n).reshape(n, 4), 4 * n + np.arange(4 * m).reshape(m, 4)
    cost, rows, right = np.zeros(4 * (n + m)), [], []
    cost[x], cost[v] = -c * weights, weights * d[::-1]
    for i, k in np.ndindex(m, 4):
        row = np.zeros_like(cost)
        row[v[i, k]] = -1
        if reading == "sum":
            row[x] = a[i] / 4
        else:
            row[x[:, 3 - k]] = a[i, :, 3 - k]
        rows.append(row)
        right.append(b[i].mean() if reading == "sum" else b[i, k])
    for j, k in np.ndindex(n, 3):
        rows.append(np.eye(len(cost))[x[j, k]] - np.eye(len(cost))[x[j, k + 1]])
        right.append(0)
    return linprog(cost, rows, right, options={"presolve": False})


@pytest.mark.parametrize("seed", range(16))
def test_seeded_problems_agree_with_scipy(seed):
    rng, reading = np.random.default_rng(seed), ("sum", "corners")[seed % 2]
    m, n = rng.integers(1, 4, 2)
    a, b, c = corners(rng, (m, n), 4), corners(rng, (m,), 4, 5, 30), corners(rng, (n,), 4)
    weights, d = rng.integers(1, 5, 4), corners(rng, (), 4, 0, 3)
    rows = [f"{linear(a[i])} <= {written(b[i])}" for i in range(m)]
    text = program_text("maximize", linear(c), rows, n)
    options = {"weights": weights.tolist(), "violation": reading}

    def reference(rates):
        return by_scipy(a, b, c, weights / weights.sum(), rates * np.ones(4), reading)

    solution, expected = solve(text, METHOD, penalty=written(d), **options), reference(d)
    assert solution.status == SCIPY_STATUS[expected.status]
    assert expected.status or float(solution.details["weighted"]) == pytest.approx(-expected.fun)
    limit = solve(text, METHOD, **options)
    least, value = floats([limit.details["threshold"], limit.details["weighted"]])
    assert -reference(least * 1.001).fun == pytest.approx(value)
    cheaper = reference(least * 0.99)
    assert cheaper.status == 3 or -cheaper.fun > value + 1e-9
