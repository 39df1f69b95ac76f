"""The global optimum of a nonconvex quadratic program, by exhausting its faces.

A quadratic that is bounded below on a polyhedron attains its least value (Frank and Wolfe), and
does so at the stationary point of a face on which it is strictly convex. It is unbounded below just
when a feasible ray has negative curvature, or none and a falling slope at some feasible point
(Eaves). The least curvature over the rays is again a quadratic program, and is searched alike.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fuzzypen.engine.qp import convex
from fuzzypen.engine.qp.active_set import descend
from fuzzypen.engine.qp.double_description import climb
from fuzzypen.engine.qp.quadratic_program import Answer, Form
from fuzzypen.numerics.matrices import (
    ONE,
    ZERO,
    Vector,
    along,
    apply,
    dot,
    is_definite,
    matrix,
    negated,
    negative_curvature,
    nullspace,
    solve,
)
from fuzzypen.runtime.budget import Budget


def minimise(form: Form, budget: Budget) -> Answer:
    """Solve any quadratic program exactly. Raises `OutOfTime`."""
    if form.is_convex:
        return convex.minimise(form, budget)
    start = convex.feasible_point(form, budget)
    if start.kind == "infeasible":
        return start
    pinned = _without_flat_lines(form, start.x, budget)
    if isinstance(pinned, Answer):
        return pinned
    points = _candidates(pinned, budget)
    values = [form.value(x) for x in points]
    least = min(values)
    best, *ties = sorted((x for x, v in zip(points, values, strict=True) if v == least))[::-1]
    return replace(first_order(form, best, budget), ties=ties)


def first_order(form: Form, x: Vector, budget: Budget) -> Answer:
    """Multipliers at a feasible x, or `unbounded` with a feasible direction that goes downhill."""
    active = form.active(x)
    found = descend(form.only(active).with_cost(form.gradient(x)), x, range(len(active)), budget)
    if found.kind == "unbounded":
        return found
    held = dict(zip(active, found.u, strict=True))
    u = [held.get(i, ZERO) for i in range(len(form.a))]
    return Answer("optimal", x, u, [active[k] for k in found.working])


def is_local_optimum(form: Form, x: Vector, budget: Budget) -> bool:
    """For a quadratic program the second-order conditions on the critical cone are exact."""
    if first_order(form, x, budget).kind == "unbounded":
        return False
    critical = form.only(form.active(x)).cone().adding([form.gradient(x)], [ZERO], equal=True)
    return is_copositive(critical, budget)


def is_copositive(cone: Form, budget: Budget) -> bool:
    """Whether dᵀQd ≥ 0 on a cone."""
    return cone.is_convex or isinstance(_without_flat_lines(cone, [ZERO] * cone.size, budget), Form)


def _without_flat_lines(form: Form, x: Vector, budget: Budget) -> Form | Answer:
    """The program with the lines on which f is constant pinned at x; or proof it is unbounded."""
    lines = nullspace(form.normals)
    if (bent := negative_curvature(form.hessian, lines)) is not None:
        return Answer("unbounded", x, ray=bent)
    span = matrix(lines, form.size)
    flat = [apply(span.transpose(), v) for v in nullspace(span * form.hessian * span.transpose())]
    if (fall := _falls_along(form, [*flat, *map(negated, flat)], budget)) is not None:
        return fall
    pinned = form.adding(flat, [dot(line, x) for line in flat], equal=True)

    # Every other ray meets the plane on which the inequalities' slacks add up to 1.
    inequalities = [row for row, equal in zip(form.a, form.equal, strict=True) if not equal]
    total = [sum(column, ZERO) for column in zip(*inequalities, strict=True)]
    if not any(total):
        return pinned
    rays = pinned.cone().adding([total], [-ONE], equal=True)
    curvatures = [(rays.value(d), d) for d in _candidates(rays, budget)]
    if curvatures and min(curvatures)[0] < 0:
        return Answer("unbounded", x, ray=min(curvatures)[1])
    return _falls_along(form, [d for bend, d in curvatures if bend == 0], budget) or pinned


def _falls_along(form: Form, rays: Sequence[Vector], budget: Budget) -> Answer | None:
    """Search the feasible set for a point at which f slopes down along one of these flat rays."""
    for ray in rays:
        tilt, slope = apply(form.hessian, ray), dot(form.c, ray)
        least = convex.minimise(form.with_cost(tilt), budget)
        x = least.x
        if least.kind == "unbounded":
            x = along(x, (abs(dot(tilt, x) + slope) + 1) / -dot(tilt, least.ray), least.ray)
        if dot(tilt, x) + slope < 0:
            return Answer("unbounded", x, ray=ray)
    return None


def _candidates(form: Form, budget: Budget) -> list[Vector]:
    """The feasible stationary points of the faces on which the objective is strictly convex."""
    points: dict[tuple[object, ...], Vector] = {}

    def visit(rows: list[int]) -> bool:
        normals = form.rows(rows)
        x = solve(normals, [form.b[i] for i in rows]) or []
        if basis := nullspace(normals):
            span = matrix(basis, form.size)
            curvature = span * form.hessian * span.transpose()
            if not is_definite(curvature):
                return False
            step = solve(curvature, apply(span, form.gradient(x))) or []
            x = along(x, -ONE, apply(span.transpose(), step))
        if not any(form.violations(x)):
            points[tuple(x)] = x
        return True

    climb(form, visit, budget)
    return list(points.values())
