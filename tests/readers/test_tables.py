"""Data from CSV, workbooks and Python, against tables that are written out by hand."""

import datetime
import zipfile
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.readers.loading import table_of

COST = "plant,X,New York\nA,1.5,2000\nB,(1,2,3.5),-4\n"
AXES = (("A", "B"), ("X", "New York"))
CELLS = {"A,X": "3/2", "A,New York": "2000", "B,X": "(1, 2, 7/2)", "B,New York": "-4"}
GERMAN = "plant;X;New York\nA;1,5;2.000\nB;(1;2;3,5);-4\n"


def shown(table):
    return {",".join(map(str, key)): str(value) for key, value in table.cells.items()}


SAVED = {
    "plain": COST.encode(),
    "quoted": COST.replace("(1,2,3.5)", '"(1, 2, 3.5)"').replace("2000", '"2,000"').encode(),
    "decimal commas": GERMAN.encode(),
    "a mark and CRLF": COST.replace("\n", "\r\n").encode("utf-8-sig"),
    "Unicode text": GERMAN.replace(";", "\t").replace("1\t2\t", "1;2;").encode("utf-16"),
    "a hint": ("sep=;\n" + GERMAN).encode(),
    "a title": ("Costs, in 2024;;\n;;\n" + GERMAN + ";;\n;;\nSource: authors;2024;\n").encode(),
    "a title with a number": ("Year,2024\n" + "\n" + COST).encode(),
    "an empty corner": COST.removeprefix("plant").encode(),
    "a margin": ("Costs\n" + "".join(f",{row},,\n,,\n" for row in COST.splitlines())).encode(),
    "money": COST.replace("2000", '"$2,000.00"').replace("-4", "−$4").encode(),
    "euros": GERMAN.replace("2.000", "2\xa0000 €").encode("cp1252"),
    "Markdown": b"| |X|New York|\n|-|-|-|\n|A|1.5|2e3|\n|B|(1,2,3.5)|-4|\n",
    "totals": b",X,New York,Total\nA,1.5,2000,2001.5\nB,(1,2,3.5),-4,-2\nTotal,3.5,1996,\n",
}


@pytest.mark.parametrize("how", SAVED)
def test_csv_as_it_is_saved(how, tmp_path):
    (path := tmp_path / "cost.csv").write_bytes(SAVED[how])
    table = table_of(path, "cost")
    assert (table.axes, shown(table)) == (AXES, CELLS)
    assert bool(table.notes) == ("title" in how or how in ("totals", "a margin"))


@pytest.mark.parametrize(
    ("text", "axes", "cells"),
    [
        ("plant,supply\nA,10\nB,\nC,n/a", [("A", "B", "C")], {"A": "10"}),
        ("plant,supply\n\nA,n/a\nB,2", [("A", "B")], {"B": "2"}),
        ("plant;supply\nA;1,5\nB;2,5", [("A", "B")], {"A": "3/2", "B": "5/2"}),
        (",0\n1,5%\n02,1/3", [(1, "02")], {"1": "1/20", "02": "1/3"}),
        ("plant,1,2\nA,7,8", [("A",), (1, 2)], {"A,1": "7", "A,2": "8"}),
        ("week,2024\n1,7", [(1,)], {"1": "7"}),
        ('a,b\nA,"1,200"\nB,"1,200,000"', [("A", "B")], {"A": "1200", "B": "1200000"}),
        ("a,b\nsteel,10\ntotal,15", [("steel", "total")], {"steel": "10", "total": "15"}),
        ("plant\nNA\nPlant 2", [("NA", "Plant 2")], {}),
        ("Plants\n\nplant\nA\nB", [("A", "B")], {}),
        ("a,b\nA,[1, 2]\nB,sqrt(2)", [("A", "B")], {"A": "[1, 2]", "B": "sqrt(2)"}),
    ],
)
def test_vectors_sets_and_numeric_labels(text, axes, cells):
    table = table_of(text, "c")
    assert (list(table.axes), shown(table)) == (axes, cells)


