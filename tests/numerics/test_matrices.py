"""Exact linear algebra agrees with SymPy's."""

import itertools
import random

import pytest
import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from fuzzypen.numerics import matrices
from fuzzypen.numerics.matrices import (
    independent_rows,
    interpolated,
    is_definite,
    is_semidefinite,
    matrix,
    negative_curvature,
    nullspace,
    rank,
    solve,
    unit,
)
from fuzzypen.runtime.budget import Budget


def drawn(rng, height, width):
    return sp.Matrix(height, width, lambda *_: sp.Rational(rng.randint(-2, 2), rng.randint(1, 2)))


def converted(m):
    return matrix([[fmpq(v.p, v.q) for v in row] for row in m.tolist()], m.cols)


def column(vector):
    return sp.Matrix(len(vector), 1, [sp.Rational(str(entry)) for entry in vector])


@pytest.mark.parametrize("seed", range(4))
def test_ranks_nullspaces_and_solutions(seed):
    rng = random.Random(seed)
    for height, width in itertools.product(range(5), repeat=2):
        inner = rng.randint(1, 4)
        m = drawn(rng, height, inner) * drawn(rng, inner, width)
        ours, count = converted(m), m.rank()
        assert rank(ours) == count
        assert independent_rows(ours) == list(m.T.rref()[1])
        assert list(map(column, nullspace(ours))) == m.nullspace()
        for right in (m * drawn(rng, width, 1), drawn(rng, height, 1)):
            found = solve(ours, converted(right).entries())
            assert (found is None) == (m.row_join(right).rank() > count)
            assert found is None or m * column(found) == right


def test_a_multiple_of_the_modulus_is_not_zero():
    m = matrix([[1, 0], [0, 2**61 - 1]], 2)
    assert (rank(m), independent_rows(m), nullspace(m)) == (2, [0, 1], [])


def test_curvature_agrees_with_the_principal_minors():
    rng, kinds = random.Random(0), set()
    cases = [sp.Matrix([[0, 1], [1, corner]]) for corner in (-1, 0, 5)] + [sp.zeros(2)]
    for size in [1, 2, 3, 4] * 15:
        a = drawn(rng, size, rng.randint(1, 4))
        b = drawn(rng, size, size)
        cases.append(rng.choice([a * a.T, a * a.T, b + b.T, a * a.T - sp.eye(size) / 9]))
    for m in cases:
        indices = range(m.rows)
        subsets = (list(s) for k in indices for s in itertools.combinations(indices, k + 1))
        least = min(m[s, s].det() for s in subsets)
        ours = converted(m)
        assert (is_definite(ours), is_semidefinite(ours)) == (least > 0, least >= 0), m
        direction = negative_curvature(ours, [unit(m.rows, i) for i in indices])
        assert (direction is None) == (least >= 0), m
        assert direction is None or column(direction).dot(m * column(direction)) < 0
        kinds.add(sp.sign(least))
    assert kinds == {-1, 0, 1}


def test_interpolation_passes_over_the_nodes_that_are_refused():
    cubic = fmpq_poly([5, 0, -2, fmpq(1, 3)])

    def sample(node):
        return None if node == -1 else [cubic(node), node]

    assert interpolated(sample, 4, 1, Budget()) == [cubic, fmpq_poly([0, 1])]
    assert interpolated(sample, 4, 0, Budget()) is None


@pytest.mark.parametrize("lift", [fmpq(1), fmpq(1, 10**30), fmpq(0), fmpq(-1, 10**30), fmpq(-1)])
@pytest.mark.parametrize("step", [fmpq(1), fmpq(3, 2)])
def test_a_large_matrix_is_definite_by_the_sign_of_its_least_eigenvalue(lift, step):
    """nI − 11ᵀ has the eigenvalues 0 and n, and scaling both sides keeps their signs."""
    size = range(70)
    m = fmpq_mat([[((70 + lift) * (i == j) - 1) * step ** (i + j) for j in size] for i in size])
    assert matrices._is_clearly_definite(m) == (lift == 1)
    assert (is_definite(m), is_semidefinite(m)) == (lift > 0, lift >= 0)
