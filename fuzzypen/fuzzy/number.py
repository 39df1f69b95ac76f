"""Fuzzy numbers as SymPy symbols that carry a shape, and the functions that make them."""

from __future__ import annotations

import itertools
import operator
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import sympy as sp
from sympy.printing.pretty.stringpict import prettyForm

from fuzzypen.core.display import in_full
from fuzzypen.core.exact import exact
from fuzzypen.core.symbols import alpha
from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy import shapes
from fuzzypen.fuzzy.given_cuts import checked_stretches
from fuzzypen.fuzzy.shapes import Corners, CutShape, Ends, Polygon, Shape, StraightShape

_STRAIGHT = {
    shape.kind: shape
    for shape in (shapes.Triangle, shapes.Trapezoid, shapes.CrispInterval, shapes.LeftShoulder)
}

_indices = itertools.count()


def _skip_indices() -> None:
    """Numbers pass between processes, so each process counts its own from a random start.

    With SymPy's count a forked worker would make a number equal to one that it is later sent.
    """
    global _indices
    _indices = itertools.count(next(_indices) + int.from_bytes(os.urandom(7)))


_skip_indices()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_skip_indices)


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
        index = next(_indices) if index is None else index
        self = super().__new__(cls, label or "fuzzy", dummy_index=index)
        self.shape, self.label = shape, label
        return self

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return self.of, (self.shape, self.label, self.dummy_index)

    @property
    def kind(self) -> str:
        """The shape's family: triangular, trapezoidal, interval, L, polygonal, gaussian, curved."""
        return self.shape.kind

    @property
    def height(self) -> sp.Expr:
        """The greatest membership. The level of a cut is relative to it."""
        return self.shape.height

    @property
    def has_corners(self) -> bool:
        """Whether the sides are straight. If not, `points` and `corners` raise `ProblemError`."""
        return self.shape.has_corners

    @property
    def is_bounded(self) -> bool:
        """Whether the support has two finite ends. Those of L(a, d) and a gaussian have not."""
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
        """The two ends of the α-cut; for an array of levels, two arrays of floats.

        >>> triangular(1, 3, 4).cut(), triangular(1, 3, 4).cut([0, 0.5])
        ((2*alpha + 1, 4 - alpha), (array([1., 2.]), array([4. , 3.5])))
        """
        if _is_array(level):
            lower, upper = (_each(lambda a, k=k: self.cut(a)[k], level) for k in (0, 1))  # type: ignore[misc]
            return lower, upper
        return self.shape.cut(level)

    def membership(self, x: Any) -> sp.Expr:
        """The degree to which x belongs. With straight sides x may be symbolic.

        An array gives an array of floats.

        >>> triangular(1, 3, 4).membership(2)
        1/2
        """
        return _each(self.shape.membership, x) if _is_array(x) else self.shape.membership(x)

    def _sympystr(self, printer: Any) -> str:
        return self.shape.written(lambda entry: in_full(entry, printer._print))

    def _pretty(self, printer: Any) -> Any:
        return prettyForm(str(self))

    def _latex(self, printer: Any) -> str:
        return self.shape.written(printer._print, r"\left", r"\right")


def _is_array(given: Any) -> bool:
    return isinstance(given, list | tuple | range) or getattr(given, "ndim", 0) > 0


def _each(work: Callable[[Any], sp.Expr], values: Any) -> Any:
    import numpy as np

    found = np.vectorize(lambda value: float(work(value)), otypes=[float])
    return found(np.asarray(values, dtype=object))


def _on_symbol(apply: Callable[[Any, Any], Any], flipped: bool = False) -> Callable[..., Any]:
    def operate(self: Operand, other: Any) -> Any:
        pair = coefficient(self), coefficient(other)
        return apply(*pair[:: -1 if flipped else 1])

    return operate


