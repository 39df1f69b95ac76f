"""A method's crisp program with letters in it: its cases, and those read back as a solution."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import CutShort, Step
from fuzzypen.core.symbols import alpha, beta, mu
from fuzzypen.engine import cases as engine
from fuzzypen.engine.outcome import weakest
from fuzzypen.engine.program import Program, Settings
from fuzzypen.engine.proofs import Argument
from fuzzypen.fuzzy.number import FuzzyNumber, least_height
from fuzzypen.fuzzy.shapes import Trapezoid, Triangle
from fuzzypen.methods.shared.braces import braces, closed
from fuzzypen.methods.shared.crisp import by_variable
from fuzzypen.methods.solution import ByVariable, Case, Formulas, Solution
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.assumptions import Assumptions
from fuzzypen.runtime.budget import Budget

_AWAY = (
    "Each case's x(μ) is the stationary point of the penalised function that tends to the optimum, "
    "for large μ and away from the case's boundary. Give the letters values for a table, and for "
    "whether it is that function's global optimum."
)
_NO_PATH = (
    "Where a case has no x(μ), its point is the optimum, which the path isn't shown to reach."
)


def cases_in(problem: Problem, program: Program, settings: Settings, budget: Budget) -> Solution:
    """The solution of one crisp program, for every value of the problem's letters."""
    found = engine.cases_of(program, problem.letters, problem.given, settings, budget)
    notes = [_AWAY] * any(case.paths for case in found)
    notes += [_NO_PATH] * any(case.x and not case.paths for case in found)
    return Solution(
        problem,
        "",
        "global",
        Argument(""),
        tuple(notes),
        cases=tuple(case_of(problem, program, case) for case in found),
        _explain=partial(engine.steps_of, program, found, settings.penalty),
    )


def case_of(problem: Problem, program: Program, case: engine.Case) -> Case:
    """The engine's case in the problem's terms."""

    def placed(values: Any) -> ByVariable[Any]:
        return by_variable(problem, dict(zip(program.variables, values, strict=False)))

    return Case(
        case.when,
        case.status,
        case.reason,
        placed(case.x),
        None if case.objective is None else program.reported(case.objective),
        dict(case.multipliers),
        placed(path.expr for path in case.paths),
        placed(path.polynomial for path in case.paths),
        placed(path.series for path in case.paths),
    )


def each_case(
    solution: Solution, budget: Budget, change: Callable[[Case, Assumptions], Case]
) -> Solution:
    """The solution with each case that has a point changed, as far as there is time."""
    given = Assumptions(solution.problem.given, budget)
    changed = (
        budget.attempt(change, case, given.where(case.when)) if case.x else None
        for case in solution.cases
    )
    pairs = zip(changed, solution.cases, strict=True)
    return replace(solution, cases=tuple(new or old for new, old in pairs))


def at_point(problem: Problem, case: Case, expr: sp.Expr) -> sp.Expr:
    """An expression in the variables, at the case's point."""
    return expr.xreplace(dict(zip(problem.variables, case.x.values(), strict=True)))


def with_corners(problem: Problem, corners: Sequence[sp.Expr], known: Assumptions) -> FuzzyNumber:
    """The triangle or the trapezoid with these four formulas, simplified."""
    a, b, c, d = (engine.tidy(corner, known) for corner in corners)
    height = least_height(problem.fuzzy_numbers)
    return FuzzyNumber.of(
        Triangle((a, b, d), height=height) if b == c else Trapezoid((a, b, c, d), height=height)
    )


def with_objective_range(problem: Problem, case: Case, known: Assumptions) -> Case:
    """With the fuzzy objective at the point, if it is linear and monotone in straight numbers."""
    value = at_point(problem, case, problem.objective.expr)
    numbers = list(sp.ordered(value.atoms(FuzzyNumber)))
    slopes = [value.diff(number) for number in numbers]
    if not numbers or sp.Tuple(*slopes).has(FuzzyNumber) or not all(n.has_corners for n in numbers):
        return case
    signs = [known.signs(slope) - {0} for slope in slopes]
    if any(len(found) > 1 for found in signs):
        return case
    ends = {n: n.corners[:: max(found, default=1)] for n, found in zip(numbers, signs, strict=True)}
    corners = [value.xreplace({n: points[k] for n, points in ends.items()}) for k in range(4)]
    return replace(case, fuzzy_objective=with_corners(problem, corners, known))


