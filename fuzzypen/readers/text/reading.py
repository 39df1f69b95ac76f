"""Reading text: a whole problem, and the constants that options and data cells hold."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import sympy as sp

from fuzzypen.core import input_limits
from fuzzypen.core.members import label_of, member_name
from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.model.problem import Problem
from fuzzypen.readers.data_table import DataTable
from fuzzypen.readers.decoding import check_size
from fuzzypen.readers.text import (
    chances,
    clauses,
    declarations,
    given,
    grammar,
    layout,
    method_line,
    names,
    words,
)
from fuzzypen.readers.text.builder import Builder
from fuzzypen.readers.text.indexed import loops, subscripts
from fuzzypen.readers.text.indexed.inline_data import is_inline_table
from fuzzypen.readers.text.respelling.phrases import respell_phrases
from fuzzypen.readers.text.respelling.spelling import respell
from fuzzypen.readers.text.scanner import scan
from fuzzypen.readers.text.source import SourceText, Token, brief, token_at
from fuzzypen.readers.text.statements import problem_of
from fuzzypen.readers.text.tokens import NAMES, Indexed, comma_parts

# In a Python string that isn't raw, these start \begin, \frac, \text, \right and \approx.
_ESCAPED = re.compile("\x08(?:egin|eta|ar)|\x0crac|\t(?:ext|ilde|imes)\\b|\right\\b|\x07(?:pp|lp)")
_DECIMAL = re.compile(r"\.\d|\d[eE][-+]?\d")


def parse(text: str, data: Mapping[str, DataTable] | None = None) -> Problem:
    """The problem that a text states. An error gives its line and column in that text.

    The passes are: respell Unicode, LaTeX and stock phrases; take out the method; scan; find
    subscripts, `for` clauses and functions; cut into statements; normalise them; resolve indices
    and names; parse and build each statement; and review the result.
    """
    source = _respelled(text)
    method = method_line.taken_out(source)
    try:
        return replace(_parsed(source, data or {}), method=method)
    except ProblemError as error:
        raise method_line.explained(source, error) from None


def _parsed(source: SourceText, data: Mapping[str, DataTable]) -> Problem:
    respell_phrases(source)
    tables = {name for name, table in data.items() if table.axes}
    tokens = declarations.with_relations(source, _scanned(source, tables), data)
    tokens = words.with_functions(source, loops.with_quantifiers(source, tokens))
    tokens = chances.with_chances(source, tokens)
    statements = clauses.normalise(source, given.statements(source, tokens))
    statements = declarations.resolved(source, statements, data)
    tables.update(s[1].value for s in statements if is_inline_table(s, ()))
    statements = subscripts.with_letters(source, statements, tables, data.keys())
    statements = names.resolve(source, statements, data)
    problem = problem_of(source, [words.with_arguments(tokens) for tokens in statements], data)
    numbers = {token.value for token in tokens if token.type in ("NUMBER", "FUZZY")}
    has_point = any(map(_DECIMAL.search, numbers))
    return replace(problem, _decimals=has_point or (None if data else False))


def _scanned(source: SourceText, tables: Iterable[str]) -> list[Token]:
    tokens = layout.without_inner_line_ends(source, scan(source))
    return words.with_bars(source, subscripts.with_brackets(source, tokens, tables))


def read_value(text: str) -> sp.Expr:
    """One constant, crisp or fuzzy.

    >>> read_value("25/3"), read_value("1e-4"), read_value("(1, 2, 3)")
    (25/3, 1/10000, (1, 2, 3))
    """
    source = _respelled(text)
    tokens = _tokens(source)
    if not tokens:
        raise ProblemError("a value is missing; write a number such as 2.5 or 1/3")
    return _value(source, tokens)


def read_assignments(text: str) -> dict[str, sp.Expr]:
    """Constants by name.

    >>> read_assignments("x1=25/3, x2=(1,2,3)")
    {'x1': 25/3, 'x2': (1, 2, 3)}
    """
    source = _respelled(text)
    tokens = [token_at(t, "COMMA", ",") if t.type == "STOP" else t for t in _tokens(source)]
    values: dict[str, sp.Expr] = {}
    for part in comma_parts(tokens):
        name = part[0].value.lstrip("~")
        if isinstance(part[0], Indexed):
            labels = (
                source.written(*item) if len(item) == 1 else source.between(item[0], item[-1])
                for item in part[0].subscripts
            )
            name = member_name(name, tuple(map(label_of, labels)))
        if len(part) < 3 or part[0].type not in NAMES or part[1].value != "=":
            written = source.between(part[0], part[-1])
            raise ProblemError(f"'{written}' is not name=value; write x1=2.5,x2=1/3")
        if name in values:
            raise ProblemError(f"{name} is given twice; give each variable one value")
        values[name] = _value(source, part[2:])
    return values


def _respelled(text: str) -> SourceText:
    if not isinstance(text, str):
        raise ProblemError(f"expected text, not {type(text).__name__}; pass a str")
    check_size(len(text))
    if sum(map(text.count, "+-*/^=;:\\−")) > input_limits.SIGNS:
        raise LimitError(
            f"the input is past the limit of {input_limits.SIGNS:,} signs such as + and *; "
            "give a smaller problem"
        )
    source = SourceText(text)
    if escaped := _ESCAPED.search(text):
        raise source.error(
            escaped.start() - text.count("\r\n", 0, escaped.start()),
            'Python has read a backslash of this LaTeX as an escape; write the string as r"…"',
        )
    respell(source)
    return source


def _tokens(source: SourceText) -> list[Token]:
    try:
        tokens = words.with_functions(source, _scanned(source, ()))
    except ProblemError as error:
        raise _in_value(error, source.original) from None
    return [token for token in tokens if token.type != "NEWLINE"]


def _value(source: SourceText, tokens: list[Token]) -> sp.Expr:
    written = source.between(tokens[0], tokens[-1])
    tokens = words.with_arguments(tokens)
    try:
        if len(comma_parts(tokens)) > 1 or any(
            token.type in NAMES and token.value != "pi" for token in tokens
        ):
            raise ProblemError("this is not a number; write one such as 2.5, 1/3 or sqrt(2)")
        tree = grammar.parse(source, [token_at(tokens[0], "VALUE", ""), *tokens])
        return Builder(source, {}).build(tree.children[1])
    except ProblemError as error:
        raise _in_value(error, written) from None


def _in_value(error: ProblemError, written: str) -> ProblemError:
    """A value is short and has no lines, so its error quotes it."""
    return type(error)(f"in '{brief(written)}': {error.message}")
