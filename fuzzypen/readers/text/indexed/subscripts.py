"""Which names are indexed: x[i,j], x_{ij}, xij and x^{(1)}, and what each index runs over.

Brackets are found before the text is cut into statements. Letters are found after, as `x_j` is
indexed only where the problem has a j for it, or an x1 and an x2.
"""

import re
from collections.abc import Iterable, Set
from dataclasses import replace

from fuzzypen.readers.text.source import SourceText, Token, token_at
from fuzzypen.readers.text.tokens import (
    NAMES,
    USUAL_INDICES,
    Indexed,
    Loop,
    Quantifier,
    closing,
    comma_parts,
    kind_at,
    outermost,
    touches,
)


def with_brackets(source: SourceText, tokens: list[Token], data: Iterable[str]) -> list[Token]:
    """The tokens, with an `Indexed` for each x[1,2], x_{i+1} and x^{(1)}.

    Where x also stands bare, x[1,2] may be x times an interval, and x^{(2)} a square. That is how
    they are read, with a warning, unless some use of x can only be an index.
    """
    if not re.search(r"[\w']\[|_[({]|\^[({]\(", source.text):
        return tokens
    spans = {k: span for k in range(len(tokens) - 1) if (span := _subscript_span(tokens, k))}
    whole = {t.value for k, t in enumerate(tokens) if t.endswith("_") and k not in spans}
    spans = {k: span for k, span in spans.items() if tokens[k].value not in whole}
    sure, bare, indices = set(data), set[str](), set[str]()
    for k, token in enumerate(tokens):
        if token.type == "NAME" and k not in spans:
            braced = tokens[k + 1 : k + 3] == ["=", "{"] and kind_at(tokens, k + 4) != "CLOSE"
            listed = braced or kind_at(tokens, k - 1) == "IN"
            (sure if listed else bare).add(token.value.lstrip("~"))
            ranged = kind_at(tokens, k + 1) == "IN" and tokens[k + 2 : k + 3] not in (
                ["["],
                ["("],
                ["R"],
            )
            if ranged or kind_at(tokens, k - 1) == "FORALL":
                indices.add(token.value)
    if "∑" in source.text:
        indices |= USUAL_INDICES
    for k, (start, stop) in list(spans.items()):
        inside = tokens[start + 1 : stop]
        square = tokens[k + 1].type != "POWER" and [t.type for t in inside] == ["NUMBER"]
        if tokens[k + 1].type == "POWER" and inside[0].type == "NAME" and inside[0] not in indices:
            del spans[k]
        elif square or tokens[k].endswith("_") or any(t.value in indices for t in inside):
            sure.add(tokens[k].value.strip("~_"))
    for k in [k for k in spans if tokens[k].value.strip("~_") in bare - sure]:
        written = source.between(tokens[k], tokens[closing(tokens, spans.pop(k)[0])])
        power = tokens[k + 1].type == "POWER"
        source.warn(
            f"As {tokens[k]} also stands alone, {written + '}' * power} was read as a "
            f"{'power' if power else 'product'}, and not as an indexed variable."
        )
    if any(tokens[k + 1].type == "POWER" for k in spans):
        source.note("A superscript in brackets was read as an index: x^{(1)} is x[1].")
    return _collapsed(tokens, spans, 0, len(tokens))


def _subscript_span(tokens: list[Token], index: int) -> tuple[int, int] | None:
    """The brackets that hold the subscripts of the name at `index`, if it has any."""
    name, after = tokens[index], tokens[index + 1]
    if name.type != "NAME" or name == "_" or not touches(name, after):
        return None
    if after.type == "OPEN" and (after == "[" or name.endswith("_")):
        return index + 1, closing(tokens, index + 1)
    raised = [token.type for token in tokens[index + 1 : index + 7]]
    if raised[:3] == ["POWER", "OPEN", "OPEN"] and raised[4:] == ["CLOSE", "CLOSE"]:
        whole = raised[3] == "NAME" or tokens[index + 4].isdigit()
        return (
            (index + 3, index + 5) if whole and tokens[index + 3] == "(" and name != "e" else None
        )
    return None


def _collapsed(
    tokens: list[Token], spans: dict[int, tuple[int, int]], index: int, end: int
) -> list[Token]:
    found = []
    while index < end:
        token = tokens[index]
        if index in spans:
            start, stop = spans[index]
            index = stop + (start > index + 1)
            parts = comma_parts(_collapsed(tokens, spans, start + 1, stop))
            while _is_next_subscript(tokens, index):
                start, index = index + 1, closing(tokens, index + 1)
                parts += comma_parts(_collapsed(tokens, spans, start + 1, index))
            token = Indexed.of(token.value.rstrip("_"), parts, token, tokens[index])
        found.append(token)
        index += 1
    return found


def _is_next_subscript(tokens: list[Token], index: int) -> bool:
    """Whether the brackets meet here as in x[i][j]."""
    return tokens[index : index + 2] == ["]", "["] and touches(*tokens[index : index + 2])


