"""What every method does about integer variables: it is refused, or runs with no penalty."""

from dataclasses import replace

from fuzzypen.engine.program import Settings
from fuzzypen.errors import OptionError
from fuzzypen.expressions.nonsmooth import Kink
from fuzzypen.methods.options import Options
from fuzzypen.methods.shared.algorithms import ALGORITHM, PATH_OPTIONS, unused_note
from fuzzypen.methods.shared.applicability import doubtful_expressions, nonlinearity
from fuzzypen.model.letters import require_values
from fuzzypen.model.problem import Problem

_NO_PATH = "There is no penalty path: integer variables are solved for by branch and bound."
_UNUSED = (*PATH_OPTIONS, "start", "mu_start", "growth", "tolerance", "steps")


def why_inapplicable(problem: Problem, takes_integers: bool) -> str | None:
    """Why a problem's integer variables rule out a method that fits it otherwise."""
    if not problem.integers:
        return None
    if not takes_integers:
        return (
            f"{problem.integers[0]} is an integer, and this method takes continuous variables only"
        )
    for c in (c for c in problem.constraints if c.strict):
        return (
            f"{c.name} is strict, and with integer variables its closure may have another optimum; "
            "write x <= 2 for x < 3"
        )
    # Whether an abs, min or max is convex may depend on the method's numbers, so the engine says.
    if not any(expr.has(Kink) for _, expr in doubtful_expressions(problem)):
        return (
            why := nonlinearity(problem)
        ) and f"{why}, and integer variables need a linear program"
    return None


def without_penalty(problem: Problem, options: Options, solving: bool) -> tuple[Options, list[str]]:
    """The options for a problem with integer variables, and the notes that its result must have."""
    if not problem.integers:
        return options, []
    require_values(problem, "a problem with integer variables")
    if (name := options.get(ALGORITHM, "exact")) != "exact":
        raise OptionError(
            f"the algorithm {name!s:.40} moves continuously, and can't keep variables whole; leave "
            "the algorithm out"
        )
    notes = [*[_NO_PATH] * solving, *unused_note(options, _UNUSED, "Branch and bound")]
    return replace(options, settings=Settings(digits=options.settings.digits)), notes
