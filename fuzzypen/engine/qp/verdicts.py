"""The exact solver's results as verdicts with proofs, on an optimum or on a claim."""

from dataclasses import replace

import sympy as sp

from fuzzypen.engine import notes
from fuzzypen.engine.outcome import Candidate, Optimum
from fuzzypen.engine.program import Point, Program
from fuzzypen.engine.proofs import BetterPoint, FaceEnumeration, Farkas, Multipliers, Ray, Violation
from fuzzypen.engine.qp import convex, nonconvex
from fuzzypen.engine.qp.quadratic_program import QPSolution, QuadraticProgram
from fuzzypen.numerics.matrices import ONE, Vector, along, negated, solve
from fuzzypen.numerics.reals import from_fmpq, to_fmpq
from fuzzypen.numerics.sparse import SparseLU, combination, dense, sparse
from fuzzypen.numerics.wording import listed, number_text, point_text
from fuzzypen.runtime.budget import Budget


def point_of(x: Vector) -> Point:
    """A vector of FLINT rationals as a point."""
    return tuple(map(from_fmpq, x))


def by_row(program: Program, values: Vector) -> dict[str, sp.Expr]:
    """One value a row, by the rows' names."""
    return {row.name: from_fmpq(value) for row, value in zip(program.rows, values, strict=True)}


def _told_apart(program: Program, x: Point, other: Point) -> str:
    """A point that is too long to be listed is given by where it differs from x."""
    if "…" not in (text := point_text(other)):
        return f"is {text}"
    triples = zip(program.variables, x, other, strict=True)
    changes = [f"{name} = {number_text(new)}" for name, old, new in triples if new != old]
    return f"differs from it in {listed(changes)}"


def verdict(
    program: Program, qp: QuadraticProgram, solution: QPSolution, budget: Budget
) -> Optimum:
    """The verdict for an exact solution: global, infeasible or unbounded, with any ties."""
    if solution.kind == "infeasible":
        return _infeasible(program, solution)
    x = point_of(solution.x)
    if solution.kind == "unbounded":
        size = max(map(abs, solution.ray))
        ray = point_of([entry / size for entry in solution.ray])
        return Optimum("unbounded", Ray(x, ray, program), x)
    ties, said = [point_of(tie) for tie in solution.ties], []
    other = qp.attempt(budget, _along_a_face, qp, solution, budget)
    if other is not None:
        ties = ties or [point_of(other)]
        said.append(
            "The optimum isn't unique: a whole face is optimal, and this is one point of it. "
            f"Another {_told_apart(program, x, point_of(other))}."
        )
    elif ties:
        said.append(f"Equally good: {listed([point_text(tie) for tie in ties])}.")
    objective = from_fmpq(qp.value(solution.x))
    u = by_row(program, solution.u)
    proof = Multipliers(program, x, u) if qp.is_convex else FaceEnumeration()
    return Optimum("global", proof, x, objective, u, ties=tuple(ties), notes=tuple(said))


def _along_a_face(qp: QuadraticProgram, solution: QPSolution, budget: Budget) -> Vector | None:
    for tie in solution.ties:
        middle = along(solution.x, ONE / 2, along(tie, -ONE, solution.x))
        if qp.value(middle) == qp.value(tie):
            return tie
    return convex.another_optimum(qp, solution, budget)


def _infeasible(program: Program, solution: QPSolution) -> Optimum:
    least = min(abs(u) for u in solution.u if u)
    weights = {name: w for name, w in by_row(program, [u / least for u in solution.u]).items() if w}
    return Optimum("infeasible", Farkas(weights, program=program))


def judge(
    program: Program, qp: QuadraticProgram, point: Point, best: Optimum, budget: Budget
) -> Optimum:
    """The verdict on a rational point, given a proved `best`: violated, global or not-optimal."""
    x = [to_fmpq(value) for value in point]
    value = qp.value(x)
    objective = from_fmpq(value)
    violations = by_row(program, qp.violations(x))
    if broken := {name: abs(size) for name, size in violations.items() if size}:
        return Optimum("violated", Violation(broken), point, objective)
    if best.status == "global" and objective == best.objective:
        proof = (
            replace(best.proof, point=point) if isinstance(best.proof, Multipliers) else best.proof
        )
        return replace(best, proof=proof, x=point, ties=(), notes=())
    better = [to_fmpq(entry) for entry in best.x or ()]
    if unbounded := best.proof.find(Ray):
        ray, step = [to_fmpq(entry) for entry in unbounded.direction], ONE
        while qp.value(along(better, step, ray)) >= value:
            step *= 2
        better = along(better, step, ray)
    rival = Candidate(point_of(better), from_fmpq(qp.value(better)))
    theirs, ours = program.reported(rival.objective), program.reported(objective)
    refutation = BetterPoint(rival.x, theirs, ours, program.label)
    extended = budget.extended(0.2)
    multipliers = extended.attempt(_multipliers, program, qp, x, extended) or {}
    remark = qp.attempt(budget, _local_remark, program, qp, x, multipliers, budget)
    remarks = tuple(filter(None, (remark, notes.UNBOUNDED_PROGRAM if unbounded else None)))
    return Optimum("not-optimal", refutation, point, objective, multipliers, rival, notes=remarks)


def _multipliers(
    program: Program, qp: QuadraticProgram, x: Vector, budget: Budget
) -> dict[str, sp.Expr]:
    """Multipliers of any sign on the active rows, where stationarity has a solution."""
    active = qp.active(x)
    pull = negated(qp.gradient(x))
    if qp.is_large:
        lu = SparseLU({i: qp.a.rows[i] for i in active}, budget)
        u = lu.solve_transposed(sparse(pull))
    else:  # Of dependent rows, the first carry the multipliers.
        u = dict(zip(active, solve(qp.rows(active).transpose(), pull) or (), strict=False))
    stationary = combination(qp.a.rows, u) == sparse(pull)
    return by_row(program, dense(u, len(qp.a))) if stationary else {}


def _local_remark(
    program: Program,
    qp: QuadraticProgram,
    x: Vector,
    multipliers: dict[str, sp.Expr],
    budget: Budget,
) -> str:
    if qp.is_convex or nonconvex.first_order(qp, x, budget).kind != "optimal":
        return notes.not_even_local(program, multipliers)
    if nonconvex.is_local_optimum(qp, x, budget):
        return notes.only_local(program)
    kind = program.extremum
    return f"The point is stationary, but its curvature shows that it isn't a local {kind}."
