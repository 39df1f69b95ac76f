"""Carroll's inverse barrier."""

from dataclasses import dataclass

import sympy as sp

from fuzzypen.engine.penalties.penalty import Penalty


@dataclass(frozen=True)
class InverseBarrier(Penalty):
    """−w/(μ·g). See Fiacco and McCormick, *Nonlinear Programming*, chapter 3."""

    name, description = "inverse", "an inverse barrier keeps each inequality strict"
    is_barrier, pace = True, sp.S.Half

    def inequality(self, g: sp.Expr) -> sp.Expr:
        return -1 / g
