"""The method `chance`: each constraint holds with a possibility, necessity or credibility of α.

Pos(g ≤ 0) ≥ α says that the lower end of g's cut at α is at most 0, and Nec(g ≤ 0) ≥ α that the
upper end of its cut at 1 − α is. Credibility is their mean: it asks for the possibility 2α up to
α = 1/2, and then for the necessity 2α − 1. The objective is the best bound that it meets with the
same measure. Each function must be proved monotone in its numbers, so these ends are exact.

Sources: Inuiguchi and Ramík, "Possibilistic linear programming: a brief review of fuzzy
mathematical programming and a comparison with stochastic programming in portfolio selection
problem"; Liu and Liu, "Expected value of fuzzy variable and fuzzy expected value models".
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.program import Program
from fuzzypen.errors import OptionError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.arguments import ALPHA
from fuzzypen.methods.by_level.level_method import LevelMethod, Levels
from fuzzypen.methods.options import Option
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared import algorithms, applicability
from fuzzypen.methods.shared.crisp import amended, modal_program
from fuzzypen.methods.shared.monotone import Monotone, MonotoneProgram, Side, why_not_monotone
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import MEASURES, Problem
from fuzzypen.numerics.wording import number_text

_MEANING = (
    "g ≤ 0 has the possibility α if the lower end of g's cut at α is at most 0, and the necessity "
    "α if the upper end of its cut at 1 − α is. The credibility α is the possibility 2α up to "
    "α = 1/2, and the necessity 2α − 1 above it. Each function is monotone in its fuzzy numbers, "
    "so each number stands at one end of its own cut; an absolute value picks the end where a "
    "factor may have either sign. The objective is the least bound that it meets with the same "
    "measure, and an equality with fuzzy numbers is two inequalities."
)


def _measure(name: str, given: Any) -> str:
    if given not in MEASURES.values():
        raise OptionError(
            f"there is no measure {given!r:.40}; write {', '.join(MEASURES.values())}"
        )
    return given


MEASURE = Option("measure", "M", "possibility (the default), necessity or credibility", _measure)


@register
class Chance(LevelMethod):
    """The options serve the objective, and each constraint that has no measure of its own."""

    name, declared, takes_chances = "chance", (MEASURE, ALPHA), True
    takes_integers = True

    @staticmethod
    def why_inapplicable(problem: Problem) -> str | None:
        return applicability.hard_and_two_sided(problem) or why_not_monotone(problem)

    def prepare(self) -> None:
        self.measure, functions = (
            self.options.get(MEASURE, "possibility"),
            MonotoneProgram(self.problem),
        )
        self.objective, self.sides = functions.objective(), tuple(functions.sides())
        shared = (self.objective, *(s.g for s in self.sides if s.constraint.chance is None))
        self.numbers = {number for g in shared for number in g.directions}

    @property
    def levels(self) -> Levels:
        given = modal_program(self.problem), self.objective, self.sides, self.measure
        stops = sorted({sp.S.One, *_kinks(self.measure, self.numbers)})
        ranges = zip((0, *stops), stops, strict=False)
        formulas = {stop: partial(_program, *given, (start + stop) / 2) for start, stop in ranges}
        note = (
            f"The measure is {self.measure}, and the objective is the best value that is reached "
            "with it."
        )
        unused = algorithms.unused_note(
            self.options, ("measure", "alpha"), "A problem whose fuzzy rows all have their measure"
        )
        notes = (note,) if self.numbers else unused * bool(self.problem.fuzzy_numbers)
        at_one = f"the {self.measure} is full"
        return Levels(formulas, _MEANING, at_one, notes, varies=bool(self.numbers))

    def read_back(self, solution: Solution) -> Solution:
        return amended(self.with_fuzzy_objective(solution), details={"measure": self.measure})


def _kinks(measure: str, numbers: set[FuzzyNumber]) -> Iterator[sp.Expr]:
    """The levels at which the formula changes: where a side bends, and credibility's 1/2."""
    bends = {s.stop for n in numbers if not n.has_corners for s in n.shape.stretches()} - {1}
    if measure != "credibility":
        return (t if measure == "possibility" else 1 - t for t in bends)
    return (level for t in (*bends, sp.S.One) for level in (t / 2, 1 - t / 2) if numbers)


def _program(
    modal: Program,
    objective: Monotone,
    sides: Sequence[Side],
    measure: str,
    inside: sp.Expr,
    level: sp.Expr,
) -> Program:
    """The crisp program by the formulas that hold round the level `inside`."""

    def crisp(side: Side) -> sp.Expr:
        own = side.constraint.chance
        return _bound(side.g, *((*own, own.level) if own else (measure, level, inside)))

    rows = tuple(replace(side.row, expr=crisp(side)) for side in sides)
    return replace(modal, objective=_bound(objective, measure, level, inside), rows=rows)


def _bound(g: Monotone, measure: str, level: sp.Expr, inside: sp.Expr) -> sp.Expr:
    """The least r such that g ≤ r holds with this measure."""
    upper = measure == "necessity" or (measure == "credibility" and bool(inside > sp.S.Half))
    pace = 2 if measure == "credibility" else 1
    cut, near = (pace * (1 - a if upper else a) for a in (level, inside))

    def end(number: FuzzyNumber, way: int) -> sp.Expr:
        which = int(upper == (way > 0))
        if not (cut.is_number or number.has_corners):
            stretch = next(s for s in number.shape.stretches() if near <= s.stop)
            return sp.S(stretch[2 + which]).xreplace({alpha: cut})
        if (value := number.cut(cut)[which]).is_infinite:
            raise OptionError(
                f"{number} has no bound at the {measure} {number_text(level)}; write a level "
                "strictly between 0 and 1, with the option alpha or in its constraint"
            )
        return value

    return g.at(end)
