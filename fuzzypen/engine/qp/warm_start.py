"""Floating-point guesses of the rows that matter. Nothing here is trusted.

A wrong guess costs exact steps and no more, so every failure is just "no guess".
"""

import warnings
from typing import Any

from fuzzypen.engine.qp.quadratic_program import QuadraticProgram
from fuzzypen.numerics.matrices import Vector

_NEWTON_STEPS = 400


def _arrays(qp: QuadraticProgram) -> tuple[Any, ...]:
    import numpy as np

    q, a = (
        np.array([[float(e) if e else 0.0 for e in row] for row in rows]).reshape(-1, qp.size)
        for rows in (qp.q, qp.a)
    )
    c, b = (np.array([float(e) for e in vector]) for vector in (qp.c, qp.b))
    return (q if qp.q else np.zeros((qp.size, qp.size))), c, a, b, np.array(qp.equal, bool)


def optimal_rows(qp: QuadraticProgram) -> list[int] | None:
    """The rows that seem active at the optimum, the surest first. None if there seems none."""
    import numpy as np

    try:
        with warnings.catch_warnings(action="ignore"):
            q, c, a, b, equal = _arrays(qp)
            norms = np.maximum(np.abs(a).max(axis=1), 1e-300)
            scale = max(np.abs(c).max(), np.abs(q).max(), 1e-300)
            return _by_penalties(q / scale, c / scale, a / norms[:, None], b / norms, equal)
    except (OverflowError, ValueError):
        return None


def violated_rows(qp: QuadraticProgram, rho: Any, start: Vector) -> list[int]:
    """The rows that seem broken at the minimiser of f + ½ρ·Σ violation²."""
    import numpy as np

    try:
        with warnings.catch_warnings(action="ignore"):
            q, c, a, b, equal = _arrays(qp)
            roots = np.sqrt([float(qp.weight(i)) for i in range(len(b))])
            a, b = a * roots[:, None], b * roots
            x = _newton(q, c, a, b, equal, float(rho), np.array([float(e) for e in start]))
            return np.flatnonzero(equal | (a @ x > b)).tolist()
    except (OverflowError, ValueError):
        return []


def _by_penalties(q: Any, c: Any, a: Any, b: Any, equal: Any) -> list[int] | None:
    import numpy as np

    x = np.zeros(len(c))
    for rho in 10.0 ** np.arange(0, 9):
        x = _newton(q, c, a, b, equal, rho, x)
    excess = a @ x - b
    if not np.abs(x).max() < 1e9 or excess.max() > 1e-3 * (1 + np.abs(b).max()):
        return None
    return [int(i) for i in np.argsort(-excess) if excess[i] > 0]


def _newton(q: Any, c: Any, a: Any, b: Any, equal: Any, rho: float, x: Any) -> Any:
    """Newton's method with an exact line search, which ends on a convex piecewise quadratic."""
    import numpy as np

    def slope(point: Any) -> Any:
        excess = a @ point - b
        return q @ point + c + rho * a.T @ np.where(equal | (excess > 0), excess, 0)

    for _ in range(_NEWTON_STEPS):
        on = equal | (a @ x > b)
        hessian = q + rho * a[on].T @ a[on]
        ridge = 1e-13 * max(np.trace(hessian), 1.0) * np.eye(len(x))
        direction = -np.linalg.solve(hessian + ridge, slope(x))
        if np.array_equal(on, equal | (a @ (x + direction) > b)):
            return x + direction
        short, long = 0.0, 1.0
        start, rates = a @ x - b, a @ direction
        linear, curvature = (q @ x + c) @ direction, direction @ q @ direction
        for _ in range(60):
            middle = (short + long) / 2
            excess = start + middle * rates
            penalty_slope = rho * (excess * (equal | (excess > 0))) @ rates
            downhill = linear + middle * curvature + penalty_slope < 0
            short, long = (middle, long) if downhill else (short, middle)
        x = x + long * direction
    return x
