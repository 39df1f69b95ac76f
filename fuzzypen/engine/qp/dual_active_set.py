"""The exact minimiser of a large convex program's penalised function, f + ½ρ·Σ wᵢ·violation².

On a violated set V it solves Qx + c + Aᵥᵀu = 0, with uᵢ = ρwᵢ(aᵢ·x − bᵢ). V is right if u ≥ 0 and
no other row is broken. A right guess so costs one sparse solve. A wrong one is mended by the
active-set method on the dual, which is strictly concave in u: broken rows join V, and u moves
towards the new solution until a row must leave.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from fuzzypen.engine.qp import convex
from fuzzypen.engine.qp.quadratic_program import QuadraticProgram
from fuzzypen.engine.qp.sparse_solver import kkt_point
from fuzzypen.numerics.matrices import ONE, ZERO, Vector, negated
from fuzzypen.numerics.sparse import Sparse, SparseLU, cleared, combination, dense, sparse
from fuzzypen.runtime.budget import Budget

# So many times all the rows that look wrong are dropped at once, before the sure method starts.
_EXCHANGES = 6


def minimiser(
    qp: QuadraticProgram, rho: Any, guessed: Iterable[int], anchor: Vector, budget: Budget
) -> Vector | None:
    """A minimiser, or None if there is none. A coordinate that V leaves free stays at `anchor`."""
    rows, tries = {*guessed, *qp.equalities}, 0
    u: Sparse | None = None
    while True:
        budget.check()
        found, tries = stationary(qp, rho, rows, anchor, budget), tries + 1
        if u is None and (found is None or tries > _EXCHANGES):
            # These right sides lead to multipliers on the rows that the anchor comes nearest to.
            pairs = zip(qp.excesses(anchor), qp.equal, strict=True)
            slacks = [ZERO if equal or g > 0 else -g for g, equal in pairs]
            start = convex.minimise(replace(qp, b=slacks), budget)
            if start.kind == "unbounded":
                return None
            rows |= (u := sparse(start.u)).keys()
            continue
        assert found is not None  # V carries multipliers, so its equations have a solution.
        x, target = found
        wrong = [i for i, value in target.items() if value < 0 and not qp.equal[i]]
        if wrong and u is not None:
            lengths = {i: u.get(i, ZERO) / (u.get(i, ZERO) - target[i]) for i in wrong}
            length = min(lengths.values())
            u = combination([u, target], {0: 1 - length, 1: length})
            wrong = [i for i in wrong if lengths[i] == length]
        if wrong:
            rows.difference_update(wrong)
            continue
        others = [i for i in range(len(qp.a)) if i not in rows]
        broken = {i for i, v in zip(others, qp.a.times(x, others), strict=True) if v > qp.b[i]}
        if not broken:
            return x
        u, rows = target, rows | broken


def stationary(
    qp: QuadraticProgram, rho: Any, rows: Collection[int], anchor: Vector, budget: Budget
) -> tuple[Vector, Sparse] | None:
    """x and u for one violated set, or None if its equations have no solution."""
    give = {i: 1 / (rho * qp.weight(i)) for i in rows}
    if qp.q:
        return kkt_point(qp, give, anchor, budget)
    a = qp.a.rows
    lu = SparseLU({i: a[i] for i in rows}, budget)
    pull = sparse(negated(qp.c))
    if combination(a, u := lu.solve_transposed(pull)) != pull:
        return None
    # Each dependent row gives a sum of rows that vanishes. Adding it to u keeps Aᵀu = −c, and the
    # same sum of the aᵢ·x = bᵢ + uᵢ/ρwᵢ must vanish too: one equation for each such row.
    sums = [cleared(lu.solve_transposed(a[k]) | {k: -ONE})[0] for k in rows if k not in lu.rows]
    sides = {i: qp.b[i] + give[i] * u.get(i, ZERO) for i in {i for line in sums for i in line}}
    right = sparse(-sum((v * sides[i] for i, v in line.items()), ZERO) for line in sums)
    # The amounts are long fractions, so the rest is done at `scale` times the true values.
    amounts, scale = cleared(SparseLU(_gram(sums, give), budget).solve(right))
    u = combination(sums, amounts, {i: value * scale for i, value in u.items()})
    free = {j: at for j, at in enumerate(anchor) if at and j not in lu.columns}
    sides = {i: qp.b[i] * scale + give[i] * u.get(i, ZERO) for i in lu.rows}
    x = lu.solve(combination(qp.a.columns, {j: -at * scale for j, at in free.items()}, sides))
    x, u = ({k: ONE * value / scale for k, value in part.items()} for part in (x, u))
    return dense(x | free, qp.size), u


def _gram(lines: list[Sparse], weights: Sparse) -> dict[int, Sparse]:
    """The matrix of the lines' weighted inner products."""
    whole, common = cleared(weights)
    columns: dict[int, Sparse] = {}
    for k, line in enumerate(lines):
        for i, entry in line.items():
            columns.setdefault(i, {})[k] = entry * whole[i]
    products = (combination(columns, line) for line in lines)
    return {k: {j: v * ONE / common for j, v in row.items()} for k, row in enumerate(products)}
