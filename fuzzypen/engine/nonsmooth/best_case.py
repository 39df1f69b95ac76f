"""The optimum of a program with abs, min and max: the best of its cases' optima.

It is global only if every case is settled, and local if those that meet at the point are.
"""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from fuzzypen.core.derivation import CutShort
from fuzzypen.engine import notes
from fuzzypen.engine import solve as engine
from fuzzypen.engine.nonsmooth.points import DOUBT, candidate, cases_at, coincide, order
from fuzzypen.engine.outcome import Optimum, Status, weakest
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.engine.proofs import Argument, Cases, Unproved
from fuzzypen.engine.reductions.cases import Case, cases_of
from fuzzypen.numerics.reals import ball
from fuzzypen.runtime.budget import Budget

_LATE = Optimum("unknown", Unproved(CutShort("The time limit ran out before it was solved.")))
_SLACK = "The point is feasible, and the best that was found; no more is proved."


def optimum(program: Program, settings: Settings, budget: Budget) -> Optimum:
    """The optimum in the program's own variables and rows, with its proof."""
    cases = budget.attempt(cases_of, program)
    if cases is None:
        return _LATE
    found = []
    for k, case in enumerate(cases):
        share = budget.share(min(1, 3 / (len(cases) - k + 1)))
        found.append(_of_case(case, settings, share) if budget.remaining else _LATE)
        if found[-1].status == "unbounded" and cases[1:]:
            proof = Cases(len(cases), "unbounded", premise=found[-1].proof)
            return replace(found[-1], proof=proof)
    return _best_of(cases, found) if cases[1:] else found[0]


def _of_case(case: Case, settings: Settings, budget: Budget) -> Optimum:
    """The verdict on one case, without the helper variables and the added rows."""
    program, found = case.source, engine.optimum(case.smooth, settings, budget)
    found = replace(found, proof=case.restore_proof(found.proof))
    if found.x is None:
        return found
    size = len(program.variables)
    x, ties = found.x[:size], [tie[:size] for tie in found.ties]
    if ties and case.smooth.terms and all(coincide(tie, x) for tie in ties):
        ties = budget.attempt(_along_face, case.smooth, found.x, size, budget) or []
    if found.status in ("local", "stationary") and not case.epigraph.strict:
        found = replace(found, status="unknown", proof=Argument(_SLACK), multipliers={})
    if found.status != "global" and found.objective is not None and case.epigraph.helpers:
        stated = candidate(program, x).objective
        if order(stated, found.objective):  # A helper was left slack.
            found = Optimum("unknown", Argument(_SLACK), x, stated, infimum=found.infimum)
            ties = []
    # They aren't the stated program's if a condition holds the point back, or a helper is idle.
    held = any(found.multipliers.get(row.name) for row in case.conditions)
    own = {row.name for row in program.rows if case.epigraph.strict and not held}
    multipliers = {name: u for name, u in found.multipliers.items() if name in own}
    better = found.better and candidate(program, found.better.x)
    plain = replace(found, x=x, multipliers=multipliers, better=better)
    return with_ties(plain, ties) if found.ties or found.status == "global" else plain


def _along_face(program: Program, point: Point, size: int, budget: Budget) -> list[Point]:
    """An optimum of a quadratic program that differs in more than its helpers, if one is found.

    The objective is constant where its gradient is, along directions normal to that gradient.
    """
    if not all(value.is_Rational for value in point):
        return []
    place = dict(zip(program.variables, point, strict=True))
    gradient = {x: program.objective.diff(x) for x in program.objective.free_symbols}
    level = [g - g.xreplace(place) for x in place if (g := gradient.get(x, sp.S.One)).free_symbols]
    level.append(sp.Add(*(g.xreplace(place) * (x - place[x]) for x, g in gradient.items())))
    face = program.adding(*(Row(f"level {k}", g, True) for k, g in enumerate(level)))
    own = enumerate(program.variables[:size], 2)
    step = sp.Add(*((x - place[x]) / sp.prime(k) for k, x in own))
    for side in (step, -step):
        search = face.adding(Row("step", -side - 1)).minimising(side)
        other = engine.optimum(search, Settings(), budget).x
        if other is not None and not coincide(other[:size], point):
            return [other[:size]]
    return []


def with_ties(found: Optimum, others: Sequence[Point]) -> Optimum:
    """The verdict with those of these points that differ as its ties, and notes to match."""
    points = [found.x or ()]
    for other in others:
        points += [other] * (not any(coincide(other, point) for point in points))
    exact = not sp.Tuple(found.objective, *(v for point in points for v in point)).has(sp.Float)
    return notes.annotated(replace(found, ties=tuple(points[1:]), notes=()), exact)


def _best_of(cases: Sequence[Case], found: Sequence[Optimum]) -> Optimum:
    parts = tuple(one.proof for one in found)
    if all(one.status == "infeasible" for one in found):
        return Optimum("infeasible", Cases(len(cases), "infeasible", parts))
    valued = [(one.objective, one) for one in found if one.x and one.objective is not None]
    if not valued:
        return Optimum("unknown", Cases(len(cases), "empty-handed", parts))
    value, best = valued[0]
    for other, one in valued[1:]:
        side = order(other, value)
        if side == -1 or (not side and one.status == "global" != best.status):
            value, best = other, one
    equal = [(other, one) for other, one in valued if one is not best and not order(other, value)]
    ties = [*best.ties, *(x for _, one in equal for x in (one.x or (), *one.ties))]

    def is_settled(one: Optimum) -> bool:
        bounded = one.infimum is not None and order(one.infimum, value) in (0, 1)
        return bounded or one.status in ("global", "infeasible")

    def status_near(one: Optimum) -> Status:
        if is_settled(one) and not one.proof.gap:
            return "local"
        here = one.x and any(coincide(x, best.x or ()) for x in (one.x, *one.ties))
        return one.status if here else "unknown"

    if best.status == "global" and all(map(is_settled, found)):
        unsure = any(order(other, value) is None for other, _ in equal)
        width = 2 * DOUBT * (1 + abs(float(ball(value)))) if unsure else 0.0
        proof = Cases(len(cases), "global", parts, width, premise=best.proof)
        return with_ties(replace(best, proof=proof), ties)
    status = weakest(status_near(found[k]) for k in cases_at(cases, best.x or ()))
    status = weakest([status, best.status, "local"])
    proof = Cases(len(cases), "local" if status == "local" else "best", parts)
    best = with_ties(replace(best, status=status, proof=proof, infimum=None), ties)
    return _with_infimum(best, found, cases[0].source)


def _with_infimum(best: Optimum, found: Sequence[Optimum], program: Program) -> Optimum:
    """The verdict, saying so if one case's unattained infimum is proved to be the program's."""
    for lowest in (one for one in found if one.infimum is not None):
        if all(_stays_above(one, lowest.infimum) for one in found):
            note = notes.unattained(program, lowest.infimum)
            return replace(best, infimum=lowest.infimum).noting(note)
    return best


def _stays_above(case: Optimum, value: sp.Expr) -> bool:
    if case.infimum is not None:
        return order(case.infimum, value) in (0, 1)
    if case.status != "global" or case.objective is None:
        return case.status == "infeasible"
    return order(case.objective - sp.Rational(case.proof.gap or 0), value) == 1
