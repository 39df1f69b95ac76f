"""A point that is proved feasible, with all that is proved about it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy as sp
from flint import arb

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.local.local_search import independent
from fuzzypen.engine.program import Point
from fuzzypen.numerics.intervals import Array
from fuzzypen.numerics.reals import decimal


@dataclass(frozen=True, eq=False)
class VerifiedPoint:
    """The balls `x` hold a feasible point, whose objective is in `value`.

    `exact` and `objective` are the same numbers where they are known exactly. `active` are the rows
    that hold with equality there. If the point is `stationary`, the KKT conditions hold with
    multipliers in `u`, which has every equality that takes part and only those inequalities whose
    multiplier is positive; otherwise `u` may hold multipliers of the wrong sign. `converged` says
    that the point is a limit of Newton's method, and no stop on the way to somewhere better.
    """

    x: Sequence[arb]
    value: arb
    exact: Sequence[sp.Expr | None]
    active: Sequence[int]
    objective: sp.Expr | None = None
    stationary: bool = False
    u: dict[int, arb] = field(default_factory=dict)
    exact_u: dict[int, sp.Expr] = field(default_factory=dict)
    converged: bool = True

    @property
    def floats(self) -> Array:
        """The point in doubles."""
        return np.array([float(value) for value in self.x])

    @property
    def is_exact(self) -> bool:
        """Whether every coordinate is known exactly."""
        return None not in self.exact

    def point(self, digits: int) -> Point:
        """Each coordinate exactly if it is known, and else to so many digits."""
        return tuple(exact_or_float(*pair, digits) for pair in zip(self.exact, self.x, strict=True))


def exact_or_float(exact: sp.Expr | None, enclosure: arb, digits: int) -> sp.Expr:
    """The exact number if there is one, else a `Float`."""
    if exact is not None:
        return exact
    return sp.Float(0, digits) if enclosure.contains(0) else decimal(enclosure, digits)


def estimate_multipliers(
    nlp: CompiledProgram, gradients: Array, active: Sequence[int]
) -> dict[int, float]:
    """A guess at multipliers on independent active rows, by nonnegative least squares."""
    from scipy.optimize import nnls

    gradients = np.nan_to_num(gradients, nan=0, posinf=0, neginf=0)
    equal = [i for i in active if nlp.rows[i].equality]
    equal = [equal[k] for k in independent(gradients[[i + 1 for i in equal]])]
    unequal = [i for i in active if not nlp.rows[i].equality and gradients[i + 1].any()]
    rows = equal + unequal
    if not rows or not gradients[0].any():
        return dict.fromkeys(equal, 0.0)
    sizes = np.abs(gradients).max(axis=1)
    columns = np.array([gradients[i + 1] / sizes[i + 1] for i in rows]).T
    fixed, target = columns[:, : len(equal)], -gradients[0] / sizes[0]
    weights = np.zeros(len(unequal))
    if unequal:
        basis = np.linalg.qr(fixed)[0]
        free = np.column_stack([columns[:, len(equal) :], target])
        free -= basis @ (basis.T @ free)
        free[np.abs(free) < 1e-14] = 0
        try:
            weights = nnls(free[:, :-1], free[:, -1], maxiter=30 * len(rows))[0]
        except (RuntimeError, np.linalg.LinAlgError):
            return dict.fromkeys(equal, 0.0)
        target = target - columns[:, len(equal) :] @ weights
    found = [*np.linalg.lstsq(fixed, target)[0], *weights]
    return {
        i: float(weight) * float(sizes[0]) / float(sizes[i + 1])
        for i, weight in zip(rows, found, strict=True)
        if i in equal or weight > 1e-13
    }
