"""Everything in the books' r = 1/μ, and barriers' terms as books print them."""

import functools
import re

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.core.display import render
from fuzzypen.report.formats.text import plain
from fuzzypen.report.math.typeset import Typesetter
from fuzzypen.report.style import style_of

RAO = "minimize (x1+1)^3/3 + x2 subject to x1 >= 1, x2 >= 0"
SQUARES = "minimize x1^2 + x2^2 subject to x1 >= 1"
IN_R = style_of(letters="mu=1/r")
mu = fp.mu


@functools.cache
def solved(problem, function):
    return fp.solve(problem, penalty_function=function, steps=2)


def in_r(solution):
    return " ".join(render(solution, "text", letters="mu=1/r").split())


def test_the_books_paths():
    assert "x1(r) = √(1 + √r) x2(r) = √r" in in_r(solved(RAO, "inverse"))
    text = in_r(solved(SQUARES, "log"))
    assert "x1(r) = (1 + √(1 + 2r))/2" in text
    assert "P = x1² + x2² − r log(−g1)" in text
    assert " 0.1 1.04772 " in text  # (1 + √1.2)/2


def test_a_barriers_term_has_its_rate_in_front():
    assert "− (1/μ)(1/g1 + 1/g2)" in str(solved(RAO, "inverse"))
    assert "− (1/μ) log(−g1)" in str(solved(SQUARES, "log"))


@pytest.mark.parametrize("function", ["power", "log", "exponential", "mu*max(0,g)^3"])
def test_no_mu_remains_but_in_data(function):
    solution = solved(SQUARES, function)
    for form in ("text", "latex", "markdown", "html"):
        assert not re.search(r"μ|\\mu\b|→ ∞", render(solution, form, letters="mu=1/r"))
    for form in ("json", "csv"):
        assert render(solution, form, letters="mu=1/r") == render(solution, form)


@pytest.mark.parametrize(
    ("formula", "by_mu", "by_r"),
    [
        (2 * mu / (2 * mu + 1), "2μ/(2μ + 1)", "2/(2 + r)"),
        (sp.sqrt(mu**2 + 4 * mu) - mu - 1, None, "(√(1 + 4r) − 1 − r)/r"),
        (
            1 + 1 / mu + sp.log(mu) / mu + 1 / sp.sqrt(mu) + sp.log(mu) ** 2 / mu**2,
            "1 + 1/√μ + log(μ)/μ + 1/μ + log(μ)²/μ²",
            "1 + √r − r log(r) + r + r² log(r)²",
        ),
    ],
)
def test_formulas(formula, by_mu, by_r):
    assert plain(Typesetter(IN_R)(formula)) == by_r
    assert by_mu in (None, plain(Typesetter(style_of())(formula)))


def test_a_series_has_its_logarithms_in_order():
    # The gradient vanishes where 3 = μ·exp(−μx).
    solution = fp.solve("minimize 3 x subject to x >= 0", penalty_function="exp(mu*g)", steps=1)
    assert "log(μ)/μ − log(3)/μ" in render(solution.series, "text")


def test_a_polynomial_is_cleared_of_denominators():
    x = sp.Symbol("x")
    assert plain(Typesetter(IN_R).equated(8 * mu * x**3 - 8 * mu * x + 1)) == "8x³ − 8x + r"


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("For μ > 5/7:", "For r < 7/5:"),
        ("for μ ≤ 2 (take", "for r ≥ 1/2 (take"),
        ("for μ > 2.", "for r < 1/2."),
        ("for μ > ≈2.5e-10:", "for r < ≈4.00000e+9:"),
        ("for μ > 2*sqrt(2)", "for r < sqrt(2)/4"),
        ("for μ > -1 + sqrt(2), and", "for r < 1 + sqrt(2), and"),
        ("(for μ > E/2)", "(for r < 2*exp(-1))"),
        ("for μ > 2 + (x)", "for 1/r > 2 + (x)"),
        ("For every μ > 0:", "For every r > 0:"),
        ("x(μ, α) for large μ, as μ → ∞", "x(r, α) for small r, as r → 0"),
        ("falls as 1/μ, times a power of log μ.", "falls as r, times a power of log(1/r)."),
        ("with each μ multiplied by 10", "with each r divided by 10"),
        ("P = f + (1/2)·μ·Σp.", "P = f + (1/2)·(1/r)·Σp."),
    ],
)
def test_sentences(sentence, expected):
    assert IN_R.worded(sentence) == expected


def test_the_letter_may_be_any_that_is_free():
    assert style_of(letters={"mu": "1/mu"}).worded("For μ > 2, x(μ)") == "For μ < 1/2, x(μ)"
    for letters in ("alpha=1/r", "mu=1/rr", "mu=2/r", "mu=1/alpha", "mu=1/r,beta=r"):
        with pytest.raises(fp.OptionError):
            style_of(letters=letters)
    with pytest.raises(fp.OptionError, match="r is a variable"):
        fp.solve("minimize r^2 subject to r >= 1").latex(letters="mu=1/r")


def test_a_plot_goes_by_r():
    (ax,) = solved(RAO, "inverse").plot("convergence", letters="mu=1/r").axes
    assert ax.get_xlabel() == "r"
    assert list(ax.lines[0].get_xdata()) == [1, 0.1]
    assert ax.lines[-1].get_label() == "predicted slope 1/2"
