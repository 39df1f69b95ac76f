"""What a penalty function is. Everything else about it is derived from its one formula."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import Call
from fuzzypen.core.symbols import mu
from fuzzypen.errors import OptionError
from fuzzypen.expressions.compiled import Functions
from fuzzypen.expressions.domains import DomainCondition, domain_of
from fuzzypen.numerics.arithmetics import Arithmetic

_SIZE, _SIGNED = sp.Dummy("v"), sp.Dummy("g")
_MAX = functools.partial(Call, sp.Symbol("max"), sp.S.Zero)


@dataclass(frozen=True, kw_only=True)
class Penalty(ABC):
    """P = f + Σ rate·measure(v), where v is max(0, g) for a row g ≤ 0 and |h| for h = 0.

    A subclass gives `measure`, which must vanish at 0 and rise from there. One with a slope at 0
    must be v itself, since the threshold of an exact penalty is worked out for that.
    """

    weight: sp.Rational = sp.S.One

    def __post_init__(self) -> None:
        if self.order < 1 or (self.is_exact and self.measure(_SIZE) != _SIZE):
            raise OptionError("a penalty is v itself, or has no term below v²")

    @abstractmethod
    def measure(self, size: sp.Expr) -> sp.Expr:
        """The penalty p(v) of a violation of this size, before μ multiplies it."""

    @property
    def rate(self) -> sp.Expr:
        """The factor in front of the penalties, as an expression in μ."""
        return self.weight * mu

    def term(self, size: sp.Expr) -> sp.Expr:
        """What a violation of this size adds to P."""
        return self.rate * self.measure(size)

    def of_row(
        self, g: sp.Expr, equality: bool, positive_part: Callable[..., sp.Expr] = _MAX
    ) -> sp.Expr:
        """A row's penalty as a paper prints it. `positive_part` builds max(0, g) another way."""
        if equality:
            return self.measure(g if self.is_even else sp.Abs(g, evaluate=False))
        return self.measure(positive_part(g))

    def multiplier(self, g: sp.Expr, equality: bool) -> sp.Expr:
        """The derivative of a violated row's term by g, which tends to the row's multiplier."""
        slope = self.term(_SIZE).diff(_SIZE)
        if self.is_even or not equality:
            return slope.xreplace({_SIZE: g})
        return (slope / _SIZE * _SIGNED).xreplace({_SIZE: sp.Abs(g, evaluate=False), _SIGNED: g})

    def domain(self, size: sp.Expr) -> list[DomainCondition]:
        """What must hold of a violation for its term to have a value."""
        found = domain_of(self.measure(_SIZE))
        return [DomainCondition(c.expr.xreplace({_SIZE: size}), c.relation) for c in found]

    def derivatives(
        self, orders: tuple[int, ...], size: Any, level: Any, arithmetic: Arithmetic
    ) -> list[Any]:
        """The term's derivatives of these orders by the size, at μ = `level`, in any arithmetic."""
        if orders not in self._compiled:
            exprs = [self.term(_SIZE).diff((_SIZE, k)) for k in orders]
            self._compiled[orders] = Functions(exprs, (_SIZE, mu))
        return self._compiled[orders].values([size, level], arithmetic)

    @functools.cached_property
    def _compiled(self) -> dict[tuple[int, ...], Functions]:
        return {}

    @functools.cached_property
    def _leading(self) -> tuple[sp.Expr, sp.Expr]:
        return self.measure(_SIZE).leadterm(_SIZE)

    @property
    def order(self) -> int:
        """The p for which the measure is like vᵖ near 0."""
        return int(self._leading[1])

    @property
    def strength(self) -> sp.Rational:
        """The c for which the multiplier estimate is like c·μ·v^(order − 1) near v = 0."""
        return math.prod(self._leading) * self.weight

    @property
    def unit(self) -> int:
        """At a regular optimum x(μ) is a power series in μ^(−1/unit)."""
        return max(1, self.order - 1)

    @property
    def is_exact(self) -> bool:
        """Whether it has a corner at 0, so that a finite μ can give the optimum itself."""
        return self.order == 1

    @functools.cached_property
    def is_even(self) -> bool:
        """Whether one smooth formula serves both sides of an equality."""
        return self.measure(-_SIZE) == self.measure(_SIZE)

    @functools.cached_property
    def is_quadratic(self) -> bool:
        """Whether it is the square, under which a quadratic program's x(μ) is rational."""
        return self.measure(_SIZE) == _SIZE**2
