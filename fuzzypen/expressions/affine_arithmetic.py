"""Linear enclosures of a program on many boxes at once, by affine arithmetic (Comba and Stolfi).

On a box, x = centre + radius·ε with ε in [−1, 1]ⁿ, and each node lies within `error` of `centre +
slopes·ε` at every feasible point. The error falls as the square of the box's width, where that of
an interval falls only as the width; without that, boxes cluster round every optimum.
"""

import math
from typing import NamedTuple

import numpy as np
import sympy as sp

from fuzzypen.expressions.hc4 import HC4, NodeRanges
from fuzzypen.expressions.tape import TapeNode
from fuzzypen.numerics.intervals import ROUNDED, TINY, ULP, Array, Interval

# Relative to the sizes of the terms, this is far above the rounding of any few operations.
_SLACK = 2.0**-44
_MINUS_TWO = sp.Integer(-2)


class AffineForm(NamedTuple):
    """`size` bounds |centre| + Σ|slopes| + error. `blame` shares the error among the variables."""

    centre: Array
    slopes: Array
    error: Array
    size: Array
    blame: Array


def middle(interval: Interval) -> tuple[Array, Array]:
    """A centre and a radius that cover an interval; (0, ∞) if it has no end."""
    low, high = interval
    centre = np.where(np.isfinite(high - low), low / 2 + high / 2, 0)
    return centre, np.maximum(high - centre, centre - low) * (1 + 2 * ULP)


def affine_forms(hc4: HC4, ranges: NodeRanges) -> dict[int, AffineForm]:
    """The affine form of each node on the boxes of `ranges`. Call it with NumPy's warnings off."""
    found, (centres, radii) = {}, middle(ranges.box)
    for j, (centre, radius) in enumerate(zip(centres, radii, strict=True)):
        slopes, error = np.zeros_like(centres), np.where(np.isfinite(radius), 0, math.inf)
        slopes[j] = np.where(error, 0, radius)
        found[j] = AffineForm(
            centre, slopes, error, np.abs(centre) + radius, np.zeros_like(centres)
        )
    for k in hc4.order:
        node = hc4.tape.nodes[k]
        operands = [found[j] for j in node.operands]
        if node.kind == "sum":
            constant, *weights = map(_rounded, (node.number, *node.weights))
            found[k] = _combined(constant, weights, operands, 0, centres)
            continue
        spans = [_span(form, ranges[j]) for form, j in zip(operands, node.operands, strict=True)]
        if node.kind == "product":
            (a, a_radius), (b, b_radius) = map(middle, spans)
            constant, weights, error = -a * b, [b, a], a_radius * b_radius
        else:
            constant, slope, error = _line(node, *spans[0])
            weights = [slope]
        form = _combined(constant, weights, operands, error, centres)
        centre, radius = middle(ranges[k])
        flat = ~(form.error < radius)
        shares = sum(_shares(operand) for operand in operands) / len(operands)
        found[k] = AffineForm(
            np.where(flat, centre, form.centre),
            np.where(flat, 0, form.slopes),
            np.where(flat, radius, form.error),
            np.where(flat, np.abs(centre) + radius, form.size),
            np.where(flat, shares * np.minimum(radius, 1e100), form.blame + shares * error),
        )
    return found


def _rounded(number: sp.Expr) -> float:
    """The number to within two units in the last place, or nan."""
    low, high = ROUNDED.ends(number)
    return low if high - low <= 2 * ULP * abs(low) + TINY < math.inf else math.nan


def _shares(form: AffineForm) -> Array:
    parts = np.abs(form.slopes) + form.blame
    return parts / (parts.sum(axis=0) + TINY)


def _span(form: AffineForm, known: Interval) -> Interval:
    reach = np.abs(form.slopes).sum(axis=0) + form.error + form.size * (len(form.slopes) + 4) * ULP
    low, high = np.fmax(known[0], form.centre - reach), np.fmin(known[1], form.centre + reach)
    return np.where(low > high, known[0], low), np.where(low > high, known[1], high)


