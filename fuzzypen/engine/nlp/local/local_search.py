"""Local searches in floating point. Their results are guesses, and prove nothing.

SLSQP is run on a problem scaled at its starting point, and again from where it stops, since a bad
scale is the usual reason for its stopping early. Starts come from a fixed seed.
"""

import contextlib
import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.intervals import ROUNDED, Array
from fuzzypen.runtime.budget import Budget

FAR = 1e13
NEARLY_FEASIBLE = 1e-5
_DENSE_VARIABLES = 250
_UNDEFINED = 1e30


@dataclass(frozen=True, eq=False)
class Guess:
    """`violation` estimates the distance from the feasible set, relative to the size of x."""

    x: Array
    value: float
    violation: float

    @property
    def feasible(self) -> bool:
        """Whether it is feasible to the tolerance of a floating-point search."""
        return self.violation <= NEARLY_FEASIBLE

    def is_near(self, x: Array, tolerance: float = 1e-4) -> bool:
        """Whether x is within a relative tolerance of it, in every coordinate."""
        return bool((np.abs(self.x - x) <= tolerance * (1e-2 + np.abs(x))).all())


class _Escaped(Exception):
    """The iterates have run off."""


class LocalSearch:
    """SciPy's local solvers on one program. The edge of a domain is one more constraint."""

    def __init__(self, nlp: CompiledProgram, budget: Budget) -> None:
        self.nlp, self.budget = nlp, budget
        low, high = (end[:, 0].copy() for end in nlp.box(ROUNDED))
        self.low, self.high = low, np.maximum(low, high)
        edges = []
        for expr, relation in dict.fromkeys(nlp.program.domain):
            if expr in nlp.variables and self.low[j := nlp.variables.index(expr)] <= 0:
                if relation != "!=" or self.low[j] == 0:
                    self.low[j] = min(1e-14, abs(self.high[j]) / 1e6)
                    self.high[j] = max(self.high[j], self.low[j])
            elif relation != "!=" and expr not in nlp.variables:
                edges.append(-expr)
        self.functions = nlp.functions
        if edges:
            self.functions = Functions([*nlp.functions.exprs, *edges], nlp.variables)
        self.equal = np.zeros(len(self.functions.exprs), bool)
        self.equal[[i + 1 for i in nlp.equalities]] = True
        self.general = [k for k in range(1, len(self.equal)) if k - 1 not in nlp.bounds]
        self.random = np.random.default_rng(1981)
        self.evaluations = 0

    def scale(self, x: Array) -> Array:
        """The typical size of each variable near x."""
        width = self.high - self.low
        return np.minimum(np.maximum(np.abs(x), 1), np.where(width > 1e-12, width, 1))

    def guess(self, x: Array) -> Guess:
        """x with its objective and violation, both ∞ where a function is undefined."""
        with np.errstate(all="ignore"):
            values, jacobian = self._values(x), self._jacobian(x)
            excess = np.where(self.equal, np.abs(values), np.maximum(values, 0))[1:]
            slopes = np.abs(jacobian[1:]) @ self.scale(x)
            violation = np.max(excess / (slopes + 1e-12), initial=0)
        if np.isnan(values).any() or values[0] == math.inf or math.isnan(violation):
            return Guess(x, math.inf, math.inf)
        return Guess(x, float(values[0]), float(violation))

    def starts(self, hint: Sequence[float]) -> Iterator[Array]:
        """The hint with its gaps filled, then points of the feasible box at several scales."""
        low, high = (end[:, 0] for end in self.nlp.region.box)
        if self.nlp.region.empty[0]:
            low, high = self.low, self.high
        low, high = np.clip(low, -1e100, 1e100), np.clip(high, -1e100, 1e100)
        inset = np.minimum(high - low, 2) / 2
        centre = np.where(np.isnan(hint), np.clip(0.5, low + inset, high - inset), hint)
        yield centre
        centre = np.clip(centre, low, high)
        while True:
            for reach in (3, math.inf, 1, 10, math.inf, 3, 100, math.inf):
                middle = centre if reach in (1, 10) else np.clip(0, low, high)
                size = np.maximum(np.abs(centre), 1)
                if reach == math.inf:
                    size = np.where(high - low < 1e12, high - low, 5 * size)
                else:
                    size = reach * size
                box = np.maximum(low, middle - size), np.minimum(high, middle + size)
                yield self.scattered(*box)

    def scattered(self, low: Array, high: Array) -> Array:
        """A random point of a box, where the functions are defined if a few draws find one."""
        for _ in range(20):
            x = low + (high - low) * self.random.random(len(low))
            if np.isfinite(self._values(x)).all():
                break
        return x

    def descend(self, start: Array) -> Guess:
        """The best point of up to four runs from a start, each rescaled where the last ended."""
        best = self.guess(self._clipped(start))
        if not self.nlp.size:
            return best
        run = self._slsqp if self.nlp.size <= _DENSE_VARIABLES else self._augmented
        x, restore = best.x, partial(self._augmented, restoring=True)
        for attempt in range(4):
            found = self.guess(self._scaled_run(run, x))
            if not found.feasible and attempt < 2 and self.general:
                found = self.guess(self._scaled_run(restore, found.x if attempt else x))
            elif found.feasible and attempt and found.is_near(x, 1e-6):
                return found
            if _rank(found) <= _rank(best) or (found.feasible and best.violation > 0):
                best = found
            x = found.x
            if np.abs(x).max() > FAR or not math.isfinite(found.value):
                break
        return best

    def _clipped(self, x: Array) -> Array:
        return np.clip(x, self.low, self.high)

    def _values(self, x: Array) -> Array:
        self.evaluations += 1
        return np.array(self.functions.values(x.tolist()))

    def _jacobian(self, x: Array) -> Array:
        self.evaluations += 1
        rows = np.array(self.functions.jacobian(x.tolist())).reshape(len(self.equal), len(x))
        rows[~np.isfinite(rows)] = 0
        return rows

    def _scaled_run(self, method: Any, start: Array) -> Array:
        scale = self.scale(start)
        last: dict[Any, tuple[bytes, Array]] = {}
        reached = [start]

        def remembered(function: Any, y: Array) -> Array:
            if last.get(function, (None,))[0] != y.tobytes():
                self.budget.check()
                last[function] = y.tobytes(), function(self._clipped(y * scale))
            return last[function][1]

        def values(y: Array) -> Array:
            found = remembered(self._values, y) / sizes
            return np.clip(np.where(np.isnan(found), _UNDEFINED, found), -1e200, 1e200)

        def jacobian(y: Array) -> Array:
            if np.isfinite(remembered(self._values, y)).all():
                reached[0] = self._clipped(y * scale)
                if np.abs(reached[0]).max() > FAR * max(1, np.abs(start).max() / 1e6):
                    raise _Escaped
            return remembered(self._jacobian, y) * scale / sizes[:, None]

        with np.errstate(all="ignore"), warnings.catch_warnings(), contextlib.suppress(_Escaped):
            warnings.simplefilter("ignore")
            sizes = np.abs(self._jacobian(start) * scale).max(axis=1)
            # At a stationary point the slope nearby is the better measure of size.
            beside = self._clipped(start + 0.01 * scale * np.cos(np.arange(len(start))))
            nearby = np.abs(self._jacobian(beside) * scale).max(axis=1)
            sizes = np.maximum(sizes, np.minimum(nearby, 1e12 * sizes + 1))
            sizes[~(sizes > 1e-200)] = 1
            bounds = np.array([self.low / scale, self.high / scale]).T
            end = method(values, jacobian, start / scale, bounds)
            if np.isfinite(end).all():
                jacobian(end)
        return reached[0]

    def _slsqp(self, values: Any, jacobian: Any, y: Array, bounds: Array) -> Array:
        from scipy.optimize import minimize

        equal = [k for k in self.general if self.equal[k]]
        if len(equal) > 1:
            beside = np.clip(y + 0.1 * np.sin(1 + np.arange(len(y))), *bounds.T)
            rows = np.hstack([jacobian(beside)[equal], jacobian(y)[equal]])
            equal = [equal[i] for i in independent(rows)]
        if len(equal) > len(y):
            return self._augmented(values, jacobian, y, bounds)
        groups = {"eq": equal, "ineq": [k for k in self.general if not self.equal[k]]}

        def constraint(kind: str, r: list[int]) -> dict[str, Any]:
            return {"type": kind, "fun": lambda y: -values(y)[r], "jac": lambda y: -jacobian(y)[r]}

        return minimize(
            lambda y: values(y)[0],
            y,
            jac=lambda y: jacobian(y)[0],
            method="SLSQP",
            bounds=bounds,
            constraints=[constraint(kind, r) for kind, r in groups.items() if r],
            options={"maxiter": 80 + 4 * len(y), "ftol": 1e-13},
        ).x

    def _augmented(
        self, values: Any, jacobian: Any, y: Array, bounds: Array, restoring: bool = False
    ) -> Array:
        """The method of multipliers, for programs too large or too overdetermined for SLSQP.

        With `restoring` it ignores the objective, and only lowers the violation.
        """
        from scipy.optimize import minimize

        rows, u, rate = self.general, np.zeros(len(self.general)), 10.0
        weight, rounds = (0.0, 1) if restoring else (1.0, 9)

        def multipliers(y: Array) -> Array:
            estimate = u + rate * values(y)[rows]
            return np.where(self.equal[rows], estimate, np.maximum(estimate, 0))

        def merit(y: Array) -> tuple[float, Array]:
            estimate, slopes = multipliers(y), jacobian(y)
            value = weight * values(y)[0] + estimate @ estimate / (2 * rate)
            return value, weight * slopes[0] + estimate @ slopes[rows]

        options = {"maxiter": 60 + 2 * len(y), "ftol": 1e-18, "gtol": 1e-11}
        for _ in range(rounds if rows else 1):
            y = minimize(merit, y, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
            u, rate = multipliers(y), rate * 4
        return y


def _rank(guess: Guess) -> tuple[float, float]:
    return (0, guess.value) if guess.feasible else (guess.violation, guess.value)


def independent(vectors: Array, tolerance: float = 1e-9) -> list[int]:
    """The positions of those vectors that don't depend on earlier ones."""
    chosen: list[int] = []
    basis = np.zeros((0, vectors.shape[1]))
    for i, vector in enumerate(vectors):
        if not 0 < (size := np.abs(vector).max(initial=0)) < math.inf:
            continue
        rest = vector / size
        for _ in range(2):
            rest = rest - (basis @ rest) @ basis
        if (length := np.linalg.norm(rest)) > tolerance:
            chosen.append(i)
            basis = np.vstack([basis, rest / length])
    return chosen
