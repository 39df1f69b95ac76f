"""Global optimality from convexity of the Lagrangian, in x or in log x.

A stationary point minimises a convex Lagrangian L, and f ≥ L on the feasible set. That covers every
convex program, and nonconvex ones whose nonconvex rows have no multiplier. Convexity is needed only
on a convex set that holds the sublevel set: here, the ranges of the variables and of the affine
nodes. The composition rules are those of Boyd and Vandenberghe, *Convex Optimization*, section 3.2.
"""

import functools
import math
from collections.abc import Mapping
from typing import Any

import flint
import numpy as np
import sympy as sp
from flint import arb

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.verification.kkt_system import is_positive_definite
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.expressions.compiled import Routine
from fuzzypen.expressions.hc4 import HC4, NodeRanges
from fuzzypen.numerics.arithmetics import BALLS, SYMBOLS
from fuzzypen.numerics.intervals import EXACT
from fuzzypen.numerics.reals import ball, sign

Weights = Mapping[int, Any]
"""A weight on each of some nodes: a SymPy number or a ball."""

_HESSIAN_NODES = 400
_STIFF = sp.Integer(2) ** 80


def _side(weight: Any) -> int | None:
    if isinstance(weight, arb):
        return 1 if weight > 0 else -1 if weight < 0 else 0 if weight.is_zero() else None
    return sign(weight)


def _ball(weight: Any) -> arb:
    return weight if isinstance(weight, arb) else ball(weight, flint.ctx.prec)


def lagrangian(nlp: CompiledProgram, verified: VerifiedPoint) -> dict[int, Any]:
    """The Lagrangian as a weight on each node, exact where the multipliers are simple enough."""
    exact = verified.exact_u.keys() == verified.u.keys() and not any(
        u.has(sp.CRootOf) for u in verified.exact_u.values()
    )
    convert = sp.S if exact else _ball
    weights: dict[int, Any] = {}
    for i, u in [(-1, convert(1)), *(verified.exact_u if exact else verified.u).items()]:
        for weight, k in nlp.terms(nlp.outputs[i + 1]):
            weights[k] = weights.get(k, 0) + u * convert(weight)
    return weights


def factors(nlp: CompiledProgram, index: int) -> dict[int, sp.Expr]:
    """A node as a product of powers of nodes that are no products."""
    kind, operands, number, _ = nlp.tape.nodes[index]
    if kind == "product":
        left, right = (factors(nlp, k) for k in operands)
        return {k: left.get(k, 0) + right.get(k, 0) for k in left | right}
    if kind == "power":
        return {k: power * number for k, power in factors(nlp, operands[0]).items()}
    return {index: sp.S.One}


