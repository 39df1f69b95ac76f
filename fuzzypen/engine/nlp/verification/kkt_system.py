"""The KKT equations in ball arithmetic, and Newton's and Levenberg–Marquardt's methods on them.

Everything here works at FLINT's current precision. A root is a guess until `krawczyk` proves it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import flint
import sympy as sp
from flint import arb, arb_mat

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.numerics.arithmetics import BALLS, Arithmetic

Vector = list[arb]


@dataclass(frozen=True)
class KKTSystem:
    """Some rows as equations, in the unknowns x and then one multiplier a row.

    'feasible' is the rows alone, with no multipliers. 'kkt' adds ∇f + Σ u∇g = 0. 'abnormal' has
    Σ u∇g = 0 and Σ u² = 1 instead, which is what holds where no multipliers exist.
    """

    nlp: CompiledProgram
    rows: tuple[int, ...]
    kind: str = "kkt"

    def residual(self, z: Sequence[Any], arithmetic: Arithmetic = BALLS) -> list[Any]:
        """The rows' values, and then the gradient of the Lagrangian; nan outside the domain."""
        x, u = z[: self.nlp.size], z[self.nlp.size :]
        values = self.nlp.functions.values(x, arithmetic)
        found = [values[i + 1] for i in self.rows]
        if arithmetic is BALLS and not all(value.is_finite() for value in values):
            found = [arb("nan")] * (len(found) + (self.kind != "feasible"))
        if self.kind == "feasible":
            return found
        gradients = self.nlp.functions.jacobian(x, arithmetic)
        total = gradients[0] if self.kind == "kkt" else [arithmetic.constant(sp.S.Zero)] * len(x)
        for weight, i in zip(u, self.rows, strict=True):
            total = [a + weight * b for a, b in zip(total, gradients[i + 1], strict=True)]
        return found + total + ([sum(w * w for w in u) - 1] if self.kind == "abnormal" else [])

    def jacobian(self, z: Vector) -> list[Vector]:
        """The derivatives of the residual by x and the multipliers."""
        x, u = z[: self.nlp.size], z[self.nlp.size :]
        gradients = self.nlp.functions.jacobian(x, BALLS)
        rows = [gradients[i + 1] for i in self.rows]
        found = [row + [arb(0)] * len(u) for row in rows]
        if self.kind == "feasible":
            return found
        weights = weights_of(self.nlp, dict(zip(self.rows, u, strict=True)), self.kind == "kkt")
        hessian = self.nlp.functions.hessian(x, weights, BALLS)
        found += [line + [row[j] for row in rows] for j, line in enumerate(hessian)]
        if self.kind == "abnormal":
            found.append([arb(0)] * len(x) + [2 * w for w in u])
        return found


def weights_of(nlp: CompiledProgram, u: dict[int, Any], objective: Any = 1) -> list[Any]:
    """The Lagrangian's weight on each function."""
    return [int(objective), *(u.get(i, 0) for i in range(len(nlp.rows)))]


@dataclass(frozen=True)
class Subsystem:
    """Some equations of a system in some of its unknowns; the other unknowns are held."""

    system: KKTSystem
    equations: Sequence[int]
    unknowns: Sequence[int]

    @classmethod
    def whole(cls, system: KKTSystem, z: Vector, held: Sequence[int] = ()) -> Subsystem:
        """All the equations, in all the unknowns but those held."""
        count = len(system.rows) + (system.kind != "feasible") * system.nlp.size
        count += system.kind == "abnormal"
        return cls(system, range(count), [j for j in range(len(z)) if j not in held])

    def residual(self, z: Vector) -> arb_mat:
        """The chosen equations' values, as a column."""
        values = self.system.residual(z)
        return arb_mat(len(self.equations), 1, [values[i] for i in self.equations])

    def jacobian(self, z: Vector) -> arb_mat:
        """Their derivatives by the chosen unknowns."""
        rows = self.system.jacobian(z)
        entries = [rows[i][j] for i in self.equations for j in self.unknowns]
        return arb_mat(len(self.equations), len(self.unknowns), entries)

    def moved(self, z: Vector, step: Vector) -> Vector:
        """z − step in the chosen unknowns, rounded to midpoints."""
        z = list(z)
        for j, change in zip(self.unknowns, step, strict=True):
            z[j] = (z[j] - change).mid()
        return z


