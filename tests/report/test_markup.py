"""Markdown and HTML, and what a notebook is given."""

import re
from html.parser import HTMLParser

import pytest
from IPython.core.formatters import DisplayFormatter

import fuzzypen as fp

# Each of these renders in KaTeX 0.16 and in MathJax 3 with its base and ams packages.
COMMANDS = set(
    re.findall(
        r"\w+",
        "begin end frac sqrt left right text mathit quad qquad thinspace cdot times approx leq geq "
        "to in infty partial ldots int mu alpha beta lambda rho displaystyle backslash lbrace "
        "rbrace lbrack rbrack lt gt vert ast sim wedge prime tilde widetilde",
    )
)
MATHEMATICS = re.compile(r"\$\$.+?\$\$|\$[^$\n]+\$", re.DOTALL)


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)

    def handle_data(self, data):
        self.text += data


def test_html_needs_no_network_and_keeps_names_as_text(awkward):
    page = Page(awkward.html())
    assert {"math", "mfrac", "table"} <= page.tags
    assert not page.tags & {"script", "link", "img", "a", "b"}
    assert not page.attributes & {"src", "href"}
    assert "<script>alert(1)</script>" in page.text


def test_a_fragment_of_html_has_no_head(vanaja):
    assert not Page(vanaja.html(fragment=True)).tags & {"html", "head", "style"}


def test_markdown_keeps_names_as_text(awkward):
    source = awkward.markdown()
    prose = MATHEMATICS.sub("", source)
    assert "&lt;script&gt;" in prose
    assert not re.search(r"[<$\[]|://|(?<!\\)`|\*b\*", prose)
    assert "<" not in source
    formulas = "".join(MATHEMATICS.findall(source))
    assert set(re.findall(r"\\([A-Za-z]+)", formulas)) <= COMMANDS


@pytest.mark.parametrize(
    ("part", "typeset", "plain"),
    [
        (lambda s: s, r"\frac{372}{49}", "Verdict: global"),
        (lambda s: s.problem, r"y_{1}^{2}", "maximize"),
        (lambda s: s.derivation, r"\frac{\partial P}{\partial y_{1}}", "Stationarity"),
        (lambda s: s.derivation[0], r"\beta", "parametric"),
        (lambda s: s.table(), r"$\mu$", "1.51798 "),
        (lambda s: s.path, r"49 \mu^{2} - 40 \mu + 6", "49*mu**2"),
        (lambda s: s.series, r"(\mu) \approx \frac{10}{7} + \frac{288}{343 \mu}", "288"),
        (lambda s: s.x, r"\frac{10}{7}", "10/7"),
        (lambda s: fp.limit(s.path), r"\to \frac{6}{7}", "6/7"),
        (lambda s: fp.differentiate(s.problem), r"\frac{\partial P}{\partial y_{2}}", "y2"),
        (lambda s: s.fuzzy_objective, r"\frac{372}{49}", "372/49"),
        (lambda s: fp.limit(s.path["y1"]), r"\frac{10}{7}", "10/7"),
    ],
)
def test_a_notebook_gets_mathematics_outside_html_and_plain_text(vanaja, part, typeset, plain):
    bundle, _ = DisplayFormatter().format(part(vanaja))
    assert "text/html" not in bundle
    assert plain in bundle["text/plain"]
    source = bundle.get("text/markdown") or bundle["text/latex"]
    assert typeset in source
    assert set(re.findall(r"\\([A-Za-z]+)", source)) <= COMMANDS
