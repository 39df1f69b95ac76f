"""Membership functions, and the optimal value by α."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.errors import OptionError
from fuzzypen.fuzzy.number import FuzzyNumber, least_height, shape_of, without_letters
from fuzzypen.fuzzy.shapes import Shape
from fuzzypen.methods.solution import Solution
from fuzzypen.model.letters import require_values
from fuzzypen.model.problem import Problem
from fuzzypen.report.plots.drawing import MOST_CURVES, Panel, evaluated, finish, floated, label

_SAMPLES = 81
_FAINTEST = 1e-6
"""A tail is drawn down to this level. Beyond it, it would only widen the axes."""

CutEnd = tuple[Any, Any]
"""Levels of α and the values there, with nan where the curve is broken."""


def membership(thing: object) -> list[Panel]:
    """Panels of the membership functions in a solution, a comparison, a problem or a collection."""
    if isinstance(thing, Solution):
        return _of_solution(thing)
    if isinstance(thing, Problem):
        require_values(thing, "plot")
        numbers: dict[str, FuzzyNumber] = {}
        for number in thing.fuzzy_numbers:
            if len(numbers) <= MOST_CURVES:
                numbers[number.label or str(number)] = number
        return _of_numbers(numbers, "The fuzzy coefficients")
    if isinstance(solutions := getattr(thing, "solutions", None), Mapping):
        shapes = {name: shape for name, s in solutions.items() if (shape := _optimal_value(s))}
        return [partial(_shapes, shapes, "The optimal value by each method")] if shapes else []
    if not isinstance(thing, Mapping):
        several = thing if isinstance(thing, list | tuple) else [thing]
        thing = {getattr(number, "label", "") or str(number): number for number in several}
    if not all(isinstance(number, FuzzyNumber | Shape) for number in thing.values()):
        raise OptionError("plot takes a solution, a comparison, a problem or fuzzy numbers")
    return _of_numbers(thing, "Membership")


def _of_solution(solution: Solution) -> list[Panel]:
    found = _of_numbers({x.name: v for x, v in solution.fuzzy_x.items()}, "The fuzzy solution")
    fuzzy = solution.fuzzy_objective is not None or len(solution.cuts) > 1
    if fuzzy and (shape := _optimal_value(solution)):
        named = {solution.problem.objective.name: shape}
        found.append(partial(_shapes, named, "The fuzzy optimal value"))
    return found or membership(solution.problem)


def _of_numbers(numbers: Mapping[Any, Any], title: str) -> list[Panel]:
    shown = list(numbers.items())[:MOST_CURVES]
    title += f" (the first {MOST_CURVES})" * (len(numbers) > MOST_CURVES)
    return [partial(_shapes, {name: _sides(v) for name, v in shown}, title)] if shown else []


def _sides(number: FuzzyNumber | Shape) -> list[CutEnd]:
    """The two ends by their membership, which is the level times the height."""
    shape = without_letters(shape_of(number))
    if shape.has_corners:
        levels = np.array([0.0, 1.0])
        sides = [[*map(floated, ends)] for ends in zip(shape.support, shape.core, strict=True)]
    else:
        grids = [(_grid(stretch.start, stretch.stop), stretch) for stretch in shape.stretches()]
        levels = np.concatenate([grid for grid, _ in grids])
        sides = [
            [*np.concatenate([_curve(stretch[2 + side], grid) for grid, stretch in grids])]
            for side in (0, 1)
        ]
        sides[0][0], sides[1][0] = map(floated, shape.support)
    return [(levels * floated(shape.height), np.array(side)) for side in sides]


def _grid(start: sp.Expr, stop: sp.Expr) -> Any:
    """Levels that crowd at both ends, where a tail runs out and where a side levels off."""
    shares = (1 - np.cos(np.linspace(0, np.pi, _SAMPLES))) / 2
    levels = floated(start) * (1 - shares) + floated(stop) * shares
    return np.where((levels > 0) & (levels < _FAINTEST), np.nan, levels)


def _curve(formula: sp.Expr, grid: Any) -> Any:
    curve = evaluated(sp.S(formula), {alpha: grid})
    if 0 < np.isnan(curve[np.isfinite(grid)]).sum() < min(3, np.isfinite(curve).sum()):
        # The way up to a pole would flatten all the rest.
        middle = np.nanmedian(curve)
        curve[np.abs(curve - middle) > 10 * np.nanmedian(np.abs(curve - middle))] = np.nan
    return curve


def _by_cuts(solution: Solution) -> list[CutEnd]:
    sides = [_end(solution, "lower"), _end(solution, "upper")]
    return sides if any(np.isfinite(values).any() for _, values in sides) else []


def _optimal_value(solution: Solution) -> list[CutEnd]:
    if solution.cuts:
        height = floated(least_height(solution.problem.fuzzy_numbers))
        return [(levels * height, values) for levels, values in _by_cuts(solution)]
    if solution.fuzzy_objective is not None:
        return _sides(solution.fuzzy_objective)
    if solution.objective is None:
        return []
    return [(np.array([0.0, 1.0]), np.full(2, floated(solution.objective)))] * 2


def _end(solution: Solution, end: str) -> CutEnd:
    """One end of the optimal value: by its formulas if there are any, else by the cuts."""
    levels, values = [], []
    for piece in solution.pieces.get(end, ()):
        grid = _grid(piece.start, piece.stop)
        curve = _curve(sp.nan if piece.objective is None else piece.objective, grid)
        levels += [*grid, np.nan]
        values += [*curve, np.nan]
    if levels:
        return np.array(levels[:-1]), np.array(values[:-1])
    pairs = [(floated(cut.alpha), floated(getattr(cut, end))) for cut in solution.cuts]
    return np.array([level for level, _ in pairs]), np.array([value for _, value in pairs])


def _shapes(shapes: Mapping[Any, list[CutEnd]], title: str, ax: Any) -> None:
    """A side that has no finite value, as the left one of L(a, d), is out at infinity."""
    known = np.concatenate([values for sides in shapes.values() for _, values in sides])
    known = known[np.isfinite(known)] if np.isfinite(known).any() else np.zeros(1)
    margin = 0.08 * (np.ptp(known) or np.abs(known).max() or 1)
    edges = known.min() - margin, known.max() + margin
    if len(shapes) > 1 and _spans_decades(known):
        ax.set_xscale("log")
        edges = known.min() / 1.3, known.max() * 1.3
    for number, (name, ((rising, low), (falling, high))) in enumerate(shapes.items()):
        if np.array_equal(low, high, equal_nan=True):
            across, up = low, rising
        else:
            left, right = (
                (levels, values) if np.isfinite(values).any() else ([np.nanmax(levels)], [edge])
                for levels, values, edge in zip((rising, falling), (low, high), edges, strict=True)
            )
            across, up = np.r_[left[1], right[1][::-1]], np.r_[left[0], right[0][::-1]]
        style = ("-", "--", "-.")[number % 3] if len(shapes) > 3 else "-"
        ax.plot(across, up, linestyle=style, label=label(name))
    ax.set(xlim=edges, ylim=(0, 1.08))
    ax.grid(alpha=0.3)
    finish(ax, title, "value", "membership", crowded=len(shapes) > 4)


def _spans_decades(values: Any) -> bool:
    return bool(values.min() > 0 and values.max() > 100 * values.min())


def cuts(solution: Solution, now: float | None = None) -> list[Panel]:
    """The panel of the optimal value by α, if there are cuts. `now` is a level to highlight."""
    sides = _by_cuts(solution)
    return [partial(_by_level, solution, sides, now)] if sides else []


def _by_level(solution: Solution, sides: list[CutEnd], now: float | None, ax: Any) -> None:
    same = all(np.array_equal(a, b, equal_nan=True) for a, b in zip(*sides, strict=True))
    breaks = []
    for end, (levels, values) in zip(("lower", "upper")[same:], sides[same:], strict=True):
        pieces = solution.pieces.get(end, ())
        name = "optimal value" if same else f"{end} end"
        name += "" if np.isfinite(values).any() else " (not finite)"
        (line,) = ax.plot(levels, values, "-" if pieces else "o:", label=name)
        for number, piece in enumerate(pieces):
            start, stop = floated(piece.start), floated(piece.stop)
            if piece.objective is None:
                words = piece.status if same else f"{end} end {piece.status}"
                ax.axvspan(start, stop, color=line.get_color(), alpha=0.12, label=words)
            elif (number and start >= _FAINTEST) or start == stop:
                taken = pieces[number - 1] if piece.open_start else piece  # The value at a jump.
                if taken.objective is not None:
                    value = evaluated(taken.objective, {alpha: np.array(start)})
                    breaks.append((start, float(value)))
    if breaks:
        ax.plot(*zip(*breaks, strict=True), "ko", markersize=4, label="breakpoint")
    if now is not None:
        ax.axvline(now, color="black", linewidth=0.8)
    known = np.concatenate([values[np.isfinite(values)] for _, values in sides])
    if _spans_decades(known):
        ax.set_yscale("log")
    ax.set_xlim(-0.02, 1.02)
    ax.grid(alpha=0.3)
    finish(ax, "The optimal value by α", "α", label(solution.problem.objective.name))
