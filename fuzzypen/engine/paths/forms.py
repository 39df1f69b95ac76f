"""From a numeric branch to the limit, the series and the closed forms of x(μ)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from fuzzypen.engine.outcome import Path
from fuzzypen.engine.paths import asymptotics, remarks
from fuzzypen.engine.paths.asymptotics import Expansion, Regime
from fuzzypen.engine.paths.branch.continuation import Continuation
from fuzzypen.engine.paths.branch.probes import free_variables
from fuzzypen.engine.paths.branch.smoothed import SmoothedContinuation
from fuzzypen.engine.paths.draft import Draft
from fuzzypen.engine.paths.elimination import eliminated
from fuzzypen.engine.paths.penalised_objective import (
    Vector,
    enclosed,
    gap,
    vector,
)
from fuzzypen.engine.paths.proofs import validity
from fuzzypen.engine.paths.proofs.minorant import has_convex_minorant
from fuzzypen.engine.paths.radicals import in_reciprocals
from fuzzypen.engine.paths.series_lifting import expanded, guessed_limit, lifted
from fuzzypen.engine.paths.stationarity import Stationarity
from fuzzypen.engine.program import Point
from fuzzypen.numerics.comparisons import is_near
from fuzzypen.numerics.reals import bits_for, decimal

_BITS = 400


def work_out(draft: Draft, branch: Continuation | SmoothedContinuation, regime: Regime) -> None:
    """Put the limit, the series and the closed forms in the draft, in that order."""
    budget, penalty = draft.budget, draft.penalty
    system = regime.system
    charged = dict.fromkeys(system.with_unknown, 0) | system.sides
    convex = draft.tracer.convex or has_convex_minorant(draft.penalised, charged)
    point = tuple(decimal(a, 400) for a in regime.z[: system.size])
    seed = draft.tracer.seed or (regime.level, point, system.held)
    draft.tracer = replace(draft.tracer, seed=seed, is_global=convex)
    _describe(draft, system)
    order, bits = draft.settings.order, bits_for(draft.digits)
    seen = asymptotics.expansion(branch, system, order, bits, budget)
    if seen is None and not penalty.is_power:
        seen = asymptotics.bare_limit(branch, system, order, budget)
    if seen is None:
        return draft.note(remarks.on_no_limit(regime.z[: system.size], draft.goal))
    limit = _series(draft, system, seen)
    if isinstance(branch, Continuation) and (free := free_variables(branch, budget)):
        # In a valley that narrows as μ grows, a free variable has to move all the same.
        still = [i for i in free if draft.found.paths[i].series == limit[i]]
        draft.note(remarks.on_free_variables([draft.program.variables[i] for i in still]))
    if draft.found.paths[0].series is None:
        draft.note(remarks.NO_EXPANSION)
    if not system.faint:
        _formulas(draft, regime, seen, limit)
    elif draft.found.paths[0].series is not None:
        draft.note(remarks.FAINT)
    return None


def _describe(draft: Draft, system: Stationarity) -> None:
    rows, penalty = draft.program.rows, draft.penalty
    slopes = {rows[k].name: penalty.weight * p.slope for k, p in system.pieces.items()}
    draft.found = replace(
        draft.found,
        violated=draft.switched_on({*system.sides, *system.faint}),
        slopes={} if penalty.is_power else slopes,
    )


def _series(draft: Draft, system: Stationarity, seen: Expansion) -> Point:
    """Put in the numeric series, then the exact one. Returns the limit."""
    numeric = [[decimal(c, draft.digits + 3) for c in row] for row in seen.terms]
    limit, goal = tuple(row[0] for row in numeric), draft.goal
    arrives = goal is not None and _is_at(seen.limit, goal)
    if goal is not None and arrives:
        limit = tuple(a if b.has(sp.Float) else b for a, b in zip(limit, goal, strict=True))
    _show(draft, seen, [[end, *row[1:]] for end, row in zip(limit, numeric, strict=True)])
    draft.found = replace(draft.found, limit=None if arrives else limit)
    hoped = limit if arrives else guessed_limit(seen)
    if hoped is not None and not any(value.has(sp.Float) for value in hoped):
        draft.budget.doing("expanding x(μ) in a series")
        if exact := draft.in_a_share(lambda _: lifted(system, seen, hoped)):
            _show(draft, seen, exact)
            limit = hoped
        elif not (arrives or draft.penalty.is_power):
            limit = hoped
            _show(draft, seen, [[end, *row[1:]] for end, row in zip(limit, numeric, strict=True)])
    if not arrives:
        draft.found = replace(draft.found, limit=limit)
        if draft.penalty.is_power or draft.optimum.status == "infeasible":
            violating = any(not terms[0].is_zero() for terms in seen.violations)
            smooth = draft.penalty.is_power and draft.penalised.is_smooth_at(enclosed(limit, _BITS))
            draft.note(remarks.on_limit(limit, smooth, violating, draft.optimum))
    if draft.penalty.is_exact:
        draft.note(remarks.NEVER_EXACT if arrives and seen.rate else None)
    elif arrives or not draft.penalty.is_power:
        draft.found = replace(draft.found, multipliers=dict(_multipliers(draft, system, seen)))
    return limit


def _multipliers(
    draft: Draft, system: Stationarity, seen: Expansion
) -> Iterator[tuple[str, sp.Expr]]:
    """The finite limits of the estimates, exact where they are the optimum's multipliers."""
    for k, estimate in zip(system.sides, seen.estimates, strict=True):
        if estimate is not None:
            end, name = decimal(estimate, draft.digits), draft.program.rows[k].name
            stated = draft.optimum.multipliers.get(name, end)
            yield name, stated if is_near(stated, end) else end


