"""Sparse rational matrices, and exact Gaussian elimination that keeps them sparse."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, reduce
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz

from fuzzypen.numerics.matrices import (
    ONE,
    ZERO,
    Vector,
    apply,
    independent_rows,
    is_semidefinite,
    matrix,
)
from fuzzypen.runtime.budget import Budget, OutOfTime

Sparse = dict[int, Any]
"""A vector's nonzero entries by position."""

# FLINT takes over when the shortest line left has this many entries, and fills this share.
_DENSE_LINE, _DENSE_SHARE = 12, 0.3
_LONG_BITS, _MANY_ENTRIES = 200, 2000
HEAVY = 10**8
"""Past this order² × bits of a matrix, one call into FLINT may take over a second."""


def sparse(vector: Iterable[Any]) -> Sparse:
    """The nonzero entries."""
    return {j: entry for j, entry in enumerate(vector) if entry}


def dense(vector: Sparse, size: int) -> Vector:
    """The first `size` entries, zeros and all."""
    return [vector.get(j, ZERO) for j in range(size)]


def combination(lines: Any, weights: Sparse, start: Sparse | None = None) -> Sparse:
    """start + Σ weights[k]·lines[k].

    >>> combination([{0: 1, 1: 2}, {1: 1}], {0: 1, 1: -2})
    {0: 1}
    """
    total = dict(start or ())
    for k, weight in weights.items():
        for j, entry in lines[k].items():
            total[j] = total[j] + weight * entry if j in total else weight * entry
    return {j: entry for j, entry in total.items() if entry}


