"""The iteration table: its columns, and a row at each μ until the minimiser settles."""

from collections.abc import Sequence
from itertools import accumulate, count

import sympy as sp

from fuzzypen.core.derivation import Call, Column, Table, late_table
from fuzzypen.core.symbols import mu
from fuzzypen.engine.notes import in_own_sense
from fuzzypen.engine.outcome import Outcome
from fuzzypen.engine.program import Program, Row, Schedule
from fuzzypen.engine.table_cells import Cells
from fuzzypen.numerics.reals import ball, sign
from fuzzypen.numerics.wording import number_text
from fuzzypen.runtime.budget import Budget

_MOST_ROWS, _LOST_ROWS = 40, 2
_TITLE = "Iterations"
_UNPROVED = "from this row on, a local minimiser isn't proved to be the global one"


def row_symbols(program: Program) -> list[sp.Symbol]:
    """Each row in formulas: its name, or for an unlabelled bound the next free one of g1, g2, ….

    It is primed where a variable has that name.
    """
    named = [r.symbol or r.name for r in program.rows if _is_named(r)]
    taken = set(named)
    free = (f"g{k}" for k in count(len(named) + 1) if f"g{k}" not in taken)
    names = (r.symbol or r.name if _is_named(r) else next(free) for r in program.rows)
    return [*map(program.fresh_symbol, names)]


def _is_named(row: Row) -> bool:
    return bool(row.symbol or not row.bound or row.name.isidentifier())


def _columns(outcome: Outcome) -> list[Column]:
    program = outcome.program
    names = [(row.name, g) for row, g in zip(program.rows, row_symbols(program), strict=True)]
    penalty, rows = program.fresh_symbol("p"), () if outcome.penalty.is_power else names
    calls = [Call(penalty, symbol) for _, symbol in names]
    rates = [sp.Mul.make_args(outcome.penalty.rate(kind)) for kind in (False, True)]
    terms = [
        call if (rate := rates[row.equality]) == (1,) else sp.Mul._from_args((*rate, call), True)
        for row, call in zip(program.rows, calls, strict=True)
    ]
    estimates = [Call(program.fresh_symbol("u"), symbol) for _, symbol in rows]
    if update := outcome.trajectory.update:
        terms = [Call(program.fresh_symbol("t"), symbol) for _, symbol in names]
        estimates = list(update.symbols)
    return [
        Column("mu", mu),
        *(Column(v.name, v, "x") for v in program.variables),
        *(Column(name, symbol, "g") for name, symbol in names),
        *(Column(name, call, "penalty") for (name, _), call in zip(names, calls, strict=True)),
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
    columns, size = _columns(outcome), len(outcome.program.variables)
    cells = Cells(outcome, tracer, schedule.digits, budget)
    rows: list[tuple[sp.Expr | None, ...]] = []
    remarks, warned = {}, False
    ending = cut_short = ""
    has_fixed_point = outcome.optimum.multipliers or not outcome.program.is_smooth
    settles = outcome.trajectory.update and outcome.optimum.x and has_fixed_point
    updated = [j for j, column in enumerate(columns) if settles and column.group == "multiplier"]
    for k in range(schedule.steps or _MOST_ROWS):
        level = schedule.level(k)
        budget.doing(f"filling row {k + 1} of the iteration table")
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
    if any(row[j] is None for row in (before, now) for j in (*range(1, size + 1), -2)):
        return False
    tolerance = ball(schedule.tolerance)
    if abs(ball(before[-2], 256) - ball(now[-2], 256)) < tolerance:
        return True
    pairs = zip(before[1 : size + 1], now[1 : size + 1], strict=True)
    moves = (ball(a, 256) - ball(b, 256) for a, b in pairs if a is not b)
    return all(total < tolerance * tolerance for total in accumulate(m * m for m in moves))


def _worth_showing(
    program: Program, columns: Sequence[Column], rows: Sequence[Sequence[sp.Expr | None]]
) -> list[int]:
    """The columns but those of a bound that neither costs nor pulls in any row."""
    effects = (j for j, c in enumerate(columns) if c.group in ("penalty", "multiplier"))
    felt = {columns[j].key for j in effects if any(row[j] for row in rows)}
    idle = {row.name for row in program.rows if row.bound} - felt
    return [j for j, c in enumerate(columns) if c.group in ("", "x") or c.key not in idle]
