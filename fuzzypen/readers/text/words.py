"""Words whose meaning depends on their place: min and max, abs and |x|, sum, and the shapes.

None of them is reserved. Each is a function only where it can't be a name, so a variable may
still be called `cuts`.
"""

import re

from fuzzypen.readers.text.source import SourceText, Token, token_at
from fuzzypen.readers.text.tokens import (
    ATOMS,
    NAMES,
    OPERAND_ENDS,
    OPERAND_STARTS,
    bracketed,
    closing,
    comma_parts,
    kind_at,
    outermost,
    touches,
)

OTHER_KINDS = (
    "intuitionistic, neutrosophic and type-2 fuzzy numbers are not supported; write an ordinary "
    "one, such as (1, 2, 3), or (1, 2, 3; 0.8) with a height"
)
_FUNCTIONS = frozenset({"abs", "cbrt", "sum", "prod"})
_SHAPES = frozenset({"L", "spreads", "gaussian", "cuts"})
_KIND = re.compile("(?:T|Tr|Tri|Tp|Trap|P|H|Hex|O|G|GT|GTr)FN")
_OTHER_KIND = re.compile("[A-Z]?[a-z]?(?:IFN|IFS|NN|T2FN|T2TFN|T2FS)|SV[A-Za-z]{0,4}N")
_BEFORE_OPERAND = frozenset({"SIGN", "TIMES", "OVER", "POWER", "RELATION", "SENSE"})
_STATEMENT_ENDS = frozenset({"NEWLINE", "STOP", "SUBJECT", "COMMA", "AND", "WHERE"})


def with_functions(source: SourceText, tokens: list[Token]) -> list[Token]:
    """The tokens, with these words marked as the functions and shapes that they are."""
    defined = {t.value for k, t in enumerate(tokens[:-1]) if tokens[k + 1].value == "="}
    bare = {t.value for k, t in enumerate(tokens) if t.type == "NAME" and not _is_called(tokens, k)}
    found: list[Token] = []
    depth = in_cuts = 0
    for index, token in enumerate(tokens):
        kind, word = token.type, token.value
        depth += (kind == "OPEN") - (kind == "CLOSE")
        if kind == "FUZZY" and found and found[-1].type in ("FUNCTION", "SHAPE"):
            found += _spelled_out(token)
            continue
        if kind == "NAME" and index < in_cuts and word in ("alpha", "α"):
            token = token_at(token, "LEVEL", "alpha")
        elif kind == "SENSE" and _is_called(tokens, index):
            inner = depth > 0 or kind_at(tokens, index - 1) in _BEFORE_OPERAND
            if word in ("min", "max") and _is_extremum(tokens, index, inner, defined):
                token = token_at(token, "FUNCTION", word)
        elif kind == "NAME" and _is_called(tokens, index):
            if word in _SHAPES and _is_shape(source, tokens, index, bare):
                token = token_at(token, "SHAPE", word)
                in_cuts = closing(tokens, index + 1) if word == "cuts" else in_cuts
            elif word.lower() in _FUNCTIONS and (word not in defined or _loops(tokens, index + 1)):
                token = token_at(token, "FUNCTION", word.lower())
            elif word not in bare and _OTHER_KIND.fullmatch(word):
                raise source.error(token, OTHER_KINDS)
            elif word not in bare and _KIND.fullmatch(word):
                continue
        found.append(token)
    return found


def _is_called(tokens: list[Token], index: int) -> bool:
    return kind_at(tokens, index + 1) in ("OPEN", "FUZZY")


def _inside(tokens: list[Token], start: int) -> list[Token]:
    return tokens[start + 1 : closing(tokens, start)]


def _loops(tokens: list[Token], start: int) -> bool:
    return tokens[closing(tokens, start) - 1].type == "FOR"


def _spelled_out(literal: Token) -> list[Token]:
    """The scanner's one token for (1, 2, 3) as arguments."""
    kinds = {"(": "OPEN", ")": "CLOSE", ",": "COMMA", "-": "SIGN"}
    start = literal.start_pos
    return [
        Token(kinds.get(m[0], "NUMBER"), m[0], start + m.start(), start + m.end())
        for m in re.finditer(r"[0-9.]+|\S", literal.value)
    ]


