"""LaTeX for pdflatex, in ASCII and with the standard fonts: a document, or a fragment of one.

Each display is one numbered equation, and each table a float. Their labels are made of the heading
above them, so a step has the same labels alone as in the whole derivation.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile

from fuzzypen.report.document.blocks import Block, Display, Grid, Heading, Paragraph
from fuzzypen.report.formats.latex_tables import floats
from fuzzypen.report.math import line_breaking
from fuzzypen.report.math.characters import to_ascii
from fuzzypen.report.math.tex import Tex, literal
from fuzzypen.report.style import Style

_PREAMBLE = r"""\usepackage[a4paper,textwidth=460pt,textheight=690pt]{geometry}
\usepackage{amsmath,amssymb,booktabs}
\begin{document}"""
_NEEDS = r"% Needs \usepackage{amsmath,amssymb,booktabs}"
# A line is set loose sooner than into the margin or broken within a formula. A display that
# has no room below the floats of a page may leave its sentence for the next.
_OPENING = r"""\begingroup\setlength{\emergencystretch}{0.4\linewidth}
\relpenalty=5000 \binoppenalty=5000 \predisplaypenalty=9000"""
# In ems: of the document above, and of the article class in one column and in two.
_DOCUMENT_ROOM, _PAGE_ROOM, _COLUMN_ROOM = 46.0, 32.5, 22.0
_EQUATION_LINES, _FORMULA_LINES = 8, 14
# What is said to the user of the program, and not to the reader of a manuscript.
_ADVICE = re.compile(
    r"; (?:‘fuzzypen |the options? )[^.;]*| (?:JSON has the exact|Give the letters) values[^.]*\."
)


def write(blocks: Sequence[Block], style: Style) -> str:
    """The blocks as a LaTeX document, or as a fragment if the style says so."""
    body = "\n".join([_OPENING, *_Writer(style).sources(blocks), r"\par\endgroup"])
    return f"{_NEEDS}\n{body}" if style.fragment else standalone(body, style)


def standalone(body: str, style: Style) -> str:
    """The body within a preamble, ready for pdflatex."""
    columns = "[twocolumn]" * (style.width == "column")
    return f"\\documentclass{columns}{{article}}\n{_PREAMBLE}\n{body}\n\\end{{document}}"


class _Writer:
    def __init__(self, style: Style) -> None:
        self._style, self._tex = style, Tex(names=style.names)
        self._room = _PAGE_ROOM if style.fragment else _DOCUMENT_ROOM
        if style.width == "column":
            self._room = _COLUMN_ROOM
        self._section = ""
        self._labels: Counter[str] = Counter()

    def sources(self, blocks: Sequence[Block]) -> Iterator[str]:
        notes: list[Paragraph] = []
        for k, block in enumerate(blocks):
            before = blocks[k - 1] if k else None
            if isinstance(block, Heading):
                self._section = re.sub(r"^\d+\. | \(method .*", "", block.text)
                yield r"\par\nopagebreak" * isinstance(before, Heading) + self._heading(block)
            elif isinstance(block, Display):
                yield from self._equations(block)
            elif isinstance(block, Grid):
                after = takewhile(
                    lambda b: isinstance(b, Paragraph) and b.of_table, blocks[k + 1 :]
                )
                notes = [note for note in after if isinstance(note, Paragraph)]
                yield self._table(block, notes, cited=len(blocks) > 1 + len(notes))
            elif not any(block is note for note in notes):
                runs_in = isinstance(before, Heading) and before.level
                opening = "" if runs_in else "\n\\noindent "
                lead = rf"\textbf{{{self._prose(block.lead)}}} " if block.lead else ""
                yield opening + lead + self._prose(block.text)

    def _prose(self, text: str) -> str:
        source = self._tex.prose(_ADVICE.sub("", text) if self._style.fragment else text)
        return re.sub(r"(.{70,}?) ", "\\1\n", source)

    def _heading(self, heading: Heading) -> str:
        """A fragment's headings run into their text, since the sections are the author's."""
        spelled = self._prose if heading.level else literal
        title = spelled(heading.text.replace(" as understood", ""))
        if not self._style.fragment:
            return f"\n\\{('part', 'section', 'subsection')[heading.level]}*{{{title}}}"
        font = "textit" if heading.level == 2 else "textbf"
        return f"\n\\medskip\\noindent\\{font}{{{title}.}}"

    def _label(self, kind: str, title: str) -> str:
        words = re.findall("[a-z0-9]+", to_ascii(title).lower())
        name = "-".join([word for word in words if word not in ("the", "of", "as")][:6])
        name = name.removesuffix("-understood")
        label = ":".join(filter(None, [kind, self._style.label_prefix, name or "result"]))
        self._labels[label] += 1
        return f"{label}:{self._labels[label]}" if self._labels[label] > 1 else label

    def _equations(self, display: Display) -> Iterator[str]:
        """An equation can't be broken between pages, so a long display becomes several."""
        parts: list[list[str]] = [[]]
        is_program = any(formula.label == "subject to" for formula in display.formulas)
        most = _FORMULA_LINES if is_program else _EQUATION_LINES
        # A column has no room to spare for the number, which TeX then moves to a line of its own.
        room = self._room if self._style.width == "column" else self._room - 2
        for rows in self._tex.formulas(display, room):
            for start in range(0, len(rows), _FORMULA_LINES):
                more = rows[start : start + _FORMULA_LINES]
                if parts[-1] and sum(1 + r.count("\n") for r in parts[-1] + more) > most:
                    parts.append([])
                parts[-1] += more
        if parts[1:] and len(parts[-1]) == 1 and "\n" not in parts[-1][0]:
            parts[-2:] = [parts[-2] + parts[-1]]  # One last line isn't worth a number of its own.
        tall = any(f.cases or line_breaking.is_tall(f.math) for f in display.formulas)
        for part in parts:
            yield rf"\begin{{equation}}\label{{{self._label('eq', self._section)}}}"
            yield r"\begin{alignedat}{2}"
            yield (" \\\\[3pt]\n" if tall else " \\\\\n").join(part)
            yield "\\end{alignedat}\n\\end{equation}"

    def _table(self, grid: Grid, notes: list[Paragraph], cited: bool) -> str:
        """A table floats, so the text in its place refers to it."""
        title = grid.title or self._section or "Values"
        label = grid.label or self._label("tab", title)
        below = self._prose(" ".join(note.text for note in notes))
        # The title of a table on its own may be the user's caption, which stays text.
        caption = (self._prose if cited else literal)(title.removesuffix(".")) + "."
        source = floats(
            grid, caption, label, below, (self._room, max(self._room, _PAGE_ROOM)), self._tex
        )
        return f"See Table~\\ref{{{label}}}.\n" * cited + source
