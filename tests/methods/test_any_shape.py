"""Polygons, gaussians, given cuts and heights through `solve`."""

import json
import pickle

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.optimize import linprog, minimize

import fuzzypen as fp
from fuzzypen import alpha, gaussian, polygonal, triangular

R, oo = sp.Rational, sp.oo
x, y = sp.symbols("x y")
RADIUS = sp.sqrt(-2 * sp.log(alpha))
HEXAGON, PENTAGON = polygonal(1, 2, 4, 5, 8, 9), polygonal(1, 2, 3, 4, 7)


def solved(method, objective, *constraints, **options):
    return fp.solve(fp.Problem.minimize(objective, constraints), method, **options)


def by_pieces(solution, end, level):
    piece = next(p for p in solution.pieces[end] if p.start < level <= p.stop)
    return None if piece.objective is None else float(piece.objective.subs(alpha, level))


@pytest.mark.parametrize(
    "make",
    [
        lambda m: polygonal(m - 1.5, m - 0.5, m, m + 1, m + 1.5),
        lambda m: polygonal(*(m + R(k, 4) for k in (-5, -4, -1, 0, 1, 3, 4, 9))),
        lambda m: gaussian(m, 0.4),
        lambda m: fp.cuts(m - sp.sqrt(1 - alpha), m + 1 - alpha),
    ],
)
def test_the_pieces_of_a_linear_program_agree_with_highs(make):
    costs, rows, sides = [*map(make, (3, 4))], [[make(2), make(3)], [make(4), make(2)]], [12, 14]
    limits = [a * x + b * y <= side for (a, b), side in zip(rows, sides, strict=True)]
    solution = solved("extension", -costs[0] * x - costs[1] * y, *limits, x >= 0, y >= 0)
    assert solution.status == "global" and pickle.loads(pickle.dumps(solution)).cuts
    for level in (R(1, 10**9), R(1, 50), R(2, 5), R(3, 5), R(19, 20)):
        for k, end in enumerate(("lower", "upper")):
            c = [-float(n.cut(level)[1 - k]) for n in costs]
            best = linprog(c, [[float(n.cut(level)[k]) for n in row] for row in rows], sides)
            assert by_pieces(solution, end, level) == pytest.approx(best.fun)


def test_a_gaussian_cost_inside_a_square():
    # The minimum is −c²/4, and the cut of c holds 0 up to the radius 3.
    solution = solved("extension", x**2 + gaussian(3, 1) * x)
    assert (solution.cuts[0].lower, solution.cuts[0].upper) == (-oo, 0)
    flat, bent = solution.pieces["upper"]
    assert (flat.start, flat.stop, flat.open_start) == (0, sp.exp(-R(9, 2)), False)
    assert sp.expand(bent.objective + (3 - RADIUS) ** 2 / 4) == 0
    assert solution.pieces["lower"][1].open_start


@pytest.mark.parametrize("options", [{}, {"alpha": 0}])
@pytest.mark.parametrize(
    ("objective", "constraints", "ends", "infeasible"),
    [
        (x, [x >= gaussian(1, 1), x >= 0], (0, oo), False),
        (-x, [x <= gaussian(4, 1), x >= 0, x <= 5], (-5, oo), True),
        ((x - 3) ** 2, [gaussian(2, 1) * x <= 4], (0, 9), False),
        (x, [fp.cuts(1, 1 / alpha) * x >= 1, x >= 0], (0, 1), False),
    ],
)
def test_the_ends_at_zero_of_unbounded_cuts(objective, constraints, ends, infeasible, options):
    solution = solved("extension", objective, *constraints, **options)
    assert (solution.cuts[0].lower, solution.cuts[0].upper) == ends
    assert ("infeasible" in str(solution)) == infeasible and solution.status == "global"


def test_beside_a_gaussian_a_triangle_has_its_support_at_zero():
    objective = gaussian(3, 1) * x + triangular(1, 2, 3) * y
    (cut,) = solved("extension", objective, x + y >= 1, x >= 0, y >= 0, alpha=0).cuts
    assert (cut.lower, cut.upper) == (-oo, 3)


def test_hukuhara_integrates_the_objective():
    # ∫(lower + upper) is 39/4 for the hexagon, and 2(m² + 2s²) = 22 for the square.
    solution = solved("hukuhara", x**2 - HEXAGON * x + y**2 + gaussian(3, 1) ** 2 * y)
    assert (solution.x[x], solution.x[y]) == (R(39, 16), -R(11, 2))
    assert (
        str(solved("hukuhara", x**2 + gaussian(3, 1) * x).fuzzy_objective) == "gaussian(-9/4, 3/2)"
    )
    solution = solved("hukuhara", x**2 - fp.cuts(0, sp.exp(-(alpha**2))) * x)
    assert float(solution.x[x]) == pytest.approx(quad(lambda a: np.exp(-a * a), 0, 1)[0] / 4)
    assert any("estimate by quadrature" in note for note in solution.notes)


