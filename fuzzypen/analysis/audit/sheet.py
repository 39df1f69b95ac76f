"""A printed table from CSV, a workbook or pasted text.

The separator is the one that best cuts the text into a header and rows of numbers. Every line
under the header is a row, which is checked or refused, unless a note says that it was not read.
"""

import csv
import io
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

import sympy as sp

from fuzzypen.analysis.audit.cell import not_a_number
from fuzzypen.analysis.audit.decorations import undecorated
from fuzzypen.core import input_limits
from fuzzypen.errors import LimitError, ProblemError, blaming
from fuzzypen.readers.decoding import check_size, decode, read_bytes
from fuzzypen.readers.loading import check_not_file_name
from fuzzypen.readers.tables.lines import GAPS, REMARK, Line, check_quotes, cuts
from fuzzypen.readers.tables.numerals import (
    EMPTY,
    Stored,
    decimal_marks,
    is_numeric,
    parts_of,
    pointed,
)
from fuzzypen.readers.tables.workbook import is_workbook, sheet_lines
from fuzzypen.readers.text.source import brief

_INFINITY = re.compile(r"(?i)(?:(?:→|->|\\to) ?)?\+?(?:∞|\\infty|inf|infinity|limit)")
_PROSE = re.compile(r"(?<![^\W\d]|\\)[^\W\d]{3,}+\W++[^\W\d]{2}")
# One comma alone may be a decimal one, as in (0,5; 2).
_WITH_HEIGHT = re.compile(r"[(\[]([^,;]++,(?: |[^,;]++,)[^;]++);([^;]+)[)\]]")
_TEX_LAYOUT = re.compile(r"\{\}%|\\smallskip.*%")
_YEAR = re.compile(r"\(?(?:19|20)[0-9]{2}\)?\.?")


@dataclass(frozen=True)
class Entry:
    """A cell as its numbers, each with a decimal point: one, or those of (a, b, c; w)."""

    parts: tuple[str, ...]
    line: int
    column: int
    has_height: bool = False

    def error(self, error: ProblemError) -> ProblemError:
        return type(error)(f"in the table, {error.message}", self.line, self.column)


@dataclass(frozen=True)
class Sheet:
    """`line` is that of the headings. An empty cell is None. `source` names the file, if any."""

    headings: tuple[str, ...]
    line: int
    rows: tuple[tuple[Entry | None, ...], ...]
    notes: tuple[str, ...]
    source: str


def sheet_of(table: Any) -> Sheet:
    """From a path, CSV text, a data frame, or rows: lists under a header, or dicts."""
    if not isinstance(table, os.PathLike):
        return _sheet(*_split(_text_of(table)), [], "")
    with blaming(source := brief(Path(table), 200)):
        content = read_bytes(Path(table))
        if not is_workbook(content):
            return _sheet(*_split(decode(content)), [], source)
        lines, notes = sheet_lines(content, shown=True)
        return _sheet(",", _plain(lines), notes, source)


def _sheet(separator: str, lines: list[Line], notes: list[str], source: str) -> Sheet:
    start = _header_index(lines)
    if start is None:
        raise ProblemError(
            "the table has no header above a row of numbers; save it as CSV with a first row "
            "such as mu,x1,x2,f"
        )
    header = lines[start]
    body = [line for line in lines[start + 1 :] if line.cells != header.cells]
    unread = [line for line in lines[:start] if _is_data(line.cells)]
    while body[1:] and (_is_footer(body[-1].cells) or _is_limit(body[-1].cells, body[-2].cells)):
        unread.append(body.pop())
    if len(body) > input_limits.TABLE_ROWS:
        raise _too_long()
    notes += [
        f"The text of line {number} was not checked: {brief(' '.join(cells), 40)}"
        for number, cells in sorted(unread)[:10]
    ]
    if unread[10:]:
        notes.append(f"Nor were {len(unread) - 10} more lines outside the table.")
    marks = decimal_marks((p for _, cells in body for c in cells for p in _parts(c)), separator)
    rows = [_entries(line, header.cells, marks, separator) for line in body]
    used = [j for j, heading in enumerate(header.cells) if heading or any(row[j] for row in rows)]
    return Sheet(
        tuple(header.cells[j] for j in used),
        header.number,
        tuple(tuple(row[j] for j in used) for row in rows),
        tuple(notes),
        source,
    )


