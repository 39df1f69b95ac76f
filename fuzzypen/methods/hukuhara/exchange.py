"""The exchange method of semi-infinite programming, for constraints that hold at every α.

The program has rows for a few levels only. An end that is linear in α is worst at 0, at 1 or at a
kink, so there the program is exact. For a curved end it is a relaxation: its answer stands once the
point is shown to pass at every level, by its roots in α or the signs of its Bernstein coefficients.
Where the point fails, that level joins the rows and the work is repeated.
"""

import math
from dataclasses import replace
from itertools import pairwise

import sympy as sp
from flint import fmpq, fmpq_poly

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Point, Settings
from fuzzypen.engine.proofs import Argument, Unproved
from fuzzypen.engine.solve import optimum
from fuzzypen.fuzzy.levels import negative_at, samples, signs
from fuzzypen.methods.hukuhara.ends import Segment
from fuzzypen.methods.hukuhara.integration import IntegratedProgram
from fuzzypen.numerics.comparisons import Undecided
from fuzzypen.numerics.reals import (
    approximate,
    ball,
    from_fmpq,
    midpoint,
    root_balls,
    sign,
    to_fmpq,
)
from fuzzypen.runtime.budget import Budget

_ROUNDS = 10
_DEPTH = 12
_ZOOMS = 3
_DENOMINATOR = 10**6
_NUMERIC_SLACK = sp.S.One / 10**20

Failure = tuple[int, int, sp.Expr | None]
"""A condition, its side, and a level at which it fails, which is None if that is unsure."""


def add_levels(model: IntegratedProgram, settings: Settings, budget: Budget) -> IntegratedProgram:
    """Solve, add a row for a level at which the optimum fails, and repeat up to ten times."""
    for _ in range(_ROUNDS if any(c.curved for c in model.conditions) else 0):
        found = optimum(model.program, settings, budget.share(0.12))
        failure = None if found.x is None else _failure(model, found.x)
        if failure is None or failure[2] is None:
            break
        conditions = list(model.conditions)
        conditions[failure[0]] = conditions[failure[0]].with_level(*failure[1:])
        model = replace(model, conditions=tuple(conditions))
    return model


def at_every_level(model: IntegratedProgram, found: Optimum) -> Optimum:
    """The verdict on the program, weakened to what is true of the constraints at all levels."""
    if not any(c.curved for c in model.conditions) or found.status == "infeasible":
        return found
    if found.status == "unbounded":
        why = "The objective has no bound at the levels α that were tried."
        return Optimum("unknown", Unproved(why))
    if found.x is None or found.status == "violated":
        return found
    point = found.x, found.objective
    if failure := _failure(model, found.x):
        name, level = model.conditions[failure[0]].name, failure[2]
        if level is not None:
            return Optimum("violated", Argument(f"The point breaks {name} at α = {level}."), *point)
        why = f"The point was not shown to meet {name} at every α."
        return Optimum("unknown", Unproved(why), *point)
    if any(other and _failure(model, other.x) for other in (found.better, found.rounds)):
        why = "The point is feasible; no better one was found that is."
        return Optimum("unknown", Unproved(why), *point)
    return replace(found, ties=tuple(x for x in found.ties if not _failure(model, x)))


def _failure(model: IntegratedProgram, x: Point) -> Failure | None:
    point = dict(zip(model.problem.variables, x, strict=True))
    slack = _NUMERIC_SLACK if any(value.has(sp.Float) for value in x) else 0
    for index, condition in enumerate(model.conditions):
        for segment in condition.tested.segments if condition.curved else ():
            if segment.powers is None:
                terms = (f * c.xreplace(point) for f, c in segment.terms.items())
                holds, level = _try_formula(sp.Add(*terms) - slack, segment)
                if not holds:
                    return index, segment.side, level
                continue
            poly = [sp.expand(c.xreplace(point)) for c in segment.powers]
            poly[0] -= slack
            if not _is_nonpositive(poly):
                share = _worst_level(poly)
                return index, segment.side, None if share is None else segment.level(share)
    return None


