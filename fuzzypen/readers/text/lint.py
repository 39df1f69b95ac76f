"""Lint: errors and notes for text that is a valid problem, but likely not the intended one."""

import re
from collections.abc import Iterable
from itertools import pairwise

from fuzzypen.readers.text.given import names_in
from fuzzypen.readers.text.names import GREEK
from fuzzypen.readers.text.source import SourceText, Token, brief
from fuzzypen.readers.text.tokens import touches

_BRACKETED = ("OPEN", "NAME", "CLOSE")
_SLASHED = re.compile(r"\(((?: *-?[\d.]+ */){2,3} *-?[\d.]+ *)\)")
_UNPARTED = re.compile(
    r"[(\[] *+[-+]? ?[0-9]++(?:\.[0-9]++)?(?: ++[-+]? ?[0-9]++(?:\.[0-9]++)?){1,7} *+[)\]]"
)
_RANKING = ("R", "_R", "TFN", "TrFN")
_MARKS = {
    "T": "For a product of vectors, write sum(c[j] x[j] for j in c).",
    **dict.fromkeys("LRU", "Give a limit or an end a name of its own, such as upper[j]."),
}


def check(source: SourceText, statements: list[list[Token]], data: Iterable[str]) -> None:
    """Raise an error, or add a warning or a note, for each doubtful run of tokens."""
    _check_other_notations(source, statements)
    _check_remarks(source, statements, data)
    _note_lists(source, statements)


def _check_remarks(source: SourceText, statements: list[list[Token]], data: Iterable[str]) -> None:
    """Refuse a word that may be a unit or a remark, as in `x <= 40 (labour hours)`.

    A word is accepted as a variable if it is also used somewhere as an ordinary term.
    """
    doubtful: dict[str, Token] = {}
    sure = {"pi", *GREEK.values(), *data}
    for tokens in statements:
        tokens = tokens[: len(tokens) - (tokens[-1].type == "FOR")]
        tail = _trailing_words(source, tokens)
        for index, token in enumerate(tokens):
            if token.type != "NAME":
                continue
            trails = index >= tail
            bracketed = trails and tuple(t.type for t in tokens[index - 1 :]) == _BRACKETED
            label = bracketed and source.gap(*tokens[index - 2 : index])
            beside = (t.type for t in tokens[max(index - 1, 0) : index + 2] if t is not token)
            if label or (len(token) > 1 and token.isalpha() and (trails or "NAME" in beside)):
                doubtful.setdefault(token.value, token)
            else:
                sure.add(token.value)
    for word, token in doubtful.items():
        if word not in sure and word.lower() == "given":
            raise source.error(token, "given starts a line before the objective; move it there")
        if word not in sure:
            raise source.error(
                token,
                f"'{word}' may be a remark or a factor; put # before a remark, or * beside a "
                f"factor, or define it: let {word} = 2",
            )


def _check_other_notations(source: SourceText, statements: list[list[Token]]) -> None:
    """Refuse Buckley's (1/2/3), and a name such as TFN that only ever precedes a fuzzy number."""
    prefixes: dict[str, Token] = {}
    ordinary, letters = {"pi"}, names_in(statements)
    for tokens in statements:
        for index, token in enumerate(tokens):
            if token.type == "OPEN" and (written := _SLASHED.match(source.text, token.start_pos)):
                points = ", ".join(part.strip() for part in written[1].split("/"))
                raise source.error(
                    token,
                    f"{written[0]} may be a fuzzy number or a quotient; write ({points}) for the "
                    "number, or a single fraction",
                )
            if token.type == "OPEN":
                _check_missing_commas(source, token)
            if token.type == "NAME":
                before, after = tokens[index - 1], tokens[min(index + 1, len(tokens) - 1)]
                if token.value not in letters:
                    _check_marks(source, before, token)
                if after.type == "FUZZY" and (token in _RANKING or not source.gap(token, after)):
                    prefixes.setdefault(token.value, token)
                else:
                    ordinary.add(token.value)
    for name, token in prefixes.items():
        if name not in ordinary:
            raise source.error(
                token,
                f"{name} before a fuzzy number may name its kind or a ranking; leave it out (the "
                "method ranking ranks every number), or write * between the two for a product",
            )


