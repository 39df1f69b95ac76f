"""Sensitivity tables. With x ≥ a, the least x² + b is at x = max(a, 0)."""

import json
import multiprocessing
import os
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.analysis import sweep as module
from fuzzypen.cli import main
from fuzzypen.runtime.budget import Budget, OutOfTime, listening

FILE = Path(__file__).parents[2] / "examples" / "letters" / "order-quantity.txt"
TEXT = "given a < 9, b minimize x^2 + b subject to x >= a"
FUZZY = "given a > 0 minimize (a, 2 a, 4 a) x subject to x >= 1"
a, x = sp.symbols("a x")


def objectives(found):
    return [point.objective for point in found.points]


@pytest.mark.parametrize(
    ("over", "expected"),
    [
        ({"a": [-1, 0.5, "3/2"]}, ["1", "5/4", "13/4"]),
        ({a: range(2)}, [1, 2]),
        ({"a": "2..1, 0..1:0.5"}, [5, 2, 1, "5/4", 2]),
        ({"a": "1,2", "b": "0,10"}, [1, 11, 4, 14]),
    ],
)
def test_values(over, expected):
    assert objectives(fp.sweep(TEXT, over, base="b=1")) == [*map(sp.S, expected)]


def test_percentages_vary_one_letter_at_a_time():
    found = fp.sweep(TEXT, {"a": "-50%,50%", "b": ["100%"]}, base={"a": 2, "b": -8})
    frame = found.to_pandas()
    assert list(frame["varied"]) == ["(base)", "a", "a", "b"]
    assert list(frame["objective"]) == [-4, -7, 1, -12]
    assert list(frame["objective_change"]) == [0, -75, 125, -200]
    assert list(frame["change/x"]) == [0, -50, 50, 0]
    for text in (str(found), found.latex(), found.html(), found._repr_markdown_(), found.csv()):
        assert "125" in text
    assert pickle.loads(pickle.dumps(found)).csv() == found.csv()


def test_the_callers_symbols_and_spread():
    p, y = sp.symbols("p y", positive=True)
    problem = fp.Problem.maximize(p * y, [y <= 1], given=[p])
    (point,) = (found := fp.sweep(problem, {p: [20]}, spread="costs=5%")).points
    assert (dict(point.values), dict(point.x)) == ({p: 20}, {y: 1})
    assert found.csv().splitlines()[1] == '20,1,20,"(19, 20, 21)",global'


@pytest.mark.parametrize(
    ("over", "options", "message"),
    [
        ({"a": [1]}, {}, "base value for b"),
        ({"x": [1]}, {}, "no letter"),
        ({"a": [], "b": [1]}, {}, "no value"),
        ({"a": "1,5%"}, {"base": "a=1,b=1"}, "all or none"),
        ({"a": "5%"}, {"base": "a=0,b=1"}, "changes nothing"),
        ({"a": "1..2:0"}, {"base": "b=1"}, "doesn't reach"),
        ({"a": "1..1e9"}, {"base": "b=1"}, "limit of 10,000"),
        ({"a": "1..200", "b": "1..200"}, {}, "limit of 10,000"),
        ({"b": [1]}, {"base": "a=9"}, "a < 9 fails"),
        ({"a": [1], "b": [1]}, {"method": "lattice", "rank": "median"}, "no option rank"),
    ],
)
def test_refused(over, options, message):
    with pytest.raises(fp.FuzzypenError, match=message):
        fp.sweep(TEXT, over, **options)


def failing_at_two(monkeypatch, fail):
    usual = module.run

    def run(problem, *rest):
        if problem.constraints[0].right == 2:
            fail()
        return usual(problem, *rest)

    monkeypatch.setattr(module, "run", run)


@pytest.mark.parametrize(("fault", "why"), [(KeyError, "fault"), (OutOfTime, "time limit")])
def test_a_bad_point_loses_no_other(monkeypatch, fault, why):
    def fail():
        raise fault

    failing_at_two(monkeypatch, fail)
    heard = []
    with listening(heard.append):
        found = fp.sweep(TEXT, {"a": [1, 2, 9, 3]}, base="b=0")
    assert [p.status for p in found.points] == ["global", "unknown", "refused", "global"]
    remarks = found.table().remarks
    assert why in remarks[1] and "a < 9 fails" in remarks[2] and "1 of the 4" in found.csv()
    assert heard[-1] == "4 of 4 points done"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_crashed_worker_loses_no_other(monkeypatch):
    failing_at_two(monkeypatch, lambda: os._exit(1))
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        found = fp.sweep(TEXT, {"a": "1..5"}, executor=pool, base="b=0")
    assert objectives(found) == [1, None, 9, 16, 25]
    assert "died" in found.points[1].reason


def check_executor(executor):
    found = fp.sweep(FUZZY, {"a": "1..4"}, executor=executor)
    numbers = [point.fuzzy_objective for point in found.points]
    assert [n.points for n in numbers] == [(k, 2 * k, 4 * k) for k in range(1, 5)]
    assert len(set(numbers)) == 4


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_executors(pool):
    with pool(2) as executor:
        check_executor(executor)


def test_a_local_dask_cluster():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1}
    with distributed.Client(processes=True, threads_per_worker=2, **local) as client:
        check_executor(executor := client.get_executor())
        # A worker is daemonic, and must still be able to isolate a step.
        assert executor.submit(Budget(20).isolated, abs, -3).result() == 3


def test_formulas_serve_the_points_of_proved_cases(monkeypatch):
    usual, solved = module.run, []

    def case(when, status, value):
        fuzzy = fp.triangular(value**2 - 1, value**2, value**2 + 1)
        parts = {"x": {x: value}, "objective": value**2, "fuzzy_objective": fuzzy}
        return SimpleNamespace(when=when, status=status, reason="", **parts)

    def run(problem, *rest):
        if not problem.letters:
            solved.append(problem.constraints[0].right)
            return usual(problem, *rest)
        cases = case(a > 0, "global", a), case(a <= 0, "unknown", a)
        return SimpleNamespace(cases=cases, method="lattice")

    monkeypatch.setattr(module, "run", run)
    found = fp.sweep(TEXT, {"a": "-1..9"}, base="b=0")
    assert objectives(found) == [0, 0, 1, 4, 9, 16, 25, 36, 49, 64, None]
    assert solved == [-1, 0] and found.points[3].fuzzy_objective.points == (3, 4, 5)


def test_many_points():
    found = fp.sweep(TEXT, {"a": "-2..7"}, base="b=0")
    assert objectives(found) == [0, 0, 0, 1, 4, 9, 16, 25, 36, 49]


def test_an_optimum_on_a_strict_constraint_is_remarked():
    found = fp.sweep("given a minimize x^2 subject to x > a", {"a": [-1, 1]})
    inside, touching = found.table().remarks.values()
    assert "strictly inside" in inside and "not itself feasible" in touching


def test_the_command(capsys):
    # H = h + (v − u)/6 = 4, so Q = min(W, sqrt(2·2·100/4)).
    words = ["sweep", str(FILE), "--set", "K=2,D=100,u=1,v=7,h=3", "--method", "ranking"]
    assert main([*words, "--over", "W=5,20", "--jobs", "2", "--format", "json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert [(row["x"]["Q"], row["objective"]) for row in data["table"]] == [(5, 50), (10, 40)]
    assert data["points"][1]["x"]["Q"]["exact"] == "10"
    assert main([*words, "--over", "W=0"]) == 1
    assert main([*words, "--over", "W=1,h=2"]) == 2
