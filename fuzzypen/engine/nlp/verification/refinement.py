"""From a floating-point guess to a verified point.

The active rows are guessed, and Newton's method solves their KKT equations at high precision. The
root is then recognised as an exact point and substituted, or else enclosed by Krawczyk's test.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import flint
import numpy as np
import sympy as sp
from flint import arb

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.local.local_search import independent
from fuzzypen.engine.nlp.verification.enclosure import enclosed, regular_part
from fuzzypen.engine.nlp.verification.kkt_system import (
    KKTSystem,
    Subsystem,
    Vector,
    levenberg_marquardt,
    magnitude,
    newton,
)
from fuzzypen.engine.nlp.verification.recognition import recognised, verify_exact
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint, estimate_multipliers
from fuzzypen.engine.program import Program
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.intervals import Array
from fuzzypen.numerics.number_field import simplest
from fuzzypen.numerics.reals import ball

_SINGULAR_UNKNOWNS = 60


def precision(program: Program, digits: int) -> int:
    """Bits enough for the digits, and in a small program for recognising algebraic numbers."""
    return max(1500 if len(program.variables) <= 30 else 400, 2 * math.ceil(3.33 * (digits + 40)))


class Refinement:
    """Ways to verify a point near the guess `x`, whose variables have the sizes `scale`."""

    def __init__(self, nlp: CompiledProgram, x: Array, scale: Array) -> None:
        self.nlp, self.x, self.scale = nlp, x, scale
        self.start = [arb(value) for value in x.tolist()]
        self.gradients = self._gradients(x.tolist())
        with np.errstate(all="ignore"):
            values = np.array(nlp.functions.values(x.tolist()))
            self.slack = -values[1:] / (np.abs(self.gradients[1:]).sum(axis=1) + 1e-12)

    def _gradients(self, x: list[float]) -> Array:
        rows = np.array(self.nlp.functions.jacobian(x)).reshape(len(self.nlp.outputs), len(x))
        with np.errstate(all="ignore"):
            return np.nan_to_num(rows * self.scale, nan=0, posinf=0, neginf=0)

    def _touching(self, tolerance: float) -> list[int]:
        rows = enumerate(self.nlp.rows)
        return [i for i, row in rows if row.equality or not self.slack[i] > tolerance]

    def refined(self) -> VerifiedPoint | None:
        """A verified KKT point near the guess; or else a Fritz John point, or a short rational."""
        choices = dict.fromkeys(tuple(self._touching(t)) for t in (1e-7, 1e-4, 1e-2))
        fallback, tried = None, set()
        for rows in choices:
            u = estimate_multipliers(self.nlp, self.gradients, rows)
            if frozenset(u) not in tried:
                tried.add(frozenset(u))
                found = self._stationary(u)
                if found is not None and found.stationary:
                    return found
                fallback = fallback or found
        for rows in choices:
            fallback = fallback or self._abnormal(rows)
        return fallback or self._rounded()

    def feasible(self, start: Vector | None = None) -> VerifiedPoint | None:
        """A verified feasible point near the guess or a finer `start`, exact if it can be."""
        found = None if self.nlp.equalities or start else self._roundings((1e-9, 1e-13, 0))
        for tolerance in (1e-12, 1e-6):
            if found is None:
                system = KKTSystem(self.nlp, tuple(self._touching(tolerance)), "feasible")
                found = self._projected(system, start)
        return found and replace(found, converged=found.stationary)

    def _projected(self, system: KKTSystem, start: Vector | None) -> VerifiedPoint | None:
        z = list(start or self.start)
        part = regular_part(system, z, 40)
        for j in () if start else set(range(self.nlp.size)) - set(part.unknowns):
            z[j] = _ball(simplest(self.x[j], 1e-9 * abs(self.x[j])))
        if (root := newton(part, z)) is None:
            return None
        return recognised(self.nlp, root, _accuracy(), system.rows) or enclosed(system, root)

    def _roundings(self, tolerances: Sequence[float], floor: float = 0) -> VerifiedPoint | None:
        sizes = np.maximum(np.abs(self.x), floor * self.scale)
        points = (tuple(map(simplest, self.x.tolist(), t * sizes)) for t in tolerances)
        return next(
            filter(None, (verify_exact(self.nlp, point) for point in dict.fromkeys(points))), None
        )

    def _rounded(self) -> VerifiedPoint | None:
        """A short rational point nearby, such as the corner of a function that isn't smooth."""
        for tolerance in (1e-2, 1e-4, 1e-6):
            found = self._roundings([tolerance], 1)
            short = found and all(sp.S(value).q <= tolerance**-0.4 for value in found.exact)
            if found and short and (found.stationary or not self._is_regular(found)):
                here = self.nlp.functions.values(self.x.tolist())[0]
                slope = np.abs(self.gradients[0]).sum()
                if float(found.value) <= here + slope * max(1e-12, -self.slack.min(initial=0)) * 4:
                    return found
        return None

    def _is_regular(self, verified: VerifiedPoint) -> bool:
        """Whether the KKT conditions would have to hold if the point were a minimiser."""
        rows = self.nlp.functions.jacobian(verified.x, BALLS)
        rows = [rows[0], *(rows[i + 1] for i in verified.active)]
        if any(magnitude(row) == math.inf for row in rows):
            return False
        floats = np.array([[0.0 if b.contains(0) else float(b) for b in row] for row in rows])
        return len(independent(floats[1:])) == len(verified.active)

    def _stationary(self, guess: dict[int, float]) -> VerifiedPoint | None:
        """Newton's method on the KKT equations, mending the choice of rows as it goes."""
        size = self.nlp.size
        seen: set[frozenset[int]] = set()
        waiting = [(self.start, {i: arb(w) for i, w in guess.items()})]
        while waiting and len(seen) < 8:
            x, u = waiting.pop()
            if frozenset(u) in seen:
                continue
            seen.add(frozenset(u))
            system = KKTSystem(self.nlp, tuple(u))
            if (root := self._root(system, [*x, *u.values()])) is None:
                continue
            z, bits = root
            x, u = z[:size], dict(zip(u, z[size:], strict=True))
            if changes := list(self._changes(x, u, arb(2) ** int(-0.6 * bits))):
                waiting += [(x, change) for change in changes]
                continue
            exact = recognised(self.nlp, x, bits, system.rows)
            if exact is not None and exact.stationary:
                return exact
            found = enclosed(system, z) if bits >= _accuracy() else None
            return found or (exact and replace(exact, converged=bits < _accuracy()))
        return None

    def _changes(self, x: Vector, u: dict[int, arb], least: arb) -> Iterator[dict[int, arb]]:
        """Other choices of rows, if one here pulls the wrong way or one left out is broken."""
        rows = self.nlp.rows
        idle = [i for i in u if not rows[i].equality and not u[i] > least]
        if idle:
            worst = min(idle, key=lambda i: float(u[i]))
            yield {i: weight for i, weight in u.items() if i != worst}
            return
        values = self.nlp.functions.values(x, BALLS)[1:]
        excess = [abs(v) if row.equality else v for row, v in zip(rows, values, strict=True)]
        if broken := [i for i in range(len(rows)) if i not in u and excess[i] > least]:
            wider = u | {max(broken, key=lambda i: float(excess[i])): arb(0)}
            gradients = self._gradients([float(value) for value in x])
            if len(independent(gradients[[i + 1 for i in wider]])) == len(wider):
                yield wider
            else:
                yield from ({i: w for i, w in wider.items() if i != out} for out in u)
                yield wider

    def _root(self, system: KKTSystem, z: Vector) -> tuple[Vector, float] | None:
        whole = Subsystem.whole(system, z)
        if system.kind == "kkt" and (root := newton(whole, z)) is not None:
            return root, _accuracy()
        if len(z) > _SINGULAR_UNKNOWNS:
            return self._snapped(system, z, 30)
        with flint.ctx.workprec(512):
            rough = levenberg_marquardt(whole, z, 60)
        if rough is None:
            return self._snapped(system, z, 16)
        return self._snapped(system, rough[0], max(rough[1], 12) / 2) or levenberg_marquardt(
            whole, rough[0], 400
        )

    def _snapped(self, system: KKTSystem, z: Vector, bits: float) -> tuple[Vector, float] | None:
        """A singular root, by making simple the unknowns along which the equations are flat."""
        part = regular_part(system, z, bits)
        loose = [j for j in range(len(z)) if j not in part.unknowns]
        before = self.nlp.functions.values(z[: self.nlp.size], BALLS)[0]
        if magnitude(z) > 200 or not before.is_finite():
            return None
        tolerances = (2.0**-bits, 0.5, 0.03, 1e-4)
        choices = (tuple(simplest(float(z[j]), t) for j in loose) for t in tolerances)
        for values in sorted(set(choices), key=lambda vs: ([v.q for v in vs], vs)):
            pins = dict(zip(loose, values, strict=True))
            root = newton(part, [_ball(pins[j]) if j in pins else v for j, v in enumerate(z)])
            if root is not None and magnitude(system.residual(root)) < -0.7 * flint.ctx.prec:
                after = self.nlp.functions.values(root[: self.nlp.size], BALLS)[0]
                if system.kind != "kkt" or after < before + abs(before) * 2.0**-bits + 2.0**-80:
                    return root, _accuracy()
        return None

    def _abnormal(self, rows: Sequence[int]) -> VerifiedPoint | None:
        """An exact point where the gradients of some active rows are dependent."""
        if not rows or not self.nlp.size:
            return None
        gradients = self.gradients[[i + 1 for i in rows]] / self.scale
        u = np.linalg.svd(gradients)[0][:, -1]
        if np.abs(u @ gradients).max() > 0.02 * max(1, np.abs(gradients).max()):
            return None
        system = KKTSystem(self.nlp, tuple(rows), "abnormal")
        root = self._root(system, [*self.start, *map(arb, u.tolist())])
        return root and recognised(self.nlp, root[0][: self.nlp.size], root[1], rows)


def _accuracy() -> float:
    return 0.9 * flint.ctx.prec


def _ball(value: sp.Expr) -> arb:
    return ball(value, flint.ctx.prec)
