"""Linear programs with α in their costs and right sides alone, by the sparse simplex method.

A basis has values and reduced costs that are polynomials in α, and is optimal until one of them
changes sign. The next is then usually one pivot away (Gass and Saaty). An infeasible stretch lasts
while its Farkas sum stays negative, and an unbounded one while its point stays feasible and its ray
falls.
"""

import copy
from typing import Any

from flint import fmpq, fmpq_poly

from fuzzypen.engine.lp.highs import guessed_basis
from fuzzypen.engine.lp.linear_program import HIGH, LOW, LinearProgram
from fuzzypen.engine.lp.simplex import Simplex
from fuzzypen.engine.parametric.parametric_qp import ParametricQP
from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.engine.parametric.value_function import ParametricSolution
from fuzzypen.numerics.rational_function import ZERO, RationalFunction
from fuzzypen.numerics.sparse import Sparse
from fuzzypen.runtime.budget import Budget

_NOTHING = RationalFunction.of(0)
_JUST_AFTER = fmpq(1, 10**4)
# With fewer entries than this, exact pivots are done before HiGHS could be imported.
_GUESSED_ENTRIES = 100


class SimplexSweep:
    """Solves a program that `has_fixed_matrix` where an oracle stands, from its last basis."""

    simplex: Simplex

    def __init__(self, qp: ParametricQP, budget: Budget) -> None:
        self.qp, self.budget = qp, budget
        rows = [{j: entry[0] for j, entry in row.items()} for row in qp.rows]
        costs, sides = ([p if p.degree() > 0 else p[0] for p in v] for v in (qp.cost, qp.sides))
        self.lp = LinearProgram(costs, rows, sides, qp.equalities)
        self._is_guessed = sum(map(len, self.lp.rows.values())) >= _GUESSED_ENTRIES
        self._last: tuple[SignOracle, ParametricSolution] | None = None

    def pinned(self, values: Sparse) -> "SimplexSweep":
        """A new sweep, with other values for some of the variables that are fixed."""
        other = copy.copy(self)
        other.lp, other._last = copy.copy(self.lp), None
        other.lp.bounds = {end: bounds | values for end, bounds in self.lp.bounds.items()}
        return other

    def __call__(self, oracle: SignOracle) -> ParametricSolution:
        before, answer = self._last or (None, None)
        if before and answer and answer.value and before.ends_at(oracle):
            return answer  # Optimality is a closed condition, so it reaches the stretch's end.
        if not answer or (answer.value is None and oracle.after and self._is_guessed):
            self.simplex = self._started(oracle)
        self.simplex.sign = oracle.sign
        self._last = oracle, self._proved(oracle)
        return self._last[1]

    def _started(self, oracle: SignOracle) -> Simplex:
        """The method at HiGHS's basis for about this α."""
        level = oracle.root.bounds()[1] + _JUST_AFTER * oracle.after

        def rounded(entry: Any) -> float:
            return float(fmpq_poly(entry)(level))

        basis = guessed_basis(self.lp, self.budget, rounded) if self._is_guessed else {}
        return Simplex(self.lp, basis, self.budget, oracle.sign)

    def _proved(self, oracle: SignOracle) -> ParametricSolution:
        """Pivot to the end, and rely on the signs that prove the answer."""
        lp, simplex = self.lp, self.simplex
        if (ending := simplex.solve()) == "infeasible":
            oracle.rely(sum(w * lp.bounds[HIGH if w > 0 else LOW][k] for k, w in simplex.farkas))
            return ParametricSolution(ending)
        for bounds in lp.bounds.values():
            for k, bound in bounds.items():
                oracle.hold(simplex.values.get(k, ZERO) - bound)
        if ending == "unbounded":
            oracle.rely(self.cost_of(simplex.ray))
            return ParametricSolution(ending)
        for k, cost in simplex.reduced.items():
            if not lp.is_fixed(k):
                oracle.hold(cost)
        x = [_NOTHING] * lp.size
        for j, value in simplex.values.items():
            if j < lp.size:
                x[j] = RationalFunction.of(value)
        total = self.cost_of(simplex.values) + self.qp.constant
        return ParametricSolution("global", RationalFunction.of(total, self.qp.scale), tuple(x))

    def cost_of(self, point: Sparse) -> fmpq_poly:
        """The costs times a point or a direction."""
        costs = self.lp.costs
        return sum((costs[j] * value for j, value in point.items() if j in costs), ZERO)
