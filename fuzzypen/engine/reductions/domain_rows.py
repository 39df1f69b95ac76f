"""Conditions of the domain as rows, so that every solver and every proof counts them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import sympy as sp

from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.reductions.reduction import Reduction
from fuzzypen.expressions.domains import DomainCondition, lost_conditions
from fuzzypen.numerics.wording import listed


@dataclass(frozen=True)
class DomainRows(Reduction):
    """The target has the source's feasible set and objective, and a row for each of `conditions`.

    u ≥ 0 becomes −u ≤ 0. u ≠ 0 becomes −1 − 1/u² ≤ 0, which holds wherever it has a value.
    """

    conditions: tuple[DomainCondition, ...]

    @classmethod
    def apply(cls, program: Program) -> DomainRows:
        """Accepts any program, and restores the conditions that its expressions have lost."""
        return cls._adding(program, program.lost_domain)

    @classmethod
    def at_edges(cls, program: Program) -> DomainRows:
        """Rows for the closed edges of the domain, on which an optimum may have a multiplier."""
        closed = [condition for condition in program.domain if condition.relation == ">="]
        stated = (DomainCondition(-row.expr, ">=") for row in program.rows)
        return cls._adding(program, lost_conditions(closed, stated, program.box) if closed else ())

    @classmethod
    def _adding(cls, program: Program, conditions: Iterable[DomainCondition]) -> DomainRows:
        rows, conditions = list[Row](), tuple(conditions)
        for condition in conditions:
            u, closed = condition.expr, condition.relation == ">="
            expr = sp.S.One if u.is_number else -u if closed else -1 - u**-2
            name, symbol = f"domain {condition}", f"domain{len(rows) + 1}"
            rows.append(Row(name, expr, bound=closed and u.is_Symbol, symbol=symbol))
        target = replace(program.adding(*rows), restrictions=()) if rows else program
        if void := tuple(row for row in rows if row.expr.is_number):  # as for 1/0
            target = replace(target, objective=sp.S.Zero, rows=void)
        return cls(program, target, conditions)

    @property
    def sentence(self) -> str:
        return f"The domain, {listed([*map(str, self.conditions)])}, counts as a constraint."
