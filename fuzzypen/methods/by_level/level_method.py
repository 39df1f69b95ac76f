"""A method with one crisp program for each level α, which gets harder as α rises.

With no level given, the program is solved on a grid of α, and then by parametric programming, which
proves formulas on whole intervals.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import ClassVar, cast

import sympy as sp

from fuzzypen.core.derivation import Step
from fuzzypen.core.symbols import alpha
from fuzzypen.engine import solve as engine
from fuzzypen.engine.explain import explain, statement
from fuzzypen.engine.outcome import Optimum, Outcome, Status, weakest
from fuzzypen.engine.parametric import CriticalRegion
from fuzzypen.engine.program import Program
from fuzzypen.engine.proofs import Argument
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.arguments import ALPHA
from fuzzypen.methods.by_level import minima, pieces
from fuzzypen.methods.by_level.minima import GRID, LevelMinimum, Minima, in_turn
from fuzzypen.methods.method import Method, ObjectiveRange
from fuzzypen.methods.options import Option
from fuzzypen.methods.shared.crisp import noted, preceded, solution_of
from fuzzypen.methods.shared.fuzzy_results import objective_at
from fuzzypen.methods.solution import Claim, Level, Solution
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import number_text
from fuzzypen.runtime.budget import Budget

ProgramAt = Callable[[sp.Expr], Program]
"""Gives the program at a level, which is a number or the symbol α. It must pickle."""


@dataclass(frozen=True)
class Levels:
    """A method's programs. Each formula serves the levels up to its key, and the last key is 1.

    `meaning` explains them in the derivation, and `at_one` says what α = 1 stands for. Unless the
    program `varies` with α, it is solved once.
    """

    formulas: Mapping[sp.Expr, ProgramAt]
    meaning: str
    at_one: str
    notes: tuple[str, ...] = ()
    varies: bool = True

    def program(self, level: sp.Expr) -> Program:
        """The program at one level."""
        return next(at for stop, at in self.formulas.items() if level <= stop)(level)

    def stretches(self) -> list[CriticalRegion]:
        """The program in α, on each range of levels that has one formula."""
        found, start = [], sp.S.Zero
        for program, stops in groupby(self.formulas, lambda stop: self.formulas[stop](alpha)):
            stop = max(stops)
            found.append(
                CriticalRegion(start, stop, "unknown", sp.nan, (), program, (), start != 0)
            )
            start = stop
        return found

    @property
    def moves_only_limits(self) -> bool:
        """Whether α does no more than shift each row, at one rate for all levels."""
        first, *others = self.stretches()
        program = cast(Program, first.program)
        shifted = all(row.expr.diff(alpha).is_Rational for row in program.rows)
        return shifted and not others and not program.objective.has(alpha)


class LevelMethod(Method):
    """The optimal value by α is in `cuts` and `pieces`, with both ends the same.

    With integer variables there are pieces only if α `moves_only_limits`, and else just the grid.
    """

    declared: ClassVar[tuple[Option, ...]] = (ALPHA,)
    is_slow, range_caption = True, "the least and the greatest objective over the levels α"

    @property
    @abstractmethod
    def levels(self) -> Levels:
        """The method's programs."""

    def read_back(self, solution: Solution) -> Solution:
        """The solution, with the method's own results and steps added."""
        return solution

    def with_fuzzy_objective(self, solution: Solution) -> Solution:
        """The solution with the fuzzy objective at its point, unless it is one for every α."""
        if solution.cuts[1:] or not solution.x or not self.problem.objective.expr.has(FuzzyNumber):
            return solution
        point = dict(zip(self.problem.variables, solution.x.values(), strict=True))
        return replace(solution, fuzzy_objective=objective_at(self.problem, point))

    def solve(self) -> Solution:
        if (model := self.levels).varies:
            return self.read_back(self._by_level(model))
        program = model.program(sp.S.One)
        found = solution_of(self.problem, engine.solve(program, self.settings, self.budget))
        return self._of_one_program(found, model, program, "The crisp program")

    def _by_level(self, model: Levels) -> Solution:
        problem, settings, budget = self.problem, self.settings, self.budget
        level, whole = self.options.get(ALPHA, sp.S.One), self.options.get(ALPHA) is None
        outcome = engine.solve(model.program(level), settings, budget.share(0.3 if whole else 1))

        def at(other: sp.Expr, share: Budget) -> LevelMinimum:
            if other == level and not settings.force_all:
                return minima.minimum_from(outcome.missed or outcome.optimum, outcome.program)
            return minima.minimum(model.program(other), settings, share)

        levels = GRID if whole else (level,)
        ends = in_turn([partial(at, other) for other in levels], budget.extended(0.1).share(0.6))
        side = Minima(dict(zip(levels, ends, strict=True)))
        if whole and not self.options.brief and (not problem.integers or model.moves_only_limits):
            budget.doing("solving the program for every α")
            for k, stretch in enumerate(stretches := model.stretches()):
                share = budget.share(0.9 / (len(stretches) - k))
                found = minima.regions_within(stretch, settings, share)
                side = side.with_regions((*side.regions, *found))
        status, reason = _verdict(outcome.optimum, side, level)
        proof = Argument(reason, side.gaps, premise=outcome.optimum.proof)
        solution = solution_of(problem, outcome, status=status, proof=proof)
        values = (None if end.value == sp.oo else end.value for end in side.ends.values())
        cuts = zip(levels, (pieces.reported(problem, value) for value in values), strict=True)
        return noted(
            solution,
            *_notes(model, side, level, self.options.brief),
            cuts=tuple(Level(other, value, value) for other, value in cuts),
            pieces=dict.fromkeys(("lower", "upper"), pieces.pieces_of(problem, side)),
            _explain=partial(_steps, problem, model, side, level, outcome),
        )

    def check(self, claim: Claim) -> Solution:
        model, level = self.levels, self.options.get(ALPHA, sp.S.One)
        note = f"The claim is judged at α = {number_text(level)}; the option alpha sets the level."
        program = model.program(level)
        verdict = noted(self.checked(program, claim), *[note] * model.varies)
        title = _title(level) if model.varies else "The crisp program"
        return self._of_one_program(verdict, model, program, title)

    def _of_one_program(
        self, solution: Solution, model: Levels, program: Program, title: str
    ) -> Solution:
        steps = partial(_stated, program, title, model.meaning)
        return self.read_back(preceded(noted(solution, *model.notes), steps))

    @staticmethod
    def objective_range(solution: Solution, level: sp.Expr) -> ObjectiveRange:
        if not solution.cuts[1:]:
            return None, None
        values = [cut.lower for cut in solution.cuts if cut.lower is not None] or [None]
        ends = values[0], values[-1]
        return ends[::-1] if solution.problem.objective.sense == "maximize" else ends


