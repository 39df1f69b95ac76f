"""The engine's three questions: where is the optimum, how does x(μ) reach it, is this point one."""

from __future__ import annotations

from fuzzypen.budget import Budget
from fuzzypen.engine.outcome import Optimum, Outcome
from fuzzypen.engine.program import Point, Program, Settings


def optimum(program: Program, settings: Settings, budget: Budget) -> Optimum:
    """The optimum and its verdict, with no path."""
    from fuzzypen.engine.smooth.optimum import optimum as smooth_optimum

    return smooth_optimum(program, settings, budget)


def solve(program: Program, settings: Settings, budget: Budget) -> Outcome:
    """The optimum, its verdict, and the penalty path that tends to it."""
    from fuzzypen.engine.paths.follow import follow

    found = optimum(program, settings, budget.share(0.65))
    return Outcome(program, settings.penalty, found, follow(program, found, settings, budget))


def check(program: Program, point: Point, settings: Settings, budget: Budget) -> Optimum:
    """The verdict on a claimed optimum."""
    from fuzzypen.engine.smooth.judge import judge

    return judge(program, point, optimum(program, settings, budget.share(0.7)), settings, budget)
