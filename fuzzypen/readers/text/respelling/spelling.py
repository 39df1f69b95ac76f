"""Text as it was typed or pasted, respelled in the plain language."""

import re
import unicodedata

from fuzzypen.core import input_limits
from fuzzypen.readers.text.respelling.from_latex import translate
from fuzzypen.readers.text.source import SourceText, comma_advice

_SIGNS = {
    sign: plain
    for signs, plain in {
        "−–—‐‑‒⊖": "-",
        "⊕": "+",
        "×·⋅∙•∗⊙⊗✕": "*",
        "÷∕⁄⊘": "/",
        "≤⩽≦⪯≼": "<=",
        "≥⩾≧⪰≽": ">=",
        "≺": "<",
        "≻": ">",
        "≔": "=",
        "…⋯": "...",
        "′’": "'",
        "ˆ": "^",
        "∈∊": " in ",
        "≠": "!=",
        "∞": " inf ",
        "∣": "|",
        "⟨〈〈": " spreads(",
        "⟩〉〉": ")",
        "⎧⎨⎩⎪⎫⎬⎭⎰⎱▒": " ",
        "√": " sqrt ",
        "∛": " cbrt ",
        "π𝜋": " pi ",
        "\u200b\u200c\u200d\u200e\u200f\u2060\u2061\ufeff\xad": "",
        "\u2062": " ",
    }.items()
    for sign in signs
}
_VAGUE = {"≈": "=", "≅": "=", "≃": "=", "≲": "<=", "≳": ">="}
_LETTERS_BELOW = "ᵢⱼₖₘₙₜ"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱˣʸᵐᵀ"
# Word stores a character of the Symbol font as U+F000 plus its code in that font.
_SYMBOL_FONT = {
    0xF000 + code: sign
    for code, sign in {
        **{ord(c): c for c in " ()+,./0123456789:;<=>[]_{|}"},
        **dict(zip(b"abdeglmpqrs", "αβδεγλμπθρσ", strict=True)),
        **dict(zip(b'"*-@\xa3\xa5\xb1\xb3\xb4\xb7\xb8\xb9\xbb\xbc', "∀∗−≅≤∞±≥×•÷≠≈…", strict=True)),
        **dict(zip(b"\xc4\xc5\xce\xd5\xd6\xd7\xe1\xe5\xf1", "⊗⊕∈∏√⋅⟨∑⟩", strict=True)),
        **dict(zip(b"\xec\xed\xee\xef\xfc\xfd\xfe", "⎧⎨⎩⎪⎫⎬⎭", strict=True)),
    }.items()
}


def respell(source: SourceText) -> None:
    """Drop comments, and translate LaTeX, Unicode signs and decimal commas, in place."""
    _set_quoted_names_aside(source)
    if not source.text.isascii():
        source.rewrite("[\uf000-\uf0ff]", lambda m: m[0].translate(_SYMBOL_FONT))
    if re.search(r"[\\$]|_\{", source.text):
        translate(source)
    if not source.text.isascii():
        _translate_signs(source)
    if "_" in source.text:
        source.rewrite(_grouped("_"), _ungrouped)
        source.rewrite(r"(?<=[^\W\d])(\^[0-9]++)(_[^\W_]++)", lambda m: m[2] + m[1])
    source.rewrite(r"(?<=[<>=] )" + _grouped("[ ']") + r"(?= *+(?:[\n,;]|$))", _ungrouped)
    if ";" in source.text:
        source.rewrite(r"[(\[][^()\[\];]*+;[^()\[\]]*+[)\]]", lambda m: _with_points(source, m))


def _grouped(separator: str) -> str:
    """The pattern of a number whose thousands are parted so."""
    return rf"(?<![\w.^])[1-9][0-9]{{0,2}}+(?:{separator}[0-9]{{3}})++(?![0-9_])"


def _ungrouped(match: re.Match[str]) -> str:
    return re.sub("[^0-9]", "", match[0])


def _set_quoted_names_aside(source: SourceText) -> None:
    """Drop comments, and put a number in each quoted name's place, so no rewrite touches it."""

    def replace(match: re.Match[str]) -> str:
        if match[0][0] not in '"“':
            return ""
        source.quoted.append(match[0][1:-1].replace('""', '"'))
        return f'"{len(source.quoted) - 1}"'

    if re.search('["“#%`]', source.text):
        source.rewrite(r'(?m)"(?:[^"\n]|"")++"|“[^“”\n]++”|#.*|^[ \t]*+(?:%|```).*', replace)


