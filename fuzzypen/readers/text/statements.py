"""Statements as a Problem: definitions first, then objectives, goals and constraints."""

import re
from collections.abc import Mapping
from itertools import product
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from fuzzypen.core import input_limits
from fuzzypen.core.deferred import changed
from fuzzypen.core.members import member_name
from fuzzypen.core.sums import Linear, Side, expr_of
from fuzzypen.errors import ProblemError
from fuzzypen.expressions.ranges import Box
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.assembly import assemble, box_of, check_counts, check_tolerance, with_notes
from fuzzypen.model.integers import binary_bounds, not_a_variable, with_integers
from fuzzypen.model.letters import condition, with_letters
from fuzzypen.model.problem import MEASURES, Chance, Constraint, Objective, Problem
from fuzzypen.readers import checked_arithmetic
from fuzzypen.readers.data_table import DataTable
from fuzzypen.readers.text import chances, declarations, lint
from fuzzypen.readers.text.builder import items_of, kind_of
from fuzzypen.readers.text.given import names_in
from fuzzypen.readers.text.grammar import ParseNode, first_token, parse
from fuzzypen.readers.text.indexed.builder import IndexedBuilder
from fuzzypen.readers.text.indexed.inline_data import inline_table, is_inline_table
from fuzzypen.readers.text.indexed.subscripts import is_bound
from fuzzypen.readers.text.review import review
from fuzzypen.readers.text.source import SourceText, Token, brief
from fuzzypen.readers.text.tokens import ATOMS, NAMES, Indexed, Quantifier


def problem_of(
    source: SourceText, statements: list[list[Token]], data: Mapping[str, DataTable]
) -> Problem:
    """Parse and build each statement, assemble the problem, and review it."""
    lint.check(source, statements, data)
    reader = _StatementReader(source, statements, data, {})
    problem = reader.problem()
    if reader.builder.has_odd_root and (box := box_of(problem.constraints)):
        reader = _StatementReader(source, statements, data, box)
        problem = reader.problem()
    review(reader.builder, problem, statements, {o.name for o in reader.objectives.values()})
    for name, table in data.items():
        source.notes |= dict.fromkeys(table.notes)
        if name not in reader.builder.ranges.used:
            source.warn(f"The problem doesn't use the data {brief(name)}.")
    return with_notes(problem, source.notes)


