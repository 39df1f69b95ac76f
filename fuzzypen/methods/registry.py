"""Finding a method by name, and running it inside the time limit."""

import difflib
import importlib
from dataclasses import replace
from functools import partial
from typing import TypeVar, cast

import sympy as sp

from fuzzypen.core import input_limits
from fuzzypen.core.derivation import CutShort
from fuzzypen.engine.notes import LATE_VERDICT
from fuzzypen.engine.program import Schedule
from fuzzypen.engine.proofs import Unproved
from fuzzypen.errors import LimitError, MethodError, OptionError
from fuzzypen.methods.arguments import SHARED_NAMES
from fuzzypen.methods.method import Method
from fuzzypen.methods.options import Option, Options
from fuzzypen.methods.shared import integers
from fuzzypen.methods.shared.applicability import nonlinearity
from fuzzypen.methods.shared.fuzzy_results import with_least_height
from fuzzypen.methods.shared.strict import strict_notes
from fuzzypen.methods.solution import NO_TABLE_IN_LETTERS, Case, Claim, Solution
from fuzzypen.model.letters import require_values
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import listed
from fuzzypen.runtime.budget import Budget, OutOfTime, noting_losses

# The package's own methods are imported when they are first asked for, and then register.
_METHODS: dict[str, type[Method] | None] = dict.fromkeys((
    "lattice", "hukuhara", "components", "maxmin", "fully-fuzzy",
    "ranking", "extension", "verdegay", "zimmermann", "tanaka",
    "cornerwise", "chance", "jimenez", "lai-hwang", "rommelfanger",
))  # fmt: skip
NAMES = _METHODS.keys()
M = TypeVar("M", bound=type[Method])

# A method that keeps to its budget ends before this much more; one that doesn't is interrupted.
# It has less if reading the problem has overrun already.
_GRACE_SECONDS, _LATE_GRACE_SECONDS = 0.7, 0.1
_LEAST_TABLE_SECONDS = 0.5
_WEAK = ("unknown", "stationary", "local")


def register(method: M) -> M:
    """A class decorator that offers a method to `solve`, `check`, `compare` and the command.

    A name means one option in all methods, so share an `Option` that is declared already.
    """
    if method.name not in NAMES:
        others = {option.name: option for option in declared_options()}
        for option in method.declared:
            if option.name in SHARED_NAMES or others.get(option.name, option) is not option:
                raise OptionError(f"there is an option {option.name} already; choose another name")
    _METHODS[method.name] = method
    return method


def method_named(name: str) -> type[Method]:
    """The method of this name. If there is none, the error suggests the nearest."""
    if not isinstance(name, str) or name not in NAMES:
        near = difflib.get_close_matches(str(name).lower(), NAMES, 1)
        advice = f"write {near[0]}" if near else f"write one of {', '.join(NAMES)}"
        raise OptionError(f"there is no method {name!r:.40}; {advice}")
    if _METHODS[name] is None:
        importlib.import_module(f"fuzzypen.methods.{name.replace('-', '_')}")
    return cast(type[Method], _METHODS[name])


def declared_options() -> dict[Option, list[str]]:
    """Each option that a method declares, with the names of the methods that take it."""
    owners: dict[Option, list[str]] = {}
    for name in NAMES:
        for option in method_named(name).declared:
            owners.setdefault(option, []).append(name)
    return owners


def _default_method(problem: Problem) -> str:
    if problem.method:
        return problem.method
    if any(c.chance for c in problem.constraints):
        return "chance"
    if any(number.kind == "L" for number in problem.fuzzy_numbers):
        return "maxmin"
    if problem.is_soft:
        return "zimmermann"
    return "lattice" if all(number.has_corners for number in problem.fuzzy_numbers) else "ranking"


def why_inapplicable(problem: Problem) -> dict[str, str]:
    """For each method that doesn't fit the problem, the reason."""
    return {name: why for name in NAMES if (why := _why_not(method_named(name), problem))}


def _why_not(method: type[Method], problem: Problem) -> str | None:
    if not method.takes_chances and any(c.chance for c in problem.constraints):
        return "it has a constraint with Pos, Nec or Cr, which only chance takes"
    why = method.why_inapplicable(problem)
    return why or integers.why_inapplicable(problem, method.takes_integers)


