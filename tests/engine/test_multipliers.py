"""The penalty function `augmented`, against hand derivations and a loop around SciPy."""

import json
import pickle

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import minimize

import fuzzypen as fp

mu, R = fp.mu, sp.Rational
l1 = sp.Symbol("lambda1")
SQUARE = "minimize x^2 subject to x = 1"


def solve(text, **options):
    return fp.solve(text, penalty_function="augmented", **options)


def cells(table, group):
    kept = [j for j, column in enumerate(table.columns) if column.group == group]
    return [[row[j] for j in kept] for row in table.rows]


def same(a, b):
    return sp.simplify(a - b) == 0


def test_a_square_on_an_equality_with_a_weight():
    found = solve(SQUARE, weight="1/2", growth=1, mu_start=2, steps=3)
    assert same(found.path["x"], (mu - l1) / (2 + mu))
    assert same(found.details["update"]["g1"], 2 * (l1 - mu) / (2 + mu))
    assert same(found.details["contraction"], 2 / (2 + mu))
    assert found.details["fixed_point"] == {"g1": -2}
    table = pickle.loads(pickle.dumps(found)).table()
    assert cells(table, "x") == [[R(1, 2)], [R(3, 4)], [R(7, 8)]]
    assert cells(table, "multiplier") == [[-1], [R(-3, 2)], [R(-7, 4)]]
    assert table.rows[1][-1] == R(9, 16) + R(1, 4) + R(1, 16)
    data = json.loads(found.json())
    assert sp.sympify(data["path"]["x"]["expr"]).subs({"mu": 2, "lambda1": -1}) == R(3, 4)


@pytest.mark.parametrize(
    ("text", "f", "rows"),
    [
        (
            "x + y subject to x^2 + y^2 = 2",
            lambda x, y: x + y,
            [(lambda x, y: x * x + y * y - 2, 1)],
        ),
        (
            "exp(x) + y^2 subject to x + y >= 3, x - y <= -1/4",
            lambda x, y: np.exp(x) + y * y,
            [(lambda x, y: 3 - x - y, 0), (lambda x, y: x - y + 0.25, 0)],
        ),
        (
            "(x-3)^2 + 2 (y-2)^2 subject to x + y <= 2, x - y <= 1/2",
            lambda x, y: (x - 3) ** 2 + 2 * (y - 2) ** 2,
            [(lambda x, y: x + y - 2, 0), (lambda x, y: x - y - 0.5, 0)],
        ),
        (
            "abs(x - 1) + y^2 subject to x + y >= 3",
            lambda x, y: abs(x - 1) + y * y,
            [(lambda x, y: 3 - x - y, 0)],
        ),
    ],
)
def test_rows_are_those_of_a_plain_loop(text, f, rows):
    table = solve(f"minimize {text}", growth=2, steps=4).table()
    x, used = np.array([-1.0, -1.0]), np.zeros(len(rows))
    for k, row in enumerate(table.rows):

        def updated(x, used=used, level=2**k):
            moved = used + 2 * level * np.array([g(*x) for g, _ in rows])
            return np.where([equal for _, equal in rows], moved, np.maximum(0, moved))

        def value(x, used=used, level=2**k):
            return f(*x) + (updated(x) ** 2 - used**2).sum() / (4 * level)

        least = minimize(value, x, method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-14})
        x, used = least.x, updated(least.x)
        ours = [*cells(table, "x")[k], *cells(table, "multiplier")[k], row[-1]]
        assert [*map(float, ours)] == pytest.approx([*x, *used, least.fun], abs=1e-5)
    assert len(table.rows) == 4


def test_nonlinear_formulas():
    cubic = solve("minimize (x+1)^3/3 + y subject to x >= 1, y >= 0")
    assert same(cubic.path["x"], -1 - mu + sp.sqrt(mu**2 + 4 * mu + l1))
    assert same(cubic.details["contraction"], 2 / (2 + mu))
    circle, x = solve("minimize x + y subject to x^2 + y^2 = 2"), sp.Symbol("x")
    assert same(circle.polynomial["x"], 1 + 2 * x * (l1 + 2 * mu * (2 * x**2 - 2)))
    assert same(circle.details["contraction"], 1 / (1 + 16 * mu))