def magnitude(values: Sequence[arb]) -> float:
    """About log₂ of the largest of some numbers."""
    largest = -math.inf
    for value in values:
        if not value.is_finite():
            return math.inf
        mantissa, exponent = value.mid().man_exp()
        if mantissa:
            largest = max(largest, max(-1e9, min(1e9, int(exponent) + mantissa.bit_length())))
    return largest


def _relative(part: Subsystem, z: Vector, step: Vector) -> float:
    pairs = zip(part.unknowns, step, strict=True)
    return magnitude([change / (1 + abs(z[j])) for j, change in pairs])


def _solved(matrix: arb_mat, right: arb_mat) -> Vector | None:
    try:
        step = matrix.mid().solve(right.mid(), algorithm="approx").entries()
    except ZeroDivisionError:
        return None
    return step if magnitude(step) < math.inf else None


def newton(part: Subsystem, z: Vector) -> Vector | None:
    """A root of a square system by Newton's method; None unless it converges quadratically."""
    last, slow = math.inf, 0
    while part.unknowns:
        residual, matrix = part.residual(z), part.jacobian(z)
        if magnitude(residual.entries() + matrix.entries()) == math.inf:
            return None
        if (step := _solved(matrix, residual)) is None:
            return None
        size, z = _relative(part, z, step), part.moved(z, step)
        if size < -0.55 * flint.ctx.prec:
            break
        slow += size > last - 4 or size > 1.5 * last
        if slow > 9:
            return None
        last = size
    return z


def levenberg_marquardt(part: Subsystem, z: Vector, steps: int) -> tuple[Vector, float] | None:
    """A singular root by Levenberg and Marquardt's method, and how many bits are right.

    The damping is the squared residual, which converges to a root that isn't isolated too.
    """
    size, history = -math.inf, []
    for count in range(steps if part.unknowns and part.equations else 0):
        residual, matrix = part.residual(z).mid(), part.jacobian(z).mid()
        if magnitude(residual.entries() + matrix.entries()) == math.inf:
            return None
        normal, transposed = matrix.transpose() * matrix, matrix.transpose()
        damping = (residual.transpose() * residual)[0, 0] / 1024
        damping += arb(2) ** (-flint.ctx.prec * 3 // 4)
        for j in range(normal.nrows()):
            normal[j, j] += damping
        if (step := _solved(normal, transposed * residual)) is None:
            return None
        size, z = _relative(part, z, step), part.moved(z, step)
        history.append(size)
        if size < -flint.ctx.prec / 4:
            break
        if count >= 24 and size > history[-20] - 2:
            return None
    if magnitude(part.residual(z).entries()) > max(size, -flint.ctx.prec / 4) + 40:
        return None
    return z, min(-size - 6, flint.ctx.prec / 4)


def is_positive_definite(matrix: Sequence[Sequence[arb]]) -> bool:
    """Whether every symmetric matrix in the balls is proved positive definite, by LDLᵀ."""
    rows = [list(row[: i + 1]) for i, row in enumerate(matrix)]
    for k, pivot_row in enumerate(rows):
        if not pivot_row[k] > 0:
            return False
        column = [row[k] for row in rows[k + 1 :]]
        for row in rows[k + 1 :]:
            if not row[k].is_zero():
                factor = row[k] / pivot_row[k]
                row[k + 1 :] = [a - factor * b for a, b in zip(row[k + 1 :], column, strict=False)]
    return True
