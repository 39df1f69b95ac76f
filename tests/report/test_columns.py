"""The iteration table for people and for programs. Here x(μ) = μ/(1 + μ), by hand."""

import json

import pytest
import sympy as sp

import fuzzypen as fp

PROBLEM = "minimize x^2 subject to x >= 1"


@pytest.fixture(scope="module")
def solution():
    return fp.solve(PROBLEM)


def headings(table):
    lines = str(table).splitlines()
    return [lines[k - 1].split() for k, line in enumerate(lines) if line.strip().startswith("--")]


def test_people_get_four_columns_of_six_digits_and_programs_get_all(solution):
    table = solution.table()
    assert headings(table) == [["μ", "x", "f", "P"]]
    assert "0.909091 " in str(table)
    assert "0.909091 " in str(solution)
    assert len(table.rows[0]) == len(table.to_pandas().columns) == 7
    assert "10,0.9090909091,0.09090909091," in table.csv()
    assert "penalty" in json.loads(table.json())[0]


def test_digits_that_are_asked_for_are_shown(solution):
    assert "0.9090909091" in str(solution.table(digits=10))
    assert "0.9090909091" in solution.table().markdown(digits=10)
    assert "0.9090909091" in solution.markdown(digits=10)
    assert "0.90909091 " in str(fp.solve(PROBLEM, digits=8))


def test_digits_reach_the_derivation():
    derivation = fp.solve("minimize x^2 subject to 7 x >= (0,1,2)", digits=3).derivation
    for shown in (derivation, derivation[-1]):
        assert "0.143" in str(shown)
        assert "0.1428" not in str(shown)


def test_chosen_rows_and_columns(solution):
    table = solution.table(mu_values="4,1/2", columns=["f", "μ"], caption="Ours", label="tab:a")
    assert table.rows == ((sp.Rational(16, 25), 4), (sp.Rational(1, 9), sp.S.Half))
    assert (table.title, table.label) == ("Ours", "tab:a")
    assert table.csv().startswith("objective,mu\n")
    assert "penalty" not in str(table)
    assert len(headings(solution.table(columns="all"))[0]) > 4


@pytest.mark.parametrize(("function", "kind"), [("log", "gap"), ("augmented", "λ")])
def test_the_gap_or_the_multipliers_stay_while_it_is_one_table(function, kind):
    (small,) = headings(fp.solve(PROBLEM, penalty_function=function).table(steps=3))
    assert any(heading.startswith(kind) for heading in small)
    rows = "x + y >= 1; x + 2 y >= 2; x + 3 y >= 1; 2 x + y >= 2; 3 x + y >= 1; x - y <= 7"
    large = fp.solve(f"minimize x^2 + y^2 subject to {rows}", penalty_function=function, order=0)
    assert len(headings(large.table(steps=3))) == 1


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"columns": "mu,z"}, "some of mu, x, g"),
        ({"columns": ""}, "such as mu,x,f"),
        ({"mu_values": [1, 0]}, "above 0"),
        ({"mu_values": []}, "such as 1,5,20"),
        ({"mu_values": [1], "steps": 2}, "give one of them"),
        ({"label": "a}b"}, "tab:iterates"),
    ],
)
def test_bad_choices_are_refused(solution, options, advice):
    with pytest.raises(fp.OptionError, match=advice):
        solution.table(**options)
