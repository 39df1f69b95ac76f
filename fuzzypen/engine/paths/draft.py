"""A path that is being worked out: the question, and what is known so far."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import sympy as sp

from fuzzypen.engine.outcome import Optimum, Trajectory
from fuzzypen.engine.paths.branch.probes import (
    is_unconstrained_stationary,
)
from fuzzypen.engine.paths.penalised_objective import (
    PenalisedObjective,
)
from fuzzypen.engine.paths.proofs.minorant import has_convex_minorant
from fuzzypen.engine.paths.tracer import SmoothTracer
from fuzzypen.engine.program import Program, Settings
from fuzzypen.engine.qp.quadratic_program import as_quadratic
from fuzzypen.runtime.budget import Budget

T = TypeVar("T")

_SPARE_DIGITS = 20
# An exact stage gets this part of the time that is left, and no more seconds than this.
_SHARE, _PATIENCE = 0.25, 20.0


class Draft:
    """`found` is fit to return at any moment, and `tracer` gives its rows."""

    def __init__(
        self, program: Program, optimum: Optimum, settings: Settings, budget: Budget
    ) -> None:
        self.program, self.optimum, self.settings = program, optimum, settings
        self.budget, self.penalised = budget, PenalisedObjective.of(program, settings.penalty)
        self.digits = settings.digits + _SPARE_DIGITS
        self.start = tuple(settings.start.get(x, sp.S.Zero) for x in program.variables)
        self.goal = None if optimum.status == "infeasible" else optimum.x
        self.penalty, self.qp = settings.penalty, as_quadratic(program)
        pulled = any(optimum.multipliers.values()) or (
            program.rows and not self.penalty.is_exterior
        )
        if self.goal and not pulled and is_unconstrained_stationary(self.penalised, self.goal):
            self.penalised = replace(self.penalised, flat=True)
        qp, either = self.qp, dict.fromkeys(range(len(program.rows)), 0)
        convex = self.penalty.is_convex and (
            qp.is_convex if qp else has_convex_minorant(self.penalised, either)
        )
        self.found, self.said_local, self.has_rows = Trajectory(), False, True
        self.tracer = SmoothTracer(
            self.penalised,
            self.start if self.goal is None else self.goal,
            self.goal is not None,
            (*optimum.ties[:4], *([self.start] if settings.start else ())),
            convex,
            replace(qp, weights=self.penalised.weights) if qp and self.penalty.is_power else None,
            is_global=convex,
        )

    def note(self, sentence: str | None) -> None:
        """Add the sentence, if there is one, to the notes."""
        if sentence:
            self.found = replace(self.found, notes=(*self.found.notes, sentence))

    def share(self) -> Budget:
        """The time for one exact stage."""
        return self.budget.share(_SHARE, _PATIENCE)

    def in_a_share(self, work: Callable[..., T], *args: Any) -> T | None:
        """The work's result, or None if its share of the time runs out."""
        share = self.share()
        return share.attempt(work, *args, share)

    def switched_on(self, broken: Collection[int]) -> tuple[str, ...]:
        """The names of these rows and of the equalities."""
        rows = enumerate(self.program.rows)
        return tuple(row.name for k, row in rows if row.equality or k in broken)

    def holds(self, formulas: Sequence[sp.Expr], start: sp.Expr | None) -> None:
        """Record the closed forms, and the μ from which they are the minimiser."""
        self.found = replace(self.found, valid_from=start)
        self.tracer = replace(self.tracer, formulas=tuple(formulas), valid_from=start)
