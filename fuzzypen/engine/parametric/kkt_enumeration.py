"""Nonconvex quadratic programs at a place, by listing every KKT point as a formula in α.

On a polyhedron with a vertex, an attained minimum is attained at a point where some independent
rows give a regular KKT system with nonnegative multipliers. Each set of rows is solved once for all
α, and nearly all are ruled out on the whole of [0, 1]. A program is unbounded exactly when, with
the added row "the slacks sum to at most M", such a point leans on that row for every large M.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from flint import fmpq_poly

from fuzzypen.engine.parametric.criss_cross import Convex
from fuzzypen.engine.parametric.parametric_qp import Form
from fuzzypen.engine.parametric.sign_oracle import Place
from fuzzypen.engine.parametric.value_function import Answer, order
from fuzzypen.numerics.algebraic import may_vanish
from fuzzypen.numerics.polynomial_matrices import Matrix, dot, eliminate, solve
from fuzzypen.numerics.rational_function import ONE, ZERO, Ratio
from fuzzypen.runtime.budget import Budget

_MOST_FACES = 30_000

Condition = tuple[fmpq_poly, ...]
"""The coefficients of a polynomial in M, highest first, which must be ≥ 0 for large M."""


class TooManyFaces(Exception):
    """The program is beyond textbook size."""


@dataclass(frozen=True)
class _Candidate:
    """It is a KKT point where `strict` is positive and the `conditions` hold."""

    strict: Condition
    conditions: tuple[Condition, ...]
    answer: Answer

    def holds(self, place: Place) -> bool:
        if _sign(self.strict, place) <= 0:
            _rely(self.strict, place)
            return False
        broken = next((c for c in self.conditions if _sign(c, place) < 0), None)
        for condition in (self.strict, *self.conditions) if broken is None else (broken,):
            _rely(condition, place)
        return broken is None


def _sign(condition: Condition, place: Place) -> int:
    return next(filter(None, map(place.sign, condition)), 0)


def _rely(condition: Condition, place: Place) -> None:
    any(map(place.rely, condition))


def _never(condition: Condition) -> bool:
    lead = next(filter(None, condition), ZERO)
    return lead(0) < 0 and lead(1) < 0 and not may_vanish(lead)


class Faces:
    """Decides any quadratic program of textbook size."""

    def __init__(self, form: Form, budget: Budget) -> None:
        self.form, self.budget = form, budget
        self.inequalities = [i for i, equality in enumerate(form.equalities) if not equality]
        self.inward = [
            -sum((form.matrix[i][j] for i in self.inequalities), ZERO) for j in range(form.size)
        ]
        self._reach = Convex(form.with_cost([-entry for entry in self.inward]), budget)
        self._listed: dict[tuple[tuple[int, ...], bool], list[_Candidate]] = {}
        self._halves: dict[int, list[Faces]] = {}

    def __call__(self, place: Place) -> Answer:
        form = self.form
        reach = self._reach(place)
        if reach.status == "infeasible":
            return reach
        loose = set(range(form.size)) - {j for _, j in self._pivots(form.matrix, place)}
        if loose:
            return _least([half(place) for half in self._split(min(loose))], place)
        equalities = [i for i, equality in enumerate(form.equalities) if equality]
        pivots = self._pivots([form.matrix[i] for i in equalities], place)
        kept = tuple(sorted(equalities[i] for i, _ in pivots))
        if reach.status == "unbounded" and any(c.holds(place) for c in self._list(kept, True)):
            return Answer("unbounded")
        return _least([c.answer for c in self._list(kept, False) if c.holds(place)], place)

    def _pivots(self, matrix: Matrix, place: Place) -> list[tuple[int, int]]:
        return eliminate([list(row) for row in matrix], self.form.size, place.rely)

    def _split(self, j: int) -> list[Faces]:
        """The polyhedron holds a line, so it is cut in two at xⱼ = 0."""
        form = self.form
        if j not in self._halves:
            rows = [[ONE * s if k == j else ZERO for k in range(form.size)] for s in (-1, 1)]
            cut = replace(form, sides=[*form.sides, ZERO], equalities=(*form.equalities, False))
            self._halves[j] = [
                Faces(replace(cut, matrix=[*form.matrix, row]), self.budget) for row in rows
            ]
        return self._halves[j]

    def _list(self, equalities: tuple[int, ...], far: bool) -> list[_Candidate]:
        if (equalities, far) not in self._listed:
            found = (self._candidate(rows, far) for rows in self._row_sets(equalities, far))
            self._listed[equalities, far] = [candidate for candidate in found if candidate]
        return self._listed[equalities, far]

    def _row_sets(self, equalities: tuple[int, ...], far: bool) -> Iterator[tuple[int, ...]]:
        sizes = range(self.form.size - len(equalities) - far + 1)
        if sum(math.comb(len(self.inequalities), size) for size in sizes) > _MOST_FACES:
            raise TooManyFaces
        for size in sizes:
            for chosen in itertools.combinations(self.inequalities, size):
                self.budget.check()
                yield equalities + chosen

    def _candidate(self, active: tuple[int, ...], far: bool) -> _Candidate | None:
        """The stationary point of one face, or None if it is a KKT point for no α."""
        form, n = self.form, self.form.size
        rows = [form.matrix[i] for i in active] + [self.inward] * far
        square = [[*form.hessian[j], *(row[j] for row in rows)] for j in range(n)]
        square += [[*row, *[ZERO] * len(rows)] for row in rows]
        side = [-c for c in form.cost] + [form.sides[i] for i in active] + [ZERO] * far
        solved = solve(square, [[*[ZERO] * (len(side) - 1), ONE]] * far + [side], self.budget)
        if solved is None:
            return None
        bottom, columns = solved
        conditions = []
        for condition in self._conditions(active, bottom, columns):
            if _never(condition):
                return None
            conditions.append(condition)
        if far:
            leaning = tuple(column[-1] * bottom for column in columns)
            return _Candidate(leaning, tuple(conditions), Answer("unbounded"))
        tops = columns[0][:n]
        answer = Answer(
            "global", form.value(tops, bottom), tuple(Ratio.of(t, bottom) for t in tops)
        )
        return _Candidate((bottom * bottom,), tuple(conditions), answer)

    def _conditions(
        self, active: tuple[int, ...], bottom: fmpq_poly, columns: Matrix
    ) -> Iterator[Condition]:
        form, n = self.form, self.form.size
        for k, i in enumerate(active, n):
            if not form.equalities[i]:
                yield tuple(column[k] * bottom for column in columns)
        for i, row in enumerate(form.matrix):
            if i not in active:
                slack = [-dot(row, column[:n]) for column in columns]
                slack[-1] += form.sides[i] * bottom
                for s in (1, -1)[: 1 + form.equalities[i]]:
                    yield tuple(part * bottom * s for part in slack)


def _least(answers: list[Answer], place: Place) -> Answer:
    best = answers[0]
    for answer in answers[1:]:
        if order(answer, best, place) < 0:
            best = answer
    return best
