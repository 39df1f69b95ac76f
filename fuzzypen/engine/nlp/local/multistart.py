"""Multistart: local searches from many starts, and verified points made from the best of them."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.local.local_search import Guess, LocalSearch
from fuzzypen.engine.nlp.optimality.higher_order import lower_nearby
from fuzzypen.engine.nlp.verification.recognition import verify_exact
from fuzzypen.engine.nlp.verification.refinement import Refinement
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.numerics.intervals import Array
from fuzzypen.runtime.budget import Budget

TIES = 8
_FAILURES = 3
_REMOTE = 1e10
# Evaluations of one node, about a second's worth.
_SEARCH_EFFORT = 600_000


class Multistart:
    """Holds the `guesses` and the `verified_points`. `hint` has nan where no start was given."""

    def __init__(self, nlp: CompiledProgram, hint: Sequence[float], budget: Budget) -> None:
        self.nlp, self.budget, self.home = nlp, budget, np.nan_to_num(np.array(hint, float))
        self.search = LocalSearch(nlp, budget)
        self.starts = self.search.starts(hint)
        self.started = 0
        self.guesses: list[Guess] = []
        self.verified_points: list[VerifiedPoint] = []
        self._waiting: list[Guess] = []
        self._handled: list[Guess] = []

    @property
    def leaders(self) -> list[VerifiedPoint]:
        """The best verified points: the nearest to the start first, then by falling x."""
        if not self.verified_points:
            return []
        best = self.verified_points[0]
        for verified in self.verified_points:
            best = verified if verified.value < best.value else best
        equal = [w for w in self.verified_points if not w.value > best.value]
        equal = [w for w in equal if w.converged] or equal[:1]
        return sorted(equal, key=lambda w: (not w.is_exact, *self._order(w.floats)))

    @property
    def best(self) -> VerifiedPoint | None:
        """The first of the leaders, if there is one."""
        return next(iter(self.leaders), None)

    @property
    def has_run_away(self) -> bool:
        """Whether a search diverged while staying nearly feasible."""
        return any(
            g.violation < 1e-3 and np.abs(g.x).max(initial=0) > _REMOTE for g in self.guesses
        )

    def _order(self, x: Array) -> tuple[float, ...]:
        distance = math.hypot(*(x - self.home))
        return tuple(float(f"{value:.4e}") for value in (distance, *np.round(-x, 7).tolist()))

    def explore(self, count: int) -> None:
        """Search from more starts; from fewer in a program that is slow to evaluate."""
        allowed = self.search.evaluations + _SEARCH_EFFORT * count / 24 / (len(self.nlp.nodes) + 40)
        starts, self.started = itertools.islice(self.starts, count), self.started + count
        affordable = (x for k, x in enumerate(starts) if k < 2 or self.search.evaluations < allowed)
        self.descend(affordable)

    def descend(self, starts: Iterable[Array]) -> None:
        """Search from these starts, and verify the ends that could be the best."""
        for start in starts:
            guess = self.search.descend(start)
            self.guesses.append(guess)
            self._waiting.append(guess)
        self._refine()

    def probe(
        self, centre: Array, radii: Sequence[float] = (0.3, 0.3, 0.03, 0.03, 1e-3, 1e-3)
    ) -> None:
        """Search from points round one that may be a saddle."""
        scale = self.search.scale(centre)
        self.descend(self.search.scattered(centre - r * scale, centre + r * scale) for r in radii)

    def step_down(self, verified: VerifiedPoint) -> None:
        """Leave a stationary point by a fall that is too slight for floating point, if any."""
        if self.leaders[0].value < verified.value:
            return
        if (lower := lower_nearby(self.nlp, verified, self.budget)) is not None:
            self.add(lower)

    def add(self, verified: VerifiedPoint) -> VerifiedPoint:
        """Keep a verified point, or the same one if that is known as well; and return it."""
        for k, known in enumerate(self.verified_points):
            if all(a.overlaps(b) for a, b in zip(known.x, verified.x, strict=True)):
                if (verified.converged, verified.is_exact) > (known.converged, known.is_exact):
                    self.verified_points[k] = verified
                return self.verified_points[k]
        self.verified_points.append(verified)
        return verified

    def try_exact(self, point: Sequence[sp.Expr]) -> None:
        """Keep an exact point if it is feasible. It serves where doubles overflow."""
        if (verified := verify_exact(self.nlp, point)) is not None:
            self.add(replace(verified, converged=verified.stationary))

    def _refine(self) -> None:
        def rank(guess: Guess) -> tuple[float, ...]:
            first = (0, float(f"{guess.value:.7e}")) if guess.feasible else (1, guess.violation)
            return *first, *self._order(guess.x)

        failures = 0
        for guess in sorted(self._waiting, key=rank):
            if failures >= _FAILURES or (self.verified_points and not guess.feasible):
                break
            if self._is_worth_refining(guess):
                self._waiting.remove(guess)
                failures += not self._refine_one(guess)

    def _is_worth_refining(self, guess: Guess) -> bool:
        known = [g.x for g in self._handled] + [
            w.floats for w in self.verified_points if w.converged
        ]
        if guess.violation > 0.1 or not np.isfinite([guess.value, *guess.x]).all():
            return False
        if not (leaders := self.leaders):
            return not any(guess.is_near(x) for x in known)
        least = float(leaders[0].value)
        spread = np.median([min(abs(g.value - least), 1) for g in self.guesses])
        tolerance = 1e-7 * abs(least) + 1e-9 * spread + 1e-11
        if guess.value < least - tolerance:
            return not any(guess.is_near(g.x, 1e-9) for g in self._handled)
        if guess.value > least + tolerance or len(self._handled) > 4 * TIES:
            return False
        if len(leaders) >= TIES and self._order(guess.x) >= self._order(leaders[0].floats):
            return False
        return not any(guess.is_near(x) for x in known)

    def _refine_one(self, guess: Guess) -> bool:
        self.budget.check()
        self._handled.append(guess)
        refinement = Refinement(self.nlp, guess.x, self.search.scale(guess.x))
        verified = refinement.refined()
        if verified is not None:
            self.add(verified)
            if float(verified.value) <= guess.value + 1e-6 * abs(guess.value) + 1e-9:
                return verified.converged
        if (verified is None or guess.feasible) and (plain := refinement.feasible()) is not None:
            self.add(plain)
        return False

    def resting(self) -> Iterable[VerifiedPoint]:
        """Verified points at which a search converged, though they may not be the best."""
        calm = [g for g in self._waiting if g.feasible and np.abs(g.x).max(initial=0) < _REMOTE]
        calm.sort(key=lambda g: g.value)
        for guess in calm[:2] + calm[2:][:: max(1, len(calm) // 4)]:
            if not any(guess.is_near(other.x) for other in self._handled):
                self._refine_one(guess)
        return sorted(
            (w for w in self.verified_points if w.converged), key=lambda w: float(w.value)
        )