def test_each_fuzzy_cell_is_a_number_of_its_own():
    cells = table_of("a,b\nA,(1,2,3)\nB,(1,2,3)\nC,[1,2]\nD,[1,2]", "c").cells
    assert len(set(cells.values())) == 4


@pytest.mark.parametrize(
    ("text", "place", "advice"),
    [
        ("a,b\nA,1\nA,2", (3, 1), "also in line 2"),
        (",X,X\nA,1,2", (1, 3), "label X"),
        (",X,Y\nA,1\nB,1,2", (2, 3), "row 'A' has 2"),
        (",X,Y\nA,1,2,3\nB,1,2", (2, 4), "no heading"),
        ("a,b\nA,1,5\nB,2,5", (2, 3), "quotation marks"),
        ("X,Y\nA,1,2\nB,3,4", (2, 3), "the labels' too"),
        ("a,b\nA,ten\nB,2", (2, 2), "not a number"),
        ("|a|b|\n|-|-|\n|A|ten|\n|B|2|", (3, 3), "not a number"),
        ("a,b\nA,1\n,2", (3, 1), "no label"),
        ("A,10\nB,20", (1, None), "header or a row"),
        ("Supply\nA,10\nB,20", (2, None), "header or a row"),
        ("1,2,3\n4,5,6", (1, None), "header or a row"),
        ("year\n2020\n2021", (2, None), "labels or values"),
        ("a;b\nA;1.500\nB;2", (2, 2), "ambiguous"),
        ("a;b\nA;1,500\nB;2.5\nC;2,5", (2, 2), "ambiguous"),
        ("a,b\nA,1\nB,2024-01-05", (3, 2), "date"),
        ("a,b\nA,1\nB,1/2/24", (3, 2), "date"),
        ("a,b\nA,10–20", (2, 2), "[10, 20]"),
        ("a,b\nA,($5.00)", (2, 2), "negative"),
        ("a,b\nA,$1\nB,€2", (3, 2), "one currency"),
        ("a,b\nA,1\nB,#DIV/0!", (3, 2), "not a number"),
        ("a,b\nA,(3,2,1)", (2, 2), "low to high"),
        ('a,b\nA,1\n"B,2\nC,3', (3, None), "never closed"),
        ("a,b\nA,1e999999", (2, 2), "limit"),
    ],
)
def test_a_refusal_names_the_file_and_the_place(text, place, advice, tmp_path):
    (path := tmp_path / "c.csv").write_text(text, encoding="utf-8")
    with pytest.raises(fp.ProblemError) as caught:
        table_of(path, "c")
    assert advice in caught.value.message
    assert (caught.value.line, caught.value.column) == place
    assert str(caught.value).startswith(f"{path}: line")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def edited(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new))
    return path


def test_a_workbook_gives_the_sheet_of_the_name_or_else_the_first(tmp_path):
    cost = [["Costs"], [], [None, "X", "New York"], ["A", 1.5, 2000], ["B", "(1; 2; 3,5)", -4]]
    path = workbook(tmp_path / "a.xlsx", first=[["a", "b"], [1, 0.1 + 0.2], [2, 1.125]], Cost=cost)
    assert shown(table_of(path, "cost")) == CELLS
    other = table_of(path, "supply")
    assert shown(other) == {"1": "3/10", "2": "9/8"}
    assert "'first'" in other.notes[0]


def test_a_formula_is_its_saved_value(tmp_path):
    path = workbook(tmp_path / "a.xlsx", c=[["a", "b"], ["A", "=2+3"]])
    with pytest.raises(fp.ProblemError, match="B2 was saved without its value"):
        table_of(path, "c")
    assert shown(table_of(edited(path, b"<v />", b"<v>5</v>"), "c")) == {"A": "5"}


