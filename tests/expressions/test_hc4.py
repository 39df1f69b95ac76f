"""HC4 narrows boxes, and loses no feasible point."""

import math
import random

import pytest
import sympy as sp

from fuzzypen.expressions.hc4 import HC4
from fuzzypen.expressions.tape import Tape
from fuzzypen.numerics.intervals import EXACT, ROUNDED
from tests.samples import (
    XY,
    columns,
    expression,
    expressions,
    inside,
    interval,
    reference,
    within,
    x,
    y,
)

both = pytest.mark.parametrize("rules", [ROUNDED, EXACT], ids=["rounded", "exact"])


def compiled(exprs, rules):
    tape = Tape(XY)
    outputs = [tape.record(expr) for expr in exprs]
    return HC4(tape, outputs, rules), outputs


@both
def test_ranges_hold_the_values(rules):
    rng, checked = random.Random(0), 0
    for expr in expressions(rng, 30):
        hc4, (output,) = compiled([expr], rules)
        boxes = [[interval(rng), interval(rng)] for _ in range(10)]
        ranges = hc4.over(columns(boxes, rules is EXACT))
        for k, box in list(enumerate(boxes)) * 3:
            point = [inside(rng, side) for side in box]
            if (value := reference(expr, point)) is not None:
                assert not ranges.empty[k], (expr, box)
                assert within(value, ranges.low[output, k], ranges.high[output, k]), (expr, box)
                checked += 1
    assert checked > 1000


@both
@pytest.mark.parametrize("seed", range(2))
def test_no_feasible_point_is_removed(rules, seed):
    rng, checked, narrowed = random.Random(seed), 0, 0
    for expr in expressions(rng, 15):
        rows = [expr, expression(rng, 1)]
        hc4, outputs = compiled(rows, rules)
        for _ in range(3):
            box = [interval(rng), interval(rng)]
            point = [inside(rng, side) for side in box]
            values = [reference(row, point) for row in rows]
            if None in values:
                continue
            limits = []
            for output, value in zip(outputs, values, strict=True):
                low, high = (math.nextafter(float(value), s * math.inf) for s in (-1, 1))
                ends = rng.choice([(low, high), (low, high), (low, math.inf), (-math.inf, high)])
                limits.append((output, *columns([ends], rules is EXACT)))
            ranges = hc4.narrowed(columns([box], rules is EXACT), limits, 2)
            after = list(zip(*(ends[:, 0] for ends in ranges.box), strict=True))
            kept = all(a <= t <= b for t, (a, b) in zip(point, after, strict=True))
            assert kept and not ranges.empty[0], (rows, box, point)
            checked, narrowed = checked + 1, narrowed + (after != box)
    assert checked > 50 and narrowed > 30


@both
@pytest.mark.parametrize(
    ("expr", "allowed", "box", "expected"),
    [
        (x + 2 * y, (4, 4), [(0, 9), (1, 9)], [0, 1, 2, 2]),
        (x**2 + y**2, (0, 25), [(3, 9), (-9, 9)], [3, -4, 5, 4]),
        (x * y, (6, 6), [(1, 2), (-9, 9)], [1, 3, 2, 6]),
        (sp.exp(x) + y, (0, 1), [(-1, 9), (0, 9)], [-1, 0, 0, 1 - 1 / math.e]),
        (sp.log(x) - y, (0, 0), [(-9, 9), (0, 1)], [1, 0, math.e, 1]),
    ],
)
def test_narrowing_worked_by_hand(rules, expr, allowed, box, expected):
    hc4, (output,) = compiled([expr], rules)
    low, high = hc4.narrowed(columns([box], rules is EXACT), [(output, *allowed)], 3).box
    assert list(map(float, [*low[:, 0], *high[:, 0]])) == pytest.approx(expected)


@both
@pytest.mark.parametrize("expr", [x**2 + y**2 + 1, sp.log(x - 2), sp.sqrt(x - 2)])
def test_a_box_with_no_feasible_point_is_empty(rules, expr):
    hc4, (output,) = compiled([expr], rules)
    box = columns([[(-1, 1), (-1, 1)]], rules is EXACT)
    assert hc4.narrowed(box, [(output, -math.inf, 0)], 1).empty[0]


def test_a_sum_is_rounded_outwards():
    hc4, (output,) = compiled([x + y + 1], ROUNDED)
    ranges = hc4.over(columns([[(-1e-20, 1e-20), (0, 0)]]))
    assert ranges.low[output, 0] < 1 < ranges.high[output, 0]


@both
def test_the_bound_on_t_log_t_is_just_below_its_least_value(rules):
    hc4, (output,) = compiled([x * sp.log(x)], rules)
    ranges = hc4.over(columns([[(0, end), (0, 0)] for end in (0.25, 0.4, 2)], rules is EXACT))
    for low, least in zip(ranges.low[output], [-math.log(4) / 4, *[-1 / math.e] * 2], strict=True):
        assert least - 1e-4 < low <= least