def piecewise(cases: Sequence[Case], formula: Callable[[Case], sp.Expr | None]) -> sp.Expr | None:
    """One formula for all the cases. It is nan in a case that has none."""
    pairs = [(value, case.when) for case in cases if (value := formula(case)) is not None]
    if len(pairs) == len(cases):
        if len({value for value, _ in pairs}) == 1:
            return pairs[0][0]
        pairs[-1] = pairs[-1][0], sp.true
    return sp.Piecewise(*pairs, evaluate=False) if pairs else None


def own_letters(problem: Problem) -> dict[sp.Symbol, sp.Symbol]:
    """The caller's symbols for the letters, but for one that would pass for μ, α or β."""
    pairs = problem.user_symbols.items()
    return {a: own for a, own in pairs if a in problem.letters and own not in (mu, alpha, beta)}


def summed_up(solution: Solution) -> Solution:
    """The solution's own fields from its cases, in the caller's symbols.

    A weaker verdict that the method has given already is kept.
    """
    problem = solution.problem
    own = own_letters(problem)
    cases = tuple(_renamed(case, own) for case in solution.cases) if own else solution.cases
    solved = [case for case in cases if case.x]

    def joined(field: str, whole: bool = False) -> dict[Any, Any]:
        """With `whole`, a key has a formula only if every case with a point has one for it."""
        keys = dict.fromkeys(key for case in cases for key in getattr(case, field))
        lacking = {k for k in keys for c in solved if whole and getattr(c, field).get(k) is None}
        return {
            key: None
            if key in lacking
            else piecewise(cases, lambda c, k=key: getattr(c, field).get(k))  # type: ignore[misc]
            for key in keys
        }

    status = weakest(case.status for case in cases)
    k, deciding = next((k, case) for k, case in enumerate(cases, 1) if case.status == status)
    reason = deciding.reason
    if cases[1:] and not isinstance(reason, CutShort):
        reason = f"In case {k}: {reason}"
        if status == "global":
            reason = f"The {len(cases)} cases cover all that is given, and each is proved."
    if weakest([status, solution.status]) != status:
        status, reason = solution.status, solution.reason
    if solution._explain and (lines := braces(cases, problem.objective.name)):
        solution = replace(solution, _explain=partial(closed, solution._explain, lines))
    only = cases[0] if len(cases) == 1 else Case(sp.true, status, reason)
    return replace(
        solution,
        status=status,
        proof=Argument(reason),
        cases=cases,
        x=ByVariable(joined("x")),
        objective=piecewise(cases, lambda case: case.objective),
        multipliers=joined("multipliers"),
        fuzzy_x=only.fuzzy_x,
        fuzzy_objective=only.fuzzy_objective,
        _formulate=partial(Formulas, *(joined(k, True) for k in ("path", "polynomial", "series"))),
    )


def _renamed(value: Any, own: dict[sp.Symbol, sp.Symbol]) -> Any:
    if isinstance(value, Case):
        return Case(**{name: _renamed(part, own) for name, part in vars(value).items()})
    if isinstance(value, dict):
        return type(value)({key: _renamed(part, own) for key, part in value.items()})
    if isinstance(value, FuzzyNumber):
        points = tuple(point.xreplace(own) for point in value.points)
        return FuzzyNumber.of(replace(value.shape, points=points))  # type: ignore[call-arg]
    return value.xreplace(own) if isinstance(value, sp.Basic) else value


def titled(name: str, explain: Callable[[], tuple[Step, ...]] | None) -> tuple[Step, ...]:
    """The steps of one program among several, with its name in their titles."""
    steps = explain() if explain else ()
    return tuple(replace(s, title=f"{name}: {s.title[0].lower()}{s.title[1:]}") for s in steps)
