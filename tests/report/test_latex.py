"""LaTeX, as source and through pdflatex."""

import re
import shutil
import subprocess

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.core.derivation import Column, Derivation, Line, Step, Table

PAPERS = [
    ("vanaja-12", "lattice", {}),
    ("vanaja-12", "extension", {}),
    ("vanaja-12", "ranking", {}),
    ("vanaja-17", "lattice", {"active": "all"}),
    ("akrami-1", "hukuhara", {}),
    ("akrami-2", "hukuhara", {}),
    ("akrami-3", "hukuhara", {"algorithm": "newton"}),
    ("nagoorgani-4-1", "components", {}),
    ("nagoorgani-4-2", "components", {"active": "all"}),
    ("nagoorgani-4-3", "components", {"active": "all"}),
    ("effati-5-1", "maxmin", {}),
    ("effati-5-1", "maxmin", {"algorithm": "directions"}),
    ("effati-6-2", "maxmin", {"algorithm": "multipliers"}),
    ("effati-6-2", "maxmin", {"algorithm": "bisection"}),
    ("stanojevic", "fully-fuzzy", {}),
    ("soft", "verdegay", {}),
    ("soft", "tanaka", {}),
    ("two-objectives", "zimmermann", {}),
]
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def complaints(source, folder):
    """What pdflatex has against the document."""
    (folder / "a.tex").write_text(source, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "-no-shell-escape", "a.tex"]
    ran = subprocess.run(command, cwd=folder, capture_output=True, timeout=300)
    log = (folder / "a.log").read_text(encoding="latin-1")
    found = re.findall(r"^(?:!|Overfull|Missing character).*", log, re.MULTILINE)
    return found + ["pdflatex failed"] * bool(ran.returncode)


@needs_tex
@pytest.mark.parametrize(("name", "method", "options"), PAPERS, ids=str)
def test_each_example_compiles_with_no_overfull_line(solved, tmp_path, name, method, options):
    source = solved(name, method, **options).latex()
    assert r"\section*{Derivation}" in source
    assert complaints(source, tmp_path) == []


@needs_tex
def test_fragments_fit_a_plain_article(vanaja, awkward, large, tmp_path):
    x = sp.symbols("x1:40")
    total = sp.Add(*(sp.Rational(k + 1, 7) * v**2 for k, v in enumerate(x)))
    long = [total / (1 + total * fp.mu), sp.sqrt(total), total**3, sp.Rational(7**400, 3**200)]
    wide = Table("W" * 90, (Column("k", "k"), Column("t", total)), ((sp.S(1), "word " * 60),) * 12)
    steps = Derivation([Step("Long", "", tuple(Line(x[0], "=", e) for e in long), (wide,))])
    parts = [
        *(thing.latex(fragment=True) for thing in (awkward, large, steps)),
        vanaja.latex(fragment=True, digits=60),
        vanaja.table().latex(fragment=True, values="exact"),
    ]
    assert not any(r"\documentclass" in part for part in parts)
    opening = r"\documentclass{article}\usepackage{amsmath,amssymb,booktabs}\begin{document}"
    assert complaints("\n".join([opening, *parts, r"\end{document}"]), tmp_path) == []


def test_a_derivation_is_in_the_order_of_a_paper(vanaja):
    source = vanaja.latex()
    stages = ["maximize", "parametric form", "penalised function", r"\partial P"]
    stages += [r"{49 \mu^{2} - 40 \mu + 6}", r"\to \frac{10}{7}", "Verdict: global", "{Iterations}"]
    places = [source.index(stage) for stage in stages]
    assert places == sorted(places)
    assert r"\toprule" in source


def test_letters_values_and_digits(vanaja):
    source = vanaja.latex(letters={"mu": "delta"}, values="decimal", digits=5)
    assert r"\delta" in source and r"\mu" not in source
    assert r"\approx 1.4286" in source and r"\frac{10}{7}" not in source


def test_no_name_becomes_a_command(awkward):
    source = awkward.latex()
    assert not re.search(r"\\(input|evil)|(?<!\\)#|(?<!\\)%.", source)
    assert source.count(r"\end{document}") == 1
