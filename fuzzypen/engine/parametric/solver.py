"""A linear or quadratic program solved for every α, and questions about its value function."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

import sympy as sp
from flint import fmpq

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.parametric import value_function
from fuzzypen.engine.parametric.bound_tightening import smooth_parts
from fuzzypen.engine.parametric.criss_cross import CrissCross
from fuzzypen.engine.parametric.kkt_enumeration import KKTEnumeration, TooManyFaces
from fuzzypen.engine.parametric.parametric_qp import ParametricQP, as_parametric_qp
from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.engine.parametric.simplex_sweep import SimplexSweep
from fuzzypen.engine.parametric.value_function import (
    ParametricSolution,
    ValueFunction,
    ValuePiece,
    answer_at,
)
from fuzzypen.engine.program import Program, Settings
from fuzzypen.engine.solve import optimum
from fuzzypen.numerics.algebraic import START, AlgebraicNumber, roots_between
from fuzzypen.numerics.rational_function import RationalFunction
from fuzzypen.numerics.reals import from_fmpq, sign
from fuzzypen.runtime.budget import Budget

Decider = Callable[[SignOracle], ParametricSolution]

INFINITE = {"infeasible": sp.oo, "unbounded": -sp.oo}
"""The minimum of a program that has no minimiser."""
TEXTBOOK_SIZE = 12
"""A linear program with more variables than this goes to the sparse methods."""


def is_piecewise_quadratic(program: Program) -> bool:
    """Whether it is linear or quadratic, and rational in α, in each case of abs, min and max."""
    return all(map(as_parametric_qp, smooth_parts(program)))


def solve_parametric(program: Program, budget: Budget) -> ValueFunction | None:
    """The exact minimum and a minimiser for every α in [0, 1].

    It is None for a program that isn't piecewise quadratic, or is nonconvex with too many faces.
    """
    decide = _decider(program, budget)
    try:
        return value_function.sweep(decide, budget) if decide else None
    except TooManyFaces:
        return None


def near_zero(program: Program, budget: Budget) -> ValuePiece | None:
    """As `solve_parametric`, but only on some open interval that starts at α = 0."""
    decide, oracle = _decider(program, budget), SignOracle(START, after=True)
    try:
        answer = decide(oracle) if decide else None
    except TooManyFaces:
        return None
    return None if answer is None else ValuePiece(START, oracle.horizon, answer, True, True)


def _decider(program: Program, budget: Budget) -> Decider | None:
    """What gives the solution where an oracle stands: the best of the cases, less their helpers."""
    deciders = []
    for part in smooth_parts(program):
        if (qp := as_parametric_qp(part)) is None:
            return None
        deciders.append(_quadratic_decider(part, qp, budget))

    def decide(oracle: SignOracle) -> ParametricSolution:
        best, *others = (decider(oracle) for decider in deciders)
        for other in others:
            best = other if value_function.order(other, best, oracle) < 0 else best
        x = best.x[: len(program.variables)]
        return best if best.value is None else replace(best, x=x, program=program)

    return decide


def _quadratic_decider(program: Program, qp: ParametricQP, budget: Budget) -> Decider:
    if qp.size > TEXTBOOK_SIZE and qp.has_fixed_matrix:
        return SimplexSweep(qp, budget)
    convex = CrissCross(qp, budget, partial(_hint, program, budget))
    nonconvex = cache(partial(KKTEnumeration, qp, budget))  # built when it is first needed
    return lambda oracle: convex(oracle) if qp.is_convex(oracle) else nonconvex()(oracle)


def _hint(program: Program, budget: Budget, level: fmpq) -> tuple[list[int], list[int]] | None:
    found = optimum(program.substituted({alpha: from_fmpq(level)}), Settings(), budget)
    if found.status != "global" or found.x is None:
        return None
    multipliers = [found.multipliers.get(row.name, 0) for row in program.rows]
    return [sign(value) or 0 for value in found.x], [sign(value) or 0 for value in multipliers]


def value_at(curve: ValueFunction, root: AlgebraicNumber) -> sp.Expr:
    """The minimum at one α: +∞ if the program is infeasible there, and −∞ if unbounded."""
    answer = answer_at(curve, SignOracle(root))
    if answer.value is None:
        return INFINITE[answer.status]
    return root.evaluate(answer.value.top, answer.value.bottom)


def critical_values(curve: ValueFunction) -> Iterator[tuple[AlgebraicNumber, sp.Expr]]:
    """Points with values, among which are the infimum and the supremum of the curve.

    At an open end the value is the limit from inside, which the curve doesn't take there.
    """
    for piece in curve:
        value = piece.answer.value
        if value is None:
            yield from ((end, INFINITE[piece.answer.status]) for end in (piece.start, piece.stop))
            continue
        slope = value.top.derivative() * value.bottom - value.top * value.bottom.derivative()
        for root in (piece.start, *roots_between(slope, piece.start, piece.stop), piece.stop):
            if root.sign(value.bottom):
                yield root, root.evaluate(value.top, value.bottom)
            else:
                zeros = roots_between(value.top, piece.start, piece.stop)
                near = zeros[-1] if zeros and root == piece.stop else piece.start
                yield root, sp.oo * SignOracle(near, after=True).sign(value.signed)


def highest_level(
    curve: ValueFunction, bound: RationalFunction
) -> tuple[AlgebraicNumber, ParametricSolution] | None:
    """The last α at which the minimum is finite and at most bound(α)."""
    last = None
    for oracle in value_function.oracles():
        answer = answer_at(curve, oracle)
        if answer.value is not None:
            met = oracle.rely((answer.value - bound).signed) <= 0
            last = (oracle.root, answer) if met and not oracle.after else last
    return last
