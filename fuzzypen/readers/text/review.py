"""The finished problem, looked over for variables that were likely never meant to be ones."""

import re
from collections import Counter

import sympy as sp

from fuzzypen.core.sums import terms_of
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.assembly import sides, symbols_in
from fuzzypen.model.problem import Constraint, Problem
from fuzzypen.numerics.wording import listed
from fuzzypen.readers.text.indexed.builder import IndexedBuilder
from fuzzypen.readers.text.names import GREEK
from fuzzypen.readers.text.scanner import FUNCTIONS
from fuzzypen.readers.text.source import SourceText, Token
from fuzzypen.readers.text.tokens import Indexed

_CALL = re.compile(f"(.*?)({'|'.join(sorted(FUNCTIONS))})(.+)")


def review(
    builder: IndexedBuilder, problem: Problem, statements: list[list[Token]], headings: set[str]
) -> None:
    """Raise an error, or add a warning or a note, for each likely misreading.

    `headings` are the names that the user gave to objectives.
    """
    source, names = builder.source, dict.fromkeys(symbol.name for symbol in problem.variables)
    for objective in problem.objectives:
        if objective.name in headings & {letter.name for letter in problem.letters}:
            raise source.error(0, f"{objective.name} names the objective and a letter; rename one")
        if objective.name in headings & names.keys():
            raise source.error(
                builder.variables[objective.name],
                f"{objective.name} names the objective, and can't be a variable too; "
                "write the objective's expression here, or rename one",
            )
    if lost := [name for name in builder.variables if name not in names]:
        source.note(f"These variables cancel out, and were dropped: {listed(lost)}.")
    typed = {name for name in names if builder.variables[name].type == "NAME"}
    _review_families(builder, problem, statements)
    _review_tildes(source, statements)
    _review_bounds(builder, problem, typed)
    _review_products(source, typed, typed | {*builder.defined})
    _review_indices(source, typed)
    for c in problem.constraints:
        kinds = map(type, c._sides)
        if c.relation == "=" and [*kinds] == [sp.Symbol, FuzzyNumber] and c.left.name in typed:
            source.note(
                f"{c.left} = {c.right} was read as a constraint; a definition starts with let."
            )


def _review_families(
    builder: IndexedBuilder, problem: Problem, statements: list[list[Token]]
) -> None:
    """A family with no bound that is a coefficient or a limit may be data that were not given.

    It surely is if it is used once. It is a variable if the objective has it too.
    """
    counts = Counter(token.value for tokens in statements for token in tokens)
    aims = {token.value for tokens in statements if tokens[0].type == "SENSE" for token in tokens}
    uses = {t.value: t for tokens in statements for t in tokens if isinstance(t, Indexed)}
    for name, use in uses.items():
        members = list(builder.members.get(name, {}).values())
        once, family = counts[name] == 1, builder.is_ranged(name) and not builder.is_plain(name)
        if family and (once or name not in aims) and _acts_as_data(problem, members):
            advice = (
                f"{name} has no data; give them as --data {name}={name}.csv, as "
                f"data={{'{name}': …}} or as let {name} = {{2, 3}}, or bound it if it is a variable"
            )
            if once:
                raise builder.source.error(use, advice)
            builder.source.warn(f"{advice}.")


def _review_tildes(source: SourceText, statements: list[list[Token]]) -> None:
    """A tilde or a bar is no part of a name, but x̄[j] beside x[j] is likely its limit."""
    uses = (token for tokens in statements for token in tokens if isinstance(token, Indexed))
    spellings = {(use.value, source.text.startswith(f"~{use}", use.start_pos)) for use in uses}
    for name, marked in sorted(spellings):
        if marked and (name, False) in spellings:
            source.warn(f"{name} with and without a tilde or a bar was read as one name.")


