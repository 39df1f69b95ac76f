"""Integer and binary variables: `integer x, y`, `x, y >= 0 and integer` and `x in {0, 1}`.

Each becomes a bound whose relation is the word itself, as in `x, y integer 0`. So a declaration
takes lists, families and ranges just as a bound does. A word that the text defines stays a name.
"""

import re
from collections.abc import Iterable, Set

from fuzzypen.readers.text.given import names_in
from fuzzypen.readers.text.indexed.loops import subscript_letters
from fuzzypen.readers.text.names import DECLARING, DISCRETE
from fuzzypen.readers.text.source import SourceText, Token, token_at
from fuzzypen.readers.text.tokens import NAMES, OPERAND_ENDS, comma_parts, kind_at

KINDS = ("integer", "binary")
_COMMAS = ("COMMA", "AND")
_BREAKS = ("NEWLINE", "STOP", "SUBJECT", "WHERE", "LABEL")
_FILLERS = frozenset({"is", "are", "must", "be", "a", "an", "all", "both"})
_SAME = "the same"


def with_relations(source: SourceText, tokens: list[Token], data: Iterable[str]) -> list[Token]:
    """The tokens with each declaration as a relation. `resolved` completes `… and integer`."""
    if not re.search(r"(?i)\b(?:int|integers?|binary|in)\b", source.text):
        return tokens
    letters, defined = subscript_letters(tokens), {*data}
    for k, token in enumerate(tokens):
        if token.type == "INDEXED" or (token.type == "NAME" and _is_defined(tokens, k)):
            defined.add(token.value)
        elif token.type == "LABEL" and source.written(token).lower().strip(": ") in DISCRETE:
            source.warn(f"{token}: was read as a label. A declaration takes no colon.")
    found: list[Token] = []
    index = depth = 0
    while index < len(tokens):
        token = tokens[index]
        index += 1
        depth += (token.type == "OPEN") - (token.type == "CLOSE")
        if not depth and token.type == "NAME" and token.lower() in DISCRETE - defined:
            kind = "binary" if token.lower() == "binary" else "integer"
            stop = _list_end(source, tokens, index, letters)
            if stop > index and kind_at(found, len(found) - 1) in (*_BREAKS, *_COMMAS):
                listed = [t for t in tokens[index:stop] if t.type != "NEWLINE"]
                found += [*listed, *_relation(listed[-1], kind)]
                bounded = kind_at(tokens, stop) in ("RELATION", "IN")
                found += [token_at(token, "COMMA", ","), *listed] * bounded
                index = stop
            else:
                _add_trailing(found, token, kind)
        elif not depth and token.type == "IN" and (size := _set_size(tokens, index)):
            if _is_index(found, letters, tokens):
                found.append(token)
                continue
            name, index = tokens[index].value, index + size
            found += _relation(tokens[index - 1], "binary" if name == "{" else "integer")
            if name[0] == "N":
                source.note("The natural numbers were read as 0, 1, 2, ….")
                found[-2] = token_at(token, "RELATION", ">=")
                _add_trailing(found, tokens[index - 1], "integer")
        else:
            found.append(token)
    return found


def _is_defined(tokens: list[Token], index: int) -> bool:
    return tokens[index + 1 : index + 2] in (["="], ["in"]) or kind_at(tokens, index - 1) == "IN"


def _relation(place: Token, kind: str) -> list[Token]:
    return [token_at(place, "RELATION", kind), token_at(place, "NUMBER", "0")]


def _set_size(tokens: list[Token], start: int) -> int:
    """The number of tokens in the {0, 1}, Z or N that starts here; 0 if none does."""
    if tokens[start : start + 5] == ["{", "0", ",", "1", "}"]:
        return 5
    return int(kind_at(tokens, start) == "NAME" and tokens[start] in ("Z", "N", "N0", "N_0"))


def _is_index(before: list[Token], letters: Set[str], tokens: list[Token]) -> bool:
    """Whether the name before `in` starts a loop, which a variable of the objective can't."""
    line = _since(before, ("NEWLINE",))
    looped = any(token == "for" or token.type == "FORALL" for token in line)
    if not line or line[-1].type != "NAME":
        return not line or (line[-1].type == "CLOSE" and (looped or line[-2].value in letters))
    if line[-1].value in letters or not (looped and line[-1].isalpha()):
        return line[-1].value in letters
    start = next((k for k, token in enumerate(tokens) if token.type == "SENSE"), 0)
    aim = tokens[start : next(k for k in range(start, len(tokens) + 1) if _ends(tokens, k))]
    return line[-2].type != "COMMA" or line[-1] not in aim or f"{line[-1]} in " in " ".join(aim)


def _ends(tokens: list[Token], index: int) -> bool:
    return kind_at(tokens, index) in ("NEWLINE", "SUBJECT")


