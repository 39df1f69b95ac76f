"""A side in the user's terms: its pieces, the ranges where it has no finite value, its steps."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from fuzzypen.core.derivation import Call, Column, Line, Step, Table
from fuzzypen.core.symbols import alpha, mu
from fuzzypen.engine.explain import is_small
from fuzzypen.engine.parametric.critical_regions import Span
from fuzzypen.methods.by_level.minima import Side
from fuzzypen.methods.shared.crisp import by_variable
from fuzzypen.methods.solution import ByVariable, Piece
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import listed, number_text

_SHOWN_PIECES, _SHOWN_VARIABLES = 6, 12


def reported(problem: Problem, value: sp.Expr | None) -> sp.Expr | None:
    """A minimum in the user's own sense."""
    return -value if value is not None and problem.objective.sense == "maximize" else value


def _with_gaps(spans: Sequence[Span]) -> Iterator[Span]:
    """The spans, with one of status `unknown` wherever they leave levels out."""
    zero, one = (Span(end, end, "unknown", sp.nan) for end in (sp.S.Zero, sp.S.One))
    ends = replace(zero, open_stop=True), *spans, replace(one, open_start=True)
    for left, right in itertools.pairwise(ends):
        if left.stop != right.start or (left.open_stop and right.open_start):
            gap = replace(zero, start=left.stop, stop=right.start)
            yield replace(gap, open_start=not left.open_stop, open_stop=not right.open_start)
        if right is not ends[-1]:
            yield right


def is_covered(side: Side) -> bool:
    """Whether formulas give the side at every α."""
    return all(span.status != "unknown" for span in _with_gaps(side.spans))


def pieces_of(problem: Problem, side: Side) -> tuple[Piece, ...]:
    def named(values: Sequence[sp.Expr | None]) -> ByVariable[sp.Expr]:
        return by_variable(problem, dict(zip(problem.variables, values, strict=False)))

    return tuple(
        Piece(
            span.start,
            span.stop,
            reported(problem, span.value) if span.x else None,
            named(span.x),
            named(span.path or [None] * len(span.x)),
            span.status,
            span.open_start,
            span.open_stop,
        )
        for span in (_with_gaps(side.spans) if side.spans else ())
    )


def range_text(span: Span) -> str:
    if span.start == span.stop:
        return f"α = {number_text(span.start)}"
    after, before = ("<" if end else "≤" for end in (span.open_start, span.open_stop))
    return f"{number_text(span.start)} {after} α {before} {number_text(span.stop)}"


def levels_text(levels: Sequence[sp.Expr]) -> str:
    return f"α = {listed([number_text(level) for level in sorted(levels)])}"


def where(side: Side, value: sp.Expr) -> str:
    """The levels at which the minimum is this infinity, as words; empty if there are none.

    The programs are nested, so what holds at two levels of the grid holds between them.
    """
    spans = [span for span in side.spans if span.value == value]
    levels = sorted(level for level, end in side.ends.items() if end.value == value)
    if all(any(span.holds(level) for span in spans) for level in levels):
        return listed([range_text(span) for span in spans])
    known = range_text(Span(levels[0], levels[-1], "unknown", value))
    return known if len(side.ends) == 1 or len(levels) == len(side.ends) else f"{known} at least"


def side_step(problem: Problem, side: Side, title: str, text: str) -> Step:
    """Each piece's x(μ, α), its limit and its value; or else the optimum at each level."""
    spans = [span for span in side.spans if span.x]
    if not (spans and all(span.program and is_small(span.program) for span in spans)):
        return Step(title, text, tables=(optimisers(problem, side),))
    if any(span.path for span in spans):
        text += (
            " Inside each range of α, x(μ, α) minimises the penalised function for large μ, and "
            "tends to x(α)."
        )
    if len(spans) > _SHOWN_PIECES:
        text += f" The result holds all {len(spans)} pieces; these are the first."
    lines = [line for span in spans[:_SHOWN_PIECES] for line in _lines(problem, span)]
    return Step(title, text, tuple(lines))


def _lines(problem: Problem, span: Span) -> Iterator[Line]:
    value = reported(problem, span.value)
    yield Line(
        Call(sp.Symbol(problem.objective.name), alpha), "=", value, f"for {range_text(span)}"
    )
    for x, limit in zip(problem.variables, span.x, strict=False):
        yield Line(Call(x, alpha), "=", limit)
    for x, path in zip(problem.variables, span.path, strict=False):
        yield Line(Call(x, mu, alpha), "=", path)


def optimisers(problem: Problem, side: Side) -> Table:
    variables = problem.variables[:_SHOWN_VARIABLES]
    columns = [Column("alpha", alpha), *(Column(x.name, x, "x") for x in variables)]
    columns.append(Column("objective", sp.Symbol(problem.objective.name)))
    rows, remarks = [], {}
    for k, level in enumerate(sorted(side.ends)):
        end = side.ends[level]
        finite = end.value is not None and not end.value.is_infinite
        point = end.x[: len(variables)] or [None] * len(variables)
        rows.append((level, *point, reported(problem, end.value) if finite else None))
        if end.value in (sp.oo, -sp.oo):
            remarks[k] = "infeasible" if end.value == sp.oo else "unbounded"
        elif end.status != "global":
            remarks[k] = "an inner estimate" if end.inner else end.status if finite else "not found"
    return Table("The optimum at each level", tuple(columns), tuple(rows), remarks)
