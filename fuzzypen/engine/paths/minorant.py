"""Proof that a stationary point of the penalised function is its global minimiser.

Leave out the rows that the point satisfies, and charge each equality only on the side that the
point is on. What remains is nowhere above P, and equals it at the point. If that minorant is convex
the point minimises it, and so P. This holds where P is convex, and often where it isn't, as for a
linear objective on a circle.
"""

import functools
from collections.abc import Mapping

import flint
import sympy as sp

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.optimality.sufficient_conditions import is_convex_program
from fuzzypen.engine.paths.penalised_objective import PenalisedObjective, enclosed
from fuzzypen.engine.program import Point, Program
from fuzzypen.expressions.coefficients import is_linear
from fuzzypen.numerics.arithmetics import BALLS

_BITS = 600


def has_convex_minorant(penalised: PenalisedObjective, sides: Mapping[int, int]) -> bool:
    """`sides` has the sign of each row that is charged, or 0 where it may have either."""
    objective, *rows = penalised.functions.exprs
    parts = [objective]
    for k, side in sides.items():
        either = (1, -1) if penalised.equalities[k] else (1,)
        parts += [way * rows[k] for way in ((side,) if side else either)]
    return all(is_linear(part) or _is_convex(part, penalised.functions.variables) for part in parts)


def sides_at(penalised: PenalisedObjective, x: Point) -> dict[int, int]:
    """The rows that may be charged at a point, with their signs as far as its digits tell."""
    with flint.ctx.workprec(_BITS):
        rows = penalised.constraints.values(enclosed(x, _BITS), BALLS)
    return {
        k: (g > 0) - (g < 0) for k, g in enumerate(rows) if penalised.equalities[k] or not g < 0
    }


@functools.lru_cache(maxsize=256)
def _is_convex(expr: sp.Expr, variables: tuple[sp.Symbol, ...]) -> bool:
    return is_convex_program(CompiledProgram(Program(variables, expr)))