def _verdict(found: Optimum, side: Minima, level: sp.Expr) -> tuple[Status, str]:
    status = weakest([found.status, side.status])
    if len(side.ends) == 1 or status == found.status != "global":
        return found.status, f"At α = {number_text(level)}: {found.reason}"
    finite = [at for at, end in side.ends.items() if end.value not in (sp.oo, -sp.oo)]
    levels = pieces.levels_text(finite)
    if any(end.value is None for end in side.ends.values()):
        return status, "At some levels no optimum was found: it may not exist, or need more time."
    if any(end.status != "global" for end in side.ends.values()):
        return status, "At some levels the optimum isn't proved to be global."
    if status != "global":
        return status, (
            f"The optimum is proved global at {levels}; between them, some formulas are only "
            "proved to be local optima."
        )
    if pieces.is_covered(side):
        piece = "piece" if len(finite) == len(side.ends) else "finite piece"
        return status, f"Each {piece} is a proved global optimum on its whole range of α."
    return status, f"The optimum is proved global at {levels}."


def _notes(model: Levels, side: Minima, level: sp.Expr, brief: bool) -> Iterator[str]:
    yield from model.notes
    if len(side.ends) == 1:
        return
    if side.ends[level].x:
        yield (
            f"The point and its objective are for α = 1, where {model.at_one}; the option "
            "alpha gives them at another level."
        )
    for value, word in ((sp.oo, "infeasible"), (-sp.oo, "unbounded")):
        if levels := pieces.where(side, value):
            yield f"For {levels} the program is {word}."
    if brief:
        yield "A comparison gives the optimal value on a grid of α; solve looks for its formulas."
    elif not pieces.is_covered(side):
        yield (
            f"No formula was found for {'part of ' * bool(side.regions)}the optimal value, so it "
            "is given on a grid of α."
        )


def _title(level: sp.Expr) -> str:
    return f"The program at α = {number_text(level)}"


def _stated(program: Program, title: str, text: str) -> tuple[Step, ...]:
    return (statement(program, title, text),)


def _steps(
    problem: Problem, model: Levels, side: Minima, level: sp.Expr, outcome: Outcome
) -> tuple[Step, ...]:
    found: list[Step] = []
    for stretch in model.stretches():
        title = "The parametric program"
        title += f" for {pieces.range_text(stretch)}" * (stretch.stop - stretch.start != 1)
        found.append(statement(cast(Program, stretch.program), title, model.meaning * (not found)))
    if len(side.ends) > 1:
        step = pieces.side_step(problem, side, "The optimum by α", "")
        table = pieces.optimisers(problem, side)
        found.append(replace(step, text=step.text.strip(), tables=(table,)))
    last = _stated(outcome.program, _title(level), "The remaining steps are for this program.")
    return *found, *last, *explain(outcome)
