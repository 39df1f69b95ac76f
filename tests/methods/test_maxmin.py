import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog

import fuzzypen as fp
from tests.methods.common import (
    check,
    column,
    floats,
    iterates,
    linear,
    prints_and_pickles,
    program_text,
    solve,
)

R = sp.Rational
LAMBDA = sp.Symbol("lambda")
ROUNDED = {"goal_bounds": "3.06,6.8"}


def test_example_5_1():
    solution = solve("effati-5-1")
    assert (solution.method, solution.status) == ("maxmin", "global")
    assert (solution.details["z_l"], solution.details["z_u"]) == (R(52, 17), R(34, 5))
    assert solution.details["polynomial"] == 159 * LAMBDA**3 + 607 * LAMBDA**2 + 400 * LAMBDA - 265
    assert float(solution.satisfaction) == pytest.approx(0.3976083653796592, abs=1e-15)
    assert floats(solution.x) == pytest.approx([1.14723673, 0.75062438], abs=1e-8)
    assert set(solution.details["memberships"].values()) == {solution.satisfaction}
    assert float(solve("effati-5-1", **ROUNDED).satisfaction) == pytest.approx(0.3975134918, 1e-9)
    assert prints_and_pickles(solution)


def test_example_6_2():
    solution = solve("effati-6-2")
    assert (solution.details["z_l"], solution.details["z_u"]) == (1, R(7, 2))
    assert solution.satisfaction == sp.sqrt(35) / 5 - 1
    assert list(solution.x.values()) == [(sp.sqrt(35) - 3) / 2, 0]


def test_directions_gives_the_printed_iterates_of_5_1():
    start = "x1=0.71355258,x2=0.95198976,lambda=0.25"
    solution = solve("effati-5-1", algorithm="directions", start=start, **ROUNDED)
    printed = [
        (1.19860214, 0.71821759, 0.37039364),
        (1.13933356, 0.75573426, 0.39606129),
        (1.14780263, 0.75037316, 0.39725715),
        (1.14723602, 0.75074045, 0.39749963),
        (1.14731541, 0.75068995, 0.39751106),
        (1.14731003, 0.75069345, 0.39751336),
        (1.14731079, 0.75069296, 0.39751347),
    ]
    assert iterates(solution.table())[1:] == pytest.approx(np.array(printed), abs=2e-6)
    assert solution.status == "global"
    assert prints_and_pickles(solution)


def test_directions_gives_the_printed_iterates_of_6_2():
    start = {"x1": 1.41376683, "x2": 0.002421, "lambda": 0.125}
    table = solve("effati-6-2", algorithm="directions", start=start, steps=8).table()
    printed = [
        (1.41998447, 0.04667676, 0.17191087),
        (1.45693175, 0.00000018, 0.18193177),
        (1.45719935, 0.00103274, 0.18296452),
        (1.45801560, 0, 0.18318790),
        (1.45802153, 0.00002256, 0.18321046),
        (1.45803936, 0, 0.18321584),
        (1.45803949, 0.00000049, 0.18321584),
        (1.45803988, 0, 0.18321594),
    ]
    assert iterates(table)[1:] == pytest.approx(np.array(printed), abs=2e-6)


def test_phase_one_halves_the_degree():
    solution = solve("effati-6-2", algorithm="directions", start="x1=9,x2=9")
    table = solution.details["phase_one"]
    assert column(table, "lambda") == [1, R(1, 2), R(1, 4), R(1, 8)]
    assert column(table, "artificial") == [R(13, 4), R(17, 12), R(13, 40), 0]
    assert any("phase one found another" in note for note in solution.notes)


def test_multipliers_gives_the_printed_iterates():
    solution = solve("effati-5-1", algorithm="multipliers", **ROUNDED)
    printed = [
        (0.98870612, 0.80516031, 0.54697368),
        (1.13080371, 0.77621059, 0.39605607),
        (1.14625379, 0.75082359, 0.39866258),
        (1.14719466, 0.75091608, 0.39747561),
        (1.14724203, 0.75073450, 0.39753954),
        (1.14727415, 0.75071332, 0.39751025),
    ]
    assert iterates(solution.table())[1:] == pytest.approx(np.array(printed), abs=2e-4)
    assert float(column(solution.table(), "goal", "u")[1]) == pytest.approx(0.14255768, abs=1e-5)
    second = solve("effati-6-2", algorithm="multipliers")
    assert iterates(second.table())[1] == pytest.approx([1.47603, -0.39359, 0.50772], abs=1e-5)
    assert "inner" in column(second.table(), "loop")[1:]
    assert second.satisfaction == sp.sqrt(35) / 5 - 1


def test_bisection_gives_the_printed_trials():
    solution = solve("effati-6-2", algorithm="bisection", steps=25)
    trials = floats(column(solution.table(), "lambda", "x"))
    assert trials[:8] == [1, 0.5, 0.25, 0.125, 0.1875, 0.15625, 0.171875, 0.1796875]
    assert trials[-1] == pytest.approx(0.183215915, abs=1e-7)
    assert len(solution.table(steps=3).rows) == 3


def test_a_run_that_is_cut_short_is_judged_as_it_is():
    solution = solve("effati-5-1", algorithm="bisection", steps=3)
    assert solution.status == "not-optimal"
    assert 0.249 < solution.satisfaction < 0.39
    assert floats(solution.better.x) == pytest.approx([1.14723673, 0.75062438], abs=1e-8)


