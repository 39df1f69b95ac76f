"""Exact real numbers: rigorous enclosures, signs and roots.

SymPy's `evalf` and `<` are heuristic, and slow on `CRootOf`. Here a number is enclosed in a FLINT
ball, and a ball that keeps containing zero is settled algebraically.
"""

import functools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import flint
import sympy as sp
from flint import arb, fmpq, fmpq_poly, fmpz_poly
from mpmath.libmp import from_man_exp

from fuzzypen.core.sums import polynomial

_LARGEST_EXPONENT = 2**18
_LONGEST_POWER = 2000
_LARGEST_POWER_BITS = 2**14
# SymPy substitutes inside a `CRootOf`. The assumption keeps its x apart from a problem's variable.
_X = sp.Symbol("x", complex=True)
_FUNCTIONS = {
    name: getattr(sp, name)
    for name in ("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
}


def to_fmpq(value: sp.Rational) -> fmpq:
    """A SymPy rational as FLINT's."""
    return fmpq(int(value.p), int(value.q))


def to_fmpq_poly(poly: sp.Poly) -> fmpq_poly:
    """A SymPy polynomial in one variable over ℚ as FLINT's."""
    return fmpq_poly([to_fmpq(c) for c in poly.all_coeffs()[::-1]])


def from_fmpq(value: Any) -> sp.Rational:
    """A FLINT rational or an integer as SymPy's, with no second reduction to lowest terms."""
    value = value if type(value) is fmpq else fmpq(value)
    return sp.Rational.from_coprime_ints(int(value.p), int(value.q))


def is_writable(enclosure: arb) -> bool:
    """Whether the midpoint is a fraction of bearable length, which that of exp(−10¹²) is not."""
    return enclosure.is_finite() and abs(enclosure.mid().man_exp()[1]) <= _LARGEST_EXPONENT


def midpoint(enclosure: arb) -> fmpq:
    """Exact if the ball `is_writable`; beyond that it keeps its sign, and stays huge or tiny."""
    mantissa, exponent = enclosure.mid().man_exp()
    exponent = max(-_LARGEST_EXPONENT, min(int(exponent), _LARGEST_EXPONENT))
    return fmpq(mantissa) * fmpq(2) ** exponent


def polynomial_expr(poly: Any, symbol: sp.Expr, shift: int = 0) -> sp.Expr:
    """A FLINT polynomial in one variable, times symbol^shift, as a SymPy expression."""
    terms = [(from_fmpq(c), symbol**k) for k, c in enumerate(poly.coeffs(), shift) if c]
    return polynomial(terms) if symbol.is_Symbol else sp.Add(*(c * power for c, power in terms))


def root_balls(poly: Any, bits: int = 64) -> list[arb]:
    """Disjoint enclosures of the distinct real roots of a nonzero polynomial, in rising order."""
    return [*_isolated(tuple(map(int, fmpq_poly(poly).numer().coeffs())), bits)]


@functools.lru_cache(maxsize=64)
def _isolated(coefficients: tuple[int, ...], bits: int) -> list[arb]:
    with flint.ctx.workprec(bits):
        roots = [z.real for z, _ in fmpz_poly([*coefficients]).complex_roots() if z.imag == 0]
    return sorted(roots, key=midpoint)


def real_roots(poly: Any) -> list[sp.Expr]:
    """The distinct real roots of a nonzero FLINT polynomial, exact and in rising order.

    >>> real_roots(fmpz_poly([0, -2, 0, 1]))
    [-sqrt(2), 0, sqrt(2)]
    """
    factors = [factor for factor, _ in fmpq_poly(poly).numer().factor()[1]]
    roots = [root for factor in factors for root in _irreducible_roots(factor)]
    return sorted(roots, key=by_size)


def _irreducible_roots(poly: fmpz_poly) -> list[sp.Expr]:
    coefficients = [int(c) for c in poly.coeffs()]
    if poly.degree() == 1:
        return [sp.Rational(-coefficients[0], coefficients[1])]
    if poly.degree() == 2 and poly.height_bits() <= 64:
        c, b, a = coefficients
        if b * b < 4 * a * c:
            return []
        return [(-b + s * sp.sqrt(b * b - 4 * a * c)) / (2 * a) for s in (-1, 1)]
    # The public constructor would factor and isolate again, in Python.
    pure = sp.PurePoly(coefficients[::-1], _X)
    return [sp.CRootOf._new(pure, index) for index in range(len(root_balls(poly)))]


@functools.lru_cache(maxsize=512)
def _root_ball(root: sp.CRootOf, bits: int) -> arb:
    poly = to_fmpq_poly(root.poly)
    balls = root_balls(poly, bits)
    return balls[root.index] if root.index < len(balls) else arb("nan")


def ball(value: sp.Expr, bits: int = 128) -> arb:
    """An enclosure of a real number. It is not finite where the value is undefined or unknown.

    Huge terms that cancel, and huge arguments as in sin(10⁹⁰⁰), get the extra bits that they need.
    """
    with flint.ctx.workprec(bits):
        return _enclose(sp.S(value), bits)


def _enclose(value: sp.Expr, bits: int) -> arb:
    if value.is_Rational:
        return arb(to_fmpq(value))
    if value.is_Float:
        negative, mantissa, exponent, _ = value._mpf_
        return arb((int(-mantissa if negative else mantissa), int(exponent)))
    if isinstance(value, sp.CRootOf):
        return _root_ball(value, bits)
    if value in (sp.pi, sp.E):
        return arb.pi() if value is sp.pi else arb.const_e()
    operands = [part for part in value.args if isinstance(part, sp.Expr)]
    parts = [_enclose(part, bits) for part in operands]
    found = _combined(value, parts)
    if found.rel_accuracy_bits() < bits // 2:
        radii = (log2(part.rad()) for part in (*parts, found) if part.is_finite())
        lost = bits + max(radii, default=-math.inf)
        if bits / 2 < lost < _LARGEST_EXPONENT:
            with flint.ctx.workprec(finer := bits + math.ceil(lost)):
                return _combined(value, [_enclose(part, finer) for part in operands])
    return found


def _combined(value: sp.Expr, parts: list[arb]) -> arb:
    if value.is_Add:
        return sum(parts, arb(0))
    if value.is_Mul:
        return math.prod(parts, start=arb(1))
    if value.is_Pow:
        return _power(parts[0], int(value.exp)) if value.exp.is_Integer else parts[0] ** parts[1]
    if isinstance(value, sp.Abs):
        return abs(parts[0])
    if isinstance(value, sp.Max | sp.Min):
        return functools.reduce(arb.max if isinstance(value, sp.Max) else arb.min, parts)
    for name, function in _FUNCTIONS.items():
        if isinstance(value, function):
            return getattr(parts[0], name)()
    return arb("nan")


def _power(base: arb, exponent: int) -> arb:
    """FLINT's own power is nan on any ball that holds zero."""
    if exponent > 0 and base.contains(0) and not base.is_zero():
        return arb(0, base.abs_upper() ** exponent)
    return base**exponent


def overflows(exprs: Iterable[sp.Expr], place: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether substituting would make SymPy write out a vast power, such as 2ˣ or yˣ.

    It can't be interrupted while it does that, or while it tries to factor one under a root.
    """

    def height(expr: sp.Expr) -> int:
        numbers = expr.xreplace(place).atoms(sp.Rational)
        return max((max(abs(number.p), number.q) for number in numbers), default=1)

    for part in (part for expr in exprs for part in sp.postorder_traversal(expr)):
        if part.is_Pow and not part.exp.is_Integer and part.free_symbols:
            power = height(part.exp)
            if power > _LONGEST_POWER and not part.exp.is_number:
                return True
            if power * math.log2(height(part.base)) > _LARGEST_POWER_BITS:
                return True
    return False


def is_zero_to(enclosure: arb, bits: float) -> bool:
    """Whether a ball holds 0 and lies within 2^−bits of it. A wide one says nothing."""
    return enclosure.contains(0) and log2(enclosure.rad()) < -bits


def sign(value: sp.Expr) -> int | None:
    """−1, 0 or 1, proved; None if the value is undefined, or may be zero without a proof.

    >>> sign(sp.sqrt(3 + 2 * sp.sqrt(2)) - 1 - sp.sqrt(2))
    0
    """
    value = sp.S(value)
    if value.is_Rational:
        return (value.p > 0) - (value.p < 0)
    for bits in (64, 256, 2048):
        enclosure = ball(value, bits)
        if enclosure > 0 or enclosure < 0:
            return 1 if enclosure > 0 else -1
    if value.has(sp.Float, sp.I, sp.zoo, sp.nan, sp.oo, -sp.oo) or value.free_symbols:
        return None
    return 0 if _vanishes(value) else None


def _order(left: sp.Expr, right: sp.Expr) -> int:
    return sign(left - right) or 0


by_size = functools.cmp_to_key(_order)
"""A key that sorts exact real numbers."""


def _vanishes(value: sp.Expr) -> bool:
    roots = value.atoms(sp.CRootOf)
    if len(roots) == 1:
        (root,) = roots
        t = sp.Dummy()
        top, bottom = sp.fraction(sp.together(value.xreplace({root: t})))
        if top.is_polynomial(t) and bottom.is_polynomial(t):
            defining = sp.Poly(root.poly.all_coeffs(), t)
            if sp.Poly(top, t).rem(defining).is_zero:
                return not sp.Poly(bottom, t).rem(defining).is_zero
    if sp.expand(value) == 0:
        return True
    try:
        return sp.minimal_polynomial(value, _X) == _X
    except (sp.polys.polyerrors.BasePolynomialError, NotImplementedError, ZeroDivisionError):
        return False


def approximate(value: sp.Expr, digits: int) -> sp.Expr:
    """The value as a `Float` that is right to `digits` significant digits; 0 and nan stay so."""
    bits = bits_for(digits)
    for extra in (32, 256, 2048, 16384):
        enclosure = ball(value, bits + extra)
        if enclosure.is_finite() and enclosure != 0 and enclosure.rel_accuracy_bits() >= bits:
            return decimal(enclosure, digits + 3)
        if extra == 256 and sign(value) == 0:
            return sp.S.Zero
    return sp.nan


def decimal(enclosure: arb, digits: int) -> sp.Expr:
    """A ball's midpoint as a `Float` of so many digits, or an exact 0."""
    mantissa, exponent = map(int, enclosure.mid().man_exp())
    return sp.Float(from_man_exp(mantissa, exponent), digits) if mantissa else sp.S.Zero


def log2(value: Any) -> float:
    """The logarithm of |value|, however large or small that is; −∞ for zero."""
    middle = arb(value).mid()
    if not middle.is_finite():
        return math.inf
    mantissa, exponent = middle.man_exp()
    if not mantissa:
        return -math.inf
    return math.log2(abs(int(mantissa))) + max(min(int(exponent), 10**15), -(10**15))


def bits_for(digits: int) -> int:
    """The binary precision that carries so many decimal digits, with some to spare."""
    return math.ceil(digits * math.log2(10)) + 16
