"""What only a real process shows: its imports, its streams, its signals and its terminal."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fuzzypen.cli.progress import Progress

COMMAND = [sys.executable, "-m", "fuzzypen", "solve"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
posix = pytest.mark.skipif(os.name != "posix", reason="signals, named pipes and terminals")


def test_a_small_problem_prints_in_ascii_without_the_heavy_imports():
    settings = {"PYTHONIOENCODING": "ascii", "PYTHONPROFILEIMPORTTIME": "1"}
    ran = subprocess.run([*COMMAND, "vanaja-12.txt"], env=os.environ | settings, **PIPES)
    assert ran.returncode == 0
    assert "y1(mu) = 2mu(35mu - 8)/(49mu^2 - 40mu + 6)" in ran.stdout.decode("ascii")
    imported = {line.split("|")[-1].strip() for line in ran.stderr.decode().splitlines()}
    assert "sympy" in imported
    assert not imported & {"scipy", "numpy", "matplotlib", "pandas", "IPython"}


@posix
def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    ran = subprocess.run([*COMMAND, "vanaja-12.txt"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (0, b"")


@posix
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "log.txt"])
def test_output_to_a_redirected_stream_adds_to_the_log(name):
    Path("log.txt").write_text("yesterday\n")
    with open("log.txt", "ab") as log:
        assert subprocess.run([*COMMAND, "vanaja-12.txt", "-o", name], stdout=log).returncode == 0
    assert Path("log.txt").read_bytes().startswith(b"yesterday\nThe problem as understood")


def test_output_spares_the_file_on_standard_input():
    Path("a.txt").write_bytes(text := b"A title\nminimize x^2\n")
    with open("a.txt", "rb", buffering=0) as problem:
        problem.readline()
        ran = subprocess.run([*COMMAND, "-", "-o", "a.txt"], stdin=problem, **PIPES)
    assert (ran.returncode, Path("a.txt").read_bytes()) == (2, text)


@posix
def test_several_files_are_solved_where_sigchld_is_ignored():
    def ignore():
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)

    Path("a.txt").write_text("min x^4 + y^2 s.t. x + y >= 2")
    command = [*COMMAND, "a.txt", "a.txt", "a.txt", "--jobs", "2", "--steps", "1"]
    ran = subprocess.run(command, preexec_fn=ignore, **PIPES)
    assert (ran.returncode, ran.stderr, ran.stdout.count(b"Verdict: global")) == (0, b"", 3)


@posix
@pytest.mark.parametrize("others", [[], ["vanaja-12.txt", "--jobs", "2"]])
def test_ctrl_c_ends_the_command_quietly(others):
    def heed():
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background job ignores it

    os.mkfifo("slow.txt")
    command = [*COMMAND, "slow.txt", *others]
    # Opening the pipe returns once the command is reading it.
    with subprocess.Popen(command, preexec_fn=heed, **PIPES) as process, open("slow.txt", "w"):
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60) == (b"", b"fuzzypen: interrupted\n")
    assert process.returncode == 130


@posix
def test_progress_shows_on_a_terminal_and_is_wiped(monkeypatch):
    screen, terminal = os.openpty()
    with open(terminal, "w") as stream, open(screen, "rb", buffering=0) as seen:
        monkeypatch.setattr(sys, "stderr", stream)
        progress = Progress(patience=0)
        progress.show("proving a lower bound")
        shown = b""
        with progress:
            while b"bound" not in shown:
                shown += seen.read(4096)
        while not shown.endswith(b" \r"):
            shown += seen.read(4096)
    assert b" s: proving a lower bound" in shown and b"\n" not in shown


def test_progress_is_silent_elsewhere(capfd):
    with Progress(patience=0) as progress:
        progress.show("working")
    assert capfd.readouterr().err == ""
