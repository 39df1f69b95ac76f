"""The iteration table: the minimiser at each μ, and what the program is worth there.

Cells are exact where the minimiser is rational. Otherwise a row is computed at two precisions, and
the precision is raised until they agree: g(x(μ)) is a difference that loses a digit to each of μ's.
"""

import math
from collections.abc import Sequence
from itertools import count, islice
from typing import Any

import flint
import sympy as sp
from flint import arb, fmpq

from fuzzypen.core.derivation import Call, Column, Table, late_table
from fuzzypen.core.symbols import mu
from fuzzypen.engine.notes import in_own_sense
from fuzzypen.engine.outcome import Iterate, Outcome, SequentialTracer, Tracer
from fuzzypen.engine.program import Point, Program, Row, Schedule
from fuzzypen.engine.qp.quadratic_program import as_quadratic
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import BALLS, RATIONALS
from fuzzypen.numerics.reals import (
    approximate,
    ball,
    decimal,
    from_fmpq,
    is_writable,
    midpoint,
    overflows,
    sign,
    to_fmpq,
)
from fuzzypen.numerics.wording import number_text
from fuzzypen.runtime.budget import Budget

_MOST_ROWS, _LOST_ROWS = 40, 2
_SPARE_DIGITS = 10
_HUGE = 10**300
_TITLE = "Iterations"
_UNPROVED = "from this row on, a local minimiser isn't proved to be the global one"


class _Cells:
    """x, then each row's g, its penalty and its term, any estimates and gap, then f and P."""

    def __init__(self, outcome: Outcome, tracer: Tracer, digits: int, budget: Budget) -> None:
        self._program, self._penalty, self._tracer = outcome.program, outcome.penalty, tracer
        self._digits, self._budget = digits + _SPARE_DIGITS, budget
        self._qp = as_quadratic(outcome.program)
        self._gap = outcome.trajectory.gap
        self._exprs = [*(row.expr for row in outcome.program.rows), outcome.program.objective]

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
            if (values := self._exact(point.x)) is not None:
                return list(self._row(level, point.x, values, point.multipliers)), point
            x = [sp.Rational(v) if v.is_Float else approximate(v, work) for v in point.x]
            x = [sp.Rational(v) for v in x]
            fine = [*x, *self._numeric(x, work)]
            if rough is not None:
                settled = [self._settled(a, b, work) for a, b in zip(rough, fine, strict=True)]
                if None not in settled or attempt == 3:
                    return self._rounded(level, point.x, settled, point.multipliers), point
            rough, work = fine, work + 25 if attempt == 0 else 2 * work
        raise AssertionError("the last attempt returns")

    def _exact(self, x: Point) -> list[sp.Expr] | None:
        if not all(value.is_Rational for value in x):
            return None
        if self._qp is not None:
            vector = [to_fmpq(value) for value in x]
            return [*map(from_fmpq, [*self._qp.excesses(vector), self._qp.value(vector)])]
        place = dict(zip(self._program.variables, x, strict=True))
        if overflows(self._exprs, place):
            return None
        values = [expr.xreplace(place) for expr in self._exprs]
        return values if all(value.is_Rational for value in values) else None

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
        values = [sp.nan if value is None else value for value in settled]
        cells = self._row(level, tuple(values[:size]), values[size:], used)
        floats = [None if c is sp.nan else sp.Float(c, self._digits + 3) if c else c for c in cells]
        return [*(f if v.is_Float else v for v, f in zip(x, floats, strict=False)), *floats[size:]]

    def _row(
        self, level: sp.Rational, x: Point, values: Sequence[sp.Expr], used: Point
    ) -> list[sp.Expr]:
        """The arithmetic is FLINT's, where None is a value that isn't known."""
        *excesses, objective = (None if value is sp.nan else to_fmpq(value) for value in values)
        rows, penalty = self._program.rows, self._penalty
        bits = 4 * self._digits + 2 * max(
            v.height_bits() for v in (to_fmpq(level), *filter(None, excesses))
        )
        with flint.ctx.workprec(bits):
            rates = [_number(penalty.rate(kind).xreplace({mu: level})) for kind in (False, True)]
            pairs = [
                self._term(row, g, to_fmpq(level)) for row, g in zip(rows, excesses, strict=True)
            ]
            charges, estimates = ([pair[k] for pair in pairs] for k in (0, 1))
            penalties = [
                c and c / rates[row.equality] for row, c in zip(rows, charges, strict=True)
            ]
            for i, multiplier in enumerate(used):
                charges[i], estimates[i] = self._augmented(rows[i], excesses[i], level, multiplier)
            parts = [part for part in (objective, *charges) if part is not None]
            total = sum(parts) if len(parts) > len(charges) else None
            estimates = [] if penalty.is_power else estimates
            *cells, penalised = map(self._cell, (*penalties, *charges, *estimates, total))
        cells += [] if self._gap is None else [self._gap.xreplace({mu: level})]
        return [*x, *values[:-1], *cells, *map(self._program.reported, (values[-1], penalised))]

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
            return sp.nan if value is None else from_fmpq(fmpq(value))
        if not value.is_finite() or abs(value) > _HUGE:
            return sp.nan
        negligible = value.contains(0) or abs(value) * _HUGE < 1
        return sp.S.Zero if negligible else decimal(value, self._digits + 3)


