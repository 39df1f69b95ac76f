"""A linear program in the simplex method's own form, with its bounds as bounds."""

from collections.abc import Iterable, Sequence
from typing import Any

from fuzzypen.numerics.matrices import ONE, ZERO, Vector
from fuzzypen.numerics.sparse import Sparse, transposed

LOW, HIGH = -1, 1
Basis = dict[int, int]
"""Each variable that is not basic, with where it stands: `LOW`, `HIGH`, or 0 if it is free."""


class LinearProgram:
    """Minimise costs·x subject to a[i]·x ≤ b[i], or = b[i] where `equal[i]`.

    A row of one variable becomes its bound. Any other becomes a variable of its own, number
    `size` + i, whose value is rows[size + i]·x. `bounds[LOW]` and `bounds[HIGH]` hold the finite
    bounds of both kinds. The costs and the right sides may be polynomials in a parameter.
    """

    def __init__(
        self, c: Vector, a: Sequence[Sparse], b: Sequence[Any], equal: Sequence[bool]
    ) -> None:
        self.size, self.count = len(c), len(a)
        self.costs: Sparse = {j: cost for j, cost in enumerate(c) if cost}
        self.rows: dict[int, Sparse] = {}
        self.bounds: dict[int, dict[int, Any]] = {LOW: {}, HIGH: {}}
        self._sources: dict[tuple[int, int], tuple[int, Any]] = {}
        for i, (row, side, both) in enumerate(zip(a, b, equal, strict=True)):
            if len(row) != 1 or not self._add_bound(i, *next(iter(row.items())), side, both):
                self.rows[self.size + i] = row
                self._add_bound(i, self.size + i, ONE, side, both)
        self.columns = transposed(self.rows.items(), self.size)

    def _add_bound(self, i: int, k: int, rate: Any, side: Any, both: bool) -> bool:
        """False if the variable has a bound there already, so that this one must stay a row."""
        ends = (LOW, HIGH) if both else (HIGH if rate > 0 else LOW,)
        if k in self.bounds[ends[0]] or k in self.bounds[ends[-1]]:
            return False
        for end in ends:
            self.bounds[end][k], self._sources[k, end] = side / rate, (i, rate)
        return True

    def resting_place(self, k: int) -> int:
        """Where a variable may stand when it isn't basic."""
        return LOW if k in self.bounds[LOW] else HIGH if k in self.bounds[HIGH] else 0

    def is_fixed(self, k: int) -> bool:
        """Whether its two bounds are the same."""
        low, high = self.bounds[LOW], self.bounds[HIGH]
        return k in low and k in high and not high[k] - low[k]

    def row_of(self, k: int, end: int) -> int:
        """The stated row that gives a variable this bound."""
        return self._sources[k, end][0]

    def by_row(self, weights: Iterable[tuple[int, Any]]) -> Vector:
        """Multipliers of the stated rows, from those of bounds: positive on an upper one."""
        u = [ZERO] * self.count
        for k, weight in weights:
            i, rate = self._sources[k, HIGH if weight > 0 else LOW]
            u[i] += weight / rate
        return u
