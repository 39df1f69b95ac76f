"""Normalising statements: numbering, `Z =`, `x in [0, 1]`, and definitions without let."""

import re
from itertools import pairwise

from lark import Token

from fuzzypen.readers.text.layout import comma_parts
from fuzzypen.readers.text.scanner import OPERAND_ENDS, OPERAND_STARTS
from fuzzypen.readers.text.source import SourceText, token_at

_FREE = re.compile(
    r"(?i)(?:is |are )?(?:free|real|urs|unrestricted(?: in sign)?)|in R(?: \^ [({]? ?\w+ ?[)}]?)?"
)
_NAMES = ("NAME", "QUOTED")
_LETTERS = {"NAME": "n", "QUOTED": "n", "OPEN": "(", "CLOSE": ")", "COMMA": ",", "RELATION": "="}


def normalise(source: SourceText, statements: list[list[Token]]) -> list[list[Token]]:
    """The statements in the forms that the grammar knows."""
    found: list[list[Token]] = []
    defining = any(tokens[0].type == "SENSE" for tokens in statements)
    for tokens, following in pairwise([*statements, []]):
        if [t.type for t in tokens[:2] + following[:1]] == ["LABEL", "SENSE"]:
            continue  # a title, such as 'Problem 4.1:'
        tokens = _without_number(source, tokens)
        opening = tokens[0].type if tokens else ""
        if opening in ("SENSE", "WHERE"):
            defining = opening == "WHERE"
        if not tokens or opening == "WHERE" or _declares_free(tokens):
            continue
        if opening == "SENSE":
            tokens = _with_name_as_label(tokens)
        elif _defines(tokens, defining):
            tokens = [token_at(tokens[0], "LET", "let"), *tokens]
        elif opening == "NAME":
            tokens = _without_function_name(tokens)
        found.append(_with_bounds(source, with_shoulders(tokens)))
    return found


def _is_number_tag(tokens: list[Token]) -> bool:
    """(12), (4.1) or (ii)."""
    text = "".join(token.value for token in tokens)
    return bool(re.fullmatch(r"\((?:[1-9][0-9]{0,2}(?:\.[0-9]+)?|i{1,3}|iv)\)", text))


def _without_number(source: SourceText, tokens: list[Token]) -> list[Token]:
    """In `x <= 4 (2)` the (2) may number the equation, and must not silently double the 4."""
    if len(tokens) <= 3:
        return [] if _is_number_tag(tokens) else tokens
    if _is_number_tag(tokens[-3:]) and tokens[-4].value == "-":
        raise source.error(
            tokens[-3],
            f"({tokens[-2]}) may number the equation or be a term; remove it, or its brackets",
        )
    last = _is_number_tag(tokens[-3:]) and tokens[-4].type in OPERAND_ENDS
    if last and _is_set_apart(source, tokens[-4:-2], tokens[-3:]):
        return tokens[:-3]
    first = _is_number_tag(tokens[:3]) and tokens[3].type in {"SIGN", *OPERAND_STARTS}
    return tokens[3:] if first and _is_set_apart(source, tokens[2:4], tokens[:3]) else tokens


def _is_set_apart(source: SourceText, neighbours: list[Token], tag: list[Token]) -> bool:
    gap, text = source.gap(*neighbours), "".join(tag)
    if gap == " ":
        raise source.error(
            tag[0],
            f"{text} may number the equation or be a factor; remove it, or write * beside it",
        )
    if gap:
        source.note(f"{text} was read as the number of an equation.")
    return bool(gap)


def _declares_free(tokens: list[Token]) -> bool:
    """x, y free."""
    index = 1
    while index < len(tokens) - 1 and tokens[index].type == "COMMA":
        index += 2
    rest = " ".join(token.value for token in tokens[index : index + 9])
    return (
        all(token.type in _NAMES for token in tokens[:index:2])
        and len(tokens) < index + 9
        and not any(token.type == "RELATION" for token in tokens)
        and bool(_FREE.fullmatch(rest))
    )


def _with_name_as_label(tokens: list[Token]) -> list[Token]:
    """Max Z = …, max f(x1, x2) = … and max (z = …) as max Z: …."""
    kinds = _kinds(tokens)
    if re.match(r".\(n=", kinds) and kinds.endswith(")"):
        tokens, kinds = [tokens[0], *tokens[2:-1]], kinds[0] + kinds[2:-1]
    heading = re.match(r".n(?:\(n(?:,n)*\))?=", kinds)
    if heading is None or tokens[heading.end() - 1].value != "=":
        return tokens
    label = token_at(tokens[1], "LABEL", tokens[1].value.lstrip("~"))
    return [tokens[0], label, *tokens[heading.end() :]]


def _without_function_name(tokens: list[Token]) -> list[Token]:
    """g1(x1, x2) = … <= 0 as … <= 0."""
    heading = re.match(r"n\(n(?:,n)*\)=(?=.*=)", _kinds(tokens)) if tokens[1:2] == ["("] else None
    return tokens[heading.end() :] if heading and tokens[heading.end() - 1] == "=" else tokens


def _kinds(tokens: list[Token]) -> str:
    return "".join(_LETTERS.get(token.type, "?") for token in tokens)


def _defines(tokens: list[Token], defining: bool) -> bool:
    """Whether `name = constant` is a definition: before the objective, after where, or of ~6."""
    if len(tokens) < 3 or tokens[0].type != "NAME" or tokens[1].value != "=":
        return False
    if any(t.type in (*_NAMES, "RELATION") and t.value not in ("pi", "L") for t in tokens[2:]):
        return False
    return defining or bool(re.match("~[0-9]", tokens[0].value))


def with_shoulders(tokens: list[Token]) -> list[Token]:
    """Mark each L that opens a number L(a, d). Any other L stays a variable."""
    for index, token in enumerate(tokens[:-1]):
        opens = token.value == "L" and token.type == "NAME" and tokens[index + 1].value == "("
        if opens and len(comma_parts(_bracketed(tokens, index + 1))) > 1:
            tokens[index] = token_at(token, "SHOULDER", "L")
    return tokens


def _bracketed(tokens: list[Token], start: int) -> list[Token]:
    """What is inside the bracket that opens at `start`."""
    depth, index = 0, start
    for index in range(start, len(tokens)):
        depth += (tokens[index].type == "OPEN") - (tokens[index].type == "CLOSE")
        if not depth:
            break
    return tokens[start + 1 : index]


def _with_bounds(source: SourceText, tokens: list[Token]) -> list[Token]:
    """x in [0, 1] as 0 <= x <= 1."""
    index = next((i for i, token in enumerate(tokens) if token.type == "IN"), 0)
    if not index:
        return tokens
    word, start = tokens[index], int(tokens[0].type == "LABEL")
    inside = _bracketed(tokens, index + 1) if tokens[index + 1 :] else []
    ends = comma_parts(inside)
    if len(ends) != 2 or tokens[index + 1].value != "[" or len(tokens) != index + len(inside) + 3:
        raise source.error(
            word, "variables are continuous, and 'in' takes a closed interval; write x in [0, 1]"
        )
    below = token_at(word, "RELATION", "<=")
    return [*tokens[:start], *ends[0], below, *tokens[start:index], below, *ends[1]]
