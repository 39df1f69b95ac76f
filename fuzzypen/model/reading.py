"""The ways in: a problem from text or a file, and the constants that options take."""

from __future__ import annotations

from pathlib import Path

import sympy as sp
from lark import Token

from fuzzypen.model import grammar, layout
from fuzzypen.model.decoding import decode, read_text
from fuzzypen.model.expressions import Builder
from fuzzypen.model.problem import Problem
from fuzzypen.model.scanner import scan
from fuzzypen.model.source import Source
from fuzzypen.model.statements import problem_of

__all__ = ["decode", "load", "parse", "read_assignments", "read_value"]


def load(source: str | Path | Problem) -> Problem:
    if isinstance(source, Problem):
        return source
    return parse(read_text(source) if isinstance(source, Path) else source)


def parse(text: str) -> Problem:
    source = Source(text)
    return problem_of(source, layout.statements(source, scan(source)))


def _value(source: Source, tokens: list[Token]) -> sp.Expr:
    return Builder(source).build(grammar.parse(source, [Token("VALUE", ""), *tokens]).children[1])


def read_value(text: str) -> sp.Expr:
    source = Source(text.strip())
    return _value(source, scan(source))


def read_assignments(text: str) -> dict[str, sp.Expr]:
    source = Source(text.strip())
    return {p[0].value: _value(source, p[2:]) for p in layout.comma_parts(scan(source))}
