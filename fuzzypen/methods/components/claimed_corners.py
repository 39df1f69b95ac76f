"""Which corner of a claimed fuzzy number belongs to which component.

A printed answer has its corners in rising order, even where the components fell. So each variable
may be read in either direction, and the claim is judged in the reading that suits it best.
"""

import itertools
import math
from collections.abc import Sequence

import sympy as sp

from fuzzypen.engine.program import Point
from fuzzypen.errors import OptionError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.components.split import Component, by_corner
from fuzzypen.methods.shared.fuzzy_results import enclosing
from fuzzypen.methods.solution import Claim
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.comparisons import less
from fuzzypen.numerics.reals import ball

_MOST_SEARCHED = 8
_ROUNDING = 1e-9


def points_of(
    problem: Problem, components: Sequence[Component], claim: Claim, best: Sequence[Point | None]
) -> list[Point]:
    """One point a component. `best` holds their optima, where those are known."""
    known = [x for x in best if x is not None] if None not in best else []
    readings = [
        _readings(problem, components, claim[v], v, [x[j] for x in known])
        for j, v in enumerate(problem.variables)
    ]
    if sum(len(ways) > 1 for ways in readings) > _MOST_SEARCHED:
        readings = [ways[:1] for ways in readings]
    candidates = [list(zip(*ways, strict=True)) for ways in itertools.product(*readings)]
    return min(candidates, key=_Misfit(components))


def _readings(
    problem: Problem,
    components: Sequence[Component],
    value: sp.Expr,
    variable: sp.Symbol,
    optimal: Sequence[sp.Expr],
) -> list[Point]:
    """A variable's values by component, the likeliest reading first."""
    corners = value.corners if isinstance(value, FuzzyNumber) else (value,) * 4
    forward = tuple(corners[c.corners[0]] for c in components)
    if list(corners) != by_corner(components, forward):
        raise OptionError(
            f"at: the data make each variable a number with {len(components)} corners, and "
            f"{variable} = {value} is none; write it in the form of the data"
        )
    ways = [forward, forward[::-1]]
    if optimal:
        if enclosing(by_corner(components, optimal), problem).corners == corners:
            ways.insert(0, tuple(optimal))
        elif less(optimal[-1], optimal[0]):
            ways.reverse()
    return list(dict.fromkeys(ways))


class _Misfit:
    """How far a reading is from feasible, and then how poor its objectives are."""

    def __init__(self, components: Sequence[Component]) -> None:
        from fuzzypen.expressions.compiled import Functions

        self._programs = [c.program for c in components]
        self._functions = [Functions(p.exprs, p.variables) for p in self._programs]

    def __call__(self, points: Sequence[Point]) -> tuple[float, float]:
        violation = total = 0.0
        for program, functions, x in zip(self._programs, self._functions, points, strict=True):
            value, *excesses = functions.values([float(ball(v)) for v in x])
            pairs = zip(program.rows, excesses, strict=True)
            violation += sum(abs(g) if row.equality else max(g, 0) for row, g in pairs)
            total += value
        if math.isnan(violation + total):
            return math.inf, math.inf
        return max(violation, _ROUNDING), total
