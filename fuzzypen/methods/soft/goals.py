"""The value at which each objective is fully met, and how far short of it satisfaction ends.

A stated goal gives both. Otherwise they come from the payoff table, in which each objective is
optimised alone: the best value on its diagonal, and the worst in its column. With tolerances the
table has each row twice, once with them used up and once with none. For one objective these are
Werners' bounds.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from fuzzypen.core.sums import Side, difference
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.engine.solve import optimum
from fuzzypen.methods.soft.relaxation import Relaxation
from fuzzypen.numerics.comparisons import is_near
from fuzzypen.numerics.reals import approximate, sign
from fuzzypen.runtime.budget import Budget

# A numeric value keeps this many digits beyond those that were asked for.
_SPARE_DIGITS = 20


@dataclass(frozen=True)
class Goal:
    """An objective, as a minimisation, is met to degree λ if it is at most best + (1 − λ)·width."""

    best: sp.Expr
    width: sp.Expr


@dataclass(frozen=True)
class Payoff:
    """The optimum of one objective alone, with the constraints held to `degree`."""

    objective: int
    degree: sp.Expr
    found: Optimum
    x: Point = ()
    values: tuple[sp.Expr, ...] = ()


@dataclass(frozen=True)
class Aims:
    """A goal for each objective, and the rows of the payoff table that they came from.

    `goals` is empty if the last payoff has no optimum. `rounded` says that some were only numeric.
    `origin` explains goals that are neither stated nor read from the payoff table.
    """

    goals: tuple[Goal, ...]
    payoffs: tuple[Payoff, ...] = ()
    rounded: bool = False
    notes: tuple[str, ...] = ()
    origin: str = ""


def value_at(expr: Side, program: Program, point: Point, digits: int) -> sp.Expr:
    """An expression's value at a point: exact and short where the point is exact."""
    value = difference(expr, sp.S.Zero, dict(zip(program.variables, point, strict=False)))
    if value.is_Rational:
        return value
    if value.has(sp.Float):
        return approximate(value, digits + _SPARE_DIGITS)
    roots = value.atoms(sp.CRootOf)
    if len(roots) == 1:
        (root,), t = roots, sp.Dummy()
        if (plain := value.xreplace({root: t})).is_polynomial(t):
            return sp.rem(plain, root.poly.as_expr(t), t).xreplace({t: root})
    return sp.expand(value)


def payoff(
    relaxed: Relaxation,
    objective: int,
    degree: sp.Expr,
    settings: Settings,
    budget: Budget,
    *,
    break_ties: bool = True,
) -> Payoff:
    """One row of the payoff table: the optimum of one objective, and every objective there.

    Ties go to the other objectives in their order, so that no row of the table is dominated.
    """
    program = relaxed.program(degree, objective)
    latest = found = optimum(program, settings, budget)
    if found.status not in ("global", "local", "stationary") or found.x is None:
        return Payoff(objective, degree, found)
    for k, other in enumerate(relaxed.hard):
        reached: sp.Expr = latest.objective
        tied = latest.ties or program.integers  # Branch and bound doesn't look for ties.
        if break_ties and k != objective and tied and not reached.has(sp.Float, sp.CRootOf):
            held = Row(f"held {k}", program.objective - reached)
            program = replace(other, rows=(*program.rows, held))
            better = optimum(program, settings, budget.share(0.3))
            if better.status != "global":
                break
            latest = better
    values = [value_at(p.objective, p, latest.x or (), settings.digits) for p in relaxed.hard]
    values[objective] = found.objective
    return Payoff(objective, degree, found, latest.x or (), tuple(values))


def aims_of(relaxed: Relaxation, settings: Settings, budget: Budget) -> Aims:
    """Each objective's stated goal, or else its best and worst value in the payoff table."""
    objectives = relaxed.problem.objectives
    degrees = [sp.S.Zero, sp.S.One][not any(t != 0 for t in relaxed.tolerances) :]
    needed = any(objective.goal is None for objective in objectives)
    tasks = [(k, degree) for degree in degrees for k in range(len(objectives)) if needed]
    payoffs: list[Payoff] = []
    for count, (k, degree) in enumerate(tasks):
        budget.doing("finding the bounds of the goal")
        found = payoff(relaxed, k, degree, settings, budget.share(1 / (len(tasks) - count)))
        if not found.values and objectives[k].goal is None:
            return Aims((), (*payoffs, found))
        payoffs += [found] * bool(found.values)
    goals = []
    for k, objective in enumerate(objectives):
        if objective.goal is None:
            column = [row.values[k] for row in payoffs]
            best, *_, worst = sorted(column * 2, key=functools.cmp_to_key(_order))
            goals.append(Goal(best, sp.S.Zero if _order(best, worst) == 0 else worst - best))
        else:
            goal = relaxed.hard[k].reported(objective.goal)
            goals.append(Goal(goal, relaxed.goal_tolerances[k]))
    return rationalised(goals, payoffs, settings)


def _order(one: sp.Expr, other: sp.Expr) -> int:
    numeric = one.has(sp.Float) or other.has(sp.Float)
    return 0 if numeric and is_near(one, other) else sign(one - other) or 0


def rationalised(goals: Sequence[Goal], payoffs: Sequence[Payoff], settings: Settings) -> Aims:
    """The goals with long fractions for `Float`s and `CRootOf`s, which a program can't hold."""

    def plain(value: sp.Expr) -> sp.Expr:
        if not value.has(sp.Float, sp.CRootOf):
            return value
        return sp.Rational(str(approximate(value, settings.digits + _SPARE_DIGITS)))

    made = tuple(Goal(plain(goal.best), plain(goal.width)) for goal in goals)
    rounded = any(part.has(sp.Float, sp.CRootOf) for g in goals for part in (g.best, g.width))
    return Aims(made, tuple(payoffs), rounded)
