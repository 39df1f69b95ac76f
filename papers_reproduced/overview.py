"""The five papers, and the page that sums them up."""

import importlib
from pathlib import Path

from papers_reproduced.marks import in_error
from papers_reproduced.page import GENERATED, Page
from papers_reproduced.tables import Grid

ROOT = Path(__file__).parent
PAPERS = ("vanaja", "akrami", "nagoor_gani", "effati", "stanojevic")


def reproduced(name: str) -> Page:
    return importlib.import_module(f"papers_reproduced.{name}").reproduce()


def overview(pages: dict[str, Page]) -> str:
    links = {name: f"[{page.authors}]({name}/README.md)" for name, page in pages.items()}
    counts = Grid(
        ["Paper", "Method", "Cells", "Agree", "Last digit", "Differ", "Of those, no cause found"],
        [
            [
                links[name],
                f"`{page.method}`",
                *map(str, (len(page.cells), *page.counts)),
                str(sum(not cell.cause for cell in page.cells if in_error(cell))),
            ]
            for name, page in pages.items()
        ],
    )
    verdicts = Grid(
        ["Paper", "Example", "Printed answer", "Verdict", "Optimum"],
        [[links[name], *row] for name, page in pages.items() for row in page.verdicts],
    )
    return f"""{GENERATED}

# Five papers, reproduced

The tables and figures of five papers on fuzzy penalty methods, computed again with fuzzypen, with
each printed number beside the computed one.

## The answers

{verdicts.markdown()}

## The printed numbers

These counts are no measure of a paper's merit. A wrong answer can come with faultless arithmetic,
and a right one with iterates that a looser tolerance moves in their seventh place.

{counts.markdown()}

## How to read this

- A **cell** is one printed number; a triangular fuzzy number is three. It **agrees** if it is the
  computed value rounded to the printed places. A fraction or a formula has to be equal. A decimal
  of two digits or more that is out by one in its **last digit** is counted apart, in italics.
  Any other cell **differs**, and is set in bold.
- Cells are computed **by the paper's own route**, with its assumptions and its starting points.
- A **cause** is what would account for the printed digits. The authors' own may be another. It
  has the same letter on every page.
- The **verdict** is on the answer, for the problem as the paper states it. `global` is proved, and
  `not-optimal` comes with a better feasible point that can be checked by hand.
- The printed numbers were taken from machine transcriptions of the papers, so an odd digit or sign
  may be the transcription's. The transcriptions have no images: a figure is drawn again from the
  numbers that the paper prints for it.

## To run it

From the root of the repository, with fuzzypen installed:

```sh
python -m papers_reproduced            # everything
python -m papers_reproduced vanaja     # one of: {", ".join(PAPERS)}
```

Each folder has the paper's problems (`*.txt`), its printed numbers (`*.csv`) and the code
(`__init__.py`), from which come `README.md`, `tables.tex` and the plots. A test fails when a
generated page is stale. To check a table of another paper, see [the audit](../docs/audit.md).
"""
