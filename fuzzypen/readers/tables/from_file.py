"""A `DataTable` from CSV or a workbook: labels in the first column, under a header row.

Lines above the header and remarks beneath the rows are left out, and so are totals that add up.
Each gets a note. Whatever else isn't a label or a number is refused, with its line and column.
"""

import contextlib
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median_low

import sympy as sp

from fuzzypen.core.members import Label
from fuzzypen.errors import ProblemError
from fuzzypen.readers.data_table import DataTable
from fuzzypen.readers.decoding import decode, read_bytes
from fuzzypen.readers.tables.cells import CellReader, checked_label, is_value
from fuzzypen.readers.tables.lines import REMARK, Line, check_quotes, cuts
from fuzzypen.readers.tables.numerals import EMPTY
from fuzzypen.readers.tables.workbook import is_workbook, sheet_lines
from fuzzypen.readers.text.source import brief

_TOTAL = re.compile(r"(?i)(?:(?:grand|sub|row|column)[ -]?)?(?:totals?|sum|summe|gesamt|Σ|∑)\b.*")
# A printed total may be that of numbers which were rounded afterwards.
_ROUNDING = sp.Rational(1, 200)

Cells = dict[tuple[Label, ...], sp.Expr]


def table_from_file(path: Path, name: str) -> DataTable:
    """The table in a file. Of a workbook's sheets, the one called `name` is read."""
    content = read_bytes(path)
    if is_workbook(content):
        lines, notes = sheet_lines(content, name)
        return _table(lines, ",", notes)
    return table_from_text(decode(content))


def table_from_text(text: str) -> DataTable:
    """The table in CSV text.

    >>> table_from_text("plant;tons\\nA;1,5\\nB;(1; 2; 3)").cells
    {('A',): 3/2, ('B',): (1, 2, 3)}
    """
    separator, lines = max(cuts(text).items(), key=lambda cut: _fit(cut[1]))
    check_quotes(lines)
    return _table(lines, separator, [])


def _fit(lines: list[Line]) -> tuple[int, int]:
    return sum(map(_has_values, lines)), sum(len(line.cells) > 1 for line in lines)


def _filled(line: Line) -> list[int]:
    return [j for j, cell in enumerate(line.cells) if cell]


def _has_values(line: Line) -> bool:
    return any(map(is_value, line.cells[_filled(line)[0] + 1 :]))


def _table(lines: list[Line], separator: str, notes: list[str]) -> DataTable:
    start = _header_index(lines, ruled=separator in "|&") if lines else 0
    stop = len(lines)
    while stop > start + 2 and _is_remark(lines[stop - 1], lines[stop - 2]):
        stop -= 1
    if stop < start + 2:
        raise ProblemError(
            "there are no rows under a header; write a header such as plant,supply, and then a "
            "label and its values on each line"
        )
    for part, where in ((lines[:start], "above the header"), (lines[stop:], "beneath the table")):
        if part:
            numbers = f"lines {part[0].number} to" if part[1:] else "line"
            text = brief(" ".join(cell for line in part for cell in line.cells), 40)
            notes.append(f"The text {where} was not read ({numbers} {part[-1].number}: {text}).")
    header, *body = lines[start:stop]
    first, *columns = sorted({j for line in (header, *body) for j in _filled(line)})
    _check_shape(header, body, first)
    notes += _header_notes(header, body, first, columns)
    if not columns and any(is_value(line.cells[first]) for line in body):
        raise ProblemError(
            "this column of numbers may be labels or values; write the labels in a first column, "
            "and their values in a second",
            body[0].number,
        )
    axes = [_labels([(line, first) for line in body])]
    if columns[1:]:
        axes.append(_labels([(header, j) for j in columns]))
    reader = CellReader((line.cells[j] for line in body for j in columns), separator)
    cells: Cells = {}
    for label, line in zip(axes[0], body, strict=True):
        for k, j in enumerate(columns):
            with _at(line.number, j + 1):
                value = reader.value(line.cells[j])
            if value is not None:
                cells[(label, axes[1][k]) if axes[1:] else (label,)] = value
    for axis in range(len(axes)):
        notes += _drop_totals(axes, cells, axis)
    return DataTable(tuple(map(tuple, axes)), cells, (*notes, *reader.notes))


