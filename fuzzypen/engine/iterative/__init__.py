"""The papers' iterative algorithms, each with its full table of iterates.

Methods use these names, and none of the modules behind them.
"""

from fuzzypen.engine.iterative.choice import run_by_name
from fuzzypen.engine.iterative.multiprecision import cell, real
from fuzzypen.engine.iterative.run import Algorithm, Controls, Iteration, Run, record
from fuzzypen.engine.iterative.semi_infinite import (
    IntegralPenalty,
    SemiInfiniteRow,
    SemiInfiniteTracer,
)
from fuzzypen.engine.iterative.sequential_penalty import adaptive_newton
from fuzzypen.engine.iterative.termination import attains, beside_run, final_verdict, on_iterate

__all__ = [
    "Algorithm",
    "Controls",
    "IntegralPenalty",
    "Iteration",
    "Run",
    "SemiInfiniteRow",
    "SemiInfiniteTracer",
    "adaptive_newton",
    "attains",
    "beside_run",
    "cell",
    "final_verdict",
    "on_iterate",
    "real",
    "record",
    "run_by_name",
]
