import json
import os
from pathlib import Path

import pytest

import fuzzypen as fp
from fuzzypen.cli.flags import parsed
from fuzzypen.report.rendering import render
from fuzzypen.runtime.budget import Budget


@pytest.mark.parametrize(
    ("line", "typed", "code", "status"),
    [
        ("solve vanaja-12.txt", "", 0, "global"),
        ("solve vanaja-17.txt --active all", "", 1, "not-optimal"),
        ("solve - --time-limit inf", "maximize x subject to x >= 0", 1, "unbounded"),
        ("check vanaja-12.txt --at y1=10/7,y2=6/7", "", 0, "global"),
        ("check vanaja-17.txt --at y1=11,y2=0", "", 1, "violated"),
    ],
)
def test_the_exit_code_follows_the_verdict(run, line, typed, code, status):
    ran = run(line + " --format json", typed)
    assert (ran.code, json.loads(ran.out)["status"], ran.err) == (code, status, "")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve bad.txt", "bad.txt: line 3, column 5"),
        ("solve absent.txt", "absent.txt"),
        ("solve -", "no objective"),
        ("solve - -", "only once"),
        ("solve", "FILE"),
        ("slove vanaja-12.txt", "solve"),
        ("solve vanaja-12.txt --method latice", "write lattice"),
        ("solve vanaja-12.txt --format pdf", "latex"),
        ("solve vanaja-12.txt --power -1", "below 1"),
        ("solve vanaja-12.txt --digits many", "whole number"),
        ("solve vanaja-12.txt --jobs 0", "--jobs"),
        ("solve vanaja-12.txt --output no/such.txt", "no folder"),
        ("solve vanaja-12.txt --output vanaja-12.txt", "overwrite the input"),
        ("solve vanaja-12.txt --output paper.pdf", "pdflatex"),
        ("solve vanaja-12.txt --output out.xlsx", ".csv"),
        ("solve vanaja-12.txt --output OUT.DOCX --format html", ".html"),
        ("solve vanaja-12.txt --output out.json.gz", "compress"),
        ("solve vanaja-12.txt --output newdir/", "names a folder"),
        ("solve vanaja-12.txt --output newdir/.", "names a folder"),
        ("plot vanaja-12.txt --output a.png/", "names a folder"),
        ("check vanaja-12.txt", "--at"),
        ("check vanaja-12.txt --at y1=1", "y2"),
        ("plot vanaja-12.txt --output plot.bmp", ".png"),
        ("plot vanaja-12.txt --output plot.png --kind cuts", "extension"),
    ],
)
def test_bad_input_gets_exit_2_and_one_message(run, line, message):
    ran = run(line)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err and ran.err.count("\n") == 1


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("a.txt", b"The problem as understood"),
        ("a.log", b"The problem as understood"),
        ("a", b"The problem as understood"),
        ("run.2", b"The problem as understood"),
        ("a.json", b"{"),
        ("a.tex", b"\\documentclass"),
        ("a.md", b"###"),
        ("a.html", b"<!DOCTYPE"),
        ("a.csv", b"mu,y1,y2"),
    ],
)
def test_the_outputs_name_chooses_the_form(run, name, start):
    assert run(f"solve vanaja-12.txt --output {name}") == (0, "", "")
    assert Path(name).read_bytes().startswith(start)


def test_plot_writes_a_picture(run):
    assert run("plot vanaja-12.txt --kind convergence --output a.png") == (0, "", "")
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("failure", "code"),
    [(fp.OptionError("no"), 2), (KeyError("ours"), 3), (KeyboardInterrupt, 130)],
)
def test_a_failed_run_leaves_the_output_untouched(run, monkeypatch, folder, failure, code):
    def fail(*_, **__):
        raise failure

    Path("kept.tex").write_text("a week's work")
    before = set(folder.iterdir())
    monkeypatch.setattr("fuzzypen.cli.jobs.rendered", fail)
    ran = run("solve vanaja-12.txt --output kept.tex")
    assert ran.code == code and ran.err.count("\n") == 1
    assert Path("kept.tex").read_text() == "a week's work"
    assert set(folder.iterdir()) == before


@pytest.mark.skipif(os.name != "posix", reason="links and modes")
def test_output_goes_through_a_link_and_keeps_the_mode(run):
    Path("real.txt").touch(0o600)
    Path("link.txt").symlink_to("real.txt")
    run("solve vanaja-12.txt --output link.txt")
    assert "10/7" in Path("real.txt").read_text(encoding="utf-8")
    assert Path("real.txt").stat().st_mode & 0o777 == 0o600


