"""Tokens cut into statements: lines that continue, and several statements on a line.

A line end is no sure sign, as a line that starts with a minus may continue the one above or be a
constraint of its own. What decides is which lines hold a relation.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import dropwhile, pairwise

from fuzzypen.readers.text.source import SourceText, Token, comma_advice, token_at
from fuzzypen.readers.text.tokens import (
    NAMES,
    OPERAND_ENDS,
    OPERAND_STARTS,
    comma_parts,
    outermost,
    touches,
)

_BEFORE_DECIMALS = ["NUMBER", "COMMA"]
_VARIABLES = ("NAME", "INDEXED")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_OPENERS = frozenset({"SENSE", "LET", "GOAL", "LABEL"})
_BREAKS = frozenset({"NEWLINE", "STOP", "SUBJECT", "WHERE"})
_INFIX = frozenset({"TIMES", "OVER", "POWER", "RELATION", "TOLERANCE"})
_UNFINISHED = _INFIX | _OPENERS | {"SIGN"}


@dataclass
class _TokenLine:
    """One line's tokens. `related` says that it holds a relation.

    `fresh` says that it can't continue the line before, as more than a line end parts them.
    """

    tokens: list[Token] = field(default_factory=list)
    fresh: bool = True
    related: bool = False


def statements(source: SourceText, tokens: list[Token]) -> list[list[Token]]:
    """Each statement's tokens. The word `where` is a statement of its own."""
    tokens = _with_decimal_commas(source, tokens)
    return [
        statement
        for line in _joined(source, _lines(source, tokens))
        for listed in _split_at_commas(source, line.tokens)
        for statement in _split_at_gaps(source, listed)
    ]


def _with_decimal_commas(source: SourceText, tokens: list[Token]) -> list[Token]:
    """Outside brackets, 2,5 is refused, unless the fuzzy numbers have decimal commas too."""
    kept: list[Token] = []
    depth = 0
    for token in tokens:
        depth += (token.type == "OPEN") - (token.type == "CLOSE")
        if token.type == "NUMBER" and not depth and [t.type for t in kept[-2:]] == _BEFORE_DECIMALS:
            whole = kept[-2]
            if source.gap(whole, token) == ",":
                written = f"{whole},{token}"
                thousands = len(token) == 3 and whole.value != "0"
                if thousands or not (source.decimal_commas and (whole + token).isdigit()):
                    raise source.error(whole, comma_advice(written))
                source.note(f"{written} was read as {whole}.{token}.")
                token = Token("NUMBER", f"{whole}.{token}", whole.start_pos, token.end_pos)
                del kept[-2:]
        kept.append(token)
    return kept


def without_inner_line_ends(source: SourceText, tokens: list[Token]) -> list[Token]:
    """Check that brackets match. Inside them, a line end is a space.

    After `in`, an interval may be open at one end.
    """
    kept: list[Token] = []
    opened: list[Token] = []
    interval = None
    for token in tokens:
        kind = token.type
        if kind == "OPEN":
            opened.append(token)
            interval = token if kept and kept[-1].type == "IN" and token != "{" else interval
        elif kind == "CLOSE":
            if not opened:
                raise source.error(token, f"'{token}' closes nothing; remove it, or open it before")
            opening = opened.pop()
            if token.value not in (")]" if opening is interval else _CLOSING[opening.value]):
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


def _lines(source: SourceText, tokens: list[Token]) -> list[_TokenLine]:
    lines, before, depth = [_TokenLine()], "NEWLINE", 0
    for token in tokens:
        kind = token.type
        depth += (kind == "OPEN") - (kind == "CLOSE")
        if kind == "SENSE" and (depth or before in _INFIX or before in ("SIGN", "SENSE")):
            raise source.error(
                token,
                f"as a function, {token[:3]} takes a list in brackets; write {token[:3]}(a, b) or "
                f"{token[:3]}(a[i] for i in 1..n)",
            )
        if kind in ("COLON", "STOP") and before in ("SENSE", "SUBJECT", "WHERE"):
            continue
        if (before, kind) == ("SENSE", "NEWLINE"):
            continue
        if kind == "SUBJECT":
            _check_objectives(source, lines)
        if kind in _BREAKS and not depth:
            fresh = kind != "NEWLINE" or (lines[-1].fresh and not lines[-1].tokens)
            if kind == "WHERE":
                lines.append(_TokenLine([token]))
            lines.append(_TokenLine(fresh=fresh))
        elif kind in _OPENERS and not depth and (before, kind) != ("SENSE", "LABEL"):
            lines.append(_TokenLine([token]))
        else:
            lines[-1].tokens.append(token)
            lines[-1].related |= kind in ("RELATION", "IN")
        before = kind
    return [line for line in lines if line.tokens]


def _check_objectives(source: SourceText, lines: list[_TokenLine]) -> None:
    """Between an objective and 'subject to', z2 = x - y is likely a second objective."""
    recent = (line.tokens for line in lines[-20:] if line.tokens)
    above = dropwhile(lambda tokens: tokens[0].type != "SENSE", recent)
    parts = [part for tokens in above for part in comma_parts(tokens)]
    if any(part[0].type in ("WHERE", "LET") for part in parts):
        return
    for before, part in pairwise(parts):
        if part[0].type == "NAME" and part[1:2] == ["="] and len(before) > 1:
            raise source.error(
                part[0],
                f"{part[0]} = … may be an objective or a constraint; put max or min before it, "
                "or move it below 'subject to'",
            )


def _joined(source: SourceText, lines: list[_TokenLine]) -> list[_TokenLine]:
    joined: list[_TokenLine] = []
    for line in lines:
        if joined and not line.fresh and _continues(source, joined[-1], line):
            joined[-1].tokens += line.tokens
            joined[-1].related |= line.related
        else:
            joined.append(line)
    return joined


