"""What a penalty function is. Its derivatives, domain and estimates follow from its formula."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

import flint
import sympy as sp
from flint import arb

from fuzzypen.core.derivation import Call
from fuzzypen.core.symbols import mu
from fuzzypen.engine.penalties.piece import G, Piece, pieces_of
from fuzzypen.expressions.nonsmooth import Abs, Kink
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import log2

_OUTSIDE = Piece(sp.log(-1 - G**2))


@dataclass(frozen=True, kw_only=True)
class Penalty(ABC):
    """P = f + Σ rate·measure, over the rows g ≤ 0 and h = 0. The limit is always μ → ∞.

    A subclass has a `name`, writes `inequality`, and overrides the properties that don't describe
    it. Unless it says otherwise an inequality has the rate w/μ, and an equality the term wμh².
    """

    weight: sp.Rational = sp.S.One

    @property
    @abstractmethod
    def name(self) -> str:
        """What the option `penalty_function` calls it."""

    @abstractmethod
    def inequality(self, g: sp.Expr) -> sp.Expr:
        """The measure of a row g ≤ 0. It may hold μ, and abs, min and max."""

    def equality(self, h: sp.Expr) -> sp.Expr:
        """The measure of a row h = 0."""
        return h**2

    def rate(self, equality: bool = False) -> sp.Expr:
        """The factor in front of a row's measure, as an expression in μ."""
        return self.weight * mu if equality else self.weight / mu

    def measure(self, g: sp.Expr, equality: bool = False) -> sp.Expr:
        """A row's penalty as a paper prints it, before the rate multiplies it."""
        return self.equality(g) if equality else self.inequality(g)

    def printed(self, g: sp.Expr, equality: bool = False) -> sp.Expr:
        """The measure for a derivation, with its max and abs left unevaluated."""
        return unevaluated(self.measure(G, equality), g)

    def total(self, rows: Iterable[tuple[sp.Expr, bool]]) -> sp.Expr:
        """What is added to f, given each row's weighted measure and whether it is an equality."""
        by_rate: dict[sp.Expr, list[sp.Expr]] = {}
        for measure, equality in rows:
            by_rate.setdefault(self.rate(equality), []).append(measure)
        return sp.Add(*(rate * sp.Add(*measures) for rate, measures in by_rate.items()))

    def multiplier(self, g: sp.Expr, equality: bool) -> sp.Expr:
        """The derivative of a row's term by g, which tends to the row's multiplier."""
        return (self.rate(equality) * self.measure(G, equality)).diff(G).xreplace({G: g})

    def pieces(self, equality: bool) -> tuple[Piece, ...]:
        """The smooth formulas of a row's term."""
        return self._pieces[equality]

    def piece_at(self, g: arb, level: arb, equality: bool) -> Piece:
        """The formula that holds at g. Outside a barrier it is one that has no value."""
        return next((piece for piece in self._pieces[equality] if piece.holds(g, level)), _OUTSIDE)

    @functools.cached_property
    def _pieces(self) -> tuple[tuple[Piece, ...], tuple[Piece, ...]]:
        inequality, equality = (self.rate(kind) * self.measure(G, kind) for kind in (False, True))
        return pieces_of(inequality, self.conditions), pieces_of(equality, self.equality_conditions)

    @property
    def conditions(self) -> tuple[sp.Expr, ...]:
        """What must be positive of `G` for an inequality's term to count, if not to be real."""
        return (-G,) if self.is_barrier else ()

    @property
    def equality_conditions(self) -> tuple[sp.Expr, ...]:
        """The same for an equality."""
        return ()

    @property
    def pace(self) -> sp.Rational:
        """At a regular optimum the error falls as μ^(−pace)."""
        return sp.S.One

    @property
    def unit(self) -> int:
        """At a regular optimum x(μ) is a series in μ^(−1/unit)."""
        return self.pace.q

    @property
    def order(self) -> int:
        """No term is flatter at a boundary than this power of the violation."""
        return 2

    @property
    def jump(self) -> sp.Expr:
        """By how much an inequality's slope jumps at g = 0, as an expression in μ."""
        return sp.S.Zero

    @property
    def is_exact(self) -> bool:
        """Whether it has a corner at 0, so that a finite μ can give the optimum itself."""
        return self.jump != 0

    @property
    def is_barrier(self) -> bool:
        """Whether x(μ) stays strictly inside the inequalities."""
        return False

    @property
    def takes_equalities(self) -> bool:
        """Whether an equality's term has values."""
        return True

    @property
    def is_exterior(self) -> bool:
        """Whether a feasible point has no penalty."""
        return False

    @functools.cached_property
    def is_fading(self) -> bool:
        """Whether a slack row's term is not 0, but less than any power of 1/μ."""
        g, level = arb(-1), arb(2) ** 40
        piece = self.piece_at(g, level, False)
        with flint.ctx.workprec(200):
            (slope,) = piece.derivatives((1,), g, level, BALLS)
        return piece.slope != 0 and log2(slope.abs_upper()) < -(10**4)

    @property
    def is_convex(self) -> bool:
        """Whether the term is known to be convex and rising in g, as P's convexity needs."""
        return True

    @property
    def is_power(self) -> bool:
        """Whether it is μ times a power of the violation, which some algorithms need."""
        return False

    @property
    def is_quadratic(self) -> bool:
        """Whether it is the square, under which a quadratic program's x(μ) is rational."""
        return False

    @property
    def has_multipliers(self) -> bool:
        """Whether each minimiser updates multipliers, on which the next one depends."""
        return False

    @property
    def description(self) -> str:
        """How the derivation says what is charged."""
        return "its value is charged by the given function"

    def duality_gap(self, inequalities: sp.Rational) -> sp.Expr | None:
        """A bound on f(x(μ)) − f* in a convex program whose inequalities have this weight."""
        return None


def unevaluated(expr: sp.Expr, g: sp.Expr) -> sp.Expr:
    """A formula in `G` at g, with its max and abs left as they are written."""
    if not expr.has(Kink):
        return expr.xreplace({G: g})
    parts = [unevaluated(part, g) for part in expr.args]
    if isinstance(expr, Abs):
        return sp.Abs(*parts, evaluate=False)
    if isinstance(expr, Kink):
        return Call(sp.Symbol(expr.func.__name__.lower()), *parts)
    return expr.func(*parts, evaluate=not (expr.is_Pow and isinstance(parts[0], sp.Abs)))
