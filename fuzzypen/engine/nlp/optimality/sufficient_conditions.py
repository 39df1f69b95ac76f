"""The proofs that need no search, each giving its reason as a sentence, or None."""

from __future__ import annotations

from fractions import Fraction

import flint
from flint import arb, arb_mat

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.optimality.convexity import Curvature, is_geometric, lagrangian
from fuzzypen.engine.nlp.optimality.higher_order import is_isolated
from fuzzypen.engine.nlp.optimality.range_bounds import (
    attains_bound,
    is_monotone_corner,
    is_single_point,
    sublevel_ranges,
)
from fuzzypen.engine.nlp.verification.kkt_system import is_positive_definite, magnitude, weights_of
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.runtime.budget import Budget

CONVEX = "The program is convex, and the KKT conditions hold"


def how(verified: VerifiedPoint) -> str:
    return "exactly" if verified.is_exact else "at a point enclosed in ball arithmetic"


def global_proof(nlp: CompiledProgram, verified: VerifiedPoint) -> str | None:
    if verified.stationary and is_convex_program(nlp):
        return f"{CONVEX} {how(verified)}."
    ranges = sublevel_ranges(nlp, verified)
    if attains_bound(nlp, verified, ranges):
        return (
            "The ranges of the objective's terms over the feasible set give it a bound, and the "
            "point attains that bound exactly."
        )
    if is_monotone_corner(nlp, verified, ranges):
        return (
            "The objective is monotone in each variable over the range that the constraints allow, "
            "and the point is at the best end of each."
        )
    if is_single_point(ranges):
        return "The ranges that the constraints allow leave no other point that is as good."
    if not verified.stationary or ranges.empty[0]:
        return None
    if Curvature(nlp, ranges).is_convex(lagrangian(nlp, verified)):
        shape = "concave" if nlp.program.maximised else "convex"
        return (
            f"The KKT conditions hold {how(verified)}, and the Lagrangian is {shape} on a convex "
            "set that holds every feasible point that is as good."
        )
    if is_geometric(nlp, verified, ranges):
        return (
            f"The KKT conditions hold {how(verified)}, and the objective and the binding "
            "constraints form a geometric program, which is convex in the logarithms."
        )
    return None


def is_convex_program(nlp: CompiledProgram) -> bool:
    if not all(nlp.is_affine(nlp.outputs[i + 1]) for i in nlp.equalities):
        return False
    shapes = Curvature(nlp, nlp.polyhedron)
    return all(shapes.bends(output, 1) for output in nlp.outputs)


def local_proof(nlp: CompiledProgram, verified: VerifiedPoint, budget: Budget) -> str | None:
    if second_order_sufficient(nlp, verified):
        return f"The KKT conditions and the second-order sufficient condition hold {how(verified)}."
    if second_order_sufficient(nlp, verified, binding_only=True):
        return (
            f"The KKT conditions hold {how(verified)}, and so does the second-order sufficient "
            "condition in the variables of the objective and the binding constraints."
        )
    for radius in (Fraction(1, 2**8), Fraction(1, 2**40)):
        ranges = sublevel_ranges(nlp, verified, radius)
        if attains_bound(nlp, verified, ranges) or is_single_point(ranges):
            return (
                "Near the point the ranges of the objective's terms give it a bound, and the "
                "point attains that bound exactly."
            )
        if verified.stationary and Curvature(nlp, ranges).is_convex(lagrangian(nlp, verified)):
            shape = "concave" if nlp.program.maximised else "convex"
            return f"The KKT conditions hold {how(verified)}, and nearby the Lagrangian is {shape}."
    if is_isolated(nlp, verified, budget):
        return "The terms of lowest order about the point leave no other near it that is as good."
    return None


def second_order_sufficient(
    nlp: CompiledProgram, verified: VerifiedPoint, binding_only: bool = False
) -> bool:
    """The second-order sufficient condition, as the definiteness of ∇²L + ρ·Σ ∇g∇gᵀ.

    `binding_only` tests the program without the rows that have no multiplier, and without the
    variables that only those hold. A local minimiser of that is one of the whole program.
    """
    if not verified.stationary:
        return False
    x = [value + arb(0, arb(2) ** (-flint.ctx.prec * 3 // 4)) for value in verified.x]
    gradients = nlp.functions.jacobian(x, BALLS)
    hessian = nlp.functions.hessian(x, weights_of(nlp, verified.u), BALLS)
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
