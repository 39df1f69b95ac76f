"""A problem's letters: constants of unknown value, and the conditions that are given on them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import sympy as sp
from sympy.logic.boolalg import Boolean

from fuzzypen.core import input_limits
from fuzzypen.core.sums import formulas
from fuzzypen.errors import LimitError, MethodError, ProblemError
from fuzzypen.expressions.domains import conditions_of, restrictions_of
from fuzzypen.model.assembly import parts_of, sides, symbols_in
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.assumptions import Assumptions, holds
from fuzzypen.numerics.wording import formula_text, listed

_SIGNS = {"==": "=", "<=": "≤", ">=": "≥", "!=": "≠"}


class LetterNote(str):
    """A note on the letters, which is dropped when they get values."""


def condition(left: sp.Expr, sign: str, right: sp.Expr) -> Boolean:
    """The relation, with a number on its right. One that needs no letter is true or false."""
    relation = sp.Rel(left, right, "==" if sign == "=" else sign, evaluate=False)
    if (left - right).is_number:
        return sp.S(holds(relation, {}))
    relation = relation.reversed if left.is_number else relation
    return relation.func(*relation.args)


def condition_text(relation: Boolean) -> str:
    """A condition, for a message."""
    left, right = (f"{formula_text(side):.200}" for side in relation.args)
    return f"{left} {_SIGNS.get(relation.rel_op, relation.rel_op)} {right}"


def with_letters(
    problem: Problem, letters: Sequence[sp.Symbol], given: Iterable[Boolean]
) -> Problem:
    """The problem with these letters and conditions, and the domains of functions of letters.

    Raises if the conditions contradict each other, or don't put a fuzzy number's points in order.
    """
    if not letters:
        return replace(problem, letters=(), given=())
    conditions, own = [c for c in dict.fromkeys(given) if c is not sp.true], set(letters)
    for count, limit, what in (
        (len(letters), input_limits.LETTERS, "letters"),
        (len(conditions), input_limits.CONDITIONS, "conditions"),
    ):
        if count > limit:
            raise LimitError(f"given is past the limit of {limit} {what}; use fewer")
    exprs = sides(problem.objectives, problem.constraints)
    exprs += [point for number in problem.fuzzy_numbers for point in number.shape.entries]
    written = dict.fromkeys(
        (*problem._restrictions, *(r for e in formulas(exprs) for r in restrictions_of(e)))
    )
    alone = [r for r in written if r.base.free_symbols <= own]
    kept = tuple(r for r in problem._restrictions if r not in alone)
    known, added = Assumptions(conditions), []
    for expr, sign in sorted(dict.fromkeys(conditions_of(alone)), key=lambda c: c.relation != ">"):
        if not known.proves(needed := condition(expr, sign, sp.S.Zero)):
            added.append(needed)
            known = known.where(needed)
    _check_consistent(known)
    _check_order(problem, known)
    notes = []
    if added:
        texts = listed([*map(condition_text, added)])
        notes.append(f"A root, power, logarithm or quotient needs {texts}, now added to given.")
    used = {*symbols_in(exprs + parts_of(kept))}
    if idle := [letter.name for letter in letters if letter not in used]:
        notes.append(f"No objective or constraint uses {listed(idle)}.")
    return replace(
        problem,
        letters=tuple(letters),
        given=known.conditions,
        notes=(*problem.notes, *map(LetterNote, notes)),
        _restrictions=kept,
    )


def _check_consistent(known: Assumptions) -> None:
    """The error names only the conditions that the contradiction needs."""
    if sp.false in known.conditions:
        raise ProblemError("a condition in given holds for no value of the letters; correct it")
    if not known.rule_out():
        return
    needed = list(known.conditions)
    for one in known.conditions:
        if Assumptions(rest := [c for c in needed if c != one]).rule_out(seconds=0.1):
            needed = rest
    texts = listed([*map(condition_text, needed)])
    raise ProblemError(f"no values of the letters satisfy {texts}; correct given")


def _check_order(problem: Problem, known: Assumptions) -> None:
    for number in (n for n in problem.fuzzy_numbers if n.shape.letters):
        points = number.corners[2:] if number.kind == "L" else number.shape.entries
        rises = dict.fromkeys(condition(b - a, ">=", sp.S.Zero) for a, b in pairwise(points))
        if missing := [rise for rise in rises if not known.proves(rise)]:
            texts = listed([*map(condition_text, missing)])
            advice = "reorder them" if known.rule_out(*missing) else f"add {texts} to given"
            raise ProblemError(
                f"the conditions don't show that the points of {number} go from low to high; "
                + advice
            )


def require_values(problem: Problem, purpose: str) -> None:
    """Raise `MethodError` if the problem has letters. `purpose` is what needs numbers."""
    if names := [letter.name for letter in problem.letters]:
        raise MethodError(
            f"{purpose} needs a value for {listed(names)}; give them as in --set {names[0]}=1, or "
            f'in Python problem.subs({{"{names[0]}": 1}})'
        )
