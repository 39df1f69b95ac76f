"""Linear and convex quadratic programs: by the sparse solver if large, else by the active set."""

from collections.abc import Sequence

from fuzzypen.engine.qp.active_set import active_set, basis_of, kkt_matrix, ratio_test
from fuzzypen.engine.qp.quadratic_program import QPSolution, QuadraticProgram
from fuzzypen.numerics import matrices
from fuzzypen.numerics.matrices import ONE, ZERO, Vector, along, apply, dot, matrix, negated, unit
from fuzzypen.runtime.budget import Budget


def minimise(qp: QuadraticProgram, budget: Budget) -> QPSolution:
    """Solve a convex program exactly. Raises `OutOfTime`."""
    if qp.is_large:
        return _minimise_large(qp, budget)
    start = _phase_one(qp, budget)
    return start if start.kind == "infeasible" else active_set(qp, start.x, start.working, budget)


def _minimise_large(qp: QuadraticProgram, budget: Budget) -> QPSolution:
    """If the guess fails, linear programs tell if there is an optimum before any dense work."""
    from fuzzypen.engine.qp import sparse_solver

    if not qp.q:
        return sparse_solver.by_simplex(qp, budget)
    found, rows = sparse_solver.by_interior_point(qp, budget)
    if found is not None:
        return found
    if (start := feasible_point(qp, budget)).kind == "infeasible":
        return start
    if (ray := _falling_ray(qp, budget)) is not None:
        return QPSolution("unbounded", start.x, ray=ray)
    basis = basis_of(qp, rows)
    if any(qp.violations(x := _point_on(qp, basis))):
        return active_set(qp, start.x, start.working, budget)
    return active_set(qp, x, basis, budget)


def feasible_point(qp: QuadraticProgram, budget: Budget) -> QPSolution:
    """Some feasible point, or Farkas weights that show there is none."""
    return minimise(qp.with_cost([ZERO] * qp.size), budget)


def _point_on(qp: QuadraticProgram, basis: Sequence[int]) -> Vector:
    """A point where these independent rows are active: the stationary one if there is one."""
    right = [qp.b[i] for i in basis]
    if qp.q and (both := matrices.solve(kkt_matrix(qp, basis), [*negated(qp.c), *right])):
        return both[: qp.size]
    return matrices.solve(qp.rows(basis), right) or []


def _phase_one(qp: QuadraticProgram, budget: Budget) -> QPSolution:
    """Phase one: scale the violations at a first point by t, and drive t from 1 to 0."""
    basis = basis_of(qp, ())
    x = _point_on(qp, basis)
    violations = qp.violations(x)
    if not any(violations):
        return QPSolution("optimal", x, working=basis)
    size = qp.size
    t, a = unit(size + 1, size), [[*row, -v] for row, v in zip(qp.a, violations, strict=True)]
    relaxed = QuadraticProgram((), t, a, qp.b, qp.equal).adding([negated(t)], [ZERO], equal=False)
    least = active_set(relaxed, [*x, ONE], basis, budget)
    if least.x[size] > 0:
        return QPSolution("infeasible", u=least.u[:-1])
    working = [i for i in least.working if i < len(qp.a)]
    return QPSolution("optimal", least.x[:size], working=working)


def _falling_ray(qp: QuadraticProgram, budget: Budget) -> Vector | None:
    """A direction that stays feasible, has no curvature, and lowers the cost."""
    cone = qp.cone().adding(qp.q, [ZERO] * len(qp.q), equal=True)
    capped = cone.with_cost(qp.c).adding([negated(qp.c)], [ONE], equal=False)
    ray = minimise(capped, budget).x
    return ray if dot(qp.c, ray) < 0 else None


def another_optimum(qp: QuadraticProgram, solution: QPSolution, budget: Budget) -> Vector | None:
    """A second point with the same value, joined to the first by a segment of such points.

    It lies in a direction with no curvature that keeps the rows with a multiplier active.
    """
    if qp.is_large:
        from fuzzypen.engine.qp import sparse_solver

        return sparse_solver.another_optimum(qp, solution, budget)
    active = qp.active(solution.x)
    held = [qp.a[i] for i in active if qp.equal[i] or solution.u[i]]
    flat = matrix(matrices.nullspace(matrix([*qp.q, *held], qp.size)), qp.size)
    if not flat.nrows():
        return None
    loose = [apply(flat, qp.a[i]) for i in active if not (qp.equal[i] or solution.u[i])]
    free = matrices.nullspace(matrix(loose, flat.nrows()))
    if not free:
        inward = [sum(column, ZERO) for column in zip(*loose, strict=True)]
        cone = QuadraticProgram((), inward, loose, [ZERO] * len(loose), [False] * len(loose))
        free = [minimise(cone.adding([negated(inward)], [ONE], equal=False), budget).x]
    direction = apply(flat.transpose(), free[0])
    if not any(direction):
        return None
    blocked = ratio_test(qp, solution.x, direction)
    return along(solution.x, blocked[0] if blocked else ONE, direction)
