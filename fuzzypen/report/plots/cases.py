"""An answer in letters: curves for one letter, and a map of the cases for two.

Floats decide where a region is painted. A case that is a single point is placed exactly.
"""

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations, product
from typing import Any

import numpy as np
import sympy as sp
from matplotlib import colormaps
from scipy.ndimage import distance_transform_edt
from sympy.core.relational import Relational

from fuzzypen.errors import OptionError
from fuzzypen.methods.shared.letters import own_letters
from fuzzypen.methods.solution import Case, Solution
from fuzzypen.numerics.assumptions import SIGNS, holds
from fuzzypen.report.formats.text import plain
from fuzzypen.report.math.typeset import Typesetter
from fuzzypen.report.plots.drawing import (
    MOST_CURVES,
    Panel,
    evaluated,
    finish,
    floated,
    label,
    literal,
    look_of,
)
from fuzzypen.report.style import Style
from fuzzypen.runtime.budget import note_loss

_POINTS, _SPELLED_OUT = 600, 12
_GREYS = {"infeasible": "0.88", "unbounded": "0.72", "unknown": "0.55"}
_SEARCHED = np.sinh(np.linspace(-14, 14, 20000))

Grids = Mapping[sp.Symbol, Any]


def panels(solution: Solution) -> list[Panel]:
    """Raises `OptionError` if there are more than two letters."""
    problem = solution.problem
    own = own_letters(problem)
    letters, given = [own.get(a, a) for a in problem.letters], sp.And(*problem.given).xreplace(own)
    if letters[2:]:
        rest = ",".join(f"{a.name}=…" for a in letters[2:])
        raise OptionError(
            f"a plot takes one or two letters, and the problem has {len(letters)}; fix the others, "
            f"as in --set {rest}, or with subs in Python"
        )
    relations = sp.Tuple(given, *(case.when for case in solution.cases)).atoms(Relational)
    edges = list(sp.ordered({r.lhs - r.rhs for r in relations}))
    marks = {a: _marks(a, letters, edges, given) for a in letters}
    axes = _window(marks, edges, given)
    if letters[1:]:
        return [partial(_map, solution, given, axes, marks)]
    xs = list(solution.x)
    if xs[MOST_CURVES:]:
        note_loss(f"Only the first {MOST_CURVES} variables are drawn.")
    name = problem.objective.name
    curves = partial(_curves, solution.cases, given, axes, marks[letters[0]])
    panels = [
        partial(curves, "The optimum", {x.name: x for x in xs[:MOST_CURVES]}),
        partial(curves, "The optimal value", {name: None}),
    ]
    return [*panels[: 1 if xs and solution.objective is None else 2]]


def _zeros(expr: sp.Expr, a: sp.Symbol) -> list[sp.Expr]:
    """Exact for a rational polynomial in `a`, and otherwise the changes of sign on a wide grid."""
    if expr.free_symbols != {a}:
        return []
    if (poly := expr.as_poly(a)) is not None and all(c.is_Rational for c in poly.coeffs()):
        return list(poly.real_roots())
    y = evaluated(expr, {a: _SEARCHED})
    k = np.flatnonzero(np.sign(y[:-1]) * np.sign(y[1:]) < 0)[:MOST_CURVES]
    found = _SEARCHED[k] - y[k] * np.diff(_SEARCHED)[k] / np.diff(y)[k]
    return [sp.Rational(f"{value:.5f}") for value in found]


def _marks(
    a: sp.Symbol, letters: Sequence[sp.Symbol], edges: list[sp.Expr], given: Any
) -> set[sp.Expr]:
    """The values of a letter at which boundaries lie, cross each other, or cross its axis."""
    exprs = list(edges)
    for b in set(letters) - {a}:
        curves = [e for e in edges if e.has(b) and e.is_polynomial(a, b)][:_SPELLED_OUT]
        exprs += [sp.resultant(p, q, b) for p, q in combinations(curves, 2)]
        exprs += [e.xreplace({b: sp.S.Zero}) for e in edges if _near(given, b, sp.S.Zero)]
    return {zero for expr in exprs for zero in _zeros(expr, a) if _near(given, a, zero)}


