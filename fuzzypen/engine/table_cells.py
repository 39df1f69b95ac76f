"""One row of the iteration table: the minimiser at one μ, and what the program is worth there.

Cells are exact where the minimiser is rational, unless a large program makes the fractions very
long; those are rounded from their exact values. Any other row is computed at two precisions, and
the precision is raised until they agree: g(x(μ)) is a difference that loses a digit to each of μ's.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import flint
import sympy as sp
from flint import arb, fmpq

from fuzzypen.core.symbols import mu
from fuzzypen.engine.outcome import Iterate, Outcome, SequentialTracer, Tracer
from fuzzypen.engine.penalties.power import PowerPenalty
from fuzzypen.engine.program import Point, Row
from fuzzypen.engine.qp.quadratic_program import QuadraticProgram, as_quadratic
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import BALLS, RATIONALS
from fuzzypen.numerics.matrices import ZERO, Vector
from fuzzypen.numerics.reals import (
    approximate,
    ball,
    decimal,
    from_fmpq,
    is_writable,
    midpoint,
    overflows,
    to_fmpq,
)
from fuzzypen.numerics.sparse import Sparse, cleared, combination
from fuzzypen.runtime.budget import Budget

_SPARE_DIGITS, _LONG_BITS = 10, 1000
_HUGE = arb(10) ** 300


class Cells:
    """x, then each row's g, its penalty and its term, any estimates and gap, then f and P."""

    def __init__(self, outcome: Outcome, tracer: Tracer, digits: int, budget: Budget) -> None:
        self._program, self._penalty, self._tracer = outcome.program, outcome.penalty, tracer
        self._digits, self._budget = digits + _SPARE_DIGITS, budget
        self._qp = as_quadratic(outcome.program)
        self._gap = outcome.trajectory.gap
        self._weights = [to_fmpq(row.weight) for row in outcome.program.rows]

    @cached_property
    def _exprs(self) -> list[sp.Expr]:
        return [*(row.expr for row in self._program.rows), self._program.objective]

    def at(
        self, level: sp.Rational, earlier: Sequence[sp.Rational]
    ) -> tuple[list[sp.Expr | None] | None, Iterate]:
        tracer = self._tracer
        tracer = tracer.after(earlier) if isinstance(tracer, SequentialTracer) else tracer
        lost = math.ceil(max(level.p.bit_length() - level.q.bit_length(), 0) * math.log10(2))
        work, rough = self._digits + lost + 10, None
        for attempt in range(4):
            point: Iterate = tracer(level, work, self._budget)
            if point.x is None:
                return None, point
            if (exact := self._exact(point)) is not None:
                return list(self._row(level, *exact, point.multipliers)), point
            x = [sp.Rational(v) if v.is_Float else approximate(v, work) for v in point.x]
            x = [sp.Rational(v) for v in x]
            fine = [*x, *self._numeric(x, work)]
            if rough is not None:
                settled = [self._settled(a, b, work) for a, b in zip(rough, fine, strict=True)]
                if None not in settled or attempt == 3:
                    return self._rounded(level, point.x, settled, point.multipliers), point
            rough, work = fine, work + 25 if attempt == 0 else 2 * work
        raise AssertionError("the last attempt returns")

    def _exact(self, point: Iterate) -> tuple[Point, list[Any]] | None:
        """x, and the values of the rows and of f as FLINT's, if all are rational."""
        x, qp = point.x or (), self._qp
        if not all(value.is_Rational for value in x):
            return None
        if qp is not None:
            vector = point.vector or [*map(to_fmpq, x)]
            objective = qp.value(vector)
            if not (qp.is_large and self._penalty.is_power and _is_long(objective)):
                return x, [*qp.excesses(vector), objective]
            long = {j: v for j, v in enumerate(vector) if _is_long(v)}
            with flint.ctx.workprec(4 * self._digits + 64):
                x = tuple(self._cell(arb(long[j])) if j in long else v for j, v in enumerate(x))
                return x, [*_rounded_excesses(qp, vector, long), arb(objective)]
        place = dict(zip(self._program.variables, x, strict=True))
        if overflows(self._exprs, place):
            return None
        values = [expr.xreplace(place) for expr in self._exprs]
        return (x, [*map(to_fmpq, values)]) if all(v.is_Rational for v in values) else None

    def _numeric(self, x: Sequence[sp.Rational], digits: int) -> list[sp.Expr | None]:
        bits = 4 * digits + 64
        with flint.ctx.workprec(bits):
            if self._program.is_smooth:
                functions = Functions(self._exprs, self._program.variables)
                balls = functions.values([ball(value, bits) for value in x], BALLS)
            else:
                place = dict(zip(self._program.variables, x, strict=True))
                balls = [ball(expr.xreplace(place), bits) for expr in self._exprs]
        known = (is_writable(b) and b.rad() < (1 + abs(b.mid())) / 10**self._digits for b in balls)
        return [from_fmpq(midpoint(b)) if k else None for b, k in zip(balls, known, strict=True)]

    def _settled(self, rough: sp.Expr | None, fine: sp.Expr | None, work: int) -> sp.Expr | None:
        """The value if both precisions give it, and 0 if it is only rounding that shrinks."""
        if rough is None or fine is None:
            return None
        if abs(rough - fine) * 10**self._digits <= abs(fine):
            return fine
        shrinks = rough == 0 or abs(fine) * 10**15 <= abs(rough)
        return sp.S.Zero if shrinks and abs(fine) * 10 ** (work - 20) < 1 else None

    def _rounded(
        self, level: sp.Rational, x: Point, settled: list[sp.Expr | None], used: Point
    ) -> list[sp.Expr | None]:
        size = len(x)
        point = tuple(sp.nan if value is None else value for value in settled[:size])
        cells = self._row(
            level, point, [v if v is None else to_fmpq(v) for v in settled[size:]], used
        )
        floats = [None if c is sp.nan else sp.Float(c, self._digits + 3) if c else c for c in cells]
        return [*(f if v.is_Float else v for v, f in zip(x, floats, strict=False)), *floats[size:]]

    def _row(
        self, level: sp.Rational, x: Point, values: Sequence[Any], used: Point
    ) -> list[sp.Expr]:
        """The arithmetic is FLINT's, where None is a value that isn't known."""
        *excesses, objective = values
        exact = (v for v in (to_fmpq(level), *excesses) if isinstance(v, fmpq))
        with flint.ctx.workprec(4 * self._digits + 64 + 2 * max(map(fmpq.height_bits, exact))):
            penalties, charges, estimates = self._terms(level, excesses, used)
            parts = [part for part in (objective, *charges) if part is not None]
            total = sum(filter(None, parts)) if len(parts) > len(charges) else None
            cells = [*map(self._cell, (*excesses, *penalties, *charges, *estimates))]
            totals = [self._program.reported(self._cell(value)) for value in (objective, total)]
        cells += [] if self._gap is None else [self._gap.xreplace({mu: level})]
        return [*x, *cells, *totals]

    def _terms(self, level: sp.Rational, excesses: Sequence[Any], used: Point) -> list[list[Any]]:
        """Each row's penalty, its term in P, and any estimate of its multiplier."""
        rows, penalty = self._program.rows, self._penalty
        rates = [_number(penalty.rate(kind).xreplace({mu: level})) for kind in (False, True)]
        if isinstance(penalty, PowerPenalty):
            penalties = [
                g and (w * abs(g) ** penalty.power if row.equality or g > 0 else ZERO)
                for row, g, w in zip(rows, excesses, self._weights, strict=True)
            ]
            return [penalties, [p and p * rates[0] for p in penalties], []]
        pairs = [self._term(row, g, to_fmpq(level)) for row, g in zip(rows, excesses, strict=True)]
        charges, estimates = ([pair[k] for pair in pairs] for k in (0, 1))
        penalties = [c and c / rates[row.equality] for row, c in zip(rows, charges, strict=True)]
        for i, multiplier in enumerate(used):
            charges[i], estimates[i] = self._augmented(rows[i], excesses[i], level, multiplier)
        return [penalties, charges, estimates]

    def _term(self, row: Row, g: fmpq | None, level: fmpq) -> list[Any]:
        """A row's term and its slope: rationals where the formula is rational, and else balls."""
        if g is None:
            return [None, None]
        if self._penalty.is_exterior and not (g > 0 or (g and row.equality)):
            return [fmpq(0), None if not g and self._penalty.is_exact else fmpq(0)]
        piece = self._penalty.piece_at(arb(g), arb(level), row.equality)
        if piece.is_rational:
            found = piece.derivatives((0, 1), g, level, RATIONALS)
        else:
            found = piece.derivatives((0, 1), arb(g), arb(level), BALLS)
        return [to_fmpq(row.weight) * value for value in found]

    def _augmented(self, row: Row, g: fmpq | None, level: sp.Rational, used: sp.Expr) -> list[Any]:
        """A row's term and its next multiplier, which are the square's at g + λ/(2wμ)."""
        if g is None:
            return [None, None]
        shift = to_fmpq(used / (2 * self._penalty.weight * row.weight * level))
        term, slope = self._term(row, g + shift, to_fmpq(level))
        return [term - shift * to_fmpq(used) / 2, slope]

    def _cell(self, value: fmpq | arb | None) -> sp.Expr:
        if not isinstance(value, arb):
            return sp.nan if value is None else from_fmpq(value) if value else sp.S.Zero
        if not value.is_finite() or abs(value) > _HUGE:
            return sp.nan
        negligible = value.contains(0) or abs(value) * _HUGE < 1
        return sp.S.Zero if negligible else decimal(value, self._digits + 3)


def _rounded_excesses(qp: QuadraticProgram, x: Vector, long: Sparse) -> list[fmpq | arb]:
    """Ax − b, exactly; a row that has these `long` coordinates is then rounded, and not reduced."""
    whole, common = cleared(long)
    excesses = qp.excesses([ZERO if j in long else value for j, value in enumerate(x)])
    for i, top in combination(qp.a.columns, whole).items():
        total = top + excesses[i] * common
        excesses[i] = total and arb(total) / common
    return excesses


def _is_long(value: fmpq) -> bool:
    """Whether it has hundreds of digits, and yet is of a size that a cell can show."""
    bits = value.height_bits()
    return bool(bits > _LONG_BITS and bits - min(value.p.bit_length(), value.q.bit_length()) < 400)


def _number(value: sp.Expr) -> fmpq | arb:
    return to_fmpq(value) if value.is_Rational else ball(value, flint.ctx.prec)
