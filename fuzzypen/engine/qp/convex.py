"""Linear and convex quadratic programs: floating point picks the start, exact descent decides."""

from __future__ import annotations

from collections.abc import Sequence

from fuzzypen.engine.qp import warm_start
from fuzzypen.engine.qp.active_set import basis_of, descend, kkt_matrix
from fuzzypen.engine.qp.quadratic_program import Answer, Form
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
    solve,
    unit,
)
from fuzzypen.runtime.budget import Budget


def minimise(form: Form, budget: Budget) -> Answer:
    """Solve a convex program exactly. Raises `OutOfTime`."""
    large = warm_start.worth_guessing(form)
    rows = warm_start.optimal_rows(form, budget) if large else ()
    start = _feasible_from(form, rows or (), budget, guided=rows is None)
    if start.kind == "infeasible":
        return start
    if rows is None and (ray := _falling_ray(form, budget)) is not None:
        return Answer("unbounded", start.x, ray=ray)
    return descend(form, start.x, start.working, budget)


def feasible_point(form: Form, budget: Budget) -> Answer:
    return minimise(form.with_cost([ZERO] * form.size), budget)


def _point_on(form: Form, basis: Sequence[int]) -> Vector:
    """A point where these independent rows are active: the stationary one if there is one."""
    right = [form.b[i] for i in basis]
    if form.q and (both := solve(kkt_matrix(form, basis), [*negated(form.c), *right])):
        return both[: form.size]
    return solve(form.rows(basis), right) or []


def _feasible_from(form: Form, rows: Sequence[int], budget: Budget, guided: bool) -> Answer:
    """Phase one: scale the violations at a first point by t, and drive t from 1 to 0."""
    basis = basis_of(form, rows)
    x = _point_on(form, basis)
    violations = form.violations(x)
    if not any(violations):
        return Answer("optimal", x, working=basis)
    size = form.size
    relaxed = Form(
        (),
        unit(size + 1, size),
        [[*row, -v] for row, v in zip(form.a, violations, strict=True)],
        form.b,
        form.equal,
    ).adding([unit(size + 1, size, -ONE)], [ZERO], equal=False)
    if guided and (hint := warm_start.optimal_rows(relaxed, budget)):
        begin = _feasible_from(relaxed, hint, budget, guided=False)
    else:
        begin = Answer("optimal", [*x, ONE], working=basis)
    least = descend(relaxed, begin.x, begin.working, budget)
    if least.x[size] > 0:
        return Answer("infeasible", u=least.u[:-1])
    return Answer("optimal", least.x[:size], working=[i for i in least.working if i < len(form.a)])


def _falling_ray(form: Form, budget: Budget) -> Vector | None:
    """A direction that stays feasible, has no curvature, and lowers the cost."""
    cone = form.cone().adding(form.q, [ZERO] * len(form.q), equal=True)
    capped = cone.with_cost(form.c).adding([negated(form.c)], [ONE], equal=False)
    start = _feasible_from(
        capped, warm_start.optimal_rows(capped, budget) or (), budget, guided=False
    )
    ray = descend(capped, start.x, start.working, budget).x
    return ray if dot(form.c, ray) < 0 else None


def another_optimum(form: Form, answer: Answer, budget: Budget) -> Vector | None:
    """A second point with the same value, joined to the first by a segment of such points.

    It lies in a direction with no curvature that keeps the rows with a multiplier active.
    """
    active = form.active(answer.x)
    held = [form.a[i] for i in active if form.equal[i] or answer.u[i]]
    flat = matrix(nullspace(matrix([*form.q, *held], form.size)), form.size)
    if not flat.nrows():
        return None
    loose = [apply(flat, form.a[i]) for i in active if not (form.equal[i] or answer.u[i])]
    free = nullspace(matrix(loose, flat.nrows()))
    if not free:
        inward = [sum(column, ZERO) for column in zip(*loose, strict=True)]
        cone = Form((), inward, loose, [ZERO] * len(loose), [False] * len(loose))
        free = [minimise(cone.adding([negated(inward)], [ONE], equal=False), budget).x]
    direction = apply(flat.transpose(), free[0])
    if not any(direction):
        return None
    rates = zip(form.excesses(answer.x), apply(form.normals, direction), strict=True)
    step = min((-g / rate for g, rate in rates if rate > 0), default=ONE)
    return along(answer.x, step, direction)
