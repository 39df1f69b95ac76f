"""Fuzzy numbers with straight sides, as SymPy symbols that carry their corners."""

from __future__ import annotations

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any, Literal

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.errors import ProblemError

Kind = Literal["triangular", "trapezoidal", "interval", "L"]

_NUMERAL = re.compile(r"[+-]?(\d+/0*[1-9]\d*|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?)", re.ASCII)


def exact(value: Any) -> sp.Expr:
    """A real number as an exact SymPy number. A float means the decimal that it prints as.

    >>> exact(0.1), exact("2/3")
    (1/10, 2/3)
    """
    if isinstance(value, sp.Rational):
        return value
    if isinstance(value, sp.Expr) and value.is_number and value.is_real:
        return value.xreplace({f: sp.Rational(str(f)) for f in value.atoms(sp.Float)})
    if isinstance(value, str | numbers.Real | Decimal) and not isinstance(value, bool):
        text = str(value).strip().replace("−", "-")
        if len(text) <= 4000 and _NUMERAL.fullmatch(text):
            fraction = Fraction(text)
            return sp.Rational(fraction.numerator, fraction.denominator)
    raise ProblemError(f"{value!r:.60} is not a finite real number; write one such as 2.5 or 1/3")


class FuzzyNumber(sp.Dummy):
    """A fuzzy number. It is a SymPy symbol of its own: two with equal corners never cancel.

    `points` are the numbers as they are written, and `label` is its name from a `let`, or "".
    """

    __slots__ = ("kind", "label", "points")

    kind: Kind
    points: tuple[sp.Expr, ...]
    label: str

    def __new__(
        cls, kind: Kind, points: tuple[sp.Expr, ...], label: str = "", index: int | None = None
    ) -> FuzzyNumber:
        self = super().__new__(cls, label or "fuzzy", dummy_index=index)
        self.kind, self.points, self.label = kind, points, label
        return self

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.kind, self.points, self.label, self.dummy_index), {}

    @property
    def corners(self) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
        """The ends of the support and of the core, from left to right."""
        p = self.points
        if self.kind == "triangular":
            return p[0], p[1], p[1], p[2]
        if self.kind == "interval":
            return p[0], p[0], p[1], p[1]
        if self.kind == "L":
            return -sp.oo, -sp.oo, p[0], p[0] + p[1]
        return p[0], p[1], p[2], p[3]

    @property
    def location(self) -> sp.Expr:
        """The modal value: the middle of the core, or a for L(a, d)."""
        _, b, c, _ = self.corners
        return c if self.kind in ("triangular", "L") else (b + c) / 2

    def cut(self, level: Any = alpha) -> tuple[sp.Expr, sp.Expr]:
        """The two ends of the α-cut.

        >>> triangular(1, 3, 4).cut()
        (2*alpha + 1, 4 - alpha)
        """
        if not (isinstance(level, sp.Expr) and level.free_symbols):
            level = exact(level)
            if not 0 <= level <= 1:
                raise ProblemError(f"a cut's level is between 0 and 1, not {level}")
        a, b, c, d = self.corners
        return (a if self.kind == "L" else a + (b - a) * level), d - (d - c) * level

    def membership(self, x: Any) -> sp.Expr:
        """The degree to which x belongs: a number, or a `Piecewise` if x is symbolic.

        >>> triangular(1, 3, 4).membership(2)
        1/2
        """
        if not (isinstance(x, sp.Expr) and x.free_symbols):
            x = exact(x)
        a, b, c, d = self.corners
        pieces = [] if self.kind == "L" else [(0, x < a)]
        if a != b:
            pieces.append(((x - a) / (b - a), x < b))
        pieces.append((1, x <= c))
        if c != d:
            pieces.append(((d - x) / (d - c), x < d))
        return sp.Piecewise(*pieces, (0, True))

    def _written(self, show: Any, left: str = "", right: str = "") -> str:
        opening, closing = "[]" if self.kind == "interval" else "()"
        name = "L" if self.kind == "L" else ""
        return f"{name}{left}{opening}{', '.join(map(show, self.points))}{right}{closing}"

    def _sympystr(self, printer: Any) -> str:
        return self._written(printer._print)

    def _latex(self, printer: Any) -> str:
        return self._written(printer._print, r"\left", r"\right")


def _ordered(kind: Kind, *values: Any) -> FuzzyNumber:
    points = tuple(map(exact, values))
    if any(a > b for a, b in pairwise(points)):
        advice = f"{FuzzyNumber(kind, tuple(sorted(points)))}"
        *core, left, right = points
        if core and core[0] <= core[-1] and min(left, right) >= 0:
            corners = FuzzyNumber(kind, (core[0] - left, *core, core[-1] + right))
            advice += f", or {corners} if the last two are the left and right spreads"
        raise ProblemError(f"the points of a fuzzy number go from low to high; write {advice}")
    return FuzzyNumber(kind, points)


def triangular(a: Any, b: Any, c: Any) -> FuzzyNumber:
    """Membership rises from a to 1 at b, and falls to 0 at c."""
    return _ordered("triangular", a, b, c)


def trapezoidal(a: Any, b: Any, c: Any, d: Any) -> FuzzyNumber:
    """Membership rises from a, is 1 from b to c, and falls to 0 at d."""
    return _ordered("trapezoidal", a, b, c, d)


def interval(a: Any, b: Any) -> FuzzyNumber:
    """Membership is 1 from a to b, and 0 elsewhere."""
    return _ordered("interval", a, b)


def L(a: Any, d: Any) -> FuzzyNumber:
    """Membership is 1 up to a, and falls to 0 at a + d."""
    start, width = exact(a), exact(d)
    if width < 0:
        raise ProblemError(f"the d of L(a, d) is a width; write L({start}, {-width})")
    return FuzzyNumber("L", (start, width))
