"""Printed tables against paths that are known by hand."""

import json
import pickle
from fractions import Fraction

import pytest
import sympy as sp

import fuzzypen as fp

# x = y = 2μ/(2μ + 1), g = 2/(2μ + 1) and f = 2x².
DISC = "minimize x^2 + y^2 subject to x + y >= 2"
TABLE = "mu,x,y,g1,f\n1,0.6667,0.6667,0.6667,0.8889\n10,0.9524,0.9524,0.0952,1.8141\n"
VANAJA = """maximize (1,3,4) y1^2 + (1,2,3) y2^2 subject to
    (0,1,3) y1 + (2,3,5) y2 <= (3,4,6); (1,2,4) y1 - (0,1,2) y2 <= (1,2,5); y1, y2 >= 0"""


def audit(problem, table, **options):
    return fp.audit(problem, table, time_limit=300, **options)


def printed(found):
    return [cell.printed for cell in found.cells]


def test_a_right_table_agrees_and_one_wrong_cell_is_marked():
    right = audit(DISC, TABLE)
    assert right.agrees
    assert len(right.cells) == 8
    wrong = audit(DISC, TABLE.replace("1.8141", "1.8142"))
    assert not wrong.agrees
    (cell,) = wrong.differences
    assert (cell.row, cell.column, cell.computed) == (2, "f", sp.Rational(800, 441))
    assert "1.8142*" in str(wrong)
    assert "1.8142" in json.dumps(json.loads(wrong.json()))
    assert pickle.loads(pickle.dumps(wrong)).cells == wrong.cells


@pytest.mark.parametrize(
    ("text", "value", "agrees"),
    [
        ("1.43", Fraction(10, 7), True),
        ("1.430", Fraction(10, 7), False),
        ("1.42", Fraction(10, 7), False),
        ("10/7", Fraction(10, 7), True),
        ("1429/1000", Fraction(10, 7), False),
        ("1.4e0", Fraction(10, 7), True),
        ("1.40e-3", Fraction(1, 700), False),
        ("-0.000", Fraction(1, 7000), True),
        ("1.41421356237309504880168872421", sp.sqrt(2), True),
        ("1.41421356237309504880168872420", sp.sqrt(2), False),
        ("sqrt(2)", sp.sqrt(2), True),
        ("2-2β", 2 * (1 - fp.beta), True),
        ("1-β", 2 * (1 - fp.beta), False),
        ("1", None, False),
    ],
)
def test_agreement_is_to_the_printed_places_and_no_further(text, value, agrees):
    assert fp.AuditCell.of(text, value).agrees is agrees


