"""Proving that closed forms are a minimiser of the penalised function, and from which μ.

The formulas go into the gradient, which must reduce to zero. They then stay a strict local
minimiser while they are real, the same rows are violated, and the Hessian's pivots are positive.
Where the minimisers form a curve a pivot is 0, and a convex Lagrangian serves instead. Each of
these can change only at a real root of a norm, which is a polynomial in μ. The roots are visited
from the top, since some belong to other branches and change nothing on ours.
"""

from collections.abc import Sequence
from typing import Any, Literal

import flint
import sympy as sp
from flint import arb, fmpq_poly

from fuzzypen.core.symbols import mu
from fuzzypen.engine.paths.asymptotics import Regime
from fuzzypen.engine.paths.stationarity import Stationarity
from fuzzypen.engine.penalties.piece import G
from fuzzypen.expressions.coefficients import coefficients, is_linear, rational
from fuzzypen.expressions.compiled import Functions
from fuzzypen.expressions.domains import domain_of
from fuzzypen.numerics import reals
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.comparisons import Undecided
from fuzzypen.numerics.tower import Tower, TowerElement, slots

Curvature = Literal["minorant", "hessian", "lagrangian"]
"""Why a stationary point is a minimiser. All but "hessian" make it the global one.

"minorant" says that one is known to be convex. "lagrangian" is for quadratic f and rows: P is
nowhere below f + Σ u·g and a constant, with the estimates u at the point, and equals that at the
point.
"""


def is_stationary(regime: Regime, formulas: Sequence[sp.Expr]) -> bool:
    """Whether substitution proves the formulas. At a corner of the penalty it proves nothing."""
    system = regime.system
    if len(system.with_unknown) > len(system.sides) or system.faint:
        return False
    try:
        tower = Tower({mu: arb(regime.level)})
        z = _point(tower, system, formulas)[0]
        return not any(system.residuals(z, tower.convert(mu), tower))
    except Undecided:
        return False


def valid_from(regime: Regime, formulas: Sequence[sp.Expr], curvature: Curvature) -> sp.Expr | None:
    """The μ above which stationary formulas are proved to be a minimiser; None if they aren't."""
    tower = Tower({mu: arb(regime.level)})
    try:
        positive, finite = _conditions(tower, regime.system, formulas, curvature)
        positive += tower.radicands
        places = _places(tower, [*positive, *finite])
    except Undecided:
        return None
    if not all(tower.ball(number) > 0 for number in positive):
        return None
    if places and not reals.ball(places[-1]) < regime.level:
        return None
    watched = Functions([*map(tower.express, (*positive, *finite)), *formulas], [mu])

    def holds(at: sp.Expr) -> bool:
        with flint.ctx.workprec(400):
            balls = watched.values([reals.ball(at, 400)], BALLS)
        return all(b > 0 for b in balls[: len(positive)]) and all(b.is_finite() for b in balls)

    return next((place for place in reversed(places) if not holds(place)), sp.S.Zero)


def _point(
    tower: Tower, system: Stationarity, formulas: Sequence[sp.Expr]
) -> tuple[list[TowerElement], list[TowerElement]]:
    x = [tower.convert(formula) for formula in formulas]
    rows = system.penalised.constraints.values(x, tower)
    return [*x, *(rows[k] for k in system.sides)], rows


def _conditions(
    tower: Tower, system: Stationarity, formulas: Sequence[sp.Expr], curvature: Curvature
) -> tuple[list[TowerElement], list[TowerElement]]:
    """What must stay positive, and what must stay finite."""
    penalised = system.penalised
    z, rows = _point(tower, system, formulas)
    finite: list[TowerElement] = []
    # The minorant charges a curved equality on one side only.
    curved = (k for k in system.sides if penalised.equalities[k] and curvature == "minorant")
    sided = [k for k in curved if not is_linear(penalised.constraints.exprs[k])]
    signed = [rows[k] if system.sides[k] > 0 else -rows[k] for k in sided]
    signed += [-g for k, g in enumerate(rows) if k not in system.pieces]
    at = dict(zip(penalised.functions.variables, formulas, strict=True))
    domain = [c for expr in (*penalised.functions.exprs, *formulas) for c in domain_of(expr)]
    for k, piece in system.pieces.items():
        row = {G: penalised.constraints.exprs[k]}
        signed += [tower.convert(c.xreplace(row).xreplace(at)) for c in piece.conditions]
        domain += [c._replace(expr=c.expr.xreplace(row)) for c in domain_of(piece.term)]
    positive = [number for number in signed if number]
    for inner, relation in domain:
        number = tower.convert(inner.xreplace(at))
        if relation == "!=":
            finite.append(number**-1)
        else:
            positive.append(number)
    if curvature == "lagrangian":
        positive += _lagrangian_minors(tower, system, z)
    elif curvature == "hessian":
        positive += _minors(tower, _hessian(tower, system, z))
    return positive, finite


