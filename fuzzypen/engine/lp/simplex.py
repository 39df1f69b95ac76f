"""The revised simplex method with bounded variables, in exact arithmetic, from any basis.

A basis that is optimal is confirmed by one sparse factorisation. From any other, the dual method
reaches a feasible basis, under costs that are changed so that it may start; the primal method then
goes on under the true costs. After a step of length zero the least index is chosen (Bland's rule),
so neither can cycle. A long run turns to the steepest edge, which is dearer but isn't led round a
Klee–Minty cube. See Chvátal, *Linear Programming*, chapters 7, 8 and 10.
"""

from collections.abc import Callable, Collection, Iterator
from functools import cmp_to_key
from typing import Any, Literal

from fuzzypen.engine.lp.linear_program import HIGH, LOW, Basis, LinearProgram
from fuzzypen.numerics.matrices import ONE, ZERO
from fuzzypen.numerics.sparse import Sparse, SparseLU, combination
from fuzzypen.runtime.budget import Budget

Ending = Literal["optimal", "infeasible", "unbounded"]
Sign = Callable[[Any], int]


def _rational_sign(value: Any) -> int:
    return 1 if value > ZERO else -1 if value else 0


def _length(edge: Sparse) -> Any:
    return max(map(abs, edge.values()), default=ONE)


