import pytest
import sympy as sp

from fuzzypen.numerics.comparisons import Undecided, compare, is_near, is_well_below, less

ROOT = sp.sqrt(2)
SAME = sp.sqrt(3 + 2 * ROOT) - 1


def test_less_orders_numbers_of_every_kind():
    rising = [-sp.oo, sp.S(-1) / 3, ROOT, ROOT + sp.S(10) ** -80, sp.gamma(sp.S(1) / 3), sp.oo]
    for i, a in enumerate(rising):
        assert [less(a, b) for b in rising] == [i < j for j in range(len(rising))]


@pytest.mark.parametrize("other", [SAME, sp.N(ROOT, 30)])
def test_equal_numbers_are_not_less(other):
    assert not less(ROOT, other) and not less(other, ROOT) and is_near(ROOT, other)


def test_compare_proves_or_gives_up():
    assert [compare(ROOT, other) for other in (SAME, sp.S(2), sp.S(1))] == [0, -1, 1]
    with pytest.raises(Undecided):
        compare(sp.Symbol("x"), ROOT)


def test_well_below_allows_for_rounding_and_for_infinities():
    one, oo = sp.S.One, sp.oo
    assert is_well_below(one, 2 * one) and is_well_below(one, oo) and is_well_below(-oo, one)
    assert not is_well_below(one, one + sp.Rational(1, 10**20)) and not is_well_below(oo, oo)
