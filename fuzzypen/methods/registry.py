"""Finding a method by name, and running it inside the time limit."""

from __future__ import annotations

import difflib
import importlib
from dataclasses import replace

from fuzzypen.engine.program import Schedule
from fuzzypen.errors import MethodError, OptionError
from fuzzypen.methods.method import Claim, Method
from fuzzypen.methods.options import METHOD_OPTIONS, Options
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import listed
from fuzzypen.runtime.budget import Budget, OutOfTime

NAMES = (
    "lattice",
    "hukuhara",
    "components",
    "maxmin",
    "fully-fuzzy",
    "ranking",
    "extension",
    "verdegay",
    "zimmermann",
    "tanaka",
)

# A method that keeps to its budget ends before this much more; one that doesn't is interrupted.
_GRACE_SECONDS = 0.7
_LEAST_TABLE_SECONDS = 0.5


def method_named(name: str) -> Method:
    if name not in NAMES:
        near = difflib.get_close_matches(str(name).lower(), NAMES, 1)
        advice = f"write {near[0]}" if near else f"write one of {', '.join(NAMES)}"
        raise OptionError(f"there is no method {name!r:.40}; {advice}")
    return importlib.import_module(f"fuzzypen.methods.{name.replace('-', '_')}").METHOD


def default_method(problem: Problem) -> str:
    if any(number.kind == "L" for number in problem.fuzzy_numbers):
        return "maxmin"
    return "zimmermann" if problem.is_soft else "lattice"


def fitting(problem: Problem) -> list[str]:
    return [name for name in NAMES if method_named(name).why_inapplicable(problem) is None]


def run(
    problem: Problem, name: str | None, options: Options, budget: Budget, claim: Claim | None = None
) -> Solution:
    """Solve the problem, or judge `claim`. Out of time or memory, the verdict is `unknown`."""
    method = method_named(default_method(problem) if name is None else name)
    _refuse_foreign_options(method, options)
    try:
        with budget.extended(_GRACE_SECONDS).guard():
            _refuse_inapplicable(method, problem)
            if claim is None:
                solution = method.solve(problem, options, budget)
            else:
                solution = method.check(problem, claim, options, budget)
    except OutOfTime:
        reason = "The time limit ran out before anything was found; raise it and try again."
        solution = Solution(problem, method.name, "unknown", reason)
    except (MemoryError, RecursionError):
        reason = "The expressions grew too large to work with; try a smaller or simpler problem."
        solution = Solution(problem, method.name, "unknown", reason)
    spare = max(budget.remaining, _LEAST_TABLE_SECONDS)
    # An iterative algorithm has a schedule of its own, with its own defaults.
    schedule = options.schedule if type(solution._schedule) is Schedule else solution._schedule
    return replace(solution, _schedule=schedule, _spare_seconds=spare)


def _refuse_inapplicable(method: Method, problem: Problem) -> None:
    if (why := method.why_inapplicable(problem)) is not None:
        others = fitting(problem)
        advice = f"Methods that fit it: {', '.join(others)}" if others else "No method fits it"
        raise MethodError(f"{method.name} doesn't fit this problem: {why.rstrip('.')}. {advice}.")


def _refuse_foreign_options(method: Method, options: Options) -> None:
    for option in sorted(options.given & METHOD_OPTIONS - method.options):
        owners = [name for name in NAMES if option in method_named(name).options]
        raise OptionError(
            f"{method.name} has no option {option.replace('_', '-')}, which belongs to "
            f"{listed(owners)}; leave it out, or name such a method"
        )