def _too_long() -> LimitError:
    return LimitError(f"the table is past the limit of {input_limits.TABLE_ROWS} rows; use fewer")


def _text_of(table: Any) -> str:
    if isinstance(table, str):
        check_not_file_name(table)
        check_size(len(table))
        return table
    if hasattr(table, "to_csv"):
        if getattr(table, "ndim", 0) == 2:
            table = table.apply(lambda part: part.map(_float) if part.dtype == object else part)
        return _text_of(table.to_csv(index=any(table.index.names)))
    rows: list[Any] = list(table) if isinstance(table, list | tuple) else [None]
    if rows and all(isinstance(row, Mapping) for row in rows):
        keys = list(dict.fromkeys(key for row in rows for key in row))
        rows = [keys, *([row.get(key) for key in keys] for row in rows)]
    if not all(isinstance(row, list | tuple) for row in rows):
        raise ProblemError(
            f"a table is a Path, CSV text, a data frame or a list of rows, not {brief(repr(table))}"
        )
    buffer = io.StringIO()
    csv.writer(buffer).writerows(rows)
    return _text_of(buffer.getvalue() + "\n")


def _float(cell: Any) -> Any:
    """The last digits of a SymPy `Float` are guard digits, which claim nothing."""
    return float(cell) if isinstance(cell, sp.Float) and 1e-300 < abs(cell) < 1e300 else cell


def _split(text: str) -> tuple[str, list[Line]]:
    text = re.sub("\r\n?", "\n", text)
    if text.count("\n") > 20 * input_limits.TABLE_ROWS:
        text = text.rstrip(",; \t\n")  # A spreadsheet may save any number of empty rows at the end.
    if text.count("\n") > 20 * input_limits.TABLE_ROWS:
        raise _too_long()
    options = {mark: _plain(lines) for mark, lines in cuts(text).items()}
    best = max(options, key=lambda mark: _fit(options[mark]))
    if best == "," or _fit(options[best]) <= 0:  # The commas may all be decimal, or in brackets.
        options |= {gap: _plain(lines) for gap, lines in cuts(text, GAPS).items()}
        best = max(options, key=lambda mark: _fit(options[mark]))
    check_quotes(options[best])
    return best, options[best]


def _plain(lines: list[Line]) -> list[Line]:
    plain = (
        Line(number, [c if isinstance(c, Stored) else undecorated(c) for c in cells])
        for number, cells in lines
        if cells[1:] or not _TEX_LAYOUT.fullmatch(cells[0])
    )
    return _rejoined([line for line in plain if not all(map(EMPTY.fullmatch, line.cells))])


def _rejoined(lines: list[Line]) -> list[Line]:
    """A wide table that was printed in parts, each with the same first column, as one."""
    if (start := _header_index(lines)) is None:
        return lines
    firsts = [next(filter(None, line.cells)) for line in lines[start:]]
    height = [*firsts, firsts[0]].index(firsts[0], 1)
    whole, stop = lines[start : start + height], height
    while firsts[stop : stop + height] == firsts[:height]:
        part = lines[start + stop : start + stop + height]
        own = part[0].cells.index(firsts[0]) + 1
        ragged = any(
            len(cells) != len(some[0].cells) for some in (whole, part) for _, cells in some
        )
        if ragged or set(filter(None, part[0].cells[own:])) & set(whole[0].cells):
            break
        whole = [Line(a.number, a.cells + b.cells[own:]) for a, b in zip(whole, part, strict=True)]
        stop += height
    return [*lines[:start], *whole, *lines[start + stop :]]


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not EMPTY.fullmatch(cell)]
    return len(filled) > 1 and 2 * sum(map(is_numeric, filled)) >= len(filled)


