"""Spelling Unicode text in ASCII and in TeX, and removing control characters."""

import re
import unicodedata

from fuzzypen.core.symbols import SPELLED

_SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᴸᵁᵀⁿᵖᵏ", "0123456789+-LUTnpk", strict=True))
_SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉ᵢⱼₖₗᵤ", "0123456789ijklu", strict=True))
_HIGH = "".join(_SUPERSCRIPTS)
RAISED = {ord(level): raised for raised, level in _SUPERSCRIPTS.items()}


def spellings(pairs: str, prefix: str = "") -> dict[str, str]:
    """A table from words that are each one character and then its spelling."""
    return {pair[0]: prefix + pair[1:] for pair in pairs.split()}


_SIGNS = {"∇": "grad "} | spellings(
    "−- –- —- ·* ×* ≈~ ‘' ’' “\" ”\" ′' ∂d ≤<= ≥>= ≠!= →-> ∞inf ∈in …... ±+- √sqrt ∛cbrt ∫integral "
    "Σsum ∑sum ‖|| ⁄/ ⪯<= ⪰>= ⊕(+) ⊖(-) ⊙(*) ⊗(x) ßss ⎧{ ⎨{ ⎩{ ⎪{"
)

# Commands of mathematics mode that pdflatex with amssymb, MathJax and KaTeX all have.
TEX_SIGNS: dict[str, str] = {
    **{letter: rf"\{name}" for letter, name in SPELLED.items()},
    **{raised: f"{{}}^{{{c}}}" for raised, c in _SUPERSCRIPTS.items()},
    **{lowered: f"{{}}_{{{c}}}" for lowered, c in _SUBSCRIPTS.items()},
    **spellings(
        "≤leq ≥geq ≠neq ≈approx →to ←leftarrow ⇒Rightarrow ⇔Leftrightarrow ∞infty ∈in ∉notin "
        "∂partial ∇nabla ∑Sigma ∏Pi ∫smallint √surd ·cdot ⋅cdot ×times ÷div ±pm ∓mp …ldots "
        "⪯preceq ⪰succeq ≺prec ≻succ ⊕oplus ⊖ominus ⊙odot ⊗otimes ∧wedge ∨vee ∩cap ∪cup "
        "⊂subset ⊆subseteq ∅emptyset ∀forall ∃exists ‖Vert ≡equiv ∼sim ℓell ϵepsilon ϕphi "
        "εvarepsilon φvarphi ςvarsigma ϑvartheta µmu ∆Delta •bullet ℝmathbb{R} "
        "½tfrac12 ¼tfrac14 ¾tfrac34",
        "\\",
    ),
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο−", "ABEZHIKMNOPTXo-", strict=True)),
    **spellings(r"′{\prime} ″{\prime\prime} °{\circ}", "{}^"),
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_TEX_LETTERS = spellings("ßss{} æae{} ÆAE{} œoe{} øo{} ØO{} łl{} ŁL{} ıi{}", "\\") | spellings(
    "–-- —--- ‘` ’' “`` ”''"
)


def accented(character: str) -> str | None:
    """A Latin letter or a mark beyond ASCII in TeX's text mode, if its standard fonts have it."""
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    return _TEX_LETTERS.get(character)


def visible(text: str) -> str:
    """The text without control characters, which a terminal or an editor would obey."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def to_ascii(text: str) -> str:
    """The text as one would type it on a keyboard with no Greek.

    >>> to_ascii("49μ² − √3 ≤ ∞")
    '49mu^2 - sqrt(3) <= inf'
    """
    if text.isascii():
        return text
    text = re.sub(f"(?<![{_HIGH}])(?=[{_HIGH}])", "^", text)
    text = re.sub(r"([√∛])([\w.]+)", r"\1(\2)", text)
    return re.sub(r"[^\x00-\x7f]", lambda m: _typed(m[0]), text)


def _typed(character: str) -> str:
    if known := _SIGNS.get(character) or SPELLED.get(character):
        return known
    bare = "".join(
        c for c in unicodedata.normalize("NFKD", character) if not unicodedata.combining(c)
    )
    if bare != character:
        return to_ascii(bare)
    return character.encode("ascii", "backslashreplace").decode()
