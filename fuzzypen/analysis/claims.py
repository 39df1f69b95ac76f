"""What to call a checked claim, and the verdict on the optimum that it rounds."""

import re
from dataclasses import replace

import sympy as sp

from fuzzypen.engine.proofs import Rounding
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.options import Options
from fuzzypen.methods.registry import method_named, run
from fuzzypen.methods.shared.crisp import noted
from fuzzypen.methods.solution import Claim, Solution
from fuzzypen.numerics.comparisons import is_near
from fuzzypen.runtime.budget import Budget

_ACCEPTED = ("global", "local")
_ENDS_IN_ZERO = re.compile(r"(?<![\w.])[0-9]{0,300}\.([0-9]{0,300}0)(?![\w.])")


def with_places(options: Options, typed: str) -> Options:
    """The options, with the decimal places of each number in `typed` that ends in a zero."""
    written = sorted(_ENDS_IN_ZERO.finditer(typed), key=lambda match: len(match[1]))
    places = {sp.Rational(f"0{match[0]}"): len(match[1]) for match in written}
    return replace(options, settings=replace(options.settings, places=places))


def headed(verdict: Solution, claim: Claim) -> Solution:
    """The verdict under its heading, which is "Answer" only if the claim is accepted."""
    is_fuzzy = any(isinstance(value, FuzzyNumber) for value in claim.values())
    modal = is_fuzzy and not method_named(verdict.method).judges_corners
    if verdict.status in _ACCEPTED:
        qualified = modal and verdict.rounds is None
        return (
            replace(verdict, _title="Answer, by the claim's modal values") if qualified else verdict
        )
    if (status := _rounded_status(verdict)) is None:
        return replace(verdict, _title="The claim")
    subject = "The claim's modal values are" if modal else "The claim is"
    local = ", for a local optimum" * (status == "local")
    return replace(verdict, _title=f"{subject} right to the digits given{local}")


def at_the_rounded(verdict: Solution, claim: Claim, options: Options, budget: Budget) -> Solution:
    """The verdict on the optimum that the claim rounds; failing that, on the claim as typed.

    A note says which. An optimum that is only numeric can't be typed in, so it is solved for.
    """
    if verdict.status in _ACCEPTED:
        return verdict
    if verdict.rounds is None or _rounded_status(verdict) is None:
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
    return noted(found, note, rounds=verdict.rounds, _title=headed(verdict, claim)._title)


def _rounded_status(verdict: Solution) -> str | None:
    """The status of the optimum that the whole claim rounds, if there is one."""
    proof = verdict.proof.find(Rounding)
    return proof.status if proof and verdict.rounds else None


def _parts(value: sp.Expr) -> tuple[sp.Expr, ...]:
    return (
        tuple(value.points)
        if isinstance(value, FuzzyNumber) and value.has_corners
        else (_modal(value),)
    )


def _modal(value: sp.Expr) -> sp.Expr:
    return value.location if isinstance(value, FuzzyNumber) else value
