"""A shape from formulas in α, with the proof that they are the cuts of a fuzzy number.

They are if, for 0 < α ≤ 1, both ends are real and continuous, the lower never falls, the upper
never rises, and the core is not empty (Negoita and Ralescu's representation theorem). Each of these
is the sign of a formula, which is proved between its breakpoints. What isn't proved is refused.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from fuzzypen.core.exact import exact
from fuzzypen.core.symbols import alpha
from fuzzypen.errors import FuzzypenError, ProblemError
from fuzzypen.expressions.breakpoints import breakpoints
from fuzzypen.expressions.domains import domain_of
from fuzzypen.fuzzy.levels import ascending, inside, negative_at, value_at
from fuzzypen.fuzzy.shapes import Stretch
from fuzzypen.numerics.comparisons import Undecided, compare
from fuzzypen.numerics.reals import ball
from fuzzypen.runtime.budget import OutOfTime

_EXAMPLE = "as in cuts(1 + alpha^2, 4 - 2*alpha)"
_FUNCTIONS = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, sp.sin, sp.cos)


def checked_stretches(entries: Sequence[Any]) -> tuple[Stretch, ...]:
    """The stretches of: two ends, then a level and the two ends from there on, and so forth.

    An end may be a `Piecewise` in α. Raises `ProblemError` unless the cuts are proved valid.

    >>> checked_stretches([4 * alpha, 3, "1/2", 1 + 2 * alpha, 3])[1]
    Stretch(start=1/2, stop=1, lower=2*alpha + 1, upper=3)
    """
    if len(entries) % 3 != 2:
        raise ProblemError(
            f"cuts takes a lower and an upper end, {_EXAMPLE}; for each kink add its level and the "
            "two ends from there on"
        )
    formulas = [*map(_formula, entries)]
    levels = [sp.S.Zero, *formulas[2::3], sp.S.One]
    try:
        if any(v.has(alpha) for v in levels) or any(compare(*p) >= 0 for p in pairwise(levels)):
            raise ProblemError(
                "the levels of the kinks in cuts are numbers that rise from above 0 to below 1; "
                "write such as cuts(4*alpha, 3, 1/2, 1 + 2*alpha, 3)"
            )
        given = map(Stretch, levels, levels[1:], formulas[::3], formulas[1::3])
        stretches = tuple(part for stretch in given for part in _without_piecewise(stretch))
        _check_nested(stretches, formulas)
    except Undecided:
        raise ProblemError(
            "these ends could not be proved real and monotone for 0 < alpha <= 1; write simpler "
            "formulas, or the points of a polygon"
        ) from None
    try:
        for end in stretches[0][2:]:
            value_at(end, sp.S.Zero)
    except (FuzzypenError, OutOfTime):
        raise ProblemError(
            f"the limit of {end} as alpha falls to 0 wasn't found; write a simpler formula"
        ) from None
    return stretches


def _formula(given: Any) -> sp.Expr:
    if not (isinstance(given, sp.Expr) and given.free_symbols):
        return exact(given)
    for symbol in sorted(given.free_symbols, key=str):
        if getattr(symbol, "name", "") != "alpha" or symbol.is_Dummy:
            raise ProblemError(
                f"the ends of a cut are formulas in alpha alone, {_EXAMPLE}; put a number for "
                f"{symbol}"
            )
    floats = {f: exact(f) for f in given.atoms(sp.Float)}
    return given.xreplace(dict.fromkeys(given.free_symbols, alpha) | floats)


def _without_piecewise(stretch: Stretch) -> Iterator[Stretch]:
    """The stretch, split wherever a `Piecewise` in it can change its branch."""
    ends = sp.Tuple(*stretch[2:])
    gaps = [condition.lhs - condition.rhs for condition in ends.atoms(Relational)]
    for start, stop in pairwise(breakpoints(gaps, stretch.start, stretch.stop)):
        level = {alpha: inside(start, stop)}
        chosen = ends.xreplace({c: c.xreplace(level) for c in ends.atoms(Relational)})
        yield Stretch(start, stop, *chosen)


def _check_nested(stretches: Sequence[Stretch], written: Sequence[sp.Expr]) -> None:
    for start, stop, lower, upper in stretches:
        for name, end, way in (("lower", lower, 1), ("upper", upper, -1)):
            _check_real(end, start, stop)
            if (level := negative_at(way * end.diff(alpha), start, stop)) is not None:
                raise ProblemError(
                    f"the {name} end {end} {'falls' if way == 1 else 'rises'} at alpha = {level}; "
                    f"cuts narrow as alpha rises, so write a rising end and then a falling one, "
                    f"{_EXAMPLE}"
                )
    # A `Piecewise` may also have a value of its own at a single level.
    for before, after in zip(stretches, [*stretches[1:], stretches[-1]], strict=True):
        for side in (0, 1):
            ends = [before[2 + side], after[2 + side], *[written[side]] * (len(written) == 2)]
            values = [end.xreplace({alpha: before.stop}) for end in ends]
            if any(compare(*pair) for pair in pairwise(values)):
                low, *_, high = ascending(values)
                raise ProblemError(
                    f"an end of the cuts jumps between {low} and {high} at alpha = {before.stop}; "
                    "write formulas that meet there"
                )
    low, high = (end.xreplace({alpha: sp.S.One}) for end in stretches[-1][2:])
    if compare(low, high) > 0:
        raise ProblemError(
            f"the ends cross: at alpha = 1 the lower is {low} and the upper {high}; write ends "
            f"that at most meet there, {_EXAMPLE}"
        )


def _check_real(end: sp.Expr, start: sp.Expr, stop: sp.Expr) -> None:
    """Raises unless the end is defined, and so continuous, on the stretch except at α = 0."""
    for part in sp.postorder_traversal(end):
        if not (part == alpha or isinstance(part, _FUNCTIONS) or ball(part).is_finite()):
            raise ProblemError(
                f"{part} can't stand in the end of a cut; write it with real numbers, alpha, "
                "powers, sqrt, exp, log, sin and cos"
            )
    for condition in domain_of(end):
        points = breakpoints([condition.expr], start, stop)
        for level in (*filter(None, points), *map(inside, points, points[1:])):
            value = condition.expr.xreplace({alpha: level})
            if not ball(value).is_finite() or compare(value, sp.S.Zero) not in condition.signs:
                raise ProblemError(
                    f"{end} has no real value at alpha = {level}; write ends that have one for "
                    "0 < alpha <= 1"
                )