class Operand(ABC):
    """A result of `evaluate` that is no SymPy symbol. In an expression it stands for one."""

    _op_priority = 11.0  # With this, SymPy's operators hand over to ours.

    @abstractmethod
    def number(self) -> FuzzyNumber:
        """A new symbol of this shape."""

    @cached_property
    def _symbol(self) -> FuzzyNumber:
        return self.number()

    def _sympy_(self) -> FuzzyNumber:
        return self._symbol

    __add__, __radd__ = _on_symbol(operator.add), _on_symbol(operator.add, True)
    __sub__, __rsub__ = _on_symbol(operator.sub), _on_symbol(operator.sub, True)
    __mul__, __rmul__ = _on_symbol(operator.mul), _on_symbol(operator.mul, True)
    __truediv__, __rtruediv__ = _on_symbol(operator.truediv), _on_symbol(operator.truediv, True)
    __pow__, __rpow__ = _on_symbol(operator.pow), _on_symbol(operator.pow, True)
    __le__, __ge__ = _on_symbol(operator.le), _on_symbol(operator.ge)
    __lt__, __gt__ = _on_symbol(operator.lt), _on_symbol(operator.gt)

    def __neg__(self) -> Any:
        return -self._symbol

    def __abs__(self) -> Any:
        return abs(self._symbol)


class CurvedNumber(CutShape, Operand):
    """A result of `evaluate` whose sides aren't straight. It prints as its α-cut."""

    def number(self) -> FuzzyNumber:
        return FuzzyNumber.of(CutShape(self._stretches, height=self.height))

    @property
    def corners(self) -> Corners:
        """The ends of the support and of the core. They don't determine the sides."""
        (a, d), (b, c) = self.support, self.core
        return a, b, c, d

    def _as_interval(self, show: Callable[[sp.Expr], str], comma: str) -> str:
        return comma.join(map(show, self.cut())) + f"; {show(self.height)}" * (self.height != 1)

    def __repr__(self) -> str:
        return f"[{self._as_interval(in_full, ', ')}]"

    def _repr_latex_(self) -> str:
        return r"$\left[{}\right]$".format(self._as_interval(sp.latex, r",\ "))


def coefficient(value: Any) -> Any:
    """The `FuzzyNumber` that a result of `evaluate` always stands for. Anything else is kept."""
    return value._sympy_() if isinstance(value, Operand) else value


def least_height(numbers: Iterable[Any]) -> sp.Expr:
    """The height of whatever is computed from these numbers: the least of theirs (Chen's rule)."""
    return min({number.height for number in numbers}, default=sp.S.One)


def with_height(number: FuzzyNumber, height: sp.Expr) -> FuzzyNumber:
    """A number with the same cuts and this height."""
    same = number.height == height
    return number if same else FuzzyNumber.of(replace(number.shape, height=height), number.label)


def shape_of(number: FuzzyNumber | Shape) -> Shape:
    """The shape of a symbol, or the shape itself: `evaluate` returns either."""
    return number.shape if isinstance(number, FuzzyNumber) else number


def straight(shape: Shape, purpose: str = "a calculation with corners") -> StraightShape:
    """The shape, if it has corners. Otherwise an error says that `purpose` needs them."""
    if not isinstance(shape, StraightShape):
        raise ProblemError(
            f"{shape} has bent or curved sides, and {purpose} needs straight ones; write a "
            "triangular or trapezoidal number"
        )
    return shape


def point(value: Any) -> sp.Expr:
    """An exact number, or a formula in letters."""
    if isinstance(value, sp.Rational):
        return value
    symbols = value.free_symbols if isinstance(value, sp.Expr) else ()
    if not symbols or any(s == alpha or isinstance(s, FuzzyNumber) for s in symbols):
        return exact(value)
    return value.xreplace({number: exact(number) for number in value.atoms(sp.Float)})


def without_letters(shape: Shape) -> Shape:
    """The shape, unless it has letters."""
    if shape.letters:
        raise ProblemError(f"{shape} has letters, and this needs numbers; write numbers for them")
    return shape


def checked_shape(family: type[StraightShape | Polygon], *values: Any, height: Any = 1) -> Shape:
    """The shape with these points, made exact. Raises unless they go from low to high.

    Points with letters are checked by the problem, which has the conditions on them.
    """
    points, height = tuple(map(point, values)), _checked_height(height)
    if all(p.is_number for p in points) and any(map(_is_above, points, points[1:])):
        advice = f"{family(tuple(sorted(points)), height=height)}"
        *core, left, right = points
        if len(core) in (1, 2) and core[0] <= core[-1] and min(left, right) >= 0:
            corners = family((core[0] - left, *core, core[-1] + right), height=height)
            advice += f", or {corners} if the last two are the left and right spreads"
        raise ProblemError(f"the points of a fuzzy number go from low to high; write {advice}")
    return family(points, height=height)


def _is_above(a: sp.Expr, b: sp.Expr) -> bool:
    return a.p * b.q > b.p * a.q if a.is_Rational and b.is_Rational else bool(a > b)


