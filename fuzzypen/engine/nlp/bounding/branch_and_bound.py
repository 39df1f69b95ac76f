"""Branch and bound in interval arithmetic: no feasible point has an objective below a level.

Boxes are treated in batches. Each is narrowed by the constraints, bounded by the Lagrangian of its
linear enclosure, narrowed again by that Lagrangian, and cut across the variable that is most to
blame for the enclosure's error. The effort is counted in work, not seconds, so that a verdict
doesn't depend on the machine's load.
"""

import functools
import math

import numpy as np

from fuzzypen.engine.nlp.bounding.dual_simplex import multipliers
from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.expressions.affine_arithmetic import affine_forms, middle
from fuzzypen.expressions.hc4 import NodeRanges
from fuzzypen.numerics.intervals import ROUNDED, TINY, ULP, Array, Interval
from fuzzypen.runtime.budget import Budget

_FULL_BATCH = 192
_ENDLESS = 1e40


class BranchAndBound:
    """The boxes that may still hold a feasible point whose objective is at most `cut`.

    `cut` may be lowered between steps. A box whose bound is within `gap` of the cut is closed, and
    its centre is kept in `close`, but only if its points at or below the cut form a compact set. So
    once every box is closed, a minimum is attained. `work` is roughly in seconds of a processor.
    """

    def __init__(
        self, nlp: CompiledProgram, box: Interval, cut: float = math.inf, gap: float = 0
    ) -> None:
        self.nlp, self.cut, self.gap = nlp, cut, gap
        self.hc4 = nlp.hc4(ROUNDED)
        self.low, self.high = box
        self.bound = np.full(self.low.shape[1], -math.inf)
        self.general = [i for i in range(len(nlp.rows)) if i not in nlp.bounds]
        self.close: list[Array] = []
        self.work, self.stuck = 0.0, False
        self._widths: Array = None
        self._batch = max(16, min(1024, 4_000_000 // ((nlp.size + 4) * (len(nlp.nodes) + 1))))

    def __len__(self) -> int:
        return len(self.bound)

    def finish(self, effort: float, budget: Budget) -> bool:
        """Whether every box is closed within so much work."""
        while len(self) and not self.stuck and self.work < effort:
            budget.check()
            self.step()
        return not len(self) and not self.stuck

    def promising(self, count: int) -> Array:
        """Points in the boxes with the least bounds, one a row."""
        chosen = np.argsort(self.bound, kind="stable")[:count]
        with np.errstate(all="ignore"):
            return _cutting_point(self.low[:, chosen], self.high[:, chosen]).T

    def step(self) -> None:
        """Narrow, bound and split one batch of the boxes with the least bounds."""
        order = np.argsort(self.bound, kind="stable")
        now, later = order[: self._batch], order[self._batch :]
        with np.errstate(all="ignore"):
            low, high, bound = self._treat((self.low[:, now], self.high[:, now]))
        self.low = np.hstack([self.low[:, later], low])
        self.high = np.hstack([self.high[:, later], high])
        self.bound = np.concatenate([self.bound[later], bound])
        parts = sum(1 + len(self.nlp.tape.nodes[k].operands) / 4 for k in self.hc4.order)
        self.work += (parts + 8) * (2e-4 + len(now) * 4e-8 * (14 + self.nlp.size))

    def _treat(self, box: Interval) -> tuple[Array, Array, Array]:
        first = self._widths is None
        ranges = self.hc4.narrowed(box, self.nlp.limits(self.cut), 5 if first else 1)
        ranges.keep(~ranges.empty)
        if first:
            widths = (ranges.box[1] - ranges.box[0]).max(axis=1, initial=0)[:, None]
            self._widths = np.where(np.isfinite(widths) & (widths > 0), widths, 10)
        if not len(ranges.empty):
            return *ranges.box, np.zeros(0)
        low, high, bound, blame = self._linear(ranges)
        possible = (low <= high).all(axis=0) & ~(bound > self.cut)
        close = possible & (bound >= self.cut - self.gap) & (self.gap > 0)
        close &= self._is_compact(ranges) & np.isfinite(high - low).all(axis=0)
        if close.any() and len(self.close) < 200:
            self.close.append(_cutting_point(low[:, close], high[:, close]).T)
        keep = possible & ~close
        return self._divided(low[:, keep], high[:, keep], bound[keep], blame[:, keep])

    def _is_compact(self, ranges: NodeRanges) -> Array:
        """For each box, whether the ranges keep clear of every pole and logarithm's edge."""
        clear = np.ones(len(ranges.empty), bool)
        for k in self.hc4.order:
            node = self.nlp.tape.nodes[k]
            if node.has_edge and not node.number.is_positive:
                low, high = ranges[node.operands[0]]
                clear &= (low > 0) | (high < 0) | np.isfinite(ranges.high[k] - ranges.low[k])
        return clear

    def _linear(self, ranges: NodeRanges) -> tuple[Array, Array, Array, Array]:
        """Narrower boxes, a lower bound on each, and each variable's share of the error."""
        found = affine_forms(self.hc4, ranges)
        outputs = [self.nlp.outputs[0], *(self.nlp.outputs[i + 1] for i in self.general)]
        centre, slopes, error, _, blame = map(
            np.array, zip(*(found[k] for k in outputs), strict=True)
        )
        reach = np.abs(slopes).sum(axis=1)
        usable = np.isfinite(centre + error + reach) & (reach > 1e-200)
        centre, error = np.where(usable, centre, 0), np.where(usable, error, 0)
        slopes, reach = np.where(usable[:, None], slopes, 0), np.where(usable, reach, 1)
        equal = np.array([self.nlp.rows[i].equality for i in self.general], bool)[:, None]
        ceiling = np.clip(((error - centre) / reach)[1:], -2, 2)
        floor = np.where(equal, np.clip(((-error - centre) / reach)[1:], -2, 2), -3)
        scaled = (slopes / reach[:, None]).transpose(2, 0, 1)
        weight, u = multipliers(scaled[:, 0], scaled[:, 1:], floor.T, ceiling.T)
        u = np.vstack([weight, np.where(equal, u.T, np.maximum(u.T, 0))]) / reach * reach[0]
        u[0] = weight
        u = np.where(usable & np.isfinite(u), u, 0)
        # For every feasible point of a box, u₀·f ≥ Σ u·g ≥ least + Σ (rates·ε + |rates|).
        rates = np.einsum("ib,ijb->jb", u, slopes)
        rounding = (np.abs(u) * (np.abs(centre) + error + reach)).sum(axis=0)
        rounding = rounding * ((len(u) + len(rates) + 8) * ULP) + TINY
        least = (u * centre - np.abs(u) * error).sum(axis=0) - np.abs(rates).sum(axis=0) - rounding
        least = np.where(np.isfinite(least), least, -math.inf)
        bound = np.where(u[0] > 0, least, np.where(least > 0, math.inf, -math.inf))
        room = ROUNDED.up(np.where(u[0] > 0, self.cut, 0) - least)
        (low, high), (centres, radii) = ranges.box, middle(ranges.box)
        span = (
            ROUNDED.up(radii * (room / np.abs(rates)), 4)
            + 8 * ULP * (np.abs(centres) + radii)
            + TINY
        )
        high = np.where(rates > 0, np.fmin(high, centres - radii + span), high)
        low = np.where(rates < 0, np.fmax(low, centres + radii - span), low)
        # A row whose enclosure is too loose to bind gets no multiplier, but may matter most.
        doubt = (centre + error + reach > 0)[1:] | equal
        spread = np.nan_to_num(blame, nan=0, posinf=1e100)
        loose = (spread[1:] * (doubt / (reach + spread.sum(axis=1))[1:])[:, None]).sum(axis=0)
        direct = spread[0] + (np.abs(u[1:, None]) * spread[1:]).sum(axis=0)
        scale = reach[0] * usable[0] + direct.sum(axis=0) + TINY
        bound = np.where(bound == math.inf, math.nan, np.fmax(bound, ranges.low[outputs[0]]))
        return (
            np.where(np.isnan(bound), math.inf, low),
            np.where(np.isnan(bound), -math.inf, high),
            bound,
            direct / scale + loose / 8,
        )

    def _divided(
        self, low: Array, high: Array, bound: Array, blame: Array
    ) -> tuple[Array, Array, Array]:
        """Each box in two, and again while the batch is small enough to cost nothing more."""
        blame = np.nan_to_num(blame / (blame.max(axis=0, initial=0) + TINY)) + 1e-3 * self._curved
        for turn in range(5):
            if not len(bound) or (turn and len(bound) + len(self) > min(_FULL_BATCH, self._batch)):
                break
            point, each = _cutting_point(low, high), np.arange(len(bound))
            width = np.minimum((high - low) / self._widths, 1)
            nearest = np.maximum(np.maximum(low, -high), 0)
            score = np.where(
                np.isfinite(high - low),
                (blame + 1e-9) * np.sqrt(width),
                (0.01 + self._curved) * 2 / (1 + np.log1p(nearest)),
            )
            score[
                ~((low < point) & (point < high)) | (nearest > _ENDLESS) & np.isinf(high - low)
            ] = -1
            if not len(score) or (score.max(axis=0) < 0).any():
                self.stuck = self.stuck or not turn
                break
            across = score.argmax(axis=0)
            left, right = high.copy(), low.copy()
            left[across, each] = right[across, each] = point[across, each]
            blame[across, each] /= 2
            low, high = np.hstack([low, right]), np.hstack([left, high])
            bound, blame = np.tile(bound, 2), np.tile(blame, 2)
        return low, high, bound

    @functools.cached_property
    def _curved(self) -> Array:
        """1 for each variable that stands in a nonlinear term."""
        nlp = self.nlp
        inside = [k for k in self.hc4.order if nlp.tape.nodes[k].kind != "sum"]
        used = frozenset().union(*(nlp.supports[k] for k in inside))
        return np.array([[float(j in used)] for j in range(nlp.size)]).reshape(nlp.size, 1)


def _cutting_point(low: Array, high: Array) -> Array:
    """The middle; but zero or a geometric mean on a range that spans orders of magnitude."""
    near, far = np.maximum(np.maximum(low, -high), 1), np.maximum(np.abs(low), np.abs(high))
    outward = np.where(
        np.isinf(far), near * np.maximum(4, np.sqrt(near)), np.sqrt(near) * np.sqrt(far)
    )
    outward = np.where((low < 0) & (high > 0), 0, np.where(high > 0, outward, -outward))
    return np.where(far > 100 * near, outward, low / 2 + high / 2)
