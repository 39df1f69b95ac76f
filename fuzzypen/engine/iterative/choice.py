"""The engine's iterative algorithms, by name."""

from fuzzypen.engine.iterative.augmented_lagrangian import method_of_multipliers
from fuzzypen.engine.iterative.feasible_directions import feasible_directions
from fuzzypen.engine.iterative.run import Controls, Run
from fuzzypen.engine.iterative.semi_infinite import IntegralPenalty
from fuzzypen.engine.iterative.sequential_penalty import adaptive_newton
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.program import Program
from fuzzypen.errors import OptionError
from fuzzypen.runtime.budget import Budget


def run_by_name(
    name: str, program: Program, penalty: Penalty, controls: Controls, budget: Budget
) -> Run:
    """Run the algorithm 'multipliers', 'directions' or 'newton' on the program."""
    budget.doing(f"running the algorithm {name}")
    if name != "newton":
        algorithm = method_of_multipliers if name == "multipliers" else feasible_directions
        return algorithm(program, controls, budget)
    if penalty.is_exact:
        raise OptionError(
            "at power 1 the penalty has corners, where Newton's method has no step; "
            "write a power of 2 or more"
        )
    return adaptive_newton(program, IntegralPenalty(program, penalty), controls, budget)