def _near(given: Any, a: sp.Symbol, mark: sp.Expr) -> bool:
    """Whether the conditions on this letter alone hold at the mark, or just beside it."""
    own = sp.And(*(part for part in sp.And.make_args(given) if part.free_symbols == {a}))
    at = floated(mark)
    return bool(_met(own, {a: at + np.array([-1e-4, 0, 1e-4]) * (1 + abs(at))}).any())


def _window(marks: Mapping[sp.Symbol, set[sp.Expr]], edges: list[sp.Expr], given: Any) -> Grids:
    """For each letter a range about its marks, wide enough for the slanted boundaries, and cut
    down to what is given."""

    def about(values: Any) -> Any:
        found = [v for v in map(floated, values) if np.isfinite(v)] or [0.0]
        low, high = min(found), max(found)
        room = 0.6 * (high - low) or 3 * (abs(low) or 1)
        return np.linspace(low - room, high + room * 1.0001, _POINTS)

    axes = {a: about(values) for a, values in marks.items()}
    for a, b in [sorted(marks, key=lambda a: len(marks[a]))] if len(marks) == 2 else ():
        inner = [sp.Rational(f"{axes[b][k]:.3g}") for k in (_POINTS // 8, -_POINTS // 8)]
        crossings = {z for e in edges for v in inner for z in _zeros(e.xreplace({b: v}), a)}
        if len(marks[a]) < 2:
            axes[a] = about(marks[a] | {z for z in crossings if _near(given, a, z)})
    grids = dict(zip(axes, np.meshgrid(*axes.values()), strict=True))
    if not (inside := _met(given, grids)).any():
        return axes
    spans = {a: (grid[inside].min(), grid[inside].max()) for a, grid in grids.items()}
    return {
        a: np.linspace(low - (high - low) / 40, high + (high - low) / 41, _POINTS)
        for a, (low, high) in spans.items()
    }


def _met(condition: Any, grids: Grids, zero: sp.Expr | None = None) -> Any:
    """Where the condition holds on the grids, which lie on the curve `zero` = 0 if there is one."""
    if isinstance(condition, sp.And | sp.Or):
        fold = np.all if isinstance(condition, sp.And) else np.any
        return fold([_met(part, grids, zero) for part in condition.args], axis=0)
    if isinstance(condition, sp.Not):
        return ~_met(condition.args[0], grids, zero)
    if not isinstance(condition, Relational):
        return np.full(np.shape(next(iter(grids.values()))), bool(condition))
    edge = condition.lhs - condition.rhs
    on_it = zero is not None and sp.cancel(edge / zero).is_polynomial()
    signs = np.sign(evaluated(sp.S.Zero if on_it else edge, grids))
    return np.isin(signs, list(SIGNS[condition.rel_op]))


def _curves(
    cases: Sequence[Case],
    given: Any,
    axes: Grids,
    marks: set[sp.Expr],
    title: str,
    named: Mapping[str, sp.Symbol | None],
    ax: Any,
) -> None:
    """A dot is the value on a boundary. What is only stationary is dashed."""
    ((a, grid),) = axes.items()
    free, drawn = _met(given, axes), []
    owners = {m: next((c for c in cases if holds(given & c.when, {a: m})), None) for m in marks}
    for k, case in enumerate(cases, 1):
        here = free & _met(case.when, axes)
        free, points = free & ~here, [m for m, owner in owners.items() if owner is case]
        if here.any() and cases[1:]:
            middle = grid[here][here.sum() // 2]
            ax.text(
                middle,
                1,
                f"case {k}",
                transform=ax.get_xaxis_transform(),
                size="x-small",
                ha="center",
                va="bottom",
            )
        if not case.x:
            look = {"color": _GREYS.get(case.status, "0.55"), "label": f"case {k}: {case.status}"}
            if here.any():
                ax.fill_between(grid, 0, 1, here, transform=ax.get_xaxis_transform(), lw=0, **look)
            for point in points if not here.any() else ():
                ax.axvline(floated(point), lw=4, **look)
        for j, (name, x) in enumerate(named.items() if case.x else ()):
            formula, colour = case.objective if x is None else case.x[x], look_of(j)["color"]
            drawn.append(np.where(here, evaluated(formula, axes), np.nan))
            proved = case.status == "global"
            name = label(name) + ("" if proved else f" ({case.status})")
            name = "" if name in ax.get_legend_handles_labels()[1] else name
            ax.plot(grid, drawn[-1], "-" if proved else "--", color=colour, label=name)
            at = np.array([floated(point) for point in points])
            ax.plot(at, evaluated(formula, {a: at}), "o", color=colour, markersize=4)
    for mark in marks:
        ax.axvline(floated(mark), color="0.4", lw=0.7, ls=":")
    if np.isfinite(drawn).any():  # A pole would flatten all the rest.
        low, high = np.nanpercentile(drawn, [8, 92])
        if high > low and np.nanmax(drawn) - np.nanmin(drawn) > 4 * (high - low):
            ax.set_ylim(low - (high - low) / 2, high + (high - low) / 2)
    ax.set_xlim(grid[0], grid[-1])
    finish(ax, title, label(a.name), label(next(iter(named))) if len(named) == 1 else "")
    ax.set_title(title, pad=14)


def _map(solution: Solution, given: Any, axes: Grids, marks: Grids, ax: Any) -> None:
    """Where cases overlap, the first is painted. What isn't given stays white."""
    (a, across), (b, up) = axes.items()
    grids = dict(zip(axes, np.meshgrid(across, up), strict=True))
    free, image = _met(given, grids), np.zeros((_POINTS, _POINTS, 4))
    for k, case in enumerate(solution.cases, 1):
        here = free & _met(case.when, grids)
        free, words, dark = free & ~here, _legend(solution, k), look_of(k - 1)["color"]
        if seen := here.any():
            colour = colormaps["Set3"]((0, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11)[(k - 1) % 11])
            patch = ax.fill([], [], color=_GREYS.get(case.status, colour), label=words)[0]
            image[here] = patch.get_facecolor()
            deepest = distance_transform_edt(np.pad(here, 1))[1:-1, 1:-1].argmax()
            ax.text(*(g.flat[deepest] for g in grids.values()), str(k), ha="center", va="center")
        for edge in sp.ordered(r.lhs - r.rhs for r in case.when.atoms(sp.Eq)):
            contour = ax.contour(across, up, evaluated(edge, grids), [0])
            contour.remove()
            for line in filter(len, contour.allsegs[0]):
                on = _met(given & case.when, {a: line[:, 0], b: line[:, 1]}, edge)
                if on.sum() > 2:
                    ax.plot(
                        *np.where(on, line.T, np.nan), color=dark, lw=2.5, label=words * (not seen)
                    )
                    seen = True
        for p, q in product(*map(sp.ordered, marks.values())) if not seen else ():
            if holds(given & case.when, {a: p, b: q}):
                ax.plot(floated(p), floated(q), "o", color=dark, zorder=3, label=words * (not seen))
                seen = True
        if not seen:
            ax.plot([], [], " ", label=f"{words} (not seen here)")
    ax.imshow(image, origin="lower", extent=(*across[[0, -1]], *up[[0, -1]]), aspect="auto")
    ax.set(title="The cases", xlabel=label(a.name), ylabel=label(b.name))
    abreast = 1 if len(solution.cases) <= _SPELLED_OUT else 4
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, -0.15),
        frameon=False,
        fontsize="small",
        ncols=abreast,
    )


def _legend(solution: Solution, k: int) -> str:
    case, math = solution.cases[k - 1], Typesetter(Style(), solution.x)
    point = ", ".join(f"{plain(math(x))} = {plain(math(value))}" for x, value in case.x.items())
    if not point or len(solution.cases) > _SPELLED_OUT:
        return f"{k}: {case.status}"
    doubt = f" ({case.status})" * (case.status != "global")
    return literal(textwrap.fill(f"{k}{doubt}: {point}", 70, max_lines=2, placeholder=" …"))
