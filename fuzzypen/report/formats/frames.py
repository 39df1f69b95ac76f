"""Tables as pandas frames."""

from dataclasses import replace
from typing import Any

from fuzzypen.core.derivation import Table
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.report.extras import required
from fuzzypen.report.formats.csv import annotated, headers
from fuzzypen.report.formats.json import cell_data, corners, float_remarks
from fuzzypen.report.formats.sympy_strings import SympyWriter


def frame(table: Table, exact: bool) -> Any:
    """The table as a data frame. A fuzzy cell is the tuple of its corners, unless `exact`."""
    pandas = required("pandas", "A data frame")
    source = SympyWriter()

    def plain(cell: Any) -> Any:
        data = corners(cell) if isinstance(cell, FuzzyNumber) else cell_data(cell, source)
        return tuple(data) if isinstance(data, list) else data

    table = annotated(table if exact else replace(table, remarks=float_remarks(table)))
    rows = [list(row if exact else map(plain, row)) for row in table.rows]
    return pandas.DataFrame(rows, columns=headers(table), dtype=object if exact else None)
