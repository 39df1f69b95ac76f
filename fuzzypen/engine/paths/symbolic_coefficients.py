"""The path with some coefficients left as symbols.

Which rows are violated is settled at given values of the symbols. The equations are then solved in
the symbols: by fraction-free elimination where they are linear, and else by resultants, with the
point at those values to choose among the factors.
"""

from collections.abc import Mapping

import flint
import sympy as sp
from flint import arb

from fuzzypen.core.symbols import mu
from fuzzypen.engine.outcome import Outcome, Path
from fuzzypen.engine.paths.elimination import solved
from fuzzypen.engine.paths.penalised_objective import enclosed
from fuzzypen.engine.penalties.piece import G
from fuzzypen.engine.program import Point, Program
from fuzzypen.numerics.comparisons import Undecided
from fuzzypen.numerics.reals import ball
from fuzzypen.numerics.symbolic_matrices import solved_linear
from fuzzypen.numerics.tower import Tower
from fuzzypen.runtime.budget import Budget

_DIGITS, _BITS = 400, 1400


def in_symbols(
    program: Program, values: Mapping[sp.Symbol, sp.Expr], outcome: Outcome, budget: Budget
) -> list[Path]:
    """x(μ) in the program's parameters. `outcome` is that of the program at their `values`.

    The penalty must be smooth. A variable with no short closed form gets an empty `Path`.
    """
    penalty, tracer, variables = outcome.penalty, outcome.trajectory.tracer, program.variables
    level = sp.Integer(2) ** (100 * penalty.unit)
    x = tracer(level, _DIGITS, budget).x if tracer else None
    if x is None:
        return [Path()] * len(variables)
    at = {**values, **dict(zip(variables, x, strict=True))}
    gradient = [program.objective.diff(variable) for variable in variables]
    for row in program.rows:
        if row.name in outcome.trajectory.violated:
            g = ball(row.expr.xreplace(at), _BITS)
            slope = penalty.piece_at(g, ball(level), row.equality).slope.xreplace({G: row.expr})
            pairs = zip(gradient, variables, strict=True)
            gradient = [a + row.weight * slope * row.expr.diff(variable) for a, variable in pairs]
    hessian = sp.Matrix(gradient).jacobian(variables)
    if hessian.has(*variables):
        given = {**values, mu: level}
        return budget.isolated(
            _by_resultants, gradient, variables, x, given, budget.share(0.8)
        ) or [Path()] * len(variables)
    right = -sp.Matrix(gradient).xreplace(dict.fromkeys(variables, sp.S.Zero))
    found = solved_linear(hessian.tolist(), right)
    return [Path(expr=by_powers(ratio)) for ratio in found] if found else [Path()] * len(variables)


def by_powers(ratio: sp.Expr) -> sp.Expr:
    """The ratio in lowest terms, with its top and bottom collected by powers of μ."""
    top, bottom = (sp.collect(part, mu) for part in sp.fraction(sp.cancel(ratio)))
    return top / bottom


def _by_resultants(
    gradient: list[sp.Expr],
    variables: tuple[sp.Symbol, ...],
    x: Point,
    given: Mapping[sp.Symbol, sp.Expr],
    budget: Budget,
) -> list[Path]:
    balls: dict[sp.Symbol, arb] = {
        symbol: ball(value, 2 * _BITS) for symbol, value in given.items()
    }
    with flint.ctx.workprec(_BITS):
        balls.update(zip(variables, enclosed(x, _BITS), strict=True))
    try:
        tower = Tower(balls)
        return solved(tower, [tower.convert(slope) for slope in gradient], variables, given, budget)
    except Undecided:
        return [Path()] * len(variables)
