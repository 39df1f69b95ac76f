"""Cuts that were worked out independently, and `compare`."""

from pathlib import Path

import sympy as sp

import fuzzypen as fp
from fuzzypen import alpha
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.proofs import (
    Argument,
    Inconclusive,
)
from fuzzypen.methods.by_level.minima import NOT_FOUND, LevelMinimum, Minima
from fuzzypen.methods.extension import _verdict, coefficient_search

R = sp.Rational
EXAMPLES = Path(__file__).parents[3] / "examples"


def extension(problem, **options):
    return fp.solve(problem, "extension", time_limit=300, **options)


def ends(solution):
    return [(cut.lower, cut.upper) for cut in solution.cuts]


def test_vanajas_problem_12():
    solution = extension(EXAMPLES / "vanaja-12.txt")
    assert solution.status == "global"
    assert ends(solution) == [
        (R(9, 25), 511),
        (R(845, 1296), R(754437, 5408)),
        (R(409, 338), R(895, 18)),
        (R(1811, 632), R(328307, 16928)),
        (R(372, 49), R(372, 49)),
    ]
    first, _ = solution.pieces["lower"]
    assert sp.cancel(first.objective - (alpha + 1) * (alpha + 3) ** 2 / (2 * alpha - 5) ** 2) == 0
    assert first.stop.poly.all_coeffs() == [4, -76, 325, -252, -369, 190]
    assert abs(first.stop.evalf() - 0.4488079801) < 1e-10


def test_one_level():
    assert ends(extension(EXAMPLES / "vanaja-17.txt", alpha=0)) == [(0, 648)]


def test_a_named_number_takes_one_value():
    """With one p the optimum is p·(1/p); with two it runs from 1/3 to 3."""
    assert ends(extension("let p = (1,2,3)\nmax p x s.t. p x <= 1, x >= 0"))[0] == (1, 1)
    assert ends(extension("max (1,2,3) x s.t. (1,2,3) x <= 1, x >= 0"))[0] == (R(1, 3), 3)


def test_infeasible_levels_are_given_by_their_range():
    """The worst case needs 4 − 2α ≤ x ≤ 3."""
    solution = extension("min x s.t. x >= (1,2,4), x <= 3")
    assert ends(solution)[:3] == [(1, sp.oo), (R(5, 4), sp.oo), (R(3, 2), 3)]
    assert "For 0 ≤ α < 1/2, some coefficients make the program infeasible" in str(solution.notes)


def test_a_smooth_program_has_closed_forms():
    """x + y is greatest on a disc of squared radius b at √(2b)."""
    solution = extension("max x + y s.t. x^2 + y^2 <= (1,2,8)")
    (lower,), (upper,) = solution.pieces.values()
    assert sp.expand(lower.objective**2) == 2 + 2 * alpha
    assert sp.expand(upper.objective**2) == 16 - 12 * alpha


def test_compare_says_which_spreads_are_too_narrow():
    comparison = fp.compare(EXAMPLES / "vanaja-12.txt", time_limit=300)
    assert {"lattice", "extension"} <= comparison.solutions.keys()
    assert "not linear" in comparison.skipped["fully-fuzzy"]
    assert "lattice, hukuhara, components and ranking is narrower" in comparison.remarks[0]
    assert "compare" in str(comparison.solutions["lattice"].notes)


def test_an_unproved_point_never_widens_the_worst_case(monkeypatch):
    """A search that is cut short may hold only the maximiser, whose value is +√(2b)."""

    def cut_short(program, settings, budget):
        side = sp.sqrt(-program.rows[0].expr.as_coeff_Add()[0] / 2)
        return Optimum("stationary", Inconclusive(True, True), (side, side), 2 * side)

    monkeypatch.setattr(coefficient_search, "optimum", cut_short)
    solution = extension("min x + y s.t. x^2 + y^2 = (1,2,4)", alpha=0)
    assert (solution.status, solution.cuts[0].upper) == ("unknown", None)


def test_a_search_does_not_show_that_all_coefficients_are_unbounded():
    # At a = √(1/2), which no search meets, the minimum is 0.
    found = fp.solve("let a = (0,1,2) minimize (a^2 - 0.5) x^3 + x^2", "extension", alpha=0)
    assert any("some coefficients make the program unbounded" in note for note in found.notes)
    assert not any("all coefficients" in note for note in found.notes)


def test_the_verdict_names_an_inner_estimate_beside_a_missing_end():
    sides = [
        Minima({sp.S.Zero: end}) for end in (LevelMinimum(sp.S.One, "unknown", True), NOT_FOUND)
    ]
    status, reason = _verdict(Optimum("global", Argument("It is proved.")), sides)
    assert status == "unknown" and "weren't found" in reason and "inner estimate" in reason
