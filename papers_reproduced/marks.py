"""How a cell that differs is marked: by the size of the difference, and by a letter for a cause."""

import string
from collections.abc import Iterable

import sympy as sp

import fuzzypen as fp
from papers_reproduced.printed import gap

_CAUSES = (
    "cut off, not rounded",
    "off by one in the last digit",
    "the opposite sign",
    "the right digits, but the wrong power of ten",
    "one digit differs, as in a misprint",
    "a digit too many or too few, as in a misprint",
    "computed from x as printed",
    "within the error that rounding x can cause",
    "computed from the printed cells before it",
    "joined with the spreads of the variables",
    "the μ of one step before",
    "the last printed value of P",
    "follows from the printed optimal value",
    "the printed optimal value with a digit left out",
    "the fuzzy number negated",
    "follows from the printed formula",
    "the printed 1/δ term of another component, or with the other sign",
    "a printed 1/δ term, at the δ of a neighbouring row",
    "within the error of the paper's first line search",
    "follows from the tolerance of the paper's inner minimisation",
    "follows a first iterate that is not the minimiser",
    "contradicts the paper's own iterates",
)
_LETTERS = dict(zip(_CAUSES, string.ascii_lowercase, strict=False))
"""A cause has the same letter in every table of every paper."""


def in_last_digit(cell: fp.AuditCell) -> bool:
    """Whether a decimal differs, but by at most one in its last digit, which isn't its only one."""
    whole, _, places = cell.printed.lstrip("-").partition(".")
    digits = (whole + places).lstrip("0")
    if cell.agrees or not digits.isdecimal() or len(digits) < 2:
        return False
    return bool(gap(cell) <= sp.Rational(3, 2 * 10 ** len(places)))


def in_error(cell: fp.AuditCell) -> bool:
    return not cell.agrees and not in_last_digit(cell)


def finding(cells: list[fp.AuditCell]) -> str:
    if any(map(in_error, cells)):
        return "**differs**"
    return "*last digit*" if any(map(in_last_digit, cells)) else "agrees"


def marked(cell: fp.AuditCell) -> str:
    text = cell.printed.replace("-", "−")
    if cell.agrees:
        return text
    stress = "**" if in_error(cell) else "*"
    letters = ",".join(_LETTERS[cause] for cause in _causes([cell]))
    return f"{stress}{text}{stress}" + (letters and f"<sup>{letters}</sup>")


def key(cells: Iterable[fp.AuditCell]) -> str:
    return " ".join(f"<sup>{_LETTERS[c]}</sup> {c[0].upper()}{c[1:]}." for c in _causes(cells))


def _causes(cells: Iterable[fp.AuditCell]) -> list[str]:
    found = {cause for cell in cells if not cell.agrees for cause in cell.cause.split("; ")}
    return sorted(found - {""}, key=_CAUSES.index)
