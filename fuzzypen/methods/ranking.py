"""Replace each fuzzy coefficient by its rank, and solve the crisp program that is left."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.core.derivation import Column, Step, Table
from fuzzypen.engine.explain import is_small, statement
from fuzzypen.engine.program import Program
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.rankings import checked_ranking, rank
from fuzzypen.methods.method import Claim, Method
from fuzzypen.methods.options import Options
from fuzzypen.methods.shared import algorithms, applicability
from fuzzypen.methods.shared.crisp import checked, program_of
from fuzzypen.methods.shared.fuzzy_results import objective_at
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Problem
from fuzzypen.runtime.budget import Budget

_MEANINGS = {
    "graded-mean": "its graded mean, (a + 2b + 2c + d)/6",
    "median": "its value by the median rule, (a + b + c + d)/4",
    "centroid": "the centroid of the area under its membership function",
    "yager": "Yager's index, the mean midpoint of its cuts, (a + b + c + d)/4",
    "adamo": "Adamo's index, the upper end of its cut at the level {}",
    "average": "the average index (1 − t)(a + b)/2 + t(c + d)/2 with the optimism t = {}",
    "vanaja": "(left spread + 4·location + right spread)/6 at β = {}",
    "function": "the value that the given function has for it",
}

Ranks = Mapping[FuzzyNumber, sp.Expr]


def _ranks(problem: Problem, options: Options) -> tuple[str, sp.Expr | None, Ranks]:
    """The ranking's name, its parameter, and each number's rank."""
    by = "graded-mean" if options.rank is None else options.rank
    parameter = checked_ranking(by, options.alpha)
    ranks = {number: rank(number, by, parameter) for number in problem.fuzzy_numbers}
    return by if isinstance(by, str) else "function", parameter, ranks


def _solve(problem: Problem, options: Options, budget: Budget) -> Solution:
    name, parameter, ranks = _ranks(problem, options)
    program = program_of(problem, ranks)
    solution = algorithms.solved(problem, "ranking", program, options, budget)
    return _ranked(solution, program, name, parameter, ranks)


def _check(problem: Problem, claim: Claim, options: Options, budget: Budget) -> Solution:
    name, parameter, ranks = _ranks(problem, options)
    program = program_of(problem, ranks)
    solution = checked(problem, "ranking", program, claim, options, budget)
    return _ranked(solution, program, name, parameter, ranks)


def _ranked(
    solution: Solution, program: Program, name: str, parameter: sp.Expr | None, ranks: Ranks
) -> Solution:
    problem, meaning = solution.problem, _MEANINGS[name].format(parameter)
    details = {"rank": name, "ranks": [{"number": n, "rank": r} for n, r in ranks.items()]}
    solution = replace(solution, details={**solution.details, **details})
    if not ranks:
        return solution
    solution = replace(
        solution,
        notes=(*solution.notes, f"The verdict is on the program with each number's rank ({name})."),
        _explain=partial(_steps, program, meaning, ranks, solution._explain),
    )
    if not solution.x or not problem.objective.expr.has(FuzzyNumber):
        return solution
    point = dict(zip(problem.variables, solution.x.values(), strict=True))
    return replace(solution, fuzzy_objective=objective_at(problem, point))


def _steps(
    program: Program, meaning: str, ranks: Ranks, rest: Callable[[], tuple[Step, ...]] | None
) -> tuple[Step, ...]:
    text = (
        f"Each fuzzy number is replaced by {meaning}. "
        "Here (a, b, c, d) are its corners, and a triangle has b = c."
    )
    if "(a + " not in meaning:
        text = f"Each fuzzy number is replaced by {meaning}."
    rows = {(n.kind, n.points): (FuzzyNumber(n.kind, n.points), r) for n, r in ranks.items()}
    table = Table("Ranks", (Column("number", "number"), Column("rank", "rank")), (*rows.values(),))
    return (
        Step("Ranks", text, tables=(table,) if is_small(program) else ()),
        statement(program, "The crisp program"),
        *(rest() if rest else ()),
    )


METHOD = Method(
    "ranking",
    applicability.hard_and_two_sided,
    _solve,
    _check,
    frozenset(("rank", "alpha", "algorithm")),
)
