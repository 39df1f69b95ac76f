"""Objectives and constraints put together as a Problem: names, variables and fuzzy numbers."""

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, Literal

import sympy as sp

from fuzzypen.core import input_limits
from fuzzypen.core.deferred import changed
from fuzzypen.core.sums import Linear, Side, formulas
from fuzzypen.core.symbols import fresh
from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.expressions.domains import Restriction, conditions_of, domain_of, lost_conditions
from fuzzypen.expressions.ranges import EVERYTHING, Box, Range, range_of
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.problem import Constraint, Objective, Problem, ReadingWarning
from fuzzypen.numerics.wording import formula_text, listed

_REVERSED: dict[str, Literal["<=", ">=", "="]] = {"<=": ">=", ">=": "<=", "=": "="}
_AGE = operator.attrgetter("dummy_index")
_DIGITS = re.compile("([0-9]+)")


def assemble(
    objectives: Sequence[Objective],
    constraints: Sequence[Constraint],
    restrictions: Iterable[Restriction],
    order: Callable[[sp.Symbol], Any] | None = None,
    letters: Sequence[sp.Symbol] = (),
) -> Problem:
    """A `Problem` of these parts, with its variables and fuzzy numbers collected.

    Objectives and constraints whose name is "" are given one. `order` is a sort key for the
    variables, and `letters` are the symbols that are none. Raises if there is no variable, or if a
    count is past its limit.
    """
    variables: set[sp.Symbol] = set()
    tied: set[sp.Symbol] = set()
    fuzzy: list[FuzzyNumber] = []
    written = tuple(dict.fromkeys(r for r in restrictions if r.is_binding))
    statements: list[Sequence[Side]] = [[o._side] for o in objectives]
    statements += [c._sides for c in constraints]
    if written:
        statements += [[p] for p in parts_of(cancelled(written, sides(objectives, constraints)))]
    for statement in statements:
        own = set(symbols_in(statement))
        if FuzzyNumber in map(type, own):
            for side in statement:
                fuzzy += sorted((s for s in symbols_in([side]) if type(s) is FuzzyNumber), key=_AGE)
            own = {s for s in own if type(s) is not FuzzyNumber}
        own.difference_update(letters)
        variables |= own
        if len(own) > 1 or len(statement) == 1:
            tied |= own
    for tolerance in fuzzy_tolerances((*objectives, *constraints)):
        fuzzy += sorted(tolerance.atoms(FuzzyNumber), key=_AGE)
    if letters:
        _check_letters(constraints, variables, letters)
    if not variables:
        raise ProblemError("the problem has no variable; write one such as minimize (x - 1)^2")
    check_counts(len(variables), len(constraints), len(objectives))
    objective_names = _fill_names(
        [o.name for o in objectives], default_objective_names(objectives, (*variables, *letters))
    )
    names = _fill_names([c.name for c in constraints], default_names(constraints))
    return Problem(
        tuple(changed(o, name=name) for o, name in zip(objectives, objective_names, strict=True)),
        tuple(c if c.name else changed(c, name=n) for c, n in zip(constraints, names, strict=True)),
        tuple(sorted(variables, key=order or natural_order)),
        tuple(dict.fromkeys(fuzzy)),
        _idle_warnings(variables - tied),
        _restrictions=written,
    )


def _check_letters(
    constraints: Sequence[Constraint], variables: set[sp.Symbol], letters: Sequence[sp.Symbol]
) -> None:
    """Refuse what shows that a variable was listed in `given`."""
    if not variables:
        raise ProblemError(
            f"the problem has no variable, as given makes a letter of each name in it: "
            f"{listed([a.name for a in letters])}; move a variable's conditions to the constraints"
        )
    for c in constraints:
        used = {*symbols_in([c.left, c.right])}
        if not used & variables and (names := [a.name for a in letters if a in used]):
            raise ProblemError(
                f"the constraint {formula_text(c.left):.60} {c.sign} {formula_text(c.right):.60} "
                f"has no variable, as given has {listed(names)}; take a variable out of given, or "
                "move a condition on letters into it"
            )


