"""Optima that are known by hand or from Hock and Schittkowski, and traps for a local search."""

import pytest
import sympy as sp

import fuzzypen as fp

R, root = sp.Rational, sp.sqrt


def solve(text, **options):
    return fp.solve(text, time_limit=300, **options)


EXACT = {
    "convex": ("min exp(x) + exp(y) s.t. x + y = 2", 2 * sp.E),
    "entropy": ("min x log(x) + y log(y) s.t. x + y = 1", -sp.log(2)),
    "geometric": ("max x y z s.t. x y + y z + x z <= 3, x, y, z >= 0", 1),
    "a narrow well": ("min x^2 (x - 7)^2 / 100 - 2 exp(-10000 (x - 7)^2)", -2),
    "a pole between the parts": ("min (x + 3)^2 s.t. 1/x <= -1", 4),
    "a root's edge": ("min x + sqrt(x)", 0),
    "one feasible point": ("min x + y s.t. (x - 1)^2 + (y - 2)^2 <= 0", 3),
    "dependent rows": ("min x + y s.t. x^2 + y^2 = 2, 2x^2 + 2y^2 = 4", -2),
    "a norm": ("min sqrt(x^2 + y^2) s.t. x + y >= 1", root(2) / 2),
    "a power above one": ("min x^1.5 s.t. x >= 4", 8),
    "Cobb–Douglas": ("max x^0.3 y^0.7 s.t. 3x + 7y <= 10; x, y >= 0", 1),
    "monotone": ("min 3y^3 - exp(x) - x^3 s.t. x <= 2; x, y >= 0", -sp.exp(2) - 8),
    "an idle variable": ("min x^2 - 3x - exp(z) s.t. z <= 6; x, y, z >= 0", -R(9, 4) - sp.exp(6)),
    "periodic": ("min sin(x) + cos(x)", -root(2)),
    "flat": ("min (x - 1)^6 + (y - x)^4", 0),
    "HS 15": ("min 100(y-x^2)^2 + (1-x)^2 s.t. x y >= 1, x + y^2 >= 0, x <= 0.5", R(613, 2)),
    "HS 29": ("min -x y z s.t. x^2 + 2y^2 + 4z^2 <= 48", -16 * root(2)),
    "HS 33": (
        "min (x-1)(x-2)(x-3) + z s.t. z^2 >= x^2 + y^2, x^2 + y^2 + z^2 >= 4, z <= 5, x, y, z >= 0",
        root(2) - 6,
    ),
}


@pytest.mark.parametrize("case", EXACT)
def test_an_exact_global_optimum(case):
    text, value = EXACT[case]
    solution = solve(text)
    assert solution.status == "global"
    assert sp.simplify(solution.objective - value) == 0
    assert "Verdict: global" in str(solution)


def test_hs_71_is_numeric_and_global():
    solution = solve(
        "min x1 x4 (x1 + x2 + x3) + x3 s.t. x1 x2 x3 x4 >= 25, x1^2 + x2^2 + x3^2 + x4^2 = 40; "
        "1 <= x1, x2, x3, x4 <= 5"
    )
    assert (solution.status, round(float(solution.objective), 7)) == ("global", 17.0140173)
    assert "(numeric)" in str(solution)


def test_a_start_is_a_hint_and_ties_are_named():
    """x⁴/4 − x³/3 − x² is stationary at −1, 0 and 2."""
    assert solve("min x^4/4 - x^3/3 - x^2", start={"x": -1}).x["x"] == 2
    assert solve("min (x^2 - 1)^2", start={"x": -2}).details["ties"] == [{"x": 1}]


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("min x s.t. x^2 + y^2 <= 1, x + y >= 2", "infeasible"),
        ("min x s.t. x^2 + y^2 = 1, x y = 1", "infeasible"),
        ("min log(x) s.t. x <= -1", "infeasible"),
        ("min x^3 + y^2", "unbounded"),
        ("min x s.t. x y = 1", "unbounded"),
        ("min log(x) s.t. x <= 1", "unbounded"),
        ("max x s.t. y >= x^2", "unbounded"),
        ("min x^2 - x^4/10^12", "unbounded"),
    ],
)
def test_no_optimum(text, status):
    assert solve(text).status == status


@pytest.mark.parametrize("text", ["min exp(-x)", "min 1/x s.t. x >= 1", "min x^-x s.t. x >= 2"])
def test_a_value_that_is_only_approached_is_not_called_optimal(text):
    solution = solve(text)
    assert solution.status == "unknown"
    assert solution.details["infimum"] == 0 and "No optimum exists" in solution.reason
    assert "time limit ran out" not in str(solution)


@pytest.mark.parametrize(
    ("text", "claim", "status"),
    [
        ("min x^4/4 - x^3/3 - x^2", "x=-1", "not-optimal"),
        ("min x^4/4 - x^3/3 - x^2", "x=2", "global"),
        # Peano's surface is least at the origin along every line, but not along y = 3x²/2.
        ("min (y - x^2)(y - 2x^2) s.t. -1 <= x <= 1, y <= 1", "x=0,y=0", "not-optimal"),
        ("min x^3 s.t. x >= -10^-9", "x=0", "not-optimal"),
        ("min x + y s.t. x^2 + y^2 = 2", "x=1,y=1", "not-optimal"),
        ("min x + y s.t. x^2 + y^2 = 2", "x=-1,y=-1.0000000001", "violated"),
        # Each piece falls, but the one before the pole goes lower.
        ("min 1/x s.t. -1 <= x <= 1; x^2 >= 1/4", "x=1", "not-optimal"),
        ("min x - log(x)", "x=-1", "violated"),
        ("min (x^2 - 2)^2", "x=-sqrt(2)", "global"),
    ],
)
def test_claims(text, claim, status):
    verdict = fp.check(text, claim, time_limit=300)
    assert verdict.status == status
    if status == "not-optimal":
        problem, point = verdict.problem, verdict.better.x
        assert problem.objective.expr.xreplace(point) < verdict.objective
        assert all(sp.simplify(c.excess.xreplace(point)) <= 0 for c in problem.constraints)


@pytest.mark.parametrize(
    ("text", "local"),
    [
        ("min x^4 - x^2 y^2 + y^4 + x^5 + x y^4", True),
        ("min x^2 + x y^2 + y^4 + y^5", True),
        ("min x^2 + 3 x y^2 + y^4 + y^5", False),
        ("min y + x^5 s.t. y >= x^4 - x^2 z^2 + z^4", True),
        ("min y + x^5 s.t. y >= x^4 - 3 x^2 z^2 + z^4", False),
    ],
)
def test_a_flat_point_is_decided_by_its_terms_of_lowest_order(text, local):
    origin = dict.fromkeys(fp.Problem.parse(text).variables, 0)
    verdict = fp.check(text, origin, time_limit=300)
    assert verdict.status == "not-optimal"
    assert ("is a local minimum, but not the global" in " ".join(verdict.notes)) is local


def test_a_power_that_is_too_long_to_write_is_judged_in_balls():
    assert fp.check("min 2^x s.t. x >= 0", "x=10^15").status in ("not-optimal", "unknown")
    assert fp.check("min x s.t. x^x <= 4, x >= 1", "x=10^100").status == "violated"


def test_a_rounded_claim_names_the_optimum():
    verdict = fp.check("min x + 2/x s.t. x >= 1", "x=1.41421", time_limit=300)
    assert (verdict.status, verdict.rounds.x["x"]) == ("not-optimal", root(2))
