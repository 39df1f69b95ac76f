"""The optimum of a smooth program, with the strongest verdict that can be proved in the time.

The cheap proofs are tried first, and a search goes on only while they fail. Whatever has been
proved is kept as it comes, so that running out of time at any moment leaves a true verdict.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import flint
import numpy as np
import sympy as sp

from fuzzypen.engine.nlp import infeasibility
from fuzzypen.engine.nlp.bounding.optimality_gap import Bounding
from fuzzypen.engine.nlp.local.multistart import Hunt
from fuzzypen.engine.nlp.optimality import sufficient_conditions
from fuzzypen.engine.nlp.reporting import Statement
from fuzzypen.engine.nlp.unboundedness import Escape, escape
from fuzzypen.engine.nlp.verification.refinement import precision
from fuzzypen.engine.nlp.verification.verified_point import Witness
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Program, Settings
from fuzzypen.engine.reductions.monotone_transform import peeled
from fuzzypen.numerics.intervals import ROUNDED
from fuzzypen.numerics.reals import ball
from fuzzypen.numerics.wording import number_text, point_text
from fuzzypen.runtime.budget import Budget

GAP = "branch and bound in interval arithmetic shows that no feasible point is better by more than"
LATE = "The time limit ran out before any feasible point was found."


def optimum(program: Program, settings: Settings, budget: Budget) -> Optimum:
    """Never raises `OutOfTime`."""
    with flint.ctx.workprec(precision(program, settings.digits)), np.errstate(all="ignore"):
        inquiry = budget.attempt(Inquiry, program, settings, budget)
        if inquiry is None:
            return Optimum("unknown", LATE)
        finished = budget.attempt(inquiry.run)
        return inquiry.verdict(late=not finished)


class Inquiry:
    """A hunt for points, and the proofs that have been found about them."""

    def __init__(self, program: Program, settings: Settings, budget: Budget) -> None:
        self.program, self.budget = program, budget
        parts = peeled(program)
        self.task, self.words = parts.task, Statement(parts, settings.digits + 25)
        hint = [float(ball(settings.start.get(v, sp.nan))) for v in program.variables]
        self.hunt = Hunt(self.task, [h if abs(h) < 1e100 else math.nan for h in hint], budget)
        self.escape: Escape | None = None
        self._final: Optimum | None = None
        self._gap: float | None = None
        self._global: dict[Witness, str | None] = {}
        self._local: dict[Witness, str | None] = {}

    def run(self) -> bool:
        """Each stage says whether the question is closed."""
        self.budget.doing("searching for the optimum")
        stages = (self._first_look, self._explore, self._deny, self._climb_down, self._bound)
        if not any(stage() for stage in stages):
            self._fall_back()
        return True

    def global_reason(self, witness: Witness) -> str | None:
        if witness not in self._global:
            self._global[witness] = sufficient_conditions.globally(self.task, witness)
        return self._global[witness]

    def local_reason(self, witness: Witness) -> str | None:
        if witness not in self._local:
            self._local[witness] = sufficient_conditions.locally(self.task, witness, self.budget)
        return self._local[witness]

    def seek_escape(self) -> bool:
        self.escape = self.escape or escape(self.hunt, self.program)
        self._final = self.escape.verdict() if self.escape else None
        return self.escape is not None

    def _is_global(self) -> bool:
        return any(self.global_reason(witness) for witness in self.hunt.leaders[:1])

    def _first_look(self) -> bool:
        """A convex program needs one search, unless its optimum has ties to be named."""
        self._final = infeasibility.by_ranges(self.task, ROUNDED)
        if self._final is not None:
            return True
        self.hunt.explore(1)
        best = self.hunt.best
        convex = best and (self.global_reason(best) or "").startswith(sufficient_conditions.CONVEX)
        return bool(best and convex and sufficient_conditions.is_strict(self.task, best))

    def _explore(self) -> bool:
        self.hunt.explore(6)
        if not self._is_global() and self.hunt.has_run_away and self.seek_escape():
            return True
        self.hunt.explore(6 if self._is_global() else 18)
        return self._is_global()

    def _deny(self) -> bool:
        """Look for a proof that there is no optimum."""
        if self.hunt.best is None:
            digits = self.words.digits
            self._final = infeasibility.by_ranges(self.task)
            self._final = self._final or infeasibility.by_least_violation(self.hunt, digits)
        return self._final is not None or self.seek_escape()

    def _climb_down(self) -> bool:
        """Leave a point that isn't proved a local optimum, if searches round it find a better."""
        for _ in range(3):
            best = self.hunt.best
            if best is None or self._is_global() or (best.converged and self.local_reason(best)):
                break
            self.hunt.probe(best.floats)
            self.hunt.step_down(best)
            if not self.hunt.leaders[0].value < best.value:
                break
        return self._is_global()

    def _bound(self) -> bool:
        self.budget.doing("proving a bound")
        before = self.hunt.best
        self._gap = Bounding(self.hunt, self.words.outer).gap()
        if self.hunt.best is None and self._gap is not None:
            reason = "Branch and bound in interval arithmetic shows that no point is feasible."
            self._final = Optimum("infeasible", reason)
            return True
        if self.hunt.best is not before and (self._climb_down() or self.seek_escape()):
            return True
        return self._gap is not None and bool(self._local.get(self.hunt.leaders[0]))

    def _fall_back(self) -> None:
        """Where the best point is on the way to an infimum, look for a local optimum to report."""
        if (best := self.hunt.best) is not None and not best.converged:
            next(filter(self.local_reason, self.hunt.resting()), None)

    def verdict(self, late: bool) -> Optimum:
        if self._final is not None:
            return self._final
        if not (leaders := self.hunt.leaders):
            return self._without_witness(late)
        best = next((w for w in leaders if self._global.get(w)), None)
        best = best or next((w for w in leaders if self._local.get(w)), leaders[0])
        found = self.verdict_on(best, [w for w in leaders if w is not best])
        rests = [w for w, reason in self._local.items() if reason]
        if found.status == "unknown" and not best.converged and rests:
            rest, better = min(rests, key=lambda w: float(w.value)), self.words.candidate(best)
            note = (
                f"It is not the global optimum: the feasible point {point_text(better.x)} has the "
                f"objective {number_text(self.program.reported(better.objective))}, and the best "
                "value may not be attained."
            )
            found = self.words.optimum("local", self._local[rest] or "", rest)
            return replace(found, better=better, notes=(note, *found.notes))
        if found.status != "global" and late:
            note = "The time limit ran out; with more time the verdict may be stronger."
            return replace(found, notes=(*found.notes, note))
        return found

    def verdict_on(self, witness: Witness, ties: Sequence[Witness] = ()) -> Optimum:
        """What has been proved so far of a witness that no other beats."""
        if reason := self._global.get(witness):
            return self.words.optimum("global", reason, witness, ties)
        bound = self._gap and f"{GAP} {self._gap:.0e}"
        if (reason := self._local.get(witness)) and bound:
            return self.words.optimum("global", f"{reason[:-1]}, and {bound}.", witness, ties)
        if reason:
            found = self.words.optimum("local", reason, witness, ties)
            note = "No better point was found, but that none exists is not proved."
            return replace(found, notes=(*found.notes, note))
        doubt = f"it is not proved an optimum, though {bound}" if bound else "no more is proved"
        if witness.stationary:
            reason = f"The KKT conditions hold {sufficient_conditions.how(witness)}; {doubt}."
            return self.words.optimum("stationary", reason, witness, ties)
        reason = f"The point is feasible, and the best that was found; {doubt}."
        found = self.words.optimum("unknown", reason, witness)
        note = "The search came to no rest: the best value may not be attained at any point."
        return found if witness.converged else replace(found, notes=(note,))

    def _without_witness(self, late: bool) -> Optimum:
        guesses = [guess for guess in self.hunt.guesses if guess.feasible]
        if not guesses:
            reason = "No feasible point was found, and no proof that there is none."
            return Optimum("unknown", LATE if late else reason)
        guess = min(guesses, key=lambda g: g.value)
        which = "the time limit ran out before any" if late else "no"
        reason = (
            f"A search in floating point ended near {point_text([sp.Float(v) for v in guess.x])}, "
            f"but {which} point there was proved feasible."
        )
        return Optimum("unknown", reason)
