"""abs, min and max: the two reductions, the verdicts that come back, and the path."""

import itertools
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog, minimize_scalar

import fuzzypen as fp
from fuzzypen import mu
from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.reductions.cases import cases_of
from fuzzypen.expressions.nonsmooth import Abs, Max, Min

x, y = sp.symbols("x y")
minimize, maximize = fp.Problem.minimize, fp.Problem.maximize


def program(objective, *rows):
    return Program((x, y), objective, tuple(Row(f"g{i}", g) for i, g in enumerate(rows, 1)))


@pytest.mark.parametrize(
    ("parts", "cases", "helpers"),
    [
        ((Abs(x) + 2 * Max(x, y, 1), Abs(x) - 3), 1, 2),
        ((Max(Abs(x), Abs(y)) - Min(x, y),), 1, 4),
        ((sp.exp(Abs(x)) + (Abs(x) + Abs(y)) ** 2,), 1, 2),
        ((-sp.log(Min(x, y)),), 1, 1),
        ((y * Abs(x), -y), 1, 1),
        ((-(Abs(x) ** 2) - Abs(y), -y), 1, 0),
        ((y * Abs(x),), 2, 0),
        ((Max(x, y) ** 2,), 2, 0),
        ((-(Min(x, y) ** 2), -x, -y), 2, 0),  # a helper could run off to −∞
        ((sp.sqrt(Max(x, y)),), 2, 0),  # a helper would widen the domain
        ((Abs(Abs(x) - 1),), 2, 1),
        ((-Max(Abs(x), Abs(y)),), 4, 1),
        ((-sum(Abs(x - k) for k in range(12)),), 13, 0),
    ],
)
def test_an_epigraph_is_used_only_where_it_is_exact(parts, cases, helpers):
    found = cases_of(program(*parts))
    assert all(case.smooth.is_smooth for case in found)
    assert (len(found), max(len(case.epigraph.helpers) for case in found)) == (cases, helpers)


def test_too_many_cases_are_refused():
    with pytest.raises(fp.LimitError, match="limit on cases, 256"):
        fp.solve(maximize(sum(map(abs, sp.symbols("v:300")))))


def test_helpers_stay_out_of_the_answer():
    # On x = 1 the penalised function is −1 − 2y + μ(y − 2)².
    found = fp.solve(maximize(x + 2 * y, [abs(x - 1) + abs(y) <= 2]))
    assert (found.status, found.x, found.multipliers) == ("global", {x: 1, y: 2}, {"g1": 2})
    assert (found.path, found.valid_from) == ({x: 1, y: 2 + 1 / mu}, 0)
    assert [step.name for step in found.proof.reductions] == ["epigraph"]
    table = pickle.loads(pickle.dumps(found)).table(steps=1)
    assert table.rows == ((1, 1, 3, 1, 1, 1, 7, 6),)
    assert "The reformulated program" in [step.title for step in found.derivation]


def test_least_absolute_deviations_agree_with_highs():
    draw = np.random.default_rng(1)
    a, b = draw.integers(-9, 10, (60, 3)), draw.integers(-30, 31, 60)
    w = sp.symbols("w:3")
    found = fp.solve(minimize(sum(Abs(r) for r in sp.Matrix(a) * sp.Matrix(w) - sp.Matrix(b))))
    rows = np.block([[a, -np.eye(60)], [-a, -np.eye(60)]])
    theirs = linprog([0] * 3 + [1] * 60, rows, [*b, *-b], bounds=(None, None))
    assert (found.status, list(found.x)) == ("global", list(w))
    assert float(found.objective) == pytest.approx(theirs.fun)


def random_function(draw, depth):
    if not depth:
        return draw.randint(-2, 2) * x + draw.randint(-2, 2) * y + draw.randint(-2, 2)
    a, b = random_function(draw, depth - 1), random_function(draw, draw.randrange(depth))
    return draw.choice([1, -1]) * draw.choice([Abs(a) + b, Max(a, b), Min(a, b)])


