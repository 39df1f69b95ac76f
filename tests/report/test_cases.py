"""Answers in letters, in every form. The expected formulas are derived by hand."""

import csv
import functools
import json
import pickle

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.cli import main
from fuzzypen.core.derivation import Line, Step
from tests.report.test_latex import complaints, needs_tex

BOX = "given a > 0, b\nminimize a x^2 + b x\nsubject to x >= -1, x <= 1"
PARABOLA = "given a, b\nminimize a x^2 + b x"
FLOOR = "given a\nminimize (1,2,4) x^2\nsubject to x >= a"

solve = functools.cache(fp.solve)
a, b, x = sp.symbols("a b x")


def shown(expr):
    return str(Step("", "", (Line("", "", expr),))).strip()


@pytest.mark.parametrize(
    ("expr", "text"),
    [
        (sp.sqrt(12 * a / b), "√(12a/b)"),
        (sp.sqrt(a * b / 3), "√(a b/3)"),
        (sp.cbrt(a / (2 * sp.pi)), "∛(a/(2π))"),
        (-x * sp.sqrt(2) / sp.sqrt(a), "−x √(2/a)"),
        ((b >= -2 * a) & (b < 2 * a), "−2a ≤ b < 2a"),
        ((b >= 0) & (b >= a), "b ≥ 0 and b ≥ a"),
        ((x > 0) & ((a < 0) | (b < 0)), "x > 0 and (a < 0 or b < 0)"),
    ],
    ids=str,
)
def test_roots_and_conditions_are_written_as_in_books(expr, text):
    assert shown(expr) == text


@pytest.mark.parametrize("name", ["Q", "E", "lambda", "mu", "alpha"])
def test_json_is_read_back_whatever_the_letter_is_called(name):
    result = json.loads(fp.solve(f"given {name}\nminimize x^2\nsubject to x >= {name}").json())
    at, rate = {sp.Symbol(name): 3}, sp.Symbol(result["renamed"].get("mu", "mu"))
    (case,) = (case for case in result["cases"] if sp.sympify(case["when"]).subs(at))
    formulas = case["x"]["x"], case["objective"], case["multipliers"]["g1"]
    assert [sp.sympify(formula).subs(at) for formula in formulas] == [3, 9, 6]
    assert sp.sympify(case["path"]["x"]["expr"]).subs(at | {rate: 2}) == 2
    assert result["x"]["x"]["value"] is None
    assert sp.sympify(result["x"]["x"]["exact"]).subs(at) == 3


def test_a_positive_letter_named_mu_is_not_the_rate():
    letter = sp.Symbol("mu", positive=True)
    solution = fp.solve(fp.Problem.minimize(x**2, [x >= letter], given=[letter]))
    path = sp.sympify(json.loads(solution.json())["path"]["x"]["expr"])
    assert path.subs({"mu": 3, "mu_": 2}) == 2


def test_json_has_cuts_and_the_ends_cases(vanaja):
    result = json.loads(solve(FLOOR, "extension").json())
    assert sp.sympify(result["cuts"][0]["upper"]["exact"]).subs(a, 3) == 36
    assert {case["status"] for case in result["details"]["lower"]} == {"global"}
    assert json.loads(vanaja.json())["cases"] == []


def test_a_case_with_no_optimum_is_in_words():
    solution = solve(PARABOLA)
    for text in (str(solution), solution.markdown(), solution.html(), repr(solution.cases)):
        assert "unbounded" in text
        assert "undefined" not in text
    assert "⎧ −b/(2a)" in str(solution.derivation[-1])
    rows = list(csv.DictReader(solution.csv().splitlines()))
    assert sorted(row["status"] for row in rows) == ["global", "global", "unbounded"]
    assert pickle.loads(pickle.dumps(solution)).cases == solution.cases


def test_the_augmented_lagrangian_has_its_multiplier():
    text = str(fp.solve(FLOOR, penalty_function="augmented").derivation)
    assert "max(0, λ1 + 2μ g1)²" in text
    assert "x(μ, λ1) = (λ1 + 2μ a)/(2μ + 4)" in text


@needs_tex
def test_the_brace_compiles(tmp_path):
    source = solve(BOX).latex()
    assert source.count(r"\begin{cases}") == 2
    assert complaints(source, tmp_path) == []


def test_what_needs_values_says_so():
    assert "no iteration table" in fp.solve(FLOOR, steps=3).csv()
    with pytest.raises(fp.OptionError, match="subs"):
        solve(FLOOR).sliders()
    with pytest.raises(fp.OptionError, match="values for the letters"):
        solve(FLOOR).plot("path")
    with pytest.raises(fp.OptionError, match="--set c="):
        fp.solve("given a, b, c\nminimize (x - a - b - c)^2").plot()


def test_curves_follow_the_formulas():
    ax = solve(FLOOR).plot().axes[1]
    points = [p for line in ax.lines if line.get_linestyle() == "-" for p in line.get_xydata()]
    drawn = [(at, value) for at, value in points if value == value]
    assert drawn[0][0] < 0 < drawn[-1][0]
    assert all(value == pytest.approx(2 * max(at, 0) ** 2) for at, value in drawn)


def test_the_map_has_a_case_that_is_one_point():
    ax = solve(PARABOLA).plot().axes[0]
    (point,) = (line for line in ax.lines if line.get_label().endswith("x = 0"))
    assert point.get_xydata().tolist() == [[0, 0]]
    assert len(ax.get_legend().get_texts()) == 3


def test_the_exit_code_is_that_of_the_weakest_case(tmp_path, capsys):
    for name, text in {"box": BOX, "parabola": PARABOLA}.items():
        (tmp_path / name).write_text(text)
    files = [str(tmp_path / "box"), str(tmp_path / "parabola")]
    assert main(["solve", *files, "--jobs", "2", "--format", "json"]) == 1
    assert [len(result["cases"]) for result in json.loads(capsys.readouterr().out)] == [3, 3]
