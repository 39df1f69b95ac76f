"""The verdict on a claimed optimum of a program with abs, min and max.

The claim is put into the stated functions, and its value is set against the optimum's. Where that
doesn't decide, it is judged in each case that holds it.
"""

from dataclasses import replace

import sympy as sp

from fuzzypen.engine import notes
from fuzzypen.engine import solve as engine
from fuzzypen.engine.nonsmooth.points import candidate, cases_at, order, value_at
from fuzzypen.engine.outcome import Candidate, Optimum, weakest
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.engine.proofs import BetterPoint, Cases, EqualValue, Unproved, Violation
from fuzzypen.engine.reductions.cases import cases_of
from fuzzypen.expressions.domains import domain_of
from fuzzypen.expressions.nonsmooth import Max
from fuzzypen.numerics.reals import approximate, overflows
from fuzzypen.numerics.wording import number_text
from fuzzypen.runtime.budget import Budget

_UNDECIDED = "The point could be neither proved nor refuted as an optimum."


def judge(
    program: Program, point: Point, best: Optimum, settings: Settings, budget: Budget
) -> Optimum:
    """The verdict on a point, given the `best` that a search found. Never raises `OutOfTime`."""
    if best.status in ("global", "local") and point == best.x and best.better is None:
        return best
    if overflows(program.exprs, dict(zip(program.variables, point, strict=True))):
        return Optimum("unknown", Unproved("The functions are too large there to judge."), point)
    verdict = budget.attempt(_verdict, program, point, best, settings, budget.share(0.9))
    return verdict or Optimum("unknown", Unproved(notes.LATE_CLAIM), point)


def _verdict(
    program: Program, point: Point, best: Optimum, settings: Settings, budget: Budget
) -> Optimum:
    undefined, broken, feasible = [], {}, True
    for name, expr in [("the objective", program.objective), *_named_rows(program)]:
        sides = [(order(value_at(c.expr, program, point)), c.signs) for c in domain_of(expr)]
        undefined += [name] * any(side not in (None, *signs) for side, signs in sides)
        feasible &= all(side is not None for side, _ in sides)
    if undefined:
        return Optimum("violated", Violation({}, tuple(dict.fromkeys(undefined))), point)
    if not feasible:
        return Optimum("unknown", Unproved(notes.NEAR_BOUNDARY), point)
    claim = candidate(program, point)
    for row in program.rows:
        side = order(excess := value_at(row.expr, program, point))
        feasible &= side is not None
        if side == 1 or (side and row.equality):
            broken[row.name] = side * excess
    if broken:
        return Optimum("violated", Violation(broken), point, claim.objective)
    if feasible and best.status == "global" and order(claim.objective, best.objective) == 0:
        proof = EqualValue(best.x or (), premise=best.proof)
        return Optimum("global", proof, point, claim.objective)
    if best.status == "unbounded":
        floor = sp.floor(approximate(claim.objective - abs(claim.objective) / 2, 15)) - 1
        lower = engine.optimum(program.minimising(Max(program.objective, floor)), settings, budget)
        rivals = [candidate(program, lower.x)] if lower.x else []
    else:
        rivals = [Candidate(best.x, best.objective)] if best.x else []
    refuted = _refuted(program, claim, [*rivals, best.better])
    if refuted is None or not feasible:
        return _in_its_cases(program, claim, best, refuted, settings, budget)
    return refuted.noting(*[notes.UNBOUNDED_PROGRAM] * (best.status == "unbounded"))


def _named_rows(program: Program) -> list[tuple[str, sp.Expr]]:
    return [(notes.CANCELLED if row.symbol else row.name, row.expr) for row in program.rows]


def _refuted(program: Program, claim: Candidate, rivals: list[Candidate | None]) -> Optimum | None:
    for rival in filter(None, rivals):
        if order(rival.objective, claim.objective) == -1:
            theirs, ours = (program.reported(c.objective) for c in (rival, claim))
            margin = sp.S.Zero if number_text(theirs) == number_text(ours) else None
            proof = BetterPoint(rival.x, theirs, ours, program.label, margin)
            return Optimum("not-optimal", proof, claim.x, claim.objective, better=rival)
    return None


def _in_its_cases(
    program: Program,
    claim: Candidate,
    best: Optimum,
    refuted: Optimum | None,
    settings: Settings,
    budget: Budget,
) -> Optimum:
    """A point is a local optimum if it is one of every case that holds it."""
    cases = cases_of(program)
    near, verdicts = [cases[k] for k in cases_at(cases, claim.x)], []
    for k, case in enumerate(near):
        share = budget.share(1 / (len(near) - k))
        verdict = engine.check(case.smooth, case.epigraph.lifted(claim.x), settings, share)
        verdicts.append(replace(verdict, proof=case.restore_proof(verdict.proof)))
    status = weakest(verdict.status for verdict in verdicts)
    if refuted is not None and status not in ("violated", "unknown"):
        return refuted
    rivals = [verdict.better and candidate(program, verdict.better.x) for verdict in verdicts]
    if refuted := _refuted(program, claim, rivals):
        return refuted
    if status not in ("global", "local", "stationary"):
        return Optimum("unknown", Unproved(_UNDECIDED), claim.x, claim.objective)
    proof = verdicts[0].proof
    if cases[1:]:
        status, parts = weakest([status, "local"]), tuple(verdict.proof for verdict in verdicts)
        proof = Cases(len(cases), "local" if status == "local" else "stationary", parts)
    if status == "local" and best.status == "global":
        status, proof = "global", EqualValue(best.x or (), proof, premise=best.proof)
    return Optimum(status, proof, claim.x, claim.objective)
