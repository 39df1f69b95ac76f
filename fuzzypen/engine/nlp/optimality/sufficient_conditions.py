"""The proofs that need no search, each giving its reason as a sentence, or None."""

from __future__ import annotations

from fractions import Fraction

import flint
from flint import arb, arb_mat

from fuzzypen.engine.nlp.compiled_program import Task
from fuzzypen.engine.nlp.optimality.convexity import Shapes, is_geometric, lagrangian
from fuzzypen.engine.nlp.optimality.higher_order import is_isolated
from fuzzypen.engine.nlp.optimality.range_bounds import attains_bound, is_alone, is_cornered, rivals
from fuzzypen.engine.nlp.verification.kkt_system import is_positive_definite, magnitude, weights_of
from fuzzypen.engine.nlp.verification.verified_point import Witness
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.runtime.budget import Budget

CONVEX = "The program is convex, and the KKT conditions hold"


def how(witness: Witness) -> str:
    return "exactly" if witness.is_exact else "at a point enclosed in ball arithmetic"


def globally(task: Task, witness: Witness) -> str | None:
    if witness.stationary and is_convex_program(task):
        return f"{CONVEX} {how(witness)}."
    ranges = rivals(task, witness)
    if attains_bound(task, witness, ranges):
        return (
            "The ranges of the objective's terms over the feasible set give it a bound, and the "
            "point attains that bound exactly."
        )
    if is_cornered(task, witness, ranges):
        return (
            "The objective is monotone in each variable over the range that the constraints allow, "
            "and the point is at the best end of each."
        )
    if is_alone(ranges):
        return "The ranges that the constraints allow leave no other point that is as good."
    if not witness.stationary or ranges.empty[0]:
        return None
    if Shapes(task, ranges).is_convex(lagrangian(task, witness)):
        shape = "concave" if task.program.maximised else "convex"
        return (
            f"The KKT conditions hold {how(witness)}, and the Lagrangian is {shape} on a convex "
            "set that holds every feasible point that is as good."
        )
    if is_geometric(task, witness, ranges):
        return (
            f"The KKT conditions hold {how(witness)}, and the objective and the binding "
            "constraints form a geometric program, which is convex in the logarithms."
        )
    return None


def is_convex_program(task: Task) -> bool:
    if not all(task.is_affine(task.outputs[i + 1]) for i in task.equalities):
        return False
    shapes = Shapes(task, task.polyhedron)
    return all(shapes.bends(output, 1) for output in task.outputs)


def locally(task: Task, witness: Witness, budget: Budget) -> str | None:
    if is_strict(task, witness):
        return f"The KKT conditions and the second-order sufficient condition hold {how(witness)}."
    if is_strict(task, witness, binding_only=True):
        return (
            f"The KKT conditions hold {how(witness)}, and so does the second-order sufficient "
            "condition in the variables of the objective and the binding constraints."
        )
    for radius in (Fraction(1, 2**8), Fraction(1, 2**40)):
        ranges = rivals(task, witness, radius)
        if attains_bound(task, witness, ranges) or is_alone(ranges):
            return (
                "Near the point the ranges of the objective's terms give it a bound, and the "
                "point attains that bound exactly."
            )
        if witness.stationary and Shapes(task, ranges).is_convex(lagrangian(task, witness)):
            shape = "concave" if task.program.maximised else "convex"
            return f"The KKT conditions hold {how(witness)}, and nearby the Lagrangian is {shape}."
    if is_isolated(task, witness, budget):
        return "The terms of lowest order about the point leave no other near it that is as good."
    return None


def is_strict(task: Task, witness: Witness, binding_only: bool = False) -> bool:
    """The second-order sufficient condition, as the definiteness of ∇²L + ρ·Σ ∇g∇gᵀ.

    `binding_only` tests the program without the rows that have no multiplier, and without the
    variables that only those hold. A local minimiser of that is one of the whole program.
    """
    if not witness.stationary:
        return False
    x = [value + arb(0, arb(2) ** (-flint.ctx.prec * 3 // 4)) for value in witness.x]
    gradients = task.functions.jacobian(x, BALLS)
    hessian = task.functions.hessian(x, weights_of(task, witness.u), BALLS)
    held = {*witness.u, *(() if binding_only else task.equalities)}
    rows = [gradients[i + 1] for i in held]
    if binding_only:
        used = frozenset().union(*(task.supports[task.outputs[i + 1]] for i in (-1, *held)))
        for j in set(range(task.size)) - used:
            hessian[j][j] = arb(1)
    rows = [row for row in rows if magnitude(row) < float("inf")]
    if not rows or not task.size:
        return is_positive_definite(hessian)
    normals, stiffness = arb_mat(rows), arb(2) ** (flint.ctx.prec // 4)
    return is_positive_definite(
        (arb_mat(hessian) + normals.transpose() * normals * stiffness).tolist()
    )
