"""A Problem from SymPy expressions.

Each expression is built again from its leaves, with the same checked arithmetic as text is. That
makes symbols plain and floats exact, and refuses whatever the problem language couldn't say.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean
from sympy.matrices.expressions.matexpr import MatrixElement

from fuzzypen.core import input_limits
from fuzzypen.core.exact import exact, intended_fraction
from fuzzypen.core.members import member_name
from fuzzypen.errors import ProblemError
from fuzzypen.expressions.domains import Restriction
from fuzzypen.expressions.nonsmooth import NONSMOOTH
from fuzzypen.fuzzy.number import FuzzyNumber, coefficient
from fuzzypen.model.assembly import (
    assemble,
    check_counts,
    check_tolerance,
    name_too_long,
    natural_order,
    with_notes,
    with_sides_swapped,
)
from fuzzypen.model.integers import not_a_variable, with_integers
from fuzzypen.model.letters import condition, with_letters
from fuzzypen.model.problem import Constraint, Objective, Problem, Sense
from fuzzypen.readers import checked_arithmetic
from fuzzypen.readers.text.source import brief

_RELATIONS: dict[str, Any] = {"<=": "<=", ">=": ">=", "==": "=", "<": "<=", ">": ">="}
_ASSUMED = {"positive": ">", "negative": "<", "zero": "=", "nonnegative": ">=", "nonpositive": "<="}
_ASSUMED |= {"nonzero": "!="}
_FUNCTION_NAMES = {
    **{function: name for name, function in (checked_arithmetic.FUNCTIONS | NONSMOOTH).items()},
    sp.Abs: "abs",
    sp.Min: "min",
    sp.Max: "max",
}


def problem_from(
    sense: Sense,
    objective: Any,
    constraints: Any,
    goal: Any,
    tolerance: Any,
    given: Any,
    integers: Any,
) -> Problem:
    """The problem that `Problem.minimize` or `Problem.maximize` describes.

    Sign assumptions on the symbols become bounds, with a note, and those on letters conditions.
    """
    converter = Converter()
    items = [item for _, item in _named(given, "given")]
    conditions = converter.conditions(items)
    named = _named(objective, "objectives")
    if not named:
        raise ProblemError("there is no objective; pass an expression such as x**2 + y")
    goals, slacks = (_one_each(values, len(named)) for values in (goal, tolerance))
    objectives = [
        Objective(sense, converter.expression(expr), name, *converter.aspiration(goal, slack))
        for (name, expr), goal, slack in zip(named, goals, slacks, strict=True)
    ]
    rows: list[Constraint] = []
    for position, (name, item) in enumerate(_named(constraints, "constraints"), 1):
        rows += converter.constraints(name, item, f"constraint {name or position}")
        check_counts(len(converter.symbols), len(rows))
    whole = converter.integers(integers)
    rows += converter.assumed_bounds(rows, whole)
    if converter.dropped and not converter.has_signs:
        converter.notes.append("A constraint was True, and was dropped.")
    letters = converter.letters
    problem = assemble(objectives, rows, converter.restrictions, letters=letters)
    for stranger in sorted(whole - {*problem.variables}, key=natural_order):
        raise ProblemError(not_a_variable(stranger.name))
    problem = with_integers(problem, whole)
    for number in problem.fuzzy_numbers:
        for stranger in sorted(number.shape.letters - {*letters}, key=natural_order):
            raise ProblemError(
                f"the points of {number} have {stranger}, which is no letter; list it and its "
                f"conditions in given=[{stranger}, …]"
            )
    own = {v: converter.symbols[v.name] for v in (*problem.variables, *letters)}
    if any(item is sp.true for item in items) and any(own[x].is_real for x in problem.variables):
        raise ProblemError(
            "SymPy made a condition of given True, by its symbols' assumptions, so its letters "
            "are lost; list those symbols in its place, as in given=[a] for a positive a"
        )
    problem = with_notes(with_letters(problem, letters, conditions), converter.notes)
    return replace(problem, user_symbols={v: s for v, s in own.items() if s != v})


def _named(given: Any, what: str) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return [(_checked_name(name), item) for name, item in given.items()]
    if given is None:
        return []
    single = isinstance(given, str) or getattr(given, "shape", None) == (1, 1)
    if isinstance(given, Iterable) and not single and not _is_soft(given, what):
        return [("", item) for item in given]
    return [("", given)]


def _is_soft(item: Any, what: str = "constraints") -> bool:
    """Whether it is a pair of a constraint and its tolerance."""
    return (
        what == "constraints"
        and isinstance(item, tuple)
        and len(item) == 2
        and not isinstance(
            item[1], Relational | sp.logic.boolalg.BooleanAtom | sp.And | bool | tuple
        )
    )


def _entries(item: Any, place: str) -> list[Any]:
    """A relation between matrices, or between a matrix and a number, as one for each entry."""
    if not isinstance(item, Relational) or not any(side.is_Matrix for side in item.args):
        return [item]
    left, right = (side.as_explicit() if side.is_Matrix else side for side in item.args)
    shapes = {side.shape for side in (left, right) if side.is_Matrix}
    if len(shapes) > 1:
        raise ProblemError(f"{place} relates shapes {left.shape} and {right.shape}; give them one")
    size = math.prod(shapes.pop())
    sides = (list(side) if side.is_Matrix else [side] * size for side in (left, right))
    return [item.func(a, b, evaluate=False) for a, b in zip(*sides, strict=True)]


def _checked_name(name: Any) -> str:
    if not isinstance(name, str) or not name.strip() or not name.isprintable():
        raise ProblemError(f"{brief(repr(name))} can't be a name; use a line of text such as 'x1'")
    if len(name) > input_limits.NAME_LENGTH:
        raise name_too_long()
    return name


def _one_each(given: Any, count: int) -> list[Any]:
    if given is None:
        return [None] * count
    values = list(given) if isinstance(given, list | tuple) else [given]
    if len(values) != count:
        raise ProblemError(
            f"goal and tolerance take one value for each of the {count} objectives; "
            "pass a list, with None where there is none"
        )
    return values


class Converter:
    """Rebuilds one problem's expressions, with `values` for some symbols.

    `symbols` has the caller's symbol for each name.
    """

    def __init__(self, values: Mapping[sp.Symbol, sp.Expr] | None = None) -> None:
        self.values = values or {}
        self.letters: list[sp.Symbol] = []
        self.symbols: dict[str, sp.Symbol] = {}
        self.notes: list[str] = []
        self.restrictions: list[Restriction] = []
        self.dropped = self.has_signs = False
        self._done: dict[sp.Expr, sp.Expr] = {}

    def expression(self, given: Any) -> sp.Expr:
        if isinstance(given, str):
            raise ProblemError(
                f"{brief(repr(given))} is a string; pass a SymPy expression, or give the whole "
                "problem as text to Problem.parse"
            )
        if isinstance(given, sp.Poly):
            given = given.as_expr()
        if getattr(given, "is_Matrix", False) and given.shape == (1, 1):
            given = given[0, 0].doit()
        given = coefficient(given)
        if isinstance(given, sp.Basic) and not isinstance(given, sp.Expr):
            raise ProblemError(f"{brief(given)} is not an expression; pass one such as x**2 + y")
        value = self._rebuilt(given if isinstance(given, sp.Expr) else _number(given), 0)
        checked_arithmetic.check_degree(value)
        return value

    def conditions(self, items: list[Any]) -> list[Boolean]:
        """Those of `given`, after its symbols' assumptions. It is read first, for the letters."""
        found = []
        for item in (p for i in items for p in (i.args if isinstance(i, sp.And) else [i])):
            if isinstance(item, Relational) and not item.has(FuzzyNumber):
                left, right = map(self.expression, item.args)
                found.append(condition(left, item.rel_op, right))
            elif isinstance(item, sp.Symbol | sp.Indexed) and not isinstance(item, FuzzyNumber):
                self._variable(item)
            elif item is sp.false:
                raise ProblemError("SymPy found a condition of given False; check the assumptions")
            elif item is not sp.true:
                raise ProblemError(
                    f"given lists symbols and crisp relations, not {brief(repr(item))}; write such "
                    "as given=[a, b > 0, sympy.Ne(a, b)]"
                )
        self.letters = [*map(sp.Symbol, self.symbols)]
        assumed = []
        for letter, symbol in zip(self.letters, self.symbols.values(), strict=True):
            signs = [sign for fact, sign in _ASSUMED.items() if getattr(symbol, f"is_{fact}")]
            assumed += [condition(letter, sign, sp.S.Zero) for sign in signs[:1]]
            if symbol.is_integer:
                self.notes.append(f"Letters are real, so {letter} need not be whole.")
        return assumed + found

    def aspiration(self, goal: Any, tolerance: Any) -> tuple[sp.Expr | None, sp.Expr | None]:
        if goal is None and tolerance is not None:
            raise ProblemError(
                "tolerance= belongs to a goal; pass goal= too, or soften a constraint by "
                "giving it as a pair such as (x + y <= 300, 100)"
            )
        return None if goal is None else _number(goal), self._tolerance(tolerance)

    def _tolerance(self, given: Any) -> sp.Expr | None:
        if isinstance(given := coefficient(given), sp.Expr) and given.has(FuzzyNumber):
            return check_tolerance(self.expression(given))
        return None if given is None else check_tolerance(_number(given))

    def constraints(self, name: str, item: Any, place: str) -> list[Constraint]:
        item, tolerance = item if _is_soft(item) else (item, None)
        if item is sp.true:
            self.dropped = True
            return []
        parts = item.args if isinstance(item, sp.And) else _entries(item, place)
        names = [f"{name}_{i + 1}" if name and parts[1:] else name for i in range(len(parts))]
        rows = [
            Constraint(
                own, *self._relation(part, place), self._tolerance(tolerance), part.rel_op in "<>"
            )
            for own, part in zip(names, parts, strict=True)
        ]
        # Python turns x <= c round when c is fuzzy, as its class derives from that of x.
        return [with_sides_swapped(c) if isinstance(c.left, FuzzyNumber) else c for c in rows]

    def _relation(self, item: Any, place: str) -> tuple[sp.Expr, Any, sp.Expr]:
        if isinstance(item, Relational) and item.rel_op in _RELATIONS:
            return self.expression(item.lhs), _RELATIONS[item.rel_op], self.expression(item.rhs)
        if isinstance(item, bool):
            advice = f"is Python's {item}, as == compares at once; write sympy.Eq(left, right)"
        elif item is sp.false:
            advice = "was found False by SymPy; check it, or use symbols with no assumptions"
        elif isinstance(item, str):
            advice = "is a string; pass a SymPy relation, or the whole problem to Problem.parse"
        else:
            advice = "is not a relation; write left <= right, left >= right or Eq(left, right)"
        raise ProblemError(f"{place} {advice}")

    def integers(self, given: Any) -> set[sp.Symbol]:
        """The variables that `integers=` lists: symbols, their names, or matrices of them."""
        found = set()
        for item in sp.flatten([given]) if given is not None else ():
            if isinstance(item, sp.MatrixExpr):
                found |= self.integers(item.as_explicit().tolist())
                continue
            x = sp.Symbol(item) if isinstance(item, str) else item
            x = self._variable(x) if isinstance(x, sp.Indexed | MatrixElement) else x
            if not isinstance(x, sp.Symbol) or isinstance(x, FuzzyNumber):
                raise ProblemError(f"integers lists variables, as in [x, y], not {brief(item)}")
            found.add(sp.Symbol(x.name))
        return found

    def assumed_bounds(
        self, stated: list[Constraint], integers: set[sp.Symbol]
    ) -> list[Constraint]:
        """SymPy makes y >= 0 True when y is positive, so the assumption must stand for it."""
        present = {(c.left, c.relation, c.right) for c in stated if c.tolerance is None}
        bounds, whole = [], []
        for name, symbol in sorted(self.symbols.items()):
            if sp.Symbol(name) in self.letters:
                continue
            for holds, relation in ((symbol.is_nonnegative, ">="), (symbol.is_nonpositive, "<=")):
                row = (sp.Symbol(name), _RELATIONS[relation], sp.S.Zero)
                if holds and row not in present:
                    bounds.append(Constraint("", *row))
            if symbol.is_integer and sp.Symbol(name) not in integers:
                whole.append(name)
        if bounds:
            self.has_signs = True
            listed = ", ".join(f"{c.left} {c.relation} 0" for c in bounds)
            self.notes.append(f"The symbols' sign assumptions were taken as bounds: {listed}.")
        if whole:
            listed = ", ".join(whole)
            self.notes.append(
                f"Variables are continuous unless integers= lists them, so these need not be "
                f"whole: {listed}."
            )
        return bounds

    def _rebuilt(self, node: sp.Expr, depth: int) -> sp.Expr:
        if isinstance(node, FuzzyNumber):
            return self._fuzzy(node) if node.shape.letters else node
        if node in self.values:
            return self.values[node]
        if depth > 2 * input_limits.NESTING:
            raise checked_arithmetic.too_deep()
        if node.is_Symbol or isinstance(node, sp.Indexed | MatrixElement):
            return self._variable(node)
        if node.is_Number or node in (sp.pi, sp.E):
            return _number(node)
        if node not in self._done:
            self._done[node] = self._combined(node, depth)
        return self._done[node]

    def _fuzzy(self, number: FuzzyNumber) -> FuzzyNumber:
        """A number with letters in its points. All its uses stay one quantity."""
        if number not in self._done:
            shape: Any = number.shape
            shape = replace(shape, points=tuple(map(self.expression, shape.points)))
            same = shape == number.shape
            self._done[number] = number if same else FuzzyNumber.of(shape, number.label)
        return self._done[number]

    def _combined(self, node: sp.Expr, depth: int) -> sp.Expr:
        if isinstance(node, sp.re | sp.im):  # SymPy makes |exp(x)| into exp(re(x)).
            inner = self._rebuilt(node.args[0], depth + 1)
            return inner if isinstance(node, sp.re) else sp.S.Zero
        if not (node.is_Add or node.is_Mul or node.is_Pow or node.func in _FUNCTION_NAMES):
            raise ProblemError(
                f"{brief(node)} is not supported; write it with real numbers, powers, sqrt, exp, "
                "log, sin, cos, tan, Abs, Min and Max"
            )
        parts = [self._rebuilt(part, depth + 1) for part in node.args]
        if node.is_Add:
            return checked_arithmetic.add(parts)
        if node.is_Mul:
            return checked_arithmetic.multiply(parts)
        if node.is_Pow:
            self.restrictions.append(Restriction(*parts))
            return checked_arithmetic.power(*parts)
        self.restrictions.append(Restriction.of_call(_FUNCTION_NAMES[node.func], parts[0]))
        return checked_arithmetic.call(_FUNCTION_NAMES[node.func], *parts)

    def _variable(self, symbol: Any) -> sp.Symbol:
        name = getattr(symbol, "name", "")
        if isinstance(symbol, MatrixElement):
            indices = symbol.indices[: 1 if symbol.parent.cols == 1 else 2]
            name = member_name(str(symbol.parent), tuple(map(str, indices)))
        elif isinstance(symbol, sp.Indexed):
            if not all(index.is_Integer for index in symbol.indices):
                raise ProblemError(f"{brief(symbol)} has a symbolic index; write out each variable")
            name = f"{symbol.base}{'_'.join(map(str, symbol.indices))}"
        if name not in self.symbols:
            self.symbols[_checked_name(name)] = symbol
            check_counts(len(self.symbols), 0)
        if self.symbols[name] != symbol:
            raise ProblemError(
                f"two different symbols are named {brief(name)}; make it once, with one set of "
                "assumptions, and use that one throughout"
            )
        return sp.Symbol(name)


def _number(given: Any) -> sp.Expr:
    if isinstance(given, sp.Float):
        return intended_fraction(given) or checked_arithmetic.numeral(str(given))
    if isinstance(given, int) and not isinstance(given, bool):
        given = sp.Integer(given)
    if isinstance(given, sp.Expr) and given.is_number and given.args:
        return Converter().expression(given)
    return checked_arithmetic.sized(exact(given))
