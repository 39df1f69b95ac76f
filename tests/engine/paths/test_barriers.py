"""Barriers, the exponential and users' functions, against textbooks and hand derivations."""

import json
import pickle
import random
import sys
from pathlib import Path

import mpmath
import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen import mu
from fuzzypen.report.rendering import render

x, y, x1, x2 = sp.symbols("x y x1 x2")
r = 1 / mu
ABOVE_ONE = "min x^2 s.t. x >= 1"
FACE = "min x + y s.t. x + y >= 1, x >= 0, y >= 0, x <= 3/4"
EXAMPLES = Path(__file__).parents[3] / "examples"


def solve(text, name, **options):
    return fp.solve(text, penalty_function=name, **options)


def same(a, b):
    return all(abs(sp.N((a - b).subs(mu, level), 40)) < 1e-30 for level in (sp.S.Half, 7, 1000))


def rows(solution, **options):
    return json.loads(render(solution.table(**options), "json"))


@pytest.mark.parametrize(
    ("text", "name", "paths"),
    [
        (
            "min (x1+1)^3/3 + x2 s.t. x1 >= 1, x2 >= 0",
            "inverse",
            [sp.sqrt(1 + sp.sqrt(r)), sp.sqrt(r)],
        ),
        ("min x1^2 + x2^2 s.t. x1 >= 1", "log", [(1 + sp.sqrt(1 + 2 * r)) / 2, sp.S.Zero]),
        (
            "max -2 x1 - (x2-3)^2 s.t. x1, x2 >= 3",
            "inverse",
            [3 + sp.sqrt(r / 2), 3 + sp.cbrt(r / 2)],
        ),
        ("min 2 x s.t. x >= 1", "exponential", [1 - sp.log(2) / mu]),
        (ABOVE_ONE, "mu^2 max(0,g)^2", [mu**2 / (mu**2 + 1)]),
        (ABOVE_ONE, "-log(1 - mu g)/mu", [(1 - r + sp.sqrt(1 + r**2)) / 2]),
    ],
)
def test_closed_forms(text, name, paths):
    solution = solve(text, name)
    assert (solution.status, solution.valid_from) == ("global", 0)
    assert all(map(same, solution.path.values(), paths))


def test_the_rows_of_bazaraa_sherali_and_shetty():
    solution = solve("min (x1-2)^4 + (x1-2x2)^2 s.t. x1^2 <= x2", "inverse")
    table = rows(solution, mu_start="1/10", steps=4)
    found = [value for k in (0, 1, 3) for value in table[k]["x"].values()]
    printed = [0.707944, 1.531499, 0.828201, 1.109798, 0.929353, 0.916307]
    assert found == pytest.approx(printed, abs=1e-6)
    assert all(row["g"]["g1"] < 0 for row in table)


def test_series_have_logarithms():
    # 2x = exp(μ(1 − x)) gives x = 1 − log(2x)/μ; without the 1/μ, log(2x/μ).
    two = sp.log(2)
    assert solve(ABOVE_ONE, "exponential", order=2).series[x] == 1 - two / mu + two / mu**2
    found = solve(ABOVE_ONE, "exp(mu*g)", order=1).series[x]
    assert same(found, 1 + (sp.log(mu) - two) / mu)


@pytest.mark.parametrize(
    ("name", "end"),
    [
        ("log", (7 - sp.sqrt(13)) / 12),  # 1/x = 1/(1 − x) + 1/(3/4 − x)
        ("exponential", sp.Rational(3, 8)),  # the least of the slacks x and 3/4 − x is greatest
    ],
)
def test_on_a_face_the_answer_is_the_limit(name, end):
    solution = solve(FACE, name)
    assert solution.status == "global" and solution.objective == 1
    assert same(solution.x[x], end) and same(solution.x[y], 1 - end)
    assert rows(solution, steps=4)[-1]["x"]["x"] == pytest.approx(float(end), abs=2e-3)


def test_the_duality_gap():
    solution = solve("max 3x + 5y s.t. x <= 4, y <= 6, 3x + 2y <= 18, x, y >= 0", "log", weight=2)
    assert solution.details["duality_gap"] == 10 / mu
    for row in rows(solution):
        dual = sum(
            b * u
            for b, u in zip(
                (18, 4, 6),
                (row["multiplier"][name] for name in ("g1", "x <= 4", "y <= 6")),
                strict=True,
            )
        )
        assert row["gap"] == 10 / row["mu"] == pytest.approx(dual - row["objective"], rel=1e-6)
    assert "duality_gap" not in solve("max x^2 s.t. 0 <= x <= 1", "log").details


