"""JSON, CSV and data frames."""

import csv
import io
import json
import sys

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.report.formats.sympy_strings import SympyWriter

CONTRACT = {"format", "method", "status", "reason", "notes", "x", "objective", "multipliers"}
CONTRACT |= {"path", "valid_from", "table", "better", "satisfaction", "cuts", "pieces"}
mu, alpha = sp.symbols("mu alpha")


def strict(solution):
    return json.loads(solution.json(), parse_constant=pytest.fail)


def test_json_of_vanajas_problem(vanaja):
    data = strict(vanaja)
    assert data.keys() >= CONTRACT
    assert (data["format"], data["method"], data["status"]) == (1, "lattice", "global")
    assert data["x"]["y1"] == {"exact": "10/7", "value": 10 / 7, "fuzzy": [-4 / 7, 10 / 7, 31 / 7]}
    assert data["multipliers"]["g2"]["exact"] == "156/49"
    assert data["valid_from"]["exact"] == "5/7"
    expected = 2 * mu * (35 * mu - 8) / (49 * mu**2 - 40 * mu + 6)
    assert sp.cancel(sp.sympify(data["path"]["y1"]["expr"]) - expected) == 0
    assert not sp.sympify(data["path"]["y1"]["series"]).has(sp.Order)
    row = data["table"][0]
    assert (row["mu"], row["x"]) == (1, {"y1": 3.6, "y2": 0.8})
    assert (row["objective"], row["penalized"]) == (40.16, 16.8)
    assert fp.Problem.parse(data["problem"]) == vanaja.problem


def test_a_refuted_answer_has_its_better_point(solved):
    better = strict(solved("vanaja-17", active="all"))["better"]
    assert (better["x"]["y1"]["value"], better["objective"]["exact"]) == (10, "100")


@pytest.mark.parametrize("text", ["maximize x", "minimize x subject to x >= 1, x <= 0"])
def test_no_answer_has_the_same_keys(text, vanaja):
    data = strict(fp.solve(text))
    assert data.keys() == strict(vanaja).keys()
    assert data["objective"] is None


def test_a_number_past_the_floats_is_null_but_stays_exact():
    x = strict(fp.solve("minimize x subject to x >= 10^400"))["x"]["x"]
    assert x == {"exact": str(10**400), "value": None}


@pytest.mark.parametrize(
    "name", ["E", "I", "S", "N", "beta", "gamma", "lambda", "mu", "alpha", "sum", "a b", "x'", "ﬁ"]
)
def test_sympy_reads_a_formula_back_whatever_the_name(name):
    variable = sp.Symbol(name)
    source = SympyWriter([variable])
    own = {symbol: sp.Symbol(written) for symbol, written in source.names.items()}
    formula = fp.mu * variable**2 - sp.E * fp.alpha * variable + sp.sqrt(2)
    assert variable not in own.values()
    assert sp.sympify(source(formula)) == formula.xreplace(own)


def test_a_renaming_is_reported(awkward):
    data = strict(awkward)
    assert data["renamed"] == {"mu": "mu_"}
    assert sp.sympify(data["path"]["mu"]["expr"]).free_symbols == {sp.Symbol("mu_")}


def test_csv_is_the_table(vanaja):
    rows = list(csv.DictReader(io.StringIO(vanaja.csv(digits=9))))
    assert (rows[1]["mu"], rows[1]["y1"], rows[1]["objective"]) == (
        "10",
        "1.51797603",
        "8.41097799",
    )
    assert next(csv.DictReader(io.StringIO(vanaja.csv(values="exact"))))["y1"] == "18/5"


def test_no_cell_of_csv_is_a_formula(awkward):
    head, *rows = csv.reader(io.StringIO(awkward.csv()))
    assert "'=cmd|x" in head and len(set(head)) == len(head)
    assert not any(name.startswith(tuple("=+-@")) for name in head)
    assert min(float(cell) for row in rows for cell in row) < 0


def test_a_frame_has_floats_or_the_exact_cells(vanaja):
    frame = vanaja.table().to_pandas()
    assert frame["y1"].dtype == float and frame["y1"][0] == 3.6
    assert vanaja.table().to_pandas(exact=True)["y1"][0] == sp.Rational(18, 5)


def test_a_frame_without_pandas_says_what_to_install(vanaja, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        vanaja.table().to_pandas()


def test_a_linear_path_is_written_as_sympy_would_print_it():
    numbers = [sp.Rational(p, q) for p in (-12, -1, 0, 1, 5) for q in (1, 2, 7)]
    for source in (SympyWriter(), SympyWriter([sp.Symbol("mu")])):
        for expr in (a + b / fp.mu for a in numbers for b in numbers):
            assert source(expr) == source.doprint(expr)
