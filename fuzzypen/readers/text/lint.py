"""Lint: errors and notes for text that is a valid problem, but likely not the intended one."""

import re
from collections import Counter
from itertools import pairwise

import sympy as sp
from lark import Token

from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.assembly import sides, symbols_in
from fuzzypen.model.problem import Problem
from fuzzypen.readers.text.builder import Builder
from fuzzypen.readers.text.names import GREEK
from fuzzypen.readers.text.source import SourceText, start_of

_BRACKETED = ("OPEN", "NAME", "CLOSE")
_SLASHED = re.compile(r"\(((?: *-?[\d.]+ */){2,3} *-?[\d.]+ *)\)")
_RANKING = ("R", "_R", "TFN", "TrFN")


def check_remarks(source: SourceText, statements: list[list[Token]]) -> None:
    """Refuse a word that may be a unit or a remark, as in `x <= 40 (labour hours)`.

    A word is accepted as a variable if it is also used somewhere as an ordinary term.
    """
    doubtful: dict[str, Token] = {}
    sure = {"pi", *GREEK.values()}
    for tokens in statements:
        tail = _trailing_words(tokens)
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
        if word not in sure:
            raise source.error(
                token,
                f"'{word}' may be a remark or a factor; put # before a remark, or * beside a "
                f"factor, or define it: let {word} = 2",
            )


def check_other_notations(source: SourceText, statements: list[list[Token]]) -> None:
    """Refuse Buckley's (1/2/3), and a name such as TFN that only ever precedes a fuzzy number."""
    prefixes: dict[str, Token] = {}
    ordinary = {"pi"}
    for tokens in statements:
        for index, token in enumerate(tokens):
            if token.type == "OPEN" and (written := _SLASHED.match(source.text, start_of(token))):
                points = ", ".join(part.strip() for part in written[1].split("/"))
                raise source.error(
                    token,
                    f"{written[0]} may be a fuzzy number or a quotient; write ({points}) for the "
                    "number, or a single fraction",
                )
            if token.type == "NAME":
                after = tokens[index + 1] if index + 1 < len(tokens) else token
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


def _trailing_words(tokens: list[Token]) -> int:
    """Where the words start that trail a complete statement; its length if there are none."""
    start = len(tokens)
    while start and tokens[start - 1].type in ("NAME", "OPEN", "CLOSE"):
        start -= 1
    kinds = [token.type for token in tokens[max(start - 2, 0) :]]
    ends_side = kinds[:2] in (["RELATION", "NUMBER"], ["RELATION", "FUZZY"])
    if ends_side or kinds[:2] == ["SIGN", "SIGN"]:
        return start
    after_operand = kinds[-4:] in (["NAME", *_BRACKETED], ["NUMBER", *_BRACKETED])
    return len(tokens) - 2 * after_operand


def note_lists(source: SourceText, statements: list[list[Token]]) -> None:
    """Note that `x y >= 0` was read as a product, or a list's dashes as minus signs."""
    for tokens in statements:
        names = tokens[:-2]
        bounded = 1 < len(names) < 10 and tokens[-2:] == [">=", "0"]
        if bounded and all(
            a.type == b.type == "NAME" and source.gap(a, b) for a, b in pairwise(names)
        ):
            source.note(f"{' '.join(names)} >= 0 was read as a product; a list takes commas.")
    rows = [tokens for tokens in statements if tokens[0].type not in ("SENSE", "LET", "GOAL")]
    if rows[1:] and all(row[0] == "-" and row[1:] and source.gap(*row[:2]) for row in rows):
        source.note("The dash before each constraint was read as a minus sign.")


def review(builder: Builder, problem: Problem, headings: set[str]) -> None:
    """Check the finished problem for unused variables, lost domains and likely misprints.

    `headings` are the names that the user gave to objectives.
    """
    source, names = builder.source, {symbol.name for symbol in problem.variables}
    for objective in problem.objectives:
        if objective.name in headings & names:
            raise source.error(
                builder.variables[objective.name],
                f"{objective.name} names the objective, and can't be a variable too; "
                "write the objective's expression here, or rename one",
            )
    if lost := [name for name in builder.variables if name not in names]:
        source.note(f"These variables cancel out, and were dropped: {', '.join(lost)}.")
    _review_bounds(builder, problem, names)
    _review_indices(source, names)
    for c in problem.constraints:
        if c.relation == "=" and type(c.left) is sp.Symbol and isinstance(c.right, FuzzyNumber):
            source.note(
                f"{c.left} = {c.right} was read as a constraint; a definition starts with let."
            )


def _review_bounds(builder: Builder, problem: Problem, names: set[str]) -> None:
    """A variable that is only ever bounded is a misprint, or a vector such as x for x1, x2."""
    rows = [c for c in problem.constraints if not c.is_bound]
    aims = {symbol.name for symbol in symbols_in(sides(problem.objectives, ()))}
    uses = Counter(symbol.name for symbol in symbols_in(sides((), rows)))
    used = aims | set(uses)
    bounds = [c for c in problem.constraints if c.is_bound]
    settled = aims | {symbol.name for symbol in symbols_in(sides((), bounds))}
    if lone := [v.name for v in problem.variables if uses[v.name] == 1 and v.name not in settled]:
        builder.source.note(
            f"These variables are free, and appear in one constraint only: {', '.join(lone)}."
        )
    elif uses and aims and not aims & set(uses):
        builder.source.note("No variable of the objective appears in a constraint, but in bounds.")
    idle = [name for name in builder.variables if name in names and name not in used]
    stems: dict[str, list[str]] = {}
    for symbol in problem.variables:
        stems.setdefault(re.sub("_?[0-9]+$", "", symbol.name).lower(), []).append(symbol.name)
    for name in idle:
        family = [other for other in stems.get(name.lower(), ()) if other[-1].isdigit()]
        if family and builder.variables[name].type == "NAME":
            listed = ", ".join(family if len(family) < 5 else [family[0], "...", family[-1]])
            raise builder.source.error(
                builder.variables[name],
                f"{name} appears only in a bound, and may mean all of {listed}; list them instead",
            )
    if idle:
        builder.source.note(f"These variables appear only in bounds: {', '.join(idle)}.")


def _review_indices(source: SourceText, names: set[str]) -> None:
    """Copied from a PDF, x₁² becomes x21 or x12."""
    for name in sorted(names):
        if (parts := re.fullmatch(r"(\D+)(?:2([1-9])|([1-9])2)", name)) is None:
            continue
        stem, index = parts[1], parts[2] or parts[3]
        if stem + index in names and not {f"{stem}10", f"{stem}11"} & names:
            advice = f"write {stem}{index}^2 for {name}"
            source.note(f"Two digits were read as one index; if a square is meant, {advice}.")
            return
