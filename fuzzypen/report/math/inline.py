"""The mathematics within a sentence, as TeX.

A sentence is plain text, so its formulas are found by their look: a stretch of single letters,
numbers, signs and brackets. Only listed characters are spelled, so nothing becomes a command, and
what is left as text still reads rightly. A name in quotation marks is never a formula.
"""

import re
from collections.abc import Iterator, Sequence

from fuzzypen.core.symbols import GREEK
from fuzzypen.report.math.characters import TEX_SIGNS

_DECIMAL = r"[0-9]+(?:\.[0-9]+)?"
_TOKEN = (
    r"“[^”]*”|‘[^’]*’|\b(?:e\.g|i\.e)\.|\b[A-Za-z]\[[A-Za-z0-9,]{1,20}\]"
    r"|\bx\*(?![\w(*])|(?:[A-Za-zÀ-ÖØ-öø-ž_][0-9]*(?:'(?=[a-z]))?)+"
    rf"|{_DECIMAL}(?:e[-+]?[0-9]+|st|nd|rd|th)?|."
)
_NUMBER = re.compile(rf"({_DECIMAL})(?:e([-+]?)0*([0-9]+))?")
_LETTER = re.compile("([A-Za-z])([0-9]{0,6})(?:_([A-Za-z]|[0-9]{1,6}))?")
_MEMBER = re.compile(r"([A-Za-z])\[([A-Za-z0-9,]+)\]")
_OPERATORS = set("+-−*/^=<>≤≥≠≈→∈·×±")
_RELATIONS = set("=<>≤≥≠≈→∈")
_FUNCTIONS = {"max", "min", "log", "exp", "sin", "cos", "tan", "sqrt"}
_WORDS = {"a", "A", "I", "lambda", "pi"}  # These are letters only where no word follows.
_LONGEST_NUMBER, _UNBROKEN = 22, 16


def stretches(text: str, names: Sequence[str] = ()) -> Iterator[tuple[bool, str]]:
    """The text in parts: each formula as TeX, with True, and the rest as it is, with False.

    `names` are the user's own phrases, which stay text.

    >>> [part for is_math, part in stretches("For μ > 5/7, g1 is a row.") if is_math]
    ['\\\\mu > \\\\tfrac{5}{7}', 'g_{1}']
    """
    own = "".join(rf"(?<!\w){re.escape(name)}(?!\w)|" for name in names if name in text)
    tokens = re.findall(own + _TOKEN, text, re.DOTALL)
    start = done = 0
    while start < len(tokens):
        stop = _end(tokens, start)
        formula = tokens[start:stop]
        if any(not (_NUMBER.fullmatch(t) and "e" not in t) and t not in "()[] " for t in formula):
            yield False, "".join(tokens[done:start])
            yield True, _spelled(formula)
            done = stop
        start = max(stop, start + 1)
    yield False, "".join(tokens[done:])


def _is_operand(tokens: list[str], k: int) -> bool:
    token, following = tokens[k], "".join(tokens[k + 1 : k + 3]).lstrip()
    if token in _FUNCTIONS:
        return tokens[k + 1 : k + 2] == ["("] or (token == "log" and following in TEX_SIGNS)
    if token in _WORDS:
        return not following or following[0] in _OPERATORS or following[0] in ",.;)"
    if _NUMBER.fullmatch(token):
        return len(token) <= _LONGEST_NUMBER
    is_sign = token == "x*" or (token in TEX_SIGNS and token not in _OPERATORS)
    return is_sign or (token != "Z3" and bool(_LETTER.fullmatch(token) or _MEMBER.fullmatch(token)))


def _end(tokens: list[str], start: int) -> int:
    """Where the longest formula that starts here ends, with its brackets closed."""
    end, depth = start, 0
    for k in range(start, len(tokens)):
        token, before = tokens[k], tokens[k - 1] if k else " "
        if token in ("(", "["):
            depth += 1
        elif token in (")", "]") and depth:
            depth -= 1
            end = end if depth else k + 1
        elif token == " " and k > start:
            after = tokens[k + 1] if tokens[k + 1 :] else ""
            if not (depth or before in (*_OPERATORS, "log", "Σ") or after in _OPERATORS):
                break
        elif token in _OPERATORS:
            # Neither a hyphen after a word, nor one between two numbers, is a minus.
            if (k == start and token in "-*/^" and before not in " (") or (
                token == "-" and before[0].isdigit()
            ):
                break
            end = k + 1 if token in _RELATIONS and not depth else end
        elif _is_operand(tokens, k):
            end = end if depth or token in _FUNCTIONS else k + 1
        elif not (token == "," and depth):
            break
    return end


def _spelled(tokens: list[str]) -> str:
    parts, closers = [], []
    for k, token in enumerate(tokens):
        before = tokens[k - 1] if k else ""
        if token in ("(", "["):
            hidden = before in ("sqrt", "^")
            closers.append("}" if hidden else "")
            parts.append("{" if hidden else token)
        elif token in (")", "]"):
            parts.append(closers.pop() or token)
        elif token == "^":
            is_whole = tokens[k + 1] not in (*_OPERATORS, *_FUNCTIONS, " ", ",", ")", "]")
            parts.append("{}^" if is_whole else r"\wedge")
        else:
            part = _token(token)
            parts.append(f"{{{part}}}" if parts[-1:] == ["{}^"] else part)
    if len("".join(tokens)) > _UNBROKEN:
        parts = [r",\allowbreak" if part == "," else part for part in parts]
    source = " ".join(filter(str.strip, parts))
    source = re.sub(r"(?<=\d) \\cdot(?= \\(?:sqrt|pi))|(?<![^ ])1 \\times (?=10)", "", source)
    source = re.sub(r"^1 / 1(0{3,})$", lambda match: f"10^{{-{len(match[1])}}}", source)
    return re.sub(r"(?<![^ ])(?<!/ )(\d+) / (\d+)(?![^ ]| \{\}\^)", r"\\tfrac{\1}{\2}", source)


def _token(token: str) -> str:
    if number := _NUMBER.fullmatch(token):
        sign = "-" * (number[2] == "-")
        return number[1] + (rf" \times 10^{{{sign}{number[3]}}}" if number[3] else "")
    if letter := _LETTER.fullmatch(token):
        index = ",".join(filter(None, letter.groups()[1:]))
        return letter[1] + f"_{{{index}}}" * bool(index)
    if member := _MEMBER.fullmatch(token):
        return rf"{member[1]}_{{\mathrm{{{member[2]}}}}}"
    if token in _FUNCTIONS:
        return "\\" + token
    marks = {"*": r"\cdot", "x*": "x^{*}"}
    return marks.get(token) or TEX_SIGNS.get(GREEK.get(token, token), token)
