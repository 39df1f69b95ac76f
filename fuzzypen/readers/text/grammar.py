"""The grammar of one statement, and its parser, which descends over the scanner's tokens.

    definition: LET (NAME | QUOTED) RELATION sum
    objective:  SENSE LABEL? sum
    goal:       GOAL sum tolerance?
    constraint: LABEL? side (RELATION side)+ tolerance?
    given:      GIVEN side (RELATION side)*
    value:      VALUE sum
    tolerance:  TOLERANCE sum
    side:       sum (COMMA sum)*
    sum:        SIGN* product (SIGN+ product)*
    product:    power (power | TIMES signed | OVER signed)*
    signed:     power | SIGN signed
    power:      atom | atom POWER signed
    atom:       one of ATOMS | group | call | shape | fraction
    call:       FUNCTION group
    shape:      SHAPE group
    fraction:   FRACTION group group
    group:      OPEN side (STOP side)* FOR? CLOSE

A rule from sum to atom makes no node where it has one child. Sums and products are flat lists, so
a long row costs no depth.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from fuzzypen.core import input_limits
from fuzzypen.readers.checked_arithmetic import too_deep
from fuzzypen.readers.text.source import SourceText, Token, brief
from fuzzypen.readers.text.tokens import ATOMS, OPERAND_ENDS, OPERAND_STARTS

_APPLIED = {"FUNCTION": "call", "SHAPE": "shape", "FRACTION": "fraction"}
_OPERATORS = frozenset({"TIMES", "OVER"})


class Tree(NamedTuple):
    """A rule of the grammar, with its tokens and subtrees in order."""

    rule: str
    children: list[Any]

    def leaves(self) -> Iterator[Token]:
        """Its tokens."""
        for child in self.children:
            yield from child.leaves() if isinstance(child, Tree) else (child,)


ParseNode = Tree | Token


def parse(source: SourceText, tokens: list[Token]) -> Tree:
    """The parse tree of one statement. A syntax error says what to write instead."""
    return _Parser(source, tokens).statement()


class _Parser:
    """`kinds[at]` is the type of the next token, or "" at the end."""

    def __init__(self, source: SourceText, tokens: list[Token]) -> None:
        self.source, self.tokens = source, tokens
        self.kinds = [*(token.type for token in tokens), ""]
        self.at = self.depth = 0

    def maybe(self, *kinds: str) -> list[Any]:
        """The next token in a list, if it is of one of these types."""
        if self.kinds[self.at] not in kinds:
            return []
        self.at += 1
        return [self.tokens[self.at - 1]]

    def need(self, *kinds: str) -> list[Any]:
        if not (found := self.maybe(*kinds)):
            raise self.error()
        return found

    def error(self) -> Exception:
        source, tokens = self.source, self.tokens
        if self.at == len(tokens):
            return source.error(tokens[-1].end_pos, _unfinished(source, tokens))
        return source.error(tokens[self.at], _misplaced(tokens, self.at))

    def statement(self) -> Tree:
        opening, parts = self.kinds[0], self.maybe("LET", "SENSE", "GOAL", "GIVEN", "VALUE")
        if opening == "LET":
            parts += [*self.need("NAME", "QUOTED"), *self.need("RELATION"), self.sum()]
        elif opening == "SENSE":
            parts += [*self.maybe("LABEL"), self.sum()]
        elif opening == "GOAL":
            parts += [self.sum(), *self.tolerance()]
        elif opening == "VALUE":
            parts.append(self.sum())
        elif opening == "GIVEN":
            parts += self.sides("RELATION")
        else:
            parts += [*self.maybe("LABEL"), self.side(), *self.need("RELATION")]
            parts += [*self.sides("RELATION"), *self.tolerance()]
            opening = "CONSTRAINT"
        if self.kinds[self.at]:
            raise self.error()
        rule = {"LET": "definition", "SENSE": "objective"}.get(opening, opening.lower())
        return Tree(rule, parts)

    def tolerance(self) -> list[Tree]:
        return [Tree("tolerance", [word, self.sum()]) for word in self.maybe("TOLERANCE")]

    def sides(self, separator: str) -> list[Any]:
        parts = [self.side()]
        while found := self.maybe(separator):
            parts += [*found, self.side()]
        return parts

    def side(self) -> Tree:
        parts = [self.sum()]
        while comma := self.maybe("COMMA"):
            parts += [*comma, self.sum()]
        return Tree("side", parts)

    def sum(self) -> ParseNode:
        kinds, tokens, terms = self.kinds, self.tokens, list[ParseNode]()
        while not terms or kinds[self.at] == "SIGN":
            while kinds[self.at] == "SIGN":
                terms.append(tokens[self.at])
                self.at += 1
            factors = [self.signed()]
            while (kind := kinds[self.at]) in OPERAND_STARTS or kind in _OPERATORS:
                if kind in _OPERATORS:
                    factors += self.maybe(kind)
                factors.append(self.signed())
            terms.append(Tree("product", factors) if len(factors) > 1 else factors[0])
        return Tree("sum", terms) if len(terms) > 1 else terms[0]

    def signed(self) -> ParseNode:
        """A tower of signs and powers is read in a loop, as it may be of any height."""
        if self.kinds[self.at] in ATOMS and self.kinds[self.at + 1] != "POWER":
            self.at += 1
            return self.tokens[self.at - 1]
        waiting: list[Tree] = []
        while True:
            if sign := self.maybe("SIGN"):
                waiting.append(Tree("signed", sign))
                continue
            node: ParseNode
            if (kind := self.kinds[self.at]) in _APPLIED:
                node = Tree(_APPLIED[kind], [*self.maybe(kind), self.group()])
                node.children.extend([self.group()] if kind == "FRACTION" else [])
            else:
                node = self.group() if kind == "OPEN" else self.need(*ATOMS)[0]
            if not (power := self.maybe("POWER")):
                break
            waiting.append(Tree("power", [node, *power]))
        for outer in reversed(waiting):
            outer.children.append(node)
            node = outer
        return node

    def group(self) -> Tree:
        parts, self.depth = self.need("OPEN"), self.depth + 1
        if self.depth > 3 * input_limits.NESTING:  # Bars and ∑ become brackets after scanning.
            raise self.source.located(too_deep(), parts[0])
        parts += [*self.sides("STOP"), *self.maybe("FOR"), *self.need("CLOSE")]
        self.depth -= 1
        return Tree("group", parts)


def first_token(node: ParseNode) -> Token:
    """The leftmost token of a parse tree."""
    while isinstance(node, Tree):
        node = node.children[0]
    return node


def last_token(node: ParseNode) -> Token:
    """The rightmost token of a parse tree."""
    while isinstance(node, Tree):
        node = node.children[-1]
    return node


def _unfinished(source: SourceText, tokens: list[Token]) -> str:
    last = tokens[-1]
    if tokens[0].type == "LET":
        return "this definition is not finished; write it as let price = (1, 3, 4)"
    if last.type == "SENSE":
        return f"the objective is missing; write it as {last} 3 x + 2 y"
    if last.type in ("FUNCTION", "FRACTION"):
        return _needs_brackets(last)
    if last.type in OPERAND_ENDS:
        text = source.between(tokens[0], last)
        return f"'{text}' has no relation; add <=, >= or = and the other side, or a # before it"
    return f"nothing follows '{brief(last)}'; add a number or an expression, or remove it"


def _misplaced(tokens: list[Token], index: int) -> str:
    found, before, opening = tokens[index], tokens[max(index - 1, 0)], tokens[0].type
    if before.type in ("FUNCTION", "FRACTION") and index:
        return _needs_brackets(before)
    if opening == "LET" and index < 3:
        return "a definition needs a name of its own; write it as let price = (1, 3, 4)"
    if found.type == "RELATION" and opening == "SENSE":
        return f"an objective has no '{found}'; put 'subject to' before the constraints"
    if found.type == "DOTS":
        return "dots stand only in a range; write the terms as sum(x[j] for j in 1..n)"
    if found.type in ("FOR", "FORALL"):
        return "this range governs nothing here; write sum(x[j] for j in 1..n) for a sum"
    if found.type == "TOLERANCE":
        return "a tolerance follows a constraint or a goal; write x <= 5 tolerance 1"
    if found.type == "COLON":
        return "a label is a name at the start of a constraint; write labour: x + y <= 8"
    if found.type in ("IN", "LET", "GOAL", "WHERE", "AND"):
        return f''''{found}' is a word of the language; for a variable, write "{found}"'''
    if not index or before.type in ("VALUE", "GIVEN"):
        return f"nothing comes before '{brief(found)}'; add a number or an expression there"
    if before.type in OPERAND_ENDS:
        return f"'{brief(found)}' can't stand here; remove it, or close the bracket before it"
    return f"'{brief(found)}' can't follow '{brief(before)}'; put a number or a name between them"


def _needs_brackets(function: Token) -> str:
    if function.type == "FRACTION":
        return "\\frac takes two groups; write \\frac{a}{b} or (a)/(b)"
    return f"{function} needs its argument in brackets; write {function}(2 x) or {function}(x)^2"
