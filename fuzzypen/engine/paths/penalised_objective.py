"""The true penalised function, with its gradient and Hessian, in ball arithmetic.

At μ = 10³⁰ the Hessian's condition number is 10³⁰ too, so floats are of no use. Balls carry any
precision at about the cost of a Python call, and their radii say what is only rounding noise.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import flint
import sympy as sp
from flint import arb, fmpq

from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.penalties.power import QUADRATIC
from fuzzypen.engine.program import Point, Program
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import ball, log2, to_fmpq

Vector = list[arb]


def vector(point: Point, bits: int) -> Vector:
    """A point's coordinates as balls of no width, at this precision."""
    with flint.ctx.workprec(bits):
        return [ball(value, bits).mid() for value in point]


def enclosed(point: Point, bits: int) -> Vector:
    """Balls round a point, as wide as the last digits of the coordinates that are numeric."""
    floats = [f._prec for value in point for f in value.atoms(sp.Float)]
    blur = arb(2) ** (12 - min([*floats, bits]))
    with flint.ctx.workprec(bits):
        return [a + arb(0, blur * (1 + abs(a))) for a in vector(point, bits)]


def gap(x: Sequence[arb], y: Sequence[arb]) -> float:
    """log₂ of the greatest difference, relative in the coordinates that exceed 1."""
    return max(
        (log2(a - b) - max(0.0, log2(a)) for a, b in zip(x, y, strict=True)), default=-math.inf
    )


