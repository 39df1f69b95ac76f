"""Proofs that P is unbounded below under a power penalty, by a curve along which it falls.

A cubic objective outruns a quadratic penalty, and 1/x falls without end beside its pole. The curves
tried are monomial ones to infinity and straight ones to a pole. Two far points pick the most
promising, and the limit engine decides.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

import flint
import sympy as sp
from flint import arb

from fuzzypen.engine.paths.penalised_objective import PenalisedObjective
from fuzzypen.engine.program import Point
from fuzzypen.errors import FuzzypenError
from fuzzypen.numerics import reals
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.limits import limit
from fuzzypen.numerics.reals import log2
from fuzzypen.runtime.budget import Budget

_RANDOM_CURVES = 160
_PROVED = 3
_SECONDS_A_LIMIT = 2
_T = sp.Symbol("t", positive=True)

_Curve = tuple[tuple[sp.Expr, int, int], ...]
"""Each coordinate as offset + sign·t^exponent."""


@dataclass(frozen=True)
class UnboundedPenalty:
    """The penalised function tends to −∞ along `curve` for μ < `below`, or ≤ if it is `closed`."""

    below: sp.Expr
    curve: Point
    closed: bool = False

    def holds_at(self, mu: sp.Rational) -> bool:
        """Whether the curve proves P unbounded below at this μ."""
        return self.below is sp.oo or reals.sign(self.below - mu) in (
            (0, 1) if self.closed else (1,)
        )


def unbounded_penalty(
    penalised: PenalisedObjective, centre: Point, budget: Budget
) -> UnboundedPenalty | None:
    """A curve on which P is proved to tend to −∞, for some or all μ; None if none is found."""
    near = [c if c.is_Rational else sp.Rational(str(reals.approximate(c, 1))) for c in centre]
    scored = []
    for curve in dict.fromkeys(_curves(penalised, near)):
        budget.check()
        if (score := _score(penalised, curve)) > -40:
            scored.append((-min(round(score, 3), 40), sum(abs(e) for _, _, e in curve), curve))
    for *_, curve in sorted(scored, key=lambda entry: entry[:2])[:_PROVED]:
        point = tuple(offset + sign * _T**exponent for offset, sign, exponent in curve)
        if (found := _proved(penalised, point)) is not None:
            return found
    return None


def _curves(penalised: PenalisedObjective, near: list[sp.Expr]) -> Iterator[_Curve]:
    variables, zero = penalised.functions.variables, sp.S.Zero
    constant = [(c, 0, 0) for c in near]
    objective = penalised.functions.exprs[0]
    edges = [p.base for p in objective.atoms(sp.Pow) if p.exp.is_negative]
    edges = list(sp.ordered([*edges, *(part.args[0] for part in objective.atoms(sp.log))]))
    for i, x in enumerate(variables):
        moves = [(zero, 1)]
        others = {y: c for y, c in zip(variables, near, strict=True) if y != x}
        for edge in edges:
            line = edge.xreplace(others).as_poly(x) if edge.has(x) else None
            if line is not None and line.degree() == 1:
                moves.append((-line.TC() / line.LC(), -1))
        for offset, exponent in moves:
            for sign in (1, -1):
                yield (*constant[:i], (offset, sign, exponent), *constant[i + 1 :])
    for sign in (1, -1):
        yield ((zero, sign, 1),) * len(near)
    chance = random.Random(0)
    for count in range(min(_RANDOM_CURVES, 12 * len(near) ** 2)):
        exponents = (0, 1, 1) if count % 2 else (-1, 0, 1, 1, 2, 3)
        drawn = ((rest, chance.choice((1, -1)), chance.choice(exponents)) for rest in constant)
        yield tuple((zero, sign, e) if e else rest for rest, sign, e in drawn)


def _score(penalised: PenalisedObjective, curve: _Curve) -> float:
    """log₂ of the fall of f over the rise of the penalty, between two far points."""
    ends: list[tuple[list[arb], arb]] = []
    with flint.ctx.workprec(600):
        offsets = [reals.ball(offset, 600) for offset, _, _ in curve]
        for far in (64, 128):
            pairs = zip(offsets, curve, strict=True)
            x = [offset + sign * arb(2) ** (far * e) for offset, (_, sign, e) in pairs]
            value = penalised.functions.values(x, BALLS)[0]
            if ends and not ends[0][1] - value > 1e-3:
                return -math.inf
            ends.append((x, value))
        before, after = (penalised.penalty_value(x) for x, _ in ends)
        if not (before + after).is_finite():
            return -math.inf
        return log2(ends[0][1] - ends[1][1]) - log2(after - before) if after > before else math.inf


def _at_infinity(expr: sp.Expr) -> sp.Expr:
    return limit(expr, _T, time_limit=_SECONDS_A_LIMIT).value


def _proved(penalised: PenalisedObjective, point: Point) -> UnboundedPenalty | None:
    """If f → −∞, the limit of −f/(1 + penalty): below that μ the fall wins."""
    at = dict(zip(penalised.functions.variables, point, strict=True))
    objective, *rows = (expr.xreplace(at) for expr in penalised.functions.exprs)
    penalty_value = sp.S.One
    try:
        if _at_infinity(objective) != -sp.oo:
            return None
        for g, equality, weight in zip(rows, penalised.equalities, penalised.weights, strict=True):
            end = _at_infinity(g)  # A bounded violation changes nothing.
            if end is sp.oo or (equality and end is -sp.oo):
                penalty_value += (
                    reals.from_fmpq(weight) * (sp.sign(end) * g) ** penalised.penalty.order
                )
        below = _at_infinity(-objective / penalty_value)
        closed = below.is_finite and _at_infinity(objective + below * penalty_value) == -sp.oo
    except FuzzypenError:
        return None
    return UnboundedPenalty(below, point, closed) if below != 0 else None
