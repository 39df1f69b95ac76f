"""Recognising a claim such as 1.42857 as a rounding of an optimum."""

from dataclasses import replace

import sympy as sp

from fuzzypen.engine.outcome import Candidate, Optimum
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.engine.proofs import Rounding
from fuzzypen.numerics.reals import ball


def with_rounding(program: Program, verdict: Optimum, best: Optimum, settings: Settings) -> Optimum:
    """The verdict on a claim, saying first if the claim is the `best` point rounded.

    The status stays that of the point as it was typed.
    """
    claim = verdict.x
    if verdict.status in ("global", "local") or best.status not in ("global", "local"):
        return verdict
    if claim is None or best.x is None or best.objective is None:
        return verdict
    optimum = next((x for x in (best.x, *best.ties) if _rounds(claim, x, settings)), None)
    if optimum is None:
        return verdict
    value = program.reported(best.objective)
    proof = Rounding(optimum, value, best.status, program.label, premise=verdict.proof)
    return replace(verdict, proof=proof, rounds=Candidate(optimum, best.objective), notes=())


def _places(value: sp.Expr) -> int | None:
    """How many decimal places a number was written with, or None if it is no decimal."""
    if not value.is_Rational:
        return None
    places = max(sp.multiplicity(2, value.q), sp.multiplicity(5, value.q))
    return places if 10**places % value.q == 0 else None


def _rounds(claim: Point, optimum: Point, settings: Settings) -> bool:
    """Whether each coordinate is the optimum's, rounded or cut off at the claim's last place.

    A short coordinate is taken to be as long as the longest, and any as long as it was typed.
    """
    places = [_places(value) for value in claim]
    most = max((count for count in places if count), default=0)
    if not most:
        return False
    for value, true, count in zip(claim, optimum, places, strict=True):
        count = 30 if count is None else count if count > 1 else most
        unit = sp.Rational(1, 10 ** max(count, settings.places.get(abs(value), 0)))
        gap = ball((true - value) * (-1 if value < 0 else 1) / unit, 256)
        if not (gap < 1 and not gap < -0.5):
            return False
    return True
