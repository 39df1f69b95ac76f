import pickle

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen import alpha
from fuzzypen.fuzzy.number import coefficient, piecewise_cuts

R, x = sp.Rational, sp.Symbol("x")


@pytest.mark.parametrize(
    ("points", "degrees"),
    [
        ((1, 2, 4, 5, 9), "0, 1/2, 1, 1/2 and 0"),
        ((1, 2, 4, 5, 8, 9), "0, 1/2, 1, 1, 1/2 and 0"),
        ((0, 1, 3, 4, 6, 7, 9), "0, 1/3, 2/3, 1, 2/3, 1/3 and 0"),
        ((0, 1, 3, 4, 6, 7, 9, 15), "0, 1/3, 2/3, 1, 1, 2/3, 1/3 and 0"),
    ],
)
def test_a_polygon_has_evenly_spaced_levels_and_says_so(points, degrees):
    number = fp.polygonal(*points)
    assert ", ".join(str(number.membership(p)) for p in points) == degrees.replace(" and", ",")
    assert str(number) == str(points) and degrees in number.shape.notes[0]


def test_spreads_make_an_ordinary_number():
    assert fp.spreads(5, 1, 2).shape == fp.triangular(4, 5, 7).shape
    assert fp.spreads(5, 6, 0, 0.5).shape == fp.trapezoidal(5, 5, 6, 6.5).shape


def test_a_gaussian():
    number = fp.gaussian(3, 2)
    assert (str(number), number.support, number.location) == ("gaussian(3, 2)", (-sp.oo, sp.oo), 3)
    assert (number.cut(sp.exp(-2)), number.membership(7)) == ((-1, 7), sp.exp(-2))


def test_a_height_scales_the_membership_and_not_the_cuts():
    low = fp.trapezoidal(1, 3, 4, 6, height=0.8)
    assert (str(low), low.height, low.cut(0.5)) == ("(1, 3, 4, 6; 4/5)", R(4, 5), (2, 5))
    assert (low.membership(2), low.membership(x).subs(x, 4)) == (R(2, 5), R(4, 5))
    assert fp.polygonal(1, 2, 4, 5, 9, height=0.5).membership(2) == R(1, 4)
    assert low.shape.notes and not fp.triangular(1, 2, 3).shape.notes
    for arithmetic in ("extension", "function-principle", "hukuhara", "lattice"):
        assert fp.evaluate(low * fp.triangular(1, 2, 3, height=0.9), arithmetic).height == R(4, 5)


@pytest.mark.parametrize(
    ("lower", "upper", "support"),
    [
        (1 + sp.Symbol("alpha") ** 2, 4 - 2.0 * alpha, (1, 4)),
        (-sp.sqrt(1 - alpha), sp.sqrt(1 - alpha**2), (-1, 1)),
        (alpha + sp.log(alpha), 1 / alpha, (-sp.oo, sp.oo)),
        (sp.exp(alpha) - alpha, 3, (1, 3)),
        ((2 * alpha - 1) ** 3, 2 ** (1 - alpha), (-1, 2)),
    ],
)
def test_cuts_that_are_proved(lower, upper, support):
    assert fp.cuts(lower, upper).support == support


def test_kinks_have_two_spellings():
    product = fp.evaluate(fp.triangular(-1, 1, 2) * fp.triangular(1, 2, 3))
    number = fp.cuts(*product.cut())
    assert number.shape == coefficient(product).shape == piecewise_cuts(*product.entries).shape
    assert str(piecewise_cuts(4 * alpha, 3, 0.5, 1 + 2 * alpha, 3, height=0.5)) == (
        "cuts(4*alpha, 3, 1/2, 2*alpha + 1, 3; 1/2)"
    )


@pytest.mark.parametrize(
    ("make", "arguments", "words"),
    [
        (fp.polygonal, (1, 2, 3, 4), "five to eight"),
        (fp.polygonal, (1, 2, 5, 4, 6), r"write \(1, 2, 4, 5, 6\)$"),
        (fp.spreads, (1, 2), "three or four"),
        (fp.spreads, (1, -2, 3), r"write spreads\(1, 2, 3\)"),
        (fp.spreads, (2, 1, 1, 1), r"write spreads\(1, 2, 1, 1\)"),
        (fp.gaussian, (1, 0), "crisp number 1"),
        (lambda w: fp.triangular(1, 2, 3, height=w), (0,), "a height"),
        (lambda w: fp.triangular(1, 2, 3, height=w), (1.1,), "a height"),
        (fp.cuts, (alpha * (1 - alpha), 3), "lower end .* falls"),
        (fp.cuts, (0, 1 + (alpha - R(999, 1000)) ** 2), "upper end .* rises"),
        (fp.cuts, (2 * alpha, 2 - alpha), "cross"),
        (fp.cuts, (sp.sqrt(alpha - R(1, 2)), 3), "no real value"),
        (fp.cuts, (1 / (1 - 2 * alpha), 3), "no real value at alpha = 1/2"),
        (fp.cuts, (-sp.log(1 - alpha), 3), "no real value at alpha = 1"),
        (fp.cuts, (x * alpha, 3), "put a number for x"),
        (fp.cuts, (sp.floor(alpha), 3), "can't stand"),
        (fp.cuts, (sp.I * alpha, 3), "can't stand"),
        (fp.cuts, (sp.Piecewise((0, alpha <= 0.5), (1, True)), 3), "jumps"),
        (fp.cuts, (sp.Piecewise((0, alpha < 1), (1, True)), 3), "jumps"),
        (piecewise_cuts, (0, 3, 0.5, 1, 3), "jumps"),
        (piecewise_cuts, (0, 3, 1, 0, 3), "levels of the kinks"),
        (piecewise_cuts, (0, 3, 1), "a lower and an upper"),
    ],
)
def test_refusals_say_what_to_write(make, arguments, words):
    with pytest.raises(fp.ProblemError, match=words):
        make(*arguments)


@pytest.mark.parametrize("arithmetic", ["extension", "function-principle", "lattice"])
def test_a_result_of_evaluate_is_a_coefficient(arithmetic):
    value = fp.evaluate(fp.triangular(1, 2, 3) * fp.triangular(2, 4, 5), arithmetic)
    number = coefficient(value)
    assert isinstance(number, fp.FuzzyNumber) and number.location == 8
    assert value * x == x * value == number * x and (value + x) - (x + value) == 0
    assert (x <= value).canonical == (number >= x).canonical
    assert (x / value, x**value, sp.Eq(x, value)) == (x / number, x**number, sp.Eq(x, number))
    assert fp.Problem.minimize(value * x, [x >= value]).fuzzy_numbers == (number,)
    assert coefficient(pickle.loads(pickle.dumps(value))) == number
    assert fp.evaluate(value).cut(0) == number.cut(0)


def test_the_lattice_rule_still_holds_with_a_number_on_the_left():
    a, b = fp.triangular(0, 1, 3), fp.lattice(fp.triangular(1, 3, 4))
    assert a * b == b * a and sp.S(2) * b == sp.Rational(4, 2) * b == b * 2
    assert (sp.sqrt(2) + b).location == 3 + sp.sqrt(2)
