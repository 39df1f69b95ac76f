"""Data in the text: `let c = {2, 3, (4, 5, 7)}`, nested braces, and sets such as `let I = 1..3`."""

from collections.abc import Container
from itertools import pairwise, product

import sympy as sp

from fuzzypen.readers.data_table import DataTable
from fuzzypen.readers.text.indexed.builder import IndexedBuilder
from fuzzypen.readers.text.indexed.loops import items_in
from fuzzypen.readers.text.source import Token, comma_advice
from fuzzypen.readers.text.tokens import closing, comma_parts, outermost


def is_inline_table(statement: list[Token], subscripted: Container[str]) -> bool:
    """Whether a statement defines a table or a set. `let c = {2}` does if c has a subscript."""
    if statement[0].type != "LET" or statement[2:3] != ["="] or not statement[3:]:
        return False
    value = statement[3:]
    if not _is_braced(value):
        return any(token.type == "DOTS" for token in value)
    return statement[1].value in subscripted or _is_list(value)


def _is_braced(tokens: list[Token]) -> bool:
    return tokens[0] == "{" and closing(tokens, 0) == len(tokens) - 1


def _is_list(tokens: list[Token]) -> bool:
    listed = any(token.type in ("COMMA", "DOTS") for _, token in outermost(tokens, 1))
    return listed or (len(tokens) > 2 and _is_braced(tokens[1:-1]) and _is_list(tokens[1:-1]))


def inline_table(builder: IndexedBuilder, tokens: list[Token]) -> DataTable:
    """A set of labels, or numbers that are indexed from 1 along each level of braces."""
    items = items_in(tokens[1:-1] if _is_braced(tokens) else tokens)
    if items and (
        any(i[0].type == "DOTS" for i in items) or all(map(builder.ranges.is_word, items))
    ):
        if items[-1][0].type == "DOTS" or not (labels := builder.ranges.labels_listed(items)):
            raise builder.source.error(tokens[0], "this set has no clear end; write it as 1..5")
        return DataTable((tuple(labels),), {})
    sizes, values = _nested(builder, tokens)
    axes = tuple(tuple(range(1, size + 1)) for size in sizes)
    return DataTable(axes, dict(zip(product(*axes), values, strict=True)))


def _nested(builder: IndexedBuilder, tokens: list[Token]) -> tuple[list[int], list[sp.Expr]]:
    """The length of each level, and the numbers row by row."""
    if not _is_braced(tokens):
        return [], [builder.constant(builder.value(tokens), "a table's entry", crisp=False)]
    parts = comma_parts(tokens[1:-1])
    if len(parts) != 1 + sum(token.type == "COMMA" for _, token in outermost(tokens, 1)):
        raise builder.source.error(tokens[0], "an entry is missing in these braces; fill it in")
    gaps = [builder.source.gap(a[-1], b[0]) for a, b in pairwise(parts)]
    for (a, b), gap in zip(pairwise(parts), gaps, strict=True):
        if gap == "," and a[-1].type == b[0].type == "NUMBER" and len(b[0]) == 3 and ", " in gaps:
            raise builder.source.error(a[-1], comma_advice(f"{a[-1]},{b[0]}"))
    rows = [_nested(builder, part) for part in parts]
    for number, (part, (sizes, _)) in enumerate(zip(parts, rows, strict=True), 1):
        if sizes != rows[0][0]:
            raise builder.source.error(
                part[0], f"row {number} is not as long as the first; give each the same entries"
            )
    return [len(rows), *rows[0][0]], [value for _, values in rows for value in values]
