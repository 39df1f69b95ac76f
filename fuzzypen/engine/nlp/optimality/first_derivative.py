"""The first-derivative test on the whole line, for a program in one variable.

The line is cut at the edges of the domain and at the optimum. A piece is settled if interval
arithmetic leaves no point on it that is as good, or if f′ has one sign there and f is no lower at
the piece's lower end, which may be a limit. Any other piece is halved. The sign of a derivative
comes from its roots or its factors' ranges, or from its own derivative and its value at an end.
"""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import flint
import numpy as np
import sympy as sp
from flint import arb

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.large_t import T, limit_of
from fuzzypen.engine.nlp.verification.exact_point import CLOSED
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.expressions.coefficients import polynomial_zeros
from fuzzypen.expressions.compiled import Functions
from fuzzypen.expressions.ranges import Range, factored, range_of
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.intervals import EXACT, ROUNDED, float_ends
from fuzzypen.numerics.reals import ball, by_size, root_balls, sign, to_fmpq_poly
from fuzzypen.runtime.budget import Budget

_PIECES, _DERIVATIVES, _NODES = 150, 5, 80


def is_global(nlp: CompiledProgram, points: Sequence[VerifiedPoint], budget: Budget) -> bool:
    """Whether the first point is proved a global minimiser. The others may be its ties."""
    if nlp.size != 1 or len(nlp.nodes) > _NODES:
        return False
    best, *others = points
    ties = [point for point in others if point.objective == best.objective is not None]
    return _Line(nlp, best.objective, best.value, budget).has_none_lower([best, *ties])


def is_strict_bound(nlp: CompiledProgram, value: sp.Expr, budget: Budget) -> bool:
    """Whether every feasible point is proved to be above a value: by ranges, or by this test."""
    if nlp.ranges(EXACT, EXACT.ends(value)[1]).empty[0]:
        return True
    line = _Line(nlp, value, ball(value, flint.ctx.prec), budget) if nlp.size == 1 else None
    return line is not None and len(nlp.nodes) <= _NODES and line.has_none_lower([])


