"""Each piece of work here never ends by itself, so a test that ends has shown the interruption."""

from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest

from fuzzypen.runtime.budget import Budget


def stubborn():
    while True:
        try:
            sum(range(1000))
        except Exception:
            continue


def test_python_code_is_interrupted_in_any_thread():
    assert Budget(0.05).attempt(stubborn) is None
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(Budget(0.05).attempt, stubborn).result() is None


def test_each_thread_keeps_its_own_precision():
    order = []

    def work(bits):
        budget = Budget(120)
        with budget.guard(), flint.ctx.workprec(bits), mpmath.workprec(bits):
            while len(order) < 6:
                budget.check()
                assert flint.ctx.prec == mpmath.mp.prec == bits
                if order[-1:] != [bits]:
                    order.append(bits)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(work, [100, 900]))
    assert flint.ctx.prec == mpmath.mp.prec == 53


def test_finished_work_is_kept_and_nothing_fires_later():
    for _ in range(50):
        assert Budget(30).attempt(abs, -2) == 2


@pytest.mark.slow
def test_guards_may_open_and_close_inside_one_that_is_running_out():
    def churn():
        for _ in range(3000):
            Budget(30).attempt(abs, -2)
        stubborn()

    for _ in range(60):
        assert Budget(0.001).attempt(churn) is None


def test_a_budget_was_short_only_if_more_time_would_have_helped():
    budget = Budget(300)
    budget.share(0.5, at_most=0).attempt(stubborn)
    assert not budget.was_short
    budget.share(0.5).share(1e-4).attempt(stubborn)
    assert budget.was_short
