"""The document model: headings, paragraphs, formulas and tables, which every format prints."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import Call, Group, Line, Step, Table
from fuzzypen.core.symbols import SPELLED, mu
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.reals import approximate
from fuzzypen.report.math import notation as n
from fuzzypen.report.math.notation import Node
from fuzzypen.report.math.numerals import isolating_interval
from fuzzypen.report.math.typeset import RELATIONS, Typesetter, is_real_number
from fuzzypen.report.reciprocal import R
from fuzzypen.report.style import Style

GridCell = Node | str
FEW_DIGITS = 6
"""For a table that people read, so that its columns stand side by side."""

_ABRIDGED_LINES = 8
_ABRIDGED_COLUMNS = 3
_EXACT_BITS = 1300
_MINOR_BITS = 80
_GUARD_DIGITS = 15
_TERM = r"[^\s,;:]*[^\s,;:.]"
_CHAIN = re.compile(rf"(?<!\S){_TERM} [<>≤≥] {_TERM}(?: [-+−<>≤≥] {_TERM})*")


@dataclass(frozen=True)
class Heading:
    """Level 0 is for the name of one file among several."""

    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    """`lead` is set in bold before the text. One that is `of_table` explains the table above it."""

    text: str
    lead: str = ""
    of_table: bool = False


@dataclass(frozen=True)
class Formula:
    """One displayed line, with words before and after it.

    `cases` are the values and conditions of a brace that follows `math`.
    """

    math: Node
    label: str = ""
    remark: str = ""
    cases: tuple[tuple[Node, Node], ...] = ()


@dataclass(frozen=True)
class Display:
    """Displayed formulas, aligned one below the other."""

    formulas: tuple[Formula, ...]


@dataclass(frozen=True)
class Grid:
    """A table. Its first column is repeated in every part, if it has to be split."""

    title: str
    headings: tuple[GridCell, ...]
    rows: tuple[tuple[GridCell, ...], ...]
    label: str = ""

    @property
    def columns(self) -> list[tuple[GridCell, ...]]:
        """Each column's heading and cells."""
        return list(zip(self.headings, *self.rows, strict=True))

    def is_numeric(self, column: int) -> bool:
        """Whether the column holds a number, and so is aligned to the right."""
        return any(isinstance(row[column], n.Number) for row in self.rows)


Block = Heading | Paragraph | Display | Grid