class Simplex:
    """`values` has every variable's value, and `reduced` the costs of those that aren't basic.

    `sign` orders the numbers, which may so be polynomials near one value of their parameter; set
    another and `solve` again to go on from the last basis. A `basis` that is singular, or of the
    wrong size, is first made regular.
    """

    def __init__(
        self, lp: LinearProgram, basis: Basis, budget: Budget, sign: Sign = _rational_sign
    ) -> None:
        self.lp, self.basis, self.budget, self.sign = lp, dict(basis), budget, sign
        self._key: Any = cmp_to_key(self._compare)
        self._factorise()
        for k in (lp.rows.keys() & basis.keys()) - self._lu.rows:
            del self.basis[k]
        for k in {*range(lp.size)} - self._lu.columns:
            self.basis.setdefault(k, 0)
        for k, end in self.basis.items():
            if not (end and k in lp.bounds[end]):
                self.basis[k] = lp.resting_place(k)
        self.values = self._spread({k: lp.bounds[end][k] for k, end in self.basis.items() if end})
        self.reduced = self._priced(lp.costs)
        self.farkas: list[tuple[int, Any]] = []
        self.ray: Sparse = {}

    def solve(self) -> Ending:
        """Pivot to the end. Raises `OutOfTime`.

        If it is infeasible, `farkas` weighs bounds into a contradiction. If it is unbounded, the
        objective falls from the feasible `values` along `ray`.
        """
        if not self._reach_feasibility():
            return "infeasible"
        for _, length in self._descents(self.reduced):
            if length is None:
                return "unbounded"
        return "optimal"

    def edge(self, k: int, change: Any) -> Sparse:
        """How all the variables move at this basis, if one that isn't basic moves by this much."""
        return self._spread({k: change})

    def another_optimum(self) -> Sparse | None:
        """After `solve`, a second optimal point, if there is one. The basis is then spent.

        Each variable with a reduced cost is held, and the others are pushed off their bounds.
        """
        held = {*self.reduced}
        loose = {k: e for k, e in self.basis.items() if k not in held and not self.lp.is_fixed(k)}
        goals = [{k: ONE * end for k, end in loose.items() if end}]
        goals += [{k: ONE * way} for k, end in loose.items() if not end for way in (LOW, HIGH)]
        for k, end in loose.items():  # An edge that is open from this very basis costs no pivot.
            edge = self.edge(k, ONE * (-end or 1))
            if (stop := self._ratio_test(edge)) is None or stop[0]:
                return combination([edge], {0: stop[0] if stop else ONE}, self.values)
        for goal in filter(None, goals):
            for edge, length in self._descents(self._priced(goal), held):
                if length is None or length:
                    return combination([edge], {0: length or ONE}, self.values)
        return None

    def _reach_feasibility(self) -> bool:
        """The dual method."""
        low, high = self.lp.bounds[LOW], self.lp.bounds[HIGH]
        for k in low.keys() & high.keys():
            if self.sign(low[k] - high[k]) > 0:
                self.farkas = [(k, ONE), (k, -ONE)]
                return False
        costs, stalled, steps = None, False, 0
        while broken := self._broken():
            if costs is None:
                costs = {k: -d if self._gain(k, d) else d for k, d in self.reduced.items()}
            sizes, steps = {k: excess for k, (_, excess) in broken.items()}, steps + 1
            if steps > self.lp.count and not stalled:
                sizes = {k: v / _length(self._priced({k: ONE})) for k, v in sizes.items()}
            k = min(broken) if stalled else max(broken, key=lambda k: self._key(sizes[k]))
            end, excess = broken[k]
            row = self._priced({k: ONE * end})  # How the excess grows with the other variables.
            able = sorted(j for j, rate in row.items() if self._may_move(j, -_rational_sign(rate)))
            if not able:
                self.farkas = [(k, ONE * end), *((j, -rate) for j, rate in row.items())]
                break
            prices = {j: -costs.get(j, ZERO) / row[j] for j in able}
            j = min(able, key=lambda j: self._key(prices[j]))
            stalled = not self.sign(prices[j])
            costs = combination([row | {k: -ONE * end}], {0: prices[j]}, costs)
            self._pivot(j, k, end, self.edge(j, ONE), -excess / row[j])
        if costs is not None:
            self.reduced = self._priced(self.lp.costs)
        return not broken

    def _broken(self) -> dict[int, tuple[int, Any]]:
        """The variables that are past a bound, with that bound's end and the distance."""
        return {
            k: (end, excess)
            for end, bounds in self.lp.bounds.items()
            for k in bounds.keys() - self.basis.keys()
            if self.sign(excess := (self.values.get(k, ZERO) - bounds[k]) * end) > 0
        }

    def _descents(self, costs: Sparse, held: Collection[int] = ()) -> Iterator[tuple[Sparse, Any]]:
        """The primal method, which keeps `costs` reduced. It gives each edge before it takes it.

        The edge's length is None if nothing ends it.
        """
        stalled, steps = False, 0
        while ways := {k: w for k, d in costs.items() if k not in held and (w := self._gain(k, d))}:
            slopes, steps = {k: costs[k] * way for k, way in ways.items()}, steps + 1
            if steps > self.lp.count and not stalled:
                slopes = {k: d / _length(self.edge(k, ONE)) for k, d in slopes.items()}
            j = min(ways) if stalled else min(ways, key=lambda k: self._key(slopes[k]))
            self.ray = edge = self.edge(j, ONE * ways[j])
            if (stop := self._ratio_test(edge)) is None:
                yield edge, None
                return
            length, k = stop
            yield edge, length
            stalled = not self.sign(length)
            self._pivot(j, k, _rational_sign(edge[k]), edge, length)
            reduced = self._priced(costs)
            costs.clear()
            costs.update(reduced)

    def _compare(self, one: Any, other: Any) -> int:
        return self.sign(one - other)

    def _gain(self, k: int, cost: Any) -> int:
        """The way, ±1, in which a variable that isn't basic can lower the cost; else 0."""
        way = -self.sign(cost)
        return way if way and self._may_move(k, way) else 0

    def _may_move(self, k: int, way: int) -> bool:
        return self.basis[k] != way and not self.lp.is_fixed(k)

    def _ratio_test(self, edge: Sparse) -> tuple[Any, int] | None:
        """The longest feasible step along an edge, and the first variable that ends it."""
        lengths = {}
        for k in sorted(edge):
            if (bound := self.lp.bounds[_rational_sign(edge[k])].get(k)) is not None:
                lengths[k] = (bound - self.values.get(k, ZERO)) / edge[k]
                if not lengths[k]:
                    break
        k = min(lengths, key=lambda k: self._key(lengths[k]), default=-1)
        return (lengths[k], k) if lengths else None

    def _pivot(self, entering: int, leaving: int, end: int, edge: Sparse, length: Any) -> None:
        self.budget.check()
        self.values = combination([edge], {0: length}, self.values)
        del self.basis[entering]
        self.basis[leaving] = end
        if entering != leaving:
            self._factorise()

    def _factorise(self) -> None:
        """The square system of the rows at a bound, in the basic ones of the x."""
        basis = self.basis
        tight = ((k, row) for k, row in self.lp.rows.items() if k in basis)
        square = {k: {j: entry for j, entry in row.items() if j not in basis} for k, row in tight}
        self._lu = SparseLU(square, self.budget)

    def _spread(self, given: Sparse) -> Sparse:
        """Every variable's value, from those that aren't basic. What is left out is 0."""
        size, columns = self.lp.size, self.lp.columns
        x = {k: value for k, value in given.items() if k < size and value}
        targets = {k: value for k, value in given.items() if k >= size}
        x |= self._lu.solve(combination(columns, {k: -v for k, v in x.items()}, targets))
        return x | combination(columns, x)

    def _priced(self, costs: Sparse) -> Sparse:
        """A linear function of the variables, written in those alone that aren't basic."""
        size, rows = self.lp.size, self.lp.rows
        in_x = {k: cost for k, cost in costs.items() if k < size}
        in_x = combination(rows, {k: cost for k, cost in costs.items() if k >= size}, in_x)
        y = self._lu.solve_transposed(in_x)
        return combination(rows, {k: -price for k, price in y.items()}, in_x) | y
