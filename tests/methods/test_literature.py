"""cornerwise, chance, jimenez, lai-hwang and rommelfanger, against crisp models solved by SciPy.

`python -m tests.methods.test_literature 200` runs that many seeds.
"""

import sys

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

KUMAR = """maximize (1,6,9) x1 + (2,3,8) x2 subject to (2,3,4) x1 + (1,2,3) x2 = (6,16,30),
    (-1,1,2) x1 + (1,3,4) x2 = (1,17,30), x1, x2 >= 0"""
PLAN = """maximize (4,5,6) x1 + (6.3,7,7.7) x2 subject to (1.3,2,2.7) x1 + (2.5,3,3.5) x2 <= 240,
    (2.5,4,5.5) x1 + (1.7,2,2.3) x2 <= 400, (0.5,1,1.5) x1 + (2.7,3,3.3) x2 <= 210, x1, x2 >= 0"""
DIET = """minimize (19,20,21) x1 + (29,30,31) x2
    subject to (4.5,5,5.5) x1 + (2.5,3,4) x2 >= (194,200,206),
    (3,4,5) x1 + (6.5,7,7.5) x2 >= (230,240,250), x1, x2 >= 0"""
COSTS = "maximize (0,2,3) x1 + (1,3,5) x2 subject to x1 + 3 x2 <= 6, x1 + x2 <= 4, x1, x2 >= 0"
EXAMPLES = {
    "cornerwise": (KUMAR, {}),
    "chance": (PLAN, {"alpha": 0.8}),
    "jimenez": (DIET, {"alpha": 0.4}),
    "lai-hwang": (COSTS, {}),
    "rommelfanger": (COSTS.replace("(1,3,5)", "(1,3,4,5)"), {}),
}
MEASURES = {"possibility": "Pos", "necessity": "Nec", "credibility": "Cr"}
SENSES = {1: "minimize", -1: "maximize"}


def near(value):
    return pytest.approx(value, rel=1e-7, abs=1e-6)


def four(numbers):
    return numbers[..., [0, 1, -2, -1]].astype(float)


def minus(numbers):
    return -numbers[..., ::-1]


def least(cost, rows, limits, **equalities):
    """The verdict and the minimum. Without presolve, HiGHS tells infeasible from unbounded."""
    found = linprog(cost, rows, limits, options={"presolve": False}, **equalities)
    return SCIPY_STATUS[found.status], found.fun


def random_program(seed):
    rng = np.random.default_rng(seed)
    n, m, count, sense = rng.integers(2, 4), rng.integers(2, 4), 3 + seed % 2, rng.choice([1, -1])
    c, a = corners(rng, (n,), count, -3), corners(rng, (m, n), count, -1)
    relations = ["<=", *rng.choice(["<=", "<=", ">=", "="], m - 1)]
    return rng, sense, c, a, corners(rng, (m,), count, 8, 30), relations


def rows_text(a, b, relations):
    return [f"{linear(r)} {sign} {written(v)}" for r, sign, v in zip(a, relations, b, strict=True)]


def halves(row, limit, relation):
    """The corners of the coefficients and of the constant, in each g ≤ 0 of a constraint."""
    g = np.vstack([four(row), minus(four(limit))])
    return {"<=": [g], ">=": [minus(g)], "=": [g, minus(g)]}[relation]


def agrees_at_every_level(text, method, sense, model, level, **options):
    """`model` gives the costs and the rows, each with its constant last, at a level."""

    def expected(t):
        cost, rows = model(float(t))
        return least(cost, np.array(rows)[:, :-1], -np.array(rows)[:, -1])

    status, value = expected(level)
    one = solve(text, method, alpha=level, **options)
    assert one.status == status
    if status == "global":
        assert sense * float(one.objective) == near(value)
        assert check(text, dict(one.x), method, alpha=level, **options).status == "global"
    pieces = solve(text, method, **options).pieces["lower"]
    for t in (sp.Rational(1, 2), *(sp.Rational(k, 101) for k in (7, 43, 58, 97))):
        piece = next(p for p in pieces if t < p.stop or (t == p.stop and not p.open_stop))
        status, value = expected(t)
        assert piece.status == status
        assert status != "global" or sense * float(piece.objective.subs(fp.alpha, t)) == near(value)


def bound(g, measure, t):
    a, b, c, d = g.T
    if measure == "credibility":
        return (2 - 2 * t) * c + (2 * t - 1) * d if t > 0.5 else (1 - 2 * t) * a + 2 * t * b
    return (1 - t) * a + t * b if measure == "possibility" else (1 - t) * c + t * d


