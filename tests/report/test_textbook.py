"""Notation as a textbook has it."""

import pytest

import fuzzypen as fp
from fuzzypen.report.math import line_breaking
from fuzzypen.report.math import notation as n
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
        ("for x[Ghent,2] ≥ 0", r"for $x_{\mathrm{Ghent,2}} \geq 0$"),
        ("less than 1/10000.", "less than $10^{-4}$."),
        ("the limit x* of x(μ, α)", r"the limit $x^{*}$ of $x ( \mu , \alpha )$"),
        ("the point (1, 0)", "the point $( 1 , 0 )$"),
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
    assert "g3 = −y1 from y1 ≥ 0" in text and "P = 3y1² + 2y2² − μ(max(0, g1)² + " in text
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


def test_a_rows_name_stays_on_its_line_in_a_column(vanaja):
    assert r"(3 , 4 , 6) \qquad {( g_{1} )}" in vanaja.problem.latex(width="column")


def test_a_quotient_too_wide_for_a_column_keeps_its_bar(vanaja):
    source = flat(vanaja.latex(width="column"))
    assert r"\tilde{y}_{1} (\mu) = \frac{\begin{array}{c} (70 , 1 - \beta" in source
    assert r"(6 , 2 - 2 \beta , 1 - \beta) \end{array}}" in source


def test_a_maximised_function_has_a_maximiser():
    """P = x² − μ(x − 1)² has no upper bound at μ = 1, and its maximiser is μ/(μ − 1)."""
    text = flat(fp.solve("maximize (0,1,2) x^2 subject to 0 <= x <= 1"))
    assert "maximize (1, 1 − β, 1 − β) x²" in text and "The maximiser x(μ)" in text
    assert "no maximiser: the penalised function is unbounded above" in text
    assert "minimi" not in text and "below" not in text
    assert "minimi" not in str(fp.solve("maximize x subject to x <= 2 tolerance 1", "verdegay"))


def test_the_objective_keeps_its_name_and_no_other_function_takes_it():
    text = flat(fp.solve("maximize P = 3x subject to x <= 2"))
    assert "As P is maximised" in text and "P' = 3x − μ max(0, g1)²" in text
    assert "P → 6" in text and " f " not in text


def test_the_degree_of_satisfaction_is_not_called_f():
    found = fp.solve("maximize x subject to x <= 2 tolerance 2, x >= 0")
    assert "As λ is maximised" in flat(found) and "maximize λ" in flat(found)
    assert flat(found.table()).startswith("Iterations μ x λ P ")
    assert "objective" in found.table().csv().splitlines()[0]


def test_a_caption_explains_only_the_columns_that_are_shown(vanaja):
    assert "constraint's penalty" not in flat(vanaja.table())
    assert "p is a constraint's penalty, and P = f − μ·Σp." in flat(vanaja.table(columns="p,P"))
    ends = fp.solve("minimize (0,1,2) x^2 subject to x >= 1", "hukuhara")
    assert "An estimate" not in flat(ends.table(columns="mu,x"))
    assert "An estimate" in flat(ends.table(columns="all"))
    assert "Q_L = α x² + (μ/2) max(0, 1 − x)²" in flat(ends)


def test_decimals_from_data_stay_decimals():
    model = "minimize sum(c[j] x[j] for j in c) subject to x >= 1"
    assert "P = 6.4x[1] + 2x[2] + " in str(fp.solve(model, data={"c": [6.4, 2]}).derivation[0])


def test_a_step_alone_knows_the_rows_names():
    step = fp.solve('minimize x^2 + y^2 subject to "plan B": x + y >= 1').derivation[1]
    assert "switched on for plan B," in flat(step.latex())


def test_a_steps_table_has_six_digits_unless_more_are_asked_for(vanaja):
    """At β = 0, y1 runs from 10/7 − 2 to 10/7 + 3."""
    assert "(−0.571429, 1.42857, 4.42857)" in str(vanaja.derivation[-1])
    assert "(-0.57142857 , 1.4285714 , 4.4285714)" in vanaja.derivation[-1].latex(digits=8)


def test_wide_fuzzy_cells_are_listed_by_corner():
    """Each x is b − c/(2μ), so at μ = 3 the lower x is 1 − 1/6 and the lower y is 2 − 1/6."""
    problem = "minimize (1,2,4) x + (1,2,4) y subject to x >= (1,2,3), y >= (2,3,4)"
    table = fp.solve(problem, "components").table(mu_values=[3])
    assert "μ corner x y f P" in flat(table) and "3 lower 0.833333 1.83333 " in flat(table)
    assert len(table.rows) == 1


def test_letters_are_written_as_constants():
    problem = fp.Problem.parse("given a > 0, z > 0 minimize (x - a)^2 + z y^2")
    assert "f = (x − a)² + z y²" in str(fp.solve(problem))


def test_a_short_end_is_not_left_on_a_line_of_its_own():
    x, plus = n.Name("x", "x"), n.Sign("+")
    formula = n.row(x, plus, x, plus, x, plus, x, n.Sign("="), n.Number("0"))
    _, last = line_breaking.lines(formula, line_breaking.width(formula) - 0.1)
    assert Tex()(last) == "+ x = 0"


def test_a_broken_product_or_power_stays_one():
    x, long = n.Name("x", "x"), n.row(*[n.Name("y", "y"), n.Sign("+")] * 8, n.Number("1"))
    square = n.Power(n.row(n.Word("max"), n.listed([n.Number("0"), long])), n.Number("2"))
    assert Tex()(line_breaking.lines(square, 14)[-1]).endswith("+ 1 )^{2}")
    factor = n.Fence(n.row(x, n.Sign("+"), x, n.Sign("+"), x))
    _, second = line_breaking.lines(n.Product((factor, factor, factor)), 16)
    assert Tex()(second) == r"\cdot (x + x + x)"


def test_a_table_too_wide_for_a_column_spans_the_page(vanaja):
    source = vanaja.table(columns="mu,x,g,f").latex(width="column", fragment=True)
    assert r"\begin{table*}" in source and source.count(r"\begin{tabular}") == 1
    assert "table*" not in vanaja.table().latex(width="column")
