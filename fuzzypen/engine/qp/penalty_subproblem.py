"""The true penalised function f + ½·stiffness·Σ violation² at one μ, where stiffness = 2wμ.

With a slack variable for each row it is a quadratic program again, and the exact solvers apply.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq_mat

from fuzzypen.engine.qp import nonconvex, warm_start
from fuzzypen.engine.qp.active_set import descend
from fuzzypen.engine.qp.quadratic_program import Answer, Form
from fuzzypen.numerics.matrices import (
    ONE,
    ZERO,
    Vector,
    along,
    apply,
    is_semidefinite,
    negated,
    solve,
    unit,
)
from fuzzypen.runtime.budget import Budget


def value(form: Form, stiffness: Any, x: Vector) -> Any:
    squares = (form.weight(i) * v * v for i, v in enumerate(form.violations(x)))
    return form.value(x) + stiffness * sum(squares, ZERO) / 2


def hessian(form: Form, stiffness: Any, rows: Sequence[int]) -> fmpq_mat:
    return form.hessian + form.weighted_rows(rows).transpose() * form.rows(rows) * stiffness


def _with_slacks(form: Form, stiffness: Any) -> Form:
    size, count = form.size, len(form.a)
    q = [[*row, *[ZERO] * count] for row in form.hessian.tolist()]
    q += [unit(size + count, size + i, stiffness * form.weight(i)) for i in range(count)]
    a = [[*row, *unit(count, i, -ONE)] for i, row in enumerate(form.a)]
    return Form(q, [*form.c, *[ZERO] * count], a, form.b, form.equal, form.constant)


def descend_from(form: Form, stiffness: Any, x: Vector, budget: Budget) -> Vector | None:
    """The stationary point reached downhill from x, or None if the function falls without end."""
    if form.is_convex and warm_start.worth_guessing(form):
        rows = warm_start.violated_rows(form, stiffness, x)
        pull = apply(form.weighted_rows(rows).transpose(), [form.b[i] for i in rows])
        x = solve(hessian(form, stiffness, rows), along(negated(form.c), stiffness, pull)) or x
    violations = form.violations(x)
    push = apply(form.weighted_rows(range(len(form.a))).transpose(), violations)
    if not any(along(form.gradient(x), stiffness, push)):
        return x
    found = descend(_with_slacks(form, stiffness), [*x, *violations], form.active(x), budget)
    return found.x[: form.size] if found.kind == "optimal" else None


def least(form: Form, stiffness: Any, budget: Budget) -> Answer:
    """The global minimiser. The work doubles with each inequality unless f is convex."""
    found = nonconvex.minimise(_with_slacks(form, stiffness), budget)
    return Answer(found.kind, found.x[: form.size])


def curves_up(
    form: Form, stiffness: Any, broken: Sequence[int], touched: Sequence[int], budget: Budget
) -> bool:
    """Whether a stationary point is a local minimiser, given the rows it breaks and touches."""
    curvature = hessian(form, stiffness, broken)
    if is_semidefinite(curvature):
        return True
    if not touched:
        return False
    edges = form.only(touched).cone()
    local = replace(edges, q=curvature.tolist())
    return nonconvex.is_copositive(_with_slacks(local, stiffness), budget)


def is_local_minimiser(form: Form, stiffness: Any, x: Vector, budget: Budget) -> bool:
    """For a stationary x."""
    excesses = form.excesses(x)
    broken = [i for i, g in enumerate(excesses) if g > 0 or form.equal[i]]
    touched = [i for i, g in enumerate(excesses) if g == 0 and not form.equal[i]]
    return curves_up(form, stiffness, broken, touched, budget)
