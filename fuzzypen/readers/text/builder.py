"""A parsed expression as a SymPy expression. Where it could mean two things, it is refused."""

import functools
import re
from itertools import pairwise
from typing import Any

import sympy as sp
from lark import Token, Tree

from fuzzypen.core import input_limits
from fuzzypen.errors import ProblemError
from fuzzypen.expressions.domains import Restriction
from fuzzypen.fuzzy.number import FuzzyNumber, L, checked_shape
from fuzzypen.fuzzy.shapes import CrispInterval, Shape, StraightShape, Trapezoid, Triangle
from fuzzypen.model.assembly import check_counts
from fuzzypen.readers import checked_arithmetic
from fuzzypen.readers.text.grammar import ParseNode, first_token, last_token
from fuzzypen.readers.text.source import SourceText, comma_advice

_SHAPES: dict[int, type[StraightShape]] = {2: CrispInterval, 3: Triangle, 4: Trapezoid}
_CONSTANTS = {"pi": sp.pi, "~e": sp.E, "~0": sp.S.Zero}


def kind_of(node: ParseNode | None) -> str:
    """A token's type, or a tree's rule."""
    return node.type if isinstance(node, Token) else "" if node is None else str(node.data)


def items_of(side: Any) -> list[ParseNode]:
    """What stands between the commas of a list."""
    return side.children[::2]


def _shape(points: list[sp.Expr]) -> Shape:
    family = _SHAPES[len(points)]
    if all(a.is_Rational and b.is_Rational and a.p * b.q <= b.p * a.q for a, b in pairwise(points)):
        return family(tuple(points))
    return checked_shape(family, *points)


@functools.lru_cache(maxsize=4096)
def _literal(text: str) -> Shape:
    return _shape([checked_arithmetic.numeral(p.strip()) for p in text[1:-1].split(",")])


