"""Linear systems with polynomial entries, solved with no fractions.

Small systems go by Bareiss's elimination, which serves polynomials in one variable or two. Large
ones are solved at integers by FLINT and interpolated, since the minors in between grow too long.
"""

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly

from fuzzypen.numerics.matrices import interpolated
from fuzzypen.numerics.rational_function import ONE, ZERO
from fuzzypen.runtime.budget import Budget

Vector = Sequence[Any]
Matrix = Sequence[Vector]

_ELIMINATED_SIZE = 14


def dot(left: Vector, right: Vector) -> fmpq_poly:
    """The inner product of two vectors of polynomials."""
    return sum((a * b for a, b in zip(left, right, strict=True) if a and b), ZERO)


def eliminate(
    rows: list[list[Any]], width: int, usable: Callable[[Any], Any] = bool
) -> list[tuple[int, int]]:
    """Bring `rows` to echelon form in place, and give the (original row, column) of each pivot.

    Pivots are the `usable` entries of the first `width` columns. The last one is their minor.
    """
    order, previous = list(range(len(rows))), None
    pivots: list[tuple[int, int]] = []
    for column in range(width):
        k = len(pivots)
        found = next((i for i in range(k, len(rows)) if usable(rows[i][column])), None)
        if found is None:
            continue
        rows[k], rows[found], order[k], order[found] = rows[found], rows[k], order[found], order[k]
        lead, pivot = rows[k], rows[k][column]
        for i in range(k + 1, len(rows)):
            if factor := rows[i][column]:
                row = [pivot * a - factor * b for a, b in zip(rows[i], lead, strict=True)]
            else:
                row = [a and pivot * a for a in rows[i]]
            rows[i] = row if previous is None else [a and a // previous for a in row]
        pivots.append((order[k], column))
        previous = pivot
    return pivots


def substitute_back(rows: Matrix, columns: Sequence[int], side: int) -> list[Any]:
    """The unknowns of the pivot `columns` times the last pivot, for the right side `side`."""
    size = len(columns)
    values: list[Any] = [None] * size
    for i in reversed(range(size)):
        total = rows[i][side] * rows[size - 1][columns[-1]]
        for j in range(i + 1, size):
            total -= rows[i][columns[j]] * values[j]
        values[i] = total // rows[i][columns[i]]
    return values


def solve(
    matrix: Matrix, sides: Matrix, budget: Budget
) -> tuple[fmpq_poly, list[list[fmpq_poly]]] | None:
    """± the determinant, and that times the solution for each right side; None if singular."""
    size = len(matrix)
    if size == 0:
        return ONE, [[] for _ in sides]
    if size > _ELIMINATED_SIZE:
        return _interpolated(matrix, sides, budget)
    rows = [[*row, *(side[i] for side in sides)] for i, row in enumerate(matrix)]
    if len(eliminate(rows, size)) < size:
        return None
    columns = range(size)
    return rows[-1][size - 1], [substitute_back(rows, columns, size + k) for k in range(len(sides))]


def evaluated(matrix: Matrix, at: Any) -> fmpq_mat:
    """The matrix at one rational value of its variable."""
    return fmpq_mat([[entry(at) for entry in row] for row in matrix])


def _interpolated(
    matrix: Matrix, sides: Matrix, budget: Budget
) -> tuple[fmpq_poly, list[list[fmpq_poly]]] | None:
    size = len(matrix)
    degrees = [max(0, *(entry.degree() for entry in row)) for row in matrix]
    degree = sum(degrees) + max(0, *(entry.degree() for side in sides for entry in side))
    layers = [fmpq_mat([[e[k] for e in row] for row in matrix]) for k in range(max(degrees) + 1)]

    def sample(at: fmpq) -> list[fmpq] | None:
        square = sum((layer * at**k for k, layer in enumerate(layers) if k), layers[0])
        if not (determinant := square.det()):
            return None
        solved = square.solve(evaluated(sides, at).transpose()) * determinant
        return [determinant, *solved.transpose().entries()]

    if (polys := interpolated(sample, degree + 1, sum(degrees), budget)) is None:
        return None
    return polys[0], [polys[1 + k * size : 1 + (k + 1) * size] for k in range(len(sides))]
