"""Feasible curves x(t) that prove there is no optimum.

Along one the objective falls without end, or tends to a bound that no feasible point attains.
`curve_candidates` guesses the curves, and `large_t` proves what happens on them.
"""

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import sympy as sp

from fuzzypen.engine.nlp import large_t
from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.curve_candidates import WHOLE, candidate_curves
from fuzzypen.engine.nlp.large_t import T
from fuzzypen.engine.nlp.local.multistart import Multistart
from fuzzypen.engine.nlp.optimality.first_derivative import is_strict_bound
from fuzzypen.engine.nlp.verification.recognition import verify_exact
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Point, Program
from fuzzypen.engine.proofs import Curve, Ray, Unattained
from fuzzypen.expressions.domains import domain_of
from fuzzypen.numerics.reals import ball
from fuzzypen.runtime.budget import Budget

_CURVES = 8
R = TypeVar("R")
Need = tuple[sp.Expr, tuple[int, ...]]
"""A function of t, and the signs that it may have."""


@dataclass(frozen=True)
class FeasibleCurve:
    """A curve x(t) on which all `needs` hold for large t."""

    nlp: CompiledProgram
    curve: Point
    needs: tuple[Need, ...]

    def point(self, t: int) -> Point:
        """The curve's point at this t."""
        return tuple(x.xreplace({T: sp.S(t), WHOLE: sp.S(t)}) for x in self.curve)

    def below(self, value: Any = None) -> VerifiedPoint | None:
        """A feasible point of the curve, whose objective is below a ball if one is given."""
        for t in (1, 2, 10, *(10 ** (2**k) for k in range(1, 10))):
            if all(abs(ball(x)) < 1e300 for x in self.point(t)):
                verified = verify_exact(self.nlp, self.point(t))
                if verified is not None and (value is None or verified.value < value):
                    return verified
        return None

    def proof(self, limit: sp.Expr) -> Curve:
        """The record that the objective, in the user's own sense, has this limit on the curve."""
        t = sp.Symbol("t")
        t = self.nlp.program.fresh_symbol("s") if t in self.nlp.variables else t
        point = tuple(x.xreplace({T: t, WHOLE: t}) for x in self.curve)
        return Curve(
            point, t, any(x.has(WHOLE) for x in self.curve), limit, self.nlp.program.quantity
        )

    def verdict(self) -> Optimum:
        """The verdict `unbounded`: by a ray if the curve is one, and else by the curve."""
        whole = any(x.has(WHOLE) for x in self.curve)
        direction = tuple(x.diff(T) for x in self.curve)
        for start in () if whole or any(d.has(T) for d in direction) else large_t.STARTS:
            if all(large_t.holds_from(start, *need) for need in self.needs):
                x = self.point(start)
                return Optimum("unbounded", Ray(x, direction, self.nlp.program), x)
        proof, first = self.proof(self.nlp.program.reported(-sp.oo)), self.below()
        return Optimum("unbounded", proof, tuple(first.exact) if first else None)


def unbounded_curve(multistart: Multistart, program: Program) -> FeasibleCurve | None:
    """The first of the candidate curves on which the objective is proved to have no bound.

    `program` is the one that was stated, and not the multistart's own: exp(x) is bounded below
    though x is not.
    """
    if multistart.nlp.region.low[multistart.nlp.outputs[0], 0] > -np.inf:
        return None
    nlp = CompiledProgram(program)

    def proved(curve: Point) -> FeasibleCurve | None:
        falls = large_t.falls_without_end(_along(nlp, curve, program.objective))
        return feasible_curve(nlp, curve) if falls else None

    return _first(proved, candidate_curves(multistart), multistart.budget)


def unattained_bound(multistart: Multistart, program: Program) -> Unattained | None:
    """A proof that the objective tends to a value on a curve, and is above it at every point."""
    nlp, budget = CompiledProgram(program), multistart.budget
    is_bound = functools.cache(lambda value: is_strict_bound(nlp, value, budget))

    def proved(curve: Point) -> Unattained | None:
        limit = large_t.limit_of(_along(nlp, curve, program.objective))
        if limit is None or limit.is_infinite or not is_bound(limit):
            return None
        found = feasible_curve(nlp, curve)
        return Unattained(premise=found.proof(program.reported(limit))) if found else None

    if (best := multistart.best) is None:
        return None
    return _first(proved, candidate_curves(multistart, float(best.value)), budget)


def _first(prove: Callable[[Point], R | None], curves: Iterable[Point], budget: Budget) -> R | None:
    seen: set[Point] = set()
    for curve in curves:
        if curve not in seen and (
            found := budget.share(0.5, large_t.SECONDS).attempt(prove, curve)
        ):
            return found
        seen.add(curve)
        if len(seen) >= _CURVES:
            break
    return None


def _along(nlp: CompiledProgram, curve: Point, expr: sp.Expr) -> sp.Expr:
    # On whole numbers SymPy removes the periods of sines; after that any large t will do.
    return expr.xreplace(dict(zip(nlp.variables, curve, strict=True))).xreplace({WHOLE: T})


def feasible_curve(nlp: CompiledProgram, curve: Point) -> FeasibleCurve | None:
    """The curve, if it is proved to be in the domain and to meet every row for large t."""
    coordinates = tuple(x.xreplace({WHOLE: T}) for x in curve)
    needs = [(c.expr, c.signs) for x in coordinates for c in domain_of(x)]
    needs += [(_along(nlp, curve, c.expr), c.signs) for c in nlp.program.domain]
    needs += [(_along(nlp, curve, r.expr), (0,) if r.equality else (-1, 0)) for r in nlp.rows]
    if any(e.has(sp.I, sp.zoo, sp.nan) for e in (*coordinates, *(e for e, _ in needs))):
        return None
    met = all(large_t.eventually(*need) for need in needs)
    return FeasibleCurve(nlp, curve, tuple(needs)) if met else None
