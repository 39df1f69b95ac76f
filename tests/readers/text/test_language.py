"""The plain problem language."""

import pickle
from pathlib import Path

import pytest
import sympy as sp

from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.problem import Problem
from fuzzypen.readers.loading import load
from fuzzypen.readers.text.reading import read_assignments, read_value

x, y, x1, x2 = sp.symbols("x y x1 x2")
R = sp.Rational

EXAMPLE = """\
# comments start with #
let price = (1, 3, 4)
maximize price y1^2 + (1,2,3) y2^2
subject to
  labour: (0,1,3) y1 + (2,3,5) y2 <= (3,4,6)
  (1,2,4) y1 - (0,1,2) y2 <= (1,2,5)
  y1, y2 >= 0
"""


def rows(text):
    return [(c.name, c.left, c.relation, c.right) for c in load(text).constraints]


def test_the_parts_of_a_problem():
    problem = Problem.parse(EXAMPLE)
    y1, y2 = problem.variables
    price, second, a, b, c, *_ = problem.fuzzy_numbers
    assert (y1, y2) == sp.symbols("y1 y2")
    assert problem.objective.sense == "maximize"
    assert problem.objective.expr == price * y1**2 + second * y2**2
    assert (price.label, price.points) == ("price", (1, 3, 4))
    assert [row.name for row in problem.constraints] == ["labour", "g2", "y1 >= 0", "y2 >= 0"]
    assert problem.constraints[0].excess == a * y1 + b * y2 - c
    assert [n.points for n in (a, b, c)] == [(0, 1, 3), (2, 3, 5), (3, 4, 6)]
    assert problem.notes == ()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2x1+3x2", 2 * x1 + 3 * x2),
        ("3(x+1) y", 3 * y * (x + 1)),
        ("-x^2", -(x**2)),
        ("x^2y", x**2 * y),
        ("2^3^2 x", 512 * x),
        ("x**-2 - -y", x**-2 + y),
        ("x - y - 1", x - y - 1),
        ("x/2/y", x / (2 * y)),
        ("1/3 x + 0.1 y + 1e-3", x / 3 + y / 10 + R(1, 1000)),
        ("x(1 - x)", x * (1 - x)),
        ("(x - 2y)^3", (x - 2 * y) ** 3),
        ("sqrt(x) + exp(y) + ln(x) + pi", sp.sqrt(x) + sp.exp(y) + sp.log(x) + sp.pi),
        ("sin x cos y + tan(x)^2", sp.sin(x) * sp.cos(y) + sp.tan(x) ** 2),
        ("e^(-x) + e^y", sp.exp(-x) + sp.exp(y)),
        ("x1x2^2", x1 * x2**2),
    ],
)
def test_expressions(text, expected):
    assert load(f"minimize {text}").objective.expr == expected


def test_names_that_sympy_reserves_are_variables():
    names = ["E", "I", "L", "N", "S", "beta", "e", "gamma", "lambda", "mu"]
    assert load("minimize " + " + ".join(names)).variables == tuple(map(sp.Symbol, names))


def test_variables_come_in_natural_order():
    assert [v.name for v in load("min x10 + x2 + a").variables] == ["a", "x2", "x10"]


def test_each_kind_of_fuzzy_number():
    problem = load("min (1,2,3) x + (-1, 1/2, 1, sqrt(2)) y s.t. [1, 2] x <= L(3, 2)")
    assert [(n.kind, n.points) for n in problem.fuzzy_numbers] == [
        ("triangular", (1, 2, 3)),
        ("trapezoidal", (-1, R(1, 2), 1, sp.sqrt(2))),
        ("interval", (1, 2)),
        ("L", (3, 2)),
    ]


def test_literals_never_cancel_and_a_name_is_one_number():
    assert len(load("min (0,1,2) x - (0,1,2) x").fuzzy_numbers) == 2
    assert load("let a = (0,1,2)\nmin a x - a x + y").objective.expr == y


def test_products_keep_their_shape():
    problem = load("let a = (0,1,2)\nlet k = 2\nmin a (x + y) + (a x - k)^3")
    (a,) = problem.fuzzy_numbers
    assert problem.objective.expr == a * (x + y) + (a * x - 2) ** 3


