"""Closed forms in α for the optimum of a smooth program.

The engine's optimum at one α says which rows are active, and SymPy guesses a solution of their KKT
equations. It counts once substitution proves it, and as far as the multipliers and the other rows
keep their signs. It is global there if the Lagrangian is convex. Otherwise it is local, if the KKT
matrix stays regular: the curvature on the active rows then keeps the signs that it had at that α.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.outcome import Optimum, Status
from fuzzypen.engine.parametric import bound_tightening
from fuzzypen.engine.parametric.bound_tightening import LEVELS, has_convex_domain, hessian_minors
from fuzzypen.engine.parametric.critical_regions import CriticalRegion
from fuzzypen.engine.parametric.kkt_point import KKTPoint, guessed_points
from fuzzypen.engine.program import Program, Settings
from fuzzypen.engine.reductions.domain_rows import DomainRows
from fuzzypen.engine.reductions.least_violation import LeastViolation
from fuzzypen.engine.solve import optimum
from fuzzypen.expressions.breakpoints import breakpoints
from fuzzypen.expressions.domains import domain_of
from fuzzypen.expressions.ranges import range_of
from fuzzypen.numerics.comparisons import Undecided, compare, is_near
from fuzzypen.numerics.matrices import bordered
from fuzzypen.numerics.reals import ball, by_size, sign
from fuzzypen.runtime.budget import Budget, OutOfTime

_MOST_PIECES, _MOST_VARIABLES = 8, 8
# Breakpoints are often simple fractions, and a sample should miss them.
_SAMPLE = Fraction(53, 101)
_ABOVE_ZERO = sp.Dummy("alpha", positive=True)


def smooth_regions(
    program: Program, settings: Settings, budget: Budget
) -> tuple[CriticalRegion, ...]:
    """The intervals of α on which a formula is proved, in rising order, perhaps with gaps."""
    program, regions = DomainRows.apply(program).target, list[CriticalRegion]()
    if not program.is_smooth:
        smooth, *other_cases = bound_tightening.smooth_parts(program)
        found = () if other_cases else smooth_regions(smooth, settings, budget)
        size, proved = len(program.variables), (r for r in found if r.status != "local")
        return tuple(
            replace(r, x=r.x[:size], program=r.program and program, path=()) for r in proved
        )
    gaps = [(sp.S.Zero, sp.S.One)] if len(program.variables) <= _MOST_VARIABLES else []
    with contextlib.suppress(OutOfTime), budget.guard():
        while gaps and len(regions) < _MOST_PIECES:
            start, stop = gaps.pop()
            with contextlib.suppress(Undecided):
                regions.append(region := _region_within(program, start, stop, settings, budget))
                beside = (start, region.start), (region.stop, stop)
                gaps += [gap for gap in beside if compare(*gap)]
    return tuple(sorted(regions, key=lambda region: by_size(region.start)))


def _region_within(
    program: Program, start: sp.Expr, stop: sp.Expr, settings: Settings, budget: Budget
) -> CriticalRegion:
    low, high = Fraction(range_of(start, {})[1]), Fraction(range_of(stop, {})[0])
    level = sp.Rational((low + (high - low) * _SAMPLE).limit_denominator(int(200 / (high - low))))

    def solved(family: Program, at: sp.Expr) -> Optimum:
        return optimum(family.substituted({alpha: at}), settings, budget.share(0.4))

    found = solved(program, level)
    if found.status == "infeasible":
        violation = LeastViolation.apply(program).target
        kkt = _formulas_at(violation, level, solved(violation, level))
        status, (start, stop), _ = _proved(kkt, [kkt.value], start, stop, budget)
        if status != "global":
            raise Undecided
        region, holds = CriticalRegion(start, stop, "infeasible", sp.oo), [False, False]
    else:
        kkt = _formulas_at(program, level, found)
        status, (start, stop), holds = _proved(kkt, [], start, stop, budget)
        region = CriticalRegion(start, stop, status, kkt.value, kkt.x, program)
    ends = zip(holds, (start, stop), strict=True)
    first, last = (held or _agrees(region, end, solved(program, end)) for held, end in ends)
    return replace(region, open_start=not first, open_stop=not last)


def _agrees(region: CriticalRegion, level: sp.Expr, found: Optimum) -> bool:
    """Whether a region's answer also stands at an end that its own proof doesn't reach."""
    if region.status == "infeasible" or found.status != "global":
        return region.status == found.status == "infeasible"
    defined = all(ball(part.xreplace({alpha: level})).is_finite() for part in region.x)
    return defined and is_near(region.value.xreplace({alpha: level}), found.objective)


def _tidy(expr: sp.Expr) -> sp.Expr:
    """SymPy can be told that α is positive, or that 1 − α is; roots simplify under one of them."""
    rooted = any(not power.exp.is_Integer for power in expr.atoms(sp.Pow))
    forms = [sp.simplify(expr.xreplace({alpha: _ABOVE_ZERO})).xreplace({_ABOVE_ZERO: alpha})]
    if rooted and forms[0].has(alpha):
        mirrored = sp.simplify(sp.factor(expr.xreplace({alpha: 1 - _ABOVE_ZERO}), deep=True))
        forms.append(mirrored.xreplace({_ABOVE_ZERO: 1 - alpha}))
    return min(forms, key=sp.count_ops)


def _formulas_at(program: Program, level: sp.Expr, found: Optimum) -> KKTPoint:
    if found.status in ("global", "local") and found.x is not None:
        for kkt in guessed_points(program, {alpha: level}, found, _tidy):
            if all(kkt.along(equation) == 0 for equation in kkt.equations):
                return kkt
    raise Undecided


def _proved(
    kkt: KKTPoint, positive: Sequence[sp.Expr], start: sp.Expr, stop: sp.Expr, budget: Budget
) -> tuple[Status, tuple[sp.Expr, sp.Expr], list[bool]]:
    """The verdict, the interval about the sample on which it holds, and if it does at each end.

    The formulas in `positive` must stay positive on that interval too.
    """
    program = kkt.program
    floors = [u for row, u in kkt.multipliers.items() if not row.equality]
    floors += [kkt.along(-row.expr) for row in program.rows if row not in kkt.multipliers]
    exprs = program.exprs
    nonzero = [kkt.along(inner) for expr in exprs for inner, _ in domain_of(expr)]
    curvature = _convexity(kkt, budget)
    if curvature is None:
        nonzero += [_kkt_determinant(kkt), *(floor for floor in floors if floor != 0)]
        nonzero += [u for row, u in kkt.multipliers.items() if not row.equality]
    floors += curvature or ()
    finite = [*kkt.point.values(), *(kkt.along(expr) for expr in exprs)]

    def holds(level: sp.Expr) -> bool:
        def signs(formulas: Sequence[sp.Expr]) -> set[int | None]:
            return {sign(formula.xreplace({alpha: level})) for formula in formulas}

        if not all(ball(formula.xreplace({alpha: level})).is_finite() for formula in finite):
            return False
        return signs(floors) <= {0, 1} and signs(positive) <= {1} and signs(nonzero) <= {-1, 1}

    poles = [inner for formula in finite for inner, _ in domain_of(formula)]
    found = breakpoints([*floors, *positive, *nonzero, *poles], start, stop)
    k = next(i for i, point in enumerate(found) if compare(point, kkt.sample[alpha]) >= 0)
    if not holds(kkt.sample[alpha]) or not compare(found[k], kkt.sample[alpha]):
        raise Undecided
    first, last = k - 1, k
    while first > 0 and holds(found[first]) and holds((found[first - 1] + found[first]) / 2):
        first -= 1
    while last + 1 < len(found) and holds(found[last]) and holds(sum(found[last : last + 2]) / 2):
        last += 1
    ends = found[first], found[last]
    return "local" if curvature is None else "global", ends, [holds(end) for end in ends]


def _convexity(kkt: KKTPoint, budget: Budget) -> list[sp.Expr] | None:
    """Formulas in α that make the Lagrangian convex for as long as none is negative."""
    program, variables = kkt.program, kkt.program.variables
    box = bound_tightening.tightened_bounds(program, LEVELS)

    def convex(expr: sp.Expr) -> bool:
        return bound_tightening.is_convex_on(expr, variables, box, budget)

    sides = [(row.expr, u, kkt.sign(u) or 1) for row, u in kkt.multipliers.items()]
    if convex(program.objective) and all(convex(side * g) for g, _, side in sides):
        return [side * u for g, u, side in sides if not convex(-side * g)]
    minors = hessian_minors(kkt.lagrangian, variables)
    if minors is None or not has_convex_domain(kkt.lagrangian, variables, box):
        return None
    floors = list(map(_tidy, minors))
    if any(floor.has(*variables) or kkt.sign(floor) < 0 for floor in floors):
        return None
    return floors


def _kkt_determinant(kkt: KKTPoint) -> sp.Expr:
    xs = kkt.program.variables
    normals = [[row.expr.diff(x) for x in xs] for row in kkt.multipliers]
    matrix = bordered(sp.hessian(kkt.lagrangian, xs).tolist(), normals, 0)
    return kkt.along(sp.Matrix(matrix).det(method="berkowitz"))
