"""Tokens cut into statements: lines that continue, and several statements on a line.

A line end is no sure sign, as a line that starts with a minus may continue the one above or be a
constraint of its own. What decides is which lines hold a relation.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from lark import Token

from fuzzypen.model.scanner import OPERAND_ENDS
from fuzzypen.model.source import Source, start_of, token_at

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_OPENERS = frozenset({"SENSE", "LET", "GOAL", "LABEL"})
_BREAKS = frozenset({"NEWLINE", "STOP", "SUBJECT", "WHERE"})
_INFIX = frozenset({"TIMES", "OVER", "POWER", "RELATION", "TOLERANCE"})
_UNFINISHED = _INFIX | _OPENERS | {"SIGN"}


@dataclass
class _Line:
    """`fresh` says that more than a line end parts it from the line before."""

    tokens: list[Token] = field(default_factory=list)
    fresh: bool = True
    related: bool = False


def statements(source: Source, tokens: list[Token]) -> list[list[Token]]:
    joined = _joined(source, _lines(source, without_inner_line_ends(source, tokens)))
    return [statement for line in joined for statement in _split(source, line.tokens)]


def without_inner_line_ends(source: Source, tokens: list[Token]) -> list[Token]:
    """Check that brackets match. Inside them, a line end is a space."""
    kept: list[Token] = []
    opened: list[Token] = []
    for token in tokens:
        kind = token.type
        if kind == "OPEN":
            opened.append(token)
        elif kind == "CLOSE":
            if not opened:
                raise source.error(token, f"'{token}' closes nothing; remove it, or open it before")
            opening = opened.pop()
            if token.value != _CLOSING[opening.value]:
                closing = _CLOSING[opening.value]
                raise source.error(token, f"'{token}' closes a '{opening}'; write '{closing}'")
        elif opened and kind == "NEWLINE":
            continue
        elif opened and kind == "SUBJECT":
            break
        kept.append(token)
    if opened:
        opening = opened[-1]
        raise source.error(opening, f"'{opening}' is not closed; add '{_CLOSING[opening.value]}'")
    return kept


def _lines(source: Source, tokens: list[Token]) -> list[_Line]:
    lines, before, depth = [_Line()], "NEWLINE", 0
    for token in tokens:
        kind = token.type
        depth += (kind == "OPEN") - (kind == "CLOSE")
        if kind == "SENSE" and (depth or before in _INFIX or before == "SIGN"):
            raise source.error(
                token,
                f"{token} is not a function here; for max(a, b) <= c write a <= c and b <= c",
            )
        if kind in ("COLON", "STOP") and before in ("SENSE", "SUBJECT", "WHERE"):
            continue
        if kind in _BREAKS and not depth:
            fresh = kind != "NEWLINE" or (lines[-1].fresh and not lines[-1].tokens)
            lines.append(_Line(fresh=fresh))
        elif kind in _OPENERS and not depth and (before, kind) != ("SENSE", "LABEL"):
            lines.append(_Line([token]))
        else:
            lines[-1].tokens.append(token)
            lines[-1].related |= kind in ("RELATION", "IN")
        before = kind
    return [line for line in lines if line.tokens]


def _joined(source: Source, lines: list[_Line]) -> list[_Line]:
    joined: list[_Line] = []
    for line in lines:
        if joined and not line.fresh and _continues(source, joined[-1], line):
            joined[-1].tokens += line.tokens
            joined[-1].related |= line.related
        else:
            joined.append(line)
    return joined


def _continues(source: Source, above: _Line, line: _Line) -> bool:
    opening, last, first = above.tokens[0], above.tokens[-1].type, line.tokens[0]
    if last in _UNFINISHED or first.type in _INFIX:
        if last == "RELATION" and line.related:
            return False  # more likely a side that is missing than a chain
        return True
    is_constraint = opening.type not in ("SENSE", "LET", "GOAL")
    if last in ("COMMA", "AND"):
        return is_constraint and (not above.related or above.tokens[-2].type == "NAME")
    if first.type != "SIGN":
        return False
    if is_constraint and not above.related:
        return True
    if line.related:
        return False
    return opening.type == "SENSE" or _indent(source, first) > _indent(source, opening)


def _indent(source: Source, token: Token) -> int:
    start = start_of(token)
    return start - source.text.rfind("\n", max(0, start - 200), start)


def comma_parts(tokens: list[Token]) -> list[list[Token]]:
    """What lies between the commas that are outside all brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        kind = token.type
        depth += (kind == "OPEN") - (kind == "CLOSE")
        if kind in ("COMMA", "AND") and not depth:
            parts.append([])
        else:
            parts[-1].append(token)
    return [part for part in parts if part]


def _split(source: Source, tokens: list[Token]) -> list[list[Token]]:
    """A comma parts two statements, or the variables of a list such as y1, y2 >= 0."""
    found: list[list[Token]] = []
    waiting: list[Token] = []
    for part in comma_parts(tokens):
        comma = token_at(part[0], "COMMA", ",")
        if found and part[0].type == "TOLERANCE":
            found[-1] += part
        elif found and found[-1][0].type == "LET":
            found.append([token_at(part[0], "LET", "let"), *part])
        elif _is_listed(part):
            waiting += [comma, *part] if waiting else part
        else:
            found.append([*waiting, comma, *part] if waiting else part)
            waiting = []
    return [*found, waiting] if waiting else found


def _is_listed(part: list[Token]) -> bool:
    names = part[1:] if part[0].type == "LABEL" else part
    return len(names) == 1 and names[0].type in OPERAND_ENDS
