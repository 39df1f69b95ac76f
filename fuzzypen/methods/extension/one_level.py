"""One end of the optimal value at one α, by the strongest argument that applies."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.outcome import weakest
from fuzzypen.engine.parametric import as_parametric_qp, critical_values, exceeds, regions_of
from fuzzypen.engine.program import Program, Row, Settings
from fuzzypen.methods.by_level.minima import NOT_FOUND, LevelMinimum, in_turn, minimum
from fuzzypen.methods.extension import all_levels
from fuzzypen.methods.extension.coefficient_search import searched
from fuzzypen.methods.extension.end_programs import (
    Cuts,
    EndPrograms,
    end_programs,
    is_always_convex,
    lifted,
)
from fuzzypen.methods.extension.monotonicity import Family
from fuzzypen.runtime.budget import Budget


def end_at(
    family: Family, level: sp.Expr, worst: bool, settings: Settings, budget: Budget
) -> LevelMinimum:
    """The least minimum over the coefficients' cuts at this level, or the greatest if `worst`.

    It uses the end programs, parametric programming or duality where they apply. Otherwise it
    searches among the coefficients, which may give only an inner estimate.
    """
    reduced = end_programs(family, level, worst, budget)
    if reduced is None:
        return searched(family, level, worst, settings, budget)
    if not reduced.open and len(reduced.programs) == 1:
        return minimum(reduced.programs[0], settings, budget)
    share = budget.share(0.6)
    found = share.attempt(_proved, reduced, settings, share)
    if found is not None and (
        found.status == "global" or (not reduced.open and found.value is not None)
    ):
        return found
    guess = searched(family, level, worst, settings, budget)
    if worst or guess.status == "global" or found is None or found.value is None:
        return guess
    return replace(extreme([guess, found], worst), status="unknown", inner=True)


def _proved(reduced: EndPrograms, settings: Settings, budget: Budget) -> LevelMinimum | None:
    if curve := all_levels.over_right_sides(reduced, budget):
        (region,) = regions_of(curve, settings.penalty, Budget(0))
        return LevelMinimum(region.value, x=region.x, program=region.program)
    programs = all_levels.crisp_programs(reduced, budget)
    if programs is None and len(reduced.open) == 1 and (along := _along_cut(reduced, budget)):
        return along
    if programs is None and reduced.worst:
        return _by_duality(reduced, settings, budget)
    programs = programs or tuple(lifted(program, reduced.open) for program in reduced.programs)
    return extreme(_minima(programs, settings, budget), reduced.worst)


def _minima(programs: Sequence[Program], settings: Settings, budget: Budget) -> list[LevelMinimum]:
    return in_turn([partial(minimum, program, settings) for program in programs], budget)


def extreme(ends: Iterable[LevelMinimum], worst: bool) -> LevelMinimum:
    """The least of these minima, or the greatest if `worst`, with the weakest of their verdicts.

    A proved infinity on that side is the answer, whatever became of the other programs.
    """
    ends = list(ends)
    best, status = NOT_FOUND, weakest(end.status for end in ends)
    for end in ends:
        if end.status == "global" and end.value == (sp.oo if worst else -sp.oo):
            return end
        if worst and status == "unknown" and end.status != "global":
            continue  # Its true minimum may be lower, so it is no inner estimate.
        if end.value is not None and (best.value is None or exceeds(end.value, best.value, worst)):
            best = end
    inner, gaps = status == "unknown" and best.value is not None, (p for e in ends for p in e.gaps)
    return replace(best, status=status, inner=inner, gaps=tuple(gaps))


def _along_cut(reduced: EndPrograms, budget: Budget) -> LevelMinimum | None:
    """The one open coefficient becomes the engine's parameter, and runs through its cut."""
    ((low, high),) = reduced.open.values()
    profile = all_levels.with_value(reduced, low + (high - low) * alpha, budget)
    if not profile:
        return None
    return extreme((LevelMinimum(value) for _, value in critical_values(profile)), reduced.worst)


def _by_duality(reduced: EndPrograms, settings: Settings, budget: Budget) -> LevelMinimum | None:
    """With coefficients in the costs and right sides only, Wolfe's dual is one quadratic program.

    It is maximised over them too. The right sides that are feasible form a convex set, so an
    infeasible choice would show at a corner.
    """
    cuts = reduced.open
    for program in reduced.programs:
        if not (
            is_always_convex(program, cuts, budget) and as_parametric_qp(lifted(program, cuts))
        ):
            return None
    flat = [replace(program, objective=sp.S.Zero) for program in reduced.programs]
    cornered = all_levels.crisp_programs(replace(reduced, programs=tuple(flat)), budget)
    feasibility = (
        extreme(_minima(cornered or (), settings, budget), worst=True) if cornered else None
    )
    if feasibility is None or feasibility.value != 0 or feasibility.status != "global":
        return feasibility if feasibility and feasibility.value == sp.oo else None
    duals = _minima([_dual(program, cuts) for program in reduced.programs], settings, budget)
    least = extreme(duals, worst=False)
    return None if least.value is None else LevelMinimum(-least.value, least.status)


def _dual(program: Program, cuts: Cuts) -> Program:
    """Minimise −L over x, the multipliers and the coefficients, where ∇ₓL = 0."""
    names = [program.fresh_symbol(f"u{i}_") for i in range(len(program.rows))]
    pairs = list(zip(names, program.rows, strict=True))
    lagrangian = program.objective + sp.Add(*(u * row.expr for u, row in pairs))
    rows = [Row(f"L by {x}", lagrangian.diff(x), equality=True) for x in program.variables]
    rows += [Row(f"{u} >= 0", -u, bound=True) for u, row in pairs if not row.equality]
    return lifted(Program((*program.variables, *names), -lagrangian, tuple(rows)), cuts)
