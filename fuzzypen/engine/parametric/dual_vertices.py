"""The sets of rows whose tightness makes a feasible point of a linear program optimal.

By complementary slackness they are the supports of the dual's vertices, which don't depend on the
right sides. If the costs are linear in α, the pairs (multipliers, α) form one polyhedron, and the
dual's vertices at each α lie on its edges.
"""

from itertools import combinations
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.program import Program
from fuzzypen.engine.qp.double_description import generators
from fuzzypen.engine.qp.quadratic_program import QuadraticProgram
from fuzzypen.expressions.coefficients import linear_terms
from fuzzypen.numerics.matrices import ONE, ZERO, unit
from fuzzypen.numerics.reals import from_fmpq, to_fmpq
from fuzzypen.runtime.budget import Budget


class TightSet(NamedTuple):
    """For α from `start` to `stop`, a feasible point at which these `rows` are tight is optimal."""

    rows: frozenset[int]
    start: sp.Expr
    stop: sp.Expr


def tight_sets(program: Program, budget: Budget) -> list[TightSet] | None:
    """Every optimum is tight on one of these, unless the dual is feasible at a single α only.

    The rows must be linear, with rational slopes. It is None unless the costs are linear in α.
    """
    size, variables = len(program.rows), set(program.variables)
    costs, *slopes = (linear_terms(expr, variables) or {} for expr in program.exprs)
    signed = [i for i, row in enumerate(program.rows) if not row.equality]
    a = [unit(size + 1, i, -ONE) for i in (*signed, size)] + [unit(size + 1, size)]
    b = [ZERO] * (len(signed) + 1) + [ONE]
    for x in program.variables:
        fixed, rate = (cost := sp.S(costs.get(x, 0))).subs(alpha, 0), cost.diff(alpha)
        if not (fixed.is_Rational and rate.is_Rational):
            return None
        a.append([to_fmpq(sp.S(v)) for v in (*(row.get(x, 0) for row in slopes), rate)])
        b.append(-to_fmpq(fixed))
    equal = [k >= len(signed) + 2 for k in range(len(a))]
    found = generators(QuadraticProgram((), [ZERO] * (size + 1), a, b, equal), budget)
    vertices: list[tuple[fmpq, int]] = [(v[-2] / v[-1], mask) for v, mask in found if v[-1]]
    edges = set()
    for (level, one), (other_level, other) in combinations(vertices, 2):
        budget.check()
        common = one & other
        if level != other_level and sum(mask & common == common for _, mask in found) == 2:
            edges.add(common % (1 << len(signed)))
    sets = []
    for zeros in sorted(edges):
        levels = [level for level, mask in vertices if mask & zeros == zeros]
        rows = frozenset(i for k, i in enumerate(signed) if not zeros >> k & 1)
        sets.append(TightSet(rows, from_fmpq(min(levels)), from_fmpq(max(levels))))
    return sets
