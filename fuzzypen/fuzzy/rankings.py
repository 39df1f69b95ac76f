"""Rankings, which turn a fuzzy number into a real one, and the orders of fuzzy numbers.

Each ranking is an integral or a value of the α-cut, so it serves every shape, whatever its height.
docs/fuzzy-numbers.md has the formulas. The order by cuts is that of Akrami and Hosseini, "A
quadratic fuzzy penalty method for solving a class of nonlinear fuzzy optimization problems".
"""

from collections.abc import Callable
from itertools import starmap
from typing import Any, Literal

import sympy as sp

from fuzzypen.core.exact import exact
from fuzzypen.core.symbols import alpha as level
from fuzzypen.errors import OptionError, ProblemError
from fuzzypen.fuzzy.integrals import DIGITS, integral
from fuzzypen.fuzzy.lattice import Lattice
from fuzzypen.fuzzy.levels import signs
from fuzzypen.fuzzy.number import FuzzyNumber, point, shape_of, triangular, without_letters
from fuzzypen.fuzzy.shapes import Shape, StraightShape, common_stretches
from fuzzypen.numerics.comparisons import less
from fuzzypen.numerics.reals import from_fmpq, to_fmpq

Rankable = FuzzyNumber | Shape

RANKINGS = ("graded-mean", "median", "centroid", "yager", "adamo", "average", "vanaja")

DEFAULT_ALPHA = {"adamo": sp.S.Half, "average": sp.S.Half, "vanaja": sp.S.Zero}
"""The rankings that have a parameter, and its value when none is given."""


def rank(number: Any, by: str | Callable[..., Any] = "graded-mean", alpha: Any = None) -> sp.Expr:
    """A real number that stands for a fuzzy one. `by` is a ranking's name, or a function.

    `alpha` is the level for adamo and vanaja, and the index of optimism for average. The
    result is exact, or a `Float` where an integral over curved sides has no closed form. With
    letters in the points it is a formula.

    >>> rank(triangular(1, 3, 4)), rank(triangular(1, 3, 4), "adamo", alpha=0.75)
    (17/6, 13/4)
    """
    parameter, number = checked_ranking(by, alpha), _fuzzy(number)
    if callable(by):
        return _called(by, number)
    value = _index(number, by, parameter)
    return value if number.has_corners or not value.has(sp.Float) else sp.N(value, DIGITS)


def _index(number: Rankable, by: str, parameter: sp.Expr | None) -> sp.Expr:
    if by == "adamo":
        return _finite(number.cut(parameter)[1], number)
    shape = _two_sided(number)
    if by == "vanaja":
        low, high = number.cut(parameter)
        return _finite((high - low + 4 * number.location) / 6, number)
    if by == "graded-mean":
        return _integral(shape, lambda t, low, high: t * (low + high))
    if by == "centroid":
        area = _integral(shape, lambda _, low, high: high - low)
        moment = _integral(shape, lambda _, low, high: (high**2 - low**2) / 2)
        centre = number.location if area == 0 else moment / area
        return sp.cancel(centre) if shape.letters else centre
    optimism = sp.S.Half if parameter is None else parameter
    return _integral(shape, lambda _, low, high, w: (1 - w) * low + w * high, optimism)


def order(
    first: Any, second: Any, by: str | Callable[..., Any] = "cuts", alpha: Any = None
) -> Literal["<", "=", ">"] | None:
    """How the first number stands to the second: by their cuts, or by any ranking.

    By cuts, "<" means that neither end of any cut is greater, and the numbers differ. That order
    is partial, and None says that neither number precedes the other.

    >>> narrow, wide = triangular(2, 3, 4), triangular(0, 3, 5)
    >>> order(narrow, wide), order(narrow, wide, "graded-mean")
    (None, '>')
    """
    for number in (first, second):
        without_letters(shape_of(_fuzzy(number)))
    if by != "cuts":
        a, b = rank(first, by, alpha), rank(second, by, alpha)
        return "<" if less(a, b) else ">" if less(b, a) else "="
    if alpha is not None:
        raise OptionError("the order by cuts looks at every level; leave alpha out")
    found: set[int] = set()
    shapes = [_two_sided(_fuzzy(n)) for n in (first, second)]
    for start, stop, (one, other) in common_stretches(shapes):
        found |= signs(other[0] - one[0], start, stop) | signs(other[1] - one[1], start, stop)
    found.discard(0)
    return None if len(found) == 2 else "=" if not found else "<" if 1 in found else ">"


def checked_ranking(by: Any, alpha: Any) -> sp.Expr | None:
    """The ranking's parameter, or None if it has none. Raises if either is invalid."""
    if not callable(by) and by not in RANKINGS:
        raise OptionError(f"there is no ranking {by!r:.40}; write one of {', '.join(RANKINGS)}")
    if callable(by) or by not in DEFAULT_ALPHA:
        if alpha is not None:
            raise OptionError(f"alpha belongs to the rankings {', '.join(DEFAULT_ALPHA)}; drop it")
        return None
    value = DEFAULT_ALPHA[by] if alpha is None else exact(alpha)
    if not 0 <= value <= 1:
        raise OptionError(f"alpha is between 0 and 1, not {value}")
    return value


def _called(ranking: Callable[..., Any], number: Rankable) -> sp.Expr:
    value = ranking(number)
    try:
        return point(value) if shape_of(number).letters else exact(value)
    except ProblemError:
        raise OptionError(
            f"the ranking function gave {value!r:.60} for {number}; it must return a finite real "
            f"number, as lambda n: sum(n.corners) / 4 does"
        ) from None


def _fuzzy(number: Any) -> Rankable:
    if isinstance(number, FuzzyNumber | Shape):
        return number
    if isinstance(number, Lattice):
        return number.number()
    if isinstance(number, sp.Expr) and number.has(FuzzyNumber):
        raise ProblemError(f"{number} is an expression; turn it into a number with evaluate first")
    return triangular(*[exact(number)] * 3)


def _finite(value: sp.Expr, number: Rankable) -> sp.Expr:
    if value.is_infinite:
        raise ProblemError(
            f"the cut of {number} is unbounded at the level 0, so this rank is infinite; give an "
            "alpha above 0"
        )
    return value


def _two_sided(number: Rankable) -> Shape:
    shape = shape_of(number)
    if side := shape.missing_end:
        raise ProblemError(f"{number} has no {side} end, so only the ranking adamo applies to it")
    return shape


def _integral(shape: Shape, integrand: Callable[..., Any], *constants: sp.Expr) -> sp.Expr:
    """Over α, of a function of α, the two ends of its cut, and the constants."""
    if not isinstance(shape, StraightShape):
        parts = ((integrand(level, *s[2:], *constants), s.start, s.stop) for s in shape.stretches())
        return sp.expand(sp.Add(*starmap(integral, parts)))
    # Simpson's rule is exact on straight sides, and far quicker than symbolic integration.
    numbers = (sp.S.Half, *shape.corners, *constants)
    rational = all(number.is_Rational for number in numbers)
    half, a, b, c, d, *rest = map(to_fmpq, numbers) if rational else numbers
    middle = integrand(half, a + (b - a) * half, d - (d - c) * half, *rest)
    total = integrand(0, a, d, *rest) + 4 * middle + integrand(1, b, c, *rest)
    return from_fmpq(total / 6) if rational else sp.expand(total) / 6