def _show(draft: Draft, seen: Expansion, coefficients: list[list[sp.Expr]]) -> None:
    """With the limits alone there is no series to show."""
    known = len(coefficients[0]) > seen.last
    paths = tuple(Path(series=seen.written(row) if known else None) for row in coefficients)
    moving = [k for row in coefficients for k, c in enumerate(row) if k and c != 0]
    rate = seen.rate or (sp.Rational(min(moving), seen.root) if moving else None)
    draft.found = replace(draft.found, paths=paths, rate=rate)


def _formulas(draft: Draft, regime: Regime, seen: Expansion, limit: Point) -> None:
    paths = list(draft.found.paths)
    series: list[Any] = [path.series for path in paths]
    exact = not any(terms is None or terms.has(sp.Float) for terms in series)
    if exact and seen.terminates and _is_stationary(draft, regime, series):
        paths = [replace(path, expr=path.series) for path in paths]
    else:
        draft.budget.doing("eliminating for the polynomials of x(μ)")
        held = {i: limit[i] for i in regime.system.held if not limit[i].has(sp.Float)}
        share = draft.share()
        for i, path in enumerate(share.isolated(eliminated, regime, held, share.share(0.8)) or ()):
            own = None
            if path.expr is not None and not draft.penalty.is_power:
                path = replace(path, expr=in_reciprocals(path.expr))
            if path.expr is not None and (series[i] is None or series[i].has(sp.Float)):
                own = draft.in_a_share(lambda _, e=path.expr: expanded(e, seen))
            paths[i] = replace(path, series=series[i] if own is None else own)
    draft.found = replace(draft.found, paths=tuple(paths))
    formulas = [path.expr for path in paths if path.expr is not None]
    if len(formulas) == len(paths) and _is_stationary(draft, regime, formulas):
        for why in ("minorant",) if draft.tracer.is_global else ("hessian", "lagrangian"):
            start = draft.in_a_share(lambda _, c=why: validity.valid_from(regime, formulas, c))
            if start is not None:
                draft.tracer = replace(draft.tracer, is_global=why != "hessian")
                draft.holds(formulas, start)
                break


def _is_stationary(draft: Draft, regime: Regime, formulas: Sequence[sp.Expr]) -> bool:
    return bool(draft.in_a_share(lambda _: validity.is_stationary(regime, formulas)))


def _is_at(limit: Vector, goal: Point) -> bool:
    close = -30 if any(value.has(sp.Float) for value in goal) else -90
    return gap(limit, vector(goal, _BITS)) < close