@pytest.mark.parametrize("seed", range(12))
def test_nested_functions_agree_with_a_grid(seed):
    draw = random.Random(seed)
    f, g = (random_function(draw, 2) + x for _ in range(2))
    found = fp.solve(minimize(f, [g <= 0, x >= -2, x <= 2, y >= -2, y <= 2]))
    both = sp.lambdify((x, y), (f, g), {"Abs": abs, "Max": max, "Min": min})
    grid = itertools.product([Fraction(k, 6) for k in range(-12, 13)], repeat=2)
    values = [value for value, excess in itertools.starmap(both, grid) if excess <= 0]
    if found.status == "infeasible":
        assert not values
        return
    value, excess = both(*found.x.values())
    assert (found.status, found.objective) == ("global", value)
    assert excess <= 0 and max(map(abs, found.x.values())) <= 2
    assert all(value <= other for other in values)


def test_ties_are_those_of_the_stated_variables():
    assert fp.solve(maximize(abs(x), [x >= -1, x <= 1])).details["ties"] == [{"x": -1}]
    # The helpers are free to move here, but the point is not.
    alone = fp.solve(minimize((x - 1) ** 2 + y**2, [abs(x - 1) + abs(y) <= 2]))
    assert alone.notes == () and "ties" not in alone.details
    flat = fp.solve(minimize((x - 1) ** 2, [abs(x - 1) + abs(y) <= 2]))
    assert all(tie["x"] == 1 and tie["y"] != flat.x[y] for tie in flat.details["ties"])


def test_no_optimum():
    assert fp.solve(maximize(abs(x))).details["ray"]["direction"] == {"x": 1}
    assert fp.solve(minimize(x, [abs(x) >= 2, x >= -1, x <= 1])).status == "infeasible"
    jump = fp.solve(minimize(x / abs(x) + x**2, [x >= -1]))  # 0 is outside the domain
    assert (jump.status, jump.details["infimum"]) == ("unknown", -1)


def test_a_case_that_empties_the_domain_is_infeasible():
    found = fp.solve(minimize(sp.log(abs(x) - x) + 1 / abs(x)))
    assert (found.status, found.x, found.objective) == ("global", {x: -1}, 1 + sp.log(2))


def test_the_table_of_a_smooth_program_minimises_the_stated_function():
    found = fp.solve(maximize(abs(x), [sp.exp(x) + x**2 <= 3]))
    theirs = minimize_scalar(
        lambda v: -abs(v) + max(0, np.exp(v) + v * v - 3) ** 2, bounds=(-3, -1), method="bounded"
    )
    (row,) = found.table(steps=1).rows
    assert found.status == "global"
    assert [float(row[1]), float(row[-1])] == pytest.approx([theirs.x, -theirs.fun], abs=1e-4)


@pytest.mark.parametrize(
    ("claim", "status"), [(1, "global"), (-1, "global"), (2, "not-optimal"), (0.25, "violated")]
)
def test_claims(claim, status):
    verdict = fp.check(minimize(x**2, [abs(x) >= 1]), {"x": claim})
    assert (verdict.status, list(verdict.x)) == (status, [x])
    assert status != "violated" or verdict.proof.amounts == {"g1": sp.Rational(3, 4)}


def test_a_claim_on_an_unbounded_program_is_beaten():
    verdict = fp.check(maximize(abs(x) - 2 * sp.Max(x, 0)), {"x": -5})
    assert verdict.status == "not-optimal" and verdict.better.x[x] < -5


def test_an_iterative_algorithm_is_refused():
    with pytest.raises(fp.OptionError, match="needs derivatives"):
        fp.solve(minimize(abs(x), [x >= 1]), algorithm="newton")


def test_the_path_of_many_pieces_is_that_of_those_which_lead():
    # Between 14 and 15 the slope is 10, so the penalty on x ≥ 29/2 gives way by 10/(2μ).
    edge = sp.Rational(29, 2)
    found = fp.solve(minimize(sum(abs(x - k) for k in range(20)), [x >= edge]))
    assert (found.path, found.valid_from, found.notes) == ({x: edge - 5 / mu}, None, ())


def test_the_path_of_a_smooth_program_away_from_its_corners():
    found = fp.solve(maximize(abs(x), [x**2 <= 1, x <= 0]))
    assert sp.expand(found.polynomial[x] / (4 * mu * x**3 - 4 * mu * x + 1)).simplify().is_number
