"""The path of the iterates: over the feasible region for two variables, else one curve each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fuzzypen.engine.program import Program, Row
from fuzzypen.methods.solution import Solution
from fuzzypen.report.plots.drawing import (
    MOST_CURVES,
    Panel,
    evaluated,
    finish,
    floated,
    label,
    look_of,
)
from fuzzypen.report.plots.iterates import Iterates, PlottedRow
from fuzzypen.runtime.budget import Budget, note_loss

# Many constraints get a coarser grid, so that all of them together take so many values.
_FINEST, _COARSEST, _VALUES = 301, 61, 1e7
_MOST_LINES = 30
_REGION = "#cfe8cf"
_BOUNDARIES = ("C2", "C4", "C5", "C9", "C6", "C8")
_DASHES = ("-", "--", ":", "-.")

_MOST_DOTS = 60
_Named = tuple[str, dict[str, Any], Solution, Iterates]
"""One of several paths, with its name and its look."""


@dataclass(frozen=True)
class _Ground:
    """What lies under the path, on a grid: the objective, `_excess`, and each row that is drawn."""

    across: Any
    up: Any
    heights: Any
    excess: Any
    lines: list[tuple[Row, Any]]


def panels(
    solution: Solution, iterates: Iterates | None, budget: Budget, now: PlottedRow | None = None
) -> list[Panel]:
    """The panel of the path, if there is anything to draw. `now` is an iterate to highlight."""
    if len(solution.problem.variables) == 2 and (
        iterates or solution.x or solution.status == "unbounded"
    ):
        if (plane := budget.attempt(_planes, solution, iterates, now)) is None:
            note_loss("The time limit ran out before the feasible region was drawn.")
        elif plane:
            return plane
    return [partial(_coordinates, solution, iterates, now)] if iterates else []


def _planes(solution: Solution, iterates: Iterates | None, now: PlottedRow | None) -> list[Panel]:
    """The panel over the feasible region, if there is one, with all its computing done."""
    if (program := _planar(solution)) is None:
        return []
    curve = _places(program, [step.x for step in iterates.curve] if iterates else [])
    answer = _places(program, [solution.x])
    better = _places(program, [solution.better.x] if solution.better else [])
    ray = _places(program, list(solution.details.get("ray", {}).values()))
    if len(ray) == 2:
        ray[1] = ray[0] + ray[1] / np.abs(ray[1]).max() * max(4, np.abs(ray[0]).max())
    ground = _ground(program, *_window(program, np.vstack([curve, answer, better, ray])))
    return [partial(_plane, solution, program, ground, (curve, answer, better, ray), iterates, now)]


def together(paths: Mapping[str, tuple[Solution, Iterates | None]], budget: Budget) -> list[Panel]:
    """The panel of several named paths of one problem, if there is any."""
    drawn = [(name, look_of(k), *pair) for k, (name, pair) in enumerate(paths.items())]
    found = [(name, look, solution, its) for name, look, solution, its in drawn if its]
    if not found:
        return []
    program = _planar(found[0][2]) if len(found[0][2].problem.variables) == 2 else None
    if program is not None:
        points = [x for *_, s, its in found for x in (s.x, *(step.x for step in its.curve))]
        ground = budget.attempt(
            lambda: _ground(program, *_window(program, _places(program, points)))
        )
        if ground is not None:
            return [partial(_planes_together, found, program, ground)]
        note_loss("The time limit ran out before the feasible region was drawn.")
    return [partial(_coordinates_together, found)]


def _planes_together(paths: list[_Named], program: Program, ground: _Ground, ax: Any) -> None:
    _contours(program, ground, ax)
    size = np.array([np.ptp(ground.across), np.ptp(ground.up)])
    for name, look, solution, iterates in paths:
        curve, rows = (
            _places(program, [s.x for s in part]) for part in (iterates.curve, iterates.rows)
        )
        curve = curve if solution._schedule.sequential else _without_jumps(curve, size)
        ax.plot(*curve.T, color=look["color"])
        ax.plot(*rows.T, linestyle="", **look)
        ax.plot([], [], label=name, **look)
    ends = _places(program, [solution.x for _, _, solution, _ in paths])
    ax.plot(*ends.T, "*", color="black", markersize=10, label="answer")
    across, up = (label(v.name) for v in program.variables)
    finish(ax, "The paths over the objective's contours", across, up, crowded=True)


def _coordinates_together(paths: list[_Named], ax: Any) -> None:
    names = list(paths[0][3].rows[0].x)
    for name, look, _, iterates in paths:
        for x, dashes in zip(names, _DASHES, strict=False):
            curve = [(step.at, floated(step.x.get(x))) for step in iterates.curve]
            marked = [k for k, step in enumerate(iterates.curve) if step in iterates.rows]
            meaning = f"{label(x)}, {name}"
            ax.plot(*zip(*curve, strict=True), ls=dashes, markevery=marked, label=meaning, **look)
    iterates.scale(ax)
    part = f" (the first {len(_DASHES)} variables)" * (len(names) > len(_DASHES))
    finish(ax, f"The paths{part}", iterates.axis, "value", crowded=True)


def _planar(solution: Solution) -> Program | None:
    """The crisp program as it was stated, if it is in the problem's two variables alone."""
    if solution._outcome is None:
        return None
    program = solution._outcome.program
    used = program.objective.free_symbols.union(*(row.expr.free_symbols for row in program.rows))
    if program.variables != solution.problem.variables or used - set(program.variables):
        return None
    unequal = {c.name for c in solution.problem.constraints if c.relation != "="}
    rows = (replace(r, equality=False) if r.name in unequal else r for r in program.rows)
    return replace(program, rows=tuple(rows))