@pytest.mark.parametrize(
    ("text", "blamed"),
    [
        ("min x s.t. x + y <= 2, x + y >= 2, x, y >= 0", "g1 and g2 can't"),
        ("min x s.t. x^2 + y^2 <= 1, x >= 1, y <= 5", "g1 and x >= 1 can't"),
    ],
)
def test_no_interior(text, blamed):
    solution = solve(text, "log")
    assert blamed in solution.notes[-1] and not solution.table().rows
    assert solution.status == "global"


def test_an_unbounded_face_has_no_path():
    solution = solve("min x s.t. x, y >= 0", "exponential")
    assert not solution.path and "No minimiser" in solution.notes[-1]


@pytest.mark.parametrize(
    ("text", "name", "end", "status"),
    [
        (ABOVE_ONE, "max(0,g)^2", sp.S.Half, "violated"),
        (ABOVE_ONE, "log(1 + exp(mu g))/mu", sp.S.Half, "violated"),  # its slope stays below 2
        ("min x s.t. x >= 1", "-log(-g)", 2, "not-optimal"),
        ("min x^2 s.t. x <= 1", "mu g^2", 1, "not-optimal"),
    ],
)
def test_a_function_that_misses_the_optimum(text, name, end, status):
    solution = solve(text, name)
    assert (solution.x[x], solution.status) == (end, status)


def test_a_function_with_a_corner_is_exact():
    solution = solve(ABOVE_ONE, "mu^2 (exp(max(0,g)) - 1)")
    assert (solution.path[x], solution.valid_from) == (1, sp.sqrt(2))
    below = mpmath.findroot(lambda v: 2 * v - mpmath.exp(1 - v), 0.7)
    assert rows(solution)[0]["x"]["x"] == pytest.approx(float(below))


def test_a_function_is_applied_to_both_sides_of_an_equality():
    # 2x = μ·(exp(μ(1 − x)) − exp(μ(x − 1)))
    root = mpmath.findroot(lambda v: v - mpmath.sinh(1 - v), 0.5)
    assert rows(solve("min x^2 s.t. x = 1", "exp(mu g)"))[0]["x"]["x"] == pytest.approx(float(root))


@pytest.mark.parametrize(
    "given",
    [
        "2 μ max(g, 0)²",
        lambda g, mu: 2 * mu * sp.Max(0, g) ** 2,
        2 * mu * sp.Max(0, sp.Symbol("g", real=True)) ** 2,
    ],
)
def test_a_function_in_each_form(given):
    assert solve(ABOVE_ONE, given).path[x] == 2 * mu / (2 * mu + 1)


@pytest.mark.parametrize(
    ("given", "options", "advice"),
    [
        ("barrier", {}, "no penalty function 'barrier'"),
        ("mu*x*g", {}, "plain numbers alone"),
        ("__import__('os').getcwd() * g", {}, "penalty-function: "),
        ("log(g)", {}, "no value where g < 0"),
        ("mu sqrt(max(0,g))", {}, "infinite slope"),
        ("mu max(0, g - 1)", {}, "corner"),
        (lambda g, mu: mu * max(0, g), {}, "SymPy"),
        (3, {}, "takes no int"),
        ("log", {"power": 3}, "leave one"),
        ("log", {"algorithm": "newton"}, "its own penalty"),
    ],
)
def test_what_is_refused(given, options, advice):
    with pytest.raises(fp.OptionError, match=advice):
        solve(ABOVE_ONE, given, **options)


def test_a_barrier_of_the_users_takes_no_equality():
    with pytest.raises(fp.OptionError, match="write log or inverse"):
        solve("min x^2 s.t. x = 1", "1/(mu g^2)")


@pytest.mark.parametrize(
    ("example", "method", "point"),
    [
        ("vanaja-12", "extension", ["10/7", "6/7"]),
        ("akrami-3", "hukuhara", ["3/5", "4/5"]),
        ("nagoorgani-4-1", "components", ["3/5", "8/5"]),
        ("two-objectives", "zimmermann", ["156/31", "227/31"]),
    ],
)
def test_the_methods_reach_the_papers_answers(example, method, point):
    solution = fp.solve(EXAMPLES / f"{example}.txt", method, penalty_function="log")
    assert solution.status == "global" and [*map(str, solution.x.values())] == point
    assert all(solution.series.values()) and pickle.loads(pickle.dumps(solution)).table().rows


