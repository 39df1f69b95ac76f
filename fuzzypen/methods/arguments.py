"""Checking the arguments of `solve` and `check`, given as Python values or as typed text."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from fuzzypen.core import input_limits
from fuzzypen.core.members import member_name, member_parts
from fuzzypen.engine.penalties.choice import BUILT_IN
from fuzzypen.engine.program import Schedule, Settings
from fuzzypen.errors import FuzzypenError, LimitError, OptionError
from fuzzypen.fuzzy.number import FuzzyNumber, exact
from fuzzypen.methods.options import Option, Options
from fuzzypen.methods.penalty_option import chosen_penalty
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import listed
from fuzzypen.readers.loading import table_of
from fuzzypen.readers.text.names import skeleton
from fuzzypen.readers.text.reading import read_assignments, read_value

SHARED = {
    "the penalty and the search": (
        Option("penalty_function", "NAME", f"{', '.join(BUILT_IN)}, or a term in g and mu (power)"),
        Option("power", "P", "the power of the penalty, a whole number (2)"),
        Option("weight", "W", "the factor in front of mu (1)"),
        Option("active", "all", "penalise every constraint but the bounds as an equality"),
        Option("start", "x1=2,x2=1", "where the search starts; it isn't confined there"),
        Option("order", "N", "the last power of 1/mu in a series (3)"),
        Option("time_limit", "SECONDS", "for each file; the best result so far is kept (30)"),
    ),
    "the iteration table": (
        Option("mu_start", "MU", "mu in the first row (1)"),
        Option("growth", "G", "the factor from one mu to the next (10)"),
        Option("tolerance", "T", "stop when x or f changes by less (1e-4)"),
        Option("steps", "N", "this many rows instead"),
        Option("digits", "D", "significant digits (10, and 6 in a table for people)"),
    ),
}
"""The options that every method takes, by topic. `options_of` reads them together."""
SHARED_NAMES = frozenset(option.name for group in SHARED.values() for option in group)

_DEFAULT_SECONDS = 30.0
# The largest μ of a table has at most this many digits, above or below the line.
_MU_DIGITS = 2000


def _flag(name: str) -> str:
    return name.replace("_", "-")


def number(name: str, given: Any) -> sp.Expr:
    """The exact crisp or fuzzy number that is given for the option `name`."""
    try:
        if isinstance(given, FuzzyNumber):
            return given
        return read_value(given) if isinstance(given, str) else exact(given)
    except FuzzypenError as error:
        kind = LimitError if isinstance(error, LimitError) else OptionError
        raise kind(f"{_flag(name)}: {getattr(error, 'message', error)}") from None


def crisp_number(name: str, given: Any) -> sp.Expr:
    """As `number`, but a fuzzy one is refused."""
    value = number(name, given)
    if not value.is_number:
        raise OptionError(f"{_flag(name)} takes a crisp number, such as 2 or 1/2")
    return value


def _above(name: str, given: Any, floor: int, example: str) -> sp.Rational:
    value = crisp_number(name, given)
    if not (value.is_Rational and value > floor):
        raise OptionError(f"{_flag(name)} takes a rational number above {floor}, such as {example}")
    return value


def _count(name: str, given: Any, least: int, most: int) -> int:
    value = crisp_number(name, given)
    if not value.is_Integer or value < least:
        raise OptionError(f"{_flag(name)} takes a whole number from {least} to {most}")
    if value > most:
        raise LimitError(f"{_flag(name)} is past its limit of {most}; write {most} or less")
    return int(value)


def _power(given: Any) -> int:
    if crisp_number("power", given) < 1:
        raise OptionError(
            "a power below 1 makes the penalty concave with an infinite slope at the boundary, or "
            "discontinuous, so the gradient says nothing of the minimiser; write 1, 2, 3, …"
        )
    return _count("power", given, 1, input_limits.POWER)


def crisp_numbers(name: str, given: Any) -> tuple[sp.Expr, ...]:
    """Several crisp numbers, from a sequence or from text with commas."""
    parts = given.strip("()[] ").split(",") if isinstance(given, str) else given
    if not isinstance(parts, Iterable):
        raise OptionError(f"{_flag(name)} takes several numbers, with commas between them")
    return tuple(crisp_number(name, part) for part in parts)


def _level(name: str, given: Any) -> sp.Expr:
    if not 0 <= (level := crisp_number(name, given)) <= 1:
        raise OptionError(f"{name} is a level of membership; write a number from 0 to 1")
    return level


ALPHA = Option("alpha", "LEVEL", "one level from 0 to 1", _level)


def seconds_of(given: Any) -> float:
    """The time limit, which may be infinite."""
    if given is None:
        return _DEFAULT_SECONDS
    if given in (math.inf, "inf"):
        return math.inf
    return float(_above("time_limit", given, 0, "30"))


def _growth(given: Any, base: Schedule) -> sp.Rational:
    if crisp_number("growth", given) != 1:
        return _above("growth", given, 1, "10, or 1 to hold mu fixed" if base.sequential else "10")
    if not base.sequential:
        raise OptionError(
            "growth takes a rational number above 1, such as 10; "
            "only the penalty function augmented can hold mu fixed"
        )
    return sp.S.One


def schedule_of(given: Mapping[str, Any], base: Schedule) -> Schedule:
    """`base`, with the table options that were given."""
    readers = {
        "mu_start": lambda value: _above("mu_start", value, 0, "1 or 0.1"),
        "growth": lambda value: _growth(value, base),
        "tolerance": lambda value: _above("tolerance", value, 0, "1e-4"),
        "steps": lambda value: _count("steps", value, 1, input_limits.TABLE_ROWS),
        "digits": lambda value: _count("digits", value, 1, input_limits.DIGITS),
    }
    fields = {key: read(given[key]) for key, read in readers.items() if given.get(key) is not None}
    if "tolerance" in fields and "steps" in fields:
        raise OptionError("tolerance and steps both say when the table ends; give one of them")
    schedule = replace(base, **{"steps": None if "tolerance" in fields else base.steps, **fields})
    start, growth = (math.log10(max(v.p, v.q)) for v in (schedule.mu_start, schedule.growth))
    if start + growth * ((schedule.steps or 2) - 1) > _MU_DIGITS:
        raise LimitError(
            f"the table's last μ is past the limit of {_MU_DIGITS} digits; "
            "write a smaller mu-start, growth or steps"
        )
    return schedule


def with_mu_values(given: Any, others: Iterable[str], base: Schedule) -> Schedule:
    """`base` with a row at each of these μ. `others` name the other options that were given."""
    for name in sorted({*others} & {"mu_start", "growth", "tolerance", "steps"}):
        raise OptionError(f"mu-values and {_flag(name)} both choose the rows; give one of them")
    if type(base) is not Schedule:
        raise OptionError(
            "an iterative algorithm chooses its own μ; leave out mu-values, or the algorithm"
        )
    values = crisp_numbers("mu_values", given if isinstance(given, Iterable) else [given])
    levels = tuple(_above("mu_values", value, 0, "1,5,20") for value in values)
    if not 0 < len(levels) <= input_limits.TABLE_ROWS:
        raise OptionError(f"mu-values takes 1 to {input_limits.TABLE_ROWS} numbers, such as 1,5,20")
    if any(math.log10(max(v.p, v.q)) > _MU_DIGITS for v in levels):
        raise LimitError(f"a μ is past the limit of {_MU_DIGITS} digits; write a shorter one")
    return replace(base, levels=levels, steps=len(levels))


def _assignments(name: str, given: Any, problem: Problem) -> dict[str, sp.Expr]:
    """Values by the problem's own names, so that x_1 reaches x1, and lambda reaches λ."""
    known = {x.name for x in problem.variables}
    spelt = {skeleton(x.name): x.name for x in problem.variables}
    values = {}
    for key, value in _as_given(name, given, problem).items():
        own = key if key in known else spelt.get(skeleton(key), key)
        if own in values:
            raise OptionError(f"{name} gives {own} twice; give each variable one value")
        values[own] = value
    return values