def _continues(source: SourceText, above: _TokenLine, line: _TokenLine) -> bool:
    opening, last, first = above.tokens[0], above.tokens[-1].type, line.tokens[0]
    if last in _UNFINISHED or first.type in _INFIX:
        # After a relation, a line with its own more likely shows a missing side than a chain.
        return not (last == "RELATION" and line.related)
    is_constraint = opening.type not in ("SENSE", "LET", "GOAL")
    if last in ("COMMA", "AND"):
        return is_constraint and (not above.related or _is_listed(comma_parts(above.tokens)[-1]))
    if first.type != "SIGN":
        return False
    if is_constraint and not above.related:
        return True
    if line.related:
        return False
    return opening.type == "SENSE" or _indent(source, first) > _indent(source, opening)


def _indent(source: SourceText, token: Token) -> int:
    start = token.start_pos
    return start - source.text.rfind("\n", max(0, start - 200), start)


def _split_at_commas(source: SourceText, tokens: list[Token]) -> list[list[Token]]:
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
            statement, waiting = [*waiting, comma, *part] if waiting else part, []
            if found and _shares_bounds(source, found[-1], statement):
                found[-1] += [comma, *statement]
            else:
                found.append(statement)
    if waiting and found and _ends_a_bound(found[-1]):
        return [*found[:-1], [*found[-1], token_at(waiting[0], "COMMA", ","), *waiting]]
    return [*found, waiting] if waiting else found


def _ends_a_bound(tokens: list[Token]) -> bool:
    """Whether it is like 0 <= x, which a list of variables might continue."""
    kinds = [token.type for token in tokens]
    names = [kind for kind in kinds if kind in _VARIABLES]
    return kinds[-2:] == ["RELATION", *names] and len(names) == 1 and tokens[-2] != "="


def _shares_bounds(source: SourceText, before: list[Token], after: list[Token]) -> bool:
    """0 <= x, y, z <= 1 bounds all three on both sides. With two variables that isn't clear."""
    names = [token for token in after if token.type in _VARIABLES]
    relation = after[2 * len(names) - 1 : 2 * len(names)]
    if not _ends_a_bound(before) or relation != [before[-2]] or before[-1] in names:
        return False
    if after[0].type in _VARIABLES and len(names) == 1:
        low, x, y = source.between(before[0], before[-1]), before[-1], names[0]
        high = source.between(after[1], after[-1])
        raise source.error(
            y,
            f"'{low}, {y} {high}' is ambiguous; write {x}, {y} {high} and the other bound apart, "
            "or put ; between two constraints",
        )
    return after[0].type in _VARIABLES


def _split_at_gaps(source: SourceText, tokens: list[Token]) -> list[list[Token]]:
    """Only spaces may part two constraints, and `x >= 0  y >= 0` must not become a chain."""
    relations = [i for i, token in outermost(tokens) if token.type == "RELATION"]
    found, start = [], 0
    for before, after in pairwise(relations):
        if cut := _cut(source, tokens[start : after + 2], before - start, after - start):
            found.append(tokens[start : start + cut])
            start += cut
    return [*found, tokens[start:]]


def _cut(source: SourceText, tokens: list[Token], before: int, after: int) -> int:
    """Where the side between two relations is really two sides; 0 if it is a link of a chain."""
    gaps = {i: source.gap(*tokens[i - 1 : i + 1]) for i in _boundaries(tokens, before, after)}
    wide = [i for i, gap in gaps.items() if gap not in ("", " ") or tokens[i - 1].type == "FOR"]
    if not _has_name(tokens[:before]):  # 0 <= 2 x <= 1 is a chain, but not 0 <= x  0 <= y.
        ends = (i for i in wide if _has_name(tokens[before:i]) and not _has_name(tokens[i:after]))
        return next(ends, 0)
    # A sign with a space after it starts a constraint only if it is a minus, and well set apart.
    signs = {i for i in gaps if tokens[i].type == "SIGN" and not touches(*tokens[i : i + 2])}
    minuses = [i for i in wide if i in signs and tokens[i] == "-"]
    leaning = [i for i in minuses if len(gaps[i]) > len(source.gap(*tokens[i : i + 2]))]
    if len(wide := [i for i in wide if i not in signs]) == 1:
        return wide[0]
    if spaced := [i for i, gap in gaps.items() if gap and i not in signs] or leaning[1:]:
        raise source.error(
            tokens[spaced[0]],
            "this may be two constraints or one chain; put a comma between two constraints, "
            "or * between two factors",
        )
    written, cut = source.between(tokens[0], tokens[-1]), leaning[0] if leaning else 0
    if cut and len(gaps[cut]) < 3 and _has_name(tokens[before:cut]):
        cut = 0
    if not cut and (
        leaning
        or (
            before + 2 in signs
            and tokens[before + 2] == "-"
            and not _has_name([tokens[before + 1]])
        )
    ):
        source.warn(f"{written} was read as one chain; a comma parts two constraints.")
    return cut


def _has_name(tokens: list[Token]) -> bool:
    return any(token.type in NAMES and token != "pi" for token in tokens)


def _boundaries(tokens: list[Token], start: int, stop: int) -> Iterator[int]:
    """Where, outside brackets, one expression could end and another begin."""
    for index, token in outermost(tokens[:stop], start + 1):
        if tokens[index - 1].type in OPERAND_ENDS and token.type in {"SIGN", *OPERAND_STARTS}:
            yield index


def _is_listed(part: list[Token]) -> bool:
    names = part[1:] if part[0].type == "LABEL" else part
    return len(names) == 1 and names[0].type in OPERAND_ENDS
