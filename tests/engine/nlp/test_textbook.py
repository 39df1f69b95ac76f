"""What a student can prove. Each value is derived by hand."""

import flint
import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.engine.nlp import large_t
from fuzzypen.engine.nlp.bounding.tails import sublevel_box
from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.optimality import first_derivative
from fuzzypen.engine.nlp.optimality.convexity import is_geometric
from fuzzypen.engine.nlp.optimality.range_bounds import sublevel_ranges
from fuzzypen.engine.nlp.verification.recognition import verify_exact
from fuzzypen.engine.program import Settings
from fuzzypen.engine.solve import optimum
from fuzzypen.methods.shared.crisp import program_of
from fuzzypen.numerics.intervals import ROUNDED
from fuzzypen.runtime.budget import Budget

R, E, root, t = sp.Rational, sp.E, sp.sqrt, large_t.T


def program(text):
    return program_of(fp.Problem.parse(text), {})


def solved(text):
    """The verdict with no path, and its value or its infimum in the user's sense."""
    found = optimum(stated := program(text), Settings(), Budget())
    value = found.objective if found.infimum is None else found.infimum
    return found, None if value is None else stated.reported(value)


@pytest.mark.parametrize(
    ("text", "value", "kind"),
    [
        ("max x exp(-x)", 1 / E, "first-derivative"),
        ("max x/(1 + x^2)", R(1, 2), "first-derivative"),
        ("max log(x)/x", 1 / E, "first-derivative"),
        ("max x^(1/x)", sp.exp(1 / E), "first-derivative"),
        ("min exp(x) - 2x + sin(x)", 1, "first-derivative"),
        ("min x^2 - 3 log(1 + x^2)", 2 - 3 * sp.log(3), "first-derivative"),
        ("min x/log(x) st x >= 1", E, "first-derivative"),
        ("min (x^2 + y^2)^2 - 2(x^2 + y^2)", -1, "factorisation"),
        ("max x y/(x^2 + y^2)", R(1, 2), "factorisation"),
        ("max (x^2 + y^2) exp(-x^2 - y^2)", 1 / E, "first-derivative"),
        ("min exp(x y) - x y", 1, "kkt"),
        ("min x^2 y^2 - 2 x y", -1, "kkt"),
        ("min x^2 + y^2 st x^2 y = 16", 12, "kkt"),
        ("min x^4 y^2 + x^2 y^4 - 3 x^2 y^2 + 1", 0, "kkt"),
        ("max (x + 2y + 1)/(x + y + 2) st y <= 3, x, y >= 0", R(7, 5), "multipliers"),
        ("min (x + y + 1)/(x + y + 2) st x + y >= 1", R(2, 3), "multipliers"),
        ("max (x + y)/(y - 3) st 1 <= x <= 2, 0 <= y <= 2", -R(1, 3), "multipliers"),
        ("min x exp(x) + y^2", -1 / E, "blocks"),
        ("min x st sqrt(x) <= 1", 0, "range-bound"),
        ("min x + y^2 st sqrt(x - y) <= 1", -R(1, 4), "kkt"),
        ("min sqrt(x - y) + (x - 1)^2 + (y - 2)^2", R(1, 2), "kkt"),
        ("min 2^x st x >= 2000", 2**2000, "kkt"),
        ("min 2^x + x^2 st x >= 2000", 2**2000 + 2000**2, "kkt"),
    ],
    ids=lambda part: part if isinstance(part, str) else "",
)
def test_a_proof_with_no_gap(text, value, kind):
    found, reached = solved(text)
    assert (found.status, found.proof.kind, found.proof.gap) == ("global", kind, None)
    assert sp.simplify(reached - value) == 0


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("max (x + y)/(1 + x^2 + y^2)", root(2) / 2),
        ("max x y exp(-x^2 - y^2)", 1 / (2 * E)),
        ("min x^2 + y^2 - 3 log(1 + x^2 + 2y^2)", R(5, 2) - 3 * sp.log(6)),
        ("min sqrt(x) + sqrt(y) st x + y >= 1", 1),
    ],
)
def test_a_gap_on_an_unbounded_region(text, value):
    found, reached = solved(text)
    assert found.status == "global" and found.proof.gap < 1e-7
    assert sp.simplify(reached - value) == 0


@pytest.mark.parametrize(
    "text",
    [
        "min tan(x) st 0 <= x <= 2",
        "max 1/sin(x) st 3 <= x <= 4",
        "min 1/(x^2 + x - 1) st 0 <= x <= 1",
        "min 1/(x^3 - x - 1)",
        "min log(x^2 - x) st x >= 0",
        "min (x + 1)/(y - 1) st 0 <= x <= 1, 0 <= y <= 2",
        "min x^2 + 1e-30/(x - 1000)",
        "min x^2 - 1e-30 x^4",
        "min x^2 - exp(x/1000)",
    ],
)
def test_a_pole_or_a_distant_fall_is_unbounded(text):
    assert solved(text)[0].status == "unbounded"


@pytest.mark.parametrize(
    ("text", "infimum"),
    [
        ("min cos(x) + exp(-x)", -1),
        ("max 1 - exp(-x)", 1),
        ("max (2x + y)/(x + y + 1) st x, y >= 0", 2),
        ("min (x y - 1)^2 + x^2", 0),
        ("min (x^2 + 1) exp(-x)", 0),
        ("min x^3/x", 0),
    ],
)
def test_a_value_that_is_not_attained_is_no_optimum(text, infimum):
    found, reached = solved(text)
    assert found.status in ("local", "unknown")
    assert found.infimum is not None and reached == infimum


