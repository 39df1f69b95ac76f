"""The methods for large programs: their verdicts, paths and rows, from good and bad guesses."""

import json
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from flint import fmpq

import fuzzypen as fp
from fuzzypen.api import answer
from fuzzypen.engine.qp import (
    convex,
    dual_active_set,
    interior_point,
    penalty_path,
    quadratic_program,
)
from fuzzypen.engine.qp.quadratic_program import QuadraticProgram
from fuzzypen.runtime.budget import Budget, OutOfTime
from tests.engine.qp.programs import assert_agrees_with_scipy, random_case

CONVEX = ("linear", "convex")


@pytest.fixture
def all_large(monkeypatch):
    """Small programs are the more degenerate, so they are sent to the sparse methods too."""
    monkeypatch.setattr(quadratic_program, "_SMALL", 0)


def exact(case):
    def rational(array):
        return np.vectorize(lambda v: fmpq(int(v)), otypes=[object])(array).tolist()

    q = rational(case.q) if case.q.any() else ()
    return QuadraticProgram(q, *map(rational, (case.c, case.a, case.b)), case.equal.tolist())


def chain(size, square=False):
    """Σ j·xⱼ, or Σ j·xⱼ², over xⱼ ≥ 1 written as rows: x(μ) is 1 − j/2μ, or μ/(μ + j)."""
    cost = " + ".join(f"{j} x{j}{'^2' * square}" for j in range(1, size + 1))
    return f"minimize {cost} subject to " + "; ".join(f"x{j} >= 1" for j in range(1, size + 1))


@pytest.mark.parametrize("kind", CONVEX)
def test_verdicts_paths_and_rows_agree_with_scipy(kind, all_large):
    endings = set()
    for seed in range(40):
        case = random_case(seed, kind, badly_scaled=seed % 4 == 0)
        solution = assert_agrees_with_scipy(case, kind)
        endings.add(solution.status)
        if solution.status == "global":
            for level, *x in solution.table(mu_start="1/50", steps=3, columns="mu,x").rows:
                at = dict(zip(solution.problem.variables, x, strict=True))
                assert not any(case.penalised_gradient(at, level))
    assert endings == {"global", "infeasible", "unbounded"}


@pytest.mark.parametrize("kind", CONVEX)
def test_any_guess_of_the_violated_rows_is_mended(kind):
    for seed in range(120):
        case, rng = random_case(seed, kind), random.Random(seed)
        guessed = [i for i in range(len(case.b)) if rng.random() < 0.5]
        anchor = [fmpq(rng.randint(-3, 3)) for _ in case.c]
        x = dual_active_set.minimiser(exact(case), fmpq(6), guessed, anchor, Budget(20))
        assert (x is None) == case.has_flat_falling_ray()
        if x is not None:
            at = {name: sp.Rational(str(v)) for name, v in zip(case.xs, x, strict=True)}
            assert not any(case.penalised_gradient(at, 3))


def test_the_interior_point_guess_finds_the_rows_with_a_multiplier():
    """The nearest point to (2, 2) with x + y ≤ 2 is (1, 1), where x ≤ 5 is slack."""
    q, c, a, b = [[1, 0], [0, 1]], [-2, -2], [[1, 1], [1, 0]], [2, 5]
    case = replace(random_case(0, "linear"), equal=np.zeros(2, bool))
    case = replace(case, q=np.array(q), c=np.array(c), a=np.array(a), b=np.array(b))
    guess = interior_point.guess(exact(case), None, [fmpq(0)] * 2, Budget())
    assert guess.rows == [0] and np.allclose([*map(float, guess.x)], 1, atol=1e-2)


def test_a_quadratic_program_is_solved_with_no_guess_at_all(all_large, monkeypatch):
    monkeypatch.setattr(interior_point, "guess", lambda *_: None)
    for seed in range(20):
        assert_agrees_with_scipy(random_case(seed, "convex"), "convex")


@pytest.mark.parametrize("kind", CONVEX)
def test_the_sparse_and_the_dense_methods_agree_on_whether_the_optimum_is_unique(kind, monkeypatch):
    def are_tied():
        solutions = (fp.solve(random_case(seed, kind).problem) for seed in range(60))
        return [any("isn't unique" in note for note in s.notes) for s in solutions]

    dense = are_tied()
    monkeypatch.setattr(quadratic_program, "_SMALL", 0)
    assert are_tied() == dense and any(dense)


@pytest.mark.parametrize("square", [False, True])
def test_a_large_path_waits_until_it_is_read_and_survives_pickling(square, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(penalty_path, "follow", None)
        solution = fp.solve(chain(40, square))
        assert solution.status == "global" and solution.objective == 820
    path = pickle.loads(pickle.dumps(solution)).path["x7"]
    assert sp.cancel(path - (fp.mu / (fp.mu + 7) if square else 1 - 7 / (2 * fp.mu))) == 0


def test_a_quadratic_program_too_large_for_formulas_still_has_its_table():
    solution = fp.solve(chain(300, square=True))
    assert solution.objective == 300 * 301 // 2 and not solution.path
    assert solution.table(mu_values=[3], columns="x7").rows == ((sp.Rational(3, 10),),)
    assert "too long to try" in solution.notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        "minimize (1,2,4) x^2 + (2,3,4) y^2 subject to (1,2,3) x + y >= (3,4,6); x, y >= 0",
        "maximize (1,2,4) x + y subject to x + y <= (3,4,6); x <= (3,4,9); x, y >= 0",
        "minimize x + y subject to x + y >= 1; x, y >= 0",
        "minimize x + y subject to x^2 + y^2 <= 2",
    ],
)
def test_the_answer_alone_is_the_same_answer(text):
    whole, alone = fp.solve(text), answer(text)
    for name in ("status", "x", "objective", "fuzzy_x", "fuzzy_objective"):
        assert str(getattr(alone, name)) == str(getattr(whole, name))
    assert whole.path and not alone.path


