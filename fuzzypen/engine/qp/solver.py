"""The exact solver of linear and quadratic programs with rational data."""

from dataclasses import replace
from functools import partial
from typing import Any

from fuzzypen.engine import notes
from fuzzypen.engine.deferred_path import DeferredTrajectory
from fuzzypen.engine.outcome import Optimum, Outcome, Trajectory
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.engine.qp import nonconvex, penalty_path, verdicts
from fuzzypen.engine.qp.quadratic_program import QPSolution, as_quadratic
from fuzzypen.engine.solver import Solver
from fuzzypen.numerics.reals import to_fmpq
from fuzzypen.runtime.budget import Budget

# With more variables a polyhedron seldom has few enough faces to visit them all.
_ENUMERABLE = 12
_LEAST_SECONDS = 0.3


class QuadraticSolver(Solver):
    """It hands on a search that runs out of time, an irrational claim, and other penalties."""

    def __init__(self, program: Program, settings: Settings) -> None:
        super().__init__(program, settings)
        qp = as_quadratic(program)
        assert qp is not None
        self._qp = qp
        self._is_convex = False
        self._solution: QPSolution | None = None

    @staticmethod
    def accepts(program: Program) -> bool:
        return not program.integers and program.terms is not None

    def optimum(self, budget: Budget) -> Optimum | None:
        qp = self._qp
        budget.doing("solving the program exactly")
        self._is_convex = convex = not qp.q or bool(qp.attempt(budget, getattr, qp, "is_convex"))
        share = budget.share(0.9 if convex else 0.6 if qp.size <= _ENUMERABLE else 0.1)
        self._solution = found = qp.attempt(share, nonconvex.minimise, qp, share)
        return None if found is None else verdicts.verdict(self.program, qp, found, budget)

    def judge(self, point: Point, best: Optimum, budget: Budget) -> Optimum | None:
        if self._solution is None or not all(value.is_Rational for value in point):
            return None
        return verdicts.judge(self.program, self._qp, point, best, budget)

    def follow(self, best: Optimum, budget: Budget) -> Outcome | None:
        program, qp, found = self.program, self._qp, self._solution
        rational = best.x and all(value.is_Rational for value in best.x)
        if found is None and rational and best.status != "unbounded":
            found = QPSolution("optimal", [to_fmpq(value) for value in best.x or ()])
        if found is None or not self.settings.penalty.is_quadratic:
            return None
        bare = Outcome(program, self.settings.penalty, best)
        if found.kind == "unbounded":
            return replace(bare, trajectory=Trajectory(notes=(notes.UNBOUNDED_PENALTY,)))
        seconds = max(0.6 * budget.remaining, _LEAST_SECONDS)
        if found.kind == "infeasible" and qp.is_large:
            later: Any = DeferredTrajectory(partial(self._least_violation, bare), seconds)
            return replace(bare, trajectory=later)
        if found.kind == "infeasible":
            return self._follow_infeasible(bare, budget)
        if qp.is_large and self._is_convex:
            later = penalty_path.convex_path(program, qp, found, self.settings, seconds)
            return replace(bare, trajectory=later, limit=best.x)
        path = qp.attempt(budget, penalty_path.follow, program, qp, found, self.settings, budget)
        if path is None:
            return replace(bare, trajectory=Trajectory(notes=(notes.LATE_PATH,)), limit=best.x)
        if path.limit != found.x:
            ties = [x for x in (found.x, *found.ties) if x != path.limit]
            found = replace(nonconvex.first_order(qp, path.limit, Budget()), ties=ties)
            best = verdicts.verdict(program, qp, found, budget)
        if len(path.trajectory.multipliers) == len(program.rows):
            best = replace(best, multipliers=path.trajectory.multipliers)
        return replace(bare, optimum=best, trajectory=path.trajectory, limit=best.x)

    def _least_violation(self, bare: Outcome, budget: Budget) -> Trajectory:
        return self._follow_infeasible(bare, budget).trajectory

    def _follow_infeasible(self, bare: Outcome, budget: Budget) -> Outcome:
        arguments = self.program, self._qp, self.settings, budget
        path = self._qp.attempt(budget, penalty_path.follow_infeasible, *arguments)
        if path is None:
            return replace(bare, trajectory=Trajectory(notes=(notes.LATE_PATH,)))
        if not path.limit:
            return replace(bare, trajectory=path.trajectory)
        if not path.trajectory.paths:
            return bare
        limit = verdicts.point_of(path.limit)
        said = notes.drawn_outside(limit, "squared violation is least"), *path.trajectory.notes
        return replace(bare, trajectory=replace(path.trajectory, notes=said), limit=limit)