def _is_footer(cells: list[str]) -> bool:
    """Words, perhaps with a year. A line with numbers is a row, however they are decorated."""
    first, *rest = filter(None, cells)
    figures = [c for c in rest if re.search("[0-9]", c) and not _YEAR.fullmatch(c)]
    if REMARK.match(first) or is_numeric(first):
        return not is_numeric(first)
    if first.isalpha() and sum(map(str.isalpha, rest)) > 1:  # A sentence, cut at its spaces.
        return not any(re.search("[0-9][.,/][0-9]", figure) for figure in figures)
    bare = [figure for figure in figures if not _PROSE.search(figure)]
    return not bare or bool(_PROSE.search(first) and not bare[1:] and not is_numeric(bare[0]))


def _is_limit(cells: list[str], above: list[str]) -> bool:
    """The row for μ = ∞, which the verdict is for. Its μ comes first, or after the count."""
    first, second, *_ = *filter(None, cells), ""
    last = next(filter(None, above))[:9]
    counts = not is_numeric(first) or (last.isdecimal() and first == str(int(last) + 1))
    return bool(_INFINITY.fullmatch(first) or (counts and _INFINITY.fullmatch(second)))


def _header_index(lines: list[Line]) -> int | None:
    """The fullest line of words above the rows, so that neither a title nor units mislead."""
    for stop in range(1, len(lines)):
        above = range(max(stop - 3, 0), stop)
        widths = {i: sum(map(bool, lines[i].cells)) for i in above if not _is_data(lines[i].cells)}
        if _is_data(lines[stop].cells) and widths.get(stop - 1, 0) > 1:
            return stop - 1
        if _is_data(lines[stop].cells) and max(widths.values(), default=0) > 1:
            return max(widths, key=lambda i: widths[i])
    return None


def _fit(lines: list[Line]) -> int:
    start = _header_index(lines)
    if start is None:
        return -1
    head = lines[start].cells
    # A further part that wasn't joined on was cut wrongly, and counts for nothing.
    own = takewhile(
        lambda c: c == head or not c[0] or c[0] != head[0], (c for _, c in lines[start + 1 :])
    )
    rows = (cells for cells in own if not any(cells[len(head) :]))
    whole = (c for cells in rows for c in cells if not re.match(r"[^(]*;|.*,$", c))
    return sum(map(is_numeric, whole))


def _entries(line: Line, headings: list[str], marks: str, separator: str) -> list[Entry | None]:
    if separator in GAPS and len(line.cells) == len(headings) - 1 and line.cells[0] == "0":
        blank = [""] * bool(re.match(r"(?i)\\?mu|μ", headings[1]))  # A start has no μ.
        line = Line(line.number, ["0", *blank, *line.cells[1:]])
    if separator in GAPS and len(line.cells) != len(headings):
        raise ProblemError(
            f"this row of the table has {len(line.cells)} cells under {len(headings)} headings; "
            "write - for an empty cell, or part the cells by semicolons",
            line.number,
        )
    if any(line.cells[len(headings) :]):
        raise ProblemError(
            f"this row of the table has more cells than its {len(headings)} headings; head every "
            "column, and with decimal commas part the cells by semicolons",
            line.number,
        )
    entries: list[Entry | None] = []
    for column, cell in enumerate([*line.cells, *[""] * len(headings)][: len(headings)], 1):
        try:
            parts = () if EMPTY.fullmatch(cell) else [_number(p, marks) for p in _parts(cell)]
        except ProblemError as error:
            raise Entry((), line.number, column).error(error) from None
        has_height = bool(_WITH_HEIGHT.fullmatch(cell))
        entries.append(Entry(tuple(parts), line.number, column, has_height) if parts else None)
    return entries


def _parts(cell: str) -> list[str]:
    found = _WITH_HEIGHT.fullmatch(cell)
    return [*parts_of(f"({found[1]})"), found[2].strip()] if found else parts_of(cell)


def _number(text: str, marks: str) -> str:
    if flat := re.search(r"(?:[x×·*]|\\times|\\cdot) ?10([0-9]{1,2})$", text):
        raise ProblemError(
            f"'{brief(text)}' may have lost a raised exponent; write 10^{flat[1]}, or one number"
        )
    if re.fullmatch(r"-?[0-9]+[.,][0-9]+ ?[-(\[^][0-9.,()\[\]{} ]+", text):
        raise not_a_number(text)  # It would pass for a product, a power or a difference.
    return str(pointed(text, marks))
