"""The multipliers of theorem 3.4, and the limits of the estimates μ·c of theorem 5.3.

The engine's multiplier u of a row serves both ends of its cuts, so the theorem's λ is u/2.
"""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp

from fuzzypen.fuzzy.intervals import Ends
from fuzzypen.methods.hukuhara.reduction import Reduction


def halved(multipliers: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
    return {name: u / 2 for name, u in multipliers.items()}


def estimate_limits(reduction: Reduction, multipliers: Mapping[str, sp.Expr]) -> dict[str, Ends]:
    """The limits of μ·cᴸ and μ·cᵁ as formulas in α, for the constraints that have them.

    A constraint that binds at one level only has none: its estimate piles up at that level.
    """
    found = {}
    for condition in reduction.conditions:
        known = all(row.name in multipliers for row in condition.rows)
        if condition.factors is None or not known or any(row.bound for row in condition.rows):
            continue
        shares = [multipliers[row.name] / row.weight for row in condition.rows]
        lower, upper = (
            sp.expand(
                sp.Add(*(q[side] * s for q, s in zip(condition.factors, shares, strict=True)))
            )
            for side in (0, 1)
        )
        found[condition.name] = lower, upper
    return found