def _check_missing_commas(source: SourceText, opening: Token) -> None:
    """[-3 -2 -1] is a sum, but its numbers rise as those of a triangle do."""
    written = _UNPARTED.match(source.text, opening.start_pos)
    numbers = re.findall(r"[-+]?[0-9.]+", written[0].replace("- ", "-")) if written else []
    if (
        written is None
        or len(numbers) < 3 - (opening == "[")
        or numbers != sorted(numbers, key=float)
    ):
        return
    advice = f"write {opening}{', '.join(numbers)}{written[0][-1]} for a fuzzy number"
    if re.search("[-+] ", written[0]) and not re.search("[0-9] +[0-9]", written[0]):
        if len(numbers) > 2 and numbers[0][0] == "-":
            source.warn(f"{brief(written[0])} was read as a sum; {advice}.")
    else:
        raise source.error(opening, f"{brief(written[0])} has no commas; {advice}, or its sum")


def _check_marks(source: SourceText, before: Token, name: Token) -> None:
    """A letter below a bracket names a kind of number. A raised one may be a mark, as in c^T."""
    if name[0] == "_" and before.type in ("CLOSE", "FUZZY", "NUMBER") and touches(before, name):
        raise source.error(name, f"the subscript {name} follows no name; remove it")
    if name in _MARKS and re.search(
        r"\^[({]?$", source.text[max(name.start_pos - 2, 0) : name.start_pos]
    ):
        source.warn(f"^{name} was read as a power. {_MARKS[name]}")


def _trailing_words(source: SourceText, tokens: list[Token]) -> int:
    """Where the words start that trail a complete statement; its length if there are none."""
    start = len(tokens)
    depth = 0
    while start > 1:
        before, token = tokens[start - 2 : start]
        depth += (token.type == "CLOSE") - (token.type == "OPEN")
        joins = token.type in ("SIGN", "OVER") and before.type == "NAME" and touches(before, token)
        if not (depth or joins or token.type in ("NAME", "OPEN")):
            break
        start -= 1
    kinds = [token.type for token in tokens[max(start - 2, 0) :]]
    ends_side = kinds[:2] in (["RELATION", "NUMBER"], ["RELATION", "FUZZY"])
    if kinds[:2] == ["SIGN", "NUMBER"] and tokens[start - 3].type == "RELATION":
        return start
    if ends_side or kinds[:2] == ["SIGN", "SIGN"]:
        return start
    after_operand = kinds[-4:] in (["NAME", *_BRACKETED], ["NUMBER", *_BRACKETED])
    return len(tokens) - 2 * after_operand


def _note_lists(source: SourceText, statements: list[list[Token]]) -> None:
    """Note that `x y >= 0` was read as a product, or a list's dashes as minus signs."""
    letters = names_in(statements).keys()
    statements = [tokens for tokens in statements if tokens[0].type != "GIVEN"]
    for tokens in statements:
        names = tokens[:-2]
        bounded = 1 < len(names) < 10 and tokens[-2:] == [">=", "0"] and letters.isdisjoint(names)
        if bounded and all(
            a.type == b.type == "NAME" and source.gap(a, b) for a, b in pairwise(names)
        ):
            source.note(f"{' '.join(names)} >= 0 was read as a product; a list takes commas.")
    rows = [tokens for tokens in statements if tokens[0].type not in ("SENSE", "LET", "GOAL")]
    if rows[1:] and all(row[0] == "-" and row[1:] and source.gap(*row[:2]) for row in rows):
        source.note("The dash before each constraint was read as a minus sign.")
