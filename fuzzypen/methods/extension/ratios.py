"""A ratio of linear functions under linear rows, as a fuzzy linear program with the same cuts.

Where the denominator D has the sign σ, put t = σ/D and y = t·x (Charnes and Cooper, "Programming
with linear fractional functionals"). For each choice of the coefficients the linear program has the
ratio's infimum, unless it is feasible only with t = 0. That can't be if x is bounded, or if every
choice has a feasible point.
"""

import math
from dataclasses import replace

import sympy as sp

from fuzzypen.core.symbols import alpha, fresh
from fuzzypen.engine.parametric import CriticalRegion
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.expressions.coefficients import linear_terms
from fuzzypen.expressions.domains import DomainCondition, lost_conditions
from fuzzypen.expressions.ranges import range_of, sign_over
from fuzzypen.methods.by_level.minima import NOT_FOUND, LevelMinimum, Minima
from fuzzypen.methods.extension.monotonicity import Family, family_of
from fuzzypen.methods.extension.regions import end_at_level
from fuzzypen.runtime.budget import Budget


def linearised(family: Family, level: sp.Expr, settings: Settings, budget: Budget) -> Family | None:
    """The family in y and then t, if it has the same ends at this level and above."""
    program, numbers = family.program, list(family.roles)
    xs = program.variables
    if not program.domain or program.lost_domain or family.hidden:
        return None
    top, bottom = sp.fraction(sp.together(program.objective))
    exprs = [top, bottom, *(row.expr for row in program.rows)]
    parts = [found for expr in exprs if (found := linear_terms(expr, set(xs))) is not None]
    if len(parts) < len(exprs) or not bottom.has(*xs):
        return None
    side = sign_over(bottom, family.box)
    if not side or lost_conditions(program.domain, [DomainCondition(bottom, "!=")], {}):
        return None
    if not _is_bounded(family):
        room = family_of(
            replace(program, objective=-side * bottom, restrictions=()), numbers, budget
        )
        least = end_at_level(room, level, True, settings, budget.share(0.3))
        if least.status != "global" or least.value is None or not least.value.is_extended_negative:
            return None
    taken = {x.name for x in xs}
    t, *ys = (
        sp.Symbol(fresh(name, taken)) for name in ("t", *(f"y{j + 1}" for j in range(len(xs))))
    )
    scaled = {sp.S.One: t, **dict(zip(xs, ys, strict=True))}
    top, bottom, *sides = (
        sp.Add(*(term * scaled[key] for key, c in part.items() for term in sp.Add.make_args(c)))
        for part in parts
    )
    rows = [Row(row.name, g, row.equality) for row, g in zip(program.rows, sides, strict=True)]
    rows += [Row("the denominator", side * bottom - 1, True), Row(f"{t} >= 0", -t, bound=True)]
    return family_of(Program((*ys, t), side * top, tuple(rows), program.maximised), numbers, budget)


def _is_bounded(family: Family) -> bool:
    ends = (end for x in family.program.variables for end in range_of(x, family.box))
    return not any(abs(end) == math.inf for end in ends)


def restored(side: Minima, family: Family) -> Minima:
    """The side in the ratio's own variables. Where t may be 0, no optimum is shown to exist."""
    size = len(family.program.variables)

    def point(y: Point) -> Point:
        return tuple(sp.factor(value / y[size]) for value in y[:size])

    def end(found: LevelMinimum) -> LevelMinimum:
        if not found.x:
            known = found.value is None or found.value.is_infinite or _is_bounded(family)
            return found if known else NOT_FOUND
        return replace(found, x=point(found.x)) if found.x[size] != 0 else NOT_FOUND

    kept = (r for r in side.regions if not r.x or _never_zero(r.x[size], r))
    regions = (replace(r, x=point(r.x), path=()) if r.x else r for r in kept)
    return Minima({level: end(found) for level, found in side.ends.items()}, tuple(regions))


def _never_zero(scale: sp.Expr, region: CriticalRegion) -> bool:
    levels = range_of(region.start, {})[0], range_of(region.stop, {})[1]
    top = sp.numer(sp.together(scale)).as_poly(alpha)
    if top is None or top.domain not in (sp.ZZ, sp.QQ):
        return bool(range_of(scale, {alpha: levels})[0] > 0)
    return not top.is_zero and not top.count_roots(*map(sp.Rational, levels))
