"""Large linear and convex quadratic programs: a guess in floats, and a sparse exact proof."""

from dataclasses import replace

from fuzzypen.engine.lp.highs import guessed_basis
from fuzzypen.engine.lp.linear_program import LinearProgram
from fuzzypen.engine.lp.simplex import Simplex
from fuzzypen.engine.qp.active_set import ratio_test
from fuzzypen.engine.qp.quadratic_program import QPSolution, QuadraticProgram
from fuzzypen.numerics.matrices import ONE, ZERO, Vector, along, negated
from fuzzypen.numerics.sparse import Sparse, SparseLU, combination, dense, sparse
from fuzzypen.runtime.budget import Budget

_EXCHANGES = 8


def by_simplex(qp: QuadraticProgram, budget: Budget) -> QPSolution:
    """Solve a linear program, from HiGHS's basis."""
    lp = LinearProgram(qp.c, qp.a.rows, qp.b, qp.equal)
    simplex = Simplex(lp, guessed_basis(lp, budget), budget)
    if (ending := simplex.solve()) == "infeasible":
        return QPSolution(ending, u=lp.by_row(simplex.farkas))
    x = dense(simplex.values, qp.size)
    if ending == "unbounded":
        return QPSolution(ending, x, ray=dense(simplex.ray, qp.size))
    u = lp.by_row((k, -cost) for k, cost in simplex.reduced.items())
    working = [lp.row_of(k, end) for k, end in simplex.basis.items() if end]
    return QPSolution(ending, x, u, working, simplex=simplex)


def by_interior_point(qp: QuadraticProgram, budget: Budget) -> tuple[QPSolution | None, list[int]]:
    """A convex program's optimum, if a few exchanges lead to it from a guess; and the last rows."""
    from fuzzypen.engine.qp import interior_point

    origin = [ZERO] * qp.size
    if (guess := interior_point.guess(qp, None, origin, budget)) is None:
        return None, []
    rows = {*guess.rows}
    for _ in range(_EXCHANGES):
        if (found := kkt_point(qp, dict.fromkeys(rows, ZERO), origin, budget)) is None:
            break
        x, u = found
        if any(violations := qp.violations(x)):  # The rows may leave x free on a face of optima.
            if (on_face := _on_face(qp, x, rows, budget)) is None:
                rows.update(sparse(violations))
                continue
            x = on_face
        if wrong := {i for i, value in u.items() if value < 0 and not qp.equal[i]}:
            active = qp.active(x)  # Dependent rows have other multipliers too.
            tangent = by_simplex(qp.only(active).cone().with_cost(qp.gradient(x)), budget)
            if tangent.kind != "optimal":
                rows -= wrong
                continue
            u = dict(zip(active, tangent.u, strict=True))
        return QPSolution("optimal", x, dense(u, len(qp.a)), sorted(rows)), []
    return None, sorted(rows)


def _on_face(qp: QuadraticProgram, x: Vector, rows: set[int], budget: Budget) -> Vector | None:
    """A feasible point at which these rows are active and the gradient is as at x, if any is."""
    face = replace(
        qp, q=(), c=[ZERO] * qp.size, equal=[e or i in rows for i, e in enumerate(qp.equal)]
    )
    found = by_simplex(face.adding(qp.q, qp.q.times(x), equal=True), budget)
    return found.x if found.kind == "optimal" else None


def kkt_point(
    qp: QuadraticProgram, give: Sparse, anchor: Vector, budget: Budget
) -> tuple[Vector, Sparse] | None:
    """x and u with Qx + c + Aᵀu = 0 and aᵢ·x = bᵢ + give[i]·uᵢ, for the rows i in `give`.

    A coordinate that they leave free stays at `anchor`. It is None if they have no solution.
    """
    size = qp.size
    system = {j: dict(row) for j, row in enumerate(qp.q.rows)}
    right = sparse(negated(qp.c))
    for i, amount in give.items():
        system[size + i] = qp.a.rows[i] | ({size + i: -amount} if amount else {})
        right[size + i] = qp.b[i]
        for j, entry in qp.a.rows[i].items():
            system[j][size + i] = entry
    lu = SparseLU(system, budget)
    free = {j: at for j, at in enumerate(anchor) if at and j not in lu.columns}
    # The matrix is symmetric, so its rows serve as its columns.
    both = free | lu.solve(combination(system, {j: -at for j, at in free.items()}, right))
    if combination(system, {k: -value for k, value in both.items()}, right):
        return None
    return dense(both, size), {k - size: value for k, value in both.items() if k >= size}


def another_optimum(qp: QuadraticProgram, solution: QPSolution, budget: Budget) -> Vector | None:
    """A second optimum, in a direction with no curvature that keeps the rows with a multiplier."""
    if solution.simplex:
        solution.simplex.budget = budget
        other = solution.simplex.another_optimum()
        return None if other is None else dense(other, qp.size)
    active = qp.active(solution.x)
    held = [bool(qp.equal[i] or solution.u[i]) for i in active]
    cone = replace(qp.only(active).cone(), q=(), equal=held).adding(qp.q, [ZERO] * len(qp.q), True)
    if (direction := another_optimum(cone, by_simplex(cone, budget), budget)) is None:
        return None
    blocked = ratio_test(qp, solution.x, direction)
    return along(solution.x, blocked[0] if blocked else ONE, direction)
