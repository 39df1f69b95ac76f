"""The order in which a person writes terms and factors.

A formula in μ alone goes by falling powers, and so one in r = 1/μ by rising ones. Where there are
variables the objective comes before the penalty, higher degrees before lower, x2 before x10, and
the constant last. Beside variables, the problem's letters are constants.
"""

import functools
import re
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import Cut, Group
from fuzzypen.core.symbols import alpha, beta, mu
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.report.reciprocal import R

Degrees = dict[sp.Expr, float]
Letters = frozenset[sp.Symbol]
_THEORY = (mu, R, alpha, beta)
_LOG_DEGREE = 1e-4  # log μ grows, but more slowly than any power.
_SHORT_RADICAND = 50
_PARAMETERS = ("mu", R.name, "alpha", "beta", "lambda")


@functools.lru_cache(maxsize=4096)
def _natural(name: str) -> tuple[Any, ...]:
    parts = re.split("([0-9]+)", name)
    return tuple((len(part), part) if k % 2 else part for k, part in enumerate(parts))


def _degrees(expr: sp.Basic) -> Degrees:
    """Roughly, the degree in each symbol. Fuzzy coefficients count as constants."""
    if isinstance(expr, FuzzyNumber | Group | Cut | sp.CRootOf) or expr.is_Number:
        return {}
    if expr.is_Symbol:
        return {mu: -1} if expr == R else {expr: 1}
    if expr in (sp.log(mu), sp.log(R)):
        return {mu: _LOG_DEGREE}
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


def terms(total: sp.Add, letters: Letters = frozenset()) -> list[sp.Expr]:
    """The terms of a sum, in order.

    >>> terms(6 - 40 * mu + 49 * mu**2), terms(2 - 2 * beta)
    ([49*mu**2, -40*mu, 6], [2, -2*beta])
    """
    degrees = {term: _degrees(term) for term in total.args}
    has_variables = any(s not in _THEORY for found in degrees.values() for s in found)
    fixed = {term for term in total.args if degrees[term].keys() <= {*letters, *_THEORY}}

    def key(term: sp.Expr) -> tuple[Any, ...]:
        found = degrees[term]
        own = sorted((_natural(s.name), -d) for s, d in found.items() if s not in _THEORY)
        in_mu = found.get(mu, 0)
        return (
            has_variables and mu in found,
            abs(in_mu) if has_variables else -in_mu,
            term in fixed,
            not own,
            sum(d for _, d in own),
            own,
            -found.get(alpha, 0) - found.get(beta, 0),
            -_root_degree(term),
            term.is_Number != (not found and not term.has(sp.CRootOf, FuzzyNumber, Group)),
        )

    ordered = sorted(total.args, key=key)
    if len(ordered) == 2 and is_negative(ordered[0]) and not is_negative(ordered[1]):
        plain = degrees[ordered[1]].keys() <= letters or len(fixed) == 2
        if plain and degrees[ordered[1]].get(mu, 0) >= 0 and not total.has(sp.log(mu), sp.log(R)):
            ordered.reverse()
    if is_negative(ordered[0]) and total.has(R):  # √(1 + 4r) − 1 − r
        ordered.sort(key=lambda term: not (term.is_Pow and term.base.is_Add and term.base.has(R)))
    return ordered


def by_powers(polynomial: sp.Expr) -> list[sp.Expr] | None:
    """The terms of an expanded polynomial in μ and one variable, collected; else None.

    >>> x = sp.Symbol("x")
    >>> by_powers(x**2 + mu * x**2 - 2 * x - mu * x + mu)
    [x**2*(mu + 1), -x*(mu + 2), mu]
    """
    others = polynomial.free_symbols - {mu, R}
    if len(others) != 1 or not polynomial.has(mu, R):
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


def _has_variables(expr: sp.Expr) -> bool:
    return any(symbol not in _THEORY for symbol in _degrees(expr))


