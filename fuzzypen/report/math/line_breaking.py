"""Lines of typeset mathematics that fit a width.

TeX doesn't break a display by itself, nor anything inside a fraction or tall brackets. So widths
are estimated here, in ems of Computer Modern and never too low, and whatever is too wide is opened
out: a fraction becomes (a)/(b), a root a power, and a long number runs on. A fraction that ends its
formula is kept, if a few lines above and below the bar can hold it.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from fuzzypen.report.math import notation as n
from fuzzypen.report.math.characters import TEX_SIGNS, accented
from fuzzypen.report.math.notation import Node

HANG = 2.0
_MOST_STACKED, _LEAST_STACK_ROOM, _ARRAY_MARGINS = 4, 12.0, 1.5
# Between two factors. The first is nothing, until a line breaks there.
_TOUCH, _TIMES = n.Sign("", spaced=False), n.Sign("·")
_SHORT = 3.5  # What is narrower than this, such as "= 0", doesn't get a line to itself.
_NARROW = dict.fromkeys("ijlt,:;'![]|() ", 0.42) | dict.fromkeys("/cersz", 0.52)
_NARROW |= dict.fromkeys("0123456789", 0.5) | {".": 0.28, "−": 0.78}


def text_width(text: str) -> float:
    """The estimated width of text, in ems."""
    return sum(map(_character_width, text))


def _character_width(c: str) -> float:
    if c.isascii() or c in _NARROW:
        return _NARROW.get(c) or (
            1.08 if c in "MW" else 0.6 if c.islower() and c not in "mw" else 0.9
        )
    if c in TEX_SIGNS or accented(c):
        return 0.7 if c.islower() or c.isdigit() else 1.2
    return 5.5  # it is spelled as [U+4E2D]


def width(node: Node) -> float:
    """The estimated width of a formula, in ems."""
    match node:
        case n.Number(digits, exponent):
            return text_width(digits) + (2.4 + 0.45 * len(str(exponent)) if exponent else 0)
        case n.Name(_, base, index):
            return text_width(base) + 0.85 * text_width(index) + 0.1
        case n.Word(text):
            return text_width(text) + 0.2
        case n.Sign(""):
            return 0.0
        case n.Sign(text, spaced):
            return 0.5 if text == "," else 1.25 + 0.35 * (text not in "+−") if spaced else 1.2
        case n.MathRow(items) | n.Product(items):
            return sum(map(width, items)) + 0.2 * (len(items) - 1) * isinstance(node, n.Product)
        case n.Fraction(top, bottom):
            return max(width(top), width(bottom)) + 0.3
        case n.Power(n.Name(_, base, index) as name, exponent) if index:
            return max(width(name), width(n.Power(n.Name(base, base), exponent)))
        case n.Power(base, exponent):
            return width(base) + 0.85 * width(exponent) + 0.1
        case n.Radical(body):
            return width(body) + 1.1
        case n.Fence(body):
            return width(body) + (2.0 if is_tall(body) else 0.85)
    return 1.4 + max(width(node.lower), width(node.upper))


def is_tall(node: Node) -> bool:
    """Whether it holds a fraction or an integral, and so needs brackets that stretch."""
    match node:
        case n.MathRow(items) | n.Product(items):
            return any(map(is_tall, items))
        case n.Fence(body) | n.Radical(body) | n.Power(body):
            return is_tall(body)
    return isinstance(node, n.Fraction | n.Integral)


def _mark(text: str, within: Node = n.DOTS) -> n.Sign:
    return n.Sign(text, spaced=False, tall=is_tall(within))


def _touch(left: Node, right: Node) -> bool:
    """Whether two factors read rightly side by side, with no dot."""
    opening = n.first(right)
    is_letter = isinstance(opening, n.Name) and len(opening.base) == 1
    is_word = isinstance(left, n.Name) and len(left.base) > 1
    return isinstance(opening, n.Fence) or (is_letter and not is_word)


def _atoms(node: Node, room: float) -> Iterator[Node]:
    """Parts, none wider than `room`, that spell the node when they are put side by side."""
    if not isinstance(node, n.MathRow) and width(node) <= room:
        yield node
        return
    opened: tuple[Node, ...]
    match node:
        case n.MathRow(items):
            opened = items
        case n.Product(items):
            opened = items[:1]
            for left, right in pairwise(items):
                opened += _TOUCH if _touch(left, right) else _TIMES, right
        case n.Fraction():
            opened = (n.slashed(node),)
        case n.Fence(body, brackets):
            opened = _mark(brackets[0], body), body, _mark(brackets[1], body)
        case n.Radical(body, index):
            opened = _mark("(", body), body, n.Power(_mark(")", body), n.Word(f"1/{index}"))
        case n.Power(n.Fence(body, brackets), exponent) if width(exponent) < room - 2:
            opened = _mark(brackets[0], body), body, n.Power(_mark(brackets[1], body), exponent)
        case n.Power(n.MathRow((*head, n.Fence() as arguments)), exponent):
            opened = *head, n.Power(arguments, exponent)
        case n.Power(base, exponent):
            opened = base, _mark("^"), n.Fence(exponent)
        case n.Number(digits, exponent) if len(digits) > 10:
            groups = [digits[k : k + 10] for k in range(0, len(digits), 10)]
            opened = (*map(n.Number, groups[:-1]), n.Number(groups[-1], exponent))
        case n.Name(text) | n.Word(text) if len(text) > 1:
            opened = n.Word(text[: len(text) // 2]), n.Word(text[len(text) // 2 :])
        case _:
            yield node
            return
    for part in opened:
        yield from _atoms(part, room)


def runs(node: Node, room: float) -> list[n.MathRow]:
    """The stretches between the places where a line may break, none wider than `room`."""
    found: list[list[Node]] = [[]]
    used = 0.0
    for atom in _atoms(node, room - 3):
        size, last = width(atom), found[-1][-1:]
        operator = isinstance(atom, n.Sign) and atom.spaced and atom != n.COMMA
        operator |= atom in (n.AND, n.OR)
        if last and (operator or last[0] in (n.COMMA, _mark("/")) or used + size > room):
            # An opening bracket goes with what it opens.
            found.append([found[-1].pop()] if last[0] == _mark("(") and found[-1][1:] else [])
            if found[-2][-1] == _TOUCH:
                found[-1].insert(0, _TIMES)
            used = sum(map(width, found[-1]))
        found[-1].append(atom)
        used += size
    return [n.MathRow(tuple(run)) for run in found]


def _without_stubs(found: list[n.MathRow], room: float) -> list[n.MathRow]:
    """The runs, with a short last one, and any "= 0", kept with the run before."""
    kept = found[:1]
    for run in found[1:]:
        is_stub = run is found[-1] or run.items == (n.Sign("="), n.Number("0"))
        if is_stub and width(run) < _SHORT and width(kept[-1]) + width(run) <= room:
            run = n.MathRow(kept.pop().items + run.items)
        kept.append(run)
    return kept


def lines(node: Node, room: float) -> list[Node]:
    """The formula in lines. Those after the first leave room for an indent of `HANG`."""
    if width(node) <= room:
        return [node]
    found: list[list[Node]] = [[]]
    used = 0.0
    for run in _without_stubs(runs(node, room - HANG), room - HANG):
        if found[-1] and used + width(run) > room:
            # What little follows the last comma goes to the next line with the rest of its entry.
            line = found[-1]
            cut = max((k + 1 for k, item in enumerate(line) if item == n.COMMA), default=len(line))
            carried = sum(map(width, line[cut:]))
            if carried > room / 2 or HANG + carried + width(run) > room:
                cut, carried = len(line), 0.0
            found[-1:] = [line[:cut], line[cut:]]
            used = HANG + carried
        found[-1].extend(run.items)
        used += width(run)
    return [n.MathRow(tuple(line)) for line in found]


def stacked_quotient(node: Node, room: float) -> tuple[Node, list[Node], list[Node]] | None:
    """If a formula ends in an a/b that no line holds: what precedes it, and a and b in lines."""
    if not isinstance(node, n.MathRow) or not node.items:
        return None
    lead, last = n.MathRow(node.items[:-1]), node.items[-1]
    beside = room - width(lead) - _ARRAY_MARGINS
    if not isinstance(last, n.Fraction) or width(last) <= room - HANG - 3:
        return None
    if width(node) <= room or beside < _LEAST_STACK_ROOM:
        return None
    top, bottom = lines(last.top, beside), lines(last.bottom, beside)
    return (lead, top, bottom) if max(len(top), len(bottom)) <= _MOST_STACKED else None


def text_lines(text: str, room: float) -> list[str]:
    """Text wrapped greedily to `room` ems. A word that is longer than a line is split."""
    found, used = [""], 0.0
    for word in text.split():
        if found[-1] and used + text_width(" " + word) > room:
            found.append("")
            used = 0.0
        for c in " " * bool(found[-1]) + word:
            if found[-1] and used + _character_width(c) > room:
                found.append("")
                used = 0.0
            found[-1] += c
            used += _character_width(c)
    return found


def table_parts(widths: Sequence[float], room: float, gap: float) -> list[list[int]]:
    """The columns of each part of a table that is split to fit, the first column in all of them.

    >>> table_parts([5, 30, 30, 30], room=80, gap=2)
    [[0, 1, 2], [0, 3]]
    """
    found, used = [[0]], widths[0]
    for index, width in enumerate(widths[1:], 1):
        if used + gap + width > room and len(found[-1]) > 1:
            found.append([0])
            used = widths[0]
        found[-1].append(index)
        used += gap + width
    return found
