"""Exact arithmetic on α-cuts, by Zadeh's extension principle or with Hukuhara's difference.

Which product of ends is the least can change with α. So the expression is evaluated at one level
inside a stretch, every comparison is recorded, and the stretch is split where one changes sign.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.interval_arithmetic import CutArithmetic, from_corners, subtracted
from fuzzypen.fuzzy.levels import RADIUS, inside, signs, zeros
from fuzzypen.fuzzy.number import CurvedNumber, FuzzyNumber, least_height
from fuzzypen.fuzzy.shapes import Ends, Gaussian, Polygon, Stretch, common_stretches
from fuzzypen.numerics.comparisons import less


def by_extension(expr: sp.Expr) -> FuzzyNumber | CurvedNumber:
    """Zadeh's extension principle: all values that the expression takes over the numbers' cuts.

    Interval arithmetic is too wide for a number that occurs twice, so such a number is put at the
    end that its derivative points to.
    """
    numbers = expr.atoms(FuzzyNumber)
    supports = CutArithmetic({n: n.support for n in numbers})
    supports.of(expr)  # refuses what is undefined on the supports
    uses = Counter(node for node in sp.preorder_traversal(expr) if node in numbers)
    trends = {n: _monotonicity(expr, n, supports) for n in numbers if uses[n] > 1}
    stretches = []
    for start, stop, cuts in _operand_cuts(expr):
        lowering, raising = dict(cuts), dict(cuts)
        for number, trend in trends.items():
            first, last = cuts[number][::trend]
            lowering[number], raising[number] = (first, first), (last, last)
        stretches += [
            Stretch(upper.start, upper.stop, lower.lower, upper.upper)
            for lower in _stretches(expr, lowering, False, start, stop)
            for upper in _stretches(expr, raising, False, lower.start, lower.stop)
        ]
    return number_from(stretches, numbers)


def by_hukuhara(expr: sp.Expr) -> FuzzyNumber | CurvedNumber:
    """Interval arithmetic on the cuts, but a − b is the c with b + c = a, which must exist."""
    numbers = expr.atoms(FuzzyNumber)
    for part in sp.postorder_traversal(expr):
        if part.free_symbols and subtracted(part):
            stretches = _hukuhara_stretches(part)
            if not are_nested(stretches):
                raise ProblemError(
                    f"the Hukuhara difference {part} does not exist: "
                    f"{CurvedNumber(tuple(stretches))} are not nested cuts; each side of the "
                    f"subtracted number must be no wider than that side of the other"
                )
    if all(n.is_bounded for n in numbers):
        CutArithmetic({n: n.support for n in numbers}, hukuhara=True).of(expr)
    return number_from(_hukuhara_stretches(expr), numbers)


def _operand_cuts(expr: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr, dict[sp.Symbol, Ends]]]:
    numbers = list(expr.atoms(FuzzyNumber))
    for start, stop, cuts in common_stretches([n.shape for n in numbers]):
        yield start, stop, dict(zip(numbers, cuts, strict=True))


def _hukuhara_stretches(expr: sp.Expr) -> list[Stretch]:
    return [s for a, b, cuts in _operand_cuts(expr) for s in _stretches(expr, cuts, True, a, b)]


def _monotonicity(expr: sp.Expr, number: FuzzyNumber, supports: CutArithmetic) -> int:
    slope = expr.diff(number)
    for form in (slope, sp.factor(slope), sp.expand(slope)):
        try:
            least, greatest = supports.of(form)
        except ProblemError:  # a root's slope is infinite at 0
            continue
        if not less(least, sp.S.Zero):
            return 1
        if not less(sp.S.Zero, greatest):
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
        return less(a.xreplace(level), b.xreplace(level))

    lower, upper = CutArithmetic(leaves, compare, hukuhara).of(expr)
    changes = next(filter(None, (zeros(gap, start, stop) for gap in dict.fromkeys(gaps))), None)
    if changes is None:
        yield Stretch(start, stop, _tidy(lower), _tidy(upper))
        return
    for a, b in pairwise([start, *changes, stop]):
        yield from _stretches(expr, leaves, hukuhara, a, b)


def _tidy(end: sp.Expr) -> sp.Expr:
    if end.xreplace({sp.sqrt(-sp.log(alpha)): alpha, sp.log(alpha): alpha}).is_polynomial(alpha):
        return sp.expand(end)
    return sp.cancel(end) if end.is_rational_function(alpha) else end


def are_nested(stretches: Sequence[Stretch]) -> bool:
    """Whether these continuous ends narrow as α rises, and never cross."""
    low, high = CurvedNumber(tuple(stretches)).core
    return not less(high, low) and all(
        -1 not in signs(side.diff(alpha), s.start, s.stop)
        for s in stretches
        for side in (s.lower, -s.upper)
    )


def number_from(
    stretches: Sequence[Stretch], operands: Collection[FuzzyNumber]
) -> FuzzyNumber | CurvedNumber:
    """The number with these cuts, of its operands' least height, and in their form if it can be."""
    merged = [stretches[0]]
    for stretch in stretches[1:]:
        if stretch[2:] == merged[-1][2:]:
            stretch = stretch._replace(start=merged.pop().start)
        merged.append(stretch)
    curved = CurvedNumber(tuple(merged), height=least_height(operands))
    flat = not any(end.diff(alpha).has(alpha) for stretch in merged for end in stretch[2:])
    if flat and len(merged) == 1:
        return from_corners(*curved.corners, operands)
    shape = _as_polygon(curved, operands) if flat else _as_gaussian(curved)
    return curved if shape is None else FuzzyNumber.of(shape)


def _as_polygon(curved: CurvedNumber, operands: Iterable[FuzzyNumber]) -> Polygon | None:
    kinks, (left, right) = {stretch.stop for stretch in curved.stretches()}, curved.core
    for model in (n.shape for n in operands if isinstance(n.shape, Polygon)):
        count = len(model.points)
        if kinks <= {*model.levels} and (left == right) == (count % 2 == 1):
            points = (curved.cut(level)[2 * k >= count] for k, level in enumerate(model.levels))
            return Polygon(tuple(points), height=curved.height)
    return None


def _as_gaussian(curved: CurvedNumber) -> Gaussian | None:
    (_, _, lower, upper), *others = curved.stretches()
    mean, width = sp.expand((lower + upper) / 2), sp.expand((upper - lower) / 2 / RADIUS)
    if others or mean.has(alpha) or width.has(alpha):
        return None
    return Gaussian(mean, width, height=curved.height)
