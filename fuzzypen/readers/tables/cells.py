"""The text of a data cell as a crisp or fuzzy number, and that of a label as a label."""

import re
from collections.abc import Iterable

import sympy as sp

from fuzzypen.core import input_limits
from fuzzypen.core.members import Label, label_of
from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.assembly import name_too_long
from fuzzypen.readers.checked_arithmetic import numeral
from fuzzypen.readers.tables.numerals import (
    DECIMAL,
    EMPTY,
    Stored,
    decimal_marks,
    parts_of,
    pointed,
)
from fuzzypen.readers.text.literals import plain_shape
from fuzzypen.readers.text.reading import read_value
from fuzzypen.readers.text.source import brief

_CURRENCY = re.compile("[$€£¥₹₽₺₩]")
_SIGNS = str.maketrans("−–‐‑‒’", "-----'")
_POINT = r"-?(?:0|[1-9][0-9]{0,17})(?:\.[0-9]{1,18})?"
_CORNERS = re.compile(rf"\({_POINT}(, ?){_POINT}(?:\1{_POINT}){{1,2}}\)")
_VALUE = re.compile(r"[-+ .]*[0-9][-+0-9.,'/^*×·eE %]*|-? ?[a-zA-Z]*[(\[⟨<][-+ .]*[0-9].*")
_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}(?:[ T].*)?|[0-9]+:[0-9][0-9].*")
# What the problem language would work out as arithmetic, though a spreadsheet means no such thing.
_NO_ARITHMETIC = {
    _DATE: ("is a date or a time; write a number, and format the cell as a number or as text"),
    re.compile(r"-?[0-9.,]+ ?- ?[0-9.,]+"): (
        "may be a range, a date or a difference; write an interval as [10, 20], or one number"
    ),
    re.compile(r"\( ?[0-9.]+ ?\)"): (
        "may be an accountant's negative number; write it with a minus sign, or without brackets"
    ),
    re.compile(r"-?[0-9]+ [0-9]+/[0-9]+"): "is a mixed fraction; write it as 1.5 or 3/2",
    re.compile("=.+"): "is a formula; save its value instead",
}


def checked_label(text: str) -> Label:
    """The label in a cell.

    >>> checked_label("12"), checked_label("012")
    (12, '012')
    """
    if len(text) > input_limits.NAME_LENGTH:
        raise name_too_long()
    if not text.isprintable():
        raise ProblemError(f"the label {brief(text)} has an invisible character; remove it")
    return label_of(str(text))


def is_value(text: str) -> bool:
    """Whether text is meant as a number, rightly written or not, and not as a word or a date."""
    bare = _bare(text)
    return bare.isdigit() or bool(_VALUE.fullmatch(bare) and not _DATE.fullmatch(bare))


def _bare(text: str) -> str:
    if isinstance(text, Stored) or (text.isascii() and "$" not in text):
        return text
    return " ".join(_CURRENCY.sub("", text).translate(_SIGNS).split())


def _numerals(text: str) -> list[str]:
    """Commas between points are left to the problem language, which knows when they mislead.

    So is a single semicolon in round brackets, which stands before a height.
    """
    return parts_of(text) if text.count(";") > text.startswith("(") else [text]


class CellReader:
    """Reads the cells of one table, all with one decimal mark and in one currency."""

    def __init__(self, texts: Iterable[str] = (), separator: str = ",") -> None:
        numerals = (n for text in texts for n in _numerals(_bare(text)))
        marks = decimal_marks((n.rstrip("% ") if "%" in n else n for n in numerals), separator)
        self._marks = marks if len(marks) == 1 else ""
        self._currency = ""
        self.notes: dict[str, None] = {}

    def value(self, text: str) -> sp.Expr | None:
        """None for an empty cell. Each fuzzy number is a new one.

        >>> [CellReader(["0,5"]).value(text) for text in ("1.200 €", "5%", "(1; 1,5; 2)", "n/a")]
        [1200, 1/20, (1, 3/2, 2), None]
        """
        if text.isascii() and text.isdigit():
            return numeral(text)
        for sign in _CURRENCY.findall(text):
            if self._currency not in ("", sign):
                raise ProblemError(
                    f"'{brief(text)}' is in {sign}, and an earlier cell in {self._currency}; "
                    "write all in one currency"
                )
            self._currency = sign
        if EMPTY.fullmatch(bare := _bare(text)):
            return None
        if _CORNERS.fullmatch(bare):
            return FuzzyNumber.of(plain_shape(bare))
        numbers = [self._number(part) for part in _numerals(bare)]
        if len(numbers) == 1 and numbers[0] is not None:
            return numbers[0]
        if None not in numbers:
            return read_value(f"{bare[0]}{', '.join(map(str, numbers))}{bare[-1]}")
        for pattern, advice in _NO_ARITHMETIC.items():
            if pattern.fullmatch(bare):
                raise ProblemError(f"'{brief(text)}' {advice}")
        if "#" in bare:  # The language would take the rest for a comment.
            raise ProblemError(f"'{brief(text)}' is not a number; write one, or empty the cell")
        return read_value(bare)

    def _number(self, text: str) -> sp.Rational | None:
        percent = text.endswith("%")
        digits = pointed(text[:-1].rstrip() if percent else text, self._marks)
        if not DECIMAL.fullmatch(digits):
            return None
        if percent:
            self.notes["A percentage was read as a fraction of 1, so 5% is 0.05."] = None
        return numeral(digits) / 100 if percent else numeral(digits)
