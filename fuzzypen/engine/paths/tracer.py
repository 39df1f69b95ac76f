"""The rows of the table: the minimiser of the true penalised function at one μ.

A row comes from the formulas where they are proved, and else from the continuation. Unless it is
proved to be the global minimiser, Newton's method from other points then looks for a lower value.
The row says so if one is found, and is marked as unproved if not.
"""

import functools
import math
import random
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import flint
import sympy as sp
from flint import arb, fmpq

from fuzzypen.core.symbols import mu as _mu
from fuzzypen.engine import notes
from fuzzypen.engine.outcome import Iterate
from fuzzypen.engine.paths.branch.continuation import CENTRE_BITS, LONG_DESCENT, Continuation
from fuzzypen.engine.paths.branch.newton import Newton, NewtonResult
from fuzzypen.engine.paths.branch.probes import is_local_minimiser
from fuzzypen.engine.paths.branch.smoothed import SmoothedContinuation
from fuzzypen.engine.paths.penalised_objective import PenalisedObjective, Vector, gap, vector
from fuzzypen.engine.paths.proofs.exact_penalty import least_point
from fuzzypen.engine.paths.proofs.minorant import has_convex_minorant, sides_at
from fuzzypen.engine.paths.proofs.unbounded_penalty import UnboundedPenalty
from fuzzypen.engine.program import Point
from fuzzypen.engine.qp.quadratic_program import QuadraticProgram
from fuzzypen.numerics import reals
from fuzzypen.numerics.reals import bits_for, decimal, log2
from fuzzypen.runtime.budget import Budget

_AFRESH = "x(μ) couldn't be followed to this μ, so the minimiser was sought afresh"
_SEARCH_BITS = 24
_SEARCH_STEPS = 50
_RANDOM_STARTS = 4
_RESUMED = 2
_SEARCHED_ROWS = 8
_LEVELS = (fmpq(1, 30), fmpq(1), fmpq(30))

_Minimiser = Callable[[fmpq, int, Budget], Vector | None]


