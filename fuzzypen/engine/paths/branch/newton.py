"""A local minimiser of the penalised function at one μ, by Newton's method with a line search.

Every step goes downhill, so a saddle can only be reached by starting on it, and `minimise` tests
for that. The Hessian is factored as LDLᵀ: a negative pivot has its sign changed, and a variable
whose pivot and slope are both noise is left where it is, which picks one of many minimisers.
Steps also shrink on the way to a pole, so a descent that ends within a few of one has found
nothing.

It works in balls, at hundreds of digits. The plainer method of `iterative.damped_newton` is kept
apart because its steps are themselves the rows of a paper's table.
"""

import math
import random
from dataclasses import dataclass, replace
from typing import Literal

from flint import arb, fmpq

from fuzzypen.engine.paths.penalised_objective import PenalisedObjective, Vector, are_finite, gap
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import log2
from fuzzypen.runtime.budget import Budget

_ESCAPED = 200
_PERTURBATIONS = 4


@dataclass(frozen=True)
class NewtonResult:
    """Where a descent ended. `loose` lists the variables whose pivot isn't clearly positive."""

    x: Vector
    end: Literal["minimum", "escaped", "stalled"]
    loose: tuple[int, ...] = ()
    steps: int = 0

    @property
    def found(self) -> bool:
        """Whether it ended at a minimiser."""
        return self.end == "minimum"


