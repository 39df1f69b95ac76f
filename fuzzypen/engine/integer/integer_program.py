"""A mixed-integer linear program over ℚ, and what exact arithmetic can say of a box of it."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpz_mat

from fuzzypen.engine.program import Program
from fuzzypen.engine.qp import convex
from fuzzypen.engine.qp.quadratic_program import QuadraticProgram
from fuzzypen.numerics import matrices
from fuzzypen.numerics.matrices import ONE, ZERO, Vector
from fuzzypen.runtime.budget import Budget, OutOfTime

_FARTHEST, _SMALL = 10**5, 50


class SparseRow(NamedTuple):
    """Σ a[j]·x[j] ≤ b, or = b."""

    a: dict[int, fmpq]
    b: fmpq
    equal: bool = False

    def slack(self, x: Vector) -> fmpq:
        """b − a·x."""
        return self.b - sum((v * x[j] for j, v in self.a.items()), ZERO)


class Bounds(NamedTuple):
    """The least and the greatest value of each variable, or None where it has none."""

    low: list[fmpq | None]
    high: list[fmpq | None]

    def copy(self) -> Bounds:
        """The same box, in new lists."""
        return Bounds(self.low[:], self.high[:])


def unit_of(values: Iterable[fmpq]) -> fmpq:
    """The greatest number of which all these are whole multiples; 0 if they are all 0."""
    return functools.reduce(fmpq.gcd, values, ZERO)


class IntegerProgram:
    """Minimise c·x + constant over the `rows`, with x[j] whole where `whole[j]`.

    A row of integer variables alone has coprime whole coefficients, and its right side is rounded
    down. With such an objective, c·x is a multiple of `step`; otherwise `step` is 0.
    """

    def __init__(self, program: Program) -> None:
        assert program.terms is not None
        objective, *rows = program.terms
        self.whole = [x in program.integers for x in program.variables]
        self.c = [objective.get((j,), ZERO) for j in range(len(self.whole))]
        self.constant = objective.get((), ZERO)
        self.step = unit_of(self.c) * all(self.whole[j] for j, c in enumerate(self.c) if c)
        stated: list[SparseRow] = []
        for row, terms in zip(program.rows, rows, strict=True):
            unit = unit_of(value for key, value in terms.items() if key) or ONE
            a = {key[0]: value / unit for key, value in terms.items() if key and value}
            b = -terms.get((), ZERO) / unit
            if b.q != 1 and all(self.whole[j] for j in a):
                a, b = ({}, -ONE) if row.equality else (a, fmpq(b.floor()))
            stated.append(SparseRow(a, b, row.equality))
        self.rows = [row for row in stated if len(row.a) > 1]
        turned = [SparseRow({j: -v for j, v in r.a.items()}, -r.b) for r in stated if r.equal]
        self._sides = stated + turned
        self._sides_of: list[list[int]] = [[] for _ in self.c]
        for i, side in enumerate(self._sides):
            for j in side.a if len(side.a) > 1 else ():
                self._sides_of[j].append(i)

    def box(self) -> Bounds | None:
        """The plain bounds, and those that the rows imply; None if they leave no point."""
        box = Bounds([None] * len(self.c), [None] * len(self.c))
        plain = [side for side in self._sides if len(side.a) < 2]
        if any(self._tighten(box, side) is None for side in plain):
            return None
        return box if self.propagate(box, range(len(self.c))) and self._has_lattice() else None

    def _has_lattice(self) -> bool:
        """False if the equalities have no whole solution, which branching may never find out.

        With the continuous variables eliminated, the right side must be in the lattice of the
        columns, and so leave their Hermite normal form as it is.
        """
        order = sorted(range(len(self.c)), key=self.whole.__getitem__)
        rows = [row for row in self.rows if row.equal]
        if not (rows[1:] and any(self.whole) and len(order) <= _SMALL):
            return True
        echelon, _ = fmpq_mat([[*(r.a.get(j, ZERO) for j in order), r.b] for r in rows]).rref()
        skipped = self.whole.count(False)
        pure = [row[skipped:] for row in echelon.tolist() if not any(row[:skipped])]
        if not pure:
            return True
        columns = fmpq_mat(pure).transpose().numer_denom()[0].tolist()
        without = fmpz_mat([*columns[:-1], [0] * len(pure)])
        return bool(fmpz_mat(columns).hnf() == without.hnf())

    def reach(self) -> int | None:
        """How far from any optimum of the relaxation some integer optimum lies, if that is small.

        It is n times Hadamard's bound on the minors, by Cook, Gerards, Schrijver and Tardos,
        "Sensitivity theorems in integer linear programming".
        """
        squares = sorted(int(sum(v * v for v in row.a.values())) for row in self.rows)
        reach = len(self.c) * (math.isqrt(math.prod(squares[-len(self.c) :])) + 1)
        return reach if reach < _FARTHEST else None

    def propagate(self, box: Bounds, changed: Iterable[int]) -> bool:
        """Narrow the box by the rows of these variables, and so on. False if no point is left."""
        waiting = {i: None for j in changed for i in self._sides_of[j]}
        for _ in range(4 * len(self._sides)):
            if not waiting:
                break
            del waiting[i := next(iter(waiting))]
            if (moved := self._tighten(box, self._sides[i])) is None:
                return False
            waiting.update((k, None) for j in moved for k in self._sides_of[j] if k != i)
        return True

    def _tighten(self, box: Bounds, side: SparseRow) -> list[int] | None:
        """A continuous variable that has a bound keeps it, or its fractions would only grow."""
        low, high = box
        slack, endless, moved = side.b, [], []
        for j, a in side.a.items():
            if (end := low[j] if a > 0 else high[j]) is None:
                endless.append(j)
            elif end:
                slack -= a * end
        if endless[1:] or (not endless and slack < 0):
            return [] if endless else None
        for j in endless or side.a:
            a = side.a[j]
            near, far = box if (rising := a > 0) else box[::-1]
            old, end = far[j], (near[j] or ZERO) + slack / a
            if old is not None and (end >= old if rising else end <= old):
                continue
            if self.whole[j]:
                end = fmpq(end.floor() if rising else end.ceil())
            elif old is not None and len(side.a) > 1:
                continue
            far[j] = end
            moved.append(j)
        return moved

    def reduced_costs(self, weight: int, y: Mapping[int, fmpq]) -> Vector:
        """The coefficients of weight·c·x + Σ y[i]·(row i)."""
        costs = self.c[:] if weight else [ZERO] * len(self.c)
        for i, u in y.items():
            for j, a in self.rows[i].a.items():
                costs[j] += u * a
        return costs

    def least(self, box: Bounds, costs: Vector, y: Mapping[int, fmpq]) -> fmpq | None:
        """The least value of that Lagrangian on the box; None if y gives no bound.

        It bounds weight·c·x from below for any multipliers of the right signs, however they were
        found. See Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear
        programming".
        """
        if any(u < 0 and not self.rows[i].equal for i, u in y.items()):
            return None
        total = -sum((u * self.rows[i].b for i, u in y.items()), ZERO)
        for cost, low, high in zip(costs, *box, strict=True):
            if cost:
                if (end := low if cost > 0 else high) is None:
                    return None
                total += cost * end
        return total

    def mended(self, y: Mapping[int, fmpq], costs: Vector, zeros: Sequence[int]) -> dict[int, fmpq]:
        """Multipliers near y with which the reduced costs in `zeros` vanish exactly, if any do."""
        columns = [[self.rows[i].a.get(j, ZERO) for i in y] for j in zeros]
        change = matrices.solve(matrices.matrix(columns, len(y)), [-costs[j] for j in zeros])
        return {i: u + d for (i, u), d in zip(y.items(), change or [ZERO] * len(y), strict=True)}

    def point(self, known: Mapping[int, fmpq], active: Sequence[int]) -> Vector | None:
        """A point with these coordinates, at which the active rows hold as equalities."""
        x, rows = [known.get(j, ZERO) for j in range(len(self.c))], [self.rows[i] for i in active]
        free = [j for j in range(len(x)) if j not in known]
        left = matrices.matrix([[row.a.get(j, ZERO) for j in free] for row in rows], len(free))
        if (values := matrices.solve(left, [row.slack(x) for row in rows])) is None:
            return None
        for j, value in zip(free, values, strict=True):
            x[j] = value
        return x

    def holds(self, box: Bounds, x: Vector) -> bool:
        """Whether the point is in the box and meets the rows."""
        inside = all(
            (low is None or low <= v) and (high is None or v <= high)
            for v, low, high in zip(x, *box, strict=True)
        )
        return inside and all(not r.slack(x) if r.equal else r.slack(x) >= 0 for r in self.rows)

    def minimiser(self, box: Bounds, budget: Budget) -> Vector | None:
        """An exact optimum of a bounded relaxation on the box; None if it has no point."""
        x = [
            low if low is not None and low == high else ZERO for low, high in zip(*box, strict=True)
        ]
        free = [j for j, low in enumerate(box.low) if low is None or low != box.high[j]]
        rows = [
            SparseRow({j: sign * ONE}, sign * end)
            for j in free
            for sign, end in ((-1, box.low[j]), (1, box.high[j]))
            if end is not None
        ]
        for row in self.rows:
            rest = row.slack(x)
            if not row.a.keys().isdisjoint(free):
                rows.append(row._replace(b=rest))
            elif rest < 0 or (row.equal and rest):
                return None
        if not free:
            return x
        dense = [[row.a.get(j, ZERO) for j in free] for row in rows]
        sides, equalities = [row.b for row in rows], [row.equal for row in rows]
        qp = QuadraticProgram((), [self.c[j] for j in free], dense, sides, equalities)
        if (found := qp.attempt(budget, convex.minimise, qp, budget)) is None:
            raise OutOfTime
        assert found.kind != "unbounded"
        for j, value in zip(free, found.x, strict=False):
            x[j] = value
        return x if found.kind == "optimal" else None