@pytest.mark.parametrize("seed", range(6))
def test_random_chance_programs(seed):
    rng, sense, c, a, b, relations = random_program(seed)
    measure, own = list(MEASURES)[seed % 3], (rng.choice(list(MEASURES)), rng.integers(1, 11) / 10)
    first, *others = rows_text(a, b, relations)
    first = f"{MEASURES[own[0]]}({first}) >= {own[1]}"

    def model(t):
        given = zip(a, b, relations, [own] + [(measure, t)] * len(others), strict=True)
        rows = [bound(g, *how) for *row, how in given for g in halves(*row)]
        return bound(four(c) if sense == 1 else minus(four(c)), measure, t), rows

    text = program_text(SENSES[sense], linear(c), [first, *others], len(c))
    level = rng.integers(0, 11) / 10
    agrees_at_every_level(text, "chance", sense, model, level, measure=measure)


@pytest.mark.parametrize("seed", range(4))
def test_random_expected_intervals(seed):
    rng, sense, c, a, b, relations = random_program(seed)

    def model(level):
        rows = []
        for row in zip(a, b, relations, strict=True):
            t = level / 2 if row[2] == "=" else level
            rows += [(1 - t) * g[:, :2].mean(1) + t * g[:, 2:].mean(1) for g in halves(*row)]
        return sense * four(c).mean(1), rows

    text = program_text(SENSES[sense], linear(c), rows_text(a, b, relations), len(c))
    agrees_at_every_level(text, "jimenez", sense, model, rng.integers(0, 11) / 10)


