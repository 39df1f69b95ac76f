"""Expressions of an indexed model: cells of data, members of families, and sums over indices."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from fuzzypen.core.members import Label, Labels, label_of, member_name, quoted
from fuzzypen.core.sums import Side, expr_of
from fuzzypen.errors import ProblemError
from fuzzypen.expressions.ranges import Box
from fuzzypen.model.assembly import natural_order
from fuzzypen.numerics.wording import listed
from fuzzypen.readers import checked_arithmetic
from fuzzypen.readers.data_table import DataTable
from fuzzypen.readers.text.builder import Builder, items_of, kind_of
from fuzzypen.readers.text.grammar import ParseNode, Tree, parse
from fuzzypen.readers.text.indexed.ranges import Axis, Ranges
from fuzzypen.readers.text.names import check_family
from fuzzypen.readers.text.source import SourceText, Token, brief, token_at
from fuzzypen.readers.text.tokens import ATOMS, Indexed, Quantifier

_NUMBERED = re.compile(r"([^\W\d_]+)(?:_?([0-9]+(?:_[0-9]+)*)|_([^\W\d_]))")


class IndexedBuilder(Builder):
    """A builder that also knows tables, families of variables and the indices that run over them.

    A family's members are named x[1] and x[A,B], and x1 or x_1 beside them means x[1]. But a family
    that no sum runs over takes the plain names that the text has, so `x_j >= 0` bounds x1 and x2.
    """

    def __init__(
        self,
        source: SourceText,
        statements: list[list[Token]],
        data: Mapping[str, DataTable],
        box: Box,
    ) -> None:
        super().__init__(source, box)
        self.ranges = Ranges(source, self.defined, self._number)
        self.members: dict[str, dict[Labels, sp.Expr]] = defaultdict(dict)
        self._statements = statements
        self._uses = [t for tokens in statements for t in tokens if isinstance(t, Indexed)]
        self._arity = {use.value: len(use.subscripts) for use in reversed(self._uses)}
        self._names = (
            {t.value for s in statements for t in s if t.type == "NAME"} if self._uses else set()
        )
        self._plain: set[str] = set()
        self._sizes: dict[str, sp.Expr] = {}
        self._words: dict[tuple[Axis, Label], Token] = {}
        self._ranged: dict[Axis, set[Label]] = defaultdict(set)
        self._trees: dict[int, Any] = {}
        self.ranges.subscripted = {*self._arity} | {
            t.value for q in self._quantifiers() for t in q.operands if t.type == "INDEXED"
        }
        for name, table in data.items():
            if table.axes:
                self.ranges.tables[name] = table
            else:
                self.defined[name] = table.cells[()]

    def _quantifiers(self) -> list[Quantifier]:
        return [t for tokens in self._statements for t in tokens if isinstance(t, Quantifier)]

    def prepare(self) -> None:
        """Once the definitions are read, find the unknown sizes and the families of plain names."""
        summed, named = set[str](), set[str]()
        for tokens in self._statements if self._uses else ():
            uses = [token for token in tokens if isinstance(token, Indexed)]
            if any(token.type == "FOR" for token in tokens[:-1]):
                summed.update(use.value for use in uses)
            for quantifier in (token for token in tokens if isinstance(token, Quantifier)):
                named |= self._find_sizes(quantifier, uses)
        for size in self._sizes.keys() - named:
            self.defined[size] = self._sizes[size]
            self.ranges.unknown.remove(size)
        for name in sorted(self._names):
            if (match := _NUMBERED.fullmatch(name)) and match[2] and match[1] in self._arity:
                family, labels = match[1], self._digits(match[1], match[2])
                if labels and (
                    name in self.defined or family not in summed | {*self.ranges.tables}
                ):
                    self._plain.add(family)
                    self._enter(family, labels)
        for use in {use.value: use for use in self._uses}.values():
            if use.value not in self.ranges.tables:
                check_family(self.source, use, {*self._names, *self._arity})

    def _find_sizes(self, quantifier: Quantifier, uses: list[Indexed]) -> set[str]:
        """In 1..n, an n that is not defined is the length of the data that the index runs over.

        Returns each n whose data have labels other than 1 to n. Its range is then those labels.
        """
        named: set[str] = set()
        for loop in quantifier.loops:
            end = loop.items[-1] if loop.items[2:] and loop.items[-2][0].type == "DOTS" else []
            if len(end) != 1 or end[0].type != "NAME" or end[0].value in self.defined:
                continue
            size = end[0].value
            if any(size in other.indices for other in self._quantifiers()):
                continue
            self.ranges.unknown.add(size)
            labels = self.ranges.data_labels(loop.indices[0].value, uses)
            if not (count := len(labels)):
                continue
            if labels.keys() != {*range(1, count + 1)}:
                named.add(size)
                if loop.items[0] != ["1"] or 0 in labels:
                    raise self.source.error(
                        end[0],
                        f"{size} is not clear from the labels {listed([*map(brief, labels)])}; "
                        f"write the first and the last, or let {loop.indices[0]} run over "
                        "the data's name",
                    )
            if self._sizes.setdefault(size, sp.Integer(count)) != count:
                raise self.source.error(
                    end[0],
                    f"{size} would be both {self._sizes[size]} and {count} by the data; check "
                    f"their lengths, or define it: let {size} = {count}",
                )
            self.source.note(f"{size} was taken from the data to be {count}.")
        return named

    def is_plain(self, family: str) -> bool:
        """Whether the family's members are names of the text, such as x1 and x2."""
        return family in self._plain

    def is_ranged(self, family: str) -> bool:
        """Whether an index has run over the family."""
        return any(name == family for name, _ in self._ranged)

    def is_family(self, token: Token) -> bool:
        """Whether the token is the bare name of a family of variables."""
        if token.type != "NAME" or (name := token.value) not in self._arity:
            return False
        return not (name in self.defined or name in self.ranges.tables or name in self._plain)

    def value(self, tokens: list[Token]) -> ParseNode:
        """The parse tree of an expression that stands inside another token."""
        if len(tokens) == 1 and tokens[0].type in ATOMS:
            return tokens[0]
        if id(tokens) not in self._trees:
            tree = parse(self.source, [token_at(tokens[0], "VALUE", ""), *tokens])
            self._trees[id(tokens)] = tokens, tree.children[1]
        return self._trees[id(tokens)][1]

    def _number(self, tokens: list[Token]) -> sp.Expr:
        words = [token for token in tokens if token.type == "NAME" and self.ranges.is_word([token])]
        if words and len(tokens) > 1:
            written = self.source.between(tokens[0], tokens[-1])
            raise self.source.error(
                words[0],
                f"{words[0]} is no index or number here; define it, as in let {words[0]} = 3, or "
                f"write the label {quoted(written)} in quotation marks",
            )
        return self.constant(self.value(tokens), "an index, a range or a condition")

    def listed(self, node: ParseNode, only_known: bool) -> list[sp.Expr]:
        """The variables that an item of a bound stands for: x for all its members, say.

        With `only_known`, a member that the problem has nowhere else is left out.
        """
        if kind_of(node) == "EVERY":
            return list(self.symbols.values())
        if isinstance(node, Token) and self.is_family(node):
            return list(self.members[node.value].values())
        if only_known and isinstance(node, Indexed) and node.value not in self.ranges.tables:
            labels = tuple(map(self.ranges.label, node.subscripts))
            if not (labels in self.members[node.value] or self._plain_name(node.value, labels)):
                return []
        return [self.build(node)]

    def _leaf(self, token: Token) -> sp.Expr:
        if isinstance(token, Indexed):
            return self._subscripted(token)
        name, ranges = token.value, self.ranges
        if token.type not in ("NAME", "INDEX"):
            return super()._leaf(token)
        if isinstance(label := ranges.bound.get(name), int):
            return sp.Integer(label)
        if label is not None:
            raise ProblemError(f"{name} is the label {label} here, and no number; index data by it")
        if token.type == "INDEX":
            raise ProblemError(f"the index {name} is outside its sum; bracket the sum's whole term")
        if name in self.defined:
            ranges.used.add(name)
            return self.defined[name]
        if name in ranges.tables or self.is_family(token):
            raise ProblemError(
                f"{name} is indexed, and needs a subscript here; write {name}[j], as in "
                f"sum({name}[j] for j in 1..n)"
            )
        if name in self._sizes:
            return self._sizes[name]
        if name in ranges.unknown and self._arity.keys() - self._plain:
            raise ProblemError(f"{name} ends a range, and has no value; define it: let {name} = 3")
        member = self._numbered(token) if self._arity or ranges.tables else None
        return super()._leaf(token) if member is None else member

    def _digits(self, family: str, digits: str) -> Labels:
        """The labels of x12 or x1_2, by the number of indices that the family has."""
        table = self.ranges.tables.get(family)
        arity = len(table.axes) if table else self._arity[family]
        parts = digits.split("_") if "_" in digits else [*digits[: arity - 1], digits[arity - 1 :]]
        return tuple(map(label_of, parts)) if len(parts) == arity and all(parts) else ()

    def _numbered(self, token: Token) -> sp.Expr | None:
        """x1, x_12 or x_n as the member or the cell that it names, if it does name one."""
        match = _NUMBERED.fullmatch(token.value)
        if not match or match[1] in self._plain or match[1] in self.defined:
            return None
        family, digits = match[1], match[2]
        if family not in self._arity and family not in self.ranges.tables:
            return None
        if not digits:
            return self._subscripted(
                Indexed.of(family, [[token_at(token, "NAME", match[3])]], token, token)
            )
        labels = self._digits(family, digits)
        if len(labels) > 1 and "_" not in digits and len(digits) > len(labels):
            raise ProblemError(f"the indices of {token} are not clear; write {family}[i,j]")
        if not labels:
            return None
        return self._entry(token, family, labels)

    def _subscripted(self, token: Indexed) -> sp.Expr:
        family, ranges = token.value, self.ranges
        labels = tuple(map(ranges.label, token.subscripts))
        for position, subscript in enumerate(() if family in ranges.tables else token.subscripts):
            if subscript[0].value in ranges.bound:
                self._ranged[family, position].add(labels[position])
            elif ranges.is_word(subscript):
                self._words.setdefault(((family, position), labels[position]), subscript[0])
        return self._entry(token, family, labels)

    def _entry(self, token: Token, family: str, labels: Labels) -> sp.Expr:
        if family in self.ranges.tables:
            return self._cell(family, labels)
        members = self.members[family]
        if labels not in members:
            members[labels] = self._new_member(token, family, labels)
        return members[labels]

    def _cell(self, name: str, labels: Labels) -> sp.Expr:
        table = self.ranges.tables[name]
        self.ranges.used.add(name)
        if (cell := table.cells.get(labels)) is not None:
            return cell
        wanted = brief(member_name(name, labels), 100)
        if len(labels) != len(table.axes):
            example = member_name(name, tuple(axis[0] for axis in table.axes))
            raise ProblemError(f"{wanted} doesn't fit the table's shape; write such as {example}")
        for label, axis in zip(labels, table.axes, strict=True):
            if label not in axis:
                raise ProblemError(
                    f"{name} has no label {brief(label)}, which {wanted} asks for; its labels "
                    f"there are {listed([brief(one, 30) for one in axis])}"
                )
        raise ProblemError(f"the cell {wanted} is empty; fill it in, or leave it out of the range")

    def _new_member(self, token: Token, family: str, labels: Labels) -> sp.Expr:
        if family in self.defined:
            raise ProblemError(
                f"{family} is a single number, and takes no index; write a list in braces, as in "
                f"let {family} = {{2, 3, 4}}"
            )
        if not labels or len(labels) != self._arity[family]:
            raise ProblemError(
                f"{family} needs the same number of indices everywhere; write {family}[j] or "
                f"{family}[i,j] throughout"
            )
        name = member_name(family, labels)
        if family in self._plain and all(type(label) is int and label >= 0 for label in labels):
            joint = "_" * any(len(str(label)) > 1 for label in labels)
            name = self._plain_name(family, labels) or family + joint.join(map(str, labels))
        self._enter(family, labels)
        return self.defined[name] if name in self.defined else self.variable(name, token)

    def _enter(self, family: str, labels: Labels) -> None:
        for position, label in enumerate(labels):
            self.ranges.axes[family, position][label] = None

    def _plain_name(self, family: str, labels: Labels) -> str | None:
        if family not in self._plain:
            return None
        joints = ((a, b) for a in ("", "_") for b in ("", "_"))
        spellings = (family + a + b.join(map(str, labels)) for a, b in joints)
        return next((name for name in spellings if name in self._names), None)

    def _call(self, name: Token, group: Tree) -> Side:
        quantifier = group.children[-2]
        if not isinstance(quantifier, Quantifier):
            return super()._call(name, group)
        terms = items_of(group.children[1])
        if name not in ("sum", "prod", "min", "max") or len(terms) > 1 or len(group.children) > 4:
            raise ProblemError("a for clause follows one term; write sum(c[j] x[j] for j in c)")
        leaves = [token for token in group.leaves() if token.type in ATOMS]
        uses = [leaf for leaf in leaves if isinstance(leaf, Indexed)]
        if not uses and "INDEX" not in map(kind_of, leaves) and "NAME" in map(kind_of, leaves):
            self.source.warn(f"The term of a {name} has no index, and is the same each time.")
        sides = [self.side(terms[0]) for _ in self.ranges.each(quantifier, uses, len(leaves))]
        if name == "sum":
            return checked_arithmetic.total(sides)
        values = [*map(expr_of, sides)]
        if name == "prod":
            return checked_arithmetic.multiply(values)
        return checked_arithmetic.call(name.value, *values)

    def check_labels(self) -> None:
        """Refuse a word that is none of the labels over which the family's index runs."""
        self.ranges.check_inferred()
        self.ranges.check_compared()
        for (axis, label), token in self._words.items():
            if token.type == "NAME" and token.value in self.variables:
                raise self.source.error(
                    token,
                    f"{token} is a variable, and no index; write {axis[0]}*{token} for a product, "
                    f'or "{token}" for a label',
                )
            if axis in self._ranged and label not in self._ranged[axis]:
                known = [brief(k, 30) for k in self.ranges.axes[axis] if k in self._ranged[axis]]
                raise self.source.error(
                    token,
                    f"{axis[0]} has no label {brief(label)} there; write one of {listed(known)}, "
                    "or give the index a range with for",
                )

    def order(self) -> Any:
        """A sort key for the variables: natural, but by their labels within a family."""
        ranks = {
            axis: {label: label if numeric else k for k, label in enumerate(labels)}
            for axis, labels in self.ranges.axes.items()
            for numeric in [all(type(label) is int for label in labels)]
        }
        keys: dict[sp.Expr, Sequence[Any]] = {}
        for family in self.members.keys() - self._plain:
            stem = natural_order(sp.Symbol(family))
            for labels, x in self.members[family].items():
                keys[x] = (*stem, [ranks[family, k][label] for k, label in enumerate(labels)])
        return lambda x: keys.get(x) or (*natural_order(x), [])
