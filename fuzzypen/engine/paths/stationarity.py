"""The equations of the path for large μ, in any arithmetic.

Each charged row has an unknown v of its own, which keeps the degrees low and the system regular:
∇f + Σ φ′(v)·∇g = 0 and g = v, where φ is its term. A row that is zero along the path gives g = 0,
and where the penalty has a corner it has a multiplier as its unknown.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from fuzzypen.engine.paths.penalised_objective import PenalisedObjective
from fuzzypen.engine.penalties.piece import Piece
from fuzzypen.numerics.arithmetics import Arithmetic
from fuzzypen.numerics.reals import from_fmpq


@dataclass(frozen=True)
class Stationarity:
    """`sides` has the sign of each charged row, by index, and `tight` the rows that stay zero.

    `held` variables could move along a flat valley, and are kept at their limits. `pieces` has the
    formula of each row that isn't tight. `faint` rows are charged less than any power of 1/μ; they
    are left out, so that the equations then give the series but no closed form.
    """

    penalised: PenalisedObjective
    sides: dict[int, int]
    tight: tuple[int, ...] = ()
    held: tuple[int, ...] = ()
    pieces: dict[int, Piece] = field(default_factory=dict)
    faint: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        """The number of variables."""
        return len(self.penalised.functions.variables)

    @property
    def with_unknown(self) -> list[int]:
        """The rows that have an unknown, which follows the variables in this order."""
        return [*self.sides, *(self.tight if self.penalised.penalty.is_exact else ())]

    @property
    def _stated(self) -> list[int]:
        corner = self.penalised.penalty.is_exact
        return [*self.sides, *(k for k in self.tight if corner or self.penalised.equalities[k])]

    def residuals(self, z: Sequence[Any], mu: Any, arithmetic: Arithmetic) -> list[Any]:
        """The gradient of P, and then the equations g = v and g = 0."""
        x, functions = z[: self.size], self.penalised.functions
        gradient, *normals = functions.jacobian(x, arithmetic)
        for k, estimate in self._estimates(z, mu, arithmetic).items():
            gradient = [a + estimate * b for a, b in zip(gradient, normals[k], strict=True)]
        rows = self.penalised.constraints.values(x, arithmetic)
        own = dict(zip(self.sides, z[self.size :], strict=False))
        return [*gradient, *(rows[k] - own[k] if k in own else rows[k] for k in self._stated)]

    def jacobian(self, z: Sequence[Any], mu: Any, arithmetic: Arithmetic) -> list[list[Any]]:
        """The derivatives of the residuals by x and the rows' unknowns."""
        x, functions = z[: self.size], self.penalised.functions
        zero, one = arithmetic.constant(sp.S.Zero), arithmetic.constant(sp.S.One)
        normals = functions.jacobian(x, arithmetic)[1:]
        estimates = self._estimates(z, mu, arithmetic)
        weights = [one, *(estimates.get(k, 0) for k in range(len(normals)))]
        lines = functions.hessian(x, weights, arithmetic)
        for k, v in zip(self.with_unknown, z[self.size :], strict=True):
            slope = self.derivative(2, k, v, mu, arithmetic) if k in self.sides else one
            for line, entry in zip(lines, normals[k], strict=True):
                line.append(slope * entry)
        for k in self._stated:
            own = [-one if j == k and k in self.sides else zero for j in self.with_unknown]
            lines.append([*normals[k], *own])
        return lines

    def _estimates(self, z: Sequence[Any], mu: Any, arithmetic: Arithmetic) -> dict[int, Any]:
        estimates = dict(zip(self.with_unknown, z[self.size :], strict=True))
        return estimates | {
            k: self.derivative(1, k, estimates[k], mu, arithmetic) for k in self.sides
        }

    def derivative(self, order: int, row: int, v: Any, mu: Any, arithmetic: Arithmetic) -> Any:
        """Of a charged row's term by the row's value v. The first estimates its multiplier."""
        (value,) = self.pieces[row].derivatives((order,), v, mu, arithmetic)
        return arithmetic.constant(from_fmpq(self.penalised.weights[row])) * value
