"""Figures, by matplotlib.

They are made without pyplot, so they need no screen, work in any thread, leave no global state
behind and appear once in a notebook.
"""

import io
import os
import textwrap
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from fuzzypen.analysis.penalty_functions import PenaltyComparison
from fuzzypen.errors import OptionError
from fuzzypen.methods.solution import Solution
from fuzzypen.report.math.typeset import Typesetter
from fuzzypen.report.plots import convergence, memberships, path, penalty_functions
from fuzzypen.report.plots.drawing import Panel, literal
from fuzzypen.report.plots.iterates import iterates_of
from fuzzypen.report.style import PICTURES, PLOTS, Style, style_of
from fuzzypen.runtime import files
from fuzzypen.runtime.budget import Budget, note_loss, noting_losses

_PANEL_INCHES = 5.2, 4.0
_LEAST_SECONDS = 10.0
_PANEL_SECONDS = 0.1
_LETTERS_A_PANEL = 80
# With no date and no random names inside, the same plot is the same file.
_METADATA: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_NEEDS = {
    "path": "iterates, and this result has none",
    "convergence": "iterates that approach an answer, and this result has none",
    "membership": "a fuzzy number, and there is none here",
    "cuts": "the optimal value by α, which extension, verdegay, chance and jimenez give",
    "cases": "cases, which a problem has if it lists letters after given",
}


class Picture(Figure):
    """A figure that a notebook shows whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        return encoded(self, "png", dpi=90)

    def show(self, warn: bool = True) -> None:
        """Open the figure in a window."""
        from matplotlib import pyplot

        pyplot.figure(self)
        pyplot.show()


def plot(
    thing: object, kind: str | None, output: Any = None, ax: Any = None, letters: Any = None
) -> Any:
    """Draw `thing`, as `fuzzypen.plot` describes, and return the figure."""
    named = isinstance(output, str | os.PathLike)
    form = Path(output).suffix[1:].lower() if named else ""
    if output is not None and form not in PICTURES:
        raise OptionError("output is the name of a .png, .svg or .pdf file, such as 'path.png'")
    target = None if output is None else files.destination(output)
    seconds = max(_LEAST_SECONDS, getattr(thing, "_spare_seconds", 0))
    figure, _ = drawn(thing, kind, Budget(seconds), ax, letters)
    if target is not None:
        files.save(encoded(figure, form), target)
    return figure


def drawn(
    thing: object, kind: str | None, budget: Budget, ax: Any = None, letters: Any = None
) -> tuple[Any, tuple[str, ...]]:
    """The figure, and the sentences beneath it that say what was cut short.

    The budget bounds the computing, and each panel draws only so much, whatever the problem's size.
    """
    style = style_of(letters=letters)
    problem = getattr(thing, "problem", thing)
    Typesetter(style, getattr(problem, "variables", ()))  # It refuses a letter that is taken.
    with noting_losses() as losses:
        losses += getattr(thing, "_cut_short", ())
        panels = [partial(_lettered, p, style) for p in _panels(thing, kind, budget, losses, style)]
        if ax is None:
            figure = figure_of(panels)
            if len(panels) == 1 and (cases := getattr(thing, "cases", ())):  # for the map's legend
                figure.set_size_inches(_PANEL_INCHES[0] + 1, 4.8 + 0.2 * min(len(cases), 12))
        else:
            figure = ax.get_figure(root=True)
            panels[0](ax)
    if losses:
        width = _LETTERS_A_PANEL * (1 if ax else min(len(panels), 2))
        words = literal(textwrap.fill(style.worded(f"Cut short. {' '.join(losses)}"), width))
        if ax is None:
            figure.supxlabel(words, fontsize="x-small")
        else:
            ax.text(0.01, 0.01, words, transform=ax.transAxes, fontsize="xx-small")
    return figure, tuple(losses)


def _lettered(panel: Panel, style: Style, ax: Any) -> None:
    """Draw the panel with the reader's letters for α and β. It sees to μ itself."""
    panel(ax)
    others = Style(letters={old: new for old, new in style.letters.items() if old != "μ"})
    legend = ax.get_legend().get_texts() if ax.get_legend() else []
    for text in (ax.title, ax.xaxis.label, ax.yaxis.label, *legend):
        text.set_text(others.worded(text.get_text()))


