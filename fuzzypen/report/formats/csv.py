"""Tables as CSV. Numbers are numbers, and no text can pass for a spreadsheet's formula."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import replace

from fuzzypen.core.derivation import Column, Table
from fuzzypen.report.document.blocks import Document, GridCell
from fuzzypen.report.formats.text import plain
from fuzzypen.report.math import notation as n
from fuzzypen.report.math.characters import visible
from fuzzypen.report.style import Style

# A semicolon starts a cell too, for a spreadsheet that expects decimal commas.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[-+=@＝＋－＠])")


def headers(table: Table) -> list[str]:
    """The columns' unique names: a variable's or letter's own if it is free, else group/key."""
    taken = {column.key for column in table.columns if not column.group} | {"remark"}
    return [
        c.key
        if not c.group or (c.group in ("x", "letters") and c.key not in taken)
        else f"{c.group}/{c.key}"
        for c in table.columns
    ]


def annotated(table: Table, warning: str = "") -> Table:
    """The table with a column for its remarks, for why it was cut short, and for a warning.

    Each is there only if it has something to say. The last two say it in the last row, which is
    otherwise empty if the table has none.
    """
    rows = table.rows or ((None,) * len(table.columns),) * bool(table.cut_short or warning)
    last = len(rows) - 1
    said = {
        "remark": table.remarks,
        "cut_short": {last: table.cut_short},
        "warning": {last: warning},
    }
    said = {key: texts for key, texts in said.items() if any(texts.values())}
    return replace(
        table,
        columns=(*table.columns, *(Column(key, key) for key in said)),
        rows=tuple((*row, *(t.get(k, "") for t in said.values())) for k, row in enumerate(rows)),
    )


def write(table: Table, style: Style, warning: str = "") -> str:
    """The `annotated` table as CSV."""
    page, table = Document(style), annotated(table, warning)
    cells = (["" if cell is None else page.cell(cell) for cell in row] for row in table.rows)
    return lines([headers(table), *cells])


def lines(rows: Iterable[Iterable[GridCell]]) -> str:
    """Rows of cells as CSV. Text that a spreadsheet would run is escaped with an apostrophe."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_field, row) for row in rows)
    return buffer.getvalue()


def _field(cell: GridCell) -> str:
    text = visible(plain(cell)).replace("−", "-")
    numeric = isinstance(cell, n.Number) or re.fullmatch(r"-[0-9.]+(e-?[0-9]+)?", text)
    return text if numeric else _FORMULA.sub(r"\1'", text)
