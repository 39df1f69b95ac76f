"""Chance constraints: `Pos(a x <= b) >= 0.8`, and the same with `Nec` and `Cr`.

The three words are names unless a relation stands in the bracket after them. The measure and its
level become a clause after the constraint, where a tolerance would stand.
"""

from fuzzypen.model.problem import MEASURES
from fuzzypen.readers.text.source import SourceText, Token
from fuzzypen.readers.text.tokens import closing, kind_at, outermost

_FORM = "write it alone, as in {}(2 x + y <= 5) >= 0.8"


class Measure(Token):
    """The word of a chance constraint, whose event runs between the positions in `event`."""

    event: range


def with_chances(source: SourceText, tokens: list[Token]) -> list[Token]:
    """The tokens, with each `Pos(event) >=` as the event and a `Measure`."""
    if not any(word in source.text for word in MEASURES):
        return tokens
    found: list[Token] = []
    index = depth = 0
    while index < len(tokens):
        word = tokens[index]
        called = (
            word.type == "NAME" and word.value in MEASURES and kind_at(tokens, index + 1) == "OPEN"
        )
        kinds = [token.type for _, token in outermost(tokens, index + 2)] if called else []
        if "RELATION" not in kinds:
            found.append(word)
            depth += (word.type == "OPEN") - (word.type == "CLOSE")
            index += 1
            continue
        if kinds.count("RELATION") > 1 or {"COMMA", "AND", "STOP", "FOR", "TOLERANCE"} & {*kinds}:
            raise source.error(
                word,
                f"{word}(…) holds one relation and nothing else; give each constraint its own, "
                "and put any range after the level",
            )
        stop = closing(tokens, index + 1)
        if depth or tokens[stop + 1 : stop + 2] != [">="]:
            raise source.error(word, f"{word}(…) takes >= and a level; {_FORM.format(word)}")
        measure = Measure("TOLERANCE", word.value, word.start_pos, end_pos=tokens[stop + 1].end_pos)
        measure.event = range(tokens[index + 1].start_pos, tokens[stop].start_pos)
        found += [*tokens[index + 2 : stop], measure]
        index = stop + 2
    return found


def check_alone(source: SourceText, tokens: list[Token]) -> None:
    """Refuse a statement in which a measure isn't the whole left side, as in 2 Pos(…) >= 1."""
    for index, word in enumerate(tokens):
        if isinstance(word, Measure):
            event = [token for token in tokens[:index] if token.type != "LABEL"]
            inside = all(token.start_pos in word.event for token in event)
            related = any(token.type == "RELATION" for token in event)
            if not (inside and related) or any(t.type == "TOLERANCE" for t in tokens[index + 1 :]):
                raise source.error(word, f"{word}(…) is a whole constraint; {_FORM.format(word)}")
