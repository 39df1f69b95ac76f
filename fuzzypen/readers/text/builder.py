"""A parsed expression as a SymPy expression. Where it could mean two things, it is refused."""

import re
from itertools import pairwise
from typing import Any

import sympy as sp

from fuzzypen.core import input_limits
from fuzzypen.core.sums import Side, expr_of
from fuzzypen.core.symbols import alpha
from fuzzypen.errors import ProblemError
from fuzzypen.expressions.domains import Restriction
from fuzzypen.expressions.ranges import Box, Range, range_of
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.assembly import check_counts
from fuzzypen.readers import checked_arithmetic
from fuzzypen.readers.text import literals
from fuzzypen.readers.text.grammar import ParseNode, Tree, first_token, last_token
from fuzzypen.readers.text.source import SourceText, Token, comma_advice
from fuzzypen.readers.text.tokens import NAMES
from fuzzypen.readers.text.words import OTHER_KINDS

_CONSTANTS = {"pi": sp.pi, "~e": sp.E, "~0": sp.S.Zero}


def kind_of(node: ParseNode | None) -> str:
    """A token's type, or a tree's rule."""
    return node.type if isinstance(node, Token) else "" if node is None else node.rule


def items_of(side: Any) -> list[ParseNode]:
    """What stands between the commas of a list."""
    return side.children[::2]


def _supports(expr: sp.Expr) -> dict[sp.Symbol, Range]:
    numbers = (number for number in expr.atoms(FuzzyNumber) if number.is_bounded)
    return {n: (range_of(n.support[0], {})[0], range_of(n.support[1], {})[1]) for n in numbers}


