"""Integer programs under every method, against enumeration and SciPy's milp.

`python -m tests.methods.test_integers 2000` tries more seeds.
"""

import itertools
import json
import pickle
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import milp

import fuzzypen as fp
from fuzzypen.engine.integer.guesses import Guesser
from fuzzypen.errors import MethodError, OptionError
from fuzzypen.methods import registry
from fuzzypen.methods.method import Method

TEXTBOOK = "max 5 x + 8 y s.t. x + y <= 6, 5 x + 9 y <= 45, x, y >= 0 and integer"
FUZZY = "max (4,5,6) x + (7,8,9) y s.t. x + y <= (5,6,7), 5 x + 9 y <= 45, x, y >= 0 and integer"
HERRERA = """max 2 x1 + 5 x2
s.t. 2 x1 - x2 <= 9 tolerance 3, 2 x1 + 8 x2 <= 31 tolerance 4, x1, x2 >= 0 and integer"""


def drawn(seed, most=7, tolerances=False):
    """A random program, and its optimum at a level by milp, which is None if it is infeasible."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, most + 1), rng.integers(1, most // 2 + 2)
    a, c = rng.integers(-5, 10, (m, n)), rng.integers(-9, 10, n) | 1
    a[:, 0] |= 1
    b, equal = rng.integers(-4, 12 * n, m), (rng.random(m) < 0.2) & (not tolerances)
    whole = rng.random(n) < rng.choice([0.6, 1])
    whole[0], slack = True, rng.integers(1, 9, m) * tolerances
    x = sp.symbols(f"x:{n}")
    rows = [(sp.Eq if e else sp.Le)(r @ x, v) for r, v, e in zip(a, b, equal, strict=True)]
    rows = [*zip(rows, map(int, slack), strict=True)] if tolerances else rows
    # Some variables are bounded only by a row, so that no bound comes free.
    rows += [v >= -2 for v in x] + [sum(x) <= 15]
    problem = fp.Problem.minimize(c @ x / 3, rows, integers=[*itertools.compress(x, whole)])

    def optimum(level=1):
        sides = (a, np.where(equal, b, -np.inf), b + float(1 - level) * slack)
        sides, exact = [sides, (np.ones(n), -np.inf, 15)], {"mip_rel_gap": 0, "presolve": False}
        found = milp(c, integrality=whole, bounds=(-2, np.inf), constraints=sides, options=exact)
        return pytest.approx(found.fun / 3, abs=1e-4) if found.success else None

    return problem, optimum


def agrees_with_milp(seed, most=7):
    problem, optimum = drawn(seed, most)
    found, expected = fp.solve(problem), optimum()
    assert found.status == ("infeasible" if expected is None else "global")
    if expected is not None:
        assert float(found.objective) == expected
        assert all(found.x[x].is_Integer for x in problem.integers)
        for c in problem.constraints:
            excess = c.excess.xreplace(dict(found.x))
            assert excess == 0 if c.relation == "=" else excess <= 0


def pieces_agree_with_milp(seed):
    problem, optimum = drawn(seed, 3, tolerances=True)
    pieces = fp.solve(problem, "verdegay").pieces["lower"]
    assert pieces[0].start == 0 and pieces[-1].stop == 1
    for piece in pieces:
        for share in (sp.Rational(1, 20), sp.Rational(1, 2), 1):
            level = piece.start + share * (piece.stop - piece.start)
            assert piece.status in ("global", "infeasible") and not piece.open_stop
            value = None if piece.objective is None else piece.objective.subs(fp.alpha, level)
            assert (value if value is None else float(value)) == optimum(level)
            at = {x: formula.subs(fp.alpha, level) for x, formula in piece.x.items()}
            assert not at or problem.objective.expr.xreplace(at) == value
            assert not at or all(at[x].is_Integer for x in problem.integers)


@pytest.mark.parametrize("seed", range(14))
def test_random_programs_with_no_first_guess(seed, monkeypatch):
    monkeypatch.setattr(Guesser, "by_highs", lambda *_: None)
    agrees_with_milp(seed, 10)


@pytest.mark.parametrize("seed", range(8))
def test_wrong_guesses_change_no_verdict(seed, monkeypatch):
    rng, honest = np.random.default_rng(seed), Guesser.vertex

    def lying(self, *arguments):
        if (vertex := honest(self, *arguments)) is None or rng.random() < 0.1:
            return None
        x = None if rng.random() < 0.2 else rng.normal(0, 3, self.matrix.shape[1])
        return vertex._replace(x=x, y=vertex.y + rng.normal(0, 0.1, len(vertex.y)))

    monkeypatch.setattr(Guesser, "vertex", lying)
    agrees_with_milp(seed, 4)


@pytest.mark.parametrize("seed", range(2))
def test_a_knapsack_beyond_floating_point_against_enumeration(seed):
    rng, x = np.random.default_rng(seed), sp.symbols("x:9")
    w, v = ([10**20 + int(k) for k in rng.integers(0, 50, 9)] for _ in range(2))
    room = sum(w[:4])
    rows = [np.dot(w, x) <= room, *(y >= 0 for y in x), *(y <= 1 for y in x)]
    picks = (p for p in itertools.product((0, 1), repeat=9) if np.dot(w, p) <= room)
    found = fp.solve(fp.Problem.maximize(np.dot(v, x), rows, integers=x))
    assert (found.status, found.objective) == ("global", max(np.dot(v, p) for p in picks))


def test_a_textbook_program_has_a_proof_and_no_path():
    found = fp.solve(TEXTBOOK, penalty_function="log", active="all")
    assert (found.status, found.objective, [*found.x.values()]) == ("global", 40, [0, 5])
    assert (found.proof.kind, found.proof.relaxed) == ("branch-and-bound", Fraction(165, 4))
    assert not (found.multipliers or found.path or found.table().rows or found.proof.gap)
    assert "no penalty path" in found.notes[0] and "penalty-function and active" in found.notes[1]
    assert pickle.loads(pickle.dumps(found)).derivation == found.derivation
    assert fp.Problem.parse(json.loads(found.json())["problem"]) == found.problem
    legend = found.plot("path").axes[0].get_legend_handles_labels()
    dots = legend[0][legend[1].index("feasible")].get_xydata()
    assert len(dots) == sum(x + y <= 6 and 5 * x + 9 * y <= 45 for x in range(7) for y in range(7))


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("max x s.t. x + y <= 1, x + y >= 2, x integer", "infeasible"),
        ("max x s.t. 2 x - 2 y = 1, x, y integer", "infeasible"),
        ("max x s.t. 1 <= 3 x - 3 y <= 2, x, y integer", "infeasible"),
        ("max x s.t. x = 2 y, x = 2 z + 1, x, y, z integer", "infeasible"),
        ("max x s.t. 6 y - 8 x = 1, x + y + 6 z = -4, x, z integer", "infeasible"),
        ("max x s.t. 0.2 <= x - y + z <= 0.4, 0 <= z <= 0.1, x, y integer", "infeasible"),
        ("max x s.t. 3 x - 5 y = 1, x, y integer", "unbounded"),
        ("min -x + |y| s.t. 2 x - 3 y = 1, x, y integer", "unbounded"),
        ("min x - y s.t. 2 x - 2 y >= 1, x, y integer", "global"),
    ],
)
def test_verdicts_where_no_bounds_confine_the_search(text, status):
    found = fp.solve(text)
    assert found.status == status
    if status == "unbounded":
        start, stride = found.details["ray"].values()
        verdict = fp.check(text, {x: start[x] + 7 * stride[x] for x in start})
        assert verdict.status == "not-optimal"


def test_convex_corners_are_lifted():
    found = fp.solve("min |3 x - 7| + max(y, 2 - y) s.t. x + y >= 0, x integer")
    assert (found.status, found.objective, [*found.x.values()]) == ("global", 2, [2, 1])


def test_past_the_limit_the_point_and_its_gap_are_kept():
    """Cornuéjols and Dawande's market split, whose relaxation says nothing."""
    a, x = np.random.default_rng(0).integers(0, 100, (5, 40)), sp.symbols("x:40")
    misses = sum(abs(row @ x - int(row.sum() // 2)) for row in a)
    rows = [*(y >= 0 for y in x), *(y <= 1 for y in x)]
    found = fp.solve(fp.Problem.minimize(misses, rows, integers=x), time_limit=0.8)
    assert found.status == "unknown" and "time limit" in " ".join((found.reason, *found.notes))
    if found.x:  # On a busy machine there may be none.
        assert found.proof.gap >= found.objective - found.proof.bound > 0


@pytest.mark.parametrize(
    ("text", "at", "status"),
    [
        (TEXTBOOK, "x=0,y=5", "global"),
        (TEXTBOOK, "x=3,y=3", "not-optimal"),
        (TEXTBOOK, "x=9/4,y=15/4", "violated"),
        (TEXTBOOK, "x=sqrt(2),y=0", "violated"),
        (TEXTBOOK, "x=2,y=4", "violated"),
        ("max x s.t. 2 x <= 3, 0 <= y <= 2, x integer", "x=1,y=sqrt(2)", "global"),
        ("max x\ngoal 1 tolerance 1\ns.t. x <= 2 tolerance 1, x integer", "x=3/2", "violated"),
    ],
)
def test_claims(text, at, status):
    assert fp.check(text, at).status == status


def test_verdegay_gives_herrera_and_verdegay_s_steps():
    found = fp.solve(HERRERA, "verdegay")
    assert found.status == "global" and [cut.lower for cut in found.cuts] == [25, 25, 23, 23, 21]
    steps = [(p.stop * 4, p.objective, p.open_start) for p in found.pieces["lower"]]
    assert steps == [(1, 25, False), (3, 23, True), (4, 21, True)]


@pytest.mark.parametrize("seed", range(1, 5))
def test_random_pieces(seed):
    pieces_agree_with_milp(seed)


def test_pieces_that_are_unbounded_and_then_infeasible():
    found = fp.solve("max y s.t. x >= 1, 2 x <= 1 tolerance 4, x, y integer", "verdegay")
    assert [(p.stop * 4, p.status) for p in found.pieces["lower"]] == [
        (3, "unbounded"),
        (4, "infeasible"),
    ]


@pytest.mark.parametrize(("method", "worst"), [("zimmermann", 21), ("tanaka", 0)])
def test_the_highest_degree_against_enumeration(method, worst):
    def degree(x, y):
        goal = Fraction(2 * x + 5 * y - worst, 25 - worst)
        return min(1, goal, Fraction(12 - 2 * x + y, 3), Fraction(35 - 2 * x - 8 * y, 4))

    found = fp.solve(HERRERA, method)
    assert found.satisfaction == max(degree(x, y) for x in range(9) for y in range(9))
    assert (found.status, degree(*map(int, found.x.values()))) == ("global", found.satisfaction)


def test_the_methods_that_take_integers_against_enumeration():
    def best(c, d, b):
        points = itertools.product(range(8), repeat=2)
        return max(c * x + d * y for x, y in points if x + y <= b and 5 * x + 9 * y <= 45)

    compared = fp.compare(FUZZY)
    found = compared.solutions
    assert found["lattice"].objective == found["ranking"].objective == best(5, 8, 6)
    assert found["hukuhara"].objective == best(5, 8, 5)
    parts = [part["objective"] for part in found["components"].details["components"]]
    assert parts == [best(4, 7, 5), best(5, 8, 6), best(6, 9, 7)]
    for solution in found.values():
        assert solution.status == "global" and not solution.table().rows
        assert any("ranch and bound" in step.title for step in solution.derivation)
    assert all("continuous" in compared.skipped[name] for name in ("extension", "fully-fuzzy"))


def test_the_level_and_compromise_methods_against_enumeration():
    points = [p for p in itertools.product(range(8), repeat=2) if 5 * p[0] + 9 * p[1] <= 45]
    # At α = 0.8 the possible costs are 5.2 and 8.2, and the expected limit is 5.7.
    for method, costs, limit in (("chance", (5.2, 8.2), 6.2), ("jimenez", (5, 8), 5.7)):
        found = fp.solve(FUZZY, method, alpha=0.8)
        best = max(np.dot(costs, p) for p in points if sum(p) <= limit)
        assert (found.status, float(found.objective)) == ("global", pytest.approx(best))
    text = "max (0,2,3) x + (1,3,5) y s.t. x + 3 y <= 6, x + y <= 4, x, y >= 0 and integer"
    points = np.array([p for p in points if p[0] + 3 * p[1] <= 6 and sum(p) <= 4])
    values = points @ np.array([[-2, 2, 1], [-2, 3, 2]])
    degrees = (values - values.min(axis=0)) / np.ptp(values, axis=0)
    found = fp.solve(text, "lai-hwang")
    assert float(found.satisfaction) == pytest.approx(degrees.min(axis=1).max())


def test_a_program_large_enough_for_a_first_guess_prints_nothing(capfd):
    problem, optimum = drawn(7, 34)
    found = fp.solve(problem)
    assert len(problem.variables) > 30 and capfd.readouterr().out == ""
    assert (found.status, float(found.objective)) == ("global", optimum())


def test_a_new_method_refuses_integers_until_it_says_otherwise(monkeypatch):
    class Careless(Method):
        name, solve, check = "careless", None, None

    monkeypatch.setitem(registry._METHODS, "careless", Careless)
    with pytest.raises(MethodError, match="x is an integer"):
        fp.solve(TEXTBOOK, "careless")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fp.solve("min x^2 s.t. x integer"), "not linear"),
        (lambda: fp.solve("max |x| s.t. -1 <= x <= 2, x integer"), "convex"),
        (lambda: fp.solve("max x s.t. sqrt(2) x <= 3, x integer"), "rational"),
        (lambda: fp.solve("max x s.t. x < 3, x integer"), "strict"),
        (lambda: fp.solve("given a\nmax x s.t. x <= a, x integer"), "integer variables needs"),
        (lambda: fp.solve(TEXTBOOK, algorithm="newton"), "whole"),
        (lambda: fp.solve("max x s.t. L(1,1) x <= L(3,1), x >= 0 and integer"), "continuous"),
        (lambda: fp.solve("max x s.t. x <= cuts(alpha^2, 2), x in Z", "hukuhara"), "curved"),
        (lambda: fp.penalize(TEXTBOOK), "penalty path"),
        (lambda: fp.compare(TEXTBOOK, penalty_function="power,log"), "penalty path"),
    ],
)
def test_what_cannot_keep_variables_whole_refuses(call, words):
    with pytest.raises((MethodError, OptionError), match=words):
        call()


if __name__ == "__main__":
    for seed in range(int(sys.argv[1])):
        agrees_with_milp(seed, 4 + seed % 30)
        if seed % 5 == 0:
            pieces_agree_with_milp(seed)
