"""A printed cell without what is only typography: emphasis, marks, and spellings of numbers."""

import re
import unicodedata

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵀᵃᵇᶜ", "0123456789+-Tabc")
_GROUP = r"\{((?:[^{}]|\{[^{}]*+\})*+)\}"
_EMPHASIS = (
    r"text(?:bf|it|rm|sf|tt|sl)?|math(?:bf|it|rm|sf|tt)|bm|pmb|boldsymbol|emph|underline|uline"
    r"|boxed|fbox|mbox|hl|num|ensuremath|(?:textcolor|colorbox)\{[\w!]*+\}|multicolumn\{1\}\{[|lcr]*+\}"
)
# Each is applied in turn, until none changes the cell.
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        # Mathematics mode, spacing and colour.
        (r"\$|\\[()!]|\\(?:left|right|displaystyle|bfseries|itshape|boldmath|bf|it|em)\b", ""),
        (r"\\(?:cell|row)?color(?:\[\w++\])?\{[\w!.,]*+\}|\\phantom\{[-0]*+\}", ""),
        (r"\\[,;: ]|\\q?quad\b|(?<=[0-9,])~|  ++", " "),
        (r"\{([,.])\}", r"\1"),
        (r"\\[lcv]?dots\b", "…"),
        # Emphasis in LaTeX, HTML and Markdown. Asterisks may span a row, or mark a footnote.
        (rf"\\(?:{_EMPHASIS}) ?{_GROUP}", r"\1"),
        (rf"^{_GROUP}$", r"\1"),
        (r"</?(?:b|i|u|em|strong|mark)>", ""),
        (r"^[*`]++(?! )|(?<![*`^_])[*`]++$", ""),
        (r"^(__?|==)(.+)\1$", r"\2"),
        # Marks beside a number: roughly, a footnote, a transpose.
        (r"^(?:≈|≃|~|\\approx|\\simeq|\\sim) ?(?=[-+.(0-9])", ""),
        (r"(?<=[0-9)\]]) ?(?:[†‡§]++|\^\{?(?:\*++|[abc†‡]|\\(?:d?dagger|ast|star))\}?)$", ""),
        (r"(?<=[)\]]) ?(?:\^? ?\{?(?:[Tt⊤]|\\top|\\intercal|\\prime)\}?|['′]|\^\{T\})$", ""),
        # A vector of one number, which would otherwise be a formula and have to be exact.
        (r"^[(\[] ?([^()\[\],; ]++) ?[)\]]$", r"\1"),
        # A vector with only spaces between its decimals.
        (r"([(\[] ?|, )(-?[0-9]++\.[0-9]++) (?=-?[0-9]++\.[0-9]++[ )\]])", r"\1\2, "),
        # Fractions, and powers of ten whose exponent has come down to the line.
        (r"\\[dts]?frac ?\{(-?[0-9.]++)\} ?\{([0-9.]++)\}", r"\1/\2"),
        (r"\\[dts]?frac ?([0-9])([0-9])", r"\1/\2"),
        (rf"\\[dts]?frac ?{_GROUP} ?{_GROUP}", r"((\1)/(\2))"),
        (r"<sup>([-+]?[0-9]++)</sup>", r"^\1"),
        (
            r"(^|[x×·*(,;] ?|\\times ?|\\cdot ?)10 ?(?:\*\*|(?=-))([-+]?) ?([0-9]++)"
            r"(?=$|[;)\]]|, )",
            r"\g<1>10^\2\3",
        ),
        (r"(?<=[0-9]) (?=[eE][-+]?[0-9]++$)", ""),
        (r"(?<=[0-9])[dD](?=[-+][0-9]++$)", "e"),
        (r"^([-+]?[0-9]++[.,][0-9]++) ?\((-[0-9]++)\)$", r"\1e\2"),
    )
]
_LONGEST = 2000
_MOST_LAYERS = 20


def undecorated(cell: str) -> str:
    r"""
    >>> [undecorated(c) for c in (r"$\mathbf{0{,}67}$", "(1, 2)ᵀ", r"\frac{2}{3}", "9.5 × 10−2")]
    ['0,67', '(1, 2)', '2/3', '9.5 × 10^-2']
    """
    if not cell.isascii():
        cell = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵀᵃᵇᶜ]+", lambda m: "^" + m[0].translate(_RAISED), cell)
        cell = re.sub("(?<=[0-9])(?=[¼-¾⅐-⅞])", "+", cell)
        cell = re.sub("[−–‐‑‒]", "-", unicodedata.normalize("NFKC", cell))
        cell = cell.translate(str.maketrans("’⁄⋅∙∗", "'/··*"))
    if len(cell) > _LONGEST or re.fullmatch(r"-?[0-9.,]*", cell):
        return cell
    for _ in range(_MOST_LAYERS):
        before = cell
        for pattern, replacement in _REWRITES:
            cell = pattern.sub(replacement, cell).strip()
        if cell == before:
            break
    return cell
