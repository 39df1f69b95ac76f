"""Nonconvex quadratic programs in α, by listing every KKT point as a formula.

On a polyhedron with a vertex, an attained minimum is attained at a point where some independent
rows give a regular KKT system with nonnegative multipliers. Each set of rows is solved once for all
α, and nearly all are ruled out on the whole of [0, 1]. A program is unbounded exactly when, with
the added row "the slacks sum to at most M", such a point has that row active for every large M.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cmp_to_key, partial

from flint import fmpq_poly

from fuzzypen.engine.parametric.criss_cross import CrissCross
from fuzzypen.engine.parametric.parametric_qp import ParametricQP
from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.engine.parametric.value_function import ParametricSolution, order
from fuzzypen.numerics.algebraic import may_vanish
from fuzzypen.numerics.matrices import bordered
from fuzzypen.numerics.polynomial_matrices import Matrix, dot, eliminate, solve
from fuzzypen.numerics.rational_function import ONE, ZERO
from fuzzypen.runtime.budget import Budget

_MOST_FACES = 30_000

SignCondition = tuple[fmpq_poly, ...]
"""The coefficients of a polynomial in M, highest first, which must be ≥ 0 for large M."""


class TooManyFaces(Exception):
    """The program is beyond textbook size."""


@dataclass(frozen=True)
class _KKTPoint:
    """It is a KKT point where `strict` is positive and the `conditions` hold."""

    strict: SignCondition
    conditions: tuple[SignCondition, ...]
    answer: ParametricSolution

    def holds(self, oracle: SignOracle) -> bool:
        if _sign(self.strict, oracle) <= 0:
            _rely(self.strict, oracle)
            return False
        broken = next((c for c in self.conditions if _sign(c, oracle) < 0), None)
        for condition in (self.strict, *self.conditions) if broken is None else (broken,):
            _rely(condition, oracle)
        return broken is None


def _sign(condition: SignCondition, oracle: SignOracle) -> int:
    return next(filter(None, map(oracle.sign, condition)), 0)


def _rely(condition: SignCondition, oracle: SignOracle) -> None:
    any(map(oracle.rely, condition))


def _fails_everywhere(condition: SignCondition) -> bool:
    lead = next(filter(None, condition), ZERO)
    return lead(0) < 0 and lead(1) < 0 and not may_vanish(lead)


class KKTEnumeration:
    """Solves any quadratic program of textbook size, at the α that an oracle stands for."""

    def __init__(self, qp: ParametricQP, budget: Budget) -> None:
        self.qp, self.budget = qp, budget
        self.inequalities = [i for i, equality in enumerate(qp.equalities) if not equality]
        rows = [qp.matrix[i] for i in self.inequalities]
        self.inward = [-sum((row[j] for row in rows), ZERO) for j in range(qp.size)]
        self._slack_program = CrissCross(qp.with_cost([-entry for entry in self.inward]), budget)
        self._cache: dict[tuple[tuple[int, ...], bool], list[_KKTPoint]] = {}
        self._halves: dict[int, list[KKTEnumeration]] = {}

    def __call__(self, oracle: SignOracle) -> ParametricSolution:
        qp = self.qp
        slacks = self._slack_program(oracle)
        if slacks.status == "infeasible":
            return slacks
        loose = set(range(qp.size)) - {j for _, j in self._pivots(qp.matrix, oracle)}
        if loose:
            return _least([half(oracle) for half in self._split(min(loose))], oracle)
        equalities = [i for i, equality in enumerate(qp.equalities) if equality]
        pivots = self._pivots([qp.matrix[i] for i in equalities], oracle)
        kept = tuple(sorted(equalities[i] for i, _ in pivots))
        far = self._kkt_points(kept, True) if slacks.status == "unbounded" else ()
        if any(point.holds(oracle) for point in far):
            return ParametricSolution("unbounded")
        return _least([c.answer for c in self._kkt_points(kept, False) if c.holds(oracle)], oracle)

    def _pivots(self, matrix: Matrix, oracle: SignOracle) -> list[tuple[int, int]]:
        return eliminate([list(row) for row in matrix], self.qp.size, oracle.rely)

    def _split(self, j: int) -> list[KKTEnumeration]:
        """The polyhedron holds a line, so it is cut in two at xⱼ = 0."""
        qp = self.qp
        if j not in self._halves:
            rows = [{j: ONE * s} for s in (-1, 1)]
            cut = replace(qp, sides=[*qp.sides, ZERO], equalities=(*qp.equalities, False))
            self._halves[j] = [
                KKTEnumeration(replace(cut, rows=[*qp.rows, row]), self.budget) for row in rows
            ]
        return self._halves[j]

    def _kkt_points(self, equalities: tuple[int, ...], far: bool) -> list[_KKTPoint]:
        """The faces' KKT points. With `far`, those on the row that caps the slacks' sum at M."""
        if (equalities, far) not in self._cache:
            found = (self._candidate(rows, far) for rows in self._row_sets(equalities, far))
            self._cache[equalities, far] = [candidate for candidate in found if candidate]
        return self._cache[equalities, far]

    def _row_sets(self, equalities: tuple[int, ...], far: bool) -> Iterator[tuple[int, ...]]:
        sizes = range(self.qp.size - len(equalities) - far + 1)
        if sum(math.comb(len(self.inequalities), size) for size in sizes) > _MOST_FACES:
            raise TooManyFaces
        for size in sizes:
            for chosen in itertools.combinations(self.inequalities, size):
                self.budget.check()
                yield equalities + chosen

    def _candidate(self, active: tuple[int, ...], far: bool) -> _KKTPoint | None:
        """The stationary point of one face, or None if it is a KKT point for no α."""
        qp, n = self.qp, self.qp.size
        rows = [qp.matrix[i] for i in active] + [self.inward] * far
        square = bordered(qp.hessian, rows, ZERO)
        side = [-c for c in qp.cost] + [qp.sides[i] for i in active] + [ZERO] * far
        solved = solve(square, [[*[ZERO] * (len(side) - 1), ONE]] * far + [side], self.budget)
        if solved is None:
            return None
        bottom, columns = solved
        conditions = []
        for condition in self._conditions(active, bottom, columns):
            if _fails_everywhere(condition):
                return None
            conditions.append(condition)
        if far:
            multiplier = tuple(column[-1] * bottom for column in columns)
            return _KKTPoint(multiplier, tuple(conditions), ParametricSolution("unbounded"))
        return _KKTPoint((bottom * bottom,), tuple(conditions), qp.solution(columns[0][:n], bottom))

    def _conditions(
        self, active: tuple[int, ...], bottom: fmpq_poly, columns: Matrix
    ) -> Iterator[SignCondition]:
        qp, n = self.qp, self.qp.size
        for k, i in enumerate(active, n):
            if not qp.equalities[i]:
                yield tuple(column[k] * bottom for column in columns)
        for i, row in enumerate(qp.matrix):
            if i not in active:
                slack = [-dot(row, column[:n]) for column in columns]
                slack[-1] += qp.sides[i] * bottom
                for s in (1, -1)[: 1 + qp.equalities[i]]:
                    yield tuple(part * bottom * s for part in slack)


def _least(answers: list[ParametricSolution], oracle: SignOracle) -> ParametricSolution:
    return min(answers, key=cmp_to_key(partial(order, oracle=oracle)))
