"""The verdict at the end of an iterative algorithm.

A last iterate is almost never optimal, or even feasible. So it is used to identify the exact point
that it approaches, and that point is judged and reported. Only where there is none is the iterate
itself reported, with the verdict that it has earned.
"""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from fuzzypen.engine.iterative.run import Controls, Run
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.engine.solve import check, optimum
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.reals import approximate
from fuzzypen.runtime.budget import Budget

_PROVED = ("global", "local")
_SIMPLE = 100


def final_verdict(
    program: Program, run: Run, controls: Controls, settings: Settings, budget: Budget
) -> Optimum:
    """The point that the run approaches, or else its last iterate, and the verdict on that."""
    if run.x is not None:
        start = dict(zip(program.variables, decimals(run.x, 15), strict=True))
        settings = replace(settings, start=start)
    best = optimum(program, settings, budget.share(0.5))
    if run.x is None or best.status in ("infeasible", "unbounded"):
        return _without_run(run, best)
    if best.x is not None and attains(program, run.x, best.x, controls):
        tie = min((best.x, *best.ties), key=lambda point: distance(run.x or (), point))
        found = best if tie == best.x else check(program, tie, settings, budget)
        return beside_run(run, found)
    nearby = _nearby(program, run.x, controls, settings, budget) if run.converged else None
    if nearby is not None and nearby.x is not None:
        return beside_run(run, nearby)
    return on_iterate(run, controls, lambda x: check(program, x, settings, budget))


def _without_run(run: Run, found: Optimum) -> Optimum:
    what = "verdict" if found.x is None or found.status == "unbounded" else "answer"
    return found.noting(f"{run.ending} The {what} was found without it.")


def beside_run(run: Run, found: Optimum) -> Optimum:
    """An exact answer, with a note on how near to it the run came."""
    if run.x is None or found.x is None:
        return _without_run(run, found)
    return found.noting(
        f"{run.ending} The answer and the verdict are those of the exact point shown; the last "
        f"iterate, in the table, is about {distance(run.x, found.x):.1g} from it."
    )


def on_iterate(run: Run, controls: Controls, judge: Callable[[Point], Optimum]) -> Optimum:
    """The verdict on the last iterate as it prints, shown in decimals unless it is an optimum."""
    verdict, digits = judge(decimals(run.x or (), controls.digits)), controls.digits + 20
    if verdict.x is not None and verdict.objective is not None and verdict.status not in _PROVED:
        x = tuple(approximate(value, digits) for value in verdict.x)
        verdict = replace(verdict, x=x, objective=approximate(verdict.objective, digits))
    note = "The answer is its last iterate, and the verdict is on that very point."
    return verdict.noting(f"{run.ending} {note}")


def decimals(point: Point, digits: int) -> Point:
    """The exact decimals that a point prints as."""
    return tuple(sp.Rational(str(sp.N(value, digits))) for value in point)


def floats(point: Point) -> list[float]:
    """A point in doubles."""
    return [float(approximate(value, 17)) for value in point]


def distance(first: Point, second: Point) -> float:
    """The distance in the maximum norm."""
    gaps = (abs(a - b) for a, b in zip(floats(first), floats(second), strict=True))
    return max(gaps, default=0.0)


def _radius(controls: Controls) -> float:
    return max(1e-4, 10 * float(controls.tolerance))


def attains(program: Program, iterate: Point, point: Point, controls: Controls) -> bool:
    """Whether the iterate is close to the point, or all but feasible and all but as good."""
    radius, there = _radius(controls), floats(point)
    if distance(iterate, point) <= radius * (1 + max(map(abs, there), default=0)):
        return True
    functions = Functions(program.exprs, program.variables)
    (value, *excesses), best = functions.values(floats(iterate)), functions.values(there)[0]
    return abs(value - best) <= radius * (1 + abs(best)) and all(
        (abs(excess) if row.equality else excess) <= radius
        for excess, row in zip(excesses, program.rows, strict=True)
    )


def _nearby(
    program: Program, iterate: Point, controls: Controls, settings: Settings, budget: Budget
) -> Optimum | None:
    """The verdict on a simple feasible point beside the iterate, or on a local optimum there."""
    centre, radius = decimals(iterate, 15), sp.Rational(str(_radius(controls)))
    simple = tuple(value.limit_denominator(_SIMPLE) for value in centre)
    snapped = None
    if distance(centre, simple) <= 10 * controls.tolerance:
        snapped = check(program, simple, settings, budget.share(0.4))
        if snapped.status in _PROVED:
            return snapped
    box = [
        Row(f"near {s} {v}", s * (v - value) - 10 * radius * (1 + abs(value)), bound=True)
        for v, value in zip(program.variables, decimals(iterate, 6), strict=True)
        for s in (1, -1)
    ]
    inner = optimum(program.adding(*box), settings, budget.share(0.3))
    if inner.x is not None and distance(centre, inner.x) <= radius * (1 + max(map(abs, centre))):
        return check(program, inner.x, settings, budget.share(0.7))
    return snapped if snapped is not None and snapped.status != "violated" else None
