"""The worst right sides of a linear program, against hand derivations and HiGHS at every corner."""

import itertools
import math
import random

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.lp.linear_program import HIGH, LOW
from fuzzypen.engine.parametric import regions_of, simplex_sweep, worst_curve
from fuzzypen.engine.penalties.power import QUADRATIC
from fuzzypen.engine.program import Program, Row
from fuzzypen.runtime.budget import Budget

x, y, p, q = sp.symbols("x y p q")
HALF = sp.S.Half


def regions(program, sides):
    return regions_of(worst_curve(program, sides, Budget(20)), QUADRATIC, Budget(0))


def outline(objective, equalities, inequalities, sides):
    rows = [Row("", h, True) for h in equalities] + [Row("", g) for g in inequalities]
    found = regions(Program((x, y), objective, tuple(rows)), sides)
    return [("[("[r.open_start], r.start, r.stop, "])"[r.open_stop], r.value) for r in found]


def test_the_worst_end_changes_and_no_multiplier_points_to_it():
    # The minimum is |p|, and at p's upper end its slope points upwards.
    found = outline(x + y, [x - y - p], [-x, -y], {p: (4 * alpha - 3, 2 - alpha)})
    third = sp.Rational(1, 3)
    assert found == [("[", 0, third, "]", 3 - 4 * alpha), ("[", third, 1, "]", 2 - alpha)]


def test_two_moves_that_fit_alone_but_not_together():
    # x = p + q − 1 is negative only if both fall, and only below α = 1/2.
    sides = dict.fromkeys((p, q), (alpha, sp.S.One))
    found = outline(x, [x - y - p + 1, y - q], [-x], sides)
    assert found == [("[", 0, HALF, ")", sp.oo), ("[", HALF, 1, "]", 1)]


def test_all_corners_are_feasible_at_one_level_alone():
    sides = {p: (alpha, 2 - alpha), q: (alpha, sp.S.One)}
    before, (*last, value) = outline(x + y, [x - p, y - q], [x - y, y - x], sides)
    assert (before, last, value.subs(alpha, 1)) == (("[", 0, 1, ")", sp.oo), ["[", 1, 1, "]"], 2)


def test_infeasible_then_unbounded_then_finite():
    found = outline((4 * alpha - 3) * y, [x - p], [-x, -y], {p: (2 * alpha - 1, sp.S.One)})
    last = sp.Rational(3, 4)
    assert found == [
        ("[", 0, HALF, ")", sp.oo),
        ("[", HALF, last, ")", -sp.oo),
        ("[", last, 1, "]", 0),
    ]


def test_a_side_that_is_basic_has_no_edge_to_move_along(monkeypatch):
    # The minimum is max(1 − p, 0). At p = 1 the first row is tight, and p is basic in it.
    basis = {0: LOW, 1: LOW, 4: HIGH}
    monkeypatch.setattr(simplex_sweep, "_GUESSED_ENTRIES", 0)
    monkeypatch.setattr(simplex_sweep, "guessed_basis", lambda *_: basis)
    found = outline(x, [], [1 - p - x, -x, -y], {p: (-sp.S.One, sp.S.One)})
    assert found == [("[", 0, 1, "]", 2)]


@pytest.mark.parametrize("row", [p * x - 1, alpha * x - p, x - p**2])
def test_it_takes_right_sides_alone(row):
    program = Program((x,), x, (Row("", row, True),))
    assert worst_curve(program, {p: (HALF, sp.S.One)}, Budget()) is None


def least(c, a, b, bounds):
    found = linprog(c, A_eq=a, b_eq=b, bounds=bounds)
    if found.status == 0:
        return found.fun
    return -math.inf if linprog(0 * c, A_eq=a, b_eq=b, bounds=bounds).status == 0 else math.inf


def assert_worst_of_all_corners(seed):
    """Small whole data make ties common. One interval in five isn't nested as α rises."""
    rng = random.Random(seed)
    count = rng.randint(2, 4)
    size = count + rng.randint(1, 6)
    a = np.array([[rng.choice([-2, -1, 0, 0, 1, 1, 3]) for _ in range(size)] for _ in range(count)])
    costs = sp.Matrix([rng.randint(-1, 6) + rng.randint(-2, 2) * alpha for _ in range(size)])
    bounds = [(rng.choice([0] * 7 + [None]), rng.choice([None, None, 4])) for _ in range(size)]
    cuts = []
    for middle in a @ [rng.randint(0, 2) for _ in range(size)]:
        slack = rng.choice([1 - alpha, 1 - alpha, 1 - alpha / 2, 1 - alpha**2, alpha])
        cuts.append((middle - rng.randint(0, 3) * slack, middle + rng.randint(0, 3) * slack))
    xs, ps = sp.symbols(f"x:{size}"), sp.symbols(f"p:{count}")
    rows = [Row("", h, True) for h in sp.Matrix(a) * sp.Matrix(xs) - sp.Matrix(ps)]
    rows += [Row("", -v) for v, (low, _) in zip(xs, bounds, strict=True) if low == 0]
    rows += [Row("", v - high) for v, (_, high) in zip(xs, bounds, strict=True) if high]
    found = regions(Program(xs, costs.dot(xs), tuple(rows)), dict(zip(ps, cuts, strict=True)))
    for region in found:
        inner = region.start + (region.stop - region.start) * sp.Rational(rng.randint(1, 9), 10)
        for level in filter(region.holds, {region.start, inner, region.stop}):
            at = {alpha: sp.N(level, 30)}
            c, ends = (np.array(sp.Matrix(m).xreplace(at), float) for m in (costs, cuts))
            worst = max(least(c.ravel(), a, b, bounds) for b in set(itertools.product(*ends)))
            assert float(region.value.xreplace(at)) == pytest.approx(worst, abs=1e-6), level
            if region.x:
                point = {v: value.xreplace(at) for v, value in zip(xs, region.x, strict=True)}
                for row in region.program.rows:
                    excess = float(sp.S(row.expr.xreplace(point | at)))
                    assert (abs(excess) if row.equality else excess) < 1e-9
    return found


@pytest.mark.parametrize(
    "seed", [pytest.param(k, marks=[pytest.mark.slow] * (k >= 12)) for k in range(60)]
)
def test_random_programs(seed):
    assert_worst_of_all_corners(seed)


def test_moves_that_last_ever_less_long_do_not_stall_the_sweep():
    assert_worst_of_all_corners(117)
