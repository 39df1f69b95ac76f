"""A linear enclosure holds the function at every point of its box."""

import random

import numpy as np
import pytest
import sympy as sp

from fuzzypen.expressions.affine_arithmetic import affine_forms, middle
from fuzzypen.expressions.hc4 import HC4
from fuzzypen.expressions.tape import Tape
from fuzzypen.numerics.intervals import ROUNDED
from tests.samples import XY, columns, expressions, inside, interval, mp, reference, x, y


def enclosure(expr, boxes):
    tape = Tape(XY)
    output = tape.record(expr)
    hc4 = HC4(tape, [output], ROUNDED)
    with np.errstate(all="ignore"):
        return affine_forms(hc4, hc4.over(columns(boxes)))[output], middle(columns(boxes))


@pytest.mark.parametrize("seed", range(3))
def test_values_lie_within_the_error(seed):
    rng, checked = random.Random(seed), 0
    for expr in [x / 3 + y / 7, *expressions(rng, 20)]:
        boxes = [[interval(rng), interval(rng)] for _ in range(12)]
        form, (centres, radii) = enclosure(expr, boxes)
        for k, box in list(enumerate(boxes)) * 4:
            point = [inside(rng, side) for side in box]
            value = reference(expr, point)
            if value is None or not np.isfinite(form.error[k]):
                continue
            line = mp.mpf(form.centre[k])
            for j in np.flatnonzero(form.slopes[:, k]):
                line += (mp.mpf(point[j]) - centres[j, k]) / radii[j, k] * form.slopes[j, k]
            assert abs(value - line) <= mp.mpf(form.error[k]) + 1e-90, (expr, box, point)
            checked += 1
    assert checked > 1000


@pytest.mark.parametrize("expr", [x * y, x**2, x**3, 1 / x, sp.exp(x), sp.log(x), sp.sin(x)])
def test_the_error_falls_as_the_square_of_the_width(expr):
    form, _ = enclosure(expr, [[(1, 1 + width)] * 2 for width in (1e-2, 1e-4)])
    assert form.error[0] / form.error[1] == pytest.approx(1e4, rel=0.1)
