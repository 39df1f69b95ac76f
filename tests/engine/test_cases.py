"""Programs with letters: cases by hand, and each case against the numeric solver.

python -m tests.engine.test_cases FIRST LAST tries more random programs.
"""

import pickle
import random
import sys
from pathlib import Path

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen import alpha, mu
from fuzzypen.analysis import sweep
from fuzzypen.engine.cases import simplified, tidy
from fuzzypen.numerics.assumptions import Assumptions, holds
from fuzzypen.runtime.budget import OutOfTime

a, b, c, m, p, q, r, x, y = sp.symbols("a b c m p q r x y")
K, D, W, V, h, u, v = sp.symbols("K D W V h u v")
ORDER = Path(__file__).parents[2] / "examples" / "letters" / "order-quantity.txt"
PROVED = ("global", "infeasible", "unbounded")
VALUES = [-2, -1, 0, 0, 1, 1, 2, 3, sp.S.Half]


def agrees_with_the_numbers(solution, count=6, seed=0):
    """Small whole values fall on the boundaries often. Every case that holds must be right."""
    problem, chance = solution.problem, random.Random(seed)
    drawn = (
        {letter: sp.S(chance.choice(VALUES)) for letter in problem.letters} for _ in range(3000)
    )
    allowed = (values for values in drawn if all(holds(g, values) for g in problem.given))
    for _, values in zip(range(count), allowed, strict=False):
        cases = [case for case in solution.cases if case.when.subs(values)]
        numeric = solution.subs(values)
        assert cases
        for case in (case for case in cases if case.status in PROVED and numeric.status in PROVED):
            assert case.status == numeric.status, values
            if case.x:
                assert abs(sp.N(case.objective.subs(values) - numeric.objective)) < 1e-12, values
    return True


def same(first, second):
    values = {s: sp.Rational(k + 7, 5) for k, s in enumerate(sp.ordered(second.free_symbols))}
    return abs(sp.N((first - second).subs(values), 30)) < 1e-20


def is_equivalent(first, second, given=()):
    return Assumptions(given).rule_out((first & ~second) | (second & ~first))


def test_the_fuzzy_order_quantity():
    solution, rank = fp.solve(ORDER, "ranking"), h + (v - u) / 6
    free, capped = solution.cases
    assert solution.status == "global"
    assert is_equivalent(free.when, rank * W**2 >= 2 * K * D, solution.problem.given)
    assert is_equivalent(capped.when, ~free.when, solution.problem.given)
    assert same(free.x["Q"], sp.sqrt(2 * K * D / rank)) and capped.x["Q"] == W
    assert same(free.objective, sp.sqrt(2 * K * D * rank))
    assert same(capped.multipliers["g1"], K * D / W**2 - rank / 2)
    assert same(capped.series["Q"], W + (K * D / W**2 - rank / 2) / (2 * mu))
    assert same(capped.fuzzy_objective.support[1], K * D / W + (h + v) * W / 2)
    values = {K: 8, D: 1, W: 5, u: 1, v: 1, h: 4}
    assert solution.x["Q"].subs(values) == solution.subs(values).x["Q"] == 2
    assert pickle.loads(pickle.dumps(solution)).cases[1].x["Q"] == W
    with pytest.raises(fp.ProblemError, match="h > u fails"):
        solution.subs(values | {h: 1})


@pytest.mark.parametrize(
    ("text", "point"),
    [
        (
            "given K, D, h, p > 0\nmin K D/Q + h (Q-B)^2/(2Q) + p B^2/(2Q) s.t. Q, B >= 0",
            [sp.sqrt(2 * K * D * h / (p * (h + p))), sp.sqrt(2 * K * D * (h + p) / (h * p))],
        ),
        (
            "given a, b, p, q, m > 0\nmax x^a y^b s.t. p x + q y <= m",
            [a * m / (p * (a + b)), b * m / (q * (a + b))],
        ),
        (
            "given V > 0\nmin 2 pi r^2 + 2 pi r t s.t. pi r^2 t = V, r, t >= 0",
            [sp.cbrt(V / (2 * sp.pi)), 2 * sp.cbrt(V / (2 * sp.pi))],
        ),
    ],
)
def test_textbook_formulas(text, point):
    (case,) = fp.solve(text).cases
    assert (case.when, case.status) == (True, "global")
    assert all(map(same, case.x.values(), point))


