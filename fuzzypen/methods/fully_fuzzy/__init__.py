"""The method of Stanojević and Stanojević: trapezoidal variables under a linear penalty."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from fuzzypen.engine import solve as engine
from fuzzypen.engine.outcome import Candidate, Optimum
from fuzzypen.errors import OptionError, ProblemError
from fuzzypen.expressions.coefficients import linear_terms
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.fully_fuzzy.corner_program import Four, Model, coefficient_corners, model_of
from fuzzypen.methods.fully_fuzzy.optimum import best, threshold
from fuzzypen.methods.fully_fuzzy.steps import steps, table_by_penalty
from fuzzypen.methods.method import Claim, Method
from fuzzypen.methods.options import Options
from fuzzypen.methods.shared import algorithms, applicability
from fuzzypen.methods.shared.crisp import by_variable, proof_details
from fuzzypen.methods.solution import Alternative, Solution
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import number_text
from fuzzypen.runtime.budget import Budget

_NAME = "fully-fuzzy"
_UNUSED = ("power", "weight", "active", "order", "start")
_LOPSIDED = (
    "A constraint is judged by the sum of its corners, so room at the low corners pays for excess "
    "at the high ones; with the violation read by corners, each must hold."
)


def _why_inapplicable(problem: Problem) -> str | None:
    why = applicability.hard_and_two_sided(problem) or applicability.nonlinearity(problem)
    if why := why or applicability.unsigned(problem, problem.variables):
        return why
    variables = set(problem.variables)
    try:
        for _, expr in applicability.named_expressions(problem):
            for coefficient in (linear_terms(expr, variables) or {}).values():
                coefficient_corners(coefficient)
    except ProblemError as error:
        return error.message
    return None


def _model(problem: Problem, options: Options) -> Model:
    if options.violation not in (None, "sum", "corners"):
        raise OptionError(
            "violation takes sum, to judge a constraint by the sum of its four corners, or "
            "corners, to judge each corner on its own"
        )
    weights = (sp.S.One,) * 4 if options.weights is None else options.weights
    if len(weights) != 4 or min(weights) < 0 or max(weights) == 0:
        raise OptionError(
            "weights takes four numbers, none negative and not all 0, such as 0.1,0.4,0.4,0.1"
        )
    shares = tuple(weight / sum(weights) for weight in weights)
    return model_of(problem, shares, options.violation == "corners")


def _penalty(options: Options) -> Four | None:
    d = options.penalty
    if d is None:
        return None
    four = d.corners if isinstance(d, FuzzyNumber) else (d,) * 4
    if not (four[0].is_number and four[0] >= 0):
        raise OptionError("penalty takes a number that is 0 or more, such as 10 or (8,9,11,12)")
    return four


def _solve(problem: Problem, options: Options, budget: Budget) -> Solution:
    model, d = _model(problem, options), _penalty(options)
    found, least = best(model, d, budget.share(0.7)), None
    if d is None and found.status == "global" and found.x is not None:
        least = threshold(model, found.x, budget.share(0.8))
    found = found.noting(*_notes(found, d, least))
    solution = _solution(model, d, found, options, least)
    if options.violation != "corners" and any(
        len({*n.points}) > 1 for n in solution.fuzzy_x.values()
    ):
        solution = replace(solution, notes=(*solution.notes, _LOPSIDED))
    return replace(solution, _tabulate=partial(table_by_penalty, model, d, least))


def _notes(found: Optimum, d: Four | None, least: sp.Expr | None) -> tuple[str, ...]:
    if least is not None:
        return (
            f"With no penalty given, d → ∞. This is optimal for every d ≥ {number_text(least)}.",
        )
    if found.status == "infeasible":
        return ("As d → ∞ no violation is allowed; give a penalty to allow some at a price.",)
    if found.status == "unbounded" and d is not None:
        return (
            "A larger penalty may bound it; leave the penalty out to find the least that does.",
        )
    return ()


def _check(problem: Problem, claim: Claim, options: Options, budget: Budget) -> Solution:
    model, d = _model(problem, options), _penalty(options)
    point: tuple[sp.Expr, ...] = ()
    for variable in problem.variables:
        value = claim[variable]
        if isinstance(value, FuzzyNumber) and value.kind == "L":
            raise OptionError(f"at: {variable} is a trapezoid; write it as (a,b,c,d)")
        point += value.corners if isinstance(value, FuzzyNumber) else (value,) * 4
    point += () if d is None else model.violations(point)
    verdict = engine.check(model.program(d), point, options.settings, budget.share(0.6))
    if (rival := verdict.better) is not None and verdict.rounds is None:
        if (found := best(model, d, budget)).status == "global" and found.x is not None:
            rival = Candidate(found.x, found.objective)
        sums = (model.weighted(model.read(x, d)[2]) for x in (rival.x, point))
        reason = "Other corners have the weighted sum {}, which is better than {}."
        verdict = replace(
            verdict.argued(reason.format(*map(number_text, sums))), notes=(), better=rival
        )
    return _solution(model, d, verdict, options, None)


def _solution(
    model: Model, d: Four | None, found: Optimum, options: Options, least: sp.Expr | None
) -> Solution:
    problem = model.problem
    point = None if found.status in ("unbounded", "infeasible") else found.x

    def alternative(other: Candidate | None) -> Alternative | None:
        if other is None:
            return None
        x, value, _ = model.read(other.x, d)
        plain = {v: n if len(set(n.points)) > 1 else n.location for v, n in x.items()}
        return Alternative(by_variable(problem, plain), value.location)

    details: dict[str, Any] = {"weights": list(model.weights), "threshold": least}
    details |= proof_details(found.proof, model.symbols)
    solution = Solution(
        problem,
        _NAME,
        found.status,
        found.reason,
        (*found.notes, *algorithms.idle(options, _UNUSED, "This method")),
        better=alternative(found.better),
        rounds=alternative(found.rounds),
        details=details,
        _explain=partial(steps, model, options.violation == "corners", d, point, least),
    )
    if point is None:
        return solution
    x, value, four = model.read(point, d)
    names = [excess.name for excess in model.excesses]
    violations = dict(zip(names, model.violations(point), strict=True))
    details |= {"penalized": list(four), "weighted": model.weighted(four), "violations": violations}
    return replace(
        solution,
        x=by_variable(problem, {v: number.location for v, number in x.items()}),
        objective=value.location,
        fuzzy_x=by_variable(problem, x),
        fuzzy_objective=value,
        details=details,
        multipliers={name: u for name, u in found.multipliers.items() if name in violations},
    )


METHOD = Method(
    _NAME, _why_inapplicable, _solve, _check, frozenset(("weights", "penalty", "violation"))
)
