"""The primal active-set method in exact arithmetic. On a linear program it is the simplex method.

Each step solves its linear system afresh, which FLINT does faster than Python could update a
tableau. After a step of length zero the least index is chosen (Bland's rule), so it can't cycle.
A long run turns to the steepest edge, which is dearer but isn't led round a Klee–Minty cube.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from fuzzypen.engine.qp.quadratic_program import QPSolution, QuadraticProgram
from fuzzypen.numerics import matrices
from fuzzypen.numerics.matrices import ONE, ZERO, Vector, along, dot, negated, nullspace
from fuzzypen.runtime.budget import Budget


class _Move(NamedTuple):
    """A step to the least point of the face, with the multipliers there; or an open direction."""

    direction: Vector
    multipliers: Vector | None = None


def basis_of(qp: QuadraticProgram, rows: Sequence[int]) -> list[int]:
    """An independent set that spans the equalities and these rows, the equalities first."""
    ordered = [*qp.equalities, *(i for i in rows if not qp.equal[i])]
    return [ordered[k] for k in matrices.independent_rows(qp.rows(ordered))]


def active_set(qp: QuadraticProgram, x: Vector, rows: Sequence[int], budget: Budget) -> QPSolution:
    """Minimise from a feasible x by the primal active-set method, holding `rows` at first.

    For a convex objective `optimal` is the global optimum; otherwise it is only a KKT point. See
    Nocedal and Wright, *Numerical Optimization*, chapter 16.
    """
    working, stalled, steps = basis_of(qp, rows), False, 0
    while True:
        budget.check()
        long_run, steps = steps > 2 * len(qp.a), steps + 1
        direction, multipliers = _move(qp, working, qp.gradient(x))
        if any(direction):
            blocked = ratio_test(qp, x, direction)
            if blocked is None and multipliers is None:
                return QPSolution("unbounded", x, ray=direction)
            if blocked is not None and (multipliers is None or blocked[0] < 1):
                x, stalled = along(x, blocked[0], direction), blocked[0] == 0
                working.append(blocked[1])
                continue
            x, stalled = along(x, ONE, direction), False
        held = dict(zip(working, multipliers or (), strict=True))
        wrong = [i for i in working if held[i] < 0 and not qp.equal[i]]
        if not wrong:
            return QPSolution("optimal", x, [held.get(i, ZERO) for i in range(len(qp.a))], working)
        if long_run and len(working) == qp.size and not stalled:
            held = _edge_slopes(qp, held)
        working.remove(min(wrong) if stalled else min(wrong, key=held.__getitem__))


def _edge_slopes(qp: QuadraticProgram, held: dict[int, Any]) -> dict[int, Any]:
    """At a vertex, minus the squared slope along the edge that leaves each row."""
    edges = qp.rows(held).inv().transpose().tolist()
    return {i: -u * u / dot(edge, edge) for (i, u), edge in zip(held.items(), edges, strict=True)}


def kkt_matrix(qp: QuadraticProgram, working: Sequence[int]) -> Any:
    """The KKT matrix of the program with the working rows as equalities."""
    q = qp.q or [[ZERO] * qp.size] * qp.size
    rows = matrices.bordered(q, [qp.a[i] for i in working], ZERO)
    return matrices.matrix(rows, len(rows))


def _move(qp: QuadraticProgram, working: Sequence[int], gradient: Vector) -> _Move:
    size = qp.size
    if not qp.q:
        normals = qp.rows(working)
        multipliers = matrices.solve(normals.transpose(), negated(gradient))
        if multipliers is not None:
            return _Move([], multipliers)
        return _steepest(nullspace(normals), gradient)
    if not qp.is_convex:
        concave = matrices.negative_curvature(qp.hessian, nullspace(qp.rows(working)))
        if concave is not None:
            return _steepest([concave], gradient)
    system = kkt_matrix(qp, working)
    solution = matrices.solve(system, [*negated(gradient), *[ZERO] * len(working)])
    if solution is None:
        return _steepest([flat[:size] for flat in nullspace(system)], gradient)
    if qp.is_convex and not dot(gradient, solution[:size]):
        return _Move([], solution[size:])
    return _Move(solution[:size], solution[size:])


def _steepest(directions: Sequence[Vector], gradient: Vector) -> _Move:
    best = max(directions, key=lambda d: abs(dot(d, gradient)))
    return _Move(negated(best) if dot(best, gradient) > 0 else best)


def ratio_test(qp: QuadraticProgram, x: Vector, direction: Vector) -> tuple[Any, int] | None:
    """The longest feasible step along the direction and the first row that ends it, if any does."""
    rates = zip(qp.excesses(x), qp.a.times(direction), strict=True)
    return min(((-g / rate, i) for i, (g, rate) in enumerate(rates) if rate > 0), default=None)