@dataclass(frozen=True)
class Newton:
    """`held` variables move only if the minimum over the others isn't stationary in them too."""

    penalised: PenalisedObjective
    mu: fmpq
    bits: int
    budget: Budget
    held: tuple[int, ...] = ()

    def run(self, x: Vector, most: int, reach: float = 0.0) -> NewtonResult:
        """Descend for at most `most` steps, the first no longer than 2^reach."""
        with self.penalised.precision(self.mu, self.bits):
            result = self._newton(x, most, reach)
            if not self.held or not result.found:
                return result
            freed = replace(self, held=())._newton(result.x, most, reach)
            moved = gap(freed.x, result.x)
            if freed.found and moved < 16 - self._tolerance:
                return replace(result, loose=freed.loose)
            # In a curved valley a step is a ratio of errors and leads far along it.
            if moved > -self._tolerance / 4 and not self.value(freed.x) < self.value(result.x):
                return replace(result, loose=self.held)
            return freed

    def minimise(self, x: Vector, most: int, reach: float = 0.0) -> NewtonResult:
        """`run`, and where the Hessian isn't definite, start again from any lower point nearby."""
        result = self.run(x, most, reach)
        for _ in range(len(x) + 1):
            lower = self.perturb_downhill(result.x) if result.found and result.loose else None
            if lower is None:
                return result
            result = self.run(lower, most, gap(lower, result.x))
        return replace(result, end="stalled")

    def with_slacks(self, x: Vector, slacks: Vector, most: int, reach: float = 0.0) -> Vector:
        """A start for `run`, by Newton's method with an unknown v for each row, and g(x) = v.

        Only the v must stay where the penalty has a value, so x may start outside a barrier, or
        step across a curved one, as in an interior-point method. There is no line search.
        """
        penalised = self.penalised
        with penalised.precision(self.mu, self.bits):
            for _ in range(most):
                self.budget.check()
                gradient, hessian = penalised.model(x, self.mu, self._edge, slacks=slacks)
                if not are_finite(gradient, *hessian):
                    break
                step = self._direction(x, gradient, hessian, reach)[0]
                rows = penalised.constraints.values(x, BALLS)
                normals = penalised.constraints.jacobian(x, BALLS)
                changes = [
                    g - v + sum(a * b for a, b in zip(normal, step, strict=True))
                    for g, v, normal in zip(rows, slacks, normals, strict=True)
                ]
                size = gap(x, _moved(x, step, 1))
                length = arb(2) ** min(0.0, reach - size)
                for v, change, equal in zip(slacks, changes, penalised.equalities, strict=True):
                    if penalised.penalty.is_barrier and not equal and length * change > -0.9 * v:
                        length = (-0.9 * v / change).mid()
                moved = _moved(x, step, length)
                if not are_finite(penalised.functions.values(moved, BALLS)):
                    length, reach = arb(0), min(reach, size) - 2
                x, slacks = _moved(x, step, length), _moved(slacks, changes, length)
                if size < -self._tolerance / 2 and length == 1:
                    break
        return x

    def value(self, x: Vector) -> arb:
        """P at x."""
        with self.penalised.precision(self.mu, self.bits):
            return self.penalised.value(x, self.mu)

    @property
    def _tolerance(self) -> int:
        return self.penalised.tolerance(self.mu, self.bits)

    @property
    def _edge(self) -> arb:
        return arb(2) ** -(self._tolerance + 32)

    def perturb_downhill(self, centre: Vector) -> Vector | None:
        """A point with a lower P, from short runs that start at random perturbations; or None."""
        free, chance = replace(self, held=()), random.Random(0)
        reach = -10 - self.penalised.tolerance(self.mu, 0) // 2
        with self.penalised.precision(self.mu, self.bits):
            floor = self.value(centre)
            floor -= (1 + abs(floor)) * arb(2) ** (16 - 2 * self._tolerance)
            for _ in range(_PERTURBATIONS):
                push = [arb(2) ** reach * chance.uniform(-1, 1) for _ in centre]
                for side in (1, -1):
                    x = free.run(_moved(centre, push, side), 6, reach).x
                    if self.value(x) < floor:
                        return x
        return None

    def singular(self, x: Vector) -> tuple[int, ...]:
        """The variables whose pivot at a minimiser is no larger than its error."""
        with self.penalised.precision(self.mu, self.bits):
            blur = arb(2) ** -self._tolerance
            balls = [a + arb(0, blur * (1 + abs(a))) for a in x]
            return self._direction(x, *self.penalised.model(balls, self.mu, self._edge), 0)[1]

    def _newton(self, x: Vector, most: int, reach: float) -> NewtonResult:
        tolerance, before = self._tolerance, math.inf
        value = self.penalised.value(x, self.mu)
        far = _ESCAPED + self.penalised.spread + max([0.0, *map(log2, x)])
        deep = 2 * _ESCAPED + max(0.0, log2(value), log2(self.mu))
        for count in range(most):
            self.budget.check()
            gradient, hessian = self.penalised.model(x, self.mu, self._edge)
            if not are_finite([value], gradient, *hessian):
                break
            step, loose = self._direction(x, list(gradient), hessian, reach)
            if gap(x, _moved(x, step, 1)) >= -tolerance:
                step = self._anticipate_rows(x, gradient, step, reach)
            size = gap(x, _moved(x, step, 1))
            if size < -tolerance:
                around = [a + arb(0, 8 * abs(b)) for a, b in zip(x, step, strict=True)]
                if self.penalised.touches_pole(around):
                    break
                return NewtonResult(_polished(x, step, tolerance), "minimum", loose, count)
            length = arb(2) ** min(0.0, reach - size)
            moved, value = self._searched(x, value, step, length, bool(loose), size - before)
            if moved is None:
                break
            reach, before = max(gap(x, moved) + 2, min(reach, size)), size
            x = moved
            if max(map(log2, x)) > far or (value < 0 and log2(value) > deep):
                return NewtonResult(x, "escaped")
        return NewtonResult(x, "stalled")

    def _anticipate_rows(self, x: Vector, gradient: Vector, step: Vector, reach: float) -> Vector:
        """The step that counts the rows it would violate; halving would only creep up to them."""
        anticipated: list[int] = []
        while len(anticipated) < len(x):
            met = self.penalised.first_row_met(x, step, self.mu, self._edge, anticipated)
            if met is None:
                break
            anticipated.append(met)
            model = self.penalised.model(x, self.mu, self._edge, anticipated)
            turned = self._direction(x, *model, reach)[0]
            tiny = len(anticipated) == 1 and gap(x, _moved(x, turned, 1)) < -self._tolerance
            if not (tiny or sum(a * b for a, b in zip(gradient, turned, strict=True)) < 0):
                break
            step = turned
        return step

    def _searched(
        self, x: Vector, value: arb, step: Vector, length: arb, loose: bool, shrink: float
    ) -> tuple[Vector | None, arb]:
        """The next point: backwards until the value falls, or onwards if progress is slow."""
        for tries in range(60):
            best = _moved(x, step, length)
            lowest = self.penalised.value(best, self.mu)
            if lowest.is_finite() and not lowest > value:
                break
            length /= 2 ** (1 + tries // 2)
        else:
            return None, value
        if tries or length != 1 or not (loose or shrink > -1.1):
            return best, lowest
        # Steps that shrink by (k − 1)/k are those towards a root of multiplicity k.
        multiplicity = round(1 / (1 - 2**shrink)) if -1.1 < shrink < -0.01 else 2
        for factor in (multiplicity, 2 * multiplicity, 4 * multiplicity):
            further = _moved(x, step, factor)
            if not (there := self.penalised.value(further, self.mu)) < lowest:
                break
            best, lowest = further, there
        return best, lowest

    def _direction(
        self, x: Vector, gradient: Vector, hessian: list[Vector], reach: float
    ) -> tuple[Vector, tuple[int, ...]]:
        free = [i for i in range(len(x)) if i not in self.held]
        faint = arb(2) ** (24 - self._tolerance - self.penalised.reserve)
        least = [abs(hessian[i][i]) * faint for i in range(len(x))]
        step, columns, loose = [arb(0)] * len(x), [], []
        for place, i in enumerate(free):
            pivot, slope = hessian[i][i], gradient[i]
            if not pivot > least[i]:
                loose.append(i)
            if not abs(pivot) > 256 * pivot.rad():
                if abs(slope) > 256 * slope.rad():
                    step[i] = -slope.sgn() * arb(2) ** (reach + max(0.0, log2(x[i])))
                continue
            pivot = abs(pivot)
            column = [
                (j, a / pivot) for j in free[place + 1 :] if not (a := hessian[j][i]).is_zero()
            ]
            for count, (j, ratio) in enumerate(column):
                gradient[j] -= ratio * slope
                for k, _ in column[: count + 1]:
                    hessian[j][k] -= ratio * hessian[k][i]
            if abs(slope) > slope.rad():
                step[i] = -slope / pivot
            columns.append((i, column))
        for i, column in reversed(columns):
            step[i] = (step[i] - sum(ratio * step[j] for j, ratio in column)).mid()
        return step, tuple(loose)


def _moved(x: Vector, step: Vector, length: arb | int) -> Vector:
    return [(a + length * b).mid() for a, b in zip(x, step, strict=True)]


def _polished(x: Vector, step: Vector, tolerance: int) -> Vector:
    """The last step taken, with the coordinates that can't be told from zero made zero."""
    return [
        arb(0) if log2(a) < max(min(log2(b) + 8, 8 - tolerance), -2 * tolerance) else a
        for a, b in zip(_moved(x, step, 1), step, strict=True)
    ]