def _combined(
    constant: Array, weights: list[Array], terms: list[AffineForm], extra: Array, like: Array
) -> AffineForm:
    zero = np.zeros(like.shape[1])
    centre, error, size = constant + zero, extra + zero, np.abs(constant) + extra + zero
    slopes, blame = np.zeros_like(like), np.zeros_like(like)
    for weight, term in zip(weights, terms, strict=True):
        scale = np.abs(weight)
        centre += weight * term.centre
        slopes += weight * term.slopes
        error += scale * term.error
        size += (scale + TINY) * term.size
        blame += scale * term.blame
    rounding = size * ((len(terms) + 8) * ULP) + TINY
    return AffineForm(centre, slopes, error + rounding, size + 2 * rounding, blame)


def _line(node: TapeNode, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """A constant, a slope and an error for a function of one operand; the error may be nan.

    Between the ends, the function leaves its chord by at most its curvature times r²/2. A convex
    or concave one also lies on one side of its tangent, which is tighter on a wide range.
    """
    kind, span = node.kind, (low, high)
    if kind == "power" and node.number == 2:
        centre, radius = middle(span)
        error = radius * radius / 2
        return error - centre * centre, 2 * centre, error + _SLACK * (error + centre * centre)
    if kind == "atan":
        return low, low, low * math.nan
    ends = np.array(span)
    if kind == "power":
        p = ROUNDED.ends(node.number)[0]
        values, bend = (
            ROUNDED.power((ends, ends), node.number),
            ROUNDED.power(span, node.number - 2),
        )
        bend = ROUNDED.times(bend, ROUNDED.ends(node.number * (node.number - 1)))
        broken = (low <= 0) & (high >= 0) & (p < 0) | (low < 0) & (not node.number.is_Integer)
    else:
        values, broken = ROUNDED.call(kind, (ends, ends)), (low <= 0) & (kind == "log")
        bend = ROUNDED.power(span, _MINUS_TWO) if kind == "log" else ROUNDED.call(kind, span)
        bend = bend if kind == "exp" else (-bend[1], -bend[0])
    slope = np.where(high > low, (values[0][1] - values[0][0]) / (high - low), 0)
    least, most = (values[0] - slope * ends).min(axis=0), (values[1] - slope * ends).max(axis=0)
    spread = (high - low) ** 2 / 8 + TINY
    below, above = least - np.maximum(bend[1], 0) * spread, most - np.minimum(bend[0], 0) * spread
    size = np.abs(values[0]).sum(axis=0) + np.abs(slope * ends).sum(axis=0)
    if kind in ("power", "exp", "log"):
        if kind == "power":
            touch = np.abs(slope / p) ** (1 / (p - 1)) * np.where(high > 0, 1, -1)
            touch = np.where(p % 2 == 0 and p > 0, np.abs(touch) * np.sign(slope), touch)
        else:
            touch = np.log(slope) if kind == "exp" else 1 / slope
        point = (np.clip(touch, low, high),) * 2
        if kind == "power":
            value = ROUNDED.power(point, node.number)
            rate = ROUNDED.times(ROUNDED.power(point, node.number - 1), ROUNDED.ends(node.number))
        else:
            value = ROUNDED.call(kind, point)
            rate = value if kind == "exp" else ROUNDED.reciprocal(point)
        drift = np.maximum(np.abs(rate[0] - slope), np.abs(rate[1] - slope)) * (high - low)
        drift += _SLACK * (np.abs(value[0]) + drift)
        below = np.where(bend[0] >= 0, np.fmax(below, value[0] - slope * point[0] - drift), below)
        above = np.where(bend[1] <= 0, np.fmin(above, value[1] - slope * point[0] + drift), above)
    error = (above - below) / 2 + _SLACK * (size + np.abs(above) + np.abs(below))
    return (above + below) / 2, slope, np.where(broken, math.nan, error)
