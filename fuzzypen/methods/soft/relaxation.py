"""Constraints that may be broken by up to their tolerance, at a falling degree of satisfaction."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from fuzzypen.core.sums import lessened
from fuzzypen.core.symbols import fresh
from fuzzypen.engine.program import Program, Row
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.shared.crisp import modal_program
from fuzzypen.model.problem import Constraint, Problem


@dataclass(frozen=True)
class Relaxation:
    """`hard` has a program for each objective. A row has degree λ if g ≤ (1 − λ)·tolerance."""

    problem: Problem
    hard: tuple[Program, ...]
    tolerances: tuple[sp.Expr, ...]

    def rows(self, degree: sp.Expr) -> tuple[Row, ...]:
        """The constraints, each held to this degree. It may be a number or a symbol."""
        pairs = zip(self.hard[0].rows, self.tolerances, strict=True)
        return tuple(loosened(row, tolerance, degree) for row, tolerance in pairs)

    def program(self, degree: sp.Expr, objective: int = 0) -> Program:
        """The program of one objective, with the constraints held to this degree."""
        return replace(self.hard[objective], rows=self.rows(degree))

    @property
    def notes(self) -> tuple[str, ...]:
        """A note if fuzzy coefficients were put at their modal values."""
        if all(number.kind == "L" for number in self.problem.fuzzy_numbers):
            return ()
        return ("Each fuzzy coefficient takes its modal value; only the tolerances are soft.",)


def loosened(row: Row, tolerance: sp.Expr, degree: sp.Expr) -> Row:
    """The row g ≤ (1 − degree)·tolerance."""
    slack = tolerance - tolerance * degree
    return row if slack == 0 else replace(row, expr=lessened(row.expr, slack))


def degree_bounds(degree: sp.Symbol) -> tuple[Row, Row]:
    """The rows 0 ≤ λ ≤ 1."""
    return Row(f"{degree} >= 0", -degree, bound=True), Row(f"{degree} <= 1", degree - 1, bound=True)


def _resource(constraint: Constraint) -> FuzzyNumber | None:
    """The L(a, d) that is the whole greater side, which means a with the tolerance d."""
    side = {"<=": constraint.right, ">=": constraint.left}.get(constraint.relation)
    return side if isinstance(side, FuzzyNumber) and side.kind == "L" else None


def why_inapplicable(problem: Problem) -> str | None:
    """Why a problem has no place among soft constraints, whatever its objectives."""
    ramps = {number for number in problem.fuzzy_numbers if number.kind == "L"}
    if not ramps:
        return None
    exprs = [objective.expr for objective in problem.objectives]
    for c in problem.constraints:
        exprs += [side for side in (c.left, c.right) if side is not _resource(c)]
    if any(expr.free_symbols & ramps for expr in exprs):
        return "it takes a number L(a, d) only as the whole right side of <="
    return None


def has_tolerance(problem: Problem) -> bool:
    """Whether a constraint has a tolerance, stated or as a right side L(a, d)."""
    return any(c.tolerance is not None or _resource(c) is not None for c in problem.constraints)


def why_not_single_objective(problem: Problem) -> str | None:
    """As `why_inapplicable`, for a method that needs one objective and a tolerance."""
    if len(problem.objectives) > 1:
        return "it has several objectives, and this method takes one"
    if not has_tolerance(problem):
        return "no constraint has a tolerance, as in x + y <= 300 tolerance 100"
    return why_inapplicable(problem)


def unused_goal(problem: Problem) -> tuple[str, ...]:
    """A note if the problem states a goal, for a method that ignores it."""
    note = "This method has no use for the goal; zimmermann has."
    return () if problem.objective.goal is None else (note,)


def relaxation_of(problem: Problem) -> Relaxation:
    """The problem at its modal values, with a tolerance for each row. An equality has two."""
    first = modal_program(problem)
    pairs = list(_soft_rows(problem, first))
    rows = tuple(row for row, _ in pairs)
    others = (
        modal_program(replace(problem, objectives=(objective,), constraints=()))
        for objective in problem.objectives[1:]
    )
    hard = tuple(replace(program, rows=rows) for program in (first, *others))
    return Relaxation(problem, hard, tuple(tolerance for _, tolerance in pairs))


def _soft_rows(problem: Problem, program: Program) -> Iterator[tuple[Row, sp.Expr]]:
    taken = {row.name for row in program.rows}
    for constraint, row in zip(problem.constraints, program.rows, strict=True):
        tolerance = sp.S.Zero if constraint.tolerance is None else constraint.tolerance
        if (resource := _resource(constraint)) is not None:
            tolerance += resource.points[1]
        if not row.equality or tolerance == 0:
            yield row, tolerance
            continue
        for side, expr in (("above", row.expr), ("below", -row.expr)):
            yield Row(fresh(f"{row.name}_{side}", taken), expr), tolerance
