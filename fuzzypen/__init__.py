"""Fuzzy optimisation by penalty methods: closed-form paths, their limits, and proved verdicts.

The names in `__all__` are the public interface. The modules behind them are private.
"""

import typing as _typing

from fuzzypen.runtime.collector import importing as _importing

with _importing():
    from fuzzypen.analysis.audit.cell import AuditCell
    from fuzzypen.analysis.audit.result import Audit
    from fuzzypen.analysis.compare import Comparison
    from fuzzypen.analysis.sweep import Sweep
    from fuzzypen.api import audit, check, compare, solve, sweep
    from fuzzypen.core import display as _display
    from fuzzypen.core.display import plot
    from fuzzypen.core.symbols import alpha, beta, mu
    from fuzzypen.errors import FuzzypenError, LimitError, MethodError, OptionError, ProblemError
    from fuzzypen.fuzzy.evaluation import evaluate
    from fuzzypen.fuzzy.lattice import lattice
    from fuzzypen.fuzzy.number import (
        FuzzyNumber,
        L,
        cuts,
        gaussian,
        interval,
        polygonal,
        spreads,
        trapezoidal,
        triangular,
    )
    from fuzzypen.fuzzy.rankings import order, rank
    from fuzzypen.methods.solution import Solution
    from fuzzypen.model import problem as _problem
    from fuzzypen.model.problem import Problem
    from fuzzypen.readers import loading as _loading
    from fuzzypen.report import renderer as _renderer
    from fuzzypen.stages import differentiate, limit, minimizer, penalize

# A lower layer never imports a higher one. These two declare what they need, and get it here.
_display.renderer = _renderer
_problem.language = _loading

__version__ = "0.1.0"

__all__ = [
    "Audit",
    "AuditCell",
    "Comparison",
    "FuzzyNumber",
    "FuzzypenError",
    "L",
    "LimitError",
    "MethodError",
    "OptionError",
    "Problem",
    "ProblemError",
    "Solution",
    "Sweep",
    "alpha",
    "audit",
    "beta",
    "check",
    "compare",
    "cuts",
    "differentiate",
    "evaluate",
    "gaussian",
    "interval",
    "lattice",
    "limit",
    "minimizer",
    "mu",
    "order",
    "penalize",
    "plot",
    "polygonal",
    "rank",
    "solve",
    "spreads",
    "sweep",
    "trapezoidal",
    "triangular",
]


def load_ipython_extension(shell: _typing.Any) -> None:
    """`%load_ext fuzzypen` adds the cell magic `%%fuzzypen`."""
    from fuzzypen.cli.magic import fuzzypen

    shell.register_magic_function(fuzzypen, "cell")
