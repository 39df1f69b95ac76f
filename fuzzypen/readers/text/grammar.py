"""The grammar of one statement, as an LALR(1) parser over the scanner's tokens.

Sums and products are flat lists, so that a long row costs no depth and becomes one SymPy `Add`.
"""

import functools
from collections.abc import Iterator
from typing import Any

from lark import Lark, Token, Tree, UnexpectedToken
from lark.lexer import Lexer

from fuzzypen.readers.text.source import SourceText, brief, end_of
from fuzzypen.readers.text.tokens import OPERAND_ENDS

_GRAMMAR = """
?start: LET (NAME | QUOTED) RELATION sum                   -> definition
      | SENSE LABEL? sum                                   -> objective
      | GOAL sum tolerance?                                -> goal
      | LABEL? side (RELATION side)+ tolerance?            -> constraint
      | GIVEN side (RELATION side)*                        -> given
      | VALUE sum                                          -> value
tolerance: TOLERANCE sum
side: sum (COMMA sum)*

?sum: product | SIGN+ product | _terms
_terms: SIGN* product SIGN+ product | _terms SIGN+ product
?product: power (power | TIMES signed | OVER signed)*
?signed: power | SIGN signed
?power: atom | atom POWER signed
?atom: NUMBER | NAME | QUOTED | FUZZY | INDEXED | INDEX | LEVEL | EVERY | group
     | FUNCTION group                                      -> call
     | SHAPE group                                         -> shape
     | FRACTION group group                                -> fraction
group: OPEN side (STOP side)* FOR? CLOSE

%declare GIVEN LET SENSE GOAL TOLERANCE VALUE LABEL RELATION COMMA SIGN TIMES OVER POWER
%declare NUMBER NAME QUOTED FUZZY INDEXED INDEX LEVEL EVERY FUNCTION SHAPE FRACTION
%declare OPEN CLOSE STOP FOR
"""

ParseNode = Tree[Token] | Token


class _Scanned(Lexer):
    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, tokens: Any) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


@functools.cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_Scanned)


def parse(source: SourceText, tokens: list[Token]) -> Tree[Token]:
    """The parse tree of one statement. A syntax error says what to write instead."""
    try:
        return _parser().parse(tokens)
    except UnexpectedToken as error:
        found = error.token
    if found.type == "$END":
        raise source.error(end_of(tokens[-1]), _unfinished(source, tokens))
    index = next(i for i, token in enumerate(tokens) if token is found)
    raise source.error(found, _misplaced(tokens, index))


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
