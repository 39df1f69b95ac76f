"""Exact answers of quadratic programs, put into words."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from fuzzypen.engine.outcome import Candidate, Optimum
from fuzzypen.engine.program import Point, Program
from fuzzypen.engine.qp import convex, nonconvex
from fuzzypen.engine.qp.quadratic_program import QPSolution, QuadraticProgram
from fuzzypen.numerics.matrices import ONE, Vector, along, negated, solve
from fuzzypen.numerics.reals import from_fmpq, to_fmpq
from fuzzypen.numerics.wording import listed, number_text, point_text
from fuzzypen.runtime.budget import Budget


def point_of(x: Vector) -> Point:
    return tuple(map(from_fmpq, x))


def by_row(program: Program, values: Vector) -> dict[str, sp.Expr]:
    return {row.name: from_fmpq(value) for row, value in zip(program.rows, values, strict=True)}


def verdict(program: Program, qp: QuadraticProgram, answer: QPSolution, budget: Budget) -> Optimum:
    """The verdict that an exact search has earned."""
    if answer.kind == "infeasible":
        return _infeasible(program, answer)
    x = point_of(answer.x)
    if answer.kind == "unbounded":
        size = max(map(abs, answer.ray))
        ray = point_of([entry / size for entry in answer.ray])
        reason = (
            f"Every point of the ray from {point_text(x)} in the direction {point_text(ray)} is "
            f"feasible, and along it the objective {'rises' if program.maximised else 'falls'} "
            "without end."
        )
        return Optimum("unbounded", reason, x, ray=ray)
    ties, notes = [point_of(tie) for tie in answer.ties], []
    other = qp.attempt(budget, _along_a_face, qp, answer, budget)
    if other is not None:
        ties = ties or [point_of(other)]
        notes.append(
            "The optimum isn't unique: a whole face is optimal, and this is one point of it. "
            f"Another is {point_text(point_of(other))}."
        )
    elif ties:
        notes.append(f"Equally good: {listed([point_text(tie) for tie in ties])}.")
    objective = from_fmpq(qp.value(answer.x))
    return Optimum(
        "global",
        _proof(program, qp),
        x,
        objective,
        by_row(program, answer.u),
        ties=tuple(ties),
        notes=tuple(notes),
    )


def _along_a_face(qp: QuadraticProgram, answer: QPSolution, budget: Budget) -> Vector | None:
    for tie in answer.ties:
        middle = along(answer.x, ONE / 2, along(tie, -ONE, answer.x))
        if qp.value(middle) == qp.value(tie):
            return tie
    return convex.another_optimum(qp, answer, budget)


def _proof(program: Program, qp: QuadraticProgram) -> str:
    if not qp.q:
        return "The program is linear, and exact multipliers satisfy the optimality conditions."
    if qp.is_convex:
        shape = "concave" if program.maximised else "convex"
        return f"The objective is {shape}, and exact multipliers satisfy the KKT conditions."
    return (
        "The optimum is attained, and no stationary point of any face of the feasible set is "
        "better, in exact arithmetic."
    )


def _infeasible(program: Program, answer: QPSolution) -> Optimum:
    least = min(abs(u) for u in answer.u if u)
    weights = {name: w for name, w in by_row(program, [u / least for u in answer.u]).items() if w}
    terms = listed([f"{number_text(w)} × ({name})" for name, w in weights.items()])
    reason = (
        f"With each constraint written as g ≤ 0 or g = 0, the sum of {terms} is a positive "
        "constant, so they can't all hold."
    )
    return Optimum("infeasible", reason, certificate=weights)


def judge(
    program: Program, qp: QuadraticProgram, point: Point, best: Optimum, budget: Budget
) -> Optimum:
    """The verdict on a rational point, beside a proved `best`."""
    x = [to_fmpq(value) for value in point]
    value = qp.value(x)
    objective = from_fmpq(value)
    violations = by_row(program, qp.violations(x))
    if broken := [f"{name} by {number_text(abs(v))}" for name, v in violations.items() if v]:
        return Optimum("violated", f"The point breaks {listed(broken)}.", point, objective)
    if best.status == "global" and objective == best.objective:
        return replace(best, x=point, ties=(), notes=())
    better = [to_fmpq(entry) for entry in best.x or ()]
    if best.ray is not None:
        ray, step = [to_fmpq(entry) for entry in best.ray], ONE
        while qp.value(along(better, step, ray)) >= value:
            step *= 2
        better = along(better, step, ray)
    rival = Candidate(point_of(better), from_fmpq(qp.value(better)))
    reason = (
        f"The feasible point {point_text(rival.x)} has the objective "
        f"{number_text(program.reported(rival.objective))}, which is better than "
        f"{number_text(program.reported(objective))}."
    )
    multipliers = _multipliers(program, qp, x)
    notes = [qp.attempt(budget, _local_remark, program, qp, x, multipliers, budget)]
    if best.ray is not None:
        notes.append("The program is unbounded, so no point is optimal.")
    return Optimum(
        "not-optimal",
        reason,
        point,
        objective,
        multipliers,
        rival,
        notes=tuple(filter(None, notes)),
    )


def _multipliers(program: Program, qp: QuadraticProgram, x: Vector) -> dict[str, sp.Expr]:
    """Multipliers of any sign on the active rows, where stationarity has a solution."""
    active = qp.active(x)
    held = solve(qp.rows(active).transpose(), negated(qp.gradient(x)))
    if held is None:
        return {}
    by_index = dict(zip(active, held, strict=True))
    return by_row(program, [by_index.get(i, 0) for i in range(len(qp.a))])


def _local_remark(
    program: Program,
    qp: QuadraticProgram,
    x: Vector,
    multipliers: dict[str, sp.Expr],
    budget: Budget,
) -> str:
    kind = "maximum" if program.maximised else "minimum"
    if nonconvex.first_order(qp, x, budget).kind == "optimal":
        if nonconvex.is_local_optimum(qp, x, budget):
            return f"The point is a local {kind}, but not the global one."
        return f"The point is stationary, but its curvature shows that it isn't a local {kind}."
    for row in program.rows:
        if not row.equality and multipliers.get(row.name, 0) < 0:
            return (
                f"The point isn't even a local {kind}: the multiplier of {row.name} is "
                f"{number_text(multipliers[row.name])}, so leaving that constraint gains."
            )
    return f"The point isn't even a local {kind}: a feasible direction improves on it."
