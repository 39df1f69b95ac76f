"""Branch and bound for a mixed-integer linear program whose relaxation is bounded.

Floating point solves each node, and chooses where to branch. A node is dropped only on an exact
bound: that of its floating-point multipliers, or of those once mended, or else the exact solver's.
A point is kept only if it is exactly feasible. See Land and Doig, "An automatic method of solving
discrete programming problems", and Achterberg, Koch and Martin, "Branching rules revisited".
"""

import heapq
import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from fuzzypen.engine.integer.guesses import Guesser, Vertex
from fuzzypen.engine.integer.integer_program import Bounds, IntegerProgram
from fuzzypen.numerics.matrices import Vector, dot
from fuzzypen.runtime.budget import Budget

_FRACTIONAL = 1e-6
# A program with so few variables is usually done before HiGHS has started.
_FEW, _NODES_UNAIDED = 30, 200
_RELIABLE, _TRIED_AT_ONCE = 2, 8


class _Node(NamedTuple):
    """A box, on which c·x is at least `bound`. Of two with the same bound the newer goes first."""

    bound: fmpq
    age: int
    box: Bounds
    basis: Any = None


class Tree:
    """The search. `best` is the best point so far, `value` its c·x, and `nodes` the boxes solved.

    It may be interrupted anywhere: a node stays open until its children are.
    """

    def __init__(self, program: IntegerProgram, budget: Budget) -> None:
        self.program, self.budget, self.guesser = program, budget, Guesser(program)
        self.best: Vector | None = None
        self.value: fmpq | None = None
        self.nodes = 0
        self._box = program.box()
        self._open: list[_Node] = []
        self._current: list[_Node] = []
        self._ages = itertools.count(step=-1)
        self._whole = [j for j, whole in enumerate(program.whole) if whole]
        # For each variable and direction: the sum of the gains per unit, and their number.
        self._gains, self._trials = np.zeros((2, 2, len(program.c)))

    @property
    def bound(self) -> fmpq | None:
        """The least c·x that an open node may hold; None if none can beat the best point."""
        bounds = [self._rounded(node.bound) for node in (*self._current, *self._open[:1])]
        return min((bound for bound in bounds if not self._is_beaten(bound)), default=None)

    def _guess(self) -> None:
        """Fix the integers where HiGHS has them, and solve exactly for the rest."""
        assert self._box is not None
        box = self._box.copy()
        if (x := self.guesser.by_highs(box, self.budget)) is None:
            return
        for j in self._whole:
            low, high = box.low[j], box.high[j]
            if (low is not None and x[j] < low) or (high is not None and x[j] > high):
                return
            box.low[j] = box.high[j] = fmpq(x[j])
        if (point := self._minimiser(box)) is not None:
            self._offer(point)

    def _minimiser(self, box: Bounds, vertex: Vertex | None = None) -> Vector | None:
        return self.guesser.optimum(box, vertex) or self.program.minimiser(box, self.budget)

    def plant(self, relaxed: Vector) -> None:
        """Open the root, given an exact optimum of the relaxation."""
        if self._box is None:
            return
        box, reach = self._box.copy(), self.program.reach()
        for j in self._whole if reach else ():
            if box.low[j] is None:
                box.low[j] = fmpq(relaxed[j].floor() - reach)
            if box.high[j] is None:
                box.high[j] = fmpq(relaxed[j].ceil() + reach)
        if self.program.propagate(box, self._whole):
            self._open.append(_Node(dot(self.program.c, relaxed), next(self._ages), box))

    def search(self) -> None:
        """Split the node with the least bound until none is left. Raises `OutOfTime`."""
        with np.errstate(all="ignore"):
            while self._open and not self._is_beaten(self._open[0].bound):
                self.budget.check()
                if self.nodes == _NODES_UNAIDED * (len(self.program.c) <= _FEW):
                    self._guess()
                self._current = self._open[:1]
                self.nodes += 1
                self._expand(heapq.heappop(self._open))
                self._current = []

    def _rounded(self, bound: fmpq) -> fmpq:
        step = self.program.step
        return (bound / step).ceil() * step if step else bound

    def _is_beaten(self, bound: fmpq) -> bool:
        return self.value is not None and self._rounded(bound) >= self.value

    def _offer(self, x: Vector) -> None:
        value = dot(self.program.c, x)
        if self.value is None or value < self.value:
            self.best, self.value = x, value

    def _expand(self, node: _Node) -> None:
        box, ends = node.box.copy(), self.guesser.ends(node.box)
        vertex = self.guesser.vertex(*ends, node.basis)
        bound, costs = self._safe_bound(box, vertex) if vertex else (None, [])
        if vertex and bound is not None:
            if self._is_beaten(bound) if vertex.x is not None else bound > 0:
                return
            if vertex.x is not None and (j := self._choice(vertex, *ends)) is not None:
                changed = self._fix_by_costs(box, bound, costs)
                node = node._replace(bound=max(bound, node.bound), box=box, basis=vertex.basis)
                self._branch(node, j, math.floor(vertex.x[j]), changed)
                return
        if (x := self._minimiser(box, vertex)) is None:
            return
        if not (fractional := [j for j in self._whole if x[j].q != 1]):
            self._offer(x)
            return
        node = node._replace(bound=dot(self.program.c, x))
        self._branch(node, fractional[0], int(x[fractional[0]].floor()), [])

    def _safe_bound(self, box: Bounds, vertex: Vertex) -> tuple[fmpq | None, Vector]:
        """A bound on c·x with its reduced costs; or on 0, where the node seems infeasible."""
        program, weight = self.program, int(vertex.x is not None)
        y = self.guesser.multipliers(vertex)
        bound = program.least(box, costs := program.reduced_costs(weight, y), y)
        if bound is not None:
            hair = (abs(bound) + self.guesser.scale) / 10**8
            if self._is_beaten(bound) or not (weight and self._is_beaten(bound + hair)):
                return bound, costs
        y = program.mended(y, costs, vertex.zeros)
        costs = program.reduced_costs(weight, y)
        return program.least(box, costs, y), costs

    def _fix_by_costs(self, box: Bounds, bound: fmpq, costs: Vector) -> list[int]:
        """Narrow each integer to where its reduced cost leaves room for a better point."""
        changed: list[int] = []
        if self.value is None:
            return changed
        room = self.value - self.program.step - bound
        for j in self._whole:
            near, far = box if costs[j] > 0 else box[::-1]
            if not costs[j] or (end := near[j]) is None:
                continue
            if far[j] is None or (far[j] - end) * costs[j] > room:
                far[j] = end + (room / abs(costs[j])).floor() * (1 if costs[j] > 0 else -1)
                changed.append(j)
        return changed

    def _choice(self, vertex: Vertex, low: Any, high: Any) -> int | None:
        """The fractional variable whose two branches promise most, by their gains so far."""
        x = vertex.x[self._whole]
        inside = (low[self._whole] < x) & (x < high[self._whole])
        candidates = np.array(self._whole)[inside & (np.abs(x - np.round(x)) > _FRACTIONAL)]
        if not candidates.size:
            return None
        above = vertex.x[candidates] % 1
        moves = np.array([above, 1 - above])
        trials = self._trials[0, candidates]
        doubtful = np.flatnonzero(trials < _RELIABLE + self.nodes // 200)
        for k in sorted(doubtful, key=lambda k: (trials[k], -moves[:, k].min()))[:_TRIED_AT_ONCE]:
            j, floor = candidates[k], math.floor(vertex.x[candidates[k]])
            for up in (0, 1):
                ends = [low.copy(), high.copy()]
                ends[1 - up][j] = floor + up
                child = self.guesser.vertex(ends[0], ends[1], vertex.basis)
                gain = min(child.value if child else 0, self._ceiling(vertex)) - vertex.value
                self._gains[up, j] += max(gain, 0) / moves[up, k] if child else 0
                self._trials[up, j] += 1
        gains = moves * self._gains[:, candidates] / self._trials[:, candidates].clip(1)
        return int(candidates[np.maximum(gains, 1e-9).prod(axis=0).argmax()])

    def _ceiling(self, vertex: Vertex) -> float:
        """What an infeasible branch is taken to be worth, in the guesser's units."""
        if self.value is None or abs(self.value) > self.guesser.scale * 10**100:
            return vertex.value + 1
        return float(self.value / self.guesser.scale)

    def _branch(self, node: _Node, j: int, floor: int, changed: list[int]) -> None:
        for up in (0, 1):
            box, end = node.box.copy(), fmpq(floor + up)
            old, other = box[1 - up][j], box[up][j]
            box[1 - up][j] = end if old is None else max(old, end) if up else min(old, end)
            empty = other is not None and (end > other if up else end < other)
            if not empty and self.program.propagate(box, [j, *changed]):
                heapq.heappush(self._open, node._replace(age=next(self._ages), box=box))
