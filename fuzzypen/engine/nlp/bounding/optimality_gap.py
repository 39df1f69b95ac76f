"""Proving an optimality gap by branch and bound: the gap to ask for, and when to give up."""

import math

import numpy as np
from flint import arb

from fuzzypen.engine.nlp.bounding.branch_and_bound import BranchAndBound
from fuzzypen.engine.nlp.bounding.tails import sublevel_box
from fuzzypen.engine.nlp.local.multistart import TIES, Multistart
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.engine.proofs import BoxCover
from fuzzypen.engine.reductions.monotone_transform import MonotoneTransform
from fuzzypen.engine.reductions.presolve import Presolve
from fuzzypen.expressions.compiled import Routine
from fuzzypen.numerics.arithmetics import FLOATS
from fuzzypen.numerics.intervals import ROUNDED, Array, float_ends

_VARIABLES, _NODES = 40, 2500
_FIRST_LOOK, _FREE_EFFORT, _MOST_EFFORT = 0.1, 0.8, 6.5
_ORDINARY_LIMIT = 30
_ANY_GAP = 1e-7


class GapProver:
    """`transform` leads from the stated program to the one that the multistart searches.

    `floor` is the best lower bound on the stated objective that has been proved, or None.
    """

    def __init__(self, multistart: Multistart, transform: MonotoneTransform) -> None:
        self.multistart, self.nlp, self.budget = multistart, multistart.nlp, multistart.budget
        self._transform = transform
        self._spent = 0.0
        self.floor: arb | None = None
        # Someone who allows more time than usual wants more tried.
        self._patience = min(max(1, self.budget.remaining / _ORDINARY_LIMIT), 100)
        self._patience = self._patience if math.isfinite(self.budget.remaining) else 1

    def cover(self) -> BoxCover | None:
        """A proof that a minimum exists, within a gap of the best verified point; or None.

        With no verified point, a cover means that none is feasible. Local searches start from the
        open boxes on the way, so the multistart's best point may improve.
        """
        if not 0 < self.nlp.size <= _VARIABLES or len(self.nlp.nodes) > _NODES:
            return None
        for _ in range(12):
            best = self.multistart.best
            gap, stated = self._gaps(best) if best else (0, 0)
            if stated is None:
                return None
            if presolve := self._close(best, gap):
                return presolve.restore_proof(BoxCover(stated))
            if not self._has_improved(best):
                break
        return None

    def _has_improved(self, old: VerifiedPoint | None) -> bool:
        new = self.multistart.best
        return new is not None and (old is None or (new.converged and new.value < old.value))

    def _gaps(self, best: VerifiedPoint) -> tuple[float, float | None]:
        """A gap that rounding leaves room for, and a power of ten above it in the stated terms."""
        nlp, x, value = self.nlp, best.floats, float(best.value)
        noise = 0.0
        for i, u in [(-1, arb(1)), *best.u.items()]:
            terms = nlp.terms(nlp.outputs[i + 1])
            values = Routine(nlp.tape, [k for _, k in terms])(x.tolist(), FLOATS)
            pairs = zip(terms, values, strict=True)
            noise += abs(float(u)) * sum(abs(FLOATS.constant(w) * v) for (w, _), v in pairs)
        steps = (
            self.multistart.search.scale(x)
            * np.sin(np.outer(range(1, 8), range(1, len(x) + 1)))
            / 10
        )
        changes = [abs(nlp.functions.values((x + step).tolist())[0] - value) for step in steps]
        variation = np.median([c for c in changes if c < math.inf] or [1])
        gap = max(1e-10 * abs(value), 1e-11 * noise, 1e-12 * min(variation, 1), 1e-200)
        if gap > max(_ANY_GAP, self._least_effect(x, value) / 1000):
            return 0, None
        for _ in range(8 if math.isfinite(gap) else 0):
            lower = arb(float_ends(best.value)[1]) - gap
            here, there = (
                self._transform.restore_value(None, v)[1] for v in (best.value, lower - gap / 64)
            )
            if here - there < 1e-8 * (1 + abs(here)):
                stated = float_ends(here - there)[1]
                return gap, 10.0 ** math.ceil(math.log10(max(stated, 1e-300)) + 1e-9)
            gap /= 10
        return 0, None

    def _least_effect(self, x: Array, value: float) -> float:
        """The least that moving one of the objective's variables changes it, by a guess.

        A gap that is set by a large term must not swallow what a small one does.
        """
        nlp, scale, effects = self.nlp, self.multistart.search.scale(x), [math.inf]
        for j in nlp.supports[nlp.outputs[0]]:
            step = scale * (np.arange(len(x)) == j)
            moved = (nlp.functions.values((x + t * step).tolist())[0] for t in (-1, -0.1, 0.1, 1))
            effects.append(max((abs(f - value) for f in moved if math.isfinite(f)), default=0))
        return min(effects)

    def _close(self, best: VerifiedPoint | None, gap: float) -> Presolve | None:
        """The presolve under which every box was closed, or None if some stayed open."""
        cut = float_ends(best.value)[1] if best else math.inf
        base = best.floats if best else self.multistart.home
        centre = dict(zip(self.nlp.variables, base.tolist(), strict=True))
        presolve = Presolve.apply(self.nlp, cut, centre)
        nlp = presolve.compiled
        if not nlp.size or (gap and cut - (cut - gap) > gap * 1.01):
            return None
        ranges = nlp.region if nlp.is_boxed else nlp.ranges(ROUNDED, cut)
        tree = BranchAndBound(nlp, sublevel_box(nlp, ranges, cut, self.budget), cut, gap)

        def restored(points: Array) -> list[Array]:
            moved = (dict(zip(nlp.variables, x, strict=True)) for x in points)
            return [np.array(presolve.restore_point(centre | values)) for values in moved]

        effort, progress = _FIRST_LOOK, (math.inf, math.inf)
        try:
            while not tree.finish(effort, self.budget):
                self.multistart.descend(self._fresh(restored(tree.promising(40)), 2))
                if self._has_improved(best) or tree.stuck:
                    return None
                before, progress = progress, (cut - tree.bound.min(), len(tree))
                hopeful = progress[0] < before[0] / 6 or progress[1] < before[1]
                allowed = _MOST_EFFORT if hopeful else _FREE_EFFORT
                if self._spent + tree.work >= allowed * self._patience:
                    return None
                effort = 2 * tree.work
        finally:
            self._spent += tree.work
            least = ROUNDED.down(tree.bound.min(initial=cut - gap), 2)
            if math.isfinite(least):
                self.floor = self._transform.restore_value(None, arb(float(least)))[1]
        if best and tree.close:
            self.multistart.descend(self._fresh(restored(np.vstack(tree.close)), TIES))
        return presolve

    def _fresh(self, points: list[Array], count: int) -> list[Array]:
        """Some of the points, apart from each other and from the best verified ones."""
        chosen: list[Array] = []
        rest = np.array(points)
        known = [verified.floats for verified in self.multistart.leaders]
        while len(chosen) < count:
            for x in known:
                rest = rest[(np.abs(rest - x) > 1e-3 * self.multistart.search.scale(x)).any(axis=1)]
            if not len(rest):
                break
            chosen += (known := [rest[0]])
        return chosen or points[:1]