def with_letters(
    source: SourceText, statements: list[list[Token]], tables: Set[str], data: Set[str]
) -> list[list[Token]]:
    """The statements with each x_j as an `Indexed`, and each index under a `Quantifier`.

    `tables` are the names of the vectors and matrices, and `data` all that were given.
    A bound whose index has no range holds for every member.
    """
    names = {t.value for tokens in statements for t in tokens if t.type == "NAME"}
    present = {t.type for tokens in statements for t in tokens} & {"FOR", "INDEXED"}
    if not (present or tables or any(name[-1] in USUAL_INDICES for name in names)):
        return statements
    defined = {tokens[1].value for tokens in statements if tokens[0].type == "LET" and tokens[1:]}
    declared = {i for tokens in statements for q in _quantifiers(tokens) for i in q.indices}
    statements = _shared(source, statements, declared)
    constants = {*defined, *tables, *data, "pi"}
    statements = [_split(s, _bound_in(s), names - constants) for s in statements]
    _check_indices(source, statements, declared - constants)
    families = tables | {t.value for tokens in statements for t in tokens if t.type == "INDEXED"}
    stems = {stem for name in names for stem in re.findall(r"([^\W\d_]+)_?[0-9]", name)}
    elsewhere = {t.value.lstrip("~") for s in statements if not is_bound(s, constants) for t in s}
    letters = declared | USUAL_INDICES
    loose = {
        name
        for name in names - constants
        if (parts := _parts(name, letters))
        and (
            parts[0][0] in families or (parts[0][0] in stems and name.lstrip("~") not in elsewhere)
        )
    }
    looped = stems | (families if declared else tables)
    statements = [_split(tokens, letters, loose) for tokens in statements]
    return [
        _closed(source, tokens, letters - constants, looped, constants) for tokens in statements
    ]


def _check_indices(source: SourceText, statements: list[list[Token]], indices: Set[str]) -> None:
    """After `for i in I,` the `y in {0, 1}` of a variable y would pass for one more loop."""
    for tokens in statements:
        bound = _bound_in(tokens)
        for token in (token for token in tokens if token.value in indices):
            if token.type == "INDEXED" or (token.type == "NAME" and token.value not in bound):
                raise source.error(
                    token,
                    f"{token} is an index elsewhere, and has no range here; give it one with for, "
                    f"or rename it (a variable that is 0 or 1 is declared as in binary y)",
                )


def is_bound(tokens: list[Token], constants: Set[str]) -> bool:
    """Whether a statement sets a list of bare variables against constants."""
    if tokens[0].type in ("SENSE", "LET", "GOAL"):
        return False
    sides: list[list[Token]] = [[]]
    for token in tokens:
        if token.type in ("RELATION", "TOLERANCE"):
            sides.append([])
        elif token.type not in ("LABEL", "FOR"):
            sides[-1].append(token)
    open_sides = [
        side for side in sides if any(t.type in NAMES and t.value not in constants for t in side)
    ]
    return len(open_sides) == 1 and all(len(part) == 1 for part in comma_parts(open_sides[0]))


def _quantifiers(tokens: list[Token]) -> list[Quantifier]:
    return [token for token in tokens if isinstance(token, Quantifier)]


def _bound_in(tokens: list[Token]) -> set[str]:
    return {index for quantifier in _quantifiers(tokens) for index in quantifier.indices}


def _parts(name: str, letters: Set[str]) -> list[tuple[str, list[str]]]:
    """The stem and the subscripts of c_j, xij or a_1j, and those of each factor of c_jx_j."""
    index = "|".join(map(re.escape, sorted(letters, key=len, reverse=True)))
    below = rf"(?:_?(?:{index}|[0-9]++))++"
    factor = rf"~?([^\W\d_])({below})"
    found = re.findall(factor, name) if re.fullmatch(f"(?:{factor})++", name) else []
    if not found and (match := re.fullmatch(rf"~?([^\W\d]\w*?)(?=[_0-9])({below})", name)):
        found = [match.groups()]
    parts = [(stem, re.findall(f"{index}|[0-9]+", rest)) for stem, rest in found]
    return parts if any(not s.isdigit() for _, below in parts for s in below) else []


def _split(tokens: list[Token], letters: Set[str], names: Set[str]) -> list[Token]:
    """With these `names` cut into stems and subscripts, where they end in the `letters`."""
    found: list[Token] = []
    for token in tokens:
        candidate = letters and token.type == "NAME" and token.value in names
        parts = _parts(token.value, letters) if candidate else []
        for stem, below in parts:
            subscripts = [[token_at(token, "NUMBER" if s.isdigit() else "NAME", s)] for s in below]
            found.append(Indexed.of(stem, subscripts, token, token))
        found += [token] * (not parts)
    return found


