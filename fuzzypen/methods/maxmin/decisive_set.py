"""Two searches over λ that test each value with phase one of the simplex method.

One is the fuzzy decisive set method of Sakawa and Yano, which bisects. The other halves λ until it
is feasible, and is how Effati and Abbasiyan start the method of feasible directions.
"""

import itertools
from collections.abc import Iterator

import sympy as sp

from fuzzypen.core.derivation import Column, Table
from fuzzypen.engine.iterative import Algorithm, Controls, Iteration, Run, record
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.engine.solve import optimum
from fuzzypen.methods.maxmin.goal_bounds import MaxMinModel
from fuzzypen.runtime.budget import Budget, OutOfTime

_HALVINGS = 30

_ALGORITHM = Algorithm(
    "The fuzzy decisive set method",
    "At a fixed λ the rows are linear, and phase one of the simplex method says whether any point "
    "meets them. After λ = 1, each trial halves the bracket, until it is within the tolerance.",
)


def _phase_one(
    model: MaxMinModel, degree: sp.Rational, budget: Budget
) -> tuple[sp.Expr | None, Point | None]:
    """The least sum of artificial variables, and a feasible point if that is 0.

    As in the simplex method, only an inequality that fails at the origin gets one.
    """
    x, ramps = model.problem.variables, model.ramps
    general = (r for r in ramps if not (r.bound or r.equality))
    artificial = {r.name: sp.Dummy("a") for r in general if r.at(degree)[-1] > 0}
    rows = [r.row(x, degree, artificial.get(r.name, sp.S.Zero)) for r in ramps]
    rows += [Row(f"artificial for {name}", -a, bound=True) for name, a in artificial.items()]
    program = Program((*x, *artificial.values()), sp.Add(*artificial.values()), tuple(rows))
    found = optimum(program, Settings(), budget)
    if found.status == "infeasible":
        return None, None
    if found.status != "global" or found.x is None:
        raise OutOfTime
    return found.objective, found.x[: len(x)] if found.objective == 0 else None


def halving(model: MaxMinModel, budget: Budget) -> tuple[Table, Point | None]:
    """The trials λ = 1, ½, ¼, …, and the first feasible (x, λ)."""
    rows, start = [], None
    for degree in [*(sp.S.Half**k for k in range(_HALVINGS)), sp.S.Zero]:
        total, point = _phase_one(model, degree, budget)
        rows.append((degree, total, "no" if point is None else "yes"))
        if point is not None:
            start = (*point, degree)
            break
    columns = (Column("lambda", model.program.variables[-1]), *_VERDICT)
    return Table("Phase one", columns, tuple(rows)), start


_VERDICT = (Column("artificial", "artificial sum"), Column("feasible", "feasible"))


def bisection(model: MaxMinModel, controls: Controls, budget: Budget) -> Run:
    """Run the fuzzy decisive set method. A row has a trial λ, and a point that meets it if any."""
    columns = (*_VERDICT, Column("lower", "lower λ"), Column("upper", "upper λ"))
    trials = _trials(model, controls, budget)
    return record(_ALGORITHM, model.program, columns, trials, controls, budget)


def _trials(model: MaxMinModel, controls: Controls, budget: Budget) -> Iterator[Iteration]:
    low, high, degree = sp.S.Zero, sp.S.One, sp.S.One
    for k in itertools.count(1):
        total, point = _phase_one(model, degree, budget)
        low, high = (low, degree) if point is None else (degree, high)
        cells = (total, "no" if point is None else "yes", low, high)
        shown = [*(point or [None] * len(model.problem.variables)), degree]
        yield Iteration(k, shown, cells, bool(high - low <= controls.tolerance), low == high)
        degree = (low + high) / 2
