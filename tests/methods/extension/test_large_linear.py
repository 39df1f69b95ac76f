"""Linear programs beyond textbook size, against hand derivations and HiGHS at every corner."""

import itertools
import random

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.methods.extension.monotonicity import family_of
from fuzzypen.methods.shared.crisp import program_of
from fuzzypen.runtime.budget import Budget
from tests.methods.extension.scenarios import Drawn
from tests.methods.extension.test_random_cuts import close, ends_of, from_pieces


def test_more_fuzzy_equalities_than_signs_could_be_tried():
    # Each |b| is at least 0 and then 3α − 2, and at most 2 − α.
    text = """minimize sum(u[i] + v[i] for i in b)
    subject to u[i] - v[i] = b[i] for i in b
    u >= 0, v >= 0"""
    solution = fp.solve(text, "extension", data={"b": [(-2, 1, 2)] * 20})
    lower, upper = ([(p.stop, p.objective) for p in side] for side in solution.pieces.values())
    assert solution.status == "global"
    assert lower == [(sp.Rational(2, 3), 0), (1, 60 * fp.alpha - 40)]
    assert upper == [(1, 40 - 20 * fp.alpha)]


def drawn_program(seed):
    """Thirteen variables, with fuzzy costs and sides. One side may be used twice."""
    rng, corners, size = random.Random(seed), [], 13

    def fuzzy(value):
        core = (value, value + 1)[: rng.randint(1, 2)]
        corners.append((value - rng.randint(0, 3), *core, core[-1] + rng.randint(1, 3)))
        return str(len(corners) - 1)

    sense, point = rng.choice([1, -1]), [rng.randint(0, 1) for _ in range(size)]
    cost = [sense * rng.randint(0, 6) for _ in range(size)]
    cost[0], rows = fuzzy(cost[0]), []
    for relation in ("=", "=", rng.choice(["=", "<=", ">="])):
        row = [rng.choice([-1, 0, 0, 1, 1, 2]) for _ in range(size - 1)] + [1]
        rows.append((row, relation, fuzzy(sum(a * v for a, v in zip(row, point, strict=True)))))
    rows += [([rng.randint(0, 1) for _ in range(size - 1)] + [1], "<=", "1")] * (seed % 3 == 0)
    bounds = [(0, rng.choice([None, 1, 2])) for _ in range(size)]
    return Drawn(sense < 0, cost, {}, rows, bounds, corners)


def drawn_transportation(seed):
    """Five plants and three markets, whose demands are met exactly. Some are not monotone."""
    rng, cells = random.Random(seed), [*itertools.product(range(5), range(3))]
    corners = [(d - rng.randint(1, 5), d, d + rng.randint(0, 3)) for d in rng.choices([4, 6], k=3)]
    corners.append((0, 3, 4, 6))
    cost = [rng.randint(-1 if seed % 2 else 0, 9) * (1 + 3 * (rng.random() < 0.3)) for _ in cells]
    rows = [([2 * (j == k) for _, j in cells], "=", str(k)) for k in range(3)]
    for k, supply in enumerate(["3", 1, 2, 2, rng.randint(2, 6)]):
        relation = rng.choice(["<="] * 12 + ["=", ">="])
        rows.append(([int(i == k) for i, _ in cells], relation, supply))
    return Drawn(False, cost, {}, rows, [(0, None)] * len(cells), corners)


def assert_worst_end_is_that_of_the_corners(draw, seed):
    drawn, between = draw(seed), sp.Rational(random.Random(seed).randint(1, 96), 97)
    solution = fp.solve(drawn.text(), "extension", time_limit=300)
    ends = {cut.alpha: ends_of(drawn, cut) for cut in solution.cuts[::4]}
    ends[between] = [from_pieces(drawn, pieces, between) for pieces in solution.pieces.values()]
    assert solution.status != "unknown"
    for level, (lower, upper) in ends.items():
        seen = [drawn.optimum(values) for values in itertools.product(*drawn.cuts(float(level)))]
        assert close(lower, min(seen)) if drawn.maximise else close(upper, max(seen))
        assert lower - 1e-6 <= min(seen) and max(seen) <= upper + 1e-6
    (cut,) = fp.solve(drawn.text(), "extension", alpha=between).cuts
    assert all(map(close, ends_of(drawn, cut), ends[between]))
    return solution


@pytest.mark.parametrize(
    "seed", [pytest.param(k, marks=[pytest.mark.slow] * (k >= 3)) for k in range(20)]
)
@pytest.mark.parametrize("draw", [drawn_program, drawn_transportation])
def test_random_programs(draw, seed):
    assert_worst_end_is_that_of_the_corners(draw, seed)


@pytest.mark.parametrize(
    ("demand", "cost", "other", "direction"),
    [
        ("(1,2,3)", "1", "x[1] + y <= 5", 1),
        ("4 - (-3,-2,-1)", "1", "x[1] + y <= 5", -1),
        ("(-1,2,3)", "1", "x[1] + y <= 5", 0),
        ("(1,2,3)", "(-1)", "x[1] + y <= 5", 0),
        ("(1,2,3)", "1", "x[1] + y = 5", 0),
        ("(1,2,3)", "1", "x[1] + y >= 1", 0),
        ("(1,2,3)", "1", "x[1] >= 1", 0),
    ],
)
def test_an_equality_is_monotone_only_if_its_variables_can_shrink(demand, cost, other, direction):
    problem = fp.Problem.parse(
        f"""minimize y + sum({cost} * x[i] for i in 1..13)
        subject to sum(x[i] for i in 1..13) = {demand}
        {other}
        x >= 0, y >= 0"""
    )
    family = family_of(program_of(problem, {}), problem.fuzzy_numbers, Budget())
    assert [role.direction for role in family.roles.values()] == [direction]
