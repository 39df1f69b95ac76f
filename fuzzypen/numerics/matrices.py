"""Exact linear algebra on FLINT's rational matrices. A vector is a list of `fmpq`."""

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat, nmod_mat

from fuzzypen.runtime.budget import Budget

Vector = list[Any]

ZERO, ONE = fmpq(0), fmpq(1)
_PRIME = 2**61 - 1
# Past this order the leading minors are long, and a factor in floats is tried first.
_MINORS_ORDER, _FACTOR_BITS, _MARGIN = 60, 50, 2.0**-44


def matrix(rows: Sequence[Vector], width: int) -> fmpq_mat:
    """A matrix from its rows, of which there may be none."""
    return fmpq_mat(len(rows), width, [entry for row in rows for entry in row])


def unit(size: int, index: int, value: Any = ONE) -> Vector:
    """The vector with `value` at one index, and zeros elsewhere."""
    return [value if i == index else ZERO for i in range(size)]


def apply(m: fmpq_mat, v: Vector) -> Vector:
    """The product m·v."""
    return (m * fmpq_mat(len(v), 1, v)).entries()


def dot(u: Vector, v: Vector) -> fmpq:
    """The inner product."""
    return sum((a * b for a, b in zip(u, v, strict=True) if a), ZERO)


def along(x: Vector, step: Any, direction: Vector) -> Vector:
    """x + step·direction."""
    return [a + step * d for a, d in zip(x, direction, strict=True)]


def negated(v: Vector) -> Vector:
    """−v."""
    return [-entry for entry in v]


def _pivots(echelon: Any, rank: int) -> list[int]:
    pivots, column = [], 0
    for row in range(rank):
        while echelon[row, column] == 0:
            column += 1
        pivots.append(column)
    return pivots


def independent_rows(m: fmpq_mat) -> list[int]:
    """The indices of a largest independent set of rows, with earlier rows preferred."""
    if not m.nrows() or not m.ncols():
        return []
    columns = m.transpose()
    # Independence modulo a prime proves independence. Dependence needs the rationals.
    echelon, rank = nmod_mat(columns.numer_denom()[0], _PRIME).rref()
    if rank < m.nrows():
        echelon, rank = columns.rref()
    return _pivots(echelon, rank)


def rank(m: fmpq_mat) -> int:
    """The exact rank. A full rank modulo a prime settles it without rational arithmetic."""
    if not m.nrows() or not m.ncols():
        return 0
    integers = m.numer_denom()[0]
    full = min(m.nrows(), m.ncols())
    return full if nmod_mat(integers, _PRIME).rank() == full else integers.rank()


def nullspace(m: fmpq_mat) -> list[Vector]:
    """A basis of the vectors that m sends to zero."""
    width = m.ncols()
    if m.nrows() >= width and rank(m) == width:
        return []
    echelon, count = m.rref() if m.nrows() else (m, 0)
    pivots = _pivots(echelon, count)
    basis = []
    for free in sorted(set(range(width)) - set(pivots)):
        vector = unit(width, free)
        for row, pivot in enumerate(pivots):
            vector[pivot] = -echelon[row, free]
        basis.append(vector)
    return basis


def solve(m: fmpq_mat, right: Vector) -> Vector | None:
    """One solution of m·x = right, or None if there is none."""
    width = m.ncols()
    if not m.nrows() or not width:
        return None if any(right) else [ZERO] * width
    if m.nrows() == width:
        try:
            return m.solve(fmpq_mat(width, 1, right)).entries()
        except ZeroDivisionError:
            pass
    augmented = [[*row, entry] for row, entry in zip(m.tolist(), right, strict=True)]
    echelon, count = matrix(augmented, width + 1).rref()
    x = [ZERO] * width
    for row, pivot in enumerate(_pivots(echelon, count)):
        if pivot == width:
            return None
        x[pivot] = echelon[row, width]
    return x


