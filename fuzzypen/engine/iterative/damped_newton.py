"""Newton's method for a function of the objective and the rows, with no constraints.

A Hessian that isn't positive definite is shifted until it is, and each step is shortened until the
value falls. No direction of negative curvature is sought, so, as in the papers, a run that starts
on a line of symmetry can end at a saddle. The verdict is there to catch that.
"""

from collections.abc import Callable
from dataclasses import dataclass

import mpmath

from fuzzypen.engine.iterative.multiprecision import FAR, Real, Vector, is_finite, largest
from fuzzypen.engine.iterative.run import Stuck
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import MPMATH
from fuzzypen.numerics.matrices import along
from fuzzypen.runtime.budget import Budget

Matrix = list[Vector]

Outer = Callable[[Vector], tuple[Real, Vector, dict[tuple[int, int], Real]]]
"""From the values of some functions: a value, and its first and second derivatives by them."""

_MOST_STEPS = 400


@dataclass(frozen=True)
class DampedNewtonResult:
    """Where Newton's method ended. `runaway` says that the value fell as x left every bound."""

    x: Vector
    value: Real
    gradient: Real
    steps: int
    runaway: bool = False
    convex: bool = True


def damped_newton(
    functions: Functions, outer: Outer, start: Vector, tolerance: Real, budget: Budget
) -> DampedNewtonResult:
    """Minimise outer(functions(x)) until no entry of its gradient exceeds the tolerance."""
    x, far = start, FAR * (1 + largest(start))
    for steps in range(_MOST_STEPS + 1):
        budget.check()
        value, gradient, hessian = _expansion(functions, outer, x)
        size = largest(gradient)
        if size <= tolerance:
            slack = mpmath.sqrt(mpmath.eps) * (1 + largest(row[i] for i, row in enumerate(hessian)))
            convex = _cholesky(hessian, slack) is not None
            return DampedNewtonResult(x, value, size, steps, convex=convex)
        if largest(x) > far:
            return DampedNewtonResult(x, value, size, steps, runaway=True)
        moved = _armijo(functions, outer, x, value, gradient, _direction(x, gradient, hessian))
        if moved is None or steps == _MOST_STEPS:
            break
        x = moved
    return DampedNewtonResult(x, value, size, steps)


def _expansion(functions: Functions, outer: Outer, x: Vector) -> tuple[Real, Vector, Matrix]:
    values, jacobian = functions.values(x, MPMATH), functions.jacobian(x, MPMATH)
    if not is_finite(values, *jacobian):
        raise Stuck("a function or its gradient is undefined at the point; give another --start")
    value, first, second = outer(values)
    gradient = [mpmath.fdot(first, column) for column in zip(*jacobian, strict=True)]
    hessian = functions.hessian(x, first, MPMATH)
    if not is_finite(*hessian):
        raise Stuck("a second derivative is undefined at the point; give another --start")
    sparse = [[(j, entry) for j, entry in enumerate(row) if entry] for row in jacobian]
    for (a, b), factor in second.items():
        for i, left in sparse[a] if factor else ():
            for j, right in sparse[b]:
                hessian[i][j] += factor * left * right
    return value, gradient, hessian


def _cholesky(matrix: Matrix, shift: Real) -> Matrix | None:
    """The Cholesky factor of matrix + shift·I, or None if that isn't clearly positive definite."""
    lower: Matrix = []
    for i, row in enumerate(matrix):
        new: Vector = []
        for j in range(i):
            new.append((row[j] - mpmath.fdot(new, lower[j][:j])) / lower[j][j])
        pivot = row[i] + shift - mpmath.fdot(new, new)
        if pivot <= abs(row[i]) * mpmath.eps * 10**6:
            return None
        lower.append([*new, mpmath.sqrt(pivot)])
    return lower


def _direction(x: Vector, gradient: Vector, hessian: Matrix) -> Vector:
    reach = 1 + largest(x)
    shift, lower = largest(gradient) / reach, _cholesky(hessian, 0)
    while lower is None:
        lower, shift = _cholesky(hessian, shift), 4 * shift
    step: Vector = []
    for i, row in enumerate(lower):
        step.append((-gradient[i] - mpmath.fdot(row[:i], step)) / row[i])
    for i in reversed(range(len(step))):
        later = mpmath.fdot((lower[j][i], step[j]) for j in range(i + 1, len(step)))
        step[i] = (step[i] - later) / lower[i][i]
    scale = min(1, 10 * reach / largest(step))
    return [scale * entry for entry in step]


def _armijo(
    functions: Functions, outer: Outer, x: Vector, value: Real, gradient: Vector, step: Vector
) -> Vector | None:
    """The first of the points x + step/2ᵏ that passes Armijo's test."""
    slope, length = mpmath.fdot(gradient, step), mpmath.mpf(1)
    noise = (1 + abs(value)) * mpmath.eps * 1000
    while length * largest(step) > mpmath.eps * (1 + largest(x)):
        trial = along(x, length, step)
        values = functions.values(trial, MPMATH)
        if is_finite(values) and outer(values)[0] <= value + length * slope / 10**4 + noise:
            return trial
        length /= 2
    return None
