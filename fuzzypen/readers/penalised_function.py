"""A penalised or barrier function that a user wrote, read back as its problem and its penalty."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import sympy as sp

from fuzzypen.core.symbols import alpha, beta, mu
from fuzzypen.errors import FuzzypenError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.assembly import natural_order
from fuzzypen.model.problem import Problem

_SHAPE = (
    "write it as f + mu*(…), where each term in the brackets is a positive number times "
    "Max(0, g)**p, Abs(h)**p or an even power h**p, all with one p; or as f + mu*h**2 with terms "
    "of one of the kinds -log(-g)/mu, -1/(mu*g) and exp(mu*g)/mu. fp.penalize builds such a one"
)
_REFUSAL = f"this isn't a penalised function; {_SHAPE}"


class Unpenalised(NamedTuple):
    """`weights` go by constraint, and `options` are those of `solve` that name the penalty.

    `own` has the caller's symbol for each of the problem's.
    """

    problem: Problem
    weights: list[sp.Rational]
    options: dict[str, Any]
    own: dict[sp.Symbol, sp.Symbol]


def variables_of(function: sp.Expr) -> list[sp.Symbol]:
    """Every symbol but μ, α, β and the fuzzy numbers."""
    indexed = function.atoms(sp.Indexed)
    symbols = function.xreplace(dict.fromkeys(indexed, mu)).free_symbols if indexed else None
    symbols = (function.free_symbols if symbols is None else symbols | indexed) - {mu, alpha, beta}
    plain = (symbol for symbol in symbols if not isinstance(symbol, FuzzyNumber))
    return sorted(plain, key=natural_order)


def charged(base: sp.Expr) -> sp.Expr | None:
    """The g of max(0, g), or of min(0, −g)."""
    if not isinstance(base, sp.Max | sp.Min) or len(base.args) != 2 or 0 not in base.args:
        return None
    inner = next(arg for arg in base.args if arg != 0)
    return inner if isinstance(base, sp.Max) else -inner


def unpenalised(function: sp.Expr, given: Sequence[Any] = ()) -> Unpenalised:
    """The problem that a function penalises. Raises `FuzzypenError` if it is of no known shape."""
    letters = sp.Tuple(*given).free_symbols
    theirs = [x for x in variables_of(function) if x not in letters]
    if not theirs:
        raise FuzzypenError(f"the function has no variable; {_SHAPE}")
    plain = {x: sp.Symbol(x.name) for x in theirs}
    objective, penalty = function.as_independent(mu, as_Add=True)
    inside = {term: found for term in _spread(penalty) if (found := _inner_term(term))}
    if inside:
        penalty = sp.Add(*(term for term in _spread(penalty) if term not in inside))
    try:
        terms = list(_charges(penalty, sp.S.One))
    except FuzzypenError:  # It may have been multiplied out.
        terms = list(_charges(sp.factor(penalty), sp.S.One))
    powers = [abs(p) for _, term in terms for _, p in _factors(term)]
    kinked = [p for _, term in terms for base, p in _factors(term) if base.has(sp.Max, sp.Abs)]
    kinds = {kind for kind, _, _ in inside.values()}
    if not all(p.is_Integer for p in powers) or len(kinds) > (not kinked):
        raise FuzzypenError(_REFUSAL)
    power = int(kinked[0]) if kinked else 2 if kinds else math.gcd(*map(int, powers)) or 2
    relations = [_relation(term, power, plain) for _, term in terms]
    relations += [sp.Le(g.xreplace(plain), 0, evaluate=False) for _, _, g in inside.values()]
    return Unpenalised(
        Problem.minimize(objective.xreplace(plain), relations, given=given),
        [*(weight for weight, _ in terms), *(weight for _, weight, _ in inside.values())],
        {"penalty_function": kinds.pop()} if kinds else {"power": power},
        {symbol: x for x, symbol in plain.items()},
    )


def _spread(expr: sp.Expr) -> Iterator[sp.Expr]:
    """The terms of a sum, with any bracket that 1/μ multiplies opened."""
    for term in sp.Add.make_args(expr):
        factor, rest = term.as_independent(*(term.free_symbols - {mu}), as_Add=False)
        if rest.is_Add and not (factor / mu).is_number:
            yield from _spread(sp.Add(*(factor * part for part in rest.args)))
        else:
            yield term


def _inner_term(term: sp.Expr) -> tuple[str, sp.Rational, sp.Expr] | None:
    """The penalty function, the weight and the g of a barrier's or an exponential's term."""
    size, rest = (term * mu).as_coeff_Mul()
    if rest.has(mu) and not rest.has(sp.exp):
        size, rest = sp.factor_terms(term * mu).as_coeff_Mul()
    weight = abs(sp.nsimplify(size, rational=True))
    if isinstance(rest, sp.log) and size < 0:
        found = "log", weight, -rest.args[0]
    elif isinstance(rest := sp.powsimp(rest, combine="exp"), sp.exp) and size > 0:
        found = "exponential", weight, sp.expand_mul(rest.args[0] / mu)
    elif sp.numer(rest) == 1 and any(p == -1 for _, p in _factors(rest)):
        found = "inverse", weight, -sp.sign(size) / rest
    else:
        return None
    return None if found[2].has(mu) else found


def _charges(expr: sp.Expr, weight: sp.Expr, bare: bool = False) -> Iterator[tuple[Any, sp.Expr]]:
    """The terms that μ multiplies, each with its weight. `bare` says that μ has been taken out."""
    for term in sp.Add.make_args(expr) if expr != 0 else ():
        factor, rest = term.as_coeff_Mul()
        factors = list(sp.Mul.make_args(rest))
        if not bare and mu in factors:
            factors.remove(mu)
            yield from _charges(sp.Mul(*factors), weight * factor, True)
        elif rest.is_Add:
            yield from _charges(rest, weight * factor, bare)
        elif not bare or rest.has(mu) or weight * factor < 0:
            raise FuzzypenError(_REFUSAL)
        elif rest != 1:
            yield weight * factor, rest


def _factors(term: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    return [factor.as_base_exp() for factor in sp.Mul.make_args(term)]


def _relation(term: sp.Expr, power: int, plain: dict[sp.Symbol, sp.Symbol]) -> Any:
    factors = _factors(term)
    (base, p), alone = factors[0], len(factors) == 1
    g = charged(base)
    if alone and p == power and g is not None and (isinstance(base, sp.Max) or power % 2 == 0):
        return sp.Le(g.xreplace(plain), 0, evaluate=False)
    if alone and p == power and isinstance(base, sp.Abs):
        return sp.Eq(base.args[0].xreplace(plain), 0, evaluate=False)
    if power % 2 or any(p % power for _, p in factors):
        raise FuzzypenError(_REFUSAL)
    h = sp.Mul(*(base ** (p / power) for base, p in factors))
    return sp.Eq(h.xreplace(plain), 0, evaluate=False)