def is_definite(m: fmpq_mat) -> bool:
    """Whether a symmetric matrix is positive definite, by the signs of its leading minors."""
    size = m.nrows()
    if not size or (size > _MINORS_ORDER and _is_clearly_definite(m)):
        return True
    permutation, _, _, upper = m.numer_denom()[0].fflu()
    return all(permutation[i, i] == 1 and upper[i, i] > 0 for i in range(size))


def _is_clearly_definite(m: fmpq_mat) -> bool:
    """Whether m, scaled, is exactly LLᵀ plus a diagonally dominant rest. False proves nothing.

    L is Cholesky's factor in floats, of m less a margin on its diagonal, and isn't trusted.
    """
    import numpy as np

    rows, size = m.tolist(), m.nrows()
    try:
        with np.errstate(all="ignore"):
            floats = np.array([[*map(float, row)] for row in rows])
            powers = -(np.frexp(floats.diagonal())[1] // 2)
            scaled = np.ldexp(floats, powers[:, None] + powers) - size * _MARGIN * np.eye(size)
            factor = fmpz_mat(
                np.ldexp(np.linalg.cholesky(scaled), _FACTOR_BITS).astype(int).tolist()
            )
    except (OverflowError, np.linalg.LinAlgError):
        return False
    scales = [fmpq(2) ** (_FACTOR_BITS + power) for power in powers.tolist()]
    for i, products in enumerate((factor * factor.transpose()).tolist()):
        triples = zip(rows[i], scales, products, strict=True)
        rest = [(entry * scales[i] * scale).floor() - product for entry, scale, product in triples]
        if 2 * rest[i] - sum(map(abs, rest)) <= size:  # Each floor is short by less than 1.
            return False
    return True


def is_semidefinite(m: fmpq_mat) -> bool:
    """A symmetric matrix is semidefinite when it is definite on a basis of its rows."""
    basis = independent_rows(m)
    if len(basis) == m.nrows():
        return is_definite(m)
    return is_definite(matrix([[m[i, j] for j in basis] for i in basis], len(basis)))


def negative_curvature(m: fmpq_mat, basis: Sequence[Vector]) -> Vector | None:
    """A d in the span of `basis` with dᵀ·m·d < 0, or None, by Gram–Schmidt in the form m."""
    rest = list(basis)
    while rest:
        v = rest.pop()
        image = apply(m, v)
        curvature = dot(image, v)
        if curvature < 0:
            return v
        if curvature > 0:
            rest = [along(w, -dot(image, w) / curvature, v) for w in rest]
            continue
        for w in rest:
            if cross := dot(image, w):
                return along(w, -(abs(dot(apply(m, w), w)) + 1) / cross, v)
    return None


def interpolated(
    sample: Callable[[fmpq], Vector | None], count: int, misses: int, budget: Budget
) -> list[fmpq_poly] | None:
    """The polynomials of degree below `count` that have the values `sample` gives at integers.

    `sample` may refuse a node, as where a matrix is singular. After more than `misses` refusals
    the answer is None. The nodes are 1, −1, 2, −2, …, and never 0.
    """
    nodes, samples = [], []
    for k in range(count + misses):
        budget.check()
        if (values := sample(node := fmpq((k // 2 + 1) * (-1) ** k))) is not None:
            nodes.append(node)
            samples.append(values)
        if len(nodes) == count:
            powers = fmpq_mat([[node**j for j in range(count)] for node in nodes])
            return list(map(fmpq_poly, (powers.inv() * fmpq_mat(samples)).transpose().tolist()))
    return None


def bordered(q: Sequence[Sequence[Any]], normals: Sequence[Sequence[Any]], zero: Any) -> list[Any]:
    """The rows of the KKT matrix [[Q, Aᵀ], [A, 0]], with entries of any kind."""
    upper = [[*row, *(normal[j] for normal in normals)] for j, row in enumerate(q)]
    return upper + [[*normal, *[zero] * len(normals)] for normal in normals]
