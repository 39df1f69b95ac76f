"""Normalising statements: `Z =`, `x in [0, 1]`, `(x, y) >= 0`, and definitions without let."""

import re
from itertools import pairwise

from fuzzypen.readers.text.given import names_in
from fuzzypen.readers.text.numbering import without_numbers
from fuzzypen.readers.text.source import SourceText, Token, token_at
from fuzzypen.readers.text.tokens import NAMES, closing, comma_parts, outermost

_FREE = re.compile(
    r"(?i)(?:is |are )?(?:free|real|urs|unrestricted(?: in sign)?)|in R(?: \^ [({]? ?\w+ ?[)}]?)?"
)
_INFINITE = ("inf", "infinity", "oo")
_LETTERS = {
    "INDEXED": "n",
    "NAME": "n",
    "QUOTED": "n",
    "OPEN": "(",
    "CLOSE": ")",
    "COMMA": ",",
    "RELATION": "=",
}


def normalise(source: SourceText, statements: list[list[Token]]) -> list[list[Token]]:
    """The statements in the forms that the grammar knows."""
    found: list[list[Token]] = []
    defining = any(tokens[0].type == "SENSE" for tokens in statements)
    defined = {s[k].value for s in statements for k in (0, 1) if s[k + 1 : k + 2] == ["="]}
    letters = {*names_in(statements)}
    for tokens, following in pairwise([*without_numbers(source, statements), []]):
        if [t.type for t in tokens[:2] + following[:1]] == ["LABEL", "SENSE"]:
            continue  # a title, such as 'Problem 4.1:'
        if tokens and tokens[0].type == "GIVEN":
            found.append([tokens[0], *_condition(source, tokens[1:])])
            continue
        if ranges := _ranges(source, tokens):
            tokens = [token for token in tokens if not any(token is one for one in ranges)]
        opening = tokens[0].type if tokens else ""
        if opening in ("SENSE", "WHERE"):
            defining = opening == "WHERE"
        if ranges and opening in ("", "WHERE"):
            raise source.error(ranges[0], "this range follows no constraint; put one before it")
        if not tokens or opening == "WHERE" or _declares_free(tokens):
            continue
        if opening == "SENSE":
            tokens = _with_name_as_label(tokens)
        elif _defines(tokens, defining, letters):
            tokens = [token_at(tokens[0], "LET", "let"), *tokens]
        elif opening == "NAME":
            tokens = _without_function_name(tokens)
        if tokens[0].type not in ("SENSE", "LET", "GOAL"):
            tokens = _without_infinity(
                _with_bounds(source, _without_tuples(tokens, defined | letters)), defined
            )
        found += [tokens + ranges] * bool(tokens)
    return found


def _condition(source: SourceText, tokens: list[Token]) -> list[Token]:
    """A statement of `given`. `a, b in R` and `-∞ < a < ∞` only list their letters."""
    if _declares_free(tokens):
        stop = next(k for k in range(1, len(tokens), 2) if tokens[k].type != "COMMA")
        return tokens[:stop]
    finite = _without_infinity(_with_bounds(source, _without_tuples(tokens, set())), set())
    return finite or [t for t in tokens if t.type in NAMES and t.lower() not in _INFINITE][:1]


def _ranges(source: SourceText, tokens: list[Token]) -> list[Token]:
    """The statement's own clauses. What followed one would be joined to the side before it."""
    places = [index for index, token in outermost(tokens) if token.type == "FOR"]
    for after in (token for index in places for token in tokens[index + 1 : index + 2]):
        if after.type not in ("FOR", "TOLERANCE"):
            raise source.error(
                after,
                f"the range ends before '{source.written(after)}'; write * between its factors "
                "and 'and' between its conditions, or put a comma before the next constraint",
            )
    return [tokens[index] for index in places]


def _declares_free(tokens: list[Token]) -> bool:
    """x, y free."""
    index = 1
    while index < len(tokens) - 1 and tokens[index].type == "COMMA":
        index += 2
    rest = " ".join(token.value for token in tokens[index : index + 9])
    return (
        all(token.type in NAMES for token in tokens[:index:2])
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


def _defines(tokens: list[Token], defining: bool, letters: set[str]) -> bool:
    """Whether `name = constant` is a definition: before the objective, after where, or of ~6."""
    if len(tokens) < 3 or tokens[0].type != "NAME" or tokens[1].value != "=":
        return False
    if any(t.type in (*NAMES, "RELATION") and t.value not in {"pi", *letters} for t in tokens[2:]):
        return False
    return defining or bool(re.match("~[0-9]", tokens[0].value))


def _with_bounds(source: SourceText, tokens: list[Token]) -> list[Token]:
    """x in [0, 1) as 0 <= x < 1."""
    index = next((i for i, token in enumerate(tokens) if token.type == "IN"), 0)
    if not index:
        return tokens
    word, start, interval = tokens[index], int(tokens[0].type == "LABEL"), tokens[index + 1 :]
    ends = comma_parts(interval[1:-1])
    if len(ends) != 2 or interval[0] not in ("[", "(") or closing(interval, 0) < len(interval) - 1:
        raise source.error(
            word, "'in' takes an interval, {0, 1} or Z; write such as x in [0, 5] and integer"
        )
    low, high = (token_at(word, "RELATION", "<=" if interval[k] in "[]" else "<") for k in (0, -1))
    return [*tokens[:start], *ends[0], low, *tokens[start:index], high, *ends[1]]


def _without_tuples(tokens: list[Token], defined: set[str]) -> list[Token]:
    """(x, y) >= 0 and (x, y)^T >= (0, 0) as x, y >= 0."""
    start = int(tokens[0].type == "LABEL")
    stop = closing(tokens, start)
    parts = comma_parts(tokens[start + 1 : stop])
    variables = all(len(p) == 1 and p[0].type in NAMES and p[0] not in defined for p in parts)
    rest = tokens[stop + 1 :]
    transposed = re.match(r"\^ (?:T |\{ T \} )", " ".join(rest[:5]) + " ")
    rest = rest[transposed[0].count(" ") :] if transposed else rest
    if len(parts) < 2 or not variables or not rest or rest[0].type not in ("RELATION", "IN"):
        return tokens
    if re.fullmatch(r"[(\[]0(?:, ?0)+[)\]](?:\^\{?T\}?)?", "".join(rest[1:])) and rest[0] != "in":
        rest = [rest[0], token_at(rest[1], "NUMBER", "0")]
    return [*tokens[:start], *tokens[start + 1 : stop], *rest]


def _without_infinity(tokens: list[Token], defined: set[str]) -> list[Token]:
    """0 <= x < ∞ as 0 <= x, and nothing at all for -∞ < x < ∞."""
    ends = tokens[:3] + tokens[-1:]
    if not any(t.type == "NAME" and t.lower() in _INFINITE and t not in defined for t in ends):
        return tokens
    label, tokens = tokens[: (start := int(tokens[0].type == "LABEL"))], tokens[start:]
    infinite = "(?:" + "|".join(_INFINITE) + ")"
    if low := re.match(rf"(?i)- {infinite} <=? |(?:\+ )?{infinite} >=? ", " ".join(tokens[:4])):
        tokens = tokens[low[0].count(" ") :]
    if high := re.search(
        rf"(?i) <=? (?:\+ )?{infinite}$| >=? - {infinite}$", " ".join(tokens[-4:])
    ):
        tokens = tokens[: -high[0].count(" ")]
    related = any(token.type == "RELATION" for token in tokens)
    return label + tokens if related or not (low or high) else []