@pytest.mark.parametrize(
    ("text", "statuses"),
    [
        ("given a, b\nmin a x^2 + b x", "global global unbounded"),
        ("given a, b\nmin a x^2 + b x s.t. -1 <= x <= 1", "global global global"),
        ("given a, b, c\nmin c x s.t. a x <= b", "global global infeasible unbounded"),
        ("given a\nmin x^2 s.t. x >= max(a, 1)", "global"),
        ("given a\nmin x s.t. x^2 <= a", "global global infeasible"),
        ("given a, b, c\nmin a x^2 + 2 b x y + c y^2", "global unbounded"),
        ("given a, b\nmin abs(x - a) + 2 abs(x - b)", "global global"),
    ],
)
def test_exceptional_values_get_their_cases(text, statuses):
    solution = fp.solve(text)
    assert " ".join(case.status for case in solution.cases) == statuses
    assert Assumptions().rule_out(*(~case.when for case in solution.cases))
    assert agrees_with_the_numbers(solution)


def test_curvature_along_the_edge_of_a_domain_counts():
    # x is 0 throughout, and −y⁴ is least at the end that is further from 0.
    solution = fp.solve("given a > 0\nmin x^(3/2) - y^4 s.t. x <= 0, -1 <= y <= a")
    assert [solution.objective.subs(a, k) for k in (sp.S.Half, 2)] == [-1, -16]


def test_a_nonconvex_program_by_its_faces():
    # For a > 0 the minimum is at y = −1 or y = b, with x = 0; the feasible set is empty if b < −1.
    solution = fp.solve("given a, b\nmin a x^2 - y^2 s.t. x >= 0, -1 <= y <= b")
    found = {(*case.x.values(), case.status): case.when for case in solution.cases}
    assert is_equivalent(found[0, b, "global"] | found[0, -1, "global"], (a >= 0) & (b >= -1))
    assert is_equivalent(found[("unbounded",)], (a < 0) & (b >= -1))
    assert is_equivalent(found[("infeasible",)], b < -1) and agrees_with_the_numbers(solution)


def test_what_is_not_settled_is_unknown_and_has_its_kkt_system():
    solution = fp.solve("given a > 0\nmin x^2 + exp(a x)")
    assert solution.status == "unknown" and not solution.x
    assert solution.derivation[-1].lines[0].left == a * sp.exp(a * x) + 2 * x


@pytest.mark.parametrize(
    ("name", "form", "path"),
    [
        ("power", "path", a * mu / (mu + 1)),
        ("log", "path", (a + sp.sqrt(a**2 + 2 / mu)) / 2),
        ("inverse", "series", a + 1 / sp.sqrt(2 * a * mu)),
        ("exponential", "series", a - sp.log(2 * a) / mu),
        ("augmented", "path", (a * mu + sp.Symbol("lambda1") / 2) / (mu + 1)),
    ],
)
def test_the_path_under_each_penalty_function(name, form, path):
    solution = fp.solve("given a > 0\nmin x^2 s.t. x >= a", penalty_function=name)
    assert same(getattr(solution, form)[x], path)


def test_a_function_that_may_miss_the_optimum_gets_no_path():
    solution = fp.solve("given a > 0\nmin x^2 s.t. x >= a", penalty_function="max(0,g)^2")
    assert not solution.path and "isn't shown to reach" in solution.notes[-1]


FUZZY = "given a > 1, b > 0\nmax (a-1, a, a+2) x + y s.t. x + y <= (b, 2b, 3b), x, y >= 0"


def test_the_methods():
    assert fp.solve(FUZZY, "lattice").fuzzy_x[x].location == 2 * b
    wide, narrow = fp.solve(FUZZY, "components").cases
    assert (wide.when, wide.fuzzy_x[x].points) == (a >= 2, (b, 2 * b, 3 * b))
    assert narrow.fuzzy_x[y].points == (0, 0, b)
    assert fp.solve(FUZZY, "hukuhara").x[x] == b  # The lowest end of the resource binds.
    extension = fp.solve(FUZZY, "extension")
    assert same(extension.pieces["upper"][0].objective, (a + 2 - 2 * alpha) * (3 - alpha) * b)
    assert [extension.cuts[0].lower.subs({a: k, b: 1}) for k in (sp.S(3) / 2, 4)] == [1, 3]