def _number(value: sp.Expr) -> fmpq | arb:
    return to_fmpq(value) if value.is_Rational else ball(value, flint.ctx.prec)


def row_symbol(program: Program, index: int) -> sp.Symbol:
    """A row in formulas: its name, or for an unlabelled bound the next free one of g1, g2, ….

    It is primed where a variable has that name.
    """
    row = program.rows[index]
    if _is_named(row):
        return program.fresh_symbol(row.symbol or row.name)
    named = [r.symbol or r.name for r in program.rows if _is_named(r)]
    taken = set(named)
    free = (f"g{k}" for k in count(len(named) + 1) if f"g{k}" not in taken)
    earlier = sum(not _is_named(r) for r in program.rows[:index])
    return program.fresh_symbol(next(islice(free, earlier, None)))


def _is_named(row: Row) -> bool:
    return bool(row.symbol or not row.bound or row.name.isidentifier())


def _columns(outcome: Outcome) -> list[Column]:
    program = outcome.program
    names = [(row.name, row_symbol(program, i)) for i, row in enumerate(program.rows)]
    penalty, rows = program.fresh_symbol("p"), () if outcome.penalty.is_power else names
    terms = [
        outcome.penalty.rate(row.equality) * Call(penalty, symbol)
        for row, (_, symbol) in zip(program.rows, names, strict=True)
    ]
    estimates = [Call(program.fresh_symbol("u"), symbol) for _, symbol in rows]
    if update := outcome.trajectory.update:
        terms = [Call(program.fresh_symbol("t"), symbol) for _, symbol in names]
        estimates = list(update.symbols)
    return [
        Column("mu", mu),
        *(Column(v.name, v, "x") for v in program.variables),
        *(Column(name, symbol, "g") for name, symbol in names),
        *(Column(name, Call(penalty, symbol), "penalty") for name, symbol in names),
        *(Column(name, t, "mu_penalty") for (name, _), t in zip(names, terms, strict=True)),
        *(Column(name, u, "multiplier") for (name, _), u in zip(rows, estimates, strict=True)),
        *([] if outcome.trajectory.gap is None else [Column("gap", "gap")]),
        Column("objective", program.symbol),
        Column("penalized", program.fresh_symbol("P")),
    ]


