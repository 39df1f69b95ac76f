"""abs, min and max with fuzzy data, through the methods, the stages and the formats."""

import json

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen import alpha, mu, triangular
from fuzzypen.report.rendering import render

x, y = sp.symbols("x y")
minimize, maximize = fp.Problem.minimize, fp.Problem.maximize
DIAMOND = maximize(x + 2 * y, [abs(x - 1) + abs(y) <= 2])


def ends(solution):
    return [[piece.objective for piece in solution.pieces[end]] for end in ("lower", "upper")]


def test_a_fuzzy_number_inside():
    # The minimum is p/2, at x = p.
    problem = minimize(abs(x - triangular(1, 2, 3)) + x / 2)
    found = fp.compare(problem)
    assert {s.objective for s in found.solutions.values()} == {1}
    assert "needs derivatives" in found.skipped["hukuhara"]
    # By the function principle |x − p| is (0, 0, 2) at x = (1, 2, 3), and x/2 is (1/2, 1, 3/2).
    assert found.solutions["components"].fuzzy_objective.support == (sp.S.Half, 7 * sp.S.Half)
    assert ends(found.solutions["extension"]) == [
        [alpha / 2 + sp.S.Half],
        [3 * sp.S.Half - alpha / 2],
    ]
    claim = {"x": triangular(1, 2, 3)}
    assert fp.check(problem, claim, method="components").status == "global"


def test_a_fuzzy_number_outside():
    # The minimum of p|x − 1| + y with x + y ≥ 3 and y ≥ 0 is 2·min(p, 1).
    problem = minimize(triangular(0, 2, 3) * abs(x - 1) + y, [x + y >= 3, y >= 0])
    assert ends(fp.solve(problem, "extension")) == [[4 * alpha, 2], [2]]


def test_an_extreme_inside_the_cut():
    # The maximum is max(p, 4 − p), which is least at p = 2.
    problem = maximize(abs(x - triangular(1, 2, 4)), [x >= 0, x <= 4])
    assert ends(fp.solve(problem, "extension")) == [[2], [4 - 2 * alpha]]


def test_soft_constraints():
    soft = maximize(x + 2 * y, [(abs(x - 1) + abs(y) <= 2, 1)])
    assert ends(fp.solve(soft, "verdegay"))[0] == [7 - 2 * alpha]
    found = fp.solve(soft, "zimmermann")
    assert (found.satisfaction, found.x) == (sp.S.Half, {x: 1, y: sp.Rational(5, 2)})
    in_cases = fp.solve(minimize(x, [(abs(x) >= 2, 1), x >= -sp.Rational(3, 2)]), "verdegay")
    assert ends(in_cases)[0] == [-sp.Rational(3, 2), 1 + alpha]


def test_the_stages():
    function = fp.penalize(DIAMOND)
    assert fp.differentiate(function)[y].subs({x: 1, y: 3}) == 2 * mu - 2
    path = fp.minimizer(function)
    assert path == {x: 1, y: 2 + 1 / mu}
    with pytest.raises(fp.MethodError, match="no one formula"):
        fp.minimizer(minimize(abs(x - triangular(1, 2, 3)), [x >= 3]))


def test_an_audit_is_of_the_stated_penalised_function():
    found = fp.audit(DIAMOND, "mu,x,y,f\n1,1,3,7\n10,1,2.11,5.2")
    assert [cell.computed for cell in found.differences] == [sp.Rational(21, 10)]


def test_json_has_no_helper_outside_the_proof():
    data = json.loads(render(fp.solve(DIAMOND), "json"))
    assert data.pop("proof")["reductions"] == ["epigraph"] and data.pop("reason")
    assert "t1" not in json.dumps(data)


def test_evaluate():
    size = fp.evaluate(sp.Abs(triangular(-3, 1, 2)))  # the cut is [4α − 3, 2 − α]
    levels = [0, sp.S.Half, sp.Rational(7, 8)]
    assert [tuple(size.cut(level)) for level in levels] == [
        (0, 3),
        (0, sp.Rational(3, 2)),
        (sp.S.Half, sp.Rational(9, 8)),
    ]
    greater = fp.evaluate(sp.Max(triangular(1, 2, 5), triangular(0, 3, 4)), "function-principle")
    assert greater.corners == (1, 3, 3, 5)
