"""Cuts nest, hold the optimum for any coefficients drawn from them, and reach both ends."""

import itertools
import math
import random

import pytest
import sympy as sp
from scipy.optimize import differential_evolution

import fuzzypen as fp
from tests.methods.extension.scenarios import draw


def close(one, other, tolerance=1e-6):
    return one == other or abs(one - other) <= tolerance * (1 + min(abs(one), abs(other)))


def at_most(one, other):
    return one <= other or close(one, other)


def ends_of(drawn, cut):
    empty = -math.inf if drawn.maximise else math.inf
    return [empty if end is None else float(end) for end in (cut.lower, cut.upper)]


def from_pieces(drawn, pieces, level):
    worst = -math.inf if drawn.maximise else math.inf
    for piece in pieces:
        if piece.start < level < piece.stop and piece.status != "unknown":
            infinite = {"infeasible": worst, "unbounded": -worst}.get(piece.status)
            return infinite or float(piece.objective.xreplace({fp.alpha: level}))
    return None


def samples(drawn, level, rng, inner=6):
    cuts = drawn.cuts(float(level))
    corners = sorted(set(itertools.product(*cuts)))
    chosen = rng.sample(corners, min(len(corners), 16))
    chosen += [[rng.uniform(*cut) for cut in cuts] for _ in range(inner)]
    return [drawn.optimum(values) for values in chosen]


def is_attained(drawn, level, end, side, seen):
    """An end that no corner gives is sought inside the cuts."""
    if any(close(value, end) for value in seen):
        return True
    cuts = drawn.cuts(float(level))

    def gap(values):
        return math.atan(side * drawn.optimum(values))

    def near(values, convergence=None):
        return abs(gap(values) - math.atan(side * end)) < 2e-3 / (1 + min(abs(end), 10))

    grid = itertools.product(*({low, high, min(max(0, low), high)} for low, high in cuts))
    if any(map(near, grid)):
        return True
    options = {"popsize": 8, "maxiter": 60, "tol": 0, "polish": False, "seed": 0}
    return near(differential_evolution(gap, cuts, callback=near, **options).x)


def assert_true_cuts(drawn, seed, attained=True):
    solution, rng = fp.solve(drawn.text(), "extension", time_limit=300), random.Random(seed)
    cuts = {cut.alpha: ends_of(drawn, cut) for cut in solution.cuts}
    feasible = [cuts[cut.alpha] for cut in solution.cuts if cut.lower is not None]
    for wide, narrow in itertools.pairwise(feasible):
        assert at_most(wide[0], narrow[0]) and at_most(narrow[1], wide[1])
    between = sp.Rational(rng.randint(1, 96), 97)
    cuts[between] = [from_pieces(drawn, pieces, between) for pieces in solution.pieces.values()]
    for level in (sp.S.Zero, between, sp.S.Half, sp.S.One):
        seen = samples(drawn, level, rng)
        for name, side, end in zip(("lower", "upper"), (1, -1), cuts[level], strict=True):
            if end is None:
                continue
            if not any(f"{name} end is an inner estimate" in note for note in solution.notes):
                assert all(at_most(side * end, side * value) for value in seen), (name, level)
            elif level != between:
                assert solution.status != "global"
            if attained and level != sp.S.One and math.isfinite(end):
                assert is_attained(drawn, level, end, side, seen), (name, level, "not attained")
    return solution


@pytest.mark.parametrize(
    "seed", [pytest.param(k, marks=[pytest.mark.slow] * (k in (3, 5, 19, 29))) for k in range(30)]
)
def test_random_fuzzy_programs(seed):
    assert_true_cuts(draw(seed), seed)
