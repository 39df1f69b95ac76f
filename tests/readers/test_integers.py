"""Declarations of integer and binary variables, in text, MPS and Python."""

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.errors import ProblemError

PLAIN = "max 2 x1 + x2 + y\ns.t. x1 + x2 + y <= 4\n"
NONNEGATIVE = "x1, x2 >= 0\ninteger x1, x2"
SAME = {
    "integer x1, x2": [
        "x1, x2 integer", "int x1 and x2", "x1 and x2 are integers", "x1 is an integer, x2 in Z",
        "Integer x1,\n x2", r"x_1, x_2 \in \mathbb{Z}", "(x1, x2) ∈ ℤ²", "x_j integer, j = 1, 2",
        "integer x_j, j = 1, 2", "integer x_j for j in 1..2", "x1, ..., x2 integer", "x_j ∈ ℤ ∀j",
    ],
    NONNEGATIVE: [
        "x1, x2 >= 0 and integer", "x1, x2 ≥ 0, integers", "x1, x2 >= 0 integer", "x1, x2 in N",
        "x1, x2 are non-negative integers", "x1, x2 are nonnegative and integer", "x1, x2 ∈ ℤ₊",
        r"x_j \in \mathbb{Z}_+", r"x_j \in \mathbb{Z}_{\geq 0}, \; j = 1, 2", "x1, x2 in Z^+",
        r"x_j \geq 0 \text{ and integer}, j = 1, 2", "x_j >= 0, j = 1, 2, and integer",
        "x1, x2 >= 0 and are integers", "x1, x2 >= 0, all integer", "x1, x2 in {0, 1, 2, ...}",
        "x1 >= 0 and integer, x2 >= 0 and integer", "x1, x2 >= 0\nand integer", "(x1, x2) in Z^2_+",
        "x1 >= 0, x2 >= 0, x1, x2 integer", "x_j >= 0 and integer for all j",
    ],
    "binary y": [
        "y binary", "y ∈ {0,1}", r"y \in \{0, 1\}", "y = 0 or 1", "0 <= y <= 1 and integer",
        "y in [0, 1] and integer", "y >= 0\nbinary y", "c: y in {0, 1}", "integer y <= 1; y >= 0",
    ],
    "binary x1, x2, y": ["all variables are binary", "x_j ∈ {0,1}, j = 1, 2, y ∈ {0,1}"],
    "x1 >= 0\ninteger x2\nbinary y": ["x1 >= 0, x2 integer, y binary"],
}  # fmt: skip


@pytest.mark.parametrize(("plain", "written"), [(k, w) for k, ways in SAME.items() for w in ways])
def test_the_ways_that_papers_declare(plain, written):
    problem = fp.Problem.parse(PLAIN + written)
    assert problem == fp.Problem.parse(PLAIN + plain) == fp.Problem.parse(str(problem))
    assert str(problem).endswith(plain.replace("\n", "\n  "))


@pytest.mark.parametrize(
    "written",
    [
        "binary x",
        "x ∈ {0,1}^{2×2}",
        "x[i,j] in {0,1} for i in 1..2, j in 1..2",
        "binary x[i,j] for i in 1..2, j in 1..2",
        "for i in 1..2, j in 1..2: x[i,j] in {0, 1}",
        r"x_{ij} \in \{0,1\} \quad \forall i, j",
    ],
)
def test_a_family_is_declared_as_it_is_bounded(written):
    problem = fp.Problem.parse(f"max sum(x[i,j] for i in 1..2, j in 1..2)\n{written}")
    assert str(problem).endswith("subject to\n  binary x[1,1], x[1,2], x[2,1], x[2,2]")
    assert problem.integers == problem.variables and len(problem.constraints) == 8


