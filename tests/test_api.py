import pickle
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context
from pathlib import Path

import pytest
import sympy as sp

import fuzzypen as fp

TWELVE = Path(__file__).parents[1] / "examples" / "vanaja-12.txt"
SMALL = "minimize x1^2 + x2^2 subject to x1 + x2 >= 2"


@pytest.mark.parametrize("assumptions", [{}, {"real": True}, {"positive": True}])
def test_the_callers_own_symbols_are_the_keys(assumptions):
    y = sp.Symbol("y", **assumptions)
    solution = fp.solve(fp.Problem.maximize(fp.triangular(1, 3, 4) * y**2, [y <= 2, y >= 1]))
    assert [*solution.x] == [y] and solution.x[y] == solution.x["y"] == 2
    assert solution.objective == 12


def test_a_variable_named_mu_is_not_the_penalty_parameter():
    solution = fp.solve("minimize mu subject to mu >= 2")
    assert solution.path["mu"] == 2 - 1 / (2 * fp.mu)


@pytest.mark.parametrize(
    "at", ["x1=1, x2=1", "x_1=1.0,x₂=2/2", {"x1": Fraction(1), sp.Symbol("x2"): 1.0}, [1, 1]]
)
def test_a_claim_in_any_usual_form(at):
    assert fp.check(SMALL, at).status == "global"


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"method": "latice"}, "write lattice"),
        ({"power": 0.5}, "power below 1"),
        ({"power": 2.5}, "whole number"),
        ({"weight": 0}, "above 0"),
        ({"growth": 1}, "above 1"),
        ({"time_limit": -1}, "above 0"),
        ({"active": "some"}, "takes all"),
        ({"steps": 3, "tolerance": 0.1}, "give one of them"),
        ({"steps": 10**9}, "limit"),
        ({"digits": float("nan")}, "finite"),
        ({"start": "z=1"}, "variables are x1 and x2"),
        ({"start": "x1=1,x_1=2"}, "twice"),
        ({"rank": "median"}, "belongs to ranking"),
    ],
)
def test_a_bad_option_says_what_to_write(options, advice):
    with pytest.raises(fp.FuzzypenError, match=advice):
        fp.solve(SMALL, **options)


def test_a_claim_must_be_whole():
    with pytest.raises(fp.OptionError, match="add x2="):
        fp.check(SMALL, "x1=1")


def test_a_method_that_does_not_fit_names_those_that_do():
    with pytest.raises(fp.MethodError, match="zimmermann"):
        fp.solve("maximize x subject to x <= 1 tolerance 1", "lattice")


def test_no_time_gives_unknown_and_no_error():
    assert fp.solve(SMALL, time_limit="1e-9").status == "unknown"


def test_a_result_pickles_whole():
    solution = fp.solve(TWELVE)
    copy = pickle.loads(pickle.dumps(solution))
    assert copy.problem == solution.problem and copy.x["y1"] == sp.Rational(10, 7)
    assert str(copy) == str(solution)


def test_an_executor_runs_a_sweep():
    problems = [fp.Problem.parse(f"minimize x^2 subject to x >= (0, {k}, 9)") for k in (1, 2, 3)]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        solutions = list(pool.map(fp.solve, problems))
    assert [solution.objective for solution in solutions] == [1, 4, 9]
    assert solutions[1].table().rows[0][1] == 1
