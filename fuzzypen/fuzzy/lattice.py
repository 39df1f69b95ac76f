"""The β-parametric form of a straight-sided fuzzy number, and its lattice arithmetic.

A number is a location with a left and a right spread. Locations follow ordinary arithmetic, and the
spreads of a result are the greater of its operands' spreads, whatever the operation.

Source: Vanaja, Ganesan and Rathour, "Solving fuzzy nonlinear programming problems with exterior
penalty fuzzy valued functions".
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from fuzzypen.core.exact import exact
from fuzzypen.core.symbols import beta
from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.number import FuzzyNumber, Operand, least_height, shape_of, straight
from fuzzypen.fuzzy.shapes import Shape, Trapezoid, Triangle

_Side = tuple[tuple[sp.Expr, sp.Expr], ...]
"""A spread: the greatest of these lines, each given by its values at β = 0 and β = 1."""


def _undominated(lines: Iterable[tuple[sp.Expr, sp.Expr]]) -> _Side:
    """The lines that no other is above at both ends. In letters, one through the greatest ends."""
    lines = list(lines)
    if not all(start.is_number and end.is_number for start, end in lines):
        return ((sp.Max(*(start for start, _ in lines)), sp.Max(*(end for _, end in lines))),)
    by_end: dict[sp.Expr, set[sp.Expr]] = {}
    for start, end in lines:
        by_end.setdefault(end, set()).add(start)
    kept: list[tuple[sp.Expr, sp.Expr]] = []
    for end in sorted(by_end, reverse=True):
        start = max(by_end[end])
        if not kept or start > kept[-1][0]:
            kept.append((start, end))
    return tuple(kept) or ((sp.S.Zero, sp.S.Zero),)


@functools.lru_cache(maxsize=256)
def _spread(side: _Side) -> sp.Expr:
    return sp.Max(*(start + (end - start) * beta for start, end in side), evaluate=len(side) == 1)


def _operation(apply: Callable[[Any, Any], Any], flipped: bool = False) -> Callable[..., Any]:
    def operate(self: Lattice, other: Any) -> Any:
        if isinstance(other, sp.Expr) and other.free_symbols and not isinstance(other, FuzzyNumber):
            return apply(other, self._symbol) if flipped else apply(self._symbol, other)
        a, b = (lattice(other), self) if flipped else (self, lattice(other))
        if apply is operator.truediv and b.location == 0:
            raise ProblemError("the divisor's location is 0; divide by a number located elsewhere")
        return join([a, b]).at(apply(a.location, b.location))

    return operate


@dataclass(frozen=True, repr=False)
class Lattice(Operand):
    """A fuzzy number as (location, left spread, right spread), with the spreads in β.

    With a number its operators follow the lattice rule. Beside a variable it is its `number()`.
    """

    location: sp.Expr
    _left: _Side
    _right: _Side
    height: sp.Expr = sp.S.One

    @property
    def left(self) -> sp.Expr:
        """The distance from the location to the left end of the β-cut."""
        return _spread(self._left)

    @property
    def right(self) -> sp.Expr:
        """The distance from the location to the right end of the β-cut."""
        return _spread(self._right)

    def at(self, location: sp.Expr) -> Lattice:
        """The same spreads about another location."""
        return replace(self, location=location)

    def number(self) -> FuzzyNumber:
        """The triangle or trapezoid with this support and this core."""
        (_, inner_left), (outer_left, _) = self._left[0], self._left[-1]
        (_, inner_right), (outer_right, _) = self._right[0], self._right[-1]
        offsets = [-outer_left, -inner_left, inner_right, outer_right]
        a, b, c, d = (self.location + offset for offset in offsets)
        if inner_left == inner_right == 0:
            return FuzzyNumber.of(Triangle((a, b, d), height=self.height))
        return FuzzyNumber.of(Trapezoid((a, b, c, d), height=self.height))

    __add__, __radd__ = _operation(operator.add), _operation(operator.add, True)
    __sub__, __rsub__ = _operation(operator.sub), _operation(operator.sub, True)
    __mul__, __rmul__ = _operation(operator.mul), _operation(operator.mul, True)
    __truediv__, __rtruediv__ = _operation(operator.truediv), _operation(operator.truediv, True)
    __pow__ = _operation(operator.pow)

    def __neg__(self) -> Lattice:
        return self.at(-self.location)

    def __repr__(self) -> str:
        height = f"; {self.height}" * (self.height != 1)
        return f"({self.location}, {self.left}, {self.right}{height})"


def lattice(number: Any) -> Lattice:
    """The parametric form of a fuzzy or crisp number.

    >>> from fuzzypen.fuzzy.number import triangular
    >>> lattice(triangular(1, 3, 4)) * triangular(0, 1, 3)
    (3, 2 - 2*beta, 2 - 2*beta)
    """
    if isinstance(number, Lattice):
        return number
    if not isinstance(number, FuzzyNumber | Shape):
        return Lattice(exact(number), _undominated([]), _undominated([]))
    shape = straight(shape_of(number), "the lattice arithmetic")
    if not shape.is_bounded:
        raise ProblemError("L(a, d) has no left spread; write a triangular number (a, a, a + d)")
    a, b, c, d = shape.corners
    middle = shape.location
    return Lattice(middle, ((middle - a, middle - b),), ((d - middle, c - middle),), shape.height)


def join(numbers: Iterable[Any]) -> Lattice:
    """The greatest left and right spreads of the numbers, about the location 0."""
    forms = [lattice(number) for number in numbers]
    left = _undominated(line for form in forms for line in form._left)
    right = _undominated(line for form in forms for line in form._right)
    return Lattice(sp.S.Zero, left, right, least_height(forms))
