"""A value for each variable: a point, a path, its polynomials, a gradient or limits."""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import Call, Line, Partial, Relation
from fuzzypen.core.symbols import mu
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.solution import Truncated
from fuzzypen.numerics.limits import Limit
from fuzzypen.numerics.wording import number_text
from fuzzypen.report.document.blocks import Document, Formula
from fuzzypen.report.math import notation as n
from fuzzypen.report.math.typeset import is_real_number


def by_variable(page: Document, values: Mapping[sp.Symbol, Any]) -> None:
    """Add a line for each variable.

    The mapping's optional attributes say more: `valid_from` of a path, `function` of a gradient,
    and `notes`.
    """
    if (start := getattr(values, "valid_from", None)) is not None:
        page.say(f"For μ > {number_text(start)}:")
    if getattr(values, "function", None) is not None:
        lines = (Line(Partial(sp.Symbol("P"), x), "=", slope) for x, slope in values.items())
        page.display(map(page.line, lines))
    else:
        relation: Relation = "~" if isinstance(values, Truncated) else "="
        page.display(line for pair in values.items() for line in _formulas(page, relation, *pair))
    for note in getattr(values, "notes", ()):
        page.say(note, "Note.")


def _formulas(page: Document, relation: Relation, x: sp.Symbol, value: Any) -> Iterator[Formula]:
    if value is None:
        yield Formula(page.math(x), remark="has no formula of this kind")
    elif isinstance(value, Limit):
        yield from _limit(page, x, value)
    elif isinstance(value, FuzzyNumber) or (relation == "=" and is_real_number(value)):
        yield page.value(page.math(x), value)
    elif any(symbol.name == x.name and symbol != mu for symbol in value.free_symbols):
        yield page.line(Line(value, "=", sp.S.Zero))
    else:
        yield page.line(Line(Call(x, mu) if value.has(mu) else x, relation, value))


def _limit(page: Document, x: sp.Symbol, limit: Limit) -> Iterator[Formula]:
    parts = [page.line(Line(x, "->", limit.value)).math]
    if limit.error:
        lead = ", growing as " if limit.value.is_infinite else ", with the leading error "
        parts += [n.Word(lead), page.math(limit.error)]
    yield Formula(n.row(*parts))
    for condition, value in limit.exceptions.items():
        there = n.Word("not determined") if value is None else page.math(value)
        yield Formula(n.row(n.Word("but "), there, n.Word(" where "), page.math(condition)))
