"""Tables as pandas frames."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import Table
from fuzzypen.errors import OptionError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.report.document.families import axis_of, families_of
from fuzzypen.report.extras import required
from fuzzypen.report.formats.csv import annotated, headers
from fuzzypen.report.formats.json import cell_data, corners, float_remarks
from fuzzypen.report.formats.sympy_strings import SympyWriter


def frame(table: Table, exact: bool) -> Any:
    """The table as a data frame. A fuzzy cell is the tuple of its corners, unless `exact`."""
    pandas, source = required("pandas", "A data frame"), SympyWriter()
    table = annotated(table if exact else replace(table, remarks=float_remarks(table)))
    rows = [[cell if exact else _plain(cell, source) for cell in row] for row in table.rows]
    return pandas.DataFrame(rows, columns=headers(table), dtype=object if exact else None)


def by_labels(values: Mapping[sp.Symbol, Any], family: str | None, exact: bool) -> Any:
    """A family's values under its labels. One that the problem doesn't have is NaN."""
    pandas, source = required("pandas", "A data frame"), SympyWriter()
    values = {x: value if exact else _plain(value, source) for x, value in values.items()}
    families, kind = families_of(values), object if exact else None
    if family is None and [len(members) for members in families.values()] != [len(values)]:
        return pandas.Series({x.name: value for x, value in values.items()}, dtype=kind)
    family = next(iter(families)) if family is None else family
    if family not in families:
        advice = f"write one of {', '.join(families)}" if families else "leave the name out"
        raise OptionError(f"there is no indexed variable {family!r:.40}; {advice}")
    members = families[family]
    if any(len(labels) != 2 for labels in members):
        keyed = {labels if labels[1:] else labels[0]: value for labels, value in members.items()}
        return pandas.Series(keyed, name=family, dtype=kind)
    rows, columns = axis_of(members, 0), axis_of(members, 1)
    cells = [[members.get((i, j), math.nan) for j in columns] for i in rows]
    return pandas.DataFrame(cells, rows, columns, dtype=kind)


def _plain(cell: Any, source: SympyWriter) -> Any:
    data = corners(cell) if isinstance(cell, FuzzyNumber) else cell_data(cell, source)
    return tuple(data) if isinstance(data, list) else data