@dataclass(frozen=True)
class SmoothTracer:
    """`centre` is the optimum if `anchored`, and else only a place to start from.

    `seed` is a point of the branch with its μ and its held variables. `constant` says that the path
    is the centre itself for large μ. `qp` is given for a quadratic program, with the weights of
    `penalised`. `is_global` says that the formulas are proved to be the global minimiser.
    """

    penalised: PenalisedObjective
    centre: Point
    anchored: bool
    starts: tuple[Point, ...] = ()
    convex: bool = False
    qp: QuadraticProgram | None = None
    seed: tuple[fmpq, Point, tuple[int, ...]] | None = None
    constant: bool = False
    formulas: tuple[sp.Expr, ...] = ()
    valid_from: sp.Expr | None = None
    is_global: bool = False
    unbounded_below: UnboundedPenalty | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return SmoothTracer, tuple(getattr(self, field.name) for field in fields(self))

    def __call__(self, mu: sp.Rational, digits: int, budget: Budget) -> Iterate:
        level, x, proved = reals.to_fmpq(mu), None, self.convex
        if self.valid_from is not None and reals.sign(mu - self.valid_from) == 1:
            x, proved = self._from_formulas(mu, digits), proved or self.is_global
        elif self.qp and self.penalised.penalty.is_exact and self._is_searchable(self.qp):
            found = least_point(self.qp, level, budget)
            if found.kind == "optimal":
                return Iterate(tuple(map(reals.from_fmpq, found.x)))
            if self.convex:
                return Iterate(None, notes.NO_MINIMISER)
        if x is None and self.constant and self._stays(level, budget):
            x, proved = self.centre, proved or self.is_global
        remark = ""
        if x is None:
            x = self._numeric(self._on_branch, level, digits, budget)
        elif not _has_digits(x, digits):
            x = self._numeric(functools.partial(self._polished, x), level, digits, budget)
        if x is None:
            x, proved = self._numeric(self._afresh, level, digits, budget), self.convex
            remark = _AFRESH if (self.seed or self.constant) and not proved else ""
        unbounded = self.unbounded_below is not None and self.unbounded_below.holds_at(mu)
        if x is None:
            if unbounded:
                return Iterate(None, notes.NO_MINIMISER)
            falls = any(result.end == "escaped" for result in self._other_minimisers(level, budget))
            why = ": the penalised function keeps falling as x runs off" if falls else ""
            return Iterate(None, notes.NONE_FOUND + why)
        if unbounded:
            return Iterate(x, notes.LOCAL_UNBOUNDED)
        if proved or has_convex_minorant(self.penalised, sides_at(self.penalised, x)):
            return Iterate(x, remark)
        if self._is_beaten(x, level, budget):
            return Iterate(x, notes.LOCAL_BEATEN)
        return Iterate(x, remark, unproved=True)

    def _is_searchable(self, qp: QuadraticProgram) -> bool:
        return qp.is_convex or len(qp.a) + qp.size <= _SEARCHED_ROWS

    def _from_formulas(self, mu: sp.Rational, digits: int) -> Point:
        """Exact where that is rational or the limit itself."""
        values = (formula.xreplace({_mu: mu}) for formula in self.formulas)
        return tuple(
            value if value.is_Rational or value == formula else reals.approximate(value, digits)
            for value, formula in zip(values, self.formulas, strict=True)
        )

    def _stays(self, level: fmpq, budget: Budget) -> bool:
        return not self.penalised.penalty.is_exact and is_local_minimiser(
            self.penalised, self.centre, level, budget
        )

    @functools.cached_property
    def _branch(self) -> Continuation | SmoothedContinuation | None:
        centre = vector(self.centre, CENTRE_BITS)
        if self.penalised.penalty.is_exact:
            return SmoothedContinuation(self.penalised, centre, self.anchored)
        if self.seed is None:
            return None
        level, x, held = self.seed
        return Continuation(
            self.penalised, level, vector(x, CENTRE_BITS), centre if self.anchored else None, held
        )

    @functools.cached_property
    def _searched(self) -> dict[Any, list[NewtonResult]]:
        return {}

    def _numeric(
        self, minimiser: _Minimiser, level: fmpq, digits: int, budget: Budget
    ) -> Point | None:
        bits = bits_for(digits)
        x = minimiser(level, bits, budget)
        # The descent's accuracy is absolute below 1, so a tiny coordinate takes more of it.
        least = min((log2(a) for a in x or () if not a.is_zero()), default=0.0)
        if least < -16:
            x = minimiser(level, bits - math.floor(least), budget)
        return None if x is None else tuple(decimal(a, digits + 3) for a in x)

    def _polished(self, point: Point, level: fmpq, bits: int, budget: Budget) -> Vector | None:
        """The minimiser of which a numeric point has the first digits."""
        start, x = vector(point, bits), None
        if self.penalised.penalty.is_exact:
            x = self._on_branch(level, bits, budget)
        elif (result := Newton(self.penalised, level, bits, budget).run(start, bits, -30)).found:
            x = result.x
        return x if x is not None and gap(start, x) < -30 else None

    def _on_branch(self, level: fmpq, bits: int, budget: Budget) -> Vector | None:
        x = self._branch.at(level, bits, budget) if self._branch else None
        if x is None or self._branch is None or self.penalised.penalty.is_exact:
            return x
        newton = Newton(self.penalised, level, bits, budget, self._branch.held)
        result = newton.minimise(x, LONG_DESCENT + 2 * bits, -8)
        return result.x if result.found else None

    def _afresh(self, level: fmpq, bits: int, budget: Budget) -> Vector | None:
        stalled = 0
        for rival in self._other_minimisers(level, budget):
            stalled += rival.end == "stalled"
            if rival.end == "escaped" or (rival.end == "stalled" and stalled > _RESUMED):
                continue
            if self.penalised.penalty.is_exact:
                x = SmoothedContinuation(self.penalised, rival.x, False).at(level, bits, budget)
            else:
                result = Newton(self.penalised, level, bits, budget).minimise(rival.x, LONG_DESCENT)
                x = result.x if result.found else None
            if x is not None:
                return x
        return None

    def _is_beaten(self, x: Point, level: fmpq, budget: Budget) -> bool:
        rivals = self._other_minimisers(level, budget)
        with self.penalised.precision(level, 128):
            own = self.penalised.value(vector(x, flint.ctx.prec), level)
            floor = own - (1 + abs(own)) * 2.0**-40
            return any(self.penalised.value(rival.x, level) < floor for rival in rivals)

    def _other_minimisers(self, level: fmpq, budget: Budget) -> list[NewtonResult]:
        """Where short descents end, lowest first.

        They start from the ends at a few lower μ, and from scattered points where μ is small.
        """
        if level not in self._searched:
            centre, *starts = (vector(point, 64) for point in (self.centre, *self.starts))
            for low in (low for low in _LEVELS if low < level or level not in _LEVELS):
                starts += [r.x for r in self._other_minimisers(low, budget) if r.end != "escaped"]
            if level <= 1 or level in _LEVELS:
                starts = [centre, *starts, *_scattered(centre, float(log2(level)))]
            self._searched[level] = self._descended(_distinct(starts), level, budget)
        return self._searched[level]

    def _descended(self, starts: list[Vector], level: fmpq, budget: Budget) -> list[NewtonResult]:
        newton = Newton(self.penalised, level, _SEARCH_BITS, budget)
        if self.penalised.penalty.is_exact:
            newton = Newton(self.penalised.rounded(level), level * 2**8, _SEARCH_BITS, budget)
        valued = []
        for start in starts:
            result = newton.run(start, _SEARCH_STEPS)
            with self.penalised.precision(level, _SEARCH_BITS):
                if (value := self.penalised.value(result.x, level)).is_finite():
                    valued.append((value.mid(), result))
        return [result for _, result in sorted(valued, key=lambda pair: pair[0])]


def _has_digits(x: Point, digits: int) -> bool:
    return all(f._prec >= digits * math.log2(10) for value in x for f in value.atoms(sp.Float))


def _scattered(centre: Vector, seed: float) -> list[Vector]:
    chance = random.Random(seed)
    points = [[arb(chance.uniform(-0.1, 0.1)) for _ in centre], [-c for c in centre]]
    for k in range(_RANDOM_STARTS):
        points.append([(c + (1 + abs(c)) * chance.gauss(0, 1 + k // 2)).mid() for c in centre])
    return points


def _distinct(points: list[Vector]) -> list[Vector]:
    kept: list[Vector] = []
    for point in points:
        if all(gap(point, other) > -10 for other in kept):
            kept.append(point)
    return kept
