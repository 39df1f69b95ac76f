"""The worst case over only those coefficients that leave a linear program feasible.

That is the upper bound of Liu and Kao, "Solving fuzzy transportation problems based on extension
principle". Each cost takes its worst end, and the right sides become variables within their cuts.
A point is optimal for its right sides if it is tight on the support of a vertex of the dual. So
there is one linear program for each such vertex, and the greatest of their maxima is exact.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine import parametric
from fuzzypen.engine.parametric import CriticalRegion, TightSet
from fuzzypen.engine.program import Program, Row, Settings
from fuzzypen.expressions.coefficients import is_linear, linear_terms
from fuzzypen.methods.by_level.minima import NOT_FOUND, LevelMinimum, Minima, in_turn, minimum
from fuzzypen.methods.extension.end_programs import lifted
from fuzzypen.methods.extension.monotonicity import Family
from fuzzypen.methods.extension.one_level import extreme
from fuzzypen.runtime.budget import Budget


def why_unfit(family: Family) -> str | None:
    """What keeps this worst case from being found, as words that follow "it needs"."""
    for number, role in family.roles.items():
        if not (number.has_corners or number.kind == "polygonal"):
            return f"numbers with straight sides, which {number} lacks"
        if not role.direction and role.slopes.keys() == {0}:
            return f"a sign for what the cost {number} multiplies, from a bound such as x >= 0"
    joint = _programs_at(family, sp.S.Half)[1]
    costs = linear_terms(family.program.objective, set(family.program.variables))
    linear = costs is not None and joint.terms is not None and is_linear(joint.objective)
    if not linear or joint.lost_domain or not family.hidden.isdisjoint(family.roles):
        return "a linear program with rational data, fuzzy only in its costs and right sides"
    return None


def worst_case(
    family: Family, levels: Sequence[sp.Expr], settings: Settings, budget: Budget
) -> Minima:
    """The worst minimum at these levels, and if they are several as formulas too.

    It is +∞ only where no coefficients are feasible.
    """
    budget.doing("solving the worst case over the feasible coefficients")
    share = budget.share(0.6)
    if levels[1:] and (regions := share.attempt(_regions, family, settings, share)):
        return Minima(dict.fromkeys(levels, NOT_FOUND)).with_regions(regions)
    ends = in_turn([partial(_at_level, family, level, settings) for level in levels], budget)
    return Minima(dict(zip(levels, ends, strict=True)))


def _programs_at(family: Family, level: sp.Expr) -> tuple[Program, Program]:
    """The program at its worst costs, and the same with the right sides as variables."""
    roles = family.roles
    costs = {n: n.cut(level)[r.direction > 0] for n, r in roles.items() if r.slopes.keys() <= {0}}
    program = family.program.substituted(costs)
    return program, lifted(program, {n: n.cut(level) for n in roles if n not in costs})


def _maximising(joint: Program, tight: TightSet) -> Program:
    rows = [
        replace(row, equality=True, bound=False) if i in tight.rows else row
        for i, row in enumerate(joint.rows)
    ]
    rows += [Row("from this level", tight.start - alpha)] * (tight.start != 0)
    rows += [Row("up to this level", alpha - tight.stop)] * (tight.stop != 1)
    return replace(joint, objective=-joint.objective, rows=tuple(rows))


def _at_level(family: Family, level: sp.Expr, settings: Settings, budget: Budget) -> LevelMinimum:
    program, joint = _programs_at(family, level)
    if (sets := parametric.tight_sets(program, budget)) is None:
        return NOT_FOUND
    if not sets:  # With no dual point, whatever is feasible is unbounded.
        end = minimum(joint, settings, budget)
        return end if end.value in (sp.oo, -sp.oo) else NOT_FOUND
    end = extreme((minimum(_maximising(joint, s), settings, budget) for s in sets), worst=False)
    return end if end.value in (None, sp.oo) else replace(end, value=-sp.S(end.value))


def _regions(family: Family, settings: Settings, budget: Budget) -> list[CriticalRegion]:
    program, joint = _programs_at(family, alpha)
    sets = parametric.tight_sets(program, budget)
    if not sets or min(s.start for s in sets) != 0 or max(s.stop for s in sets) != 1:
        return []
    curve = parametric.extreme_curve((_maximising(joint, s) for s in sets), False, budget)
    regions = parametric.regions_of(curve or (), settings.penalty, Budget(0))
    return [r if r.status == "infeasible" else replace(r, value=-r.value) for r in regions]