class Builder:
    """Turns parse trees into SymPy expressions, with one method for each rule of the grammar.

    `defined` has the value of each `let`, `variables` each variable's first use, and `restrictions`
    each power, function and division as it is written.
    """

    def __init__(self, source: SourceText) -> None:
        self.source = source
        self.defined: dict[str, sp.Expr] = {}
        self.variables: dict[str, Token] = {}
        self.restrictions: list[Restriction] = []
        self._symbols: dict[str, sp.Symbol] = {}
        self._depth = 0

    def build(self, node: ParseNode) -> sp.Expr:
        """The expression of a parse tree. An error is placed at the innermost node at fault."""
        self._depth += 1
        try:
            if self._depth > 4 * input_limits.NESTING + 4:
                raise checked_arithmetic.too_deep()
            if isinstance(node, Token):
                return self._leaf(node)
            return getattr(self, f"_{node.data}")(*node.children)
        except ProblemError as error:
            raise self.source.located(error, first_token(node)) from None
        finally:
            self._depth -= 1

    def constant(self, node: ParseNode, what: str, *, crisp: bool = True) -> sp.Expr:
        """As `build`, but with no variables, and no fuzzy numbers if `crisp`. `what` names it."""
        value = self.build(node)
        for symbol in sorted(value.free_symbols, key=str):
            if not isinstance(symbol, FuzzyNumber):
                advice = f"write a number for {symbol}, or define it first: let {symbol} = 2"
                raise self.source.error(first_token(node), f"{what} must be constant; {advice}")
            if crisp:
                advice = f"write a plain number such as {symbol.location}"
                raise self.source.error(first_token(node), f"{what} can't be fuzzy; {advice}")
        return value

    def text(self, first: ParseNode, last: ParseNode | None = None) -> str:
        """The source text of a node, or from one node to another, for a message."""
        return self.source.between(first_token(first), last_token(first if last is None else last))

    def _leaf(self, token: Token) -> sp.Expr:
        name = token.value
        if token.type == "NUMBER":
            return checked_arithmetic.numeral(name)
        if token.type == "FUZZY":
            return FuzzyNumber.of(_literal(name))
        if name in _CONSTANTS and token.type == "NAME" and name not in self.defined:
            return _CONSTANTS[name]
        if name in self.defined:
            return self.defined[name]
        if name not in self.variables:
            self.variables[name], self._symbols[name] = token, sp.Symbol(name)
            check_counts(len(self.variables), 0)
        return self._symbols[name]

    def _sum(self, *items: Any) -> sp.Expr:
        terms, negative = [], False
        for item in items:
            if isinstance(item, Token) and item.type == "SIGN":
                negative ^= item.value == "-"
                continue
            # The sign joins the other factors at once, or SymPy would multiply it into a bracket.
            is_product = isinstance(item, Tree) and item.data == "product"
            factors = self._factors(item.children if is_product else [item])
            terms.append(self._multiplied(item, [sp.S.NegativeOne] * negative + factors))
            negative = False
        return checked_arithmetic.add(terms)

    def _product(self, *items: ParseNode) -> sp.Expr:
        return checked_arithmetic.multiply(self._factors(items))

    def _multiplied(self, node: ParseNode, factors: list[sp.Expr]) -> sp.Expr:
        with self.source.at(first_token(node)):
            return factors[0] if len(factors) == 1 else checked_arithmetic.multiply(factors)

    def _factors(self, items: Any) -> list[sp.Expr]:
        if len(items) == 2 and kind_of(items[1]) == "NAME":
            return [self.build(items[0]), self.build(items[1])]
        factors: list[sp.Expr] = []
        operator = "TIMES"
        for index, item in enumerate(items):
            kind = kind_of(item)
            if kind in ("TIMES", "OVER"):
                operator = kind
                continue
            if operator == "OVER":
                self._check_division(items, index)
                factors.append(self._raised(self.build(item), sp.S.NegativeOne, item))
            else:
                if not operator and (index > 1 or kind != "NAME"):
                    self._check_implicit(items, index, factors)
                factors.append(self.build(item))
            operator = ""
        return factors

    def _check_division(self, items: Any, index: int) -> None:
        above = items[index - 2]
        if kind_of(above) == "power" and self.text(above.children[2]) in ("1", "-1"):
            base, top, bottom = *map(self.text, above.children[::2]), self.text(items[index])
            if kind_of(items[index]) == "NUMBER":
                raise self.source.error(
                    first_token(above),
                    f"{base}^{top}/{bottom} is ambiguous; write {base}^({top}/{bottom}) or "
                    f"({base}^{top})/{bottom}",
                )

    def _check_implicit(self, items: Any, index: int, factors: list[sp.Expr]) -> None:
        left, right = last_token(items[index - 1]), first_token(items[index])
        if right.type == "NUMBER":
            advice = {
                "NUMBER": "write a number with no space in it, or put a sign between the two",
                "NAME": f"write {left}{right}, {left}^{right} or {right}*{left}",
            }.get(left.type, f"put ^, * or another sign before {right}")
            raise self.source.error(right, f"'{self.text(left, right)}' is ambiguous; {advice}")
        if index < 2 or kind_of(items[index - 2]) != "OVER":
            return
        top, bottom, last = (self.text(items[index + i]) for i in (-3, -1, 0))
        if kind_of(items[index - 1]) != "NUMBER" or not factors[-2].is_number:
            raise self.source.error(
                right,
                f"'{self.text(items[index - 3], items[index])}' is ambiguous; "
                f"write ({top}/{bottom})*{last} or {top}/({bottom}*{last})",
            )
        if not self.source.gap(left, right):
            self.source.note(f"{top}/{bottom}{last} was read as ({top}/{bottom})·{last}.")

    def _signed(self, sign: Token, operand: ParseNode) -> sp.Expr:
        if sign.value == "+" and self.source.gap(sign, first_token(operand)):
            raise ProblemError("two signs follow each other; remove one, and write x* as x")
        return -self.build(operand) if sign.value == "-" else self.build(operand)

    def _power(self, base: ParseNode, _: Token, exponent: ParseNode) -> sp.Expr:
        return self._raised(self.build(base), self.build(exponent), base)

    def _raised(self, base: sp.Expr, exponent: sp.Expr, place: ParseNode) -> sp.Expr:
        self.restrictions.append(Restriction(base, exponent))
        with self.source.at(first_token(place)):
            return checked_arithmetic.power(base, exponent)

    def _fraction(self, _: Token, top: ParseNode, bottom: ParseNode) -> sp.Expr:
        dividend = self.build(top)
        inverse = self._raised(self.build(bottom), sp.S.NegativeOne, bottom)
        return checked_arithmetic.multiply([dividend, inverse])

    def _call(self, name: Token, group: Tree[Token]) -> sp.Expr:
        if len(items_of(group.children[1])) > 1:
            raise ProblemError(f"{name} takes one argument; write decimals with a point")
        argument = self.build(group)
        function = "log" if name.value == "ln" else name.value
        self.restrictions.append(Restriction.of_call(function, argument))
        return checked_arithmetic.call(function, argument)

    def _shoulder(self, _: Token, group: Tree[Token]) -> sp.Expr:
        items = items_of(group.children[1])
        if len(items) != 2:
            raise ProblemError("L takes two numbers; write L(3, 2), or L*(…) for a product")
        return L(*self._points(items))

    def _group(self, opening: Token, side: Tree[Token], closing: Token) -> sp.Expr:
        items = items_of(side)
        if len(items) == 1:
            return self.build(items[0])
        written = self.source.between(opening, closing)
        if (opening.value, len(items)) in (("(", 3), ("(", 4), ("[", 2)):
            number = FuzzyNumber.of(_shape(self._points(items)))
            if len(items) == 4 and len(re.findall(",[0-9]", written)) == 1:
                self.source.note(f"{written} was read as four points, with no decimal comma.")
            return number
        if all(kind_of(item) == "NAME" for item in items):
            raise ProblemError(f"{written} is no fuzzy number; list variables without brackets")
        if (opening.value, len(items)) == ("(", 2):
            a, b = map(self.text, items)
            decimal = f", or {a}.{b} for a decimal" if f"{a}{b}".isdigit() else ""
            raise ProblemError(
                f"{written} is ambiguous: a fuzzy number has three or four points; "
                f"write [{a}, {b}] for an interval{decimal}"
            )
        raise ProblemError(
            f"{written} is not a fuzzy number; write (a, b, c), (a, b, c, d) or [a, b], "
            "and with decimal commas (0,5; 1; 1,5)"
        )

    def _points(self, items: list[ParseNode]) -> list[sp.Expr]:
        for before, item in pairwise(items):
            left, right = last_token(before), first_token(item)
            if right.type == "NUMBER" and re.match("0[0-9]", right.value):
                raise self.source.error(left, comma_advice(f"{left},{right}"))
        return [self.constant(item, "a fuzzy number's points") for item in items]