def iteration_table(outcome: Outcome, schedule: Schedule, budget: Budget) -> Table:
    """The minimisers at μ = mu_start·growthᵏ, with g, the penalties, f and P at each.

    The first row that isn't proved to be the global minimiser says so, for the later ones too. A
    bound has columns only if some row breaks it. If time runs out, the table says so.
    """
    tracer, valid_from = outcome.trajectory.tracer, outcome.trajectory.valid_from
    if tracer is None:
        return Table(_TITLE, (), ())
    budget.doing("filling the iteration table")
    columns, size = _columns(outcome), len(outcome.program.variables)
    cells = _Cells(outcome, tracer, schedule.digits, budget)
    rows: list[tuple[sp.Expr | None, ...]] = []
    remarks, warned = {}, False
    ending = cut_short = ""
    has_fixed_point = outcome.optimum.multipliers or not outcome.program.is_smooth
    settles = outcome.trajectory.update and outcome.optimum.x and has_fixed_point
    updated = [j for j, column in enumerate(columns) if settles and column.group == "multiplier"]
    for k in range(schedule.steps or _MOST_ROWS):
        level = schedule.level(k)
        found = budget.attempt(cells.at, level, [row[0] for row in rows])
        if found is None:
            cut_short = late_table(k, schedule.steps)
            break
        rows.append((level, *(found[0] or [None] * (len(columns) - 1))))
        said = [found[1].remark, _UNPROVED if found[1].unproved and not warned else ""]
        warned |= found[1].unproved
        if any(said):
            remarks[k] = in_own_sense(outcome.program, "; ".join(filter(None, said)))
        stuck = found[0] is None and schedule.level(k + 1) == level
        if (found[1].last or stuck) and not schedule.steps:
            ending = "No later row can be had, so the table ends here."
            break
        lost = len(rows) >= _LOST_ROWS and all(row[1] is None for row in rows[-_LOST_ROWS:])
        if lost and not schedule.steps and not outcome.trajectory.paths:
            ending = "No path was found, so the table ends here."
            break
        final = valid_from is None or sign(level - valid_from) == 1
        if updated and k:
            moves = ((rows[-2][j], rows[-1][j]) for j in updated)
            final = all(
                a is not None and b is not None and abs(a - b) < schedule.tolerance
                for a, b in moves
            )
        if not schedule.steps and k and final and _has_settled(rows[-2], rows[-1], size, schedule):
            f = outcome.program.symbol
            what = f"λ, and x or {f}, move" if updated else f"x or {f} moves"
            ending = f"The table ends when {what} by less than {number_text(schedule.tolerance)}."
            break
    if not (ending or cut_short or schedule.steps):
        cut_short = (
            f"The table ends at its limit of {_MOST_ROWS} rows; the option steps gives more."
        )
    shown, legend = _worth_showing(outcome.program, columns, rows), _legend(outcome)
    return Table(
        _TITLE,
        tuple(columns[j] for j in shown),
        tuple(tuple(row[j] for j in shown) for row in rows),
        remarks,
        " ".join([*legend, ending]).strip(),
        cut_short=cut_short,
        _legend=legend,
    )


def _legend(outcome: Outcome) -> dict[str, tuple[str, ...]]:
    """Sentences on what the letters mean, each with the kinds of column that need it."""
    program, penalty = outcome.program, outcome.penalty
    if not program.rows:
        return {}
    f, (p, total, u, t) = program.symbol, map(program.fresh_symbol, "pPut")
    sense = "−" if program.maximised else "+"
    terms = ("penalty", "mu_penalty", "penalized")
    said: dict[str, tuple[str, ...]] = {f"{total} is the penalised function.": terms[2:]}
    if penalty.is_power:
        weight = "" if penalty.weight == 1 else f"({penalty.weight})·"
        sums = f"{p} is a constraint's penalty, and {total} = {f} {sense} {weight}μ·Σ{p}."
        return said | {sums: terms[:2]}
    if penalty.has_multipliers:
        used = "its x used those of the row above, or 0 at first"
        said[f"A row's λ are the updated ones: {used}."] = ("multiplier",)
        said[f"{p} is a constraint's squared violation."] = ("penalty",)
        said[f"{t} is a constraint's term, and {total} = {f} {sense} Σ{t}."] = terms[1:2]
        if not program.terms:
            tiny = "A value too small for the working precision is shown as 0."
            said[tiny] = ("x", "g", "multiplier", "objective", *terms)
        return said
    said[f"{p} is a constraint's penalty."] = terms[:2]
    said[f"{u} is the estimate of a constraint's multiplier."] = ("multiplier",)
    if outcome.trajectory.gap is not None:
        said[f"{f} is no worse than the optimum by more than the gap."] = ("gap",)
    if penalty.is_fading:
        said["A term below 1e-300 is shown as 0."] = (*terms[:2], "multiplier")
    return said


def _has_settled(
    before: Sequence[sp.Expr | None], now: Sequence[sp.Expr | None], size: int, schedule: Schedule
) -> bool:
    """The rule of Vanaja et al., step 3: x or f has moved by less than the tolerance."""
    pairs = [(before[j], now[j]) for j in (*range(1, size + 1), -2)]
    moves = [ball(a, 256) - ball(b, 256) for a, b in pairs if a is not None and b is not None]
    if len(moves) < len(pairs):
        return False
    tolerance = ball(schedule.tolerance)
    return abs(moves[-1]) < tolerance or sum(m * m for m in moves[:-1]) < tolerance * tolerance


def _worth_showing(
    program: Program, columns: Sequence[Column], rows: Sequence[Sequence[sp.Expr | None]]
) -> list[int]:
    """The columns but those of a bound that neither costs nor pulls in any row."""
    effects = (j for j, c in enumerate(columns) if c.group in ("penalty", "multiplier"))
    felt = {columns[j].key for j in effects if any(row[j] for row in rows)}
    idle = {row.name for row in program.rows if row.bound} - felt
    return [j for j, c in enumerate(columns) if c.group in ("", "x") or c.key not in idle]
