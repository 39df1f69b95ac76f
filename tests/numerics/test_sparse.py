"""Sparse elimination against FLINT's dense rank and products."""

import pickle
import random

import pytest
import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from fuzzypen.numerics.sparse import SparseLU, SparseMatrix, combination, sparse
from fuzzypen.runtime.budget import Budget


@pytest.mark.parametrize("seed", range(40))
def test_a_consistent_system_of_any_shape_and_rank_is_solved(seed):
    rng = random.Random(seed)
    height, width, share = rng.randint(1, 30), rng.randint(1, 30), rng.choice([0.1, 0.3, 1])

    def vector(size):
        return [fmpq(rng.randint(-3, 3) * (rng.random() < share), rng.randint(1, 3)) for _ in size]

    rows = [vector(range(width)) for _ in range(height)]
    rows += [[p + q for p, q in zip(rows[0], rows[-1], strict=True)]] * (seed % 3)
    a = SparseMatrix.of(rows, width)
    lu = SparseLU(dict(enumerate(a.rows)), Budget())
    assert len(lu.rows) == len(lu.columns) == fmpq_mat(rows).rank()
    x = vector(range(width))
    assert a.times(x) == (fmpq_mat(rows) * fmpq_mat(width, 1, x)).entries()
    factor = fmpq_poly([1, 2]) if seed % 2 else 1
    right = sparse(factor * entry for entry in a.times(x))
    assert combination(a.columns, lu.solve(right)) == right
    right = combination(a.rows, sparse(factor * entry for entry in vector(rows)))
    assert combination(a.rows, lu.solve_transposed(right)) == right


@pytest.mark.parametrize("seed", range(40))
def test_semidefiniteness_agrees_with_sympy(seed):
    rng, size = random.Random(seed), 5
    root = sp.Matrix(rng.randint(1, size), size, lambda i, j: rng.choice([0, 0, 1, -2]))
    square = root.T * root
    i, j = rng.randrange(size), rng.randrange(size)
    square[i, j] = square[j, i] = square[i, j] - seed % 2
    matrix = SparseMatrix.of([[fmpq(int(v)) for v in row] for row in square.tolist()], size)
    assert matrix.is_semidefinite() == all(c >= 0 for c in (-square).charpoly().all_coeffs())


@pytest.mark.parametrize("share", [0.05, 1])
@pytest.mark.parametrize("bottom", [7, 7**100])
def test_a_product_is_the_same_however_full_the_matrix_and_long_the_fractions(share, bottom):
    rng, size = random.Random(0), range(60)
    rows = [[fmpq(rng.randint(1, 9) * (rng.random() < share), 4) for _ in size] for _ in size]
    x = [fmpq(rng.randint(-9, 9), bottom + j % 2) for j in size]
    product = [sum(entry * v for entry, v in zip(row, x, strict=True)) for row in rows]
    a = SparseMatrix.of(rows, 60)
    assert a.times(x) == product and a.times(x, [5, 2]) == [product[5], product[2]]
    assert pickle.loads(pickle.dumps(a)).times(x) == product
