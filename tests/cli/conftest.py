import io
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from fuzzypen.cli import main


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs in a folder of its own, with two good problems and a bad one."""
    for name in ("vanaja-12.txt", "vanaja-17.txt"):
        shutil.copy(Path(__file__).parents[2] / "examples" / name, tmp_path)
    (tmp_path / "bad.txt").write_text("minimize x\nsubject to\n  x != 1\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(capsys, monkeypatch):
    def command(line, typed=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(typed.encode())))
        return Ran(main(line.split()), *capsys.readouterr())

    return command
