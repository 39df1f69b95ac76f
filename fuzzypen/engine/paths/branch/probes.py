"""Numeric tests of the penalised function about a point: whether it is flat there, or falls."""

import itertools
import math
import random

import flint
import sympy as sp
from flint import arb, fmpq

from fuzzypen.engine.paths.branch.continuation import LONG_DESCENT, ROUGH_BITS, Continuation
from fuzzypen.engine.paths.branch.newton import Newton
from fuzzypen.engine.paths.penalised_objective import (
    PenalisedObjective,
    enclosed,
    vector,
)
from fuzzypen.engine.program import Point
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import is_zero_to, log2
from fuzzypen.runtime.budget import Budget

_STILL_BITS = 600


def free_variables(branch: Continuation, budget: Budget) -> list[int]:
    """The held variables that can be moved at no cost in P, and aren't only slow to raise it."""
    mu, free = branch.penalised.large(30), []
    newton = Newton(branch.penalised, mu, 4 * ROUGH_BITS, budget, branch.held)
    x = branch.at(mu, newton.bits, budget) or []
    for i, shift in itertools.product(branch.held if x else (), (2.0**-6, -(2.0**-6))):
        with branch.penalised.precision(mu, newton.bits):
            start = [(a + shift * (j == i)).mid() for j, a in enumerate(x)]
            end = newton.run(start, LONG_DESCENT // 4, -6)
            level = log2(newton.value(end.x) - newton.value(x)) < -2 * newton.bits
            if i not in free and end.found and level and end.x[i] == start[i]:
                free.append(i)
    return free


def ends_on_a_face(branch: Continuation, budget: Budget) -> bool:
    """Whether at a large μ the minimiser can be moved at no cost that the precision shows."""
    mu = branch.penalised.large(30)
    if (x := branch.at(mu, 2 * ROUGH_BITS, budget)) is None:
        return False
    held = Newton(branch.penalised, mu, 2 * ROUGH_BITS, budget).singular(x)
    return bool(held and free_variables(Continuation(branch.penalised, mu, x, None, held), budget))


def is_unconstrained_stationary(penalised: PenalisedObjective, x: Point) -> bool:
    """Whether x is stationary for f and breaks no row, as far as its digits tell."""
    with flint.ctx.workprec(_STILL_BITS):
        balls = enclosed(x, _STILL_BITS)
        slopes = [*penalised.functions.jacobian(balls, BALLS)[0], penalised.penalty_value(balls)]
    return all(is_zero_to(a, 16) for a in slopes)


def is_local_minimiser(
    penalised: PenalisedObjective, x: Point, mu: fmpq | None, budget: Budget
) -> bool:
    """Whether a search finds no lower P next to a stationary x, at this μ or at a large one."""
    level = penalised.large(30) if mu is None else mu
    if Newton(penalised, level, 2 * ROUGH_BITS, budget).perturb_downhill(vector(x, _STILL_BITS)):
        return False
    if any(value.has(sp.Float) for value in x):
        return True
    # A fall of lower order than the penalty may be too near for any descent to see.
    near = math.ceil(abs(log2(level))) + 40
    bits = near * (min(penalised.penalty.order, 12) + 12)
    chance, centre = random.Random(0), vector(x, bits)
    axes = [[float(i == j) for j in range(len(x))] for i in range(len(x))]
    with flint.ctx.workprec(bits):
        floor = penalised.value(centre, level)
        floor -= (1 + abs(floor)) * arb(2) ** (64 - bits)
        for way in (*axes, *([chance.uniform(-1, 1) for _ in x] for _ in range(4))):
            for length in (arb(2) ** -near, -(arb(2) ** -near)):
                moved = [a + length * b for a, b in zip(centre, way, strict=True)]
                if penalised.value(moved, level) < floor:
                    return False
    return True
