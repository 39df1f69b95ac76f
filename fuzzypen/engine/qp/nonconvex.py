"""The global optimum of a nonconvex quadratic program, by exhausting its faces.

A quadratic that is bounded below on a polyhedron attains its least value (Frank and Wolfe), and
does so at the stationary point of a face on which it is strictly convex. It is unbounded below just
when a feasible ray has negative curvature, or none and a falling slope at some feasible point
(Eaves). The least curvature over the rays is again a quadratic program, and is searched alike.
"""

from collections.abc import Sequence
from dataclasses import replace

from fuzzypen.engine.qp import convex
from fuzzypen.engine.qp.active_set import active_set
from fuzzypen.engine.qp.double_description import visit_faces
from fuzzypen.engine.qp.quadratic_program import QPSolution, QuadraticProgram
from fuzzypen.numerics import matrices
from fuzzypen.numerics.matrices import (
    ONE,
    ZERO,
    Vector,
    along,
    apply,
    dot,
    matrix,
    negated,
    nullspace,
)
from fuzzypen.runtime.budget import Budget


def minimise(qp: QuadraticProgram, budget: Budget) -> QPSolution:
    """Solve any quadratic program exactly. Raises `OutOfTime`."""
    if qp.is_convex:
        return convex.minimise(qp, budget)
    start = convex.feasible_point(qp, budget)
    if start.kind == "infeasible":
        return start
    pinned = _without_flat_lines(qp, start.x, budget)
    if isinstance(pinned, QPSolution):
        return pinned
    points = _candidates(pinned, budget)
    values = [qp.value(x) for x in points]
    least = min(values)
    best, *ties = sorted((x for x, v in zip(points, values, strict=True) if v == least))[::-1]
    return replace(first_order(qp, best, budget), ties=ties)


def first_order(qp: QuadraticProgram, x: Vector, budget: Budget) -> QPSolution:
    """Multipliers at a feasible x, or `unbounded` with a feasible direction that goes downhill."""
    active = qp.active(x)
    found = active_set(qp.only(active).with_cost(qp.gradient(x)), x, range(len(active)), budget)
    if found.kind == "unbounded":
        return found
    held = dict(zip(active, found.u, strict=True))
    u = [held.get(i, ZERO) for i in range(len(qp.a))]
    return QPSolution("optimal", x, u, [active[k] for k in found.working])


def is_local_optimum(qp: QuadraticProgram, x: Vector, budget: Budget) -> bool:
    """For a quadratic program the second-order conditions on the critical cone are exact."""
    if first_order(qp, x, budget).kind == "unbounded":
        return False
    critical = qp.only(qp.active(x)).cone().adding([qp.gradient(x)], [ZERO], equal=True)
    return is_copositive(critical, budget)


def is_copositive(cone: QuadraticProgram, budget: Budget) -> bool:
    """Whether dᵀQd ≥ 0 on a cone."""
    apex = [ZERO] * cone.size
    return cone.is_convex or isinstance(_without_flat_lines(cone, apex, budget), QuadraticProgram)


def _without_flat_lines(
    qp: QuadraticProgram, x: Vector, budget: Budget
) -> QuadraticProgram | QPSolution:
    """The program with the lines on which f is constant pinned at x; or proof it is unbounded."""
    lines = nullspace(matrix(qp.a, qp.size))
    if (concave := matrices.negative_curvature(qp.hessian, lines)) is not None:
        return QPSolution("unbounded", x, ray=concave)
    span = matrix(lines, qp.size)
    flat = [apply(span.transpose(), v) for v in nullspace(span * qp.hessian * span.transpose())]
    if (fall := _falls_along(qp, [*flat, *map(negated, flat)], budget)) is not None:
        return fall
    pinned = qp.adding(flat, [dot(line, x) for line in flat], equal=True)

    # Every other ray meets the plane on which the inequalities' slacks add up to 1.
    inequalities = [row for row, equal in zip(qp.a, qp.equal, strict=True) if not equal]
    total = [sum(column, ZERO) for column in zip(*inequalities, strict=True)]
    if not any(total):
        return pinned
    rays = pinned.cone().adding([total], [-ONE], equal=True)
    curvatures = [(rays.value(d), d) for d in _candidates(rays, budget)]
    if curvatures and min(curvatures)[0] < 0:
        return QPSolution("unbounded", x, ray=min(curvatures)[1])
    return _falls_along(qp, [d for curvature, d in curvatures if curvature == 0], budget) or pinned


def _falls_along(qp: QuadraticProgram, rays: Sequence[Vector], budget: Budget) -> QPSolution | None:
    """Search the feasible set for a point at which f slopes down along one of these flat rays."""
    for ray in rays:
        tilt, slope = apply(qp.hessian, ray), dot(qp.c, ray)
        least = convex.minimise(qp.with_cost(tilt), budget)
        x = least.x
        if least.kind == "unbounded":
            x = along(x, (abs(dot(tilt, x) + slope) + 1) / -dot(tilt, least.ray), least.ray)
        if dot(tilt, x) + slope < 0:
            return QPSolution("unbounded", x, ray=ray)
    return None


def _candidates(qp: QuadraticProgram, budget: Budget) -> list[Vector]:
    """The feasible stationary points of the faces on which the objective is strictly convex."""
    points: dict[tuple[object, ...], Vector] = {}

    def visit(rows: list[int]) -> bool:
        normals = qp.rows(rows)
        x = matrices.solve(normals, [qp.b[i] for i in rows]) or []
        if basis := nullspace(normals):
            span = matrix(basis, qp.size)
            curvature = span * qp.hessian * span.transpose()
            if not matrices.is_definite(curvature):
                return False
            step = matrices.solve(curvature, apply(span, qp.gradient(x))) or []
            x = along(x, -ONE, apply(span.transpose(), step))
        if not any(qp.violations(x)):
            points[tuple(x)] = x
        return True

    visit_faces(qp, visit, budget)
    return list(points.values())
