"""The search for a smooth program's optimum, and for the strongest verdict on it.

The cheap proofs are tried first, and a search goes on only while they fail. Whatever has been
proved is kept as it comes, so that running out of time at any moment leaves a true verdict.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from fuzzypen.engine.nlp import infeasibility, linear_fractional
from fuzzypen.engine.nlp.bounding.optimality_gap import GapProver
from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.large_t import T
from fuzzypen.engine.nlp.local.multistart import Multistart
from fuzzypen.engine.nlp.no_optimum import (
    FeasibleCurve,
    feasible_curve,
    unattained_bound,
    unbounded_curve,
)
from fuzzypen.engine.nlp.optimality import sufficient_conditions
from fuzzypen.engine.nlp.reporting import UNPROVED, Reporter, on_floor, without_point
from fuzzypen.engine.nlp.verification.recognition import verify_exact
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.engine.notes import LATE_VERDICT
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Program, Settings
from fuzzypen.engine.proofs import (
    BoxCover,
    Curve,
    EmptyCover,
    Inconclusive,
    Proof,
    Unattained,
)
from fuzzypen.engine.reductions.root_variables import steep_roots
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.intervals import ROUNDED
from fuzzypen.numerics.reals import ball
from fuzzypen.numerics.wording import number_text, point_text
from fuzzypen.runtime.budget import Budget

_ALGEBRA_SECONDS, _STARTS = 5, 25


class GlobalSolver:
    """Multistart local search, and the proofs that have been found about its points."""

    def __init__(self, program: Program, settings: Settings, budget: Budget) -> None:
        self.program, self.budget = program, budget
        self.reporter = Reporter(program, settings.digits + 25)
        self.nlp = CompiledProgram(self.reporter.transform.target)
        hint = [float(ball(settings.start.get(v, sp.nan))) for v in program.variables]
        self.multistart = Multistart(
            self.nlp, [h if abs(h) < 1e100 else math.nan for h in hint], budget
        )
        self.unbounded: FeasibleCurve | None = None
        self._final: Optimum | None = None
        self._cover: BoxCover | None = None
        self._prover: GapProver | None = None
        self._unattained: Unattained | None = None
        self._global: dict[VerifiedPoint, Proof | None] = {}
        self._local: dict[VerifiedPoint, Proof | None] = {}

    def search(self) -> bool:
        """The stages short of branch and bound, cheapest first. Returns whether one settled it."""
        self.budget.doing("searching for the optimum")
        stages = (
            self._solve_if_fractional,
            self._solve_if_convex,
            self._explore,
            self._prove_infeasible,
            self._reconsider,
        )
        return any(stage() for stage in stages)

    def finish(self, branching: bool = True) -> bool:
        """What is left to try once `search` has failed. Returns True."""
        stages = (
            lambda: branching and self._bound(),
            lambda: (
                self._explore_further() and (self._reconsider() or (branching and self._bound()))
            ),
            lambda: self._is_ready_to_branch() and self.prove_unbounded(),
            lambda: not self._is_drifting() and self._prove_unattained(),
        )
        if not any(stage() for stage in stages):
            self._fall_back()
        return True

    def is_at_root(self) -> bool:
        """Whether the base of a root is nearly 0 at the best guess."""
        best = min(self.multistart.guesses, key=lambda g: (not g.feasible, g.value))
        bases = Functions([*steep_roots(self.program)], self.program.variables)
        return any(not abs(base) > 1e-6 for base in bases.values(best.x.tolist()))

    def global_proof(self, verified: VerifiedPoint) -> Proof | None:
        """A proof with no gap that the point is a global minimiser. It is sought once."""
        if verified not in self._global:
            proof = sufficient_conditions.global_proof(self.nlp, verified)
            self._global[verified] = self.reporter.restored(proof, verified)
        return self._global[verified]

    def local_proof(self, verified: VerifiedPoint) -> Proof | None:
        """A proof that the point is a local minimiser. It is sought once."""
        if verified not in self._local:
            proof = sufficient_conditions.local_proof(self.nlp, verified, self.budget)
            self._local[verified] = self.reporter.restored(proof, verified)
        return self._local[verified]

    def prove_unbounded(self) -> bool:
        """Look for a feasible curve on which the objective has no bound."""
        self.unbounded = self.unbounded or unbounded_curve(self.multistart, self.program)
        self._final = self.unbounded.verdict() if self.unbounded else None
        return self.unbounded is not None

    def _is_global(self) -> bool:
        return any(self.global_proof(verified) for verified in self.multistart.leaders[:1])

    def _is_drifting(self) -> bool:
        """Whether the best point is only a stop on the way to better ones."""
        return (best := self.multistart.best) is not None and not best.converged

    def _solve_if_fractional(self) -> bool:
        """A linear-fractional program needs no search."""
        if (found := linear_fractional.best_curve(self.program, self.budget)) is None:
            return False
        x, value, proof = found
        if not sp.Tuple(*x).has(T):
            if point := verify_exact(self.nlp, x):
                self._global[self.multistart.add(point)] = proof
            return point is not None
        if (curve := feasible_curve(CompiledProgram(self.program), x)) is None:
            return False
        if value.is_infinite:
            self.unbounded, self._final = curve, curve.verdict()
        else:
            self._unattained = Unattained(premise=curve.proof(self.program.reported(value)))
            self.multistart.explore(1)
        return True

    def _solve_if_convex(self) -> bool:
        """A convex program needs one search, unless its optimum has ties to be named."""
        self._final = infeasibility.by_ranges(self.nlp, ROUNDED)
        if self._final is not None:
            return True
        if not sufficient_conditions.is_convex_program(self.nlp):
            return False
        self.multistart.explore(1)
        best = self.multistart.best if self._is_global() else None
        return bool(best and sufficient_conditions.second_order_sufficient(self.nlp, best))

    def _explore(self) -> bool:
        """Search from more starts: only a few, if branch and bound can do the rest."""
        self.multistart.explore(4 - self.multistart.started)
        if not self._is_global() and self._is_ready_to_branch():
            return False
        self.multistart.explore(3)
        if not self._is_global() and self.multistart.has_run_away and self.prove_unbounded():
            return True
        self.multistart.explore(6 if self._is_global() else 18)
        return self._is_global()

    def _is_ready_to_branch(self) -> bool:
        """Whether there is a strict local optimum in two or more variables, and no runaway."""
        best, calm = self.multistart.best, not self.multistart.has_run_away
        return bool(
            calm and self.nlp.size > 1 and best and best.converged and self.local_proof(best)
        )

    def _prove_infeasible(self) -> bool:
        """Where no feasible point was found, look for a proof that there is none."""
        if self.multistart.best is None:
            self.multistart.try_exact(self.nlp.corner)
        if self.multistart.best is None:
            digits = self.reporter.digits
            self._final = infeasibility.by_ranges(self.nlp)
            self._final = self._final or infeasibility.by_least_violation(self.multistart, digits)
        return self._final is not None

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

    def _prove_by_algebra(self) -> bool:
        if (leaders := self.multistart.leaders) and leaders[0].converged:
            share = self.budget.share(0.3, _ALGEBRA_SECONDS)
            proof = share.attempt(sufficient_conditions.symbolic_proof, self.nlp, leaders, share)
            self._global[leaders[0]] = self.reporter.restored(proof, leaders[0])
        return self._is_global()

    def _prove_unattained(self) -> bool:
        if found := unattained_bound(self.multistart, self.program):
            self._unattained = found
            self._fall_back()
        return self._unattained is not None

    def _explore_further(self) -> bool:
        """Use the starts that were put off. Returns whether they gave a new best point."""
        before = self.multistart.best
        self.multistart.explore(max(0, _STARTS - self.multistart.started))
        return self.multistart.best is not before

    def _reconsider(self) -> bool:
        """The stages that depend on which point is the best."""
        stages = (
            lambda: not self._is_ready_to_branch() and self.prove_unbounded(),
            self._leave_saddle,
            self._prove_by_algebra,
            lambda: self._is_drifting() and self._prove_unattained(),
        )
        return any(stage() for stage in stages)

    def _bound(self) -> bool:
        self.budget.doing("proving a bound")
        before = self.multistart.best
        self._prover = GapProver(self.multistart, self.reporter.transform)
        self._cover = self._prover.cover()
        if self.multistart.best is None and self._cover is not None:
            self._final = Optimum("infeasible", EmptyCover())
            return True
        if self.multistart.best is not before and self._reconsider():
            return True
        return self._cover is not None and bool(self._local.get(self.multistart.leaders[0]))

    def _fall_back(self) -> None:
        """Where the best point is on the way to an infimum, look for a local optimum to report."""
        if self._is_drifting():
            next(filter(self.local_proof, self.multistart.resting()), None)

    def verdict(self, late: bool) -> Optimum:
        """What has been proved so far. `late` says that the work was cut short."""
        if self._final is not None:
            return self._final
        found = self._best_verdict(late)
        if self._unattained is None or (curve := self._unattained.find(Curve)) is None:
            return found
        infimum = self.program.reported(curve.limit)
        if found.status == "local":
            return replace(found, infimum=infimum).noting(self._unattained.reason)
        note = ("The point is only the best that the search reached.",) * (found.x is not None)
        unknown = Optimum("unknown", self._unattained, found.x, found.objective, notes=note)
        return replace(unknown, infimum=infimum)

    def _best_verdict(self, late: bool) -> Optimum:
        if not (leaders := self.multistart.leaders):
            return without_point(self.multistart.guesses, late)
        best = next((w for w in leaders if self._global.get(w)), None)
        best = best or next((w for w in leaders if self._local.get(w)), leaders[0])
        found = self.verdict_on(best, [w for w in leaders if w is not best])
        rests = {w: proof for w, proof in self._local.items() if proof}
        if found.status == "unknown" and not best.converged and rests:
            rest, better = min(rests, key=lambda w: float(w.value)), self.reporter.candidate(best)
            note = (
                f"It is not the global optimum: the feasible point {point_text(better.x)} has "
                f"{self.program.label} {number_text(self.program.reported(better.objective))}."
            )
            found = self.reporter.optimum("local", rests[rest], rest)
            found = replace(found, better=better).noting(note)
        floor = self._prover.floor if self._prover else None
        if found.status != "global" and floor is not None and floor.is_finite():
            found = replace(found, notes=(*found.notes, on_floor(self.program, floor)))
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
            return found if self._unattained else replace(found, notes=(*found.notes, UNPROVED))
        proof = Inconclusive(verified.stationary, verified.is_exact, premise=cover)
        if verified.stationary:
            return self.reporter.optimum("stationary", proof, verified, ties)
        found = self.reporter.optimum("unknown", proof, verified)
        note = "The search came to no rest: the best value may not be attained at any point."
        return found if verified.converged or cover else replace(found, notes=(note,))
