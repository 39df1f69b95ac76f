"""What a path and its rows say of themselves, on problems worked by hand."""

import mpmath
import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen import mu
from fuzzypen.core.derivation import Partial

R = sp.Rational
x, y = sp.symbols("x y")


def solve(text, *method, **options):
    return fp.solve(text, *method, time_limit=300, **options)


def lines(solution, title):
    return next(step.lines for step in solution.derivation if step.title.startswith(title))


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        (
            "min x^4 + y^4 s.t. x + y >= 2, x = y",
            4 * x**3 - 2 * mu * (2 - x - y) + 2 * mu * (x - y),
        ),
        ("min x^4 + y^4 s.t. x = y", 4 * x**3 + 2 * mu * (x - y)),
    ],
)
def test_an_equality_that_holds_along_the_path_is_in_the_gradient(text, slope):
    assert sp.expand(lines(solve(text), "Stationarity")[0].right - slope) == 0


def test_the_estimates_tend_to_their_own_limits_where_multipliers_are_many():
    """u₁ + 2u₂ = 4, and the second row is broken twice as far as the first."""
    ends = [line.right for line in lines(solve("min x^4 s.t. x >= 1, 2x >= 2"), "The limit")[-2:]]
    assert [float(end) for end in ends] == pytest.approx([0.8, 1.6])


@pytest.mark.parametrize("rest", ["", "s.t. x <= 5", "+ y^2 s.t. y >= 1"])
@pytest.mark.parametrize("power", [1, 2])
def test_rows_stay_on_the_printed_one_of_two_branches(rest, power):
    solution = solve(f"min x^2 + 3 cos(x) {rest}", power=power)
    rows = solution.table(steps=4, digits=40).rows
    assert abs(float(solution.x[x])) == pytest.approx(1.4957815682221)
    assert all(abs(row[1] - solution.x[x]) < 1e-25 for row in rows)


@pytest.mark.parametrize("objective", ["log(x + 2)", "-1/(x + 2)^2", "log(x + 2)/1000 + x"])
def test_a_pole_is_no_minimiser(objective):
    """At μ = 1/10 the slope f′ + x/5 is positive on all of (−2, 0]."""
    table = solve(f"min {objective} s.t. x >= 0").table(mu_start="1/10", steps=1)
    assert table.rows[0][1] is None and table.remarks[0].startswith("no minimiser")


@pytest.mark.parametrize("bound", [0, -1])
def test_a_limit_outside_the_domain_is_not_called_feasible(bound):
    solution = solve(f"min -log(x) s.t. x <= {bound}")
    assert solution.notes[-1] == "x(μ) is drawn to the infeasible point (0)."


def test_a_path_and_its_table_each_say_once_that_they_are_not_proved_global():
    """At μ = 1, P(−2.2015) = 0.0823."""
    solution = solve("min (x+2)^2 s.t. 2 - x - 2(x+1)^4 <= 0, -2 <= x <= 1")
    assert sum("local minimiser" in note for note in solution.notes) == 1
    remarks = solution.table(steps=6).remarks
    assert "lower elsewhere" in remarks[0]
    assert sum("isn't proved" in remark for remark in remarks.values()) == 1
    assert "afresh" in solution.table(mu_start="1/10", steps=1).remarks[0]


def test_a_quadratic_program_too_large_to_search_says_so_too():
    cuts = ", ".join(f"x + {k} y <= {10 + k}" for k in range(1, 9))
    solution = solve(f"max x^2 - y^2 s.t. 0 <= x <= 1, {cuts}")
    assert "isn't proved" in solution.table(mu_start=10, steps=3).remarks[0]


@pytest.mark.parametrize(
    "text",
    [
        "min x^4 + y^2 s.t. y >= 1",
        "min x + y s.t. x^2 + y^2 = 2",
        "min x^2 + y^2 s.t. x >= 1, x^2 + y^3 >= -5",
        "min x^2 - y^2 s.t. y = 0",
        "min x^4 - 2 x^2 + x",
    ],
)
def test_nothing_is_said_of_a_global_minimiser(text):
    solution = solve(text)
    assert not solution.table(mu_start=2, steps=3).remarks
    assert not any("minimiser" in note for note in solution.notes)


@pytest.mark.parametrize(
    ("text", "square"),
    [
        ("min x^2 + y^2 s.t. x^2 + y^2 >= 1", 1 - 1 / (2 * mu)),
        ("max x^2 + y^2 s.t. x^2 + y^2 <= 1", 1 + 1 / (2 * mu)),
        ("min x^2 + y^2 + z^2 s.t. x^2 + y^2 + z^2 = 3", 3 - 1 / (2 * mu)),
    ],
)
def test_minimisers_that_form_a_sphere(text, square):
    """P is ±s + μ(s − c)² in s = |x|²."""
    solution = solve(text)
    assert sp.expand(sum(path**2 for path in solution.path.values()) - square) == 0
    assert square.subs(mu, solution.valid_from + R(1, 10**9)) > 0
    assert "isn't unique" in solution.notes[-1]


@pytest.mark.parametrize("side", [1, -1])
def test_a_huge_argument_keeps_its_digits(side):
    with mpmath.workdps(1000):
        least = max(0.0, float(side * mpmath.sin(mpmath.mpf(10) ** 900)))
    solution = solve(f"min x^2 s.t. x >= {side} sin(1e900)")
    assert solution.status == "global"
    assert float(solution.table(steps=1).rows[0][1]) == pytest.approx(least / 2)
    assert ("f ≈ 0.90441950" in str(solution)) == (side == -1)


def test_a_tiny_bound_is_not_rounded_away():
    """4x³ = 2μ(c − x) leaves x within c³ of c."""
    solution = solve("min x^4 s.t. x >= 1e-200")
    assert solution.path[x] != solution.x[x]
    assert abs(solution.table(steps=1).rows[0][1] * 10**200 - 1) < 1e-9


def test_a_variable_named_like_one_of_our_letters_is_told_apart():
    solution = solve("min P^2 + f^2 + p^2 + g1^2 s.t. P + f + p + g1 >= 1")
    headings = [column.heading for column in solution.table().columns]
    assert len(set(headings)) == len(headings)
    assert lines(solution, "Stationarity")[0].left == Partial(*sp.symbols("P' P"))
    assert "f' = 1/4" in str(solution)


@pytest.mark.parametrize("name", ["x", "mu", "alpha"])
def test_a_variable_never_meets_that_of_a_root(name):
    """The minimum of x⁴ − 2x² + x on x ≥ 0 is −0.07334, at x = 0.8376."""
    text = "min X^4 - 2 X^2 + X s.t. X >= 0 tolerance 2".replace("X", name)
    solution = solve(text, "verdegay")
    assert float(solution.cuts[-1].lower) == pytest.approx(-0.07334, abs=1e-5)
    assert solution.objective.xreplace({sp.Symbol(name): 1}) == solution.objective


def test_a_variable_that_moves_is_not_said_to_be_fixed():
    # The minimisers are the points of x + y = 2 + 1/√(3μ) with 0 ≤ x ≤ 3/2 and y ≥ 0.
    found = fp.solve("maximize x + y subject to x + y <= 2, x <= 3/2, x, y >= 0", power=3, order=1)
    fixed = [x.name for x in found.x if f"{x} fixed" in found.notes[-1]]
    assert "isn't unique" in found.notes[-1]
    assert not any(found.series[name].has(fp.mu) for name in fixed)
