"""The optimum of a smooth program, with the strongest verdict that can be proved in the time.

The cheap proofs are tried first, and a search goes on only while they fail. Whatever has been
proved is kept as it comes, so that running out of time at any moment leaves a true verdict.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import flint
import numpy as np
import sympy as sp

from fuzzypen.engine.nlp import infeasibility
from fuzzypen.engine.nlp.bounding.optimality_gap import GapProver
from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.local.multistart import Multistart
from fuzzypen.engine.nlp.optimality import sufficient_conditions
from fuzzypen.engine.nlp.reporting import Reporter
from fuzzypen.engine.nlp.unboundedness import UnboundedCurve, unbounded_curve
from fuzzypen.engine.nlp.verification.refinement import precision
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.engine.notes import LATE_VERDICT
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Program, Settings
from fuzzypen.engine.proofs import KKT, BoxCover, EmptyCover, Inconclusive, Proof, Unproved
from fuzzypen.engine.reductions.monotone_transform import MonotoneTransform
from fuzzypen.numerics.intervals import ROUNDED
from fuzzypen.numerics.reals import ball
from fuzzypen.numerics.wording import number_text, point_text
from fuzzypen.runtime.budget import Budget

LATE = "The time limit ran out before any feasible point was found."


def optimum(program: Program, settings: Settings, budget: Budget) -> Optimum:
    """The best point that is found, and the strongest verdict that is proved in the time.

    It never raises `OutOfTime`.
    """
    with flint.ctx.workprec(precision(program, settings.digits)), np.errstate(all="ignore"):
        solver = budget.attempt(GlobalSolver, program, settings, budget)
        if solver is None:
            return Optimum("unknown", Unproved(LATE))
        finished = budget.attempt(solver.run)
        return solver.verdict(late=not finished)


class GlobalSolver:
    """Multistart local search, and the proofs that have been found about its points."""

    def __init__(self, program: Program, settings: Settings, budget: Budget) -> None:
        self.program, self.budget = program, budget
        transform = MonotoneTransform.apply(program)
        self.nlp = CompiledProgram(transform.target)
        self.reporter = Reporter(transform, settings.digits + 25)
        hint = [float(ball(settings.start.get(v, sp.nan))) for v in program.variables]
        self.multistart = Multistart(
            self.nlp, [h if abs(h) < 1e100 else math.nan for h in hint], budget
        )
        self.unbounded: UnboundedCurve | None = None
        self._final: Optimum | None = None
        self._cover: BoxCover | None = None
        self._global: dict[VerifiedPoint, Proof | None] = {}
        self._local: dict[VerifiedPoint, Proof | None] = {}

    def run(self) -> bool:
        """Go through the stages, cheapest first, until one settles the question. Returns True."""
        self.budget.doing("searching for the optimum")
        stages = (
            self._solve_if_convex,
            self._explore,
            self._prove_no_optimum,
            self._leave_saddle,
            self._bound,
        )
        if not any(stage() for stage in stages):
            self._fall_back()
        return True

    def global_proof(self, verified: VerifiedPoint) -> Proof | None:
        """A proof with no gap that the point is a global minimiser. It is sought once."""
        if verified not in self._global:
            self._global[verified] = sufficient_conditions.global_proof(self.nlp, verified)
        return self._global[verified]

    def local_proof(self, verified: VerifiedPoint) -> Proof | None:
        """A proof that the point is a local minimiser. It is sought once."""
        if verified not in self._local:
            self._local[verified] = sufficient_conditions.local_proof(
                self.nlp, verified, self.budget
            )
        return self._local[verified]

    def prove_unbounded(self) -> bool:
        """Look for a feasible curve on which the objective has no bound."""
        self.unbounded = self.unbounded or unbounded_curve(self.multistart, self.program)
        self._final = self.unbounded.verdict() if self.unbounded else None
        return self.unbounded is not None

    def _is_global(self) -> bool:
        return any(self.global_proof(verified) for verified in self.multistart.leaders[:1])

    def _solve_if_convex(self) -> bool:
        """A convex program needs one search, unless its optimum has ties to be named."""
        self._final = infeasibility.by_ranges(self.nlp, ROUNDED)
        if self._final is not None:
            return True
        self.multistart.explore(1)
        best = self.multistart.best
        proof = best and self.global_proof(best)
        convex = isinstance(proof, KKT) and proof.condition == "convex"
        return bool(
            best and convex and sufficient_conditions.second_order_sufficient(self.nlp, best)
        )

    def _explore(self) -> bool:
        self.multistart.explore(6)
        if not self._is_global() and self.multistart.has_run_away and self.prove_unbounded():
            return True
        self.multistart.explore(6 if self._is_global() else 18)
        return self._is_global()

    def _prove_no_optimum(self) -> bool:
        """Look for a proof that there is no optimum."""
        if self.multistart.best is None:
            digits = self.reporter.digits
            self._final = infeasibility.by_ranges(self.nlp)
            self._final = self._final or infeasibility.by_least_violation(self.multistart, digits)
        return self._final is not None or self.prove_unbounded()

    def _leave_saddle(self) -> bool:
        """Leave a point that isn't proved a local optimum, if searches round it find a better."""
        for _ in range(3):
            best = self.multistart.best
            if best is None or self._is_global() or (best.converged and self.local_proof(best)):
                break
            self.multistart.probe(best.floats)
            self.multistart.step_down(best)
            if not self.multistart.leaders[0].value < best.value:
                break
        return self._is_global()

    def _bound(self) -> bool:
        self.budget.doing("proving a bound")
        before = self.multistart.best
        self._cover = GapProver(self.multistart, self.reporter.transform).cover()
        if self.multistart.best is None and self._cover is not None:
            self._final = Optimum("infeasible", EmptyCover())
            return True
        if self.multistart.best is not before and (self._leave_saddle() or self.prove_unbounded()):
            return True
        return self._cover is not None and bool(self._local.get(self.multistart.leaders[0]))

    def _fall_back(self) -> None:
        """Where the best point is on the way to an infimum, look for a local optimum to report."""
        if (best := self.multistart.best) is not None and not best.converged:
            next(filter(self.local_proof, self.multistart.resting()), None)

    def verdict(self, late: bool) -> Optimum:
        """What has been proved so far. `late` says that `run` was cut short."""
        if self._final is not None:
            return self._final
        if not (leaders := self.multistart.leaders):
            return self._without_point(late)
        best = next((w for w in leaders if self._global.get(w)), None)
        best = best or next((w for w in leaders if self._local.get(w)), leaders[0])
        found = self.verdict_on(best, [w for w in leaders if w is not best])
        rests = {w: proof for w, proof in self._local.items() if proof}
        if found.status == "unknown" and not best.converged and rests:
            rest, better = min(rests, key=lambda w: float(w.value)), self.reporter.candidate(best)
            note = (
                f"It is not the global optimum: the feasible point {point_text(better.x)} has the "
                f"objective {number_text(self.program.reported(better.objective))}, and the best "
                "value may not be attained."
            )
            found = self.reporter.optimum("local", rests[rest], rest)
            return replace(found, better=better).noting(note)
        if found.status != "global" and late:
            return replace(found, notes=(*found.notes, LATE_VERDICT))
        return found

    def verdict_on(self, verified: VerifiedPoint, ties: Sequence[VerifiedPoint] = ()) -> Optimum:
        """What has been proved so far of a point that no other beats."""
        if proof := self._global.get(verified):
            return self.reporter.optimum("global", proof, verified, ties)
        local = self._local.get(verified)
        cover = replace(self._cover, premise=local) if self._cover and self._cover.width else None
        if local and cover:
            return self.reporter.optimum("global", cover, verified, ties)
        if local:
            found = self.reporter.optimum("local", local, verified, ties)
            note = "No better point was found, but that none exists is not proved."
            return replace(found, notes=(*found.notes, note))
        proof = Inconclusive(verified.stationary, verified.is_exact, premise=cover)
        if verified.stationary:
            return self.reporter.optimum("stationary", proof, verified, ties)
        found = self.reporter.optimum("unknown", proof, verified)
        note = "The search came to no rest: the best value may not be attained at any point."
        return found if verified.converged else replace(found, notes=(note,))

    def _without_point(self, late: bool) -> Optimum:
        guesses = [guess for guess in self.multistart.guesses if guess.feasible]
        if not guesses:
            reason = "No feasible point was found, and no proof that there is none."
            return Optimum("unknown", Unproved(LATE if late else reason))
        guess = min(guesses, key=lambda g: g.value)
        which = "the time limit ran out before any" if late else "no"
        reason = (
            f"A search in floating point ended near {point_text([sp.Float(v) for v in guess.x])}, "
            f"but {which} point there was proved feasible."
        )
        return Optimum("unknown", Unproved(reason))
