"""What a release offered is still there. Add to the records in this folder; never edit one."""

import inspect
import json
import re
from pathlib import Path

import pytest

import fuzzypen as fp
from fuzzypen.cli import main

HERE = Path(__file__).parent
SURFACES = [json.loads(file.read_text("utf-8")) for file in sorted(HERE.glob("surface*.json"))]


def recorded(part):
    return [pytest.param(*pair, id=pair[0]) for each in SURFACES for pair in each[part].items()]


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    items = value.items() if isinstance(value, dict) else ()
    return {path, *(key for name, item in items for key in keys(item, f"{path}/{name}"))}


@pytest.mark.parametrize("file", sorted(HERE.glob("format-*/*.txt")), ids=lambda file: file.stem)
def test_a_problem_file_and_its_saved_result_still_open(file):
    saved = json.loads(file.with_suffix(".json").read_text(encoding="utf-8"))
    solution = fp.solve(file, saved["method"], steps=1, time_limit=300)
    assert fp.Problem.parse(saved["problem"]) == solution.problem
    result = json.loads(solution.json())
    assert keys(saved) - keys(result) == set()
    assert result["objective"]["value"] == pytest.approx(saved["objective"]["value"])


@pytest.mark.parametrize(("name", "old"), recorded("functions"))
def test_a_function_keeps_its_arguments_in_their_order(name, old):
    function = fp
    for part in name.split("."):
        function = getattr(function, part)
    assert [key for key in inspect.signature(function).parameters if key in old] == old


@pytest.mark.parametrize("surface", SURFACES)
def test_names_and_attributes_stay(surface):
    assert set(surface["names"]) <= set(fp.__all__)
    for name, attributes in surface["attributes"].items():
        kind = getattr(fp, name)
        assert set(attributes) <= {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}


@pytest.mark.parametrize(("command", "flags"), recorded("flags"))
def test_a_command_keeps_its_flags(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
