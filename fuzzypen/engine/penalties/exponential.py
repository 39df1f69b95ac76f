"""The exponential penalty, which is smooth and finite on both sides of a boundary."""

from dataclasses import dataclass

import sympy as sp

from fuzzypen.core.symbols import mu
from fuzzypen.engine.penalties.penalty import Penalty


@dataclass(frozen=True)
class ExponentialPenalty(Penalty):
    """(w/μ)·exp(μg).

    See Cominetti and San Martín, *Asymptotic analysis of the exponential penalty trajectory in
    linear programming*.
    """

    name, description = "exponential", "each inequality is charged by an exponential"

    def inequality(self, g: sp.Expr) -> sp.Expr:
        return sp.exp(mu * g)