def cleared(line: Sparse) -> tuple[Sparse, fmpz]:
    """Whole entries, whose sums need no reducing, and the denominator that they share."""
    common = reduce(fmpz.lcm, (entry.q for entry in line.values()), fmpz(1))
    return {j: entry.p * (common // entry.q) for j, entry in line.items()}, common


def transposed(rows: Iterable[tuple[int, Sparse]], width: int) -> list[Sparse]:
    """The columns, from the rows with their positions."""
    columns: list[Sparse] = [{} for _ in range(width)]
    for i, row in rows:
        for j, entry in row.items():
            columns[j][i] = entry
    return columns


class SparseMatrix(Sequence[Vector]):
    """A matrix by its sparse `rows`. As a sequence it gives dense ones, for small programs."""

    def __init__(self, rows: Sequence[Sparse], width: int) -> None:
        self.rows, self.width = rows, width

    @staticmethod
    def of(rows: Sequence[Vector], width: int) -> SparseMatrix:
        """From dense rows; a sparse matrix stays as it is."""
        return rows if isinstance(rows, SparseMatrix) else SparseMatrix([*map(sparse, rows)], width)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the rows alone. FLINT's matrices, which may be cached here, don't pickle."""
        return SparseMatrix, (self.rows, self.width)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> Any:
        return dense(self.rows[index], self.width)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SparseMatrix) and self.rows == other.rows

    @cached_property
    def columns(self) -> list[Sparse]:
        """The rows of the transpose."""
        return transposed(enumerate(self.rows), self.width)

    @cached_property
    def _in_flint(self) -> fmpq_mat | None:
        """The matrix as FLINT's, if it is large and full enough to be multiplied sooner so."""
        least = max(_DENSE_SHARE * len(self) * self.width, _MANY_ENTRIES)
        return matrix(self, self.width) if sum(map(len, self.rows)) > least else None

    def times(self, x: Vector, among: Iterable[int] | None = None) -> Vector:
        """The product with a dense vector, or its entries `among` these rows.

        Long fractions are added over one denominator.
        """
        weights, common = sparse(x), ONE
        if max(map(fmpq.height_bits, weights.values()), default=0) >= _LONG_BITS:
            weights, common = cleared(weights)
        if self._in_flint is None:
            tops = dense(combination(self.columns, weights), len(self))
        else:
            tops = apply(self._in_flint, dense(weights, self.width))
        tops = tops if among is None else [tops[i] for i in among]
        return tops if common == 1 else [top and top / common for top in tops]

    def is_semidefinite(self) -> bool:
        """For a symmetric matrix: short rows are eliminated here, and the rest is left to FLINT."""
        rows = dict(enumerate(self.rows))
        while rows and len(rows[k := min(rows, key=lambda i: len(rows[i]))]) < _DENSE_LINE:
            if (row := rows.pop(k)) and row.get(k, ZERO) <= 0:
                return False
            for i in row.keys() - {k}:
                rows[i] = combination([row], {0: -row[i] / row[k]}, rows[i])
        return is_semidefinite(
            matrix([[r.get(j, ZERO) for j in rows] for r in rows.values()], len(rows))
        )


class SparseLU:
    """An exact LU factorisation of a largest regular submatrix of a matrix of any shape.

    Each pivot is in the shortest row or column that is left, which is Markowitz's rule in its cheap
    form; in exact arithmetic any nonzero will do. Once what is left is dense, FLINT solves it.
    `rows` and `columns` are those of the submatrix. A right side may hold polynomials.

    >>> lu = SparseLU({0: {0: fmpq(2), 1: fmpq(1)}, 1: {1: fmpq(3)}}, Budget())
    >>> lu.solve({0: 3, 1: 3}) == {0: 1, 1: 1}
    True
    """

    def __init__(self, rows: Mapping[int, Sparse], budget: Budget) -> None:
        self._budget = budget
        # For each pivot: its row, column and value, the rest of its row, and that row's multiples.
        self._steps: list[tuple[int, int, Any, Sparse, Sparse]] = []
        left = self._eliminate({i: dict(row) for i, row in rows.items()})
        across = sorted({j for row in left.values() for j in row})
        block = matrix([[row.get(j, ZERO) for j in across] for row in left.values()], len(across))
        down = [*left]
        self._core_rows = [down[k] for k in independent_rows(block)]
        if len(self._core_rows) < len(across):
            across = [across[k] for k in independent_rows(block.transpose())]
        self._core_columns = across
        self._core = [[left[i].get(j, ZERO) for j in across] for i in self._core_rows]
        self.rows = {*(step[0] for step in self._steps), *self._core_rows}
        self.columns = {*(step[1] for step in self._steps), *across}

    def _eliminate(self, rows: dict[int, Sparse]) -> dict[int, Sparse]:
        """Pivot while the matrix is sparse, and give what is left of it."""
        columns: dict[int, set[int]] = {}
        for i, row in rows.items():
            for j in row:
                columns.setdefault(j, set()).add(i)
        lines: tuple[Any, Any] = columns, rows
        heap = [(len(line), kind, k) for kind in (0, 1) for k, line in lines[kind].items()]
        heapq.heapify(heap)
        while heap:
            count, is_row, k = heapq.heappop(heap)
            if (line := lines[is_row].get(k)) is None or len(line) != count:
                continue
            if not count:
                del lines[is_row][k]
                continue
            if count >= max(_DENSE_LINE, _DENSE_SHARE * len(lines[1 - is_row])):
                break
            if count > 1:
                self._budget.check()
            crossing = lines[1 - is_row]
            other = min(line, key=lambda at: len(crossing[at]))
            self._pivot(rows, columns, *((k, other) if is_row else (other, k)))
            *_, row, multiples = self._steps[-1]
            for j in row:
                heapq.heappush(heap, (len(columns[j]), 0, j))
            for i in multiples:
                heapq.heappush(heap, (len(rows[i]), 1, i))
        return rows

    def _pivot(self, rows: dict[int, Sparse], columns: dict[int, set[int]], i: int, j: int) -> None:
        row = rows.pop(i)
        pivot, multiples = row.pop(j), {}
        for column in row:
            columns[column].discard(i)
        for other in columns.pop(j) - {i}:
            target = rows[other]
            multiples[other] = factor = -target.pop(j) / pivot
            for column, entry in row.items():
                if column not in target:
                    target[column] = factor * entry
                    columns[column].add(other)
                elif changed := target[column] + factor * entry:
                    target[column] = changed
                else:
                    del target[column]
                    columns[column].discard(other)
        self._steps.append((i, j, pivot, row, multiples))

    def solve(self, right: Sparse) -> Sparse:
        """The x on `columns` with which Ax = right in `rows`."""
        right = dict(right)
        for i, _, _, _, multiples in self._steps:
            if multiples and (value := right.get(i)):
                for other, factor in multiples.items():
                    right[other] = right.get(other, ZERO) + factor * value
        x = self._in_core(right, False)
        for i, j, pivot, row, _ in reversed(self._steps):
            total = right.get(i, ZERO)
            for column, entry in row.items():
                if column in x:
                    total = total - entry * x[column]
            if total:
                x[j] = total / pivot
        return x

    def solve_transposed(self, right: Sparse) -> Sparse:
        """The y on `rows` with which Aᵀy = right in `columns`."""
        right, y = dict(right), {}
        for i, j, pivot, row, _ in self._steps:
            if value := right.get(j):
                y[i] = value = value / pivot
                for column, entry in row.items():
                    right[column] = right.get(column, ZERO) - entry * value
        y |= self._in_core(right, True)
        for i, _, _, _, multiples in reversed(self._steps):
            for other, factor in multiples.items():
                if other in y:
                    y[i] = y.get(i, ZERO) + factor * y[other]
        return {i: value for i, value in y.items() if value}

    @cached_property
    def _is_heavy(self) -> bool:
        bits = sum(max(map(fmpq.height_bits, row)) for row in self._core)
        return bool(len(self._core) ** 2 * bits > HEAVY)

    def _in_core(self, right: Sparse, turned: bool) -> Sparse:
        known, sought = (self._core_rows, self._core_columns)[:: -1 if turned else 1]
        values = [right.get(k, ZERO) for k in known]
        if not any(values):
            return {}
        if not self._is_heavy:
            found = _dense_solution(self._core, values, turned)
        elif (found := self._budget.isolated(_dense_solution, self._core, values, turned)) is None:
            raise OutOfTime
        return {k: value for k, value in zip(sought, found, strict=True) if value}


def _dense_solution(rows: Sequence[Vector], right: Vector, turned: bool) -> Any:
    square = fmpq_mat(rows).transpose() if turned else fmpq_mat(rows)
    if not any(isinstance(entry, fmpq_poly) for entry in right):
        return square.solve(fmpq_mat(len(right), 1, right)).entries()
    polys = [*map(fmpq_poly, right)]
    layers = [[poly[k] for k in range(max(map(len, polys)))] for poly in polys]
    return [*map(fmpq_poly, square.solve(fmpq_mat(layers)).tolist())]
