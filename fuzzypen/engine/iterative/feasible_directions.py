"""The feasible directions of Topkis and Veinott.

It follows section 4 of Effati and Abbasiyan, *Solving fuzzy linear programming problems with
piecewise linear membership function*. Each direction comes from an exact linear program, whose
value z can then be trusted long after a floating-point solver would have called it zero. Linear
equalities are kept by moving within them; a nonlinear one leaves no feasible straight line.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

import mpmath
import sympy as sp

from fuzzypen.core.derivation import Column
from fuzzypen.engine.iterative import multiprecision, run
from fuzzypen.engine.iterative.multiprecision import FAR, Real, Vector, is_finite, real
from fuzzypen.engine.iterative.run import Algorithm, Controls, Iteration, Run, Stuck
from fuzzypen.engine.program import Program, Row, Settings
from fuzzypen.engine.solve import optimum
from fuzzypen.errors import OptionError
from fuzzypen.expressions.coefficients import is_linear
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import MPMATH
from fuzzypen.numerics.matrices import along
from fuzzypen.runtime.budget import Budget

_PHASE_ONE_STEPS = 100

_ALGORITHM = Algorithm(
    "Feasible directions",
    "At a feasible point, a linear program finds the direction d, with entries between −1 and 1, "
    "that minimises z subject to ∇f·d ≤ z and gᵢ + ∇gᵢ·d ≤ z. Bisection finds the longest feasible "
    "step along d, and the step that is taken minimises f up to there. The run stops when z is "
    "within the tolerance of 0, which marks a Fritz John point.",
)


def feasible_directions(program: Program, controls: Controls, budget: Budget) -> Run:
    """Run the method. Row k holds iterate k, with the direction and the step that led to it."""
    for row in program.rows:
        if row.equality and not is_linear(row.expr):
            raise OptionError(
                f"the algorithm directions moves along straight lines, and can't keep the "
                f"nonlinear equality {row.name}; use multipliers or newton"
            )
    columns = (
        run.objective_column(program),
        *(Column(v.name, sp.Symbol(f"d{j}"), "d") for j, v in enumerate(program.variables, 1)),
        Column("z", sp.Symbol("z")),
        Column("step", "step"),
    )
    iterations = _iterations(program, controls, budget)
    return run.record(_ALGORITHM, program, columns, iterations, controls, budget)


class _Stepper:
    """A program in mpmath, with the direction-finding program and the line search."""

    def __init__(self, program: Program, budget: Budget) -> None:
        self._rows, self._budget = program.rows, budget
        self._functions = Functions(program.exprs, program.variables)

    def objective(self, x: Vector) -> Real:
        return self._functions.values(x, MPMATH)[0]

    def feasible(self, x: Vector) -> bool:
        f, *g = self._functions.values(x, MPMATH)
        noise = mpmath.eps * 1000 * (1 + multiprecision.largest(x))
        inequalities = (v for v, row in zip(g, self._rows, strict=True) if not row.equality)
        return mpmath.isfinite(f) and all(v <= noise for v in inequalities)

    def direction(self, x: Vector) -> tuple[Vector, Real]:
        values, jacobian = self._functions.values(x, MPMATH), self._functions.jacobian(x, MPMATH)
        if not is_finite(*jacobian):
            raise Stuck("a gradient is undefined at the point")
        d, z = sp.symbols(f"d:{len(x)}"), sp.Symbol("z")
        slopes = [sp.Add(*(_rational(a) * d[j] for j, a in enumerate(row))) for row in jacobian]
        rows = [Row("objective", slopes[0] - z)]
        for i, row in enumerate(self._rows, start=1):
            excess = slopes[i] if row.equality else slopes[i] - z + _rational(min(values[i], 0))
            rows.append(Row(f"row {i}", excess, row.equality))
        rows += [Row(f"{s} {v}", s * v - 1, bound=True) for v in d for s in (1, -1)]
        found = optimum(Program((*d, z), z, tuple(rows)), Settings(), self._budget)
        if found.x is None or found.status != "global":
            raise Stuck("the linear program for the direction was not solved in time")
        return [*map(real, found.x[:-1])], real(found.x[-1])

    def step(self, x: Vector, d: Vector) -> Real:
        """Where f stops falling along d, or the line leaves the feasible set, if that is sooner."""

        def onward(length: Real) -> bool:
            point = along(x, length, d)
            if not self.feasible(point):
                return False
            gradient = self._functions.jacobian(point, MPMATH)[0]
            return mpmath.fdot(gradient, d) < 0 and self.objective(point) <= here

        here = self.objective(x)
        return _bracketed_end(onward, self._budget)


def _rational(value: Real) -> sp.Rational:
    return sp.Rational(sp.Float(value, mpmath.mp.dps))


def _bracketed_end(holds: Callable[[Real], bool], budget: Budget) -> Real:
    """The end of a stretch on which a test holds: by doubling from 1, and then by bisection."""
    low, high = mpmath.mpf(0), mpmath.mpf(1)
    while holds(high):
        low, high = high, 2 * high
        if low > FAR:
            raise Stuck("the objective improves without end along a feasible direction")
    for _ in range(mpmath.mp.prec):
        budget.check()
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def _iterations(program: Program, controls: Controls, budget: Budget) -> Iterator[Iteration]:
    stepper, given = _Stepper(program, budget), controls.first_point(program)
    x = _feasible_point(program, given, budget)
    moved = multiprecision.separation(x, given) > mpmath.sqrt(mpmath.eps)
    remark = "the start is infeasible, and phase one leads from it to this point" if moved else ""
    blank = [None] * (len(x) + 2)
    yield Iteration(0, x, (program.reported(stepper.objective(x)), *blank), remark=remark)
    for k in itertools.count(1):
        d, z = stepper.direction(x)
        length = stepper.step(x, d) if z < -mpmath.eps * 10**8 else mpmath.mpf(0)
        x = along(x, length, d)
        cells = (program.reported(stepper.objective(x)), *d, z, length)
        yield Iteration(k, x, cells, converged=z >= -real(controls.tolerance), final=not length)


def _feasible_point(program: Program, start: Vector, budget: Budget) -> Vector:
    """Phase one: meet the linear rows exactly, then lower the greatest excess of the others."""
    stepper = _Stepper(program, budget)
    if stepper.feasible(start) and not any(row.equality for row in program.rows):
        return start
    linear = tuple(row for row in program.rows if is_linear(row.expr))
    gaps = (v - _rational(a) for v, a in zip(program.variables, start, strict=True))
    distance = sp.Add(*(gap**2 for gap in gaps))
    nearest = optimum(replace(program.minimising(distance), rows=linear), Settings(), budget)
    if nearest.x is None or nearest.status != "global":
        raise Stuck("phase one found no point that meets the linear constraints")
    x, excess = [*map(real, nearest.x)], sp.Dummy("excess")
    if stepper.feasible(x):
        return x
    curved = [row for row in program.rows if row not in linear]
    values = Functions([row.expr for row in curved], program.variables).values(x, MPMATH)
    if not is_finite([stepper.objective(x)], values):
        raise Stuck("a function is undefined at the start; give another --start")
    relaxed = [replace(row, expr=row.expr - excess) for row in curved]
    rows = (*linear, *relaxed, Row("floor", -excess - 1))
    auxiliary = replace(program.minimising(excess), rows=rows).adding(variables=(excess,))
    search, y = _Stepper(auxiliary, budget), [*x, max(values) + 1]
    for _ in range(_PHASE_ONE_STEPS):
        d, z = search.direction(y)
        if z > -mpmath.sqrt(mpmath.eps):
            break
        y = along(y, search.step(y, d), d)
        if stepper.feasible(y[:-1]):
            return y[:-1]
    raise Stuck("phase one found no feasible point; give one with --start")
