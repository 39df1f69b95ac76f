"""What the terminal shows, and in which order."""

import json
import re
from pathlib import Path

import pytest

import fuzzypen as fp
from fuzzypen.methods.solution import Solution

CRISP = "minimize x^2 subject to x >= 1"
FUZZY = "minimize x^2 subject to x >= (0,1,6)"


def test_the_answer_comes_last_and_ends_on_its_verdict(run):
    out = run("solve vanaja-12.txt").out
    headings = re.findall(r"^(.*)\n=+$", out, re.M)
    assert headings == [
        "The problem as understood",
        "Derivation",
        "Iterations",
        "Answer (method lattice)",
    ]
    assert out.split("\n\n")[-1].startswith("Verdict: global.")


def test_brief_is_the_answer_and_the_verdict_and_computes_no_table(run, monkeypatch):
    monkeypatch.setattr(Solution, "_table", None)
    code, out, _ = run("solve - --brief", CRISP)
    answer, verdict = out.split("\n\n")
    assert (code, answer) == (0, "Answer\n======\n  x = 1\n  f = 1")
    assert verdict.startswith("Verdict: global.")
    assert json.loads(run("solve - --brief --format json", CRISP).out)["table"] == []


def test_brief_keeps_what_casts_doubt_on_the_answer(run):
    assert "touches the boundary" in run("solve - --brief", "minimize x^2 subject to x > 1").out
    assert "Warning." in run("solve - --brief --data n=2", CRISP).out


def test_a_file_names_its_method_and_the_flag_overrides_it(run):
    Path("own.txt").write_text(f"# a remark\nmethod ranking  # another\n{FUZZY}")
    # The graded mean of (0,1,6) is (0 + 4 + 6)/6, and its mode is 1.
    assert re.match(r"Answer \(method ranking\)\n=+\n  x = 5/3 ", run("solve own.txt --brief").out)
    assert "\n  x = 1\n" in run("solve own.txt --brief --method lattice").out
    assert "write ranking" in run("solve -", f"method rankin\n{FUZZY}").err


def test_the_method_prints_and_reads_back():
    problem = fp.Problem.parse("given a > 0\nmethod fully-fuzzy\nmaximize a x subject to x <= 1")
    assert str(problem).startswith("method fully-fuzzy\ngiven")
    assert fp.Problem.parse(str(problem)) == problem
    assert problem.subs({"a": 1}).method == "fully-fuzzy"


@pytest.mark.parametrize(
    "text",
    [
        "method y\n >= 2\nminimize method^2 + y^2",
        "y >=\nmethod y\nminimize method^2 + y^2",
        "minimize method^2 +\nmethod y\nsubject to y >= 1",
        "method: y\n >= 1\nminimize y",
    ],
)
def test_method_is_still_a_name(text):
    assert fp.Problem.parse(text).method is None


@pytest.mark.parametrize(
    ("text", "advice"),
    [(f"{FUZZY}\nmethod ranking", "move this line up"), (f"method a\nmethod b\n{FUZZY}", "twice")],
)
def test_a_misplaced_method_is_refused(text, advice):
    with pytest.raises(fp.ProblemError, match=advice):
        fp.Problem.parse(text)


def test_the_first_example_fits_a_hundred_lines(run):
    assert len(run("solve vanaja-12.txt").out.splitlines()) <= 100


def test_rows_and_columns_are_chosen(run):
    out = run("solve - --columns mu,x --mu-values 1,4 --format csv", CRISP).out
    assert out.split() == ["mu,x", "1,0.5", "4,0.8"]  # x = μ/(1 + μ)


@pytest.mark.parametrize(
    ("flags", "text", "advice"),
    [
        ("--brief --columns all", CRISP, "shows no table"),
        ("--mu-values 1,2 --growth 3", CRISP, "give one of them"),
        ("--mu-values 1,2 --algorithm newton", CRISP, "its own μ"),
        ("--columns x", "minimize x subject to x >= 1; integer x", "no iteration table"),
    ],
)
def test_table_flags_that_can_do_nothing_are_refused(run, flags, text, advice):
    code, _, err = run(f"solve - {flags}", text)
    assert code == 2
    assert advice in err


THIRD = "minimize (3 x - 1)^2 + (7 y - 10)^2"  # least at (1/3, 10/7)


@pytest.mark.parametrize(
    ("at", "heading", "status", "rounded"),
    [
        ("x=1/3,y=10/7", "Answer", "global", "global"),
        ("x=0.333,y=1.429", "The claim is right to the digits given", "not-optimal", "global"),
        ("x=0.333,y=1.439", "The claim", "not-optimal", "not-optimal"),
        ("x=0.300,y=1.400", "The claim", "not-optimal", "not-optimal"),
    ],
)
def test_a_claim_is_headed_by_what_it_is(run, at, heading, status, rounded):
    for flag, expected in (("", status), ("--rounded", rounded)):
        code, out, _ = run(f"check - --at {at} --brief {flag}", THIRD)
        assert out.splitlines()[0] == heading
        assert f"Verdict: {expected}." in out
        assert code == (expected != "global")


def test_a_rounded_claim_may_be_of_a_numeric_optimum():
    # The root of x + exp(x) is minus the omega constant, 0.567143…
    found = fp.check("minimize x^2/2 + exp(x)", {"x": -0.5671}, rounded=True)
    assert found.status == "global"
    assert float(found.x["x"]) == pytest.approx(-0.5671432904)


def test_one_rounded_component_does_not_make_a_claim_right():
    # The components' optima are 1/3, 2/3 and 1.
    found = fp.check(
        "minimize x subject to 3 x >= (1,2,3)", "x=(0.333,0.9,5)", "components", rounded=True
    )
    assert found.status not in ("global", "local")
    assert "right to the digits" not in str(found)


def test_zeros_at_the_end_of_a_claim_are_digits():
    """10/7 is 1.429 to three places, so 1.4 rounds it and 1.400 doesn't."""
    problem = "minimize x^2 subject to 7x >= 10"
    assert fp.check(problem, "x=1.4").rounds is not None
    verdict = fp.check(problem, "x=1.400")
    assert verdict.rounds is None and "rounding" not in verdict.reason


def test_a_rounded_claim_under_components():
    """The components' optima are 1/3, 2/3 and 4/3."""
    problem = "minimize x subject to 3x >= (1,2,4)"
    verdict = fp.check(problem, "x=(0.333,0.667,1.333)", "components", rounded=True)
    assert verdict.status == "global" and "right to the digits given" in str(verdict)
    assert [3 * corner for corner in verdict.fuzzy_x["x"].points] == [1, 2, 4]
    partly = fp.check(problem, "x=(0.333,0.667,1.5)", "components", rounded=True)
    assert partly.status == "violated" and partly.rounds is None


def test_a_rounded_claim_with_soft_constraints():
    """The goal runs from 1/3 to 1, so λ = 1/2 at x = 2/3."""
    problem = "maximize x subject to 3x <= 1 tolerance 2, x >= 0"
    assert "right to the digits given" in str(fp.check(problem, "x=0.667"))
    assert 2 * fp.check(problem, "x=0.667", rounded=True).satisfaction == 1


def test_a_list_of_whole_numbers_points_to_integer():
    with pytest.raises(fp.ProblemError, match="write integer x"):
        fp.Problem.parse("maximize x subject to x <= 2.5\nx = 0,1,2,…")
