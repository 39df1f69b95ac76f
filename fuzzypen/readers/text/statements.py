"""Statements as a Problem: definitions first, then objectives, goals and constraints."""

from dataclasses import replace
from itertools import product
from typing import Any

import sympy as sp
from lark import Token

from fuzzypen.core import input_limits
from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.assembly import assemble, check_counts, check_tolerance, domain_notes
from fuzzypen.model.problem import Constraint, Objective, Problem
from fuzzypen.readers import checked_arithmetic
from fuzzypen.readers.text import lint
from fuzzypen.readers.text.builder import Builder, items_of, kind_of
from fuzzypen.readers.text.grammar import ParseNode, first_token, parse
from fuzzypen.readers.text.source import SourceText


def problem_of(source: SourceText, statements: list[list[Token]]) -> Problem:
    """Parse and build each statement, assemble the problem, and lint it."""
    reader = _StatementReader(source)
    lint.check_other_notations(source, statements)
    lint.check_remarks(source, statements)
    lint.note_lists(source, statements)
    for tokens in sorted(statements, key=lambda tokens: tokens[0].type != "LET"):
        tree = parse(source, tokens)
        with source.at(tokens[0]):
            getattr(reader, tree.data)(*tree.children)
    if not reader.objectives:
        raise source.error(
            statements[0][0] if statements else 0,
            "there is no objective; start with a line such as maximize 3 x + 2 y",
        )
    with source.at(statements[0][0]):
        problem = assemble(reader.objectives, reader.constraints, reader.builder.restrictions)
    lint.review(reader.builder, problem, {o.name for o in reader.objectives})
    return replace(problem, notes=(*source.notes, *domain_notes(problem)))


class _StatementReader:
    """One method for each kind of statement in the grammar."""

    def __init__(self, source: SourceText) -> None:
        self.source, self.builder = source, Builder(source)
        self.objectives: list[Objective] = []
        self.constraints: list[Constraint] = []
        self._names: set[str] = set()

    def definition(self, _: Token, name: Token, relation: Token, node: ParseNode) -> None:
        if relation.value != "=":
            raise self.source.error(relation, f"a definition takes =; write let {name} = …")
        if name.value in self._names or (name.type, name.value) == ("NAME", "pi"):
            raise self.source.error(name, f"{name} is defined already; give each its own name")
        value = self.builder.constant(node, "a definition", crisp=False)
        if sum(1 for _ in sp.preorder_traversal(value)) > input_limits.DEFINITION_PARTS:
            raise self.source.past_limit(
                name,
                f"a definition is past the limit of {input_limits.DEFINITION_PARTS} parts; "
                "simplify it",
            )
        if isinstance(value, FuzzyNumber) and not value.label:
            value = FuzzyNumber.of(value.shape, name.value)
        self.builder.defined[name.value] = value
        self._names.add(name.value)

    def objective(self, sense: Token, *items: Any) -> None:
        name = items[0].value if len(items) == 2 else ""
        if name and any(name == other.name for other in self.objectives):
            raise self.source.error(items[0], f"two objectives are named {name}; rename one")
        word: Any = "minimize" if sense.value.startswith("min") else "maximize"
        self.objectives.append(Objective(word, self._expression(items[-1]), name))

    def goal(self, _: Token, node: ParseNode, tolerance: Any = None) -> None:
        if not self.objectives or self.objectives[-1].goal is not None:
            raise ProblemError("each goal belongs to the objective above it; put one goal there")
        goal = self.builder.constant(node, "a goal")
        self.objectives[-1] = replace(
            self.objectives[-1], goal=goal, tolerance=self._tolerance(tolerance)
        )

    def constraint(self, *parts: Any) -> None:
        items = list(parts)
        label = items.pop(0) if kind_of(items[0]) == "LABEL" else None
        tolerance = self._tolerance(items.pop() if kind_of(items[-1]) == "tolerance" else None)
        lists, relations = [items_of(side) for side in items[::2]], items[1::2]
        self._check_chain(lists, relations)
        sides = [[self._expression(node) for node in nodes] for nodes in lists]
        rows: list[Constraint] = []
        for left, relation, right in zip(sides, relations, sides[1:], strict=False):
            check_counts(0, len(self.constraints) + len(rows) + len(left) * len(right))
            rows += [
                Constraint("", a, relation.value, b, tolerance) for a, b in product(left, right)
            ]
        self.constraints += rows if label is None else self._labelled(label, rows)

    def _check_chain(self, lists: list[list[ParseNode]], relations: list[Token]) -> None:
        if {"<=", ">="} <= {relation.value for relation in relations}:
            raise self.source.error(
                relations[1], "a chain runs one way, as 0 <= x <= 1; write two constraints instead"
            )
        for nodes in lists:
            for node in nodes if len(nodes) > 1 else ():
                if kind_of(node) not in ("NAME", "QUOTED"):
                    raise self.source.error(
                        first_token(node),
                        f"'{self.builder.text(node)}' can't be in a list; list only variables, "
                        "as in x, y >= 0, and give anything else a relation of its own",
                    )

    def _labelled(self, label: Token, rows: list[Constraint]) -> list[Constraint]:
        names = [f"{label}_{i + 1}" for i in range(len(rows))] if rows[1:] else [label.value]
        for name in names:
            if f"{name}:" in self._names:
                raise self.source.error(label, f"two constraints are labelled {name}; rename one")
            self._names.add(f"{name}:")
        return [replace(row, name=name) for row, name in zip(rows, names, strict=True)]

    def _expression(self, node: ParseNode) -> sp.Expr:
        value = self.builder.build(node)
        checked_arithmetic.check_degree(value)
        return value

    def _tolerance(self, clause: Any) -> sp.Expr | None:
        if clause is None:
            return None
        with self.source.at(first_token(clause.children[1])):
            return check_tolerance(self.builder.constant(clause.children[1], "a tolerance"))
