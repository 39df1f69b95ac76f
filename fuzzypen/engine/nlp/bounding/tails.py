"""Behaviour at infinity: a finite box that holds every point whose objective is at most a cut.

`blowup` finds one for polynomial conditions. Other objectives are first weakened to those, by
clearing denominators and by three elementary bounds: eᵘ is above each of its Taylor polynomials of
odd degree, and log u and √u are below their tangents.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import sympy as sp

from fuzzypen.engine.nlp.bounding.blowup import confined
from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.program import Row
from fuzzypen.expressions.hc4 import NodeRanges
from fuzzypen.expressions.ranges import Box, range_of, sign_over
from fuzzypen.numerics.intervals import EXACT, ROUNDED, Interval
from fuzzypen.runtime.budget import Budget

_VARIABLES, _NODES, _TERMS = 6, 120, 6
_RADIUS = 64.0
_SLOPE = sp.Rational(1, 2**10)


def sublevel_box(nlp: CompiledProgram, ranges: NodeRanges, cut: float, budget: Budget) -> Interval:
    """A box round the feasible points at or below the cut: finite if that is proved."""
    if (found := _by_ranges(nlp, ranges, cut) or confined(nlp, ranges, cut, budget)) is not None:
        return found
    objective, small = nlp.program.objective, nlp.size <= _VARIABLES and len(nlp.nodes) <= _NODES
    if not small or not math.isfinite(cut) or objective.is_polynomial():
        return ranges.box
    box = nlp.by_variable(nlp.ranges(EXACT))
    for cases in _consequences(objective - sp.Rational(cut), box):
        boxes = []
        for conditions in cases:
            rows = (Row("", _cleared(condition, box)) for condition in conditions)
            weaker = CompiledProgram(replace(nlp.program.adding(*rows), objective=sp.S.Zero))
            if (found := confined(weaker, weaker.ranges(ROUNDED), math.inf, budget)) is None:
                break
            boxes.append(found)
        if len(boxes) == len(cases) > 0:
            lows, highs = zip(*boxes, strict=True)
            return np.min(lows, axis=0), np.max(highs, axis=0)
    return ranges.box


def _by_ranges(nlp: CompiledProgram, ranges: NodeRanges, cut: float) -> Interval | None:
    """The box within a cube, if plain intervals leave no point beyond any face of that."""
    ends = [np.tile(end, 2 * nlp.size) for end in ranges.box]
    if np.isfinite(ends).all():
        return ranges.box
    each = np.arange(nlp.size)
    ends[0][each, each] = np.maximum(ends[0][each, each], _RADIUS)
    ends[1][each, each + nlp.size] = np.minimum(ends[1][each, each + nlp.size], -_RADIUS)
    if not nlp.ranges(ROUNDED, cut, (ends[0], ends[1])).empty.all():
        return None
    return np.maximum(ranges.box[0], -_RADIUS), np.minimum(ranges.box[1], _RADIUS)


def _consequences(excess: sp.Expr, box: Box) -> Iterator[list[list[sp.Expr]]]:
    """Lists of cases. Where excess ≤ 0, all the expressions of some case in each list are ≤ 0."""
    yield [[sp.Add(*(_minorant(term, box) for term in sp.Add.make_args(excess)))]]
    # If terms that die away must outweigh a positive constant, one of them does its share.
    constant, rest = excess.as_independent(*box, as_Add=True)
    terms = [term for term in sp.Add.make_args(rest) if range_of(term, box)[0] < 0]
    if range_of(constant, {})[0] > 0 and len(terms) <= _TERMS:
        share = sp.S(range_of(constant, {})[0]) / max(len(terms), 1)
        parts = map(_split_exponential, terms)
        yield [[p + share * _taylor(-q, p), p] for p, q in parts]


def _split_exponential(term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The p and the q of p·exp(q)."""
    powers, rest = sp.sift(sp.Mul.make_args(term), lambda f: isinstance(f, sp.exp), binary=True)
    return sp.Mul(*rest), sp.Add(*(factor.args[0] for factor in powers))


def _taylor(u: sp.Expr, rival: sp.Expr) -> sp.Expr:
    """A lower bound on eᵘ, of a degree in u that outgrows the rival if that is a polynomial."""
    degrees = [sp.total_degree(e) if e.is_polynomial() else 1 for e in (rival, u)]
    order = min(degrees[0] // max(degrees[1], 1) + 1, 7) | 1
    return sp.Add(*(u**k / math.factorial(k) for k in range(order + 1)))


def _minorant(term: sp.Expr, box: Box) -> sp.Expr:
    p, q = _split_exponential(term)
    if q != 0 and sign_over(p, box) > 0:
        return p * _taylor(q, q**2)
    weight, core = term.as_coeff_Mul()
    if weight < 0 and isinstance(core, sp.log):
        return weight * (_SLOPE * core.args[0] + 6)  # −1 − log(_SLOPE) is 5.93
    if weight < 0 and core.is_Pow and core.exp == sp.S.Half:
        return weight * (_SLOPE * core.base + 1 / (4 * _SLOPE))
    return term


def _cleared(expr: sp.Expr, box: Box) -> sp.Expr:
    """An expression with no denominator, that is ≤ 0 wherever this one is."""
    top, bottom = sp.fraction(sp.together(expr))
    return top * (sign_over(bottom, box) or bottom)
