"""Markdown with TeX mathematics, as Jupyter, Colab and GitHub show it."""

import re
from collections.abc import Iterable, Iterator, Sequence

from fuzzypen.report.document.blocks import Block, Display, Grid, GridCell, Heading, Paragraph
from fuzzypen.report.formats.text import plain
from fuzzypen.report.math import line_breaking
from fuzzypen.report.math import notation as n
from fuzzypen.report.math.characters import visible
from fuzzypen.report.math.tex import Tex
from fuzzypen.report.style import Style

_ROOM = 48.0
_TABLE_ROOM = 66.0
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\\": "&#92;"}
# Backslashes won't do for these: some readers take \[ and \$ to open mathematics.
_ENTITIES |= {"[": "&#91;", "]": "&#93;", "$": "＄", "://": "&#58;//", "|": "&#124;"}

_tex = Tex(web=True)


def write(blocks: Sequence[Block], style: Style) -> str:
    """The blocks as Markdown. It has no preamble, so the style changes nothing."""
    return "\n\n".join(map(_block, blocks))


def _text(text: str) -> str:
    return re.sub(r"[&<>\\\[\]$|*_`~#]|://", _escaped, visible(text).strip())


def _escaped(match: re.Match[str]) -> str:
    # The word joiner keeps MathJax, which reads the rendered page, from seeing \( or \begin.
    return _ENTITIES.get(match[0], "\\" + match[0]) + "&#8288;" * (match[0] == "\\")


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"{'#' * (block.level + 2)} {_text(block.text)}"
    if isinstance(block, Paragraph):
        text = (f"**{_text(block.lead)}** " if block.lead else "") + _text(block.text)
        return re.sub(r"^([0-9]*)([-+.)] )", r"\1\\\2", text)  # not an item of a list
    if isinstance(block, Display):
        tall = any(line_breaking.is_tall(formula.math) for formula in block.formulas)
        lines = (line for formula in _tex.formulas(block, _ROOM) for line in formula)
        rows = (" \\\\[4pt]\n" if tall else " \\\\\n").join(lines)
        return f"$$\n\\begin{{aligned}}\n{rows}\n\\end{{aligned}}\n$$"
    title = [f"*{_text(block.title)}*"] if block.title else []
    return "\n\n".join([*title, *_tables(block)])


def _cell(cell: GridCell) -> str:
    if isinstance(cell, str):
        return _text(cell)
    if isinstance(cell, n.Number):
        return plain(cell)
    return " ".join(f"${line}$" for line in _tex.continued(line_breaking.lines(cell, _ROOM)))


def _tables(grid: Grid) -> Iterator[str]:
    widths = [min(_ROOM / 2, 0.55 * max(len(plain(c)) for c in column)) for column in grid.columns]
    for part in line_breaking.table_parts(widths, _TABLE_ROOM, 1.5):
        rule = _row("--:" if grid.is_numeric(k) else ":--" for k in part)
        head, *rows = (_row(_cell(row[k]) for k in part) for row in (grid.headings, *grid.rows))
        yield "\n".join([head, rule, *rows])


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
