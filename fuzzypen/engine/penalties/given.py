"""The user's own penalty function φ(g, μ). What kind it is, is read off its formula.

Only `is_convex` enters a proof, and it is proved. The rest steer the search for x(μ), and come from
values of the formula at a few points.
"""

import functools
import itertools
import math
import re
from dataclasses import dataclass
from fractions import Fraction

import flint
import sympy as sp
from flint import arb

from fuzzypen.core.symbols import mu
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.penalties.piece import G, Piece, pieces_of
from fuzzypen.engine.penalties.power import PowerPenalty
from fuzzypen.errors import OptionError
from fuzzypen.expressions.domains import domain_of
from fuzzypen.expressions.nonsmooth import Max
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import ball, log2
from fuzzypen.numerics.wording import formula_text

_BITS, _TINY = 3000, -1000
_LEVEL = 3


def penalty_of(formula: sp.Expr, weight: sp.Rational) -> Penalty:
    """The penalty with this term in `G` and μ; a `PowerPenalty` if it is one."""
    factor, rest = (formula / mu).as_coeff_Mul()
    base, power = rest.as_base_exp()
    if base in (Max(0, G), Max(G, 0)) and power.is_Integer and 0 < power <= 100 and factor > 0:
        return PowerPenalty(int(power), weight=weight * factor)
    return GivenPenalty(formula, weight=weight)


@dataclass(frozen=True)
class GivenPenalty(Penalty):
    """w·φ(g, μ) for an inequality, and w·(φ(h, μ) + φ(−h, μ)) for an equality."""

    formula: sp.Expr

    def __post_init__(self) -> None:
        if not self._at(-(arb(2) ** -40), arb(_LEVEL))[0].is_finite():
            self._refuse("has no value where g < 0; write a term for a constraint g <= 0")
        if not self.jump.is_finite:
            self._refuse("has an infinite slope at g = 0; write a power of max(0, g) from 1 on")
        if self.jump.is_negative or self._has_another_corner():
            self._refuse("has a corner that can't be followed; its slope may only rise at g = 0")

    def _refuse(self, why: str) -> None:
        raise OptionError(f"the penalty function {self.name} {why}")

    @property
    def name(self) -> str:
        return re.sub(r"Max|Min|Abs", lambda word: word[0].lower(), formula_text(self.formula))

    @functools.cached_property
    def _factors(self) -> tuple[sp.Expr, sp.Expr]:
        factor, rest = self.formula.as_independent(G, as_Add=False)
        return (-factor, -rest) if factor.is_negative else (factor, rest)

    def inequality(self, g: sp.Expr) -> sp.Expr:
        return self._factors[1].xreplace({G: g})

    def equality(self, h: sp.Expr) -> sp.Expr:
        return self.inequality(h) + self.inequality(-h)

    def rate(self, equality: bool = False) -> sp.Expr:
        return self.weight * self._factors[0]

    def _formula_at(self, g: arb, level: arb) -> Piece:
        pieces = pieces_of(self.formula)
        return next((piece for piece in pieces if piece.holds(g, level)), pieces[0])

    def _at(self, g: arb, level: arb) -> list[arb]:
        with flint.ctx.workprec(_BITS):
            return self._formula_at(g, level).derivatives((0, 1), g, level, BALLS)

    @functools.cached_property
    def is_barrier(self) -> bool:
        """It is one if it has no value at g = 0."""
        inside = self._formula_at(-(arb(2) ** _TINY), arb(_LEVEL))
        return not ball(inside.term.xreplace({G: sp.S.Zero, mu: sp.S(_LEVEL)})).is_finite()

    @property
    def takes_equalities(self) -> bool:
        return not self.is_barrier

    @functools.cached_property
    def conditions(self) -> tuple[sp.Expr, ...]:
        """Beyond a pole the formula has values again, which don't count."""
        inside = {G: sp.Rational(-1, 2**40), mu: sp.S(_LEVEL)}
        poles = (c.expr for c in domain_of(self.formula) if 0 not in c.signs and c.expr.has(G))
        kept = (pole if ball(pole.xreplace(inside)) > 0 else -pole for pole in poles)
        return tuple(dict.fromkeys((*super().conditions, *kept)))

    @property
    def equality_conditions(self) -> tuple[sp.Expr, ...]:
        return tuple(c.xreplace({G: h}) for c in self.conditions for h in (G, -G))

    @functools.cached_property
    def is_exterior(self) -> bool:
        return Piece(sp.S.Zero, (-G,)) in pieces_of(self.formula)

    @functools.cached_property
    def jump(self) -> sp.Expr:
        if self.is_barrier:
            return sp.S.Zero
        right, left = (self._formula_at(side * arb(2) ** _TINY, arb(_LEVEL)) for side in (1, -1))
        return self.weight * sp.expand((right.slope - left.slope).xreplace({G: sp.S.Zero}))

    def _has_another_corner(self) -> bool:
        """Whether the slope jumps where the formula changes, other than at 0."""
        level = arb(_LEVEL)
        for side, k in itertools.product((1, -1), range(-40, 40)):
            a, b = side * arb(2) ** k, side * arb(2) ** (k + 1)
            if self._formula_at(a, level) != self._formula_at(b, level):
                with flint.ctx.workprec(200):
                    for _ in range(120):
                        same = self._formula_at((a + b) / 2, level) == self._formula_at(a, level)
                        a, b = ((a + b) / 2, b) if same else (a, (a + b) / 2)
                if abs(self._at(a, level)[1] - self._at(b, level)[1]) > 1e-6:
                    return True
        return False

    @functools.cached_property
    def pace(self) -> sp.Rational:
        """From how fast the g at which the slope is 1/3 nears 0."""
        near, nearer = (self._depth(arb(2) ** k) for k in (48, 96))
        found = Fraction((nearer - near) / 48).limit_denominator(12)
        return sp.Rational(found) if found > 0 and not self.is_exact else sp.S.One

    def _depth(self, level: arb) -> float:
        """−log₂|g| there, by bisection; 0 if the slope doesn't cross 1/3."""

        def is_steep(side: int, depth: float) -> bool:
            return not self._at(side * (arb(2) ** -depth).mid(), level)[1] < 1 / 3

        for side in (-1,) if self.is_barrier else (-1, 1):
            low, high = 0.0, float(-_TINY)
            if is_steep(side, low) != is_steep(side, high):
                for _ in range(16):
                    middle = (low + high) / 2
                    same = is_steep(side, middle) == is_steep(side, low)
                    low, high = (middle, high) if same else (low, middle)
                return low
        return 0.0

    @functools.cached_property
    def order(self) -> int:
        slopes = [log2(self._at(arb(2) ** -k, arb(_LEVEL))[1]) for k in (60, 61)]
        flatness = slopes[0] - slopes[1] if self.is_exterior else 1
        return max(2, 1 + round(flatness)) if math.isfinite(flatness) else 2

    @functools.cached_property
    def is_convex(self) -> bool:
        """By the signs of each piece's first two derivatives, wherever it may hold."""
        return self.jump.is_nonnegative is True and all(
            sp.factor(piece.term.diff((G, k)).xreplace({G: g})).is_nonnegative
            for piece in self.pieces(False)
            for g in _covering(piece)
            for k in (1, 2)
        )


def _covering(piece: Piece) -> list[sp.Expr]:
    """Half-lines of g, in a positive parameter, that cover where the piece holds."""
    size = sp.Dummy(positive=True)
    for condition in piece.conditions:
        if not (slope := condition.diff(G)).has(G):
            return [(size - condition.xreplace({G: sp.S.Zero})) / slope]
    return [size, -size]
