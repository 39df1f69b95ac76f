"""Penalty functions side by side, and audits of their tables."""

import json

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.cli import main

PLANE = "minimize x^2 + y^2 subject to x + y >= 2"
BAZARAA = "minimize (x1-2)^4 + (x1-2 x2)^2 subject to x1^2 <= x2"


def rows(comparison, name):
    return [
        row for row in json.loads(comparison.json())["table"] if row["penalty_function"] == name
    ]


def test_errors_and_condition_numbers_are_right_at_a_huge_mu():
    found = fp.compare(PLANE, penalty_function="power,log", growth="1e20", steps=2)
    assert "penalty_function,status,limit/x,limit/y,rate,mu,error,condition" in found.csv()
    for name, level, *_, error, condition in ((r[0], r[-3], *r) for r in found.table().rows):
        if name == "power":  # x = y = 2μ/(2μ + 1), and the eigenvalues are 2 and 2 + 4μ.
            x, ratio = 2 * level / (2 * level + 1), 1 + 2 * level
        else:  # 2x(2x − 2) = 1/μ, and they are 2 and 2 + 2/(μg²).
            x = (1 + sp.sqrt(1 + 1 / level)) / 2
            ratio = 1 + 1 / (level * (2 * x - 2) ** 2)
        assert abs(error / sp.N(sp.sqrt(2) * abs(x - 1), 60) - 1) < 1e-15
        assert abs(condition / sp.N(ratio, 60) - 1) < 1e-15


def test_the_augmented_lagrangian_converges_at_a_fixed_condition_number():
    # At μ = 1 the error in x and y is 1/3, and then a third of the one before.
    found = fp.compare(PLANE, penalty_function=["augmented"], growth=1, steps=3)
    measured = [(row["error"], row["condition"]) for row in rows(found, "augmented")]
    assert measured == [pytest.approx((2**0.5 / 3**k, 3)) for k in (1, 2, 3)]


def test_a_list_keeps_brackets_whole_and_gives_power_to_power_alone():
    found = fp.compare(PLANE, penalty_function="power, mu*max(0,g)^3,inverse", power=4, steps=1)
    assert [rows(found, name)[0]["rate"] for name in found.solutions] == [1 / 3, 1 / 2, 1 / 2]
    assert list(found.solutions) == ["power", "mu*max(0,g)^3", "inverse"]


def test_one_that_fails_loses_no_other():
    line = "minimize x^2 + y^2 subject to x + y = 2"
    found = fp.compare(line, penalty_function=["-log(-g)/mu", "power"], steps=1)
    assert rows(found, "power")[0]["condition"] == 3
    assert "-log(-g)/mu" in str(found)


def test_no_condition_number_is_made_up():
    flat = fp.compare("minimize x + y subject to x + y >= 2", penalty_function=["power"], steps=1)
    corner = fp.compare(PLANE, penalty_function=["power"], power=1, mu_start=10, steps=1)
    for found, why in ((flat, "singular"), (corner, "no Hessian")):
        (row,) = rows(found, "power")
        assert row["condition"] is None
        assert why in row["remark"]


def test_bad_requests():
    with pytest.raises(fp.OptionError, match="compare"):
        fp.solve(PLANE, penalty_function="power,log")
    for options in (
        {"method": "ranking"},
        {"penalty_function": []},
        {"penalty_function": "power,lgo"},
        {"penalty_function": "log,inverse", "power": 3},
    ):
        with pytest.raises(fp.OptionError):
            fp.compare(PLANE, **options)


def test_the_command_compares_and_plots(tmp_path, capsys):
    (problem := tmp_path / "p.txt").write_text(PLANE)
    flags = [str(problem), "--penalty-function", "power,log", "--steps", "2", "--letters", "mu=1/r"]
    assert main(["compare", *flags, "--method", "ranking", "--format", "markdown"]) == 0
    text = capsys.readouterr().out
    assert "method ranking" in text
    assert "μ" not in text
    assert main(["plot", *flags, "-o", str(tmp_path / "p.svg")]) == 0
    assert "condition number" in (tmp_path / "p.svg").read_text()


def test_bazaraas_inverse_barrier():
    # B = 1/(x2 − x1²), and the rest, are worked out from the book's points.
    table = """r_k; x1; x2; B(x); r_k B(x); φ(x, r)
        10; 0.707944; 1.531499; 0.9706; 9.706; 18.039
        1; 0.828201; 1.109798; 2.359; 2.359; 6.181
        0.01; 0.929353; 0.916307; 19.01; 0.1901; 2.320"""
    found = fp.audit(BAZARAA, table, penalty_function="inverse")
    assert (found.agrees, len(found.cells)) == (True, 15)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("r, x\n10, 0.909", {}),  # x = μ/(μ + 1)
        ("r, x\n1, 0.5\n10, 0.909", {}),
        ("r, x\n1, 0.5\n0.1, 0.909", {}),
        ("r_k, x\n0.1, 0.909", {"letters": "mu=1/r"}),
        ("ε, x\n0.1, 0.909\n1, 0.5", {"letters": "mu=1/epsilon"}),
        ("μ_k, x\n0.1, 0.909", {"letters": "mu=1/mu"}),
        ("mu, x\n10, 0.909", {"letters": "mu=1/r"}),
        ("r, x, u\n4, 2, 4", {"penalty_function": "log"}),  # 2x(x − 1) = r, and u = 2x
    ],
)
def test_what_r_means(table, options):
    assert fp.audit("minimize x^2 subject to x >= 1", table, **options).agrees


@pytest.mark.parametrize("function", ["log", "exponential"])
def test_our_own_tables_read_back(function):
    problem = "minimize x^2 + y subject to x >= 1, y >= 0"
    table = fp.solve(problem, penalty_function=function, weight=2, steps=2).table()
    for text in (table.csv(), str(table), table.latex(), table.markdown(letters="mu=1/r")):
        assert fp.audit(problem, text, penalty_function=function, weight=2).agrees
