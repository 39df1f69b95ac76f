"""`python -m papers_reproduced [PAPER]` writes the pages, the LaTeX tables and the plots."""

import argparse
from pathlib import Path

from papers_reproduced.overview import PAPERS, ROOT, overview, reproduced


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m papers_reproduced", description=__doc__)
    parser.add_argument("paper", nargs="?", choices=PAPERS, help="only this paper")
    parser.add_argument("--output", type=Path, default=ROOT, help="another folder to write to")
    chosen = parser.parse_args(arguments)
    pages = {}
    for name in [chosen.paper] if chosen.paper else PAPERS:
        pages[name] = page = reproduced(name)
        page.write(chosen.output / name)
        print(f"{name}: " + ", ".join(f"{row[0]} {row[2]}" for row in page.verdicts))
    if not chosen.paper:
        (chosen.output / "README.md").write_text(overview(pages), "utf-8", newline="\n")


if __name__ == "__main__":
    main()
