"""Sliders for μ and α in a notebook.

What a slider shows is set as the state of an output widget, and not printed into it, so it is the
same whichever cell is running. The mathematics is Markdown, and never HTML.
"""

import base64
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from fuzzypen.core.columns import only
from fuzzypen.core.derivation import Cut, Line, Step, Table
from fuzzypen.core.exact import exact
from fuzzypen.core.symbols import alpha
from fuzzypen.errors import OptionError
from fuzzypen.fuzzy.number import least_height
from fuzzypen.methods.solution import Piece, Solution
from fuzzypen.numerics.reals import sign
from fuzzypen.report import plots
from fuzzypen.report.document.working import table_within
from fuzzypen.report.extras import required
from fuzzypen.report.plots.drawing import Panel
from fuzzypen.report.plots.iterates import Iterates, iterates_of, plotted_rows
from fuzzypen.report.rendering import render
from fuzzypen.runtime.budget import Budget

_SECONDS = 10.0
_STYLE: dict[str, Any] = {"digits": 7, "values": "decimal"}

View = tuple[object, list[Panel]]


def sliders(solution: Solution) -> Any:
    """A widget with a slider for μ if there is a path, and one for α if there are cuts."""
    if solution.problem.letters:
        raise OptionError("sliders need values for the letters; write solution.subs(…).sliders()")
    widgets = required("ipywidgets", "A slider")
    parts = []
    iterates = iterates_of(solution, Budget(_SECONDS))
    if iterates is not None and solution._schedule.sequential:
        table = table_within(solution, Budget(_SECONDS))
        slider = widgets.IntSlider(1, min=1, max=max(len(table.rows), 1), description="iteration")
        parts += _bound(widgets, slider, lambda k: _at_step(solution, iterates, table, int(k)))
    elif iterates is not None and iterates.by_mu:
        low, high = (math.log10(step.at) for step in (iterates.rows[0], iterates.rows[-1]))
        reach = {"min": low - 1, "max": high + 1, "step": 0.1}
        slider = widgets.FloatLogSlider(iterates.rows[0].at, description=iterates.axis, **reach)
        parts += _bound(widgets, slider, lambda level: _at_mu(solution, iterates, level))
    if solution.fuzzy_x or solution.fuzzy_objective is not None or any(solution.pieces.values()):
        slider = widgets.FloatSlider(0.5, min=0, max=1, step=0.01, description="α")
        parts += _bound(widgets, slider, lambda level: _at_alpha(solution, level))
    elif len(solution.cuts) > 1:
        levels = [float(cut.alpha) for cut in solution.cuts]
        slider = widgets.SelectionSlider(options=levels, description="α")
        parts += _bound(widgets, slider, lambda level: _at_alpha(solution, level))
    if not parts:
        raise OptionError("this solution has neither a path in μ nor cuts in α to slide along")
    return widgets.VBox(parts)


def _bound(widgets: Any, slider: Any, view: Callable[[sp.Expr], View]) -> list[Any]:
    slider.continuous_update = False
    output = widgets.Output()

    def update(_: object = None) -> None:
        thing, panels = view(exact(f"{slider.value:.3g}"))
        forms = {"text/markdown": "markdown", "text/plain": "text"}
        bundles = [{mime: render(thing, form, **_STYLE) for mime, form in forms.items()}]
        if panels:
            picture = plots.figure_of(panels)._repr_png_()
            bundles.append({"image/png": base64.b64encode(picture).decode()})
        output.outputs = tuple(
            {"output_type": "display_data", "data": data, "metadata": {}} for data in bundles
        )

    slider.observe(update, "value")
    update()
    return [slider, output]


def _at_mu(solution: Solution, iterates: Iterates, level: sp.Expr) -> View:
    table = solution.table(mu_start=level, steps=1, time_limit=_SECONDS)
    return _row_view(solution, iterates, table, ("", "x", "g"))


def _at_step(solution: Solution, iterates: Iterates, table: Table, k: int) -> View:
    """A row that depends on those before it is picked by its number."""
    remarks = {0: table.remarks[k - 1]} if k - 1 in table.remarks else {}
    row = replace(table, rows=table.rows[k - 1 : k], remarks=remarks, cut_short="")
    return _row_view(solution, iterates, row, ("", "x", "g", "multiplier"), k)


def _row_view(
    solution: Solution, iterates: Iterates, table: Table, groups: tuple[str, ...], number: int = 1
) -> View:
    kept = [k for k, column in enumerate(table.columns) if column.group in groups]
    row = replace(only(table, kept), title="", caption="")
    now = next(iter(plotted_rows(table)), None)
    now = now if now is None or iterates.by_mu else replace(now, at=number)
    return row, plots.path.panels(solution, iterates, Budget(_SECONDS), now)


def _at_alpha(solution: Solution, level: sp.Expr) -> View:
    step = Step(f"At α = {float(level):g}", "", tuple(_cuts(solution, level)))
    height = float(level * least_height(solution.problem.fuzzy_numbers))
    marked: list[Panel] = [
        partial(_marked, p, height) for p in plots.memberships.membership(solution)
    ]
    return step, plots.memberships.cuts(solution, float(level)) or marked


def _marked(panel: Panel, height: float, ax: Any) -> None:
    panel(ax)
    ax.axhline(height, color="black", linewidth=0.8)


def _cuts(solution: Solution, level: sp.Expr) -> Iterator[Line]:
    name = sp.Symbol(solution.problem.objective.name)
    for x, number in solution.fuzzy_x.items():
        yield Line(x, "in", Cut(*number.cut(level)))
    if any(solution.pieces.values()):
        for end, pieces in solution.pieces.items():
            for piece in (piece for piece in pieces if _holds(piece, level)):
                if piece.objective is None:
                    yield Line(f"{end} end", "", sp.Symbol(piece.status))
                else:
                    yield Line(f"{end} end", "", piece.objective.xreplace({alpha: level}))
                break
    elif listed := [cut for cut in solution.cuts if abs(cut.alpha - level) < 0.005]:
        ends = (sp.nan if end is None else end for end in (listed[0].lower, listed[0].upper))
        yield Line(name, "in", Cut(*ends))
    elif solution.fuzzy_objective is not None:
        yield Line(name, "in", Cut(*solution.fuzzy_objective.cut(level)))


def _holds(piece: Piece, level: sp.Expr) -> bool:
    after, before = sign(level - piece.start) or 0, sign(piece.stop - level) or 0
    return after >= piece.open_start and before >= piece.open_stop