def _letters_in(tokens: list[Token], letters: Set[str]) -> dict[str, Token]:
    """Those of the `letters` that are used outside any sum over them, each with its place."""
    scopes: list[dict[str, Token]] = [{}]
    for token in _split(tokens, letters, {t.value for t in tokens} - {"pi"}):
        if token.type == "OPEN":
            scopes.append({})
        elif token.type == "CLOSE":
            scopes[-2:] = [scopes[-1] | scopes[-2]]
        for used in _names_in(token.operands if isinstance(token, Quantifier) else [token]):
            scopes[-1].setdefault(used.value, used)
        if isinstance(token, Quantifier) and scopes[1:]:
            scopes[-1] = {k: t for k, t in scopes[-1].items() if k not in token.indices}
    return {name: token for name, token in scopes[0].items() if name in letters}


def _names_in(tokens: Iterable[Token]) -> Iterable[Token]:
    for token in tokens:
        if isinstance(token, Indexed):
            yield from _names_in(t for part in token.subscripts for t in part)
        elif token.type == "NAME":
            yield token


def _shared(
    source: SourceText, statements: list[list[Token]], declared: Set[str]
) -> list[list[Token]]:
    """Each statement with the loops that it uses, from its own clause or the next on its line.

    So `x_i >= 0, y_j >= 0, i = 1, 2, j = 1, 2, 3` gives each bound its own range. The clause ends
    its statement.
    """
    if not declared:
        return statements
    found: list[list[Token]] = []
    offered: list[Quantifier] = []
    for tokens in reversed(statements):
        own = [token for _, token in outermost(tokens) if isinstance(token, Quantifier)]
        body = [token for token in tokens if not any(token is quantifier for quantifier in own)]
        ended = offered and not offered[0].apart and "\n" in source.gap(body[-1], found[-1][0])
        if own or ended or body[0].type in ("SENSE", "LET", "GOAL"):
            offered = own
        clauses = [clause for quantifier in offered for clause in quantifier.clauses]
        whole = Quantifier.of(clauses, offered[0], offered[-1]) if offered else None
        needed = set(_letters_in(body, declared | USUAL_INDICES)) if whole else set()
        if own and whole and not needed & {*whole.indices}:
            whole = _renamed(source, whole, needed, _bound_in(body))
        found.append([*body, *(_needed(whole, needed) if whole else ())])
    return found[::-1]


def _renamed(
    source: SourceText, quantifier: Quantifier, needed: Set[str], summed: Set[str]
) -> Quantifier:
    """`x_j >= 0, i = 1, 2` has a misprint, with one meaning."""
    if len(needed) == len(quantifier.clauses) == len(quantifier.indices) == 1:
        (letter,), (loop,) = needed, quantifier.loops
        source.note(f"The range of {loop.indices[0]} was taken for {letter}.")
        index = token_at(loop.indices[0], "NAME", letter)
        return Quantifier.of([replace(loop, indices=(index,))], quantifier, quantifier)
    if not summed & {*quantifier.indices}:
        raise source.error(
            quantifier,
            f"{quantifier.indices[0]} indexes nothing here; write it as in x[i] >= 0 for i in 1..3",
        )
    return quantifier


def _needed(quantifier: Quantifier, letters: set[str]) -> list[Quantifier]:
    """The clauses on which these letters depend, as one quantifier, if there are any."""
    bound = {*quantifier.indices}
    names = [
        {*one.indices, *(token.value for token in _names_in(one.operands))} & bound
        for one in (Quantifier.of([c], quantifier, quantifier) for c in quantifier.clauses)
    ]
    letters = letters & bound
    for _ in names:
        letters = letters.union(*(used for used in names if used & letters))
    kept = [c for c, used in zip(quantifier.clauses, names, strict=True) if used <= letters]
    return [Quantifier.of(kept, quantifier, quantifier)] if letters else []


def _closed(
    source: SourceText,
    tokens: list[Token],
    letters: Set[str],
    looped: Set[str],
    constants: Set[str],
) -> list[Token]:
    """With a loop for each free index of a bound, and each index marked so that it is no name."""
    last, bound = tokens[-1], _bound_in(tokens)
    own = last.indices if isinstance(last, Quantifier) else []
    used = [
        t
        for t in tokens
        if t.type in ("OPEN", "CLOSE", "FOR")
        or t.value in (looped if t.type == "INDEXED" else bound)
    ]
    if free := [token for name, token in _letters_in(used, letters).items() if name not in own]:
        if not is_bound(tokens, constants):
            raise source.error(
                free[0],
                f"the index {free[0]} has no range here; add a clause such as for {free[0]} in "
                "1..n, or bring it inside its sum with brackets",
            )
        clauses = [*(Loop((index,)) for index in free), *getattr(last, "clauses", ())]
        tokens = [*tokens[: len(tokens) - bool(own)], Quantifier.of(clauses, tokens[0], last)]
    for name in (t.value for t in tokens if bound and t.type == "NAME" and t not in constants):
        if (below := re.fullmatch(r"~?[^\W\d]?_(\w{1,3})'*", name)) and bound & {*below[1]}:
            source.warn(f"{name} was read as one name, with no index; write indices as in x'[i,j].")
    return [token_at(t, "INDEX", t) if t.type == "NAME" and t.value in bound else t for t in tokens]