def _places(program: Program, points: Sequence[Mapping[Any, Any]]) -> Any:
    pairs = [[floated(point.get(v.name)) for v in program.variables] for point in points if point]
    return np.array([pair for pair in pairs if np.isfinite(pair).all()]).reshape(-1, 2)


def _grids(program: Program, low: Any, high: Any) -> dict[Any, Any]:
    count = int(np.clip((_VALUES / (len(program.rows) + 1)) ** 0.5, _COARSEST, _FINEST))
    sides = (np.linspace(a, b, count) for a, b in zip(low, high, strict=True))
    return dict(zip(program.variables, np.meshgrid(*sides), strict=True))


def _excess(program: Program, grids: dict[Any, Any]) -> Any:
    """Where this is at most 0, every inequality holds."""
    worst = 0 * evaluated(program.objective, grids) - 1
    for g in (evaluated(row.expr, grids) for row in program.rows if not row.equality):
        worst = np.maximum(worst, g / (np.nanmax(np.abs(g), initial=0) or 1))
    return worst


def _ground(program: Program, low: Any, high: Any) -> _Ground:
    """Among many inequalities only the region's own edge is drawn, as the rest would hide it."""
    grids = _grids(program, low, high)
    crowded = len(program.rows) > _MOST_LINES
    rows = [row for row in program.rows if row.equality or not crowded]
    if len(rows) > _MOST_LINES:
        note_loss(f"Only the first {_MOST_LINES} of the {len(rows)} equalities are drawn.")
    lines = [(row, evaluated(row.expr, grids)) for row in rows[:_MOST_LINES]]
    heights = evaluated(program.reported(program.objective), grids)
    across, up = grids.values()
    return _Ground(across, up, heights, _excess(program, grids), lines)


def _window(program: Program, points: Any) -> tuple[Any, Any]:
    """A box around the points, and around the feasible region too if that is of a like size."""
    points = points if len(points) else np.zeros((1, 2))
    low, high = points.min(axis=0), points.max(axis=0)
    size = max((high - low).max(), np.abs(points).max()) or 1.0
    grids = _grids(program, low - 4 * size, high + 4 * size)
    inside = _excess(program, grids) <= 0
    if inside.any() and not (inside[[0, -1]].any() or inside[:, [0, -1]].any()):
        region = np.array([grid[inside] for grid in grids.values()])
        low, high = np.minimum(low, region.min(axis=1)), np.maximum(high, region.max(axis=1))
        margin = 0.12 * np.maximum(high - low, 0.1 * (high - low).max() or size)
    else:
        margin = np.maximum(0.25 * (high - low), 0.35 * size)
    return low - margin, high + margin


def _without_jumps(curve: Any, size: Any) -> Any:
    """The curve with a gap where the minimiser leaps: a long stride between two short ones."""
    strides = np.abs(np.diff(curve, axis=0) / size).max(axis=1, initial=0)
    beside = np.maximum(strides[:-2], strides[2:])
    leaps = np.flatnonzero(strides[1:-1] > np.maximum(4 * beside, 0.05))
    return np.insert(curve, leaps + 2, np.nan, axis=0)


