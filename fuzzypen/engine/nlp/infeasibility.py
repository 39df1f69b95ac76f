"""Proofs that no point is feasible, short of branch and bound."""

from dataclasses import replace

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.local.multistart import Multistart
from fuzzypen.engine.nlp.optimality import sufficient_conditions
from fuzzypen.engine.nlp.verification.verified_point import exact_or_float
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.proofs import KKT, EmptyRanges, Farkas, ViolationBound
from fuzzypen.engine.reductions.least_violation import LeastViolation
from fuzzypen.numerics.intervals import EXACT, ROUNDED, IntervalArithmetic

_FILTERED_ROWS = 40


def by_ranges(nlp: CompiledProgram, arithmetic: IntervalArithmetic = EXACT) -> Optimum | None:
    """Prove infeasibility by constraint propagation, or return None.

    A deletion filter then drops the rows that the proof doesn't need.
    """
    if not (nlp.region if arithmetic is ROUNDED else nlp.ranges(arithmetic)).empty[0]:
        return None
    rows = list(nlp.rows)
    for row in nlp.rows[::-1] if len(rows) <= _FILTERED_ROWS else ():
        fewer = [other for other in rows if other is not row]
        if CompiledProgram(replace(nlp.program, rows=tuple(fewer))).ranges(arithmetic).empty[0]:
            rows = fewer
    proof = EmptyRanges(tuple(row.name for row in rows), bool(nlp.program.domain))
    return Optimum("infeasible", proof)


def by_least_violation(multistart: Multistart, digits: int) -> Optimum | None:
    """Prove infeasibility by phase one: the least violation is proved to be positive.

    If phase one reaches a feasible point instead, the multistart goes on from there.
    """
    reduction = LeastViolation.apply(multistart.nlp.program, multistart.nlp.bounds)
    inner = CompiledProgram(reduction.target)
    nearest = min(multistart.guesses, key=lambda guess: guess.violation).x
    phase = Multistart(inner, [*nearest, 1], multistart.budget)
    phase.explore(4)
    if (best := phase.best) is None:
        return None
    if not best.value > 0:
        multistart.descend([best.floats[:-1]])
        if multistart.best is None and best.is_exact:
            multistart.try_exact(best.exact[:-1])
        return None
    if (proof := sufficient_conditions.global_proof(inner, best)) is None:
        return None
    least = exact_or_float(best.objective, best.value, digits)
    proof, bounded = reduction.restore_proof(proof), bool(multistart.nlp.bounds)
    if not (isinstance(proof, KKT) and proof.condition == "convex"):
        return Optimum("infeasible", ViolationBound(least, bounded, premise=proof))
    u = {k: exact_or_float(best.exact_u.get(k), ball, digits) for k, ball in best.u.items()}
    return Optimum(
        "infeasible", Farkas(reduction.restore_weights(u), least, bounded, premise=proof)
    )