class Builder:
    """Turns parse trees into SymPy expressions, with one method for each rule of the grammar.

    `defined` has the value of each `let` and each of the `letters`, `variables` each variable's
    first use, and `restrictions` each power, function and division as it is written. `box` has the
    variables' bounds, where they are known already, and `has_odd_root` says that knowing them may
    give a simpler expression.
    """

    def __init__(self, source: SourceText, box: Box) -> None:
        self.source, self.box, self.has_odd_root = source, box, False
        self.defined: dict[str, sp.Expr] = {}
        self.letters: list[sp.Symbol] = []
        self.variables: dict[str, Token] = {}
        self.restrictions: list[Restriction] = []
        self.symbols: dict[str, sp.Symbol] = {}
        self._depth = 0

    def build(self, node: ParseNode) -> sp.Expr:
        """The expression of a parse tree. An error is placed at the innermost node at fault."""
        return expr_of(self.side(node))

    def side(self, node: ParseNode) -> Side:
        """As `build`, but a linear sum is left as its coefficients."""
        self._depth += 1
        try:
            if self._depth > 4 * input_limits.NESTING + 4:
                raise checked_arithmetic.too_deep()
            if isinstance(node, Token):
                return self._leaf(node)
            return getattr(self, f"_{node.rule}")(*node.children)
        except ProblemError as error:
            raise self.source.located(error, first_token(node)) from None
        finally:
            self._depth -= 1

    def constant(
        self, node: ParseNode, what: str, *, crisp: bool = True, letters: bool = False
    ) -> sp.Expr:
        """As `build`, but with no variables, and no fuzzy numbers if `crisp`. `what` names it.

        It may hold letters only if `letters` says so.
        """
        value = self.build(node)
        for symbol in (
            () if value.is_Rational else sorted(value.free_symbols - {alpha}, key=lambda s: s.name)
        ):
            if symbol in self.letters:
                if letters:
                    continue
                advice = f"write a number for {symbol}"
                raise self.source.error(first_token(node), f"{what} can't hold a letter; {advice}")
            if not isinstance(symbol, FuzzyNumber):
                advice = f"write a number for {symbol}, or define it first: let {symbol} = 2"
                advice += ", or list it in given" * (letters and bool(self.letters))
                raise self.source.error(first_token(node), f"{what} must be constant; {advice}")
            if crisp:
                advice = f"write a plain number such as {symbol.location}"
                raise self.source.error(first_token(node), f"{what} can't be fuzzy; {advice}")
        return value

    def text(self, first: ParseNode, last: ParseNode | None = None) -> str:
        """The source text of a node, or from one node to another, for a message."""
        return self.source.between(first_token(first), last_token(first if last is None else last))

    def variable(self, name: str, place: Token) -> sp.Symbol:
        """The variable of this name."""
        if name not in self.variables:
            self.variables[name], self.symbols[name] = place, sp.Symbol(name)
            check_counts(len(self.variables), 0)
        return self.symbols[name]

    def _leaf(self, token: Token) -> sp.Expr:
        name = token.value
        if token.type == "NUMBER":
            return checked_arithmetic.numeral(name)
        if token.type == "FUZZY":
            return FuzzyNumber.of(literals.plain_shape(name))
        if token.type == "LEVEL":
            return alpha
        if token.type == "EVERY":
            raise ProblemError("'all variables' takes a bound; write all variables >= 0")
        if name in _CONSTANTS and token.type == "NAME" and name not in self.defined:
            return _CONSTANTS[name]
        return self.defined[name] if name in self.defined else self.variable(name, token)

    def _sum(self, *items: Any) -> Side:
        terms, negative = list[Side](), False
        for item in items:
            if isinstance(item, Token) and item.type == "SIGN":
                negative ^= item.value == "-"
                continue
            # The sign joins the other factors at once, or SymPy would multiply it into a bracket.
            is_product = isinstance(item, Tree) and item.rule == "product"
            if not (is_product or negative):
                terms.append(self.side(item))
                continue
            factors = self._factors(item.children if is_product else [item])
            terms.append(self._multiplied(item, [sp.S.NegativeOne] * negative + factors))
            negative = False
        return checked_arithmetic.total(terms)

    def _product(self, *items: ParseNode) -> sp.Expr:
        return checked_arithmetic.multiply(self._factors(items))

    def _multiplied(self, node: ParseNode, factors: list[sp.Expr]) -> sp.Expr:
        try:
            return checked_arithmetic.multiply(factors)
        except ProblemError as error:
            raise self.source.located(error, first_token(node)) from None

    def _factors(self, items: Any) -> list[sp.Expr]:
        if len(items) == 2 and kind_of(items[1]) in ("NAME", "INDEXED"):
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
        if self._is_tuple(items[index - 1]) and self._is_tuple(items[index]):
            self.source.warn(
                f"{self.text(items[index - 1], items[index])} was read as a product of two fuzzy "
                "numbers. Intuitionistic numbers are also printed so, and are not supported."
            )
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

    @staticmethod
    def _is_tuple(node: Any) -> bool:
        kind = kind_of(node)
        return kind == "FUZZY" or (kind == "group" and len(items_of(node.children[1])) > 2)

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

    def _fraction(self, command: Token, top: ParseNode, bottom: ParseNode) -> sp.Expr:
        if command == "\\root":
            return self._root(self.build(bottom), self.build(top), bottom)
        dividend = self.build(top)
        inverse = self._raised(self.build(bottom), sp.S.NegativeOne, bottom)
        return checked_arithmetic.multiply([dividend, inverse])

    def _root(self, base: sp.Expr, degree: sp.Expr, place: ParseNode) -> sp.Expr:
        """The real root. An odd one of u is that of max(u, 0) less that of max(−u, 0)."""
        exponent = checked_arithmetic.power(degree, sp.S.NegativeOne)
        if not degree.is_odd or range_of(base, {**self.box, **_supports(base)})[0] >= 0:
            return self._raised(base, exponent, place)
        self.has_odd_root = True
        above, below = (checked_arithmetic.call("max", u, sp.S.Zero) for u in (base, -base))
        return checked_arithmetic.power(above, exponent) - checked_arithmetic.power(below, exponent)

    def _call(self, name: Token, group: Tree) -> Side:
        items, function = items_of(group.children[1]), "log" if name == "ln" else name.value
        if function in ("sum", "prod"):
            raise ProblemError(f"{name} needs an index; write {name}(x[j] for j in 1..n)")
        if function in ("min", "max") and len(group.children) == 3:
            return checked_arithmetic.call(function, *map(self.build, items))
        if len(items) > 1:
            raise ProblemError(f"{name} takes one argument; write decimals with a point")
        argument = self.build(group)
        if function == "cbrt":
            return self._root(argument, sp.Integer(3), group)
        self.restrictions.append(Restriction.of_call(function, argument))
        return checked_arithmetic.call(function, argument)

    def _shape(self, name: Token, group: Tree) -> sp.Expr:
        _, side, *rest, _ = group.children
        height = self._height(items_of(side), rest)
        straight = name.value in ("L", "spreads")
        known, arguments = len(self.restrictions), self._points(items_of(side), straight)
        if not straight:
            del self.restrictions[known:]  # The domain of a function of α restricts no variable.
        return literals.by_name(name.value, arguments, **height)

    def _group(self, opening: Token, side: Tree, *rest: Any) -> sp.Expr:
        items = items_of(side)
        if len(items) == 1 and len(rest) == 1:
            return self.build(items[0])
        written, height = self.source.between(opening, rest[-1]), self._height(items, rest[:-1])
        if all(kind_of(item) in NAMES and self._is_variable(self.build(item)) for item in items):
            raise ProblemError(f"{written} is no fuzzy number; list variables without brackets")
        literals.check_brackets(written, [self.text(item) for item in items[:9]])
        if len(items) == 4 and len(re.findall(",[0-9]", written)) == 1:
            self.source.note(f"{written} was read as four points, with no decimal comma.")
        return literals.by_points(self._points(items), **height)

    def _is_variable(self, value: sp.Expr) -> bool:
        return type(value) is sp.Symbol and value not in self.letters

    def _height(self, items: list[ParseNode], rest: Any) -> dict[str, sp.Expr]:
        """The w of (a, b, c; w), as a keyword. Anything richer is a number of another kind."""
        if rest and kind_of(rest[-1]) == "FOR":
            raise ProblemError(
                "a for clause ends a sum or a constraint; write sum(x[j] for j in c)"
            )
        if rest and rest[0] != ";":
            raise self.source.error(rest[0], "this point can't stand here; remove it")
        heights = [item for side in rest[1::2] for item in items_of(side)]
        if len(heights) > 1 or any(map(self._is_tuple, items + heights)):
            raise ProblemError(OTHER_KINDS)
        return {"height": self.constant(heights[0], "a height")} if heights else {}

    def _points(self, items: list[ParseNode], letters: bool = True) -> list[sp.Expr]:
        for before, item in pairwise(items):
            left, right = last_token(before), first_token(item)
            if right.type == "NUMBER" and re.match("0[0-9]", right.value):
                raise self.source.error(left, comma_advice(f"{left},{right}"))
        what = "a fuzzy number's points" if letters or not self.letters else "a curved number"
        return [self.constant(item, what, letters=letters) for item in items]
