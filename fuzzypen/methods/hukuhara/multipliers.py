"""The multipliers of theorem 3.4, and the limits of the estimates μ·c of theorem 5.3.

The engine's multiplier u of a row serves both ends of its cuts, so the theorem's λ is u/2.
"""

from collections.abc import Mapping

import sympy as sp

from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Program
from fuzzypen.expressions.compiled import Functions
from fuzzypen.fuzzy.interval_arithmetic import Ends
from fuzzypen.methods.hukuhara.integration import IntegratedProgram
from fuzzypen.numerics.reals import ball, sign

_NEAR = 1e-7


def halved(multipliers: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
    """The λ of theorem 3.4, from the engine's multipliers."""
    return {name: u / 2 for name, u in multipliers.items()}


def estimate_limits(model: IntegratedProgram, optimum: Optimum) -> dict[str, Ends]:
    """The limits of μ·cᴸ and μ·cᵁ as formulas in α, for the constraints that have them.

    A constraint that binds at one level only has none: its estimate piles up at that level.
    """
    found: dict[str, Ends] = {}
    multipliers = optimum.multipliers
    if not any(c.factors and not c.rows[0].bound for c in model.conditions):
        return found
    if optimum.x is None or not multipliers or not _is_regular(model.program, optimum):
        return found
    for condition in model.conditions:
        known = all(row.name in multipliers for row in condition.rows)
        if condition.factors is None or not known or any(row.bound for row in condition.rows):
            continue
        shares = [multipliers[row.name] / row.weight for row in condition.rows]
        pairs = list(zip(condition.factors, shares, strict=True))
        lower, upper = (sp.expand(sp.Add(*(q[side] * s for q, s in pairs))) for side in (0, 1))
        found[condition.name] = lower, upper
    return found


def _is_regular(program: Program, optimum: Optimum) -> bool:
    """The theorem's hypothesis: a KKT point where the binding rows have independent gradients."""
    import numpy as np

    if any(not r.equality and sign(optimum.multipliers.get(r.name, 0)) == -1 for r in program.rows):
        return False
    functions = Functions([row.expr for row in program.rows], program.variables)
    x = [float(ball(value)) for value in optimum.x or ()]
    pairs = zip(functions.values(x), functions.jacobian(x), strict=True)
    binding = np.array([gradient for g, gradient in pairs if not g < -_NEAR])
    if not binding.size:
        return True
    return np.isfinite(binding).all() and np.linalg.matrix_rank(binding, _NEAR) == len(binding)
