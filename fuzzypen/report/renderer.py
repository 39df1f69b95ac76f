"""The `core.display.Renderer` that results use to show themselves.

Each function imports its module on first use, so `import fuzzypen` loads neither the typesetter
nor matplotlib.
"""

from typing import Any

from fuzzypen.runtime.precision_lock import turn


def render(thing: object, form: str, **style: Any) -> str:
    """`rendering.render`, under the lock on the working precision."""
    from fuzzypen.report import rendering

    with turn():
        return rendering.render(thing, form, **style)


def plot(thing: object, kind: str | None, output: Any, ax: Any, letters: Any) -> Any:
    """A matplotlib figure of `thing`; see `plots.plot`."""
    from fuzzypen.report import plots

    return plots.plot(thing, kind, output, ax, letters)


def frame(table: Any, exact: bool) -> Any:
    """A pandas data frame of a table; see `frames.frame`."""
    from fuzzypen.report.formats import frames

    return frames.frame(table, exact)


def by_labels(values: Any, family: str | None, exact: bool) -> Any:
    """A pandas data frame or series of the variables' values; see `frames.by_labels`."""
    from fuzzypen.report.formats import frames

    return frames.by_labels(values, family, exact)


def sliders(solution: Any) -> Any:
    """Notebook sliders for a solution; see `sliders.sliders`."""
    from fuzzypen.report import sliders

    return sliders.sliders(solution)
