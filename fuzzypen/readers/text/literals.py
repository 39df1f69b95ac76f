"""Fuzzy numbers as they are written: points in brackets, and shapes such as gaussian(m, s)."""

import functools
import re
from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy import number as fuzzy
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.shapes import CrispInterval, Shape, StraightShape, Trapezoid, Triangle
from fuzzypen.readers.checked_arithmetic import numeral

_STRAIGHT: dict[int, type[StraightShape]] = {2: CrispInterval, 3: Triangle, 4: Trapezoid}
# Each shape's constructor, how many arguments it takes, and how it is written.
_NAMED: dict[str, tuple[Callable[..., FuzzyNumber], Sequence[int], str]] = {
    "L": (fuzzy.L, [2], "L(3, 2), or L*(…) for a product"),
    "spreads": (fuzzy.spreads, [3, 4], "spreads(m, l, r) or spreads(m1, m2, l, r)"),
    "gaussian": (fuzzy.gaussian, [2], "gaussian(m, s)"),
    "cuts": (fuzzy.piecewise_cuts, range(2, 300, 3), "cuts(1 + alpha, 4 - 2 alpha)"),
}


def _straight(points: list[sp.Expr], **height: Any) -> Shape:
    return fuzzy.checked_shape(_STRAIGHT[len(points)], *points, **height)


@functools.lru_cache(maxsize=4096)
def plain_shape(text: str) -> Shape:
    """The shape of three or four plain decimals in round brackets."""
    return _straight([numeral(point.strip()) for point in text[1:-1].split(",")])


def by_name(name: str, arguments: list[sp.Expr], **height: Any) -> FuzzyNumber:
    """L(a, d), spreads(…), gaussian(m, s) or cuts(…)."""
    make, counts, usage = _NAMED[name]
    if len(arguments) not in counts or (height and name == "L"):
        raise ProblemError(f"{name} doesn't take these numbers; write {usage}")
    return make(*arguments, **height)


def check_brackets(written: str, parts: list[str]) -> None:
    """Raise unless so many points in such brackets are a fuzzy number, with one reading."""
    if written[0] == "(" and len(parts) == 2:
        a, b = parts
        decimal = f", or {a}.{b} for a decimal" if f"{a}{b}".isdigit() else ""
        raise ProblemError(
            f"{written} is ambiguous: a fuzzy number has three points or more; "
            f"write [{a}, {b}] for an interval{decimal}"
        )
    mixed = len(parts) > 4 and re.search(",[0-9]", written) and ", " in written
    if written[0] == "{" or mixed or len(parts) not in range(2, 9):
        raise ProblemError(
            f"{written} is not a fuzzy number; write three to eight points as in (1, 2, 3), or "
            "[a, b], and with decimal commas (0,5; 1; 1,5)"
        )


def by_points(points: list[sp.Expr], **height: Any) -> FuzzyNumber:
    """An interval, a triangle, a trapezoid or a polygon."""
    if len(points) > 4:
        return fuzzy.polygonal(*points, **height)
    return FuzzyNumber.of(_straight(points, **height))
