"""A parsed expression as a SymPy expression."""

from __future__ import annotations

from itertools import pairwise

import sympy as sp
from lark import Token, Tree

from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.number import FuzzyNumber, L, interval, trapezoidal, triangular
from fuzzypen.model import arithmetic
from fuzzypen.model.grammar import Node, first_token
from fuzzypen.model.source import Source


class Builder:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.defined: dict[str, sp.Expr] = {"pi": sp.pi}
        self.variables: dict[str, Token] = {}

    def build(self, node: Node) -> sp.Expr:
        try:
            if isinstance(node, Token):
                return self._leaf(node)
            return getattr(self, f"_{node.data}")(*node.children)
        except ProblemError as error:
            raise self.source.located(error, first_token(node)) from None

    def _leaf(self, token: Token) -> sp.Expr:
        if token.type == "NUMBER":
            return arithmetic.numeral(token.value)
        if token.type == "FUZZY":
            points = [arithmetic.numeral(point.strip()) for point in token[1:-1].split(",")]
            return triangular(*points) if len(points) == 3 else trapezoidal(*points)
        if token.value in self.defined:
            return self.defined[token.value]
        return sp.Symbol(token.value)

    def _sum(self, *items: Node) -> sp.Expr:
        terms, negative = [], False
        for item in items:
            if isinstance(item, Token) and item.type == "SIGN":
                negative ^= item.value == "-"
            else:
                terms.append(-self.build(item) if negative else self.build(item))
                negative = False
        return arithmetic.add(terms)

    def _product(self, *items: Node) -> sp.Expr:
        factors = []
        for before, item in pairwise((None, *items)):
            if item == "L" or getattr(item, "type", "") in ("TIMES", "OVER"):
                continue
            if before == "L":
                factors.append(L(*map(self.build, item.children[1].children[::2])))
            else:
                factors.append(1 / self.build(item) if before == "/" else self.build(item))
        return arithmetic.multiply(factors)

    def _signed(self, sign: Token, operand: Node) -> sp.Expr:
        return -self.build(operand) if sign == "-" else self.build(operand)

    def _power(self, base: Node, _: Token, exponent: Node) -> sp.Expr:
        return arithmetic.power(self.build(base), self.build(exponent))

    def _call(self, name: Token, group: Node) -> sp.Expr:
        return arithmetic.call(name.value, self.build(group))

    def _group(self, opening: Token, side: Tree[Token], _: Token) -> sp.Expr:
        points = [self.build(item) for item in side.children[::2]]
        if len(points) == 1:
            return points[0]
        return {2: interval, 3: triangular, 4: trapezoidal}[len(points)](*points)
