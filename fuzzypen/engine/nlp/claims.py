"""The verdict on a claimed optimum of a smooth program.

A claim is refuted only by a point that is proved feasible, and proved better.
"""

from dataclasses import replace

import flint
import numpy as np
import sympy as sp
from flint import arb, arb_mat

from fuzzypen.engine import notes
from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.global_search import GlobalSolver
from fuzzypen.engine.nlp.verification.exact_point import CLOSED, ExactPoint
from fuzzypen.engine.nlp.verification.kkt_system import is_positive_definite
from fuzzypen.engine.nlp.verification.recognition import verify_exact
from fuzzypen.engine.nlp.verification.refinement import Refinement, precision
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint, exact_or_float
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.engine.proofs import BetterPoint, EqualValue, Unproved, Violation
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import ball
from fuzzypen.numerics.wording import number_text
from fuzzypen.runtime.budget import Budget


def judge(
    program: Program, point: Point, best: Optimum, settings: Settings, budget: Budget
) -> Optimum:
    """The verdict on a point, given the `best` that a search found. Never raises `OutOfTime`.

    A `Float` in the point stands for any number that it is a rounding of.
    """
    if best.status in ("global", "local") and point == best.x and best.better is None:
        return best
    trial = _ClaimCheck(program, point, best, budget)
    start = dict(zip(program.variables, point, strict=True))
    with flint.ctx.workprec(precision(program, settings.digits)), np.errstate(all="ignore"):
        budget.attempt(trial.run, replace(settings, start=start))
    return replace(trial.verdict, x=point)