def _since(tokens: list[Token], kinds: tuple[str, ...]) -> list[Token]:
    """The tokens after the last one of these kinds."""
    return tokens[next(k for k in range(len(tokens), -1, -1) if kind_at(tokens, k - 1) in kinds) :]


def _list_end(source: SourceText, tokens: list[Token], start: int, letters: Set[str]) -> int:
    """Where the list of variables ends that starts here."""
    stop = index = start
    while kind_at(tokens, index) in NAMES:
        name, after = tokens[index], kind_at(tokens, index + 1)
        ranged = after == "FORALL" or tokens[index + 1 : index + 2] == ["for"]
        if after in ("RELATION", "IN"):
            if name.value in letters or tokens[index - 1].type == "NEWLINE":
                break
            if index > start:
                raise source.error(
                    name,
                    f"{name} may end the list of {tokens[start - 1]} variables or start a "
                    "constraint; put the declaration on a line of its own",
                )
        elif not (ranged or after in (*_BREAKS, *_COMMAS, "OPEN", "SENSE")) or (
            name == "for" and after == "OPEN"
        ):
            break
        stop = index + 1
        if after not in _COMMAS:
            break
        index += 2 + (kind_at(tokens, index + 2) == "NEWLINE")
    return stop


def _add_trailing(found: list[Token], word: Token, kind: str) -> None:
    """The word follows a list of variables, or else a bound on them."""
    while found[1:] and found[-1].type == "NAME" and found[-1] in _FILLERS:
        if found[-2].type not in OPERAND_ENDS and found[-1] not in ("are", "all", "both"):
            break
        word = Token(word.type, word.value, found.pop().start_pos, word.end_pos)
    part = _since(found, (*_BREAKS, *_COMMAS))
    if len(part) != 1 or part[0].type not in NAMES:
        found += [token_at(word, "COMMA", ","), token_at(word, "EVERY", _SAME)]
    found += _relation(word, kind)


def kind_of(statement: list[Token]) -> str:
    """The word with which a statement declares its variables; empty if it is no declaration."""
    return next((t.value for t in statement if t.type == "RELATION" and t in KINDS), "")


def resolved(
    source: SourceText, statements: list[list[Token]], data: Iterable[str]
) -> list[list[Token]]:
    """The statements, with the variables of the bound before it in each `and integer`."""
    found: list[list[Token]] = []
    constants = {s[1].value for s in statements if s[0].type == "LET" and s[1:]}
    constants |= {*data, *names_in(statements), "pi"}
    for tokens in statements:
        if kind := kind_of(tokens):
            tokens = tokens[tokens[0].type == "LABEL" :]
            if (tokens[0].type, tokens[0].value) == ("EVERY", _SAME):
                names = _bounded_before(source, found, tokens[0], constants)
                ranges = [token for token in found[-1] if token.type == "FOR"]
                tokens = [*names, *tokens[1:], *ranges]
            body = [token for token in tokens if token.type != "FOR"]
            if body[-2:] != [kind, "0"] or not _is_list(body[:-2]):
                raise source.error(tokens[0], f"only variables can be {kind}; {DECLARING}")
        found.append(tokens)
    return found


def _is_list(tokens: list[Token]) -> bool:
    return bool(tokens) and all(len(p) == 1 and p[0].type in NAMES for p in comma_parts(tokens))


def _bounded(tokens: list[Token], constants: Set[str]) -> list[Token]:
    """The list of variables in a bound; empty if the statement is none."""
    sides: list[list[Token]] = [[]]
    for token in (token for token in tokens if token.type not in ("LABEL", "FOR")):
        sides += [[]] * (token.type == "RELATION")
        sides[-1] += [token] * (token.type != "RELATION")
    names = [
        side
        for side in sides
        if any(t.type in NAMES and not {t.value, t.split("_")[0]} & constants for t in side)
    ]
    return names[0] if len(names) == 1 and _is_list(names[0]) and not kind_of(tokens) else []


def _bounded_before(
    source: SourceText, before: list[list[Token]], word: Token, constants: Set[str]
) -> list[Token]:
    names = _bounded(before[-1], constants) if before else []
    gap = source.gap(before[-1][-1], word) if names else "?"
    if not re.fullmatch(r"(?i)(?:[ \t,&)\]]|(?:\n\s*)?and|inf)*+\s*+", gap) or (
        "\n" in gap and not gap.strip()
    ):
        raise source.error(word, f"it is not clear which variables this is about; {DECLARING}")
    if before[1:] and (others := _bounded(before[-2], constants)):
        joined = not re.search("[\n;]", source.gap(before[-2][-1], before[-1][0]))
        if joined and not {*others} <= {*names}:
            raise source.error(
                word,
                f"this may be about {source.between(others[0], others[-1])} too; write one list, "
                "as in x, y >= 0 and integer, or put ; between the bounds",
            )
    return names
