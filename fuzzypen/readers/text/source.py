"""The user's text as it is rewritten into the plain language, with a map to the original.

Unicode signs and LaTeX are translated before scanning, so that there is one grammar. Each rewrite
records its edits, so that a message still points into the text as the user wrote it.
"""

import bisect
import contextlib
import re
from collections.abc import Callable, Iterator
from typing import Self

from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.model.problem import ReadingWarning

Replacement = str | Callable[[re.Match[str]], str]


class Token(str):
    """A word or a sign, with its `type` and its offsets in the text. `value` is the plain string.

    It equals that string, but no token of another type.
    """

    __slots__ = ("end_pos", "start_pos", "type", "value")

    type: str
    value: str
    start_pos: int
    end_pos: int

    def __new__(cls, kind: str, value: str, start_pos: int, end_pos: int) -> Self:
        self = str.__new__(cls, value)
        self.type, self.value, self.start_pos, self.end_pos = kind, value, start_pos, end_pos
        return self

    def __eq__(self, other: object) -> bool:
        return getattr(other, "type", self.type) == self.type and str.__eq__(self, other)

    __hash__ = str.__hash__


class SourceText:
    """The text being read. `text` is its current spelling, and `original` what was typed.

    `notes` say how unusual input was understood. In `text`, each quoted name is its index in
    `quoted`. `decimal_commas` says that a fuzzy number was written with them, and `tilded` has the
    variables that were written with a tilde.
    """

    def __init__(self, text: str) -> None:
        self.original = self.text = re.sub("\r\n?|[\x85\u2028\u2029\v]", "\n", text)
        self.notes: dict[str, None] = {}
        self.quoted: list[str] = []
        self.decimal_commas = False
        self.tilded: list[str] = []
        # For each rewrite, its edits as (new start, new end, old start, old end).
        self._rewrites: list[list[tuple[int, int, int, int]]] = []

    def rewrite(self, pattern: str, replacement: Replacement) -> None:
        """`re.sub` on the text, recording the edits so that offsets can be mapped back."""
        edits: list[tuple[int, int, int, int]] = []

        def replace(match: re.Match[str]) -> str:
            new = replacement if isinstance(replacement, str) else replacement(match)
            if len(new) != len(match[0]):
                start = match.start() + (edits[-1][1] - edits[-1][3] if edits else 0)
                edits.append((start, start + len(new), *match.span()))
            return new

        self.text = re.sub(pattern, replace, self.text)
        if edits:
            self._rewrites.append(edits)

    def note(self, sentence: str) -> None:
        """Tell the user, once, how something was understood."""
        self.notes[sentence] = None

    def warn(self, sentence: str) -> None:
        """As `note`, where the text may well mean something else."""
        self.note(ReadingWarning.of(sentence))

    def error(self, where: Token | int, message: str) -> ProblemError:
        """An error at a token or an offset, placed by line and column in the original."""
        return ProblemError(message, *self._place(where))

    def past_limit(self, where: Token | int, message: str) -> LimitError:
        """As `error`, for input that is past a limit."""
        return LimitError(message, *self._place(where))

    def located(self, error: ProblemError, where: Token | int) -> ProblemError:
        """The same error, with a place if it had none."""
        return error if error.line else type(error)(error.message, *self._place(where))

    @contextlib.contextmanager
    def at(self, where: Token | int) -> Iterator[None]:
        """An error from inside the block gets this place, if it has none."""
        try:
            yield
        except ProblemError as error:
            raise self.located(error, where) from None

    def between(self, first: Token, last: Token) -> str:
        """The text from one token to another, short enough for a message."""
        text = self.text[first.start_pos : last.end_pos][:300]
        return brief(re.sub('"([0-9]+)"', lambda m: f'"{self.quoted[int(m[1])]}"', text))

    def written(self, token: Token) -> str:
        """A word as it was typed, where the token has a keyword in lower case."""
        return token.value if token.type == "QUOTED" else self.text[token.start_pos : token.end_pos]

    def gap(self, before: Token, after: Token) -> str:
        """The text between two tokens."""
        return self.text[before.end_pos : after.start_pos]

    def _place(self, where: Token | int) -> tuple[int, int]:
        offset = where if isinstance(where, int) else where.start_pos
        for edits in reversed(self._rewrites):
            index = bisect.bisect_right(edits, offset, key=lambda edit: edit[0])
            if index:
                start, end, old_start, old_end = edits[index - 1]
                inside = min(old_start + offset - start, old_end - 1)
                offset = inside if offset < end else old_end + offset - end
        line_start = self.original.rfind("\n", 0, offset) + 1
        return self.original.count("\n", 0, offset) + 1, offset - line_start + 1


def token_at(place: Token, kind: str, value: str) -> Token:
    """A token that stands in for the one at `place`."""
    return Token(kind, value, place.start_pos, place.end_pos)


def brief(thing: object, width: int = 60) -> str:
    """One printable line of at most `width` characters."""
    text = " ".join(str(thing)[: 4 * width].split())
    text = "".join(c if c.isprintable() else "?" for c in text)
    return text if len(text) <= width else text[: width - 1] + "…"


def comma_advice(number: str) -> str:
    """The message for a number such as 1,500, whose comma can be read in two ways."""
    whole, _, rest = number.partition(",")
    if "." in number:
        return f"{number} has a point and a comma; write one decimal point and no separators"
    if len(rest) == 3 and whole != "0":
        return (
            f"{number} is ambiguous: the comma may mark thousands or decimals; "
            f"write {whole}{rest} or {whole}.{rest}"
        )
    return (
        f"{number} is ambiguous: the comma may mark decimals or part two items; "
        f"write {whole}.{rest}, or put a space after the comma"
    )
