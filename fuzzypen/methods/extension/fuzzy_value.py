"""The fuzzy number whose cuts are the two ends of the optimal value."""

from itertools import pairwise

from fuzzypen.core.symbols import alpha
from fuzzypen.errors import FuzzypenError
from fuzzypen.fuzzy.levels import value_at
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.shapes import CutShape, Stretch, common_stretches
from fuzzypen.methods.by_level import pieces
from fuzzypen.methods.by_level.minima import Minima
from fuzzypen.methods.shared.fuzzy_results import enclosing
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.comparisons import is_near


def fuzzy_value(problem: Problem, lower: Minima, upper: Minima) -> FuzzyNumber | None:
    """It is None unless both ends have proved formulas, finite and with no jump, for all α > 0."""
    first, last = _end(problem, lower), _end(problem, upper)
    if first is None or last is None or not problem.fuzzy_numbers:
        return None
    both = common_stretches([first, last])
    shape = CutShape(tuple(Stretch(start, stop, a, b) for start, stop, ((a, _), (b, _)) in both))
    if len(shape.entries) == 2 and not any(end.diff(alpha).has(alpha) for end in shape.entries):
        (a, d), (b, c) = shape.support, shape.core
        return enclosing((a, b, c, d), problem)
    return FuzzyNumber.of(shape)


def _end(problem: Problem, side: Minima) -> CutShape | None:
    """One end, as a shape that has it on both sides."""
    regions = side.regions
    if not pieces.is_covered(side) or any(r.status != "global" for r in regions if r.stop != 0):
        return None
    try:
        joints = [
            (value_at(a.value, a.stop), value_at(b.value, a.stop)) for a, b in pairwise(regions)
        ]
    except FuzzypenError:
        return None
    if not all(
        a == b or (not (a.is_infinite or b.is_infinite) and is_near(a, b)) for a, b in joints
    ):
        return None
    found: list[Stretch] = []
    for region in (r for r in regions if r.start != r.stop):
        value = pieces.reported(problem, region.value)
        start = found.pop().start if found and found[-1].lower == value else region.start
        found.append(Stretch(start, region.stop, value, value))
    return CutShape(tuple(found))
