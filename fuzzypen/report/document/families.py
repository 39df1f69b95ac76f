"""Indexed variables, grouped by family, and those with two indices as tables."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import Column, Table
from fuzzypen.core.members import Label, Labels, member_parts

_MOST_ROWS, _MOST_COLUMNS = 50, 30


def families_of(values: Mapping[sp.Symbol, Any]) -> dict[str, dict[Labels, Any]]:
    """The values of each family's members, by their labels."""
    found: dict[str, dict[Labels, Any]] = {}
    for x, value in values.items():
        if parts := member_parts(x.name):
            found.setdefault(parts[0], {})[parts[1]] = value
    return found


def axis_of(members: Mapping[Labels, Any], position: int) -> list[Label]:
    """The labels of one index: numbers in their order, and words as they come."""
    labels: list[Any] = list(dict.fromkeys(key[position] for key in members))
    return sorted(labels) if all(type(label) is int for label in labels) else labels


def two_way_tables(values: Mapping[sp.Symbol, Any]) -> tuple[list[Table], dict[sp.Symbol, Any]]:
    """A table for each family of two indices that fits on a page, and the other variables."""
    tables = {}
    for family, members in families_of(values).items():
        if len(members) > 1 and all(len(labels) == 2 for labels in members):
            rows, columns = axis_of(members, 0), axis_of(members, 1)
            if len(rows) <= _MOST_ROWS and len(columns) <= _MOST_COLUMNS:
                heads = Column("", family), *(Column(str(j), str(j)) for j in columns)
                cells = tuple((str(i), *(members.get((i, j)) for j in columns)) for i in rows)
                tables[family] = Table("", heads, cells)
    shown = (x for x in values if (parts := member_parts(x.name)) and parts[0] in tables)
    hidden = set(shown) if tables else set()
    return list(tables.values()), {x: value for x, value in values.items() if x not in hidden}
