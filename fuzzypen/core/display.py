"""Base classes that let a result print, export and plot itself.

The drawing is done in `report`, a higher layer, which this one can't import. So this module says
what it needs, as `Renderer`, and the package's `__init__` supplies it.
"""

import dataclasses
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, Protocol, TypedDict, TypeVar, Unpack, cast

import sympy as sp
from sympy.printing.str import StrPrinter

K = TypeVar("K")
V = TypeVar("V")


class Styling(TypedDict, total=False):
    """The keyword arguments of every export.

    `digits` are significant digits. `values` is "exact" or "decimal"; without it, formulas are
    exact and tables are decimal. `letters` is such as {"mu": "delta"}, or {"mu": "1/r"} for
    everything in r → 0. A `fragment` of LaTeX or HTML is for pasting into a document of your own.
    LaTeX also takes `width`, which is "column" for a paper in two columns or "page", and
    `label_prefix`, which goes into each label, as in eq:ex1:stationarity.
    """

    digits: int
    values: str
    letters: Mapping[str, str] | str
    fragment: bool
    width: str
    label_prefix: str


class Renderer(Protocol):
    """What results need from the layer that draws them. `report.renderer` provides it."""

    def render(self, thing: object, form: str, **style: Any) -> str: ...
    def plot(self, thing: object, kind: str | None, output: Any, ax: Any, letters: Any) -> Any: ...
    def frame(self, table: Any, exact: bool) -> Any: ...
    def by_labels(self, values: Any, family: str | None, exact: bool) -> Any: ...
    def sliders(self, solution: Any) -> Any: ...


renderer = cast(Renderer, None)
"""Set by `fuzzypen/__init__.py`, which runs before any module of the package can be used."""


def render(thing: object, form: str, **style: Any) -> str:
    """`thing` as text, json, latex, markdown, html or csv."""
    return renderer.render(thing, form, **style)


def plot(
    thing: object,
    kind: str | None = None,
    output: Any = None,
    *,
    ax: Any = None,
    letters: Any = None,
) -> Any:
    """Draw a solution, a comparison, a problem's coefficients, or one or several fuzzy numbers.

    `kind` is "path", "convergence", "membership", "cuts" or "cases"; without it, each kind that
    suits gets a panel. `output` names a PNG, SVG or PDF file, and `ax` is matplotlib axes of your
    own to draw on. `letters` is as in the exports. The matplotlib figure is returned.
    """
    return renderer.plot(thing, kind, output, ax, letters)


def frame(table: Any, exact: bool) -> Any:
    """A table as a pandas data frame: of floats, or of the `exact` cells."""
    return renderer.frame(table, exact)


def sliders(solution: Any) -> Any:
    """A notebook widget that moves a solution along μ or α."""
    return renderer.sliders(solution)


class _LongPrinter(StrPrinter):
    def _print_Rational(self, number: sp.Rational) -> str:
        return str(Decimal(number.p)) + f"/{Decimal(number.q)}" * (number.q != 1)

    _print_Integer = _print_Rational


def in_full(value: Any, usual: Callable[[Any], str] = repr) -> str:
    """The `usual` text, but with numbers of any length: Python refuses more than 4,300 digits.

    >>> len(in_full({"x": [sp.S(10) ** 5000]}))
    5010
    """
    if isinstance(value, dict):
        return "{" + ", ".join(f"{in_full(k)}: {in_full(v)}" for k, v in value.items()) + "}"
    try:
        return usual(value)
    except ValueError:
        if isinstance(value, list | tuple):
            items = ", ".join(map(in_full, value))
            return (
                f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
            )
        return _LongPrinter({"order": "none"}).doprint(value)


class Numbers(dict[K, V]):
    """A dict that prints `in_full`."""

    def __repr__(self) -> str:
        return in_full(self)


class Record:
    """A base for a dataclass that prints its fields `in_full`."""

    def __repr__(self: Any) -> str:
        names = (field.name for field in dataclasses.fields(self))
        fields = ", ".join(f"{name}={in_full(getattr(self, name))}" for name in names)
        return f"{type(self).__name__}({fields})"


class Shown:
    """Prints as text, is typeset in a notebook, and exports as a document."""

    def latex(self, **style: Unpack[Styling]) -> str:
        """LaTeX. It takes digits, values, letters, fragment, width and label_prefix."""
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
    """A result that also exports as JSON and CSV."""

    def json(self) -> str:
        """Strict JSON, as the command prints it."""
        return render(self, "json")

    def csv(self, **style: Unpack[Styling]) -> str:
        """The table as CSV. It takes digits and values."""
        return render(self, "csv", **style)
