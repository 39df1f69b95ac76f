"""Reading an expression as a polynomial of low degree, without SymPy's `expand`.

Brackets are multiplied out on dictionaries, and the reading stops as soon as a degree is too high.
The coefficients may be rationals, rational functions of α, or any SymPy expressions.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from fuzzypen.core.sums import Linear, Monomial, Side, expr_of
from fuzzypen.core.symbols import alpha
from fuzzypen.numerics.rational_function import RationalFunction
from fuzzypen.numerics.reals import real_roots, sign, to_fmpq, to_fmpq_poly

Terms = dict[tuple[int, ...], Any]
"""Coefficients by monomial, which is the sorted positions of its variables. () is the constant."""


def coefficients(
    expr: sp.Expr, index: Mapping[sp.Symbol, int], degree: int, constant: Callable[[sp.Expr], Any]
) -> Terms | None:
    """The terms in the variables of `index`, or None if it is no polynomial of at most this degree.

    `constant` makes a coefficient of a part with no variable, or returns None to refuse it.

    >>> x, y = sp.symbols("x y")
    >>> coefficients((x + 2) * y, {x: 0, y: 1}, 2, rational)
    {(1,): 2, (0, 1): 1}
    """
    if expr.is_Symbol and expr in index:
        return {(index[expr],): constant(sp.S.One)}
    if expr.is_Add or expr.is_Mul:
        operands = expr.args
    elif expr.is_Atom or not any(symbol in index for symbol in expr.free_symbols):
        return None if (value := constant(expr)) is None else {(): value}
    elif expr.is_Pow and expr.exp.is_Integer and 1 < expr.exp <= degree:
        operands = (expr.base,) * int(expr.exp)
    else:
        return None
    total: Terms | None = None
    for operand in operands:
        if (terms := coefficients(operand, index, degree, constant)) is None:
            return None
        if total is None:
            total = terms
        elif expr.is_Add:
            for key, value in terms.items():
                total[key] = total[key] + value if key in total else value
        elif (total := _product(total, terms, degree)) is None:
            return None
    return total


def rational_terms(sides: Iterable[Side], variables: Sequence[sp.Symbol]) -> list[Terms] | None:
    """`coefficients` over ℚ, of degree 2 for the first side and 1 for the rest; else None.

    Those of a `Linear` need no expression, and come in its own order.
    """
    index, found = {x: j for j, x in enumerate(variables)}, list[Terms]()
    keys: dict[Monomial, tuple[int, ...]] = {(): (), **{(x,): (j,) for x, j in index.items()}}
    for side in sides:
        terms: Any = None
        if isinstance(side, Linear):
            terms = dict(zip(map(keys.get, side.terms), side.terms.values(), strict=True))
            if None in terms and alpha not in index and alpha in side.free_symbols:
                return None
        if not terms or None in terms:
            terms = coefficients(expr_of(side), index, 1 if found else 2, rational)
        if terms is None:
            return None
        found.append(terms)
    return found


def linear_row(terms: Terms) -> dict[int, Any]:
    """The nonzero coefficients of a linear function, by its variables' positions."""
    return {key[0]: entry for key, entry in terms.items() if key and entry}


def hessian_rows(terms: Terms, size: int) -> list[dict[int, Any]]:
    """The sparse rows of a quadratic function's matrix of second derivatives."""
    rows: list[dict[int, Any]] = [{} for _ in range(size)]
    for key, entry in terms.items():
        if len(key) == 2 and entry:
            i, j = key
            rows[i][j] = rows[j][i] = entry * (1 + (i == j))
    return rows


def _product(left: Terms, right: Terms, degree: int) -> Terms | None:
    product: Terms = {}
    for one, a in left.items():
        for other, b in right.items():
            if len(key := tuple(sorted(one + other))) > degree:
                return None
            product[key] = product[key] + a * b if key in product else a * b
    return product


def rational(expr: sp.Expr) -> Any:
    """A rational number as FLINT's; None for anything else."""
    return to_fmpq(expr) if expr.is_Rational else None


def as_rational_function(expr: sp.Expr) -> RationalFunction | None:
    """An expression in α alone, if it is a rational function with rational coefficients."""
    if expr.is_Rational or expr == alpha:
        return RationalFunction.of([to_fmpq(expr)] if expr.is_Rational else [0, 1])
    if expr.is_Add or expr.is_Mul:
        terms = coefficients(expr, {}, 0, as_rational_function)
        return terms[()] if terms else None
    base = as_rational_function(expr.base) if expr.is_Pow and expr.exp.is_Integer else None
    if base is None or not (base.top or expr.exp > 0):
        return None
    base = base if expr.exp > 0 else RationalFunction.of(base.bottom, base.top)
    return math.prod([base] * abs(int(expr.exp)), start=RationalFunction.of(1))


def linear_terms(expr: sp.Expr, variables: Collection[sp.Symbol]) -> dict[sp.Expr, sp.Expr] | None:
    """The coefficient of each variable, and under the key 1 the constant; None if it isn't linear.

    >>> x, y, a = sp.symbols("x y a")
    >>> linear_terms(a * (x + 2), {x}) == {x: a, 1: 2 * a}, linear_terms(x * y, {x, y})
    (True, None)
    """
    present = [symbol for symbol in expr.free_symbols if symbol in variables]
    terms = coefficients(expr, {x: j for j, x in enumerate(present)}, 1, lambda part: part)
    if terms is None:
        return None
    return {present[key[0]] if key else sp.S.One: value for key, value in terms.items()}


def is_linear(expr: sp.Expr) -> bool:
    """Whether it is a number plus numbers times symbols. The numbers may be irrational."""
    return linear_terms(expr, expr.free_symbols) is not None


def polynomial_zeros(expr: sp.Expr, x: sp.Symbol) -> list[sp.Expr] | None:
    """The exact real zeros of a nonzero polynomial in x over ℚ, or of any line; otherwise None."""
    poly = expr.as_poly(x)
    if poly is not None and poly.degree() == 1 and sign(poly.LC()):
        return [-poly.TC() / poly.LC()]
    if poly is None or poly.is_zero or poly.domain not in (sp.ZZ, sp.QQ):
        return None
    return real_roots(to_fmpq_poly(poly))
