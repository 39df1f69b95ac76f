"""The equations of the path for large μ, in any arithmetic.

Each violated row has an unknown v of its own, which keeps the degrees low and the system regular:
∇f + Σ p·w·μ·v^(p−1)·∇g = 0 and g = v. A row that is zero along the path gives g = 0, and at power 1
it has a multiplier as its unknown, since the penalty has a corner there.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from fuzzypen.engine.paths.penalised_objective import PenalisedObjective
from fuzzypen.numerics.arithmetics import Arithmetic
from fuzzypen.numerics.reals import from_fmpq


@dataclass(frozen=True)
class Stationarity:
    """`sides` has the sign of each violated row, by index, and `tight` the rows that stay zero.

    `held` variables could move along a flat valley, and are kept at their limits.
    """

    penalised: PenalisedObjective
    sides: dict[int, int]
    tight: tuple[int, ...] = ()
    held: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return len(self.penalised.functions.variables)

    @property
    def pulling(self) -> list[int]:
        """The rows that have an unknown, which follows the variables in this order."""
        return [*self.sides, *(self.tight if self.penalised.power == 1 else ())]

    @property
    def _stated(self) -> list[int]:
        corner = self.penalised.power == 1
        return [*self.sides, *(k for k in self.tight if corner or self.penalised.equalities[k])]

    def strength(self, row: int) -> sp.Rational:
        """The c of a violated row's pull c·μ·v^(p−1)."""
        power = self.penalised.power
        return power * self.sides[row] ** power * from_fmpq(self.penalised.weights[row])

    def residuals(self, z: Sequence[Any], mu: Any, arithmetic: Arithmetic) -> list[Any]:
        x, functions = z[: self.size], self.penalised.functions
        gradient, *normals = functions.jacobian(x, arithmetic)
        for k, pull in self._pulls(z, mu, arithmetic).items():
            gradient = [a + pull * b for a, b in zip(gradient, normals[k], strict=True)]
        rows = self.penalised.constraints.values(x, arithmetic)
        own = dict(zip(self.sides, z[self.size :], strict=False))
        return [*gradient, *(rows[k] - own[k] if k in own else rows[k] for k in self._stated)]

    def jacobian(self, z: Sequence[Any], mu: Any, arithmetic: Arithmetic) -> list[list[Any]]:
        x, functions, power = z[: self.size], self.penalised.functions, self.penalised.power
        zero, one = arithmetic.constant(sp.S.Zero), arithmetic.constant(sp.S.One)
        normals = functions.jacobian(x, arithmetic)[1:]
        pulls = self._pulls(z, mu, arithmetic)
        weights = [one, *(pulls.get(k, 0) for k in range(len(normals)))]
        lines = functions.hessian(x, weights, arithmetic)
        for k, v in zip(self.pulling, z[self.size :], strict=True):
            slope = one
            if k in self.sides:
                slope = arithmetic.constant((power - 1) * self.strength(k)) * mu
                slope = slope * arithmetic.power(v, power - 2) if power > 2 else slope
            for line, entry in zip(lines, normals[k], strict=True):
                line.append(slope * entry)
        for k in self._stated:
            own = [-one if j == k and k in self.sides else zero for j in self.pulling]
            lines.append([*normals[k], *own])
        return lines

    def _pulls(self, z: Sequence[Any], mu: Any, arithmetic: Arithmetic) -> dict[int, Any]:
        pulls = dict(zip(self.pulling, z[self.size :], strict=True))
        power = self.penalised.power
        for k in self.sides:
            scale = arithmetic.constant(self.strength(k)) * mu
            pulls[k] = scale * arithmetic.power(pulls[k], power - 1) if power > 1 else scale
        return pulls
