"""The option `spread`, against triangles that are worked out by hand."""

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.readers.loading import load

PLAIN = "max 20 x - 10 y + 7 s.t. 2 x + y <= 10; x - y >= 0; x <= 4; y >= 1"


@pytest.mark.parametrize(
    ("text", "spread", "meant"),
    [
        (PLAIN, "costs=10%", PLAIN.replace("20 x - 10", "(18,20,22) x + (-11,-10,-9)")),
        (PLAIN, {"rhs": "10 %", "costs": 0}, PLAIN.replace("<= 10", "<= (9,10,11)")),
        ("min x s.t. 2(x - y) = 4", "matrix=50%", "min x s.t. (1,2,3) x + (-3,-2,-1) y = 4"),
        ("min x s.t. x + y + 2 >= 12", "rhs=10%", "min x s.t. x + y >= (9,10,11)"),
        ("min x s.t. 10 <= x + y", "rhs=10%", "min x s.t. (9,10,11) <= x + y"),
        ("max x s.t. cap: x <= 10", "rhs=10%", "max x s.t. cap: x <= (9,10,11)"),
        ("min (1,2,4) x + 10 y", "costs=10%", "min (1,2,4) x + (9,10,11) y"),
    ],
)
def test_the_named_numbers_become_triangles(text, spread, meant):
    problem = load(text, spread=spread)
    assert problem == fp.Problem.parse(meant) == fp.Problem.parse(str(problem))
    assert len(problem.fuzzy_numbers) == len(fp.Problem.parse(meant).fuzzy_numbers)
    assert any("symmetric triangle" in note for note in problem.notes)
    assert ("fuzzy already" in problem.notes[-1]) == ("(1,2,4)" in text)


def test_the_range_of_the_optimum_from_python():
    x = sp.Symbol("x", nonnegative=True)
    problem = fp.Problem.maximize(10 * x, [2 * x <= 20])
    solution = fp.solve(problem, "extension", spread="costs=10%,rhs=20%", time_limit=300)
    assert (solution.cuts[0].lower, solution.cuts[0].upper) == (9 * 8, 11 * 12)


@pytest.mark.parametrize(
    ("text", "spread", "advice"),
    [
        (PLAIN, "costs=0.05", "costs=5%"),
        (PLAIN, {"rhs": 5}, "rhs=5%"),
        (PLAIN, "5%", "costs=5%,rhs=5%"),
        (PLAIN, "costs=2,5%", "write"),
        (PLAIN, "costs=-5%", "0 or more"),
        (PLAIN, "rhs=5%,rhs=6%", "twice"),
        (PLAIN, 0.05, "text or a dict"),
        ("min x s.t. x y >= 1", "costs=5%", "g1 isn't linear"),
    ],
)
def test_refusals(text, spread, advice):
    with pytest.raises(fp.OptionError, match=advice):
        fp.solve(text, spread=spread)