def _idle_warnings(idle: set[sp.Symbol]) -> tuple[str, ...]:
    names = listed([x.name for x in sorted(idle, key=natural_order)])
    verb = "occur only in their own bounds" if len(idle) > 1 else "occurs only in its own bound"
    advice = "Check for a misprint, or for an index that was read as part of a name."
    return (ReadingWarning.of(f"{names} {verb}, and can't affect the rest. {advice}"),) * bool(idle)


def check_counts(variables: float, constraints: float, objectives: float = 0) -> None:
    """Raise `LimitError` if a problem has too many of any of these.

    Two constraints for each variable go uncounted, which leaves room for its bounds.
    """
    for count, limit, what in (
        (variables, input_limits.VARIABLES, "variables"),
        (constraints - 2 * variables, input_limits.CONSTRAINTS, "constraints"),
        (objectives, input_limits.OBJECTIVES, "objectives"),
    ):
        if count > limit:
            raise LimitError(f"the problem is past the limit of {limit:,} {what}; use fewer")


def name_too_long() -> LimitError:
    """The error for a variable's name or a label that is past the limit."""
    return LimitError(
        f"a name is past the limit of {input_limits.NAME_LENGTH} characters; shorten it"
    )


def sides(objectives: Sequence[Objective], constraints: Sequence[Constraint]) -> list[Side]:
    """Every expression: the objectives, both sides of each constraint, and fuzzy tolerances."""
    both = [side for c in constraints for side in c._sides]
    return [o._side for o in objectives] + both + fuzzy_tolerances((*objectives, *constraints))


def fuzzy_tolerances(statements: Iterable[Objective | Constraint]) -> list[sp.Expr]:
    """The tolerances that hold a fuzzy number."""
    return [s.tolerance for s in statements if s.tolerance and s.tolerance.has(FuzzyNumber)]


def cancelled(restrictions: Sequence[Restriction], exprs: Iterable[Side]) -> list[Restriction]:
    """The restrictions that ask more than the expressions, once simplified, still show."""
    kept = [c for expr in formulas(exprs) for c in domain_of(expr)] if restrictions else []
    shown = {*kept, *lost_conditions(kept, (), {})}
    doubtful = (r for r in restrictions if r.condition not in shown)
    return [r for r in doubtful if {*lost_conditions(conditions_of([r]), (), {})} - shown]


def parts_of(restrictions: Iterable[Restriction]) -> list[sp.Expr]:
    """The bases and the exponents."""
    return [part for restriction in restrictions for part in restriction if part is not None]


def with_notes(problem: Problem, notes: Iterable[str]) -> Problem:
    """The problem with these notes and those on its shapes and domain. Warnings come first."""
    shapes = (note for number in problem.fuzzy_numbers for note in number.shape.notes)
    found = dict.fromkeys((*notes, *problem.notes, *shapes, *_domain_notes(problem)))
    return replace(problem, notes=(*sorted(found, key=lambda n: type(n) is not ReadingWarning),))


def _domain_notes(problem: Problem) -> Iterator[str]:
    """That a domain holds though its function cancels out, and that a cube root has one."""
    if not problem._restrictions:
        return
    box = box_of(problem.constraints)
    for base, exponent in problem._restrictions:
        odd = exponent is not None and exponent.is_Rational and exponent.q % 2 and exponent.q > 1
        if odd and range_of(base, box)[0] < 0:
            yield (
                f"The power {exponent} of {formula_text(base):.60} keeps its base from being "
                "negative. The real odd root is written cbrt(u) or \\sqrt[n]{u}."
            )
            break
    lost = cancelled(problem._restrictions, sides(problem.objectives, problem.constraints))
    conditions = listed([*dict.fromkeys(map(str, conditions_of(lost)))])
    if lost:
        yield (
            f"A root, logarithm or quotient cancels out, but its domain still holds: {conditions}. "
            "The penalty path is that of the simplified functions, and may leave it."
        )


