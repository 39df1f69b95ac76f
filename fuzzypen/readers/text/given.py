"""`given`: the letters and their conditions, which stand before the objective.

The word isn't reserved. It is a name wherever the text also uses it as one.
"""

from collections.abc import Iterator

from fuzzypen.readers.text import layout
from fuzzypen.readers.text.source import SourceText, Token, token_at
from fuzzypen.readers.text.tokens import (
    NAMES,
    OPERAND_STARTS,
    comma_parts,
    kind_at,
    outermost,
    touches,
)

_BREAKS = ("NEWLINE", "STOP", "COMMA", "AND")
_ENDS = ("SENSE", "LET", "LABEL", "WHERE", "SUBJECT")


def statements(source: SourceText, tokens: list[Token]) -> list[list[Token]]:
    """As `layout.statements`. Each condition and each list of letters starts with GIVEN."""
    found: list[list[Token]] = []
    position = 0
    starts = _keywords(source, tokens) if "given" in source.text.lower() else []
    for start in starts:
        ends = (k for k, t in outermost(tokens, start + 1) if t.type in _ENDS or k in starts)
        found += layout.statements(source, tokens[position:start])
        position, word = next(ends, len(tokens)), token_at(tokens[start], "GIVEN", "given")
        listed = layout.statements(source, tokens[start + 1 : position])
        if not listed:
            raise source.error(word, "given lists no letter; write such as given a > 0, b")
        found += [[word, *part] for statement in listed for part in _apart(source, statement)]
    return found + layout.statements(source, tokens[position:])


def names_in(statements: list[list[Token]]) -> dict[str, Token]:
    """The names in `given`, in their order."""
    tokens = (t for statement in statements if statement[0].type == "GIVEN" for t in statement)
    return {t.value: t for t in tokens if t.type in NAMES}


def _keywords(source: SourceText, tokens: list[Token]) -> list[int]:
    """Where the word starts conditions."""
    objective = next((k for k, t in enumerate(tokens) if t.type == "SENSE"), len(tokens))
    if any(t.type == "LABEL" and t.lower() == "given" for t in tokens[:objective]):
        source.warn("given: was read as a constraint's label. Before letters it takes no colon.")
    uses = [k for k, t in enumerate(tokens) if t.type in ("NAME", "INDEXED")]
    uses = [k for k in uses if tokens[k].lower() == "given"]
    starting = [k for k, _ in outermost(tokens) if k in uses and _leads(tokens, k)]
    leading = [k for k in starting if k < objective]
    if leading == uses:
        return leading
    if leading and starting == uses:
        leading = [k for k in uses if k > objective]
        if all(kind_at(tokens, k + 1) in ("NAME", "NUMBER") for k in uses):
            raise source.error(tokens[leading[0]], "given stands before the objective; move it")
    if leading:
        source.warn('given was read as a name. Beside letters, write that name as "given".')
    return []


def _leads(tokens: list[Token], index: int) -> bool:
    """Whether the word starts a statement, and no relation or operator joins it to the rest."""
    if tokens[index].type != "NAME" or kind_at(tokens, index - 1) not in (*_BREAKS, "LABEL"):
        return False
    after = index + 1 + (kind_at(tokens, index + 1) == "NEWLINE")
    if kind_at(tokens, after) == "SIGN" and tokens[after + 1 :]:  # given -1 < a
        word, sign, operand = tokens[index], *tokens[after : after + 2]
        return sign == "-" and touches(sign, operand) and not touches(word, sign)
    return kind_at(tokens, after) in {*OPERAND_STARTS, "SENSE"}


def _apart(source: SourceText, tokens: list[Token]) -> Iterator[list[Token]]:
    """In `a, b > 0` the relation is on both. In `a, b, a > b` and `a, b + c > 0`, a is bare."""
    *heads, last = comma_parts(tokens)
    if heads and all(len(head) == 1 for head in heads) and last[1:]:
        shared = last[0].type in NAMES and last[1].type in ("RELATION", "IN", "NAME")
        product = last[1].type == "NAME" and any(t.type == "RELATION" for t in last)
        if not shared or product or any(head[0] in last for head in heads):
            yield from (*heads, last)
            return
        if last[1].type == "RELATION" and any(t.type in NAMES for t in last[2:]):
            names = ", ".join(part[0] for part in (*heads, last))
            source.note(
                f"'{source.between(last[1], last[-1])}' was read as true of all of {names}."
            )
    yield tokens
