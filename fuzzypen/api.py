"""The functions that users call."""

import re
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

import sympy as sp

from fuzzypen.analysis.audit.result import Audit
from fuzzypen.analysis.claims import at_the_rounded, headed, with_places
from fuzzypen.analysis.compare import Comparison, compared
from fuzzypen.analysis.second_opinions import with_second_opinions
from fuzzypen.analysis.sweep import Sweep, Task, swept
from fuzzypen.core.display import in_full
from fuzzypen.engine.penalties.piece import G
from fuzzypen.errors import LimitError, OptionError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.arguments import SHARED_NAMES, claim_of, options_of, seconds_of
from fuzzypen.methods.options import Options
from fuzzypen.methods.registry import declared_options, run
from fuzzypen.methods.solution import Formulas, Solution
from fuzzypen.model.integers import require_continuous
from fuzzypen.model.letters import require_values
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import formula_text
from fuzzypen.readers.loading import load
from fuzzypen.runtime.budget import Budget

ProblemSource = str | Path | Problem
Numeric = Any
"""An int, a float, a `Fraction`, a SymPy number, or text such as "25/3"."""


class UnknownOptionError(OptionError, TypeError):
    """Also a `TypeError`, as any unexpected keyword is."""


def solve(
    problem: ProblemSource,
    method: str | None = None,
    *,
    data: Mapping[str, Any] | None = None,
    spread: Mapping[str, str] | str | None = None,
    set: Mapping[Any, Numeric] | str | None = None,
    penalty_function: str | sp.Expr | Callable[[sp.Expr, sp.Expr], sp.Expr] | None = None,
    power: Numeric = None,
    weight: Numeric = None,
    active: str | None = None,
    start: Mapping[Any, Numeric] | str | None = None,
    time_limit: Numeric = None,
    mu_start: Numeric = None,
    growth: Numeric = None,
    tolerance: Numeric = None,
    steps: Numeric = None,
    digits: Numeric = None,
    order: Numeric = None,
    algorithm: str | None = None,
    rank: str | Callable[[FuzzyNumber], Numeric] | None = None,
    alpha: Numeric = None,
    goal_bounds: Sequence[Numeric] | str | None = None,
    weights: Sequence[Numeric] | str | None = None,
    penalty: Numeric = None,
    violation: str | None = None,
    measure: str | None = None,
    **others: Any,
) -> Solution:
    """Solve a problem, given as text, a `Path` or a `Problem`, and say how sure the answer is.

    In text, (a,b,c) is a triangular number and (a,b,c,d) a trapezoid:

        maximize (1,3,4) x + 2 y
        subject to x + y <= (3,4,6), x, y >= 0

    The result has `status`, which is "global" only if that is proved, and its `reason`; `x` and
    `objective`; `path`, the minimiser x(μ) of the penalised function; `derivation`; `table()`; and
    `latex()`, `json()` and `plot()`. Bad input raises a `FuzzypenError`. Running out of time only
    weakens the status. A number may be an int, a float, a `Fraction` or text such as "1/3".

    method: how fuzzy numbers are read, as by "lattice", "ranking" or "extension". By default it is
        chosen to fit the problem; `compare` shows all that do.
    data, spread, set: an indexed model's tables by name; percentages that make numbers fuzzy, as
        in {"costs": "5%"}; and values for the problem's letters.
    penalty_function: "power", "log", "inverse", "exponential", "augmented", or a term in g and mu.
    power, weight: the p (2) and the w (1) of the term w·μ·max(0, g)^p.
    active: "all" penalises every constraint but the bounds as an equality.
    start: where the search starts, by variable.
    time_limit: in seconds (30).
    mu_start, growth: the table's first μ (1), and the factor to the next (10).
    tolerance, steps: the table ends when x or f moves by less (1e-4), or after so many rows.
    digits: significant digits. order: the last power of 1/μ in a series (3).
    algorithm: iterate by "newton", "multipliers" or "directions", as the papers do.
    rank, alpha, measure, goal_bounds, weights, penalty, violation: options of single methods. A
        method refuses one that it doesn't take, and names the methods that do.

    >>> solution = solve("minimize x^2 + y^2 subject to x + y >= 2")
    >>> solution.status, solution.x["x"], solution.path["x"]
    ('global', 1, 2*mu/(2*mu + 1))
    """
    options = {key: v for key, v in locals().items() if key not in ("problem", "method", "others")}
    read, chosen, budget = _prepared(problem, options | others)
    return run(read, method, chosen, budget)


