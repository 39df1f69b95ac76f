"""The numbers of equations, such as (12), [2] and (4.1a), which must not be taken for factors."""

import re
from collections import Counter

from fuzzypen.readers.text.source import SourceText, Token
from fuzzypen.readers.text.tokens import OPERAND_ENDS, OPERAND_STARTS, closing

_NUMBER = (
    r"(?:[Ee]qn?\.?)?(?:[A-Z]?\.?[1-9][0-9]{0,2}(?:\.[0-9]+){0,2}(?:\.?[a-h])?'*|[ivx]{1,4}|\*+)"
)
_TAG = re.compile(rf"\({_NUMBER}\)|\[{_NUMBER}\]")
_LONGEST = 8


def without_numbers(source: SourceText, statements: list[list[Token]]) -> list[list[Token]]:
    """The statements without the numbers at their ends. One that is only a number is left empty.

    Letters in a number, as in (2a) or (ii), must not be names elsewhere in the problem.
    """
    names = Counter(t.value for tokens in statements for t in tokens if t.type == "NAME")
    shorter = (_without_trailing(source, tokens, names) for tokens in statements)
    return [
        rest if len(rest) < len(tokens) else _without_leading(source, tokens, names)
        for tokens, rest in zip(statements, shorter, strict=True)
    ]


def _is_tag(tokens: list[Token], names: Counter[str]) -> bool:
    if len(tokens) > _LONGEST or not _TAG.fullmatch("".join(tokens)):
        return False
    words = [token.value for token in tokens if token.type == "NAME"]
    return all(
        word.lower().startswith("eq") or (names[word] == 1 and word != "x") for word in words
    )


def _without_trailing(source: SourceText, tokens: list[Token], names: Counter[str]) -> list[Token]:
    opened = [
        k for k in range(max(len(tokens) - _LONGEST, 0), len(tokens)) if tokens[k].type == "OPEN"
    ]
    if not opened or not _is_tag(tag := tokens[opened[-1] :], names):
        return tokens
    rest, text = tokens[: opened[-1]], "".join(tag)
    if rest and rest[-1] == "-" and tag[1].type == "NUMBER" and len(tag) == 3 and tag[0] == "(":
        raise source.error(
            tag[0], f"{text} may number the equation or be a term; remove it, or its brackets"
        )
    if not rest or rest[-1].type not in OPERAND_ENDS:
        return tokens if rest else []
    gap = source.gap(rest[-1], tag[0])
    if not gap:
        if tag[0] == "[":
            source.warn(f"{text} was read as a factor, and not as the number of an equation.")
        return tokens
    if gap == " " and (tag[0] == "[" or rest[-1].type not in ("NUMBER", "FUZZY", "FOR")):
        source.warn(f"{text} was read as the number of an equation; write * before a factor.")
    else:
        source.note(f"{text} was read as the number of an equation.")
    return rest


def _without_leading(source: SourceText, tokens: list[Token], names: Counter[str]) -> list[Token]:
    stop = closing(tokens[:_LONGEST], 0) + 1
    if not (tokens[stop:] and _is_tag(tokens[:stop], names)):
        return tokens
    gap, text = source.gap(tokens[stop - 1], tokens[stop]), "".join(tokens[:stop])
    if not gap or tokens[stop].type not in {"SIGN", *OPERAND_STARTS}:
        return tokens
    if gap == " " and text[0] == "[":
        source.warn(f"{text} was read as a factor, and not as the number of an equation.")
        return tokens
    if gap == " ":
        raise source.error(
            tokens[0],
            f"{text} may number the equation or be a factor; remove it, or write * after it",
        )
    source.note(f"{text} was read as the number of an equation.")
    return tokens[stop:]
