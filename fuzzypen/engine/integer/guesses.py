"""Floating-point guesses: HiGHS's integer point, and each node's vertex. None is trusted.

One call of HiGHS costs as much as twenty nodes that start from their parents' bases, so the nodes
have a dual simplex method of their own.
"""

import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from fuzzypen.engine.integer.integer_program import Bounds, IntegerProgram
from fuzzypen.numerics.matrices import ZERO, Vector, dot
from fuzzypen.runtime.budget import Budget

_TINY, _FAR = 1e-9, 1e9


class Vertex(NamedTuple):
    """A node's optimum `x` and its `value`, or None and ∞. `y` are the rows' multipliers.

    `zeros` are the variables whose reduced cost should be 0.
    """

    x: Any
    value: float
    y: Any
    zeros: Any
    basis: Any


def _float(value: fmpq) -> float:
    try:
        return float(value)
    except OverflowError:
        return np.inf if value > 0 else -np.inf


def _by_milp(costs: Any, given: dict[str, Any]) -> list[int] | None:
    """For a process of its own, since HiGHS's branch and bound can't be kept from printing.

    It runs in a new thread, whose workers aren't those that a fork has left behind.
    """
    from scipy.optimize import milp

    try:
        with warnings.catch_warnings(action="ignore"), ThreadPoolExecutor(1) as thread:
            x = thread.submit(milp, costs, **given).result().x
        return None if x is None else [round(value) for value in x.tolist()]
    except (OverflowError, ValueError):
        return None


class Guesser:
    """The program in floats, as [A, −I]·(x, s) = 0 with bounds on x and s, and rows of size 1."""

    def __init__(self, program: IntegerProgram) -> None:
        self.program = program
        self.size, self.whole, rows = len(program.c), program.whole, program.rows
        self.scales = [max(map(abs, row.a.values())) for row in rows]
        self.scale = max(map(abs, program.c)) or fmpq(1)
        self.matrix = np.hstack([np.zeros((len(rows), self.size)), -np.eye(len(rows))])
        for i, row in enumerate(rows):
            self.matrix[i, [*row.a]] = [float(v / self.scales[i]) for v in row.a.values()]
        self.costs = np.array([float(c / self.scale) for c in program.c] + [0.0] * len(rows))
        self.tops = [_float(row.b / scale) for row, scale in zip(rows, self.scales, strict=True)]
        self.floors = [b if r.equal else -np.inf for r, b in zip(rows, self.tops, strict=True)]

    def ends(self, box: Bounds) -> tuple[Any, Any]:
        """The bounds on x and s."""
        low = [-np.inf if end is None else _float(end) for end in box.low] + self.floors
        high = [np.inf if end is None else _float(end) for end in box.high] + self.tops
        return np.array(low), np.array(high)

    def multipliers(self, vertex: Vertex) -> dict[int, fmpq]:
        """A vertex's multipliers as fractions, for the rows as they are in the exact program."""
        used = np.flatnonzero(np.abs(vertex.y) > 1e-12).tolist()
        return {
            i: fmpq(*vertex.y[i].as_integer_ratio()) * self.scale / self.scales[i] for i in used
        }

    def by_highs(self, box: Bounds, budget: Budget) -> list[int] | None:
        """HiGHS's best point within part of the time, rounded."""
        low, high = (ends[: self.size] for ends in self.ends(box))
        rows = [(self.matrix[:, : self.size], self.floors, self.tops)] * bool(self.tops)
        costs = self.costs[: self.size] * min(max(_float(self.scale), 1), 1e6)
        given = {
            "integrality": self.whole,
            "bounds": (low, high),
            "constraints": rows,
            "options": {"time_limit": min(0.3 * budget.remaining, 1e6), "mip_rel_gap": 1e-9},
        }
        import scipy.optimize  # noqa: F401 (A forked process then needn't.)

        return budget.isolated(_by_milp, costs, given)

    def vertex(self, low: Any, high: Any, basis: Any = None) -> Vertex | None:
        """The dual simplex method from a basis, with a far bound for each that is missing."""
        count, width = self.matrix.shape
        basis = np.arange(self.size, width) if basis is None else basis.copy()
        try:
            tableau = np.linalg.solve(self.matrix[:, basis], self.matrix)
        except np.linalg.LinAlgError:
            return None
        costs = self.costs - self.costs[basis] @ tableau
        raised = (costs < -_TINY) | (np.isinf(low) & (costs < _TINY))
        low, high = np.where(np.isinf(low), -_FAR, low), np.where(np.isinf(high), _FAR, high)
        raised &= (high != _FAR) | (costs < -_TINY)
        for _ in range(10 * count + width + 50):
            x = np.where(raised, high, low)
            x[basis] = 0
            x[basis] = values = -tableau @ x
            excess = np.maximum(values - high[basis], low[basis] - values)
            excess[excess < 1e-8 * (1 + np.abs(values))] = 0
            if not np.isfinite(excess.sum() + costs.sum()):
                return None
            if not excess.any():
                return self._read(x, float(self.costs @ x), costs, basis)
            row = (excess**2 / (tableau[:, self.size :] ** 2).sum(axis=1)).argmax()
            too_high = values[row] > high[basis[row]]
            line = tableau[row] * (1 if too_high else -1)
            useful = (np.where(raised, -line, line) > _TINY) & (low < high)
            useful[basis] = False
            columns = np.flatnonzero(useful)
            sizes = np.abs(line[columns])
            order = np.lexsort((-sizes, np.abs(costs[columns]).round(12) / sizes))
            columns, sizes = columns[order], sizes[order]
            # The long step: columns go over to their other bound while that isn't enough.
            enough = np.cumsum(sizes * (high - low)[columns]) >= excess[row] - _TINY
            if not enough.any():
                return self._read(None, np.inf, -line, basis)
            column = columns[passed := enough.argmax()]
            raised[columns[:passed]] ^= True
            line = tableau[row] / tableau[row, column]
            tableau -= np.outer(tableau[:, column], line)
            tableau[row], costs = line, costs - costs[column] * line
            raised[basis[row]], basis[row] = too_high, column
        return None

    def optimum(self, box: Bounds, vertex: Vertex | None = None) -> Vector | None:
        """An optimum of the relaxation on the box, if a vertex leads to an exact proof of one."""
        program, (low, high) = self.program, self.ends(box)
        with np.errstate(all="ignore"):
            vertex = vertex or self.vertex(low, high)
        if vertex is None or vertex.x is None:
            return None
        basic = {*vertex.basis.tolist()}
        known = {
            j: (box.high[j] if vertex.x[j] == high[j] else box.low[j]) or ZERO
            for j in range(self.size)
            if j not in basic
        }
        x = program.point(known, [i for i in range(len(self.tops)) if self.size + i not in basic])
        y = self.multipliers(vertex)
        y = program.mended(y, program.reduced_costs(1, y), vertex.zeros)
        least = program.least(box, program.reduced_costs(1, y), y)
        return x if x and program.holds(box, x) and least == dot(program.c, x) else None

    def _read(self, x: Any, value: float, costs: Any, basis: Any) -> Vertex:
        zeros = np.flatnonzero(np.abs(costs[: self.size]) < 1e-11).tolist()
        return Vertex(x, value, -costs[self.size :], zeros, basis)
