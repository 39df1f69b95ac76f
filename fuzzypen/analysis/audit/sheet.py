"""A printed table from CSV, as spreadsheets save it.

The separator is the one that best cuts the text into a header and rows of numbers. The decimal mark
is settled for the whole file by the cells that can be read in one way only.
"""

import contextlib
import csv
import io
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fuzzypen.core import input_limits
from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.readers.decoding import check_size, read_text
from fuzzypen.readers.loading import check_not_file_name
from fuzzypen.readers.text.source import brief, comma_advice

_SEPARATORS = (";", "\t", ",", "|", "&")
# A regular expression can't be interrupted, so none here may match a text in more than one way.
_NUMERIC = re.compile(r"[-+(\[. ]*[0-9](?:[-+0-9.,;/()\[\]^*' eEx×·β{}]|\\[a-z]+(?![a-z])|beta)*")
_EMPTY = re.compile(r"[-–—.…⋮:\s]*|(?i:n/?a|nan|none|null)|#N/A")
_GROUPED = r"[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+"
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")


@dataclass(frozen=True)
class Entry:
    """A cell as its numbers, each with a decimal point: one, or those of (a, b, c)."""

    parts: tuple[str, ...]
    line: int
    column: int

    def error(self, error: ProblemError) -> ProblemError:
        return type(error)(f"in the table, {error.message}", self.line, self.column)


@dataclass(frozen=True)
class Sheet:
    """`line` is that of the headings. An empty cell is None."""

    headings: tuple[str, ...]
    line: int
    rows: tuple[tuple[Entry | None, ...], ...]
    notes: tuple[str, ...]


_INFINITY = re.compile(r"(?i)[$+]*(?:∞|\\infty|inf|infinity|limit)\$?")

Lines = list[tuple[int, list[str]]]


@contextlib.contextmanager
def blaming_table() -> Iterator[None]:
    """Mark what can't be read in this block as the table's fault, and not the problem's."""
    try:
        yield
    except ProblemError as error:
        error._in_table = True
        raise


@blaming_table()
def sheet_of(table: Any) -> Sheet:
    """From a path, CSV text, a data frame, or rows: lists under a header, or dicts."""
    separator, lines = _split(_text_of(table))
    start = _header_index(lines)
    if start is None:
        raise ProblemError(
            "the table has no header above a row of numbers; save it as CSV with a first row "
            "such as mu,x1,x2,f"
        )
    line, headings = lines[start]
    body = [(n, cells) for n, cells in lines[start + 1 :] if cells != headings]
    while not _is_data(body[-1][1]) and not any(map(_is_numeric, body[-1][1])):
        body.pop()
    if body[1:] and any(_INFINITY.fullmatch(cell) for cell in body[-1][1][:2]):
        body.pop()  # The row of the limit, which the verdict is for.
    if len(body) > input_limits.TABLE_ROWS:
        raise LimitError(
            f"the table is past the limit of {input_limits.TABLE_ROWS} rows; use fewer"
        )
    skipped = [n for n, _ in lines[start + 1 :] if n > body[-1][0]]
    notes = [f"The text from line {skipped[0]} on was not read as rows."] if skipped else []
    marks = _decimal_marks([cell for _, cells in body for cell in cells], separator)
    rows = [_entries(n, cells, headings, marks) for n, cells in body]
    used = [j for j, heading in enumerate(headings) if heading or any(row[j] for row in rows)]
    return Sheet(
        tuple(headings[j] for j in used),
        line,
        tuple(tuple(row[j] for j in used) for row in rows if any(row)),
        tuple(notes),
    )


def _text_of(table: Any) -> str:
    if isinstance(table, os.PathLike):
        return read_text(Path(table))
    if isinstance(table, str):
        check_not_file_name(table)
        check_size(len(table))
        return table
    if hasattr(table, "to_csv"):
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


def _split(text: str) -> tuple[str, Lines]:
    text = re.sub("\r\n?", "\n", text.lstrip("\ufeff"))
    if text.count("\n") > 20 * input_limits.TABLE_ROWS:
        text = text.rstrip(",; \t\n")  # A spreadsheet may save any number of empty rows at the end.
    if text.count("\n") > 20 * input_limits.TABLE_ROWS:
        raise LimitError(
            f"the table is past the limit of {input_limits.TABLE_ROWS} rows; use fewer"
        )
    if hint := re.match(r'(?i)"?sep=(.)"?\n', text):
        return hint[1], _lines("\n" + text[hint.end() :], hint[1])
    options = [(mark, _lines(text, mark)) for mark in _SEPARATORS if mark in text]
    return max(options, key=lambda option: _fit(option[1]), default=(",", []))


def _lines(text: str, separator: str) -> Lines:
    if separator == "&":
        text = re.sub(r"\\\\|\\(?:hline|(?:top|mid|bottom)rule|(?:begin|end)\{.*)", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, _rejoined(cells, separator)) for cells in reader]
    except (csv.Error, ValueError):
        return []
    return [(n, cells) for n, cells in rows if not all(map(_EMPTY.fullmatch, cells))]