def _plane(
    solution: Solution,
    program: Program,
    ground: _Ground,
    marked: tuple[Any, Any, Any, Any],
    iterates: Iterates | None,
    now: PlottedRow | None,
    ax: Any,
) -> None:
    curve, answer, better, ray = marked
    low, high = (np.array([ground.across[k, k], ground.up[k, k]]) for k in (0, -1))
    _contours(program, ground, ax)
    if program.integers:
        _whole_points(program, low, high, ax)
    if len(ray) == 2:
        ax.annotate("", ray[1], ray[0], arrowprops={"arrowstyle": "->", "color": "C3", "lw": 2})
        ax.plot([], [], color="C3", label="a ray that improves without end")
    if iterates:
        rows = _places(program, [step.x for step in iterates.rows])
        continuous = iterates.by_mu and not solution._schedule.sequential
        if continuous:
            ax.plot(*curve.T, ":", color="C0", linewidth=0.8)
            curve = _without_jumps(curve, high - low)
        ax.plot(*curve.T, color="C0", label=f"x({iterates.axis})" if continuous else "iterates")
        ax.plot(*rows.T, "o", color="C0", markersize=4)
        named = list(answer)
        for step, place in zip(iterates.rows, rows, strict=False):
            if all(np.abs((place - other) / (high - low)).max() > 0.07 for other in named):
                text = f"{iterates.axis} = {step.at:g}" if iterates.by_mu else f"{step.at:g}"
                ax.annotate(text, place, (5, 5), textcoords="offset points", fontsize="small")
                named.append(place)
    at = "μ =" if iterates and iterates.by_mu else "iteration"
    for places, mark, colour, name in (
        (answer, "*", "C3", f"answer ({solution.status})"),
        (better, "D", "C1", "a better point"),
        (_places(program, [now.x] if now else []), "o", "black", f"{at} {now.at if now else 0:g}"),
    ):
        if len(places):
            ax.plot(*places.T, mark, color=colour, ms=12 if mark == "*" else 7, label=name)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    title = "The path over the objective's contours" if iterates else "The objective's contours"
    across, up = (label(v.name) for v in program.variables)
    finish(ax, title, across, up, crowded=True)


def _whole_points(program: Program, low: Any, high: Any, ax: Any) -> None:
    """The feasible points as dots, which merge into lines along a continuous variable."""
    whole = np.array([x in program.integers for x in program.variables])
    if (high - low)[whole].max() > _MOST_DOTS:
        return
    sides = (
        np.arange(np.ceil(a), b) if is_whole else np.linspace(a, b, 5 * _MOST_DOTS)
        for a, b, is_whole in zip(low, high, whole, strict=True)
    )
    grids = dict(zip(program.variables, np.meshgrid(*sides), strict=True))
    held = _excess(program, grids) <= 1e-12
    for row in (row for row in program.rows if row.equality):
        held &= np.abs(evaluated(row.expr, grids)) < 1e-9
    if held.any():
        size = 3 if whole.all() else 1
        ax.plot(*(g[held] for g in grids.values()), "ko", markersize=size, label="feasible")


def _contours(program: Program, ground: _Ground, ax: Any) -> None:
    across, up, heights, excess = ground.across, ground.up, ground.heights, ground.excess
    if any(not row.equality for row in program.rows) and (excess < 0).any():
        ax.contourf(across, up, excess, [-2, 0], colors=[_REGION])
        held = "inequalities hold" if any(row.equality for row in program.rows) else "feasible"
        ax.fill([], [], color=_REGION, label="the relaxation" if program.integers else held)
        if len(program.rows) > _MOST_LINES and (excess > 0).any():
            ax.contour(across, up, excess, [0], colors="0.3", linewidths=0.8)
    finite = heights[np.isfinite(heights)]
    if finite.size and finite.min() < finite.max():
        # Quantiles spread the lines evenly over the picture, however steep the objective is.
        steps = np.quantile(finite, np.linspace(0.02, 0.95, 9))
        places = int(np.ceil(-np.log10(np.diff(steps).clip(np.ptp(finite) * 1e-6).min()))) + 1
        levels = np.unique([float(f"{step:.2g}") for step in steps])
        levels = levels if len(levels) > 6 else np.unique(steps.round(places))
        lines = ax.contour(across, up, heights, levels, colors="0.6", linewidths=0.6)
        ax.clabel(lines, fmt="%g", fontsize="x-small")
    named = 0
    for row, g in ground.lines:
        if not ((g < 0).any() and (g > 0).any()):
            continue
        look = {"color": "0.3", "linewidth": 0.8}
        if not row.bound and named < len(_BOUNDARIES):
            look = {"color": _BOUNDARIES[named], "linewidth": 2.2 if row.equality else 1.2}
            ax.plot([], [], label=label(row.name) + " (equality)" * row.equality, **look)
            named += 1
        ax.contour(across, up, g, [0], colors=look["color"], linewidths=look["linewidth"])


def _coordinates(solution: Solution, iterates: Iterates, now: PlottedRow | None, ax: Any) -> None:
    names = list(iterates.rows[0].x)
    for name in names[:MOST_CURVES]:
        curve, rows = (
            ([step.at for step in steps], [floated(step.x[name]) for step in steps])
            for steps in (iterates.curve, iterates.rows)
        )
        (line,) = ax.plot(*curve, label=label(name))
        ax.plot(*rows, "o", color=line.get_color(), markersize=4)
        if np.isfinite(end := floated(solution.x.get(name))):
            ax.axhline(end, color=line.get_color(), linestyle=":", linewidth=0.8)
    if now is not None:
        ax.axvline(now.at, color="black", linewidth=0.8)
    iterates.scale(ax)
    part = f" (the first {MOST_CURVES} variables)" * (len(names) > MOST_CURVES)
    finish(ax, f"The iterates{part}", iterates.axis, "value")
