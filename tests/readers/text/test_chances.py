"""Pos(…), Nec(…) and Cr(…) in the problem language."""

import pytest

import fuzzypen as fp


@pytest.mark.parametrize(
    ("written", "printed"),
    [
        ("Pos((1,2,3) x <= 4) >= 0.8", "Pos((1, 2, 3) x <= 4) >= 0.8"),
        ("cap: Nec{x ≥ (1,2,3)} ≥ 1/3", "cap: Nec(x >= (1, 2, 3)) >= 1/3"),
        (r"\mathrm{Cr}\{x = (1,2,3)\} \geq 0.5", "Cr(x = (1, 2, 3)) >= 0.5"),
        ("Pos(x <= 1) >= 1, Cr(-x <= 2) >= 0.5", "Pos(x <= 1) >= 1\n  Cr(-x <= 2) >= 0.5"),
        ("Cr(x <= i) >= i/2 for i in 1..2", "Cr(x <= 1) >= 0.5\n  Cr(x <= 2) >= 1"),
        ("Pos(Pos + x <= 1) >= 0.5", "Pos(Pos + x <= 1) >= 0.5"),
        ("Cr(x + 1) >= 0.8, Cr + x <= 2", "Cr*(x + 1) >= 0.8\n  Cr + x <= 2"),
    ],
)
def test_a_chance_constraint_prints_and_reads_back(written, printed):
    problem = fp.Problem.parse(f"maximize x subject to {written}")
    assert str(problem) == f"maximize x\nsubject to\n  {printed}"
    assert fp.Problem.parse(str(problem)) == problem


@pytest.mark.parametrize(
    "written",
    [
        "2 Pos(x <= 1) >= 0.8",
        "x + Pos(x <= 1) >= 0.8",
        "y, Pos(x <= 1) >= 0.8",
        "0.8 <= Pos(x <= 1)",
        "Pos(x <= 1) <= 0.8",
        "Pos(x <= 1)",
        "Pos(0 <= x <= 1) >= 0.8",
        "Pos(x <= 1, x >= 0) >= 0.8",
        "Pos(x <= 1) >= 80",
        "Pos(x <= 1) >= 0",
        "Pos(x <= 1) >= x",
        "Pos(x <= 1) >= 0.8 tolerance 1",
    ],
)
def test_any_other_use_is_refused(written):
    with pytest.raises(fp.ProblemError, match=r"Pos\(…\)"):
        fp.Problem.parse(f"maximize x subject to {written}")
