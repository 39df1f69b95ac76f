"""The examples in the README and in docs/ run, and print what they show.

A python block is executed, a pycon block is a doctest, a text block that holds a problem is read,
and each `$ fuzzypen …` of a console block is run. In expected output `...` stands for any text.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

import fuzzypen as fp
from fuzzypen.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_commands(block, capsys):
    for part in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.M)[1:]:
        line, _, expected = part.partition("\n")
        program, *arguments = shlex.split(line, comments=True)
        if program == "cat":
            printed = Path(*arguments).read_text(encoding="utf-8")
        else:
            assert program == "fuzzypen", line
            code = main(arguments)
            printed = "".join(capsys.readouterr())
            assert code < 2 or expected.strip(), printed
        same = doctest.OutputChecker().check_output(expected, printed, FLAGS)
        assert same or not expected.strip(), f"$ {line}\n{printed}"


def run_doctest(block, names, page):
    test, report = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0), []
    runner = doctest.DocTestRunner(verbose=False, optionflags=FLAGS)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)
    names.update(test.globs)


@pages
def test_examples(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    text = page.read_text(encoding="utf-8")
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.M | re.S):
        capsys.readouterr()
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "pycon":
            run_doctest(block, names, page)
        elif language == "console":
            run_commands(block, capsys)
        elif language == "text" and re.match(r"minimize|maximize|let |#", block):
            assert fp.Problem.parse(block).variables


@pages
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in fp.__all__ if not re.search(rf"`(fp\.)?{name}\b", reference)] == []
