"""Expressions as a straight-line program, with derivatives by the chain rule.

SymPy's `diff` and `lambdify` take seconds on the Hessian of a 16-variable program, and forget that
its entries share most of their work. On a tape each distinct subexpression is one node, and a node
comes after its operands.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sympy as sp

from fuzzypen.errors import ProblemError

_ZERO, _ONE = sp.S.Zero, sp.S.One
_CALLS = {sp.exp: "exp", sp.log: "log", sp.sin: "sin", sp.cos: "cos", sp.atan: "atan"}


class TapeNode(NamedTuple):
    """`kind` is 'variable', 'sum', 'product', 'power', or the name of a function.

    A sum is `number + Σ weights·operands`, and none of its operands is a sum; a constant is a sum
    with no operands. A power's exponent is `number`, and so is a variable's position.
    """

    kind: str
    operands: tuple[int, ...] = ()
    number: sp.Expr = _ZERO
    weights: tuple[sp.Expr, ...] = ()

    @property
    def is_whole_power(self) -> bool:
        """Whether it is a power with a positive integer exponent, which is defined everywhere."""
        return bool(self.kind == "power" and self.number.is_Integer and self.number > 0)

    @property
    def has_edge(self) -> bool:
        """Whether it has a pole, or the end of its domain, where its operand is zero."""
        return self.kind in ("log", "power") and not self.is_whole_power


class Tape:
    """Nodes by index. The first ones are the variables, in order."""

    def __init__(self, variables: Sequence[sp.Symbol]) -> None:
        self.size = len(variables)
        self.nodes = [TapeNode("variable", (), sp.Integer(k)) for k in range(self.size)]
        self._places: dict[TapeNode, int] = {}
        self._recorded: dict[sp.Expr, int] = {v: k for k, v in enumerate(variables)}
        self._one = self._sum(_ONE, ())
        self._gradients = {k: {k: self._one} for k in range(self.size)}

    def record(self, expr: sp.Expr) -> int:
        """The node that computes an expression."""
        if expr not in self._recorded:
            self._recorded[expr] = self._translate(expr)
        return self._recorded[expr]

    def gradient(self, index: int) -> dict[int, int]:
        """The nodes of a node's partial derivatives, by variable. Those left out are zero."""
        if index not in self._gradients:
            for k in self.needed([index]):
                if k not in self._gradients:
                    self._gradients[k] = self._differentiate(k)
        return self._gradients[index]

    def needed(self, outputs: Iterable[int]) -> list[int]:
        """The outputs and all that they depend on, in the order of evaluation."""
        seen = set(outputs)
        waiting = list(seen)
        while waiting:
            for operand in self.nodes[waiting.pop()].operands:
                if operand not in seen:
                    seen.add(operand)
                    waiting.append(operand)
        return sorted(seen)

    def _translate(self, expr: sp.Expr) -> int:
        if not expr.free_symbols or isinstance(expr, sp.CRootOf):
            return self._sum(expr, ())
        if expr.is_Add:
            terms = [term.as_coeff_Mul() for term in expr.args]
            return self._sum(_ZERO, [(weight, self.record(rest)) for weight, rest in terms])
        if expr.is_Mul:
            product = self.record(expr.args[0])
            for factor in expr.args[1:]:
                product = self._product(product, self.record(factor))
            return product
        if expr.is_Pow and not expr.exp.free_symbols:
            return self._power(self.record(expr.base), expr.exp)
        if expr.is_Pow:
            return self._call("exp", self.record(expr.exp * sp.log(expr.base)))
        if expr.func in _CALLS:
            return self._call(_CALLS[expr.func], self.record(expr.args[0]))
        return self.record(_elementary(expr))

    def _add(self, node: TapeNode) -> int:
        if node not in self._places:
            self._places[node] = len(self.nodes)
            self.nodes.append(node)
        return self._places[node]

    def _sum(self, constant: sp.Expr, terms: Iterable[tuple[sp.Expr, int]]) -> int:
        weights: dict[int, sp.Expr] = {}
        for weight, index in terms:
            node = self.nodes[index]
            parts: Iterable[tuple[sp.Expr, int]] = [(_ONE, index)]
            if node.kind == "sum":
                parts = zip(node.weights, node.operands, strict=True)
                if node.number is not _ZERO:
                    constant += weight * node.number
            for inner, k in parts:
                scaled = weight if inner is _ONE else weight * inner
                weights[k] = weights[k] + scaled if k in weights else scaled
        operands = tuple(sorted(k for k, weight in weights.items() if weight is not _ZERO))
        if constant is _ZERO and len(operands) == 1 and weights[operands[0]] is _ONE:
            return operands[0]
        return self._add(TapeNode("sum", operands, constant, tuple(weights[k] for k in operands)))

    def _product(self, left: int, right: int) -> int:
        for first, second in ((left, right), (right, left)):
            node = self.nodes[first]
            if node.kind == "sum" and not node.operands:
                return self._sum(_ZERO, [(node.number, second)])
            if node.kind == "sum" and len(node.operands) == 1 and node.number is _ZERO:
                inner = self._product(node.operands[0], second)
                return self._sum(_ZERO, [(node.weights[0], inner)])
        if left == right:
            return self._power(left, sp.Integer(2))
        return self._add(TapeNode("product", (min(left, right), max(left, right))))

    def _power(self, base: int, exponent: sp.Expr) -> int:
        if exponent.is_Float:
            exponent = sp.Rational(exponent)
        if exponent in (0, 1):
            return base if exponent == 1 else self._one
        return self._add(TapeNode("power", (base,), exponent))

    def _call(self, name: str, operand: int) -> int:
        return self._add(TapeNode(name, (operand,)))

    def _differentiate(self, index: int) -> dict[int, int]:
        node = self.nodes[index]
        terms: dict[int, list[tuple[sp.Expr, int]]] = {}
        for place, operand in enumerate(node.operands):
            for variable, inner in self._gradients[operand].items():
                if node.kind == "sum":
                    term = node.weights[place], inner
                else:
                    term = _ONE, self._product(self._slope(index, place), inner)
                terms.setdefault(variable, []).append(term)
        partials = {variable: self._sum(_ZERO, parts) for variable, parts in terms.items()}
        return {v: k for v, k in partials.items() if self.nodes[k] != TapeNode("sum")}

    def _slope(self, index: int, place: int) -> int:
        """The derivative of a node that is no sum, by one of its operands."""
        kind, operands, exponent, _ = self.nodes[index]
        if kind == "product":
            return operands[1 - place]
        (inner,) = operands
        if kind == "power":
            return self._sum(_ZERO, [(exponent, self._power(inner, exponent - 1))])
        if kind == "log":
            return self._power(inner, -_ONE)
        if kind == "sin":
            return self._call("cos", inner)
        if kind == "cos":
            return self._sum(_ZERO, [(-_ONE, self._call("sin", inner))])
        if kind == "atan":
            square = self._power(inner, sp.Integer(2))
            return self._power(self._sum(_ONE, [(_ONE, square)]), -_ONE)
        return index


def _elementary(expr: sp.Expr) -> sp.Expr:
    """The same function, in those that a tape knows."""
    if isinstance(expr, sp.tan):
        return sp.Mul(sp.sin(expr.args[0]), 1 / sp.cos(expr.args[0]), evaluate=False)
    if isinstance(expr, sp.Abs):
        return sp.Pow(sp.Pow(expr.args[0], 2, evaluate=False), sp.S.Half, evaluate=False)
    if isinstance(expr, sp.sinh | sp.cosh | sp.tanh):
        return expr.rewrite(sp.exp, deep=False)
    if isinstance(expr, sp.cot):
        return sp.Mul(sp.cos(expr.args[0]), 1 / sp.sin(expr.args[0]), evaluate=False)
    raise ProblemError(
        f"{expr} can't be used here: write the problem in its variables with + - * / ^, "
        "sqrt, exp, log, sin, cos and tan"
    )
