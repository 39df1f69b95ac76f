"""What the engine is given: a crisp program, and how to penalise it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from fuzzypen.core.symbols import mu

Point = tuple[sp.Expr, ...]
"""One number a variable. A `Float` is numeric, and anything else is exact."""


@dataclass(frozen=True)
class Row:
    """The constraint `expr ≤ 0`, or `expr = 0`. `bound` marks a plain bound on one variable.

    `weight` multiplies this row's term in the penalised function, and changes nothing else.
    """

    name: str
    expr: sp.Expr
    equality: bool = False
    bound: bool = False
    weight: sp.Rational = sp.S.One


@dataclass(frozen=True)
class Program:
    """Minimise `objective` subject to `rows`.

    `maximised` says that the user's objective is the negative of this one. It only changes wording
    and the sign of reported values. `label` is how a sentence introduces a value of it.
    """

    variables: tuple[sp.Symbol, ...]
    objective: sp.Expr
    rows: tuple[Row, ...] = ()
    maximised: bool = False
    label: str = field(default="the objective", compare=False)

    @property
    def exprs(self) -> list[sp.Expr]:
        """The objective and then the rows, in a new list."""
        return [self.objective, *(row.expr for row in self.rows)]

    @property
    def extremum(self) -> str:
        """The word for an optimum in the user's own sense."""
        return "maximum" if self.maximised else "minimum"

    def reported(self, value: sp.Expr) -> sp.Expr:
        """A value of `objective` in the user's own sense."""
        return -value if self.maximised else value

    def forced(self) -> Program:
        """The program with every row but the bounds as an equality."""
        return replace(self, rows=tuple(replace(r, equality=not r.bound) for r in self.rows))


@dataclass(frozen=True)
class Penalty:
    """The penalised function is f + weight·μ·(Σ max(0, g)^power + Σ |h|^power)."""

    power: int = 2
    weight: sp.Rational = sp.S.One

    def term(self, row: Row) -> sp.Expr:
        if not row.equality:
            return row.weight * sp.Max(0, row.expr, evaluate=False) ** self.power
        size = sp.Abs(row.expr, evaluate=False) if self.power % 2 else row.expr
        return row.weight * size**self.power

    def penalised(self, program: Program) -> sp.Expr:
        return program.objective + self.weight * mu * sp.Add(*map(self.term, program.rows))


@dataclass(frozen=True)
class Settings:
    """`start` is a hint and may be partial. `order` is the last power of 1/μ in a series.

    Numeric results are right to at least `digits` + 20 significant digits.
    """

    penalty: Penalty = Penalty()
    force_all: bool = False
    start: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    order: int = 3
    digits: int = 10


@dataclass(frozen=True)
class Schedule:
    """The rows of an iteration table: μ = mu_start·growthᵏ.

    With no `steps`, the table ends when x or f changes by less than `tolerance`.
    """

    mu_start: sp.Rational = sp.S.One
    growth: sp.Rational = sp.S(10)
    tolerance: sp.Rational = sp.S.One / 10**4
    steps: int | None = None
    digits: int = 10
