"""Substituting an exact point: is it feasible, and which multipliers does it have."""

from collections.abc import Sequence
from operator import mul
from typing import Any

import flint
import numpy as np
import sympy as sp
from flint import arb

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.local.local_search import independent
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint, estimate_multipliers
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import BALLS, Arithmetic
from fuzzypen.numerics.number_field import NumberField
from fuzzypen.numerics.reals import ball, sign
from fuzzypen.runtime.budget import Budget

_SIMPLIFYING_SECONDS = 2


class ClosedForms(Arithmetic):
    """Arithmetic on SymPy's numbers, for closed forms with π, logarithms and the like."""

    def enclosure(self, value: sp.Expr) -> arb:
        """A ball that holds the number."""
        return ball(value, flint.ctx.prec)

    def sign(self, value: sp.Expr) -> int | None:
        """The number's proved sign, or None."""
        if value.is_Rational:
            return sign(value)
        if (enclosure := self.enclosure(value)) > 0 or enclosure < 0:
            return 1 if enclosure > 0 else -1
        if value.has(sp.zoo, sp.nan, sp.I):
            return None
        return Budget(_SIMPLIFYING_SECONDS).attempt(_close_sign, value)

    def expression(self, value: sp.Expr) -> sp.Expr | None:
        """The number, expanded if that is shorter; None if it has no real value."""
        if value.is_Rational:
            return value
        if not self.enclosure(value).is_finite():
            return None
        tidy = Budget(_SIMPLIFYING_SECONDS).attempt(sp.expand, value)
        return value if tidy is None or sp.count_ops(tidy) > sp.count_ops(value) else tidy


def _close_sign(value: sp.Expr) -> int | None:
    top = sp.expand(sp.expand_log(sp.fraction(sp.together(value))[0], factor=True))
    if top == 0 or (top.has(sp.sin, sp.cos) and sp.expand(sp.expand_trig(top)) == 0):
        return 0
    return sign(value)


CLOSED = ClosedForms()


class ExactPoint:
    """A point whose coordinates are `Element`s of a field, or SymPy numbers with `CLOSED`."""

    def __init__(
        self, nlp: CompiledProgram, numbers: NumberField | ClosedForms, x: Sequence[Any]
    ) -> None:
        self.nlp, self.numbers, self.x = nlp, numbers, list(x)
        self.balls = [numbers.enclosure(value) for value in x]
        self._values = nlp.functions.values(self.x, numbers)
        self._enclosures = nlp.functions.values(self.balls, BALLS)

    def enclosure(self, index: int) -> arb:
        """A ball round a function's value. Index 0 is the objective, and i + 1 is row i."""
        direct = self.numbers.enclosure(self._values[index])
        return direct if direct.is_finite() else self._enclosures[index]

    def expression(self, index: int) -> sp.Expr | None:
        """A function's exact value, or None if there is no short form of it."""
        return self.numbers.expression(self._values[index])

    @property
    def is_inside_field(self) -> bool:
        """Whether the number field holds every function's value."""
        return all(value.poly is not None for value in self._values)

    def side(self, row: int) -> int | None:
        """The proved sign of a row's value, or None."""
        enclosure = self._enclosures[row + 1]
        if enclosure > 0 or enclosure < 0:
            return 1 if enclosure > 0 else -1
        return self.numbers.sign(self._values[row + 1])

    def is_defined(self) -> bool | None:
        """Whether the point is in the program's domain; None if that can't be decided."""
        if all(value.is_finite() for value in self._enclosures):
            return True
        conditions = self.nlp.program.domain
        functions = Functions([expr for expr, _ in conditions], self.nlp.variables)
        sides = [self.numbers.sign(value) for value in functions.values(self.x, self.numbers)]
        pairs = zip(sides, conditions, strict=True)
        if any(side is not None and side not in condition.signs for side, condition in pairs):
            return False
        return None if None in sides else True

    def verified(self, hint: Sequence[int] = ()) -> VerifiedPoint | None:
        """The point with its exact multipliers, or None unless it is proved feasible.

        `hint` guesses the rows that have multipliers.
        """
        rows, active = self.nlp.rows, []
        for i, row in enumerate(rows):
            side = self.side(i)
            if side is None or side > 0 or (side and row.equality):
                return None
            active += [i] * (side == 0)
        if not self.is_defined() or not (value := self.enclosure(0)).is_finite():
            return None
        stationary, u = self._multipliers(active, hint)
        exact_u = {i: self.numbers.expression(weight) for i, weight in u.items()}
        return VerifiedPoint(
            self.balls,
            value,
            [self.numbers.expression(coordinate) for coordinate in self.x],
            active,
            self.expression(0),
            stationary,
            {i: self.numbers.enclosure(weight) for i, weight in u.items()},
            {i: weight for i, weight in exact_u.items() if weight is not None},
        )

    def _multipliers(self, active: list[int], hint: Sequence[int]) -> tuple[bool, dict[int, Any]]:
        nlp, numbers = self.nlp, self.numbers
        balls = nlp.functions.jacobian(self.balls, BALLS)
        smooth = [all(entry.is_finite() for entry in row) for row in balls]
        if not smooth[0]:
            return False, {}
        active = [i for i in active if smooth[i + 1]]
        floats = np.array([[0.0 if b.contains(0) else float(b) for b in row] for row in balls])
        floats = floats.reshape(len(balls), nlp.size)
        gradients = nlp.functions.jacobian(self.x, numbers)
        choices = [
            [i for i in hint if i in active],
            list(estimate_multipliers(nlp, floats, active)),
            [active[k] for k in independent(floats[[i + 1 for i in active]], 1e-14)],
        ]
        wrong: dict[int, Any] = {}
        for rows in dict.fromkeys(map(tuple, choices)):
            if (u := self._solve(gradients, rows)) is None:
                continue
            sides = {i: numbers.sign(u[i]) for i in rows if not nlp.rows[i].equality}
            if all(side in (0, 1) for side in sides.values()):
                return True, {i: weight for i, weight in u.items() if sides.get(i) != 0}
            wrong = u
        return False, wrong

    def _solve(self, gradients: list[list[Any]], rows: Sequence[int]) -> dict[int, Any] | None:
        """The u of ∇f + Σ u∇g = 0. Elimination guesses it, and substitution decides."""
        numbers = self.numbers
        zero = numbers.constant(sp.S.Zero)
        equations = [
            [*(gradients[i + 1][j] for i in rows), gradients[0][j]] for j in range(self.nlp.size)
        ]
        waiting, pivots = list(equations), []
        for k in range(len(rows)):
            live = [not numbers.enclosure(line[k]).contains(0) for line in waiting]
            if not any(live):
                return None
            pivot = waiting.pop(place := live.index(True))
            del live[place]
            inverse = pivot[k] ** -1
            pivots.append(pivot := [entry * inverse for entry in pivot])
            waiting = [
                [a - line[k] * b for a, b in zip(line, pivot, strict=True)] if alive else line
                for line, alive in zip(waiting, live, strict=True)
            ]
        u: list[Any] = []
        for k in reversed(range(len(rows))):
            u.insert(0, zero - sum(map(mul, pivots[k][k + 1 : -1], u), pivots[k][-1]))
        if any(numbers.sign(sum(map(mul, line, u), line[-1])) != 0 for line in equations):
            return None
        return dict(zip(rows, u, strict=True))
