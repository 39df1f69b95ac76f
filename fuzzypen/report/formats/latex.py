"""LaTeX for pdflatex, in ASCII and with the standard fonts: a document, or a fragment of one."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from fuzzypen.report.document.blocks import Block, Display, Grid, GridCell, Heading, Paragraph
from fuzzypen.report.math import line_breaking
from fuzzypen.report.math.tex import Tex, segments
from fuzzypen.report.style import Style

_PREAMBLE = r"""\documentclass[fleqn]{article}
\usepackage[a4paper,textwidth=460pt,textheight=690pt]{geometry}
\usepackage{amsmath,amssymb,booktabs}
\setlength{\mathindent}{1.5em}
\begin{document}"""
_NEEDS = r"% Needs \usepackage{amsmath,amssymb,booktabs}"
_OPENING = r"""\begingroup
\raggedright\allowdisplaybreaks\setlength{\parskip}{1ex plus 0.3ex}\setlength{\jot}{4pt}"""
# In ems: of the document above, and of the article class, the narrowest that a fragment may meet.
_DOCUMENT_ROOM = 46.0
_FRAGMENT_ROOM = 32.5
_COLUMN_GAP = 1.2
_TABLE_LINES = 30

_tex = Tex()


def write(blocks: Sequence[Block], style: Style) -> str:
    """The blocks as a LaTeX document, or as a fragment if the style says so."""
    room = _FRAGMENT_ROOM if style.fragment else _DOCUMENT_ROOM
    body = "\n".join(_block(block, room) for block in blocks)
    body = f"{_OPENING}\n{body}\n\\par\\endgroup"
    return f"{_NEEDS}\n{body}" if style.fragment else standalone(body)


def standalone(body: str) -> str:
    """The body within a preamble, ready for pdflatex."""
    return f"{_PREAMBLE}\n{body}\n\\end{{document}}"


def _text(text: str) -> str:
    return "".join(f"${part}$" if is_math else part for is_math, part in segments(text))


def _prose(text: str) -> str:
    """Text that TeX can break, even within a word as long as a line."""
    words = (line_breaking.text_lines(word, 14) for word in text.split())
    source = " ".join(r"\allowbreak{}".join(map(_text, pieces)) for pieces in words)
    return re.sub(r"(.{70,}?) ", "\\1\n", source)


def _block(block: Block, room: float) -> str:
    if isinstance(block, Heading):
        command = ("part", "section", "subsection")[block.level]
        return f"\n\\{command}*{{{_prose(block.text)}}}"
    if isinstance(block, Paragraph):
        return (
            "\n" + (rf"\textbf{{{_text(block.lead)}}} " if block.lead else "") + _prose(block.text)
        )
    if isinstance(block, Display):
        rows = " \\\\\n".join(_tex.rows(block, room - 2))
        return f"\\begin{{alignat*}}{{2}}\n{rows}\n\\end{{alignat*}}"
    title = f"\n\\textit{{{_prose(block.title)}}}\\par\\nopagebreak" if block.title else ""
    return title + "".join(_tables(block, room))


def _cell(cell: GridCell, room: float) -> tuple[float, list[str]]:
    """Its width and its lines."""
    if isinstance(cell, str):
        words = line_breaking.text_lines(cell, room)
        return max(map(line_breaking.text_width, words)), list(map(_text, words))
    lines = line_breaking.lines(cell, room)
    size = room if len(lines) > 1 else line_breaking.width(cell)
    return size, [f"${line}$" for line in _tex.continued(lines)]


def _tables(grid: Grid, room: float) -> Iterator[str]:
    """A wide table goes in parts side by side, and a long one in parts that each fit a page."""
    cells = grid.columns
    columns = [[_cell(cell, room / 3 if cells[1:] else room) for cell in cells[0]]]
    rest = room - _COLUMN_GAP - max(size for size, _ in columns[0])
    columns += [[_cell(cell, rest) for cell in column] for column in cells[1:]]
    widths = [max(size for size, _ in column) for column in columns]
    for part in line_breaking.table_parts(widths, room, _COLUMN_GAP):
        alignment = "".join("r" if grid.is_numeric(k) else "l" for k in part)
        head, *rows = (
            [" & ".join(line) + r" \\" for line in zip_longest(*(c[1] for c in row), fillvalue="")]
            for row in zip(*(columns[k] for k in part), strict=True)
        )
        body = [line for row in rows for line in row]
        most = max(_TABLE_LINES - len(head), 5)
        for start in range(0, len(body), most):
            yield _tabular(alignment, head, body[start : start + most])


def _tabular(alignment: str, head: list[str], body: list[str]) -> str:
    lines = [
        "\n",
        r"\smallskip{\renewcommand{\arraystretch}{1.2}%",
        rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
        *(r"\toprule", *head, r"\midrule{}%", *body, r"\bottomrule"),
        r"\end{tabular}}\par\medskip",
    ]
    return "\n".join(lines).removeprefix("\n")