class Document:
    """Collects blocks. An algebraic number is defined under the block that first shows it.

    With `decimals`, the data were given so, and 6.4 is not to be shown as 32/5.
    """

    def __init__(
        self, style: Style, variables: Iterable[sp.Symbol] = (), abridge: bool = False
    ) -> None:
        self.style = style
        self.math = Typesetter(style, variables, abridge)
        self.blocks: list[Block] = []
        self.decimals = False
        self._defined = 0
        self._losses: set[str] = set()

    def worded(self, text: str) -> str:
        """A sentence with the reader's letters, and with ≤ and ≥ in place of <= and >=."""
        text = text.replace(" >= ", " ≥ ").replace(" <= ", " ≤ ")
        text = re.sub(r"(?<!\S)lambda(?=[ ,.])", "λ", text)
        text = self.style.worded(re.sub("`(fuzzypen [^`]+)`", r"‘\1’", text))
        return _CHAIN.sub(_rounded, text).replace("= ≈", "≈ ") if "≈" in text else text

    def heading(self, text: str, level: int = 1) -> None:
        """Add a heading."""
        self.blocks.append(Heading(self.worded(text), level))

    def say(self, text: str, lead: str = "", of_table: bool = False) -> None:
        """Add a paragraph, unless it is empty."""
        if text or lead:
            self.blocks.append(Paragraph(self.worded(text), lead, of_table))

    def cut_short(self, *sentences: str) -> None:
        """Say what was left undone, unless the document has said it already."""
        for sentence in sentences:
            if sentence and sentence not in self._losses:
                self._losses.add(sentence)
                self.say(sentence, "Cut short.")

    def warn(self, problem: Problem) -> None:
        """Add the warnings that the problem may have been misread."""
        for sentence in problem.warnings:
            self.say(sentence, "Warning.")

    def display(self, formulas: Iterable[Formula], define: bool = True) -> None:
        """Add formulas. With `define`, the algebraic numbers that are new are defined below."""
        if shown := tuple(formulas):
            self.blocks.append(Display(shown))
        if define:
            self.define_roots()

    def few(self, items: Sequence[Any]) -> Sequence[Any]:
        """The items; in an abridged document the first and last few, with None between them."""
        if not self.math.abridge or len(items) <= _ABRIDGED_LINES:
            return items
        self.math.abridged = True
        return [*items[:3], None, *items[-2:]]

    def each(self, items: Sequence[Any], formula: Callable[[Any], Formula]) -> list[Formula]:
        """A formula for each item; in an abridged document, dots stand for the middle ones."""
        return [Formula(n.DOTS) if item is None else formula(item) for item in self.few(items)]

    def line(self, line: Line) -> Formula:
        """A derivation's line, typeset. An = becomes ≈ if its right side was rounded."""
        self.math.rounded = False
        right = sp.S(line.right)
        if line.relation == "~" and self.style.values is None:
            right = self._readable(right)
        cases = self.math.cases(right) if isinstance(right, sp.Piecewise) else ()
        cases = cases if line.relation and not (line.vanishes or line.remark) else ()
        label, items = "", [] if cases else [self.math(right)]
        if line.relation:
            relation = "~" if line.relation == "=" and self.math.rounded else line.relation
            items.insert(0, n.Sign(RELATIONS.get(relation, relation)))
        if isinstance(line.left, str) and line.left and line.relation:
            items.insert(0, n.Word(self.worded(line.left)))
        elif isinstance(line.left, str):
            label = self.worded(line.left)
        else:
            equation = line.relation == "=" and line.right == 0
            items.insert(0, (self.math.equated if equation else self.math)(sp.S(line.left)))
            if (
                line.relation == "="
                and _is_fuzzy(right)
                and isinstance(line.left, sp.Symbol | Call)
            ):
                items[0] = n.tilde(items[0])
        if line.vanishes:
            return Formula(n.row(*items, n.Sign("="), n.Number("0")), label)
        return Formula(n.row(*items), label, self.worded(line.remark), cases)

    def _readable(self, series: sp.Expr) -> sp.Expr:
        """The series with decimals for those of its irrational coefficients that are long.

        In one with logarithms each power of log μ has a term, and each term one fraction bar.
        """
        if not series.has(mu):
            return series
        by_power: dict[sp.Expr, sp.Expr] = {}
        for term in sp.Add.make_args(sp.expand_mul(series) if series.has(sp.log) else series):
            coefficient, power = term.as_independent(mu, as_Add=False)
            by_power[power] = by_power.get(power, sp.S.Zero) + coefficient
        long = {
            power: approximate(c, self.style.digits + _GUARD_DIGITS)
            for power, c in by_power.items()
            if not c.is_Number and is_real_number(c) and _bits(c) > _MINOR_BITS // 2
        }
        if series.has(sp.log):
            terms = (by_power | long).items()
            return sp.Add(*(sp.Mul(*c.as_content_primitive(), power) for power, c in terms))
        if not long:
            return series
        return sp.Add(*(c * power for power, c in (by_power | long).items()))

    def value(
        self, left: Node | None, value: sp.Expr, label: str = "", remark: str = ""
    ) -> Formula:
        """`left = exact ≈ decimal`, with each of the two only where it adds something."""
        self.math.rounded = False
        decimal, rounded = self.math.decimal(value), self.math.rounded
        chain: tuple[Node, ...] = (n.Sign("≈" if rounded else "="), decimal)
        parts = value.shape.entries if isinstance(value, FuzzyNumber) else (value,)
        if any(part.has(sp.Float) for part in parts):
            remark = f"{remark} (numeric)".strip()
        elif self.style.values != "decimal" and self._is_short(parts, left is None):
            exact = self.math.fuzzy(value) if isinstance(value, FuzzyNumber) else self.math(value)
            if all(part.is_Integer for part in parts) or exact == decimal:
                chain = (n.Sign("="), exact)
            elif rounded or self.style.values or not all(map(_is_long_fraction, parts)):
                chain = (n.Sign("="), exact, *chain)
        if left is None:
            return Formula(n.row(*chain[chain[0] == n.Sign("=") :]), self.worded(label), remark)
        return Formula(n.row(n.tilde(left) if _is_fuzzy(value) else left, *chain), label, remark)

    def _is_short(self, numbers: Sequence[sp.Expr], minor: bool) -> bool:
        """A `minor` number, such as a multiplier, is worth less room than the answer is."""
        if minor and not self.style.values and any(part.has(sp.CRootOf) for part in numbers):
            return False
        bits = sum(map(_bits, numbers))
        if self.math.abridge and bits > _MINOR_BITS:
            self.math.abridged = True
            return False
        return self.style.values == "exact" or bits < (_MINOR_BITS if minor else _EXACT_BITS)

    def step(self, step: Step, number: int | None = None) -> None:
        """Add a step of a derivation: its title, text, formulas and tables."""
        self.heading(step.title if number is None else f"{number}. {step.title}", 2)
        self.say(step.text)
        formulas = self.each(step.lines, self._step_line)
        for k, (before, formula) in enumerate(pairwise(formulas), 1):
            if before.label in ("minimize", "maximize") and not formula.label:
                formulas[k] = replace(formula, label="subject to")
        self.display(formulas)
        for table in step.tables:
            self.table(table, titled=table.title != step.title)

    def _step_line(self, line: Line) -> Formula:
        """With `decimals`, a line that restates the data has them as typed. Results stay exact."""
        is_result = line.relation in ("->", "~") or isinstance(line.left, Call)
        self.math.as_typed = self.decimals and not is_result
        formula = self.line(line)
        self.math.as_typed = False
        return formula

    def table(self, table: Table, titled: bool = True) -> None:
        """Add a table, then its remarks, its caption, and why any rows are missing."""
        table = _in_reciprocal(table, self.style) if self.style.is_reciprocal else table
        shown = self._columns(table)
        headings = tuple(self._heading(table, k) for k in shown)
        if table._few_digits:
            self.math.style = replace(self.style, digits=FEW_DIGITS)
        rows = tuple(tuple(self.cell(cells[k]) for k in shown) for cells in table.rows)
        self.math.style = self.style
        if rows and shown:
            self.blocks.append(Grid(self.worded(table.title) * titled, headings, rows, table.label))
        by_remark: dict[str, list[int]] = {}
        for index, remark in sorted(table.remarks.items()):
            by_remark.setdefault(remark, []).append(index + 1)
        for remark, numbers in by_remark.items():
            self.say(f"{_rows_named(numbers)}: {remark.removesuffix('.')}.", of_table=True)
        self.say(table.caption, of_table=True)
        self.define_roots()
        self.cut_short(table.cut_short)

    def _columns(self, table: Table) -> list[int]:
        seen: Counter[str] = Counter()
        shown, every = [], set(table.columns)
        for index, column in enumerate(table.columns):
            if column.group == "mu_penalty" and replace(column, group="penalty") in every:
                continue  # With no rate in front of it, the term is the penalty.
            seen[column.group] += 1
            if self.math.abridge and column.group and seen[column.group] > _ABRIDGED_COLUMNS:
                self.math.abridged = True
            else:
                shown.append(index)
        return shown

    def _heading(self, table: Table, k: int) -> GridCell:
        if isinstance(heading := table.columns[k].heading, str):
            return self.worded(heading)
        is_fuzzy = any(isinstance(cells[k], FuzzyNumber | Group) for cells in table.rows)
        return n.tilde(self.math(heading)) if is_fuzzy else self.math(heading)

    def cell(self, cell: Any) -> GridCell:
        """A table's cell, typeset: in decimals, unless exact values were asked for."""
        if cell is None:
            return "–"
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, str):
            return self.worded(cell)
        cell = sp.sympify(cell, strict=True)
        if self.style.values != "exact":
            return self.math.decimal(cell)
        return self.math.fuzzy(cell) if isinstance(cell, FuzzyNumber) else self.math(cell)

    def define_roots(self) -> None:
        """Add the polynomial and an isolating interval of each algebraic number not yet defined."""
        fresh = list(self.math.roots.items())[self._defined :]
        self._defined += len(fresh)
        lines: list[Formula] = []
        for root, name in fresh:
            polynomial = self.math(root.poly.as_expr(sp.Dummy(name.base + name.index)))
            equation = n.row(polynomial, n.Sign("="), n.Number("0"))
            low, high = isolating_interval(root)
            exact = Typesetter(Style(digits=len(str(low.p)) + len(str(low.q)) + 2))
            between = n.listed(map(exact.decimal, (low, high)))
            near = n.row(name, n.Sign("≈"), self.math.decimal(root))
            sentence = n.row(near, n.Word(" solves "), equation, n.AND, n.Word("lies in "), between)
            lines.append(Formula(sentence))
        if lines:
            self.blocks.append(Display(tuple(lines)))


