"""Fuzzy numbers whose sides are curves, such as the exact product of two trapezoids."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.interval_arithmetic import ascending, below
from fuzzypen.fuzzy.number import exact


class Stretch(NamedTuple):
    """The ends of the α-cut for start ≤ α ≤ stop."""

    start: sp.Expr
    stop: sp.Expr
    lower: sp.Expr
    upper: sp.Expr


def zeros(expr: sp.Expr, start: sp.Expr, stop: sp.Expr) -> list[sp.Expr]:
    """The levels strictly between two others at which a formula in α is 0, unless it always is."""
    top = sp.expand(sp.fraction(sp.together(expr))[0])
    if not top.has(alpha):
        return []
    poly = top.as_poly(alpha)
    if poly is not None and (poly.domain.is_ZZ or poly.domain.is_QQ):
        roots = set(poly.real_roots())
    else:
        roots = sp.solveset(top, alpha, sp.Interval.open(start, stop))
        if not (roots.is_FiniteSet or roots.is_empty):
            raise ProblemError(
                f"the exact cuts need the roots of {top}, which have no closed form; use the "
                f"arithmetic function-principle"
            )
    return ascending(*(root for root in roots if below(start, root) and below(root, stop)))


@dataclass(frozen=True, repr=False)
class CurvedNumber:
    """A fuzzy number that is known by its α-cuts. `evaluate` makes them."""

    _stretches: tuple[Stretch, ...]

    @property
    def corners(self) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
        """The ends of the support and of the core, from left to right."""
        (a, d), (b, c) = self.cut(0), self.cut(1)
        return a, b, c, d

    @property
    def location(self) -> sp.Expr:
        """The middle of the core."""
        return sp.Add(*self.cut(1)) / 2

    def cut(self, level: Any = alpha) -> tuple[sp.Expr, sp.Expr]:
        """The two ends of the α-cut. A formula is a `Piecewise` where the side has a kink."""
        if isinstance(level, sp.Expr) and level.free_symbols:
            return self._side("lower", level), self._side("upper", level)
        level = exact(level)
        if not 0 <= level <= 1:
            raise ProblemError(f"a cut's level is between 0 and 1, not {level}")
        stretch = next(s for s in self._stretches if not below(s.stop, level))
        return stretch.lower.subs(alpha, level), stretch.upper.subs(alpha, level)

    def membership(self, x: Any) -> sp.Expr:
        """The degree to which the number x belongs."""
        x, degree = exact(x), sp.S.Zero
        for stretch in self._stretches:
            low, high = self.cut(stretch.stop)
            if below(x, low) or below(high, x):
                side = stretch.lower if below(x, low) else stretch.upper
                return next(iter(zeros(side - x, stretch.start, stretch.stop)), degree)
            degree = stretch.stop
        return degree

    def _side(self, name: str, level: sp.Expr) -> sp.Expr:
        *early, last = [(getattr(s, name).subs(alpha, level), s.stop) for s in self._stretches]
        return sp.Piecewise(*((end, level <= stop) for end, stop in early), (last[0], True))

    def __repr__(self) -> str:
        return "[{}, {}]".format(*self.cut())

    def _repr_latex_(self) -> str:
        return r"$\left[{},\ {}\right]$".format(*map(sp.latex, self.cut()))
