"""LaTeX, as it is copied from a paper, translated into plain and Unicode signs.

Only what a problem needs is known. Any other command stays, and the scanner refuses it by name.
"""

import re

from fuzzypen.readers.text.names import GREEK
from fuzzypen.readers.text.source import SourceText, comma_advice

_COMMANDS = {
    command: plain
    for commands, plain in {
        "le leq leqq leqslant preceq preccurlyeq": "<=",
        "ge geq geqq geqslant succeq succcurlyeq": ">=",
        "lt prec": "<",
        "gt succ": ">",
        "approx cong simeq": "≈",
        "lesssim": "≲",
        "gtrsim": "≳",
        "ne neq": "≠",
        "coloneqq": "=",
        "to rightarrow longrightarrow": "→",
        "langle": "⟨",
        "rangle": "⟩",
        "cdot times ast odot otimes": "*",
        "div oslash": "/",
        "oplus": "+",
        "ominus": "⊖",
        "sum": "∑",
        "prod": "∏",
        "forall": "∀",
        "infty": "∞",
        "pm": "±",
        "dots ldots cdots dotsc": "...",
        "lvert rvert vert mid": "|",
        "top intercal": "T",
        "lbrack": "[",
        "rbrack": "]",
        "colon": ":",
        "quad qquad hfill": "   ",
        "newline cr": "\n",
        "frac dfrac tfrac cfrac": "\\frac",
        "varepsilon": " epsilon",
        "varphi": " phi",
        "vartheta": " theta",
    }.items()
    for command in commands.split()
}
_WORDS = {"max", "min", "sqrt", "exp", "log", "ln", "sin", "cos", "tan", "pi", "in"}
_GROUP = r"\{(?:[^{}]|\{[^{}]*+\})*+\}"
_LAYOUT = (
    rf"\\(?:label|tag\*?|[hv]space\*?|[hv]?phantom)\s*{_GROUP}"
    r"|\\(?:left|right)\s*\."
    r"|\\(?:left|right|[bB]igg?[lr]?|nonumber|notag|(?:display|text)style|(?:no)?limits|rm|bf)"
    r"(?![A-Za-z])|\\!"
)
_OVERLINED = r"(=|\bin)\s*+\\(?:overline|bar)\s*+\{\s*+(\w++)\s*+[,;]([^{},]++)\}"
_FONT = (
    r"\\(?:text(?:rm|bf|it|sf|normal)?|math(?:rm|bf|it|sf|bb|cal|op)|mbox|hbox|operatorname\*?"
    r"|boldsymbol|bm)\s*\{([^{}]*+)\}"
)


def translate(source: SourceText) -> None:
    """Rewrite the LaTeX in the text, in place."""
    source.rewrite(r"(?<![0-9\\])%.*", "")
    source.rewrite(
        r"(?<![\w.^])[1-9][0-9]{0,2}+(?:\\,[0-9]{3})++(?![0-9])", lambda m: m[0].replace("\\,", "")
    )
    _drop_layout(source)
    source.rewrite(r"(?<![0-9])([0-9]++)\{,\}([0-9]+)", lambda m: _decimal(source, m))
    source.rewrite(r"\\(max|min)(?![A-Za-z])(?=\s*\})", lambda m: m[1])
    source.rewrite(r"\\([A-Za-z]+)", _command)
    for _ in range(3):
        source.rewrite(_FONT, lambda m: f" {m[1].strip()}" + _space_before_word(m))
    source.rewrite(rf"\\underset\s*({_GROUP})\s*\{{\s*(\w+)\s*\}}", lambda m: f" {m[2]}_{m[1]}")
    source.rewrite(rf"(?i)\b(m(?:in|ax)[a-z]*+)\s*+_\s*+({_GROUP}|\w)", lambda m: _sense(source, m))
    source.rewrite(_OVERLINED, lambda m: f"{m[1]} {m[2]}..{m[3]}")
    source.rewrite(r"\\(?:widetilde|tilde|overline|bar)\s*(?:\{\s*([\w.]++)\s*\}|(\w))", _tilde)
    source.rewrite(r"_ *+\{ *+LR *+\}", " LR ")
    _subscripts(source)
    source.rewrite(r"\\(?:widetilde|tilde|overline|bar)\s*\{([\w, ~]++)\}", lambda m: m[1])
    source.rewrite(r"\\frac\s*(\w)\s*([0-9])", lambda m: f"\\frac{{{m[1]}}}{{{m[2]}}}")
    source.rewrite(r"\bsqrt\s*\[\s*([0-9]+)\s*\]", lambda m: f"\\root{{{m[1]}}}")
    if mixed := re.search(r"(?<![\w.^])[0-9]++ *\\frac *\{[0-9]+\} *\{[0-9]+\}", source.text):
        raise source.error(
            mixed.start(), "this may be a mixed number or a product; put + or * before \\frac"
        )