def box_of(constraints: Iterable[Constraint]) -> Box:
    """The range that the bounds leave to each variable that has one."""
    box: dict[sp.Symbol, Range] = {}
    for c in constraints:
        if c.is_bound:
            c = c if c.left.is_Symbol else with_sides_swapped(c)
            (low, high), (least, most) = box.get(c.left, EVERYTHING), range_of(c.right, {})
            box[c.left] = (max(low, least), high) if c.relation == ">=" else (low, min(high, most))
    return box


def symbols_in(expressions: Sequence[Side]) -> list[sp.Symbol]:
    """Every use of a variable or a fuzzy number."""
    found: list[sp.Symbol] = []
    stack = list(reversed(expressions))
    while stack:
        node = stack.pop()
        if isinstance(node, Linear):
            found += chain.from_iterable(node.terms)
        elif node.is_Symbol:
            found.append(node)
        elif not node.is_Atom:
            stack += node.args
    return found


def natural_order(symbol: sp.Symbol) -> tuple[list[str | int], str]:
    """A sort key that puts x2 before x10."""
    parts: list[Any] = _DIGITS.split(symbol.name)
    parts[1::2] = map(int, parts[1::2])
    return parts, symbol.name


def with_sides_swapped(c: Constraint) -> Constraint:
    """The same constraint with its sides swapped."""
    return replace(c, left=c.right, relation=_REVERSED[c.relation], right=c.left)


def default_objective_names(
    objectives: Sequence[Objective], variables: Iterable[sp.Symbol]
) -> list[str]:
    """The name f for a single objective, else f1, f2, …; primed where a variable has it."""
    names = ["f"] if len(objectives) == 1 else [f"f{i + 1}" for i in range(len(objectives))]
    taken = {variable.name for variable in variables}
    return [fresh(name, taken) for name in names]


def default_names(constraints: Iterable[Constraint]) -> list[str]:
    """The names of unlabelled constraints: the text of each bound, and g1, g2, … for the rest."""
    names = []
    seen: dict[str, int] = {}
    for c in constraints:
        if not c.is_bound:
            stem = "g"
        else:
            c = c if c.left.is_Symbol else with_sides_swapped(c)
            end = c.right
            text = end.p if end.is_Integer else f"{end.p}/{end.q}" if end.is_Rational else end
            stem = f"{c.left.name} {c.sign} {text}"
        seen[stem] = count = seen.get(stem, 0) + 1
        names.append(f"g{count}" if stem == "g" else stem if count == 1 else f"{stem} ({count})")
    return names


def _fill_names(given: list[str], defaults: list[str]) -> list[str]:
    taken = set(given)
    return [
        name or claim_name(default, taken) for name, default in zip(given, defaults, strict=True)
    ]


def claim_name(name: str, taken: set[str]) -> str:
    """`name`, else the first of name_2, name_3, … that is free. It is added to `taken`."""
    free, count = name, 1
    while free in taken:
        count += 1
        free = f"{name}_{count}"
    taken.add(free)
    return free


def check_tolerance(tolerance: sp.Expr) -> sp.Expr:
    """The tolerance, unless it is negative, or is fuzzy and may be."""
    if numbers := tolerance.atoms(FuzzyNumber):
        plain = tolerance.free_symbols == numbers and not any(n.shape.letters for n in numbers)
        if not plain:
            raise ProblemError("a tolerance can't hold a letter or a variable; write numbers")
        box = {n: (range_of(n.support[0], {})[0], range_of(n.support[1], {})[1]) for n in numbers}
        if range_of(tolerance, box)[0] < 0:
            raise ProblemError(
                f"a tolerance is a width, and {formula_text(tolerance):.60} may be negative; write "
                "a fuzzy number that starts at 0 or above, such as (1, 2, 3)"
            )
    if tolerance.is_negative:
        raise ProblemError(f"a tolerance is a width; write {-tolerance} instead of {tolerance}")
    return tolerance
