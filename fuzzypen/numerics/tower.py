"""Exact arithmetic in a tower of field extensions: radicals, constants such as log 10, symbols.

Each new quantity is one more variable of a FLINT polynomial, with the monic relation that it
satisfies if it has one. Every generator also has a value, as a ball. A number that reduces to 0 is
zero, one whose ball leaves out 0 isn't, and anything else is `Undecided`.

`NumberField` has a single generator, so it can always decide a zero, but it holds no logarithm or
symbol and its elements are unreadable. Formulas for people are worked out here.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import flint
import sympy as sp
from flint import arb, fmpq_mpoly_ctx

from fuzzypen.numerics import reals
from fuzzypen.numerics.arithmetics import BALLS, Arithmetic, by_squaring
from fuzzypen.numerics.comparisons import Undecided
from fuzzypen.numerics.number_field import integer_relation

_SLOTS = 40
_BITS = 2400
_LONGEST = 600
_SEARCHED_DEGREE = 24
# Later generators come first in the order, so that a relation leads with its own generator.
_RING = fmpq_mpoly_ctx.get(("a", _SLOTS + 1), "lex")
_SPARE, _ONE = _RING.gens()[0], _RING.constant(1)


class TowerElement:
    """top/bottom, where the bottom holds only generators with no relation."""

    __slots__ = ("bottom", "top", "tower")

    def __init__(self, tower: Tower, top: Any, bottom: Any = _ONE) -> None:
        if bottom is not _ONE:
            common = top.gcd(bottom) * bottom.leading_coefficient()
            top, bottom = top / common, bottom / common
        self.tower, self.top, self.bottom = tower, top, _ONE if bottom.is_one() else bottom

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __neg__(self) -> TowerElement:
        return TowerElement(self.tower, -self.top, self.bottom)

    def __add__(self, other: TowerElement) -> TowerElement:
        if self.bottom is other.bottom:
            return TowerElement(self.tower, self.top + other.top, self.bottom)
        top = self.top * other.bottom + other.top * self.bottom
        return TowerElement(self.tower, top, self.bottom * other.bottom)

    def __sub__(self, other: TowerElement) -> TowerElement:
        return self + -other

    def __mul__(self, other: TowerElement) -> TowerElement:
        bottom = _ONE if self.bottom is other.bottom is _ONE else self.bottom * other.bottom
        return TowerElement(self.tower, self.tower.reduced(self.top * other.top), bottom)

    def __truediv__(self, other: TowerElement) -> TowerElement:
        return self * self.tower.inverse(other)

    def __pow__(self, exponent: int) -> TowerElement:
        if exponent < 0:
            return self.tower.inverse(self) ** -exponent
        return by_squaring(self, exponent) if exponent else TowerElement(self.tower, _ONE)


class Tower(Arithmetic):
    """A field for `Series`, and an arithmetic for `Functions`. `symbols` have these values."""

    def __init__(self, symbols: Mapping[sp.Symbol, arb] | None = None) -> None:
        self.exprs: dict[int, sp.Expr] = {}
        self.relations: dict[int, Any] = {}
        self.radicands: list[TowerElement] = []
        self._values: dict[int, arb] = {}
        self._known: dict[sp.Expr, TowerElement] = {}
        for symbol, value in (symbols or {}).items():
            self._known[symbol] = self._adjoin(symbol, value)

    def convert(self, value: sp.Expr) -> TowerElement:
        """A SymPy expression as an element, adjoining what is new in it. Raises `Undecided`."""
        if value not in self._known:
            self._known[value] = self._translate(value)
        return self._known[value]

    def constant(self, value: sp.Expr) -> TowerElement:
        """The same as `convert`, under the name that an `Arithmetic` has for it."""
        return self.convert(value)

    def root(self, base: TowerElement, exponent: sp.Expr) -> TowerElement:
        """The positive fractional power of a positive element."""
        if not exponent.is_Rational:
            return self.convert(self.express(base) ** exponent)
        for prime in sp.factorint(exponent.q, multiple=True):
            base = self._radical(base, prime)
        return base ** int(exponent.p)

    def call(self, name: str, operand: TowerElement) -> TowerElement:
        """A function's value, which may become a new generator."""
        return self.convert(getattr(sp, name)(self.express(operand)))

    def express(self, element: TowerElement) -> sp.Expr:
        """An element as a SymPy expression."""
        if element.bottom is _ONE:
            return self.written(element.top)
        return self.factored(element.top) / self.factored(element.bottom)

    def written(self, poly: Any) -> sp.Expr:
        """A polynomial in the generators as a SymPy expression."""
        return sp.Add(
            *(
                sp.Mul(reals.from_fmpq(c), *(self.exprs[i] ** k for i, k in _powers(monomial)))
                for monomial, c in poly.terms()
            )
        )

    def factored(self, poly: Any) -> sp.Expr:
        size, factors = poly.factor()
        return sp.Mul(reals.from_fmpq(size), *(self.written(f) ** int(k) for f, k in factors))

    def tidy(self, element: TowerElement) -> TowerElement:
        """Elements are always in their normal form."""
        return element

    def rests_on(self, element: TowerElement) -> None:
        """There are no parameters, so nothing is assumed."""

    def is_zero(self, element: TowerElement) -> bool:
        """Whether an element is 0, proved. Raises `Undecided`."""
        if len(element.top) <= 1 or not self.value(element.top).contains(0):
            return not element
        if reals.sign(self.written(element.top)) != 0:
            raise Undecided
        return True

    def value(self, poly: Any, bits: int = _BITS) -> arb:
        """A ball that holds a polynomial in the generators."""
        with flint.ctx.workprec(bits):
            total = arb(0)
            for monomial, c in poly.terms():
                powers = (BALLS.power(self._values[i], k) for i, k in _powers(monomial))
                total += math.prod(powers, start=arb(c))
            return total

    def ball(self, element: TowerElement) -> arb:
        """A ball that holds an element."""
        with flint.ctx.workprec(_BITS):
            return self.value(element.top) / self.value(element.bottom)

    def slot(self, symbol: sp.Expr) -> int:
        """The variable of the polynomial ring that stands for a generator."""
        return slots(self.convert(symbol).top)[0]

    def reduced(self, poly: Any) -> Any:
        """A polynomial's remainder by the relations. Raises `Undecided` if it is too long."""
        if self.relations and not poly.is_constant():
            for relation in reversed(self.relations.values()):
                poly %= relation
        if len(poly) > _LONGEST:
            raise Undecided
        return poly

    def inverse(self, element: TowerElement) -> TowerElement:
        """1/element, from its characteristic polynomial by the Cayley–Hamilton theorem."""
        if self.is_zero(element):
            raise Undecided
        top = element.top
        last = next((i for i in slots(top) if i in self.relations), None)
        if last is None:
            return TowerElement(self, element.bottom, top)
        characteristic = self.relations[last].resultant(_SPARE - top, last)
        parts = [TowerElement(self, self.reduced(c)) for c in coefficients(characteristic, 0)]
        lowest, *rest = itertools.dropwhile(self.is_zero, parts)
        total, number = TowerElement(self, 0 * _ONE), TowerElement(self, top)
        for part in reversed(rest):
            total = total * number - part
        return total * TowerElement(self, element.bottom) / lowest

    def norm(self, poly: Any) -> Any:
        """A polynomial in the generators with no relation that is zero wherever this one is."""
        for slot, relation in reversed(self.relations.items()):
            if slot in slots(poly):
                poly = self.reduced(relation.resultant(poly, slot))
        return poly

    def guess(self, value: arb) -> TowerElement | None:
        """An algebraic number of the tower with small coefficients that this ball seems to be."""
        degrees = {
            slot: int(relation.degrees()[slot])
            for slot, relation in self.relations.items()
            if all(i in self.relations for i in slots(relation))
        }
        if math.prod(degrees.values()) > _SEARCHED_DEGREE:
            return None
        basis = [_ONE]
        for slot, degree in degrees.items():
            basis = [b * _RING.gens()[slot] ** k for k in range(degree) for b in basis]
        found = _relation([value, *map(self.value, basis)])
        if found is None:
            return None
        return TowerElement(
            self, sum(c * b for c, b in zip(found[1:], basis, strict=True)) / -found[0]
        )

    def _translate(self, value: sp.Expr) -> TowerElement:
        if value.is_Rational:
            return TowerElement(self, _RING.constant(reals.to_fmpq(value)))
        if value.is_Add:
            return sum(map(self.convert, value.args), self.convert(sp.S.Zero))
        if value.is_Mul:
            return math.prod(map(self.convert, value.args), start=self.convert(sp.S.One))
        if value.is_Pow and value.exp.is_Rational:
            return self.root(self.convert(value.base), value.exp)
        if isinstance(value, sp.CRootOf):
            return self._algebraic(value)
        if value.is_Float or value.is_Symbol:
            raise Undecided
        return self._transcendental(value)

    def _transcendental(self, value: sp.Expr) -> TowerElement:
        if isinstance(value, sp.exp):
            factor, rest = value.args[0].as_coeff_Mul()
            if rest.is_Add:
                parts = (self.convert(sp.exp(factor * term)) for term in rest.args)
                return math.prod(parts, start=self.convert(sp.S.One))
            if factor != 1 and factor.q <= 6 and abs(factor.p) <= 60:
                return self.root(self.convert(sp.exp(rest)), factor)
        if isinstance(value, sp.log) and value.args[0].is_Rational:
            primes = sp.factorrat(value.args[0], limit=1000)
            if list(primes.values()) != [1]:
                return self.convert(sp.Add(*(k * sp.log(p) for p, k in primes.items())))
        enclosure = self._enclosed(value)
        if isinstance(value, sp.cos) and isinstance(sine := sp.sin(value.args[0]), sp.sin):
            rest = self.convert(1 - sine**2).top
            return self._adjoin(value, enclosure, lambda a: a**2 - rest)
        return self._adjoin(value, enclosure)

    def _enclosed(self, value: sp.Expr) -> arb:
        if not value.free_symbols:
            return reals.ball(value, _BITS)
        if not isinstance(value, sp.exp | sp.log | sp.sin | sp.cos | sp.atan):
            raise Undecided
        operand = self.ball(self.convert(value.args[0]))
        with flint.ctx.workprec(_BITS):
            return BALLS.call(type(value).__name__, operand)

    def _algebraic(self, value: sp.CRootOf) -> TowerElement:
        terms = [self.convert(c) for c in value.poly.monic().all_coeffs()]
        enclosure = reals.ball(value, _BITS)

        def relation(a: Any) -> Any:
            total = 0 * _ONE
            for term in terms:
                total = total * a + term.top
            return total

        return self._present(enclosure, relation) or self._adjoin(value, enclosure, relation)

    def _radical(self, base: TowerElement, degree: int) -> TowerElement:
        """The positive root of a prime degree, with whole powers and primes taken apart."""
        if not self.ball(base) > 0:
            raise Undecided
        if not base.top.is_constant():
            self.radicands.append(base)
        size, factors = (base.top * base.bottom ** (degree - 1)).factor()
        outside, inside = TowerElement(self, _ONE, base.bottom), _ONE
        for factor, count in factors:
            signed = factor if self.value(factor) > 0 else -factor
            outside *= TowerElement(self, signed) ** (int(count) // degree)
            inside *= signed ** (int(count) % degree)
        if self.value(base.bottom) < 0 and degree % 2 == 0:
            outside = -outside
        for prime, count in sp.factorrat(abs(reals.from_fmpq(size)), limit=10**4).items():
            outside *= self.convert(sp.Integer(prime) ** (count // degree))
            if count % degree:
                outside *= self._simple_radical(_ONE * int(prime), degree) ** (count % degree)
        if self.value(base.bottom) < 0 and degree % 2:
            outside = -outside
        return outside if inside.is_one() else outside * self._simple_radical(inside, degree)

    def _simple_radical(self, inside: Any, degree: int) -> TowerElement:
        value = self.written(inside) ** sp.Rational(1, degree)
        key = sp.Tuple(value)
        if key not in self._known:
            with flint.ctx.workprec(_BITS):
                enclosure = self.value(inside).root(degree)

            def relation(a: Any) -> Any:
                return a**degree - inside

            # Roots of distinct primes are independent, and a search among them would be wasted.
            plain = inside.is_constant() and all(
                e.is_Pow and e.base.is_Integer for i, e in self.exprs.items() if i in self.relations
            )
            found = None if plain or value.free_symbols else self._present(enclosure, relation)
            self._known[key] = found or self._adjoin(value, enclosure, relation)
        return self._known[key]

    def _present(self, value: arb, relation: Callable[[Any], Any]) -> TowerElement | None:
        """This root of the relation, if the tower has it already."""
        found = self.guess(value) if self.relations else None
        if found is None or not self.ball(found).overlaps(value):
            return None
        return found if self.reduced(relation(found.top)).is_zero() else None

    def _adjoin(
        self, expr: sp.Expr, value: arb, relation: Callable[[Any], Any] | None = None
    ) -> TowerElement:
        slot = _SLOTS - len(self.exprs)
        if slot == 0 or not value.is_finite():
            raise Undecided
        self.exprs[slot], self._values[slot] = expr, value
        if relation is not None:
            self.relations[slot] = relation(_RING.gens()[slot])
        return TowerElement(self, _RING.gens()[slot])


def _powers(monomial: Iterable[Any]) -> list[tuple[int, int]]:
    return [(i, int(k)) for i, k in enumerate(monomial) if k]


def slots(poly: Any) -> list[int]:
    """The variables that a polynomial holds, the latest generator first."""
    return [i for i, k in enumerate(poly.degrees()) if k > 0]


def coefficients(poly: Any, slot: int) -> list[Any]:
    """The coefficients of the rising powers of one variable."""
    parts: list[dict[Any, Any]] = [{} for _ in range(int(poly.degrees()[slot]) + 1)]
    for monomial, c in poly.terms():
        parts[int(monomial[slot])][(*monomial[:slot], 0, *monomial[slot + 1 :])] = c
    return [_RING.from_dict(part) for part in parts]


def _relation(values: list[arb]) -> list[int] | None:
    """An integer relation among balls, sought at few bits first since that is quicker."""
    most = min(_BITS, *(value.rel_accuracy_bits() for value in values)) - 32
    with flint.ctx.workprec(_BITS):
        tries = sorted({min(most, 40 * len(values) + 60), most}) if most > 32 else ()
        return next(filter(None, (integer_relation(values, bits) for bits in tries)), None)
