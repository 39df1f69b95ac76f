"""One paper's page. It counts every cell that it shows, so the totals can't drift from it."""

import re
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import fuzzypen as fp
from papers_reproduced import marks
from papers_reproduced.notation import beside
from papers_reproduced.printed import Entries, Entry
from papers_reproduced.tables import Grid, document

GENERATED = "<!-- Written by python -m papers_reproduced. Change the code, and not this file. -->"


class Page:
    def __init__(self, authors: str, citation: str, method: str) -> None:
        self.authors, self.citation, self.method = authors, citation, method
        self.cells: list[fp.AuditCell] = []
        self.verdicts: list[list[str]] = []
        self._blocks: list[str] = []
        self._grids: list[Grid] = []
        self._figures: dict[str, Callable[[Any], None]] = {}

    @property
    def counts(self) -> tuple[int, int, int]:
        """The cells that agree, those out by one in the last digit, and those that differ more."""
        slight, gross = (sum(map(is_, self.cells)) for is_ in (marks.in_last_digit, marks.in_error))
        return len(self.cells) - slight - gross, slight, gross

    def heading(self, title: str, level: int = 2) -> None:
        self._blocks.append(f"{'#' * level} {title}")

    def say(self, text: str) -> None:
        # Markdown allows no line end inside a formula, and takes a leading sign for a list.
        glued = re.sub(
            r"\$.*?\$|`.*?`| (?=[-+*] |\d+[.)] )",
            lambda match: match[0].replace(" ", "\0"),
            " ".join(text.split()),
        )
        lines = textwrap.fill(glued, 100, break_long_words=False, break_on_hyphens=False)
        self._blocks.append(lines.replace("\0", " "))

    def problem(self, path: Path) -> fp.Problem:
        text = path.read_text("utf-8")
        self._blocks.append(f"```text\n{text}```")
        return fp.Problem.parse(text)

    def formulas(self, *lines: str) -> None:
        self._blocks += [f"```math\n{line}\n```" for line in lines]

    def table(self, title: str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        self._add(Grid(headings, rows, title))

    def listing(self, title: str, entries: Entries) -> None:
        """A line for each quantity."""
        first = len(self.cells)
        rows = [[what, *self._pair(entry), marks.finding(entry)] for what, entry in entries.items()]
        self._add(Grid(["", "Printed", "Computed", ""], rows, title, marks.key(self.cells[first:])))

    def grid(
        self, title: str, corner: str, rows: dict[str, Entries], columns: Sequence[str]
    ) -> None:
        """A printed table, with the computed row under each of its rows."""
        first, lines = len(self.cells), []
        for label, row in rows.items():
            pairs = [self._pair(row[c]) if c in row else ("", "") for c in columns]
            printed, computed = zip(*pairs, strict=True)
            lines += [[label, "printed", *printed], ["", "computed", *computed]]
        headings = [corner, "", *(column.replace("-", "−") for column in columns)]
        self._add(Grid(headings, lines, title, marks.key(self.cells[first:]), together=2))

    def figure(self, name: str, caption: str, draw: Callable[[Any], None]) -> None:
        """`draw` is given a matplotlib figure, and only when the page is written."""
        self._figures[f"{name}.png"] = draw
        self._blocks.append(f"![{caption}]({name}.png)")

    def verdict(self, example: str, answer: str, status: str, optimum: str) -> None:
        self.verdicts.append([example, answer, f"`{status}`", optimum])

    def markdown(self) -> str:
        verdicts = Grid(["Example", "Printed answer", "Verdict", "Optimum"], self.verdicts)
        agreeing, slight, gross = self.counts
        reading = (
            f"Of {len(self.cells)} printed numbers, computed by the method `{self.method}`, "
            f"{agreeing} agree, {slight} are out by one in the\nlast digit (*in italics*), and "
            f"{gross} differ by more (**in bold**). A letter gives the cause where one is\nknown. "
            "Our copy of the paper is a machine transcription, so an odd digit or sign may be the\n"
            "transcription's. See also [how to read this](../README.md#how-to-read-this), and the\n"
            "[tables in LaTeX](tables.tex)."
        )
        head = [GENERATED, f"# {self.authors}", self.citation, verdicts.markdown(), reading]
        return "\n\n".join([*head, *self._blocks]) + "\n"

    def latex(self) -> str:
        return document(self.citation, self._grids)

    def write(self, folder: Path) -> None:
        from matplotlib.figure import Figure

        folder.mkdir(parents=True, exist_ok=True)
        (folder / "README.md").write_text(self.markdown(), "utf-8", newline="\n")
        (folder / "tables.tex").write_text(self.latex(), "utf-8", newline="\n")
        for name, draw in self._figures.items():
            figure = Figure((9, 3.2), layout="constrained")
            draw(figure)
            figure.savefig(folder / name, dpi=90, metadata={"Software": None})

    def _add(self, grid: Grid) -> None:
        self._grids.append(grid)
        self._blocks.append(grid.markdown())

    def _pair(self, entry: Entry) -> tuple[str, str]:
        self.cells += entry
        both = [marks.marked(cell) for cell in entry], [beside(cell) for cell in entry]
        printed, computed = (p[0] if len(p) == 1 else f"({', '.join(p)})" for p in both)
        return printed, computed
