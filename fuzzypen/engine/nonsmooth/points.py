"""What a program with abs, min and max is worth at a point, which may be only numeric."""

from collections.abc import Sequence

import sympy as sp

from fuzzypen.engine.outcome import Candidate
from fuzzypen.engine.program import Point, Program
from fuzzypen.engine.reductions.cases import Case
from fuzzypen.expressions.nonsmooth import Kink
from fuzzypen.numerics.reals import approximate, ball, sign

# The engine's numeric results are right to 21 digits or more.
DOUBT = 1e-18


def value_at(expr: sp.Expr, program: Program, point: Point) -> sp.Expr:
    """The value at a point. Any helper variables after the program's own are ignored."""
    value = expr.xreplace(dict(zip(program.variables, point, strict=False)))
    bits = min((part._prec for part in value.atoms(sp.Float)), default=0)
    return approximate(value, bits * 3 // 10) if bits and not value.is_Float else value


def candidate(program: Program, point: Point) -> Candidate:
    """The point without its helper variables, and the stated objective there."""
    return Candidate(point[: len(program.variables)], value_at(program.objective, program, point))


def order(left: sp.Expr, right: sp.Expr = sp.S.Zero) -> int | None:
    """The sign of left − right; None if it isn't proved, or if rounding could account for it."""
    if not (left.has(sp.Float) or right.has(sp.Float)):
        return sign(left - right)
    gap = ball(left, 256) - ball(right, 256)
    return (1 if gap > 0 else -1) if abs(gap) > DOUBT * (1 + abs(ball(right))) else None


def coincide(one: Point, other: Point) -> bool:
    """Whether nothing tells the points apart."""
    return not any(map(order, one, other))


def localised(program: Program, point: Point) -> Program | None:
    """The program as it is near a point, with only the pieces that lead there.

    It is None on the edge of a domain, which a piece that is dropped might take with it.
    """
    if not all(order(value_at(condition.expr, program, point)) for condition in program.domain):
        return None
    while True:
        leaders = {}
        for kink in sp.Tuple(*program.exprs).atoms(Kink):
            value = value_at(kink, program, point)
            tied = [p for p in kink.pieces if not order(value_at(p, program, point), value)]
            if len(tied) < len(kink.pieces):
                leaders[kink] = kink.func(*tied) if tied[1:] else tied[0]
        if not leaders:
            return program
        program = program.substituted(leaders)


def cases_at(cases: Sequence[Case], point: Point) -> list[int]:
    """The positions of the cases that may hold a feasible point. They cover all points near it."""
    return [
        k
        for k, case in enumerate(cases)
        if all(order(value_at(row.expr, case.source, point)) != 1 for row in case.conditions)
    ]
