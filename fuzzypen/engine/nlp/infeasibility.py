"""Proofs that no point is feasible, short of branch and bound."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.local.multistart import Multistart
from fuzzypen.engine.nlp.optimality import sufficient_conditions
from fuzzypen.engine.nlp.verification.verified_point import exact_or_float
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.proofs import KKT, EmptyRanges, Farkas, ViolationBound
from fuzzypen.numerics.intervals import EXACT, ROUNDED, IntervalArithmetic

_FILTERED_ROWS = 40


def by_ranges(nlp: CompiledProgram, arithmetic: IntervalArithmetic = EXACT) -> Optimum | None:
    """The ranges that the rows allow have nothing in common. Rows that aren't needed go unnamed."""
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
    """Minimise the largest violation. If that reaches a feasible point, the hunt goes on there."""
    nlp, excess = multistart.nlp, sp.Dummy("excess")
    rows, origins = [Row("", -1 - excess)], [(-1, 0)]
    for i, row in enumerate(nlp.rows):
        for side in (1, -1) if row.equality else (1,):
            rows.append(Row("", side * row.expr - (0 if i in nlp.bounds else excess)))
            origins.append((i, side))
    inner = CompiledProgram(Program((*nlp.variables, excess), excess, tuple(rows)))
    nearest = min(multistart.guesses, key=lambda guess: guess.violation).x
    phase = Multistart(inner, [*nearest, 1], multistart.budget)
    phase.explore(4)
    if (best := phase.best) is None:
        return None
    if not best.value > 0:
        multistart.descend([best.floats[:-1]])
        return None
    if (proof := sufficient_conditions.global_proof(inner, best)) is None:
        return None
    weights: dict[str, sp.Expr] = {}
    for k, u in best.u.items() if best.stationary else ():
        name = nlp.rows[origins[k][0]].name
        weights[name] = weights.get(name, 0) + origins[k][1] * exact_or_float(
            best.exact_u.get(k), u, digits
        )
    least = exact_or_float(best.objective, best.value, digits)
    if isinstance(proof, KKT) and proof.condition == "convex":
        return Optimum("infeasible", Farkas(weights, least, premise=proof))
    return Optimum("infeasible", ViolationBound(least, premise=proof))