def test_output_spares_a_file_that_was_piped_in(run):
    text = Path("vanaja-12.txt").read_bytes().decode()
    ran = run("solve - --output vanaja-12.txt", text)
    assert ran.code == 2 and "overwrite the input" in ran.err
    assert Path("vanaja-12.txt").read_bytes().decode() == text


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_output_spares_an_input_under_another_name(run, link):
    link("vanaja-12.txt", "other.txt")
    assert "overwrite the input" in run("solve vanaja-12.txt --output other.txt").err


def test_every_option_of_the_library_has_a_flag():
    for option in fp.solve.__kwdefaults__:
        flag = "--" + option.replace("_", "-")
        typed, read = ("n=3", {"n": "3"}) if option == "data" else ("3", "3")
        assert parsed(["solve", "a.txt", flag, typed]).options == {option: read}


def test_a_negative_value_is_not_taken_for_a_flag():
    assert parsed(["solve", "a", "--goal-bounds", "-1,3"]).options == {"goal_bounds": "-1,3"}


def test_with_no_time_left_the_answer_is_still_printed():
    text = render(fp.solve(Path("vanaja-12.txt")), "text", budget=Budget(0))
    assert "y1 = 10/7" in text and "Time ran out" in text and "Derivation" not in text


@pytest.mark.parametrize("jobs", [1, 3])
def test_one_bad_file_does_not_lose_the_others(run, jobs):
    ran = run(f"solve vanaja-17.txt bad.txt vanaja-12.txt --format json --jobs {jobs}")
    first, bad, last = json.loads(ran.out)
    assert (first["file"], first["objective"]["exact"]) == ("vanaja-17.txt", "100")
    assert (last["file"], last["objective"]["exact"]) == ("vanaja-12.txt", "372/49")
    assert "line 3" in bad["error"] and "bad.txt: line 3" in ran.err
    assert ran.code == 2


def test_a_bad_file_has_its_place_in_csv(run):
    assert "bad.txt\nerror\n" in run("solve vanaja-12.txt bad.txt --format csv").out


def test_files_are_solved_in_turn_where_no_process_can_start(run, monkeypatch):
    def refuse(_):
        raise BlockingIOError

    monkeypatch.setattr("multiprocessing.Process.start", refuse)
    ran = run("solve vanaja-12.txt vanaja-17.txt --jobs 2")
    assert (ran.code, ran.out.count("Verdict: global")) == (0, 2)


def test_several_files_make_one_document(run):
    ran = run("solve vanaja-12.txt vanaja-17.txt --format latex")
    assert ran.out.count(r"\begin{document}") == 1 and ran.out.count("Verdict") == 2


def test_compare(run):
    Path("small.txt").write_text("minimize (1,2,4) x subject to x >= (2,3,5)")
    data = json.loads(run("compare small.txt --format json --time-limit 300").out)
    true = next(row for row in data["table"] if row["method"] == "extension")
    assert (true["lower"], true["objective"], true["upper"]) == (1 * 2, 2 * 3, 4 * 5)
    assert data["solutions"]["lattice"]["status"] == "global" and "maxmin" in data["skipped"]
    ran = run("compare small.txt --time-limit 300")
    assert ran.code == 0 and "extension" in ran.out and "x ≥ (2, 3, 5)" in ran.out


@pytest.mark.parametrize(("printed", "code"), [("1.51798", 0), ("1.51898", 1)])
def test_audit(run, printed, code):
    Path("table.csv").write_text(f"mu,y1\n1,3.6\n10,{printed}\n")
    ran = run("audit vanaja-12.txt table.csv")
    assert ran.code == code and (printed + "*" in ran.out) == bool(code)
    cells = json.loads(run("audit vanaja-12.txt table.csv --format json").out)["cells"]
    assert [cell["agrees"] for cell in cells] == [True, not code]
    assert cells[0]["computed"]["exact"] == "18/5"


@pytest.mark.parametrize(
    ("problem", "table", "blamed", "cleared"),
    [
        ("vanaja-12.txt", b"mu,y1\n1,3.6\n\0\1\2", "table.csv", "vanaja-12.txt"),
        ("vanaja-12.txt", None, "table.csv", "vanaja-12.txt"),
        ("vanaja-12.txt", b"mu,colour\n1,3.6\n", "table.csv", "vanaja-12.txt"),
        ("vanaja-12.txt", b"mu,y1\n-1,3.6\n", "table.csv", "vanaja-12.txt"),
        ("bad.txt", b"mu,x\n1,3.6\n", "bad.txt", "table.csv"),
    ],
)
def test_an_audit_names_the_file_at_fault(run, problem, table, blamed, cleared):
    if table is not None:
        Path("table.csv").write_bytes(table)
    ran = run(f"audit {problem} table.csv")
    assert ran.code == 2 and blamed in ran.err and cleared not in ran.err
