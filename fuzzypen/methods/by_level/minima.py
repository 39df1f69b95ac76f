"""The minimum of a program in α: first on a grid of levels, then as formulas if time allows.

The formulas come from `engine.parametric`, which proves each on an interval of α.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine import parametric
from fuzzypen.engine.outcome import Optimum, Status, weakest
from fuzzypen.engine.parametric import INFINITE, CriticalRegion, ValueFunction
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.engine.proofs import Proof
from fuzzypen.engine.solve import optimum
from fuzzypen.methods.by_level.integer_pieces import integer_regions
from fuzzypen.numerics.comparisons import is_near
from fuzzypen.runtime.budget import Budget, OutOfTime

GRID = tuple(sp.Rational(k, 4) for k in range(5))

# SymPy finds a closed form quickly or not at all.
_CLOSED_FORM_SECONDS = 6.0
_PATH_SECONDS = 4.0


@dataclass(frozen=True)
class LevelMinimum:
    """A minimum at one α: +∞ if infeasible, −∞ if unbounded, and None if it wasn't found.

    `status` is `global` for anything proved. An `inner` value is the minimum for some coefficients
    in their cuts, but may not be the extreme one. `x` is the minimiser of `program`. `gaps`
    are those of the proofs behind it that leave a gap. A value that `is_limit` is only approached,
    as the coefficients grow without bound.
    """

    value: sp.Expr | None
    status: Status = "global"
    inner: bool = False
    x: Point = ()
    program: Program | None = None
    gaps: tuple[Proof, ...] = ()
    is_limit: bool = False


NOT_FOUND = LevelMinimum(None, "unknown")


@dataclass(frozen=True)
class Minima:
    """A minimum as a function of α: `ends` has its value at some levels, and `regions` formulas.

    The regions are in rising order, and may leave gaps.
    """

    ends: Mapping[sp.Expr, LevelMinimum]
    regions: tuple[CriticalRegion, ...] = ()

    @property
    def status(self) -> Status:
        """The weakest verdict among the levels, and the regions that have a finite value."""
        finite = [region.status for region in self.regions if not region.value.is_infinite]
        return weakest([*finite, *(end.status for end in self.ends.values())])

    @property
    def gaps(self) -> tuple[Proof, ...]:
        """The proofs at its levels that leave a gap."""
        return tuple(proof for end in self.ends.values() for proof in end.gaps)

    def with_regions(self, regions: Sequence[CriticalRegion]) -> Minima:
        """These minima with formulas added.

        A proved formula overrules the results at the levels that it covers. One that is only
        locally optimal is kept if it agrees with them all.
        """
        ends, kept = dict(self.ends), []
        for region in regions:
            held = (level for level in ends if region.holds(level) and not ends[level].is_limit)
            levels = {level: _end_of(region, level) for level in held}
            if region.status != "local":
                ends |= levels
            elif not all(_agree(ends[level], end) for level, end in levels.items()):
                continue
            kept.append(region)
        return Minima(ends, tuple(kept))


def _end_of(region: CriticalRegion, level: sp.Expr) -> LevelMinimum:
    value, *x = (sp.expand(part.xreplace({alpha: level})) for part in (region.value, *region.x))
    return LevelMinimum(value, x=tuple(x), program=region.program)


def _agree(one: LevelMinimum, other: LevelMinimum) -> bool:
    if one.value is None or other.value is None or one.value.is_infinite:
        return False
    return is_near(one.value, other.value)


def minimum_from(found: Optimum, program: Program) -> LevelMinimum:
    """The engine's optimum of `program` as a minimum: infinite, finite, or `NOT_FOUND`."""
    if found.status in INFINITE:
        return LevelMinimum(INFINITE[found.status])
    if found.status not in ("global", "local", "stationary") or found.x is None:
        return NOT_FOUND
    gaps = (found.proof,) if found.proof.gap else ()
    return LevelMinimum(found.objective, found.status, x=found.x, program=program, gaps=gaps)


def minimum(program: Program, settings: Settings, budget: Budget) -> LevelMinimum:
    """Solve a crisp program, with no penalty path."""
    return minimum_from(optimum(program, settings, budget), program)


def in_turn(
    tasks: Sequence[Callable[[Budget], LevelMinimum]], budget: Budget
) -> list[LevelMinimum]:
    """Run the tasks in order, with `NOT_FOUND` for each that runs out of time.

    Each may take twice its even share of the time, so that some finish if not all can.
    """
    ends = []
    for k, task in enumerate(tasks):
        share = budget.share(min(1, 2 / (len(tasks) - k + 0.5)))
        ends.append(budget.attempt(task, share) or NOT_FOUND)
    return ends


def formulas(
    curve: ValueFunction, settings: Settings, budget: Budget
) -> tuple[CriticalRegion, ...]:
    """An exact value function as SymPy formulas, with x(μ, α) where it is found in time."""
    return parametric.regions_of(curve, settings.penalty, budget.share(0.5, _PATH_SECONDS))


def regions_for(program: Program, settings: Settings, budget: Budget) -> tuple[CriticalRegion, ...]:
    """The minimum of one program in α, by as many formulas as can be proved within the budget."""
    if program.integers:
        return integer_regions(program, budget)
    curve = None
    with contextlib.suppress(OutOfTime), budget.guard():
        if not parametric.is_piecewise_quadratic(program):
            if region := parametric.geometric_region(program):
                return (region,)
            if parametric.is_hard_geometric(program):
                return ()
            share = budget.share(0.9, _CLOSED_FORM_SECONDS)
            # SymPy's `solve` may not come back from FLINT; it has a moment to hand over its pieces.
            arguments = program, replace(settings, force_all=False), share
            return share.extended(0.5).isolated(parametric.smooth_regions, *arguments) or ()
        curve = parametric.solve_parametric(program, budget)
    return formulas(curve, settings, budget) if curve else ()


def regions_within(
    stretch: CriticalRegion, settings: Settings, budget: Budget
) -> Iterator[CriticalRegion]:
    """As `regions_for`, for a program that holds on one stretch of α, which is scaled to [0, 1]."""
    program, width = cast(Program, stretch.program), stretch.stop - stretch.start
    if width == 1:
        yield from regions_for(program, settings, budget)
        return

    def unscaled(expr: sp.Expr) -> sp.Expr:
        expr = expr.xreplace({alpha: (alpha - stretch.start) / width})
        if not expr.is_rational_function():
            return expr
        return sp.expand(expr) if expr.is_polynomial() else sp.factor(expr)

    scaled = program.substituted({alpha: stretch.start + width * alpha})
    for region in regions_for(scaled, settings, budget):
        if region.stop == 0 and stretch.open_start:
            continue
        yield replace(
            region,
            start=stretch.start + width * region.start,
            stop=stretch.start + width * region.stop,
            value=region.value if region.value.is_infinite else unscaled(region.value),
            x=tuple(map(unscaled, region.x)),
            program=region.program and program,
            path=tuple(map(unscaled, region.path)),
            open_start=region.open_start or (region.start == 0 and stretch.open_start),
        )