def test_components_merge_and_a_sweep_keeps_their_fuzzy_objective():
    text = "given a > 1\nmin x^2 s.t. x >= (a-1, a, a+2), x <= 4"
    inside, empty = fp.solve(text, "components").cases
    assert (inside.when, empty.when, empty.status) == (a <= 2, a > 2, "infeasible")
    first = fp.sweep(text, {"a": range(2, 12)}, "components").points[0]
    assert first.fuzzy_objective.points == (1, 4, 16)


def test_components_without_a_modal_program_have_no_objective():
    (case,) = fp.solve("given a > 0\nmin x^2 s.t. x >= [a, 3a]", "components").cases
    assert (case.x[x], case.objective) == (2 * a, None)


def test_there_is_a_case_when_time_runs_out(monkeypatch):
    def late(*_):
        raise OutOfTime

    monkeypatch.setattr("fuzzypen.methods.registry._in_letters", late)
    assert [(case.when, case.status) for case in fp.solve(FUZZY).cases] == [(True, "unknown")]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (FUZZY, {"method": "fully-fuzzy"}),
        (FUZZY, {"algorithm": "newton"}),
        ("given a\nmin (1,2,3) x + (x-a)^2", {"method": "extension"}),
    ],
)
def test_what_needs_numbers_says_so(text, options):
    with pytest.raises(fp.MethodError, match="--set"):
        fp.solve(text, **options)


def test_results_are_in_the_callers_symbols():
    own = sp.Symbol("a", positive=True)
    solution = fp.solve(fp.Problem.minimize(x**2, [x >= own], given=[own]))
    assert solution.x[x] == own and fp.minimizer(x**2 + mu * (x - a) ** 2, given=[a])[
        x
    ] == a * mu / (mu + 1)


def test_a_sweep_uses_the_formulas(monkeypatch):
    solved, run = [], sweep.run
    monkeypatch.setattr(sweep, "run", lambda *given: solved.append(given) or run(*given))
    found = fp.sweep("given a\nmin x^2 s.t. x >= a", {"a": range(-20, 20)})
    assert [point.objective for point in found.points] == [max(k, 0) ** 2 for k in range(-20, 20)]
    assert len(solved) == 1


def test_conditions_and_formulas_are_simplified():
    known = Assumptions([a > 0, b > 0])
    assert simplified((sp.sqrt(a / b) <= 3) & sp.Ne(a + b, 0), known) == (a <= 9 * b)
    assert simplified(((c > 0) & (c < a)) | sp.Eq(c, a), known) == (c > 0) & (a >= c)
    assert tidy(sp.sqrt(c**2) * sp.Max(a, a + b), known) == (a + b) * sp.Abs(c)
    assert tidy((a - sp.sqrt(a * b)) / (a - b), known).subs(b, a) == sp.S.Half
    assert tidy(((1 - a) ** b) ** (1 / b), known.where(a < 1)) == 1 - a


def check_a_random_program(seed):
    chance = random.Random(seed)

    def number():
        return chance.choice([a, b, c, a + 1, -b, *range(-2, 3), *range(-2, 3), *range(-2, 3)])

    f = sp.Add(*(number() * term for term in [x, y, x**2, y**2, x * y][: chance.choice([2, 4, 5])]))
    rows = [number() * x + (number() or 1) * y <= number() for _ in range(chance.randint(1, 2))]
    problem = fp.Problem.minimize(f + x / 7, [*rows, x >= 0, y >= -1], given=[a, b, c])
    solution = fp.solve(problem)
    assert agrees_with_the_numbers(solution, 12, seed)
    return solution


@pytest.mark.parametrize("seed", range(2))
def test_a_random_program(seed):
    assert check_a_random_program(seed).status in PROVED


if __name__ == "__main__":
    for number in range(*map(int, sys.argv[1:])):
        print(number, [case.status for case in check_a_random_program(number).cases], flush=True)


@pytest.mark.parametrize(("bound", "when"), [("abs(a)", "a >= 0"), ("max(a, 2)", "a >= 2")])
def test_a_condition_names_the_piece_of_abs_or_max(bound, when):
    cases = fp.solve(f"given a minimize x subject to x >= {bound}, x <= a").cases
    assert [str(case.when) for case in cases if case.status == "global"] == [when]
