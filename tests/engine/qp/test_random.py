"""Random programs against SciPy, and the laws that any right answer obeys."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fuzzypen as fp
from tests.engine.qp.programs import KINDS, Case, assert_agrees_with_scipy, random_case

seeded = settings(max_examples=25, derandomize=True, deadline=None, database=None)
seeds, kinds = st.integers(0, 10**6), st.sampled_from(KINDS)


@pytest.mark.parametrize("kind", KINDS)
def test_status_value_and_path_agree_with_scipy(kind):
    cases = (random_case(seed, kind, badly_scaled=seed % 4 == 0) for seed in range(40))
    statuses = {assert_agrees_with_scipy(case, kind).status for case in cases}
    assert statuses >= {"global", "infeasible"}


@pytest.mark.parametrize("kind", ["linear", "convex"])
@pytest.mark.parametrize("ending", ["global", "infeasible", "unbounded"])
def test_programs_large_enough_for_a_floating_point_guess(kind, ending):
    rng, size = np.random.default_rng(5), 24
    a = np.vstack([rng.integers(1, 9, (12, size)), -np.eye(size, dtype=int)])
    b = np.r_[rng.integers(50, 90, 12), np.zeros(size, int)]
    root = rng.integers(-2, 3, (6, size)) * (kind == "convex")
    if ending == "infeasible":
        a, b = np.vstack([a, -a[0] - a[1]]), np.r_[b, -b[0] - b[1] - 1]
    if ending == "unbounded":
        a[:12, 0], root[:, 0] = -1, 0
    case = Case(root.T @ root, -rng.integers(1, 9, size), a, b, np.zeros(len(b), bool))
    assert assert_agrees_with_scipy(case, kind).status == ending


@seeded
@given(seeds, kinds)
def test_each_table_row_makes_the_true_gradient_vanish(seed, kind):
    case = random_case(seed, kind)
    rows = fp.solve(case.problem).table(mu_start="1/100", steps=4).rows
    rows = [row for row in rows if row[1] is not None]
    assume(rows)
    for mu, *cells in rows:
        assert not any(case.penalised_gradient(dict(zip(case.xs, cells, strict=False)), mu))


@seeded
@given(seeds)
def test_along_global_minimisers_f_rises_and_the_penalty_falls(seed):
    """Lemma 1 of Vanaja et al."""
    solution = fp.solve(random_case(seed, "convex").problem)
    assume(solution.status == "global")
    rows = solution.table(mu_start="1/64", growth=4, steps=7).rows
    history = [(f, (penalised - f) / mu, penalised) for mu, *_, f, penalised in rows]
    assert len(history) == 7
    for before, after in pairwise(history):
        assert before[0] <= after[0] and before[1] >= after[1]
        assert before[2] <= after[2] <= solution.objective


@seeded
@given(seeds, kinds, st.randoms(use_true_random=False))
def test_reordering_scaling_and_repeating_change_nothing(seed, kind, rng):
    case = random_case(seed, kind)
    count, size = case.a.shape
    order = rng.sample(range(size), size)
    rows = rng.sample(range(count), count) + [0] * bool(count)
    changed = replace(
        case,
        q=case.q[order][:, order],
        c=case.c[order],
        a=case.a[rows][:, order],
        b=case.b[rows],
        equal=case.equal[rows],
        scales=tuple(sp.Rational(rng.randint(1, 999), rng.randint(1, 999)) for _ in rows),
    )
    renamed = str(changed.problem).replace("x1", "gamma").replace("x2", "mu")
    one, other = fp.solve(case.problem), fp.solve(renamed)
    assert (one.status, one.objective) == (other.status, other.objective)


@seeded
@given(seeds)
def test_no_sampled_feasible_point_beats_a_global_answer(seed):
    case = random_case(seed, "indefinite")
    solution = fp.solve(case.problem)
    doubled = np.random.default_rng(seed).integers(-4, 9, (4000, len(case.c)))
    excess = doubled @ case.a.T - 2 * case.b
    inside = doubled[np.all(np.where(case.equal, excess == 0, excess <= 0), axis=1)]
    assume(solution.status == "global" and len(inside))
    eightfold = np.einsum("ki,ij,kj->k", inside, case.q, inside) + 4 * inside @ case.c
    assert int(eightfold.min()) >= 8 * solution.objective
