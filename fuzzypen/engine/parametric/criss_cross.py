"""Convex programs in α, by the criss-cross method on their KKT conditions.

The conditions are the linear complementarity problem w = q + Mz, w, z ≥ 0, wᵀz = 0. The least-index
criss-cross rule (Klafszky and Terlaky) solves it from any basis, so the next piece is usually one
pivot from the last. It ends on degenerate data too, and with a certificate either way: a basis
whose values are nonnegative, or a row of the tableau that can't be made so.
"""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq, fmpq_poly

from fuzzypen.engine.parametric.parametric_qp import ParametricQP, frozen
from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.engine.parametric.value_function import ParametricSolution
from fuzzypen.numerics.polynomial_matrices import Matrix, Vector, dot, evaluated, solve
from fuzzypen.numerics.rational_function import ONE, ZERO
from fuzzypen.runtime.budget import Budget

Fractions = tuple[fmpq_poly, list[fmpq_poly]]
"""A denominator, and the numerators over it."""
BasicIndices = tuple[int, ...]
Hint = Callable[[fmpq], tuple[list[int], list[int]] | None]
"""At one α, the signs of a minimiser's coordinates and of its multipliers."""

_HINTED_SIZE = 24


class _Tableau:
    """w = q + Mz, solved for the zᵢ of a basis and the other wᵢ. Results have one denominator."""

    def __init__(self, matrix: Matrix, shift: Vector, budget: Budget) -> None:
        self.matrix, self.shift, self.budget = matrix, shift, budget
        self._values: dict[BasicIndices, Fractions | None] = {}

    def at(self, level: fmpq) -> _Tableau:
        matrix = [frozen(row, level) for row in self.matrix]
        return _Tableau(matrix, frozen(self.shift, level), self.budget)

    def values(self, basis: BasicIndices) -> Fractions | None:
        if basis not in self._values:
            self._values = {basis: self._solved(self.matrix, basis, self.shift)}
        return self._values[basis]

    def row(self, basis: BasicIndices, k: int) -> Fractions:
        """How the k-th basic variable grows with each of the others."""
        source = self.matrix[k]
        if k in basis:
            source = [ONE if j == k else ZERO for j in range(len(source))]
        solved = self._solved(list(zip(*self.matrix, strict=True)), basis, source)
        assert solved is not None
        bottom, tops = solved
        return bottom, [-top if j in basis else top for j, top in enumerate(tops)]

    def _solved(self, matrix: Matrix, basis: BasicIndices, shift: Vector) -> Fractions | None:
        square = [[matrix[i][j] for j in basis] for i in basis]
        solved = solve(square, [[-shift[i] for i in basis]], self.budget)
        if solved is None:
            return None
        bottom, (tops,) = solved
        basic = dict(zip(basis, tops, strict=True))
        return bottom, [
            basic[i] if i in basic else shift[i] * bottom + dot([row[j] for j in basis], tops)
            for i, row in enumerate(matrix)
        ]


class CrissCross:
    """Solves a program where an oracle says that it is convex, each time from the last basis."""

    def __init__(self, qp: ParametricQP, budget: Budget, hint: Hint | None = None) -> None:
        self.qp, self.budget, self.hint = qp, budget, hint
        signs = {i: j for i in range(len(qp.sides)) if (j := _sign_row(qp, i)) is not None}
        free = set(range(qp.size)) - set(signs.values())
        # A free variable is the difference of two nonnegative ones, and an equality is two rows.
        self.columns = [(j, s) for j in range(qp.size) for s in (1, -1)[: 1 + (j in free)]]
        self.rows = [
            (i, s)
            for i, equality in enumerate(qp.equalities)
            if i not in signs
            for s in (1, -1)[: 1 + equality]
        ]
        self.tableau = self._tableau()
        self.basis: BasicIndices | None = None
        self._feasibility: CrissCross | None = None

    def _tableau(self) -> _Tableau:
        qp, columns = self.qp, self.columns
        a = [[qp.matrix[i][j] * (s * t) for j, t in columns] for i, s in self.rows]
        upper = [
            [*(qp.hessian[i][j] * (s * t) for j, t in columns), *(row[k] for row in a)]
            for k, (i, s) in enumerate(columns)
        ]
        lower = [[*(-entry for entry in row), *[ZERO] * len(a)] for row in a]
        shift = [qp.cost[j] * s for j, s in columns] + [qp.sides[i] * s for i, s in self.rows]
        return _Tableau(upper + lower, shift, self.budget)

    def __call__(self, oracle: SignOracle) -> ParametricSolution:
        level = None if oracle.after else oracle.root.rational
        tableau = self.tableau if level is None else self.tableau.at(level)
        solved = self._pivot(tableau, oracle)
        if solved is None:
            return ParametricSolution("unbounded" if self._is_feasible(oracle) else "infeasible")
        bottom, values = solved
        tops = [ZERO] * self.qp.size
        for k, (j, s) in enumerate(self.columns):
            if k in (self.basis or ()):
                tops[j] += values[k] * s
        return self.qp.solution(tops, bottom)

    def _is_feasible(self, oracle: SignOracle) -> bool:
        """Tells the two reasons apart for which the KKT conditions may have no solution."""
        if not any(self.qp.cost):
            return False
        if self._feasibility is None:
            self._feasibility = CrissCross(self.qp.with_cost([ZERO] * self.qp.size), self.budget)
        return self._feasibility(oracle).status == "global"

    def _pivot(self, tableau: _Tableau, oracle: SignOracle) -> Fractions | None:
        basis = self.basis
        if basis is None or not (warm := tableau.values(basis)) or not oracle.sign(warm[0]):
            basis = self._cold_basis(oracle)
        while True:
            self.budget.check()
            self.basis, solved = basis, tableau.values(basis)
            assert solved is not None
            bottom, values = solved
            wrong = -oracle.sign(bottom)
            k = next((i for i, value in enumerate(values) if oracle.sign(value) == wrong), None)
            if k is None:
                for poly in (bottom, *values):
                    oracle.rely(poly)
                return solved
            below, row = tableau.row(basis, k)
            right = oracle.sign(below)
            helps = next((j for j in (k, *range(len(row))) if oracle.sign(row[j]) == right), None)
            if helps is None:
                for poly in (bottom, values[k], *row):
                    oracle.rely(poly)
                return None
            basis = tuple(sorted(set(basis) ^ {k, helps}))

    def _cold_basis(self, oracle: SignOracle) -> BasicIndices:
        level = oracle.root.rational
        if self.hint is None or level is None or len(self.tableau.shift) < _HINTED_SIZE:
            return ()
        signs = self.hint(level)
        if signs is None:
            return ()
        chosen = [k for k, (j, s) in enumerate(self.columns) if signs[0][j] == s]
        chosen += [k for k, (i, s) in enumerate(self.rows, len(self.columns)) if signs[1][i] == s]
        if not chosen:
            return ()
        # M + Mᵀ is semidefinite, so independent columns give a regular principal submatrix.
        square = [[self.tableau.matrix[i][j] for j in chosen] for i in chosen]
        reduced, rank = evaluated(square, level).rref()
        return tuple(chosen[row.index(1)] for row in reduced.tolist()[:rank])


def _sign_row(qp: ParametricQP, i: int) -> int | None:
    """The variable that this row only declares nonnegative, if it does."""
    if qp.equalities[i] or qp.sides[i] or len(qp.rows[i]) != 1:
        return None
    ((j, entry),) = qp.rows[i].items()
    return j if entry.degree() == 0 and entry[0] < 0 else None