def test_a_large_term_does_not_hide_a_better_point_in_a_small_one():
    # The well at x ≈ 2 is 1 below x = 0.
    well = "min x^2 - 5 exp(-1e4 (x - 2)^2) + y^2 st "
    found, value = solved(well + "y >= 1e6")
    assert found.status == "global" and abs(found.x[0] - 2) < 1e-3
    assert abs(value - 10**12 + 1) < 1e-3 and (found.proof.gap or 0) < 1e-6
    tied = solved(well + "y + x/1e9 >= 1e6")[0]
    assert tied.status != "global" or abs(tied.x[0] - 2) < 1e-3


def test_a_search_that_overflows_is_no_crash():
    assert fp.solve("min x^y + y^2", time_limit=3).status in ("unknown", "local")


def test_reasons_are_true_of_the_problem_as_written():
    reason = solved("min log(1 + x^2)")[0].reason
    assert "increasing function" in reason and "The program is convex" not in reason
    reason = solved("min x st x^3 + y^3 <= 2, x + y >= 2.001, x, y >= 0")[0].reason
    assert "the bounds hold" in reason and "everywhere" not in reason
    # x³ − 3x is monotone only where it is at most −18.
    assert "Any point that is as good" in solved("min x^3 - 3x st -3 <= x <= 3")[0].reason


def test_a_method_s_own_objective_is_not_called_the_user_s():
    # F is 4x/(1 + x), and no coefficient takes the objective past 3.
    solution = fp.solve("max (1,2,3) x/(1 + x) st x >= 0", "hukuhara", steps=1)
    assert "F tends to 4" in solution.reason and "infimum" not in solution.details


def test_a_tie_of_an_optimum_with_a_gap_has_that_gap():
    verdict = fp.check("min sqrt(x) + sqrt(y) st x + y >= 1", "x=0,y=1")
    assert verdict.status == "global" and verdict.proof.gap < 1e-7


def test_a_feasible_point_is_found_where_doubles_overflow():
    assert solved("min exp(x) + exp(y) st x + y >= 3000")[0].x is not None


def test_the_verdict_s_line_shows_a_gap():
    solution = fp.solve("min x^4 - 3x^2 + x + y^4 - 3y^2 + x y", steps=1)
    assert f"Verdict: global, within a gap of {solution.proof.gap:.2g}." in str(solution)


def at(text, *point):
    nlp = CompiledProgram(program(text))
    return nlp, verify_exact(nlp, [*map(sp.S, point)])


@pytest.fixture
def fine():
    with flint.ctx.workprec(1500):
        yield


@pytest.mark.parametrize(
    ("text", "point", "proved"),
    [
        ("min x^3 - 3x st x >= -2", 1, False),  # It ties with −2, which isn't given.
        ("min x^3 - 3x st x >= -1.9", 1, True),
        ("min x^3 - 3x st x >= -2.001", 1, False),
        ("min x + 1/x", 1, False),  # The other side of the pole is lower.
        ("min x^2 - 1e-30 x^4", 0, False),
        ("min (1 + x^2) exp(-x^4)", 0, False),  # Both limits are lower.
        ("min x^2 (x - 7)^2 - exp(-1e6 (x - 7)^2)/1e9", 0, False),
        ("min (x - 3)^2 + sqrt(x^2 (x - 1))/1000 + 0.1 x^2 (3 - x)", 1, False),
    ],
)
def test_the_first_derivative_test_accepts_only_the_lowest_point(fine, text, point, proved):
    nlp, verified = at(text, point)
    assert first_derivative.is_global(nlp, [verified], Budget()) is proved


@pytest.mark.parametrize(
    ("text", "proved"), [("min x^2 + y^2 st x y = 1", True), ("min x + y st x y = 1", False)]
)
def test_a_geometric_program_may_have_negative_variables_only_in_even_powers(fine, text, proved):
    nlp, verified = at(text, 1, 1)
    assert is_geometric(nlp, verified, sublevel_ranges(nlp, verified)) is proved


def test_the_box_round_a_sublevel_set():
    def box(text, cut):
        nlp = CompiledProgram(program(text))
        return sublevel_box(nlp, nlp.ranges(ROUNDED, cut), cut, Budget())

    # x/(1 + x²) ≤ −0.01 from x = −99.99 to −0.01; and x·eˣ ≤ 1 for every x < 0.
    (low,), (high,) = box("min x/(1 + x^2)", -0.01)
    assert -1e9 < low <= -99.99 and -0.0101 <= high < 1e9
    assert box("min x exp(x)", 1)[0][0] == -float("inf")


@pytest.mark.parametrize(
    ("expr", "limit"),
    [
        ((2 * t**2 + 1) / (t**2 - t), 2),
        (1 / t, 0),
        (t - root(2) * t**2, -sp.oo),
        (t * sp.sin(1 / t), 1),
        (sp.log(t) - root(t), -sp.oo),
        (sp.sin(t), None),
    ],
)
def test_limits_for_large_t(expr, limit):
    assert large_t.limit_of(expr) == limit


def test_an_exact_and_a_numeric_block_add_up_to_one_number():
    # By SciPy the two minima are −1.0079904 and −0.3219193.
    value = solved("min x^2 - 5 exp(-100 (x - 2)^2) + y^4 - y^2 + y/10")[1]
    assert value.is_Float and abs(value + 1.3299097) < 1e-7
