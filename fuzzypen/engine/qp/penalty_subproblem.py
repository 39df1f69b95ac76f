"""The penalised function f + ½ρ·Σ violation² of a quadratic program at one μ, where ρ = 2wμ.

With a slack variable for each row it is a quadratic program again, and the exact solvers apply.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq_mat

from fuzzypen.engine.qp import convex, nonconvex
from fuzzypen.engine.qp.active_set import active_set
from fuzzypen.engine.qp.quadratic_program import QPSolution, QuadraticProgram
from fuzzypen.numerics.matrices import (
    ONE,
    ZERO,
    Vector,
    along,
    apply,
    dot,
    is_definite,
    is_semidefinite,
    negated,
    unit,
)
from fuzzypen.runtime.budget import Budget


def value(qp: QuadraticProgram, rho: Any, x: Vector) -> Any:
    """The penalised function at x."""
    squares = (qp.weight(i) * v * v for i, v in enumerate(qp.violations(x)))
    return qp.value(x) + rho * sum(squares, ZERO) / 2


def hessian(qp: QuadraticProgram, rho: Any, rows: Sequence[int]) -> fmpq_mat:
    """Its Hessian where just these rows are violated."""
    return qp.hessian + qp.weighted_rows(rows).transpose() * qp.rows(rows) * rho


def _with_slacks(qp: QuadraticProgram, rho: Any) -> QuadraticProgram:
    size, count = qp.size, len(qp.a)
    q = [[*row, *[ZERO] * count] for row in qp.hessian.tolist()]
    q += [unit(size + count, size + i, rho * qp.weight(i)) for i in range(count)]
    a = [[*row, *unit(count, i, -ONE)] for i, row in enumerate(qp.a)]
    return QuadraticProgram(q, [*qp.c, *[ZERO] * count], a, qp.b, qp.equal, qp.constant)


def local_minimiser(qp: QuadraticProgram, rho: Any, x: Vector, budget: Budget) -> Vector | None:
    """The stationary point that the active-set method reaches from x; None if unbounded."""
    if qp.is_convex and qp.is_large:
        from fuzzypen.engine.qp import dual_active_set, interior_point

        rows, near = interior_point.guess(qp, rho, x, budget) or (qp.active(x), x)
        return dual_active_set.minimiser(qp, rho, rows, near, budget)
    violations = qp.violations(x)
    push = apply(qp.weighted_rows(range(len(qp.a))).transpose(), violations)
    if not any(along(qp.gradient(x), rho, push)):
        return x
    found = active_set(_with_slacks(qp, rho), [*x, *violations], qp.active(x), budget)
    return found.x[: qp.size] if found.kind == "optimal" else None


def nearest_minimiser(
    qp: QuadraticProgram, rho: Any, x: Vector, centre: Vector, budget: Budget
) -> Vector:
    """Of a convex function's minimisers, the nearest to `centre`, given one of them.

    They are the points that break no row more than x does, and have the same Qx and c·x.
    """
    violations = qp.violations(x)
    if x == centre or is_definite(hessian(qp, rho, [i for i, v in enumerate(violations) if v])):
        return x
    identity, same = [unit(qp.size, i) for i in range(qp.size)], [*qp.q, qp.c]
    face = replace(qp, q=identity, c=negated(centre), b=along(list(qp.b), ONE, violations))
    return convex.minimise(face.adding(same, [dot(row, x) for row in same], equal=True), budget).x


def global_minimiser(qp: QuadraticProgram, rho: Any, budget: Budget) -> QPSolution:
    """The global minimiser. The work doubles with each inequality unless f is convex."""
    found = nonconvex.minimise(_with_slacks(qp, rho), budget)
    return QPSolution(found.kind, found.x[: qp.size])


def satisfies_second_order(
    qp: QuadraticProgram, rho: Any, broken: Sequence[int], touched: Sequence[int], budget: Budget
) -> bool:
    """The exact second-order test at a stationary point that breaks and touches these rows."""
    curvature = hessian(qp, rho, broken)
    if is_semidefinite(curvature):
        return True
    if not touched:
        return False
    edges = qp.only(touched).cone()
    local = replace(edges, q=curvature.tolist())
    return nonconvex.is_copositive(_with_slacks(local, rho), budget)


def is_local_minimiser(qp: QuadraticProgram, rho: Any, x: Vector, budget: Budget) -> bool:
    """Whether a stationary x of the penalised function is a local minimiser of it."""
    excesses = qp.excesses(x)
    broken = [i for i, g in enumerate(excesses) if g > 0 or qp.equal[i]]
    touched = [i for i, g in enumerate(excesses) if g == 0 and not qp.equal[i]]
    return satisfies_second_order(qp, rho, broken, touched, budget)
