"""A face of optima under an exponential penalty, where vanishing terms decide the limit.

Along the face only the slack rows' terms change, and each is like exp(−μ·slack). So the least slack
outweighs all others, and x(μ) tends to the centroid: the point with the greatest least slack, then
the greatest next least, and so on. See Cominetti and San Martín, *Asymptotic analysis of the
exponential penalty trajectory in linear programming*.
"""

import math
from dataclasses import dataclass, field, replace

import sympy as sp
from flint import arb, fmpq

from fuzzypen.engine import notes
from fuzzypen.engine import solve as engine
from fuzzypen.engine.outcome import Iterate
from fuzzypen.engine.paths.branch.continuation import LONG_DESCENT
from fuzzypen.engine.paths.branch.newton import Newton
from fuzzypen.engine.paths.penalised_objective import PenalisedObjective, Vector, vector
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import bits_for, decimal, log2, to_fmpq
from fuzzypen.runtime.budget import Budget

_MOST_BITS, _ROUGH_BITS = 2**17, 32
_TOO_FLAT = "the penalised function is too flat along the face for its minimiser to be resolved"


def centroid(program: Program, optimum: Point, budget: Budget) -> Point | None:
    """Of a convex quadratic program's optimal face, by one linear program for each level of slack.

    It is None if a slack can grow without end. The penalised function then has no minimiser.
    """
    f, t = program.objective, program.fresh_symbol("t")
    at = dict(zip(program.variables, optimum, strict=True))
    slopes = [sp.expand(f.diff(x)) for x in program.variables]
    # All optima of a convex quadratic have one gradient, to which the face is orthogonal.
    level = sp.Add(*(s.xreplace(at) * (x - at[x]) for s, x in zip(slopes, at, strict=True)))
    same = (level, *(slope - slope.xreplace(at) for slope in slopes))
    fixed = [Row(f" {k}", expr, True) for k, expr in enumerate(same) if expr != 0]
    fixed += [row for row in program.rows if row.equality]
    free, point = [row for row in program.rows if not row.equality], optimum
    while free:
        rows = (*fixed, *(Row(row.name, row.expr + t) for row in free))
        found = engine.optimum(Program((*program.variables, t), -t, rows), Settings(), budget)
        budget.check()
        if found.status != "global" or found.x is None:
            return None
        point, slack = found.x[:-1], found.x[-1]
        fixed += [Row(r.name, r.expr + slack, True) for r in free if found.multipliers[r.name]]
        free = [row for row in free if not found.multipliers[row.name]]
    return point


@dataclass(frozen=True)
class FaceTracer:
    """Rows by Newton's method, doubling μ from a small one, with the bits to see exp(−μ·slack)."""

    penalised: PenalisedObjective
    start: Point
    convex: bool
    _points: dict[int, Vector | None] = field(default_factory=dict, compare=False)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return FaceTracer, (self.penalised, self.start, self.convex)

    def __call__(self, mu: sp.Rational, digits: int, budget: Budget) -> Iterate:
        level = to_fmpq(mu)
        x = self._minimiser(level, math.floor(log2(level)), bits_for(digits), budget)
        if x is None:
            return Iterate(None, _TOO_FLAT if level > 1 else notes.NONE_FOUND, last=level > 1)
        return Iterate(tuple(decimal(a, digits + 3) for a in x), unproved=not self.convex)

    def _slack(self, x: Vector) -> float:
        return max([0.0, *(-float(g) for g in self.penalised.constraints.values(x, BALLS))])

    def _point(self, k: int, budget: Budget) -> Vector | None:
        """The minimiser at μ = 2ᵏ; the start, where μ is too small to matter."""
        if k < -math.log2(1 + self._slack(start := vector(self.start, 200))):
            return start
        if k not in self._points:
            self._points[k] = self._minimiser(fmpq(2) ** k, k - 1, _ROUGH_BITS, budget)
        return self._points[k]

    def _minimiser(self, level: fmpq, k: int, bits: int, budget: Budget) -> Vector | None:
        """From the points at 2ᵏ and half of that, carried on as a line in 1/μ."""
        if k > math.log2(_MOST_BITS) + self.penalised.spread + 10:
            return None
        before, x = self._point(k - 1, budget), self._point(k, budget)
        if before is None or x is None:
            return None
        needed = math.ceil(1.5 * float(level) * self._slack(x))
        penalised = replace(self.penalised, reserve=min(needed, _MOST_BITS))
        with penalised.precision(level, bits):
            onwards = arb(1 - fmpq(2) ** k / level)
            guess = [(a + (a - b) * onwards).mid() for a, b in zip(x, before, strict=True)]
        result = Newton(penalised, level, bits, budget).run(guess, LONG_DESCENT // 4)
        return result.x if result.found and (needed <= _MOST_BITS or not result.loose) else None
