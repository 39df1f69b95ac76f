"""The derivation of the fully fuzzy method, and its table by d."""

from typing import Any

import sympy as sp

from fuzzypen.core.derivation import Call, Column, Group, Line, Step, Table, late_table
from fuzzypen.engine.program import Point, Schedule
from fuzzypen.methods.fully_fuzzy.corner_program import Model, trapezoid
from fuzzypen.methods.fully_fuzzy.optimum import best
from fuzzypen.methods.shared.corners import Four
from fuzzypen.numerics.wording import number_text, point_text
from fuzzypen.runtime.budget import Budget

_D, _Z = sp.Symbol("d"), sp.Symbol("Z")
_MOST_VARIABLES, _MOST_ROWS = 6, 12


def steps(
    model: Model, d: Four | None, point: Point | None, threshold: sp.Expr | None
) -> tuple[Step, ...]:
    """The corners, the violations, the four objectives, and the answer at `point` if any."""
    small = len(model.corners) <= _MOST_VARIABLES and len(model.residuals) <= 2 * _MOST_VARIABLES
    found = [_corners(model, small), _violations(model, small), _sum(model, d, small)]
    if point is not None:
        found.append(_answer(model, d, point, threshold, small))
    return tuple(found)


def _corners(model: Model, small: bool) -> Step:
    text = (
        "Each variable is a trapezoid whose corners rise from 0 or more. Products go corner by "
        "corner, and a difference takes the opposite corner of what it subtracts."
    )
    lines = [Line(v, "=", Group(*four)) for v, four in model.corners.items()]
    lines.append(Line(_Z, "=", Group(*model.value), "the objective"))
    lines += [Line(sp.Symbol(name), "=", Group(*four)) for name, four in model.residuals.items()]
    return Step("The corners", text, tuple(lines) if small else ())


def _violations(model: Model, small: bool) -> Step:
    text = (
        "A constraint g ≤ 0 is violated when the sum of the four corners of g is positive, and "
        "their mean is charged to every corner of the objective."
    )
    if model.by_corners:
        text = (
            "Each corner of a constraint g ≤ 0 is violated on its own, and the greatest is "
            "charged to the worst corner of the objective."
        )
    lines = (
        Line(symbol, "=", Call(sp.Symbol("max"), sp.S.Zero, excess.expr), f"for {excess.name}")
        for symbol, excess in zip(model.violation_symbols(), model.excesses, strict=True)
    )
    return Step("The violations", text, tuple(lines) if small else ())


def _sum(model: Model, d: Four | None, small: bool) -> Step:
    text = (
        f"The four objectives are added with the weights {point_text(model.weights)}. With a "
        "variable for each violation, that is a linear program."
    )
    four = model.penalised(d or (_D,) * 4, model.violation_symbols())
    lines = [Line(sp.Symbol(f"z{k}"), "=", z) for k, z in enumerate(four, start=1)]
    lines.append(Line(model.problem.objective.sense, "", model.weighted(four)))
    return Step("The four objectives", text, tuple(lines) if small else ())


def _answer(
    model: Model, d: Four | None, point: Point, threshold: sp.Expr | None, small: bool
) -> Step:
    text = "Z is the objective with no penalty in it."
    if threshold is not None:
        text = (
            f"From d = {number_text(threshold)} on, each violation costs at least its "
            f"constraint's multiplier, so the answer stays as it is while d → ∞. {text}"
        )
    x, value, four = model.read(point, d)
    lines = [Line(v, "=", number) for v, number in x.items() if small]
    lines += [Line(_Z, "=", value), Line(Group(*sp.symbols("z1:5")), "=", Group(*four))]
    lines.append(Line("weighted sum", "=", model.weighted(four)))
    return Step("The fuzzy solution", text, tuple(lines))


def table_by_penalty(
    model: Model, d: Four | None, threshold: sp.Expr | None, schedule: Schedule, budget: Budget
) -> Table:
    """The optimum at d = mu_start·growthᵏ. A given d is multiplied by those factors.

    Unless `steps` says how many, the rows end just past the threshold, or with the first.
    """
    rows, remarks, cut_short = [], {}, ""
    for k in range(schedule.steps or (1 if threshold is None else _MOST_ROWS)):
        factor = schedule.level(k)
        level = tuple(factor * corner for corner in d or (sp.S.One,) * 4)
        found = budget.attempt(best, model, level, budget)
        if found is None:
            cut_short = late_table(k, schedule.steps)
            break
        cells: list[Any] = [None] * (len(model.corners) + 2)
        if found.status == "global" and found.x is not None:
            x, value, four = model.read(found.x, level)
            cells = [*x.values(), value, model.weighted(four)]
        else:
            remarks[k] = f"the program is {found.status}"
        rows.append((level[0] if len(set(level)) == 1 else trapezoid(level), *cells))
        if not schedule.steps and threshold is not None and factor > threshold:
            break
    columns = (
        Column("mu", _D),
        *(Column(v.name, v, "x") for v in model.corners),
        Column("objective", _Z),
        Column("penalized", "weighted sum"),
    )
    return Table("The optimum by d", columns, tuple(rows), remarks, cut_short=cut_short)
