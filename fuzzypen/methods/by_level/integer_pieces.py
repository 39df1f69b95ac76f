"""The minimum by α of a linear program with integer variables, whose rows tighten as α rises.

With the integers held at one point, the parametric engine gives the minimum for every α. The least
of a few such curves is a guess at the whole. One integer program then tests each piece: it seeks a
point below the piece, at a level inside it. If there is none the piece is proved, and otherwise
that point's curve joins the rest. With integer variables alone the pieces are steps.
"""

import contextlib
from dataclasses import replace

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine import parametric
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.parametric import CriticalRegion
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.engine.solve import optimum
from fuzzypen.expressions.coefficients import as_rational_function
from fuzzypen.runtime.budget import Budget, OutOfTime, note_loss

_LATE = "The time limit ran out before the optimum was proved for every α."


def integer_regions(program: Program, budget: Budget) -> tuple[CriticalRegion, ...]:
    """The proved pieces, from α = 0 up to 1 or as far as the time allows."""
    proved: list[CriticalRegion] = []
    with contextlib.suppress(OutOfTime), budget.guard():
        _sweep(program, proved, budget)
    if not proved or proved[-1].stop != 1:
        note_loss(_LATE)
    return tuple(proved)


def _sweep(program: Program, proved: list[CriticalRegion], budget: Budget) -> None:
    first = optimum(program.substituted({alpha: sp.S.Zero}), Settings(), budget)
    if first.status == "infeasible":
        proved.append(CriticalRegion(sp.S.Zero, sp.S.One, "infeasible", sp.oo))
    if first.status not in ("global", "unbounded") or first.x is None:
        return
    # The rays are the same at every level, so then only feasibility is in question.
    endless = first.status == "unbounded"
    program = program.minimising(sp.S.Zero) if endless else program
    curve, done = _held(program, first.x, budget), sp.S.NegativeOne
    while True:
        # With no time, no penalty path is sought.
        regions = parametric.regions_of(curve, Settings().penalty, Budget(0))
        for k, region in enumerate(regions):
            if region.stop <= done:
                continue
            found = _below(program, region, budget)
            if found.status not in ("global", "infeasible") or found.objective:
                break
            done, proved[:] = region.stop, [_stated(r, program, endless) for r in regions[: k + 1]]
        else:
            return
        if found.x is None or not found.objective:
            return
        curve = parametric.envelope([curve, _held(program, found.x, budget)], False, budget)


def _stated(region: CriticalRegion, program: Program, endless: bool) -> CriticalRegion:
    if endless and region.x:
        return replace(region, status="unbounded", value=-sp.oo, x=(), program=None)
    return replace(region, program=program if region.x else None, path=())


def _held(program: Program, point: Point, budget: Budget) -> parametric.ValueFunction:
    """The minimum by α with each integer variable as it is at the point."""
    pairs = zip(program.variables, point, strict=False)
    held = {x: value for x, value in pairs if x in program.integers}
    # One stays a variable, since a program needs one.
    kept, value = held.popitem()
    rest = program.substituted(held).adding(Row("held", kept - value, equality=True))
    free = tuple(x for x in program.variables if x not in held)
    rows = tuple(row for row in rest.rows if not row.expr.is_number)
    rest = replace(rest, variables=free, rows=rows, integers=frozenset())
    fixed = {x: ratio for x in held if (ratio := as_rational_function(held[x])) is not None}

    def whole(piece: parametric.ValuePiece) -> parametric.ValuePiece:
        values = fixed | dict(zip(free, piece.answer.x, strict=False))
        x = tuple(values[x] for x in program.variables if piece.answer.x)
        return replace(piece, answer=replace(piece.answer, x=x))

    return tuple(map(whole, parametric.solve_parametric(rest, budget) or ()))


def _below(program: Program, region: CriticalRegion, budget: Budget) -> Optimum:
    """The greatest margin by which a point beats the region, at a level that far past its start."""
    level, margin = program.fresh_symbol("level"), program.fresh_symbol("margin")
    rows = [
        Row("past the start", region.start + margin - alpha),
        Row("before the stop", alpha - region.stop, bound=True),
        Row("a margin", -margin, bound=True),
    ]
    if region.x:
        rows.append(Row("below the piece", program.objective + margin - region.value))
    rivals = program.minimising(-margin).adding(*rows, variables=(level, margin))
    return optimum(rivals.substituted({alpha: level}), Settings(), budget)