class Curvature:
    """Proves convexity by the composition rules, and by the Hessian where they say nothing.

    `has_curvature(node, side)` says if a node is convex (1) or concave (−1) on the set.
    """

    def __init__(self, nlp: CompiledProgram, sublevel: NodeRanges) -> None:
        self.nlp, self.nodes = nlp, nlp.tape.nodes
        self._limits = [(k, *sublevel[k]) for k in nlp.nodes if nlp.is_affine(k)]
        self._box = sublevel.box
        self._ranges = nlp.hc4(EXACT).narrowed(self._box, self._limits, 0)
        self.has_curvature = functools.cache(self._has_curvature)
        self.degree = functools.cache(self._degree)

    def _signed(self, index: int, side: int) -> bool:
        low, high = self._ranges[index]
        return bool(low[0] >= 0 if side > 0 else high[0] <= 0)

    def _degree(self, index: int) -> float:
        kind, operands, number, _ = self.nodes[index]
        if kind == "variable":
            return 1
        if self.nodes[index].is_whole_power:
            return self.degree(operands[0]) * int(number)
        if kind == "sum":
            return max(map(self.degree, operands), default=0)
        return sum(map(self.degree, operands)) if kind == "product" else math.inf

    def _has_curvature(self, index: int, side: int) -> bool:
        """Whether a node is convex (1) or concave (−1), and its domain is convex."""
        kind, operands, number, weights = self.nodes[index]
        if self.degree(index) <= 1:
            return True
        if kind == "sum":
            return self.is_convex({k: side * w for k, w in zip(operands, weights, strict=True)})
        inner = operands[0]
        if kind == "product":
            entropy = self.nodes[operands[1]][:2] == ("log", (inner,)) and self.degree(inner) == 1
            return side > 0 if entropy else self._monomial_rule(index, side)
        if kind == "exp":
            return side > 0 and self.has_curvature(inner, 1)
        if kind == "log":
            return self.has_curvature(inner, -1) if side < 0 else self._is_sum_of(inner, "exp")
        if kind == "power":
            return self._power_rule(inner, number, side) or self._monomial_rule(index, side)
        return False

    def _power_rule(self, inner: int, power: sp.Expr, side: int) -> bool:
        affine, plus = self.degree(inner) <= 1, self._signed(inner, 1)
        if power.is_Integer and not plus:
            if power > 0 and power % 2 == 0 and affine:
                return side > 0
            mirrored = side == (-1 if power % 2 else 1) and self._signed(inner, -1)
            return mirrored and self.has_curvature(inner, -1 if power > 0 else 1)
        if power < 1 and self.has_curvature(inner, -1) and side == (1 if power < 0 else -1):
            return True
        if side > 0 and power >= sp.S.Half and self._is_sum_of(inner, "power"):
            return True
        return bool(side > 0 and power > 1 and (affine or plus) and self.has_curvature(inner, 1))

    def _is_sum_of(self, index: int, kind: str) -> bool:
        """A positive combination of exponentials of convex nodes, or of squares of affine ones."""
        if self.nodes[index].kind == "sum" and sign(self.nodes[index].number) not in (0, 1):
            return False
        for weight, k in self.nlp.terms(index):
            node = self.nodes[k]
            if (
                node.kind != kind
                or sign(weight) != 1
                or not self.has_curvature(node.operands[0], 1)
            ):
                return False
            if kind == "power" and (node.number != 2 or self.degree(k) != 2):
                return False
        return True

    def _monomial_rule(self, index: int, side: int) -> bool:
        """Products of powers of affine nodes: geometric means, 1/(xy), x²/y."""
        powers = factors(self.nlp, index)
        rising = [k for k, power in powers.items() if power > 0]
        operands = self.nodes[index].operands if self.nodes[index].kind == "product" else ()
        for k, power in powers.items():
            holders = [self.nodes[j][:3] for j in operands if k in factors(self.nlp, j)]
            unsigned = side > 0 and power == 2 and holders == [("power", (k,), 2)]
            if self.degree(k) > 1 or not (self._signed(k, 1) or unsigned):
                return False
        total = sum(powers.values())
        if side < 0:
            return len(rising) == len(powers) and bool(total <= 1)
        return not rising or (len(rising) == 1 and bool(total >= 1))

    def is_convex(self, weights: Weights) -> bool:
        """Whether a combination of nodes is convex."""
        sides = {k: _side(weight) for k, weight in weights.items() if self.degree(k) > 1}
        awkward = {
            k
            for k, side in sides.items()
            if side != 0 and not (side and self.has_curvature(k, side))
        }
        if not awkward:
            return not self._ranges.empty[0]
        nearby = awkward | {k for k in sides if self.degree(k) == 2}
        if all(self.degree(k) == 2 for k in nearby) and self._is_semidefinite(nearby, weights):
            return True
        smooth = {k for k in sides if self._is_smooth(k)}
        return awkward <= smooth and self._is_dominant(smooth, weights)

    def _hessian(self, index: int) -> dict[tuple[int, int], int]:
        tape = self.nlp.tape
        slopes = tape.gradient(index).items()
        return {(i, j): k for i, slope in slopes for j, k in tape.gradient(slope).items()}

    def _is_semidefinite(self, terms: set[int], weights: Weights) -> bool:
        """For quadratic terms. Linear equalities may be added to them, squared, at no cost."""
        exact = not any(isinstance(weights[k], arb) for k in terms)
        convert = sp.S if exact else _ball
        entries: dict[tuple[int, int], Any] = {}
        for k in terms:
            places = self._hessian(k)
            values = Routine(self.nlp.tape, list(places.values()))([], SYMBOLS)
            for place, value in zip(places, values, strict=True):
                entries[place] = entries.get(place, 0) + weights[k] * convert(value)
        if _semidefinite(entries, exact):
            return True
        outputs = [self.nlp.outputs[i + 1] for i in self.nlp.equalities]
        lines = [self.nlp.terms(k) for k in outputs if self.nlp.is_affine(k)]
        for line in lines:
            for place, value in (((i, j), a * b) for a, i in line for b, j in line):
                entries[place] = entries.get(place, 0) + convert(_STIFF * value)
        return bool(lines) and _semidefinite(entries, exact)

    def _is_smooth(self, index: int) -> bool:
        """Whether a node has no pole or edge of its domain inside the set."""
        for k in self.nlp.tape.needed([index]):
            if self.nodes[k].has_edge:
                (inner,) = self.nodes[k].operands
                (low,), (high,) = self._ranges[inner]
                edge = self.degree(inner) == 1 and low == 0 < high
                if not (low > 0 or high < 0 or edge):
                    return False
        return True

    def _is_dominant(self, terms: set[int], weights: Weights) -> bool:
        """Whether the Hessian's range over the set holds positive semidefinite matrices only."""
        if len(self.nlp.nodes) > _HESSIAN_NODES or all(self.degree(k) == 2 for k in terms):
            return False
        tape = self.nlp.tape
        parts: dict[tuple[int, int], dict[int, Any]] = {}
        for k in terms:
            for place, node in self._hessian(k).items():
                for inner, j in [*self.nlp.terms(node), *_constant_of(tape.nodes[node])]:
                    found = parts.setdefault(place, {})
                    found[j] = found.get(j, 0) + _scaled(weights[k], inner)
        wanted = {j for found in parts.values() for j in found if j >= 0}
        if len(tape.needed(wanted)) > _HESSIAN_NODES:
            return False
        ranges = HC4(tape, [*wanted, *self.nlp.outputs], EXACT).narrowed(self._box, self._limits, 0)
        entries: dict[tuple[int, int], Any] = {}
        for (i, j), found in parts.items():
            low, high = _combined(found, ranges)
            if low == -math.inf or (i != j and high == math.inf) or ranges.empty[0]:
                return False
            entries[i, j] = entries.get((i, j), 0) + sp.S(low if i == j else (low + high) / 2)
            if i != j:
                entries[i, i] = entries.get((i, i), 0) - sp.S((high - low) / 2)
        symmetric = all(entries.get((j, i)) == value for (i, j), value in entries.items())
        return symmetric and _semidefinite(entries, True)


