"""The shapes of fuzzy numbers. A shape is its α-cut, and everything else follows from that.

The α-cut is the interval of the values whose membership is at least α. The cuts determine the
number (Zadeh's resolution identity). To add a shape, subclass `Shape` and write `stretches`.
"""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

import sympy as sp

from fuzzypen.core.display import in_full
from fuzzypen.core.exact import exact
from fuzzypen.core.symbols import alpha
from fuzzypen.errors import ProblemError
from fuzzypen.numerics.comparisons import less
from fuzzypen.numerics.wording import listed

Ends = tuple[sp.Expr, sp.Expr]
Corners = tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]

_RELATIVE = (
    "The cuts of a number with a height w are taken relative to it: its α-cut holds the values "
    "whose membership is at least α·w."
)


class Stretch(NamedTuple):
    """The ends of the α-cut for start ≤ α ≤ stop, as formulas in α."""

    start: sp.Expr
    stop: sp.Expr
    lower: sp.Expr
    upper: sp.Expr


@dataclass(frozen=True, eq=False, repr=False)
class Shape(ABC):
    """A fuzzy number that is known by its α-cut.

    `kind` names the family. A shape is written as its `prefix`, then its `entries` in `brackets`.
    `height` is the membership of the core. Levels are relative to it: the α-cut holds the values
    whose membership is at least α·height.

    >>> class Parabola(Shape):  # membership 1 − x²
    ...     def stretches(self):
    ...         return [Stretch(sp.S(0), sp.S(1), -sp.sqrt(1 - alpha), sp.sqrt(1 - alpha))]
    >>> Parabola().support, Parabola().membership(0.5)
    ((-1, 1), 3/4)
    """

    height: sp.Expr = field(default=sp.S.One, kw_only=True)

    kind: ClassVar[str] = "curved"
    has_corners: ClassVar[bool] = False
    prefix: ClassVar[str] = "cuts"
    brackets: ClassVar[str] = "()"

    @abstractmethod
    def stretches(self) -> Sequence[Stretch]:
        """The α-cut in pieces, which run in order from α = 0 to α = 1.

        The cuts must be nested and vary continuously. An end may be infinite at α = 0.
        """

    def cut(self, level: Any = alpha) -> Ends:
        """The two ends of the α-cut. A formula is a `Piecewise` where the side has a kink."""
        if not (isinstance(level, sp.Expr) and level.free_symbols):
            level = exact(level)
            if not 0 <= level <= 1:
                raise ProblemError(f"a cut's level is between 0 and 1, not {level}")
        return self._ends(level)

    def _ends(self, level: sp.Expr) -> Ends:
        if level.free_symbols:
            return self._side("lower", level), self._side("upper", level)
        low, high = (sp.S(end).subs(alpha, level) for end in self._stretch_at(level)[2:])
        # SymPy's 1/0 and log(0) have no sign.
        return -sp.oo if low.is_infinite else low, sp.oo if high.is_infinite else high

    def _side(self, name: str, level: sp.Expr) -> sp.Expr:
        *early, last = [
            (sp.S(getattr(s, name)).subs(alpha, level), s.stop) for s in self.stretches()
        ]
        return sp.Piecewise(*((end, level <= stop) for end, stop in early), (last[0], True))

    def _stretch_at(self, level: sp.Expr) -> Stretch:
        return next(s for s in self.stretches() if not less(s.stop, level))

    @property
    def support(self) -> Ends:
        """The cut at α = 0."""
        return self.cut(0)

    @property
    def core(self) -> Ends:
        """The cut at α = 1."""
        return self.cut(1)

    @property
    def location(self) -> sp.Expr:
        """The modal value: the middle of the core."""
        return sp.Add(*self.core) / 2

    @property
    def missing_end(self) -> str | None:
        """The side, "left" or "right", on which the support is unbounded; None if neither."""
        low, high = self.support
        return "left" if low is -sp.oo else "right" if high is sp.oo else None

    @property
    def is_bounded(self) -> bool:
        """Whether the support has two finite ends."""
        return self.missing_end is None

    def membership(self, x: Any) -> sp.Expr:
        """The degree to which the number x belongs: the highest level whose cut holds it."""
        x, degree = exact(x), sp.S.Zero
        for stretch in self.stretches():
            low, high = self.cut(stretch.stop)
            if less(x, low) or less(high, x):
                side = stretch.lower if less(x, low) else stretch.upper
                return self.height * next(iter(zeros(side - x, *stretch[:2])), degree)
            degree = stretch.stop
        return self.height

    @property
    def entries(self) -> tuple[sp.Expr, ...]:
        """What is written between the brackets: each stretch's ends, with the levels between."""
        return tuple(e for s in self.stretches() for e in (s.start, s.lower, s.upper))[1:]

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must be told of how the written form was understood."""
        return (_RELATIVE,) * (self.height != 1)

    def written(self, show: Callable[[sp.Expr], str], left: str = "", right: str = "") -> str:
        """The shape as text. `show` prints an entry; `left` and `right` precede the brackets."""
        opening, closing = self.brackets[0], self.brackets[1]
        height = "" if self.height == 1 else f"; {show(self.height)}"
        entries = ", ".join(map(show, self.entries))
        return f"{self.prefix}{left}{opening}{entries}{height}{right}{closing}"

    def __repr__(self) -> str:
        return self.written(in_full)


@dataclass(frozen=True, repr=False)
class CutShape(Shape):
    """A shape with any given cuts. `given_cuts` checks those that a user writes."""

    _stretches: tuple[Stretch, ...]

    def stretches(self) -> Sequence[Stretch]:
        return self._stretches


@dataclass(frozen=True, repr=False)
class Polygon(Shape):
    """Straight segments through rising points, at evenly spaced levels up to the core and down.

    With an odd number of points, the middle one is the whole core.
    """

    points: tuple[sp.Expr, ...]

    kind, prefix = "polygonal", ""

    @property
    def _levels(self) -> list[sp.Expr]:
        steps = (len(self.points) - 1) // 2
        return [sp.Rational(k, steps) for k in range(steps + 1)]

    def stretches(self) -> Sequence[Stretch]:
        found = []
        for k, (start, stop) in enumerate(pairwise(self._levels)):
            share = (alpha - start) / (stop - start)
            sides = (self.points[k : k + 2], self.points[::-1][k : k + 2])
            found.append(Stretch(start, stop, *(a + (b - a) * share for a, b in sides)))
        return found

    @property
    def entries(self) -> tuple[sp.Expr, ...]:
        return self.points

    @property
    def notes(self) -> tuple[str, ...]:
        count = len(self.points)
        levels = listed([*map(str, self._levels + self._levels[::-1][count % 2 :])])
        return (
            f"A number of {count} points is read as a polygon with evenly spaced levels: {levels}. "
            "For other levels, write its cuts.",
            *super().notes,
        )


@dataclass(frozen=True, repr=False)
class Gaussian(Shape):
    """Membership exp(−(x − mean)²/(2·width²)), so the support is the whole line."""

    mean: sp.Expr
    width: sp.Expr

    kind = prefix = "gaussian"

    def stretches(self) -> Sequence[Stretch]:
        radius = self.width * sp.sqrt(-2 * sp.log(alpha))
        return [Stretch(sp.S.Zero, sp.S.One, self.mean - radius, self.mean + radius)]

    @property
    def entries(self) -> tuple[sp.Expr, ...]:
        return self.mean, self.width

    def membership(self, x: Any) -> sp.Expr:
        """The degree to which x belongs, which may be symbolic."""
        x = x if isinstance(x, sp.Expr) and x.free_symbols else exact(x)
        return self.height * sp.exp(-(((x - self.mean) / self.width) ** 2) / 2)


@dataclass(frozen=True, repr=False)
class StraightShape(Shape):
    """A shape with straight sides, which its four corners fix. `points` are as they are written."""

    points: tuple[sp.Expr, ...]

    has_corners, prefix = True, ""

    @property
    @abstractmethod
    def corners(self) -> Corners:
        """The ends of the support and of the core, from left to right."""

    @property
    def vertices(self) -> tuple[sp.Expr, ...]:
        """The corners as data files list them: all four, or a triangle's three."""
        return self.corners

    def stretches(self) -> Sequence[Stretch]:
        return [Stretch(sp.S.Zero, sp.S.One, *self.cut())]

    def _ends(self, level: sp.Expr) -> Ends:
        a, b, c, d = self.corners
        return (a if a is -sp.oo else a + (b - a) * level), d - (d - c) * level

    @property
    def support(self) -> Ends:
        return self.corners[::3]

    @property
    def core(self) -> Ends:
        return self.corners[1:3]

    @property
    def entries(self) -> tuple[sp.Expr, ...]:
        return self.points

    def membership(self, x: Any) -> sp.Expr:
        """The degree to which x belongs: a number, or a `Piecewise` if x is symbolic."""
        if not (isinstance(x, sp.Expr) and x.free_symbols):
            x = exact(x)
        a, b, c, d = self.corners
        pieces = [] if a is -sp.oo else [(0, x < a)]
        if a != b:
            pieces.append(((x - a) / (b - a), x < b))
        pieces.append((1, x <= c))
        if c != d:
            pieces.append(((d - x) / (d - c), x < d))
        return sp.Piecewise(*((self.height * y, where) for y, where in pieces), (0, True))


