"""Notation as a textbook has it."""

import pytest

import fuzzypen as fp
from fuzzypen.report.math.tex import Tex


def flat(text):
    return " ".join(str(text).split())


@pytest.mark.parametrize(
    ("sentence", "source"),
    [
        ("It is written as g ≤ 0 or g = 0.", r"It is written as $g \leq 0$ or $g = 0$."),
        ("for g1 and g2, and", "for $g_{1}$ and $g_{2}$, and"),
        ("is -5/18, so", r"is $- \tfrac{5}{18}$, so"),
        ("which is 2*sqrt(2) here", r"which is $2 \sqrt { 2 }$ here"),
        ("2^3/4", "$2 {}^ {3} / 4$"),
        ("1/2^3", "$1 / 2 {}^ {3}$"),
        ("by 2.5e-09.", r"by $2.5 \times 10^{-9}$."),
        ("a row is at a + d, or at a.", "a row is at $a + d$, or at $a$."),
        ("The α-cut of Row 1 (part 2)", r"The $\alpha$-cut of Row 1 (part 2)"),
        ("A point isn't (for x", "A point isn't (for $x$"),
        ("“x + y” and plan B, but B", "``x + y'' and plan B, but $B$"),
    ],
)
def test_mathematics_in_a_sentence(sentence, source):
    assert Tex(names=["plan B"]).prose(sentence) == source


def test_a_rows_name_stays_text():
    source = fp.solve('minimize x^2 subject to "plan B, 1/2": x >= 1 + y^2').latex()
    assert "plan B, 1/2" in flat(source) and "plan $B$" not in flat(source)


def test_fuzzy_quantities_have_tildes_and_crisp_ones_none(vanaja):
    source = vanaja.latex()
    assert r"\tilde{f} = (1 , 3 , 4)" in source and r"\tilde{y}_{1} = \left(" in source
    assert r"& y_{1} = \frac{10}{7}" in source


def test_data_keep_the_form_in_which_they_were_written():
    found = fp.solve("minimize 6.4 x + y^2 subject to x + y >= 2.5, x >= 0")
    assert "P = y² + 6.4x + " in str(found.derivation[0])
    assert "g1 = −x − y + 2.5" in str(found)
    assert "(0.5, 1, 1.5) x" in fp.Problem.parse("min (0.5,1,1.5) x").markdown().replace(" ,", ",")
    halves = fp.Problem.parse("given a > 0\nminimize a x/2 + y^2")
    assert r"\frac{a x}{2}" in halves.latex()
    assert "3.2 x" in halves.subs("a=6.4").latex()


def test_a_maximum_has_its_own_penalised_function(vanaja):
    """P = f − μ(g1² + g2²) on the violated rows, differentiated by hand."""
    text = flat(vanaja.derivation)
    assert "g3 = −y1" in text and "P = 3y1² + 2y2² − μ(max(0, g1)² + " in text
    assert "∂P/∂y1 = 6y1 − 10μ y1 − 2μ y2 + 16μ = 0" in text


def test_a_bound_takes_no_rows_name():
    found = fp.solve("minimize x^2 + y^2 subject to g2: x + y >= 1, x >= 0")
    assert "g2 = " in str(found.derivation[0]) and "g3 = −x" in str(found.derivation[0])


def test_cuts_and_pieces(solved):
    found = solved("vanaja-12", "extension")
    text = flat(found)
    assert "(1, 3, 4)_α = [2α + 1, 4 − α]" in text
    assert "for 0 ≤ α ≤ 0.448808 (rounded)" in text and "for 0.448808 ≤ α ≤ 1 (rounded)" in text
    assert "subject to α y1 + (α + 2) y2" in text
    assert r"f^{L} (\alpha) = \begin{cases}" in found.latex()


def test_a_quotient_too_wide_for_a_column_keeps_its_bar(vanaja):
    source = flat(vanaja.latex(width="column"))
    assert r"\tilde{y}_{1} (\mu) = \frac{\begin{array}{c} (70 , 1 - \beta" in source
    assert r"(6 , 2 - 2 \beta , 1 - \beta) \end{array}}" in source
