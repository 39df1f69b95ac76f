"""Proving that a corner of the cuts is the extreme choice, where nothing is monotone."""

from __future__ import annotations

import contextlib

import sympy as sp

from fuzzypen.engine.parametric.decision_rules import BoundProver
from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.engine.parametric.value_function import ValuePiece
from fuzzypen.engine.program import Program
from fuzzypen.methods.extension.all_levels import extreme_curve
from fuzzypen.methods.extension.end_programs import Cuts, corners, is_always_convex
from fuzzypen.numerics.algebraic import START
from fuzzypen.numerics.rational_function import RationalFunction
from fuzzypen.numerics.reals import to_fmpq
from fuzzypen.runtime.budget import Budget

MOST_NUMBERS = 5
_MOST_STRETCHES = 12


def _prover(program: Program, cuts: Cuts, worst: bool, budget: Budget) -> BoundProver | None:
    if not 0 < len(cuts) <= MOST_NUMBERS or not (worst or is_always_convex(program, cuts, budget)):
        return None
    shares = {p: sp.Dummy() for p in cuts}
    values = {p: low + (high - low) * shares[p] for p, (low, high) in cuts.items()}
    with contextlib.suppress(ValueError):
        return BoundProver(program.substituted(values), list(shares.values()), worst, budget)
    return None


def is_extreme(program: Program, cuts: Cuts, value: sp.Expr, worst: bool, budget: Budget) -> bool:
    """Whether no coefficients in these cuts, of one level, give a minimum beyond this value."""
    prover = _prover(program, cuts, worst, budget) if value.is_Rational else None
    return prover is not None and prover.proves(
        RationalFunction.of([to_fmpq(value)]), SignOracle(START)
    )


def corner_cells(
    program: Program, cuts: Cuts, worst: bool, budget: Budget
) -> tuple[ValuePiece, ...]:
    """Those pieces of the most extreme corner's minimum that are proved to be the end's."""
    prover = _prover(program, cuts, worst, budget)
    programs = (program.substituted(corner) for corner in corners(cuts))
    curve = prover and extreme_curve(programs, worst, budget)
    if prover is None or not curve:
        return ()
    return tuple(cell for cell in curve if budget.attempt(_holds, prover, cell, worst))


def _holds(prover: BoundProver, cell: ValuePiece, worst: bool) -> bool:
    root, value = cell.start, cell.answer.value
    if value is None:
        return cell.answer.status == ("infeasible" if worst else "unbounded")
    for _ in range(_MOST_STRETCHES):
        left_out = (root == cell.start and cell.open_start) or (
            root == cell.stop and cell.open_stop
        )
        if not (left_out or prover.proves(value, SignOracle(root))):
            return False
        if root == cell.stop:
            return True
        stretch = SignOracle(root, after=True)
        stretch.horizon = cell.stop
        if not prover.proves(value, stretch):
            return False
        root = stretch.horizon
    return False
