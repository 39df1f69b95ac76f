"""The method `jimenez`: constraints compared by expected intervals, at a degree of feasibility α.

A number's expected interval [E1, E2] has the means over all levels of its cut's two ends. A row
g ≤ 0 holds to the degree α if (1 − α)E1 + αE2 of g is at most 0. An equality is that row for h and
for −h, each at α/2. The objective is its expected value, (E1 + E2)/2. The expected interval is
linear, so it is taken number by number; a product of fuzzy numbers is therefore refused.

Source: Jiménez, Arenas, Bilbao and Rodríguez, "Linear programming with fuzzy parameters: an
interactive method resolution".
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

import sympy as sp

from fuzzypen.core.derivation import Column, Step, Table
from fuzzypen.engine.program import Program, Row
from fuzzypen.expressions.coefficients import linear_terms
from fuzzypen.fuzzy.integrals import DIGITS, rounded
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.rankings import rank
from fuzzypen.fuzzy.shapes import Ends
from fuzzypen.methods.by_level.level_method import LevelMethod, Levels
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared import algorithms, applicability
from fuzzypen.methods.shared.crisp import amended, preceded, program_of
from fuzzypen.methods.shared.monotone import MonotoneProgram, Side, why_not_monotone
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Problem

Intervals = Mapping[FuzzyNumber, Ends]

_MOST_SHOWN = 40
_MEANING = (
    "Each cost is its expected value, (E1 + E2)/2. At the degree of feasibility α, a number that "
    "makes a constraint harder as it grows is (1 − α)E1 + αE2, and one that makes it easier is "
    "αE1 + (1 − α)E2. An equality with fuzzy numbers is two inequalities, each at α/2."
)
_INTERVALS = (
    "E1 and E2 are the means of the lower and the upper ends of a number's cuts. With the corners "
    "(a, b, c, d) they are (a + b)/2 and (c + d)/2."
)


@register
class Jimenez(LevelMethod):
    """`details` has each number's expected interval."""

    name, takes_integers = "jimenez", True

    @staticmethod
    def why_inapplicable(problem: Problem) -> str | None:
        if why := applicability.hard_and_two_sided(problem):
            return why
        numbers = set(problem.fuzzy_numbers)
        for name, expr in applicability.named_expressions(problem):
            if linear_terms(expr, numbers) is None:
                return f"{name} is not linear in its fuzzy numbers"
        return why_not_monotone(problem, objective=False)

    @cached_property
    def intervals(self) -> Intervals:
        """Each number's E1 and E2."""
        return {n: _expected_interval(n) for n in self.problem.fuzzy_numbers}

    @property
    def levels(self) -> Levels:
        ends = {n: (rounded(low), rounded(high)) for n, (low, high) in self.intervals.items()}
        expected = program_of(self.problem, {n: sum(pair) / 2 for n, pair in ends.items()})
        sides = tuple(MonotoneProgram(self.problem).sides())
        program, varies = (
            partial(_program, expected, sides, ends),
            any(s.g.directions for s in sides),
        )
        note = f"An expected interval with no formula is an estimate, to {DIGITS} digits."
        notes = (note,) * (ends != self.intervals)
        if not varies:
            notes += algorithms.unused_note(self.options, ("alpha",), "A problem with crisp rows")
        return Levels(
            {sp.S.One: program}, _MEANING, "the constraints are the tightest", notes, varies
        )

    def read_back(self, solution: Solution) -> Solution:
        listing = [{"number": n, "lower": a, "upper": b} for n, (a, b) in self.intervals.items()]
        solution = amended(self.with_fuzzy_objective(solution), details={"intervals": listing})
        return preceded(solution, partial(_steps, self.intervals))


def _expected_interval(number: FuzzyNumber) -> Ends:
    if number.has_corners:
        a, b, c, d = number.corners
        return (a + b) / 2, (c + d) / 2
    return rank(number, "average", 0), rank(number, "average", 1)


def _program(expected: Program, sides: Sequence[Side], ends: Intervals, level: sp.Expr) -> Program:
    def row(side: Side) -> Row:
        degree = level / 2 if side.constraint.relation == "=" else level

        def value(number: FuzzyNumber, way: int) -> sp.Expr:
            easy, hard = ends[number][::way]
            return easy + (hard - easy) * degree

        return replace(side.row, expr=side.g.at(value))

    return replace(expected, rows=tuple(map(row, sides)))


def _steps(intervals: Intervals) -> tuple[Step, ...]:
    rows = {n.shape: (FuzzyNumber.of(n.shape), *ends) for n, ends in intervals.items()}
    columns = Column("number", "number"), Column("lower", "E1"), Column("upper", "E2")
    tables = (Table("Expected intervals", columns, (*rows.values(),)),) * (len(rows) <= _MOST_SHOWN)
    return (Step("Expected intervals", _INTERVALS, tables=tables),) * bool(rows)
