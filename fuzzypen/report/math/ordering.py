"""The order in which a person writes terms and factors.

A formula in μ alone goes by falling powers. Where there are variables the objective comes before
the penalty, higher degrees before lower, x2 before x10, and the constant last.
"""

import functools
import re
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import Cut, Group
from fuzzypen.core.symbols import alpha, beta, mu
from fuzzypen.fuzzy.number import FuzzyNumber

Degrees = dict[sp.Expr, float]
_THEORY = (mu, alpha, beta)
_PARAMETERS = ("mu", "alpha", "beta", "lambda")


@functools.lru_cache(maxsize=4096)
def _natural(name: str) -> tuple[Any, ...]:
    parts = re.split("([0-9]+)", name)
    return tuple((len(part), part) if k % 2 else part for k, part in enumerate(parts))


def _degrees(expr: sp.Basic) -> Degrees:
    """Roughly, the degree in each symbol. Fuzzy coefficients count as constants."""
    if isinstance(expr, FuzzyNumber | Group | Cut | sp.CRootOf) or expr.is_Number:
        return {}
    if expr.is_Symbol:
        return {expr: 1}
    if expr.is_Pow and expr.exp.is_Rational and abs(expr.exp.p) < 10**9:
        power = expr.exp.p / expr.exp.q
        return {symbol: d * power for symbol, d in _degrees(expr.base).items()}
    found: Degrees = {}
    for part in expr.args:
        for symbol, d in _degrees(part).items():
            found[symbol] = (
                found.get(symbol, 0) + d if expr.is_Mul else max(found.get(symbol, d), d)
            )
    return found


def terms(total: sp.Add) -> list[sp.Expr]:
    """The terms of a sum, in order.

    >>> terms(6 - 40 * mu + 49 * mu**2), terms(2 - 2 * beta)
    ([49*mu**2, -40*mu, 6], [2, -2*beta])
    """
    degrees = {term: _degrees(term) for term in total.args}
    has_variables = any(s not in _THEORY for found in degrees.values() for s in found)

    def key(term: sp.Expr) -> tuple[Any, ...]:
        found = degrees[term]
        own = sorted((_natural(s.name), -d) for s, d in found.items() if s not in _THEORY)
        in_mu = found.get(mu, 0)
        return (
            abs(in_mu) if has_variables else -in_mu,
            not own,
            sum(d for _, d in own),
            own,
            -found.get(alpha, 0) - found.get(beta, 0),
            -_root_degree(term),
            term.is_Number != (not found and not term.has(sp.CRootOf, FuzzyNumber, Group)),
        )

    ordered = sorted(total.args, key=key)
    if len(ordered) == 2 and is_negative(ordered[0]) and not is_negative(ordered[1]):
        plain = not degrees[ordered[1]] or not has_variables
        if plain and degrees[ordered[1]].get(mu, 0) >= 0:
            ordered.reverse()
    return ordered


def by_powers(polynomial: sp.Expr) -> list[sp.Expr] | None:
    """The terms of an expanded polynomial in μ and one variable, collected; else None.

    >>> x = sp.Symbol("x")
    >>> by_powers(x**2 + mu * x**2 - 2 * x - mu * x + mu)
    [x**2*(mu + 1), -x*(mu + 2), mu]
    """
    others = polynomial.free_symbols - {mu}
    if len(others) != 1 or not polynomial.has(mu):
        return None
    (x,) = others
    parts: dict[sp.Expr, list[sp.Expr]] = {}
    for term in sp.Add.make_args(polynomial):
        coefficient, power = term.as_coeff_exponent(x)
        if coefficient.has(x) or not power.is_Integer:
            return None
        parts.setdefault(power, []).append(coefficient)
    found = []
    for power in sorted(parts, reverse=True):
        coefficient = sp.Add(*parts[power])
        if not power:
            found += terms(coefficient) if coefficient.is_Add else [coefficient]
        elif coefficient.is_Add and is_negative(terms(coefficient)[0]):
            found.append(sp.Mul(-1, -coefficient, x**power))
        else:
            found.append(coefficient * x**power)
    return found


def _root_degree(term: sp.Expr) -> int:
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(term))
    return sum(int(e) for base, e in powers if isinstance(base, sp.CRootOf) and e.is_Integer)


def is_negative(term: sp.Expr) -> bool:
    """Whether the term is written with a minus sign in front."""
    lead = term.args[0] if term.is_Mul else term
    return lead.p < 0 if lead.is_Rational else bool(lead.is_Number and lead.is_extended_negative)


def factors(product: sp.Expr) -> list[sp.Expr]:
    """The factors of a product: numbers, coefficients, μ, variables, and then the rest."""
    return sorted(sp.Mul.make_args(product), key=_factor_key)


def _factor_key(part: sp.Expr) -> tuple[Any, ...]:
    base = part.base if part.is_Pow else part
    if part.is_Number:
        return (0,)
    if isinstance(base, FuzzyNumber | Group | Cut):
        return (2,)
    if base.is_Symbol:
        return (3, _THEORY.index(base)) if base in _THEORY else (4, _natural(base.name))
    if base.is_Atom or isinstance(base, sp.CRootOf):
        return (1,)
    if base.is_Add and all(symbol.name in _PARAMETERS for symbol in base.free_symbols):
        return (3, len(_THEORY))
    return (5,) if base.is_Add else (6,)
