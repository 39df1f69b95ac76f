"""What the engine gives back. All of it pickles, and objectives are those of the minimisation."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol, runtime_checkable

import sympy as sp

from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.program import Point, Program
from fuzzypen.engine.proofs import Argument, Proof
from fuzzypen.runtime.budget import Budget

Status = Literal[
    "global", "local", "stationary", "not-optimal", "violated", "infeasible", "unbounded", "unknown"
]

_WEAKEST_FIRST: tuple[Status, ...] = (
    "infeasible",
    "unbounded",
    "violated",
    "not-optimal",
    "unknown",
    "stationary",
    "local",
    "global",
)


def weakest(statuses: Iterable[Status]) -> Status:
    """The verdict on an answer that rests on several programs."""
    return min(statuses, key=_WEAKEST_FIRST.index)


@dataclass(frozen=True)
class Candidate:
    """A point and its objective."""

    x: Point
    objective: sp.Expr


@dataclass(frozen=True)
class Optimum:
    """A point, the verdict on it, and the proof of that verdict.

    `multipliers` go by row name, with ∇f + Σ uᵢ∇gᵢ = 0; they are empty where none exist. `ties` are
    other points that are as good. `rounds` is the optimum of which a checked claim is a rounding.
    `infimum` is the best value where that is proved not to be attained.
    """

    status: Status
    proof: Proof
    x: Point | None = None
    objective: sp.Expr | None = None
    multipliers: Mapping[str, sp.Expr] = field(default_factory=dict)
    better: Candidate | None = None
    ties: tuple[Point, ...] = ()
    rounds: Candidate | None = None
    notes: tuple[str, ...] = ()
    infimum: sp.Expr | None = None

    @property
    def reason(self) -> str:
        """The proof in words."""
        return self.proof.reason

    def argued(self, text: str) -> Optimum:
        """The same verdict with a method's own reason, which rests on this proof."""
        return replace(self, proof=Argument(text, premise=self.proof))

    def noting(self, *notes: str) -> Optimum:
        """The same verdict with these notes first."""
        return replace(self, notes=(*notes, *self.notes))


@dataclass(frozen=True)
class Path:
    """One variable's x(μ), in each form that was found.

    `polynomial` is in the variable and μ, and `branch` says in words which root is meant. `series`
    has no O-term.
    """

    expr: sp.Expr | None = None
    polynomial: sp.Expr | None = None
    branch: str = ""
    series: sp.Expr | None = None


@dataclass(frozen=True)
class Iterate:
    """The minimiser at one μ, or None with a `remark` that says why there is none.

    It is `unproved` if it is a local minimiser that may or may not be the global one, and `last`
    if no larger μ will have one either. `multipliers` are those of the augmented Lagrangian that
    it minimises. `vector` is x again in FLINT's rationals, where the tracer has it so.
    """

    x: Point | None
    remark: str = ""
    unproved: bool = False
    last: bool = False
    multipliers: Point = ()
    vector: list[Any] = field(default_factory=list, compare=False)


class Tracer(Protocol):
    """Gives the rows of an iteration table."""

    def __call__(self, mu: sp.Rational, digits: int, budget: Budget) -> Iterate:
        """Minimise the true penalised function at this μ: exactly, or right to `digits` digits."""


@runtime_checkable
class SequentialTracer(Tracer, Protocol):
    """A tracer whose rows depend on those before them."""

    def after(self, levels: Sequence[sp.Rational]) -> Tracer:
        """The tracer of the row that follows those at these μ."""


@dataclass(frozen=True)
class MultiplierUpdate:
    """The method of multipliers, with one entry for each row.

    `formulas` give the next multipliers: in `symbols` and μ where x(μ, λ) has a closed form, and
    else in x too. `contraction` is the spectral radius of their Jacobian at the `fixed_point`. It
    and x(μ, λ) hold for μ > `minimiser_from`.
    """

    symbols: tuple[sp.Symbol, ...]
    formulas: Point
    fixed_point: Point = ()
    contraction: sp.Expr | None = None
    minimiser_from: sp.Expr | None = None


@dataclass(frozen=True)
class Trajectory:
    """The minimisers of the penalised function as μ grows.

    `violated` names the rows whose penalty is switched on for large μ, as an equality's always is.
    The formulas in `paths` hold for every μ > `valid_from`, which is None if that isn't proved. The
    error falls as μ^(−rate). `limit` is where the paths tend, if that isn't the optimum's own
    point. `multipliers` are the finite limits of the rows' estimates, by name. Where an optimum has
    many multipliers they need not be the ones in its proof. `slopes` are the estimates themselves,
    in `G` and μ, where the penalty has several formulas. A barrier has a strictly feasible point,
    `interior`, and may have a duality `gap`. With an `update`, the paths are x(μ, λ).
    """

    paths: tuple[Path, ...] = ()
    violated: tuple[str, ...] = ()
    valid_from: sp.Expr | None = None
    rate: sp.Rational | None = None
    tracer: Tracer | None = None
    notes: tuple[str, ...] = ()
    limit: Point | None = None
    multipliers: Mapping[str, sp.Expr] = field(default_factory=dict)
    slopes: Mapping[str, sp.Expr] = field(default_factory=dict)
    interior: Point | None = None
    gap: sp.Expr | None = None
    update: MultiplierUpdate | None = None

    def followed(self, budget: Budget | None = None) -> Trajectory:
        """Itself. A `DeferredTrajectory`, which may stand in its place, does its work here."""
        return self


@dataclass(frozen=True)
class Outcome:
    """`program` is the one that was penalised; `optimum` is judged against the stated one.

    `limit` is where x(μ) ends, feasible or not; None if it has no end. `missed` is the program's
    optimum where the path fails to reach it, so that `optimum` is the verdict on `limit` instead.
    """

    program: Program
    penalty: Penalty
    optimum: Optimum
    trajectory: Trajectory = Trajectory()
    limit: Point | None = None
    missed: Optimum | None = None
