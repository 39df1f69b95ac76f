"""A fuzzy optimisation problem, as it was stated."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol, cast

import sympy as sp

from fuzzypen.core.display import Shown
from fuzzypen.expressions.domains import Restriction
from fuzzypen.fuzzy.number import FuzzyNumber

Sense = Literal["minimize", "maximize"]


class Language(Protocol):
    """How problems are read and written. `readers`, a higher layer, provides it."""

    def parse(self, text: str) -> Problem: ...
    def text_of(self, problem: Problem, *, objective_names: bool = True) -> str: ...
    def problem_from(
        self, sense: Sense, objective: Any, constraints: Any, goal: Any, tolerance: Any
    ) -> Problem: ...


language = cast(Language, None)
"""Set by `fuzzypen/__init__.py`, which runs before any module of the package can be used."""


@dataclass(frozen=True)
class Objective:
    """An expression to optimise. `goal` and `tolerance` come from a line `goal 14 tolerance 2`."""

    sense: Sense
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


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Shown):
    """Objectives and constraints over variables, with fuzzy numbers among the coefficients.

    `variables` are symbols with no assumptions, in natural order (x2 before x10). `fuzzy_numbers`
    are in the order of their first use. `notes` say how unusual input was understood.
    `user_symbols` maps a variable to the caller's own symbol, where that had assumptions.

    Make one with `parse`, `maximize` or `minimize`. `str(problem)` is in the problem language, and
    two problems are equal when they print alike, whatever their objectives are called.
    """

    objectives: tuple[Objective, ...]
    constraints: tuple[Constraint, ...]
    variables: tuple[sp.Symbol, ...]
    fuzzy_numbers: tuple[FuzzyNumber, ...]
    notes: tuple[str, ...] = ()
    user_symbols: dict[sp.Symbol, sp.Symbol] = field(default_factory=dict)
    # Each root, logarithm, quotient and power as it was written, whether or not it cancels.
    _restrictions: tuple[Restriction, ...] = ()

    @staticmethod
    def parse(text: str) -> Problem:
        """Read a problem in the problem language."""
        return language.parse(text)

    @staticmethod
    def maximize(
        objective: Any, constraints: Any = (), *, goal: Any = None, tolerance: Any = None
    ) -> Problem:
        """Build a problem from SymPy expressions.

        `constraints` is a list of relations, or a dict of them by name. A pair of a relation and a
        number is a soft constraint with that tolerance. `goal` and `tolerance` are an aspiration
        for the objective. Several objectives go in a list or a dict, with lists for their goals.

        >>> x, y = sp.symbols("x y")
        >>> print(Problem.maximize(x * y, {"land": (x + y <= 3, 0.5)}, goal=2))
        maximize x y
        goal 2
        subject to
          land: x + y <= 3 tolerance 0.5
        """
        return language.problem_from("maximize", objective, constraints, goal, tolerance)

    @staticmethod
    def minimize(
        objective: Any, constraints: Any = (), *, goal: Any = None, tolerance: Any = None
    ) -> Problem:
        """Build a problem from SymPy expressions, as `maximize` does."""
        return language.problem_from("minimize", objective, constraints, goal, tolerance)

    def __str__(self) -> str:
        return language.text_of(self)

    def __repr__(self) -> str:
        return f"Problem.parse({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and (self is other or self._key == other._key)

    def __hash__(self) -> int:
        return hash(self._key)

    @functools.cached_property
    def _key(self) -> str:
        return language.text_of(self, objective_names=False)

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
