"""Proofs that a verified point is a global or a local minimiser, short of branch and bound."""

import functools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import flint
import sympy as sp
from flint import arb, arb_mat

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.optimality import first_derivative
from fuzzypen.engine.nlp.optimality.convexity import Curvature, is_geometric, lagrangian
from fuzzypen.engine.nlp.optimality.factorisation import by_factorisation
from fuzzypen.engine.nlp.optimality.higher_order import is_isolated
from fuzzypen.engine.nlp.optimality.range_bounds import (
    attains_bound,
    is_monotone_corner,
    is_single_point,
    sublevel_ranges,
)
from fuzzypen.engine.nlp.verification.kkt_system import is_positive_definite, magnitude, weights_of
from fuzzypen.engine.nlp.verification.recognition import verify_exact
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.engine.proofs import KKT, FirstDerivative, Proof, RangeBound
from fuzzypen.engine.reductions.inner_function import InnerFunction
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.runtime.budget import Budget


def _kkt(condition: Any, nlp: CompiledProgram, verified: VerifiedPoint) -> KKT:
    return KKT(condition, verified.is_exact, nlp.program.maximised)


def global_proof(nlp: CompiledProgram, verified: VerifiedPoint) -> Proof | None:
    """A proof, with no gap, that no feasible point is better; None if none of these applies.

    It tries convexity of the program, exact ranges, convexity of the Lagrangian on the sublevel
    set, and the logarithmic change of variables of a geometric program.
    """
    if verified.stationary and is_convex_program(nlp):
        return _kkt("convex", nlp, verified)
    ranges = sublevel_ranges(nlp, verified)
    if attains_bound(nlp, verified, ranges):
        return RangeBound("attained")
    if is_monotone_corner(nlp, verified, ranges):
        return RangeBound("monotone")
    if is_single_point(ranges):
        return RangeBound("single-point")
    if not verified.stationary or ranges.empty[0]:
        return None
    if Curvature(nlp, ranges).is_convex(lagrangian(nlp, verified)):
        return _kkt("lagrangian", nlp, verified)
    return _kkt("geometric", nlp, verified) if is_geometric(nlp, verified, ranges) else None


@functools.lru_cache(maxsize=1)
def is_convex_program(nlp: CompiledProgram) -> bool:
    """Whether the equalities are affine, and the other functions proved convex.

    The convexity is on the polyhedron of the linear rows, and not everywhere.
    """
    if not all(nlp.is_affine(nlp.outputs[i + 1]) for i in nlp.equalities):
        return False
    shapes = Curvature(nlp, nlp.polyhedron)
    return all(shapes.has_curvature(output, 1) for output in nlp.outputs)


def local_proof(nlp: CompiledProgram, verified: VerifiedPoint, budget: Budget) -> Proof | None:
    """A proof that no feasible point nearby is better; None if none of these applies.

    It tries the second-order sufficient condition and the first-order one, then the global
    arguments on a small box, and last the terms of lowest order.
    """
    if second_order_sufficient(nlp, verified):
        return _kkt("second-order", nlp, verified)
    if second_order_sufficient(nlp, verified, binding_only=True):
        return _kkt("binding", nlp, verified)
    if is_vertex(nlp, verified):
        return _kkt("first-order", nlp, verified)
    for radius in (Fraction(1, 2**8), Fraction(1, 2**40)):
        ranges = sublevel_ranges(nlp, verified, radius)
        if attains_bound(nlp, verified, ranges) or is_single_point(ranges):
            return RangeBound("nearby")
        if is_monotone_corner(nlp, verified, ranges):
            return RangeBound("monotone-nearby")
        if verified.stationary and Curvature(nlp, ranges).is_convex(lagrangian(nlp, verified)):
            return _kkt("local-lagrangian", nlp, verified)
    return RangeBound("lowest-order") if is_isolated(nlp, verified, budget) else None


def is_vertex(nlp: CompiledProgram, verified: VerifiedPoint) -> bool:
    """The first-order sufficient condition: the gradients of the rows that bind span the space.

    It needs no Hessian, so it serves on the edge of a domain, as for x − x^(3/2) at 0.
    """
    if not (verified.stationary and verified.u):
        return False
    gradients = nlp.functions.jacobian(verified.x, BALLS)
    normals = arb_mat([gradients[i + 1] for i in verified.u])
    return is_positive_definite((normals.transpose() * normals).tolist())


def symbolic_proof(
    nlp: CompiledProgram, points: Sequence[VerifiedPoint], budget: Budget
) -> Proof | None:
    """A proof with no gap for the first point, by algebra on the objective; the rest may be ties.

    These cost more than `global_proof`: the first-derivative test in one variable, and for an
    optimum that may not be isolated, a factorisation or a substitution that leaves one variable.
    """
    best = points[0]
    if first_derivative.is_global(nlp, points, budget):
        return FirstDerivative()
    if not best.is_exact or second_order_sufficient(nlp, best):
        return None
    if proof := by_factorisation(nlp, best):
        return proof
    reduction = InnerFunction.apply(nlp.program)
    if reduction.target is nlp.program or nlp.overflows(best.exact):
        return None
    line, at = CompiledProgram(reduction.target), dict(zip(nlp.variables, best.exact, strict=True))
    values = [value := sp.expand(reduction.inner.xreplace(at)), -value]
    if (image := verify_exact(line, values[:1])) is None:
        return None
    ties = [image, *filter(None, [verify_exact(line, values[1:])])]
    found = global_proof(line, image) or symbolic_proof(line, ties, budget)
    return found and reduction.restore_proof(found)


def second_order_sufficient(
    nlp: CompiledProgram, verified: VerifiedPoint, binding_only: bool = False
) -> bool:
    """The second-order sufficient condition, as the definiteness of ∇²L + ρ·Σ ∇g∇gᵀ.

    `binding_only` tests the program without the rows that have no multiplier, and without the
    variables that only those hold. A local minimiser of that is one of the whole program.
    """
    if not verified.stationary:
        return False
    blur = arb(0, arb(2) ** (-flint.ctx.prec * 3 // 4))
    pinned = {nlp.bounds[i][0] for i in verified.u if i in nlp.bounds and i not in nlp.equalities}
    x = [value + blur * (j not in pinned) for j, value in enumerate(verified.x)]
    gradients = nlp.functions.jacobian(x, BALLS)
    hessian = nlp.functions.hessian(x, weights_of(nlp, verified.u), BALLS)
    for j in pinned:  # It loses at first order, so its curvature, even if infinite, is no matter.
        for k in range(nlp.size):
            hessian[j][k] = hessian[k][j] = arb(int(j == k))
    held = {*verified.u, *(() if binding_only else nlp.equalities)}
    rows = [gradients[i + 1] for i in held]
    if binding_only:
        used = frozenset().union(*(nlp.supports[nlp.outputs[i + 1]] for i in (-1, *held)))
        for j in set(range(nlp.size)) - used:
            hessian[j][j] = arb(1)
    rows = [row for row in rows if magnitude(row) < float("inf")]
    if not rows or not nlp.size:
        return is_positive_definite(hessian)
    normals, stiffness = arb_mat(rows), arb(2) ** (flint.ctx.prec // 4)
    return is_positive_definite(
        (arb_mat(hessian) + normals.transpose() * normals * stiffness).tolist()
    )
