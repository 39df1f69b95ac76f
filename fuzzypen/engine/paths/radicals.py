"""From a coordinate's polynomial to its closed form, where that is short and real.

SymPy's `roots` writes a cubic with three real roots in complex radicals and a quartic over a page.
Only the shapes that stay short are solved here: after a shift, a polynomial of degree 1 or 2 in a
power of x, and a cubic with one real root. A point of the path chooses among the roots.
"""

import math
from collections.abc import Iterator
from typing import Any

import flint
import sympy as sp
from flint import acb_poly, arb

from fuzzypen.core.symbols import mu
from fuzzypen.engine.outcome import Path
from fuzzypen.numerics.comparisons import Undecided
from fuzzypen.numerics.reals import from_fmpq, log2
from fuzzypen.numerics.tower import Tower, TowerElement, coefficients

_SHORT = 42
_ORDINALS = ("least", "second least", "third least", "fourth least", "fifth least")


def described(tower: Tower, poly: Any, target: sp.Expr) -> Path:
    """A variable's polynomial, which root of it is meant, and its closed form if that is short.

    `target` is the variable or its exponential, and has its value in the tower.
    """
    slot = tower.slot(target)
    parts = coefficients(poly, slot)
    if tower.value(parts[-1]) < 0:
        poly, parts = -poly, [-part for part in parts]
    try:
        expr = _solved(tower, [TowerElement(tower, part) for part in parts], tower.convert(target))
    except Undecided:
        expr = None
    if not target.is_Symbol:
        return Path(expr=None if expr is None else sp.log(expr))
    branch = _branch(tower, parts, tower.ball(tower.convert(target)))
    return Path(expr=expr, polynomial=tower.written(poly), branch=branch)


def _branch(tower: Tower, parts: list[Any], value: arb) -> str:
    if len(parts) == 2:
        return "its only root"
    bits = 2400
    with flint.ctx.workprec(bits):
        try:
            poly = acb_poly([tower.value(part) for part in parts])
            roots = poly.roots(tol=arb(2) ** -1000, maxprec=2 * bits)
        except ValueError:
            return "the root that has this series"
        real = sorted((z.real for z in roots if z.imag.contains(0)), key=lambda x: x.mid())
        place = min(range(len(real)), key=lambda k: log2(real[k] - value))
    if len(real) == 1:
        return "its only real root, for large μ"
    if place == len(real) - 1:
        which = "greater" if len(real) == 2 else "greatest"
    elif len(real) == 2:
        which = "lesser"
    elif place < len(_ORDINALS):
        which = _ORDINALS[place]
    else:
        return f"number {place + 1} of its {len(real)} real roots in rising order, for large μ"
    return f"the {which} of its {len(real)} real roots, for large μ"


def _solved(tower: Tower, parts: list[TowerElement], x: TowerElement) -> sp.Expr | None:
    degree, zero = len(parts) - 1, tower.convert(sp.S.Zero)
    if degree == 1:
        return ratio(tower, -parts[0] / parts[1])
    if degree > 12:
        return None
    centre = -parts[-2] / (parts[-1] * tower.convert(sp.Integer(degree)))
    value = tower.ball(x)
    for shift in (centre, zero) if degree == 2 else (zero, centre):
        shifted = [part / parts[-1] for part in parts]
        for start in range(degree):
            for k in reversed(range(start, degree)):
                shifted[k] += shift * shifted[k + 1]
        for offset in _offsets(tower, shifted):
            for side in (1, -1):
                expr = _tidied(ratio(tower, shift), side * offset)
                if sp.count_ops(expr) <= _SHORT and tower.ball(tower.convert(expr)).overlaps(value):
                    return expr
    return None


def _offsets(tower: Tower, monic: list[TowerElement]) -> Iterator[sp.Expr]:
    """Up to their signs, the real roots of a monic polynomial of a shape that stays short."""
    degree = len(monic) - 1
    step = math.gcd(*(k for k, c in enumerate(monic) if c))
    half = tower.convert(sp.S.Half)
    if step == degree:
        yield _root(tower, monic[0], degree)
    elif 2 * step == degree:
        middle = -monic[step] * half
        if tower.ball(square := middle * middle - monic[0]) > 0:
            for side in (1, -1):
                power = _tidied(ratio(tower, middle), side * _root(tower, square, 2))
                yield _real_root(tower, power, step)
    elif degree == 3 and not monic[2]:
        middle, third = -monic[0] * half, monic[1] * tower.convert(sp.Rational(1, 3))
        if tower.ball(square := middle * middle + third**3) > 0:
            side = 1 if tower.ball(middle) > 0 else -1
            cube = _tidied(ratio(tower, middle), side * _root(tower, square, 2))
            first = _real_root(tower, cube, 3)
            yield first - ratio(tower, third) / first


def _real_root(tower: Tower, value: sp.Expr, degree: int) -> sp.Expr:
    side = 1 if tower.ball(tower.convert(value)) > 0 else -1
    return side * (side * value) ** sp.Rational(1, degree)


def _root(tower: Tower, value: TowerElement, degree: int) -> sp.Expr:
    """The positive root of |value|, with whole powers taken out."""
    size, factors = (value.top * value.bottom ** (degree - 1)).factor()
    outside, inside = value.bottom**0, value.bottom**0
    for factor, count in factors:
        signed = factor if tower.value(factor) > 0 else -factor
        outside *= signed ** (int(count) // degree)
        inside *= signed ** (int(count) % degree)
    bottom = value.bottom if tower.value(value.bottom) > 0 else -value.bottom
    exponent = sp.Rational(1, degree)
    radical = abs(from_fmpq(size)) ** exponent * tower.written(inside) ** exponent
    return ratio(tower, TowerElement(tower, outside, bottom)) * radical


def ratio(tower: Tower, value: TowerElement) -> sp.Expr:
    """A sum of powers of μ where the denominator is one, and else a ratio of factors."""
    if len(value.bottom) == 1:
        bottom = tower.written(value.bottom)
        return sp.Add(*(term / bottom for term in sp.Add.make_args(tower.written(value.top))))
    return tower.express(value)


def in_reciprocals(expr: sp.Expr) -> sp.Expr:
    """The formula with 1/μ under its roots, as texts on barriers print it, if that is short.

    >>> in_reciprocals((mu + sp.sqrt(mu**2 + 2 * mu)) / (2 * mu))
    sqrt(1 + 2/mu)/2 + 1/2
    """

    def divided(root: sp.Pow) -> sp.Expr:
        terms = sp.Add.make_args(sp.expand_mul(root.base))
        top = max(term.as_coeff_exponent(mu)[1] for term in terms)
        return mu ** (top * root.exp) * sp.Add(*(term / mu**top for term in terms)) ** root.exp

    other = expr.replace(lambda e: e.is_Pow and e.base.is_Add and not e.exp.is_Integer, divided)
    other = sp.expand_mul(other, deep=False)
    return other if sp.count_ops(other) <= min(sp.count_ops(expr) + 2, _SHORT // 3) else expr


def _tidied(shift: sp.Expr, offset: sp.Expr) -> sp.Expr:
    return min(shift + offset, sp.together(shift + offset), key=sp.count_ops)
