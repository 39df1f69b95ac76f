"""One end of the optimal value as formulas in α, for numbers of any shape.

Each stretch between kinks is solved by itself, in its `Chart`. Where a cut is unbounded at α = 0,
the end there is an infimum or a supremum. It is the limit of that end over any bounded cuts that
grow to fill the unbounded ones, since the end is monotone in the cuts.
"""

import contextlib
from dataclasses import replace

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine import parametric
from fuzzypen.engine.outcome import Status
from fuzzypen.engine.parametric import CriticalRegion
from fuzzypen.engine.program import Program, Settings
from fuzzypen.errors import FuzzypenError
from fuzzypen.fuzzy.levels import value_at
from fuzzypen.methods.by_level.minima import NOT_FOUND, LevelMinimum, formulas, minimum, regions_for
from fuzzypen.methods.extension.all_levels import crisp_programs, end_curve
from fuzzypen.methods.extension.charts import charts, joined
from fuzzypen.methods.extension.corner_proof import corner_cells
from fuzzypen.methods.extension.end_programs import (
    EndPrograms,
    end_programs,
    lifted,
    monotone_ends,
)
from fuzzypen.methods.extension.monotonicity import Family, with_cuts
from fuzzypen.methods.extension.one_level import end_at
from fuzzypen.runtime.budget import Budget, OutOfTime

_CORNER_SECONDS = 5.0
_NEAR_ZERO = sp.Rational(1, 1000)


def end_regions(
    family: Family, worst: bool, at_zero: LevelMinimum, settings: Settings, budget: Budget
) -> tuple[CriticalRegion, ...]:
    """The formulas that can be proved in time. `at_zero` is the end at α = 0."""
    if all(number.has_corners for number in family.roles):
        return _on_unit_interval(family, worst, settings, budget)
    found: list[CriticalRegion] = []
    stretches = list(charts(list(family.roles)))
    for k, chart in enumerate(stretches):
        share = budget.share(min(1, 1.5 / (len(stretches) - k + 0.5)))
        if local := share.attempt(with_cuts, family, chart.cuts, share):
            regions = _on_unit_interval(local, worst, settings, share)
            found += budget.extended(0.2).attempt(chart.restored, regions) or ()
    if found and not family.is_bounded and at_zero.status == "global":
        found = [*_zero_region(at_zero, found[0]), *found[1:]]
    return joined(found)


def _zero_region(end: LevelMinimum, first: CriticalRegion) -> list[CriticalRegion]:
    """The first region and the level 0, which it takes in if its point stands still."""
    reaches = first.start == 0 and first.value.xreplace({alpha: sp.S.Zero}) == end.value
    if reaches and not sp.Tuple(*first.x).has(alpha):
        return [replace(first, open_start=False, path=())]
    status: Status = "unbounded" if end.value in (sp.oo, -sp.oo) else "global"
    if end.value == sp.oo and not end.is_limit:
        status = "infeasible"
    return [CriticalRegion(sp.S.Zero, sp.S.Zero, status, end.value), first]


def end_at_level(
    family: Family, level: sp.Expr, worst: bool, settings: Settings, budget: Budget
) -> LevelMinimum:
    """`end_at`, for cuts that may be unbounded at α = 0."""
    if family.is_bounded:
        return end_at(family, level, worst, settings, budget)
    if level == 0:
        return _end_at_zero(family, worst, settings, budget)
    # More is monotone over these cuts than over the supports.
    local = with_cuts(family, {n: n.cut(level) for n in family.roles}, budget)
    return end_at(local, level, worst, settings, budget)


