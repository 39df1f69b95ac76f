"""The one door from results up to the renderers, opened only when something is shown."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypedDict, Unpack

from fuzzypen.runtime.precision_lock import turn


class Styling(TypedDict, total=False):
    """The keyword arguments of every export.

    `digits` are significant digits. `values` is "exact" or "decimal"; without it, formulas are
    exact and tables are decimal. `letters` is such as {"mu": "delta"}. A `fragment` of LaTeX or
    HTML is for pasting into a document of your own.
    """

    digits: int
    values: str
    letters: Mapping[str, str] | str
    fragment: bool


def render(thing: object, form: str, **style: Any) -> str:
    """`thing` as text, json, latex, markdown, html or csv."""
    from fuzzypen.report.rendering import render as draw

    with turn():
        return draw(thing, form, **style)


def plot(thing: object, kind: str | None = None, output: Any = None, *, ax: Any = None) -> Any:
    """Draw a solution, a comparison, a problem's coefficients, or one or several fuzzy numbers.

    `kind` is "path", "convergence", "membership" or "cuts"; without it, each kind that suits gets
    a panel. `output` names a PNG, SVG or PDF file, and `ax` is matplotlib axes of your own to draw
    on. The matplotlib figure is returned.
    """
    from fuzzypen.report.plots import plot as draw

    return draw(thing, kind, output, ax)


def frame(table: Any, exact: bool) -> Any:
    from fuzzypen.report.formats.frames import frame as make

    return make(table, exact)


def sliders(solution: Any) -> Any:
    from fuzzypen.report.sliders import sliders as make

    return make(solution)


class Shown:
    """Prints as text, is typeset in a notebook, and exports as a document."""

    def latex(self, **style: Unpack[Styling]) -> str:
        """A LaTeX document, or a fragment. It takes digits, values, letters and fragment."""
        return render(self, "latex", **style)

    def markdown(self, **style: Unpack[Styling]) -> str:
        """Markdown with TeX mathematics. It takes digits, values and letters."""
        return render(self, "markdown", **style)

    def html(self, **style: Unpack[Styling]) -> str:
        """A page that needs no network. It takes digits, values, letters and fragment."""
        return render(self, "html", **style)

    def __str__(self) -> str:
        return render(self, "text")

    def __repr__(self) -> str:
        return render(self, "text", brief=True)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(render(self, "text", brief=True))

    def _repr_markdown_(self) -> str:
        return render(self, "markdown", brief=True)


class Tabulated(Shown):
    """A result that is also data."""

    def json(self) -> str:
        """Strict JSON, as the command prints it."""
        return render(self, "json")

    def csv(self, **style: Unpack[Styling]) -> str:
        """The table as CSV. It takes digits and values."""
        return render(self, "csv", **style)
