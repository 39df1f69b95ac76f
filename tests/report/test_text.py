from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import fuzzypen as fp
from fuzzypen.core.derivation import Line, Step
from fuzzypen.core.display import render
from fuzzypen.report.math.numerals import numeral

x, y = sp.symbols("x y")


def shown(expr, **style):
    """The formula as the text form prints it, on one line."""
    lines = render(Step("t", "", (Line("", "", expr),)), "text", **style).splitlines()[2:]
    return " ".join(line.strip() for line in lines).replace("\\ ", "")


def test_the_problem_is_restated_and_the_answer_and_verdict_come_last(vanaja):
    text = str(vanaja)
    expected = [
        "(1, 2, 4) y1 − (0, 1, 2) y2 ≤ (1, 2, 5)",
        "y1(μ) = 2μ(35μ − 8)/(49μ² − 40μ + 6)",
        "1.51798 ",
        "y1 = 10/7 ≈ 1.428571429",
        "f = 372/49 ≈ 7.591836735",
        "Verdict: global.",
    ]
    places = [text.index(part) for part in expected]
    assert places == sorted(places)
    assert "Verdict" in "\n".join(text.splitlines()[-3:])


def test_every_line_fits_eighty_columns(vanaja, large):
    for text in (str(vanaja), str(large), render(vanaja, "text", digits=200, ascii=True)):
        assert max(map(len, text.splitlines())) <= 80


def test_every_digit_is_right_at_a_huge_mu(vanaja):
    mu = Fraction(10**30)
    y1, y2 = (
        n / (49 * mu**2 - 40 * mu + 6) for n in (2 * mu * (35 * mu - 8), 6 * mu * (7 * mu - 5))
    )
    context = Context(40, ROUND_HALF_UP)
    text = str(vanaja.table(mu_start=10**30, steps=1, digits=40, columns="all"))
    assert str(context.divide(y1.numerator, y1.denominator)) in text
    g1 = y1 + 3 * y2 - 4
    assert f"{context.divide(g1.numerator, g1.denominator):e}" in text


@settings(derandomize=True, deadline=None)
@given(st.fractions(), st.integers(-40, 40), st.integers(1, 30))
def test_a_decimal_is_within_half_of_its_last_place(fraction, scale, digits):
    value = fraction * Fraction(10) ** scale
    written = numeral(sp.Rational(value), digits)
    read = Decimal(str(written))
    assert abs(Fraction(read) - value) <= Fraction(10) ** read.as_tuple().exponent / 2
    assert written.exact == (Fraction(read) == value)


def test_cancellation_and_short_floats_give_no_false_digits():
    tiny = sp.sqrt(10**60 + 1) - 10**30  # 1/(2·10³⁰) − 1/(8·10⁹⁰) + …
    assert str(numeral(tiny, 5)) == "5.0000e-31"
    assert str(numeral(sp.Float("0.333333333333333333", 8), 30)) == "0.33333333"


@pytest.mark.parametrize(
    "expr",
    [
        -((x + y) ** 2) / (2 * x * y),
        (x**2) ** sp.Rational(1, 3) - 1 / (x - y) ** 3,
        sp.sqrt(x / 2) * y - sp.sqrt(3) * x / 7,
        (-x) ** y + 2 ** (x + 1) + sp.Rational(2, 3) ** x,
        sp.exp(-x) * sp.log(x + 1) ** 2 - sp.pi * sp.sin(y) / x,
        x / (y + 1 / x) - 3 * (1 - x) * (y - 2),
    ],
    ids=str,
)
def test_a_printed_formula_has_the_value_of_the_formula(expr):
    """The problem language reads the printed form, and is independent of the printer."""
    read = fp.Problem.parse(f"minimize {shown(expr, ascii=True)}").objective.expr
    point = {x: sp.Rational(7, 5), y: 2}
    assert abs(read.subs(point) - expr.subs(point)).evalf(30) < 1e-20


def test_an_algebraic_number_is_defined_by_its_polynomial_and_an_interval():
    text = shown(sp.CRootOf(10 * x**3 - 18 * x**2 + 25 * x - 16, 0))
    assert "ρ1 ≈ 0.9455829934 solves 10ρ1³ − 18ρ1² + 25ρ1 − 16 = 0" in text
    assert "= 0 and lies in (0.94, 0.95)" in text


def test_a_huge_integer_is_printed_whole():
    assert shown(sp.Integer(10**5000 + 7)) == "1" + "0" * 4999 + "7"


def test_a_large_problem_ends_with_its_verdict_and_counts_its_zeros(large):
    lines = str(large).splitlines()
    assert str(large).split("\n\n")[-1].startswith("Verdict: global")
    assert "  x1 = 15" in lines and "Every other variable is 0." in lines
    assert len(lines) < 150


def test_letters_and_decimal_values(vanaja):
    text = render(vanaja, "text", letters={"mu": "delta"}, values="decimal", digits=4)
    assert "μ" not in text and "y1(δ)" in text
    assert "y1 ≈ 1.429\n" in text and "10/7" not in text


def test_a_variable_named_mu_is_told_from_the_penalty(awkward):
    assert "mu(μ) = " in str(awkward)


@pytest.mark.parametrize(
    "style", [{"digits": 0}, {"values": "float"}, {"letters": "mu=alpha"}, {"colour": 1}]
)
def test_a_bad_style_is_refused(vanaja, style):
    with pytest.raises(fp.OptionError):
        vanaja.latex(**style)


def test_a_letter_that_is_a_variable_is_refused():
    with pytest.raises(fp.OptionError, match="r is a variable"):
        fp.solve("minimize r^2 subject to r >= 1").latex(letters={"mu": "r"})