def answer(problem: ProblemSource, method: str | None = None, **options: Any) -> Solution:
    """`solve` for the command's --brief, which follows no path that the answer doesn't rest on."""
    read, chosen, budget = _prepared(problem, options)
    chosen = replace(chosen, settings=replace(chosen.settings, answer_only=True))
    return replace(run(read, method, chosen, budget), _formulate=Formulas)


_INPUTS = ("data", "spread", "set")
_KEYWORDS = frozenset(solve.__kwdefaults__ or ())


def check(
    problem: ProblemSource,
    at: Mapping[Any, Numeric] | str,
    method: str | None = None,
    *,
    rounded: bool = False,
    **options: Any,
) -> Solution:
    """Judge a claimed optimum. The options are those of `solve`.

    A decimal means exactly its digits. With `rounded`, a claim that is a rounding of an optimum
    gets the verdict on that optimum.

    >>> verdict = check("minimize x^2 + y^2 subject to x + y >= 2", {"x": 2, "y": 0})
    >>> verdict.status, verdict.better.objective
    ('not-optimal', 2)
    """
    if not isinstance(rounded, bool):
        raise OptionError("rounded is True or False")
    read, chosen, budget = _prepared(problem, options, "check")
    claim = claim_of(at if at is not None else {}, read)
    chosen = with_places(chosen, in_full(at))
    verdict = run(read, method, chosen, budget, claim)
    if rounded:
        verdict = at_the_rounded(verdict, claim, chosen, budget)
    return headed(with_second_opinions(verdict, claim, chosen, budget), claim)


def audit(
    problem: ProblemSource,
    table: Any,
    method: str | None = None,
    *,
    letters: Mapping[str, str] | str | None = None,
    **options: Any,
) -> Audit:
    """Compare a printed iteration table with ours, cell by cell. The options are those of `solve`.

    `table` is the `Path` of a CSV or .xlsx file, CSV text, a data frame or a list of rows. With
    `letters` such as {"mu": "1/r"}, its column r is 1/μ whether or not it falls.

    >>> found = audit("minimize x^2 subject to x >= 1", "mu, x\\n 1, 0.5\\n 10, 0.919")
    >>> [(cell.printed, cell.computed) for cell in found.differences]
    [('0.919', 10/11)]
    """
    from fuzzypen.analysis.audit.auditor import audited
    from fuzzypen.analysis.audit.sheet import sheet_of
    from fuzzypen.report.style import style_of

    style = style_of(letters=letters)
    read, chosen, budget = _prepared(problem, options, "audit")
    if (sheet := budget.extended(0.5).attempt(sheet_of, table)) is None:
        raise LimitError("reading the table ran past the time limit; raise time-limit")
    return audited(read, sheet, method, chosen, budget, style.parameter * style.is_reciprocal)