@pytest.mark.parametrize(
    "text",
    [
        "let integer = 2\nmax integer*x s.t. x <= integer",
        'max "binary" s.t. "binary" <= 1',
        "max sum(int[j] for j in 1..2) s.t. int[1] <= 1",
        "max integer = x s.t. x <= 1",
        "max x[0] + x[1] s.t. x[k] <= 1, k in {0, 1}",
        "max x[0] + x[1] s.t. x[k] <= 1 for k in {0, 1}",
        "min sum(x[i] for i in 1..2) s.t. x[i] >= t for i in 1..2, t in {0, 1}",
        "let Z = {1, 2}\nmax sum(x[i] for i in Z) s.t. x[i] <= Z[i], i in Z",
        "max x[binary] s.t. x[k] <= 1 for k in {binary}",
    ],
)
def test_the_words_and_sets_keep_their_other_uses(text):
    problem = fp.Problem.parse(text)
    assert problem.integers == () and fp.Problem.parse(str(problem)) == problem


def test_odd_names_print_and_read_back():
    names = sp.symbols("integer for a are k stock Z")
    problem = fp.Problem.minimize(sum(names), [names[0] >= 0, names[0] <= 1], integers=names)
    assert fp.Problem.parse(str(problem)).integers == problem.variables
    for one in names:
        problem = fp.Problem.minimize(sum(names), integers=one)
        assert fp.Problem.parse(str(problem)).integers == (one,)


def test_a_binary_variable_may_follow_a_range():
    problem = fp.Problem.parse("min y s.t. y >= i for i in 1..2, y in {0, 1}")
    assert problem.integers == (sp.Symbol("y"),)


@pytest.mark.parametrize(
    ("written", "advice"),
    [
        ("x1 >= 0, x2 >= 0 and integer", "may be about x1 too"),
        ("binary y, x1 >= 0", "a line of its own"),
        ("x1 + x2 integer", "not clear which"),
        ("x1 >= 0, y free and integer", "not clear which"),
        ("x1 >= 0\ninteger", "not clear which"),
        ("x1 <= y and integer", "not clear which"),
        ("x1 + x2 in Z", "only variables"),
        ("x1 integer tolerance 1", "only variables"),
        ("let c = 2\ninteger c", "is a constant"),
        ("integer z", "z is declared an integer"),
        ("y in {0, 2}", "takes an interval"),
    ],
)
def test_what_is_unclear_is_refused(written, advice):
    with pytest.raises(ProblemError, match=advice):
        fp.Problem.parse(PLAIN + written)


def test_a_letter_is_no_integer_variable():
    for text in ("given n integer\nmax n x", "given n\nmax n x\ninteger n"):
        with pytest.raises(ProblemError, match="only variables"):
            fp.Problem.parse(text)


def test_a_label_that_looks_like_a_declaration_is_warned_of():
    assert "label" in fp.Problem.parse(PLAIN + "integer: x1, x2, y >= 0").warnings[0]


def test_mps_markers_and_bounds():
    problem = fp.Problem.parse(
        "ROWS\n N f\nCOLUMNS\n M 'MARKER' 'INTORG'\n a f 1\n b f 1\n M 'MARKER' 'INTEND'\n"
        " c f 1\n d f 1\n g f 1\n h f 1\nBOUNDS\n PL B b\n BV B c\n LI B d 2\n UI B g 7\nENDATA"
    )
    assert str(problem).endswith("g <= 7\n  integer b, d, g\n  binary a, c")
    assert "d >= 2" in str(problem) and "read as binary" in problem.warnings[0]


def test_in_python_the_keyword_decides_and_not_the_assumption():
    n, m = sp.symbols("n m", integer=True)
    problem = fp.Problem.maximize(n + m, [2 * n <= 3, 2 * m <= 3], integers=[n])
    assert fp.solve(problem).x == {n: 1, m: sp.Rational(3, 2)}
    assert problem.notes[0].endswith("need not be whole: m.")
    x = sp.MatrixSymbol("x", 2, 1)
    assert len(fp.Problem.minimize(x[0] + x[1], integers=x).integers) == 2
    for wrong in ("z", n + m, True):
        with pytest.raises(ProblemError, match="integer"):
            fp.Problem.minimize(n + m, integers=wrong)
