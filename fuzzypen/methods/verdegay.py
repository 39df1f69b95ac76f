"""Verdegay's parametric model: the optimum for each degree α to which the constraints hold.

The program is solved on a grid of α, and then by parametric programming, which proves formulas on
whole intervals. docs/soft-constraints.md has the model.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.core.derivation import Step
from fuzzypen.core.symbols import alpha
from fuzzypen.engine import solve as engine
from fuzzypen.engine.explain import explain, statement
from fuzzypen.engine.outcome import Optimum, Outcome, Status, weakest
from fuzzypen.engine.proofs import Argument
from fuzzypen.methods.arguments import ALPHA
from fuzzypen.methods.by_level import minima, pieces
from fuzzypen.methods.by_level.minima import GRID, LevelMinimum, Minima, in_turn
from fuzzypen.methods.method import Method, ObjectiveRange
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared.crisp import noted, solution_of
from fuzzypen.methods.soft import relaxation
from fuzzypen.methods.soft.relaxation import Relaxation
from fuzzypen.methods.solution import Claim, Level, Solution
from fuzzypen.numerics.wording import number_text
from fuzzypen.runtime.budget import Budget


@register
class Verdegay(Method):
    """The optimal value by α is in `cuts` and `pieces`, with both ends the same."""

    name, declared, is_slow = "verdegay", (ALPHA,), True
    range_caption = "From and to are the least and the greatest objective over the levels α."
    why_inapplicable = staticmethod(relaxation.why_not_single_objective)

    def prepare(self) -> None:
        self.relaxed = relaxation.relaxation_of(self.problem)
        self.level = self.options.get(ALPHA, sp.S.One)

    def solve(self) -> Solution:
        problem, settings, budget = self.problem, self.settings, self.budget
        relaxed, level, whole = self.relaxed, self.level, self.options.get(ALPHA) is None
        outcome = engine.solve(relaxed.program(level), settings, budget.share(0.3 if whole else 1))

        def at(other: sp.Expr, share: Budget) -> LevelMinimum:
            if other == level and not settings.force_all:
                return minima.minimum_from(outcome.missed or outcome.optimum, outcome.program)
            return minima.minimum(relaxed.program(other), settings, share)

        levels = GRID if whole else (level,)
        ends = in_turn([partial(at, other) for other in levels], budget.extended(0.1).share(0.6))
        side = Minima(dict(zip(levels, ends, strict=True)))
        if whole:
            budget.doing("solving the program for every α")
            regions = minima.regions_for(relaxed.program(alpha), settings, budget.share(0.9))
            side = side.with_regions(regions)
        status, reason = _verdict(outcome.optimum, side, level)
        proof = Argument(reason, side.gaps, premise=outcome.optimum.proof)
        solution = solution_of(problem, outcome, status=status, proof=proof)
        values = (None if end.value == sp.oo else end.value for end in side.ends.values())
        cuts = zip(levels, (pieces.reported(problem, value) for value in values), strict=True)
        return noted(
            solution,
            *_notes(relaxed, side, level),
            cuts=tuple(Level(other, value, value) for other, value in cuts),
            pieces=dict.fromkeys(("lower", "upper"), pieces.pieces_of(problem, side)),
            _explain=partial(_steps, relaxed, side, level, outcome),
        )

    def check(self, claim: Claim) -> Solution:
        relaxed, level = self.relaxed, self.level
        note = f"The claim is judged at α = {number_text(level)}; the option alpha sets the level."
        return noted(self.checked(relaxed.program(level), claim), note, *relaxed.notes)

    @staticmethod
    def objective_range(solution: Solution, level: sp.Expr) -> ObjectiveRange:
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


def _notes(relaxed: Relaxation, side: Minima, level: sp.Expr) -> Iterator[str]:
    yield from (*relaxed.notes, *relaxation.unused_goal(relaxed.problem))
    if len(side.ends) == 1:
        return
    if side.ends[level].x:
        yield (
            "The point and its objective are for α = 1, where no tolerance is used; the option "
            "alpha gives them at another level."
        )
    for value, word in ((sp.oo, "infeasible"), (-sp.oo, "unbounded")):
        if levels := pieces.where(side, value):
            yield f"For {levels} the program is {word}."
    if not pieces.is_covered(side):
        yield (
            f"No formula was found for {'part of ' * bool(side.regions)}the optimal value, so it "
            "is given on a grid of α."
        )


def _steps(relaxed: Relaxation, side: Minima, level: sp.Expr, outcome: Outcome) -> tuple[Step, ...]:
    text = "A constraint holds to degree α if it is broken by at most (1 − α) times its tolerance."
    found = [statement(relaxed.program(alpha), "The parametric program", text)]
    if len(side.ends) > 1:
        step = pieces.side_step(relaxed.problem, side, "The optimum by α", "")
        table = pieces.optimisers(relaxed.problem, side)
        found.append(replace(step, text=step.text.strip(), tables=(table,)))
    title = f"The program at α = {number_text(level)}"
    found.append(statement(outcome.program, title, "The remaining steps are for this program."))
    return *found, *explain(outcome)
