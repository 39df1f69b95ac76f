"""What every panel needs: formulas on a grid of floats, and labels that stay text."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.ticker import NullLocator

from fuzzypen.expressions.nonsmooth import Abs, Max, Min
from fuzzypen.report.math.characters import RAISED, visible
from fuzzypen.report.math.numerals import as_float
from fuzzypen.report.math.typeset import is_real_number
from fuzzypen.runtime.budget import note_loss

Panel = Callable[[Any], None]
"""Draws on the axes that it is given."""

MOST_CURVES = 10
_LEGEND_LETTERS = 54
NO_FLOAT = "Numbers beyond the range of floats are left out."

_FUNCTIONS: dict[Any, Any] = {sp.Abs: np.abs, Abs: np.abs, sp.Pow: np.power}
_FUNCTIONS |= {getattr(sp, name): getattr(np, name) for name in ("exp", "log", "sin", "cos", "tan")}
_FOLDS = {sp.Add: np.add, sp.Mul: np.multiply, sp.Max: np.maximum, sp.Min: np.minimum}
_FOLDS |= {Max: np.maximum, Min: np.minimum}


def evaluated(expr: sp.Expr, grids: Mapping[sp.Symbol, Any]) -> Any:
    """The formula at every point of the grids, and nan where it has no finite real value.

    `lambdify` would do this by running source code that holds the user's names.
    """

    def walk(part: sp.Expr) -> Any:
        if part in grids:
            return grids[part]
        if is_real_number(part):
            return floated(part)
        if part.func in _FOLDS:
            return functools.reduce(_FOLDS[part.func], map(walk, part.args))
        return _FUNCTIONS[part.func](*map(walk, part.args)) if part.func in _FUNCTIONS else np.nan

    with np.errstate(all="ignore"):
        values = walk(expr) + np.zeros_like(next(iter(grids.values())))
    return np.where(np.isfinite(values), values, np.nan)


def floated(value: Any) -> float:
    """A number or a fuzzy number's modal value, and nan for anything else."""
    value = getattr(value, "location", value)
    value = sp.Integer(value) if isinstance(value, int) else value
    if not (isinstance(value, sp.Expr) and is_real_number(value)):
        return np.nan
    if (near := as_float(value)) is None:
        note_loss(NO_FLOAT)
    return np.nan if near is None else near


def label(text: object) -> str:
    """Text for a label, shortened and escaped. Matplotlib would hide one that starts with _."""
    shown = "λ" if text == "lambda" else visible(str(text))
    shown = shown if len(shown) <= 40 else shown[:39] + "…"
    return " " * shown.startswith("_") + literal(shown)


def look_of(number: int) -> dict[str, Any]:
    """The colour and marker of one of several curves, which differ in black and white too."""
    colour = ("C0", "C1", "C3", "C4", "C5", "C9", "C6")[number % 7]
    return {"color": colour, "marker": "os^Dv"[number % 5], "markersize": 5, "fillstyle": "none"}


def literal(text: str) -> str:
    """The text with its dollars escaped, since matplotlib sets mathematics between them."""
    return text.replace("$", r"\$")


def logarithmic(ax: Any, which: str) -> None:
    """Make the axis "x" or "y" logarithmic, once its data are drawn.

    Matplotlib's own labels and its minor ticks would take half the time of a whole figure.
    """
    ax.set(**{f"{which}scale": "log"})
    axis = getattr(ax, f"{which}axis")
    low, high = axis.get_data_interval()
    if high > 100 * low:
        axis.set_minor_locator(NullLocator())
        axis.set_major_formatter(lambda value, _: _power_of_ten(value))


def _power_of_ten(value: float) -> str:
    if not 0 < value < np.inf:
        return ""
    power = round(np.log10(value))
    return "10" + "⁻" * (power < 0) + str(abs(power)).translate(RAISED)


def finish(ax: Any, title: str, across: str, up: str, crowded: bool = False) -> None:
    """Add the title, the axis labels and the legend, which goes beneath a `crowded` panel."""
    ax.set(title=title, xlabel=across, ylabel=up)
    if labels := ax.get_legend_handles_labels()[1]:
        beneath = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17), "frameon": False}
        beneath["ncols"] = min(3, max(1, _LEGEND_LETTERS // max(map(len, labels))))
        ax.legend(fontsize="small", **(beneath if crowded else {"loc": "best"}))
