"""What the engine is given: a crisp program, and how to penalise it."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

from fuzzypen.core.deferred import Deferred, changed
from fuzzypen.core.sums import Side, formulas, with_values
from fuzzypen.core.symbols import fresh
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.penalties.power import QUADRATIC
from fuzzypen.expressions.coefficients import Terms, rational_terms
from fuzzypen.expressions.domains import (
    DomainCondition,
    Restriction,
    conditions_of,
    domain_of,
    lost_conditions,
)
from fuzzypen.expressions.nonsmooth import Kink
from fuzzypen.expressions.ranges import Box, Range, range_of

Point = tuple[sp.Expr, ...]
"""One number a variable. A `Float` is numeric, and anything else is exact."""


@dataclass(frozen=True)
class Row:
    """The constraint `expr ≤ 0`, or `expr = 0`. `bound` marks a plain bound on one variable.

    `weight` multiplies this row's term in the penalised function, and changes nothing else.
    `symbol` stands for the row in formulas, where its name won't do.
    """

    name: str
    expr: Deferred = Deferred()
    equality: bool = False
    bound: bool = False
    weight: sp.Rational = sp.S.One
    symbol: str = ""

    @property
    def side(self) -> Side:
        """`expr` as it is held, which may be a `Linear`."""
        return self.__dict__["expr"]


@dataclass(frozen=True)
class Program:
    """Minimise `objective` subject to `rows`, with the variables in `integers` whole.

    `maximised` says that the user's objective is the negative of this one. It only changes wording
    and the sign of reported values. `label` is how a sentence introduces a value of it, and `name`
    what formulas call it. `restrictions` are the functions as the user wrote them, whose domains
    hold though they cancel.

    Derive one program from another with the methods here or with `changed`, so that nothing that
    it carries is lost on the way. `replace` does as well, but builds the objective's expression.
    """

    variables: tuple[sp.Symbol, ...]
    objective: Deferred = Deferred()
    rows: tuple[Row, ...] = ()
    maximised: bool = False
    label: str = field(default="the objective", compare=False)
    integers: frozenset[sp.Symbol] = frozenset()
    restrictions: tuple[Restriction, ...] = ()
    name: str = field(default="f", compare=False)

    @property
    def exprs(self) -> list[sp.Expr]:
        """The objective and then the rows, in a new list."""
        return [self.objective, *(row.expr for row in self.rows)]

    @property
    def sides(self) -> list[Side]:
        """`exprs` as they are held, with no `Linear` made an expression."""
        return [self.__dict__["objective"], *(row.side for row in self.rows)]

    @functools.cached_property
    def parameters(self) -> frozenset[sp.Symbol]:
        """The symbols that aren't variables, such as α."""
        sides = () if self.terms else self.sides
        return frozenset().union(*(side.free_symbols for side in sides)) - {*self.variables}

    @functools.cached_property
    def is_smooth(self) -> bool:
        """Whether it has no abs, min or max."""
        return bool(self.terms) or not any(expr.has(Kink) for expr in formulas(self.sides))

    @property
    def is_smooth_in_x(self) -> bool:
        """Whether each abs, min or max that it has is of letters alone."""
        kinks = () if self.is_smooth else sp.Tuple(*self.exprs).atoms(Kink)
        return not any(kink.has(*self.variables) for kink in kinks)

    @functools.cached_property
    def domain(self) -> tuple[DomainCondition, ...]:
        """Where `exprs` have real values. A point outside it is not feasible."""
        return tuple(condition for expr in formulas(self.sides) for condition in domain_of(expr))

    @functools.cached_property
    def lost_domain(self) -> tuple[DomainCondition, ...]:
        """What the `restrictions` ask beyond `domain` and the bounds. `DomainRows` restores it."""
        if not self.restrictions:
            return ()
        return lost_conditions(conditions_of(self.restrictions), self.domain, self.box)

    @property
    def box(self) -> Box:
        """Ranges that hold the variables, from the plain bounds alone."""
        box: dict[sp.Symbol, Range] = {}
        for row in self.rows:
            constant, term = row.expr.as_independent(*self.variables, as_Add=True)
            rate, x = term.as_coeff_Mul()
            if x.is_Symbol and constant.is_number:
                (low, high), (least, most) = range_of(x, box), range_of(-constant / rate, {})
                box[x] = (low, min(high, most)) if rate > 0 else (max(low, least), high)
        return box

    @functools.cached_property
    def terms(self) -> list[Terms] | None:
        """The sparse coefficients of `exprs`, if this is a linear or quadratic program over ℚ."""
        return rational_terms(self.sides, self.variables)

    @property
    def extremum(self) -> str:
        """The word for an optimum in the user's own sense."""
        return "maximum" if self.maximised else "minimum"

    @property
    def quantity(self) -> str:
        """What a sentence calls the objective, which may be a method's own F or λ."""
        return self.label.removesuffix(" =")

    def reported(self, value: sp.Expr) -> sp.Expr:
        """A value of `objective` in the user's own sense."""
        return -value if self.maximised else value

    def fractions(self, point: Point) -> dict[sp.Symbol, sp.Expr]:
        """Each integer variable that isn't plainly whole, with its distance from the nearest."""
        pairs = ((x, v) for x, v in zip(self.variables, point, strict=False) if x in self.integers)
        return {x: abs(v - sp.floor(v + sp.S.Half)) for x, v in pairs if not v.is_Integer}

    def forced(self) -> Program:
        """The program with every row but the bounds as an equality."""
        return changed(self, rows=tuple(changed(r, equality=not r.bound) for r in self.rows))

    def substituted(self, values: Mapping[sp.Expr, sp.Expr]) -> Program:
        """The program with values for some of its parameters, or for other parts of it."""
        objective, *sides = with_values(self.sides, values)
        pairs = zip(self.rows, sides, strict=True)
        rows = tuple(row if side is row.side else changed(row, expr=side) for row, side in pairs)
        kept = tuple(restriction.substituted(values) for restriction in self.restrictions)
        return changed(self, objective=objective, rows=rows, restrictions=kept)

    def adding(self, *rows: Row, variables: tuple[sp.Symbol, ...] = ()) -> Program:
        """The program with more rows and more variables, after its own."""
        return changed(self, variables=(*self.variables, *variables), rows=(*self.rows, *rows))

    def minimising(self, objective: Side) -> Program:
        """The program with the same feasible set, and another objective to minimise."""
        return changed(self, objective=objective, maximised=False, label=Program.label, name="f")

    def fresh_symbol(self, name: str) -> sp.Symbol:
        """A symbol of this name, primed until no variable, letter or objective has it."""
        return sp.Symbol(fresh(name + "'" * (name == self.name), self._names))

    @property
    def symbol(self) -> sp.Symbol:
        """The objective in formulas, in the user's own sense. A method's λ is a variable too."""
        is_variable = self.name in self._names and self.reported(self.objective).is_Symbol
        return (
            self.reported(self.objective)
            if is_variable
            else sp.Symbol(fresh(self.name, self._names))
        )

    @functools.cached_property
    def _names(self) -> set[str]:
        return {x.name for x in (*self.variables, *self.parameters)}


