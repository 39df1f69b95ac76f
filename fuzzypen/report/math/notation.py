"""Mathematics as it stands on the page, before it is spelled as text, TeX or MathML.

SymPy has a printer for each of the three, but they order terms differently, evaluate numbers to
sort them, pass names through unescaped and can't break a line. One small tree does for all.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Number:
    """Digits, with a sign and a point perhaps, times 10^exponent."""

    digits: str
    exponent: int = 0


@dataclass(frozen=True)
class Name:
    """A symbol: `typed` in plain text, and `base` with `index` below it where there is type.

    In type, a `fuzzy` one has a tilde.
    """

    typed: str
    base: str
    index: str = ""
    fuzzy: bool = False


@dataclass(frozen=True)
class Word:
    """Upright text, such as the name of a function."""

    text: str


@dataclass(frozen=True)
class Sign:
    """An operator, a relation or a mark. A line may break at one that is `spaced`.

    A `tall` one is a bracket that is parted from its mate, and has a fraction within.
    """

    text: str
    spaced: bool = True
    tall: bool = field(default=False, compare=False)


@dataclass(frozen=True)
class MathRow:
    """Items from left to right, such as the terms and signs of a sum."""

    items: tuple[Node, ...]


@dataclass(frozen=True)
class Product:
    """Factors side by side."""

    items: tuple[Node, ...]


@dataclass(frozen=True)
class Fraction:
    """A fraction with a horizontal bar."""

    top: Node
    bottom: Node


@dataclass(frozen=True)
class Power:
    """A base with a superscript."""

    base: Node
    exponent: Node


@dataclass(frozen=True)
class Radical:
    """A square root, or with the index 3 a cube root."""

    body: Node
    index: int = 2


@dataclass(frozen=True)
class Fence:
    """A body between an opening and a closing bracket."""

    body: Node
    brackets: str = "()"


@dataclass(frozen=True)
class Integral:
    """The sign ∫ with its limits."""

    lower: Node
    upper: Node


Node = (
    Number | Name | Word | Sign | MathRow | Product | Fraction | Power | Radical | Fence | Integral
)

MINUS = Sign("−", spaced=False)
COMMA = Sign(",")
AND, OR = Word(" and "), Word(" or ")
DOTS = Sign("…", spaced=False)


def row(*items: Node) -> Node:
    """The items in a row, with the rows among them opened out."""
    flat = [
        part for item in items for part in (item.items if isinstance(item, MathRow) else (item,))
    ]
    return flat[0] if len(flat) == 1 else MathRow(tuple(flat))


def listed(items: Iterable[Node], brackets: str = "()") -> Fence:
    """The items between brackets, with commas."""
    return Fence(row(*[part for item in items for part in (COMMA, item)][1:]), brackets)


def tilde(node: Node) -> Node:
    """A name, or a name with its arguments, marked as that of a fuzzy quantity."""
    if isinstance(node, MathRow) and isinstance(node.items[-1], Fence):
        return row(tilde(node.items[0]), *node.items[1:])
    return replace(node, fuzzy=True) if isinstance(node, Name) else node


def is_compound(node: Node) -> bool:
    """Whether it needs brackets to be a factor: a sum, or anything with a sign in front."""
    if isinstance(node, Number):
        return node.digits.startswith("−")
    return isinstance(node, MathRow) and (
        node.items[0] == MINUS or any(isinstance(i, Sign) and i.spaced for i in node.items)
    )


def factor(node: Node) -> Node:
    """The node as a factor: in brackets if it is a sum or has a sign in front."""
    return Fence(node) if is_compound(node) else node


def tight(node: Node) -> Node:
    """The node as a divisor on one line, or as the base of a power."""
    loose = isinstance(node, Product | Fraction) or (isinstance(node, Number) and node.exponent)
    return Fence(node) if loose else factor(node)


def slashed(fraction: Fraction) -> Node:
    """The fraction on one line."""
    top = Fence(fraction.top) if isinstance(fraction.top, Fraction) else factor(fraction.top)
    return MathRow((top, Sign("/", spaced=False), tight(fraction.bottom)))


def first(node: Node) -> Node:
    """The leftmost item of a factor, which decides the space or dot before it."""
    if isinstance(node, MathRow | Product) and node.items:
        return first(node.items[0])
    return first(node.base) if isinstance(node, Power) else node