@pytest.mark.parametrize("seed", range(8))
def test_random_fully_fuzzy_programs(seed):
    """The model has a variable for each corner of each slack, as the paper's has."""
    rng, sense, c, a, _, relations = random_program(seed)
    (m, n, count), by = a.shape, ("yager", "graded-mean")[seed // 2 % 2]

    def product(coefficients):
        matrix = np.zeros((count, (n + m) * count), int)
        for (j, k), value in np.ndenumerate(coefficients):
            matrix[k, j * count + (k if value >= 0 else count - 1 - k)] += value
        return matrix

    rows = [product(row) for row in a]
    for i, relation in enumerate(relations):
        block = slice((n + i) * count, (n + i + 1) * count)
        rows[i][:, block] = {"<=": 1, "=": 0, ">=": -1}[relation] * np.eye(count)
    planted = corners(rng, (n + m,), count, 0, 4).ravel()
    b = [np.sort(row @ planted) for row in rows]
    weights = np.array([1, 1, 1, 1]) / 4 if by == "yager" else np.array([1, 2, 2, 1]) / 6
    order = np.kron(np.eye(n + m), -np.diff(np.eye(count), axis=0))
    cost = sense * weights @ product(c)[[0, 1, -2, -1]]
    status, value = least(cost, order, 0 * order[:, 0], A_eq=np.vstack(rows), b_eq=np.hstack(b))
    text = program_text(SENSES[sense], linear(c), rows_text(a, b, relations), n)
    found = solve(text, "cornerwise", rank=by)
    assert found.status == status
    if status == "global":
        assert sense * float(fp.rank(found.fuzzy_objective, by)) == near(value)
        assert check(text, dict(found.fuzzy_x), "cornerwise", rank=by).status == "global"


@pytest.mark.parametrize("seed", range(8))
def test_random_compromises(seed):
    rng, sense, c, *_ = random_program(seed)
    n, level, (low, left, right, high) = len(c), rng.integers(0, 10) / 10, four(c).T
    a = np.vstack([rng.integers(1, 9, (2, n)), -rng.integers(0, 3, n)])
    b = np.array([*rng.integers(20, 40, 2), 0 if seed % 3 or not a[2].any() else -1])
    if seed % 2:
        method, options = "rommelfanger", {"alpha": level}
        aims = sense * np.array([low + level * (left - low), high - level * (high - right)])
        best = [least(f, a, b)[1] for f in aims]
        faces = [(np.vstack([a, f]), [*b, z + 1e-10]) for f, z in zip(aims, best, strict=True)]
        worst = [least(f, *face)[1] for f, face in zip(aims, faces[::-1], strict=True)]
    else:
        method, options = "lai-hwang", {}
        aims = sense * np.array([low - left, left, high - left])
        best, worst = ([s * least(s * f, a, b)[1] for f in aims] for s in (1, -1))
    widths = np.subtract(worst, best)
    rows = np.block([[a, np.zeros((3, 1))], [aims, widths[:, None]], [np.zeros(n), 1]])
    degree = -least([0] * n + [-1], rows, [*b, *np.add(worst, 1e-12), 1])[1]
    crisp = [f"{linear(row, str)} <= {limit}" for row, limit in zip(a, b, strict=True)]
    text = program_text(SENSES[sense], linear(c), crisp, n)
    found = solve(text, method, **options)
    assert found.status == "global"
    assert float(found.satisfaction) == near(1 if widths.max() < 1e-6 else degree)
    assert float(found.objective) == near((left + right) / 2 @ floats(found.x))
    assert check(text, dict(found.x), method, **options).status == "global"


def test_the_checked_values():
    found = {name: solve(text, name, **options) for name, (text, options) in EXAMPLES.items()}
    numbers = (*found["cornerwise"].fuzzy_x.values(), found["cornerwise"].fuzzy_objective)
    assert [number.points for number in numbers] == [(1, 2, 3), (4, 5, 6), (9, 27, 75)]
    values = [solve(PLAN, "chance", measure=m, alpha=0.8).objective for m in MEASURES]
    assert floats(values) == near([651.404179, 442.910819, 469.778013])
    values = [solve(DIET, "jimenez", alpha=t).objective for t in (0.4, 0.7, 1)]
    assert floats(values) == near([1089.812076, 1155.467674, 1226.852368])
    for name, answer in (("lai-hwang", [4 / 7, 0, 12 / 7]), ("rommelfanger", [0.5, 1.5, 1.5])):
        assert floats([found[name].satisfaction, *found[name].x.values()]) == near(answer)
    for solution in found.values():
        assert prints_and_pickles(solution)
        assert solution.html() and solution.markdown() and solution.csv()
        assert any("program" in step.title and step.lines for step in solution.derivation)


@pytest.mark.parametrize("method", EXAMPLES)
def test_another_penalty_function_reaches_the_same_point(method):
    text, options = EXAMPLES[method]
    function = "log" if method in ("chance", "rommelfanger") else "augmented"
    found = solve(text, method, penalty_function=function, order=1, **options)
    assert found.x == solve(text, method, **options).x


def test_penalty_functions_are_compared_by_the_corners():
    table = fp.compare(KUMAR, method="cornerwise", penalty_function=["power"], steps=1).table()
    assert table.rows[0][2:8] == (1, 2, 3, 4, 5, 6) and column(table, "error")[0] > 0


def test_a_nonlinear_chance_constraint_needs_monotonicity():
    # The upper end of (1,2,4) at the level 1/2 is 3, so the disc has the radius √(12/3).
    text = "maximize x subject to Nec((1,2,4) (x^2 + y^2) <= 12) >= 0.5"
    assert (solve(text).method, solve(text).objective, solve(text).cuts) == ("chance", 2, ())
    with pytest.raises(fp.MethodError, match="isn't proved to be monotone in"):
        solve("maximize x subject to (x - (1,2,4))^2 <= 9, x >= 0", "chance")


def test_a_factor_of_either_sign_takes_its_end_by_that_sign():
    # At the level 1/2 the cut of (1,2,4) is [3/2, 3], and its expected interval is the same.
    for sense, limit, way in (("max", "<= 12", 1), ("min", ">= -12", -1)):
        text = f"{sense} x st (1,2,4) x {limit}"
        found = [solve(text, "chance", measure=m, alpha=0.5).objective for m in MEASURES]
        assert found == [8 * way, 4 * way, 6 * way]
        assert [solve(text, "jimenez", alpha=t).objective for t in (0, 1)] == [8 * way, 4 * way]


def test_fuzzy_limits_alone_give_an_integer_program_its_steps():
    # The limit is 9/2 − 2α, which passes 4 at α = 1/4 and 3 at α = 3/4.
    pieces = solve("max x st x <= (1, 2.5, 4.5), integer x", "chance").pieces["lower"]
    assert [(4 * piece.stop, piece.objective) for piece in pieces] == [(1, 4), (3, 3), (4, 2)]


def test_a_polygon_has_a_formula_for_each_of_its_sides():
    # The upper end runs from 5 to 8 to 9 as the level of the cut falls from 1 to 1/2 to 0.
    found = solve("maximize x st (1,2,4,5,8,9) x <= 1, x >= 0", "chance", measure="necessity")
    values = [sp.simplify(1 / piece.objective) for piece in found.pieces["lower"]]
    assert values == [5 + 6 * fp.alpha, 7 + 2 * fp.alpha]


def test_integer_variables_stay_whole():
    # (2, 1) is the best whole point at every corner of the costs; the relaxation has y = 7/6.
    text = "max (1,2,4) x + (2,3,4) y st 2 x + 3 y <= 7.5, x <= 2, x, y >= 0, integer x, y"
    for method in ("cornerwise", "chance", "jimenez", "rommelfanger"):
        assert list(solve(text, method).x.values()) == [2, 1]


def test_whole_corners_may_have_a_middle_that_is_not_whole():
    text = "max x st x <= (1,2,3,4), x is a non-negative trapezoidal fuzzy number; integer x"
    found = solve(text, "cornerwise")
    assert found.fuzzy_x["x"].points == (1, 2, 3, 4) and "isn't whole" in found.notes[0]
    assert "the bound ≥ 0" in found.problem.notes[0]


def test_one_level_has_no_range_in_a_comparison():
    rows = fp.compare("max x st Pos(x <= (1,2,3)) >= 0.5, x <= (1,3,4)", alpha=0.5).table().rows
    assert rows == (("chance", sp.S(5) / 2, sp.S(5) / 2, "global"),)


def test_check_tries_the_rank_of_the_whole_side():
    # The product is (1, 4, 16), whose graded mean is 11/2. Each factor's is 13/6.
    verdict = check("max x st x <= (1,2,4)*(1,2,4)", "x=5.5", "ranking")
    assert verdict.status == "violated" and "rank-of whole" in verdict.notes[-1]


def test_check_names_the_methods_that_had_no_time(monkeypatch):
    monkeypatch.setattr("fuzzypen.analysis.second_opinions._SECONDS", 0)
    verdict = check(KUMAR, "x1=(1,2,3), x2=(4,5,6)", "fully-fuzzy")
    assert "accepted_by" not in verdict.details
    assert "may yet be accepted under" in verdict.notes[-1] and "cornerwise" in verdict.notes[-1]


def test_check_names_the_methods_that_accept_a_rejected_claim():
    claim = "x1=(1,2,3), x2=(4,5,6)"
    verdict = check(KUMAR, claim, "fully-fuzzy")
    assert verdict.status != "global" and verdict.details["accepted_by"][0] == "cornerwise"
    assert "accepted under cornerwise" in verdict.notes[-1]
    assert "accepted_by" not in check(KUMAR, claim, "cornerwise").details
    assert "accepted_by" not in check(KUMAR, "x1=9, x2=9").details
    rounded = check(DIET, "x1=28.51, x2=17.32", "chance", alpha=0.4)
    assert "accepted as a rounding under jimenez" in rounded.notes[-1]


@pytest.mark.parametrize(
    ("text", "method", "options", "message"),
    [
        (PLAN, "chance", {"measure": "Pos"}, "write possibility"),
        ("max x st x <= gaussian(3, 1)", "chance", {}, "no bound at the possibility 0"),
        ("max x st Pos(x <= (1,2,3)) >= 0.5", "ranking", {}, "only chance takes"),
        ("max x st (1,2,3)*(1,2,3) x <= 1, x >= 0", "jimenez", {}, "not linear in its fuzzy"),
        (PLAN, "lai-hwang", {}, "takes crisp constraints"),
        (EXAMPLES["rommelfanger"][0], "lai-hwang", {}, "no triangle"),
        ("min (1,2,3) x st x >= 1", "lai-hwang", {}, "unbounded on the feasible set"),
        ("given b > 0\nmax x st (1,2,3) x <= b, x >= 0", "cornerwise", {}, "a value for b"),
        ("given b > 0\nmax x st (b,2b,3b) x <= 1, x >= 0", "chance", {}, "a value for b"),
        ("min (1,2,3) x st -1 <= x <= 1", "lai-hwang", {}, "fixes the sign of its variable"),
        ("max x st (1,2,3) x <= 1, integer x", "chance", {}, "fix the sign of x"),
        (PLAN, "lattice", {"alpha": 1}, "jimenez and rommelfanger"),
        (KUMAR, "cornerwise", {"rank": max}, "linear in the corners"),
    ],
)
def test_what_a_method_cannot_take_is_refused(text, method, options, message):
    with pytest.raises(fp.FuzzypenError, match=message):
        solve(text, method, **options)


if __name__ == "__main__":
    for number in range(int(sys.argv[1])):
        for name, test in list(globals().items()):
            if name.startswith("test_random"):
                test(number)
