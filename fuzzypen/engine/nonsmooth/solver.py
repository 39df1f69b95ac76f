"""The solver of programs with abs, min and max. Its parts call the engine, so they load late."""

from fuzzypen.engine.outcome import Optimum, Outcome
from fuzzypen.engine.program import Point, Program
from fuzzypen.engine.solver import Solver
from fuzzypen.runtime.budget import Budget


class NonsmoothSolver(Solver):
    """It always answers, and raises `LimitError` for a program with too many cases."""

    @staticmethod
    def accepts(program: Program) -> bool:
        return not (program.is_smooth or program.integers or program.parameters)

    def optimum(self, budget: Budget) -> Optimum:
        from fuzzypen.engine.nonsmooth.best_case import optimum

        return optimum(self.program, self.settings, budget)

    def judge(self, point: Point, best: Optimum, budget: Budget) -> Optimum:
        from fuzzypen.engine.nonsmooth.claims import judge

        return judge(self.program, point, best, self.settings, budget)

    def follow(self, best: Optimum, budget: Budget) -> Outcome:
        from fuzzypen.engine.nonsmooth.penalty_path import follow

        return follow(self.program, best, self.settings, budget)
