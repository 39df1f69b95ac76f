"""Our own rows, to lay beside the printed ones.

A penalty table is computed afresh at each printed μ, so that the μ may be any and in any order.
Other tables are matched by their first column, such as the number of the iteration.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from fuzzypen.analysis.audit.headings import (
    MU,
    MU_PENALTY,
    OBJECTIVE,
    PENALISED,
    PENALTY,
    POINT,
    Key,
)
from fuzzypen.core.derivation import Table
from fuzzypen.core.symbols import beta
from fuzzypen.engine.outcome import Iterate
from fuzzypen.engine.program import Point, Schedule
from fuzzypen.engine.table import iteration_table
from fuzzypen.methods.solution import Solution
from fuzzypen.runtime.budget import Budget, OutOfTime


@dataclass(frozen=True)
class ComputedRow:
    """Our values for one printed row, by column."""

    cells: Mapping[Key, Any]
    remark: str = ""


def goes_by_mu(table: Table) -> bool:
    """Whether a table has a row for each μ, and not for each step of an algorithm."""
    return (table.columns[0].group, table.columns[0].key) == MU


def rows_of(solution: Solution, table: Table) -> list[ComputedRow]:
    """A table's rows, with the columns that books print and ours leaves out."""
    keys = [(column.group, column.key) for column in table.columns]
    rows = (dict(zip(keys, row, strict=True)) for row in table.rows)
    return [
        ComputedRow(_completed(solution, row), table.remarks.get(k, ""))
        for k, row in enumerate(rows)
    ]


def _completed(solution: Solution, cells: dict[Key, Any]) -> dict[Key, Any]:
    variables = solution.problem.variables
    point = {x: cells.get(("x", x.name)) for x in variables}
    if all(("x", x.name) in cells for x in variables):
        cells.setdefault(POINT, tuple(point.values()))
    if PENALISED not in cells or MU not in cells:
        return cells
    crisp = all(value is not None and value.is_number for value in point.values())
    estimated = solution._outcome is not None and not solution._outcome.penalty.is_power
    for bound in (c for c in solution.problem.constraints if c.is_bound):
        cells.setdefault(("g", bound.name), bound.excess.xreplace(point) if crisp else None)
        for group in ("penalty", "mu_penalty", *["multiplier"] * estimated):
            cells.setdefault((group, bound.name), sp.S.Zero if crisp else None)
    for total in (PENALTY, MU_PENALTY):
        terms = [value for (group, _), value in cells.items() if group == total[1]]
        if terms:
            cells.setdefault(total, sp.Add(*terms) if crisp and None not in terms else None)
    return cells


def row_at(solution: Solution, level: sp.Rational, digits: int, budget: Budget) -> ComputedRow:
    """The row at this μ. Raises `OutOfTime`."""
    assert solution._tabulate is not None
    table = solution._tabulate(Schedule(level, steps=1, digits=digits), budget)
    if not table.rows:
        raise OutOfTime
    return rows_of(solution, table)[0]


def rows_in_sequence(
    solution: Solution, levels: Sequence[sp.Rational], budget: Budget
) -> list[ComputedRow]:
    """The rows at these μ, where each depends on those before it; as many as there is time for."""
    assert solution._tabulate is not None
    schedule = replace(solution._schedule, levels=tuple(levels), steps=len(levels))
    return rows_of(solution, solution._tabulate(schedule, budget))


def with_used_multipliers(rows: Sequence[ComputedRow]) -> list[ComputedRow]:
    """The rows with the multipliers that gave their x, in place of the updated ones."""
    keys = [key for row in rows[:1] for key in row.cells if key[0] == "multiplier"]
    before = [dict.fromkeys(keys, sp.S.Zero), *({key: r.cells[key] for key in keys} for r in rows)]
    return [replace(r, cells={**r.cells, **used}) for r, used in zip(rows, before, strict=False)]


def row_from(
    solution: Solution, level: sp.Rational, x: Point, budget: Budget
) -> ComputedRow | None:
    """The row that follows from a given x, such as a rounded one."""
    outcome = solution._outcome
    if outcome is None or outcome.program.variables != solution.problem.variables:
        return None
    fixed = replace(outcome.trajectory.followed(), tracer=lambda level, digits, budget: Iterate(x))
    table = iteration_table(
        replace(outcome, trajectory=fixed), Schedule(level, steps=1, digits=30), budget
    )
    return rows_of(solution, table)[0] if table.rows else None


def spreads_of(solution: Solution, key: Key) -> tuple[sp.Expr, sp.Expr] | None:
    """A column's left and right spread by the lattice rule, if the solution has spreads."""
    if not (spreads := solution.details.get("spreads")):
        return None
    group, name = key
    rows = list(spreads["g"].values())
    parts: Sequence[Mapping[str, sp.Expr]] = {
        OBJECTIVE: [spreads["f"]],
        PENALISED: [spreads["f"], *rows],
        PENALTY: rows,
        MU_PENALTY: rows,
    }.get(key, [])
    if group and name in (own := spreads["x" if group == "x" else "g"]):
        parts = [own[name]]
    if not parts:
        return None
    left, right = (
        max((part[side] for part in parts), key=lambda spread: spread.subs(beta, 0))
        for side in ("left", "right")
    )
    return left, right