class Triangle(StraightShape):
    """(a, b, c): membership rises from a to 1 at b, and falls to 0 at c."""

    kind = "triangular"

    @property
    def corners(self) -> Corners:
        a, b, c = self.points
        return a, b, b, c

    @property
    def vertices(self) -> tuple[sp.Expr, ...]:
        return self.points

    @property
    def location(self) -> sp.Expr:
        return self.points[1]


class Trapezoid(StraightShape):
    """(a, b, c, d): membership rises from a, is 1 from b to c, and falls to 0 at d."""

    kind = "trapezoidal"

    @property
    def corners(self) -> Corners:
        a, b, c, d = self.points
        return a, b, c, d


class CrispInterval(StraightShape):
    """[a, b]: membership is 1 from a to b, and 0 elsewhere."""

    kind, brackets = "interval", "[]"

    @property
    def corners(self) -> Corners:
        a, b = self.points
        return a, a, b, b


class LeftShoulder(StraightShape):
    """L(a, d): membership is 1 up to a, and falls to 0 at a + d. Its location is a."""

    kind = prefix = "L"

    @property
    def corners(self) -> Corners:
        a, d = self.points
        return -sp.oo, -sp.oo, a, a + d

    @property
    def location(self) -> sp.Expr:
        return self.points[0]


def common_stretches(shapes: Sequence[Shape]) -> Iterator[tuple[sp.Expr, sp.Expr, list[Ends]]]:
    """The ranges of α in which no shape changes its formulas: start, stop and each shape's cut."""
    stops = {sp.S.Zero, sp.S.One, *(s.stop for shape in shapes for s in shape.stretches())}
    for start, stop in pairwise(ascending(stops)):
        yield start, stop, [shape._stretch_at(inside(start, stop))[2:] for shape in shapes]


def inside(start: sp.Expr, stop: sp.Expr) -> sp.Rational:
    """A rational level between two others."""
    middle = (start + stop) / 2
    return middle if middle.is_Rational else sp.Rational(sp.N(middle, 110))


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
    return ascending(root for root in roots if less(start, root) and less(root, stop))


def ascending(values: Iterable[sp.Expr]) -> list[sp.Expr]:
    """The values in rising order. Those that differ only by rounding keep their order."""
    return sorted(values, key=functools.cmp_to_key(lambda a, b: less(b, a) - less(a, b)))
