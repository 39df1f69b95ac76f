"""Work in another process, by a fork and by the new interpreter that other systems start."""

import itertools
import json
import os
import signal
import sys

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.runtime import worker
from fuzzypen.runtime.budget import Budget, noting_losses

# Its polynomials come from an elimination, which is isolated.
QUARTIC = "min x^4 + y^2 s.t. x + y >= 2"


@pytest.fixture
def spawning(monkeypatch):
    monkeypatch.setattr(worker, "_forked", worker._spawned)


@pytest.fixture(params=["as on this system", "as without fork"])
def route(request):
    if request.param == "as without fork":
        request.getfixturevalue("spawning")


def test_work_is_done_or_killed_and_its_error_is_raised(route):
    with noting_losses() as losses:
        assert Budget(0.1).isolated(sum, itertools.count()) is None
        assert Budget(60).isolated(pow, 2, 10) == 1024
        assert Budget(60).isolated(os.write, 1, b"noise") == 5
        with pytest.raises(ZeroDivisionError):
            Budget(60).isolated(divmod, 1, 0)
    assert not losses


def test_a_process_that_dies_is_never_silent(route):
    with noting_losses() as losses:
        assert Budget(60).isolated(os._exit, 1) is None
    assert "died" in losses[0]
    with pytest.warns(RuntimeWarning, match="died"):
        Budget(60).isolated(os._exit, 0)


@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_sigchld_may_be_ignored(route):
    usual = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        assert Budget(0.1).isolated(sum, itertools.count()) is None
        solution = fp.solve(QUARTIC, time_limit=300)
    finally:
        signal.signal(signal.SIGCHLD, usual)
    assert solution.status == "global" and solution.polynomial["x"] is not None


@pytest.mark.slow
def test_real_solves_without_fork_beside_the_users_own_modules(spawning, tmp_path, monkeypatch):
    for name in ("fractions", "random", "pickle", "sympy", "fuzzypen"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", ".")
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    assert fp.solve(QUARTIC, time_limit=300).polynomial["x"] is not None
    assert fp.solve("minimize -log(x) subject to x >= 1", time_limit=300).status == "unbounded"
    soft = fp.solve("min exp(x) s.t. x >= 1 tolerance 1", "verdegay", time_limit=300)
    assert soft.pieces["lower"][0].objective == sp.exp(fp.alpha)
    assert fp.limit(fp.mu * sp.log(1 + 1 / fp.mu)) == 1
    monkeypatch.setattr("fuzzypen.engine.qp.quadratic_program.HEAVY", 0)
    large = fp.solve("min x^2 + y^2 s.t. x + y >= 2", steps=1, time_limit=300)
    assert (large.objective, large.table().rows[0][1]) == (2, sp.Rational(2, 3))


@pytest.mark.parametrize("python", ["no-such-python", "false", None])
def test_a_process_that_cannot_start_is_noted_in_the_solution(spawning, monkeypatch, python):
    monkeypatch.setattr(sys, "executable", python)
    solution = fp.solve("minimize -log(x) subject to x >= 1", steps=1, time_limit=20)
    assert "couldn't be started" in " ".join(json.loads(solution.json())["cut_short"])