def _as_given(name: str, given: Any, problem: Problem) -> dict[str, sp.Expr]:
    example = ",".join(f"{x.name}=1" for x in problem.variables[:2])
    if isinstance(given, str):
        try:
            return read_assignments(given)
        except FuzzypenError as error:
            raise OptionError(f"{name}: {getattr(error, 'message', error)}") from None
    if isinstance(given, list | tuple) and len(given) == len(problem.variables):
        given = dict(zip(problem.variables, given, strict=True))
    if not isinstance(given, Mapping):
        raise OptionError(f"{name} takes a value for each variable by name, such as {example}")
    families = {parts[0] for x in problem.variables if (parts := member_parts(x.name))}
    values: dict[str, sp.Expr] = {}
    for key, value in ((str(getattr(key, "name", key)), value) for key, value in given.items()):
        if key in families:
            cells = table_of(value, key).cells
            values |= {member_name(key, labels): cell for labels, cell in cells.items()}
        else:
            values[key] = number(name, value)
    return values


def _refuse_unknown_names(name: str, keys: Iterable[str], problem: Problem) -> None:
    known = [x.name for x in problem.variables]
    if unknown := sorted(set(keys) - set(known)):
        raise OptionError(
            f"{name} names {listed(unknown)}, but the problem's variables are {listed(known)}"
        )


def claim_of(given: Any, problem: Problem) -> dict[sp.Symbol, sp.Expr]:
    """The point that `check` is given, with a value for every variable and for no other name."""
    values = _assignments("at", given, problem)
    _refuse_unknown_names("at", values, problem)
    if missing := [x.name for x in problem.variables if x.name not in values]:
        raise OptionError(f"at has no value for {listed(missing)}; add {missing[0]}=…")
    return {x: values[x.name] for x in problem.variables}


def options_of(
    problem: Problem, given: Mapping[str, Any], declared: Iterable[Option] = ()
) -> Options:
    """The options from keyword arguments. Those among `declared` are read as they declare."""
    given = {key: value for key, value in given.items() if value is not None}
    if given.get("active", "auto") not in ("auto", "all"):
        raise OptionError("active takes all, to force every constraint, or auto")
    start = _assignments("start", given["start"], problem) if "start" in given else {}
    _refuse_unknown_names("start", set(start) - {"lambda", "λ"}, problem)
    start = {key: crisp_number("start", value) for key, value in start.items()}
    penalty = chosen_penalty(
        given.get("penalty_function", "power"),
        _power(given["power"]) if "power" in given else None,
        _above("weight", given.get("weight", 1), 0, "1/2"),
    )
    schedule = schedule_of(given, Schedule(sequential=penalty.has_multipliers))
    settings = Settings(
        penalty,
        force_all=given.get("active") == "all",
        start={x: start[x.name] for x in problem.variables if x.name in start},
        order=_count("order", given.get("order", Settings.order), 0, input_limits.SERIES_ORDER),
        digits=schedule.digits,
    )
    own = {o.name: o.read(o.name, given[o.name]) for o in declared if o.name in given}
    return Options(settings, schedule, frozenset(given), start, own)
