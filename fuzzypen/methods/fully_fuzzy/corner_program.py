"""A fully fuzzy linear problem as a linear program in the corners of its variables.

The weighted sum of the four objectives is concave and piecewise linear, so one extra variable for
each max(0, ·) makes it a linear program. The order of the corners is never penalised.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from fuzzypen.engine.program import Point, Program, Row
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.shared.corners import Four, is_sign, of_linear, symbols
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.reals import sign


@dataclass(frozen=True)
class Excess:
    """A violation max(0, expr), and the corners of the objective from which it is taken."""

    name: str
    expr: sp.Expr
    corners: tuple[int, ...]


@dataclass(frozen=True)
class Model:
    """The problem in the corners of its variables.

    `corners` has four symbols for each variable. In those, `value` is the objective C·X, and
    `residuals` has left − right of each constraint. `by_corners` says that each corner of a
    residual is violated on its own, and not only their sum.
    """

    problem: Problem
    corners: dict[sp.Symbol, Four]
    value: Four
    residuals: dict[str, Four]
    excesses: tuple[Excess, ...]
    weights: Four
    by_corners: bool

    @property
    def maximised(self) -> bool:
        """Whether the user's objective is to be maximised."""
        return self.problem.objective.sense == "maximize"

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        """All the corner symbols, variable by variable."""
        return tuple(symbol for four in self.corners.values() for symbol in four)

    @property
    def order(self) -> tuple[Row, ...]:
        """The rows 0 ≤ x¹ ≤ x² ≤ x³ ≤ x⁴, which make each variable a trapezoid."""
        rows = []
        for variable, x in self.corners.items():
            rows.append(Row(f"{variable} >= 0", -x[0], bound=True))
            rows += [Row(f"{x[k]} <= {x[k + 1]}", x[k] - x[k + 1]) for k in range(3)]
        return tuple(rows)

    def weighted(self, four: Sequence[sp.Expr]) -> sp.Expr:
        """The weighted sum of an objective's four corners."""
        return sp.Add(*(w * z for w, z in zip(self.weights, four, strict=True)))

    def price(self, excess: Excess) -> sp.Expr:
        """What a unit of this violation costs in the weighted sum when d = 1."""
        return sp.Add(*(self.weights[k] for k in excess.corners))

    def penalised(self, d: Four, violations: Sequence[sp.Expr]) -> Four:
        """The four objectives, given the size of each violation. The worst gets the largest d."""
        pairs = list(zip(self.excesses, violations, strict=True))
        charges = tuple(-rate for rate in d[::-1]) if self.maximised else d
        return tuple(
            z + charge * sp.Add(*(size for excess, size in pairs if k in excess.corners))
            for k, (z, charge) in enumerate(zip(self.value, charges, strict=True))
        )

    def violations(self, point: Point) -> Point:
        """The exact size of each violation at a point, in the order of `excesses`."""
        at = dict(zip(self.symbols, point, strict=False))
        sizes = (sp.expand(excess.expr.xreplace(at)) for excess in self.excesses)
        return tuple(size if sign(size) == 1 else sp.S.Zero for size in sizes)

    def violation_symbols(self) -> list[sp.Symbol]:
        """A new variable for the size of each violation."""
        return [sp.Dummy(f"v{i}") for i in range(1, len(self.excesses) + 1)]

    def read(
        self, point: Point, d: Four | None
    ) -> tuple[dict[sp.Symbol, FuzzyNumber], FuzzyNumber, Four]:
        """The variables, the objective C·X and the four penalised objectives at a point."""
        at = dict(zip(self.symbols, point, strict=False))
        x = {v: trapezoid(at[s] for s in four) for v, four in self.corners.items()}
        four = self.value if d is None else self.penalised(d, self.violations(point))
        value = trapezoid(sp.expand(z.xreplace(at)) for z in self.value)
        return x, value, tuple(sp.expand(z.xreplace(at)) for z in four)

    def program(self, d: Four | None) -> Program:
        """The linear program for the penalty d, in the corners and then the violations' sizes.

        With no d, no violation that has a price is allowed, and the corners are the only variables.
        """
        sense = -1 if self.maximised else 1
        if d is None:
            priced = (e for e in self.excesses if self.price(e) != 0)
            rows = (*(Row(e.name, e.expr) for e in priced), *self.order)
            return Program(self.symbols, sense * self.weighted(self.value), rows, self.maximised)
        sizes = self.violation_symbols()
        pairs = list(zip(self.excesses, sizes, strict=True))
        rows = (
            *(Row(e.name, e.expr - size) for e, size in pairs),
            *(Row(f"violation of {e.name} >= 0", -size, bound=True) for e, size in pairs),
            *self.order,
        )
        objective = sense * self.weighted(self.penalised(d, sizes))
        return Program((*self.symbols, *sizes), objective, rows, self.maximised)


def trapezoid(four: Iterable[sp.Expr]) -> FuzzyNumber:
    """The fuzzy number with these corners."""
    return FuzzyNumber("trapezoidal", tuple(four))


def model_of(problem: Problem, weights: Four, by_corners: bool) -> Model:
    """The model of a linear problem in variables ≥ 0. The four `weights` add up to 1."""
    taken = {v.name for v in problem.variables}
    corners = {v: symbols(v.name, taken) for v in problem.variables}
    maximised = problem.objective.sense == "maximize"
    residuals: dict[str, Four] = {}
    excesses: list[Excess] = []
    for constraint in (c for c in problem.constraints if not is_sign(c)):
        residuals[constraint.name] = r = of_linear(constraint.excess, corners)
        sides = {constraint.name: r}
        if constraint.relation == "=":
            negated = tuple(-corner for corner in r[::-1])
            sides = {f"{constraint.name} (≤)": r, f"{constraint.name} (≥)": negated}
        for name, four in sides.items():
            if by_corners:
                excesses += [
                    Excess(f"{name} (corner {k + 1})", corner, (3 - k if maximised else k,))
                    for k, corner in enumerate(four)
                ]
            else:
                excesses.append(Excess(name, sp.Add(*four) / 4, (0, 1, 2, 3)))
    value = of_linear(problem.objective.expr, corners)
    return Model(problem, corners, value, residuals, tuple(excesses), weights, by_corners)
