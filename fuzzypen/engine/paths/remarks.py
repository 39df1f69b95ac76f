"""What a user is told about a path that isn't simply the way to the optimum."""

from collections.abc import Sequence

import sympy as sp
from flint import fmpq

from fuzzypen.engine import notes
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.paths.branch.newton import Newton
from fuzzypen.engine.paths.penalised_objective import PenalisedObjective, Vector, gap, vector
from fuzzypen.engine.paths.proofs.unbounded_penalty import UnboundedPenalty
from fuzzypen.engine.program import Point, Program
from fuzzypen.numerics.reals import decimal, log2
from fuzzypen.numerics.wording import formula_text, listed, number_text, point_text
from fuzzypen.runtime.budget import Budget

NO_PATH = "No minimiser of the penalised function was found for large μ."
NO_SERIES = "No series in powers of 1/μ was found for x(μ), which may have no limit; see the table."
NO_BARRIER_PATH = (
    "No minimiser of the penalised function was found. A penalty that charges feasible points may "
    "have none where the set of optima is unbounded; bound the variables."
)
NO_EXPANSION = "No series in powers of 1/μ and log μ was found for x(μ); see the table."
ON_A_FACE = (
    "Along the face of optima only exponentially small terms decide x(μ), so no series is given."
)
FACE_UNDECIDED = f"{ON_A_FACE} Its limit on the face wasn't found, and may not be this point."
FAINT = "The series leaves out the terms of the slack constraints, which are exponentially small."
NEVER_EXACT = "The penalty has a corner, but is exact at no μ here: x(μ) only tends to the optimum."
_TRAP_STEPS = 60


def on_threshold(value: sp.Expr, proved: bool, convex: bool) -> str:
    """The μ from which the penalty of power 1 is exact, and how much of that is proved."""
    where = "every μ > 0" if value == 0 else f"μ > {number_text(value)}"
    if not proved:
        return (
            f"The point is stationary for the penalised function for {where}. It was "
            "found to be a local minimiser of it for large μ, but no threshold is proved."
        )
    what = "minimises" if convex else "is a local minimiser of"
    return (
        f"The penalty is exact for {where}: the optimum itself then {what} the penalised function."
    )


def on_unbounded_penalty(
    program: Program, unbounded_below: UnboundedPenalty | None, has_path: bool
) -> str | None:
    """For which μ the penalised function has no lower bound, and along which curve."""
    if unbounded_below is None:
        return None
    sign = "≤" if unbounded_below.closed else "<"
    where = (
        "at every μ"
        if unbounded_below.below is sp.oo
        else f"for μ {sign} {number_text(unbounded_below.below)}"
    )
    pairs = zip(program.variables, unbounded_below.curve, strict=True)
    t = program.fresh_symbol("t")
    moving = [
        f"{x} = {formula_text(value.xreplace(dict.fromkeys(value.free_symbols, t)))}"
        for x, value in pairs
        if not value.is_number or len(program.variables) <= 4
    ]
    then = (
        "only a local minimiser of it"
        if unbounded_below.below is sp.oo
        else "at best a local minimiser there"
    )
    return (
        f"The penalised function is unbounded below {where} (take {listed(moving)} with {t} → ∞)"
        + (f", so x(μ) is {then}." if has_path else ".")
    )


def on_no_limit(x: Vector, optimum: Point | None) -> str:
    """Why no limit was found, given the path's point at a huge μ."""
    if optimum is None or max(map(log2, x)) < 20 + max([0.0, *map(log2, vector(optimum, 64))]):
        return NO_SERIES
    return (
        "x(μ) runs off as μ grows, and doesn't tend to this point. The answer is the best point "
        "of a search that doesn't rest on the path."
    )


def on_limit(limit: Point, smooth: bool, violating: bool, optimum: Optimum) -> str:
    """That x(μ) tends to some other point than the optimum that is reported.

    `smooth` says that every function has a gradient there, and `violating` that it breaks a row.
    Rows that vanish only to the digits computed don't prove it feasible.
    """
    if violating and smooth:
        return notes.drawn_outside(limit, "violation is stationary")
    if violating or optimum.status == "infeasible":
        return f"x(μ) is drawn to the infeasible point {point_text(limit)}."
    which = "not to the point that is reported" if optimum.x else "which isn't proved optimal"
    return f"x(μ) tends to {point_text(limit)}, {which}."


def on_free_variables(held: Sequence[sp.Symbol]) -> str:
    """Which variables were fixed, to choose among many minimisers."""
    which = f"the one with {listed([x.name for x in held])} fixed" if held else "one of many"
    return f"The minimiser of the penalised function isn't unique; x(μ) is {which}."


def on_infeasible_attractor(
    penalised: PenalisedObjective, start: Point, budget: Budget
) -> str | None:
    """Run the textbook iteration from the user's start, and say if it ends infeasible."""
    x, before = vector(start, 64), None
    for depth in (0, 3, 6, 10, 15, 22, 30, 40):
        mu = penalised.large(depth) if depth > 15 else fmpq(2) ** (depth * penalised.penalty.unit)
        newton = Newton(penalised, mu, 24, budget)
        if penalised.penalty.is_exact:
            newton = Newton(penalised.rounded(mu), mu * 2**12, 24, budget)
        result = newton.minimise(x, _TRAP_STEPS)
        if not result.found:
            return None
        before, x = x, result.x
        with penalised.precision(mu, 24):
            if log2(penalised.penalty_value(x)) < -20 * penalised.penalty.order:
                return None
    with penalised.precision(mu, 24):
        stuck = (
            before
            and log2(penalised.penalty_value(x)) > log2(penalised.penalty_value(before)) - 0.01
        )
    if not stuck or gap(x, before or x) > -20:
        return None
    point = tuple(sp.S.Zero if log2(a) < -30 else decimal(a, 15) for a in x)
    return (
        f"From the given start the iterates are drawn to the infeasible point {point_text(point)}, "
        "where the violation is stationary; x(μ) is the path that tends to the optimum instead."
    )