class _ClaimCheck:
    """`verdict` is true at every moment, and grows stronger."""

    def __init__(self, program: Program, point: Point, best: Optimum, budget: Budget) -> None:
        self.program, self.point, self.best, self.budget = program, point, best, budget
        self.verdict = Optimum("unknown", Unproved(notes.LATE_CLAIM))

    def run(self, settings: Settings) -> None:
        self.budget.doing("judging the point")
        if (broken := self._violation(settings.digits + 25)) is not None:
            self.verdict = broken
            return
        self.solver = solver = GlobalSolver(self.program, settings, self.budget)
        if (claim := self._verified(self.point)) is None:
            self.verdict = replace(self.verdict, proof=Unproved(notes.NEAR_BOUNDARY))
            return
        self.verdict = solver.verdict_on(claim)
        solver.multistart.add(replace(claim, converged=claim.stationary))
        rival = None if self.best.x is None else self._verified(self.best.x)
        if rival is not None:
            solver.multistart.add(rival)
        if self.best.better is not None and (other := self._verified(self.best.better.x)):
            solver.multistart.add(other)
        if not self._refute(claim):
            self._support(claim, rival)
        if self.verdict.status == "not-optimal":
            said = self._local_remark(claim), notes.UNBOUNDED_PROGRAM * self._is_unbounded
            self.verdict = replace(self.verdict, notes=tuple(filter(None, said)))

    @property
    def _is_unbounded(self) -> bool:
        return self.best.status == "unbounded" or self.solver.unbounded is not None

    def _violation(self, digits: int) -> Optimum | None:
        nlp, balls = CompiledProgram(self.program), [_enclosure(value) for value in self.point]
        values, exact = nlp.functions.values(balls, BALLS), None
        if not (_is_numeric(self.point) or nlp.overflows(self.point)):
            exact = ExactPoint(nlp, CLOSED, self.point)
        if exact is not None and exact.is_defined() is False:
            names = ["the objective", *(notes.CANCELLED if r.symbol else r.name for r in nlp.rows)]
            names = [name for k, name in enumerate(names) if not exact.enclosure(k).is_finite()]
            return Optimum("violated", Violation({}, tuple(dict.fromkeys(names) or ["a function"])))
        broken = {}
        for i, row in enumerate(nlp.rows):
            value = values[i + 1] if exact is None else exact.enclosure(i + 1)
            if value > 0 or (row.equality and value < 0):
                size = exact_or_float(exact and exact.expression(i + 1), value, digits)
                broken[row.name] = size if value > 0 else -size
        objective = None
        if values[0].is_finite():
            objective = exact_or_float(exact and exact.expression(0), values[0], digits)
        self.verdict = replace(self.verdict, objective=objective)
        return Optimum("violated", Violation(broken), None, objective) if broken else None

    def _verified(self, point: Point) -> VerifiedPoint | None:
        multistart = self.solver.multistart
        balls = [_enclosure(value) for value in point]
        if not (_is_numeric(point) or multistart.nlp.overflows(point)):
            return verify_exact(multistart.nlp, point)
        x = np.array([float(ball(value)) for value in point])
        refinement = Refinement(multistart.nlp, x, multistart.search.scale(x))
        for found in (
            refinement.refined,
            lambda: refinement.feasible([value.mid() for value in balls]),
        ):
            verified = found()
            if verified and all(a.overlaps(b) for a, b in zip(verified.x, balls, strict=True)):
                return verified
        return None

    def _refute(self, claim: VerifiedPoint) -> bool:
        solver, better = self.solver, self.solver.multistart.leaders[0]
        if not better.value < claim.value and solver.unbounded is not None:
            x = solver.unbounded.below(ball(self.verdict.objective, flint.ctx.prec))
            better = (x and self._verified(tuple(x.exact))) or better
        if not better.value < claim.value:
            return False
        rival, own = solver.reporter.candidate(better), solver.reporter.candidate(claim)
        theirs, ours = (self.program.reported(c.objective) for c in (rival, own))
        margin = None
        if number_text(theirs) == number_text(ours):
            margin = exact_or_float(None, abs(ball(theirs - ours, flint.ctx.prec)), 15)
            margin *= int(abs(ball(theirs - ours, 200)) > 1e-25 * abs(ball(ours)))
        proof = BetterPoint(rival.x, theirs, ours, self.program.label, margin)
        found = solver.reporter.optimum("not-optimal", proof, claim)
        self.verdict = replace(found, better=rival, notes=())
        return True

    def _support(self, claim: VerifiedPoint, rival: VerifiedPoint | None) -> None:
        solver, best = self.solver, self.best
        level = rival is not None and not claim.value < rival.value
        if rival and best.status == "global" and _equal(claim, rival):
            proof = EqualValue(best.x or (), premise=best.proof)
            self.verdict = solver.reporter.optimum("global", proof, claim)
        if solver.global_proof(claim):
            self.verdict = solver.verdict_on(claim)
        if self.verdict.status == "global":
            return
        if self._is_unbounded:
            solver.multistart.explore(4)
            solver.prove_unbounded()
            if self._refute(claim):
                return
        if not solver.local_proof(claim):
            solver.multistart.descend([claim.floats])
            solver.multistart.probe(claim.floats)
            solver.multistart.step_down(claim)
        self.verdict = solver.verdict_on(claim)
        if self._refute(claim):
            return
        if level and best.status == "global" and self.verdict.status == "local":
            proof = EqualValue(best.x or (), self.verdict.proof, premise=best.proof)
            self.verdict = replace(self.verdict, status="global", proof=proof)
        elif not (level and best.status in ("global", "local")):
            self.budget.share(0.9).attempt(lambda: solver.search() or solver.finish())
            if not self._refute(claim):
                self.verdict = solver.verdict_on(claim)

    def _local_remark(self, claim: VerifiedPoint) -> str | None:
        nlp = self.solver.nlp
        rows = nlp.functions.jacobian(claim.x, BALLS)
        active = [rows[i + 1] for i in claim.active]
        if _are_independent([rows[0], *active]):
            return notes.not_even_local(self.program, {})
        wrong = [nlp.rows[i] for i, u in claim.u.items() if u < 0 and not nlp.rows[i].equality]
        if wrong and _are_independent(active):
            name = wrong[0].name
            return notes.not_even_local(self.program, {name: self.verdict.multipliers[name]})
        if self.solver.local_proof(claim):
            return notes.only_local(self.program)
        return "The point satisfies the KKT conditions, which is not enough." * claim.stationary


def _is_numeric(point: Point) -> bool:
    return any(value.has(sp.Float) for value in point)


def _enclosure(value: sp.Expr) -> arb:
    """A `Float` is trusted to all but its last eight digits."""
    centre = ball(value, flint.ctx.prec)
    bits = min((f._prec for f in value.atoms(sp.Float)), default=None)
    return centre if bits is None else centre + arb(0, (1 + abs(centre)) * arb(2) ** (27 - bits))


def _equal(a: VerifiedPoint, b: VerifiedPoint) -> bool:
    if a.objective is None or b.objective is None:
        return False
    return a.objective == b.objective or CLOSED.sign(a.objective - b.objective) == 0


def _are_independent(vectors: list[list[arb]]) -> bool:
    if not vectors or not vectors[0]:
        return not vectors
    matrix = arb_mat(vectors)
    return is_positive_definite((matrix * matrix.transpose()).tolist())
