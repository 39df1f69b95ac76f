"""A solution's derivation and table, which are made on demand, within the time that is left."""

from dataclasses import dataclass, replace

from fuzzypen.core.derivation import Step, Table, late_table
from fuzzypen.core.input_limits import UNASKED_PATHS
from fuzzypen.engine.deferred_path import DeferredTrajectory
from fuzzypen.engine.notes import in_own_sense
from fuzzypen.engine.program import Schedule
from fuzzypen.methods.solution import Formulas, Solution
from fuzzypen.runtime.budget import Budget, noting_losses

NO_TABLE = Table("Iterations", (), ())
_LATE = "Time ran out before {}; a higher time limit would show {}."
_FEW_ROWS = 3
_UNASKED = (
    f"With more than {UNASKED_PATHS:,} variables, the derivation, x(μ) and the table are left out "
    "unless the table is asked for. Give one of its options, such as --steps 5 (steps=5 in Python)."
)


@dataclass(frozen=True)
class Working:
    """A solution with as much of its derivation and table as is to be shown.

    `omissions` say what there was no time for. `answer_last` is the order of a paper, and of a
    terminal. Without `restated`, the problem is left out, except from JSON. A `bare` one has only
    the answer, the verdict and the warnings.
    """

    solution: Solution
    steps: tuple[Step, ...] = ()
    table: Table = NO_TABLE
    omissions: tuple[str, ...] = ()
    brief: bool = False
    answer_last: bool = False
    restated: bool = True
    bare: bool = False

    @property
    def cut_short(self) -> tuple[str, ...]:
        """A sentence for each thing that the solver left undone, or that isn't shown."""
        own = self.solution._cut_short
        tables = (self.table, *(table for step in self.steps for table in step.tables))
        sentences = (*own, *self.omissions, *(table.cut_short for table in tables))
        return tuple(dict.fromkeys(filter(None, sentences)))

    def with_table(self, table: Table) -> "Working":
        """With another view of the table, also in an algorithm's step that holds it."""
        steps = (
            replace(step, tables=tuple(table if t == self.table else t for t in step.tables))
            for step in self.steps
        )
        return replace(self, steps=tuple(steps), table=table)

    def without_asides(self) -> "Working":
        """Without the steps' tables that only put numbers into their formulas."""
        steps = (
            replace(step, tables=tuple(t for t in step.tables if not t._is_aside))
            for step in self.steps
        )
        return replace(self, steps=tuple(steps))


def work_out(solution: Solution, budget: Budget | None, derivation: bool = True) -> Working:
    """Compute the derivation and the table. What the budget doesn't allow is noted as omitted."""
    if outcome := solution._outcome:  # A large program's path is followed only now, and has notes.
        known = len(outcome.trajectory.notes)
        with noting_losses():
            found = outcome.trajectory.followed(budget and budget.share(0.5))
        later = [in_own_sense(outcome.program, note) for note in found.notes[known:]]
        solution = replace(solution, notes=(*solution.notes, *later)) if later else solution
    if budget is None:
        return Working(solution, solution.derivation if derivation else (), solution.table())
    budget.doing("writing the derivation")
    steps = budget.share(0.5).attempt(lambda: solution.derivation) if derivation else ()
    omissions = (_LATE.format("the derivation was ready", "it"),) * (steps is None)
    return Working(solution, steps or (), table_within(solution, budget.share(0.8)), omissions)


def without_vast_working(solution: Solution) -> Working | None:
    """The answer alone, if its path is put off, has thousands of formulas, and wasn't asked for."""
    is_deferred = solution._outcome and isinstance(solution._outcome.trajectory, DeferredTrajectory)
    is_vast = len(solution.problem.variables) > UNASKED_PATHS
    if is_deferred and is_vast and solution._schedule == Schedule():
        return Working(replace(solution, _formulate=Formulas, notes=(*solution.notes, _UNASKED)))
    return None


def table_within(solution: Solution, budget: Budget) -> Table:
    """The solution's table, with as many rows as the budget allows."""
    budget.doing("computing the table")
    if solution._tabulate is None:
        return NO_TABLE
    # The table stops by itself a little sooner, so that the rows found so far are kept.
    hurried = replace(solution, _spare_seconds=0.85 * budget.remaining)
    return budget.attempt(hurried.table) or replace(NO_TABLE, cut_short=late_table(0))


def shortened(working: Working) -> tuple[Working, Working]:
    """For when there is no time to write it all: without its formulas, and the answer alone."""
    solution = replace(working.solution, _formulate=Formulas, pieces={})
    table = working.table
    if len(table.rows) > _FEW_ROWS:
        remarks = {k: remark for k, remark in table.remarks.items() if k < _FEW_ROWS}
        late = late_table(_FEW_ROWS, solution._schedule.steps)
        table = replace(
            table, rows=table.rows[:_FEW_ROWS], remarks=remarks, caption="", cut_short=late
        )
    late = _LATE.format("the derivation and its formulas were written", "them")
    shorter = replace(working, solution=solution, steps=(), table=table, omissions=(late,))
    late = _LATE.format("more than the answer was written", "the rest")
    return shorter, Working(replace(solution, multipliers={}), omissions=(late,), restated=False)
