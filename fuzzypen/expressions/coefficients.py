"""Reading the coefficients of an expression without expanding it."""

from __future__ import annotations

import functools
from collections.abc import Iterable

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.numerics.rational_function import RationalFunction
from fuzzypen.numerics.reals import to_fmpq

Terms = dict[tuple[int, ...], RationalFunction]


class _NotQuadratic(Exception):
    pass


def as_rational_function(expr: sp.Expr) -> RationalFunction | None:
    """An expression in α alone, if it is a rational function with rational coefficients."""
    try:
        return _Reader(()).terms(expr, 0).get((), RationalFunction.of(0))
    except _NotQuadratic:
        return None


class _Reader:
    """Multiplies out, and gives up as soon as a degree in the variables is too high."""

    def __init__(self, variables: Iterable[sp.Symbol]) -> None:
        self.known: dict[sp.Expr, Terms] = {
            v: {(j,): RationalFunction.of(1)} for j, v in enumerate(variables)
        }
        self.known[alpha] = {(): RationalFunction.of([0, 1])}

    def terms(self, expr: sp.Expr, degree: int) -> Terms:
        if expr.is_Rational:
            return {(): RationalFunction.of([to_fmpq(expr)])}
        if expr.is_Symbol and expr in self.known:
            return self.known[expr]
        if expr.is_Add:
            return _sum(item for part in expr.args for item in self.terms(part, degree).items())
        if expr.is_Mul:
            factors = [self.terms(part, degree) for part in expr.args]
        elif expr.is_Pow and expr.exp.is_Integer:
            base = self.terms(expr.base, degree)
            factors = [base if expr.exp > 0 else _reciprocal(base)] * abs(int(expr.exp))
        else:
            raise _NotQuadratic
        return functools.reduce(functools.partial(_product, degree=degree), factors)


def _sum(items: Iterable[tuple[tuple[int, ...], RationalFunction]]) -> Terms:
    total: Terms = {}
    for key, ratio in items:
        total[key] = total[key] + ratio if key in total else ratio
    return {key: ratio for key, ratio in total.items() if ratio.top}


def _product(left: Terms, right: Terms, degree: int) -> Terms:
    if max(map(len, left), default=0) + max(map(len, right), default=0) > degree:
        raise _NotQuadratic
    return _sum((tuple(sorted(i + j)), a * b) for i, a in left.items() for j, b in right.items())


def _reciprocal(terms: Terms) -> Terms:
    if set(terms) != {()}:
        raise _NotQuadratic
    return {(): RationalFunction.of(terms[()].bottom, terms[()].top)}
