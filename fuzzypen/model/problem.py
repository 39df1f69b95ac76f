"""A fuzzy optimisation problem, as it was stated."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol, cast

import sympy as sp
from sympy.logic.boolalg import Boolean

from fuzzypen.core.deferred import Deferred
from fuzzypen.core.display import Shown
from fuzzypen.core.sums import Linear, Side
from fuzzypen.expressions.domains import Restriction
from fuzzypen.fuzzy.number import FuzzyNumber

Sense = Literal["minimize", "maximize"]


class Language(Protocol):
    """How problems are read and written. `readers`, a higher layer, provides it."""

    def parse(self, text: str, data: Any = None) -> Problem: ...
    def text_of(self, problem: Problem, *, objective_names: bool = True) -> str: ...
    def substituted(self, problem: Problem, given: Any) -> Problem: ...
    def problem_from(
        self,
        sense: Sense,
        objective: Any,
        constraints: Any,
        goal: Any,
        tolerance: Any,
        given: Any,
        integers: Any,
    ) -> Problem: ...


language = cast(Language, None)
"""Set by `fuzzypen/__init__.py`, which runs before any module of the package can be used."""


class ReadingWarning(str):
    """A note that the problem may not be the one that was meant. It stands beside the verdict."""

    LEAD = "Warning: "

    @classmethod
    def of(cls, sentence: str) -> ReadingWarning:
        """The sentence with its lead, by which a reader of plain notes knows it."""
        return cls(cls.LEAD + sentence)


@dataclass(frozen=True)
class Objective:
    """An expression to optimise. `goal` and `tolerance` come from a line `goal 14 tolerance 2`."""

    sense: Sense
    expr: Deferred = Deferred()
    name: str = "f"
    goal: sp.Expr | None = None
    tolerance: sp.Expr | None = None

    @property
    def _side(self) -> Side:
        """`expr` as it is held, which may be a `Linear`."""
        return self.__dict__["expr"]


MEASURES = {"Pos": "possibility", "Nec": "necessity", "Cr": "credibility"}


class Chance(NamedTuple):
    """A constraint holds with at least this `level` of possibility, necessity or credibility."""

    measure: str
    level: sp.Expr

    @property
    def word(self) -> str:
        """Pos, Nec or Cr."""
        return next(word for word, measure in MEASURES.items() if measure == self.measure)


@dataclass(frozen=True)
class Constraint:
    """`left relation right`, with the sides as they were written.

    `name` is unique in its problem: the user's label, else the text of a bound ('y1 >= 0'), else
    g1, g2, … counting the constraints that aren't bounds. A `strict` one was written with < or >,
    and is solved as its closure. One with a `chance` was written as `Pos(…) >= 0.8`.
    """

    name: str
    left: Deferred = Deferred()
    relation: Literal["<=", ">=", "="]  # type: ignore[misc]  # A Deferred is no default.
    right: Deferred = Deferred()
    tolerance: sp.Expr | None = None
    strict: bool = False
    chance: Chance | None = None

    @property
    def _sides(self) -> tuple[Side, Side]:
        """`left` and `right` as they are held. Either may be a `Linear`, of two terms or more."""
        return self.__dict__["left"], self.__dict__["right"]

    @property
    def is_bound(self) -> bool:
        """A hard inequality between one bare variable and a crisp number."""
        one, other = self._sides
        if type(one) is not sp.Symbol:
            one, other = other, one
        if type(one) is not sp.Symbol or isinstance(other, Linear) or self.relation == "=":
            return False
        return self.tolerance is None and self.chance is None and other.is_number

    @property
    def sign(self) -> str:
        """The relation as it was written: < or > if it is strict."""
        return self.relation[0] if self.strict else self.relation

    @property
    def excess(self) -> sp.Expr:
        """The g of g ≤ 0, or the h of h = 0."""
        return self.right - self.left if self.relation == ">=" else self.left - self.right


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Shown):
    """Objectives and constraints over variables, with fuzzy numbers among the coefficients.

    `variables` are symbols with no assumptions, in natural order (x2 before x10), but indexed ones
    in the order of their labels in the data. `fuzzy_numbers` are in the order of their first use.
    `notes` say how unusual input was understood. `user_symbols` maps a variable or a letter to the
    caller's own symbol, where that had assumptions. `letters` are constants of unknown value, and
    `given` the conditions on them.

    `integers` are the variables that must be whole. A binary one also has the bounds 0 and 1.
    `method` is from a line `method NAME`, and solves the problem unless another is asked for.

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
    letters: tuple[sp.Symbol, ...] = ()
    given: tuple[Boolean, ...] = ()
    integers: tuple[sp.Symbol, ...] = ()
    method: str | None = None
    # Whether its text has decimals, or else only fractions; None where no text says.
    _decimals: bool | None = None

    @staticmethod
    def parse(text: str, data: Any = None) -> Problem:
        """Read a problem in the problem language. `data` has an indexed model's tables by name.

        >>> print(Problem.parse("min sum(c[j] x[j]^2 for j in c)", {"c": {"oil": 2, "gas": 3}}))
        minimize 3 x[gas]^2 + 2 x[oil]^2
        """
        return language.parse(text, data)

    @staticmethod
    def maximize(
        objective: Any,
        constraints: Any = (),
        *,
        goal: Any = None,
        tolerance: Any = None,
        given: Any = (),
        integers: Any = (),
    ) -> Problem:
        """Build a problem from SymPy expressions.

        `constraints` is a list of relations, or a dict of them by name. A pair of a relation and a
        number is a soft constraint with that tolerance. `goal` and `tolerance` are an aspiration
        for the objective. Several objectives go in a list or a dict, with lists for their goals.
        `given` lists letters and conditions on them, as in [a, b, a > b]. `integers` lists the
        variables that must be whole.

        >>> x, y = sp.symbols("x y")
        >>> print(Problem.maximize(x * y, {"land": (x + y <= 3, 0.5)}, goal=2))
        maximize x y
        goal 2
        subject to
          land: x + y <= 3 tolerance 0.5
        """
        return language.problem_from(
            "maximize", objective, constraints, goal, tolerance, given, integers
        )

    @staticmethod
    def minimize(
        objective: Any,
        constraints: Any = (),
        *,
        goal: Any = None,
        tolerance: Any = None,
        given: Any = (),
        integers: Any = (),
    ) -> Problem:
        """Build a problem from SymPy expressions, as `maximize` does."""
        return language.problem_from(
            "minimize", objective, constraints, goal, tolerance, given, integers
        )

    def subs(self, values: Any) -> Problem:
        """The problem with numbers for some or all of its letters, by name or symbol or as text.

        A value that breaks a condition is refused.

        >>> print(Problem.parse("given a > b minimize a x^2 + b x").subs({"b": 2}))
        given a > 2
        minimize a x^2 + 2 x
        """
        return language.substituted(self, values)

    def __str__(self) -> str:
        return language.text_of(self)

    def __repr__(self) -> str:
        return f"Problem.parse({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and (self is other or self._key == other._key)

    def __hash__(self) -> int:
        return hash(self._key)

    @functools.cached_property
    def _fuzzy_forms(self) -> tuple[FuzzyNumber, ...]:
        """One of the fuzzy numbers for each kind and height that occurs."""
        return tuple({(n.kind, n.height): n for n in self.fuzzy_numbers}.values())

    @functools.cached_property
    def _key(self) -> str:
        return language.text_of(self, objective_names=False)

    @property
    def objective(self) -> Objective:
        """The first objective."""
        return self.objectives[0]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the notes which say that the problem may not be the one that was meant."""
        found = (note for note in self.notes if isinstance(note, ReadingWarning))
        return tuple(note.removeprefix(note.LEAD) for note in found)

    @property
    def is_soft(self) -> bool:
        """Whether it has a tolerance, a goal or several objectives."""
        return (
            len(self.objectives) > 1
            or self.objective.goal is not None
            or any(c.tolerance is not None for c in self.constraints)
        )