def _acts_as_data(problem: Problem, members: list[sp.Expr]) -> bool:
    if (member := members[0]) in problem.integers:
        return False
    if limits := [c for c in problem.constraints if member in c._sides and c.sign != "="]:
        return not any(_is_bound(c, problem) for c in limits)
    for side in sides(problem.objectives, problem.constraints):
        for factors, coefficient in terms_of(side):
            if member in factors and (factors[1:] or coefficient != 1):
                others = (x for x in symbols_in(factors) if x not in problem.letters)
                return any(type(x) is sp.Symbol and x not in members for x in others)
    return False


def _is_bound(c: Constraint, problem: Problem) -> bool:
    """Whether it would be a bound with numbers for the letters."""
    if not problem.letters or c.relation == "=" or c.tolerance is not None:
        return c.is_bound
    pairs = (c.left, c.right), (c.right, c.left)
    return any(type(x) is sp.Symbol and b.free_symbols <= {*problem.letters} for x, b in pairs)


def _review_bounds(builder: IndexedBuilder, problem: Problem, typed: set[str]) -> None:
    """A variable with no bound may be a unit or a number, and one with only a bound a vector."""
    source, rows, bounds = builder.source, list[Constraint](), list[Constraint]()
    for c in problem.constraints:
        (bounds if _is_bound(c, problem) else rows).append(c)
    aims = {symbol.name for symbol in symbols_in(sides(problem.objectives, ()))}
    aims -= {letter.name for letter in problem.letters}
    uses = Counter(symbol.name for symbol in symbols_in(sides((), rows)))
    bounded = {symbol.name for symbol in symbols_in(sides((), bounds))}
    names, settled = [x.name for x in problem.variables], aims | bounded
    if lone := [name for name in names if uses[name] == 1 and name not in settled]:
        source.warn(
            f"These variables are free, and appear in one constraint only: {listed(lone)}. "
            "Each may be a misprint, a unit, or a number that needs a definition."
        )
    elif uses and aims and not aims & set(uses):
        source.note("No variable of the objective appears in a constraint, but in bounds.")
    tilded = [name for name in source.tilded if name in typed]
    mixed = len(tilded) < len(names)
    single = {name for name in names if (name in aims) + uses[name] == 1 and problem.constraints}
    if doubtful := [n for n in tilded if n not in bounded and (mixed or n in single)]:
        source.warn(
            f"With a tilde and no definition, {listed(doubtful)} was read as a variable. For a "
            f"fuzzy number, add a line such as let {doubtful[0]} = (1, 2, 3)."
        )
    if sure := [name for name in tilded if name not in doubtful]:
        source.note(f"A tilde with no definition marks a variable: {listed(sure)}.")
    stems: dict[str, list[str]] = {}
    for name in (name for name in names if name[-1].isdigit()):
        stems.setdefault(re.sub("_?[0-9]+$", "", name).lower(), []).append(name)
    for name in sorted(typed - aims - uses.keys()):
        if family := stems.get(name.lower()):
            shown = ", ".join(family if len(family) < 5 else [family[0], "...", family[-1]])
            raise source.error(
                builder.variables[name],
                f"{name} appears only in a bound, and may mean all of {shown}; list them instead",
            )


def _review_products(source: SourceText, names: set[str], known: set[str]) -> None:
    """xy, xz and yz may be products of x, y and z, though they are no names here; so may xlnx."""
    short = {name for name in names if 1 < len(name) < 5 and name.isalpha()} - {*GREEK.values()}
    shared = Counter(letter for name in short for letter in set(name))

    def is_factor(letter: str) -> bool:
        return letter in known or letter in "xyz" or shared[letter] > 1

    def is_product(name: str) -> bool:
        if (call := _CALL.fullmatch(name)) and {call[1], call[3]} <= known | {""}:
            return bool(call[1])
        anchored = any(letter in known or letter in "xyz" for letter in name)
        paired = len(name) == 2 and name[1] in known and name.islower()
        return name in short and (
            paired or (all(map(is_factor, name)) and (anchored or len(name) == 2))
        )

    if found := sorted(filter(is_product, names)):
        source.warn(
            f"{listed(found)} {'were each' if found[1:] else 'was'} read as one variable. "
            "For a product, put spaces or * between the factors."
        )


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
