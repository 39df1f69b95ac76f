"""Bellman and Zadeh's decision: the point whose least degree of satisfaction is the highest."""

import functools
from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar

import sympy as sp

from fuzzypen.engine import solve as engine
from fuzzypen.engine.outcome import Candidate, Optimum, Outcome, weakest
from fuzzypen.engine.program import Point, Settings
from fuzzypen.engine.proofs import Argument, Violation
from fuzzypen.engine.rounding import with_rounding
from fuzzypen.methods.arguments import ALPHA
from fuzzypen.methods.method import Method
from fuzzypen.methods.options import Option
from fuzzypen.methods.shared.crisp import amended, by_variable, modal_point, solution_of
from fuzzypen.methods.shared.ranks import RANK, Ranks
from fuzzypen.methods.soft.decision import Decision, highest, solved
from fuzzypen.methods.soft.goals import Aims, value_at
from fuzzypen.methods.soft.relaxation import Relaxation, ranks_of, relaxation_of, with_ranks
from fuzzypen.methods.soft.steps import steps
from fuzzypen.methods.solution import Alternative, ByVariable, Claim, Solution
from fuzzypen.numerics.comparisons import is_near
from fuzzypen.numerics.reals import approximate, by_size, sign
from fuzzypen.numerics.wording import number_text, point_text
from fuzzypen.runtime.budget import Budget

_ROUNDED = "The bounds of the goal have no short exact form, so the answer is numeric."


class SatisfactionMethod(Method):
    """A method that sets goals, and meets them and the soft constraints to the highest degree λ."""

    declared: ClassVar[tuple[Option, ...]] = (RANK, ALPHA)
    ranks: Ranks | None = None
    takes_integers = True

    def prepare(self) -> None:
        self.ranks = ranks_of(self.problem, self.options, self.options.get(ALPHA))

    @abstractmethod
    def aims(self, relaxed: Relaxation, budget: Budget) -> Aims:
        """The method's own way of setting the goals."""

    def _decision(self, share: float) -> Decision:
        relaxed = relaxation_of(self.problem, self.ranks)
        return Decision(relaxed, self.aims(relaxed, self.budget.share(share)))

    def solve(self) -> Solution:
        decision, settings, budget = self._decision(0.6), self.settings, self.budget
        if not decision.aims.goals:
            return _without_bounds(decision, settings)
        budget.doing("maximising the degree of satisfaction")
        best, outcome = solved(decision, settings, budget)
        if best.status == "global":
            best = best.argued(f"No point is satisfactory to a higher degree. {best.reason}")
        elif best.status == "infeasible":
            reason = "No point reaches the goal even with every tolerance used up."
            best = best.argued(f"{reason} {best.reason}")
        return _solution(decision, best, outcome, settings)

    def check(self, claim: Claim) -> Solution:
        """A claim is a point x, and its λ is the least of its degrees."""
        decision, settings, budget = self._decision(0.5), self.settings, self.budget
        if not decision.aims.goals:
            return _without_bounds(decision, settings)
        x = modal_point(claim, self.problem.variables)
        degrees = [sp.S.One, *decision.degrees(x, settings.digits).values()]
        degree = min(degrees, key=by_size)
        best = highest(decision, settings, budget.share(0.6))
        verdict = _judged(decision, (*x, degree), best, settings, budget)
        if best.x is not None:
            ties = tuple(tie[:-1] for tie in best.ties)
            alone = replace(verdict, x=x), replace(best, x=best.x[:-1], ties=ties)
            verdict = replace(with_rounding(decision.program, *alone, settings), x=verdict.x)
        outcome = Outcome(decision.program, settings.penalty, verdict)
        return _solution(decision, verdict, outcome, settings)


