"""Bounds that can be read off: a square isn't negative, a sine is at least −1, x is at most 1.

The ranges are exact fractions, so a bound that the point attains proves it optimal with no gap.
"""

from __future__ import annotations

from fractions import Fraction

import sympy as sp

from fuzzypen.engine.reals import from_fmpq, midpoint
from fuzzypen.engine.smooth.intervals import EXACT, Interval
from fuzzypen.engine.smooth.propagate import Ranges
from fuzzypen.engine.smooth.task import Task
from fuzzypen.engine.smooth.witness import Witness


def rivals(task: Task, witness: Witness, radius: Fraction | None = None) -> Ranges:
    """Exact ranges over the feasible points that are as good, and within a radius if given."""
    cut = witness.objective
    if cut is None or not cut.is_Rational:
        cut = from_fmpq(midpoint(witness.value.upper())) if abs(witness.value) < 1e200 else sp.oo
    return task.ranges(EXACT, EXACT.ends(cut)[1], _around(task, witness, radius))


def _around(task: Task, witness: Witness, radius: Fraction | None) -> Interval:
    low, high = task.box(EXACT)
    for j, centre in enumerate(witness.floats.tolist() if radius else ()):
        reach = (radius or 0) * (1 + abs(Fraction(centre)))
        low[j, 0] = max(low[j, 0], Fraction(centre) - reach)
        high[j, 0] = min(high[j, 0], Fraction(centre) + reach)
    return low, high


def attains_bound(task: Task, witness: Witness, ranges: Ranges) -> bool:
    """Whether no rival's objective is below the witness's."""
    if witness.objective is None or ranges.empty[0]:
        return False
    return bool(ranges.low[task.outputs[0], 0] >= EXACT.ends(witness.objective)[1])


def is_alone(ranges: Ranges) -> bool:
    """Whether the ranges have closed to one point."""
    return not ranges.empty[0] and bool((ranges.box[0] == ranges.box[1]).all())
