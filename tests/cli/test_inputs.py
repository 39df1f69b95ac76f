"""--data, --spread and MPS through the command."""

import json
from pathlib import Path

import pytest

from fuzzypen.cli.flags import parsed

# Maximise 10x under 2x ≤ 20.
MPS = "OBJSENSE\n MAX\nROWS\n N z\n L r\nCOLUMNS\n x z 10 r 2\nRHS\n b r 20\nENDATA\n"


def test_mps_from_standard_input(run):
    ran = run("solve - --format json --time-limit 300", MPS)
    assert (ran.code, json.loads(ran.out)["objective"]["value"]) == (0, 100)


@pytest.mark.parametrize("command", ["solve a.mps", "check a.mps --at x=10"])
def test_spreads_may_be_repeated(run, command):
    Path("a.mps").write_text(MPS)
    ran = run(f"{command} --spread costs=10% --spread rhs=5% --format json --time-limit 300")
    problem = json.loads(ran.out)["problem"]
    assert "(9, 10, 11) x" in problem and "(19, 20, 21)" in problem


def test_data_is_a_file_or_a_number():
    items = ["a=5", "b=1/3", "c=(1,2,3)", "d=sqrt(2)", "e=2024.csv", "f=data/cost"]
    data = parsed(["solve", "-", *(f"--data={item}" for item in items)]).options["data"]
    assert [name for name, value in data.items() if isinstance(value, Path)] == ["e", "f"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--data c=c.csv", "fuzzypen: c.csv: line 3, column 2: "),
        ("--data c=none.csv", "fuzzypen: can't read none.csv: "),
        ("--data n=1,500", "fuzzypen: data n: "),
        ("--data c.csv", "--data cost=cost.csv"),
        ("--data n=1 --data n=2", "twice"),
        ("--data c=c.csv -o ./c.csv", "overwrite the input c.csv"),
    ],
)
def test_a_fault_in_the_data_names_the_data(run, flags, message):
    Path("c.csv").write_text("plant,supply\nA,1\nB,many\n")
    ran = run(f"solve vanaja-12.txt {flags}")
    assert ran.code == 2 and message in ran.err and "vanaja" not in ran.err