@pytest.mark.parametrize(
    "constraint",
    [
        PENTAGON * x + y <= polygonal(1, 2, 4, 5, 6, 7),
        sp.Eq(gaussian(1, 1) * x + y, gaussian(5, 2)),
    ],
)
def test_a_row_of_hukuharas_table_minimises_the_integrated_penalty(constraint):
    solution = solved("hukuhara", (x - 4) ** 2 + y**2, constraint, steps=1)
    excess = (
        constraint.lts - constraint.gts
        if constraint.rel_op != "=="
        else constraint.lhs - constraint.rhs
    )
    numbers = excess.atoms(fp.FuzzyNumber)
    ends = [excess.xreplace({n: n.cut()[k] for n in numbers}) for k in (0, 1)]
    ends = sp.lambdify((alpha, x, y), ends, "numpy")
    levels, floor = (np.arange(20000) + 0.5) / 20000, -np.inf if constraint.rel_op == "==" else 0

    def penalised(v):
        squares = np.maximum(ends(levels, *v), floor) ** 2
        return 2 * ((v[0] - 4) ** 2 + v[1] ** 2) + squares.sum(axis=0).mean() / 2

    row = [*map(float, solution.table().rows[0][1:3])]
    assert row == pytest.approx(minimize(penalised, [1, 1]).x, abs=1e-3)


@pytest.mark.parametrize(
    ("constraints", "point"),
    [
        # At the kink 8 against 9; at 0 and 1 there is more room.
        ([HEXAGON * x <= polygonal(3, 4, 9, 9, 9, 30), x >= 0], R(9, 8)),
        # (1 + 4α)/√α is least at α = 1/4.
        ([fp.cuts(sp.sqrt(alpha), 1) * x <= triangular(1, 5, 9)], 4),
        # The spreads must cancel, so x is 2; then 4 + 3y ≤ 9 at α = 0.
        ([gaussian(2, 1) * y + triangular(1, 2, 3) * x <= gaussian(9, 2), x >= 0], R(5, 3)),
        ([x <= gaussian(3, 1)], None),
    ],
)
def test_hukuharas_constraints_hold_at_every_level(constraints, point):
    solution = solved("hukuhara", -x, *constraints)
    assert (solution.x.get(x), solution.status) == (point, "global" if point else "infeasible")


def test_hukuhara_says_where_it_has_no_path():
    problem = fp.Problem.maximize(x, [fp.cuts(sp.exp(alpha), 3) * x <= triangular(2, 3, 9)])
    solution = fp.solve(problem, "hukuhara")
    assert solution.x[x] == 1 and not solution.table().rows and "no x(μ)" in solution.notes[0]
    with pytest.raises(fp.OptionError, match="can't integrate"):
        fp.solve(problem, "hukuhara", algorithm="newton")


def test_with_no_corners_the_default_is_ranking_and_the_others_say_why():
    problem = fp.Problem.minimize(x**2 - gaussian(4, 1) * x, [x >= 0])
    solution = fp.solve(problem)
    assert (solution.method, str(solution.fuzzy_objective)) == ("ranking", "gaussian(-4, 2)")
    cut = sp.sympify(json.loads(solution.json())["objective"]["cut"])
    assert [end.subs("alpha", sp.exp(-2)) for end in cut] == [-8, 0]
    for method in ("lattice", "components", "fully-fuzzy"):
        with pytest.raises(fp.MethodError, match=r"needs corners.*hukuhara, ranking, extension"):
            fp.solve(problem, method)
    assert list(fp.compare(problem).solutions) == ["hukuhara", "ranking", "extension", "jimenez"]


def test_a_numeric_point_has_a_fuzzy_objective_with_a_kink():
    solution = solved("ranking", sp.exp(x) + (x - gaussian(3, 1)) ** 2)
    point, (low, high) = float(solution.x[x]), solution.fuzzy_objective.cut(sp.exp(-2))
    assert [float(low), float(high)] == pytest.approx(np.exp(point) + np.r_[0, (5 - point) ** 2])


def test_results_carry_the_least_height():
    cost, side = triangular(1, 2, 3, height=0.9), fp.trapezoidal(2, 4, 5, 6, height=0.6)
    solutions = fp.compare(fp.Problem.maximize(cost * x, [x <= side, x >= 0])).solutions
    assert len(solutions) == 9
    for solution in solutions.values():
        result = json.loads(solution.json())
        assert result["details"]["height"]["exact"] == "3/5"
        assert any("least height in the data is 3/5" in note for note in solution.notes)
        if solution.fuzzy_objective is not None:
            numbers = [solution.fuzzy_objective, *solution.fuzzy_x.values()]
            assert {n.height for n in numbers} == {R(3, 5)}
            assert result["objective"]["height"] == 0.6 and "; 0.6)" in str(solution)


def test_plots_show_the_height_and_the_tails():
    low, bell = polygonal(1, 2, 4, 5, 9, height=0.5), gaussian(3, 2)
    first, second = (line.get_xydata() for line in fp.plot([low, bell]).axes[0].lines)
    assert first[:, 1] == pytest.approx(
        np.interp(first[:, 0], [1, 2, 4, 5, 9], [0, 0.25, 0.5, 0.25, 0])
    )
    values, degrees = second[np.isfinite(second[:, 0])].T
    assert degrees == pytest.approx(np.exp(-((values - 3) ** 2) / 8)) and values.max() > 9
    solution = solved("extension", triangular(1, 2, 3, height=0.5) * x, x >= 1)
    assert np.nanmax(solution.plot("membership").axes[0].lines[0].get_ydata()) == 0.5


def test_ranking_says_when_it_has_no_fuzzy_objective():
    solution = solved("ranking", x**2 - x / gaussian(2, 1))  # The divisor's support holds 0.
    assert (solution.x[x], solution.fuzzy_objective) == (R(1, 4), None)
    assert "were not found" in solution.notes[-1]