def _constant_of(node: Any) -> list[tuple[sp.Expr, int]]:
    return [(node.number, -1)] if node.kind == "sum" else []


def _scaled(weight: Any, number: sp.Expr) -> Any:
    return weight * (_ball(number) if isinstance(weight, arb) else number)


def _combined(weights: Weights, ranges: NodeRanges) -> tuple[Any, Any]:
    """The range of a combination of nodes, in which −1 stands for the constant 1."""
    low = high = np.zeros(1, object)
    for k, weight in weights.items():
        ends = EXACT.enclosing(weight) if isinstance(weight, arb) else EXACT.ends(weight)
        term = np.array([ends[0]], object), np.array([ends[1]], object)
        term = EXACT.times(term, ranges[k]) if k >= 0 else term
        low, high = low + term[0], high + term[1]
    return low[0], high[0]


def _semidefinite(entries: Mapping[tuple[int, int], Any], exact: bool) -> bool:
    used = sorted({i for (i, _), value in entries.items() if _side(value) != 0})
    rows = [[entries.get((i, j), sp.S.Zero) for j in used] for i in used]
    if is_positive_definite([list(map(_ball, row)) for row in rows]):
        return True
    if not exact or (len(rows) > 6 and not all(v.is_Rational for row in rows for v in row)):
        return False
    while rows:
        pivot, *rows = rows
        side = sign(pivot[0])
        if side not in (0, 1) or (side == 0 and any(sign(value) != 0 for value in pivot)):
            return False
        ratios = [row[0] / pivot[0] if side else 0 for row in rows]
        rows = [
            [a - ratio * b for a, b in zip(row[1:], pivot[1:], strict=True)]
            for row, ratio in zip(rows, ratios, strict=True)
        ]
    return True


def is_geometric(nlp: CompiledProgram, verified: VerifiedPoint, sublevel: NodeRanges) -> bool:
    """Whether the objective and each row with a multiplier set a posynomial against a monomial.

    Their ratio is convex in log |x|. A variable may have either sign, as long as the posynomial's
    terms stay positive: taking absolute values then makes no rival worse. The monomial must not
    vanish on the sublevel set, so that the ratio is continuous up to the faces where some x is 0.
    """
    poles = {c.expr for c in nlp.program.domain if c.relation != ">="}
    for i, u in [(-1, arb(1)), *verified.u.items()]:
        node = nlp.tape.nodes[output := nlp.outputs[i + 1]]
        constant = _ball(node.number if node.kind == "sum" else sp.S.Zero)
        constant = u * (constant - verified.value if i < 0 else constant)
        sides, against = [_side(constant)], list[int]()
        for weight, k in nlp.terms(output):
            if any(j >= nlp.size or verified.x[j].contains(0) for j in factors(nlp, k)):
                return False
            (value,), scale = Routine(nlp.tape, [k])(verified.x, BALLS), u * _ball(weight)
            sides.append(_side(scale * value))
            if sides[-1] == -1:
                against += factors(nlp, k)
            elif not (sublevel.low[k, 0] >= 0 if scale > 0 else sublevel.high[k, 0] <= 0):
                return False
        if None in sides or sides.count(-1) > 1:
            return False
        may_vanish = (j for j in against if sublevel.low[j, 0] <= 0 <= sublevel.high[j, 0])
        if not (constant > 0 or all(nlp.variables[j] in poles for j in may_vanish)):
            return False
    return True
