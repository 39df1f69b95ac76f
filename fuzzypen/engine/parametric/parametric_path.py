"""The minimiser x(μ, α) of the quadratic penalty on one piece of a value function.

With the violated rows V, the step d = x(μ, α) − x(α) solves (Q + 2wμ·AᵥᵀAᵥ)d = −∇f(x(α)). V starts
as the active rows and changes one row at a time, until the leading powers of μ show that exactly
those rows are violated. The formula is kept only if these signs last through the open piece.
"""

import math
from typing import Any

import sympy as sp
from flint import fmpq_mpoly_ctx, fmpq_poly

from fuzzypen.core.symbols import mu
from fuzzypen.engine.parametric.parametric_qp import ParametricQP, as_parametric_qp
from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.engine.parametric.value_function import ValuePiece
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.numerics.polynomial_matrices import dot, eliminate, substitute_back
from fuzzypen.numerics.rational_function import ONE, ZERO, RationalFunction
from fuzzypen.numerics.reals import from_fmpq, to_fmpq
from fuzzypen.runtime.budget import Budget

_RING = fmpq_mpoly_ctx.get(("mu", "alpha"))
_MU = _RING.gen(0)
_MOST_VARIABLES = 10


def path_on(piece: ValuePiece, penalty: Penalty, budget: Budget) -> tuple[sp.Expr, ...] | None:
    """For each α inside the piece, a local minimiser for all large μ that tends to x(α)."""
    program = piece.answer.program
    if program is None or not penalty.is_quadratic or piece.start == piece.stop:
        return None
    qp = as_parametric_qp(program) if len(program.variables) <= _MOST_VARIABLES else None
    if qp is None:
        return None
    weights = [to_fmpq(2 * penalty.weight * row.weight) for row in program.rows]
    system = _PenalisedSystem(qp, piece, weights)
    violated = {i for i, slack in enumerate(system.excesses) if not slack}
    for _ in range(2 * len(qp.sides) + 1):
        budget.check()
        oracle = SignOracle(piece.start, after=True)
        step = system.step(violated, oracle)
        if step is None:
            return None
        wrong = system.misplaced(violated, step, oracle)
        if wrong is None:
            return system.formulas(step) if oracle.horizon >= piece.stop else None
        violated ^= {wrong}
    return None


class _PenalisedSystem:
    """x(α) is tops/bottom, and a step (minor, d) stands for x(μ, α) = x(α) + d/(minor·bottom)."""

    def __init__(self, qp: ParametricQP, piece: ValuePiece, weights: list[Any]) -> None:
        self.qp, self.weights, self.bottom = qp, weights, ONE
        for ratio in piece.answer.x:
            self.bottom *= ratio.bottom // self.bottom.gcd(ratio.bottom)
        self.tops = [ratio.top * (self.bottom // ratio.bottom) for ratio in piece.answer.x]
        rows = zip(qp.matrix, qp.sides, strict=True)
        self.excesses = [dot(row, self.tops) - side * self.bottom for row, side in rows]

    def step(self, violated: set[int], oracle: SignOracle) -> tuple[Any, list[Any]] | None:
        """None unless the penalised function curves upward there, and the step tends to 0."""
        n = self.qp.size
        rows = self._equations(violated)
        pivots = eliminate(rows, n)
        if any(row[n] for row in rows[len(pivots) :]):
            return None
        if any(i != j or oracle.rely(_leading(rows[k][j])) <= 0 for k, (i, j) in enumerate(pivots)):
            return None
        columns = [j for _, j in pivots]
        minor = rows[len(columns) - 1][columns[-1]] if columns else _lifted(ONE)
        moved = dict(zip(columns, substitute_back(rows, columns, n), strict=True))
        if any(d and d.degrees()[0] >= minor.degrees()[0] for d in moved.values()):
            return None
        return minor, [moved.get(j, _lifted(ZERO)) for j in range(n)]

    def _equations(self, violated: set[int]) -> list[list[Any]]:
        qp = self.qp
        common = math.prod((qp.row_scales[i] ** 2 for i in violated), start=ONE)
        weights = [common // qp.row_scales[i] ** 2 * qp.scale * self.weights[i] for i in violated]
        columns = [[qp.matrix[i][j] for i in violated] for j in range(qp.size)]
        rows = []
        for column, curvature, cost in zip(columns, qp.hessian, qp.cost, strict=True):
            weighted = [w * entry for w, entry in zip(weights, column, strict=True)]
            row = [
                _lifted(q * common) + _MU * _lifted(dot(weighted, other))
                for q, other in zip(curvature, columns, strict=True)
            ]
            rows.append([*row, -_lifted((dot(curvature, self.tops) + cost * self.bottom) * common)])
        return rows

    def misplaced(
        self, violated: set[int], step: tuple[Any, list[Any]], oracle: SignOracle
    ) -> int | None:
        """The first row that is penalised and not violated, or violated and not penalised."""
        minor, moves = step
        for i, row in enumerate(self.qp.matrix):
            if self.qp.equalities[i]:
                continue
            excess = _lifted(self.excesses[i]) * minor
            excess += sum(_lifted(a) * d for a, d in zip(row, moves, strict=True))
            side = oracle.rely(_leading(excess) * self.bottom)
            # A penalty that stays at zero curves on one side only, which a convex f doesn't need.
            idle = side == 0 and i in violated and self.qp.is_convex(oracle)
            if (side > 0) != (i in violated) and not idle:
                return i
        return None

    def formulas(self, step: tuple[Any, list[Any]]) -> tuple[sp.Expr, ...]:
        minor, moves = step
        bottom = minor * _lifted(self.bottom)
        pairs = zip(self.tops, moves, strict=True)
        return tuple(_quotient(_lifted(top) * minor + d, bottom) for top, d in pairs)


def _lifted(poly: fmpq_poly) -> Any:
    return _RING.from_dict({(0, k): c for k, c in enumerate(poly.coeffs()) if c})


def _by_power(poly: Any) -> list[fmpq_poly]:
    """The coefficient of each power of μ."""
    layers = [fmpq_poly([]) for _ in range(max(0, poly.degrees()[0]) + 1)]
    for (power, k), c in poly.terms():
        layers[power][int(k)] = c
    return layers


def _leading(poly: Any) -> fmpq_poly:
    return _by_power(poly)[-1]


def _quotient(top: Any, bottom: Any) -> sp.Expr:
    common = top.gcd(bottom)
    top, bottom = top // common, bottom // common
    *lower, lead = _by_power(bottom)
    if not any(lower):
        return _collected(top, lead, -len(lower))
    (a, above), (b, below) = top.factor(), bottom.factor()
    factors = *above, *((f, -k) for f, k in below)
    return sp.Mul(from_fmpq(a / b), *(_collected(f) ** int(k) for f, k in factors))


def _collected(poly: Any, divisor: fmpq_poly = ONE, shift: int = 0) -> sp.Expr:
    """poly·μ^shift/divisor, written by powers of μ."""
    layers = enumerate(_by_power(poly), shift)
    return sp.Add(*(RationalFunction.of(layer, divisor).expr() * mu**k for k, layer in layers))
