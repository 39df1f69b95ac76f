"""Draw the README's pictures: `python docs/pictures/draw.py`. It needs pdflatex and pdftoppm."""

import subprocess
import tempfile
from pathlib import Path

import fuzzypen as fp

HERE = Path(__file__).resolve().parent
EXAMPLE = HERE.parents[1] / "examples" / "vanaja-12.txt"
MANUSCRIPT = r"""\documentclass[twocolumn]{article}
\usepackage[a4paper,margin=18mm]{geometry}
\usepackage{amsmath,amssymb,booktabs}
\pagestyle{empty}
\begin{document}
\section{A worked example}
\input{example}
\end{document}
"""


def draw_page(solution: fp.Solution) -> None:
    """The first page of a two-column article that holds the exported fragment, unedited."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "manuscript.tex").write_text(MANUSCRIPT, "utf-8")
        fragment = solution.latex(fragment=True, width="column")
        Path(folder, "example.tex").write_text(fragment, "utf-8")
        typeset = ["pdflatex", "-interaction=nonstopmode", "manuscript.tex"]
        picture = ["pdftoppm", "-png", "-gray", "-r", "100", "-singlefile", "manuscript.pdf"]
        for command in (typeset, typeset, [*picture, str(HERE / "page")]):
            subprocess.run(command, cwd=folder, check=True, capture_output=True)


if __name__ == "__main__":
    solved = fp.solve(EXAMPLE.read_text("utf-8"))
    draw_page(solved)
    solved.plot().savefig(HERE / "plot.png", dpi=80, metadata={"Software": None})
