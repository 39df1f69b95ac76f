"""The optimal value as a piecewise function of α, and the sweep that builds one.

The sweep alternates between a point and the open stretch after it. Points are decided on their
own, because a value that depends on the matrix can jump, or turn infinite, at a single α.
"""

import functools
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.engine.program import Program
from fuzzypen.numerics.algebraic import START, STOP, AlgebraicNumber
from fuzzypen.numerics.rational_function import ONE, RationalFunction
from fuzzypen.runtime.budget import Budget, OutOfTime

_RANK = {"unbounded": -1, "global": 0, "infeasible": 1}
_PATIENCE_SECONDS = 3.0


@dataclass(frozen=True)
class ParametricSolution:
    """The minimum and a minimiser of `program`, or the reason that there is none."""

    status: Literal["global", "infeasible", "unbounded"]
    value: RationalFunction | None = None
    x: tuple[RationalFunction, ...] = ()
    program: Program | None = None


@dataclass(frozen=True)
class ValuePiece:
    """An answer that is proved from `start` to `stop`."""

    start: AlgebraicNumber
    stop: AlgebraicNumber
    answer: ParametricSolution
    open_start: bool = False
    open_stop: bool = False


ValueFunction = tuple[ValuePiece, ...]


def oracles() -> Iterator[SignOracle]:
    """Oracles for points and open intervals that cover [0, 1], from left to right.

    Each interval ends where the signs that its user relied on stop being sure.
    """
    root = START
    while root != STOP:
        yield SignOracle(root)
        yield (stretch := SignOracle(root, after=True))
        root = stretch.horizon
    yield SignOracle(STOP)


def sweep(
    decide: Callable[[SignOracle], ParametricSolution],
    budget: Budget,
    patience: float = _PATIENCE_SECONDS,
) -> ValueFunction:
    """The answers on all of [0, 1], with neighbours joined where one formula serves both.

    After `patience` seconds it gives up if, at its pace so far, it would far overrun the deadline.
    """
    pieces: list[ValuePiece] = []
    began = time.monotonic()
    for oracle in oracles():
        budget.check()
        spent, done = time.monotonic() - began, float(oracle.root.bounds()[1])
        if spent > patience and done and spent * (1 - done) > 2 * done * budget.remaining:
            raise OutOfTime
        answer = decide(oracle)
        stop = oracle.horizon if oracle.after else oracle.root
        piece = ValuePiece(oracle.root, stop, answer, oracle.after, oracle.after)
        while pieces and (both := _joined(pieces[-1], piece)):
            piece = both
            pieces.pop()
        pieces.append(piece)
    return tuple(pieces)


def _joined(left: ValuePiece, right: ValuePiece) -> ValuePiece | None:
    """One piece for both, if one formula serves. A point that two reach goes to the left one."""
    if left.start == left.stop and _reaches(right.answer, left):
        return replace(right, open_start=False)
    if right.start == right.stop and _reaches(left.answer, right):
        return replace(left, open_stop=False)
    if left.answer == right.answer:
        return replace(left, stop=right.stop, open_stop=right.open_stop)
    return None


def _reaches(answer: ParametricSolution, point: ValuePiece) -> bool:
    """Whether a neighbour's formulas are optimal at a point; they are feasible by continuity."""
    there = point.answer
    if answer.value is None or there.value is None:
        return answer.status == there.status
    bottoms = (ratio.bottom for ratio in (answer.value, *answer.x) if ratio.bottom is not ONE)
    if not all(map(point.start.sign, bottoms)):
        return False
    return point.start.sign((answer.value - there.value).top) == 0


def continues(left: ValuePiece, right: ValuePiece) -> bool:
    """Whether the formulas of `right` also hold at the last point of `left`."""
    touch = left.stop == right.start and not left.open_stop
    return touch and _reaches(right.answer, replace(left, start=left.stop))


def answer_at(curve: ValueFunction, oracle: SignOracle) -> ParametricSolution:
    """The solution where the oracle stands, whose horizon is cut to the end of that piece."""
    for piece in curve:
        if oracle.root < piece.stop or (
            oracle.root == piece.stop and not (oracle.after or piece.open_stop)
        ):
            oracle.horizon = min(oracle.horizon, piece.stop)
            return piece.answer
    raise AssertionError("a curve covers [0, 1]")


def order(left: ParametricSolution, right: ParametricSolution, oracle: SignOracle) -> int:
    """The sign of left − right, where an infeasible program has the value +∞."""
    if left.value is None or right.value is None:
        gap = _RANK[left.status] - _RANK[right.status]
        return (gap > 0) - (gap < 0)
    return oracle.rely((left.value - right.value).signed)


def envelope(curves: Iterable[ValueFunction], highest: bool, budget: Budget) -> ValueFunction:
    """The least or the greatest of several curves at each α."""

    def of_two(first: ValueFunction, second: ValueFunction) -> ValueFunction:
        def decide(oracle: SignOracle) -> ParametricSolution:
            one, other = answer_at(first, oracle), answer_at(second, oracle)
            return other if order(other, one, oracle) == (1 if highest else -1) else one

        return sweep(decide, budget)

    return functools.reduce(of_two, curves)
