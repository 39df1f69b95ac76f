"""Verdicts on the program in (x, λ): on the exact optimum, on a claim, and on a last iterate."""

from dataclasses import replace

import sympy as sp

from fuzzypen.engine.iterative import Controls, Run, attains, beside_run, on_iterate
from fuzzypen.engine.outcome import Candidate, Optimum
from fuzzypen.engine.program import Point, Settings
from fuzzypen.engine.proofs import Argument, Unproved, Violation
from fuzzypen.engine.rounding import with_rounding
from fuzzypen.methods.maxmin.goal_bounds import MaxMinModel
from fuzzypen.methods.maxmin.highest_degree import Degree, degree_at
from fuzzypen.methods.maxmin.ramps import evaluated
from fuzzypen.numerics.reals import sign
from fuzzypen.numerics.wording import number_text, point_text

_UNDECIDED = "It could not be decided whether the point is feasible."


def on_optimum(best: Degree) -> Optimum:
    """The result of `highest_degree`, as an optimum of the program in (x, λ)."""
    proof = Argument(best.reason)
    if best.x is None or best.value is None:
        return Optimum(best.status, proof)
    found = Optimum(best.status, proof, (*best.x, best.value), -best.value, best.multipliers)
    if best.status == "global" and best.value == 0:
        return found.noting("No point meets the goal and the constraints to any degree above 0.")
    return found


def on_point(model: MaxMinModel, x: Point, best: Degree) -> Optimum:
    """The verdict on x, at the highest degree that it reaches. A missed goal is degree 0."""
    excesses = [(ramp, sp.expand(evaluated(ramp.base, x))) for ramp in model.ramps]
    signs = [sign(excess) for _, excess in excesses]
    if None in signs:
        return Optimum("unknown", Unproved(_UNDECIDED), x)
    broken = {
        ramp.name: excess * found
        for (ramp, excess), found in zip(excesses, signs, strict=True)
        if found == 1 or (found and ramp.equality)
    }
    missed = broken.pop(model.ramps[0].name, None) is not None
    degree = sp.S.Zero if broken or missed else degree_at(model.ramps, x)
    if broken or (missed and not best.value):
        reason = f"Even at the degree 0 the point breaks {Violation(broken).listing or 'the goal'}."
        return Optimum("violated", Argument(reason), (*x, degree), -degree)
    optimum, gap = on_optimum(best), None if best.value is None else sign(best.value - degree)
    if gap == 0 and best.status == "global":
        return replace(optimum, x=(*x, best.value))
    if gap == 1 and optimum.x is not None:
        reason = (
            f"The point {point_text(optimum.x[:-1])} has the degree {number_text(best.value)}, "
            f"which is higher than {number_text(degree)}."
        )
        better = Candidate(optimum.x, optimum.objective)
        return Optimum("not-optimal", Argument(reason), (*x, degree), -degree, better=better)
    return Optimum("unknown", Unproved(best.reason), (*x, degree), -degree)


def on_claim(model: MaxMinModel, x: Point, best: Degree, settings: Settings) -> Optimum:
    """As `on_point`, but it says so if x is a rounding of the optimum."""
    verdict, optimum = on_point(model, x, best), on_optimum(best)
    rounded = with_rounding(
        model.program, replace(verdict, x=x), replace(optimum, x=best.x), settings
    )
    if rounded.rounds is None or optimum.x is None:
        return verdict
    return replace(verdict, proof=rounded.proof, rounds=Candidate(optimum.x, optimum.objective))


def on_run(model: MaxMinModel, run: Run, controls: Controls, best: Degree) -> Optimum:
    """The exact optimum if the run has come close to it, and otherwise the last iterate."""
    optimum = on_optimum(best)
    if run.x is None or (optimum.x and attains(model.program, run.x, optimum.x, controls)):
        return beside_run(run, optimum)
    return on_iterate(run, controls, lambda x: on_point(model, x[:-1], best))
