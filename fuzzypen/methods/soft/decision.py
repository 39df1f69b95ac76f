"""The highest degree λ to which the goals and the constraints all hold (Bellman and Zadeh).

It is one program in x and λ, and a linear one if the problem is. A quadratic objective would make
one of its rows quadratic, so there the exact optimum by α is crossed with the goal instead.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from fuzzypen.core.symbols import alpha, fresh
from fuzzypen.engine import solve as engine
from fuzzypen.engine.outcome import Optimum, Outcome, weakest
from fuzzypen.engine.parametric import highest_level, solve_parametric
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.engine.proofs import Argument
from fuzzypen.expressions.coefficients import as_rational_function, is_linear
from fuzzypen.methods.soft.goals import Aims, value_at
from fuzzypen.methods.soft.relaxation import Relaxation, degree_bounds, loosened
from fuzzypen.numerics.comparisons import is_near
from fuzzypen.numerics.reals import approximate, sign
from fuzzypen.numerics.wording import point_text
from fuzzypen.runtime.budget import Budget

_PATH_SECONDS = 5.0


@dataclass(frozen=True)
class Decision:
    """The goals and the soft constraints together, as rows that tighten as λ rises."""

    relaxed: Relaxation
    aims: Aims

    @cached_property
    def goal_rows(self) -> list[tuple[Row, sp.Expr]]:
        """For each goal, the row that meets it in full, and its tolerance."""
        objectives, hard = self.relaxed.problem.objectives, self.relaxed.hard
        taken = {row.name for row in hard[0].rows}
        names = [f"goal_{o.name}" for o in objectives] if objectives[1:] else ["goal"]
        return [
            (Row(fresh(name, taken), program.objective - goal.best), goal.width)
            for name, program, goal in zip(names, hard, self.aims.goals, strict=True)
        ]

    @property
    def soft_rows(self) -> list[tuple[Row, sp.Expr]]:
        """The goals and the constraints that have a tolerance, each with that tolerance."""
        constraints = zip(self.relaxed.hard[0].rows, self.relaxed.tolerances, strict=True)
        return [(row, width) for row, width in (*self.goal_rows, *constraints) if width != 0]

    @property
    def goal_bounds(self) -> dict[str, dict[str, sp.Expr]]:
        """Each objective's best and worst value, in the user's own sense."""
        objectives = zip(self.relaxed.problem.objectives, self.relaxed.hard, strict=True)
        return {
            o.name: {"best": p.reported(goal.best), "worst": p.reported(goal.best + goal.width)}
            for (o, p), goal in zip(objectives, self.aims.goals, strict=True)
        }

    def rows(self, degree: sp.Expr) -> tuple[Row, ...]:
        """The rows which say that every goal and every constraint holds to this degree."""
        goals = (loosened(row, width, degree) for row, width in self.goal_rows)
        return *goals, *self.relaxed.rows(degree)

    @cached_property
    def program(self) -> Program:
        """Maximise λ, which is the last variable."""
        first = self.relaxed.hard[0]
        degree = first.fresh_symbol("lambda")
        bare = replace(
            first, objective=-degree, rows=(), maximised=True, label="λ =", name=degree.name
        )
        return bare.adding(*self.rows(degree), *degree_bounds(degree), variables=(degree,))

    def degrees(self, point: Point, digits: int) -> dict[str, sp.Expr]:
        """How well a point meets each goal and each soft constraint, from 0 to 1."""
        first = self.relaxed.hard[0]
        found = {}
        for row, width in self.soft_rows:
            excess = value_at(row.side, first, point, digits)
            degree = value_at(1 - excess / width, first, (), digits)
            low, high = sign(degree) != 1, sign(degree - 1) != -1
            found[row.name] = sp.S.Zero if low else sp.S.One if high else degree
        return found


def highest(decision: Decision, settings: Settings, budget: Budget) -> Optimum:
    """The optimum of the program in x and λ, with no path."""
    known = _without_search(decision, budget)
    return known or engine.optimum(decision.program, _seeded(decision, settings), budget)


def _without_search(decision: Decision, budget: Budget) -> Optimum | None:
    return _fully_satisfied(decision) or _crossing(decision, budget.share(0.5))


def solved(decision: Decision, settings: Settings, budget: Budget) -> tuple[Optimum, Outcome]:
    """The optimum in x and λ, and the outcome whose penalty path leads to its x.

    Where many points reach the highest λ, that outcome is of a second program, which optimises the
    objectives among them.
    """
    best, outcome = None if settings.force_all else _without_search(decision, budget), None
    if best is None:
        outcome = engine.solve(decision.program, _seeded(decision, settings), budget.share(0.8))
        best = outcome.optimum
    degree = best.x[-1] if best.status in ("global", "local") and best.x else sp.nan
    tied = degree == 1 or best.ties or decision.program.integers
    if degree.is_Rational and tied and not settings.force_all:
        second = engine.solve(_second_phase(decision, degree), settings, budget.share(0.7))
        # The second program has no interior unless the degree is 1, and a barrier then no path.
        usable = outcome is None or settings.penalty.is_power or second.trajectory.paths
        if usable and second.optimum.status in ("global", "local") and second.optimum.x is not None:
            status = weakest([best.status, second.optimum.status])
            point = (*second.optimum.x, degree)
            return replace(best, status=status, x=point, ties=(), notes=()), second
    if outcome is None:
        outcome = _with_path(decision.program, best, settings, budget)
        best = outcome.optimum
    if best.ties:
        note = f"Another point with this degree is {point_text(best.ties[0][:-1])}."
        ties = tuple(tie[:-1] for tie in best.ties)
        outcome = replace(outcome, optimum=replace(outcome.optimum, notes=(note,), ties=ties))
    return best, outcome


def _seeded(decision: Decision, settings: Settings) -> Settings:
    """With no start from the user, the search begins between the optima of the payoff table."""
    points = [row.found.x for row in decision.aims.payoffs if row.found.x]
    if settings.start or not points or all(v.is_Rational for x in points for v in x):
        return settings
    columns = zip(*points, strict=True)
    middle = [sum(approximate(v, 8) for v in column) / len(points) for column in columns]
    return _starting_at(decision.program, (*middle, sp.S.Half), settings)


def _starting_at(program: Program, point: Point, settings: Settings) -> Settings:
    start = (sp.Rational(str(approximate(value, 8))) for value in point)
    return replace(settings, start=dict(zip(program.variables, start, strict=True)))


def _fully_satisfied(decision: Decision) -> Optimum | None:
    """λ = 1 at an optimum of the payoff table that uses no tolerance and meets every goal."""
    for row in decision.aims.payoffs:
        pairs = zip(row.values, decision.aims.goals, strict=True)
        if row.degree == 1 and all(_is_met(value, goal.best) for value, goal in pairs):
            reason = "One point meets every goal and every constraint in full."
            return Optimum("global", Argument(reason), (*row.x, sp.S.One), sp.S.NegativeOne)
    return None


def _is_met(value: sp.Expr, best: sp.Expr) -> bool:
    inexact = value.has(sp.Float, sp.CRootOf)
    return sign(value - best) in (0, -1) or (inexact and is_near(value, best))


def _crossing(decision: Decision, budget: Budget) -> Optimum | None:
    """The highest λ for one quadratic objective: where its exact optimum by α meets the goal."""
    (goal, *others), first = decision.aims.goals, decision.relaxed.hard[0]
    bound = as_rational_function(goal.best + (1 - alpha) * goal.width)
    quadratic = replace(first, rows=()).terms and not is_linear(first.objective)
    if others or bound is None or not quadratic:
        return None
    curve = budget.attempt(solve_parametric, decision.relaxed.program(alpha), budget)
    if curve is None or any(cell.answer.status == "unbounded" for cell in curve):
        return None
    found = highest_level(curve, bound)
    if found is None:
        reason = "The exact optimum at each λ misses the goal, or doesn't exist."
        return Optimum("infeasible", Argument(reason))
    root, answer = found
    point = (*(root.evaluate(ratio.top, ratio.bottom) for ratio in answer.x), root.expr)
    reason = "The exact global optimum at each higher λ misses the goal, or doesn't exist."
    return Optimum("global", Argument(reason), point, -root.expr)


def _second_phase(decision: Decision, degree: sp.Expr) -> Program:
    """A max–min point may be only weakly efficient; the sum of the degrees picks a better one."""
    relaxed = decision.relaxed
    if len(relaxed.hard) == 1:
        return relaxed.program(degree)
    pairs = zip(relaxed.hard, decision.aims.goals, strict=True)
    total = sp.Add(*(program.objective / (goal.width or 1) for program, goal in pairs))
    return replace(relaxed.hard[0].minimising(total), rows=decision.rows(degree))


def _with_path(program: Program, best: Optimum, settings: Settings, budget: Budget) -> Outcome:
    """An optimum that was proved another way, with the engine's path if that has the same limit.

    Under any but the power penalty the answer is the path's limit, wherever that is.
    """
    if best.x is not None:
        start = _starting_at(program, best.x, settings)
        outcome = engine.solve(program, start, budget.share(0.9, _PATH_SECONDS))
        if outcome.optimum.x is not None and all(map(is_near, outcome.optimum.x, best.x)):
            return replace(outcome, optimum=replace(best, multipliers=outcome.optimum.multipliers))
        if not settings.penalty.is_power and outcome.trajectory.paths:
            return outcome
    return Outcome(program, settings.penalty, best)
