"""The engine's three questions: where the optimum is, how x(μ) reaches it, and if a point is one.

Each goes to the solvers that accept the program, in order, until one answers. The optimum is found
and proved before the path is followed, so no verdict rests on a path. Running out of time weakens
an answer, and is never an error.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from fuzzypen.engine import notes
from fuzzypen.engine.deferred_path import DeferredTrajectory
from fuzzypen.engine.explain import is_small
from fuzzypen.engine.integer.solver import IntegerSolver
from fuzzypen.engine.nlp.solver import SmoothSolver
from fuzzypen.engine.nonsmooth.solver import NonsmoothSolver
from fuzzypen.engine.outcome import Optimum, Outcome, Trajectory
from fuzzypen.engine.path_end import ending_at_limit
from fuzzypen.engine.penalties.power import PowerPenalty
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.engine.qp.solver import QuadraticSolver
from fuzzypen.engine.reductions.domain_rows import DomainRows
from fuzzypen.engine.rounding import with_rounding
from fuzzypen.engine.solver import Solver
from fuzzypen.errors import MethodError, OptionError
from fuzzypen.runtime.budget import Budget

T = TypeVar("T")
SOLVERS: tuple[type[Solver], ...] = (QuadraticSolver, SmoothSolver, NonsmoothSolver, IntegerSolver)


def optimum(program: Program, settings: Settings, budget: Budget) -> Optimum:
    """The optimum and its verdict, with no path."""
    domain = DomainRows.apply(program)
    return _restored(domain, _search(domain.target, settings, budget)[0])


def solve(program: Program, settings: Settings, budget: Budget) -> Outcome:
    """The optimum, its verdict, and the penalty path that tends to it."""
    if program.integers:
        return Outcome(program, settings.penalty, optimum(program, settings, budget.share(0.95)))
    if settings.force_all and program.forced() != program:
        return _solve_forced(program, replace(settings, force_all=False, answer_only=False), budget)
    if settings.penalty.has_multipliers:
        return _solve_by_multipliers(program, settings, budget)
    if not settings.penalty.takes_equalities and any(row.equality for row in program.rows):
        raise OptionError(
            f"the penalty function {settings.penalty.name} is a barrier, and has no value at both "
            "h and -h for an equality; write log or inverse, which charge an equality mu*h^2"
        )
    domain = DomainRows.apply(program)
    best, solvers = _search(domain.target, settings, budget.share(0.7))
    share = budget.share(0.9)
    # Any other penalty may end elsewhere, and a small program's path may lead to a tie.
    if settings.answer_only and settings.penalty.is_power and not (best.ties and is_small(program)):
        later: Any = DeferredTrajectory(partial(_trajectory, solvers, best), share.remaining)
        limit = None if best.status == "unbounded" else best.x
        return Outcome(domain.target, settings.penalty, _restored(domain, best), later, limit)
    share.doing("solving for x(μ)")
    outcome = _first(solver.follow(best, share) for solver in solvers)
    outcome = ending_at_limit(outcome, lambda x: _first(s.judge(x, best, budget) for s in solvers))
    return replace(outcome, optimum=_restored(domain, outcome.optimum))


def check(program: Program, point: Point, settings: Settings, budget: Budget) -> Optimum:
    """The verdict on a claimed optimum, which says so if the claim is a rounding of the optimum."""
    return with_rounding(program, *_judge(program, point, settings, budget), settings)


def _trajectory(solvers: Sequence[Solver], best: Optimum, budget: Budget) -> Trajectory:
    return _first(solver.follow(best, budget) for solver in solvers).trajectory.followed(budget)


def _restored(domain: DomainRows, found: Optimum) -> Optimum:
    return replace(found, proof=domain.restore_proof(found.proof))


def _first(answers: Iterable[T | None]) -> T:
    for answer in answers:
        if answer is not None:
            return answer
    raise MethodError("no solver takes this program: each needs numbers for its letters")


def _search(
    program: Program, settings: Settings, budget: Budget
) -> tuple[Optimum, Sequence[Solver]]:
    solvers = [kind(program, settings) for kind in SOLVERS if kind.accepts(program)]
    if program.integers and not solvers:
        raise MethodError(
            "no solver takes this program: integer variables need a linear one with rational "
            "coefficients, in which any abs, min or max is convex; write such as 1.414 for sqrt(2)"
        )
    return _first(solver.optimum(budget) for solver in solvers), solvers


def _judge(
    program: Program, point: Point, settings: Settings, budget: Budget
) -> tuple[Optimum, Optimum]:
    """The verdict on the point, and the optimum that it was set against."""
    domain = DomainRows.apply(program)
    best, solvers = _search(domain.target, settings, budget.share(0.7))
    return _restored(domain, _first(s.judge(point, best, budget) for s in solvers)), best


def _solve_by_multipliers(program: Program, settings: Settings, budget: Budget) -> Outcome:
    """A quadratic program's penalty path, which is cheap, says which rows end up active."""
    from fuzzypen.engine.multipliers.fixed_point import follow

    plain = replace(
        settings, penalty=PowerPenalty(weight=settings.penalty.weight), answer_only=False
    )
    target = DomainRows.apply(program).target
    if not target.rows:
        return solve(program, plain, budget)
    if target.terms:
        base = solve(program, plain, budget.share(0.8))
    else:
        best = optimum(program, plain, budget.share(0.7))
        limit = None if best.status == "unbounded" else best.x
        base = Outcome(target, plain.penalty, best, limit=limit)
    return follow(base, settings, budget.share(0.9))


def _solve_forced(program: Program, settings: Settings, budget: Budget) -> Outcome:
    """Follow the path with every row as an equality, and judge its limit by the stated program."""
    forced = solve(program.forced(), settings, budget.share(0.55))
    if forced.limit is None:
        stated = solve(program, settings, budget)
        note = (
            "With every constraint forced to be an equality x(μ) has no limit "
            f"({forced.optimum.status}), so this is the path of the problem as it is stated."
        )
        return replace(stated, optimum=stated.optimum.noting(note))
    judged = _judge(program, forced.limit, settings, budget)[0].noting(notes.FORCED)
    multipliers = forced.optimum.multipliers or judged.multipliers
    return replace(forced, optimum=replace(judged, multipliers=multipliers))
