"""Higher-order tests at a rational point where the second-order conditions are silent.

A polynomial program is moved so that the point is the origin. Another point that is as good has f −
f* ≤ 0 and L − f* ≤ 0, and satisfies the active rows. If the parts of lowest weighted degree can't
do all of that on the surface of a cube, some neighbourhood holds no such point.
"""

import itertools
from dataclasses import replace

import flint
import numpy as np
import sympy as sp

from fuzzypen.engine.nlp.bounding.blowup import excluded, weightings
from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.polynomials import Polynomials
from fuzzypen.engine.nlp.verification.recognition import verify_exact
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import ball, to_fmpq
from fuzzypen.runtime.budget import Budget

_VARIABLES = 6
_STEP_BITS = (8, 20, 40, 100)


def _rational(verified: VerifiedPoint) -> list[sp.Rational] | None:
    point = [value for value in verified.exact if value is not None and value.is_Rational]
    return point if 0 < len(point) == len(verified.exact) <= _VARIABLES else None


def is_isolated(nlp: CompiledProgram, verified: VerifiedPoint, budget: Budget) -> bool:
    """Whether the point is proved to be a strict local minimiser."""
    if (point := _rational(verified)) is None or not nlp.is_expandable:
        return False
    if not (polys := Polynomials(nlp)).is_plain:
        return False
    moved = [x + to_fmpq(value) for x, value in zip(polys.ring.gens(), point, strict=True)]
    objective, *rows = (poly.compose(*moved) for poly in polys.functions)
    objective -= objective(*[0] * nlp.size)
    conditions = [(objective, False), *((rows[i], nlp.rows[i].equality) for i in verified.active)]
    if (
        verified.stationary
        and verified.exact_u
        and all(u.is_Rational for u in verified.exact_u.values())
    ):
        pulls = (to_fmpq(u) * rows[i] for i, u in verified.exact_u.items())
        conditions.insert(0, (sum(pulls, objective), False))
    everywhere = np.zeros((nlp.size, 1)), np.zeros((nlp.size, 1))
    return any(
        excluded(conditions, weights, everywhere, 0, False, budget)
        for weights in weightings([poly for poly, _ in conditions], range(nlp.size), False)
    )


def lower_nearby(
    nlp: CompiledProgram, verified: VerifiedPoint, budget: Budget
) -> VerifiedPoint | None:
    """A feasible point that is proved better, a tiny step along an axis or a diagonal away."""
    point = _rational(verified) or []
    ways = [w for w in itertools.product((0, 1, -1), repeat=len(point)) if 0 < np.abs(w).sum() <= 2]
    for bits, way in itertools.product(_STEP_BITS, ways):
        budget.check()
        moved = [value + sp.Rational(side, 2**bits) for value, side in zip(point, way, strict=True)]
        value, *rows = nlp.functions.values([ball(v, flint.ctx.prec) for v in moved], BALLS)
        promising = value < verified.value and not any(row > 0 for row in rows)
        if promising and (lower := verify_exact(nlp, moved)) is not None:
            return replace(lower, converged=False)
    return None
