"""The penalty of power 1, which has a corner on each boundary and is exact beyond a threshold.

The optimum is stationary for the penalised function once μ·weight reaches every multiplier. Where
the multipliers aren't unique the threshold is that of the least ones, which a linear program finds.
"""

from dataclasses import dataclass, replace
from typing import Any

import flint
import sympy as sp
from flint import arb, arb_mat, fmpq

from fuzzypen.core.symbols import mu
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.paths.penalised_objective import PenalisedObjective, enclosed
from fuzzypen.engine.program import Program
from fuzzypen.engine.qp import convex, nonconvex
from fuzzypen.engine.qp.quadratic_program import QPSolution, QuadraticProgram
from fuzzypen.expressions.coefficients import is_linear
from fuzzypen.numerics import reals
from fuzzypen.numerics.arithmetics import BALLS, SYMBOLS
from fuzzypen.numerics.matrices import ONE, ZERO, negated, unit
from fuzzypen.runtime.budget import Budget

_BITS = 300


@dataclass(frozen=True)
class Threshold:
    """`regular` says that the active rows are linear or have independent gradients.

    A local optimum is then a local minimiser of the penalised function for every μ > `value`.
    """

    value: sp.Expr
    regular: bool

    def for_jump(self, jump: sp.Expr) -> "Threshold | None":
        """The threshold of a corner whose slope is c·μᵏ, and not μ; None for any other."""
        factor, power = jump.as_coeff_exponent(mu)
        if factor.has(mu) or not power > 0:
            return None
        return replace(self, value=(self.value / factor) ** (1 / power))


def threshold(
    program: Program, penalised: PenalisedObjective, optimum: Optimum, budget: Budget
) -> Threshold | None:
    """The least μ at which the optimum is stationary for the exact penalty.

    It is None where there are no multipliers, so that the penalty is exact at no μ.
    """
    x = optimum.x or ()
    with flint.ctx.workprec(_BITS):
        balls = enclosed(x, _BITS)
        values = penalised.constraints.values(balls, BALLS)
        if any(g > 0 or (e and g < 0) for g, e in zip(values, penalised.equalities, strict=True)):
            return None
        active = [k for k, g in enumerate(values) if g.contains(0)]
        jacobian = penalised.functions.jacobian(balls, BALLS)
        lines = [jacobian[0], *(jacobian[k + 1] for k in active)]
        if not all(entry.is_finite() for line in lines for entry in line):
            return None
        normals = arb_mat(lines[1:]) if active else None
        independent = normals is None or (normals * normals.transpose()).det() > 0
    linear = all(is_linear(program.rows[k].expr) for k in active)
    stated = _stated(program, penalised, optimum)
    if independent and stated is not None:
        return Threshold(stated, True)
    exact = penalised.functions.jacobian(x, SYMBOLS) if all(c.is_Rational for c in x) else None
    exact = exact and [exact[0], *(exact[k + 1] for k in active)]
    if exact and all(entry.is_Rational for line in exact for entry in line):
        numbers = [[reals.to_fmpq(entry) for entry in line] for line in exact]
        least = _least(penalised, active, numbers, ZERO, budget)
        return None if least is None else Threshold(reals.from_fmpq(least), independent or linear)
    numbers = [[ZERO if a.contains(0) else reals.midpoint(a) for a in line] for line in lines]
    noise = max(reals.midpoint(a.rad()) for line in lines for a in line) * 2**10 + fmpq(1, 2**200)
    least = _least(penalised, active, numbers, noise, budget)
    if least is None or least * least * noise > 1:
        return None
    value = sp.Float(reals.from_fmpq(least), 20) if least else sp.S.Zero
    if stated is not None and abs(reals.ball(stated) - least) <= arb(least) * 1e-18:
        value = stated
    return Threshold(value, independent or linear)


def _stated(program: Program, penalised: PenalisedObjective, optimum: Optimum) -> sp.Expr | None:
    """The threshold of the optimum's own multipliers."""
    if not optimum.multipliers:
        return None
    ratios = [
        side * optimum.multipliers.get(row.name, sp.S.Zero) / reals.from_fmpq(weight)
        for row, weight in zip(program.rows, penalised.weights, strict=True)
        for side in (1, -1)
    ]
    return max(ratios, key=lambda ratio: reals.midpoint(reals.ball(ratio, _BITS)))


def _least(
    penalised: PenalisedObjective,
    active: list[int],
    lines: list[list[Any]],
    noise: Any,
    budget: Budget,
) -> Any:
    """The least τ with multipliers |u| ≤ τ·weight that cancel ∇f to within the noise."""
    size = len(active) + 1
    a = [[*column, ZERO] for _, *column in zip(*lines, strict=True)]
    qp = QuadraticProgram((), unit(size, size - 1), [unit(size, size - 1, -ONE)], [ZERO], [False])
    if noise:
        qp = qp.adding(a, [noise - slope for slope in lines[0]], False)
        qp = qp.adding([*map(negated, a)], [noise + slope for slope in lines[0]], False)
    else:
        qp = qp.adding(a, negated(lines[0]), True)
    for j, k in enumerate(active):
        weight = penalised.weights[k]
        upper = [*unit(size - 1, j), -weight]
        lower = [*unit(size - 1, j, -ONE), -weight if penalised.equalities[k] else ZERO]
        qp = qp.adding([upper, lower], [ZERO, ZERO], False)
    answer = convex.minimise(qp, budget)
    return answer.x[-1] if answer.kind == "optimal" else None


def least_point(qp: QuadraticProgram, price: Any, budget: Budget) -> QPSolution:
    """The global minimiser of f + price·Σ violation, as a quadratic program with slacks."""
    size, count = qp.size, len(qp.a)
    q = [[*row, *[ZERO] * count] for row in qp.q]
    q += [[ZERO] * (size + count) for _ in range(count if q else 0)]
    slacked = QuadraticProgram(q, [*qp.c, *(price * qp.weight(i) for i in range(count))])
    a, b = [], []
    for i, (row, right) in enumerate(zip(qp.a, qp.b, strict=True)):
        slack = unit(count, i, -ONE)
        a += [[*row, *slack], [*(negated(row) if qp.equal[i] else [ZERO] * size), *slack]]
        b += [right, -right if qp.equal[i] else ZERO]
    found = nonconvex.minimise(slacked.adding(a, b, False), budget)
    return replace(found, x=found.x[:size])
