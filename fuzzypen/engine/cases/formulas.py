"""Formulas in letters, simplified with the signs that the conditions prove."""

import math
from collections.abc import Iterator

import sympy as sp

from fuzzypen.numerics.assumptions import Assumptions

_LONG = 400


def signed_twins(symbols: set[sp.Symbol], known: Assumptions) -> dict[sp.Symbol, sp.Symbol]:
    """For each symbol, one that carries its proved sign as a SymPy assumption."""
    kinds = {(1,): "positive", (0, 1): "nonnegative", (-1,): "negative", (-1, 0): "nonpositive"}
    return {
        a: sp.Symbol(a.name, **{kinds.get(tuple(sorted(known.signs(a))), "real"): True})
        for a in symbols
        if type(a) is sp.Symbol and a.is_real is None
    }


def tidy(expr: sp.Expr, known: Assumptions) -> sp.Expr:
    """The shortest of a few forms that are equal wherever the assumptions hold and it has a value.

    A form without a removable pole is preferred.

    >>> a, b = sp.symbols("a b")
    >>> tidy(sp.sqrt(a**2 * b + a**3) / (a + b), Assumptions([a > 0, b > 0]))
    a/sqrt(a + b)
    """
    if expr.is_Atom:
        return expr
    expr = expr.replace(lambda e: isinstance(e, sp.Max | sp.Min), lambda e: _extreme(e, known))
    if expr.is_rational_function() and not expr.has(sp.Function, sp.Max, sp.Min):
        return min(_rational_forms(sp.factor(expr)), key=sp.count_ops)
    twins = signed_twins(expr.free_symbols, known)
    plain = {twin: a for a, twin in twins.items()}

    def signs(factor: sp.Expr) -> set[int]:
        return known.signs(factor.xreplace(plain))

    def split(power: sp.Pow) -> sp.Expr:
        """A root of a product as the product of the roots of its positive factors."""
        outside, inside = sp.S.One, sp.S.One
        for factor in sp.Mul.make_args(sp.factor(power.base)):
            base, k = factor.as_base_exp()
            found = signs(base)
            side = -1 if found == {-1} else 1 if -1 not in found else 0
            if side and (side > 0 or k.is_Integer):
                outside, inside = outside * (side * base) ** (k * power.exp), inside * side**k
            else:
                inside *= factor
        return outside * inside**power.exp

    def upright(product: sp.Expr) -> sp.Expr:
        pairs = (factor.as_base_exp() for factor in sp.Mul.make_args(product))
        flips = ((b, k, b.is_Add and k.is_Integer and signs(b) == {-1}) for b, k in pairs)
        return sp.Mul(
            *(
                part
                for b, k, flip in flips
                for part in (((-1) ** k, (-b) ** k) if flip else (b**k,))
            )
        )

    own = expr.xreplace(twins).replace(
        lambda e: e.is_Pow and e.exp.is_Rational and not e.exp.is_Integer, split
    )
    own = own.replace(sp.Abs, lambda u: u * min(s) if len(s := signs(u) - {0}) == 1 else sp.Abs(u))
    own = own.replace(sp.log, lambda u: sp.log(sp.factor(u))).replace(sp.exp, _as_powers)
    own = own.replace(
        lambda e: e.is_Pow and e.base.is_Pow and signs(e.base.base) == {1},
        lambda e: e.base.base ** sp.factor(e.base.exp * e.exp),
    )
    forms = [own]
    if sp.count_ops(own) < _LONG:
        top, bottom = (sp.factor(sp.expand(part)) for part in sp.together(own).as_numer_denom())
        forms.insert(0, upright(top / bottom))
        forms.append(
            sp.Add(*(upright(sp.factor(term)) for term in sp.Add.make_args(sp.expand_mul(own))))
        )
        if (cancelled := _in_square_roots(own)) is not None and 0 in signs(bottom):
            forms = forms if 0 in signs(sp.denom(cancelled)) else [cancelled]
    if forms[0] != 0 and any(not p.exp.is_number for p in own.atoms(sp.Pow, sp.exp)):
        forms.append(sp.powsimp(sp.factor_terms(sp.powsimp(forms[0]))))
    rooted = (
        form.xreplace(plain).replace(lambda e: e.is_Mul, lambda e: _under_one_root(e, known))
        for form in forms
    )
    return min(rooted, key=sp.count_ops)


def _in_square_roots(expr: sp.Expr) -> sp.Expr | None:
    """(a − √a·√b)/(a − b) as √a/(√a + √b), by factoring in the roots of positive letters."""
    rooted = (p.base for p in expr.atoms(sp.Pow) if p.exp.is_Rational and p.exp.q == 2)
    roots = {
        a: sp.Dummy(positive=True) for a in sp.ordered(rooted) if a.is_Symbol and a.is_positive
    }
    inner = expr.xreplace({a: root**2 for a, root in roots.items()})
    if not (roots and inner.is_rational_function()):
        return None
    return sp.factor(inner).xreplace({root: sp.sqrt(a) for a, root in roots.items()})


def _extreme(expr: sp.Expr, known: Assumptions) -> sp.Expr:
    """A max or a min, less the arguments that are proved not to count."""
    kept, side = list(expr.args), 1 if isinstance(expr, sp.Max) else -1
    for a in expr.args:
        if any(side not in known.signs(a - b) for b in kept if b != a):
            kept.remove(a)
    return expr.func(*kept)


def _as_powers(exponent: sp.Expr) -> sp.Expr:
    """exp(a·log b + c) as bᵃ·exp(c)."""
    logs = list(sp.ordered(exponent.atoms(sp.log)))
    parts = sp.collect(sp.expand_mul(exponent), logs, evaluate=False)
    return sp.Mul(
        *(
            k.args[0] ** sp.factor(c) if k in logs else sp.exp(sp.factor(c * k))
            for k, c in parts.items()
        )
    )


def _rational_forms(factored: sp.Expr) -> Iterator[sp.Expr]:
    """Factored, with a leading minus taken into a bracket, and collected by each letter."""
    yield _unsigned(factored)
    if sp.count_ops(factored) < _LONG // 10 and not sp.denom(factored).has(sp.Add):
        yield (terms := sp.expand(factored))
        for a in sorted(terms.free_symbols, key=str):
            parts = (sp.factor(c * k) for k, c in sp.collect(terms, a, evaluate=False).items())
            yield sp.Add(*map(_unsigned, parts))


def _unsigned(product: sp.Expr) -> sp.Expr:
    """−t·(a − b) as t·(b − a)."""
    factors = list(sp.Mul.make_args(-product))
    for k, bracket in enumerate(factors if product.could_extract_minus_sign() else ()):
        if bracket.is_Add and any(term.could_extract_minus_sign() for term in bracket.args):
            return sp.Mul(*factors[:k], -bracket, *factors[k + 1 :])
    return product


def _under_one_root(product: sp.Expr, known: Assumptions) -> sp.Expr:
    """√a·√b/√c as √(ab/c), for factors that aren't negative."""
    pairs = [factor.as_base_exp() for factor in product.args]
    roots = [(b, k) for b, k in pairs if k.is_Rational and k.q > 1 and not b.is_number]
    roots = [(b, k) for b, k in roots if -1 not in known.signs(b)]
    if len(roots) < 2:
        return product
    degree = math.lcm(*(k.q for _, k in roots))
    inside = sp.Mul(*(b ** ((k - int(k)) * degree) for b, k in roots))
    rest = (b ** (int(k) if (b, k) in roots else k) for b, k in pairs)
    return sp.Mul(*rest) * inside ** sp.Rational(1, degree)