SEMICOLONS = TABLE.replace(",", ";").replace(".", ",")
SAVED = {
    "semicolons and decimal commas": SEMICOLONS.encode(),
    "a byte-order mark and CRLF": TABLE.replace("\n", "\r\n").encode("utf-8-sig"),
    "Unicode text": TABLE.replace(",", "\t").replace("mu", "μ").encode("utf-16"),
    "Windows-1252": SEMICOLONS.replace("mu", "µ").encode("cp1252"),
    "a title and empty rows": ("Table 1, from p. 3;;\n;;;;\n" + SEMICOLONS + ";;;;\n").encode(),
    "a title with cells": ("Table 1,iterates\n\n" + TABLE.replace("\n", ",,\n\n")).encode(),
    "a hint": ("sep=;\n" + SEMICOLONS).encode(),
    "a footer": (TABLE + "Source: lecture notes\n").encode(),
    "an empty first column": "".join(f",{line}\n" for line in TABLE.split()).encode(),
    "quoted decimal commas": ('"' + '"\n"'.join(SEMICOLONS.split()) + '"')
    .replace(";", '","')
    .encode(),
    "Markdown": "".join(f"|{line}|\n|---|\n" for line in TABLE.replace(",", "|").split()).encode(),
    "LaTeX": TABLE.replace(",", " & ").replace("mu", r"$\mu_k$").replace("\n", "\\\\\n").encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_csv_as_it_is_saved(how, tmp_path):
    (path := tmp_path / "table.csv").write_bytes(SAVED[how])
    found = audit(DISC, path)
    assert found.agrees
    assert printed(found) == [cell for line in TABLE.split()[1:] for cell in line.split(",")[1:]]


@pytest.mark.parametrize("level", ["1000", '"1,000"', "1 000", "10^3", "10³", "1E+03", "1×10^3"])
def test_ways_to_write_a_thousand(level):
    (cell,) = audit(DISC, f"mu,x\n{level},0.9995\n").cells
    assert cell.computed == sp.Rational(2000, 2001)


def test_a_point_marks_thousands_where_commas_are_decimal():
    (cell,) = audit(DISC, "mu;x\n1.000;0,9995\n").cells
    assert cell.computed == sp.Rational(2000, 2001)


def test_a_falling_r_is_one_over_mu_and_the_row_of_the_limit_is_left_out():
    found = audit(DISC, "r,x\n1,0.6667\n0.1,0.9524\n")
    assert found.agrees and "1/μ" in found.notes[0]
    found = audit(DISC, "mu,x\n1,0.6667\n∞,1\n")
    assert (printed(found), "line 3" in found.notes[0]) == (["0.6667"], True)


@pytest.mark.parametrize(
    "form",
    [
        *("**@**", "__@__", "*@*", "`@`", "<b>@</b>", "@*", "@†", "@^a", "≈ @", r"{\bf @}"),
        *(r"\textbf{@}", r"$\underline{\mathbf{@}}$", r"\textcolor{red}{@}", r"\(@\)"),
    ],
)
def test_a_decorated_last_row_is_checked(form):
    last = ",".join(form.replace("@", number) for number in ("10", "0.1234"))
    found = audit(DISC, f"mu,x\n1,0.6667\n{last}\n")
    assert [cell.agrees for cell in found.cells] == [True, False]


@pytest.mark.parametrize(
    "last",
    [r"\odd{10},\odd{0.1}", "ca. 10,ca. 0.1", "Final value,1", "10,?", "10,inf", "10,0.9 [2]"],
)
def test_a_last_row_that_is_not_understood_is_refused(last):
    with pytest.raises(fp.ProblemError, match="line 3"):
        audit(DISC, f"mu,x\n1,0.6667\n{last}\n")


@pytest.mark.parametrize(
    "cell",
    [
        *("9.524 × 10−2", "9.524·10⁻²", r"9{,}524 \times 10^{-2}", "9.524D-02", "9.524(-2)"),
        *(r"\frac{2}{21}", r"$\dfrac{2}{21}$", "0{,}0952", r"0.095\,238"),
    ],
)
def test_spellings_of_a_number(cell):
    assert printed(found := audit(DISC, f"mu & g1\n10 & {cell}")) and found.agrees


@pytest.mark.parametrize(
    "table",
    [
        "K,MU,X,Y,F\n1,1,0.667,0.667,0.889",
        "Iteration No.,Penalty parameter μ,Value of x,Optimal y,f\n1,1,0.667,0.667,0.889",
        "Table 1, p. 3\nIteration No. mu x y f\n1 1 0,667 0,667 8,89 × 10^-1",
        "No. of iterations   mu   x(mu)   y   objective value\n1   1   0.667   0.667   0.889",
        "k  mu  x  y  f\n0     5  5  50\n1  1  0.667  0.667  0.889\n2  ∞  1  1  2",
        "mu x y f\n1 0.667 0.667 8.89 x 10-1\nTable 2. Iterates of example 3",
        "mu,x,y,f\n1,0.667,0.667,0.889\nSource: authors, 2024",
        "mu,x,y,f\n1,0.667,0.667,0.889\nAdapted from Rao, 2009",
    ],
)
def test_layouts_as_papers_print_them(table):
    found = audit(DISC, table)
    assert found.agrees and len(found.cells) == 3


@pytest.mark.parametrize("mark", ["^T", "ᵀ", r"^{\top}", "'"])
@pytest.mark.parametrize("point", ["(0.667, 0.668)", "[0.667 0.668]"])
def test_a_transposed_point(point, mark):
    found = audit("min x1^2 + x2^2 s.t. x1 + x2 >= 2", f"mu,x\n1,{point}{mark}")
    assert [cell.agrees for cell in found.cells] == [True, False]


@pytest.mark.parametrize("level", ["", "—", "0"])
def test_a_starting_row_is_shown_as_not_checked(level):
    found = audit(DISC, f"k,mu,x\n0,{level},5\n1,1,0.6667")
    assert found.agrees and [cell.row for cell in found.cells] == [2]
    assert "not checked" in found.notes[0] and "it is the start" in str(found)


def test_a_workbook_has_the_places_that_it_shows(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in (["mu", "x"], [1, 0.67], [10, 0.95239]):
        book.active.append(row)
    book.active["B2"].number_format = book.active["B3"].number_format = "0.0000"
    book.save(tmp_path / "table.xlsx")
    cells = audit(DISC, tmp_path / "table.xlsx").cells
    assert [(c.printed, c.agrees) for c in cells] == [("0.6700", False), ("0.9524", True)]


@pytest.mark.parametrize(
    "cell",
    [
        "1" + r" \le 1" * 64 + " word",
        "1" + r"\exe" * 64 + "?",
        "1" * 130_000 + "?",
        "(" + "1," * 60_000,
        "(" + "1, " * 40_000 + ")",
    ],
    ids=lambda cell: cell[:12],
)
def test_a_cell_that_would_make_a_pattern_backtrack_is_refused(cell):
    with pytest.raises(fp.ProblemError):
        audit(DISC, f'mu;x;y\n1;0.5;"{cell}"\n')


def test_rows_and_frames():
    import pandas as pd

    rows = [{"mu": 1, "x": "0.6667"}, {"mu": 10, "x": "0.9525"}]
    for table in (rows, [["mu", "x"], [1, 0.6667], [10, 0.9525]], pd.DataFrame(rows)):
        assert [cell.agrees for cell in audit(DISC, table).cells] == [True, False]


def test_headings_as_books_print_them():
    table = (
        "k; μ_k; x(μ); g(x^k); α(x); μα(x); f(x_μ); θ(μ)\n"
        "1; 1; (0.667, 0.667); 0.667; 0.444; 0.444; 0.889; 1.333\n"
        "2; 4; (0.889, 0.889); 0.222; 0.049; 0.198; 1.580; 1.778\n"
    )
    found = audit("minimize x1^2 + x2^2 subject to x1 + x2 >= 2", table)
    assert found.agrees
    assert len(found.cells) == 14


def test_a_variable_keeps_its_name():
    found = audit("minimize k^2 + f^2 subject to k + f >= 2", "mu,k,f,objective\n1,0.67,0.67,0.89")
    assert [cell.agrees for cell in found.cells] == [True] * 3


def test_without_mu_the_options_give_it():
    assert audit(DISC, "k,x\n1,0.8\n2,0.889", mu_start=2, growth=2).agrees


@pytest.mark.parametrize("form", ["frame", "exact", "csv"])
def test_our_own_table_agrees(form):
    table = fp.solve(VANAJA, time_limit=300).table()
    found = audit(VANAJA, table.csv() if form == "csv" else table.to_pandas(exact=form == "exact"))
    assert found.agrees
    assert len(found.cells) == 60


def test_fuzzy_cells_by_spreads_or_by_corners():
    table = "mu,y1,y2\n10,(1.51798, 2-2β, 3-2β),(-1.13449, 0.86551, 3.86551)"
    (cell,) = audit(VANAJA, table).differences
    assert (cell.column, cell.computed) == ("y1, right spread", 3 - 3 * fp.beta)


def test_components_may_be_printed_in_their_own_order():
    problem = "minimize x subject to x >= 9 - (1,2,3)"
    for cell in ("(5.5, 6.5, 7.5)", "(7.5, 6.5, 5.5)"):
        assert audit(problem, f"mu;x\n1;{cell}", method="components").agrees


def test_a_maximum_may_be_printed_as_the_minimum_of_its_negative():
    found = audit(VANAJA, "mu,f\n10,-8.41098\n100,-7.66745")
    assert found.agrees
    assert "other sign" in found.notes[0]
    assert not audit(DISC, "mu,f\n1,-0.889\n10,-1.814").agrees


@pytest.mark.parametrize(
    ("problem", "table", "cause"),
    [
        (DISC, "mu,g1\n1,-0.667\n10,-0.095", "opposite sign"),
        (DISC, "mu,x\n1,0.6666", "cut off"),
        (DISC, "mu,x\n1,0.6767667", ""),
        (DISC, "mu,x\n1,0.6766667", "misprint"),
        (DISC, "mu,p(g1)\n10,0.0907", "power of ten"),
        (DISC, "mu,x,y,f\n1,0.67,0.67,0.8978", "from x as printed"),
        (DISC, "mu,f,P\n1,1.3333,1.3333", "column P"),
        (DISC, "mu,x\n1,0.9524\n10,0.9950", "next μ"),
        (DISC, "mu,x\n1,0.5000\n10,0.9091", "weight 1/2"),
        # Forced, x = 4μ/(1 + 4μ), though the constraint is slack at the optimum 0.
        ("minimize x^2 subject to 2 x <= 2", "mu,x\n0.25,0.500\n2.5,0.909", "forced"),
    ],
)
def test_causes(problem, table, cause):
    found = audit(problem, table).differences[0].cause
    assert cause in found if cause else not found


def test_a_row_with_no_minimiser_differs():
    found = audit("minimize -x^2 + 2 y^2 subject to x = 1", "mu,x\n1,-1\n4,2", weight="1/2")
    assert [cell.agrees for cell in found.cells] == [False, True]
    assert found.cells[0].computed is None


def test_an_algorithm_goes_by_its_iterations_and_a_missing_row_is_not_agreement():
    problem = "maximize x subject to L(1,1) x <= 2; x >= 0"  # (1 + λ)² = 2, so λ ≈ 0.414
    found = audit(problem, "k,λ,feasible\n2,0.5,no\n4,0.375,no", algorithm="bisection")
    assert [cell.agrees for cell in found.cells] == [True, True, True, False]
    assert "λ as λ" not in str(found)
    assert not audit(problem, "k,λ\n0,0.5\n2,0.5", algorithm="bisection").agrees


@pytest.mark.parametrize(
    ("table", "place", "advice"),
    [
        ("Title\nmu,x,speed\n1,2,3", (2, 3), "one of k, mu, x, y, g1"),
        ("mu,x,x(mu)\n1,2,3", (1, 3), "both mean x"),
        ("mu,x,y\n1,0.5,abc", (2, 3), "not a number"),
        ("mu,x,y\n1,0,5,0,5", (2, None), "semicolons"),
        ("mu;x\n1;1,000", (2, 2), "1000 or 1.000"),
        ("mu,x\n0,0.5", (2, 1), "positive number"),
        ("mu,x,y\n,0.5,0.5", (2, 1), "positive number"),
        ("mu;x\n1;(1, 2, 3)", (2, 2), "name the method"),
        ("mu,x\n1,1e999999999", (2, 2), "limit"),
        ("k mu x\n1 0.5\n2 10 0.9", (2, None), "write - for an empty cell"),
        ("mu,x\n1,6.7 × 101", (2, 2), "10^1"),
        ("1,0.5\n10,0.9", (None, None), "no header"),
        ("", (None, None), "no header"),
        ("k,mu\n1,1", (None, None), "no values"),
        ("table.csv", (None, None), "Path"),
        ("mu,x\n" + "1,1\n" * 1001, (None, None), "limit of 1000 rows"),
        (3, (None, None), "list of rows"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_says_where_and_what_to_do(table, place, advice):
    with pytest.raises(fp.ProblemError) as caught:
        audit(DISC, table)
    assert advice in caught.value.message
    assert (caught.value.line, caught.value.column) == place


def test_a_rounded_mu_is_the_one_that_the_options_give():
    table = "mu,x\n0.333,0.400000\n2.33,0.823529"  # 2/5 at 1/3, and 14/17 at 7/3
    assert audit(DISC, table, mu_start="1/3", growth=7).agrees
    assert not audit(DISC, table).agrees


@pytest.mark.parametrize("heading", ["(x,y)", "(x, y)^T"])
def test_a_point_may_be_headed_by_its_variables(heading):
    # x = 2μ/(3μ + 2) and y = μ/(3μ + 2).
    found = audit("minimize x^2 + 2y^2 subject to x + y >= 1", f"mu;{heading}\n1;(0.40, 0.20)")
    assert found.agrees
    assert printed(found) == ["0.40", "0.20"]


@pytest.mark.parametrize("cell", ["(0.6667)", "[0.6667]^T"])
def test_a_decimal_in_brackets_is_still_rounded(cell):
    assert audit(DISC, f"mu;x\n1;{cell}").agrees


def test_a_height_is_checked():
    # x = 2μ/(μ + 1), with the spreads and the height of the bound.
    problem = "minimize x^2 subject to x >= (1,2,3; 0.8)"
    assert audit(problem, "mu,x\n1,(0,1,2; 0.8)").agrees
    wrong = audit(problem, "mu,x\n1,(0, 1, 2; 0.5)")
    assert [(c.column, c.computed) for c in wrong.differences] == [("x, height", sp.Rational(4, 5))]
    assert "(0, 1, 2; 0.5*)" in str(wrong)
    assert audit(problem, fp.solve(problem, "hukuhara").table().csv(), method="hukuhara").agrees
