"""The highest degree λ, as a proved algebraic number.

The feasible set only shrinks as λ rises, so bisection on exact linear programs brackets the answer.
Soon the basis at an end of the bracket is the final one, and λ is the root of its determinant at
which the margin vanishes. That root is accepted when a basis gives a point that meets every row
there, and a basis gives weights that refute every λ just above it.
"""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp
from flint import fmpq_poly

from fuzzypen.engine.outcome import Optimum, Status
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.engine.solve import optimum
from fuzzypen.methods.maxmin.basis import Basis, basis_of, combined, formula, meets, ratio_at
from fuzzypen.methods.maxmin.goal_bounds import MaxMinModel
from fuzzypen.methods.maxmin.ramps import Ramp, costs, evaluated
from fuzzypen.numerics.algebraic import AlgebraicNumber, roots_between
from fuzzypen.numerics.reals import polynomial_expr, sign, to_fmpq
from fuzzypen.runtime.budget import Budget, OutOfTime


@dataclass(frozen=True)
class Degree:
    """The verdict on the program in (x, λ). `formulas`, `margin` and `weights` are in the symbol λ.

    `supremum` is set where degrees up to it are reached, but no point was found that reaches it.
    `trials` are the degrees that were tried, each with its margin.
    """

    status: Status
    reason: str
    x: Point | None = None
    value: sp.Expr | None = None
    polynomial: sp.Expr | None = None
    formulas: Point = ()
    margin: sp.Expr | None = None
    weights: Mapping[str, sp.Expr] = field(default_factory=dict)
    multipliers: Mapping[str, sp.Expr] = field(default_factory=dict)
    objective: sp.Expr | None = None
    memberships: Mapping[str, sp.Expr] = field(default_factory=dict)
    supremum: sp.Expr | None = None
    trials: tuple[tuple[sp.Rational, sp.Expr | None], ...] = ()


def memberships(ramps: Sequence[Ramp], x: Point) -> dict[str, sp.Expr]:
    """The degree to which each fuzzy row holds at a point within the bounds."""
    degrees = {}
    for ramp in (r for r in ramps if r.fuzzy):
        room, spread = sp.expand(-evaluated(ramp.base, x)), sp.expand(evaluated(ramp.spread, x))
        if sign(room - spread) != -1:
            degrees[ramp.name] = sp.S.One
        else:
            degrees[ramp.name] = room / spread if sign(room) == 1 else sp.S.Zero
    return degrees


def degree_at(ramps: Sequence[Ramp], x: Point) -> sp.Expr:
    """The least of the memberships at a point within the bounds."""
    least = sp.S.One
    for degree in memberships(ramps, x).values():
        least = degree if sign(degree - least) == -1 else least
    return least


def highest_degree(model: MaxMinModel, budget: Budget) -> Degree:
    """The highest λ and a point that reaches it, by bisection on exact linear programs.

    A `global` verdict is proved by a feasible point and Farkas weights. Out of time, it is
    `unknown`, with the best point so far.
    """
    budget.doing("finding the highest degree")
    search = _Bisection(model, budget)
    with contextlib.suppress(OutOfTime):
        return replace(search.run(), trials=tuple(search.trials.items()))
    reason = f"Time ran out with the highest degree between {search.low} and {search.high}."
    return search.unproved(reason)


