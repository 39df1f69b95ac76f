"""Text that is a valid problem, but likely not the one that was meant."""

from __future__ import annotations

import re
from collections import Counter

import sympy as sp
from lark import Token

from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.assembly import sides, symbols_in
from fuzzypen.model.expressions import Builder
from fuzzypen.model.problem import Problem
from fuzzypen.model.scanner import OPERAND_ENDS
from fuzzypen.model.source import Source


def check_unit_word(source: Source, tokens: list[Token], counts: Counter[str]) -> None:
    """In `x + y <= 40 hours` or `<= 40 (hours)`, hours would be a new variable."""
    related = any(token.type == "RELATION" for token in tokens)
    tail = tokens[-4:] if tokens[-1].type == "CLOSE" else tokens[-2:]
    words = [token for token in tail[1:] if token.type not in ("OPEN", "CLOSE")]
    if related and tail[0].type in OPERAND_ENDS and [word.type for word in words] == ["NAME"]:
        (word,) = words
        if counts[word.value] == 1 and re.fullmatch(r"[^\W\d_]{2,}", word) and word.value != "pi":
            raise source.error(
                word,
                f"'{word}' appears only here, and may be a remark or a factor; put # before a "
                "remark, or * before a factor",
            )


def review(builder: Builder, problem: Problem, headings: set[str]) -> None:
    """`headings` are the names that the user gave to objectives."""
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
    _review_domains(builder, problem)
    for c in problem.constraints:
        if c.relation == "=" and type(c.left) is sp.Symbol and isinstance(c.right, FuzzyNumber):
            source.note(
                f"{c.left} = {c.right} was read as a constraint; a definition starts with let."
            )


def _review_bounds(builder: Builder, problem: Problem, names: set[str]) -> None:
    """A variable that is only ever bounded is a misprint, or a vector such as x for x1, x2."""
    rows = [c for c in problem.constraints if not c.is_bound]
    used = {symbol.name for symbol in symbols_in(sides(problem.objectives, rows))}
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


def _review_domains(builder: Builder, problem: Problem) -> None:
    """SymPy turns sqrt(x)^2 into x, and x^2/x too, which lifts a restriction on x."""
    restricted = [(base, node) for base, node in builder.restricted if not base.is_number]
    if not restricted:
        return
    kept: set[sp.Expr] = set()
    for side in sides(problem.objectives, problem.constraints):
        for part in side.atoms(sp.Pow, sp.log):
            if not (part.is_Pow and part.exp.is_Integer and part.exp > 0):
                kept |= part.args[0].free_symbols
    for base, node in restricted:
        if not base.free_symbols <= kept:
            builder.source.note(
                f"A root, logarithm or quotient of {builder.text(node)} cancels out, so it no "
                "longer restricts the variables; add a constraint if it should."
            )
