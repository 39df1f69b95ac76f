"""Which corner of a claimed fuzzy number belongs to which component.

A printed answer has its corners in rising order, even where the components fell. So each variable
may be read in either direction, and the claim is judged in the reading that suits it best.
"""

import itertools
import math
from collections.abc import Callable, Sequence

from fuzzypen.engine.program import Point, Program
from fuzzypen.errors import OptionError
from fuzzypen.methods.components.split import Component, by_corner
from fuzzypen.methods.shared.fuzzy_results import corners_of, enclosing
from fuzzypen.methods.solution import Claim
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.comparisons import less
from fuzzypen.numerics.reals import ball

_MOST_SEARCHED = 8
_ROUNDING = 1e-9


def points_of(
    problem: Problem, components: Sequence[Component], claim: Claim, best: Sequence[Point | None]
) -> list[Point]:
    """The point that a fuzzy claim gives each component, in its most favourable reading.

    `best` holds the components' optima, where those are known. The choice is made in floating
    point, and proves nothing.
    """
    known = [x for x in best if x is not None] if None not in best else []
    readings = [
        _readings(problem, components, claim, j, known) for j in range(len(problem.variables))
    ]
    if sum(len(ways) > 1 for ways in readings) > _MOST_SEARCHED:
        readings = [ways[:1] for ways in readings]
    candidates = [list(zip(*ways, strict=True)) for ways in itertools.product(*readings)]
    return min(candidates, key=_merit([c.program for c in components]))


def _readings(
    problem: Problem, components: Sequence[Component], claim: Claim, j: int, optima: list[Point]
) -> list[Point]:
    """Variable j's values by component, the likeliest reading first."""
    variable, optimal = problem.variables[j], [x[j] for x in optima]
    corners = corners_of(value := claim[variable])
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


def _merit(programs: Sequence[Program]) -> Callable[[Sequence[Point]], tuple[float, float]]:
    """A sort key for readings: their total violation, and then the sum of their objectives."""
    from fuzzypen.expressions.compiled import Functions

    compiled = [Functions(p.exprs, p.variables) if p.is_smooth else None for p in programs]

    def merit(points: Sequence[Point]) -> tuple[float, float]:
        violation = total = 0.0
        for program, functions, x in zip(programs, compiled, points, strict=True):
            if functions is None:
                place = dict(zip(program.variables, x, strict=True))
                value, *excesses = (float(ball(expr.xreplace(place))) for expr in program.exprs)
            else:
                value, *excesses = functions.values([float(ball(v)) for v in x])
            pairs = zip(program.rows, excesses, strict=True)
            violation += sum(abs(g) if row.equality else max(g, 0) for row, g in pairs)
            total += value
        if math.isnan(violation + total):
            return math.inf, math.inf
        return max(violation, _ROUNDING), total

    return merit
