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
from fuzzypen.numerics.intervals import EXACT, ROUNDED, IntervalArithmetic
from fuzzypen.numerics.wording import listed, number_text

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
    if not rows:
        return Optimum("infeasible", "There is no point at which every function has a real value.")
    place = " where every function has a real value" if any(nlp.conditions()) else ""
    verb = "can't hold" if len(rows) == 1 else "can't hold together"
    names = listed([row.name for row in rows])
    return Optimum(
        "infeasible", f"Interval arithmetic shows that {names} {verb} at any point{place}."
    )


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
    if (reason := sufficient_conditions.global_proof(inner, best)) is None:
        return None
    weights: dict[str, sp.Expr] = {}
    for k, u in best.u.items() if best.stationary else ():
        name = nlp.rows[origins[k][0]].name
        weights[name] = weights.get(name, 0) + origins[k][1] * exact_or_float(
            best.exact_u.get(k), u, digits
        )
    least = number_text(exact_or_float(best.objective, best.value, digits))
    if reason.startswith(sufficient_conditions.CONVEX):
        reason = (
            f"The constraints are convex, and a weighted sum of {listed(list(weights))}, each "
            f"written as g ≤ 0 or g = 0, is everywhere at least {least}, so they can't all hold."
        )
        return Optimum("infeasible", reason, certificate=weights)
    reason = f"The largest violation of a constraint is proved to be at least {least} everywhere."
    return Optimum("infeasible", reason)
