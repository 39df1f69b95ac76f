"""A linear or quadratic program as sparse rational matrices."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal, TypeVar

from flint import fmpq, fmpq_mat

from fuzzypen.engine.program import Program
from fuzzypen.expressions.coefficients import hessian_rows, linear_row
from fuzzypen.numerics.matrices import ONE, ZERO, Vector, along, matrix
from fuzzypen.numerics.reals import to_fmpq
from fuzzypen.numerics.sparse import HEAVY, SparseMatrix
from fuzzypen.runtime.budget import Budget

T = TypeVar("T")
# Below this many matrix entries the dense method is done before NumPy could be imported.
_SMALL = 700


@dataclass(frozen=True)
class QuadraticProgram:
    """Minimise ½xᵀQx + cᵀx + constant subject to aᵢ·x ≤ bᵢ, or = bᵢ where `equal[i]`.

    `q` and `a` are given as lists of rows or as a `SparseMatrix`, and kept as the latter; `q` is
    empty for a linear program. `weights` multiply the rows' penalties, and are 1 where left out.
    """

    q: Any
    c: Vector
    a: Any = ()
    b: Sequence[Any] = ()
    equal: Sequence[bool] = ()
    constant: Any = ZERO
    weights: Sequence[Any] = ()

    def __post_init__(self) -> None:
        for name in ("q", "a"):
            object.__setattr__(self, name, SparseMatrix.of(getattr(self, name), self.size))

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

    @property
    def is_large(self) -> bool:
        """Whether it goes to the sparse methods, which start from a floating-point guess."""
        return self.size * max(len(self.a) - sum(self.equal), len(self.a) // 4) > _SMALL

    @cached_property
    def is_convex(self) -> bool:
        """Whether Q is positive semidefinite, decided exactly."""
        dominant = (2 * r.get(i, 0) >= sum(map(abs, r.values())) for i, r in enumerate(self.q.rows))
        return all(dominant) or self.q.is_semidefinite()

    @cached_property
    def is_heavy(self) -> bool:
        """Whether one call into FLINT, which can't be interrupted, may take over a second."""
        if self.is_large and not self.q:
            return False  # The sparse methods see to that themselves.
        rows = (*self.q.rows, *self.a.rows)
        bits = sum(max(map(fmpq.height_bits, row.values()), default=0) for row in rows)
        return self.size**2 * bits > HEAVY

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
        return along(self.c, ONE, self.q.times(x)) if self.q else self.c

    def value(self, x: Vector) -> fmpq:
        """The objective at x."""
        slopes = along(self.c, ONE / 2, self.q.times(x)) if self.q else self.c
        return SparseMatrix.of([slopes], self.size).times(x)[0] + self.constant

    def excesses(self, x: Vector) -> Vector:
        """Ax − b."""
        return [value - b for value, b in zip(self.a.times(x), self.b, strict=True)]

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
            a=SparseMatrix([self.a.rows[i] for i in indices], self.size),
            b=[self.b[i] for i in indices],
            equal=[self.equal[i] for i in indices],
            weights=[self.weight(i) for i in indices],
        )

    def adding(self, a: Sequence[Vector], b: Sequence[Any], equal: bool) -> QuadraticProgram:
        """The program with the further rows a·x ≤ b, or a·x = b."""
        flags = [*self.equal, *[equal] * len(a)]
        rows = SparseMatrix([*self.a.rows, *SparseMatrix.of(a, self.size).rows], self.size)
        return replace(self, a=rows, b=[*self.b, *b], equal=flags)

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
    number. `unbounded`: the objective falls without end from `x` along `ray`. The simplex
    method, if it was used, is kept to find a second optimum.
    """

    kind: Literal["optimal", "infeasible", "unbounded"]
    x: Vector = field(default_factory=list)
    u: Vector = field(default_factory=list)
    working: Sequence[int] = ()
    ray: Vector = field(default_factory=list)
    ties: Sequence[Vector] = ()
    simplex: Any = field(default=None, compare=False)


def as_quadratic(program: Program) -> QuadraticProgram | None:
    """The matrices, or None unless the rows are linear and the objective quadratic, over ℚ."""
    if program.terms is None:
        return None
    size, (objective, *rows) = len(program.variables), program.terms
    a = SparseMatrix([*map(linear_row, rows)], size)
    b = [-terms.get((), ZERO) for terms in rows]
    squares = hessian_rows(objective, size)
    q = SparseMatrix(squares if any(squares) else [], size)
    c = [objective.get((i,), ZERO) for i in range(size)]
    equal, weights = [r.equality for r in program.rows], [to_fmpq(r.weight) for r in program.rows]
    return QuadraticProgram(q, c, a, b, equal, objective.get((), ZERO), weights)
