"""The shapes of fuzzy numbers. A shape is its α-cut, and everything else follows from that.

The α-cut is the interval of the values whose membership is at least α. The cuts determine the
number (Zadeh's resolution identity). To add a shape, subclass `Shape` and write `stretches`.
"""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any, ClassVar, NamedTuple

import sympy as sp

from fuzzypen.core.display import in_full
from fuzzypen.core.exact import exact
from fuzzypen.core.symbols import alpha
from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.levels import RADIUS, ascending, crossing, inside, value_at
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
        low, high = (value_at(sp.S(end), level) for end in self._stretch_at(level)[2:])
        return low, high

    def _side(self, name: str, level: sp.Expr) -> sp.Expr:
        runs = groupby(self.stretches(), key=lambda s: sp.S(getattr(s, name)))
        *early, last = [(end.subs(alpha, level), [*run][-1].stop) for end, run in runs]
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
        """The side, "left" or "right", on which even the core is unbounded; None if neither."""
        low, high = self.core
        return "left" if low is sp.S.NegativeInfinity else "right" if high is sp.oo else None

    @property
    def is_bounded(self) -> bool:
        """Whether the support has two finite ends."""
        return not {sp.oo, -sp.oo} & {*self.support}

    def membership(self, x: Any) -> sp.Expr:
        """The degree to which the number x belongs: the highest level whose cut holds it."""
        x = exact(x)
        for stretch in self.stretches():
            low, high = self.cut(stretch.stop)
            if less(x, low) or less(high, x):
                gap = stretch.lower - x if less(x, low) else x - stretch.upper
                return self.height * crossing(gap, stretch.start, stretch.stop)
        return self.height

    @property
    def entries(self) -> tuple[sp.Expr, ...]:
        """What is written between the brackets: each stretch's ends, with the levels between."""
        return tuple(e for s in self.stretches() for e in (s.start, s.lower, s.upper))[1:]

    @property
    def letters(self) -> set[sp.Symbol]:
        """The symbols in its points."""
        return {s for entry in self.entries for s in sp.S(entry).free_symbols} - {alpha}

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
    def levels(self) -> list[sp.Expr]:
        """The level of each point."""
        last = len(self.points) - 1
        return [sp.Rational(min(k, last - k), last // 2) for k in range(last + 1)]

    def stretches(self) -> Sequence[Stretch]:
        return self._stretches

    @functools.cached_property
    def _stretches(self) -> Sequence[Stretch]:
        found = []
        for k, (start, stop) in enumerate(pairwise(self.levels[: (len(self.points) + 1) // 2])):
            share = (alpha - start) / (stop - start)
            sides = (self.points[k : k + 2], self.points[::-1][k : k + 2])
            found.append(Stretch(start, stop, *(a + (b - a) * share for a, b in sides)))
        return found

    @property
    def entries(self) -> tuple[sp.Expr, ...]:
        return self.points

    @property
    def notes(self) -> tuple[str, ...]:
        count, levels = len(self.points), listed([*map(str, self.levels)])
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
        radius = self.width * RADIUS
        return [Stretch(sp.S.Zero, sp.S.One, self.mean - radius, self.mean + radius)]

    @property
    def support(self) -> Ends:
        return -sp.oo, sp.oo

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
