"""Long sums of monomials, built just as `Add` would build them, but quicker and only if need be.

SymPy's constructors ask each new term whether it is zero or infinite, through its assumptions. For
a rational times a monomial the answer is known, so only the canonical order is left to be done.
A `Linear` puts off even that, so a linear problem goes from its reader to the engine without it.
"""

import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq

from fuzzypen.core.symbols import alpha

_CANONICAL = functools.cmp_to_key(sp.Basic.compare)
_ONE = fmpq(1)
_FIRST = {(1, 1): 0, (1, 2): 1, (-1, 1): 2}  # SymPy puts these before other coefficients.

Monomial = tuple[sp.Expr, ...]
"""The factors of a term, in SymPy's order and without its rational. () is that of a constant."""


class Linear:
    """A sum of rationals, none of them 0, each times a variable, a fuzzy number, both or neither.

    >>> x, y = sp.symbols("x y")
    >>> Linear({(y,): fmpq(1, 2), (x,): fmpq(-3), (): fmpq(1)}).expr
    -3*x + y/2 + 1
    """

    def __init__(self, terms: dict[Monomial, fmpq]) -> None:
        self.terms = terms

    @functools.cached_property
    def expr(self) -> sp.Expr:
        """The very expression that SymPy would build."""
        return _summed(self.terms)

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        """Its variables and fuzzy numbers."""
        return {symbol for monomial in self.terms for symbol in monomial}

    def in_order(self) -> "Linear":
        """With its terms in the order of those of `expr`, if it has no fuzzy number."""
        if len(self.terms) < 2:
            return self

        def place(term: tuple[Monomial, fmpq]) -> tuple[Any, ...]:
            monomial, c = term
            size = int(c.p), int(c.q)
            return (_FIRST.get(size, 3 + (size[1] > 1)), size, monomial[0].name) if monomial else ()

        return Linear(dict(sorted(self.terms.items(), key=place)))


class _InAlpha(Linear):
    """`source` with lines in α as `values`. They are multiplied out in `terms`, not in `expr`."""

    def __init__(self, terms: dict[Monomial, fmpq], source: Linear, values: Any) -> None:
        self.terms, self.source, self.values = terms, source, values

    @functools.cached_property
    def expr(self) -> sp.Expr:
        return self.source.expr.xreplace(self.values)


Side: TypeAlias = sp.Expr | Linear


def expr_of(side: Side) -> sp.Expr:
    """A side as a SymPy expression."""
    return side.expr if isinstance(side, Linear) else side


def formulas(held: Iterable[Side]) -> list[sp.Expr]:
    """Those sides that may hold a power or a function: all but each `Linear`."""
    return [side for side in held if not isinstance(side, Linear)]


def side_of(terms: dict[Monomial, fmpq]) -> Side:
    """The sum as a problem holds it: a lone term is an expression, so that a bound shows as one."""
    return Linear(terms) if len(terms) > 1 else _summed(terms)


def polynomial(terms: Iterable[tuple[sp.Rational, sp.Expr]]) -> sp.Expr:
    """The sum of coefficient·monomial over distinct products of powers of symbols, or 1.

    >>> x = sp.Symbol("x")
    >>> polynomial([(sp.S(3), x**2), (sp.S(0), x), (sp.S(-1), sp.S.One)])
    3*x**2 - 1
    """
    constant, built = [], []
    for coefficient, monomial in terms:
        if not coefficient.p:
            continue
        if monomial is sp.S.One:
            constant.append(coefficient)
        elif coefficient is sp.S.One:
            built.append(monomial)
        else:
            built.append(sp.Mul._from_args((coefficient, *sp.Mul.make_args(monomial)), True))
    # The true comparison is slow, but a list that is nearly in order needs few of them.
    built.sort(key=_presort_key)
    return sp.Add._from_args((*constant, *sorted(built, key=_CANONICAL)), True)


def _presort_key(term: sp.Expr) -> tuple[Any, ...]:
    first, last = (term.args[0], term.args[-1]) if term.is_Mul else (term, term)
    size = (first.q > 1, first.p, first.q) if first.is_Rational else ()
    return term.is_Mul, len(term.args), size, getattr(last, "name", "")


def terms_of(side: Side) -> Iterable[tuple[Monomial, fmpq]]:
    """The factors and the rational of each term of any expression."""
    if isinstance(side, Linear):
        return side.terms.items()
    return map(_split, side.args) if side.is_Add else (_split(side),)


def _split(term: sp.Expr) -> tuple[Monomial, fmpq]:
    factors = term.args if term.is_Mul else (term,)
    first = factors[0]
    return (factors[1:], fmpq(first.p, first.q)) if first.is_Rational else (factors, _ONE)


