"""Numbers past the 4,300 digits at which Python's `str` gives up, and past the range of floats."""

import json
import sys

import pytest

import fuzzypen as fp
from fuzzypen.report.rendering import FORMS, render

# z = 10^5994, and its neighbours are as long.
CHAIN = "; ".join(f"{b} >= 1e999 {a}" for a, b in zip("abcdhk", "bcdhkz", strict=True))
PROBLEM = f"minimize (1,2,3) z subject to a >= 1; {CHAIN}"


@pytest.fixture(scope="module")
def solution():
    return fp.solve(PROBLEM, steps=1, order=0, time_limit=300)


def test_each_part_of_a_result_prints(solution):
    limit = sys.get_int_max_str_digits()
    assert f"z: 1{'0' * 5994}}}" in repr(solution.x) == str(solution.x) == f"{solution.x}"
    for part in ("fuzzy_x", "fuzzy_objective", "multipliers", "path", "series", "details"):
        assert len(repr(getattr(solution, part))) > 5994
    assert len(repr(fp.solve(PROBLEM, "extension", alpha=0, time_limit=300).cuts)) > 5994
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize("values", [None, "exact"])
@pytest.mark.parametrize("form", FORMS)
def test_each_format_prints(solution, form, values):
    assert render(solution, form, values=values)


def test_an_audit_prints():
    found = fp.audit(PROBLEM, "mu,z\n1,1.2345678\n", time_limit=300)
    assert repr(found.differences) and str(found) and found.json()
    assert str(fp.audit("minimize x^2 subject to x >= 1", f"mu,x\n1,0.{'3' * 999}"))


@pytest.mark.parametrize("start", ["1e-326", "1e306"])
def test_a_plot_says_if_floats_cannot_hold_it(start):
    figure = fp.solve("minimize x^2 subject to x >= 1", mu_start=start, steps=5).plot()
    assert "range of floats" in figure.get_supxlabel()


def test_a_row_says_if_floats_cannot_hold_it():
    table = fp.solve("minimize x^2 subject to x >= 1").table(growth="1e400", steps=2)
    first, second = json.loads(table.json())
    assert "remark" not in first and "range of floats" in second["remark"]
    assert "range of floats" in table.to_pandas()["remark"][1]
