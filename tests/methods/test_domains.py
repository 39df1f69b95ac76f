"""A function's domain holds though SymPy cancels the function, or its coefficient is 0."""

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.expressions.domains import domain_of, lost_conditions

x, y = sp.symbols("x y")


@pytest.mark.parametrize(
    ("text", "method", "point"),
    [
        ("min sqrt(x)^2 + sqrt(x + 5)", "lattice", 0),
        ("min (x + 1)^2 + (-1,0,1) sqrt(x)", "lattice", 0),
        ("min (x + 1)^2 + (-1,0,1) sqrt(x)", "ranking", 0),
        ("min (x + 1)^2 + (-1,0,1) sqrt(x)", "hukuhara", 0),
        ("min x st sqrt(x - 2) - sqrt(x - 2) <= 1", "lattice", 2),
        ("min x st x >= -5 tolerance 1, 0 sqrt(x + 1) <= 1", "verdegay", -1),
    ],
)
def test_the_optimum_stays_in_the_domain(text, method, point):
    solution = fp.solve(text, method, steps=1)
    assert (solution.status, solution.x["x"]) == ("global", point)


def test_a_zero_corner_keeps_its_domain():
    # c·√x − x is greatest at √x = c/2, where it is c²/4.
    text = "maximize (0,1,2) sqrt(x) - x"
    solution = fp.solve(text, "extension", alpha=0)
    assert (solution.status, solution.cuts[0].lower, solution.cuts[0].upper) == ("global", 0, 1)
    assert fp.solve(text, "components", steps=1).fuzzy_x["x"].points == (0, sp.S(1) / 4, 1)


def test_a_fuzzy_exponent_of_a_negative_base_gives_nested_cuts():
    # x² has the value 1 at every level, and x^2.5 has none.
    solution = fp.solve("minimize x^(1,2,3) subject to -2 <= x <= -1", "extension", time_limit=20)
    assert all(cut.lower is not None and cut.lower <= 1 for cut in solution.cuts)
    assert solution.status != "global" or solution.cuts[0].lower == -8


def test_the_edge_of_the_domain_is_an_active_constraint():
    verdict = fp.check("minimize x - x^(3/2) subject to x <= 4", {"x": 0})
    assert verdict.status == "not-optimal"
    assert verdict.notes == ("The point is a local minimum, but not the global one.",)


@pytest.mark.parametrize(("text", "at"), [("min x^2 + x/x", 0), ("min sqrt(x)^2", -1)])
def test_a_claim_outside_a_cancelled_domain_is_violated(text, at):
    assert fp.check(text, {"x": at}).status == "violated"


@pytest.mark.parametrize(
    "text",
    [
        "min sqrt(x)^2 + 0 log(y)",
        "min x^2/x + tan(x) - tan(x)",
        "min x + 0 sqrt(x - (1,2,3))",
        "min x + 0 x^(1,2,3)",
    ],
)
def test_a_cancelled_domain_is_printed_and_reads_back(text):
    problem = fp.Problem.parse(text)
    assert fp.Problem.parse(str(problem)) == problem != fp.Problem.parse("min x")
    assert "its domain still holds" in " ".join(problem.notes)


def test_a_domain_that_still_shows_gets_no_note():
    problem = fp.Problem.parse("min 1/(x y) + sqrt(2x) + 1/sqrt(y) + log(x^2) + (x^2+1)/(x^2+1)")
    assert problem.notes == () and "0*" not in str(problem)


def test_sympy_input_that_is_not_yet_simplified():
    problem = fp.Problem.minimize(sp.Pow(sp.sqrt(x), 2, evaluate=False))
    assert fp.solve(problem).x[x] == 0


def test_a_linear_method_refuses_a_domain_that_it_would_ignore():
    with pytest.raises(fp.MethodError, match="still asks for x - 1 ≥ 0"):
        fp.solve("min (1,2,3) sqrt(x - 1)^2 st x >= 0", "fully-fuzzy")


@pytest.mark.parametrize(
    ("written", "shown", "lost"),
    [
        (sp.log(x), sp.sqrt(x), ["x ≠ 0"]),
        (sp.log(x), 1 / x, ["x ≥ 0"]),
        (sp.sqrt(-2 * x), sp.sqrt(x), ["-x ≥ 0"]),
        (1 / (y - x), 1 / (2 * x - 2 * y), []),
        (sp.log(x**2 + 1), x, []),
    ],
)
def test_what_is_lost(written, shown, lost):
    assert [*map(str, lost_conditions(domain_of(written), domain_of(shown), {}))] == lost


@pytest.mark.parametrize(
    ("text", "worst"),
    [
        ("min x + 0 x^(1,5,9) st x >= -2", 0),  # The exponent 4.5 asks for x ≥ 0.
        ("min x + 0 sqrt((-1,2,3)^2 - 1/4) st x >= 2", sp.oo),
        ("min x + 0/(x - (0,1,5)) st x = 2", sp.oo),
        ("min x + 0/(-1,2,3) st x >= 1", sp.oo),
    ],
)
def test_a_coefficient_in_a_cancelled_function_gets_no_false_worst_case(text, worst):
    solution = fp.solve(text, "extension", alpha=0)
    assert solution.status != "global" or solution.cuts[0].upper == worst


def test_an_algorithm_keeps_to_a_cancelled_domain():
    solution = fp.solve("min (x + 1)^2 + 0 sqrt(x)", algorithm="multipliers")
    assert (solution.status, solution.x["x"]) == ("global", 0)
