"""The exterior power penalty. Power 2 is Courant's quadratic penalty, and 1 the exact ℓ₁ one."""

from dataclasses import dataclass

import sympy as sp

from fuzzypen.core.symbols import mu
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.expressions.nonsmooth import Abs, Max


@dataclass(frozen=True)
class PowerPenalty(Penalty):
    """wμ·max(0, g)^power, and wμ·|h|^power.

    >>> PowerPenalty(3, weight=sp.S.Half).multiplier(sp.Symbol("g"), equality=False)
    3*g**2*mu/2
    """

    power: int = 2

    name, description = "power", "its violation is charged at the rate μ"
    is_exterior = is_power = True

    def inequality(self, g: sp.Expr) -> sp.Expr:
        return Max(0, g) ** self.power

    def equality(self, h: sp.Expr) -> sp.Expr:
        return (h if self.is_even else Abs(h)) ** self.power

    def rate(self, equality: bool = False) -> sp.Expr:
        return self.weight * mu

    def multiplier(self, g: sp.Expr, equality: bool) -> sp.Expr:
        """That of a row which is violated."""
        if self.is_even or not equality:
            return self.power * self.rate() * g ** (self.power - 1)
        return self.power * self.rate() * g * sp.Abs(g, evaluate=False) ** (self.power - 2)

    @property
    def pace(self) -> sp.Rational:
        return sp.Rational(1, self.unit)

    @property
    def unit(self) -> int:
        return max(1, self.power - 1)

    @property
    def order(self) -> int:
        return self.power

    @property
    def jump(self) -> sp.Expr:
        return self.rate() if self.power == 1 else sp.S.Zero

    @property
    def is_even(self) -> bool:
        """Whether one smooth formula serves both sides of an equality."""
        return self.power % 2 == 0

    @property
    def is_quadratic(self) -> bool:
        return self.power == 2


QUADRATIC = PowerPenalty(2)
