"""Tables as pandas frames."""

from typing import Any

from fuzzypen.core.derivation import Table
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.report.extras import required
from fuzzypen.report.formats.csv import headers
from fuzzypen.report.formats.json import cell_data, corners
from fuzzypen.report.formats.sympy_strings import SympyWriter


def frame(table: Table, exact: bool) -> Any:
    """The table as a data frame. A fuzzy cell is the tuple of its corners, unless `exact`."""
    pandas = required("pandas", "A data frame")
    source = SympyWriter()

    def plain(cell: Any) -> Any:
        data = corners(cell) if isinstance(cell, FuzzyNumber) else cell_data(cell, source)
        return tuple(data) if isinstance(data, list) else data

    rows = [list(row if exact else map(plain, row)) for row in table.rows]
    found = pandas.DataFrame(rows, columns=headers(table), dtype=object if exact else None)
    if table.remarks:
        found["remark"] = [table.remarks.get(k, "") for k in range(len(rows))]
    return found
