"""A penalty's term, cut at its max, min and abs into smooth formulas."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb

from fuzzypen.core.symbols import mu
from fuzzypen.expressions.compiled import Functions
from fuzzypen.expressions.nonsmooth import Kink
from fuzzypen.numerics.arithmetics import BALLS, Arithmetic

G = sp.Symbol("g", finite=True)
"""The value of a row, in a penalty's formulas. The assumption keeps it apart from a variable g."""
PULL = sp.Symbol("u", finite=True)
"""The value of a slope, in the formula of its inverse."""


@dataclass(frozen=True)
class Piece:
    """A smooth `term` in `G` and μ, which is the penalty's where no condition is negative."""

    term: sp.Expr
    conditions: tuple[sp.Expr, ...] = ()

    @functools.cached_property
    def slope(self) -> sp.Expr:
        """The derivative by g, which is the estimate of the row's multiplier."""
        return self.term.diff(G)

    @functools.cached_property
    def is_rational(self) -> bool:
        """Whether its values at rational g and μ are rational."""
        powers = all(power.exp.is_Integer for power in self.term.atoms(sp.Pow))
        return powers and not self.term.atoms(sp.Function, sp.NumberSymbol)

    def inverse(self, side: int) -> sp.Expr | None:
        """The g of this sign at which the slope is `PULL`, by undoing one operation at a time."""
        size = sp.Dummy(positive=True)
        value, slope = PULL, self.slope.xreplace({G: side * size})
        while slope != size:
            constant, rest = slope.as_independent(size, as_Add=slope.is_Add)
            if rest != slope:
                value, slope = value - constant if slope.is_Add else value / constant, rest
            elif isinstance(slope, sp.exp):
                value, slope = sp.log(value), slope.args[0]
            elif slope.is_Pow and slope.exp.is_Rational:
                value, slope = value ** (1 / slope.exp), slope.base
            else:
                return None
        return side * sp.expand_log(value)

    def holds(self, g: arb, level: arb) -> bool:
        """Whether the conditions hold at the middle of g, and at μ = `level`."""
        return not any(c.mid() < 0 for c in self._tests.values([g, level], BALLS))

    def derivatives(
        self, orders: tuple[int, ...], g: Any, level: Any, arithmetic: Arithmetic
    ) -> list[Any]:
        """The term's derivatives of these orders by g, at μ = `level`, in any arithmetic."""
        if orders not in self._compiled:
            self._compiled[orders] = Functions([self.term.diff((G, k)) for k in orders], (G, mu))
        return self._compiled[orders].values([g, level], arithmetic)

    @functools.cached_property
    def _tests(self) -> Functions:
        return Functions(self.conditions, (G, mu))

    @functools.cached_property
    def _compiled(self) -> dict[tuple[int, ...], Functions]:
        return {}


@functools.lru_cache(maxsize=64)
def pieces_of(term: sp.Expr, conditions: tuple[sp.Expr, ...] = ()) -> tuple[Piece, ...]:
    """The smooth formulas of a term, each with these conditions and its own.

    >>> from fuzzypen.expressions.nonsmooth import Max
    >>> pieces_of(mu * Max(0, G) ** 3)
    (Piece(term=0, conditions=(-g,)), Piece(term=g**3*mu, conditions=(g,)))
    """
    return tuple(_pieces(term, conditions))


def _pieces(term: sp.Expr, conditions: tuple[sp.Expr, ...]) -> Iterator[Piece]:
    kink = next((part for part in sp.postorder_traversal(term) if isinstance(part, Kink)), None)
    if kink is None:
        yield Piece(term, conditions)
        return
    for chosen in kink.pieces:
        others = (other for other in kink.pieces if other != chosen)
        leads = [(kink.direction * (chosen - other)).as_content_primitive()[1] for other in others]
        if not any(-lead in conditions for lead in leads):
            known = (*(c.xreplace({kink: chosen}) for c in conditions), *leads)
            known = tuple(c for c in dict.fromkeys(known) if c.has(G))
            yield from _pieces(term.xreplace({kink: chosen}), known)
