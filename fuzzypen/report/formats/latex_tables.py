"""A table as LaTeX floats: a wide one across the page or in parts, and a long one continued."""

from collections.abc import Iterator
from itertools import zip_longest

from fuzzypen.report.document.blocks import Grid, GridCell
from fuzzypen.report.math import line_breaking
from fuzzypen.report.math.tex import Tex

_OPENING = r"\centering\small\setlength{\tabcolsep}{0.4em}\renewcommand{\arraystretch}{1.2}"
_SMALL = 0.93  # an em of \small, in ems of the text
_COLUMN_GAP = 0.8
_FLOAT_LINES = 30
_WAITING_FLOATS = 6  # LaTeX stops with an error when too many wait for a page.


def floats(
    grid: Grid, caption: str, label: str, notes: str, rooms: tuple[float, float], tex: Tex
) -> str:
    """The table under one number, in as many floats as it fills. `caption` and `notes` are TeX.

    `rooms` are those of a column and of the page, which it spans if that takes fewer parts.
    """
    ways = {room: list(_tabulars(grid, room / _SMALL, tex)) for room in set(rooms)}
    narrow, wide = (ways[room] for room in rooms)
    tabulars, kind, place = (
        (wide, "table*", "tp") if len(wide) < len(narrow) else (narrow, "table", "htbp")
    )
    pages: list[list[str]] = [[]]
    used = 0
    for size, tabular in tabulars:
        if pages[-1] and used + size > _FLOAT_LINES:
            pages.append([])
            used = 0
        pages[-1].append(tabular)
        used += size + 1
    if notes:
        pages[-1].append(rf"\parbox{{\linewidth}}{{\footnotesize {notes}}}")
    lines = []
    for k, page in enumerate(pages):
        first = rf"\caption{{{caption}}}\label{{{label}}}"
        lines += [rf"\begin{{{kind}}}[{place}]", _OPENING]
        lines += [rf"Table~\ref{{{label}}}, continued.\par" if k else first]
        lines += [r"\smallskip", "\\par\\medskip\n".join(page), rf"\end{{{kind}}}"]
        lines += [r"\clearpage"] * ((k + 1) % _WAITING_FLOATS == 0)
    return "\n".join(lines)


def _cell(cell: GridCell, room: float, tex: Tex) -> tuple[float, list[str]]:
    """Its width and its lines."""
    if isinstance(cell, str):
        words = line_breaking.text_lines(cell, room)
        return max(map(line_breaking.text_width, words)), list(map(tex.prose, words))
    lines = line_breaking.lines(cell, room)
    size = room if len(lines) > 1 else line_breaking.width(cell)
    return size, [f"${line}$" for line in tex.continued(lines)]


def _tabulars(grid: Grid, room: float, tex: Tex) -> Iterator[tuple[int, str]]:
    """Parts that each fit the width and a page, with their numbers of lines."""
    cells = grid.columns
    columns = [[_cell(cell, room / 3 if cells[1:] else room, tex) for cell in cells[0]]]
    rest = room - _COLUMN_GAP - max(size for size, _ in columns[0])
    columns += [[_cell(cell, rest, tex) for cell in column] for column in cells[1:]]
    widths = [max(size for size, _ in column) for column in columns]
    for part in line_breaking.table_parts(widths, room, _COLUMN_GAP):
        alignment = "".join("r" if grid.is_numeric(k) else "l" for k in part)
        head, *rows = (
            [" & ".join(line) + r" \\" for line in zip_longest(*(c[1] for c in row), fillvalue="")]
            for row in zip(*(columns[k] for k in part), strict=True)
        )
        body = [line for row in rows for line in row]
        most = max(_FLOAT_LINES - len(head), 5)
        for start in range(0, len(body), most):
            shown = body[start : start + most]
            lines = [
                rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
                *(r"\toprule", *head, r"\midrule{}%", *shown, r"\bottomrule"),
                r"\end{tabular}",
            ]
            yield len(head) + len(shown), "\n".join(lines)