def _lagrangian_minors(
    tower: Tower, system: Stationarity, z: list[TowerElement]
) -> list[TowerElement]:
    functions, size = system.penalised.functions, system.size
    if not system.penalised.penalty.is_convex:
        raise Undecided
    index = {x: j for j, x in enumerate(functions.variables)}
    for k in (-1, *system.sides):
        if coefficients(functions.exprs[k + 1], index, 2, rational) is None:
            raise Undecided
    lines = system.jacobian(z, tower.convert(mu), tower)
    return _minors(tower, [line[:size] for line in lines[:size]], semidefinite=True)


def _hessian(tower: Tower, system: Stationarity, z: list[TowerElement]) -> list[list[TowerElement]]:
    """The Hessian of P. A row that only touches can't lower it, and is left out."""
    size, level, penalised = system.size, tower.convert(mu), system.penalised
    lines = system.jacobian(z, level, tower)
    hessian = [line[:size] for line in lines[:size]]
    normals = penalised.constraints.jacobian(z[:size], tower)
    pairs = [([line[size + j] for line in lines[:size]], k) for j, k in enumerate(system.sides)]
    for k in system.tight:
        if penalised.equalities[k] and len(pieces := penalised.penalty.pieces(True)) == 1:
            curvature = pieces[0].slope.diff(G).xreplace({G: sp.S.Zero})
            scale = tower.convert(curvature * reals.from_fmpq(penalised.weights[k]))
            pairs.append(([scale * entry for entry in normals[k]], k))
    for column, k in pairs:
        for i, entry in enumerate(column):
            hessian[i] = [a + entry * b for a, b in zip(hessian[i], normals[k], strict=True)]
    return hessian


def _minors(
    tower: Tower, hessian: list[list[TowerElement]], semidefinite: bool = False
) -> list[TowerElement]:
    """The leading minors. If `semidefinite`, lines that depend on earlier ones are left out."""
    minors = [tower.convert(sp.S.One)]
    for i, line in enumerate(hessian):
        if semidefinite and not any(line[i:]):
            continue
        minors.append(minors[-1] * line[i])
        for below in hessian[i + 1 :]:
            if below[i]:
                factor = below[i] / line[i]
                below[i:] = [a - factor * b for a, b in zip(below[i:], line[i:], strict=True)]
    return minors


def _places(tower: Tower, numbers: Sequence[TowerElement]) -> list[sp.Expr]:
    """Every μ > 0 at which one of the numbers may be zero or infinite, in rising order."""
    slot, factors = tower.slot(mu), {}
    for poly in (part for number in numbers for part in (tower.norm(number.top), number.bottom)):
        if poly.is_zero():
            raise Undecided
        factors.update({str(f): f for f, _ in poly.factor()[1]})
    roots = [root for factor in factors.values() for root in _roots(tower, factor, slot)]
    above = (root for root in roots if reals.sign(root) != -1 and root != 0)
    return sorted(above, key=reals.by_size)


def _roots(tower: Tower, factor: Any, slot: int) -> list[sp.Expr]:
    if slots(factor) == [slot]:
        terms = {int(monomial[slot]): c for monomial, c in factor.terms()}
        return reals.real_roots(fmpq_poly([terms.get(k, 0) for k in range(max(terms) + 1)]))
    expr = tower.written(factor)
    if not expr.has(mu) or expr.is_positive or expr.is_negative:
        return []
    if (poly := expr.as_poly(mu)) is None or poly.degree() > 1:
        raise Undecided
    return [-poly.TC() / poly.LC()]
