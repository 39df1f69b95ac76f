"""Long sums of monomials, built just as `Add` would build them, but several times quicker.

SymPy's constructors ask each new term whether it is zero or infinite, through its assumptions. For
a rational times a monomial the answer is known, so only the canonical order is left to be done.
"""

import bisect
import functools
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from flint import fmpq

_CANONICAL = functools.cmp_to_key(sp.Basic.compare)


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


def lessened(total: sp.Expr, part: sp.Expr) -> sp.Expr:
    """total − part, as SymPy would build it.

    It is quick, with no sorting, if `part` is a rational plus a multiple of a new symbol.

    >>> x, y, t = sp.symbols("x y t")
    >>> lessened(2 * x + y - 1, 3 - 3 * t) == 3 * t + 2 * x + y - 4
    True
    """
    (constant, rest), (shift, term) = total.as_coeff_Add(), (-part).as_coeff_Add()
    symbol = term.as_coeff_Mul()[1]
    if not rest.is_Add or (term != 0 and (not symbol.is_Symbol or symbol in rest.free_symbols)):
        return total - part
    terms = list(rest.args)
    if term != 0:
        bisect.insort(terms, term, key=_CANONICAL)
    return sp.Add._from_args((*filter(None, [constant + shift]), *terms), True)


def difference(left: sp.Expr, right: sp.Expr, values: Mapping[Any, sp.Expr]) -> sp.Expr:
    """left − right, with `values` put for their symbols and like monomials collected.

    >>> x, a = sp.symbols("x a")
    >>> difference(a * x + sp.sin(a), x, {a: sp.S(3)})
    2*x + sin(3)
    """
    collected: dict[tuple[sp.Expr, ...], fmpq] = {}
    rest = []
    for sign, side in ((1, left), (-1, right)):
        for term in sp.Add.make_args(side):
            top, bottom, factors = sign, 1, []
            for factor in sp.Mul.make_args(term):
                if (value := values.get(factor, factor)).is_Rational:
                    top, bottom = top * value.p, bottom * value.q
                    continue
                base = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
                if not base.is_Symbol or base in values:
                    rest.append(sign * term.xreplace(values))
                    break
                factors.append(factor)
            else:
                key = tuple(factors)
                collected[key] = fmpq(top, bottom) + collected.get(key, 0)
    total = polynomial(
        (sp.Rational.from_coprime_ints(int(c.p), int(c.q)), sp.Mul._from_args(factors, True))
        for factors, c in collected.items()
    )
    return sp.Add(total, *rest) if rest else total
