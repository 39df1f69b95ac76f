"""One sheet of an .xlsx workbook as lines of text, like those of a CSV file."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Decimal, localcontext
from typing import Any

from fuzzypen.core import input_limits
from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.readers.decoding import check_size
from fuzzypen.readers.tables.lines import Line, tidy
from fuzzypen.readers.tables.numerals import Stored
from fuzzypen.readers.text.source import brief

_UNREADABLE = (
    "this is not an .xlsx workbook, or it is damaged or has a password; save it as .xlsx or as CSV"
)


def is_workbook(content: bytes) -> bool:
    """Whether a file is a zip archive, as .xlsx and .ods are, or an old .xls."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_lines(
    content: bytes, name: str = "", shown: bool = False
) -> tuple[list[Line], list[str]]:
    """The lines of the sheet called `name`, else of the first, and a note if there was a choice.

    A number has the 15 digits that a spreadsheet keeps or, if `shown`, the places of its format.
    A formula is the value that was saved with it.
    """
    check_size(len(content))
    try:
        with warnings.catch_warnings(action="ignore"):
            return _read(content, name, shown)
    except (ProblemError, MemoryError, ImportError):
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML readers raise.
        raise ProblemError(_UNREADABLE) from None


def _read(content: bytes, name: str, shown: bool) -> tuple[list[Line], list[str]]:
    from openpyxl import load_workbook

    # zipfile never unpacks more than the size that an archive states.
    packed = zipfile.ZipFile(io.BytesIO(content)).infolist()
    if sum(part.file_size for part in packed) > input_limits.UNPACKED_BYTES:
        raise _too_large(f"{input_limits.UNPACKED_BYTES:,} bytes unpacked")
    sheets = load_workbook(io.BytesIO(content), read_only=True).worksheets
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == name.casefold()]
    visible = (sheet for sheet in sheets if sheet.sheet_state == "visible")
    filled = named or [sheet for sheet in visible if next(_cells(sheet), None)]
    if not filled:
        return [], []
    title = filled[0].title
    cells = {(cell.row, cell.column): cell for cell in _cells(filled[0])}
    if any(cell.data_type == "f" for cell in cells.values()):
        saved = load_workbook(io.BytesIO(content), read_only=True, data_only=True)[title]
        cells |= {(cell.row, cell.column): cell for cell in _cells(saved)}
    width, rows = max((column for _, column in cells), default=0), dict[int, list[str]]()
    if width * len({row for row, _ in cells}) > input_limits.DATA_CELLS:
        raise _too_large(f"{input_limits.DATA_CELLS:,} cells")
    for (row, column), cell in cells.items():
        if row not in rows:
            rows[row] = [""] * width
        rows[row][column - 1] = _text(cell, shown)
    notes = [f"Of {len(filled)} sheets the first, '{brief(title)}', was read."] * (len(filled) > 1)
    return [Line(*row) for row in sorted(rows.items()) if any(row[1])], notes


def _too_large(limit: str) -> LimitError:
    return LimitError(f"the workbook is past the limit of {limit}; save the table alone")


def _cells(sheet: Any) -> Iterator[Any]:
    """The cells that hold something. A formula whose value is empty text is among them."""
    sheet.reset_dimensions()  # The size that a sheet states may be wrong.
    count = 0
    for row in sheet.iter_rows():
        if (count := count + max(len(row), 1)) > 4 * input_limits.DATA_CELLS:
            raise _too_large(f"{input_limits.DATA_CELLS:,} cells")
        yield from (cell for cell in row if cell.value is not None or cell.data_type == "str")


def _text(cell: Any, shown: bool) -> str:
    value = cell.value
    if cell.data_type == "f":
        raise ProblemError(
            f"the formula in {cell.coordinate} was saved without its value; open the workbook in "
            "a spreadsheet program and save it again",
            cell.row,
            cell.column,
        )
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else tidy(str(value))
    text = str(value) if isinstance(value, int) else f"{value:.15g}"
    if shown and (form := re.match(r"[#,]*0\.(0{1,30})(E?)(?![#%])", cell.number_format)):
        with localcontext(rounding=ROUND_HALF_UP):
            text = f"{Decimal(text):.{len(form[1])}{'e' if form[2] else 'f'}}"
    return Stored(text)