class _Bisection:
    """Degrees up to `low` are reached at `best`, and `high` is out of reach."""

    def __init__(self, model: MaxMinModel, budget: Budget) -> None:
        *self._variables, self._symbol = model.program.variables
        self._ramps, self._costs, self._budget = model.ramps, costs(model.problem), budget
        self.low, self.high = sp.S.Zero, sp.S.One
        self.best: Point | None = None
        self.trials: dict[sp.Rational, sp.Expr | None] = {}

    def run(self) -> Degree:
        """Halve the bracket until the bases at its ends prove an answer. Raises `OutOfTime`."""
        top = self._max_margin(self.high)
        if top.x is not None and top.x[-1] >= 0:
            reason = "The goal and every constraint hold fully, and no degree is higher than 1."
            return Degree("global", reason, top.x[:-1], sp.S.One, self._symbol - 1)
        bottom = self._max_margin(self.low) if top.x is not None else top
        if bottom.x is None or bottom.x[-1] < 0:
            return Degree(
                "infeasible",
                "No point meets the goal and the constraints even to degree 0, as exact linear "
                "programming shows.",
            )
        self.best = bottom.x[:-1]
        below, above = self._basis(self.low, bottom), self._basis(self.high, top)
        while (found := self._proved(below, above)) is None:
            middle = (self.low + self.high) / 2
            trial = self._max_margin(middle)
            if trial.x is not None and trial.x[-1] >= 0:
                self.low, self.best, below = middle, trial.x[:-1], self._basis(middle, trial)
            else:
                self.high, above = middle, self._basis(middle, trial)
        return found

    def unproved(self, reason: str) -> Degree:
        """The best point so far, at its own degree."""
        value = None if self.best is None else degree_at(self._ramps, self.best)
        return Degree("unknown", reason, self.best, value)

    def _max_margin(self, degree: sp.Rational) -> Optimum:
        """Maximise the margin t ≤ 1. There is no point only if the crisp rows are infeasible."""
        x, t = tuple(self._variables), sp.Dummy("t")
        rows = [ramp.row(x, degree, -t if ramp.fuzzy else sp.S.Zero) for ramp in self._ramps]
        program = Program((*x, t), -t, (*rows, Row("", t - 1, bound=True)))
        found = optimum(program, Settings(), self._budget)
        if found.status not in ("global", "infeasible"):
            raise OutOfTime
        self.trials[degree] = found.x[-1] if found.status == "global" and found.x else None
        return found

    def _basis(self, degree: sp.Rational, trial: Optimum) -> Basis:
        return basis_of(self._ramps, degree, trial, self._budget)

    def _proved(self, below: Basis, above: Basis) -> Degree | None:
        for poly in (above.margin, below.margin, below.determinant):
            for root in self._roots(poly):
                self._budget.check()
                refuting = next((b for b in (above, below) if b.refutes_above(root)), None)
                point = refuting and self._point(root, (above, below))
                if refuting and point:
                    return self._answer(root, point, refuting)
                if (refuting or root.expr == self.high) and self._escapes(root, below):
                    return self._unattained(root)
        return None

    def _roots(self, poly: fmpq_poly) -> list[AlgebraicNumber]:
        """The roots in the bracket, its ends included."""
        ends = [AlgebraicNumber.at(to_fmpq(end)) for end in (self.low, self.high)]
        return roots_between(poly, *ends) + [end for end in ends if poly and not end.sign(poly)]

    def _point(self, root: AlgebraicNumber, bases: Sequence[Basis]) -> list[fmpq_poly] | None:
        for point in (basis.point(root) for basis in bases):
            if point is not None and meets(self._ramps, point, root):
                return point
        if root.expr.is_Rational and (x := self._max_margin(root.expr).x) and x[-1] >= 0:
            return [fmpq_poly([to_fmpq(value)]) for value in (*x[:-1], sp.S.One)]
        return None

    def _escapes(self, root: AlgebraicNumber, below: Basis) -> bool:
        """Whether the basis meets every row just below the root, and runs off to infinity there."""
        point = [*below.x, below.determinant]
        return below.point(root) is None and meets(self._ramps, point, root, side=-1)

    def _unattained(self, root: AlgebraicNumber) -> Degree:
        reason = (
            "The degree comes as near as one likes to its supremum at points that run off to "
            "infinity, and no point was found that attains it."
        )
        return replace(self.unproved(reason), supremum=root.expr)

    def _answer(self, root: AlgebraicNumber, point: list[fmpq_poly], basis: Basis) -> Degree:
        *tops, bottom = point
        weighted = [(ramp, weight) for ramp, weight in basis.weighted if weight != 0]
        # Scaled so that the rows' derivatives by λ sum to 1, the weights are the multipliers.
        scale = sum((w * combined(ramp.spread, point) for ramp, w in weighted), fmpq_poly())
        multipliers = {}
        if root.sign(scale) and root.sign(basis.determinant):
            multipliers = dict.fromkeys((ramp.name for ramp in self._ramps), sp.S.Zero)
            multipliers |= {r.name: ratio_at(root, w * bottom, scale) for r, w in weighted}
        return Degree(
            "global",
            "The point meets the goal and every constraint to this degree in exact arithmetic, and "
            "a weighted sum of the rows shows that no higher degree is feasible.",
            tuple(ratio_at(root, top, bottom) for top in tops),
            root.expr,
            polynomial_expr(root.minimal, self._symbol),
            tuple(formula(top, bottom, self._symbol) for top in tops),
            formula(basis.margin, basis.determinant, self._symbol),
            {r.name: formula(weight, basis.determinant, self._symbol) for r, weight in weighted},
            multipliers,
            ratio_at(root, combined(self._costs, point), bottom),
            {ramp.name: _membership_at(ramp, point, root) for ramp in self._ramps if ramp.fuzzy},
        )


def _membership_at(ramp: Ramp, point: Sequence[fmpq_poly], root: AlgebraicNumber) -> sp.Expr:
    """The degree to which a row holds at a feasible point, given as for `meets`."""
    base, spread = combined(ramp.base, point), combined(ramp.spread, point)
    if root.sign(base + spread) * root.sign(point[-1]) <= 0:
        return sp.S.One
    binds = root.sign(base + fmpq_poly([0, 1]) * spread) == 0
    return root.expr if binds else ratio_at(root, -base, spread)
