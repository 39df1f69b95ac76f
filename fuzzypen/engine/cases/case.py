"""The answer on one region of the letters."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp
from sympy.logic.boolalg import Boolean

from fuzzypen.engine.outcome import Path, Status
from fuzzypen.engine.program import Point


@dataclass(frozen=True)
class Case:
    """Wherever the given conditions and `when` hold, the program has this `status`.

    `x`, `objective` and `multipliers` are formulas in the letters, and the objective is that of the
    minimisation. `sample` is a value of the letters in the case. `paths` hold for large μ inside
    the case, where `slopes` has the derivative of each charged row's term, in `G` and μ.
    """

    when: Boolean
    status: Status
    reason: str
    x: Point = ()
    objective: sp.Expr | None = None
    multipliers: Mapping[str, sp.Expr] = field(default_factory=dict)
    sample: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    paths: tuple[Path, ...] = ()
    slopes: Mapping[str, sp.Expr] = field(default_factory=dict)