def test_chains_and_lists():
    assert rows("min x + y s.t. 0 <= x <= 1; band: 1 <= x + y <= 2; x == y") == [
        ("x >= 0", 0, "<=", x),
        ("x <= 1", x, "<=", 1),
        ("band_1", 1, "<=", x + y),
        ("band_2", x + y, "<=", 2),
        ("g3", x, "=", y),
    ]
    assert load("min x + y s.t. 0 <= x, y") == load("min x + y s.t. x >= 0, y >= 0")
    assert len(rows("min x + y + z s.t. 0 <= x, y, z <= 1")) == 6
    assert len(rows("min x + y s.t. 0 <= x,\n y <= 1")) == 2


def test_names_of_constraints_are_unique():
    names = [row[0] for row in rows("min x + y s.t. x >= 0; x >= 0; x + y <= 1; g1: x - y <= 1")]
    assert names == ["x >= 0", "x >= 0 (2)", "g1_2", "g1"]


def test_goals_tolerances_and_several_objectives():
    problem = load("max x\ngoal 14 tolerance 2\nmin cost: y\ns.t. x + y <= 300 tolerance 100")
    first, second = problem.objectives
    assert (first.name, first.goal, first.tolerance) == ("f1", 14, 2)
    assert (second.name, second.sense, second.goal) == ("cost", "minimize", None)
    assert problem.constraints[0].tolerance == 100
    assert problem.is_soft


def test_load_takes_text_a_path_or_a_problem(tmp_path):
    path = tmp_path / "problem.txt"
    path.write_text(EXAMPLE)
    problem = load(EXAMPLE)
    assert load(path) == problem
    assert load(problem) is problem
    with pytest.raises(ProblemError, match="pass a Path"):
        load(str(path))
    with pytest.raises(ProblemError, match="no such file"):
        load(Path(tmp_path / "missing.txt"))
    with pytest.raises(ProblemError, match=r"Problem\.minimize"):
        load(x + y)


def test_a_problem_prints_in_the_language():
    assert str(load(EXAMPLE)) == (
        "let price = (1, 3, 4)\n"
        "maximize price*y1^2 + (1, 2, 3) y2^2\n"
        "subject to\n"
        "  labour: (0, 1, 3) y1 + (2, 3, 5) y2 <= (3, 4, 6)\n"
        "  (1, 2, 4) y1 - (0, 1, 2) y2 <= (1, 2, 5)\n"
        "  y1, y2 >= 0"
    )


@pytest.mark.parametrize("text", ["max x*a^rate", "max tan(x + pi/2)"])
def test_awkward_forms_read_back(text):
    problem = load(text)
    assert load(str(problem)) == problem


def test_equality_sees_numbers_relations_and_sharing():
    assert len({load(EXAMPLE), load(EXAMPLE)}) == 1
    for old, new in [("(1,2,5)", "(1,2,6)"), ("y2 >= 0", "y2 <= 0"), ("max", "min")]:
        assert load(EXAMPLE.replace(old, new)) != load(EXAMPLE)
    assert load("let a = (1,2,3)\nmin a x + a y") != load("min (1,2,3) x + (1,2,3) y")


def test_a_problem_pickles():
    problem = load(EXAMPLE)
    copy = pickle.loads(pickle.dumps(problem))
    assert copy == problem
    assert copy.objective.expr == problem.objective.expr


def test_values_and_assignments():
    texts = ["25/3", "sqrt(2)", "1e-4", "10^30", "−½", " 2 pi "]
    values = [R(25, 3), sp.sqrt(2), R(1, 10**4), 10**30, R(-1, 2), 2 * sp.pi]
    assert list(map(read_value, texts)) == values
    given = read_assignments("x1=25/3, x₂=(1,2,3);y = L(1,2)")
    assert list(given) == ["x1", "x2", "y"]
    assert given["x1"] == R(25, 3)
    assert isinstance(given["x2"], FuzzyNumber)
    assert given["y"].kind == "L"


@pytest.mark.parametrize("text", ["", "x", "1,5", "1/0", "(1,2", "2 3", "nan", "1 <= 2"])
def test_a_value_must_be_one_number(text):
    with pytest.raises(ProblemError):
        read_value(text)


@pytest.mark.parametrize("text", ["x", "x=", "x=1,5", "x=1,x=2", "1=2", "x=y", "+=1"])
def test_assignments_must_be_pairs(text):
    with pytest.raises(ProblemError):
        read_assignments(text)
