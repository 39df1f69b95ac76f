"""Text as papers print it is read as meant, or refused, or has a warning beside its verdict."""

import json

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.readers.loading import load
from fuzzypen.report.rendering import render

SAME = [
    (
        "min x11^2 + x12^2 s.t. x11 + x12 = 1, xij >= 0",
        "min x11^2 + x12^2 s.t. x11 + x12 = 1, x11, x12 >= 0",
    ),
    (
        "max x1 + x2 - x3 s.t. x1 + x2 + x3 <= 4\n x_j \\ge 0, j = \\overline{1,3}",
        "max x1 + x2 - x3 s.t. x1 + x2 + x3 <= 4, x1, x2, x3 >= 0",
    ),
    ("max x s.t. x <= 3   [2]", "max x s.t. x <= 3"),
    ("max x1 + x2 s.t. x1 + 2x2 ≤ 20 (1)", "max x1 + x2 s.t. x1 + 2 x2 <= 20"),
    (r"\max x \text{ s.t. } x \le 4 && (1)", "max x s.t. x <= 4"),
    (
        r"\max x + y \text{ s.t. } x + y \le 4 \quad - x + y \le 2",
        "max x + y s.t. x + y <= 4, -x + y <= 2",
    ),
    ("min x + xe^x", "min x + x exp(x)"),
    ("min sin^2(x)", "min sin(x)^2"),
    ("min x²₁", "min x1^2"),
    (r"\max x \text{ s.t. } x \le 10\,000", "max x s.t. x <= 10000"),
    ("min x1 + x2 s.t. (x1, x2) ≥ 0", "min x1 + x2 s.t. x1, x2 >= 0"),
    ("min x s.t. x ∈ [0, ∞)", "min x s.t. x >= 0"),
    ("min x + y\nall variables are non-negative", "min x + y s.t. x, y >= 0"),
    ("min_x x^2", "min x^2"),
    ("min 〖(x-1)〗^2 s.t. x \uf0a3 3", "min (x-1)^2 s.t. x <= 3"),
    ("max x + y s.t.\n⎧ x <= 1\n⎨ y <= 2\n⎩ x + y <= 2", "max x + y s.t. x <= 1, y <= 2, x+y <= 2"),
    ("min TFN(1,2,3) x^2", "min (1,2,3) x^2"),
    ("min [0,2,3] x^2", "min (0,2,3) x^2"),
    ("min ⟨5, 1, 2⟩ x^2", "min (4,5,7) x^2"),
    ("min spreads(5, 8, 2, 5) x^2", "min (3,5,8,13) x^2"),
    ("min |x - 1| + 2|y|", "min abs(x - 1) + 2 abs(y)"),
    ("min x^{(1)} + x^{(2)}", "min x[1] + x[2]"),
]


@pytest.mark.parametrize(("printed", "plain"), SAME)
def test_it_is_read_as_meant(printed, plain):
    problem = load(printed)
    assert str(problem) == str(load(plain)) and not problem.warnings


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("min -xyz s.t. 2(xy+xz+yz) = 1", "product"),
        ("max (2,4,5)(1,4,6) x s.t. x <= 1", "Intuitionistic"),
        (r"\max \tilde{c} x \text{ s.t. } x \le 1", "tilde"),
        ("min x^2 s.t. x >= 1, z >= 0", "z"),
        ("min x^2 s.t. x[1,2] >= 1", "indexed"),
    ],
)
def test_a_second_reading_is_warned_of(text, word):
    assert any(word in warning for warning in load(text).warnings)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("max x + y s.t. x + y <= 4 (man-hours)", "#"),
        ("max [-3 -2 -1] x s.t. x <= 1", "write"),
        ("min cuts(2 - alpha, 4 - alpha) x^2", "lower end"),
        ("min ⟨(1,2,3); 0.9, 0.2, 0.1⟩ x^2", "neutrosophic"),
        ("min (1,2,3; 0,2,4) x^2", "intuitionistic"),
    ],
)
def test_what_is_not_understood_is_refused(text, advice):
    with pytest.raises(fp.ProblemError, match=advice):
        load(text)


def test_a_warning_stands_beside_the_verdict_in_every_format():
    solution = fp.solve("min x^2 s.t. x >= 1, z >= 0")
    (warning,) = solution.problem.warnings
    assert json.loads(solution.json())["notes"][0] == f"Warning: {warning}"
    for form in ("text", "latex", "markdown", "html"):
        page = render(solution, form)
        assert 0 < page.index("Warning") - page.index("Verdict") < 400
    assert warning in solution.csv()


@pytest.mark.parametrize(
    ("text", "x", "said"),
    [("min t s.t. t > 0", 0, "touches the boundary"), ("min (t-2)^2 s.t. t > 0", 2, "strictly")],
)
def test_a_strict_inequality_is_its_closure(text, x, said):
    solution = fp.solve(text)
    assert solution.x["t"] == x and any(said in note for note in solution.notes)
    assert "t > 0" in str(solution.problem)


def test_an_odd_root_is_real_and_a_fractional_power_is_not():
    assert fp.solve(r"min \sqrt[3]{x} s.t. -8 <= x <= 8").objective == -2
    power = fp.solve("min x^(1/3) s.t. -8 <= x <= 8")
    assert power.objective == 0 and "cbrt" in power.problem.notes[0]


@pytest.mark.parametrize("name", ['"sum"', "for", "data", "cuts", "gaussian", "spreads"])
def test_the_new_words_are_still_names(name):
    problem = load(f"minimize {name}^2 + 2 {name} subject to {name} >= 1")
    assert [x.name for x in problem.variables] == [name.strip('"')]


def test_a_float_that_is_a_simple_fraction():
    x = sp.Symbol("x")
    assert fp.solve(fp.Problem.minimize(x, [x >= 1 / 3])).objective == sp.Rational(1, 3)
    assert fp.solve(fp.Problem.minimize(x, [x >= 0.333])).objective == sp.Rational(333, 1000)


def test_a_name_may_end_in_an_underscore():
    assert load("let c_ = 2\nmin c_(x+1)^2") == load("min 2 (x+1)^2")


def test_the_domain_of_a_cut_is_no_constraint():
    problem = load("min x s.t. x >= cuts(sqrt(alpha), 2)")
    assert [x.name for x in problem.variables] == ["x"]
    assert problem.fuzzy_numbers[0].cut(sp.Rational(1, 4)) == (sp.S.Half, 2)
