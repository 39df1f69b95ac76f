"""A paper's printed numbers, read from its CSV files and compared with computed ones."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import sympy as sp

import fuzzypen as fp

Entry = list[fp.AuditCell]
"""One printed number, or those of a fuzzy number or a point."""

Entries = dict[str, Entry]


def rows(path: Path) -> list[dict[str, str]]:
    """The first line of a file is its source, and the second its header."""
    return list(csv.DictReader(path.read_text("utf-8").splitlines()[1:], delimiter=";"))


def statements(path: Path, where: str) -> dict[str, str]:
    """The numbers in the running text, from a file with the columns where, what and printed."""
    return {row["what"]: row["printed"] for row in rows(path) if row["where"] == where}


def parts(text: str) -> list[str]:
    return text[1:-1].split(", ") if text.startswith("(") else [text]


def numbers(text: str) -> list[sp.Expr]:
    return [sp.Rational(top) / sp.Rational(below or 1) for top, _, below in _fractions(text)]


def _fractions(text: str) -> Iterable[tuple[str, str, str]]:
    return (part.partition("/") for part in parts(text))


def entry(text: str, computed: Any) -> Entry:
    values = computed.points if isinstance(computed, fp.FuzzyNumber) else computed
    values = values if isinstance(values, list | tuple) else [values]
    return [fp.AuditCell.of(part, value) for part, value in zip(parts(text), values, strict=True)]


def compared(printed: Mapping[str, str], computed: Mapping[str, Any]) -> Entries:
    """Every printed number must have its computed one, so that none is passed over."""
    return {what: entry(text, computed[what]) for what, text in printed.items()}


def audited(audit: fp.Audit) -> list[Entries]:
    """An audit's cells by row and heading."""
    if not audit.cells or "could not" in audit.summary:
        raise RuntimeError(audit.summary)
    found: dict[int, Entries] = {}
    for cell in audit.cells:
        found.setdefault(cell.row, {}).setdefault(cell.column.split(", ")[0], []).append(cell)
    return list(found.values())


def explained(cell: fp.AuditCell, guesses: Mapping[str, Sequence[Any]]) -> fp.AuditCell:
    """The cell with the first cause of which some value gives the printed digits."""
    for cause, values in guesses.items() if not cell.agrees else ():
        if any(fp.AuditCell.of(cell.printed, value).agrees for value in values):
            return replace(cell, cause=cause)
    return cell


def gap(cell: fp.AuditCell) -> sp.Expr:
    return abs(sp.Rational(cell.printed) - cell.computed).evalf(20)