class _StatementReader:
    """One method for each kind of statement in the grammar. Parts are kept by their position."""

    def __init__(
        self,
        source: SourceText,
        statements: list[list[Token]],
        data: Mapping[str, DataTable],
        box: Box,
    ) -> None:
        self.source, self.statements = source, statements
        self.builder = IndexedBuilder(source, statements, data, box)
        self.objectives: dict[int, Objective] = {}
        self.constraints: dict[int, list[Constraint]] = {}
        self.conditions: list[Boolean] = []
        self.declared: dict[sp.Symbol, bool] = {}  # Whether each integer variable is binary.
        self._names = set(data)
        self._labels: set[str] = set()
        self._position = self._rows = 0

    def problem(self) -> Problem:
        """The problem of all the statements, with its parts in the order of the text."""
        numbered = list(enumerate(self.statements))
        self._find_letters()
        for position, tokens in numbered:
            if tokens[0].type == "LET":
                self._read(position, tokens)
        self.builder.prepare()
        for position, tokens in sorted(numbered, key=lambda pair: self._turn(pair[1])):
            if tokens[0].type != "LET":
                self._read(position, tokens)
        if not self.objectives:
            raise self.source.error(
                self.statements[0][0] if self.statements else 0,
                "there is no objective; start with a line such as maximize 3 x + 2 y",
            )
        self.builder.check_labels()
        objectives = [self.objectives[k] for k in sorted(self.objectives)]
        rows = [row for k in sorted(self.constraints) for row in self.constraints[k]]
        rows += binary_bounds([x for x, binary in self.declared.items() if binary], rows)
        builder, letters = self.builder, self.builder.letters
        with self.source.at(self.statements[0][0]):
            problem = assemble(objectives, rows, builder.restrictions, builder.order(), letters)
            problem = with_letters(problem, letters, self.conditions)
        for x in self.declared.keys() - {*problem.variables}:
            raise self.source.error(builder.variables[x.name], not_a_variable(x.name))
        return with_integers(problem, self.declared)

    def _find_letters(self) -> None:
        """The names in `given` that no `let` and no data define."""
        defined = {s[1].value for s in self.statements if s[0].type == "LET" and s[1:]}
        for name, token in names_in(self.statements).items():
            if name in defined or name in self._names:
                continue
            if token.type in ("INDEXED", "EVERY") or self.builder.is_family(token):
                raise self.source.error(
                    token,
                    "given takes letters with plain names, such as c1; a condition on variables "
                    "belongs to the constraints",
                )
            if token.type == "QUOTED" or name not in ("pi", "~e", "~0"):
                self._claim(token)
                self.builder.defined[name] = sp.Symbol(name)
                self.builder.letters.append(sp.Symbol(name))

    def _turn(self, tokens: list[Token]) -> int:
        """A statement whose range is that of the variables waits for those that bring them in."""
        builder = self.builder
        if tokens[0].type == "GOAL" or any(
            t.type == "EVERY" or builder.is_family(t) for t in tokens
        ):
            return 3
        uses = [token for token in tokens if isinstance(token, Indexed)]
        loops = (loop for token in tokens if isinstance(token, Quantifier) for loop in token.loops)
        indices = [i.value for loop in loops if builder.ranges.is_open(loop) for i in loop.indices]
        if indices and self._is_bound(tokens):
            return 2
        return not all(builder.ranges.data_labels(index, uses) for index in indices)

    def _is_bound(self, tokens: list[Token]) -> bool:
        return is_bound(tokens, {*self._names, "pi"})

    def _read(self, position: int, tokens: list[Token]) -> None:
        self._position = position
        chances.check_alone(self.source, tokens)
        with self.source.at(tokens[0]):
            if is_inline_table(tokens, self.builder.ranges.subscripted):
                self._claim(tokens[1])
                self.builder.ranges.tables[tokens[1].value] = inline_table(self.builder, tokens[3:])
            elif tokens[0].type in ("SENSE", "LET", "GOAL", "GIVEN"):
                tree = parse(self.source, tokens)
                getattr(self, tree.rule)(*tree.children)
            else:
                self.constraints[position] = self._constraints(tokens)

    def _claim(self, name: Token) -> None:
        if name.value in self._names or (name.type, name.value) == ("NAME", "pi"):
            raise self.source.error(name, f"{name} is defined already; give each its own name")
        self._names.add(name.value)

    def definition(self, _: Token, name: Token, relation: Token, node: ParseNode) -> None:
        if relation.value != "=":
            raise self.source.error(relation, f"a definition takes =; write let {name} = …")
        self._claim(name)
        value = self.builder.constant(node, "a definition", crisp=False, letters=True)
        if sum(1 for _ in sp.preorder_traversal(value)) > input_limits.DEFINITION_PARTS:
            raise self.source.past_limit(
                name,
                f"a definition is past the limit of {input_limits.DEFINITION_PARTS} parts; "
                "simplify it",
            )
        if isinstance(value, FuzzyNumber) and not value.label:
            value = FuzzyNumber.of(value.shape, name.value)
        self.builder.defined[name.value] = value

    def given(self, _: Token, *items: Any) -> None:
        lists, relations = [items_of(side) for side in items[::2]], items[1::2]
        self._check_chain(lists, [relation for relation in relations if relation != "!="])
        for node in (node for nodes in lists for node in nodes):
            value = self._checked(self.builder.constant(node, "a condition", letters=True))
            if not relations and (kind_of(node) not in NAMES or value not in self.builder.letters):
                raise self.source.error(
                    first_token(node),
                    f"'{self.builder.text(node)}' is no letter and no condition; write such as "
                    "given a > 0, b, and give a name either to let or to given",
                )
        for left, sign, right in zip(lists, relations, lists[1:], strict=False):
            for a, b in product(left, right):
                found = condition(self.builder.build(a), sign.value, self.builder.build(b))
                if found is sp.false:
                    raise self.source.error(sign, "this condition never holds; correct it")
                self.conditions.append(found)

    def objective(self, sense: Token, *items: Any) -> None:
        name = items[0].value if len(items) == 2 else ""
        if name and any(name == other.name for other in self.objectives.values()):
            raise self.source.error(items[0], f"two objectives are named {name}; rename one")
        word: Any = "minimize" if sense.value.startswith("min") else "maximize"
        self.objectives[self._position] = Objective(
            word, self._checked(self.builder.side(items[-1])), name
        )

    def goal(self, _: Token, node: ParseNode, tolerance: Any = None) -> None:
        above = max((k for k in self.objectives if k < self._position), default=None)
        if above is None or self.objectives[above].goal is not None:
            raise ProblemError("each goal belongs to the objective above it; put one goal there")
        goal = self.builder.constant(node, "a goal")
        self.objectives[above] = changed(
            self.objectives[above], goal=goal, tolerance=self._tolerance(tolerance)
        )

    def _constraints(self, tokens: list[Token]) -> list[Constraint]:
        """The rows of a statement: for each binding of its `for` clause, if it has one."""
        quantifier = tokens[-1] if isinstance(tokens[-1], Quantifier) else None
        body = tokens[:-1] if quantifier else tokens
        items: list[Any] = list(parse(self.source, body).children)
        label = items.pop(0) if kind_of(items[0]) == "LABEL" else None
        clause = items.pop() if kind_of(items[-1]) == "tolerance" else None
        lists, relations = [items_of(side) for side in items[::2]], items[1::2]
        self._check_chain(lists, relations)
        ranges, uses = self.builder.ranges, [t for t in body if isinstance(t, Indexed)]
        bounds = self._is_bound(tokens)
        only_known = bounds and quantifier is not None and self._is_loose(quantifier, uses)
        parts = sum(token.type in ATOMS for token in body)
        found: dict[Any, Constraint] = {}
        for _ in ranges.each(quantifier, uses, parts) if quantifier else [None]:
            sides = [
                [self._checked(v) for node in nodes for v in self.builder.listed(node, only_known)]
                if bounds
                else [self._checked(self.builder.side(node)) for node in nodes]
                for nodes in lists
            ]
            if relations[0] in declarations.KINDS:
                self._declare(sides[0], relations[0].value)
                continue
            chance = self._chance(clause)
            rows = self._chained(sides, relations, None if chance else self._tolerance(clause))
            rows = [changed(row, chance=chance) for row in rows] if chance else rows
            for row in self._labelled(label, rows) if label else rows:
                found[row if quantifier and bounds else len(found)] = row
        return list(found.values())

    def _declare(self, variables: list[Side], kind: str) -> None:
        for x in variables:
            if type(x) is not sp.Symbol or x in self.builder.letters:
                raise ProblemError(
                    f"only variables can be {kind}, and {brief(expr_of(x))} is a constant"
                )
            self.declared[x] = self.declared.get(x, False) or kind == "binary"

    def _is_loose(self, quantifier: Quantifier, uses: list[Indexed]) -> bool:
        """Whether a bound is only for the members that there are, as its range is left open."""
        plain = any(self.builder.is_plain(use.value) for use in uses)
        dotted = plain and any(token.type == "DOTS" for token in quantifier.operands)
        return dotted or any(map(self.builder.ranges.is_open, quantifier.loops))

    def _chained(
        self, sides: list[list[Side]], relations: list[Token], tolerance: sp.Expr | None
    ) -> list[Constraint]:
        rows = []
        for left, sign, right in zip(sides, relations, sides[1:], strict=False):
            self._rows += len(left) * len(right)
            check_counts(0, self._rows - 2 * input_limits.VARIABLES)
            relation: Any = sign.value + "=" * (strict := sign in ("<", ">"))
            rows += [
                Constraint("", a, relation, b, tolerance, strict) for a, b in product(left, right)
            ]
        return rows

    def _check_chain(self, lists: list[list[ParseNode]], relations: list[Token]) -> None:
        if {"<", ">"} <= {relation[0] for relation in relations}:
            raise self.source.error(
                relations[1], "a chain runs one way, as 0 <= x <= 1; write two constraints instead"
            )
        for relation in (relation for relation in relations if relation == "!="):
            raise self.source.error(
                relation, "'not equal' can't be a constraint; solve once with <= and once with >="
            )
        for nodes in lists:
            for node in nodes if len(nodes) > 1 else ():
                if kind_of(node) not in NAMES:
                    raise self.source.error(
                        first_token(node),
                        f"'{self.builder.text(node)}' can't be in a list; list only variables, "
                        "as in x, y >= 0, and give anything else a relation of its own",
                    )

    def _labelled(self, label: Token, rows: list[Constraint]) -> list[Constraint]:
        """Under a `for` clause, the label has the indices: supply[A]."""
        stem = label.value
        if bound := self.builder.ranges.bound:
            stem = member_name(re.sub(r"\[.*\]$", "", stem), tuple(bound.values()))
        names = [f"{stem}_{i + 1}" for i in range(len(rows))] if rows[1:] else [stem] * len(rows)
        for name in names:
            if name in self._labels:
                raise self.source.error(label, f"two constraints are labelled {name}; rename one")
            self._labels.add(name)
        return [changed(row, name=name) for row, name in zip(rows, names, strict=True)]

    @staticmethod
    def _checked(value: Side) -> Side:
        if not isinstance(value, Linear):
            checked_arithmetic.check_degree(value)
        return value

    def _chance(self, clause: Any) -> Chance | None:
        if clause is None or not isinstance(word := clause.children[0], chances.Measure):
            return None
        level = self.builder.constant(clause.children[1], f"the level of {word}(…)")
        if not (level.is_number and 0 < level <= 1):
            raise self.source.error(
                first_token(clause.children[1]),
                f"the level of {word}(…) is a number above 0 and at most 1; write one such as 0.8",
            )
        return Chance(MEASURES[word.value], level)

    def _tolerance(self, clause: Any) -> sp.Expr | None:
        if clause is None:
            return None
        with self.source.at(first_token(clause.children[1])):
            width = self.builder.constant(clause.children[1], "a tolerance", crisp=False)
            return check_tolerance(width)