def run(
    problem: Problem, name: str | None, options: Options, budget: Budget, claim: Claim | None = None
) -> Solution:
    """Solve the problem, or judge `claim`. Out of time or memory, the verdict is `unknown`."""
    method = method_named(_default_method(problem) if name is None else name)
    _refuse_foreign_options(method, options)
    options, on_integers = integers.without_penalty(problem, options, claim is None)
    if claim is not None:
        require_values(problem, "judging a point")
    budget = Budget(budget.remaining)  # Its own, so that `was_short` is of this method alone.
    grace = _GRACE_SECONDS if budget.remaining else _LATE_GRACE_SECONDS
    try:
        with budget.extended(grace).guard(), noting_losses() as losses:
            _refuse_large_nonlinear(problem)
            _refuse_inapplicable(method, problem)
            at_work = method(problem, options, budget)
            if problem.letters:
                solution = _in_letters(at_work)
            else:
                solution = at_work.solve() if claim is None else at_work.check(claim)
        said = isinstance(solution.reason, CutShort) or LATE_VERDICT in solution.notes
        if budget.was_short and solution.status in _WEAK and not said:
            losses.append(LATE_VERDICT)
        notes = (*solution.notes, *on_integers, *strict_notes(solution), *losses)
        solution = with_least_height(replace(solution, notes=notes))
    except OutOfTime:
        reason = "The time limit ran out before anything was found; raise it and try again."
        solution = Solution(problem, method.name, "unknown", Unproved(CutShort(reason)))
    except (MemoryError, RecursionError):
        reason = "The expressions grew too large to work with; try a smaller or simpler problem."
        solution = Solution(problem, method.name, "unknown", Unproved(CutShort(reason)))
    spare = max(budget.remaining, _LEAST_TABLE_SECONDS)
    # An iterative algorithm has a schedule of its own, with its own defaults.
    schedule = options.schedule if type(solution._schedule) is Schedule else solution._schedule
    if problem.letters:
        cases = solution.cases or (Case(sp.true, "unknown", solution.reason),)
        rerun = partial(run, name=method.name, options=options)
        solution = replace(solution, cases=cases, _rerun=rerun)
    solution = replace(solution, _few_digits="digits" not in options.given)
    return replace(solution, method=method.name, _schedule=schedule, _spare_seconds=spare)


def _in_letters(at_work: Method) -> Solution:
    from fuzzypen.methods.shared.letters import summed_up

    options = at_work.options
    if options.settings.force_all or options.own.get("algorithm", "exact") != "exact":
        require_values(at_work.problem, "the option active or algorithm")
    solution = summed_up(at_work.in_letters())
    unused = bool(options.given & {"mu_start", "growth", "tolerance", "steps"})
    return replace(solution, notes=(NO_TABLE_IN_LETTERS,) * unused + solution.notes)


def _refuse_large_nonlinear(problem: Problem) -> None:
    limit = input_limits.NONLINEAR_VARIABLES
    if len(problem.variables) > limit and (why := nonlinearity(problem)):
        raise LimitError(
            f"{why}, and the problem is past the limit of {limit:,} variables for a nonlinear one; "
            "use fewer"
        )


def _refuse_inapplicable(method: type[Method], problem: Problem) -> None:
    if (why := _why_not(method, problem)) is not None:
        unfit = why_inapplicable(problem)
        others = [name for name in NAMES if name not in unfit]
        advice = f"Methods that fit it: {', '.join(others)}" if others else "No method fits it"
        raise MethodError(f"{method.name} doesn't fit this problem: {why.rstrip('.')}. {advice}.")


def _refuse_foreign_options(method: type[Method], options: Options) -> None:
    for option in sorted(options.own.keys() - {own.name for own in method.declared}):
        owners = [m for o, names in declared_options().items() if o.name == option for m in names]
        raise OptionError(
            f"{method.name} has no option {option.replace('_', '-')}, which belongs to "
            f"{listed(owners, len(NAMES))}; leave it out, or name such a method"
        )
