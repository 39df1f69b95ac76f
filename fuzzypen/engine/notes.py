"""The notes that more than one solver gives."""

import sympy as sp

from fuzzypen.core.derivation import CutShort
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.program import Point, Program
from fuzzypen.engine.proofs import Weights
from fuzzypen.numerics.wording import listed, number_text, point_text

UNBOUNDED_PENALTY = "The penalised function is unbounded below at every μ, so there is no x(μ)."
UNBOUNDED_PROGRAM = "The program is unbounded, so no point is optimal."
LATE_PATH = CutShort("The time limit ran out before x(μ) was found; raise it to get the formulas.")
LONG_PATH = (
    "The formulas for x(μ) are too long to try for within this time limit, so only its table is "
    "given."
)
LATE_VERDICT = CutShort(
    "The time limit ran out for a step; with more time the verdict may be stronger."
)
LATE_RELAXATION = CutShort("The time limit ran out before the linear relaxation was solved.")
NO_PATH_TO_POINT = (
    "No path of minimisers of the penalised function was found that tends to this point."
)
LOCAL_PATH = (
    "x(μ) is a local minimiser of the penalised function, and isn't proved to be the global one."
)
FORCED = (
    "Every constraint but the bounds is penalised as an equality; "
    "the verdict is on the problem as it is stated."
)

# Words for a verdict on a claim.
CANCELLED = "a function that cancels out"
LATE_CLAIM = "The time limit ran out before the point was judged."
NEAR_BOUNDARY = "The point lies too near a boundary for its feasibility to be decided."

# Remarks on the rows of a table.
NO_MINIMISER = "no minimiser: the penalised function is unbounded below"
NONE_FOUND = "no minimiser was found"
LOCAL_UNBOUNDED = "a local minimiser only: the penalised function is unbounded below"
LOCAL_BEATEN = "a local minimiser only: the penalised function is lower elsewhere"

_NAMED_TIES = 3
_MIRRORED = {"minimise": "maximise", "unbounded below": "unbounded above", "is lower": "is higher"}


def in_own_sense(program: Program, sentence: str) -> str:
    """A sentence on the penalised function, which a reader sees maximised if the objective is."""
    for word, opposite in _MIRRORED.items() if program.maximised else ():
        sentence = type(sentence)(sentence.replace(word, opposite))
    return sentence


def on_unbounded(penalty: Penalty) -> str:
    """Why an unbounded program has no path."""
    if penalty.is_exterior:
        return UNBOUNDED_PENALTY
    return "The program is unbounded, so x(μ) has no optimum to tend to."


def annotated(found: Optimum, exact_ties: bool) -> Optimum:
    """The verdict with notes on a numeric point and on its ties."""
    notes, others = [], found.ties
    if any(value.has(sp.Float) for value in found.x or ()):
        notes.append(
            "No closed form of the point was proved, so it is numeric; every digit shown is right."
        )
    if others:
        names = [point_text(tie) for tie in others[:_NAMED_TIES]]
        names += [f"{len(others) - _NAMED_TIES} more"] * (len(others) > _NAMED_TIES)
        how = "" if exact_ties else ", to every digit computed"
        notes.append(f"Equally good{how}: {listed(names)}.")
    return found.noting(*notes)


def unattained(program: Program, infimum: sp.Expr) -> str:
    """That the best value is proved to be approached, and never reached."""
    value = number_text(program.reported(infimum))
    return f"No optimum exists: {program.quantity} comes as near as one likes to {value}."


def drawn_outside(limit: Point, violation: str) -> str:
    """That x(μ) tends to an infeasible point. `violation` says what is special about that point."""
    return f"x(μ) is drawn to the infeasible point {point_text(limit)}, where the {violation}."


def only_local(program: Program) -> str:
    """That a claim is a local optimum and no more."""
    return f"The point is a local {program.extremum}, but not the global one."


def not_even_local(program: Program, multipliers: Weights) -> str:
    """That a claim is no local optimum, by a multiplier of the wrong sign if there is one."""
    start = f"The point isn't even a local {program.extremum}:"
    for row in program.rows:
        if not row.equality and multipliers.get(row.name, 0) < 0:
            return (
                f"{start} the multiplier of {row.name} is {number_text(multipliers[row.name])}, "
                "so leaving that constraint gains."
            )
    return f"{start} a feasible direction improves on it."
