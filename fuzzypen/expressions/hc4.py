"""The range of every node of a tape over boxes, narrowed by the constraints.

Ranges go forwards from the variables to the rows, are cut to what each row allows, and go back to
the variables by the inverse of each operation (the HC4 method of Benhamou, Goualard, Granvilliers
and Puget, "Revising hull and box consistency"). No feasible point is ever lost.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from fuzzypen.expressions.tape import Tape
from fuzzypen.numerics.intervals import Array, Interval, IntervalArithmetic

Limits = Sequence[tuple[int, Any, Any]]
"""Nodes, each with the least and the greatest value that it may take."""

_LEAST_ENTROPY = Fraction(-3679, 10000)  # below −1/e


class NodeRanges:
    """`low[k]` and `high[k]` bound node k on each box. A box is `empty` if no point is left."""

    def __init__(self, hc4: HC4, box: Interval) -> None:
        shape = (hc4.length, box[0].shape[1])
        self.low = np.full(shape, -math.inf, hc4.arithmetic.dtype)
        self.high = np.full(shape, math.inf, hc4.arithmetic.dtype)
        self.size = len(box[0])
        self.low[: self.size], self.high[: self.size] = box
        self.empty = (box[0] > box[1]).any(axis=0)

    def __getitem__(self, index: Any) -> Interval:
        return self.low[index], self.high[index]

    @property
    def box(self) -> Interval:
        """The ranges of the variables."""
        return self[: self.size]

    def meet(self, index: Any, other: Interval) -> None:
        """Intersect a node's range with another, and mark the boxes on which nothing is left."""
        low, high = np.fmax(self.low[index], other[0]), np.fmin(self.high[index], other[1])
        crossed = low > high
        if crossed.any():
            self.empty |= crossed if crossed.ndim == 1 else crossed.any(axis=0)
            low = np.where(crossed, self.low[index], low)
            high = np.where(crossed, self.high[index], high)
        self.low[index], self.high[index] = low, high

    def keep(self, chosen: Array) -> None:
        """Drop all boxes but the chosen ones."""
        self.low, self.high = self.low[:, chosen], self.high[:, chosen]
        self.empty = self.empty[chosen]


class HC4:
    """The nodes that some outputs need, ready to be evaluated on boxes."""

    def __init__(self, tape: Tape, outputs: Iterable[int], arithmetic: IntervalArithmetic) -> None:
        self.tape, self.arithmetic = tape, arithmetic
        self.order = [k for k in tape.needed(outputs) if k >= tape.size]
        self.length = max(self.order, default=tape.size - 1) + 1
        self._sums: dict[int, tuple[Any, ...]] = {}
        for k in self.order:
            if (node := tape.nodes[k]).kind == "sum":
                low, high = arithmetic.between(node.weights, node.weights)
                weights = low[:, None], high[:, None]
                scalings = map(arithmetic.scaling, (weights, arithmetic.reciprocal(weights)))
                self._sums[k] = np.array(node.operands, int), *scalings

    def over(self, box: Interval) -> NodeRanges:
        """The ranges on boxes, whose ends have one row a variable and one column a box."""
        ranges = NodeRanges(self, box)
        self.forward(ranges)
        return ranges

    def narrowed(self, box: Interval, limits: Limits, rounds: int) -> NodeRanges:
        """The ranges over the points of the boxes that obey the limits, after some rounds.

        With no rounds the limits only cut the forward ranges, and the boxes stay as they are.
        """
        ranges = NodeRanges(self, box)
        for index, low, high in limits:
            ranges.meet(index, (low, high))
        self.forward(ranges)
        for _ in range(rounds):
            if ranges.empty.all():
                break
            before = ranges.low.copy(), ranges.high.copy()
            self.backward(ranges)
            self.forward(ranges)
            if (before[0] == ranges.low).all() and (before[1] == ranges.high).all():
                break
        return ranges

    def forward(self, ranges: NodeRanges) -> None:
        """Narrow each node to what its operands allow."""
        with np.errstate(all="ignore"):
            for k in self.order:
                ranges.meet(k, self._value(k, ranges))

    def backward(self, ranges: NodeRanges) -> None:
        """Narrow each node's operands to what its own range allows."""
        with np.errstate(all="ignore"):
            for k in reversed(self.order):
                self._invert(k, ranges)

    def _value(self, k: int, ranges: NodeRanges) -> Interval:
        kind, operands, number, _ = self.tape.nodes[k]
        rules = self.arithmetic
        if kind == "sum":
            low, high = self._terms(k, ranges)
            return low.sum(axis=0), high.sum(axis=0)
        first = ranges[operands[0]]
        if kind == "product":
            low, high = rules.times(first, ranges[operands[1]])
            if self.tape.nodes[operands[1]][:2] == ("log", operands[:1]):
                low = np.maximum(low, self._least_entropy(first))
            return low, high
        if kind == "log" or (kind == "power" and not number.is_Integer):
            ranges.empty |= first[1] <= 0 if kind == "log" else first[1] < 0
        if kind == "power" and number.is_negative:
            for low, high in (first, ranges[k]):
                ranges.empty |= (low == 0) & (high == 0)
        if kind == "exp":
            ranges.empty |= ranges.high[k] <= 0
        return rules.power(first, number) if kind == "power" else rules.call(kind, first)

    def _least_entropy(self, t: Interval) -> Array:
        """A lower bound on t·log t, which falls until 1/e."""
        rules = self.arithmetic
        falling = (t[1] > 0) & (t[1] < 0.36)
        end = np.where(falling, t[1], 1), np.where(falling, t[1], 1)
        least = rules.ends(sp.Rational(_LEAST_ENTROPY))[0]
        return np.where(falling, rules.times(end, rules.call("log", end))[0], least)

    def _terms(self, k: int, ranges: NodeRanges, balanced: bool = False) -> Interval:
        """A sum's terms, widened so that adding any of them in floating point is safe."""
        operands, weighted, _ = self._sums[k]
        rules, count = self.arithmetic, len(operands)
        low, high = np.empty((2, count + 1 + balanced, ranges.low.shape[1]), rules.dtype)
        low[:count], high[:count] = weighted(ranges[operands])
        low[count], high[count] = rules.ends(self.tape.nodes[k].number)
        if balanced:
            low[-1], high[-1] = -ranges.high[k], -ranges.low[k]
        return rules.down(low, count + 2), rules.up(high, count + 2)

    def _invert(self, k: int, ranges: NodeRanges) -> None:
        kind, operands, number, _ = self.tape.nodes[k]
        rules, value = self.arithmetic, ranges[k]
        if kind == "sum" and operands:
            indices, _, unweighted = self._sums[k]
            low, high = (_others(t)[: len(indices)] for t in self._terms(k, ranges, True))
            ranges.meet(indices, unweighted((-high, -low)))
        elif kind == "product":
            for one, other in (operands, operands[::-1]):
                ranges.meet(one, rules.quotient(value, ranges[other]))
        elif kind == "power":
            ranges.meet(operands[0], rules.base(value, number, ranges[operands[0]]))
        elif kind == "exp":
            ranges.meet(operands[0], rules.call("log", value))
        elif kind == "log":
            ranges.meet(operands[0], rules.call("exp", value))


def _others(terms: Array) -> Array:
    """For each term the sum of the rest, without a subtraction that would meet ∞ − ∞."""
    sums = np.zeros_like(terms)
    sums[1:] = np.cumsum(terms[:-1], axis=0)
    sums[:-1] += np.cumsum(terms[:0:-1], axis=0)[::-1]
    return sums
