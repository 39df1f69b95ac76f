"""Proof that a stationary point of the penalised function is its global minimiser.

Leave out the rows that the point satisfies, and charge each equality only on the side that the
point is on. What remains is nowhere above P, and equals it at the point. If that minorant is convex
the point minimises it, and so P. This holds where P is convex, and often where it isn't, as for a
linear objective on a circle. A penalty that charges feasible points too leaves no row out.
"""

import functools
from collections.abc import Mapping

import flint
import sympy as sp

from fuzzypen.engine.paths.penalised_objective import PenalisedObjective, enclosed
from fuzzypen.engine.program import Point, Program, Row
from fuzzypen.expressions.coefficients import is_linear
from fuzzypen.numerics.arithmetics import BALLS

_BITS = 600


def has_convex_minorant(penalised: PenalisedObjective, sides: Mapping[int, int]) -> bool:
    """`sides` has the sign of each row that is charged, or 0 where it may have either."""
    objective, *rows = penalised.functions.exprs
    parts, penalty = [objective], penalised.penalty
    if not penalty.is_exterior:
        sides = {**dict.fromkeys(range(len(rows)), 0), **sides}
    for k, side in sides.items():
        ways = ((side,) if side else (1, -1)) if penalised.equalities[k] else (1,)
        parts += [way * rows[k] for way in ways]
    pairs = zip(rows, penalised.equalities, strict=True)
    walls = tuple(g for g, equal in pairs if penalty.is_barrier and not equal and is_linear(g))
    return penalty.is_convex and all(
        is_linear(part) or _is_convex(part, penalised.functions.variables, walls) for part in parts
    )


def sides_at(penalised: PenalisedObjective, x: Point) -> dict[int, int]:
    """The rows that may be charged at a point, with their signs as far as its digits tell."""
    with flint.ctx.workprec(_BITS):
        rows = penalised.constraints.values(enclosed(x, _BITS), BALLS)
    return {
        k: (g > 0) - (g < 0) for k, g in enumerate(rows) if penalised.equalities[k] or not g < 0
    }


@functools.lru_cache(maxsize=256)
def _is_convex(expr: sp.Expr, variables: tuple[sp.Symbol, ...], walls: tuple[sp.Expr, ...]) -> bool:
    """Whether it is proved convex inside these linear rows, which a barrier keeps x within."""
    from fuzzypen.engine.nlp.compiled_program import CompiledProgram
    from fuzzypen.engine.nlp.optimality.sufficient_conditions import is_convex_program

    rows = tuple(Row(str(k), g) for k, g in enumerate(walls))
    return is_convex_program(CompiledProgram(Program(variables, expr, rows)))