def test_workbooks_that_are_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", c=[["a", "b"], ["A", datetime.date(2024, 1, 2)]])
    with pytest.raises(fp.ProblemError, match=r"line 2, column 2: .* is a date"):
        table_of(path, "c")
    with pytest.raises(fp.LimitError, match="unpacked"):
        table_of(edited(path, b"<sheetData>", b"<sheetData>" + b" " * 21_000_000), "c")
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(fp.ProblemError, match="damaged"):
        table_of(path, "c")


ROWS = [[1.5, 2000], [(1, 2, 3.5), "-4"]]
FRAME = pd.DataFrame(ROWS, *map(list, AXES))


@pytest.mark.parametrize(
    "given",
    [
        COST,
        FRAME,
        FRAME.stack(),
        FRAME.reset_index(),
        FRAME.to_dict("index"),
        FRAME.stack().to_dict(),
    ],
    ids=["text", "frame", "MultiIndex", "a column of labels", "nested", "pairs"],
)
def test_labelled_python_data(given):
    table = table_of(given, "cost")
    assert (table.axes, shown(table)) == (AXES, CELLS)


@pytest.mark.parametrize(
    ("given", "axes", "cells"),
    [
        (Fraction(1, 3), [], {"": "1/3"}),
        ("25/3", [], {"": "25/3"}),
        (np.int64(3), [], {"": "3"}),
        ((1, 2, 3), [], {"": "(1, 2, 3)"}),
        ([0.1, None, (1, 2, 3, 4)], [(1, 2, 3)], {"1": "1/10", "3": "(1, 2, 3, 4)"}),
        (np.array([[0.1], [np.nan]], np.float32), [(1, 2), (1,)], {"1,1": "1/10"}),
        (np.ma.array([1, 2], mask=[True, False]), [(1, 2)], {"2": "2"}),
        (sp.Matrix([sp.pi, 2]), [(1, 2)], {"1": "pi", "2": "2"}),
        (sp.eye(2), [(1, 2), (1, 2)], {"1,1": "1", "1,2": "0", "2,1": "0", "2,2": "1"}),
        (pd.Series([7, pd.NA]), [(0, 1)], {"0": "7"}),
        ({"2": 1, 3.0: 2}, [(2, 3)], {"2": "1", "3": "2"}),
        (["B", "A"], [("B", "A")], {}),
        (pd.Series(["B", "A"]), [("B", "A")], {}),
        (range(5, 7), [(5, 6)], {}),
        ({"B", "A", 1}, [(1, "A", "B")], {}),
    ],
    ids=lambda value: type(value).__name__,
)
def test_python_data(given, axes, cells):
    table = table_of(given, "c")
    assert (list(table.axes), shown(table)) == (axes, cells)


def test_fuzzy_numbers_and_results_of_evaluate_are_cells():
    a = fp.triangular(1, 2, 3)
    cells = table_of([a, fp.evaluate(a * fp.triangular(2, 4, 5))], "c").cells
    assert cells[1,] is a
    assert cells[2,].support == (2, 15)


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ([[1, 2], [3]], "c[2] has the length 1"),
        ([1, [2, 3, 4]], "number of indices"),
        ({1: 1, "1": 2}, "c[1] is given twice"),
        (pd.Series([1, 2], ["A", "A"]), "c[A] is given twice"),
        (["A", "A"], "label A is given twice"),
        ([(1, 2)], "write a list"),
        ({"A": float("inf")}, "in c[A], inf is not a finite"),
        ([True], "not a finite"),
        ([sp.Symbol("x")], "not a number"),
        ([1, "one"], "in c[2]"),
        ("cost.csv", "pass a Path"),
        (["1,500", "2"], "ambiguous"),
        ("1,2", "ambiguous"),
        ([], "no cells"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_python_data_that_is_refused(given, advice):
    with pytest.raises(fp.ProblemError) as caught:
        table_of(given, "c")
    assert advice in str(caught.value)
    assert str(caught.value).startswith("data c: ")