def _drop_layout(source: SourceText) -> None:
    source.rewrite(r"\\\\\*?(?:\[ *[-0-9.]+ *[a-z]{2}\])?", "\n")
    source.rewrite(r"\\left\s*\\\{(?=\s*\\begin)", "")
    source.rewrite(
        rf"\\begin\{{(?:array|tabular|alignat\*?|alignedat)\}}(?:\[\w\])?\s*{_GROUP}"
        r"|\\(?:begin|end)\{[A-Za-z]+\*?\}(?:\[[tbc]\])?|\\[\[\]]|\$ +\$|\$\$",
        "\n",
    )
    source.rewrite(_LAYOUT, "")
    source.rewrite(r"\\[,;: ()]|[$~]", " ")
    source.rewrite(r"\\&", " and ")
    source.rewrite(r"(?<! ) *+&[ &]*", " ")
    source.rewrite(r"\\[{}_]", lambda m: m[0][1])


def _decimal(source: SourceText, match: re.Match[str]) -> str:
    if len(match[2]) == 3 and match[1] != "0":
        raise source.error(match.start(), comma_advice(f"{match[1]},{match[2]}"))
    return f"{match[1]}.{match[2]}"


def _command(match: re.Match[str]) -> str:
    name = match[1]
    if name in _WORDS or name in GREEK.values():
        return f" {name}" + (" " if match.string[match.end() : match.end() + 1].isdigit() else "")
    return _COMMANDS.get(name, match[0])


def _space_before_word(match: re.Match[str]) -> str:
    return " " if match.string[match.end() : match.end() + 1].isalnum() else ""


def _sense(source: SourceText, match: re.Match[str]) -> str:
    """The variables under min or max say nothing new, but a condition there would be lost."""
    below = re.sub(r"\bin\s+R(?:\s*\^\s*(?:\{\w+\}|\w+))?(?=\s*(?:,|\}$))", "", match[2])
    if not re.fullmatch(r"(?:min|max)(?:imi[sz]e)?", match[1].lower()):
        return match[0]
    if re.search(r"[<>=≤≥∈]|\bin\b", below):
        raise source.error(
            match.start(2), f"a condition under {match[1]} is not read; move it to the constraints"
        )
    return f"{match[1]} "


def _tilde(match: re.Match[str]) -> str:
    return f"~{match[1] or match[2]}" + _space_before_word(match)


def _subscripts(source: SourceText) -> None:
    """x_1 and x_{1} are x1, x_{1,2} is x1_2, and x_{ij} is x_ij."""
    source.rewrite(r"(?<![\w^}])\{(~?[^\W\d_])\}(?=_)", lambda m: m[1])
    below = r"_ *+(?:\{[\w, ]++\}|[0-9]++)"
    source.rewrite(rf"(\^(?:\{{[^{{}}]*+\}}|\w))({below})", lambda m: m[2] + m[1])

    def joined(match: re.Match[str]) -> str:
        index = "_".join(re.findall(r"[^\W_]+", match[0]))
        return (index if index[:1].isdigit() else f"_{index}") + _space_before_word(match)

    source.rewrite(rf"(?<=\w) ?{below}", joined)