def with_sign_in_front(term: sp.Expr) -> sp.Expr:
    """A barrier's term, such as r(−log a − log b), with the minus sign taken out of its sum."""
    parts = sp.Mul.make_args(term)
    for part in parts if 1 / mu in parts or R in parts else ():
        if part.is_Add and _has_variables(part) and all(map(is_negative, part.args)):
            return sp.Mul(-1, -part, *(other for other in parts if other != part))
    return term


def rate_and_rest(parts: list[sp.Expr]) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The two sides of (1/μ) log(−g) or (μ/2)(x − 1)²; no rate if one fraction suits better."""
    rest = [part for part in parts if _has_variables(part)]
    rate = [part for part in parts if part not in rest]
    whole = all(not part.is_Pow or part.exp.is_positive for part in rest)
    compound = any(not part.is_polynomial() for part in rest)
    inverse = 1 / mu in rate or 1 / R in rate
    divided = mu in rate and any(part.is_Rational and part.q > 1 for part in rate)
    long = compound or any(part.has(sp.Add) for part in rest)
    return rate if whole and ((compound and inverse) or (long and divided)) else [], rest


def under_one_root(parts: list[sp.Expr]) -> tuple[list[sp.Expr], list[sp.Expr], int] | None:
    """The factors outside and inside one root, and its index, for a product with roots of both
    numbers and letters. The rational factor goes inside if it is alone, or if that is shorter.

    >>> a = sp.Symbol("a")
    >>> under_one_root(factors(2 * sp.sqrt(3) * sp.sqrt(a)))
    ([1], [12, a], 2)
    """
    roots = [p for p in parts if p.is_Pow and p.exp.is_Rational and abs(p.exp.p) < p.exp.q]
    roots = [p for p in roots if p.base.is_Rational or p.base == sp.pi or _has_variables(p)]
    index = max((p.exp.q for p in roots), default=0)
    mixed = len({p.is_number for p in roots}) == 2 and not any(p.has(mu, R) for p in roots)
    if not mixed or index > 3 or any(p.exp.q != index for p in roots):
        return None
    front = sp.Mul(*(p for p in parts if p.is_Rational))
    others = [p for p in parts if p not in roots and not p.is_Rational]
    powers = [f for p in roots for f in sp.Mul.make_args(p.base ** (p.exp * index))]
    number = sp.Mul(*(f for f in powers if f.is_Rational))
    if front < 0 or number < 0:
        return None

    def length(outside: sp.Rational) -> int:
        inside = number * (front / outside) ** index
        size = inside.p * inside.q * outside.p * outside.q
        return 0 if outside == 1 and not others and size < _SHORT_RADICAND else size

    outside = min((sp.S.One, sp.Integer(front.p), front), key=length)
    rest = factors(sp.Mul(*(f for f in powers if not f.is_Rational)))
    return [outside, *others], [number * (front / outside) ** index, *rest], index


def factors(product: sp.Expr, letters: Letters = frozenset()) -> list[sp.Expr]:
    """The factors of a product: numbers, coefficients, μ, letters, variables, and then the rest."""
    return sorted(
        sp.Mul.make_args(product), key=lambda part: _factor_key(part, product.has(R), letters)
    )


def _factor_key(part: sp.Expr, beside_r: bool, letters: Letters) -> tuple[Any, ...]:
    base = part.base if part.is_Pow else part
    if part.is_Number:
        return (0,)
    if isinstance(base, FuzzyNumber | Group | Cut):
        return (2,)
    if base.is_Symbol:
        return (
            (3, _THEORY.index(base))
            if base in _THEORY
            else (4, base not in letters, _natural(base.name))
        )
    if (
        base.is_Atom
        or isinstance(base, sp.CRootOf)
        or (base.is_Add and beside_r and base.is_number)
    ):
        return (1,)
    if base.is_Add and all(symbol.name in _PARAMETERS for symbol in base.free_symbols):
        return (3, len(_THEORY))
    return (5,) if base.is_Add else (6,)
