"""Plain text for a terminal of 80 columns."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest

from fuzzypen.report.document.blocks import Block, Display, Grid, GridCell, Heading, Paragraph
from fuzzypen.report.math import notation as n
from fuzzypen.report.math.characters import RAISED, to_ascii, visible
from fuzzypen.report.math.line_breaking import table_parts
from fuzzypen.report.math.notation import Node
from fuzzypen.report.style import Style

WIDTH = 79
_INDENT = "  "
_GAP = 2
_BREAKS = re.compile(r" (?=[-+−=≈≤≥<>→∈~]+ )|(?<=,) |(?<=\)/)|( )")

Spell = Callable[[str], str]


def plain(node: GridCell) -> str:
    """The notation on one line."""
    match node:
        case str(text) | n.Word(text) | n.Name(text):
            return text
        case n.Number(digits, exponent):
            return f"{digits}e{exponent}" if exponent else digits
        case n.Sign(text, spaced):
            return ", " if text == "," else f" {text} " if spaced else text
        case n.MathRow(items):
            return "".join(map(plain, items))
        case n.Product(items):
            items = tuple(n.Fence(i) if isinstance(i, n.Fraction) else i for i in items)
            return plain(items[0]) + "".join(map(_beside, items, items[1:]))
        case n.Fraction():
            return plain(n.slashed(node))
        case n.Power(base, n.Number(digits, 0)) if digits.isdigit():
            return plain(base) + digits.translate(RAISED)
        case n.Power(base, exponent):
            return f"{plain(base)}^{plain(_enclosed(exponent))}"
        case n.Radical(body, index):
            return ("√" if index == 2 else "∛") + plain(_enclosed(body))
        case n.Fence(body, brackets):
            return brackets[0] + plain(body) + brackets[1]
    return f"∫[{plain(node.lower)}, {plain(node.upper)}] "


def _enclosed(node: Node) -> Node:
    return n.tight(node) if isinstance(node, n.Name | n.Number | n.Fence) else n.Fence(node)


def _beside(left: Node, right: Node) -> str:
    """The right factor, with the space or dot that keeps it apart from the left."""
    text, opening = plain(right), n.first(right)
    if isinstance(opening, n.Number):
        return "·" + text
    if isinstance(left, n.Number) and not left.exponent:
        named = isinstance(opening, n.Name) and (len(opening.base) > 1 or opening.base in "eEL")
        return " " * (named or isinstance(opening, n.Word)) + text
    closing = left.base if isinstance(left, n.Power) else left
    greek = isinstance(closing, n.Name) and not closing.typed[-1].isascii()
    touching = isinstance(opening, n.Fence) and (greek or isinstance(closing, n.Fence))
    return " " * (not touching) + text


def write(blocks: Sequence[Block], style: Style) -> str:
    """The blocks as plain text, wrapped to `WIDTH`."""
    spell: Spell = (lambda text: to_ascii(visible(text))) if style.ascii else visible
    lines: list[str] = []
    for before, block in zip([None, *blocks], blocks, strict=False):
        if before is not None and not _belongs(block, before):
            lines.append("")
        lines.extend(_block(block, spell))
    return "\n".join(line.rstrip() for line in lines)


def _belongs(block: Block, before: Block) -> bool:
    """Whether the two need no blank line between them, so that more fits on a screen."""
    match before, block:
        case Heading(), _:
            return True
        case Paragraph(lead=""), Display():
            return True
        case Paragraph(lead="Note."), Paragraph(lead="Note."):
            return True
        case Display(), Paragraph(text, lead=""):
            return text.endswith(":")
    return isinstance(block, Paragraph) and block.of_table


def _block(block: Block, spell: Spell) -> Iterator[str]:
    if isinstance(block, Heading):
        title = _filled(spell(block.text), WIDTH)
        yield from title
        if not (block.level == 2 and block.text[:1].isdigit()):  # A step has its number.
            yield "#=-"[block.level] * max(map(_width, title))
    elif isinstance(block, Paragraph):
        yield from _filled(spell(f"{block.lead} {block.text}".strip()), WIDTH)
    elif isinstance(block, Display):
        yield from _display(block, spell)
    else:
        yield from _grid(block, spell)


def _filled(text: str, width: int) -> list[str]:
    room = max(1, width * len(text) // max(_width(text), len(text), 1))
    return textwrap.wrap(text, room, break_on_hyphens=False) or [""]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(unicodedata.combining(c) > 0 for c in text)


def _display(display: Display, spell: Spell) -> Iterator[str]:
    labels = [spell(formula.label) for formula in display.formulas]
    margin = max((_width(label) + 1 for label in labels if 0 < _width(label) <= 24), default=0)
    for k, (label, formula) in enumerate(zip(labels, display.formulas, strict=True)):
        if k and (formula.cases or display.formulas[k - 1].cases):
            yield ""
        if _width(label) > 24:
            yield from (_INDENT + line for line in _filled(label, WIDTH - 2))
            label = ""
        room = WIDTH - len(_INDENT) - margin
        lines = _broken(spell(plain(formula.math)).strip(), room, hang=4)
        if formula.cases:
            lines = _braced(lines[0] + " ", formula.cases, room, spell)
        if remark := spell(formula.remark):
            if _width(lines[-1]) + 3 + _width(remark) <= room:
                lines[-1] += "   " + remark
            else:
                lines += ["    " + line for line in _filled(remark, room - 4)]
        for line in lines:
            yield _INDENT + label + " " * (margin - _width(label)) + line
            label = ""


def _braced(left: str, cases: Sequence[tuple[Node, Node]], room: int, spell: Spell) -> list[str]:
    """Each condition stands beside its value, or below it if the two columns are too wide."""
    room = max(room - _width(left) - 2, WIDTH // 3)
    pairs = [(spell(plain(value)), spell(plain(when))) for value, when in cases]
    first, second = (max(map(_width, side)) for side in zip(*pairs, strict=True))
    lines = []
    for value, when in pairs:
        if first + 3 + second <= room:
            lines.append(value + " " * (first + 3 - _width(value)) + when)
        else:
            lines += _broken(value, room, 2) + [" " * 6 + s for s in _broken(when, room - 6, 3)]
    if len(lines) == 2:
        lines.insert(1, "")
    middle = (len(lines) - 1) // 2
    marks = {0: "⎧", middle: "⎨", len(lines) - 1: "⎩"}
    return [
        f"{left if k == middle else ' ' * _width(left)}{spell(marks.get(k, '⎪'))} {line}"
        for k, line in enumerate(lines)
    ]


def _broken(formula: str, room: int, hang: int) -> list[str]:
    """The formula in lines. A number that is longer than a line is continued after a backslash."""
    lines: list[str] = []
    start, indent = 0, ""
    while len(formula) - start > room - len(indent):
        window = formula[start : start + room - len(indent) + 3]
        end = _best_break(window, room - len(indent))
        cut = end or room - len(indent) - 1
        lines.append(indent + window[:cut] + ("" if end else "\\"))
        start, indent = start + cut + (window[cut] == " "), " " * hang
    return [*lines, indent + formula[start:]]


def _best_break(window: str, room: int) -> int:
    """Late in the line, at an operator, and within as few brackets as can be; 0 if nowhere."""

    def cost(match: re.Match[str]) -> float:
        before = window[: match.start()]
        depth = sum(map(before.count, "([")) - sum(map(before.count, ")]"))
        listing = before.endswith(",") and bool(re.search(r" [-+−] [^,()]*,$", before))
        space = -1.5 if window.startswith((" and ", " or "), match.start()) else 1.5
        return depth + space * bool(match[1]) - 0.9 * listing + 3 * (1 - match.start() / room)

    places = [match for match in _BREAKS.finditer(window) if 0 < match.start() <= room]
    return min(places, key=cost).start() if places else 0


def is_whole(grid: Grid) -> bool:
    """Whether the table fits the width in one part."""
    widths = (max(_width(plain(cell)) for cell in column) + _GAP for column in grid.columns)
    return len(_INDENT) + sum(widths) - _GAP <= WIDTH


def _grid(grid: Grid, spell: Spell) -> Iterator[str]:
    if grid.title:
        yield from _filled(spell(grid.title), WIDTH)
        yield ""
    room = WIDTH - len(_INDENT)
    cells = [(column, grid.is_numeric(k)) for k, column in enumerate(grid.columns)]
    columns = [_column(*cells[0], room // 3 if cells[1:] else room, spell)]
    rest = room - _GAP - _width(columns[0][0][0])
    columns += [_column(*column, rest, spell) for column in cells[1:]]
    widths = [_width(column[0][0]) for column in columns]
    for number, part in enumerate(table_parts(widths, room, _GAP)):
        if number:
            yield ""
        for index, row in enumerate(zip(*(columns[k] for k in part), strict=True)):
            for line in zip_longest(*row, fillvalue=""):
                padded = (text or " " * widths[k] for text, k in zip(line, part, strict=True))
                yield _INDENT + (" " * _GAP).join(padded)
            if index == 0:
                yield _INDENT + (" " * _GAP).join("-" * widths[k] for k in part)


def _column(cells: Sequence[GridCell], numeric: bool, room: int, spell: Spell) -> list[list[str]]:
    """The lines of each cell, all of one width. Numbers stand right, and words left."""
    texts = [spell(plain(cell)) for cell in cells]
    lines = [
        _filled(text, room) if isinstance(cell, str) else _broken(text, room, hang=2)
        for cell, text in zip(cells, texts, strict=True)
    ]
    width = max(1, *(_width(line) for cell in lines for line in cell))

    def padded(line: str) -> str:
        space = " " * (width - _width(line))
        return space + line if numeric else line + space

    return [list(map(padded, cell)) for cell in lines]
