"""Proving that a corner of the cuts is the extreme choice, where nothing is monotone."""

import contextlib

import sympy as sp

from fuzzypen.engine.parametric import BoundProver, ValuePiece, extreme_curve
from fuzzypen.engine.program import Program
from fuzzypen.methods.extension.end_programs import Cuts, corners, is_always_convex
from fuzzypen.runtime.budget import Budget

MOST_NUMBERS = 5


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
    return prover is not None and prover.proves_constant(value)


def corner_cells(
    program: Program, cuts: Cuts, worst: bool, budget: Budget
) -> tuple[ValuePiece, ...]:
    """The pieces of the extreme corner's value function that no other coefficients can pass."""
    prover = _prover(program, cuts, worst, budget)
    programs = (program.substituted(corner) for corner in corners(cuts))
    curve = prover and extreme_curve(programs, worst, budget)
    if prover is None or not curve:
        return ()
    return tuple(cell for cell in curve if budget.attempt(prover.proves_piece, cell))
