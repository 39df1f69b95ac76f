"""A problem's integer variables. A binary one is an integer with the bounds 0 and 1."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace

import sympy as sp

from fuzzypen.errors import MethodError
from fuzzypen.model.assembly import default_names
from fuzzypen.model.problem import Constraint, Problem


def with_integers(problem: Problem, whole: Container[sp.Symbol]) -> Problem:
    """The problem with those of its variables as integers."""
    return replace(problem, integers=tuple(x for x in problem.variables if x in whole))


def not_a_variable(name: str) -> str:
    """The message for a name that is declared whole, and is no variable."""
    return (
        f"{name} is declared an integer, but is no variable of the objective or the constraints; "
        "list each variable by its name"
    )


def _bounds(x: sp.Symbol) -> list[Constraint]:
    return [Constraint("", x, ">=", sp.S.Zero), Constraint("", x, "<=", sp.S.One)]


def binary_bounds(variables: Iterable[sp.Symbol], stated: Sequence[Constraint]) -> list[Constraint]:
    """The bounds that binary variables need beside the constraints, which have no names yet."""
    needed = [bound for x in variables for bound in _bounds(x)]
    known = {c for c in stated if c.is_bound} if needed else ()
    return [bound for bound in needed if bound not in known]


def as_declared(problem: Problem) -> tuple[Sequence[Constraint], dict[str, list[sp.Symbol]]]:
    """The constraints that the word binary doesn't imply, and the variables under each word."""
    if not problem.integers:
        return problem.constraints, {}
    rows, whole = problem.constraints, problem.integers
    plain = {c.name for c, name in zip(rows, default_names(rows), strict=True) if c.name == name}
    binary = {x: own for x in whole if plain.issuperset(own := default_names(_bounds(x)))}
    implied = {name for own in binary.values() for name in own}
    kept = [c for c in rows if c.name not in plain or default_names([c])[0] not in implied]
    words = {"integer": [x for x in whole if x not in binary], "binary": [*binary]}
    return kept, {word: variables for word, variables in words.items() if variables}


def require_continuous(problem: Problem, purpose: str) -> None:
    """Raise `MethodError` if the problem has integers. `purpose` is what needs a penalty path."""
    if problem.integers:
        raise MethodError(
            f"{purpose} needs a penalty path, and a problem with integer variables has none; use "
            "solve, or leave out their declaration"
        )
