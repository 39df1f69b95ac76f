"""A minimum as a function of α: first at a few levels, then as formulas if time allows."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from fuzzypen.core.symbols import alpha, fresh
from fuzzypen.engine.outcome import Optimum, Status, weakest
from fuzzypen.engine.parametric.critical_regions import Span, spans_of
from fuzzypen.engine.parametric.kkt_formulas import closed_spans
from fuzzypen.engine.parametric.parametric_qp import form_of
from fuzzypen.engine.parametric.solver import INFINITE, trace
from fuzzypen.engine.parametric.value_function import Curve
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.engine.solve import optimum
from fuzzypen.expressions.breakpoints import is_near
from fuzzypen.runtime.budget import Budget, OutOfTime

GRID = tuple(sp.Rational(k, 4) for k in range(5))

# SymPy finds a closed form quickly or not at all.
_CLOSED_FORM_SECONDS = 6.0
_PATH_SECONDS = 4.0


@dataclass(frozen=True)
class End:
    """A minimum at one α: +∞ if infeasible, −∞ if unbounded, and None if it wasn't found.

    `status` is `global` for anything proved. An `inner` value is the minimum for some coefficients
    in their cuts, but may not be the extreme one. `x` is the minimiser of `program`.
    """

    value: sp.Expr | None
    status: Status = "global"
    inner: bool = False
    x: Point = ()
    program: Program | None = None


NOT_FOUND = End(None, "unknown")


@dataclass(frozen=True)
class Side:
    """`ends` go by level. `spans` are in rising order, and may leave gaps."""

    ends: Mapping[sp.Expr, End]
    spans: tuple[Span, ...] = ()

    @property
    def status(self) -> Status:
        finite = [span.status for span in self.spans if not span.value.is_infinite]
        return weakest([*finite, *(end.status for end in self.ends.values())])

    def with_spans(self, spans: Sequence[Span]) -> Side:
        """A proved formula overrules a level's own result; a local one must agree with them all."""
        ends, kept = dict(self.ends), []
        for span in spans:
            levels = {level: _end_of(span, level) for level in ends if span.holds(level)}
            if span.status != "local":
                ends |= levels
            elif not all(_agree(ends[level], end) for level, end in levels.items()):
                continue
            kept.append(span)
        return Side(ends, tuple(kept))


def _end_of(span: Span, level: sp.Expr) -> End:
    value, *x = (sp.expand(part.xreplace({alpha: level})) for part in (span.value, *span.x))
    return End(value, x=tuple(x), program=span.program)


def _agree(one: End, other: End) -> bool:
    if one.value is None or other.value is None or one.value.is_infinite:
        return False
    return is_near(one.value, other.value)


def fresh_symbol(name: str, program: Program) -> sp.Symbol:
    return sp.Symbol(fresh(name, {x.name for x in program.variables}))


def end_from(found: Optimum, program: Program) -> End:
    if found.status in INFINITE:
        return End(INFINITE[found.status])
    if found.status not in ("global", "local", "stationary") or found.x is None:
        return NOT_FOUND
    return End(found.objective, found.status, x=found.x, program=program)


def minimum(program: Program, settings: Settings, budget: Budget) -> End:
    return end_from(optimum(program, settings, budget), program)


def in_turn(tasks: Sequence[Callable[[Budget], End]], budget: Budget) -> list[End]:
    """Each task may take twice its even share of the time, so that some finish if not all can."""
    ends = []
    for k, task in enumerate(tasks):
        share = budget.share(min(1, 2 / (len(tasks) - k + 0.5)))
        ends.append(budget.attempt(task, share) or NOT_FOUND)
    return ends


def formulas(curve: Curve, settings: Settings, budget: Budget) -> tuple[Span, ...]:
    return spans_of(curve, settings.penalty, budget.share(0.5, _PATH_SECONDS))


def spans_for(program: Program, settings: Settings, budget: Budget) -> tuple[Span, ...]:
    """The minimum of one program in α, by as many formulas as can be proved within the budget."""
    curve = None
    with contextlib.suppress(OutOfTime), budget.guard():
        if form_of(program) is None:
            share = budget.share(0.9, _CLOSED_FORM_SECONDS)
            # SymPy's `solve` may not come back from FLINT; it has a moment to hand over its pieces.
            arguments = program, replace(settings, force_all=False), share
            return share.extended(0.5).isolated(closed_spans, *arguments) or ()
        curve = trace(program, budget)
    return formulas(curve, settings, budget) if curve else ()
