"""The solver of smooth programs. Its parts load NumPy, so they are imported on first use."""

from fuzzypen.engine.outcome import Optimum, Outcome
from fuzzypen.engine.program import Point, Program
from fuzzypen.engine.solver import Solver
from fuzzypen.runtime.budget import Budget


class SmoothSolver(Solver):
    """Takes any smooth program in numbers, and always answers, if only with `unknown`."""

    @staticmethod
    def accepts(program: Program) -> bool:
        return program.is_smooth and not program.integers and not program.parameters

    def optimum(self, budget: Budget) -> Optimum:
        from fuzzypen.engine.nlp.decomposition import optimum

        return optimum(self.program, self.settings, budget)

    def judge(self, point: Point, best: Optimum, budget: Budget) -> Optimum:
        from fuzzypen.engine.nlp.claims import judge

        return judge(self.program, point, best, self.settings, budget)

    def follow(self, best: Optimum, budget: Budget) -> Outcome:
        from fuzzypen.engine.paths.trajectory import follow

        trajectory = follow(self.program, best, self.settings, budget)
        limit = None if best.status == "unbounded" else trajectory.limit or best.x
        return Outcome(self.program, self.settings.penalty, best, trajectory, limit)