def term_of(monomial: Monomial, coefficient: fmpq) -> sp.Expr:
    """The inverse of `terms_of`, for one term."""
    return _product(monomial) if coefficient == 1 else _summed({monomial: coefficient})


def less(left: Side, right: Side, values: Mapping[Any, sp.Expr]) -> Side:
    """left − right, with `values` put for their symbols and like monomials collected.

    It is a `Linear` if it is plainly linear.
    """
    collected: dict[Monomial, fmpq] = {}
    rest, linear = [], True
    for sign, side in ((1, left), (-1, right))[:: -1 if isinstance(right, Linear) else 1]:
        if side is sp.S.Zero:
            continue
        if isinstance(side, Linear) and not (values or collected):
            collected = dict(side.terms) if sign > 0 else {m: -c for m, c in side.terms.items()}
            continue
        for monomial, coefficient in terms_of(side):
            signed = coefficient if sign > 0 else -coefficient
            if (found := _valued(monomial, signed, values)) is None:
                rest.append(sign * term_of(monomial, coefficient).xreplace(values))
                continue
            key, value = found
            if key and not isinstance(side, Linear):
                linear = linear and len(key) == 1 and key[0].is_Symbol
            if key in collected:
                value += collected.pop(key)
            if value:
                collected[key] = value
    if rest:
        return sp.Add(_summed(collected), *rest)
    return Linear(collected) if linear else _summed(collected)


def _valued(
    monomial: Monomial, coefficient: fmpq, values: Mapping[Any, sp.Expr]
) -> tuple[Monomial, fmpq] | None:
    """The term with the values in it, if it is then a rational times powers of other symbols."""
    factors = []
    for factor in monomial:
        if (value := values.get(factor, factor)).is_Rational:
            coefficient *= fmpq(value.p, value.q)
            continue
        base = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
        if not base.is_Symbol or (value is not factor if base is factor else base in values):
            return None
        factors.append(factor)
    return tuple(factors), coefficient


def with_values(sides: Sequence[Side], values: Mapping[Any, sp.Expr]) -> list[Side]:
    """`xreplace` on each side. A `Linear` stays one if its values are rationals, or lines in α.

    >>> x, a = sp.symbols("x a")
    >>> (side,) = with_values([Linear({(a, x): fmpq(3)})], {a: 1 + 2 * alpha})
    >>> side.terms, side.expr
    ({(x,): 3, (x, alpha): 6}, 3*x*(2*alpha + 1))
    """
    lines = {key: dict(terms_of(sp.S(value))) for key, value in values.items()}
    plain = all(key.is_Symbol and line.keys() <= {(), (alpha,)} for key, line in lines.items())
    found = (
        _with_lines(s, lines, values) if plain and isinstance(s, Linear) else None for s in sides
    )
    return [new or expr_of(s).xreplace(values) for new, s in zip(found, sides, strict=True)]


def _with_lines(
    side: Linear, lines: Mapping[Any, dict[Monomial, fmpq]], values: Mapping[Any, sp.Expr]
) -> Linear | None:
    terms: dict[Monomial, fmpq] = {}
    used, moving = {}, isinstance(side, _InAlpha)
    for monomial, coefficient in side.terms.items():
        rest, line = monomial, {(): _ONE}
        if given := [factor for factor in monomial if factor in lines]:
            rest, line = tuple(f for f in monomial if f not in lines), lines[given[0]]
            used[given[0]] = values[given[0]]
            if given[1:] or ((alpha,) in line and alpha in rest):
                return None
        for power, rate in line.items():
            key = tuple(sorted(power + rest, key=_CANONICAL)) if power else rest
            moving = moving or bool(power)
            if total := coefficient * rate + terms.pop(key, 0):
                terms[key] = total
    return side if not used else _InAlpha(terms, side, used) if moving else Linear(terms)


def difference(left: Side, right: Side, values: Mapping[Any, sp.Expr]) -> sp.Expr:
    """`less`, as an expression.

    >>> x, a = sp.symbols("x a")
    >>> difference(a * x + sp.sin(a), x, {a: sp.S(3)})
    2*x + sin(3)
    """
    return expr_of(less(left, right, values))


def _product(monomial: Monomial) -> sp.Expr:
    return sp.Mul._from_args(monomial, True)


def _summed(terms: Mapping[Monomial, fmpq]) -> sp.Expr:
    return polynomial(
        (sp.Rational.from_coprime_ints(int(c.p), int(c.q)), _product(monomial))
        for monomial, c in terms.items()
    )
