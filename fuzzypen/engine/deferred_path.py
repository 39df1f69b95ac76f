"""A trajectory that is followed only when it is asked for, so that no answer waits for it."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import CutShort
from fuzzypen.engine.outcome import Outcome, Trajectory
from fuzzypen.engine.program import Point, Program
from fuzzypen.engine.qp.quadratic_program import as_quadratic
from fuzzypen.numerics.comparisons import is_well_below
from fuzzypen.numerics.reals import to_fmpq
from fuzzypen.runtime.budget import Budget, note_loss


class DeferredTrajectory:
    """Stands for the `Trajectory` that `follow` gives, of a path that ends at the known optimum.

    The first use follows it, in so many `seconds`. What such a path never has costs nothing.
    """

    limit = interior = gap = update = None

    def __init__(self, follow: Callable[[Budget], Trajectory], seconds: float) -> None:
        self._follow, self._seconds = follow, seconds
        self._found: Trajectory | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        """There are none until it is followed."""
        return self._found.notes if self._found else ()

    def followed(self, budget: Budget | None = None) -> Trajectory:
        """The trajectory itself. If time runs out, `note_loss` is told."""
        if self._found is None:
            self._found = self._follow(budget or Budget(self._seconds))
            for note in self._found.notes:
                if isinstance(note, CutShort):
                    note_loss(note)
        return self._found

    def __getattr__(self, name: str) -> Any:
        if name not in Trajectory.__dataclass_fields__:
            raise AttributeError(name)
        return getattr(self.followed(), name)


def penalised_rows(outcome: Outcome, budget: Budget) -> set[str]:
    """The rows in the stationarity equations of x(μ); with no path, those that have a multiplier.

    Where every active row has a multiplier they are the same, and a deferred path stays so.
    """
    program, multipliers = outcome.program, outcome.optimum.multipliers
    rows = {row.name for row in program.rows if row.equality}
    trajectory: Any = outcome.trajectory
    if isinstance(trajectory, DeferredTrajectory):
        carrying = rows | {name for name, u in multipliers.items() if u != 0}
        if outcome.limit is None or _active(program, outcome.limit) <= carrying:
            return carrying
        trajectory = trajectory.followed(budget)
        multipliers = trajectory.multipliers if program.terms and trajectory.paths else multipliers
    return rows | {*trajectory.violated, *(name for name, u in multipliers.items() if u != 0)}


def _active(program: Program, x: Point) -> set[str]:
    """The rows that aren't clearly slack at x."""
    if (qp := as_quadratic(program)) is not None and all(value.is_Rational for value in x):
        return {program.rows[i].name for i in qp.active([*map(to_fmpq, x)])}
    place = dict(zip(program.variables, x, strict=True))
    return {r.name for r in program.rows if not is_well_below(r.expr.xreplace(place), sp.S.Zero)}
