"""Whether a claim that one method rejects is an optimum under another that fits the problem."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from fuzzypen.analysis.compare import run_among_others
from fuzzypen.errors import FuzzypenError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.options import Options
from fuzzypen.methods.registry import NAMES, method_named, why_inapplicable
from fuzzypen.methods.shared.crisp import amended
from fuzzypen.methods.solution import Claim, Solution
from fuzzypen.numerics.wording import listed
from fuzzypen.runtime.budget import Budget

_SECONDS = 2.0


def with_second_opinions(
    verdict: Solution, claim: Claim, options: Options, budget: Budget
) -> Solution:
    """The verdict, with a note of the other methods that prove the claim to be their optimum.

    They are asked only if it is rejected, and is no rounding of the optimum. They get the options
    that they share, and two seconds in all. A second note names those that left the claim open.
    """
    problem = verdict.problem
    rejected = verdict.status in ("violated", "not-optimal") and verdict.rounds is None
    if not rejected or not (problem.fuzzy_numbers or problem.is_soft):
        return verdict
    is_fuzzy = any(isinstance(value, FuzzyNumber) for value in claim.values())
    ways: dict[str, list[str]] = {}
    undecided, budget = [], budget.share(0.5, _SECONDS)
    for name, other in _opinions(verdict, claim, is_fuzzy, options, budget):
        if other and _accepts(other):
            modal = is_fuzzy and not method_named(name).judges_corners
            way = " by its modal values" * modal + " as a rounding" * (other.status != "global")
            ways.setdefault(way, []).append(name)
        elif not other or other.status in ("local", "stationary", "unknown"):
            undecided.append(name)
    if undecided:
        verdict = amended(
            verdict,
            f"The claim may yet be accepted under {listed(undecided, len(NAMES))}: a brief try "
            "left that open. The option method gives one of them the whole time limit.",
        )
    if not ways:
        return amended(verdict, *_of_whole_ranks(verdict, claim, options, budget))
    parts = [f"{way} under {listed(names, len(NAMES))}" for way, names in ways.items()]
    note = (
        f"The claim is accepted{', and'.join(parts)}. Its source may follow such a convention; "
        "the option method names one."
    )
    accepting = [name for names in ways.values() for name in names]
    return amended(verdict, note, details={"accepted_by": accepting})


def _accepts(verdict: Solution) -> bool:
    return verdict.status == "global" or verdict.rounds is not None


def _of_whole_ranks(
    verdict: Solution, claim: Claim, options: Options, budget: Budget
) -> Iterator[str]:
    """The inventory papers' convention is an option of `ranking`, so it is tried as well."""
    if "rank_of" in options.own or not budget.remaining:
        return
    whole = replace(options, own={**options.own, "rank_of": "whole"})
    with contextlib.suppress(FuzzypenError):
        if _accepts(run_among_others(verdict.problem, whole, "ranking", budget, claim)):
            yield "The claim is the optimum under ranking with rank-of whole, or a rounding of it."


def _opinions(
    verdict: Solution, claim: Claim, is_fuzzy: bool, options: Options, budget: Budget
) -> Iterator[tuple[str, Solution | None]]:
    """Each method's verdict, or None if its turn came too late. Those of the claim's kind go first.

    A method that gives a range has no optimum to claim.
    """
    methods = [method_named(name) for name in NAMES if name != verdict.method]
    methods.sort(key=lambda method: (method.judges_corners != is_fuzzy, method.is_slow))
    unfit = budget.attempt(why_inapplicable, verdict.problem) or {}
    for method in methods:
        if method.name in unfit or method.has_true_range:
            continue
        name, share = method.name, budget.share(0.5)
        if not share.remaining:
            yield name, None
            continue
        with contextlib.suppress(FuzzypenError):
            yield name, run_among_others(verdict.problem, options, name, share, claim)
