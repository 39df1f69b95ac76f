"""Constraints that may be broken by up to their tolerance, at a falling degree of satisfaction.

Fuzzy coefficients and tolerances take their modal values, or their ranks as in Cadenas and
Verdegay, "Using fuzzy numbers in linear programming".
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from fuzzypen.core.deferred import changed
from fuzzypen.core.sums import less
from fuzzypen.core.symbols import fresh
from fuzzypen.engine.program import Program, Row
from fuzzypen.errors import MethodError, OptionError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.options import Options
from fuzzypen.methods.shared.crisp import amended, preceded, program_of
from fuzzypen.methods.shared.ranks import RANK, Ranks
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Constraint, Problem
from fuzzypen.numerics.reals import sign


@dataclass(frozen=True)
class Relaxation:
    """`hard` has a program for each objective. A row has degree λ if g ≤ (1 − λ)·tolerance."""

    problem: Problem
    hard: tuple[Program, ...]
    tolerances: tuple[sp.Expr, ...]
    goal_tolerances: tuple[sp.Expr, ...]
    ranks: Ranks | None = None

    def rows(self, degree: sp.Expr) -> tuple[Row, ...]:
        """The constraints, each held to this degree. It may be a number or a symbol."""
        pairs = zip(self.hard[0].rows, self.tolerances, strict=True)
        return tuple(loosened(row, tolerance, degree) for row, tolerance in pairs)

    def program(self, degree: sp.Expr, objective: int = 0) -> Program:
        """The program of one objective, with the constraints held to this degree."""
        return changed(self.hard[objective], rows=self.rows(degree))

    @property
    def notes(self) -> tuple[str, ...]:
        """A note if fuzzy numbers were put at their modal values, or at their ranks."""
        if all(number.kind == "L" for number in self.problem.fuzzy_numbers):
            return ()
        modal = "Each fuzzy number takes its modal value; the option rank puts its rank instead."
        return (self.ranks.note if self.ranks else modal,)


def loosened(row: Row, tolerance: sp.Expr, degree: sp.Expr) -> Row:
    """The row g ≤ (1 − degree)·tolerance."""
    slack = tolerance - tolerance * degree
    return row if slack == 0 else changed(row, expr=less(row.side, slack, {}))


def degree_bounds(degree: sp.Symbol) -> tuple[Row, Row]:
    """The rows 0 ≤ λ ≤ 1."""
    return Row(f"{degree} >= 0", -degree, bound=True), Row(f"{degree} <= 1", degree - 1, bound=True)


def _resource(constraint: Constraint) -> FuzzyNumber | None:
    """The L(a, d) that is the whole greater side, which means a with the tolerance d."""
    side = dict(zip((">=", "<="), constraint._sides, strict=True)).get(constraint.relation)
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


def ranks_of(problem: Problem, options: Options, alpha: sp.Expr | None = None) -> Ranks | None:
    """The ranks, if the option asks for them. L(a, d) has none: it is a side and its tolerance."""
    if (by := options.get(RANK)) is not None:
        return Ranks((n for n in problem.fuzzy_numbers if n.kind != "L"), by, alpha)
    if alpha is not None:
        raise OptionError("here alpha is a ranking's parameter; add rank adamo, or leave alpha out")
    return None


def with_ranks(solution: Solution, ranks: Ranks | None) -> Solution:
    """The solution with the ranks in its details, and at the head of its derivation."""
    if ranks is None or not ranks.found:
        return solution
    return preceded(amended(solution, details=ranks.details), ranks.steps)


def relaxation_of(problem: Problem, ranks: Ranks | None = None) -> Relaxation:
    """The crisp problem, with a tolerance for each row. An equality has two."""
    values = {n: n.location for n in problem.fuzzy_numbers} | (ranks.values if ranks else {})
    first = program_of(problem, values)
    pairs = list(_soft_rows(problem, first, values))
    rows = tuple(row for row, _ in pairs)
    others = (
        program_of(replace(problem, objectives=(objective,), constraints=()), values)
        for objective in problem.objectives[1:]
    )
    hard = tuple(changed(program, rows=rows) for program in (first, *others))
    widths = tuple(_width(objective.tolerance, values) for objective in problem.objectives)
    tolerances = tuple(tolerance for _, tolerance in pairs)
    return Relaxation(problem, hard, tolerances, widths, ranks)


def _width(tolerance: sp.Expr | None, values: Mapping[FuzzyNumber, sp.Expr]) -> sp.Expr:
    width = sp.S(tolerance or 0).xreplace(values)
    if not width.is_real or sign(width) == -1:
        raise MethodError(f"the tolerance {tolerance} comes to {width}; choose another rank")
    return width


def _soft_rows(
    problem: Problem, program: Program, values: Mapping[FuzzyNumber, sp.Expr]
) -> Iterator[tuple[Row, sp.Expr]]:
    taken = {row.name for row in program.rows}
    for constraint, row in zip(problem.constraints, program.rows, strict=True):
        tolerance = _width(constraint.tolerance, values)
        if (resource := _resource(constraint)) is not None:
            tolerance += resource.points[1]
        if not row.equality or tolerance == 0:
            yield row, tolerance
            continue
        for side, expr in (("above", row.expr), ("below", -row.expr)):
            yield Row(fresh(f"{row.name}_{side}", taken), expr), tolerance
