"""Bounds that can be read off: a square isn't negative, a sine is at least −1, x is at most 1.

The ranges are exact fractions, so a bound that the point attains proves it optimal with no gap.
"""

from __future__ import annotations

from fractions import Fraction

import sympy as sp

from fuzzypen.engine.nlp.compiled_program import Task
from fuzzypen.engine.nlp.verification.verified_point import Witness
from fuzzypen.expressions.hc4 import Circuit, Ranges
from fuzzypen.numerics.intervals import EXACT, Interval
from fuzzypen.numerics.reals import from_fmpq, midpoint

_MONOTONE_NODES = 200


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


def is_cornered(task: Task, witness: Witness, ranges: Ranges) -> bool:
    """Whether the objective is monotone on the rivals' box, and the witness at its lowest corner.

    Unlike `attains_bound`, this needs no rational objective.
    """
    tape, objective = task.tape, task.outputs[0]
    if ranges.empty[0] or len(task.nodes) > _MONOTONE_NODES:
        return False
    slopes = tape.gradient(objective)
    over = Circuit(tape, [objective, *slopes.values()], EXACT).over(ranges.box)
    for k in tape.needed([objective]):
        if tape.nodes[k].has_edge:
            kind, (inner,), number, _ = tape.nodes[k]
            (low,), (high,) = over[inner]
            allowed = (number > 0 and low == 0) or (number.is_Integer and high < 0)
            if not (low > 0 or (kind == "power" and allowed)):
                return False
    for j, node in slopes.items():
        ((least,), (most,)), ((low,), (high,)) = over[node], ranges[j]
        if (value := witness.exact[j]) is None or not value.is_Rational:
            return False
        place = Fraction(value.p, value.q)
        if not ((place == high or least >= 0) and (place == low or most <= 0)):
            return False
    return not over.empty[0]


def is_alone(ranges: Ranges) -> bool:
    """Whether the ranges have closed to one point."""
    return not ranges.empty[0] and bool((ranges.box[0] == ranges.box[1]).all())
