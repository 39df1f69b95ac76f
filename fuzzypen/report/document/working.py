"""A solution's derivation and table, which are made on demand, within the time that is left."""

from dataclasses import dataclass, replace

from fuzzypen.core.derivation import Step, Table
from fuzzypen.methods.solution import Solution
from fuzzypen.runtime.budget import Budget

NO_TABLE = Table("Iterations", (), ())
_LATE = "Time ran out before the {} was ready; a higher time limit would show it."


@dataclass(frozen=True)
class Working:
    """A solution with as much of its derivation and table as is to be shown.

    `omissions` say what there was no time for. `answer_last` is the order of a paper.
    """

    solution: Solution
    steps: tuple[Step, ...] = ()
    table: Table = NO_TABLE
    omissions: tuple[str, ...] = ()
    brief: bool = False
    answer_last: bool = False


def work_out(solution: Solution, budget: Budget | None, derivation: bool = True) -> Working:
    """Compute the derivation and the table. What the budget doesn't allow is noted as omitted."""
    if budget is None:
        return Working(solution, solution.derivation if derivation else (), solution.table())
    budget.doing("writing the derivation")
    steps = budget.share(0.5).attempt(lambda: solution.derivation) if derivation else ()
    budget.doing("computing the table")
    # The table stops by itself a little sooner, so that the rows found so far are kept.
    hurried = replace(solution, _spare_seconds=0.7 * budget.remaining)
    table = budget.share(0.8).attempt(hurried.table)
    missing = [name for name, part in (("derivation", steps), ("table", table)) if part is None]
    omissions = tuple(map(_LATE.format, missing))
    return Working(solution, steps or (), NO_TABLE if table is None else table, omissions)


def answer_only(solution: Solution) -> Working:
    """The answer alone, for when there is no time to print more."""
    return Working(solution, omissions=(_LATE.format("derivation"),))
