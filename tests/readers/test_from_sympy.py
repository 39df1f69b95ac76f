"""Problems built from SymPy expressions."""

import pickle

import pytest
import sympy as sp

from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.fuzzy.number import triangular
from fuzzypen.model.problem import Problem

x, y = sp.symbols("x y")


def test_it_equals_the_same_problem_as_text():
    problem = Problem.maximize(
        triangular(1, 3, 4) * x**2 + 0.1 * y,
        [x <= triangular(1, 2, 3), sp.Eq(x + y, 2.5), y >= 0],
    )
    assert problem == Problem.parse("max (1,3,4) x^2 + 1/10 y s.t. x <= (1,2,3); x+y = 5/2; y >= 0")


def test_names_tolerances_goals_and_several_objectives():
    problem = Problem.minimize(
        [x, y], {"land": (x + y <= 3, 1), "sum": x >= y}, goal=[2, None], tolerance=[0.5, None]
    )
    assert problem == Problem.parse(
        "min x; goal 2 tolerance 0.5; min y s.t. land: x + y <= 3 tolerance 1; sum: x >= y"
    )


def test_one_constraint_needs_no_list():
    assert Problem.minimize(x, x >= 1) == Problem.minimize(x, (x >= 1,))
    assert Problem.minimize(x, (x >= 1, 2)).constraints[0].tolerance == 2
    assert len(Problem.minimize(x, (x >= 1, x <= 2)).constraints) == 2
    assert len(Problem.minimize(x, (x >= 1) & (x <= 2)).constraints) == 2


def test_assumptions_become_bounds_and_notes():
    p, n, r = sp.Symbol("p", positive=True), sp.Symbol("n", integer=True), sp.Symbol("r", real=True)
    problem = Problem.minimize(p + n**2 + r**2, [p >= 0])
    assert problem == Problem.parse("min p + n^2 + r^2 s.t. p >= 0")
    assert problem.user_symbols == {sp.Symbol(s.name): s for s in (p, n, r)}
    assert "p >= 0" in problem.notes[0]
    assert "continuous" in problem.notes[1]
    assert pickle.loads(pickle.dumps(problem)).user_symbols == problem.user_symbols


def test_a_number_used_twice_stays_one_number_in_print():
    c = triangular(1, 2, 3)
    problem = Problem.minimize(c * x + c * y)
    assert str(problem) == "let c1 = (1, 2, 3)\nminimize c1 x + c1 y"
    assert len(Problem.parse(str(problem)).fuzzy_numbers) == 1


@pytest.mark.parametrize(
    "name", ["xy", "x_{1}", "unit cost", "pi", "max", "e", 'a"b', "\\alpha", "#", "2", "~e", "ñ"]
)
def test_any_name_reads_back(name):
    odd = sp.Symbol(name)
    problem = Problem.minimize(x + y + 2**odd + sp.pi * sp.exp(x), {name: x <= 2 * odd})
    copy = Problem.parse(str(problem))
    assert (copy.objective, copy.constraints) == (problem.objective, problem.constraints)


@pytest.mark.parametrize(
    ("objective", "constraints", "advice"),
    [
        (x, [x == 2], "write sympy.Eq"),
        (x, ["x <= 2"], "Problem.parse"),
        (x, [x - 2], "not a relation"),
        (x, [sp.Ne(x, 2)], "not a relation"),
        (x, [sp.Symbol("p", positive=True) <= 0], "found False"),
        (x, [x <= sp.oo], "finite"),
        (x, [(x <= 1, -1)], "write 1"),
        ("x**2", [], "Problem.parse"),
        (x <= 1, [], "not an expression"),
        (sp.floor(x), [], "not supported"),
        (sp.Function("f")(x), [], "not supported"),
        (x + sp.I, [], "real numbers"),
        (x + float("nan"), [], "finite"),
        (x + sp.Symbol("x", real=True), [], "two different symbols"),
        (3, [], "no variable"),
    ],
)
def test_refusals(objective, constraints, advice):
    with pytest.raises(ProblemError, match=advice):
        Problem.minimize(objective, constraints)


def test_limits_hold_here_too():
    deep = x
    for _ in range(100):
        deep = sp.sin(deep)
    tower = sp.Pow(9, sp.Pow(9, 9, evaluate=False), evaluate=False)
    many = sp.Add(*sp.symbols("z:20001"))
    for objective in (x ** (10**9), 10**5000 * x, deep, sp.Add(x, tower, evaluate=False), many):
        with pytest.raises(LimitError):
            Problem.minimize(objective)
