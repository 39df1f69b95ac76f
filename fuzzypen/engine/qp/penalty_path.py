"""The quadratic penalty's path for a quadratic program: formulas, series, multipliers and rows."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy as sp
from flint import fmpq_poly

from fuzzypen.core.symbols import mu
from fuzzypen.engine import notes
from fuzzypen.engine.deferred_path import DeferredTrajectory
from fuzzypen.engine.outcome import Iterate, Path, Trajectory
from fuzzypen.engine.program import Program, Settings
from fuzzypen.engine.qp import nonconvex, penalty_subproblem
from fuzzypen.engine.qp.quadratic_program import QPSolution, QuadraticProgram
from fuzzypen.engine.qp.rational_path import rational_path
from fuzzypen.numerics.matrices import ONE, ZERO, Vector, along, is_semidefinite
from fuzzypen.numerics.reals import from_fmpq, polynomial_expr, sign, to_fmpq
from fuzzypen.numerics.sparse import sparse
from fuzzypen.runtime.budget import Budget, OutOfTime

# A nonconvex penalised function is searched whole up to this many inequalities.
_SEARCHED_ROWS = 8
# The formulas of a quadratic program take a dense solve for each row that has a multiplier.
# They aren't tried where size³ times those rows is more than this for each second that is left.
_WORK_PER_SECOND = 10**8
_MU = fmpq_poly([0, 1])


@dataclass(frozen=True)
class Followed:
    """A trajectory and its limit."""

    trajectory: Trajectory
    limit: Vector


@dataclass(frozen=True)
class _QuadraticTracer:
    """Rows above `valid_from` come from the formulas, and the others from an exact search."""

    qp: QuadraticProgram
    scale: Any
    limit: Vector
    coefficients: tuple[Vector, ...] = ()
    valid_from: sp.Expr | None = None

    def __call__(self, mu: sp.Rational, digits: int, budget: Budget) -> Iterate:
        found = self.qp.attempt(budget, self._at, mu, budget)
        if found is None:
            raise OutOfTime
        return found

    def _at(self, mu: sp.Rational, budget: Budget) -> Iterate:
        qp, rho = self.qp, self.scale * to_fmpq(mu)
        x = None
        if self.valid_from is not None and sign(mu - self.valid_from) == 1:
            *tops, bottom = (fmpq_poly(c)(to_fmpq(mu)) for c in self.coefficients)
            x = [top / bottom for top in tops]
        return judged_row(qp, rho, x, self.limit, budget)


def judged_row(
    qp: QuadraticProgram, rho: Any, x: Vector | None, start: Vector, budget: Budget
) -> Iterate:
    """The row for a local minimiser x, or else for one that is sought, with its true remark."""
    if qp.is_convex:
        return _iterate(x or penalty_subproblem.local_minimiser(qp, rho, start, budget))
    searched = len(qp.a) - len(qp.equalities) <= _SEARCHED_ROWS
    least = penalty_subproblem.global_minimiser(qp, rho, budget) if searched else None
    if x is None and least is not None and least.kind == "optimal":
        return _iterate(least.x)
    if x is None:
        x = penalty_subproblem.local_minimiser(qp, rho, start, budget)
        if x is not None and not penalty_subproblem.is_local_minimiser(qp, rho, x, budget):
            return _iterate(None) if least else Iterate(None, notes.NONE_FOUND)
    if x is None or least is None:
        convex = is_semidefinite(penalty_subproblem.hessian(qp, rho, qp.equalities))
        return replace(_iterate(x), unproved=x is not None and not convex)
    if least.kind == "unbounded":
        return _iterate(x, notes.LOCAL_UNBOUNDED)
    if penalty_subproblem.value(qp, rho, least.x) < penalty_subproblem.value(qp, rho, x):
        return _iterate(x, notes.LOCAL_BEATEN)
    return _iterate(x)


def _iterate(x: Vector | None, remark: str = "") -> Iterate:
    if x is None:
        return Iterate(None, notes.NO_MINIMISER)
    return Iterate(tuple(map(from_fmpq, x)), remark, vector=x)


def follow(
    program: Program, qp: QuadraticProgram, solution: QPSolution, settings: Settings, budget: Budget
) -> Followed:
    """The path to the optimum, or to one of its ties if none leads to it. Raises `OutOfTime`."""
    scale = to_fmpq(2 * settings.penalty.weight)
    for x in (solution.x, *solution.ties):
        found = rational_path(
            qp, solution if x is solution.x else QPSolution("optimal", x), scale, budget
        )
        if found is not None:
            break
    else:
        tracer = _QuadraticTracer(qp, scale, solution.x)
        return Followed(Trajectory(tracer=tracer, notes=(notes.NO_PATH_TO_POINT,)), solution.x)
    ratios, valid_from = found
    bottom = ratios.denominator
    gaps = [top - bottom * end for top, end in zip(ratios.numerators, x, strict=True)]
    rate = min((bottom.degree() - gap.degree() for gap in gaps if gap), default=None)
    writer = PathWriter(bottom, settings.order)
    violated = ratios.violated(qp)
    coefficients = tuple(poly.coeffs() for poly in (*ratios.numerators, bottom))
    limits = {i: ratios.limit(ratios.excesses[i] * _MU * scale * qp.weight(i)) for i in violated}
    ends = {row.name: limits.get(i, ZERO) for i, row in enumerate(program.rows)}
    # Where the equalities alone make a local minimiser, they make the function convex.
    inactive = all(
        equal or (g and i not in limits)
        for i, (g, equal) in enumerate(zip(ratios.excesses, qp.equal, strict=True))
    )
    trajectory = Trajectory(
        paths=tuple(map(writer.path, ratios.numerators)),
        violated=tuple(program.rows[i].name for i in violated),
        valid_from=valid_from,
        rate=None if rate is None else sp.Integer(rate),
        tracer=_QuadraticTracer(qp, scale, x, coefficients, valid_from),
        notes=() if qp.is_convex or inactive else (notes.LOCAL_PATH,),
        multipliers={name: from_fmpq(u) for name, u in ends.items() if u is not None},
    )
    return Followed(trajectory, x)


def convex_path(
    program: Program, qp: QuadraticProgram, solution: QPSolution, settings: Settings, seconds: float
) -> Any:
    """The trajectory to an optimum of a convex program, which is followed when it is first read.

    With no formulas, it still gives a table.
    """
    tracer = _QuadraticTracer(qp, to_fmpq(2 * settings.penalty.weight), solution.x)
    if qp.q and qp.size**3 * (len(sparse(solution.u)) + 1) > _WORK_PER_SECOND * seconds:
        return Trajectory(tracer=tracer, notes=(notes.LONG_PATH,))
    optimum = QPSolution("optimal", solution.x, solution.u)
    return DeferredTrajectory(partial(_with_formulas, program, optimum, settings, tracer), seconds)


def _with_formulas(
    program: Program,
    optimum: QPSolution,
    settings: Settings,
    tracer: _QuadraticTracer,
    budget: Budget,
) -> Trajectory:
    budget.doing("solving for x(μ)")
    found = tracer.qp.attempt(budget, follow, program, tracer.qp, optimum, settings, budget)
    return found.trajectory if found else Trajectory(tracer=tracer, notes=(notes.LATE_PATH,))


def follow_infeasible(
    program: Program, qp: QuadraticProgram, settings: Settings, budget: Budget
) -> Followed:
    """With no feasible point, x(μ) tends to the best of the points that break the rows least.

    If f falls without end among those, so does the penalised function, and there is no limit.
    """
    origin = [ZERO] * qp.size
    nearest = (
        penalty_subproblem.local_minimiser(qp.with_cost(origin), ONE, origin, budget) or origin
    )
    shifted = replace(qp, b=along(list(qp.b), ONE, qp.violations(nearest)))
    best = nonconvex.minimise(shifted, budget)
    if best.kind == "unbounded":
        return Followed(Trajectory(notes=(notes.UNBOUNDED_PENALTY,)), [])
    return follow(program, qp, replace(best, u=[]), settings, budget)


class PathWriter:
    """Ratios over one denominator in SymPy, in lowest terms with integer coefficients."""

    def __init__(self, denominator: fmpq_poly, order: int) -> None:
        self._denominator, self._order = denominator, order
        self._bottoms: dict[tuple[Any, ...], sp.Expr] = {}

    def path(self, numerator: fmpq_poly) -> Path:
        """The formula and the series of one variable."""
        common = numerator.gcd(self._denominator)
        top, bottom = numerator // common, self._denominator // common
        return Path(expr=self._ratio(top, bottom), series=self._series(top, bottom))

    def _ratio(self, top: fmpq_poly, bottom: fmpq_poly) -> sp.Expr:
        (top_size, top_power, upper), (size, power, lower) = _split(top), _split(bottom)
        if lower.degree() == 0:
            return polynomial_expr(top / size, mu, -power)
        key = tuple(lower.coeffs())
        if key not in self._bottoms:
            self._bottoms[key] = 1 / polynomial_expr(lower, mu)
        factor = from_fmpq(top_size / size)
        return sp.Mul(
            factor, mu ** (top_power - power), polynomial_expr(upper, mu), self._bottoms[key]
        )

    def _series(self, top: fmpq_poly, bottom: fmpq_poly) -> sp.Expr:
        """Long division of μ^order·top by the bottom leaves the terms down to μ^(−order)."""
        return polynomial_expr(top.left_shift(self._order) // bottom, mu, -self._order)


def _split(poly: fmpq_poly) -> tuple[Any, int, fmpq_poly]:
    """poly = size·μ^power·rest, where rest has coprime integer coefficients and leads positive."""
    if not poly:
        return ZERO, 0, poly
    power = next(k for k, c in enumerate(poly.coeffs()) if c)
    size = ONE * poly.numer().content() / poly.denom()
    if poly[poly.degree()] < 0:
        size = -size
    return size, power, poly.right_shift(power) / size