@dataclass(frozen=True)
class Settings:
    """`start` is a hint and may be partial. `order` is the last power of 1/μ in a series.

    Numeric results are right to at least `digits` + 20 significant digits. `places` has the
    decimal places with which a claim's numbers were typed, since reading loses the zeros of 1.400.
    With `answer_only`, a power penalty's path is put off until something reads it.
    """

    penalty: Penalty = QUADRATIC
    force_all: bool = False
    start: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    order: int = 3
    digits: int = 10
    answer_only: bool = False
    places: Mapping[sp.Rational, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Schedule:
    """The rows of an iteration table: μ = mu_start·growthᵏ.

    With no `steps`, the table ends when x or f changes by less than `tolerance`. If it is
    `sequential` each row depends on those before it, and μ may stay fixed. `levels` stand for the
    first μ, where those follow no rule.
    """

    mu_start: sp.Rational = sp.S.One
    growth: sp.Rational = sp.S(10)
    tolerance: sp.Rational = sp.S.One / 10**4
    steps: int | None = None
    digits: int = 10
    sequential: bool = False
    levels: tuple[sp.Rational, ...] = ()

    def level(self, k: int) -> sp.Rational:
        """The μ of row k, from 0."""
        return self.levels[k] if k < len(self.levels) else self.mu_start * self.growth**k
