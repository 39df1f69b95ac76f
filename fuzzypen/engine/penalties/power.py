"""The exterior power penalty. Power 2 is Courant's quadratic penalty, and 1 the exact ℓ₁ one."""

import functools
from dataclasses import dataclass

import sympy as sp

from fuzzypen.engine.penalties.penalty import Penalty


@dataclass(frozen=True)
class PowerPenalty(Penalty):
    """p(v) = v^power.

    >>> PowerPenalty(3, weight=sp.S.Half).multiplier(sp.Symbol("g"), equality=False)
    3*g**2*mu/2
    """

    power: int = 2

    def measure(self, size: sp.Expr) -> sp.Expr:
        # SymPy would write |h|³ as h²·|h|.
        kept = isinstance(size, sp.Abs) and self.power > 1
        return sp.Pow(size, self.power, evaluate=not kept)

    @functools.cached_property
    def _leading(self) -> tuple[sp.Expr, sp.Expr]:
        return sp.S.One, sp.S(self.power)  # SymPy's series would take some milliseconds to say so.


QUADRATIC = PowerPenalty(2)
