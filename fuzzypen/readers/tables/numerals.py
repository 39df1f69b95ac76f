"""The numerals of a table, with a decimal point and no separators of thousands.

The decimal mark is settled for the whole file by the numerals that can be read in one way only.
A regular expression can't be interrupted, so none here may match a text in many ways.
"""

import re
from collections.abc import Iterable

from fuzzypen.errors import ProblemError
from fuzzypen.readers.text.source import comma_advice

EMPTY = re.compile(r"[-–—.…⋮:\s]*|(?i:n/?a|nan|none|null)|#N/A")
DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.([0-9]*))?|\.([0-9]+))(?:[eE]([-+]?[0-9]+))?")

_NUMERIC = re.compile(r"[-+(\[. ]*[0-9](?:[-+0-9.,;/()\[\]^*' eEx×·β{}]|\\[a-z]+(?![a-z])|beta)*")
_GROUPED = r"[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+"
_GROUPED_WHOLE = re.compile(rf"[-+]?({_GROUPED.format('''([.,' ])''')})(?=$|[.,][0-9]+$)")
_SPACED_DECIMALS = re.compile(r"[.,](?:[0-9]{3} )++[0-9]{1,3}$")


class Stored(str):
    """A workbook's number. Its point is a decimal one, whatever the text beside it has."""


def is_numeric(cell: str) -> bool:
    """Whether a cell is made of numbers, in brackets or not."""
    return bool(_NUMERIC.fullmatch(cell))


def parts_of(cell: str) -> list[str]:
    """The numbers of (a, b, c) or of (a; b; c), or else the cell alone."""
    if not (cell.startswith(("(", "[")) and cell.endswith((")", "]")) and re.search("[,;]", cell)):
        return [cell]
    mark = ";" if ";" in cell else ", " if ", " in cell and re.search("[0-9],[0-9]", cell) else ","
    return [part.strip() for part in cell[1:-1].split(mark)]


def decimal_marks(numerals: Iterable[str], separator: str) -> str:
    """The marks that some numeral shows to be decimal, or the one that the separator suggests.

    >>> decimal_marks(["1.500", "2,5"], ";"), decimal_marks(["1,500"], ";")
    (',', '')
    """
    typed = {text for text in numerals if not isinstance(text, Stored) and not text.isdigit()}
    numbers = [text.lstrip("+-") for text in typed if is_numeric(text)]
    marks = ""
    for mark, other in ((".", ","), (",", ".")):
        decimal = re.compile(rf"[0-9{other} ']*[{mark}][0-9]+(?:[^0-9.,].*)?")
        grouped = re.compile(_GROUPED.format(f"[{mark}]"))
        millions = re.compile(_GROUPED.format(f"[{other}]") + f"[{other}][0-9]{{3}}")
        if any(
            (decimal.fullmatch(n) and not grouped.fullmatch(n)) or millions.fullmatch(n)
            for n in numbers
        ):
            marks += mark
    has_commas = any("," in number for number in numbers)
    return marks or ("" if has_commas or separator == ";" else ".")


def pointed(text: str, marks: str) -> str:
    """A number with a decimal point, no separators of thousands, and e for a power of ten.

    >>> pointed("1.234,5", ","), pointed("2 × 10^-3", ".")
    ('1234.5', '2e-3')
    """
    if text.isdigit() or isinstance(text, Stored) or not is_numeric(text):
        return text
    if "10^" in text:
        text = re.sub(r" ?(?:[x×·*]|\\times|\\cdot) ?10\^[({]?([-+]?[0-9]+)[)}]?$", r"e\1", text)
        text = re.sub(r"^([-+]?) ?10\^[({]?([-+]?[0-9]+)[)}]?$", r"\g<1>1e\2", text)
    if text.startswith(("- ", "+ ")):
        text = text[0] + text[2:]
    if " " in text and (spaced := _SPACED_DECIMALS.search(text)):
        text = text[: spaced.start()] + spaced[0].replace(" ", "")
    if whole := _GROUPED_WHOLE.match(text):
        mark, alone = whole[2], whole.end() == len(text) and whole[1].count(whole[2]) == 1
        if alone and mark in ".," and not marks:
            advice = comma_advice(whole[1].replace(".", ","))
            raise ProblemError(
                advice
                if mark == ","
                else f"{text} is ambiguous: the point may mark thousands or "
                f"decimals; write {text.replace('.', '')} or {text}0"
            )
        grouping = whole[1].count(mark) == len(whole[1]) // 4 and mark not in text[whole.end() :]
        if grouping and not (alone and mark in marks):
            text = whole[0].replace(mark, "") + text[whole.end() :]
    return text.replace(",", ".")
