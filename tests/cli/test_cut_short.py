"""Whatever is cut short says so, in every format and on standard error.

Time runs out here after a count of calls, and never by the clock.
"""

import csv
import importlib
import io
import itertools
import json
from pathlib import Path

import pytest

import fuzzypen as fp
from fuzzypen.report.rendering import FORMS
from fuzzypen.runtime.budget import OutOfTime

DISC = "minimize x^2 + y^2 subject to x + y >= 2"
FUZZY = "minimize (1,2,4) x^2 subject to x >= (2,3,5)"
ROW = "fuzzypen.engine.table_cells:Cells.at"
WRITING = "fuzzypen.report.rendering:_written"
forms = pytest.mark.parametrize("form", FORMS)


@pytest.fixture
def late(monkeypatch):
    """Make time run out in a function, in its calls from `start` and before `stop`."""

    def patch(name, start=0, stop=10**9):
        module, _, path = name.partition(":")
        *owners, last = path.split(".")
        owner = importlib.import_module(module)
        owner = getattr(owner, *owners) if owners else owner
        usual, calls = getattr(owner, last), itertools.count()

        def hurried(*args, **options):
            if start <= next(calls) < stop:
                raise OutOfTime
            return usual(*args, **options)

        monkeypatch.setattr(owner, last, hurried)

    return patch


def says(ran, form, words):
    """Whether the output and standard error both have the words, where that format keeps them."""
    text = ran.out
    if form == "json":
        text = " ".join(json.loads(text)["cut_short"])
    elif form == "csv":
        text = list(csv.DictReader(io.StringIO(text), strict=True))[-1]["cut_short"]
    return words in " ".join(text.split()) and words in ran.err and "cut short" in ran.err


@forms
def test_a_whole_result_says_nothing(run, form):
    ran = run(f"solve - --format {form} --time-limit 300", DISC)
    assert not ran.err and "cut" not in ran.out.replace('"cut_short": []', "").replace("cuts", "")


@forms
@pytest.mark.parametrize(("rows", "words"), [(2, "after row 2 of 9"), (0, "first row")])
def test_a_table(run, late, form, rows, words):
    late(ROW, rows)
    ran = run(f"solve - --steps 9 --format {form}", DISC)
    assert ran.code == 0 and says(ran, form, words)


@pytest.mark.parametrize("rows", [0, 2])
def test_a_table_on_its_own(late, rows):
    late(ROW, rows)
    table = fp.solve(DISC, steps=9).table()
    assert len(table.rows) == rows and "time limit" in table.cut_short
    for text in (str(table), table.markdown(), table.html(), table.latex(), table.csv()):
        assert "The time limit ran out" in text
    assert json.loads(table.json())[-1]["cut_short"] == table.cut_short
    assert table.to_pandas()["cut_short"].iloc[-1] == table.cut_short


@pytest.mark.parametrize(
    ("problem", "options", "slow"),
    [
        (FUZZY, {"method": "components"}, ROW),
        (FUZZY, {"method": "hukuhara"}, ROW),
        (
            "max (1,2,3) x s.t. x <= 4, x >= 0",
            {"method": "fully-fuzzy"},
            "fuzzypen.methods.fully_fuzzy.steps:best",
        ),
        (DISC, {"algorithm": "newton"}, "fuzzypen.runtime.budget:Budget.check"),
    ],
)
@pytest.mark.parametrize("calls", [0, 2, 4])
def test_the_table_of_each_method(late, problem, options, slow, calls):
    solution = fp.solve(problem, time_limit=300, **options)
    late(slow, calls)
    assert "time limit" in solution.table(steps=9).cut_short


def test_a_table_that_has_not_settled_at_its_last_row(run):
    assert says(run("solve - --growth 1.01 --format csv", DISC), "csv", "limit of 40 rows")


def test_an_algorithm_that_has_not_converged_at_its_last_row(run, monkeypatch):
    monkeypatch.setattr("fuzzypen.engine.iterative.run._MOST_ROWS", 1)
    assert says(run("solve - --algorithm newton --format csv", DISC), "csv", "not yet met")


@pytest.mark.parametrize("form", ["text", "markdown", "html", "latex"])
def test_a_derivation(run, late, form):
    late("fuzzypen.methods.shared.crisp:explain")
    assert says(run(f"solve - --format {form}", DISC), form, "before the derivation")


@forms
@pytest.mark.parametrize(("tries", "words"), [(1, "after row 3 of 9"), (2, "more than the answer")])
def test_the_writing(run, late, form, tries, words):
    late(WRITING, stop=tries)
    assert says(run(f"solve - --steps 9 --format {form}", DISC), form, words)


@forms
@pytest.mark.parametrize("command", ["solve -", "check - --at x=1,y=1", "compare -"])
def test_the_search(run, form, command):
    ran = run(f"{command} --time-limit 1e-9 --format {form}", DISC)
    assert ran.code == 1 and says(ran, form, "The time limit ran out")


def test_the_path_leaves_a_table_that_says_why_it_is_empty(late):
    late("fuzzypen.engine.qp.penalty_path:follow")
    assert "before x(μ) was found" in fp.solve(DISC).table().cut_short


def test_each_of_several_files_is_named(run):
    ran = run("solve vanaja-12.txt vanaja-17.txt --growth 1.001 --mu-start 2 --format json")
    assert "vanaja-17.txt: cut short" in ran.err and json.loads(ran.out)[1]["cut_short"]


@forms
@pytest.mark.parametrize(
    ("slow", "start", "stop", "words"),
    [
        (ROW, 0, 99, "0 of the table"),
        (ROW, 3, 99, "2 of the table"),
        ("fuzzypen.analysis.audit.causes:explained", 1, 99, "before a cause"),
        (WRITING, 0, 1, "an outline"),
    ],
)
def test_an_audit(run, late, form, slow, start, stop, words):
    Path("table.csv").write_text("mu,x\n1,0.667\n2,0.1\n3,0.2\n4,0.889\n")
    late(slow, start, stop)
    ran = run(f"audit - table.csv --format {form}", DISC)
    assert ran.code == 1 and says(ran, form, words)


def test_an_audit_that_is_cut_short_does_not_agree(late):
    late(ROW, 2)
    found = fp.audit(DISC, "mu,x\n1,0.667\n4,0.889\n")
    assert not found.agrees and not found.differences and "1 row could not" in found.summary
    assert "cut_short" in found.table().to_pandas()


@forms
def test_the_writing_of_a_comparison(run, late, form):
    late(WRITING, stop=1)
    assert says(run(f"compare - --format {form}", DISC), form, "an outline")


@pytest.mark.parametrize(
    ("slow", "start", "words"),
    [
        (ROW, 2, "after row 2"),
        ("fuzzypen.report.plots.path:_excess", 0, "feasible region"),
        ("fuzzypen.report.plots.convergence:panels", 0, "plot convergence"),
        ("fuzzypen.engine.solve:_search", 0, "before anything"),
    ],
)
def test_a_plot(run, late, slow, start, words):
    late(slow, start)
    ran = run("plot - --output a.svg", DISC)
    assert ran.code < 2 and words in ran.err
    assert "Cut short." in Path("a.svg").read_text(encoding="utf-8")
