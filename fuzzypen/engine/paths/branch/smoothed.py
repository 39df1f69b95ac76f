"""The branch of a penalty with a corner, on which Newton's method can't work directly."""

from flint import arb, fmpq

from fuzzypen.engine.paths.branch.continuation import ROUGH_BITS, Continuation
from fuzzypen.engine.paths.branch.newton import NewtonResult
from fuzzypen.engine.paths.penalised_objective import (
    PenalisedObjective,
    Vector,
    gap,
)
from fuzzypen.numerics.reals import log2
from fuzzypen.runtime.budget import Budget


class SmoothedContinuation:
    """Minimisers of the exact penalty: at each μ, the limit of sharper and sharper smoothings."""

    held: tuple[int, ...] = ()

    def __init__(self, penalised: PenalisedObjective, start: Vector, is_optimum: bool) -> None:
        self.penalised, self._start, self._is_optimum = penalised, start, is_optimum
        self._branches: dict[fmpq, Continuation | NewtonResult] = {}

    def at(self, mu: fmpq, bits: int, budget: Budget) -> Vector | None:
        """The minimiser at μ, or None if the smoothed ones don't converge."""
        if mu not in self._branches:
            self._branches[mu] = self._opened(mu, budget)
        branch, before = self._branches[mu], None
        if isinstance(branch, NewtonResult):
            return None
        sharp = self.penalised.tolerance(mu, bits)
        for sharpness in (sharp, sharp + 32, 3 * sharp, 3 * sharp + 32, 8 * sharp, 8 * sharp + 32):
            x = branch.at((branch.penalised.ceiling or mu) * 2**sharpness, ROUGH_BITS, budget)
            if x is None:
                return None
            if before is not None and gap(x, before) < -bits:
                falling = (log2(a) < log2(b) - 2 for a, b in zip(x, before, strict=True))
                return [arb(0) if falls else a for a, falls in zip(x, falling, strict=True)]
            before = x
        return None

    def _opened(self, mu: fmpq, budget: Budget) -> Continuation | NewtonResult:
        rounded = self.penalised.rounded(mu)
        if self._is_optimum and log2(mu) > 30 and not rounded.cornered:
            near = Continuation.towards(rounded, self._start, budget)
            return near or NewtonResult(self._start, "stalled")
        for sharpness in (6, 20):
            level = (rounded.cornered and rounded.ceiling) or min(mu, 2**10)
            branch = Continuation.starting(rounded, self._start, level * 2**sharpness, budget)
            if isinstance(branch, Continuation):
                break
        return branch
