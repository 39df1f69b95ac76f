"""The generated pages are fresh, and say what was found independently with SymPy and SciPy."""

import ast
import re
import shutil
import subprocess

import pytest
import sympy as sp

import fuzzypen as fp
from papers_reproduced import marks
from papers_reproduced.overview import PAPERS, ROOT, overview, reproduced
from papers_reproduced.tables import Grid

STALE = "stale: run python -m papers_reproduced, and commit the result"


@pytest.fixture(scope="module")
def pages():
    return {name: reproduced(name) for name in PAPERS}


def test_no_page_is_stale(pages):
    """One test, so that the papers are computed once however the tests are shared out."""
    assert (ROOT / "README.md").read_text("utf-8") == overview(pages), STALE
    for name, page in pages.items():
        assert (ROOT / name / "README.md").read_text("utf-8") == page.markdown(), STALE
        assert (ROOT / name / "tables.tex").read_text("utf-8") == page.latex(), STALE
        for plot in re.findall(r"\]\((\S+\.png)\)", page.markdown()):
            assert (ROOT / name / plot).is_file(), STALE


def test_the_verdicts():
    rows = [line.split(" | ") for line in (ROOT / "README.md").read_text("utf-8").splitlines()]
    refuted = {row[1]: row[4] for row in rows if row[3:4] == ["`not-optimal`"]}
    assert refuted == {
        "Problem (17)": "(10, 0), f = 100 |",
        "Example 1": "(√2, 0) and (0, √2) |",
        "Problem 4.2, modal": "(12, 0), z = 4.8 |",
        "Problem 4.3, modal": "(0, 4), z = 32 |",
    }
    assert sum(row[3:4] == ["`global`"] for row in rows) == 7


def test_only_the_public_interface_is_used():
    for path in ROOT.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not node.module.startswith("fuzzypen"), path
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                assert node.value.id != "fp" or node.attr in fp.__all__, path
                assert node.value.id == "self" or not node.attr.startswith("_"), path


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
@pytest.mark.parametrize("name", PAPERS)
def test_the_tables_compile_and_fit_the_page(name, tmp_path):
    command = ["pdflatex", "-interaction=nonstopmode", str(ROOT / name / "tables.tex")]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=600)
    assert run.returncode == 0
    assert b"Overfull \\hbox" not in run.stdout


@pytest.mark.parametrize(
    "text, value, shown",
    [
        ("1.4286", "10/7", "1.4286"),
        ("1.4285", "10/7", "*1.4285*<sup>a</sup>"),
        ("1.4287", "10/7", "*1.4287*<sup>b</sup>"),
        ("1.4288", "10/7", "**1.4288**"),
        ("-1.4286", "10/7", "**−1.4286**<sup>c</sup>"),
        ("7", "6", "**7**"),
        ("11/7", "10/7", "**11/7**"),
    ],
)
def test_a_last_digit_is_marked_apart_from_an_error(text, value, shown):
    assert marks.marked(fp.AuditCell.of(text, sp.Rational(value))) == shown


def test_no_page_break_parts_a_printed_row_from_its_computed_one():
    lines = Grid(["k"], [["printed"], ["computed"]], together=2).latex().splitlines()
    assert {r"printed \\*", r"computed \\"} <= set(lines)
