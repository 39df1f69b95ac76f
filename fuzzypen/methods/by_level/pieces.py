"""A minimum by α in the user's terms: as `Piece`s, as words for notes, and as derivation steps.

A "side" is one end of the optimal value's α-cut, as a function of α.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from fuzzypen.core.derivation import Call, Column, Line, Step, Table
from fuzzypen.core.symbols import alpha, mu
from fuzzypen.engine.explain import is_small
from fuzzypen.engine.parametric import INFINITE, CriticalRegion
from fuzzypen.methods.by_level.minima import Minima
from fuzzypen.methods.shared.crisp import by_variable
from fuzzypen.methods.solution import ByVariable, Piece
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import listed, number_text

_SHOWN_PIECES, _SHOWN_VARIABLES = 6, 12
_FINITE = ("global", "local")


def reported(problem: Problem, value: sp.Expr | None) -> sp.Expr | None:
    """A minimum in the user's own sense."""
    return -value if value is not None and problem.objective.sense == "maximize" else value


def _with_gaps(regions: Sequence[CriticalRegion]) -> Iterator[CriticalRegion]:
    """The regions, with one of status `unknown` wherever they leave levels out."""
    zero, one = (CriticalRegion(end, end, "unknown", sp.nan) for end in (sp.S.Zero, sp.S.One))
    ends = replace(zero, open_stop=True), *regions, replace(one, open_start=True)
    for left, right in itertools.pairwise(ends):
        if left.stop != right.start or (left.open_stop and right.open_start):
            gap = replace(zero, start=left.stop, stop=right.start)
            yield replace(gap, open_start=not left.open_stop, open_stop=not right.open_start)
        if right is not ends[-1]:
            yield right


def is_covered(side: Minima) -> bool:
    """Whether formulas give the side at every α."""
    return all(region.status != "unknown" for region in _with_gaps(side.regions))


def pieces_of(problem: Problem, side: Minima) -> tuple[Piece, ...]:
    """The side's formulas in the user's sense. They cover [0, 1], or there are none at all."""

    def named(values: Sequence[sp.Expr | None]) -> ByVariable[sp.Expr]:
        return by_variable(problem, dict(zip(problem.variables, values, strict=False)))

    return tuple(
        Piece(
            region.start,
            region.stop,
            reported(problem, region.value) if region.status in _FINITE else None,
            named(region.x),
            named(region.path or [None] * len(region.x)),
            region.status,
            region.open_start,
            region.open_stop,
        )
        for region in (_with_gaps(side.regions) if side.regions else ())
    )


def range_text(region: CriticalRegion) -> str:
    """A region's levels in words, such as 0 ≤ α < 1/2."""
    if region.start == region.stop:
        return f"α = {number_text(region.start)}"
    after, before = ("<" if end else "≤" for end in (region.open_start, region.open_stop))
    return f"{number_text(region.start)} {after} α {before} {number_text(region.stop)}"


def levels_text(levels: Sequence[sp.Expr]) -> str:
    """Single levels in words, such as α = 0, 1/2 and 1."""
    return f"α = {listed([number_text(level) for level in sorted(levels)])}"


def where(side: Minima, value: sp.Expr) -> str:
    """The levels at which the minimum is this infinity, as words; empty if there are none.

    The programs are nested, so what holds at two levels of the grid holds between them. An inner
    estimate doesn't count, since other coefficients may have a finite minimum.
    """
    regions = [r for r in side.regions if INFINITE.get(r.status) == r.value == value]
    proved = {a: end for a, end in side.ends.items() if not (end.is_limit or end.inner)}
    levels = sorted(a for a, end in proved.items() if end.value == value)
    if all(any(region.holds(level) for region in regions) for level in levels):
        return listed([range_text(region) for region in regions])
    known = range_text(CriticalRegion(levels[0], levels[-1], "unknown", value))
    return known if len(side.ends) == 1 or len(levels) == len(side.ends) else f"{known} at least"


def side_step(problem: Problem, side: Minima, title: str, text: str) -> Step:
    """Each piece's x(μ, α), its limit and its value; or else the optimum at each level."""
    regions = [region for region in side.regions if region.x]
    if not (regions and all(region.program and is_small(region.program) for region in regions)):
        return Step(title, text, tables=(optimisers(problem, side),))
    if any(region.path for region in regions):
        verb = "maximises" if problem.objective.sense == "maximize" else "minimises"
        text += (
            f" Inside each range of α, x(μ, α) {verb} the penalised function for large μ, and "
            "tends to x(α)."
        )
    if len(regions) > _SHOWN_PIECES:
        text += f" The result holds all {len(regions)} pieces; these are the first."
    lines = [line for region in regions[:_SHOWN_PIECES] for line in _lines(problem, region)]
    return Step(title, text, tuple(lines))


def _lines(problem: Problem, region: CriticalRegion) -> Iterator[Line]:
    name, value = sp.Symbol(problem.objective.name), reported(problem, region.value)
    yield Line(Call(name, alpha), "=", value, f"for {range_text(region)}")
    for x, limit in zip(problem.variables, region.x, strict=False):
        yield Line(Call(x, alpha), "=", limit)
    for x, path in zip(problem.variables, region.path, strict=False):
        yield Line(Call(x, mu, alpha), "=", path)


def optimisers(problem: Problem, side: Minima) -> Table:
    """The table of the optimiser and its objective at each level, with remarks on the unproved."""
    variables = problem.variables[:_SHOWN_VARIABLES]
    columns = [Column("alpha", alpha), *(Column(x.name, x, "x") for x in variables)]
    columns.append(Column("objective", sp.Symbol(problem.objective.name)))
    rows, remarks = [], {}
    for k, level in enumerate(sorted(side.ends)):
        end = side.ends[level]
        finite = end.value is not None and not end.value.is_infinite
        point = end.x[: len(variables)] or [None] * len(variables)
        rows.append((level, *point, reported(problem, end.value) if finite else None))
        if end.is_limit:
            remarks[k] = "a limit" if finite else "passes any bound"
        elif end.value in (sp.oo, -sp.oo):
            remarks[k] = "infeasible" if end.value == sp.oo else "unbounded"
        elif end.status != "global":
            remarks[k] = "an inner estimate" if end.inner else end.status if finite else "not found"
    return Table("The optimum at each level", tuple(columns), tuple(rows), remarks)
