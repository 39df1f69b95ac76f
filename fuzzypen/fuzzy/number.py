"""Fuzzy numbers as SymPy symbols that carry a shape, and the functions that make them."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import sympy as sp

from fuzzypen.core.display import in_full
from fuzzypen.core.exact import exact
from fuzzypen.core.symbols import alpha
from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy import shapes
from fuzzypen.fuzzy.shapes import Corners, Ends, Shape, StraightShape

_STRAIGHT = {
    shape.kind: shape
    for shape in (shapes.Triangle, shapes.Trapezoid, shapes.CrispInterval, shapes.LeftShoulder)
}


class FuzzyNumber(sp.Dummy):
    """A fuzzy number. It is a SymPy symbol of its own: two of equal shape never cancel.

    `shape` has its α-cut, and `label` is its name from a `let`, or "". The constructor takes the
    kind and the points of a straight-sided shape, unchecked; `of` takes any shape.
    """

    __slots__ = ("label", "shape")

    shape: Shape
    label: str

    def __new__(cls, kind: str, points: tuple[sp.Expr, ...], label: str = "") -> FuzzyNumber:
        return cls.of(_STRAIGHT[kind](points), label)

    @classmethod
    def of(cls, shape: Shape, label: str = "", index: int | None = None) -> FuzzyNumber:
        """A new symbol of this shape. `index` is SymPy's identity of a symbol, for unpickling."""
        self = super().__new__(cls, label or "fuzzy", dummy_index=index)
        self.shape, self.label = shape, label
        return self

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return self.of, (self.shape, self.label, self.dummy_index)

    @property
    def kind(self) -> str:
        """The shape's family: triangular, trapezoidal, interval, L or curved."""
        return self.shape.kind

    @property
    def has_corners(self) -> bool:
        """Whether the sides are straight. If not, `points` and `corners` raise `ProblemError`."""
        return self.shape.has_corners

    @property
    def is_bounded(self) -> bool:
        """Whether the support has two finite ends. That of L(a, d) has not."""
        return self.shape.is_bounded

    @property
    def support(self) -> Ends:
        """The ends of the cut at α = 0."""
        return self.shape.support

    @property
    def location(self) -> sp.Expr:
        """The modal value: the middle of the core, or a for L(a, d)."""
        return self.shape.location

    @property
    def points(self) -> tuple[sp.Expr, ...]:
        """The numbers as they are written."""
        return straight(self.shape).points

    @property
    def corners(self) -> Corners:
        """The ends of the support and of the core, from left to right."""
        return straight(self.shape).corners

    def cut(self, level: Any = alpha) -> Ends:
        """The two ends of the α-cut.

        >>> triangular(1, 3, 4).cut()
        (2*alpha + 1, 4 - alpha)
        """
        return self.shape.cut(level)

    def membership(self, x: Any) -> sp.Expr:
        """The degree to which x belongs. With straight sides x may be symbolic.

        >>> triangular(1, 3, 4).membership(2)
        1/2
        """
        return self.shape.membership(x)

    def _sympystr(self, printer: Any) -> str:
        return self.shape.written(lambda entry: in_full(entry, printer._print))

    def _latex(self, printer: Any) -> str:
        return self.shape.written(printer._print, r"\left", r"\right")


def shape_of(number: FuzzyNumber | Shape) -> Shape:
    """The shape of a symbol, or the shape itself: `evaluate` returns either."""
    return number.shape if isinstance(number, FuzzyNumber) else number


def straight(shape: Shape, purpose: str = "a calculation with corners") -> StraightShape:
    """The shape, if it has corners. Otherwise an error says that `purpose` needs them."""
    if not isinstance(shape, StraightShape):
        raise ProblemError(
            f"{shape} has curved sides, and {purpose} needs straight ones; write a triangular or "
            "trapezoidal number"
        )
    return shape


def checked_shape(family: type[StraightShape], *values: Any) -> Shape:
    """The shape with these points, made exact. Raises unless they go from low to high."""
    points = tuple(map(exact, values))
    if any(a > b for a, b in pairwise(points)):
        advice = f"{family(tuple(sorted(points)))}"
        *core, left, right = points
        if core and core[0] <= core[-1] and min(left, right) >= 0:
            corners = family((core[0] - left, *core, core[-1] + right))
            advice += f", or {corners} if the last two are the left and right spreads"
        raise ProblemError(f"the points of a fuzzy number go from low to high; write {advice}")
    return family(points)


def triangular(a: Any, b: Any, c: Any) -> FuzzyNumber:
    """Membership rises from a to 1 at b, and falls to 0 at c."""
    return FuzzyNumber.of(checked_shape(shapes.Triangle, a, b, c))


def trapezoidal(a: Any, b: Any, c: Any, d: Any) -> FuzzyNumber:
    """Membership rises from a, is 1 from b to c, and falls to 0 at d."""
    return FuzzyNumber.of(checked_shape(shapes.Trapezoid, a, b, c, d))


def interval(a: Any, b: Any) -> FuzzyNumber:
    """Membership is 1 from a to b, and 0 elsewhere."""
    return FuzzyNumber.of(checked_shape(shapes.CrispInterval, a, b))


def L(a: Any, d: Any) -> FuzzyNumber:
    """Membership is 1 up to a, and falls to 0 at a + d."""
    start, width = exact(a), exact(d)
    if width < 0:
        raise ProblemError(f"the d of L(a, d) is a width; write L({start}, {-width})")
    return FuzzyNumber("L", (start, width))
