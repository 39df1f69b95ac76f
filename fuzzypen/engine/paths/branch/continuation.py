"""The branch of minimisers that tends to the optimum, by predictor–corrector continuation in μ.

It is picked up at a very large μ, where the minimiser is next to the optimum, and followed from
there in either direction. A step in log μ grows while Newton's method keeps up and shrinks when it
doesn't; where it becomes tiny, the branch ends.
"""

from __future__ import annotations

import math
from dataclasses import replace

from flint import arb, fmpq

from fuzzypen.engine.paths.branch.newton import Newton, NewtonResult
from fuzzypen.engine.paths.penalised_objective import (
    PenalisedObjective,
    Vector,
    are_finite,
    gap,
)
from fuzzypen.engine.penalties.power import PowerPenalty
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import log2
from fuzzypen.runtime.budget import Budget

LONG_DESCENT = 400
CENTRE_BITS = 4000
ROUGH_BITS = 32
_CORRECTIONS = 24
_SHORTEST_STRIDE = 0.02


def _power_of_two(exponent: float) -> fmpq:
    whole = math.floor(exponent)
    return fmpq(2) ** whole * fmpq(round(2 ** (exponent - whole + 20)), 2**20)


class Continuation:
    """One branch of minimisers, by log₂ μ. `centre` is where it is expected to end."""

    def __init__(
        self,
        penalised: PenalisedObjective,
        mu: fmpq,
        x: Vector,
        centre: Vector | None = None,
        held: tuple[int, ...] = (),
    ) -> None:
        self.penalised, self.held, self._centre = penalised, held, centre
        self._first, self._points = mu, {log2(mu): x}
        self._lowest, self._highest = -math.inf, math.inf

    @classmethod
    def towards(
        cls, penalised: PenalisedObjective, centre: Vector, budget: Budget
    ) -> Continuation | None:
        """The branch that a descent from the optimum finds at a large μ, if it finds one."""
        if not penalised.penalty.is_power:
            return cls._beside(penalised, centre, budget)
        for depth in (30, 70, 14):
            x, power = centre, 2
            while (
                power < penalised.penalty.order
            ):  # A high power is too flat at the optimum to start on.
                lower = replace(penalised, penalty=PowerPenalty(power))
                easier = Newton(lower, lower.large(depth), 8, budget)
                x, power = easier.run(x, 30, -depth).x, power + 1 + power // 4
            newton = Newton(penalised, penalised.large(depth), 2 * ROUGH_BITS, budget)
            result = newton.minimise(x, LONG_DESCENT // 2, -depth)
            if result.found and (gap(centre, result.x) < -2 or depth == 70):
                x, held = _pinned(newton, result, centre)
                return cls(penalised, newton.mu, x, centre, held)
        return None

    @classmethod
    def _beside(
        cls, penalised: PenalisedObjective, centre: Vector, budget: Budget
    ) -> Continuation | None:
        """A barrier is too steep to start on at a huge μ, so this starts at a middling one."""
        for depth in (12, 24, 4):
            mu = fmpq(2) ** ((depth + penalised.spread // 3) * penalised.penalty.unit)
            newton = Newton(penalised, mu, 2 * ROUGH_BITS, budget)
            result = newton.minimise(_entered(newton, centre, depth), LONG_DESCENT // 2, -4)
            if result.found:
                x, held = _pinned(newton, result, centre)
                branch = cls(penalised, mu, x, centre, held)
                if branch.at(penalised.large(30), ROUGH_BITS, budget):
                    return branch
        return None

    @property
    def first(self) -> tuple[fmpq, Vector]:
        """The μ at which the branch was picked up, and its point there."""
        return self._first, self._points[log2(self._first)]

    @classmethod
    def starting(
        cls, penalised: PenalisedObjective, x: Vector, mu: fmpq, budget: Budget
    ) -> Continuation | NewtonResult:
        """The branch through the minimiser below `x`, or the descent that found none."""
        newton = Newton(penalised, mu, 2 * ROUGH_BITS, budget)
        result = newton.minimise(x, LONG_DESCENT, -2)
        if not result.found:
            return result
        x, held = _pinned(newton, result, result.x)
        return cls(penalised, mu, x, None, held)

    @classmethod
    def below(cls, penalised: PenalisedObjective, x: Vector, budget: Budget) -> Continuation | None:
        """The branch that the textbook iteration from x ends on, as μ rises step by step."""
        branch, nudge = None, [(a + 2.0**-6 / (i + 1)).mid() for i, a in enumerate(x)]
        for depth in (0, 3, 6, 10, 15, 22, 30):
            mu = (
                penalised.large(depth)
                if depth > 15
                else fmpq(2) ** (depth * penalised.penalty.unit)
            )
            found = cls.starting(penalised, x, mu, budget)
            if branch is None and isinstance(found, NewtonResult) and found.end == "stalled":
                found = cls.starting(penalised, nudge, mu, budget)
            branch = found if isinstance(found, Continuation) else None
            if branch and not penalised.penalty.is_power:
                if branch.at(penalised.large(30), ROUGH_BITS, budget):
                    return branch
                branch = None
            x = branch._points[log2(mu)] if branch else x
        return branch

    def at(self, mu: fmpq, bits: int, budget: Budget) -> Vector | None:
        """The minimiser at μ, or None if the branch ends before it gets there."""
        target = log2(mu)
        here = self._neighbours(target)[0]
        stride = 4.0 * self.penalised.penalty.unit
        while self._lowest < target < self._highest:
            stride = min(stride, abs(target - here), self._longest(here, target))
            last = stride == abs(target - here)
            there = target if last else here + math.copysign(stride, target - here)
            result = self._step(mu if last else _power_of_two(there), budget)
            if result.found:
                self._points.setdefault(there, result.x)
                if last:
                    return self._refined(mu, bits, budget)
                here, stride = there, stride * (3 if result.steps < _CORRECTIONS // 2 else 1)
            elif (stride := stride / 3) < _SHORTEST_STRIDE:
                if target < here:
                    self._lowest = there
                else:
                    self._highest = there
        return None

    def _longest(self, here: float, target: float) -> float:
        """Going down, stop before the minimiser can have moved far enough to change basins."""
        if target > here or self._centre is None:
            return math.inf
        room = -gap(self._centre, self._points[here]) - 4
        return max(room, 2.0) * self.penalised.penalty.unit

    def _refined(self, mu: fmpq, bits: int, budget: Budget) -> Vector | None:
        newton = Newton(self.penalised, mu, bits, budget, self.held)
        x = list(self._points[log2(mu)])
        for i in self.held:  # A rougher step has rounded it.
            if self._centre and gap([x[i]], [self._centre[i]]) < -2 * ROUGH_BITS:
                x[i] = self._centre[i]
        result = newton.run(x, LONG_DESCENT + 2 * bits, -8)
        if not result.found:
            return None
        self._points[log2(mu)] = result.x
        return result.x

    def _neighbours(self, position: float) -> list[float]:
        return sorted(self._points, key=lambda known: abs(known - position))[:2]

    def _step(self, mu: fmpq, budget: Budget) -> NewtonResult:
        near = self._neighbours(log2(mu))
        x = self._points[near[0]]
        if near[0] == log2(mu):
            return NewtonResult(x, "minimum")
        newton = Newton(self.penalised, mu, ROUGH_BITS, budget, self.held)
        with self.penalised.precision(mu, ROUGH_BITS):
            guess = self._predicted(log2(mu), near)
            if not self.penalised.penalty.is_power:
                slacks = self._predicted_rows(log2(mu), near)
                guess = newton.with_slacks(guess, slacks, _CORRECTIONS // 2)
            smooth = replace(
                newton, penalised=self.penalised.with_fixed_pieces(x, _power_of_two(near[0]))
            )
            start = guess if smooth.value(guess) < smooth.value(x) else x
            if smooth.penalised != self.penalised:
                across = smooth.run(start, _CORRECTIONS)
                start = across.x if newton.value(across.x) < newton.value(start) else start
            result = newton.run(start, _CORRECTIONS)
            leapt = result.found and gap(x, result.x) > 0 and gap(guess, result.x) > -1
        return replace(result, end="stalled") if leapt else result

    def _predicted(self, position: float, near: list[float]) -> Vector:
        """Each coordinate's distance from the centre, carried on as a power of μ."""
        x = self._points[near[0]]
        if self._centre is None:
            return x
        if len(near) == 1:
            shrink = arb(2) ** (arb(near[0] - position) / self.penalised.penalty.unit)
            return [(c + (a - c) * shrink).mid() for a, c in zip(x, self._centre, strict=True)]
        onwards, guess = arb(position - near[0]) / arb(near[0] - near[1]), []
        for a, b, c in zip(x, self._points[near[1]], self._centre, strict=True):
            ratio = (a - c) / (b - c)
            guess.append((c + (a - c) * ratio**onwards).mid() if ratio > 0 else a)
        return guess

    def _predicted_rows(self, position: float, near: list[float]) -> Vector:
        """Each row's value, carried on as a power of μ. What is only rounding stays 0."""
        rows = [self.penalised.constraints.values(self._points[k], BALLS) for k in near]
        onwards = arb((position - near[0]) / (near[0] - near[-1] or math.inf))
        noise = 8 - self.penalised.tolerance(_power_of_two(near[0]), ROUGH_BITS)
        return [
            arb(0) if log2(a) < noise else (a * (a / b) ** onwards if a / b > 0 else a).mid()
            for a, b in zip(rows[0], rows[-1], strict=True)
        ]


def _entered(newton: Newton, x: Vector, depth: int) -> Vector:
    """A start beside x: inside a barrier, and off the boundaries where a curvature is infinite."""
    penalised = newton.penalised
    with penalised.precision(newton.mu, newton.bits):
        margin, rows = arb(2) ** -depth, penalised.constraints.values(x, BALLS)
        if penalised.penalty.is_barrier:
            pairs = zip(rows, penalised.equalities, strict=True)
            slacks = [(g if equal or g < -margin else -margin).mid() for g, equal in pairs]
            return newton.with_slacks(x, slacks, LONG_DESCENT // 8, -2)
        if are_finite(*penalised.model(x, newton.mu, arb(0))[1]):
            return x
        return [(a + margin / (i + 2)).mid() for i, a in enumerate(x)]


def _pinned(newton: Newton, result: NewtonResult, centre: Vector) -> tuple[Vector, tuple[int, ...]]:
    """In a flat valley, the point that has the centre's values of the variables left free."""
    if not (loose := tuple(sorted({*result.loose, *newton.singular(result.x)}))):
        return result.x, ()
    start = [centre[i] if i in loose else a for i, a in enumerate(result.x)]
    pinned = replace(newton, held=loose).run(start, LONG_DESCENT // 4, gap(start, result.x))
    stayed = pinned.found and all(pinned.x[i] == centre[i] for i in loose)
    return (pinned.x if stayed else result.x), loose
