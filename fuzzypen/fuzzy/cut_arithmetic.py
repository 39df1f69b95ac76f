"""Exact arithmetic on α-cuts, by Zadeh's extension principle or with Hukuhara's difference.

Which product of ends is the least can change with α. So the expression is evaluated at one level
inside a stretch, every comparison is recorded, and the stretch is split where one changes sign.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.curved import CurvedNumber, Stretch, zeros
from fuzzypen.fuzzy.interval_arithmetic import CutArithmetic, Ends, below, from_corners, subtracted
from fuzzypen.fuzzy.number import FuzzyNumber


def by_extension(expr: sp.Expr) -> FuzzyNumber | CurvedNumber:
    """Every value that the expression takes as each number ranges over its cut.

    Interval arithmetic is too wide for a number that occurs twice, so such a number is put at the
    end that its derivative points to.
    """
    numbers = expr.atoms(FuzzyNumber)
    supports = CutArithmetic({n: n.cut(0) for n in numbers})
    supports.of(expr)  # refuses what is undefined on the supports
    lowering, raising = {n: n.cut() for n in numbers}, {n: n.cut() for n in numbers}
    uses = Counter(node for node in sp.preorder_traversal(expr) if node in numbers)
    for number in (n for n in numbers if uses[n] > 1):
        first, last = number.cut()[:: _trend(expr, number, supports)]
        lowering[number], raising[number] = (first, first), (last, last)
    stretches = [
        Stretch(upper.start, upper.stop, lower.lower, upper.upper)
        for lower in _stretches(expr, lowering, False, sp.S.Zero, sp.S.One)
        for upper in _stretches(expr, raising, False, lower.start, lower.stop)
    ]
    return _number(stretches, numbers)


def by_hukuhara(expr: sp.Expr) -> FuzzyNumber | CurvedNumber:
    """Interval arithmetic on the cuts, but a − b is the c with b + c = a, which must exist."""
    numbers = expr.atoms(FuzzyNumber)
    leaves = {n: n.cut() for n in numbers}
    for part in sp.postorder_traversal(expr):
        if part.free_symbols and subtracted(part):
            stretches = list(_stretches(part, leaves, True, sp.S.Zero, sp.S.One))
            if not _nested(stretches):
                raise ProblemError(
                    f"the Hukuhara difference {part} does not exist: "
                    f"{CurvedNumber(tuple(stretches))} are not nested cuts; each side of the "
                    f"subtracted number must be no wider than that side of the other"
                )
    CutArithmetic({n: n.cut(0) for n in numbers}, hukuhara=True).of(expr)
    return _number(list(_stretches(expr, leaves, True, sp.S.Zero, sp.S.One)), numbers)


def inside(start: sp.Expr, stop: sp.Expr) -> sp.Rational:
    """A rational level between two others."""
    middle = (start + stop) / 2
    return middle if middle.is_Rational else sp.Rational(sp.N(middle, 110))


def signs(expr: sp.Expr, start: sp.Expr, stop: sp.Expr) -> set[int]:
    """The signs that a continuous formula in α takes between its zeros."""
    parts = pairwise([start, *zeros(expr, start, stop), stop])
    values = [expr.subs(alpha, inside(a, b)) for a, b in parts]
    return {below(sp.S.Zero, value) - below(value, sp.S.Zero) for value in values}


def _trend(expr: sp.Expr, number: FuzzyNumber, supports: CutArithmetic) -> int:
    slope = expr.diff(number)
    for form in (slope, sp.factor(slope), sp.expand(slope)):
        try:
            least, greatest = supports.of(form)
        except ProblemError:  # a root's slope is infinite at 0
            continue
        if not below(least, sp.S.Zero):
            return 1
        if not below(sp.S.Zero, greatest):
            return -1
    raise ProblemError(
        f"{number} occurs more than once, and the expression isn't known to be monotone in it; "
        f"write it so that the number occurs once, as (a - 1)**2 - 1 does for a**2 - 2*a"
    )


def _stretches(
    expr: sp.Expr, leaves: Mapping[sp.Symbol, Ends], hukuhara: bool, start: sp.Expr, stop: sp.Expr
) -> Iterator[Stretch]:
    level, gaps = {alpha: inside(start, stop)}, []

    def compare(a: sp.Expr, b: sp.Expr) -> bool:
        gaps.append(b - a)
        return below(a.xreplace(level), b.xreplace(level))

    lower, upper = CutArithmetic(leaves, compare, hukuhara).of(expr)
    changes = next(filter(None, (zeros(gap, start, stop) for gap in dict.fromkeys(gaps))), None)
    if changes is None:
        yield Stretch(start, stop, _tidy(lower), _tidy(upper))
        return
    for a, b in pairwise([start, *changes, stop]):
        yield from _stretches(expr, leaves, hukuhara, a, b)


def _tidy(end: sp.Expr) -> sp.Expr:
    if end.is_polynomial(alpha):
        return sp.expand(end)
    return sp.cancel(end) if end.is_rational_function(alpha) else end


def _nested(stretches: list[Stretch]) -> bool:
    low, high = CurvedNumber(tuple(stretches)).cut(1)
    return not below(high, low) and all(
        -1 not in signs(side.diff(alpha), s.start, s.stop)
        for s in stretches
        for side in (s.lower, -s.upper)
    )


def _number(stretches: list[Stretch], operands: set[FuzzyNumber]) -> FuzzyNumber | CurvedNumber:
    merged = stretches[:1]
    for stretch in stretches[1:]:
        if stretch[2:] == merged[-1][2:]:
            stretch = stretch._replace(start=merged.pop().start)
        merged.append(stretch)
    curved = CurvedNumber(tuple(merged))
    if len(merged) > 1 or any(end.diff(alpha).has(alpha) for end in merged[0][2:]):
        return curved
    return from_corners(*curved.corners, {n.kind for n in operands})
