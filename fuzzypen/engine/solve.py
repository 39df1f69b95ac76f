"""The engine's three questions: where is the optimum, how does x(μ) reach it, is this point one.

Linear rows with a quadratic objective over ℚ go to the exact solvers, and all else to the smooth
engine. Running out of time weakens an answer; it is never an error.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from fuzzypen.engine.outcome import Optimum, Outcome, Trajectory
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.engine.qp import nonconvex, penalty_path, solver
from fuzzypen.engine.qp.quadratic_program import QPSolution, QuadraticProgram, as_quadratic
from fuzzypen.engine.rounding import with_rounding
from fuzzypen.numerics.reals import to_fmpq
from fuzzypen.numerics.wording import point_text
from fuzzypen.runtime.budget import Budget

# With more variables a polyhedron seldom has few enough faces to visit them all.
_ENUMERABLE = 12
_LATE_PATH = "The time limit ran out before x(μ) was found; raise it to get the formulas."


@dataclass(frozen=True)
class _Found:
    """An optimum, with the matrices if the program is quadratic and the search if that ended."""

    optimum: Optimum
    qp: QuadraticProgram | None = None
    answer: QPSolution | None = None


def optimum(program: Program, settings: Settings, budget: Budget) -> Optimum:
    """The optimum and its verdict, with no path."""
    return _find(program, settings, budget).optimum


def solve(program: Program, settings: Settings, budget: Budget) -> Outcome:
    """The optimum, its verdict, and the penalty path that tends to it."""
    if settings.force_all and program.forced() != program:
        return _solve_forced(program, replace(settings, force_all=False), budget)
    return _solve(program, settings, budget)[0]


def check(program: Program, point: Point, settings: Settings, budget: Budget) -> Optimum:
    """The verdict on a claimed optimum."""
    found = _find(program, settings, budget.share(0.7))
    return with_rounding(program, _judge(program, point, found, settings, budget), found.optimum)


def _find(program: Program, settings: Settings, budget: Budget) -> _Found:
    qp = as_quadratic(program)
    if qp is not None:
        budget.doing("solving the program exactly")
        convex = not qp.q or qp.attempt(budget, getattr, qp, "is_convex")
        share = budget.share(0.9 if convex else 0.6 if qp.size <= _ENUMERABLE else 0.1)
        answer = qp.attempt(share, nonconvex.minimise, qp, share)
        if answer is not None:
            return _Found(solver.verdict(program, qp, answer, budget), qp, answer)
    from fuzzypen.engine.nlp.solver import optimum as smooth_optimum

    return _Found(smooth_optimum(program, settings, budget), qp)


def _judge(
    program: Program, point: Point, found: _Found, settings: Settings, budget: Budget
) -> Optimum:
    if found.qp and found.answer and all(value.is_Rational for value in point):
        return solver.judge(program, found.qp, point, found.optimum, budget)
    from fuzzypen.engine.nlp.claims import judge

    return judge(program, point, found.optimum, settings, budget)


def _solve(program: Program, settings: Settings, budget: Budget) -> tuple[Outcome, Point | None]:
    """The outcome, and the limit of its path even where that is infeasible."""
    found = _find(program, settings, budget.share(0.7))
    best, qp, answer = found.optimum, found.qp, found.answer
    budget = budget.share(0.9)
    budget.doing("solving for x(μ)")
    if qp and not answer and best.x and all(value.is_Rational for value in best.x):
        answer = (
            QPSolution("optimal", [to_fmpq(v) for v in best.x])
            if best.status != "unbounded"
            else None
        )
    if not qp or not answer or not settings.penalty.is_quadratic:
        from fuzzypen.engine.paths.trajectory import follow

        trajectory = follow(program, best, settings, budget)
        limit = None if best.status == "unbounded" else trajectory.limit or best.x
        return Outcome(program, settings.penalty, best, trajectory), limit
    if answer.kind == "unbounded":
        note = "The penalised function is unbounded below at every μ, so there is no x(μ)."
        return Outcome(program, settings.penalty, best, Trajectory(notes=(note,))), None
    if answer.kind == "infeasible":
        return _drawn_outside(program, qp, best, settings, budget)
    followed = qp.attempt(budget, penalty_path.follow, program, qp, answer, settings, budget)
    if followed is None:
        return Outcome(program, settings.penalty, best, Trajectory(notes=(_LATE_PATH,))), best.x
    if followed.limit != answer.x:
        ties = [x for x in (answer.x, *answer.ties) if x != followed.limit]
        answer = replace(nonconvex.first_order(qp, followed.limit, Budget()), ties=ties)
        best = solver.verdict(program, qp, answer, budget)
    if followed.multipliers is not None:
        best = replace(best, multipliers=solver.by_row(program, followed.multipliers))
    return Outcome(program, settings.penalty, best, followed.trajectory), best.x


def _drawn_outside(
    program: Program, qp: QuadraticProgram, best: Optimum, settings: Settings, budget: Budget
) -> tuple[Outcome, Point | None]:
    followed = qp.attempt(budget, penalty_path.follow_infeasible, program, qp, settings, budget)
    if followed is None or not followed.trajectory.paths:
        return Outcome(program, settings.penalty, best), None
    limit = solver.point_of(followed.limit)
    note = (
        f"x(μ) is drawn to the infeasible point {point_text(limit)}, "
        "where the squared violation is least."
    )
    trajectory = replace(followed.trajectory, notes=(note, *followed.trajectory.notes))
    return Outcome(program, settings.penalty, best, trajectory), limit


def _solve_forced(program: Program, settings: Settings, budget: Budget) -> Outcome:
    """Follow the path with every row as an equality, and judge its limit by the stated program."""
    forced, limit = _solve(program.forced(), settings, budget.share(0.55))
    if limit is None:
        stated = solve(program, settings, budget)
        note = (
            "With every constraint forced to be an equality x(μ) has no limit "
            f"({forced.optimum.status}), so this is the path of the problem as it is stated."
        )
        return replace(stated, optimum=replace(stated.optimum, notes=(note, *stated.optimum.notes)))
    found = _find(program, settings, budget.share(0.7))
    judged = _judge(program, limit, found, settings, budget)
    note = (
        "Every constraint but the bounds is penalised as an equality; "
        "the verdict is on the problem as it is stated."
    )
    multipliers = forced.optimum.multipliers or judged.multipliers
    judged = replace(judged, multipliers=multipliers, notes=(note, *judged.notes))
    return replace(forced, optimum=judged)