def _header_index(lines: list[Line], ruled: bool) -> int:
    """The header reaches as far right as most rows do, and a title doesn't, or stands apart.

    In doubt the higher line is taken, for then a cell is refused, and no row is lost. In a
    `ruled` table, a line that is missing was a rule, and sets nothing apart.
    """
    ends = [_filled(line)[-1] for line in lines]
    rows = [i for i, line in enumerate(lines) if _has_values(line)]
    if not rows:
        apart = lines[2:] and lines[1].number - lines[0].number > lines[2].number - lines[1].number
        return next((i for i, end in enumerate(ends) if end == max(ends) and (i or not apart)), 0)
    usual = median_low(ends[i] for i in rows)
    left = median_low(_filled(lines[i])[0] for i in rows[-3:])
    index = next(i for i in rows if ends[i] >= usual)
    wide = [i for i in range(index) if ends[i] >= usual]

    def touches(i: int) -> bool:
        is_row = all(map(EMPTY.fullmatch, lines[i].cells[left + 1 :]))
        return i > 0 and (ruled or is_row or lines[i - 1].number + 1 == lines[i].number)

    has_label = _filled(lines[index])[0] <= left
    if wide and (has_label or (touches(index) and wide[-1] == index - 1)):
        index = wide[-1]
        while touches(index) and index - 1 in wide:
            index -= 1
    elif has_label:
        while touches(index) and ends[index - 1] > left:
            index -= 1
    return index


def _is_remark(line: Line, above: Line) -> bool:
    text = line.cells[_filled(line)[0]]
    apart = line.number > above.number + 1 or len(line.cells) < len(above.cells)
    if REMARK.match(text):
        return ":" in text or not _has_values(line)
    return apart and " " in text and len(_filled(line)) == 1 and _has_values(above)


def _check_shape(header: Line, body: list[Line], first: int) -> None:
    headed = _filled(header)
    for line in body:
        if stray := sorted(set(_filled(line)) - {first, *headed}):
            raise ProblemError(
                f"'{brief(line.cells[stray[0]])}' has no heading in line {header.number}; head "
                "every column, the labels' too, and put a number that has a comma in quotation "
                "marks",
                line.number,
                stray[0] + 1,
            )
        if len(line.cells) <= headed[-1]:
            raise ProblemError(
                f"the row '{brief(line.cells[_filled(line)[0]])}' has {len(line.cells)} of the "
                f"header's {headed[-1] + 1} cells; write them all, even the empty ones",
                line.number,
                len(line.cells) + 1,
            )


def _header_notes(header: Line, body: list[Line], first: int, columns: list[int]) -> list[str]:
    """Raises if the header may be a row of data."""
    corner, headings = header.cells[first], [header.cells[j] for j in columns]
    note = f"Line {header.number}, which starts with {brief(corner)}, was read as the header."
    if not columns:
        return [note]
    if not corner or not all(is_value(text) for text in headings):
        return []
    whole = all(re.fullmatch("[0-9]{1,18}", text) for text in headings)
    rising = whole and headings[1:] and all(int(a) < int(b) for a, b in pairwise(headings))
    numbered = whole and all(line.cells[first].isdigit() for line in body)
    if is_value(corner) or not (rising or numbered):
        raise ProblemError(
            "this line may be the header or a row of data; put a header above it, with a label "
            "at the start of each row, or empty its first cell if it is the header",
            header.number,
        )
    return [note]


def _labels(places: list[tuple[Line, int]]) -> list[Label]:
    seen: dict[Label, str] = {}
    for line, j in places:
        with _at(line.number, j + 1):
            if not line.cells[j]:
                raise ProblemError("this row has no label; write one, or remove the row")
            if (label := checked_label(line.cells[j])) in seen:
                raise ProblemError(
                    f"the label {label} is also in {seen[label]}; give each row and each column "
                    "a label of its own, with one index down the side and one along the top"
                )
        seen[label] = f"line {line.number}, column {j + 1}"
    return list(seen)


@contextlib.contextmanager
def _at(line: int, column: int) -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        raise type(error)(error.message, line, column) from None


def _drop_totals(axes: list[list[Label]], cells: Cells, axis: int) -> Iterator[str]:
    """Take out each row, or each column, that is called a total and is that of the others."""
    totals = [label for label in axes[axis] if _TOTAL.fullmatch(str(label))]
    if not totals or not cells:
        return
    sums: Cells = {}
    modal = {key: getattr(value, "location", value) for key, value in cells.items()}
    for key, value in modal.items():
        if key[axis] not in totals:
            rest = key[:axis] + key[axis + 1 :]
            sums[rest] = sums.get(rest, 0) + value
    for label in totals:
        own = [key for key in cells if key[axis] == label]
        errors = ((modal[k] - sums.get(k[:axis] + k[axis + 1 :], 0), modal[k]) for k in own)
        what = f"The {('row', 'column')[axis]} {label}"
        if all(e.is_number and abs(e) <= _ROUNDING * abs(total) for e, total in errors):
            axes[axis].remove(label)
            for key in own:
                del cells[key]
            yield f"{what} is the sum of the others, and was left out."
        else:
            yield f"{what} isn't the sum of the others, and was read as data like them."
