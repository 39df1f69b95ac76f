"""The option `algorithm`: solving a method's crisp program by iteration, with the full table.

The algorithms are imported only when one is asked for.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from fuzzypen.core.derivation import Step, Table
from fuzzypen.engine import solve as engine
from fuzzypen.engine.outcome import Outcome
from fuzzypen.engine.program import Program
from fuzzypen.engine.reductions.domain_rows import DomainRows
from fuzzypen.errors import OptionError
from fuzzypen.methods.options import Option, Options
from fuzzypen.methods.shared.crisp import amended, named, solution_of
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import listed
from fuzzypen.runtime.budget import Budget

if TYPE_CHECKING:
    from fuzzypen.engine.iterative import Controls, Run

    Runner = Callable[[Controls, Budget], Run]

ALGORITHM = Option(
    "algorithm", "A", "iterate by newton, multipliers, directions or (maxmin) bisection"
)

PATH_OPTIONS = ("penalty_function", "power", "weight", "active", "order")
"""The options that only shape a penalty path."""

_ALGORITHMS = ("exact", "multipliers", "directions", "newton")
_SCHEDULED = ("mu_start", "growth", "tolerance", "steps", "digits")


def chosen(options: Options, method: str, known: Sequence[str] = _ALGORITHMS) -> str:
    """The algorithm that the options name, which must be among those `known` to the method."""
    if (name := options.get(ALGORITHM, "exact")) not in known:
        raise OptionError(
            f"{method} has no algorithm {name!r:.40}; write one of {', '.join(known)}"
        )
    if name != "exact" and options.settings.penalty.has_multipliers:
        raise OptionError(
            f"the penalty function augmented has its own iteration, which isn't the algorithm "
            f"{name}; leave one of them out"
        )
    return name


def unused_note(options: Options, names: Sequence[str], user: str) -> tuple[str, ...]:
    """A note that `user` ignores these options, if any of them were given."""
    given = [name.replace("_", "-") for name in names if name in options.given]
    noun = "options" if len(given) > 1 else "option"
    return (f"{user} has no use for the {noun} {listed(given)}.",) if given else ()


def check_smooth(program: Program, name: str) -> None:
    """Raise `OptionError` if the program has corners, which an iterative algorithm can't take."""
    if not DomainRows.apply(program).target.is_smooth:
        raise OptionError(
            f"the algorithm {name} needs derivatives, which abs, min and max lack at their "
            "corners; leave the algorithm out"
        )


def solved(
    problem: Problem, program: Program, name: str, options: Options, budget: Budget
) -> Solution:
    """Solve a method's one program by the algorithm `name`."""
    settings = options.settings
    if name == "exact":
        return solution_of(problem, engine.solve(program, settings, budget))
    check_smooth(program, name)
    if not settings.penalty.is_power:
        raise OptionError(
            f"the algorithm {name} has its own penalty; leave out algorithm or penalty-function"
        )
    from fuzzypen.engine.iterative import final_verdict, run_by_name

    followed = DomainRows.apply(program.forced() if settings.force_all else program).target
    runner, controls = partial(run_by_name, name, followed, settings.penalty), controls_of(options)
    run = runner(controls, budget.share(0.5))
    found = final_verdict(program, run, controls, settings, budget)
    solution = solution_of(problem, Outcome(program, settings.penalty, found))
    ignored = () if name == "newton" else ("penalty_function", "power", "weight")
    solution = amended(solution, *unused_note(options, ignored, f"The algorithm {name}"))
    return with_run(solution, program, runner, controls, run)


def controls_of(options: Options, **defaults: Any) -> Controls:
    """The start and the schedule of an iterative run: the options given, else `defaults`."""
    from fuzzypen.engine.iterative import Controls

    given = {key: getattr(options.schedule, key) for key in _SCHEDULED if key in options.given}
    return Controls(**{"start": options.settings.start, **defaults, **given})


def with_run(
    solution: Solution, program: Program, runner: Runner, controls: Controls, run: Run
) -> Solution:
    """The solution with the run as its table and derivation. Other table options run it anew."""
    details = {
        "iterations": run.iterations,
        "converged": run.converged,
        "iterate": named(program.variables, run.x),
    }
    return amended(
        solution,
        details=details,
        _explain=partial(_steps, run),
        _tabulate=partial(_table, runner, controls, run.table),
        _schedule=controls,
    )


def _steps(run: Run) -> tuple[Step, ...]:
    return (Step(run.table.title, run.description, tables=(run.table,)),)


def _table(runner: Runner, first: Controls, made: Table, controls: Any, budget: Budget) -> Table:
    return made if controls == first else runner(controls, budget).table
