"""Linear-fractional programs as linear ones, by Charnes and Cooper's change of variables.

Where the denominator D has the sign σ, put t = σ/D and y = t·x. Then N/D is linear in (y, t), and
so is each row once it is multiplied by t. A point with t = 0 is a direction in which x runs off.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.reductions.reduction import Reduction
from fuzzypen.expressions.coefficients import is_linear
from fuzzypen.expressions.domains import DomainCondition, lost_conditions

SCALE = sp.Dummy("t")


@dataclass(frozen=True)
class CharnesCooper(Reduction):
    """The target's points with t > 0 are the source's where D has one sign, at the same values.

    The source's variables stand for y, and `SCALE` is t, the last variable.
    """

    @classmethod
    def apply(cls, program: Program, side: int) -> CharnesCooper:
        """Accepts a ratio of linear functions under linear rows, with rational data."""
        if not (program.domain and all(is_linear(row.expr) for row in program.rows)):
            return cls(program, program)
        top, bottom = sp.fraction(sp.together(program.objective))
        poles = [DomainCondition(bottom, "!=")]
        if not (is_linear(top := sp.expand(top)) and is_linear(bottom)) or lost_conditions(
            program.domain, poles, {}
        ):
            return cls(program, program)

        def scaled(expr: sp.Expr) -> sp.Expr:
            constant = expr.xreplace(dict.fromkeys(program.variables, sp.S.Zero))
            return expr - constant + constant * SCALE

        rows = [replace(row, expr=scaled(row.expr), bound=False) for row in program.rows]
        rows += [Row("D", side * scaled(bottom) - 1, equality=True), Row("t", -SCALE, bound=True)]
        target = Program((*program.variables, SCALE), side * scaled(top), tuple(rows))
        return cls(program, program if target.terms is None else target)

    def restore_point(self, values: Mapping[sp.Symbol, Any]) -> list[Any]:
        return [values[x] / values[SCALE] for x in self.source.variables]

    @property
    def sentence(self) -> str:
        return (
            "The objective is a ratio of linear functions, so Charnes and Cooper's variables apply."
        )
