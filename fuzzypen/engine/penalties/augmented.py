"""The augmented Lagrangian of Hestenes and Powell, in Rockafellar's form for an inequality."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp

from fuzzypen.core.symbols import fresh, mu
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.penalties.piece import G
from fuzzypen.expressions.nonsmooth import Max


@dataclass(frozen=True)
class AugmentedLagrangian(Penalty):
    """λh + wμh², and (max(0, λ + 2wμg)² − λ²)/(4wμ). Its measure is that at λ = 0, the square.

    See Bertsekas, *Constrained Optimization and Lagrange Multiplier Methods*, chapters 2 and 3.
    """

    name, description = "augmented", "has a multiplier beside the square of its violation"
    is_exterior = has_multipliers = True

    def inequality(self, g: sp.Expr) -> sp.Expr:
        return Max(0, g) ** 2

    def rate(self, equality: bool = False) -> sp.Expr:
        return self.weight * mu

    def term(self, multiplier: sp.Expr, equality: bool, weight: sp.Expr = sp.S.One) -> sp.Expr:
        """What a row of this weight adds to f, in `G` and μ."""
        rate = weight * self.rate()
        if equality:
            return multiplier * G + rate * G**2
        return (self.update(multiplier, False, weight) ** 2 - multiplier**2) / (4 * rate)

    def update(self, multiplier: sp.Expr, equality: bool, weight: sp.Expr = sp.S.One) -> sp.Expr:
        """The row's next multiplier, which is the derivative of its term by `G`."""
        moved = multiplier + 2 * weight * self.rate() * G
        return moved if equality else Max(0, moved)


def multiplier_symbols(count: int, names: Iterable[str]) -> tuple[sp.Symbol, ...]:
    """λ1, λ2, …, spelt lambda1, lambda2, …, and primed where one of `names` reads the same."""
    taken = {name.replace("λ", "lambda").replace("_", "") for name in names}
    return tuple(sp.Symbol(fresh(f"lambda{i + 1}", taken)) for i in range(count))
