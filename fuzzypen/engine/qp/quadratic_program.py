"""A linear or quadratic program as dense rational matrices."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal, TypeVar

from flint import fmpq, fmpq_mat

from fuzzypen.engine.program import Program
from fuzzypen.numerics.matrices import ONE, ZERO, Vector, along, apply, dot, is_semidefinite, matrix
from fuzzypen.numerics.reals import to_fmpq
from fuzzypen.runtime.budget import Budget

T = TypeVar("T")
_HEAVY = 10**8


@dataclass(frozen=True)
class QuadraticProgram:
    """Minimise ½xᵀQx + cᵀx + constant subject to aᵢ·x ≤ bᵢ, or = bᵢ where `equal[i]`.

    `q` is a list of rows, and is empty for a linear program. `weights` multiply the rows'
    penalties, and are 1 where they are left out.
    """

    q: Sequence[Vector]
    c: Vector
    a: Sequence[Vector] = ()
    b: Sequence[Any] = ()
    equal: Sequence[bool] = ()
    constant: Any = ZERO
    weights: Sequence[Any] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the fields alone, and leave out the cached matrices."""
        return QuadraticProgram, tuple(getattr(self, part.name) for part in fields(self))

    @property
    def size(self) -> int:
        """The number of variables."""
        return len(self.c)

    @cached_property
    def hessian(self) -> fmpq_mat:
        """Q, which is zero for a linear program."""
        return matrix(self.q, self.size) if self.q else fmpq_mat(self.size, self.size)

    @cached_property
    def normals(self) -> fmpq_mat:
        """The matrix A of all the rows."""
        return matrix(self.a, self.size)

    @cached_property
    def is_convex(self) -> bool:
        """Whether Q is positive semidefinite, decided exactly."""
        dominant = (2 * row[i] >= sum(map(abs, filter(None, row))) for i, row in enumerate(self.q))
        return all(dominant) or is_semidefinite(self.hessian)

    @cached_property
    def is_heavy(self) -> bool:
        """Whether one call into FLINT, which can't be interrupted, may take over a second."""
        rows = (*self.q, *self.a)
        bits = sum(max(map(fmpq.height_bits, filter(None, row)), default=0) for row in rows)
        return self.size**2 * bits > _HEAVY

    def attempt(self, budget: Budget, work: Callable[..., T], *args: Any) -> T | None:
        """`work(*args)` within the budget, in another process if the program is heavy."""
        return (budget.isolated if self.is_heavy else budget.attempt)(work, *args)

    @property
    def equalities(self) -> list[int]:
        """The positions of the equality rows."""
        return [i for i, equal in enumerate(self.equal) if equal]

    def rows(self, indices: Iterable[int]) -> fmpq_mat:
        """These rows of A."""
        return matrix([self.a[i] for i in indices], self.size)

    def weight(self, index: int) -> Any:
        """The factor on a row's penalty."""
        return self.weights[index] if index < len(self.weights) else ONE

    def weighted_rows(self, indices: Iterable[int]) -> fmpq_mat:
        """These rows of A, each times its weight."""
        pairs = ((self.weight(i), self.a[i]) for i in indices)
        return matrix([row if w == 1 else [w * e for e in row] for w, row in pairs], self.size)

    def gradient(self, x: Vector) -> Vector:
        """Qx + c."""
        return along(self.c, ONE, apply(self.hessian, x)) if self.q else self.c

    def value(self, x: Vector) -> fmpq:
        """The objective at x."""
        return (dot(self.c, x) + dot(self.gradient(x), x)) / 2 + self.constant

    def excesses(self, x: Vector) -> Vector:
        """Ax − b."""
        return along(apply(self.normals, x), -ONE, list(self.b))

    def violations(self, x: Vector) -> Vector:
        """Ax − b, with 0 for each inequality that holds."""
        pairs = zip(self.excesses(x), self.equal, strict=True)
        return [g if equal or g > 0 else ZERO for g, equal in pairs]

    def active(self, x: Vector) -> list[int]:
        """The rows that x meets with equality, or breaks."""
        return [i for i, g in enumerate(self.excesses(x)) if g >= 0 or self.equal[i]]

    def only(self, indices: Sequence[int]) -> QuadraticProgram:
        """The program with just these rows."""
        return replace(
            self,
            a=[self.a[i] for i in indices],
            b=[self.b[i] for i in indices],
            equal=[self.equal[i] for i in indices],
            weights=[self.weight(i) for i in indices],
        )

    def adding(self, a: Sequence[Vector], b: Sequence[Any], equal: bool) -> QuadraticProgram:
        """The program with the further rows a·x ≤ b, or a·x = b."""
        flags = [*self.equal, *[equal] * len(a)]
        return replace(self, a=[*self.a, *a], b=[*self.b, *b], equal=flags)

    def with_cost(self, c: Vector) -> QuadraticProgram:
        """The linear program with these rows."""
        return replace(self, q=(), c=c, constant=ZERO)

    def cone(self) -> QuadraticProgram:
        """The program with every right side and every linear cost at zero."""
        return replace(self, c=[ZERO] * self.size, b=[ZERO] * len(self.b), constant=ZERO)


@dataclass(frozen=True)
class QPSolution:
    """The end of a search.

    `optimal`: `x`, with a multiplier for every row in `u`, the independent rows `working` that it
    rests on, and other optima in `ties`. `infeasible`: `u` weighs the rows into 0 ≤ a negative
    number. `unbounded`: the objective falls without end from `x` along `ray`.
    """

    kind: Literal["optimal", "infeasible", "unbounded"]
    x: Vector = field(default_factory=list)
    u: Vector = field(default_factory=list)
    working: Sequence[int] = ()
    ray: Vector = field(default_factory=list)
    ties: Sequence[Vector] = ()


def as_quadratic(program: Program) -> QuadraticProgram | None:
    """The matrices, or None unless the rows are linear and the objective quadratic, over ℚ."""
    if program.terms is None:
        return None
    size, (objective, *rows) = len(program.variables), program.terms
    a = [[terms.get((i,), ZERO) for i in range(size)] for terms in rows]
    b = [-terms.get((), ZERO) for terms in rows]
    products = [(key, value) for key, value in objective.items() if len(key) == 2 and value]
    q = [[ZERO] * size for _ in range(size if products else 0)]
    for (i, j), value in products:
        q[i][j] += value
        q[j][i] += value
    c = [objective.get((i,), ZERO) for i in range(size)]
    equal, weights = [r.equality for r in program.rows], [to_fmpq(r.weight) for r in program.rows]
    return QuadraticProgram(q, c, a, b, equal, objective.get((), ZERO), weights)
