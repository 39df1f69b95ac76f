import pickle

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.expressions.nonsmooth import Abs, Max, Min
from fuzzypen.readers.checked_arithmetic import call

x, y = sp.symbols("x y")


def test_they_are_evaluated_on_numbers_alone():
    expr = Abs(sp.exp(x) - 3) + Max(y, x, 2) * Min(y, sp.pi)
    assert expr.subs({x: 1, y: 4}) == 3 - sp.E + 4 * sp.pi
    assert expr.subs({x: 0.0, y: -1.5}) == pytest.approx(-1)
    assert Max(y, 1, Max(x, y, 3)).args == (y, 3, x)
    assert Min(x, x) == x


def test_sympy_reads_prints_and_compiles_them():
    expr = Abs(x - 1) + Max(x, y) - Min(x, 2)
    assert sp.sympify(str(expr)) == sp.Abs(x - 1) + sp.Max(x, y) - sp.Min(x, 2)
    assert sp.latex(Abs(x)) == sp.latex(sp.Abs(x))
    assert sp.lambdify((x, y), expr)(-1, 5) == 8
    assert pickle.loads(pickle.dumps(expr)) == expr


def test_sympys_own_are_read():
    given = sp.Abs(sp.exp(x)) + sp.Abs(x - y) + sp.Min(x, 1)
    assert fp.Problem.minimize(given).objective.expr == sp.exp(x) + Abs(x - y) + Min(1, x)


@pytest.mark.parametrize(("name", "arguments"), [("abs", (x, y)), ("max", ()), ("exp", ())])
def test_a_wrong_number_of_arguments_is_refused(name, arguments):
    with pytest.raises(fp.ProblemError, match="argument"):
        call(name, *arguments)