def test_a_missed_optimum_does_not_spoil_the_cuts():
    solution = fp.solve(
        "min x^2 s.t. x >= 2 tolerance 1", "verdegay", penalty_function="max(0,g)^2"
    )
    assert (solution.status, solution.x[x], solution.cuts[-1].lower) == ("violated", 1, 4)


def test_a_method_without_a_path_says_so():
    solution = fp.solve(EXAMPLES / "effati-5-1.txt", penalty_function="log")
    assert "no use for the option penalty-function" in solution.notes[-1]


@pytest.mark.parametrize(
    ("function", "path"),
    [
        (x**2 - sp.log(x - 1) / mu, (1 + sp.sqrt(1 + 2 * r)) / 2),
        (x + y**2 - (3 * sp.log(x) + sp.log(y)) / mu, 3 * r),
        (x + 1 / (mu * x - mu), 1 + sp.sqrt(r)),
        (fp.penalize(2 * x, [x >= 1], penalty_function="exponential"), 1 - sp.log(2) * r),
    ],
)
def test_a_barrier_function_written_by_hand(function, path):
    assert same(fp.minimizer(function)[x], path)


TERMS = {
    "log": lambda g: -sp.log(-g) / mu,
    "inverse": lambda g: -1 / (mu * g),
    "exponential": lambda g: sp.exp(mu * g) / mu,
    "-1/(mu^2 g^3)": lambda g: -1 / (mu**2 * g**3),
}


def check_a_random_problem(seed):
    """The rows, the formulas and the series make the gradient of P vanish, by SymPy and mpmath."""
    chance = random.Random(seed)
    name, pick = chance.choice(list(TERMS)), lambda: chance.randint(-3, 3)
    f = abs(pick()) * x**2 + pick() * y**2 + pick() * x * y + pick() * x + (pick() or 1) * y
    inequalities = [x**2 + 2 * y**2 - 9] if seed % 2 else [-x - 2, x - 3, -y - 1, y - 2]
    inequalities.append(pick() * x + (pick() or 1) * y - 1)
    equalities = [x - 2 * y] * (seed % 5 == 0 and name.isalpha())
    relations = [*(g <= 0 for g in inequalities), *(sp.Eq(h, 0) for h in equalities)]
    solution = solve(fp.Problem.minimize(f, relations), name, digits=30)
    function = f + sum(map(TERMS[name], inequalities)) + mu * sum(h**2 for h in equalities)
    gradient = sp.lambdify([x, y, mu], [function.diff(x), function.diff(y)], "mpmath")
    assert solution.status == "global"
    with mpmath.workdps(60):
        table = [row for row in solution.table(steps=4).rows if row[1] is not None]
        for level, *point in (row[:3] for row in table):
            assert mpmath.norm(gradient(*(sp.N(v, 60) for v in (*point, level)))) < 1e-20
        assert table
        if None not in solution.series.values():
            (level, *far), *_ = solution.table(mu_start=10**12, steps=1).rows
            for series, value, end in zip(
                solution.series.values(), far, solution.x.values(), strict=False
            ):
                assert abs(sp.N(series.subs(mu, level) - value, 40)) < 1e-20
                assert abs(sp.N(end - value)) < 0.01


@pytest.mark.parametrize("seed", range(8))
def test_a_random_problem(seed):
    check_a_random_problem(seed)


if __name__ == "__main__":
    for number in range(*map(int, sys.argv[1:])):
        check_a_random_problem(number)


def test_the_interior_point_is_one_that_a_person_would_name():
    text = "minimize x + 2y subject to x >= 1, y >= 0"
    assert fp.solve(text, penalty_function="log").details["interior_point"] == {"x": 2, "y": 1}


def test_a_bound_whose_barrier_term_is_0_still_has_its_columns():
    # x − log(x)/μ is least at x = 1/μ. At μ = 1 the term is 0, and the estimate 1/(μx) is 1.
    text = "minimize x subject to x >= 0"
    table = fp.solve(text, penalty_function="log").table(steps=1)
    assert list(table.to_pandas()["multiplier/x >= 0"]) == [1]
    assert fp.audit(text, "mu,x,u1\n1,1.0,1.0", penalty_function="log").agrees