def _is_extremum(tokens: list[Token], index: int, inner: bool, defined: set[str]) -> bool:
    """max(x, y) <= 1 and min max(x, y) have a function, but max (a, b, c) x is an objective."""
    inside = _inside(tokens, index + 1)
    several = len(comma_parts(inside)) > 1
    if _loops(tokens, index + 1) or (inner and (several or tokens[index + 1].type == "FUZZY")):
        return True
    if not several:
        return False
    rest = (t.type for _, t in outermost(tokens, index + 1))
    related = next((k for k in rest if k in _STATEMENT_ENDS or k == "RELATION"), "") == "RELATION"
    variable = any(token.type in NAMES and token.value not in defined for token in inside)
    follows = kind_at(tokens, index - 1) in OPERAND_ENDS | {"LABEL"} or tokens[index - 1] == ":"
    # In `given a, b, c max (a, b, c) x` it follows a name, but no other word starts an objective.
    alone = tokens[0].lower() == "given" and sum(t.type == "SENSE" for t in tokens) == 1
    return related or (variable and follows and index > 1 and not alone)


def _is_shape(source: SourceText, tokens: list[Token], index: int, bare: set[str]) -> bool:
    """With two arguments it can be nothing else. `spreads (1, 2, 3)` may be a product."""
    word, opening = tokens[index], tokens[index + 1]
    count = opening.count(",") + 1 if opening.type == "FUZZY" else 0
    count = count or len(comma_parts(_inside(tokens, index + 1))) * (opening == "(")
    if word == "L":
        return count > 1 and opening.type == "OPEN"
    if count not in (3, 4) or (word.value not in bare and touches(word, opening)):
        return count > 1
    source.warn(f"{word} was read as a variable, which multiplies the fuzzy number after it.")
    return False


def with_bars(source: SourceText, tokens: list[Token]) -> list[Token]:
    """|u| as abs(u). A bar closes if an operand ends before it and its bracket has one open."""
    if "|" not in source.text:
        return tokens
    found: list[Token] = []
    opened: list[Token] = []
    for token in tokens:
        is_open = bool(opened) and opened[-1].type == "BAR"
        if is_open and token.type in ("CLOSE", "RELATION", "SUBJECT"):
            break
        if token.type == "BAR" and is_open and found[-1].type in OPERAND_ENDS:
            opened.pop()
            found.append(token_at(token, "CLOSE", ")"))
        elif token.type == "BAR":
            opened.append(token)
            found += [token_at(token, "FUNCTION", "abs"), token_at(token, "OPEN", "(")]
        else:
            opened += [token] * (token.type == "OPEN")
            del opened[len(opened) - (token.type == "CLOSE") :]
            found.append(token)
    if opened:
        raise source.error(opened[-1], "it is not clear where this | closes; write abs(…) instead")
    return found


def with_arguments(tokens: list[Token]) -> list[Token]:
    """sin x as sin(x), where no more could belong to the argument, and sin^2(x) as sin(x)^2."""
    found = list(tokens)
    for index in range(len(tokens) - 2, -1, -1):
        if tokens[index].type != "FUNCTION":
            continue
        power = _power_of_function(found, index)
        start = index + 1 + len(power)
        if kind_at(found, start) in ATOMS:
            after = kind_at(found, start + 1)
            if after == "FUNCTION" or after not in OPERAND_STARTS | {"POWER", "OVER"}:
                found[start : start + 1] = bracketed([found[start]])
        if power and kind_at(found, start) == "OPEN":
            end = closing(found, start) + 1
            if kind_at(found, end) != "POWER":
                found[index + 1 : end] = found[start:end] + power
    return found


def _power_of_function(tokens: list[Token], index: int) -> list[Token]:
    """The ^2 of sin^2 x. A negative one would be an inverse, and is left for the grammar."""
    if kind_at(tokens, index + 1) != "POWER" or not tokens[index + 2 :]:
        return []
    power = tokens[index + 1 : closing(tokens, index + 2) + 1]
    return power if re.fullmatch(r"(?:\^|\*\*)[({]?[0-9]+[)}]?", "".join(power)) else []
