"""Paths from textbooks and by hand. Bazaraa, Sherali and Shetty print the first table."""

import pickle

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen import mu

R = sp.Rational
x, y, x1, x2 = sp.symbols("x y x1 x2")


def solve(text, **options):
    return fp.solve(text, time_limit=300, **options)


def same(one, other):
    return all(abs(sp.N((one - other).subs(mu, at), 40)) < 1e-30 for at in (3, R(71, 2), 1000))


def test_a_quartic_on_a_parabola():
    solution = solve("min (x1-2)^4 + (x1-2x2)^2 s.t. x1^2 = x2")
    rows = solution.table(mu_start="0.1", growth=100, steps=3).rows
    printed = [(1.453875, 0.760762), (0.990615, 0.842458), (0.946109, 0.893441)]
    assert [tuple(round(float(v), 6) for v in row[1:3]) for row in rows] == printed
    assert sp.minimal_polynomial(solution.x[x1], x) == 10 * x**3 - 18 * x**2 + 25 * x - 16
    assert abs(solution.polynomial[x1].subs({mu: 10, x1: rows[1][1]})) < 1e-12
    assert pickle.loads(pickle.dumps(solution)).table(steps=1).rows[0][1] > 1


def test_a_cubic_has_a_radical_path_that_is_only_local():
    solution = solve("min (x1+1)^3/3 + x2 s.t. x1 >= 1, x2 >= 0")
    assert same(solution.path[x1], sp.sqrt(mu**2 + 4 * mu) - mu - 1)
    assert solution.path[x2] == -1 / (2 * mu)
    assert "unbounded below" in " ".join(solution.notes)


def test_series_have_exact_coefficients():
    circle = solve("min x1 + x2 s.t. x1^2 + x2^2 = 2", order=2)
    assert list(circle.series.values()) == [-1 - 1 / (16 * mu) + 3 / (512 * mu**2)] * 2
    root, oval = sp.sqrt(3), solve("min log(1+x1^2) - x2 s.t. (1+x1^2)^2 + x2^2 = 4", order=2)
    assert (oval.path[x1], oval.series[x2]) == (0, root + 1 / (24 * mu) - root / (1152 * mu**2))


def test_a_cusp_has_fractional_powers_and_no_multipliers():
    """With x1 = 1 + e, the violation e³ is shared by two rows: −2e + μe⁶/2 is least at 3μe⁵ = 2."""
    solution = solve("min (x1-2)^2 + x2^2 s.t. (1-x1)^3 >= x2, x1, x2 >= 0")
    assert (solution.status, solution.x, solution.multipliers) == ("global", {x1: 1, x2: 0}, {})
    leading = solution.series[x1].coeff(mu ** R(-1, 5))
    assert sp.expand(leading**5) == R(2, 3)


def test_no_minimiser_below_the_threshold():
    solution = solve("min -x1^2 + 2x2^2 s.t. x1 = 1", weight="1/2")
    assert same(solution.path[x1], mu / (mu - 2))
    assert solution.valid_from == 2
    assert [row[1] for row in solution.table(growth=2, steps=3).rows] == [None, None, 2]


@pytest.mark.parametrize("power", [2, 3, 4, 7])
def test_any_power_and_weight(power):
    """3 = p·5μ(2 − x)^(p−1)."""
    solution = solve("min 3x s.t. x >= 2", power=power, weight=5)
    assert same(solution.path[x], 2 - (3 / (5 * power * mu)) ** R(1, power - 1))


def test_power_one_is_exact_beyond_the_multiplier():
    """∇f = (1, 1) and ∇g = (−2, −2), so the multiplier is 1/2."""
    solution = solve("min x + y s.t. x^2 + y^2 <= 2", power=1, weight=2)
    assert (solution.valid_from, solution.path) == (R(1, 4), {x: -1, y: -1})
    below = solution.table(mu_start="1/8", steps=1).rows[0]
    assert abs(below[1] + 2) < 1e-12


def test_a_power_below_one_is_refused():
    with pytest.raises(fp.OptionError, match="infinite slope"):
        solve("min x s.t. x >= 2", power="1/2")


def test_iterates_that_are_drawn_outside_are_said_to_be():
    solution = solve("min x s.t. x^2 + 1 <= 0")
    assert solution.status == "infeasible"
    assert "infeasible point (0)" in " ".join(solution.notes)


@pytest.mark.parametrize("level", [1, 1000, 10**30])
def test_a_row_makes_the_true_gradient_vanish_to_the_digits_asked(level):
    f, g = sp.exp(x) + (y - 2) ** 2 + sp.sin(x * y) / 9, x**2 + y**2 - 1
    solution = fp.solve(fp.Problem.minimize(f, [g <= 0]), time_limit=300, digits=70)
    _, *point = solution.table(mu_start=level, steps=1).rows[0][:3]
    at = {v: sp.Rational(value) for v, value in zip((x, y), point, strict=True)}
    assert g.subs(at) > 0
    assert all(abs((f + level * g**2).diff(v).subs(at).evalf(100)) < 1e-38 for v in (x, y))


def test_the_stages_chain_with_a_fuzzy_coefficient():
    """2cx = 2μ(1 − x)."""
    cost = fp.triangular(1, 2, 4)
    path = fp.minimizer(fp.differentiate(fp.penalize(cost * x**2, [x >= 1])))
    assert sp.cancel(path[x] - mu / (cost + mu)) == 0
    assert (fp.limit(path)[x], fp.limit(path)[x].error) == (1, -cost / mu)


@pytest.mark.slow
def test_a_limit_that_sympy_never_finishes_is_given_up():
    solution = solve(
        "min 2x^3 - 3 x y + x/7 + y/7 - 2 exp(y/9) + exp(y^2/9) "
        "s.t. exp(y^2/9) + 1 <= x + 2 exp(x/9); -3 <= x <= 3; -3 <= y <= 3"
    )
    assert solution.status == "global"


def test_a_linear_row_with_an_irrational_coefficient_does_not_make_the_penalty_convex():
    # P = x² − y² + 2μy² has a minimiser only for μ > 1/2.
    assert fp.solve("minimize x^2 - y^2 subject to sqrt(2) y = 0").valid_from == sp.S.Half
    notes = " ".join(fp.solve("minimize x^3 subject to pi x >= 1", power=1).notes)
    assert "unbounded below" in notes and "itself then minimises" not in notes
