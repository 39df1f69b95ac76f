"""Showing that polynomial conditions can't hold very far out, or very near the origin.

Put xᵢ = yᵢ·s^wᵢ with y on the surface of the cube, and divide each polynomial by its dominant power
of s. Infinity, or the origin, then becomes an ordinary compact set, which branch and bound can
exclude. Any positive weights w give a valid proof; good ones balance the pure powers.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import sympy as sp
from flint import fmpq_mpoly

from fuzzypen.engine.nlp.bounding.branch_and_bound import BranchAndBound
from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.polynomials import Polynomials
from fuzzypen.engine.program import Program, Row
from fuzzypen.expressions.hc4 import NodeRanges
from fuzzypen.numerics.intervals import ROUNDED, Interval
from fuzzypen.numerics.reals import from_fmpq, to_fmpq
from fuzzypen.runtime.budget import Budget

PolynomialRow = tuple[fmpq_mpoly, bool]
"""A polynomial that is at most zero, or with True equal to zero."""

_EFFORT = 0.12
_TERMS = 300


def weightings(
    polys: Sequence[fmpq_mpoly], moving: Sequence[int], far: bool
) -> Iterator[list[int]]:
    """Weights for the moving variables: those that balance each polynomial, and equal ones."""
    size, seen = polys[0].context().nvars(), []
    for poly in [*polys[:4], None]:
        pure: dict[int, list[int]] = {}
        for powers in poly.monoms() if poly is not None else ():
            if len(used := [j for j in moving if powers[j]]) == 1:
                pure.setdefault(used[0], []).append(int(powers[used[0]]))
        degrees = {j: (max if far else min)(found) for j, found in pure.items()}
        common = math.lcm(*degrees.values())
        for absent in (max(degrees.values(), default=1), 1):
            weights = [common // degrees.get(j, absent) * (j in moving) for j in range(size)]
            weights = [w // math.gcd(*weights) for w in weights]
            if weights not in seen and max(weights) <= 12:
                seen.append(weights)
                yield weights


def excluded(
    conditions: Sequence[PolynomialRow],
    weights: Sequence[int],
    box: Interval,
    reach: float,
    far: bool,
    budget: Budget,
) -> bool:
    """Whether no point has 1/s (if `far`) or s in (0, reach]. Weight 0 keeps a variable in `box`.

    A reach of 0 tests the dominant forms alone, and success then holds for some positive reach.
    """
    t, *ys = symbols = sp.symbols(f"y:{len(weights) + 1}")
    rows = []
    for poly, equality in conditions:
        degrees = [sum(w * int(p) for w, p in zip(weights, m, strict=True)) for m in poly.monoms()]
        leading = (max if far else min)(degrees, default=0)
        terms = [
            sp.Mul(
                from_fmpq(c),
                t ** abs(d - leading),
                *(y ** int(p) for y, p in zip(ys, m, strict=True)),
            )
            for (m, c), d in zip(poly.terms(), degrees, strict=True)
            if reach or d == leading
        ]
        if 0 < len(terms) <= _TERMS:
            rows.append(Row("", sp.Add(*terms), equality))
    faces = [(j + 1, side) for j, w in enumerate(weights) if w for side in (-1, 1)]
    moving = np.array(weights)[:, None] > 0
    low = np.tile(np.vstack([[0.0], np.where(moving, -1, box[0])]), len(faces))
    high = np.tile(np.vstack([[reach], np.where(moving, 1, box[1])]), len(faces))
    for k, (j, side) in enumerate(faces):
        low[j, k] = high[j, k] = side
    tree = BranchAndBound(CompiledProgram(Program(symbols, sp.S.Zero, tuple(rows))), (low, high))
    return tree.finish(_EFFORT, budget)


def confined(
    nlp: CompiledProgram, ranges: NodeRanges, cut: float, budget: Budget
) -> Interval | None:
    """A finite box round the feasible points whose objective is at most `cut`, if one is proved."""
    low, high = (end.copy() for end in ranges.box)
    moving = np.flatnonzero(~np.isfinite(high - low)).tolist()
    if not moving:
        return low, high
    if not nlp.is_expandable or len(moving) > 8:
        return None
    polys = Polynomials(nlp)
    constants = ROUNDED.between(polys.constants, polys.constants)
    box = [
        np.vstack([ranges[[*range(nlp.size), *polys.opaque]][k], constants[k][:, None]])
        for k in (0, 1)
    ]
    conditions = [(p, row.equality) for p, row in zip(polys.functions[1:], nlp.rows, strict=True)]
    if math.isfinite(cut):
        conditions.insert(0, (polys.functions[0] - to_fmpq(sp.Rational(cut)), False))
    for weights in weightings([p for p, _ in conditions], moving, True) if conditions else ():
        if not excluded(conditions, weights, (box[0], box[1]), 0, True, budget):
            continue
        for bits in (2, 5, 10, 20, 40):
            if excluded(conditions, weights, (box[0], box[1]), 2.0**-bits, True, budget):
                radius = np.array(
                    [[2.0 ** (bits * w) if w else math.inf] for w in weights[: nlp.size]]
                )
                return np.maximum(low, -radius), np.minimum(high, radius)
    return None
