import itertools
import pickle

import numpy as np
import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen import alpha, beta
from fuzzypen import trapezoidal as trap
from fuzzypen import triangular as tri

R = sp.Rational


def test_the_product_of_two_trapezoids_has_quadratic_sides():
    product = fp.evaluate(trap(1, 2, 3, 5) * trap(2, 4, 5, 6))
    assert product.cut() == (2 * alpha**2 + 4 * alpha + 2, 2 * alpha**2 - 17 * alpha + 30)
    assert product.corners == (2, 8, 15, 30)
    degrees = [product.membership(x) for x in (1, 2, 4, 8, 12, 22, 30)]
    assert degrees == [0, 0, sp.sqrt(2) - 1, 1, 1, R(1, 2), 0]
    assert pickle.loads(pickle.dumps(product)) == product


def test_the_function_principle():
    a, b = tri(1, 2, 4), tri(-1, 2, 3)
    expected = {a + b: (0, 4, 7), a - b: (-2, 0, 5), a * b: (-4, 4, 12), b / a: (-1, 1, 3)}
    for expr, points in {**expected, -2 * a: (-8, -4, -2)}.items():
        assert fp.evaluate(expr, "function-principle").points == points


def test_the_hukuhara_difference_undoes_a_sum_or_does_not_exist():
    assert fp.evaluate(tri(2, 5, 9) - tri(1, 2, 3), "hukuhara").points == (1, 3, 6)
    assert fp.evaluate(tri(0, 1, 2) - tri(0, 1, 2), "hukuhara").points == (0, 0, 0)
    assert fp.evaluate(tri(0, 1, 2) - tri(0, 1, 2)).points == (-2, 0, 2)
    with pytest.raises(fp.ProblemError, match="does not exist"):
        fp.evaluate(tri(1, 2, 3) - tri(2, 5, 9), "hukuhara")


def test_the_lattice_rule():
    value = fp.evaluate(tri(1, 3, 4) * tri(1, 2, 5) - 1, "lattice")
    assert (value.location, value.left, value.right) == (5, 2 - 2 * beta, 3 - 3 * beta)


def test_a_number_that_occurs_twice_takes_one_value():
    a = tri(1, 2, 3)
    assert fp.evaluate(a / (1 + a)).corners == (R(1, 2), R(2, 3), R(2, 3), R(3, 4))
    assert fp.evaluate(tri(-2, 1, 3) ** 2).cut(R(1, 2)) == (0, 4)
    with pytest.raises(fp.ProblemError, match="more than once"):
        fp.evaluate(a**2 - 4 * a)


@pytest.mark.parametrize("seed", range(3))
def test_exact_cuts_agree_with_a_grid(seed):
    rng = np.random.default_rng(seed)
    a, b, c = (trap(*sorted(rng.integers(-4, 6, 4).tolist())) for _ in range(3))
    d = tri(*sorted(rng.integers(1, 6, 3).tolist()))

    def formula(a, b, c, d):
        return (a * b - c**2) / d

    value = fp.evaluate(formula(a, b, c, d))
    for level in (R(k, 7) for k in range(8)):
        cuts = [[float(end) for end in n.cut(level)] for n in (a, b, c, d)]
        cuts[2].append(np.clip(0, *cuts[2]))
        values = [formula(*point) for point in itertools.product(*cuts)]
        assert [float(end) for end in value.cut(level)] == pytest.approx([min(values), max(values)])


@pytest.mark.parametrize("arithmetic", ["extension", "function-principle", "hukuhara", "lattice"])
def test_refusals(arithmetic):
    for expr in (1 / tri(-1, 0, 1), sp.sqrt(tri(-3, -2, 1)), fp.L(1, 2) + 1, sp.Symbol("x"), "x"):
        with pytest.raises(fp.ProblemError):
            fp.evaluate(expr, arithmetic)
    assert fp.evaluate(0.5, arithmetic).location == R(1, 2)
    assert fp.evaluate(0.1 * tri(1, 2, 3), arithmetic).location == R(1, 5)


def test_the_rankings():
    number = trap(0, 2, 3, 9)
    ranks = {name: fp.rank(number, name) for name in ("graded-mean", "median", "yager", "adamo")}
    assert ranks == {"graded-mean": R(19, 6), "median": R(7, 2), "yager": R(7, 2), "adamo": 6}
    # Areas 1, 1 and 3, with centroids 4/3, 5/2 and 5.
    assert fp.rank(number, "centroid") == (R(4, 3) + R(5, 2) + 15) / 5
    assert (fp.rank(number, "average", 0), fp.rank(number, "average", 1)) == (1, 6)
    assert fp.rank(tri(2, 2, 2), "centroid") == 2
    # The cuts of the square are [α², (2 − α)²].
    assert fp.rank(fp.evaluate(tri(0, 1, 2) ** 2), "yager") == R(4, 3)


def test_vanajas_ranking_as_printed_averages_the_spreads_with_the_location():
    assert fp.rank(tri(1, 3, 4), "vanaja") == R(2 + 4 * 3 + 1, 6)
    assert fp.rank(fp.lattice(tri(1, 3, 4)), "vanaja", 1) == 2
    assert fp.order(tri(-9, 2, 2), tri(2, 2, 2), "vanaja") == ">"
    assert fp.order(tri(-9, 2, 2), tri(2, 2, 2), "graded-mean") == "<"


def test_the_order_by_cuts_is_partial():
    assert fp.order(tri(1, 2, 3), tri(1, 2, 4)) == "<"
    assert fp.order(tri(1, 2, 3), tri(1, 2, 3)) == "="
    assert fp.order(tri(1, 2, 3), 0) == ">"
    assert fp.order(tri(1, 2, 3), tri(0, 2, 4)) is None
    square = tri(0, 1, 2) ** 2
    assert fp.order(fp.evaluate(square), fp.evaluate(square, "function-principle")) == "<"