@dataclass(frozen=True)
class PenalisedObjective:
    """f + Σ weight·term(violation), where the `weights` include that of the `penalty`.

    With a `ceiling` it is Huber's smoothing of the exact penalty at μ = ceiling: the square, until
    its slope reaches ceiling·weight. Rows in `uncapped` keep the square beyond that.

    `spread` is how many more powers of 2 it takes for μ to be large, when the coefficients are far
    from 1. `flat` says that f is stationary at the optimum, so that the path may near it unusually
    fast. `poles` must not be 0 at a point of the domain.
    """

    functions: Functions
    constraints: Functions
    poles: Functions
    equalities: tuple[bool, ...]
    weights: tuple[fmpq, ...]
    penalty: Penalty
    spread: int = 0
    flat: bool = False
    ceiling: fmpq | None = None
    uncapped: frozenset[int] = frozenset()

    @classmethod
    def of(cls, program: Program, penalty: Penalty) -> PenalisedObjective:
        """The penalised function of a program."""
        exprs = program.exprs
        numbers = sp.Tuple(penalty.weight, *exprs).atoms(sp.Rational)
        widest = max((abs(r.p.bit_length() - r.q.bit_length()) for r in numbers), default=0)
        return cls(
            Functions(exprs, program.variables),
            Functions(exprs[1:], program.variables),
            Functions([c.expr for c in program.domain if 0 not in c.signs], program.variables),
            tuple(row.equality for row in program.rows),
            tuple(to_fmpq(penalty.weight * row.weight) for row in program.rows),
            replace(penalty, weight=sp.S.One),
            max(0, 3 * widest - 24),
        )

    def large(self, depth: int) -> fmpq:
        """The μ at which a regular path is about 2^−depth from its limit."""
        return fmpq(2) ** ((depth + self.spread) * self.penalty.unit)

    def with_fixed_pieces(self, x: Vector, mu: fmpq) -> PenalisedObjective:
        """The smooth function in which each row that x violates keeps its present formula.

        A Newton step on it can cross a boundary where the true function changes formula.
        """
        rows = self.constraints.values(x, BALLS)
        on = tuple(equal or g > 0 for equal, g in zip(self.equalities, rows, strict=True))
        under = (k for k, g in enumerate(rows) if self.ceiling and 2 * abs(g) * mu < self.ceiling)
        return replace(self, equalities=on, uncapped=frozenset(k for k in under if on[k]))

    def rounded(self, mu: fmpq) -> PenalisedObjective:
        """Huber's smoothing of the exact penalty at this μ."""
        return replace(self, penalty=QUADRATIC, ceiling=mu)

    def tolerance(self, mu: fmpq, bits: int) -> int:
        """The bits that resolve a violation, which may be as small as a power of 1/μ."""
        depth = math.ceil(abs(log2(mu)) / (1 if self.flat else self.penalty.unit))
        return bits + max(2 * depth, self.spread // 2)

    def precision(self, mu: fmpq, bits: int) -> Any:
        """A context with room for a minimum as flat as a fourth power, or as the penalty's."""
        return flint.ctx.workprec(max(3, min(self.penalty.order, 8)) * self.tolerance(mu, bits))

    def value(self, x: Vector, mu: fmpq) -> arb:
        """P(x, μ)."""
        total, *rows = self.functions.values(x, BALLS)
        return self._with_terms(total, rows, mu)

    def penalty_value(self, x: Vector) -> arb:
        """The penalty that μ multiplies."""
        return self._with_terms(arb(0), self.constraints.values(x, BALLS), fmpq(1))

    def is_smooth_at(self, x: Vector) -> bool:
        """Whether every function and its gradient are defined at x."""
        lines = [self.functions.values(x, BALLS), *self.functions.jacobian(x, BALLS)]
        return all(a.is_finite() for line in lines for a in line)

    def touches_pole(self, x: Vector) -> bool:
        """Whether the balls may hold a pole, or the open end of a domain as 0 is of log's."""
        return any(value.contains(0) for value in self.poles.values(x, BALLS))

    def _with_terms(self, total: arb, rows: Vector, mu: fmpq) -> arb:
        for k, g in enumerate(rows):
            if self.equalities[k] or not g < 0:
                total += self._term(k, g, mu)[0]
        return total

    def model(
        self, x: Vector, mu: fmpq, edge: arb, anticipated: Sequence[int] = ()
    ) -> tuple[Vector, list[Vector]]:
        """The gradient and the Hessian. An inequality within `edge` of zero adds no curvature.

        The `anticipated` rows are counted as violated, though x has not yet reached them.
        """
        rows = self.constraints.values(x, BALLS)
        terms = {
            k: self._term(k, g, mu) for k, g in enumerate(rows) if self.equalities[k] or g > edge
        }
        gradient, *jacobian = self.functions.jacobian(x, BALLS)
        slopes = [terms[k][1] if k in terms else 0 for k in range(len(rows))]
        hessian = self.functions.hessian(x, [1, *slopes], BALLS)
        for k in anticipated:
            terms[k] = self._uncapped_term(k, rows[k], mu)
        for k, (_, slope, curvature) in terms.items():
            entries = [(i, a) for i, a in enumerate(jacobian[k]) if not a.is_zero()]
            for i, a in entries:
                gradient[i] += slope * a
                line, scaled = hessian[i], curvature * a
                for j, b in entries:
                    line[j] += scaled * b
        return gradient, hessian

    def first_row_met(
        self, x: Vector, step: Vector, mu: fmpq, edge: arb, anticipated: Sequence[int]
    ) -> int | None:
        """For the quadratic penalty, the first row whose formula changes along the step."""
        if not self.penalty.is_quadratic:
            return None
        rows, normals = self.constraints.values(x, BALLS), self.constraints.jacobian(x, BALLS)
        met = []
        for k, (g, normal) in enumerate(zip(rows, normals, strict=True)):
            capped = self._is_capped(k, g, mu) and (self.equalities[k] or g > 0)
            if k not in anticipated and (capped or not (self.equalities[k] or g > edge)):
                change = sum(a * b for a, b in zip(normal, step, strict=True))
                if (g + change) * (g if capped else -1) < 0 and (capped or change > 0):
                    met.append(((-g / change).mid(), k))
        return min(met, key=lambda pair: pair[0])[1] if met else None

    def _is_capped(self, row: int, g: arb, mu: fmpq) -> bool:
        return bool(self.ceiling and row not in self.uncapped and 2 * abs(g) * mu > self.ceiling)

    def _term(self, row: int, g: arb, mu: fmpq) -> tuple[arb, arb, arb]:
        """A row's term, with its first two derivatives by g."""
        if self.ceiling and self._is_capped(row, g, mu):
            slope = arb(self.weights[row] * self.ceiling)
            value = slope * (abs(g) - arb(self.ceiling / (4 * mu)))
            return value, -slope if g.mid() < 0 else slope, arb(0)
        return self._uncapped_term(row, g, mu)

    def _uncapped_term(self, row: int, g: arb, mu: fmpq) -> tuple[arb, arb, arb]:
        weight, side = arb(self.weights[row]), -1 if g.mid() < 0 else 1
        value, slope, curvature = self.penalty.derivatives((0, 1, 2), side * g, arb(mu), BALLS)
        return weight * value, side * weight * slope, weight * curvature
