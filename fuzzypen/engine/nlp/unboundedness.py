"""Proving that the objective falls without end along a curve that is feasible for large t.

The sign of a rational function for large t is that of its leading coefficients. With exponentials
and logarithms it comes from intervals on a half-line, or from Gruntz's algorithm as SymPy has it,
whose answer must also agree with ball arithmetic far out.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq_poly

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.curve_candidates import WHOLE, T, candidate_curves
from fuzzypen.engine.nlp.local.multistart import Multistart
from fuzzypen.engine.nlp.verification.recognition import verify_exact
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Point, Program
from fuzzypen.engine.proofs import Curve, Ray
from fuzzypen.errors import ProblemError
from fuzzypen.expressions.domains import domain_of
from fuzzypen.numerics.intervals import EXACT
from fuzzypen.numerics.reals import ball, root_balls, sign, to_fmpq
from fuzzypen.runtime.budget import Budget

_CURVES, _SECONDS_A_CURVE = 8, 4
_STARTS = (0, 1, 2, 10, 1000, 10**6, 10**12, 10**30)
Need = tuple[sp.Expr, tuple[int, ...]]
"""A function of t, and the signs that it may have."""


@dataclass(frozen=True)
class UnboundedCurve:
    """A curve x(t) on which the objective tends to −∞, and all `needs` hold for large t."""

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

    def verdict(self) -> Optimum:
        """The verdict `unbounded`: by a ray if the curve is one, and else by the curve."""
        maximised, whole = self.nlp.program.maximised, any(x.has(WHOLE) for x in self.curve)
        direction = tuple(x.diff(T) for x in self.curve)
        for start in () if whole or any(d.has(T) for d in direction) else _STARTS:
            if all(_holds_from(start, *need) for need in self.needs):
                x = self.point(start)
                return Optimum("unbounded", Ray(x, direction, maximised), x)
        t = sp.Symbol("s" if any(v.name == "t" for v in self.nlp.variables) else "t")
        proof = Curve(tuple(x.xreplace({T: t, WHOLE: t}) for x in self.curve), t, whole, maximised)
        first = self.below()
        return Optimum("unbounded", proof, tuple(first.exact) if first else None)


def unbounded_curve(multistart: Multistart, program: Program) -> UnboundedCurve | None:
    """The first of the candidate curves that is proved to be unbounded, or None.

    `program` is the one that was stated, and not the multistart's own: exp(x) is bounded below
    though x is not.
    """
    if multistart.nlp.region.low[multistart.nlp.outputs[0], 0] > -np.inf:
        return None
    nlp, seen = CompiledProgram(program), set()
    for curve in candidate_curves(multistart):
        share = multistart.budget.share(0.5, _SECONDS_A_CURVE)
        if curve not in seen and (found := share.attempt(_proved, nlp, curve)):
            return found
        seen.add(curve)
        if len(seen) >= _CURVES:
            break
    return None


def _proved(nlp: CompiledProgram, curve: Point) -> UnboundedCurve | None:
    def along(expr: sp.Expr) -> sp.Expr:
        # On whole numbers SymPy removes the periods of sines; after that any large t will do.
        return expr.xreplace(dict(zip(nlp.variables, curve, strict=True))).xreplace({WHOLE: T})

    coordinates = tuple(x.xreplace({WHOLE: T}) for x in curve)
    needs = [(c.expr, c.signs) for x in coordinates for c in domain_of(x)]
    needs += [(along(c.expr), c.signs) for c in nlp.program.domain]
    needs += [(along(row.expr), (0,) if row.equality else (-1, 0)) for row in nlp.rows]
    objective = along(nlp.program.objective)
    if any(e.has(sp.I, sp.zoo, sp.nan) for e in (objective, *coordinates, *(e for e, _ in needs))):
        return None
    try:
        met = _falls(objective) and all(_eventually(*need) for need in needs)
    except ProblemError:  # Substitution made a function that a tape doesn't know.
        return None
    return UnboundedCurve(nlp, curve, tuple(needs)) if met else None


def _range(expr: sp.Expr, start: int) -> tuple[Any, Any]:
    """Of a function for t ≥ start, wherever it is defined."""
    nlp = CompiledProgram(Program((T,), expr))
    low, high = EXACT.between([sp.S(start)], [sp.oo])
    ranges = nlp.hc4(EXACT).over((low[:, None], high[:, None]))
    return (-np.inf, np.inf) if ranges.empty[0] else tuple(e[0] for e in ranges[nlp.outputs[0]])


def _within(low: Any, high: Any, allowed: tuple[int, ...]) -> bool:
    possible = {-1: low < 0, 0: low <= 0 <= high, 1: high > 0}
    return all(side in allowed for side, can in possible.items() if can)


def _growth(expr: sp.Expr) -> tuple[int | None, int]:
    """The sign for large t, and the degree, of a rational function."""
    top, bottom = (sp.Poly(part, T) for part in sp.fraction(sp.together(expr)))
    if top.is_zero:
        return 0, 0
    sides = sign(top.LC()), sign(bottom.LC())
    return (sides[0] * sides[1] if sides[0] and sides[1] else None), top.degree() - bottom.degree()


def _limit(expr: sp.Expr) -> sp.Expr | None:
    if expr.has(sp.sin, sp.cos, sp.tan, sp.cot, sp.CRootOf):
        return None
    return Budget(_SECONDS_A_CURVE).isolated(_gruntz, expr)


def _gruntz(expr: sp.Expr) -> sp.Expr | None:
    try:
        return sp.gruntz(expr, T, sp.oo)
    except (NotImplementedError, ValueError, TypeError, RecursionError, sp.PoleError):
        return None


def _far_out(expr: sp.Expr) -> list[Any]:
    values = (ball(expr.xreplace({T: sp.Float(t, 40)}), 2000) for t in (1e3, 1e6, 1e12, 1e24))
    return [value for value in values if value.is_finite()]


def _falls(expr: sp.Expr) -> bool:
    terms = [term for term in sp.Add.make_args(expr) if term.has(sp.sin, sp.cos)]
    expr -= sp.Add(*(term for term in terms if _range(term, _STARTS[-1])[1] < np.inf))
    if expr.is_rational_function(T):
        side, degree = _growth(expr)
        return side == -1 and degree > 0
    far = _far_out(expr)
    return len(far) > 1 and far[-1] < far[-2] and _limit(expr) == -sp.oo


def _eventually(expr: sp.Expr, allowed: tuple[int, ...]) -> bool:
    if expr.is_rational_function(T):
        return _growth(expr)[0] in allowed
    if (expanded := sp.expand(expr)) == 0:
        return 0 in allowed
    if any(_within(*_range(e, start), allowed) for e in (expr, expanded) for start in _STARTS[3:]):
        return True
    limit, far = _limit(expr), _far_out(expr)
    side = None if limit is None else {sp.oo: 1, -sp.oo: -1}.get(limit) or sign(limit)
    return bool(side and side in allowed and far and far[-1] * side > 0)


def _holds_from(start: int, expr: sp.Expr, allowed: tuple[int, ...]) -> bool:
    """For a need that is known to be met for large t."""
    if expr.is_polynomial(T) and (poly := sp.Poly(expr, T)).domain in (sp.ZZ, sp.QQ):
        shifted = fmpq_poly([to_fmpq(c) for c in poly.shift(start).all_coeffs()[::-1]])
        if shifted.degree() < 1:
            return True
        return all(root < 0 or (root == 0 and 0 in allowed) for root in root_balls(shifted))
    return _within(*_range(expr, start), allowed)
