"""Stock phrases of textbooks and papers, respelled as statements of the language."""

import re
from collections import Counter

from fuzzypen.core import input_limits
from fuzzypen.readers.text.scanner import SUBJECT
from fuzzypen.readers.text.source import SourceText

_HEADINGS = (
    r"(?im)^[ \t]*+(?:(?:objective(?: function)?|constraints|bounds)[ \t]*+:?|end)[ \t]*+$"
    r"|\b(?:is an?|are) (?:triangular |trapezoidal )?fuzzy numbers?\b"
)
_FUZZY_VARIABLES = (
    r"(?i)\b(?:is an?|are) non[- ]?negative (?:triangular |trapezoidal )?fuzzy numbers?\b"
)
_ALL_VARIABLES = (
    r"(?i)\ball (?:of )?(?:the )?(?:decision )?var(?:iable)?s\b(?: +(?:are|must be)(?= *[<>]))?"
)
# Zmax =, Z_max =, Z(max) = and maxZ =, or min_x and min_(x, y).
_NAMED_SENSE = r"(?im)^[ \t]*+(?:([a-z])[_(]?(min|max)\)?|(min|max)\.?([a-z]))(?= *+=)"
_SENSE_OVER = r"(?im)^[ \t]*+(m(?:in|ax)(?:imi[sz]e)?)_(?:\w++(?:,\w++)*+|\([\w, ]++\))"
# A ∑ with its limits in either order. Σ and sum count as one only before limits with a range.
_LIMIT = r"\{(?:[^{}]|\{[^{}]*+\})*+\}|\([^()]*+\)|[0-9]++|\w"
_SUM = (
    r"(?P<sign>[∑∏]|(?<![^\W\d])(?:Σ|sum)(?=_?\{[^{}]*?(?:=| in )|_\([^()]*?=)) *+"
    rf"(?:\^ *+(?P<first>{_LIMIT}) *+)?(?:(?:_ *+|(?=\{{[^{{}}]*? in ))(?P<below>{_LIMIT}) *+)?"
    rf"(?:\^ *+(?P<above>{_LIMIT}))?"
)
# The dots or the arrow that lead to an equation's number.
_LEADER = r"(?<![.>-])(?:\.{2,}+|-{2,}+|-*+>|→)(?= *+\([0-9.]++\) *+(?:\n|$))"
_POWER_OF_R = r"(?: *+\^ *+(?:[({]\w++[)}]|[0-9]++|[a-z]))?"
_PLUS = rf"{_POWER_OF_R} *+[_^]? *+(?:\+|[({{] *+(?:\+|>= *+0) *+[)}}]){_POWER_OF_R}"
_NATURAL = rf"\bin +Z{_PLUS}|\bin *+\{{ *+0, *+1, *+(?:2, *+)?(?:3, *+)?\.\.\. *+\}}"
_COUNTING = r"(?m)= *+0, *+1, *+(?:[23], *+)*+\.\.\.[. ]*+$"
_POWER_OF_SET = r"(\bin *+\{ *+0 *+, *+1 *+\}|\bin +[ZN]\b) *+\^ *+(?:[({][\w *]++[)}]|\w++)"
_NONNEGATIVE = (
    rf"\bin +R{_PLUS}"
    r"|(?i:\b(?:(?:is|are) +)?non[- ]?negative\b)(?! *+:)"
)


