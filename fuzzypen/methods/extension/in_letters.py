"""The extension principle with letters, where the program is monotone in each fuzzy number.

If lowering a number lowers the objective and every row that holds it, the best case has it at the
lower end of its cut, and the worst at the upper. α is then one more letter of two crisp programs.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.core.derivation import Step
from fuzzypen.core.symbols import alpha
from fuzzypen.engine.cases import simplified, tidy
from fuzzypen.engine.explain import statement
from fuzzypen.engine.outcome import weakest
from fuzzypen.engine.program import Program, Settings
from fuzzypen.engine.proofs import Argument
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.by_level.minima import GRID
from fuzzypen.methods.shared import letters
from fuzzypen.methods.shared.crisp import amended, modal_program, preceded, program_of
from fuzzypen.methods.solution import ByVariable, Case, Level, Piece, Solution
from fuzzypen.model.letters import require_values
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.assumptions import Assumptions
from fuzzypen.runtime.budget import Budget, OutOfTime

_MODAL = "The cases are those of the modal coefficients. Each end of the cuts has cases of its own."


def in_letters(
    problem: Problem, only: sp.Expr | None, settings: Settings, budget: Budget
) -> Solution:
    """`details` has the cases of the lower and the upper end, in the letters and α."""
    sides = _rising_sides(problem, Assumptions(problem.given, budget))
    level = alpha if only is None else only
    family = problem
    if only is None:
        family = replace(
            problem,
            letters=(*problem.letters, alpha),
            given=(*problem.given, alpha >= 0, alpha <= 1),
        )
    programs = [
        program_of(problem, {n: n.cut(level)[k ^ side] for n, side in sides.items()})
        for k in (0, 1)
    ]
    programs = programs[:: -1 if programs[0].maximised else 1]
    ends = {
        end: letters.cases_in(family, program, settings, budget.share(share)).cases
        for end, program, share in zip(("lower", "upper"), programs, (1 / 3, 1 / 2), strict=True)
    }
    solution = letters.cases_in(problem, modal_program(problem), settings, budget.share(0.8))
    values = {
        end: [_with_infinite_value(programs[0], c) for c in cases] for end, cases in ends.items()
    }
    known = Assumptions(problem.given, budget.share(0.8))
    cuts = (
        Level(a, *(_at_level(cases, a, known) for cases in values.values()))
        for a in (GRID if only is None else (only,))
    )
    pieces = {end: (_piece(cases),) for end, cases in values.items() if only is None}
    solution = amended(solution, _MODAL, cuts=tuple(cuts), pieces=pieces, details=ends)
    every = (case for cases in ends.values() for case in cases)
    if doubt := next((case for case in every if case.status in ("stationary", "unknown")), None):
        reason = f"An end of the cuts isn't proved everywhere. {doubt.reason}"
        solution = replace(solution, status=doubt.status, proof=Argument(reason))
    return preceded(solution, partial(_steps, programs, modal_program(problem)))


def _rising_sides(problem: Problem, given: Assumptions) -> dict[FuzzyNumber, int]:
    """For each number, 0 if the program gets no worse as it falls, and 1 if as it rises."""
    program = program_of(problem, {})
    if not all(number.has_corners for number in problem.fuzzy_numbers):
        require_values(problem, "extension, with a number that has no corners,")
    plain = {n: sp.Dummy() for n in problem.fuzzy_numbers}
    crisp = (r for r in program.rows if not r.expr.has(FuzzyNumber))
    known = given.where(
        *(sp.Rel(row.expr, 0, "==" if row.equality else "<=") for row in crisp),
        *(sp.Rel(c.expr, 0, c.relation) for c in program.domain if not c.expr.has(FuzzyNumber)),
        *((plain[n] >= n.support[0]) & (plain[n] <= n.support[1]) for n in plain),
    )
    exprs = [*program.exprs, *(-row.expr for row in program.rows if row.equality)]
    poles = (c.expr for c in program.domain if c.expr.has(FuzzyNumber))
    smooth = all(len(known.signs(pole.xreplace(plain))) == 1 for pole in poles)
    sides = {}
    for number, p in plain.items():
        signs = set().union(*(known.signs(e.xreplace(plain).diff(p)) for e in exprs)) - {0}
        if len(signs) > 1 or not smooth:
            require_values(
                problem, f"extension, where the program isn't proved monotone in {number},"
            )
        sides[number] = int(signs == {-1})
    return sides


def _with_infinite_value(program: Program, case: Case) -> Case:
    value = {"infeasible": sp.oo, "unbounded": -sp.oo}.get(case.status)
    return case if value is None else replace(case, objective=program.reported(value))


def _at_level(cases: Sequence[Case], level: sp.Expr, known: Assumptions) -> sp.Expr | None:
    """The end at one level, simplified as far as there is time."""
    left: list[Case] = []
    for case in cases:
        value = None if case.status == "stationary" else case.objective
        when, value = (e if e is None else e.xreplace({alpha: level}) for e in (case.when, value))
        with suppress(OutOfTime), known.budget.guard():
            when = simplified(when, known, None, sp.Or(*(c.when for c in left)))
            value = None if value is None or when == sp.false else tidy(value, known.where(when))
        if when != sp.false:
            left.append(replace(case, when=when, objective=value))
    return letters.piecewise(left, lambda case: case.objective)


def _piece(cases: Sequence[Case]) -> Piece:
    variables = dict.fromkeys(x for case in cases for x in case.x)
    x = ByVariable({v: letters.piecewise(cases, lambda c, v=v: c.x.get(v)) for v in variables})  # type: ignore[misc]
    value = letters.piecewise(cases, lambda case: case.objective)
    doubts = (case.status for case in cases if case.status in ("stationary", "unknown"))
    return Piece(sp.S.Zero, sp.S.One, value, x, status=weakest(("global", *doubts)))


def _steps(programs: Sequence[Program], modal: Program) -> tuple[Step, ...]:
    text = (
        "The program is proved monotone in each fuzzy number, so each stands at one end of its cut."
    )
    return (
        statement(programs[0], "The program of the lower end", text),
        statement(programs[1], "The program of the upper end"),
        statement(modal, "The modal program"),
    )
