"""LaTeX, as source and through pdflatex."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.core.derivation import Column, Derivation, Line, Step, Table

EXAMPLES = Path(__file__).parents[2] / "examples"
TRANSPORTATION = {path.stem: path for path in (EXAMPLES / "transportation").glob("*.csv")}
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
    found = re.findall(r"^(?:!|Overfull|Missing character|.*Float too large).*", log, re.MULTILINE)
    return found + ["pdflatex failed"] * bool(ran.returncode)


def manuscript(document_class, fragments):
    opening = rf"\documentclass{document_class}\usepackage{{amsmath,amssymb,booktabs}}"
    body = "\n\\clearpage\n".join(fragments)
    return "\n".join([opening, r"\begin{document}", body, r"\end{document}"])


@pytest.fixture(scope="module")
def examples(solved):
    return [solved(name, method, **options) for name, method, options in PAPERS]


@needs_tex
def test_each_example_compiles_with_no_overfull_line(examples, tmp_path):
    sources = [found.latex(label_prefix=f"e{k}") for k, found in enumerate(examples)]
    assert all(r"\section*{Derivation}" in source for source in sources)
    preamble = sources[0].partition(r"\begin{document}")[0]
    bodies = (re.split(r"\\(?:begin|end)\{document\}", source)[1] for source in sources)
    whole = [preamble, r"\begin{document}", r"\clearpage".join(bodies), r"\end{document}"]
    assert complaints("".join(whole), tmp_path) == []


@needs_tex
@pytest.mark.slow
def test_every_example_fits_a_column(examples, solved, awkward, large, tmp_path):
    things = [
        *examples,
        *(awkward, large, solved("inner-worst-case", "extension")),
        solved("letters/order-quantity"),
        solved("letters/order-quantity", "extension"),
        *(solved("vanaja-12", penalty_function=name) for name in ("log", "inverse", "augmented")),
        solved("nagoorgani-4-1").table(steps=300, growth="1.01"),
        fp.solve(EXAMPLES / "transportation/model.txt", data=TRANSPORTATION),
        fp.compare(EXAMPLES / "nagoorgani-4-1.txt"),
    ]
    parts = [
        thing.latex(fragment=True, width="column", label_prefix=f"e{k}")
        for k, thing in enumerate(things)
    ]
    for document_class in ("[twocolumn]{article}", "{amsart}"):
        assert complaints(manuscript(document_class, parts), tmp_path) == []


@needs_tex
def test_a_document_in_columns_has_two(vanaja, tmp_path):
    source = vanaja.latex(width="column")
    assert source.startswith(r"\documentclass[twocolumn]")
    assert complaints(source, tmp_path) == []


def test_a_fragment_leaves_the_layout_to_its_author(vanaja):
    source = vanaja.latex(fragment=True, label_prefix="ex1")
    assert not re.search(r"raggedright|section\*?\{|\\part\b|fuzzypen", source)
    assert "the lattice rule, a convention." in " ".join(source.split())
    labels = re.findall(r"\\label\{(.*?)\}", source)
    assert {"eq:ex1:problem", "eq:ex1:stationarity", "tab:ex1:iterations"} <= set(labels)
    assert len(set(labels)) == source.count(r"\begin{equation}") + source.count(r"\caption{")


def test_a_step_alone_has_the_labels_that_it_has_in_the_whole(vanaja):
    whole = vanaja.latex(fragment=True)
    for step in vanaja.derivation:
        labels = re.findall(r"\\label\{.*?\}", step.latex(fragment=True))
        assert labels and all(label in whole for label in labels)


@pytest.mark.parametrize(
    ("form", "style", "message"),
    [
        ("latex", {"width": "wide"}, "'column' or 'page'"),
        ("latex", {"label_prefix": "a}b"}, "such as ex1"),
        ("html", {"width": "column"}, "is for LaTeX"),
        ("markdown", {"label_prefix": "a"}, "is for LaTeX"),
    ],
)
def test_a_bad_width_or_prefix_is_refused(vanaja, form, style, message):
    with pytest.raises(fp.OptionError, match=message):
        getattr(vanaja, form)(**style)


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
    assert complaints(manuscript("{article}", parts), tmp_path) == []


def test_a_derivation_is_in_the_order_of_a_paper(vanaja):
    source = vanaja.latex()
    stages = ["maximize", "parametric form", "penalised function", r"\partial P"]
    stages += [r"{49 \mu^{2} - 40 \mu + 6}", r"\to \frac{10}{7}", "{Iterations}", "Verdict: global"]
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
