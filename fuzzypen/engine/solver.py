"""What a solver is."""

from abc import ABC, abstractmethod

from fuzzypen.engine.outcome import Optimum, Outcome
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.runtime.budget import Budget


class Solver(ABC):
    """Answers the engine's three questions about one program that it `accepts`.

    An answer of None hands the question on to the next solver. No method raises `OutOfTime`.
    `solve.py` has already put any `lost_domain` back as rows.
    """

    def __init__(self, program: Program, settings: Settings) -> None:
        self.program, self.settings = program, settings

    @staticmethod
    @abstractmethod
    def accepts(program: Program) -> bool:
        """Whether the program is of this solver's class, with nothing that it would ignore."""

    @abstractmethod
    def optimum(self, budget: Budget) -> Optimum | None:
        """The optimum, with the strongest verdict that can be proved in the time."""

    @abstractmethod
    def judge(self, point: Point, best: Optimum, budget: Budget) -> Optimum | None:
        """The verdict on a claimed optimum, given the `best` that a search found."""

    @abstractmethod
    def follow(self, best: Optimum, budget: Budget) -> Outcome | None:
        """The penalty path to `best`. The outcome may name a tie, if the path leads there."""
