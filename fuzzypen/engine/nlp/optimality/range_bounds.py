"""Optimality from exact ranges: a square isn't negative, a sine is at least −1, x is at most 1.

The ranges are exact fractions, so a bound that the point attains proves it optimal with no gap.
"""

from fractions import Fraction

import sympy as sp

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.expressions.hc4 import HC4, NodeRanges
from fuzzypen.numerics.intervals import EXACT, Interval
from fuzzypen.numerics.reals import from_fmpq, midpoint

_MONOTONE_NODES = 200


def sublevel_ranges(
    nlp: CompiledProgram, verified: VerifiedPoint, radius: Fraction | None = None
) -> NodeRanges:
    """Exact ranges over the feasible points that are as good, within a radius if given."""
    cut = verified.objective
    if cut is None or not cut.is_Rational:
        cut = from_fmpq(midpoint(verified.value.upper())) if abs(verified.value) < 1e200 else sp.oo
    return nlp.ranges(EXACT, EXACT.ends(cut)[1], _around(nlp, verified, radius))


def _around(nlp: CompiledProgram, verified: VerifiedPoint, radius: Fraction | None) -> Interval:
    low, high = nlp.box(EXACT)
    for j, centre in enumerate(verified.floats.tolist() if radius else ()):
        reach = (radius or 0) * (1 + abs(Fraction(centre)))
        low[j, 0] = max(low[j, 0], Fraction(centre) - reach)
        high[j, 0] = min(high[j, 0], Fraction(centre) + reach)
    return low, high


def attains_bound(nlp: CompiledProgram, verified: VerifiedPoint, ranges: NodeRanges) -> bool:
    """Whether the point's objective is the lower end of the objective's range."""
    if verified.objective is None or ranges.empty[0]:
        return False
    return bool(ranges.low[nlp.outputs[0], 0] >= EXACT.ends(verified.objective)[1])


def is_monotone_corner(nlp: CompiledProgram, verified: VerifiedPoint, ranges: NodeRanges) -> bool:
    """Whether the objective is monotone on the box, and the point is at its lowest corner.

    Unlike `attains_bound`, this needs no rational objective.
    """
    tape, objective = nlp.tape, nlp.outputs[0]
    if ranges.empty[0] or len(nlp.nodes) > _MONOTONE_NODES:
        return False
    slopes = tape.gradient(objective)
    over = HC4(tape, [objective, *slopes.values()], EXACT).over(ranges.box)
    for k in tape.needed([objective]):
        if tape.nodes[k].has_edge:
            kind, (inner,), number, _ = tape.nodes[k]
            (low,), (high,) = over[inner]
            allowed = (number > 0 and low == 0) or (number.is_Integer and high < 0)
            if not (low > 0 or (kind == "power" and allowed)):
                return False
    for j, node in slopes.items():
        ((least,), (most,)), ((low,), (high,)) = over[node], ranges[j]
        if (value := verified.exact[j]) is None or not value.is_Rational:
            return False
        place = Fraction(value.p, value.q)
        if not ((place == high or least >= 0) and (place == low or most <= 0)):
            return False
    return not over.empty[0]


def is_single_point(ranges: NodeRanges) -> bool:
    """Whether the ranges have closed to one point."""
    return not ranges.empty[0] and bool((ranges.box[0] == ranges.box[1]).all())