def respell_phrases(source: SourceText) -> None:
    """Drop headings and list marks, and respell phrases such as 'Zmax =' and the limits of a ∑."""

    # Each pattern is tried only if the text has a word of it, as a long text seldom does.
    def has(*words: str) -> bool:
        return any(word in lowered for word in words)

    lowered = source.text.lower()
    if has("fuzzy") and re.search(_FUZZY_VARIABLES, source.text):
        source.note(
            "Variables that are called non-negative fuzzy numbers get the bound ≥ 0. The method "
            "sets their shape: cornerwise and fully-fuzzy make them fuzzy."
        )
        source.rewrite(_FUZZY_VARIABLES, ">= 0")
    if has("objective", "constraints", "bounds", "end", "fuzzy"):
        source.rewrite(_HEADINGS, "")
    if has("in ", "negative"):
        source.rewrite(_NONNEGATIVE, ">= 0")
    if has("in ", "in{"):
        if re.search(r"\bin +Z *+\^ *+[({]? *+\+", source.text):
            source.note("Z^+ was read as 0, 1, 2, ….")
        source.rewrite(_NATURAL, ">= 0 and integer ")
        source.rewrite(_POWER_OF_SET, lambda m: m[1])
    if has("...") and (counting := re.search(_COUNTING, source.text)):
        advice = "for whole numbers, write integer x and x >= 0; a range needs its last value"
        raise source.error(counting.start(), f"this list has no end; {advice}")
    if has(" or "):
        source.rewrite(r"(?<![<>=!])= *+0 +or +1\b(?!\.[0-9])", " in {0, 1}")
    if has("..", "--", "->", "→"):
        source.rewrite(_LEADER, "  ")
    if has("→", "->"):
        source.rewrite(
            r"(?im)^(.{1,2000}?)(?:→|->) *+(m(?:in|ax)[a-z]*+)", lambda m: f"{m[2]} {m[1]}"
        )
    _drop_list_marks(source)
    lone_st = has("st") and len(re.findall(r"\bst\b", lowered)) == 1
    if lone_st and not re.search(SUBJECT, source.text):
        source.rewrite(r"(?i)(?<![^\s,;])st\b\.?(?=[\s:])(?! *[-+*/^<>=] )", "s.t.")
    if not re.search(r"(?i)(?<![\w(])m(?:in|ax)(?:imi[sz]e)?\b", source.text):
        source.rewrite(_NAMED_SENSE, lambda m: f"{m[2] or m[3]} {m[1] or m[4]}")
        source.rewrite(_SENSE_OVER, lambda m: f"{m[1]} ")
    if has("all "):
        source.rewrite(_ALL_VARIABLES, "all variables")
    if has("∑", "∏", "σ", "sum"):
        source.rewrite(_SUM, _with_limits)
    if has("{"):
        _drop_system_brace(source)
    source.rewrite(r"\. \. \.", "...")
    if "..." in source.text:
        source.rewrite(r"\b([A-Za-z]_?)([0-9]{1,4}) *, *\.\.\. *, *\1([0-9]{1,4})\b", _run_of_names)


def _drop_list_marks(source: SourceText) -> None:
    """Lines that start 1. and 2., [1] and [2] or (a) and (b), or a problem that is called (P)."""
    for numbered in (
        r"(?m)^[ \t]*+([0-9]{1,3})[.)][ \t]",
        r"(?m)^[ \t]*+[(\[]([0-9]{1,3})[)\]] (?![ */^])",
    ):
        numbers = [int(number) for number in re.findall(numbered, source.text)]
        if len(numbers) > 1 and numbers == [*range(1, len(numbers) + 1)]:
            source.rewrite(numbered, " ")
    lettered = r"(?m)^[ \t]*+\(([a-z]|[A-Z]{1,5}[0-9]?)\)[ \t]"
    if not re.search(lettered, source.text):
        return
    uses = Counter(re.findall(r"[^\W\d]\w*+", re.sub(SUBJECT, "", source.text)))

    def unless_a_name(match: re.Match[str]) -> str:
        if uses[match[1]] > 1:
            return match[0]
        source.note(f"({match[1]}) was read as the number of an equation.")
        return " "

    source.rewrite(lettered, unless_a_name)


def _with_limits(match: re.Match[str]) -> str:
    """∑_{j=1}^{n} as ∑{j=1..n}."""
    limits = (match["below"] or "{}", match["first"] or match["above"] or "")
    below, above = (text[1:-1] if text[:1] in ("{", "(") else text for text in limits)
    if re.fullmatch("[ijk]{2,3}", below):
        below = ",".join(below)
    loop, comma, conditions = (
        below.partition(",") if above and "=" in below.split(",")[0] else (below, "", "")
    )
    sign = "∏" if match["sign"] == "∏" else "∑"
    return f"{sign}{{{loop}{f'..{above}' * bool(above)}{comma}{conditions}}} "


def _drop_system_brace(source: SourceText) -> None:
    """A brace that holds the constraints, whether or not it is closed."""
    opening = re.search(rf"(?:{SUBJECT}[\s:]*+|\n[ \t]*+)(\{{)(?=[^{{}}]*?[<>=])", source.text)
    if opening is None:
        return
    depth, dropped = 0, {opening.start(1)}
    for brace in re.compile("[{}]").finditer(source.text, opening.start(1)):
        depth += 1 if brace[0] == "{" else -1
        if not depth:
            dropped.add(brace.start())
            break
    source.rewrite("[{}]", lambda m: " " if m.start() in dropped else m[0])


def _run_of_names(match: re.Match[str]) -> str:
    """x2, ..., x5 as x2, x3, x4, x5."""
    indices = range(int(match[2]), int(match[3]) + 1)
    if not 1 < len(indices) <= input_limits.VARIABLES or match.string.count("...") > 20:
        return match[0]
    return ", ".join(f"{match[1]}{index}" for index in indices)
