"""Frisch's logarithmic barrier, whose minimisers are the central path."""

from dataclasses import dataclass

import sympy as sp

from fuzzypen.engine.penalties.penalty import Penalty


@dataclass(frozen=True)
class LogarithmicBarrier(Penalty):
    """−(w/μ)·log(−g). See Boyd and Vandenberghe, *Convex Optimization*, section 11.2."""

    name, description = "log", "a logarithmic barrier keeps each inequality strict"
    is_barrier = True

    def inequality(self, g: sp.Expr) -> sp.Expr:
        return -sp.log(-g)

    def duality_gap(self, inequalities: sp.Rational) -> sp.Expr:
        """The estimates are feasible for the dual, and each inequality's u·g is −w/μ."""
        return inequalities * self.rate()
