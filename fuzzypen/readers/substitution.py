"""Values for a problem's letters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.expressions.domains import Restriction, conditions_of
from fuzzypen.model.assembly import parts_of, sides, symbols_in, with_notes
from fuzzypen.model.letters import LetterNote, condition, condition_text, with_letters
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import formula_text, listed
from fuzzypen.readers.from_sympy import Converter
from fuzzypen.readers.text.names import skeleton
from fuzzypen.readers.text.reading import read_assignments, read_value
from fuzzypen.readers.text.source import brief

Values = dict[sp.Symbol, sp.Expr]


def by_letter(problem: Problem, given: Any) -> dict[sp.Symbol, Any]:
    """A mapping from names or symbols, or text such as "a=2,b=3", by the problem's own letters."""
    given = read_assignments(given) if isinstance(given, str) else given
    if not hasattr(given, "items"):
        raise ProblemError('values go by letter; write such as {"a": 2, "b": 3} or "a=2,b=3"')
    names = {letter.name: letter for letter in problem.letters}
    known: dict[Any, sp.Symbol] = {skeleton(name): letter for name, letter in names.items()} | names
    known |= {str(problem.user_symbols.get(letter, letter)): letter for letter in problem.letters}
    found = {}
    for key, value in given.items():
        name = str(getattr(key, "name", key))
        if (letter := known.get(name, known.get(skeleton(name)))) is None:
            advice = f"its letters are {listed([*names])}" if names else "list it after given"
            raise ProblemError(f"{brief(name)} is no letter of the problem; {advice}")
        if letter in found:
            raise ProblemError(f"{letter} is given twice; give each letter one value")
        found[letter] = value
    return found


def value_of(letter: sp.Symbol, given: Any) -> sp.Expr:
    """The exact crisp number that is given for a letter."""
    value = read_value(given) if isinstance(given, str) else Converter().expression(given)
    if not value.is_number:
        raise ProblemError(f"{letter} takes a crisp number such as 2 or 1/3, not {brief(value)}")
    return value


def substituted(problem: Problem, given: Any) -> Problem:
    """The problem with values for some of its letters. Its variables and its names stay."""
    values = {a: value_of(a, value) for a, value in by_letter(problem, given).items()}
    if not values:
        return problem
    put = Converter(values).expression
    conditions = [_condition(relation, values) for relation in problem.given]
    objectives = tuple(replace(o, expr=put(o.expr)) for o in problem.objectives)
    rows = tuple(replace(c, left=put(c.left), right=put(c.right)) for c in problem.constraints)
    restrictions = []
    for base, exponent in problem._restrictions:
        power = None if exponent is None else put(exponent)
        # x^a keeps x > 0 whatever a becomes, as log(x) does.
        lost = power is not None and power.is_number and power != exponent
        restrictions.append(Restriction(put(base), None if lost else power))
    for expr, sign in conditions_of(r for r in restrictions if r.base.is_number):
        if condition(expr, sign, sp.S.Zero) is not sp.true:
            raise ProblemError(f"at {_text(values)} a function has no real value; choose others")
    kept = tuple(dict.fromkeys(r for r in restrictions if r.is_binding))
    used = {*symbols_in(sides(objectives, rows) + parts_of(kept))}
    made = replace(
        problem,
        objectives=objectives,
        constraints=rows,
        fuzzy_numbers=tuple(n for n in map(put, problem.fuzzy_numbers) if n in used),
        notes=(
            *(note for note in problem.notes if not isinstance(note, LetterNote)),
            f"These letters were given values: {_text(values)}.",
        ),
        user_symbols={s: own for s, own in problem.user_symbols.items() if s not in values},
        _restrictions=kept,
        _decimals=problem._decimals or None,
    )
    try:
        made = with_letters(made, [a for a in problem.letters if a not in values], conditions)
    except ProblemError as error:
        raise type(error)(f"at {_text(values)}, {error.message}") from None
    return with_notes(made, ())


def _condition(relation: Boolean, values: Values) -> Boolean:
    """What is left of a condition. Raises if the values break it."""
    try:
        left, right = map(Converter(values).expression, relation.args)
        left_over = condition(left, relation.rel_op, right)
    except LimitError:
        raise
    except ProblemError:  # A side has no value.
        left_over = sp.false
    if left_over is sp.false:
        own = {a: value for a, value in values.items() if relation.has(a)}
        raise ProblemError(f"the condition {condition_text(relation)} fails at {_text(own)}")
    return left_over


def _text(values: Mapping[sp.Symbol, sp.Expr]) -> str:
    return ", ".join(f"{a} = {brief(formula_text(value))}" for a, value in values.items())