def _end_at_zero(family: Family, worst: bool, settings: Settings, budget: Budget) -> LevelMinimum:
    reach, cuts = 1 / alpha - 1, {}
    for number in family.roles:
        (low, high), (left, right) = number.support, number.shape.core
        cuts[number] = (
            left - reach if low is -sp.oo else low,
            right + reach if high is sp.oo else high,
        )
    growing = with_cuts(family, cuts, budget)
    wide = end_at_level(growing, _NEAR_ZERO, worst, settings, budget.share(0.3))
    if wide.status == "global" and wide.value == (sp.oo if worst else -sp.oo):
        return LevelMinimum(wide.value)
    for region in _on_unit_interval(growing, worst, settings, budget)[:1]:
        if region.start == 0 and region.status != "local":
            with contextlib.suppress(FuzzypenError):
                value = value_at(region.value, sp.S.Zero)
                return LevelMinimum(value, is_limit=region.value.has(alpha))
    if worst or not all(map(family.can_be_variable, cuts)):
        return NOT_FOUND
    found = minimum(lifted(family.program, {n: n.support for n in cuts}), settings, budget)
    return found if found.status == "global" else NOT_FOUND


def _on_unit_interval(
    family: Family, worst: bool, settings: Settings, budget: Budget
) -> tuple[CriticalRegion, ...]:
    """For cuts with no kink. If one is unbounded at α = 0, that level is left out."""
    reduced = budget.attempt(end_programs, family, alpha, worst, budget)
    if not family.hidden.isdisjoint(family.roles):
        return ()
    if family.is_bounded:
        return _bounded(family, reduced, worst, settings, budget)
    regions = () if reduced is None else budget.attempt(_with_pole, reduced, settings, budget)
    if not regions and reduced is not None and not reduced.open and len(reduced.programs) == 1:
        regions = regions_for(reduced.programs[0], settings, budget)
    return tuple(
        replace(region, open_start=region.open_start or region.start == 0)
        for region in regions or ()
        if region.stop != 0
    )


def _bounded(
    family: Family, reduced: EndPrograms | None, worst: bool, settings: Settings, budget: Budget
) -> tuple[CriticalRegion, ...]:
    if reduced is not None and not reduced.open and len(reduced.programs) == 1:
        return regions_for(reduced.programs[0], settings, budget)
    curve = None
    with contextlib.suppress(OutOfTime), budget.guard():
        curve = reduced and end_curve(reduced, budget)
    if not curve:
        share = budget.share(0.8, _CORNER_SECONDS)
        with contextlib.suppress(OutOfTime), budget.guard():
            curve = corner_cells(*monotone_ends(family, alpha, worst), worst, share)
    return formulas(curve, settings, budget) if curve else ()


def _with_pole(
    reduced: EndPrograms, settings: Settings, budget: Budget
) -> tuple[CriticalRegion, ...]:
    """Linear or quadratic programs with a pole at α = 0, which a power of α clears.

    That leaves the minimiser as it is for α > 0. It changes the penalty, so no path is given.
    """
    best = (lifted(program, reduced.open) for program in reduced.programs)
    if not (programs := crisp_programs(reduced, budget) if reduced.worst else tuple(best)):
        return ()
    order = max(_pole_order(program.objective) for program in programs)
    cleared = {_cleared(program, order): program for program in programs}
    if any(e.xreplace({alpha: 0}).has(sp.nan, sp.zoo) for p in cleared for e in p.exprs):
        return ()
    curve = parametric.extreme_curve(cleared, reduced.worst, budget)
    return tuple(
        replace(region, value=region.value / alpha**order, program=cleared[region.program])
        if region.program
        else region
        for region in parametric.regions_of(curve or (), settings.penalty, Budget(0))
    )


def _pole_order(expr: sp.Expr) -> int:
    """A bound on the order of the pole at α = 0, in sums and products of powers of α."""
    if expr.is_Pow and expr.exp.is_Integer:
        return max(0, int(expr.exp) * (-1 if expr.base == alpha else _pole_order(expr.base)))
    orders = [*map(_pole_order, expr.args)]
    return sum(orders) if expr.is_Mul else max(orders, default=0)


def _cleared(program: Program, order: int) -> Program:
    def times(expr: sp.Expr, power: int) -> sp.Expr:
        return sp.expand(expr * alpha**power) if power else expr

    rows = tuple(replace(r, expr=times(r.expr, _pole_order(r.expr))) for r in program.rows)
    return replace(program, objective=times(program.objective, order), rows=rows)
