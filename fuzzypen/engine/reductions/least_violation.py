"""Phase one: minimise the largest violation t, subject to g ≤ t and t ≥ −1."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.reductions.reduction import Reduction


@dataclass(frozen=True)
class LeastViolation(Reduction):
    """The source is infeasible if the target's minimum is positive. t is the last variable.

    `origins` has, for each row of the target but the first, a row's name and the side of it taken.
    """

    origins: tuple[tuple[str, int], ...]

    @classmethod
    def apply(cls, program: Program, hard: Collection[int] = ()) -> LeastViolation:
        """Accepts any program. The rows at the positions in `hard` may not be violated."""
        t = sp.Dummy("excess")
        rows, origins = [Row("floor", -1 - t)], []
        for i, row in enumerate(program.rows):
            for side in (1, -1) if row.equality else (1,):
                rows.append(Row(f"g{len(rows)}", side * row.expr - (0 if i in hard else t)))
                origins.append((row.name, side))
        target = replace(program.minimising(t), variables=(*program.variables, t), rows=tuple(rows))
        return cls(program, target, tuple(origins))

    def restore_weights(self, multipliers: Mapping[int, sp.Expr]) -> dict[str, sp.Expr]:
        """Weights on the source's rows, from the multipliers of the target's by position."""
        weights: dict[str, sp.Expr] = {}
        for k, u in multipliers.items():
            name, side = self.origins[k - 1]
            weights[name] = weights.get(name, 0) + side * u
        return weights