def _checked_height(given: Any) -> sp.Expr:
    height = exact(given)
    if height is not sp.S.One and not 0 < height <= 1:
        raise ProblemError(f"a height is above 0 and at most 1, not {height}; write such as 0.8")
    return height


def triangular(a: Any, b: Any, c: Any, *, height: Any = 1) -> FuzzyNumber:
    """Membership rises from a to `height` at b, and falls to 0 at c."""
    return FuzzyNumber.of(checked_shape(shapes.Triangle, a, b, c, height=height))


def trapezoidal(a: Any, b: Any, c: Any, d: Any, *, height: Any = 1) -> FuzzyNumber:
    """Membership rises from a, is `height` from b to c, and falls to 0 at d."""
    return FuzzyNumber.of(checked_shape(shapes.Trapezoid, a, b, c, d, height=height))


def polygonal(*points: Any, height: Any = 1) -> FuzzyNumber:
    """Five to eight rising points, joined at evenly spaced levels up to the core and down again.

    >>> polygonal(1, 2, 4, 5, 8, 9).cut(0.5)
    (2, 8)
    """
    if not 5 <= len(points) <= 8:
        raise ProblemError(
            f"a polygon has five to eight points, not {len(points)}; write a triangular or "
            "trapezoidal number for fewer, and its cuts for more"
        )
    return FuzzyNumber.of(checked_shape(Polygon, *points, height=height))


def spreads(*values: Any, height: Any = 1) -> FuzzyNumber:
    """A core with its left and right spread: the triangle (m, l, r) or trapezoid (m1, m2, l, r).

    >>> spreads(5, 1, 2), spreads(5, 6, 1, 2)
    ((4, 5, 7), (4, 5, 6, 8))
    """
    if len(values) not in (3, 4):
        raise ProblemError(
            f"spreads takes three or four numbers, not {len(values)}; write spreads(m, l, r) or "
            "spreads(m1, m2, l, r)"
        )
    *core, left, right = entries = tuple(map(point, values))
    if all(e.is_number for e in entries) and (min(left, right) < 0 or core[0] > core[-1]):
        advice = ", ".join(map(str, (*sorted(core), abs(left), abs(right))))
        raise ProblemError(
            f"a core goes from low to high, and a spread is a width; write spreads({advice})"
        )
    family = shapes.Trapezoid if core[1:] else shapes.Triangle
    points = core[0] - left, *core, core[-1] + right
    return FuzzyNumber.of(checked_shape(family, *points, height=height))


def gaussian(m: Any, s: Any, *, height: Any = 1) -> FuzzyNumber:
    """Membership exp(−(x − m)²/(2s²)). The cut is m ± s·√(−2 ln α), which is unbounded at α = 0."""
    mean, width = exact(m), exact(s)
    if width <= 0:
        advice = f"gaussian({mean}, {-width})" if width else f"the crisp number {mean}"
        raise ProblemError(f"the s of gaussian(m, s) is a width above 0; write {advice}")
    return FuzzyNumber.of(shapes.Gaussian(mean, width, height=_checked_height(height)))


def cuts(lower: Any, upper: Any, *, height: Any = 1) -> FuzzyNumber:
    """The number whose α-cut has these ends, which are formulas or `Piecewise`s in `alpha`.

    It is refused unless they are proved real, continuous and monotone for 0 < α ≤ 1, and not to
    cross. An end may be infinite at α = 0.

    >>> cuts(1 + alpha**2, 4 - 2 * alpha).cut(0.5)
    (5/4, 3)
    """
    return piecewise_cuts(lower, upper, height=height)


def piecewise_cuts(*entries: Any, height: Any = 1) -> FuzzyNumber:
    """`cuts`, from a shape's `entries`: two ends, then each kink's level and the ends after it."""
    return FuzzyNumber.of(CutShape(checked_stretches(entries), height=_checked_height(height)))


def interval(a: Any, b: Any) -> FuzzyNumber:
    """Membership is 1 from a to b, and 0 elsewhere."""
    return FuzzyNumber.of(checked_shape(shapes.CrispInterval, a, b))


def L(a: Any, d: Any) -> FuzzyNumber:
    """Membership is 1 up to a, and falls to 0 at a + d."""
    start, width = point(a), point(d)
    if width.is_number and width < 0:
        raise ProblemError(f"the d of L(a, d) is a width; write L({start}, {-width})")
    return FuzzyNumber("L", (start, width))