def _translate_signs(source: SourceText) -> None:
    if garbled := re.search("Â[\xa0-\xbf]|â[‰ˆ€Š‚]", source.text):
        raise source.error(
            garbled.start(),
            f"'{garbled[0]}' is UTF-8 that was read in another encoding; type the sign again",
        )
    if dotted := re.search(r"(?<![\w.])0·[0-9]+", source.text):
        raise source.error(
            dotted.start(), f"{dotted[0]} may be a decimal or a product; write it with . or *"
        )
    source.rewrite(_grouped("[\u2009\u202f]"), _ungrouped)
    for _ in range(input_limits.NESTING if "〖" in source.text else 0):
        source.rewrite("〖([^〖〗]*+)〗", lambda m: _word_group(source, m))
    if "⟨" in source.text or "〈" in source.text:
        source.note("Numbers in angle brackets were read as a core with its left and right spread.")
    source.rewrite(
        f"(?<=[∑∏Σ])[{_LETTERS_BELOW}][₌₀-₉]*|[{_LETTERS_BELOW}][₊₋][₀-₉]+",
        lambda m: f"_{{{unicodedata.normalize('NFKC', m[0])}}}",
    )
    source.rewrite(f"([{_RAISED}]++)([₀-₉{_LETTERS_BELOW}]++)", lambda m: m[2] + m[1])
    source.rewrite("⊖(?:_H|ₕ|H(?= ))", "-")
    source.rewrite(r"(?m)^[ \t]*+•", " ")
    source.rewrite("[ℝℤ](?:₊[²³ⁿ]|[²³ⁿ]?₊)", lambda m: f"{m[0][0]}+")
    source.rewrite("\\w[\u0300-\u036f]+", lambda m: unicodedata.normalize("NFC", m[0]))
    source.rewrite("(?<![0-9.])[0-9.]++\u0303[0-9.\u0303]*", lambda m: _with_tilde(m[0]))
    source.rewrite(f"[{_RAISED}]+", lambda m: f"^({_plain(m[0])})")
    source.rewrite(f"([₀-₉]+)|[{_LETTERS_BELOW}]+", _lowered)
    source.rewrite("(?:(?<![0-9.])([0-9]++) ?)?([¼-¾⅐-⅞])", _vulgar_fraction)
    source.rewrite(
        "(?<![^\\W\\d])(?:[ãẽĩñõũṽỹÃẼĨÑÕŨṼỸ]|\\w\u0303)(?![^\\W\\d_])", lambda m: _with_tilde(m[0])
    )
    for sign in _VAGUE:
        if sign in source.text:
            source.note(f"The sign {sign} was read as {_VAGUE[sign]}.")
    source.rewrite("[^\x00-\x7f]", lambda m: _VAGUE.get(m[0]) or _plain(m[0]))


def _word_group(source: SourceText, match: re.Match[str]) -> str:
    """Word's 〖 〗 are not shown, so they group only what its layout shows as one: e^〖-x〗."""
    before = match.string[max(match.start() - 1, 0) : match.start()]
    after = match.string[match.end() : match.end() + 1]
    groups = before in ("^", "_", "/", "√", "\u2061") or after == "/"
    if before == "/" and after == "^" and not re.fullmatch(r"\([^()]*\)|[^\W\d]\w*", match[1]):
        raise source.error(match.start(), "the extent of this power is not clear; write brackets")
    return f"{{{match[1]}}}" if groups else f" {match[1]}"


def _plain(text: str) -> str:
    """Signs by the table, and wide, bold or italic characters as the ordinary ones."""
    if text in _SIGNS:
        return _SIGNS[text]
    if text.isspace():
        return " "
    if text.isdecimal():
        return str(int(text))
    if unicodedata.decomposition(text[0]).startswith(("<super>", "<sub>", "<circle>")) and (
        text[0] not in _RAISED
    ):
        return "?" * len(text) if text.isalnum() else text
    return "".join(_SIGNS.get(c, c) for c in unicodedata.normalize("NFKC", text))


def _with_tilde(text: str) -> str:
    return "~" + unicodedata.normalize("NFD", text).replace("\u0303", "")


def _lowered(match: re.Match[str]) -> str:
    space = " " if match.string[match.end() : match.end() + 1].isalpha() else ""
    return ("" if match[1] else "_") + unicodedata.normalize("NFKC", match[0]) + space


def _vulgar_fraction(match: re.Match[str]) -> str:
    return f"({match[1]}+{_plain(match[2])})" if match[1] else f"({_plain(match[2])})"


def _with_points(source: SourceText, match: re.Match[str]) -> str:
    """(0,5; 1; 1,5) as (0.5, 1, 1.5). A height, as in (1, 2, 3; 0.8), and ranges are kept."""
    text, parts = match[0], match[0].split(";")
    if "=" in text or parts[0].count(",") > 1 or (len(parts) == 2 and ", " in parts[0]):
        return text
    if unclear := re.search(r"(?<![0-9.,])[1-9][0-9]{0,2},[0-9]{3}(?![0-9])", text):
        raise source.error(match.start() + unclear.start(), comma_advice(unclear[0]))
    if re.search(r"(?<![0-9]),|,(?![0-9])|[.,][0-9]++[.,]", text):
        raise source.error(
            match.start(),
            "these brackets mix commas and semicolons; write (0.5, 1, 1.5) or (0,5; 1; 1,5)",
        )
    source.decimal_commas |= "," in text
    return text.replace(",", ".").replace(";", ",")