def test_the_answer_alone_follows_no_path(monkeypatch):
    monkeypatch.setattr(penalty_path, "follow", None)
    assert answer("minimize x^2 + y^2 subject to x + y >= (1,2,3)").objective == 2


def test_a_minimiser_far_from_the_centre_is_still_guessed():
    """Each xⱼ₊₁ ≥ 3xⱼ from x₁ ≥ 1, against x₁₆ ≤ 10⁶: the least violation breaks every row."""
    rows = ["x1 >= 1", *(f"x{j + 1} >= 3 x{j}" for j in range(1, 16)), "x16 <= 1000000"]
    solution = fp.solve("minimize 0 x1 subject to " + "; ".join(rows))
    qp = quadratic_program.as_quadratic(solution._outcome.program)
    assert solution.status == "infeasible"
    assert interior_point.guess(qp, fmpq(1), [fmpq(0)] * 16, Budget()).rows == [*range(17)]


def test_a_large_infeasible_program_has_its_verdict_before_its_path(monkeypatch):
    """x1 ≥ 1 and x1 ≤ 0 are broken least at ½, and the cost moves it by 1/4μ."""
    with monkeypatch.context() as patch:
        patch.setattr(penalty_path, "follow_infeasible", None)
        solution = fp.solve(chain(40) + "; x1 <= 0")
    assert solution.status == "infeasible"
    assert solution.path["x1"] == sp.S.Half - 1 / (4 * fp.mu)


def test_thousands_of_formulas_are_written_only_if_the_table_is_asked_for():
    text = "minimize sum(j x[j] for j in 1..2001) subject to x[j] >= 1 for j in 1..2001"
    plain, asked = (json.loads(fp.solve(text, steps=n).json()) for n in (None, 1))
    assert plain["objective"]["value"] == 2001 * 1001 and "--steps" in plain["notes"][-1]
    assert (plain["path"], plain["table"], plain["cut_short"]) == ({}, [], [])
    assert asked["table"][0]["x"]["x[7]"] == -2.5 and len(asked["path"]) == 2001


def test_a_long_second_optimum_is_given_by_where_it_differs():
    solution = fp.solve(chain(12) + "; 0 <= z <= 3")
    other = 3 - solution.x["z"]
    assert any(note.endswith(f"differs from it in z = {other}.") for note in solution.notes)


def test_a_row_of_long_fractions_is_rounded_from_its_exact_values():
    """With Σ cⱼ·xⱼ over xⱼ ≥ 1, the minimiser is 1 − cⱼ/2μ, and g is cⱼ/2μ."""
    xs, costs = sp.symbols("x1:41"), [1 + sp.Rational(j, 7**400) for j in range(40)]
    cost = sum(c * x for c, x in zip(costs, xs, strict=True))
    solution = fp.solve(fp.Problem.minimize(cost, [x >= 1 for x in xs]))
    (row,) = solution.table(mu_values=[2], columns="x,g").rows
    assert (row[0], row[40]) == (sp.Rational(3, 4), sp.Rational(1, 4))
    assert row[1].is_Float and abs(row[1] - 0.75) + abs(row[41] - 0.25) < 1e-15


@pytest.mark.parametrize("size", [2, 40])
def test_an_infeasible_program_says_why_it_has_no_path(size):
    """No row holds y back, so P falls with it at every μ."""
    text = chain(size).replace("minimize", "minimize y +") + "; x1 + x2 <= 1"
    result = json.loads(fp.solve(text).json())
    assert result["status"] == "infeasible" and not result["table"]
    assert any("unbounded below at every μ" in note for note in result["notes"])
    mirrored = json.loads(fp.solve(text.replace("minimize", "maximize")).json())
    assert any("unbounded above at every μ" in note for note in mirrored["notes"])


@pytest.mark.parametrize("size", [2, 40])
def test_an_infeasible_program_says_that_its_path_came_too_late(size, monkeypatch):
    def late(*_):
        raise OutOfTime

    monkeypatch.setattr(penalty_path, "follow_infeasible", late)
    result = json.loads(fp.solve(chain(size) + "; x1 + x2 <= 1").json())
    assert result["status"] == "infeasible" and "before x(μ)" in result["cut_short"][0]


def test_a_large_quadratic_program_with_no_optimum_needs_no_dense_solve(monkeypatch):
    monkeypatch.delattr(convex, "_point_on")
    text = chain(40, square=True)
    assert answer(text + "; x1 + x2 <= 1").status == "infeasible"
    assert answer(text.replace("minimize", "minimize y +")).status == "unbounded"