def _judged(
    decision: Decision, point: Point, best: Optimum, settings: Settings, budget: Budget
) -> Optimum:
    program, degree = decision.program, point[-1]
    broken, signs = {}, []
    for row in decision.rows(sp.S.Zero):
        excess = value_at(row.side, program, point, settings.digits)
        signs.append(side := sign(excess))
        if side == 1 or (side and row.equality):
            broken[row.name] = side * excess
    if broken:
        listing = Violation(broken).listing
        reason = f"With every tolerance used up, the point still breaks {listing}."
        if not any(decision.relaxed.tolerances):
            reason = f"Even at the degree 0, the point breaks {listing}."
        return Optimum("violated", Argument(reason), point, -degree)
    decided = None not in signs and not program.fractions(point)
    if decided and best.status in ("global", "local") and best.x is not None:
        gap = sign(best.x[-1] - degree)
        if gap == 0 and best.status == "global" and not best.x[-1].has(sp.Float):
            return Optimum("global", best.proof, point, -degree)
        if gap == 1 and not (best.x[-1].has(sp.Float) and is_near(best.x[-1], degree)):
            reason = (
                f"The point {point_text(best.x[:-1])} is satisfactory to the degree "
                f"{number_text(best.x[-1])}, which is higher than {number_text(degree)}."
            )
            better = Candidate(best.x, -best.x[-1])
            return Optimum("not-optimal", Argument(reason), point, -degree, better=better)
    return engine.check(program, point, settings, budget)


def _without_bounds(decision: Decision, settings: Settings) -> Solution:
    relaxed, row = decision.relaxed, decision.aims.payoffs[-1]
    problem, found = relaxed.problem, row.found
    held = " with every tolerance used up" if row.degree == 0 else " with no tolerance used"
    held *= any(relaxed.tolerances)
    fate = "it wasn't found" if found.status == "unknown" else f"that program is {found.status}"
    reason = (
        f"The goal's bounds need the optimum of {problem.objectives[row.objective].name}{held}, "
        f"and {fate}. {found.reason}"
    )
    notes = relaxed.notes
    if found.status != "infeasible" or (row.degree != 0 and held):
        notes += ("A line such as goal 14 tolerance 2 under the objective sets them instead.",)
    outcome = Outcome(relaxed.program(row.degree, row.objective), settings.penalty, found)
    solution = solution_of(
        problem, outcome, proof=found.argued(reason).proof, notes=notes, _explain=None
    )
    return with_ranks(replace(solution, x=by_variable(problem, {}), objective=None), relaxed.ranks)


def _solution(decision: Decision, best: Optimum, outcome: Outcome, settings: Settings) -> Solution:
    relaxed, aims, digits = decision.relaxed, decision.aims, settings.digits
    problem = relaxed.problem

    def shown(value: sp.Expr) -> sp.Expr:
        simple = value.is_Rational and value.q < 10**9
        return approximate(value, digits + 15) if aims.rounded and not simple else value

    def values(x: Point) -> list[sp.Expr]:
        return [shown(p.reported(value_at(p.objective, p, x, digits))) for p in relaxed.hard]

    def point(x: Point) -> ByVariable[sp.Expr]:
        return by_variable(problem, dict(zip(problem.variables, map(shown, x), strict=False)))

    def placed(other: Candidate | None) -> Alternative | None:
        return None if other is None else Alternative(point(other.x), values(other.x)[0])

    solution = solution_of(problem, outcome)
    notes = (*relaxed.notes, *aims.notes, *[_ROUNDED] * aims.rounded, *solution.notes)
    status, reason = best.status, best.reason
    bounding = weakest(["global", *(row.found.status for row in aims.payoffs)])
    if bounding != "global" and status != "unknown":
        status = weakest([status, bounding]) if status in ("global", "local") else status
        notes = ("The goal's bounds rest on optima that aren't proved to be global.", *notes)
        reason = f"With the goal's bounds as they were found: {reason}"
    goals = {k: {end: shown(v) for end, v in e.items()} for k, e in decision.goal_bounds.items()}
    proof = Argument(reason, tuple(row.found.proof for row in aims.payoffs), premise=best.proof)
    solution = amended(
        replace(solution, status=status, proof=proof, notes=notes),
        better=placed(best.better),
        rounds=placed(best.rounds) if bounding == "global" else None,
        details={"goals": goals},
        _explain=functools.partial(steps, decision, outcome),
    )
    solution = with_ranks(solution, relaxed.ranks)
    if best.x is None:
        return solution
    objectives = values(best.x)
    details = {
        "objectives": dict(zip(goals, objectives, strict=True)),
        "degrees": {k: shown(v) for k, v in decision.degrees(best.x, digits).items()},
    }
    x, degree = point(best.x), shown(best.x[-1])
    return amended(solution, x=x, objective=objectives[0], satisfaction=degree, details=details)
