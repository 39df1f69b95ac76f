"""A fuzzy optimisation problem, as it was stated."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from fuzzypen.fuzzy.number import FuzzyNumber


@dataclass(frozen=True)
class Objective:
    """`goal` and `tolerance` come from a line `goal 14 tolerance 2`."""

    sense: Literal["minimize", "maximize"]
    expr: sp.Expr
    name: str = "f"
    goal: sp.Expr | None = None
    tolerance: sp.Expr | None = None


@dataclass(frozen=True)
class Constraint:
    """`left relation right`, with the sides as they were written.

    `name` is unique in its problem: the user's label, else the text of a bound ('y1 >= 0'), else
    g1, g2, … counting the constraints that aren't bounds.
    """

    name: str
    left: sp.Expr
    relation: Literal["<=", ">=", "="]
    right: sp.Expr
    tolerance: sp.Expr | None = None

    @property
    def is_bound(self) -> bool:
        """A hard inequality between one bare variable and a crisp number."""
        return (
            self.relation != "="
            and self.tolerance is None
            and any(
                type(one) is sp.Symbol and other.is_number
                for one, other in ((self.left, self.right), (self.right, self.left))
            )
        )

    @property
    def excess(self) -> sp.Expr:
        """The g of g ≤ 0, or the h of h = 0."""
        return self.right - self.left if self.relation == ">=" else self.left - self.right


@dataclass(frozen=True)
class Problem:
    """Objectives and constraints over variables, with fuzzy numbers among the coefficients.

    `variables` are symbols with no assumptions, in natural order (x2 before x10). `fuzzy_numbers`
    are in the order of their first use. `notes` say how unusual input was understood.
    `user_symbols` maps a variable to the caller's own symbol, where that had assumptions.
    """

    objectives: tuple[Objective, ...]
    constraints: tuple[Constraint, ...]
    variables: tuple[sp.Symbol, ...]
    fuzzy_numbers: tuple[FuzzyNumber, ...]
    notes: tuple[str, ...] = ()
    user_symbols: dict[sp.Symbol, sp.Symbol] = field(default_factory=dict)

    @staticmethod
    def parse(text: str) -> Problem:
        """Read a problem in the problem language."""
        from fuzzypen.model.reading import parse

        return parse(text)

    @property
    def objective(self) -> Objective:
        """The first objective."""
        return self.objectives[0]

    @property
    def is_soft(self) -> bool:
        """Whether it has a tolerance, a goal or several objectives."""
        return (
            len(self.objectives) > 1
            or self.objective.goal is not None
            or any(c.tolerance is not None for c in self.constraints)
        )
