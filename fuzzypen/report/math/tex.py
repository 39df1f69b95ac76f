"""Notation as TeX mathematics, for pdflatex and for MathJax and KaTeX in Markdown.

Text is spelled character by character from a list of what is safe, so that nothing a user typed
can become a command. On the web nothing special goes inside \\text, where the two differ.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from fuzzypen.report.document.blocks import Display, Formula
from fuzzypen.report.math import inline, line_breaking
from fuzzypen.report.math import notation as n
from fuzzypen.report.math.characters import TEX_SIGNS, accented, spellings, visible
from fuzzypen.report.math.notation import Node

_SPECIAL = spellings(
    r"#\# $\$ %\% &\& _\_ \\backslash {\lbrace }\rbrace |\vert ~\sim ^\wedge << >> "
    r'"{}^{\prime\prime} `{}^{\prime} [\lbrack ]\rbrack *\ast'
)
# A Markdown reader looks for these before it looks for mathematics.
_WEB = _SPECIAL | {"$": r"\text{＄}", "<": r"\lt", ">": r"\gt"}
_LONGEST_LABEL, _LEAST_ROOM, _NARROW_ROOM = 9.0, 12.0, 25.0


def segments(text: str, web: bool = False) -> Iterator[tuple[bool, str]]:
    """Stretches of the text as TeX, each with whether it belongs in mathematics mode."""
    signs = TEX_SIGNS | (_WEB if web else _SPECIAL)
    for is_math, stretch in groupby(
        unicodedata.normalize("NFC", visible(text)), signs.__contains__
    ):
        if is_math:
            yield True, "".join(f"{{{signs[c]}}}" for c in stretch)
        else:
            yield False, "".join(c if web or c.isascii() else _letter(c) for c in stretch)


def literal(text: str) -> str:
    """Text as it stands, which TeX can break even within a word as long as a line."""
    words = (line_breaking.text_lines(word, 14) for word in visible(text).split(" "))
    return " ".join(r"\allowbreak{}".join(map(_text, pieces)) for pieces in words)


def _text(text: str) -> str:
    return "".join(f"${part}$" if is_math else part for is_math, part in segments(text))


def _letter(character: str) -> str:
    return accented(character) or f"{{[}}U+{ord(character):04X}{{]}}"


class Tex:
    """Spells notation as TeX. With `web` it is for MathJax and KaTeX, and else for pdflatex.

    `names` are phrases of the user's, in which no formula is sought.
    """

    def __init__(self, web: bool = False, names: Sequence[str] = ()) -> None:
        self._web, self._names = web, names

    def __call__(self, node: Node) -> str:
        match node:
            case n.Number(digits, exponent):
                digits, power = digits.replace("−", "-"), f"10^{{{exponent}}}"
                if digits in ("1", "-1") and exponent:
                    return digits[:-1] + power
                return rf"{digits} \times {power}" if exponent else digits
            case n.Name(_, base, index, fuzzy):
                letters = self._letters(base)
                if fuzzy:
                    letters = rf"\{'wide' * (len(base) > 1)}tilde{{{letters}}}"
                return letters + (f"_{{{self._index(index)}}}" if index else "")
            case n.Word(text):
                gap = r"\quad " * text.startswith("   ")
                return gap + self.words(text.lstrip() if gap else text)
            case n.Sign("−", False):
                return "{-}"
            case n.Sign(text, tall=True):
                return r"\bigg" + self._sign(text)
            case n.Sign(text):
                return self._sign(text)
            case n.MathRow(items):
                return " ".join(filter(None, map(self, items)))
            case n.Product(items):
                return self(items[0]) + "".join(map(self._beside, items, items[1:]))
            case n.Fraction(top, bottom):
                return rf"\frac{{{self(top)}}}{{{self(bottom)}}}"
            case n.Power(base, exponent):
                return f"{self(base)}^{{{self(exponent)}}}"
            case n.Radical(body, index):
                return rf"\sqrt{f'[{index}]' * (index != 2)}{{{self(body)}}}"
            case n.Fence(body, brackets):
                opening, closing = map(self._sign, brackets)
                if line_breaking.is_tall(body):
                    return rf"\left{opening} {self(body)} \right{closing}"
                return opening + " " * opening.startswith("\\") + self(body) + closing
        return rf"\int_{{{self(node.lower)}}}^{{{self(node.upper)}}}"

    def _sign(self, text: str) -> str:
        if text in "[]":
            return text
        return TEX_SIGNS.get(text) or (_WEB if self._web else _SPECIAL).get(text, text)

    def _letters(self, text: str) -> str:
        if len(text) == 1 and text.isalpha() and (text.isascii() or text in TEX_SIGNS):
            return TEX_SIGNS.get(text, text)
        if re.fullmatch("[A-Za-z0-9]+", text):
            return rf"\mathit{{{text}}}"
        return f"{{{self.words(text)}}}"

    def _index(self, text: str) -> str:
        return text if re.fullmatch("[0-9,]+", text) else self._letters(text)

    def _beside(self, left: Node, right: Node) -> str:
        opening = n.first(right)
        if isinstance(opening, n.Number):
            return rf" \cdot {self(right)}"
        wordy = any(
            isinstance(part, n.Word) or (isinstance(part, n.Name) and len(part.base) > 1)
            for part in (n.first(left), opening)
        )
        return (r"\thinspace " if wordy else " ") + self(right)

    def words(self, text: str) -> str:
        """Upright text within mathematics."""
        found = segments(text, self._web)
        return "".join(part if is_math else rf"\text{{{part}}}" for is_math, part in found)

    def prose(self, text: str) -> str:
        """A sentence, with its formulas set as mathematics."""
        found = inline.stretches(text, self._names)
        return "".join(f"${part}$" if is_math else literal(part) for is_math, part in found)

    def _remark(self, text: str) -> str:
        """As `prose`, within mathematics."""
        if self._web:
            return self.words(text)
        found = inline.stretches(text, self._names)
        return "".join(f"{{{part}}}" if is_math else self.words(part) for is_math, part in found)

    def formulas(self, display: Display, room: float) -> list[list[str]]:
        """Each formula's rows of an alignment: labels in one column, and formulas in the next.

        In a narrow room, labels stand above the formulas if beside them they would break one,
        or part it from its name.
        """
        sizes = [line_breaking.text_width(formula.label) for formula in display.formulas]
        names = (f.remark * f.remark.startswith("(") for f in display.formulas)
        widest = max(
            line_breaking.width(formula.math) + line_breaking.text_width(name) + 2 * bool(name)
            for formula, name in zip(display.formulas, names, strict=True)
        )
        longest = max(_LONGEST_LABEL, min(room - widest - 1, room / 2))
        margin = max((size + 1 for size in sizes if 0 < size <= longest), default=0.0)
        above = bool(margin) and room < _NARROW_ROOM and margin + widest > room
        margin = 0.0 if above else margin
        found: list[list[str]] = []
        for size, formula in zip(sizes, display.formulas, strict=True):
            label, lines = formula.label, self._lines(formula, room - margin - above)
            lines = [r"\quad " * above + line for line in lines]
            if size > margin:
                label, lines = "", [*self._sentence(label, room - margin), *lines]
            found.append([])
            for line in lines:
                lead = self._remark(label) + r"\quad" if label else ""
                found[-1].append(f"& {lead} && {line}" if margin else f"& {line}")
                label = ""
        return found

    def _lines(self, formula: Formula, room: float) -> list[str]:
        if formula.cases:
            beside = room - line_breaking.width(formula.math) - 2
            if beside < _LEAST_ROOM:
                left = self.continued(line_breaking.lines(formula.math, room))
                return [*left, self._brace(formula.cases, room - 2)]
            brace = self._brace(formula.cases, beside)
            return [f"{self(formula.math)} {brace}"]
        broken = line_breaking.lines(formula.math, room)
        lines = self.continued(broken)
        used = line_breaking.width(broken[-1]) + line_breaking.HANG * (len(broken) > 1)
        if stacked := line_breaking.stacked_quotient(formula.math, room):
            lead, top, bottom = stacked
            lines, used = (
                [rf"{self(lead)} \frac{{{self._stack(top)}}}{{{self._stack(bottom)}}}"],
                room,
            )
        if not formula.remark:
            return lines
        if used + 2 + line_breaking.text_width(formula.remark) <= room:
            return [*lines[:-1], rf"{lines[-1]} \qquad {self._remark(formula.remark)}"]
        return lines + [rf"\qquad {part}" for part in self._sentence(formula.remark, room - 2)]

    def _stack(self, lines: list[Node]) -> str:
        rows = " \\\\\n{}".join(map(self, lines))
        return rf"\begin{{array}}{{c}} {rows} \end{{array}}" if lines[1:] else rows

    def _brace(self, cases: tuple[tuple[Node, Node], ...], room: float) -> str:
        """Each condition stands beside its value, or below it if the two columns are too wide."""
        if sum(max(map(line_breaking.width, side)) for side in zip(*cases, strict=True)) < room:
            rows = [[rf"{self(value)} & \displaystyle {self(when)}"] for value, when in cases]
        else:
            rows = [
                self.continued(line_breaking.lines(value, room))
                + [rf"\qquad {self(line)}" for line in line_breaking.lines(when, room - 2)]
                for value, when in cases
            ]
        gap = 10 if any(line_breaking.is_tall(part) for row in cases for part in row) else 2
        lines = (" \\\\\n".join(rf"\displaystyle {line}" for line in row) for row in rows)
        return "\\begin{cases}\n" + f" \\\\[{gap}pt]\n".join(lines) + "\n\\end{cases}"

    def continued(self, lines: list[Node]) -> list[str]:
        """The lines of one formula as TeX, indented after the first."""
        return [self(lines[0]), *(rf"\qquad {{}} {self(line)}" for line in lines[1:])]

    def _sentence(self, text: str, room: float) -> Iterable[str]:
        return map(self._remark, line_breaking.text_lines(text, room))
