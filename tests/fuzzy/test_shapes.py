import copy
import json
import pickle

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen import alpha
from fuzzypen.fuzzy.number import CurvedNumber
from fuzzypen.fuzzy.shapes import Shape, Stretch

R, ZERO, ONE = sp.Rational, sp.S.Zero, sp.S.One
x = sp.Symbol("x")


class Sail(Shape):
    """Membership is √x on [0, 1], and (4 − x)/3 on [1, 4]."""

    def stretches(self):
        return [Stretch(ZERO, ONE, alpha**2, 4 - 3 * alpha)]


class Kinked(Shape):
    """The left side runs through (0, 0), (2, ½) and (3, 1). The right side is upright at 3."""

    def stretches(self):
        return [
            Stretch(ZERO, R(1, 2), 4 * alpha, sp.S(3)),
            Stretch(R(1, 2), ONE, 1 + 2 * alpha, sp.S(3)),
        ]


class Tail(Shape):
    """Membership is 1/x from 1 on."""

    def stretches(self):
        return [Stretch(ZERO, ONE, ONE, 1 / alpha)]


STRAIGHT = [
    (fp.triangular(1, 3, 4), "(1, 3, 4)", (1, 3, 3, 4), 3, (2, R(7, 2))),
    (fp.trapezoidal(0, 2, 3, 9), "(0, 2, 3, 9)", (0, 2, 3, 9), R(5, 2), (1, 6)),
    (fp.interval(1, 2), "[1, 2]", (1, 1, 2, 2), R(3, 2), (1, 2)),
    (fp.L(3, 2), "L(3, 2)", (-sp.oo, -sp.oo, 3, 5), 3, (-sp.oo, 4)),
]


@pytest.mark.parametrize(("number", "text", "corners", "location", "half"), STRAIGHT)
def test_the_straight_shapes(number, text, corners, location, half):
    assert (str(number), repr(number.shape)) == (text, text)
    assert (number.corners, number.location, number.cut(0.5)) == (corners, location, half)
    assert number.has_corners and number.support == corners[::3]
    assert number.is_bounded == (text[0] != "L")
    assert fp.FuzzyNumber(number.kind, number.points).shape == number.shape


@pytest.mark.parametrize("number", [row[0] for row in STRAIGHT])
def test_what_corners_give_agrees_with_what_the_cut_gives(number):
    by_cut = CurvedNumber(tuple(number.shape.stretches()))
    assert (by_cut.corners, by_cut.is_bounded) == (number.corners, number.is_bounded)
    for value in (R(k, 2) for k in range(-1, 20)):
        assert by_cut.membership(value) == number.membership(value)


def test_everything_follows_from_the_cut():
    sail = Sail()
    assert (sail.support, sail.core, sail.location) == ((0, 4), (1, 1), 1)
    assert [sail.membership(v) for v in (-1, 0.25, 1, 3, 5)] == [0, R(1, 2), 1, R(1, 3), 0]
    assert sail.is_bounded and not sail.has_corners
    assert [Kinked().membership(v) for v in (1, 2, 2.5, 3, 4)] == [R(1, 4), R(1, 2), R(3, 4), 1, 0]


def test_a_new_shape_is_ranked_and_ordered():
    number = fp.FuzzyNumber.of(Sail())
    # ∫ α (α² + 4 − 3α) = 1/4 + 2 − 1, and ½ ∫ (α² + 4 − 3α) = (1/3 + 4 − 3/2)/2.
    assert (fp.rank(number), fp.rank(number, "yager")) == (R(5, 4), R(17, 12))
    # The areas are 2/3 and 3/2, with the moments 2/5 and 3.
    assert fp.rank(number, "centroid") == (R(2, 5) + 3) / (R(2, 3) + R(3, 2))
    assert fp.order(number, fp.triangular(0, 1, 4)) == "<"
    assert fp.order(Kinked(), fp.triangular(0, 3, 3)) == ">"


def test_a_new_shape_is_evaluated():
    sail, kinked = fp.FuzzyNumber.of(Sail()), fp.FuzzyNumber.of(Kinked())
    assert fp.evaluate(2 * sail + fp.interval(0, 1)).cut() == (2 * alpha**2, 9 - 6 * alpha)
    product = fp.evaluate(sail * kinked)
    assert product.cut(R(1, 4)) == (R(1, 16), R(39, 4))
    assert product.cut(R(3, 4)) == (R(45, 32), R(21, 4))
    total = fp.FuzzyNumber.of(fp.evaluate(kinked + fp.triangular(1, 2, 3)))
    assert fp.evaluate(total - kinked, "hukuhara").corners == (1, 2, 2, 3)


def test_a_new_shape_is_printed_and_plotted():
    number = fp.FuzzyNumber.of(Sail())
    assert str(number) == "cuts(alpha**2, 4 - 3*alpha)"
    problem = fp.Problem.minimize(x**2 - number * x, [x >= 0])
    assert r"(\alpha^{2} , 4 - 3 \alpha)" in problem.latex()
    ((line,),) = (ax.lines for ax in fp.plot(number).axes)
    for value, degree in line.get_xydata():
        assert degree == pytest.approx(min(value**0.5, (4 - value) / 3))


def test_a_new_shape_is_a_coefficient():
    problem = fp.Problem.minimize(x**2 - fp.FuzzyNumber.of(Sail()) * x, [x >= 0])
    result = json.loads(fp.solve(problem, "ranking").json())
    assert result["x"]["x"]["exact"] == "5/8"  # half the graded mean


def test_what_needs_straight_sides_says_so():
    number = fp.FuzzyNumber.of(Sail())
    for work in (
        lambda: number.corners,
        lambda: number.points,
        lambda: fp.lattice(number),
        lambda: fp.evaluate(number + 1, "lattice"),
        lambda: fp.evaluate(number + 1, "function-principle"),
    ):
        with pytest.raises(fp.ProblemError, match="needs straight ones"):
            work()


def test_a_tail_is_ranked_only_where_its_integral_converges():
    number = fp.FuzzyNumber.of(Tail())
    assert number.support == (1, sp.oo) and not number.is_bounded
    # ∫ α (1 + 1/α) = 3/2.
    assert (fp.rank(number, "adamo", 0.25), fp.rank(number)) == (4, R(3, 2))
    for steep in (number, fp.cuts(0, sp.exp(1 / alpha)), fp.cuts(0, 1 / (alpha + alpha**2))):
        with pytest.raises(fp.ProblemError, match="converge"):
            fp.rank(steep, "yager")
    with pytest.raises(fp.ProblemError, match="alpha above 0"):
        fp.rank(number, "vanaja")


@pytest.mark.parametrize("shape", [fp.L(1, 2).shape, fp.evaluate(fp.triangular(0, 1, 2) ** 2)])
def test_a_copy_is_the_same_symbol_of_the_same_shape(shape):
    number = fp.FuzzyNumber.of(shape, "price")
    for twin in (pickle.loads(pickle.dumps(number)), copy.deepcopy(number)):
        assert (twin, twin.shape, twin.label) == (number, shape, "price")
    assert fp.FuzzyNumber.of(shape, "price") != number
