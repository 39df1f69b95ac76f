"""What to call a checked claim, and the verdict on the optimum that it rounds."""

import re
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from fuzzypen.engine.proofs import Rounding
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.options import Options
from fuzzypen.methods.registry import method_named, run
from fuzzypen.methods.shared.crisp import noted
from fuzzypen.methods.solution import Claim, Solution
from fuzzypen.numerics.comparisons import is_near
from fuzzypen.numerics.reals import ball
from fuzzypen.runtime.budget import Budget

_ACCEPTED = ("global", "local")
_ENDS_IN_ZERO = re.compile(r"(?<![\w.])[0-9]{0,300}\.([0-9]{0,300}0)(?![\w.])")


def headed(verdict: Solution, claim: Claim, typed: str) -> Solution:
    """The verdict under its heading, which is "Answer" only if the claim is accepted."""
    is_fuzzy = any(isinstance(value, FuzzyNumber) for value in claim.values())
    modal = is_fuzzy and not method_named(verdict.method).judges_corners
    if verdict.status in _ACCEPTED:
        qualified = modal and verdict.rounds is None
        return (
            replace(verdict, _title="Answer, by the claim's modal values") if qualified else verdict
        )
    if (status := _rounded_status(verdict, claim, typed)) is None:
        return replace(verdict, _title="The claim")
    subject = "The claim's modal values are" if modal else "The claim is"
    local = ", for a local optimum" * (status == "local")
    return replace(verdict, _title=f"{subject} right to the digits given{local}")


def at_the_rounded(
    verdict: Solution, claim: Claim, typed: str, options: Options, budget: Budget
) -> Solution:
    """The verdict on the optimum that the claim rounds; failing that, on the claim as typed.

    A note says which. An optimum that is only numeric can't be typed in, so it is solved for.
    """
    if verdict.status in _ACCEPTED:
        return verdict
    if verdict.rounds is None or _rounded_status(verdict, claim, typed) is None:
        return noted(
            verdict, "No optimum was found that the claim rounds, so it is judged as typed."
        )
    x = {v: verdict.rounds.x[v] for v in claim}
    if any(part.has(sp.Float) for value in x.values() for part in _parts(value)):
        found = run(verdict.problem, verdict.method, options, budget)
        if not all(v in found.x and is_near(found.x[v], _modal(x[v])) for v in x):
            found = verdict
    else:
        found = run(verdict.problem, verdict.method, options, budget, x)
    if found.status not in _ACCEPTED:
        return noted(
            verdict, "The point that the claim rounds wasn't settled, so it is judged as typed."
        )
    note = "The verdict is on this point, of which the claim is a rounding."
    return noted(found, note, rounds=verdict.rounds, _title=headed(verdict, claim, typed)._title)


def _rounded_status(verdict: Solution, claim: Claim, typed: str) -> str | None:
    """The status of the optimum that the whole claim rounds, if there is one.

    Reading loses the zeros of 1.400, which are digits given too, so they are looked up in `typed`.
    """
    if verdict.rounds is None or not isinstance(verdict.proof, Rounding):
        return None
    pairs = list(_pairs(claim, verdict.rounds.x))
    for written in _ENDS_IN_ZERO.finditer(typed):
        size, scale = sp.Rational(f"0{written[0]}"), 10 ** len(written[1])
        errors = (true - value for value, true in pairs if abs(value) == size)
        if not all(abs(ball(error * scale, 256)) < 1 for error in errors):
            return None
    return verdict.proof.status


def _pairs(claim: Claim, optimum: Claim) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Each number that was judged, with the optimum's."""
    for v, value in claim.items():
        own, true = _parts(value), _parts(optimum[v])
        if len(own) == len(true):
            yield from zip(own, true, strict=True)
        else:
            yield _modal(value), _modal(optimum[v])


def _parts(value: sp.Expr) -> tuple[sp.Expr, ...]:
    return (
        tuple(value.points)
        if isinstance(value, FuzzyNumber) and value.has_corners
        else (_modal(value),)
    )


def _modal(value: sp.Expr) -> sp.Expr:
    return value.location if isinstance(value, FuzzyNumber) else value
