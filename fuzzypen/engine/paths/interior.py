"""A strictly feasible point, which a barrier needs, or the rows that leave no room for one."""

import itertools
from dataclasses import replace

import flint
import sympy as sp

from fuzzypen.engine import solve as engine
from fuzzypen.engine.paths.penalised_objective import PenalisedObjective, Vector, vector
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import ball, from_fmpq, midpoint, sign
from fuzzypen.numerics.wording import listed
from fuzzypen.runtime.budget import Budget

_BITS, _PLACES = 600, 150
_INSTEAD = "Write an equality as one, or use the penalty function power."


def short_interior_point(penalised: PenalisedObjective, x: Vector) -> Point | None:
    """x to the fewest decimal places at which it is proved strictly inside the inequalities.

    Failing the nearest point it tries rounding uphill, since it is f that presses x to a boundary.
    """
    exact = [from_fmpq(midpoint(a)) for a in x]
    with flint.ctx.workprec(_BITS):
        slopes = penalised.functions.jacobian(x, BALLS)[0]
        nearest, uphill = [sp.S.Half] * len(x), [int(slope > 0) for slope in slopes]
        for places, shifts in itertools.product(range(_PLACES), (nearest, uphill)):
            scale = sp.Integer(10) ** places
            point = tuple(
                sp.floor(a * scale + b) / scale for a, b in zip(exact, shifts, strict=True)
            )
            f, *rows = penalised.functions.values([ball(a, _BITS) for a in point], BALLS)
            pairs = zip(rows, penalised.equalities, strict=True)
            if f.is_finite() and all(g.is_finite() if equal else g < 0 for g, equal in pairs):
                return point
    return None


def phase_one(program: Program, penalised: PenalisedObjective, budget: Budget) -> Point | str:
    """A strictly feasible point, or a sentence that says why there is none.

    It minimises t ≥ −1 with g ≤ t for each inequality. If the least t is proved not to be negative,
    the rows with a multiplier are those that can't all be strict.
    """
    t = program.fresh_symbol("t")
    rows = [replace(r, expr=r.expr - t, bound=False) for r in program.rows if not r.equality]
    search = replace(program.minimising(t), rows=()).adding(*rows, Row("", -1 - t), variables=(t,))
    found = engine.optimum(search, Settings(), budget)
    if found.x and (point := short_interior_point(penalised, vector(found.x[:-1], _BITS))):
        return point
    blamed = [row.name for row in rows if found.multipliers.get(row.name)]
    proved = found.status == "global" and not found.proof.gap and sign(found.objective) in (0, 1)
    if not (proved or found.status == "infeasible"):
        near = f" The search ended against {listed(blamed)}." if blamed else ""
        return f"A barrier needs a strictly feasible point, and none was found.{near} {_INSTEAD}"
    names = blamed or [row.name for row in rows]
    return (
        f"A barrier needs a strictly feasible point, and there is none: {listed(names)} can't "
        f"{'all ' * (len(names) > 2)}{'both ' * (len(names) == 2)}hold strictly. {_INSTEAD}"
    )
