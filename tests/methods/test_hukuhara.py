import numpy as np
import pytest
import sympy as sp
from scipy.optimize import minimize

import fuzzypen as fp
from fuzzypen import alpha, mu
from tests.methods.common import (
    check,
    column,
    corners,
    floats,
    iterates,
    linear,
    prints_and_pickles,
    solve,
    written,
)

R = sp.Rational
METHOD = "hukuhara"


def formula(solution, name):
    lines = (line for step in solution.derivation for line in step.lines)
    return next(line.right for line in lines if line.left == sp.Symbol(name))


def test_example_1():
    solution = solve("akrami-1", METHOD)
    assert solution.status == "global"
    assert set(solution.x.values()) == {sp.sqrt(2), 0}
    assert solution.fuzzy_objective.points == (0, sp.sqrt(2), 2 * sp.sqrt(2))
    x1, x2 = solution.problem.variables
    assert formula(solution, "F") == 2 * x1 + 2 * x2
    assert R(4, 3) * mu * (x1**2 + x2**2 - 2) ** 2 in formula(solution, "Q").args
    assert prints_and_pickles(solution)


def test_newton_reaches_the_printed_maximiser_of_example_1():
    for solution in (
        solve("akrami-1", METHOD, algorithm="newton"),
        check("akrami-1", "x1=1,x2=1", METHOD),
    ):
        assert (solution.status, list(solution.x.values())) == ("not-optimal", [1, 1])
        assert solution.better.objective == sp.sqrt(2)
        assert prints_and_pickles(solution)


def test_newton_off_the_diagonal_needs_a_large_first_mu():
    """At μ = 1 it slides round the circle, to the least of 4(2x² − 2)²/3 + 2x²: x² = 13/16."""
    options = {"algorithm": "newton", "start": "x1=2,x2=0.1"}
    slid = solve("akrami-1", METHOD, **options)
    assert slid.status == "violated"
    assert all(abs(value + sp.sqrt(13) / 4) < 1e-8 for value in slid.x.values())
    assert solve("akrami-1", METHOD, mu_start=100, **options).status == "global"


def test_example_2():
    solution = solve("akrami-2", METHOD, mu_start=10**6, steps=1)
    assert (solution.status, list(solution.x.values())) == ("global", [1, 0])
    x1, x2 = (column(solution.table(), x, "x")[0] for x in ("x1", "x2"))
    assert (float((x1 - 1) * 10**6), x2) == (pytest.approx(3 / 16, abs=1e-6), 0)


def test_example_3_with_its_multipliers():
    solution = solve("akrami-3", METHOD)
    assert (solution.status, list(solution.x.values())) == ("global", [R(3, 5), R(4, 5)])
    assert solution.fuzzy_objective.points == (R(-16, 5), R(-8, 5), 0)
    # By hand: (0, −4) + 2λ1(−1, 2) + 2λ2(6/5, 8/5) = 0, and ∫ α² + (2 − α)² dα = 8/3.
    assert (solution.multipliers["g1"], solution.multipliers["g2"]) == (R(3, 5), R(1, 2))
    assert solution.details["estimates"]["g2"] == {
        "lower": 3 * alpha / 8,
        "upper": 3 * (2 - alpha) / 8,
    }
    table = solution.table(mu_start=10**30, steps=1)
    assert floats(column(table, "g2", "estimate")[0].points) == pytest.approx([0, 3 / 8, 3 / 4])


@pytest.mark.parametrize(("name", "limit"), [("akrami-2", [1, 0]), ("akrami-3", [0.6, 0.8])])
def test_newton_reaches_the_other_examples(name, limit):
    solution = solve(name, METHOD, algorithm="newton")
    assert (solution.status, floats(solution.x)) == ("global", limit)
    assert iterates(solution.table())[-1] == pytest.approx(limit, abs=1e-3)
    levels, counts = column(solution.table(), "mu"), column(solution.table(), "newton_steps")
    for before, after, count in zip(levels, levels[1:], counts, strict=False):
        assert after / before == (R(3, 2) if count > 10 else 10)