def _rejoined(cells: Iterable[str], separator: str) -> list[str]:
    """A fuzzy number that wasn't quoted is still one cell."""
    groups: list[list[str]] = []
    depth = 0
    for cell in cells:
        if depth > 0 and len(groups[-1]) < 20:
            groups[-1].append(cell)
        else:
            groups.append([cell])
            depth = 0
        depth += cell.count("(") - cell.count(")")
    joint = separator if separator in ",;" else " "
    return [_plain(joint.join(group)) for group in groups]


def _plain(cell: str) -> str:
    if not cell.isascii():
        cell = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+", lambda m: "^" + m[0].translate(_RAISED), cell)
        cell = re.sub("[−–‐‑‒]", "-", unicodedata.normalize("NFKC", cell))
        cell = re.sub("[\u200b-\u200f\ufeff]", "", cell).replace("’", "'")
    cell = " ".join(cell.replace("$", "").split())
    if bold := re.fullmatch(r"\*\*(.+)\*\*|\\(?:textbf|mathbf|bm|boldsymbol)\{(.+)\}", cell):
        cell = bold[1] or bold[2]
    return re.sub(r"""^'(?=[-+=(0-9])|^="(.*)"$""", lambda m: m[1] or "", cell)


def _is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not _EMPTY.fullmatch(cell)]
    return len(filled) > 1 and 2 * sum(map(_is_numeric, filled)) >= len(filled)


def _header_index(lines: Lines) -> int | None:
    """The fullest line of words above the rows, so that neither a title nor units mislead."""
    for stop in range(1, len(lines)):
        above = range(max(stop - 3, 0), stop)
        widths = {i: sum(map(bool, lines[i][1])) for i in above if not _is_data(lines[i][1])}
        if _is_data(lines[stop][1]) and widths.get(stop - 1, 0) > 1:
            return stop - 1
        if _is_data(lines[stop][1]) and max(widths.values(), default=0) > 1:
            return max(widths, key=lambda i: widths[i])
    return None


def _fit(lines: Lines) -> int:
    start = _header_index(lines)
    if start is None:
        return -1
    width = len(lines[start][1])
    rows = (cells for _, cells in lines[start + 1 :] if not any(cells[width:]))
    return sum(sum(_is_numeric(c) and not re.match(r"[^(]*;", c) for c in cells) for cells in rows)


def _parts(cell: str) -> list[str]:
    if not (cell.startswith(("(", "[")) and cell.endswith((")", "]")) and re.search("[,;]", cell)):
        return [cell]
    mark = ";" if ";" in cell else ", " if ", " in cell and re.search("[0-9],[0-9]", cell) else ","
    return [part.strip() for part in cell[1:-1].split(mark)]


def _decimal_marks(cells: list[str], separator: str) -> str:
    """The marks that some cell shows to be decimal, or the one that the separator suggests."""
    numbers = [p.lstrip("+-") for cell in cells for p in _parts(cell) if _is_numeric(p)]
    marks = ""
    for mark, other in ((".", ","), (",", ".")):
        decimal = rf"[0-9{other} ']*[{mark}][0-9]+(?:[^0-9.,].*)?"
        grouped = _GROUPED.format(f"[{mark}]")
        if any(re.fullmatch(decimal, n) and not re.fullmatch(grouped, n) for n in numbers):
            marks += mark
    has_commas = any("," in number for number in numbers)
    return marks or ("" if has_commas or separator == ";" else ".")


def _entries(line: int, cells: list[str], headings: list[str], marks: str) -> list[Entry | None]:
    if any(cells[len(headings) :]):
        raise ProblemError(
            f"this row of the table has more cells than its {len(headings)} headings; head every "
            "column, and with decimal commas part the cells by semicolons",
            line,
        )
    entries: list[Entry | None] = []
    for column, cell in enumerate([*cells, *[""] * len(headings)][: len(headings)], 1):
        try:
            parts = () if _EMPTY.fullmatch(cell) else [_pointed(p, marks) for p in _parts(cell)]
        except ProblemError as error:
            raise Entry((), line, column).error(error) from None
        entries.append(Entry(tuple(parts), line, column) if parts else None)
    return entries


def _pointed(text: str, marks: str) -> str:
    """A number with a decimal point, no separators of thousands, and e for a power of ten."""
    if not _is_numeric(text):
        return text
    text = re.sub(r" ?(?:[x×·*]|\\times|\\cdot) ?10\^[({]?([-+]?[0-9]+)[)}]?$", r"e\1", text)
    text = re.sub(r"^([-+]?) ?10\^[({]?([-+]?[0-9]+)[)}]?$", r"\g<1>1e\2", text)
    text = re.sub(r"^([-+]) ", r"\1", text)
    whole = re.match(rf"[-+]?({_GROUPED.format('''([.,' ])''')})(?=$|[.,][0-9]+$)", text)
    if whole:
        mark, alone = whole[2], whole.end() == len(text) and whole[1].count(whole[2]) == 1
        if alone and mark in ".," and not marks:
            advice = comma_advice(whole[1].replace(".", ","))
            raise ProblemError(
                advice
                if mark == ","
                else f"{text} is ambiguous: the point may mark thousands or "
                f"decimals; write {text.replace('.', '')} or {text}0"
            )
        if not (alone and mark in marks) and whole[1].count(mark) == len(whole[1]) // 4:
            text = whole[0].replace(mark, "") + text[whole.end() :]
    return text.replace(",", ".")