def test_claims():
    assert check("effati-6-2", "x1=(sqrt(35)-3)/2,x2=0").status == "global"
    worse = check("effati-6-2", "x1=1.25,x2=0")
    assert (worse.status, worse.satisfaction) == ("not-optimal", R(1, 10))
    assert check("effati-6-2", "x1=0,x2=0").satisfaction == 0
    assert check("effati-6-2", "x1=3,x2=0").status == "violated"
    assert check("effati-6-2", "x1=1.5,x2=-0.1").status == "violated"
    rounded = check("effati-5-1", "x1=1.14724,x2=0.75062")
    assert rounded.rounds is not None
    assert "degree ≈0.3976084" in rounded.reason


def test_equal_bounds_make_the_goal_crisp():
    solution = solve("maximize x subject to x + y <= 2, L(1,2) x + L(1,1) y <= 9, x, y >= 0")
    assert (solution.status, solution.satisfaction, solution.objective) == ("global", 1, 2)
    assert any("z_l = z_u" in note for note in solution.notes)
    # By hand: x = 2 is forced, and then 2(1 + 2λ) + 6λ ≤ 7.
    solution = solve("maximize x subject to x <= 2, L(1,2) x <= L(7,6), x >= 0")
    assert solution.satisfaction == R(1, 2)


def test_a_bounding_program_without_an_optimum():
    text = "maximize x subject to L(0,1) x <= 4, x >= 0"
    solution = solve(text)
    assert solution.status == "unbounded"
    assert "goal-bounds" in solution.reason
    assert prints_and_pickles(solution)
    # By hand: x = 4 + 8λ and λx = 4.
    assert solve(text, goal_bounds=(4, 12)).satisfaction == R(1, 2)
    solution = solve("maximize x subject to L(1,4) x <= 4, x >= 1")
    assert solution.status == "infeasible"
    assert "hardest" in solution.reason


@pytest.mark.parametrize("algorithm", ["exact", "multipliers", "directions", "bisection"])
def test_a_goal_out_of_reach(algorithm):
    assert solve("effati-6-2", goal_bounds=(3, 4), algorithm=algorithm).status == "infeasible"
    assert solve("effati-6-2", goal_bounds=(2, 4), algorithm=algorithm).satisfaction == 0


def test_a_supremum_that_is_not_attained_is_not_called_an_optimum():
    # The degree of the row is (x − 1)/(2x), which only tends to 1/2.
    solution = solve("maximize x subject to L(-1,2) x <= -1, x >= 0", goal_bounds=(0, 1))
    assert solution.status == "unknown"
    assert solution.details["supremum"] == R(1, 2)


def test_what_does_not_fit_says_why():
    for text, why in [
        ("maximize x subject to (1,2,3) x <= 4, x >= 0", "L\\(a, d\\)"),
        ("maximize x^2 subject to L(1,2) x <= 4, x >= 0", "not linear"),
        ("maximize x subject to L(1,2) x <= 4", "x >= 0"),
        ("maximize x subject to L(1,2) x = 4, x >= 0", "equality"),
    ]:
        with pytest.raises(fp.MethodError, match=why):
            solve(text, "maxmin")
    for options in ({"goal_bounds": (7, 3)}, {"goal_bounds": (1,)}, {"algorithm": "newton"}):
        with pytest.raises(fp.OptionError):
            solve("effati-5-1", **options)


def random_problem(seed, most=5):
    """Small whole numbers, so that ties and degenerate vertices are common."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, most + 1, 2)
    a, d = rng.integers(-1, 4, (m, n)), rng.integers(0, 3, (m, n))
    b, p, c = rng.integers(0, 9, m), rng.integers(0, 3, m), rng.integers(-1, 4, n)
    sign = 1 if seed % 3 else -1
    rows = [
        linear(zip(a[i], d[i], strict=True), lambda v: "L({},{})".format(*v))
        + f" <= L({b[i]},{p[i]})"
        for i in range(m)
    ]
    objective = linear(sign * c, "({})".format)
    return program_text("maximize" if sign > 0 else "minimize", objective, rows, n), a, d, b, p, c


@pytest.mark.parametrize("seed", range(30))
def test_seeded_problems_agree_with_bisection_in_scipy(seed):
    text, a, d, b, p, c = random_problem(seed)
    solution = solve(text)
    tight, loose = (
        linprog(-c, *data, options={"presolve": False}) for data in ((a + d, b), (a, b + p))
    )
    if tight.status or loose.status:
        assert solution.status == "unbounded"
        return
    low, high, gap = 0.0, 1.0, tight.fun - loose.fun

    def rows(degree):
        return np.vstack([-c, a + degree * d]), np.r_[tight.fun - degree * gap, b - degree * p]

    for _ in range(26):
        middle = (low + high) / 2
        feasible = linprog(0 * c, *rows(middle)).status == 0
        low, high = (middle, high) if feasible else (low, middle)
    assert solution.status == "global"
    assert float(solution.satisfaction) == pytest.approx(low, abs=2e-6)
    matrix, right = rows(float(solution.satisfaction))
    assert (matrix @ floats(solution.x) <= right + 1e-9).all()
    assert min(floats(solution.x)) >= 0


@pytest.mark.parametrize("algorithm", ["multipliers", "directions", "bisection"])
def test_the_algorithms_reach_the_degree_of_a_problem_in_no_paper(algorithm):
    # By hand: z_l = 1 and z_u = 3, so x = 1 + 2λ and (1 + 2λ)² = 3 with y = 0.
    text = "maximize x + y subject to L(1,2) x + L(2,2) y <= 3, x, y >= 0"
    solution = solve(text, algorithm=algorithm)
    assert solution.details["converged"]
    assert float(solution.details["iterate"]["lambda"]) == pytest.approx((3**0.5 - 1) / 2, abs=1e-4)
