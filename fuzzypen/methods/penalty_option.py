"""The option `penalty_function`: a name, or the user's own term as text, SymPy or a function."""

import re
from typing import Any

import sympy as sp

from fuzzypen.core.symbols import mu
from fuzzypen.engine.penalties.choice import BUILT_IN
from fuzzypen.engine.penalties.given import penalty_of
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.penalties.piece import G
from fuzzypen.engine.penalties.power import PowerPenalty
from fuzzypen.errors import OptionError, ProblemError
from fuzzypen.model.problem import Problem
from fuzzypen.readers.text.reading import parse

_LETTERS = {"g": G, "mu": mu, "μ": mu}
_ADVICE = f"write {', '.join(BUILT_IN)}, or an expression in g and mu such as mu*max(0,g)^3"


def chosen_penalty(given: Any, power: int | None, weight: sp.Rational) -> Penalty:
    """The penalty that the options `penalty_function`, `power` and `weight` name."""
    name = given.strip().lower() if isinstance(given, str) else None
    if name == "power":
        return PowerPenalty(power or 2, weight=weight)
    if power is not None:
        raise OptionError("power belongs to the penalty function power; leave one of them out")
    if name in BUILT_IN:
        return BUILT_IN[name](weight=weight)
    return penalty_of(_formula(given), weight)


def _formula(given: Any) -> sp.Expr:
    """It is read as an objective is, so text is never evaluated."""
    if isinstance(given, str) and not re.search(r"(?<![^\W\dμ])g\b|[(*^/]", given):
        raise OptionError(f"there is no penalty function {given!r:.40}; {_ADVICE}")
    try:
        problem = parse(f"minimize {given}") if isinstance(given, str) else _from_python(given)
    except ProblemError as error:
        raise OptionError(f"penalty-function: {error.message}") from None
    names = {x.name for x in problem.objective.expr.free_symbols}
    if problem.constraints or problem.is_soft or "g" not in names or names - _LETTERS.keys():
        raise OptionError(
            f"a penalty function holds g, mu (the books' 1/r) and plain numbers alone; {_ADVICE}"
        )
    return problem.objective.expr.xreplace({x: _LETTERS.get(x.name, x) for x in problem.variables})


def _from_python(given: Any) -> Problem:
    if not isinstance(given, sp.Basic) and callable(given):
        try:
            given = given(sp.Symbol("g"), sp.Symbol("mu"))
        except (TypeError, AttributeError) as error:
            raise OptionError(
                "a penalty function is called with the SymPy symbols g and mu; write it with "
                f"SymPy's functions, as in lambda g, mu: mu * sp.Max(0, g)**3 ({error})"
            ) from None
    if not isinstance(given, sp.Expr):
        raise OptionError(f"penalty-function takes no {type(given).__name__}; {_ADVICE}")
    plain = {x: sp.Symbol(x.name) for x in given.free_symbols if x.name in _LETTERS}
    return Problem.minimize(given.xreplace(plain))