def compare(problem: ProblemSource, *, method: str | None = None, **options: Any) -> Comparison:
    """Solve by every method that fits, inside one time limit. The options are those of `solve`.

    With a list for `penalty_function`, those functions are compared instead, under one `method`.

    >>> comparison = compare("maximize (1,2,4) x subject to 0 <= x <= (1,3,4)")
    >>> comparison.solutions["extension"].cuts[0]
    Level(alpha=0, lower=1, upper=16)
    """
    if (functions := several_functions(options.get("penalty_function"))) is None:
        if method is not None:
            raise OptionError(
                "compare takes a method only with several penalty functions, such as power,log"
            )
        return compared(*_prepared(problem, options, "compare"))
    from fuzzypen.analysis.penalty_functions import compared_penalties

    if not functions:
        raise OptionError("penalty-function lists no function; write such as power,log")
    power = options.pop("power", None)
    read, _, budget = _prepared(problem, options | {"penalty_function": functions[0]}, "compare")
    require_continuous(read, "comparing penalty functions")
    shared = {key: value for key, value in options.items() if key not in _INPUTS}
    chosen: dict[str, Options] = {}
    for function in functions:
        name = function.strip() if isinstance(function, str) else ""
        name = name.lower() if name.isalpha() else name
        own = {"penalty_function": function, "power": power if name == "power" else None}
        found = options_of(read, shared | own, declared_options())
        penalty = found.settings.penalty
        term = penalty.rate() * penalty.measure(G)
        chosen[name or formula_text(term).lower()] = found
    if power is not None and "power" not in chosen:
        raise OptionError(
            "power belongs to the penalty function power; list it, or leave power out"
        )
    return compared_penalties(read, method, chosen, budget)


def sweep(
    problem: ProblemSource,
    over: Mapping[Any, Any],
    method: str | None = None,
    executor: Executor | None = None,
    base: Mapping[Any, Numeric] | str | None = None,
    **options: Any,
) -> Sweep:
    """A sensitivity table: the answer at each combination of the letters' values in `over`.

    `base` has the other letters' values. With percentages of those, such as ["-50%", "50%"], the
    letters are varied one at a time. The options are those of `solve`, and `time_limit` is for each
    point. `executor` is any of `concurrent.futures`.

    >>> found = sweep("given a minimize x^2 subject to x >= a", {"a": [-1, 2]})
    >>> [point.objective for point in found.points]
    [0, 4]
    """
    read, chosen, _ = _prepared(problem, options | {"spread": None})
    task = Task(read, method, chosen, options.get("spread"), seconds_of(options.get("time_limit")))
    return swept(
        task, over, base, executor, chosen.schedule.digits if "digits" in chosen.given else 6
    )


def several_functions(given: Any) -> list[Any] | None:
    """The functions of a list, or of text with commas outside its brackets; None if it is one."""
    if not isinstance(given, str):
        return list(given) if isinstance(given, list | tuple) else None
    parts: list[str] = []
    for part in given.split(","):
        if parts and len(re.findall(r"[([{]", parts[-1])) > len(re.findall(r"[)\]}]", parts[-1])):
            part = f"{parts.pop()},{part}"
        parts.append(part)
    return parts if parts[1:] else None


def _prepared(
    source: ProblemSource, given: Mapping[str, Any], numeric: str = ""
) -> tuple[Problem, Options, Budget]:
    """`numeric` names the work, if it can't be done with letters."""
    if several_functions(given.get("penalty_function")) is not None:
        raise OptionError("give one penalty function here; compare sets several side by side")
    given = dict(given)
    inputs = [given.pop(key, None) for key in _INPUTS]
    named = {key for key, v in given.items() if v is not None or key not in _KEYWORDS}
    declared = declared_options() if named - SHARED_NAMES else {}
    known = SHARED_NAMES | {*_INPUTS} | {option.name for option in declared}
    if strangers := sorted(named - known):
        raise UnknownOptionError(
            f"there is no option {strangers[0]}; write one of {', '.join(sorted(known))}"
        )
    budget = Budget(seconds_of(given.get("time_limit")))
    problem = budget.extended(1).attempt(load, source, *inputs)
    if problem is None:
        raise LimitError("reading the problem ran past the time limit; raise time-limit")
    if numeric:
        require_values(problem, numeric)
    return problem, options_of(problem, given, declared), budget