def figure_of(panels: Sequence[Panel]) -> Picture:
    """A figure with the panels in a row, or in two columns if there are four or more."""
    across = len(panels) if len(panels) < 4 else 2
    down = -(-len(panels) // across)
    width, height = _PANEL_INCHES
    figure = Picture((width * across, height * down), layout="constrained")
    for number, panel in enumerate(panels, 1):
        panel(figure.add_subplot(down, across, number))
    return figure


def encoded(figure: Figure, form: str, dpi: int = 150) -> bytes:
    """The figure as the bytes of a PNG, SVG or PDF file, the same on every run."""
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "fuzzypen", "pdf.fonttype": 42}):
        figure.savefig(buffer, format=form, dpi=dpi, metadata=_METADATA.get(form))
    return buffer.getvalue()


def _panels(
    thing: object, kind: str | None, budget: Budget, losses: list[str], style: Style
) -> list[Panel]:
    if kind is not None and kind not in PLOTS:
        raise OptionError(f"there is no plot {kind!r:.40}; write one of {', '.join(PLOTS)}")
    found = _offered(thing, PLOTS if kind is None else (kind,), budget, style)
    if kind is None and found.get("cuts") and isinstance(thing, Solution):
        found = {name: found[name] for name in ("cuts", "membership")}
    if panels := [panel for panels in found.values() for panel in panels]:
        return panels
    if losses:
        return [_blank]
    if kind is None:
        verdict = f"the verdict is {thing.status}, and " if isinstance(thing, Solution) else ""
        raise OptionError(f"there is nothing to plot: {verdict}there is no path or fuzzy number")
    others = [name for name, panels in _offered(thing, PLOTS, budget, style).items() if panels]
    advice = f"; write {' or '.join(others)}" if others else ""
    lettered = isinstance(thing, Solution) and thing.cases
    needs = "values for the letters, from --set or subs" if lettered else _NEEDS[kind]
    raise OptionError(f"the plot {kind} needs {needs}{advice}")


def _in_letters(solution: Solution, budget: Budget) -> list[Panel]:
    from fuzzypen.report.plots import cases  # It brings Z3 with it.

    panels = (
        budget.extended(_PANEL_SECONDS).attempt(cases.panels, solution) if solution.cases else []
    )
    if panels is None:
        note_loss("The time limit ran out before the plot cases was drawn.")
    return panels or []


def _blank(ax: Any) -> None:
    ax.set(title="Nothing was found to draw", xticks=[], yticks=[])


def _offered(
    thing: object, kinds: Iterable[str], budget: Budget, style: Style
) -> dict[str, list[Panel]]:
    if isinstance(thing, PenaltyComparison):
        return penalty_functions.panels(thing, set(kinds), budget, style)
    if not isinstance(thing, Solution):
        return {kind: memberships.membership(thing) for kind in kinds if kind == "membership"}
    if thing.problem.letters:
        return {kind: _in_letters(thing, budget) for kind in kinds if kind == "cases"}
    wanted = {"path", "convergence"} & set(kinds)
    iterates = iterates_of(thing, budget.share(0.6), style) if wanted else None
    makers: dict[str, Callable[[], list[Panel]]] = {
        "convergence": lambda: convergence.panels(thing, iterates),
        "membership": lambda: memberships.membership(thing),
        "cuts": lambda: memberships.cuts(thing),
        "cases": list,
    }

    def made(kind: str) -> list[Panel]:
        if kind == "path":  # It keeps to the budget by itself, and has something to show for it.
            return path.panels(thing, iterates, budget.share(0.8))
        if (panels := budget.extended(_PANEL_SECONDS).attempt(makers[kind])) is None:
            note_loss(f"The time limit ran out before the plot {kind} was drawn.")
        return panels or []

    return {kind: made(kind) for kind in kinds}
