"""The built-in penalty functions, by name."""

from fuzzypen.engine.penalties.augmented import AugmentedLagrangian
from fuzzypen.engine.penalties.exponential import ExponentialPenalty
from fuzzypen.engine.penalties.inverse import InverseBarrier
from fuzzypen.engine.penalties.logarithmic import LogarithmicBarrier
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.penalties.power import PowerPenalty

BUILT_IN: dict[str, type[Penalty]] = {
    "power": PowerPenalty,
    "log": LogarithmicBarrier,
    "inverse": InverseBarrier,
    "exponential": ExponentialPenalty,
    "augmented": AugmentedLagrangian,
}
