"""The distance from the answer on log axes, beside the rate that the theory predicts."""

import math
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from fuzzypen.methods.shared.crisp import named
from fuzzypen.methods.solution import Solution
from fuzzypen.numerics.reals import approximate
from fuzzypen.report.plots.drawing import Panel, finish, floated, label, logarithmic
from fuzzypen.report.plots.iterates import Iterates

Errors = dict[float, float]


def panels(solution: Solution, iterates: Iterates | None) -> list[Panel]:
    """The panel of the errors in x and in the objective; none if no iterate has an error."""
    if iterates is None or not solution.x:
        return []
    limit = {x.name: value for x, value in solution.x.items()}
    digits = solution._schedule.digits + 10
    # Where there is a degree of satisfaction, that is what the iterates maximise.
    best = solution.objective if solution.satisfaction is None else solution.satisfaction
    outcome = solution._outcome
    if (
        outcome
        and outcome.optimum.x
        and solution.problem.variables[0] not in outcome.program.variables
    ):
        # The iterates are the corners of fuzzy variables, and their objective is a rank.
        limit = named(outcome.program.variables, outcome.optimum.x)
        best = outcome.program.reported(outcome.optimum.objective)
    in_x, in_f = {}, {}
    for step in iterates.rows:
        gaps = (_gap(step.x[name], limit[name], digits) for name in limit if name in step.x)
        in_x[step.at] = math.hypot(*gaps)
        in_f[step.at] = _gap(step.objective, best, digits)
    in_x, in_f = ({at: e for at, e in errors.items() if e > 0} for errors in (in_x, in_f))
    return [partial(_draw, solution, iterates, in_x, in_f)] if in_x else []


def _gap(cell: Any, limit: sp.Expr | None, digits: int) -> float:
    """The difference is taken before rounding to a float, and is 0 where it is only noise."""
    if limit is None or math.isnan(floated(cell)):
        return math.nan
    cell = sp.S(getattr(cell, "location", cell))
    if not cell.has(sp.Float) and not limit.has(sp.Float):
        return abs(floated(cell - limit))
    gap = abs(floated(approximate(cell, digits) - approximate(limit, digits)))
    return gap if gap > abs(floated(limit)) * 10.0**-digits else 0.0


def _draw(solution: Solution, iterates: Iterates, in_x: Errors, in_f: Errors, ax: Any) -> None:
    name = label(solution.problem.objective.name) if solution.satisfaction is None else "λ"
    for errors, mark, meaning in ((in_x, "o-", "‖x − x*‖"), (in_f, "s-", f"|{name} − {name}*|")):
        if errors:
            ax.plot(list(errors), list(errors.values()), mark, markersize=4, label=meaning)
    rate = solution._outcome.trajectory.rate if solution._outcome and iterates.by_mu else None
    if rate:
        # Half as high as the last error, so that it doesn't hide the curve that it predicts.
        last, slope = list(in_x)[-1], rate if iterates.reciprocal else -rate
        predicted = 0.5 * in_x[last] * (np.array(list(in_x)) / last) ** float(slope)
        meaning = f"predicted slope {slope}".replace("-", "−")
        ax.plot(list(in_x), predicted, "--", color="0.3", label=meaning)
    logarithmic(ax, "y")
    iterates.scale(ax)
    ax.grid(alpha=0.3)
    finish(ax, "Convergence to the answer", iterates.axis, "error")
