"""Penalty functions compared: their paths together, their errors and their condition numbers."""

from functools import partial
from typing import Any

from fuzzypen.analysis.penalty_functions import PenaltyComparison
from fuzzypen.report.plots import path
from fuzzypen.report.plots.drawing import Panel, finish, floated, label, logarithmic, look_of
from fuzzypen.report.plots.iterates import Iterates, iterates_of
from fuzzypen.report.style import Style
from fuzzypen.runtime.budget import Budget

_MEASURES = (
    ("error", "Convergence to each limit", "‖x − x*‖"),
    ("condition", "The Hessian of P", "condition number"),
)


def panels(
    comparison: PenaltyComparison, kinds: set[str], budget: Budget, style: Style
) -> dict[str, list[Panel]]:
    """The panels of these kinds that have something to show."""
    found: dict[str, list[Panel]] = {}
    solutions = {label(style.worded(name)): s for name, s in comparison.solutions.items()}
    if "path" in kinds:
        paths = {
            name: (solution, iterates_of(solution, budget.share(0.7 / (len(solutions) - k)), style))
            for k, (name, solution) in enumerate(solutions.items())
        }
        found["path"] = path.together(paths, budget)
    fixed = all(solution._schedule.growth == 1 for solution in solutions.values())
    axis = Iterates(
        not fixed, "iteration" if fixed else style.parameter, [], [], style.is_reciprocal
    )
    for key, *words in _MEASURES if "convergence" in kinds else ():
        curves = {}
        for name, shown in zip(comparison.solutions, solutions, strict=True):
            rows = enumerate(comparison._measures.get(name, ()), 1)
            pairs = ((k if fixed else style.level(m.mu), getattr(m, key)) for k, m in rows)
            curves[shown] = [(floated(at), floated(value)) for at, value in pairs if value]
        if any(curves.values()):
            found.setdefault("convergence", []).append(partial(_draw, curves, axis, *words))
    return found


def _draw(curves: dict[str, list[Any]], axis: Iterates, title: str, up: str, ax: Any) -> None:
    for k, (name, points) in enumerate(curves.items()):
        if points:
            ax.plot(*zip(*points, strict=True), label=name, **look_of(k))
    logarithmic(ax, "y")
    axis.scale(ax)
    ax.grid(alpha=0.3)
    finish(ax, title, axis.axis, up, crowded=True)
