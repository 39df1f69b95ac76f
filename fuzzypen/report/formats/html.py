"""One HTML file with its mathematics in MathML: no script, no font and no network."""

import html
from collections.abc import Sequence

from fuzzypen.report.document.blocks import (
    Block,
    Display,
    Formula,
    Grid,
    GridCell,
    Heading,
    Paragraph,
)
from fuzzypen.report.math import line_breaking
from fuzzypen.report.math import notation as n
from fuzzypen.report.math.characters import visible
from fuzzypen.report.math.notation import Node
from fuzzypen.report.style import Style

_HEAD = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>fuzzypen</title>
<style>
:root { color-scheme: light dark }
body { font: 17px/1.5 Georgia, serif; max-width: 52em; margin: 2em auto; padding: 0 1em }
h2 { border-bottom: 1px solid #8886; margin-top: 1.6em }
h2, h3 { font-family: system-ui, sans-serif; font-weight: 600 }
p { overflow-wrap: anywhere }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math; margin: .2em 0 }
.formulas, .wide { overflow-x: auto; margin: .8em 0 }
.formulas table { margin-left: 1.5em }
.formulas td { vertical-align: baseline; padding: .15em .8em .15em 0 }
.remark { margin-left: 1.5em; opacity: .75 }
.wide table { border-collapse: collapse; border-block: 2px solid; font-size: 85% }
.wide th { border-bottom: 1px solid; font-weight: normal }
.wide th, .wide td { padding: .2em .6em; text-align: right }
.wide td.words { text-align: left }
</style>
</head>
<body>"""
_ROOM = 42.0


def write(blocks: Sequence[Block], style: Style) -> str:
    """The blocks as an HTML page, or as a fragment if the style says so."""
    body = "\n".join(map(_block, blocks))
    return body if style.fragment else standalone(body, style)


def standalone(body: str, style: Style) -> str:
    """The body within a page that has its own style sheet."""
    return f"{_HEAD}\n{body}\n</body>\n</html>"


def _text(text: str) -> str:
    return html.escape(visible(text))


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"<h{block.level + 1}>{_text(block.text)}</h{block.level + 1}>"
    if isinstance(block, Paragraph):
        lead = f"<strong>{_text(block.lead)}</strong> " if block.lead else ""
        return f"<p>{lead}{_text(block.text)}</p>"
    if isinstance(block, Display):
        labelled = any(formula.label for formula in block.formulas)
        rows = "\n".join(_formula(formula, labelled) for formula in block.formulas)
        return f'<div class="formulas"><table role="presentation">\n{rows}\n</table></div>'
    return _grid(block)


def _formula(formula: Formula, labelled: bool) -> str:
    label = f"<td>{_text(formula.label)}</td>" if labelled else ""
    remark = f' <span class="remark">{_text(formula.remark)}</span>' if formula.remark else ""
    return f"<tr>{label}<td>{_brace(formula) or _math(formula.math)}{remark}</td></tr>"


def _brace(formula: Formula) -> str:
    cell = '<mtd columnalign="left" style="text-align: left; justify-items: start">{}</mtd>'
    cells = ("".join(cell.format(_element(part)) for part in row) for row in formula.cases)
    rows = "".join(f"<mtr>{row}</mtr>" for row in cells)
    brace = f'<mrow><mo>{{</mo><mtable displaystyle="true">{rows}</mtable></mrow>'
    return rows and f'<math displaystyle="true">{_element(formula.math)}{brace}</math>'


def _grid(grid: Grid) -> str:
    title = f"<p><em>{_text(grid.title)}</em></p>\n" if grid.title else ""
    head = "".join(f"<th>{_content(cell)}</th>" for cell in grid.headings)
    rows = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in grid.rows)
    return f'{title}<div class="wide"><table>\n<tr>{head}</tr>\n{rows}\n</table></div>'


def _cell(cell: GridCell) -> str:
    words = ' class="words"' if isinstance(cell, str) and any(map(str.isalpha, cell)) else ""
    return f"<td{words}>{_content(cell)}</td>"


def _content(cell: GridCell) -> str:
    return _text(cell) if isinstance(cell, str) else _math(cell, display=False)


def _math(node: Node, display: bool = True) -> str:
    """A browser breaks no line within <math>, so a long formula is several of them."""
    runs = line_breaking.runs(node, _ROOM) if line_breaking.width(node) > _ROOM / 2 else [node]
    opening = '<math displaystyle="true">' if display else "<math>"
    return "".join(f"{opening}{_element(run)}</math>" for run in runs)


def _element(node: Node) -> str:
    match node:
        case n.Number(digits, 0):
            return f"<mn>{digits}</mn>"
        case n.Number(digits, exponent):
            power = n.Power(n.Number("10"), n.Number(str(exponent).replace("-", "−")))
            return _element(power if digits == "1" else n.row(n.Number(digits), n.Sign("×"), power))
        case n.Name(_, base, "", True):
            return f'<mover accent="true"><mi>{_text(base)}</mi><mo>~</mo></mover>'
        case n.Name(_, base, ""):
            return f"<mi>{_text(base)}</mi>"
        case n.Name(_, base, index, fuzzy):
            below = n.Number(index) if index.replace(",", "").isdigit() else n.Name(index, index)
            return f"<msub>{_element(n.Name(base, base, fuzzy=fuzzy))}{_element(below)}</msub>"
        case n.Word(text):
            return f"<mtext>{_text(text).replace(' ', '&#160;')}</mtext>"
        case n.Sign(text, spaced):
            room = 'form="infix"' if spaced else 'lspace="0" rspace="0" stretchy="false"'
            return f"<mo {room}>{_text(text)}</mo>"
        case n.MathRow(items):
            return f"<mrow>{''.join(map(_element, items))}</mrow>"
        case n.Product(items):
            return f"<mrow>{_element(items[0])}{''.join(map(_beside, items[1:]))}</mrow>"
        case n.Fraction(top, bottom):
            return f"<mfrac>{_element(top)}{_element(bottom)}</mfrac>"
        case n.Power(base, exponent):
            return f"<msup>{_element(base)}{_element(exponent)}</msup>"
        case n.Radical(body, 3):
            return f"<mroot>{_element(body)}<mn>3</mn></mroot>"
        case n.Radical(body):
            return f"<msqrt>{_element(body)}</msqrt>"
        case n.Fence(body, (brackets)):
            mark = "<mo>" if line_breaking.is_tall(body) else '<mo stretchy="false">'
            return f"<mrow>{mark}{brackets[0]}</mo>{_element(body)}{mark}{brackets[1]}</mo></mrow>"
    return f"<msubsup><mo>∫</mo>{_element(node.lower)}{_element(node.upper)}</msubsup>"


def _beside(right: Node) -> str:
    apart = isinstance(n.first(right), n.Number)
    return ("<mo>·</mo>" if apart else '<mspace width="0.12em"></mspace>') + _element(right)
