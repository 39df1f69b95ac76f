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

from fuzzypen.core import symbols
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.penalties.power import QUADRATIC
from fuzzypen.engine.program import Point, Program
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import ball, from_fmpq, log2, midpoint, to_fmpq

Vector = list[arb]
_JUMP_BITS = 20_000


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


def are_finite(*lines: Sequence[arb]) -> bool:
    """Whether every entry has a value."""
    return all(a.is_finite() for line in lines for a in line)


def gap(x: Sequence[arb], y: Sequence[arb]) -> float:
    """log₂ of the greatest difference, relative in the coordinates that exceed 1."""
    return max(
        (log2(a - b) - max(0.0, log2(a)) for a, b in zip(x, y, strict=True)), default=-math.inf
    )


@dataclass(frozen=True)
class PenalisedObjective:
    """f + Σ weight·term(violation), where the `weights` include that of the `penalty`.

    With a `ceiling` it is Huber's smoothing of a corner: the square, until its slope reaches
    ceiling·weight. Rows in `uncapped` keep the square beyond that. `cornered` is then the true
    function with its μ, if its terms have more to them than the corner.

    `spread` is how many more powers of 2 it takes for μ to be large, when the coefficients are far
    from 1. `flat` says that f is stationary at the optimum, so that the path may near it unusually
    fast. `reserve` is more bits to work at. `poles` must not be 0 at a point of the domain, which
    for a barrier is the interior.
    """

    functions: Functions
    constraints: Functions
    poles: Functions
    equalities: tuple[bool, ...]
    weights: tuple[fmpq, ...]
    penalty: Penalty
    spread: int = 0
    flat: bool = False
    reserve: int = 0
    ceiling: fmpq | None = None
    uncapped: frozenset[int] = frozenset()
    cornered: tuple[PenalisedObjective, fmpq] | None = None

    @classmethod
    def of(cls, program: Program, penalty: Penalty) -> PenalisedObjective:
        """The penalised function of a program."""
        exprs = program.exprs
        numbers = sp.Tuple(penalty.weight, *exprs).atoms(sp.Rational)
        widest = max((abs(r.p.bit_length() - r.q.bit_length()) for r in numbers), default=0)
        poles = [c.expr for c in program.domain if 0 not in c.signs]
        poles += [row.expr for row in program.rows if penalty.is_barrier and not row.equality]
        return cls(
            Functions(exprs, program.variables),
            Functions(exprs[1:], program.variables),
            Functions(poles, program.variables),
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
        if not self.penalty.is_power:
            return self
        rows = self.constraints.values(x, BALLS)
        on = tuple(equal or g > 0 for equal, g in zip(self.equalities, rows, strict=True))
        under = (k for k, g in enumerate(rows) if self.ceiling and 2 * abs(g) * mu < self.ceiling)
        return replace(self, equalities=on, uncapped=frozenset(k for k in under if on[k]))

    def rounded(self, mu: fmpq) -> PenalisedObjective:
        """Huber's smoothing of the exact penalty at this μ."""
        if self.penalty.is_power:
            return replace(self, penalty=QUADRATIC, ceiling=mu)
        jump = self.penalty.jump.xreplace({symbols.mu: from_fmpq(mu)})
        ceiling = to_fmpq(jump) if jump.is_Rational else midpoint(ball(jump, _JUMP_BITS))
        return replace(self, penalty=QUADRATIC, ceiling=ceiling, cornered=(self, mu))

    def tolerance(self, mu: fmpq, bits: int) -> int:
        """The bits that resolve a violation, which may be as small as a power of 1/μ."""
        penalty = self.penalty
        slow = penalty.is_power and not self.flat
        pace = 1 / penalty.unit if slow else -(-penalty.pace.p // penalty.pace.q)
        depth = math.ceil(abs(log2(mu)) * pace - 1e-9)
        return bits + max(2 * depth, self.spread // 2)

    def precision(self, mu: fmpq, bits: int) -> Any:
        """A context with room for a minimum as flat as a fourth power, or as the penalty's."""
        room = max(3, min(self.penalty.order, 8))
        return flint.ctx.workprec(room * self.tolerance(mu, bits) + self.reserve)

    def value(self, x: Vector, mu: fmpq) -> arb:
        """P(x, μ)."""
        total, *rows = self.functions.values(x, BALLS)
        return self._with_terms(total, rows, mu)

    def penalty_value(self, x: Vector) -> arb:
        """The penalty that μ multiplies."""
        return self._with_terms(arb(0), self.constraints.values(x, BALLS), fmpq(1))

    def is_smooth_at(self, x: Vector) -> bool:
        """Whether every function and its gradient are defined at x."""
        return are_finite(self.functions.values(x, BALLS), *self.functions.jacobian(x, BALLS))

    def touches_pole(self, x: Vector) -> bool:
        """Whether the balls may hold a pole, or the open end of a domain as 0 is of log's."""
        return any(value.contains(0) for value in self.poles.values(x, BALLS))

    def _with_terms(self, total: arb, rows: Vector, mu: fmpq) -> arb:
        for k, g in enumerate(rows):
            if self._is_always_charged(k) or not g < 0:
                total += self._term(k, g, mu)[0]
            if self.cornered:
                total += self._remainder(k, g)[0]
        return total

    def _is_always_charged(self, row: int) -> bool:
        return self.equalities[row] or not self.penalty.is_exterior

    def model(
        self,
        x: Vector,
        mu: fmpq,
        edge: arb,
        anticipated: Sequence[int] = (),
        slacks: Vector | None = None,
    ) -> tuple[Vector, list[Vector]]:
        """The gradient and the Hessian. An inequality within `edge` of zero adds no curvature.

        The `anticipated` rows are counted as violated, though x has not yet reached them. With
        `slacks`, each term is expanded about its slack in place of its row's value.
        """
        rows = self.constraints.values(x, BALLS)
        terms = {
            k: self._term(k, g, mu)
            for k, g in enumerate(slacks or rows)
            if self._is_always_charged(k) or g > edge
        }
        rest = [(k, self._remainder(k, g)) for k, g in enumerate(rows) if self.cornered]
        gradient, *jacobian = self.functions.jacobian(x, BALLS)
        slopes: list[Any] = [0] * len(rows)
        for k, (_, slope, _) in (*terms.items(), *rest):
            slopes[k] += slope
        hessian = self.functions.hessian(x, [1, *slopes], BALLS)
        for k in anticipated:
            terms[k] = self._plain_term(k, rows[k], mu, equality=True)
        for k, (_, slope, curvature) in (*terms.items(), *rest):
            if slacks:
                slope += curvature * (rows[k] - slacks[k])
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

    def _term(self, row: int, g: arb, mu: fmpq) -> Vector:
        """A row's term, with its first two derivatives by g."""
        if self.ceiling and self._is_capped(row, g, mu):
            slope = arb(self.weights[row] * self.ceiling)
            value = slope * (abs(g) - arb(self.ceiling / (4 * mu)))
            return [value, -slope if g.mid() < 0 else slope, arb(0)]
        return self._plain_term(row, g, mu, self.equalities[row])

    def _remainder(self, row: int, g: arb) -> Vector:
        """The true term less its corner, which is smooth."""
        assert self.cornered is not None
        true, level = self.cornered
        equality, g = true.equalities[row], g if g.mid() != 0 else -(arb(2) ** -_JUMP_BITS)
        value, slope, curvature = true._plain_term(row, g, level, equality)
        corner = arb(self.weights[row] * self.ceiling) * (1 if g.mid() > 0 else -equality)
        return [value - corner * g, slope - corner, curvature]

    def _plain_term(self, row: int, g: arb, mu: fmpq, equality: bool) -> Vector:
        weight, level = arb(self.weights[row]), arb(mu)
        piece = self.penalty.piece_at(g, level, equality)
        return [weight * a for a in piece.derivatives((0, 1, 2), g, level, BALLS)]
