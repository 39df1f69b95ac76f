"""Runs of tokens: their brackets and commas, and the two tokens that stand for a whole phrase.

An indexed name and a `for` clause each become one token, so that the passes which cut the text
into statements never see their commas and relations.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fuzzypen.readers.text.source import Token, token_at

NAMES = frozenset({"NAME", "QUOTED", "INDEXED", "EVERY"})
ATOMS = NAMES | {"NUMBER", "FUZZY", "INDEX", "LEVEL"}
OPERAND_STARTS = ATOMS | {"OPEN", "FUNCTION", "FRACTION", "SHAPE"}
OPERAND_ENDS = ATOMS | {"CLOSE", "FOR"}
USUAL_INDICES = frozenset("ijk")


class Indexed(Token):
    """`x[i, j + 1]` or `x_ij`. Its value is the name of the family or the table."""

    subscripts: list[list[Token]]

    @classmethod
    def of(cls, name: str, subscripts: list[list[Token]], first: Token, last: Token) -> "Indexed":
        """The token for the text from `first` to `last`."""
        self = cls("INDEXED", name.lstrip("~"), first.start_pos, last.end_pos)
        self.subscripts = subscripts
        return self

    @property
    def letters(self) -> list[Token]:
        """The names among the subscripts."""
        return [token for part in self.subscripts for token in part if token.type == "NAME"]


@dataclass(frozen=True)
class Loop:
    """`i in supply`, `j = 1, …, n` or a bare `i`, whose range is then that of what it indexes.

    `items` are the labels as they are listed, with any dots as an item of their own. With `named`,
    the only item is a table whose labels are meant.
    """

    indices: tuple[Token, ...]
    items: tuple[list[Token], ...] = ()
    named: bool = False


@dataclass(frozen=True)
class Condition:
    """`i != j` or `cost[i,j] > 0`, after a loop."""

    left: list[Token]
    relation: str
    right: list[Token]


class Quantifier(Token):
    """A whole `for` clause, or the limits of a ∑. `apart` says that it starts a line."""

    clauses: list[Loop | Condition]
    apart: bool

    @classmethod
    def of(cls, clauses: list[Loop | Condition], first: Token, last: Token) -> "Quantifier":
        """The token for the text from `first` to `last`."""
        self = cls("FOR", "for", first.start_pos, last.end_pos)
        self.clauses, self.apart = clauses, False
        return self

    @property
    def loops(self) -> list[Loop]:
        """The clauses that are no conditions."""
        return [clause for clause in self.clauses if isinstance(clause, Loop)]

    @property
    def indices(self) -> list[str]:
        """The names that it binds."""
        return [index.value for loop in self.loops for index in loop.indices]

    @property
    def operands(self) -> Iterator[Token]:
        """The tokens of its ranges and conditions."""
        for c in self.clauses:
            for part in c.items if isinstance(c, Loop) else (c.left, c.right):
                yield from part


def kind_at(tokens: Sequence[Token], index: int) -> str:
    """The type of the token there. Past either end, it is that of a line end."""
    return tokens[index].type if 0 <= index < len(tokens) else "NEWLINE"


def closing(tokens: Sequence[Token], start: int) -> int:
    """Where the bracket closes that opens at `start`. A fuzzy literal closes itself."""
    depth, index = 0, start
    for index in range(start, len(tokens)):
        depth += (tokens[index].type == "OPEN") - (tokens[index].type == "CLOSE")
        if not depth:
            break
    return index


def outermost(tokens: Sequence[Token], start: int = 0) -> Iterator[tuple[int, Token]]:
    """The tokens that are in no bracket, from `start` up to the end of the bracket that it is in.

    A bracket is given by its opening token.
    """
    while start < len(tokens) and tokens[start].type != "CLOSE":
        yield start, tokens[start]
        start = 1 + (closing(tokens, start) if tokens[start].type == "OPEN" else start)


def comma_parts(tokens: Sequence[Token]) -> list[list[Token]]:
    """What lies between the commas that are outside all brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        kind = token.type
        depth += (kind == "OPEN") - (kind == "CLOSE")
        if kind in ("COMMA", "AND") and not depth:
            parts.append([])
        else:
            parts[-1].append(token)
    return [part for part in parts if part]


def bracketed(tokens: Sequence[Token], brackets: str = "()") -> list[Token]:
    """The tokens inside a new pair of brackets."""
    opening = token_at(tokens[0], "OPEN", brackets[0])
    return [opening, *tokens, token_at(tokens[-1], "CLOSE", brackets[1])]


def touches(before: Token, after: Token) -> bool:
    """Whether no space parts the two."""
    return before.end_pos == after.start_pos
