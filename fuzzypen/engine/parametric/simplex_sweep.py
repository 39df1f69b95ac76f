"""Linear programs with α in their costs and right sides alone, by the sparse simplex method.

A basis has values and reduced costs that are polynomials in α, and is optimal until one of them
changes sign. The next is then usually one pivot away (Gass and Saaty). An infeasible stretch lasts
while its Farkas sum stays negative, and an unbounded one while its point stays feasible and its ray
falls.
"""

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
    """Solves a program that `is_sparse_linear` where an oracle stands, from its last basis."""

    def __init__(self, qp: ParametricQP, budget: Budget) -> None:
        self.qp, self.budget = qp, budget
        rows = [{j: entry[0] for j, entry in row.items()} for row in qp.rows]
        costs, sides = ([p if p.degree() > 0 else p[0] for p in v] for v in (qp.cost, qp.sides))
        self.lp = LinearProgram(costs, rows, sides, qp.equalities)
        self._is_guessed = sum(map(len, self.lp.rows.values())) >= _GUESSED_ENTRIES
        self._last: tuple[SignOracle, Simplex, ParametricSolution] | None = None

    def __call__(self, oracle: SignOracle) -> ParametricSolution:
        if self._last is None:
            simplex = self.started(oracle)
        else:
            before, simplex, answer = self._last
            if answer.value is None and self._is_guessed and oracle.after:
                simplex = self.started(oracle)
            elif (
                answer.value and before.after and not oracle.after and oracle.root == before.horizon
            ):
                return answer  # Optimality is a closed condition, so it reaches the stretch's end.
        simplex.sign = oracle.sign
        answer = self.proved(simplex, oracle)
        self._last = oracle, simplex, answer
        return answer

    def started(self, oracle: SignOracle) -> Simplex:
        """The method at HiGHS's basis for about this α."""
        level = oracle.root.bounds()[1] + _JUST_AFTER * oracle.after

        def rounded(entry: Any) -> float:
            return float(fmpq_poly(entry)(level))

        basis = guessed_basis(self.lp, self.budget, rounded) if self._is_guessed else {}
        return Simplex(self.lp, basis, self.budget, oracle.sign)

    def proved(self, simplex: Simplex, oracle: SignOracle) -> ParametricSolution:
        """Pivot to the end, and rely on the signs that prove the answer."""
        lp = simplex.lp
        if (ending := simplex.solve()) == "infeasible":
            oracle.rely(sum(w * lp.bounds[HIGH if w > 0 else LOW][k] for k, w in simplex.farkas))
            return ParametricSolution(ending)
        for bounds in lp.bounds.values():
            for k, bound in bounds.items():
                oracle.hold(simplex.values.get(k, ZERO) - bound)
        if ending == "unbounded":
            oracle.rely(self._cost_of(simplex.ray))
            return ParametricSolution(ending)
        for k, cost in simplex.reduced.items():
            if not lp.is_fixed(k):
                oracle.hold(cost)
        x = [_NOTHING] * lp.size
        for j, value in simplex.values.items():
            if j < lp.size:
                x[j] = RationalFunction.of(value)
        total = self._cost_of(simplex.values) + self.qp.constant
        return ParametricSolution("global", RationalFunction.of(total, self.qp.scale), tuple(x))

    def _cost_of(self, point: Sparse) -> fmpq_poly:
        costs = self.lp.costs
        return sum((costs[j] * value for j, value in point.items() if j in costs), ZERO)
