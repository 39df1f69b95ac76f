"""What an iterative algorithm is told, what it gives back, and the loop that runs it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import mpmath
import sympy as sp

from fuzzypen.core.derivation import Column, CutShort, Table
from fuzzypen.engine.iterative.multiprecision import Vector, cell, real
from fuzzypen.engine.program import Point, Program, Schedule
from fuzzypen.runtime.budget import Budget, OutOfTime

_MOST_ROWS = 200


@dataclass(frozen=True)
class Controls(Schedule):
    """With `steps`, exactly that many iterations are made, unless no further one is possible."""

    tolerance: sp.Rational = sp.S.One / 10**6
    start: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)

    @property
    def precision(self) -> int:
        """The working number of decimal digits."""
        return self.digits + 30 + (self.tolerance.q // self.tolerance.p).bit_length()

    def first_point(self, program: Program) -> Vector:
        """The start. A variable that has none is 1, since the origin is so often stationary."""
        return [real(self.start.get(v, sp.S.One)) for v in program.variables]


@dataclass(frozen=True)
class Iteration:
    """One row. `cells` go under the algorithm's own columns; `final` says that none can follow."""

    k: int
    x: Vector
    cells: Sequence[Any]
    converged: bool = False
    final: bool = False
    remark: str = ""


@dataclass(frozen=True)
class Run:
    """`x` is the last iterate, or None if there is none. `ending` says why the run stopped."""

    table: Table
    x: Point | None
    iterations: int
    converged: bool
    ending: str
    description: str


class Algorithm(NamedTuple):
    """What a reader is told of an algorithm."""

    title: str
    description: str


class Stuck(Exception):
    """The algorithm can't go on. The message is a clause that says why."""


def objective_column(program: Program) -> Column:
    """Headed by its name, unless the objective is one of the variables."""
    stated = program.reported(program.objective)
    return Column("objective", stated if stated.is_Symbol else program.symbol)


def record(
    algorithm: Algorithm,
    program: Program,
    columns: Sequence[Column],
    iterations: Iterator[Iteration],
    controls: Controls,
    budget: Budget,
) -> Run:
    """Draw iterations until they converge, or steps or time run out, and tabulate them."""
    with mpmath.workdps(controls.precision):
        made, ending = _collected(iterations, controls, budget)
        rows = tuple(tuple(map(cell, (it.k, *it.x, *it.cells))) for it in made)
    points = (Column(v.name, v, "x") for v in program.variables)
    remarks = {index: it.remark for index, it in enumerate(made) if it.remark}
    headings = (Column("k", sp.Symbol("k")), *points, *columns)
    caption, cut_short = ("", ending) if isinstance(ending, CutShort) else (ending, "")
    table = Table(algorithm.title, headings, rows, remarks, caption, cut_short=cut_short)
    if not made:
        return Run(table, None, 0, False, ending, algorithm.description)
    reached = (row[1 : 1 + len(program.variables)] for row in reversed(rows))
    last = next((x for x in reached if None not in x), None)
    return Run(table, last, made[-1].k, made[-1].converged, ending, algorithm.description)


def _collected(
    iterations: Iterator[Iteration], controls: Controls, budget: Budget
) -> tuple[list[Iteration], str]:
    made: list[Iteration] = []
    try:
        for it in iterations:
            made.append(it)
            done = it.final or (it.converged and controls.steps is None)
            if done or it.k >= (controls.steps or _MOST_ROWS):
                break
            budget.check()
    except Stuck as why:
        return made, CutShort(f"The algorithm stopped because {why}.")
    except OutOfTime:
        return made, CutShort(
            "The algorithm ran out of time; raise the time limit to get more rows."
        )
    count = f"{made[-1].k} iteration{'' if made[-1].k == 1 else 's'}"
    met = "is met" if made[-1].converged else "is not yet met"
    ending = f"The stopping rule {met} after {count}."
    capped = not (controls.steps or made[-1].converged or made[-1].final)
    return made, CutShort(ending) if capped else ending
