"""The numbers of the iterative algorithms: mpmath's, with far more digits than are shown.

The penalised Hessian's condition number grows with μ, and in double precision the late rows of a
table would be rounding noise.
"""

from collections.abc import Iterable
from typing import Any

import mpmath
import sympy as sp

from fuzzypen.numerics.arithmetics import MPMATH

Real = Any
"""An mpmath number."""

Vector = list[Real]
FAR = 10**15
"""An iterate or a step beyond this size is taken to have run off to infinity."""


def real(value: sp.Expr) -> Real:
    """A SymPy number in mpmath, at its current precision."""
    return MPMATH.constant(sp.S(value))


def cell(value: Any) -> Any:
    """An mpmath number as a table's cell. Anything else stays as it is."""
    if not isinstance(value, mpmath.mpf):
        return sp.Integer(value) if isinstance(value, int) else value
    if not mpmath.isfinite(value):
        return None
    # What is left of a zero after rounding has no right digit.
    if abs(value) < mpmath.eps * 10**8:
        return sp.S.Zero
    return sp.Float(value, mpmath.mp.dps)


def largest(values: Iterable[Real]) -> Real:
    """The maximum norm."""
    return max(map(abs, values), default=mpmath.mpf(0))


def separation(x: Vector, y: Vector) -> Real:
    """The distance in the maximum norm."""
    return largest(a - b for a, b in zip(x, y, strict=True))


def is_finite(*rows: Vector) -> bool:
    """Whether no entry is infinite or undefined."""
    return all(mpmath.isfinite(entry) for row in rows for entry in row)