class _Line:
    """The objective set against a `level`, which is `exact` too if that isn't None."""

    def __init__(
        self, nlp: CompiledProgram, exact: sp.Expr | None, level: arb, budget: Budget
    ) -> None:
        self.nlp, self.exact, self.level, self.budget = nlp, exact, level, budget
        self.x, self.f = nlp.variables[0], nlp.program.objective
        self.edges: list[sp.Expr] = []
        self.optima: list[sp.Expr] = []
        self.slope, self.roots = functools.cache(self._slope), functools.cache(self._roots)
        self.compiled = functools.cache(lambda g: Functions([g], [self.x]))
        self.limit = functools.cache(limit_of)

    def has_none_lower(self, points: Sequence[VerifiedPoint]) -> bool:
        """Whether no point is below the level. With no `points`, whether all are above it."""
        low, high = self._ends()
        if not self._find_edges(low, high):
            return False
        basins = []
        for point in points:
            if (x := point.exact[0]) is not None and not x.has(sp.CRootOf):
                self.optima.append(x)
            elif basin := self._basin(point):
                basins.append(basin)
        cuts = {*self.edges, *self.optima, *(end for basin in basins for end in basin)}
        inner = sorted((c for c in cuts if _is_below(low, c) and _is_below(c, high)), key=by_size)
        if not all(self._is_no_lower_at(c) for c in (low, *inner, high) if not c.is_infinite):
            return False
        waiting = [(a, b) for a, b in pairwise([low, *inner, high]) if _is_below(a, b)]
        waiting = [piece for piece in waiting if piece not in basins and self._has_values(*piece)]
        for _ in range(_PIECES):
            self.budget.check()
            if waiting and not self._is_settled(*(piece := waiting.pop(0)), strict=not points):
                middle = _between(*piece)
                if not self._is_no_lower_at(middle):
                    return False
                waiting += [(piece[0], middle), (middle, piece[1])]
        return not waiting

    def _ends(self) -> list[sp.Expr]:
        """The ends of an interval that holds the feasible set, exact where they are bounds."""
        ends = [sp.S(end[0]) for end in self.nlp.ranges(EXACT)[0]]
        for _, bound, side in self.nlp.bounds.values():
            if sp.S(EXACT.ends(bound)[side > 0]) == ends[side > 0]:
                ends[side > 0] = bound
        return ends

    def _find_edges(self, low: sp.Expr, high: sp.Expr) -> bool:
        """List the points at which a function may start or cease to be smooth, if that can be."""
        for expr, _ in self.nlp.program.domain:
            least, most = range_of(expr, {self.x: _outer(low, high)})
            if least <= 0 <= most:
                base = expr.args[0] - 1 if isinstance(expr, sp.log) else expr
                if (zeros := polynomial_zeros(sp.numer(sp.together(base)), self.x)) is None:
                    return False
                self.edges += zeros
        return True

    def _basin(self, point: VerifiedPoint) -> tuple[sp.Expr, sp.Expr] | None:
        """A short interval round a zero of f′, on which f is smooth and convex."""
        centre, radius = sp.Rational(float(point.x[0])), sp.Rational(1, 2**24)
        a, b = (centre + side * radius * (1 + abs(centre)) for side in (-1, 1))
        smooth = all(_is_below(edge, a) or _is_below(b, edge) for edge in self.edges)
        free = smooth and point.stationary and not point.u
        return (a, b) if free and self._sign(self.slope(self.slope(self.f)), a, b, 0) > 0 else None

    def _is_outside(self, x: sp.Expr) -> bool:
        """Whether a point is proved to be outside the domain."""
        signs = ((self._sign_at(c.expr, x), c.signs) for c in self.nlp.program.domain)
        return any(side is not None and side not in allowed for side, allowed in signs)

    def _has_values(self, a: sp.Expr, b: sp.Expr) -> bool:
        return not self._is_outside(_between(a, b))

    def _is_no_lower_at(self, x: sp.Expr) -> bool:
        if x in self.optima or self._is_outside(x) or self._value(self.f, x) > self.level:
            return True
        signs = ((self._sign_at(row.expr, x), row.equality) for row in self.nlp.rows)
        if any(side == 1 or (side and equality) for side, equality in signs):
            return True
        return x in self.edges and ball(sp.expand(self.f.xreplace({self.x: x}))) > self.level

    def _is_settled(self, a: sp.Expr, b: sp.Expr, strict: bool) -> bool:
        low, high = ROUNDED.between([a], [b])
        box = np.array([low]), np.array([high])
        if self.nlp.ranges(ROUNDED, float_ends(self.level)[1], box).empty[0]:
            return True
        if not (slope := self._sign(self.slope(self.f), a, b, _DERIVATIVES)):
            return False
        end = a if slope > 0 else b
        if end in self.optima:
            return True
        if not (end.is_infinite or end in self.edges):
            return bool(self._value(self.f, end) > self.level)
        # An analytic function that is monotone, and above its limit somewhere, is so throughout.
        if strict and not self._value(self.f, _between(a, b)) > self.level:
            return False
        if (limit := self._limit_at(self.f, end, slope)) is None or limit.is_infinite:
            return False
        equal = self.exact is not None and CLOSED.sign(limit - self.exact) == 0
        return equal or bool(ball(limit, flint.ctx.prec) > self.level)

    def _sign(self, g: sp.Expr, a: sp.Expr, b: sp.Expr, depth: int) -> int:
        """1 if g ≥ 0 is proved on the open interval, −1 if g ≤ 0, and otherwise 0."""
        if (roots := self.roots(g)) is not None:
            start, stop = (arb(str(float(end))) if end.is_infinite else ball(end) for end in (a, b))
            if all(root < start or root > stop for root in roots):
                return self._sign_at(g, _between(a, b)) or 0
            if any(start < root < stop for root in roots):
                return 0
        low, high = range_of(g, {self.x: _outer(a, b)})
        if low >= 0 or high <= 0:
            return 1 if low >= 0 else -1
        if g.is_Mul or (g.is_Pow and g.exp.is_odd):
            signs = (self._sign(part, a, b, depth) for part in (g.args if g.is_Mul else [g.base]))
            return math.prod(signs)
        if not depth or not (slope := self._sign(self.slope(g), a, b, depth - 1)):
            return 0
        for end, inward in ((a, 1), (b, -1)):
            if end.is_infinite or end in self.edges:
                limit = self._limit_at(g, end, inward)
                side = None if limit is None or limit.is_infinite else sign(limit)
            else:
                side = self._sign_at(g, end)
            if side in (0, slope * inward):
                return slope * inward
        return 0

    def _slope(self, g: sp.Expr) -> sp.Expr:
        slope = g.diff(self.x)
        return slope if self.roots(slope) is not None else factored(slope)

    def _roots(self, g: sp.Expr) -> list[arb] | None:
        """The real roots of a polynomial over ℚ; None for any other function."""
        poly = g.as_poly(self.x) if g.is_polynomial(self.x) and g != 0 else None
        if poly is None or poly.domain not in (sp.ZZ, sp.QQ):
            return None
        return root_balls(to_fmpq_poly(poly))

    def _value(self, g: sp.Expr, x: sp.Expr) -> arb:
        return self.compiled(g).values([ball(x, flint.ctx.prec)], BALLS)[0]

    def _sign_at(self, g: sp.Expr, x: sp.Expr) -> int | None:
        if (value := self._value(g, x)) > 0 or value < 0:
            return 1 if value > 0 else -1
        return None if self.nlp.overflows([x]) else CLOSED.sign(g.xreplace({self.x: x}))

    def _limit_at(self, g: sp.Expr, end: sp.Expr, inward: int) -> sp.Expr | None:
        approach = -inward * T if end.is_infinite else end + inward / T
        return self.limit(g.xreplace({self.x: approach}))


def _is_below(a: sp.Expr, b: sp.Expr) -> bool:
    """False only if a ≥ b is proved."""
    return bool(a < b) if a.is_infinite or b.is_infinite else sign(b - a) not in (0, -1)


def _outer(a: sp.Expr, b: sp.Expr) -> Range:
    return EXACT.ends(a)[0], EXACT.ends(b)[1]


def _between(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """A point inside an interval: the middle, or on a half-line one that is four times as far."""
    if not (a.is_infinite or b.is_infinite):
        return (a + b) / 2
    low, high = (Fraction(0) if abs(end) == math.inf else end for end in _outer(a, b))
    if a.is_infinite and b.is_infinite:
        return sp.S.Zero
    return sp.S(4 * max(math.ceil(low), 0) + 1 if b.is_infinite else 4 * min(high // 1, 0) - 1)