def _rounded(chain: re.Match[str]) -> str:
    """Inequalities such as 0 ≤ α ≤ ≈0.45, with a word in place of the sign."""
    return f"{chain[0].replace('≈', '')} (rounded)" if "≈" in chain[0] else chain[0]


def _in_reciprocal(table: Table, style: Style) -> Table:
    """The table with r = 1/μ in each column of μ, or of one constraint's own μ."""
    columns, turned = list(table.columns), set()
    for k, column in enumerate(table.columns):
        if column.heading == mu or column.group == "mu_row":
            own = sp.Symbol(
                str(column.heading).replace("mu", SPELLED.get(style.parameter, style.parameter))
            )
            columns[k] = replace(column, heading=R if column.heading == mu else own)
            turned.add(k)
    rows = (
        tuple(style.level(c) if k in turned else c for k, c in enumerate(r)) for r in table.rows
    )
    return replace(table, columns=tuple(columns), rows=tuple(rows))


def _is_fuzzy(value: sp.Expr) -> bool:
    """Whether one name that stands for it is a fuzzy quantity's."""
    return bool(value.has(FuzzyNumber, Group))


def _bits(number: sp.Expr) -> int:
    """How long the number is when it is written out, with a letter for each root."""
    if number.is_Rational:
        return number.p.bit_length() + number.q.bit_length()
    return 0 if isinstance(number, sp.CRootOf) else sum(map(_bits, number.args))


def _is_long_fraction(number: sp.Expr) -> bool:
    """Such as 142857/100000, which says no more than its decimal does."""
    return bool(number.is_Rational and number.q >= 1000)


def _rows_named(numbers: list[int]) -> str:
    if len(numbers) == 1:
        return f"Row {numbers[0]}"
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"Rows {numbers[0]} to {numbers[-1]}"
    return f"Rows {', '.join(map(str, numbers[:-1]))} and {numbers[-1]}"
