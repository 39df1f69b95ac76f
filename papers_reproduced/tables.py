"""A table of plain text, as Markdown and as LaTeX. It may have *italics*, **bold** and <sup>."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_COMMANDS = "alpha beta delta lambda mu partial surd leq geq cdot infty"
_SIGNS = {"−": "$-$", "²": "$^2$", "³": "$^3$", "^": r"\^{}", "_": r"\_", "`": "", "–": "--"} | {
    sign: rf"$\{command}$" for sign, command in zip("αβδλμ∂√≤≥·∞", _COMMANDS.split(), strict=True)
}
_PREAMBLE = r"""% Compile this twice: longtable aligns its headings on the second run.
\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\parindent}{0pt}
\begin{document}
\small"""


@dataclass(frozen=True)
class Grid:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    key: str = ""
    together: int = 1
    """The rows come in groups of so many, which no page break parts."""

    def markdown(self) -> str:
        lines = [self.headings, ["---"] * len(self.headings), *self.rows]
        table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return "\n\n".join(filter(None, [self.title and f"**{self.title}**", table, self.key]))

    def latex(self) -> str:
        head, *body = (" & ".join(map(_tex, line)) + r" \\" for line in [self.headings, *self.rows])
        body = [line + "*" * bool(k % self.together) for k, line in enumerate(body, 1)]
        return "\n".join(
            [
                rf"\begin{{longtable}}{{{'l' * len(self.headings)}}}",
                rf"\multicolumn{{{len(self.headings)}}}{{l}}{{\bfseries {_tex(self.title)}}} \\",
                *(r"\toprule", head, r"\midrule", r"\endhead", *body, r"\bottomrule"),
                r"\end{longtable}",
                _tex(self.key),
            ]
        )


def document(citation: str, grids: Sequence[Grid]) -> str:
    opening = (
        f"Printed and computed numbers of: {_tex(citation)} A number in italics is out by one in "
        "its last digit, and one in bold differs by more."
    )
    return "\n\n".join([_PREAMBLE, opening, *(grid.latex() for grid in grids), "\\end{document}\n"])


def _tex(text: str) -> str:
    text = "".join(_SIGNS.get(c, c) for c in text).replace("$$", "{}")
    text = re.sub(r"\*\*(.*?)\*\*", r"\\textbf{\1}", text)
    text = re.sub(r"\*(.*?)\*", r"\\emph{\1}", text)
    return re.sub("<sup>(.*?)</sup>", r"\\textsuperscript{\1}", text)