def _try_formula(expr: sp.Expr, segment: Segment) -> tuple[bool, sp.Expr | None]:
    """Whether a formula is proved ≤ 0 on the segment, and if not a level at which it fails."""
    expr = expr.xreplace({f: sp.Rational(f) for f in expr.atoms(sp.Float)})
    around = segment.start, segment.stop
    for _ in range(_ZOOMS):
        levels = [around[0], *samples(*around), around[1]]
        k = max(range(1, len(levels) - 1), key=lambda i: ball(expr.subs(alpha, levels[i])).mid())
        around = levels[k - 1], levels[k + 1]
    if sign(expr.xreplace({alpha: levels[k]})) == 1:
        return False, levels[k]
    try:
        level = negative_at(-expr, segment.start, segment.stop)
    except Undecided:
        return False, None
    return level is None, level


def _is_nonpositive(poly: list[sp.Expr]) -> bool:
    if all(c.is_Rational for c in poly):
        return 1 not in signs(_at(poly, alpha), sp.S.Zero, sp.S.One)
    return _de_casteljau(_bernstein(poly), _DEPTH)


def _bernstein(poly: list[sp.Expr]) -> list[sp.Expr]:
    degree = len(poly) - 1
    return [
        sp.Add(*(poly[k] * math.comb(i, k) / math.comb(degree, k) for k in range(i + 1)))
        for i in range(degree + 1)
    ]


def _de_casteljau(points: list[sp.Expr], depth: int) -> bool:
    """Whether Bernstein coefficients prove a polynomial ≤ 0 on [0, 1], after so many halvings."""
    passed = [sign(value) in (-1, 0) for value in points]
    if all(passed) or not (passed[0] and passed[-1] and depth):
        return all(passed)
    layers = [points]
    while len(layers[-1]) > 1:
        layers.append([(a + b) / 2 for a, b in pairwise(layers[-1])])
    left, right = [layer[0] for layer in layers], [layer[-1] for layer in reversed(layers)]
    return _de_casteljau(left, depth - 1) and _de_casteljau(right, depth - 1)


def _worst_level(poly: list[sp.Expr]) -> sp.Rational | None:
    """An end of [0, 1] or a simple fraction at a turning point, if the polynomial is positive."""
    near = (c if c.is_Rational else sp.Rational(approximate(c, 30)) for c in poly)
    rough = fmpq_poly([*map(to_fmpq, near)])
    turns = map(midpoint, root_balls(rough.derivative())) if rough.degree() > 1 else ()
    best = max((fmpq(0), fmpq(1), *(t for t in turns if 0 < t < 1)), key=rough)
    level = from_fmpq(best).limit_denominator(_DENOMINATOR)
    return level if sign(_at(poly, level)) == 1 else None


def _at(poly: list[sp.Expr], level: sp.Expr) -> sp.Expr:
    return sp.Add(*(c * level**k for k, c in enumerate(poly)))


def explain_infeasibility(model: IntegratedProgram, found: Optimum, budget: Budget) -> Optimum:
    """An infeasible verdict that names the equality which can't hold at every α, if one is why."""
    program = model.program
    split = [c for c in model.conditions if c.equality and len(c.rows) > 1]
    if found.status != "infeasible" or not split:
        return found
    bounds = tuple(row for row in program.rows if row.bound)
    for others, words in (((), ""), (bounds, " within the bounds")):
        for condition in split:
            alone = replace(program.minimising(sp.S.Zero), rows=(*condition.rows, *others))
            if optimum(alone, Settings(), budget.share(0.3)).status == "infeasible":
                reason = (
                    f"The equality {condition.name} cannot hold at every α: no point{words} makes "
                    f"both ends of all its cuts zero."
                )
                return found.argued(reason).noting(found.reason)
    names = ", ".join(c.name for c in split)
    reason = f"No point meets the constraints with {names} holding as an equality at every α."
    return found.argued(reason).noting(found.reason)
