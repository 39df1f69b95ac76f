"""Fuzzy optimisation by penalty methods: closed-form paths, their limits, and proved verdicts.

The names in `__all__` are the public interface. The modules behind them are private.
"""

from fuzzypen.api import check, solve
from fuzzypen.engine.limit import limit
from fuzzypen.errors import FuzzypenError, LimitError, MethodError, OptionError, ProblemError
from fuzzypen.fuzzy.lattice import lattice
from fuzzypen.fuzzy.number import FuzzyNumber, L, interval, trapezoidal, triangular
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Problem
from fuzzypen.symbols import alpha, beta, mu

__version__ = "0.1.0"

__all__ = [
    "FuzzyNumber",
    "FuzzypenError",
    "L",
    "LimitError",
    "MethodError",
    "OptionError",
    "Problem",
    "ProblemError",
    "Solution",
    "alpha",
    "beta",
    "check",
    "interval",
    "lattice",
    "limit",
    "mu",
    "solve",
    "trapezoidal",
    "triangular",
]
