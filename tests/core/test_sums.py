import sympy as sp
from flint import fmpz_poly
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzypen.core.sums import difference
from fuzzypen.numerics.reals import real_roots

x, y, z, a = sp.symbols("x2 x10 z a")
factors = st.sampled_from([x, y, z, a, x**2, 1 / y, a**2, sp.sin(a), sp.sqrt(2), x + a, sp.pi])
rationals = st.fractions(-3, 3, max_denominator=2).map(sp.Rational)
products = st.builds(lambda c, rest: sp.Mul(c, *rest), rationals, st.lists(factors, max_size=3))
sums = st.lists(products, max_size=8).map(lambda terms: sp.Add(*terms))


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(sums, sums, rationals | st.just(sp.sqrt(3)) | st.just(z + 1))
def test_a_difference_is_the_very_expression_that_sympy_builds(left, right, value):
    assert difference(left, right, {a: value}) == left.xreplace({a: value}) - right.xreplace(
        {a: value}
    )


def test_real_roots_are_the_very_ones_that_sympy_builds():
    coefficients = [190, -369, -252, 325, -76, 4]
    assert (
        real_roots(fmpz_poly(coefficients))
        == sp.Poly(coefficients[::-1], sp.Symbol("x")).real_roots()
    )