def test_the_rate_is_the_slower_of_two():
    found = solve("minimize 3 y^2 - x^2 subject to x = 1, y = 1")
    rates = [found.details["contraction"].subs(mu, level) for level in (2, 9)]
    assert rates == [1, R(1, 4)]  # 1/(μ − 1) and 3/(μ + 3)


def test_a_small_mu_on_a_nonconvex_program():
    found = solve("minimize y^2 - x^2 subject to x = 1", mu_start="1/2", growth=3, steps=3)
    assert (found.details["minimiser_from"], found.valid_from) == (1, 2)
    table = found.table()
    assert cells(table, "x") == [[None, None], [3, 0], [R(3, 7), 0]]
    assert "no minimiser" in table.remarks[0]
    assert "too small" in table.remarks[1]
    assert 2 not in table.remarks


def test_a_linear_program_ends_at_its_answer_on_a_face():
    found = solve("minimize x + y subject to x + y >= 1, x >= 0, y >= 0", growth=1)
    assert cells(found.table(), "x")[-1] == list(found.x.values())
    assert found.details["contraction"] == 0
    at = dict.fromkeys(found.details["multiplier_symbols"].values(), 0) | {mu: 1}
    assert [path.subs(at) for path in found.path.values()] == cells(found.table(), "x")[0]


def test_the_table_goes_on_while_only_the_multiplier_moves():
    found = solve("minimize 10 abs(x) subject to x >= 1", growth=1)
    assert cells(found.table(), "x")[:5] == [[0]] * 5
    assert cells(found.table(), "x")[-1] == [1]


def test_programs_with_no_optimum():
    infeasible = solve("minimize x^2 subject to x >= 2, x <= 1")
    assert not infeasible.details["fixed_point"]
    assert "no fixed point" in infeasible.notes[-1]
    assert not solve("minimize x subject to x <= 1").table().rows


def test_a_variable_keeps_its_name():
    found = solve("minimize lambda1^2 subject to lambda1 = 1")
    assert found.details["multiplier_symbols"]["g1"].name == "lambda1'"


def test_penalize():
    x = sp.Symbol("x")
    function = fp.penalize(x**2, [x >= 1], penalty_function="augmented")
    assert [function.subs({x: at, mu: 1, l1: 2}) for at in (0, 3)] == [3, 8]


def test_refusals():
    with pytest.raises(fp.OptionError, match="only the penalty function augmented"):
        fp.solve(SQUARE, growth=1)
    with pytest.raises(fp.OptionError, match="its own iteration"):
        solve(SQUARE, algorithm="multipliers")


@pytest.mark.parametrize(
    ("printed", "wrong"),
    [
        ("mu,x,lambda\n1,0.5,-1\n1,0.75,-1.5\n1,0.875,-1.75", 0),
        ("k,mu,x,λ1\n0,1,0.5,0\n1,1,0.75,-1\n3,1,0.9375,-1.75", 0),
        ("mu,x\n1,0.5\n3,0.875\n3,0.96875", 0),
        ("mu,x\n1,0.50\n1,0.75\n1,0.81", 1),
    ],
)
def test_audit(tmp_path, printed, wrong):
    (sheet := tmp_path / "table.csv").write_text(printed, encoding="utf-8")
    found = fp.audit(SQUARE, sheet, penalty_function="augmented")
    assert sum(not cell.agrees for cell in found.cells) == wrong


def test_components_keep_the_modal_update():
    found = solve("minimize (1,2,4) x^2 subject to x = 1", method="components", growth=1, steps=2)
    assert same(found.details["contraction"], 2 / (2 + mu))
    assert [row[1].location for row in found.table().rows] == [R(1, 3), R(5, 9)]


def test_a_fixed_mu_is_plotted_by_iteration():
    (axes,) = solve(SQUARE, growth=1, steps=3).plot("convergence").axes
    assert axes.get_xlabel() == "iteration"
    assert axes.lines[0].get_xydata().tolist() == [[1, 0.5], [2, 0.25], [3, 0.125]]