def test_the_path_in_closed_form():
    # By hand: Q = 4x² + (μ/2)(8/3)(x − 2)².
    text = "minimize (1,2,3) x^2 subject to (0,1,2) x = (0,2,4)"
    solution = solve(text, METHOD)
    assert sp.cancel(solution.path["x"] - 2 * mu / (mu + 3)) == 0
    assert (solution.objective, solution.details["integrated"]) == (8, 16)
    assert column(solution.table(), "penalized")[0] == pytest.approx(4)
    assert sp.cancel(solve(text, METHOD, weight=1).path["x"] - 4 * mu / (2 * mu + 3)) == 0


def test_an_equality_that_cannot_hold_at_every_level():
    solution = solve("minimize x subject to (1,2,3) x = (2,5,7)", METHOD)
    assert solution.status == "infeasible"
    assert "g1 cannot hold at every α" in solution.reason
    assert prints_and_pickles(solution)


def test_an_inequality_that_binds_between_the_ends():
    # The lower end is x ≤ 1 + (1 + 4α)² − 12α, which is least at α = 1/8.
    text = "maximize x subject to x + (0,12,12) <= 1 + (1,5,5)^2"
    solution = solve(text, METHOD)
    assert (solution.status, solution.x["x"]) == ("global", R(7, 4))
    assert check(text, "x=1.9", METHOD).status == "violated"


def test_a_level_that_is_no_simple_fraction_of_the_range():
    # The lower end is x ≤ (1 + 3α)² − 8α, which is least at α = 1/9.
    solution = solve("maximize x subject to x + (0,8,8) <= (1,4,4)^2", METHOD)
    assert (solution.status, solution.x["x"]) == ("global", R(8, 9))


def test_forcing_every_constraint():
    text = "minimize (1,2,3) x subject to (1,2,3) x <= (2,4,6), x >= 0"
    solution = solve(text, METHOD, active="all")
    assert (solution.status, solution.x["x"], solution.better.x["x"]) == ("not-optimal", 2, 0)
    impossible = solve(text.replace("(2,4,6)", "(2,5,6)"), METHOD, active="all")
    assert (impossible.status, impossible.x["x"]) == ("global", 0)


def test_refusals():
    with pytest.raises(fp.MethodError, match="divisor"):
        solve("minimize x^2 + x/(1,2,3)", METHOD)
    for options in ({"power": 4}, {"algorithm": "directions"}):
        with pytest.raises(fp.OptionError):
            solve("akrami-3", METHOD, **options)


def cut_ends(numbers, levels):
    """Both ends of each cut, along a new first axis."""
    a, b, c, d = (numbers[..., k] for k in (0, 1, -2, -1))
    return np.array([end for t in levels for end in (a + t * (b - a), d + t * (c - d))])


@pytest.mark.parametrize("seed", range(8))
def test_seeded_problems_agree_with_quadrature(seed):
    rng, count = np.random.default_rng(seed), 3 + seed % 2
    m, n = rng.integers(1, 4, 2)
    q, c = corners(rng, (n,), count), corners(rng, (n,), count, 10, 40)
    a, b = corners(rng, (m, n), count), corners(rng, (m,), count)
    squares = " + ".join(f"{written(q[j])} x{j + 1}^2 - {written(c[j])} x{j + 1}" for j in range(n))
    rows = "\n".join(f"{linear(a[i])} <= {written(b[i])}" for i in range(m))
    solution = solve(f"minimize {squares}\nsubject to\n{rows}", METHOD, steps=2)
    middles = (np.arange(2000) + 0.5) / 2000
    qs, cs, left, right = (cut_ends(numbers, middles) for numbers in (q, c, a, b))

    def integrated(x, level=0):
        excess = np.maximum(left @ x - right, 0)
        return 2 * np.mean(qs @ x**2 - cs @ x + level / 2 * (excess**2).sum(1))

    def room(x):
        return (cut_ends(b, (0, 1)) - cut_ends(a, (0, 1)) @ x).ravel()

    rows = {"type": "ineq", "fun": room}
    best = minimize(integrated, np.zeros(n), method="SLSQP", constraints=rows, tol=1e-12)
    assert solution.status == "global"
    assert floats(solution.x) == pytest.approx(best.x, abs=1e-4)
    table = solution.table()
    for level, x, value in zip((1, 10), iterates(table), column(table, "penalized"), strict=True):
        expected = minimize(integrated, np.zeros(n), (level,), tol=1e-10)
        assert x == pytest.approx(expected.x, abs=1e-4)
        assert float(value) == pytest.approx(expected.fun, rel=1e-5)
