"""The exact simplex method from good, wrong and absent bases, against SciPy and by certificates."""

import random
from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq, fmpq_poly

from fuzzypen.engine.lp.highs import guessed_basis
from fuzzypen.engine.lp.linear_program import LinearProgram
from fuzzypen.engine.lp.simplex import Simplex
from fuzzypen.numerics.sparse import combination, sparse
from fuzzypen.runtime.budget import Budget
from tests.engine.qp.programs import random_case


def exact(case):
    c, b = ([fmpq(int(v)) for v in vector] for vector in (case.c, case.b))
    return c, [sparse(fmpq(int(v)) for v in row) for row in case.a], b, case.equal.tolist()


def product(row, x):
    return sum(entry * x.get(j, 0) for j, entry in row.items())


def is_feasible(a, b, equal, x):
    excesses = [product(row, x) - side for row, side in zip(a, b, strict=True)]
    return all(g == 0 if e else g <= 0 for g, e in zip(excesses, equal, strict=True))


def has_two_optima(case, value):
    """Some coordinate ranges over the optimal face."""
    a, b, equal = np.vstack([case.a, case.c]), np.r_[case.b, value], np.r_[case.equal, True]
    face = replace(case, a=a, b=b, equal=equal)
    for j in range(len(case.c)):
        axis = [float(i == j) for i in range(len(case.c))]
        ends = face.linear_program(axis), face.linear_program([-v for v in axis])
        if any(end.status == 3 for end in ends) or ends[0].fun + ends[1].fun < -1e-6:
            return True
    return False


@pytest.mark.parametrize("seed", range(150))
def test_any_start_ends_with_a_certificate(seed):
    case, rng = random_case(seed, "linear"), random.Random(seed)
    c, a, b, equal = exact(case)
    lp = LinearProgram(c, a, b, equal)
    wrong = {k: rng.randint(-1, 1) for k in (*range(lp.size), *lp.rows) if rng.random() < 0.5}
    simplex = Simplex(lp, ({}, wrong, guessed_basis(lp, Budget()))[seed % 3], Budget(20))
    ending, x = simplex.solve(), simplex.values
    assert (ending != "infeasible") == case.is_feasible()
    if ending == "unbounded":
        assert is_feasible(a, b, equal, x) and is_feasible(a, [0] * len(b), equal, simplex.ray)
        assert product(lp.costs, simplex.ray) < 0
        return
    prices = ((k, -cost) for k, cost in simplex.reduced.items())
    u = lp.by_row(simplex.farkas if ending == "infeasible" else prices)
    assert all(e or weight >= 0 for weight, e in zip(u, equal, strict=True))
    bound = -product(sparse(u), sparse(b))
    if ending == "infeasible":
        assert not combination(a, sparse(u)) and bound > 0
        return
    assert is_feasible(a, b, equal, x) and not combination(a, sparse(u), lp.costs)
    assert product(lp.costs, x) == bound
    other = simplex.another_optimum()
    assert (other is not None) == has_two_optima(case, float(bound))
    if other is not None:
        assert other != x and is_feasible(a, b, equal, other) and product(lp.costs, other) == bound


def test_beales_program_does_not_cycle():
    """Beale, "Cycling in the dual simplex algorithm": the minimum is −1/20."""
    rows = [["1/4", -60, "-1/25", 9], ["1/2", -90, "-1/50", 3], [0, 0, 1, 0]]
    a = [sparse(map(fmpq, row)) for row in rows] + [{j: fmpq(-1)} for j in range(4)]
    c, b = [*map(fmpq, ("-3/4", 150, "-1/50", 6))], [*map(fmpq, (0, 0, 1, 0, 0, 0, 0))]
    simplex = Simplex(LinearProgram(c, a, b, [False] * 7), {}, Budget(20))
    assert simplex.solve() == "optimal"
    assert product(sparse(c), simplex.values) == fmpq(-1, 20)


def test_a_difference_that_floats_cannot_see_is_decided_exactly():
    """Of two goods that fill one unit, the second is cheaper by 10⁻⁴⁰."""
    one = fmpq(1)
    a, b = [{0: one, 1: one}, {0: -one}, {1: -one}], [one, 0 * one, 0 * one]
    for cheap in (0, 1):
        c = [one - fmpq(int(j == cheap), 10**40) for j in (0, 1)]
        lp = LinearProgram(c, a, b, [True, False, False])
        simplex = Simplex(lp, guessed_basis(lp, Budget()), Budget())
        assert simplex.solve() == "optimal"
        assert (simplex.values.get(cheap), simplex.values.get(1 - cheap)) == (1, None)


def test_numbers_beyond_floats_give_no_guess():
    lp = LinearProgram([fmpq(-1)], [{0: fmpq(1)}], [fmpq(10**400)], [False])
    simplex = Simplex(lp, guessed_basis(lp, Budget()), Budget())
    assert simplex.solve() == "optimal" and simplex.values == {0: 10**400}


def test_it_goes_on_from_its_basis_at_another_value_of_a_parameter():
    """Minimise t·x + y/2 with x + y = 1 + t: x is cheaper below t = 1/2, and y above."""
    one, t = fmpq(1), fmpq_poly([0, 1])
    a, b = [{0: one, 1: one}, {0: -one}, {1: -one}], [1 + t, 0 * t, 0 * t]
    simplex = Simplex(LinearProgram([t, one / 2], a, b, [True, False, False]), {}, Budget())
    for at, basic in ((fmpq(1, 4), 0), (fmpq(3, 4), 1)):
        simplex.sign = lambda p, at=at: (fmpq_poly(p)(at) > 0) - (fmpq_poly(p)(at) < 0)
        assert simplex.solve() == "optimal"
        assert simplex.values == {basic: 1 + t, 2: 1 + t}
