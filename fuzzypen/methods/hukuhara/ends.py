"""The two ends of an expression, which has every fuzzy number at the same end of its cut.

Between two kinks, an end is a sum of functions of α with coefficients in x.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.fuzzy.integrals import by_function
from fuzzypen.fuzzy.levels import value_at
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.shapes import CutShape, Ends, Stretch, common_stretches
from fuzzypen.numerics.comparisons import less

SIDES = ("lower", "upper")

_ROOT_TWO = sp.sqrt(2)


@dataclass(frozen=True)
class Segment:
    """One end, the `side` 0 or 1, for start ≤ α ≤ stop."""

    side: int
    start: sp.Expr
    stop: sp.Expr
    expr: sp.Expr

    @cached_property
    def terms(self) -> dict[sp.Expr, sp.Expr]:
        """The coefficient of each function of α. A gaussian's radius keeps its own √2."""
        found = {}
        for function, c in by_function(self.expr).items():
            if function.as_powers_dict().get(-sp.log(alpha), sp.S.Zero).is_integer is False:
                function, c = function * _ROOT_TWO, sp.expand(c / _ROOT_TWO)
            if function.is_polynomial(alpha) or sp.expand(c) != 0:
                found[function] = c
        return found

    @property
    def is_linear(self) -> bool:
        """Whether it is linear in α, and so greatest at `start` or `stop`."""
        return self.terms.keys() <= {1, alpha}

    @cached_property
    def powers(self) -> list[sp.Expr] | None:
        """Its coefficients as a polynomial in the share of the way to `stop`, if it is one."""
        if not self.expr.is_polynomial(alpha):
            return None
        terms = by_function(self.expr.xreplace({alpha: self.level(alpha)}))
        degree = max((int(sp.degree(f, alpha)) for f in terms), default=0)
        return [terms.get(alpha**k, sp.S.Zero) for k in range(degree + 1)]

    def level(self, share: sp.Expr) -> sp.Expr:
        """The level that is this share of the way from `start` to `stop`."""
        return self.start + (self.stop - self.start) * share

    def at(self, level: sp.Expr) -> sp.Expr | None:
        """The end at one level; None at α = 0 if a term of it is unbounded there."""
        if level != 0 or self.expr.is_polynomial(alpha):
            return self.expr.xreplace({alpha: level})
        values = [(value_at(f, level), c) for f, c in self.terms.items()]
        return (
            None if any(v.is_infinite for v, _ in values) else sp.Add(*(v * c for v, c in values))
        )

    @property
    def growth(self) -> sp.Expr | None:
        """For an end that is unbounded at α = 0, what has its sign there unless it is 0 itself."""
        for function, c in self.terms.items():
            others = (f / function for f in self.terms if f != function)
            limit = value_at(function, self.start)
            if limit.is_infinite and all(value_at(ratio, self.start) == 0 for ratio in others):
                return sp.sign(limit) * c
        return None


@dataclass(frozen=True)
class BothEnds:
    """`segments` has the lower end from α = 0 upwards, and then the upper end likewise."""

    segments: tuple[Segment, ...]

    @classmethod
    def of(cls, expr: sp.Expr) -> BothEnds:
        """The ends of an expression in fuzzy numbers and variables."""
        numbers = list(expr.atoms(FuzzyNumber))
        stretches = list(common_stretches([number.shape for number in numbers]))
        return cls(
            tuple(
                Segment(side, start, stop, expr.xreplace(dict(zip(numbers, ends, strict=True))))
                for side in (0, 1)
                for start, stop, cuts in stretches
                for ends in [[cut[side] for cut in cuts]]
            )
        )

    def side(self, side: int) -> list[Segment]:
        """The segments of one end."""
        return [segment for segment in self.segments if segment.side == side]

    @property
    def stretches(self) -> list[Stretch]:
        """The two ends side by side. They need not be nested cuts."""
        pairs = zip(self.side(0), self.side(1), strict=True)
        return [Stretch(low.start, low.stop, low.expr, high.expr) for low, high in pairs]

    @property
    def formulas(self) -> Ends:
        """Each end as one formula, which is a `Piecewise` where it has a kink."""
        return CutShape(tuple(self.stretches)).cut()

    @property
    def is_crisp(self) -> bool:
        """Whether the two ends are one expression with no α in it."""
        first = self.segments[0].expr
        return all(s.expr == first for s in self.segments) and not first.has(alpha)

    def at(self, side: int, level: sp.Expr) -> sp.Expr | None:
        """One end at one level; None where it is unbounded."""
        return next(s for s in self.side(side) if not less(s.stop, level)).at(level)

    @property
    def corners(self) -> list[sp.Expr] | None:
        """The ends at α = 0 and α = 1, in the order of a trapezoid's corners, if all are finite."""
        found = [self.at(side, sp.S(level)) for side, level in ((0, 0), (0, 1), (1, 1), (1, 0))]
        return None if None in found else found

    def without(self, coefficient: sp.Expr) -> BothEnds:
        """The ends where this expression in x is 0: without the terms that are multiples of it."""

        def kept(segment: Segment) -> sp.Expr:
            terms = segment.terms.items()
            return sp.Add(*(f * c for f, c in terms if not sp.cancel(c / coefficient).is_number))

        return BothEnds(tuple(replace(s, expr=kept(s)) for s in self.segments))
