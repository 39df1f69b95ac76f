"""What an iterative algorithm is told, and what it gives back.

The algorithms compute in mpmath, with far more digits than are shown. The penalised Hessian's
condition number grows with μ, and in double precision the late rows would be rounding noise.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import mpmath
import sympy as sp

from fuzzypen.core.derivation import Column, Table
from fuzzypen.engine.program import Point, Program, Schedule
from fuzzypen.numerics.arithmetics import MPMATH
from fuzzypen.runtime.budget import Budget, OutOfTime

Real = Any
"""An mpmath number."""

Vector = list[Real]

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


def real(value: sp.Expr) -> Real:
    """A SymPy number in mpmath, at its current precision."""
    return MPMATH.constant(sp.S(value))


def cell(value: Any) -> Any:
    """An mpmath number as a table's cell. Anything else stays as it is."""
    if not isinstance(value, mpmath.mpf):
        return sp.Integer(value) if isinstance(value, int) else value
    if not mpmath.isfinite(value):
        return None
    # What is left of a zero after rounding has no right digit.
    if abs(value) < mpmath.eps * 10**8:
        return sp.S.Zero
    return sp.Float(value, mpmath.mp.dps)


def largest(values: Iterable[Real]) -> Real:
    """The maximum norm."""
    return max(map(abs, values), default=mpmath.mpf(0))


def objective_column(program: Program) -> Column:
    """Headed f, unless the objective is one of the variables."""
    stated = program.reported(program.objective)
    return Column("objective", stated if stated.is_Symbol else sp.Symbol("f"))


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
        made, ending = _drawn(iterations, controls, budget)
        rows = tuple(tuple(map(cell, (it.k, *it.x, *it.cells))) for it in made)
    points = (Column(v.name, v, "x") for v in program.variables)
    remarks = {index: it.remark for index, it in enumerate(made) if it.remark}
    headings = (Column("k", sp.Symbol("k")), *points, *columns)
    table = Table(algorithm.title, headings, rows, remarks, ending)
    if not made:
        return Run(table, None, 0, False, ending, algorithm.description)
    reached = (row[1 : 1 + len(program.variables)] for row in reversed(rows))
    last = next((x for x in reached if None not in x), None)
    return Run(table, last, made[-1].k, made[-1].converged, ending, algorithm.description)


def _drawn(
    iterations: Iterator[Iteration], controls: Controls, budget: Budget
) -> tuple[list[Iteration], str]:
    made: list[Iteration] = []
    try:
        for it in iterations:
            made.append(it)
            if it.final or (it.converged and controls.steps is None):
                break
            if it.k >= (controls.steps or _MOST_ROWS):
                break
            budget.check()
    except Stuck as why:
        return made, f"The algorithm stopped because {why}."
    except OutOfTime:
        return made, "The algorithm ran out of time."
    count = f"{made[-1].k} iteration{'' if made[-1].k == 1 else 's'}"
    met = "is met" if made[-1].converged else "is not yet met"
    return made, f"The stopping rule {met} after {count}."
