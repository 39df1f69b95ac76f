"""The text of a table cut into cells, whatever parts them. The caller judges which cut is right."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from fuzzypen.errors import ProblemError

SEPARATORS = (";", "\t", ",", "|", "&")
"""In the order in which they win a tie: beside a semicolon, a comma is likely a decimal one."""
GAPS = ("  ", " ")
"""Columns may also be parted by two or more spaces, or by any."""

REMARK = re.compile(r"(?i)(?:sources?|notes?|remarks?|legend|n\.?b\.?) ?:|[#*†‡]+ ?[^\W\d]{2}")
"""How a line beneath a table starts when it is no row."""

_RULE = re.compile(r"[-–—─=_+`.…⋮:\s]*")
_TABULAR = re.compile(
    r"\\\\(?:\[\w{1,9}\])?|\\(?:hline|(?:top|mid|bottom)rule|cline\{[-0-9]*\}|(?:begin|end)\{.*)"
)
# A single space parts nothing in 9.5 × 10^-2 or in Iteration No.
_SPACES = {
    "  ": re.compile(r"\s{2,}|\t"),
    " ": re.compile(r"(?<![×·\s])(?!(?<=[0-9] x) 10)\s++(?![×·]|x 10|(?i:no\.))"),
}
_END = "\ufffe"
_MOST_POINTS = 20


class Line(NamedTuple):
    """A row's cells, and where it starts in the file, counting from 1."""

    number: int
    cells: list[str]


def cuts(text: str, separators: Iterable[str] = SEPARATORS) -> dict[str, list[Line]]:
    """The lines by each separator that could be the text's own. Empty lines and rules are left out.

    >>> cuts("A;(1;2;3)\\n\\nB;1,5", ";")
    {';': [Line(number=1, cells=['A', '(1;2;3)']), Line(number=3, cells=['B', '1,5'])]}
    """
    text = re.sub("\r\n?", "\n", text.lstrip("\ufeff"))
    if hint := re.match(r'(?i)"?sep=(.)"?[,;\t]*\n', text):
        return {hint[1]: _lines("\n" + text[hint.end() :], hint[1])}
    present = [mark for mark in separators if mark in text] or [","]
    return {mark: _lines(text, mark) for mark in present}


def check_quotes(lines: list[Line]) -> None:
    """Raise if a quotation mark that is never closed has made one cell of the rest of the file."""
    if lines and lines[-1].cells[-1].endswith(_END):
        raise ProblemError(
            "a quotation mark is never closed; close it, or remove it", lines[-1].number
        )


def _lines(text: str, separator: str) -> list[Line]:
    if separator == "&":
        text = _TABULAR.sub("", text)
    if separator in GAPS:
        rows = enumerate((_SPACES[separator].split(row.strip()) for row in text.split("\n")), 1)
        lines = [Line(number, _rejoined(cells, separator)) for number, cells in rows]
    else:
        lines, start = [], 1
        try:
            stream = io.StringIO(f"{text}\n{_END}")
            for cells in (reader := csv.reader(stream, delimiter=separator, skipinitialspace=True)):
                if cells != [_END] and any(cells):
                    lines.append(Line(start, _rejoined(cells, separator)))
                start = reader.line_num + 1
        except (csv.Error, ValueError):
            return []
    return [line for line in lines if not all(map(_RULE.fullmatch, line.cells))]


def _rejoined(cells: list[str], separator: str) -> list[str]:
    """A fuzzy number that wasn't quoted is still one cell."""
    if not re.search(r"[(\[{⟨]", "".join(cells)):
        return list(map(tidy, cells))
    groups: list[list[str]] = []
    depth = 0
    for cell in cells:
        if depth > 0 and len(groups[-1]) < _MOST_POINTS:
            groups[-1].append(cell)
        else:
            groups.append([cell])
            depth = 0
        depth += sum(map(cell.count, "([{⟨")) - sum(map(cell.count, ")]}⟩"))
    joint = separator if separator in ",;" else " "
    return [tidy(joint.join(group)) for group in groups]


def tidy(cell: str) -> str:
    """A cell without stray spaces, invisible characters, or the marks that make Excel keep text."""
    if not cell.isascii():
        cell = re.sub("[\u200b-\u200f\ufeff]", "", unicodedata.normalize("NFC", cell))
    cell = " ".join(cell.split())
    if cell.startswith(("'", '="')):
        cell = re.sub(r"""^'(?=[-+=(0-9])|^="(.*)"$""", lambda m: m[1] or "", cell)
    return cell
