"""The data of an indexed model: a number, a vector or a table, with its labels."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from fuzzypen.core.members import Label


@dataclass(frozen=True)
class DataTable:
    """Crisp or fuzzy constants by their labels.

    `axes` has the labels of each index, in the order in which they were given: none for a single
    number, one for a vector, rows and columns for a matrix. `cells` leaves out the empty ones.
    `notes` say how unusual input was understood.
    """

    axes: tuple[tuple[Label, ...], ...]
    cells: Mapping[tuple[Label, ...], sp.Expr]
    notes: tuple[str, ...] = ()
