"""Krawczyk's test, which proves that a box holds a root of a square system.

With Y near the inverse Jacobian at z, let K = z − Y·F(z) + (I − Y·J(X))(X − z). If K lies inside
the box X, then X holds exactly one root. See Neumaier, *Interval Methods for Systems of Equations*.
"""

import math

import flint
from flint import arb, arb_mat

from fuzzypen.engine.nlp.verification.kkt_system import Subsystem, Vector, magnitude


def krawczyk(part: Subsystem, z: Vector) -> Vector | None:
    """Balls that are proved to hold a root of a square system, for any values of those held."""
    if not part.unknowns:
        return z
    try:
        count = len(part.unknowns)
        unit = arb_mat(count, count, [int(i == j) for i in range(count) for j in range(count)])
        inverse = part.jacobian(z).mid().solve(unit, algorithm="approx").mid()
    except ZeroDivisionError:
        return None
    step = inverse * part.residual(z)
    if magnitude(step.entries()) == math.inf:
        return None
    floor = arb(2) ** (16 - flint.ctx.prec)
    radius = 16 * sum(s.abs_upper() for s in step.entries()) + floor * (1 + sum(map(abs, z)))
    offset, box = arb(0, radius.upper()), list(z)
    for j in part.unknowns:
        box[j] = z[j] + offset
    if magnitude(part.residual(box).entries()) == math.inf:
        return None
    image = (unit - inverse * part.jacobian(box)) * arb_mat(count, 1, [offset] * count) - step
    inside = all(entry.is_finite() and offset.contains_interior(entry) for entry in image.entries())
    return box if inside else None
