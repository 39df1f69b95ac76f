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
# x_j >= 0, with or without a range such as 'j = 1, 2' or 'for all j'.
_INDEXED = (
    r"(?<![\w~])~?(?P<stem>[A-Za-z])_?[ijk] *+(?P<bound>[<>]= *+[-~]?[0-9]++(?:\.[0-9]+)?)"
    r"(?:[ ,;]*+(?:for all|for|∀)? *+\(?[ijk]\b(?: *+= *+(?P<range>[0-9][0-9, .]*+n?))?\)?)?"
    r"(?= *+(?:[\n,;.]|$))"
)
# The dots or the arrow that lead to an equation's number.
_LEADER = r"(?<![.>-])(?:\.{2,}+|-{2,}+|-*+>|→)(?= *+\([0-9.]++\) *+(?:\n|$))"
_POWER_OF_R = r"(?: *+\^ *+(?:[({]\w++[)}]|[0-9]++|[a-z]))?"
_NONNEGATIVE = (
    rf"\bin +R{_POWER_OF_R} *+[_^]? *+(?:\+|[({{] *+(?:\+|>= *+0) *+[)}}]){_POWER_OF_R}"
    r"|(?i:\b(?:(?:is|are) +)?non[- ]?negative\b)(?! *+:)"
)


def respell_phrases(source: SourceText) -> None:
    """Drop headings and list marks, and expand phrases such as 'x_j >= 0, j = 1, 2'."""

    # Each pattern is tried only if the text has a word of it, as a long text seldom does.
    def has(*words: str) -> bool:
        return any(word in lowered for word in words)

    lowered = source.text.lower()
    if has("objective", "constraints", "bounds", "end", "fuzzy"):
        source.rewrite(_HEADINGS, "")
    if has("in ", "negative"):
        source.rewrite(_NONNEGATIVE, ">= 0")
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
    if len(re.findall(r"[ijk] *[<>]=", source.text)) in range(1, 20):
        source.rewrite(_INDEXED, lambda match: _for_each_index(source, match))
    if "..." in source.text:
        source.rewrite(r"\b([A-Za-z]_?)([0-9]{1,4}) *, *\.\.\. *, *\1([0-9]{1,4})\b", _run_of_names)


def _drop_list_marks(source: SourceText) -> None:
    """Lines that start 1. and 2., or (a) and (b), or a problem that is called (P)."""
    numbered = r"(?m)^[ \t]*+([0-9]{1,3})[.)][ \t]"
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


def _for_each_index(source: SourceText, match: re.Match[str]) -> str:
    stem, text = match["stem"], source.text
    opening = text[max(0, match.start() - 20) : match.start()].rstrip(" ")
    if opening[-1:] in tuple("+-*/^)=0123456789"):
        return match[0]
    found = re.findall(rf"(?<![^\W\d])({stem}_?([0-9]{{1,6}}))(?![0-9])", text)
    names = {int(index): name for name, index in found}
    if not names or len(re.findall(rf"(?<![^\W\d]){stem}_?[ijk]\b *+(?![<>]=)", text)):
        return match[0]
    listed = match["range"] or "1...n"
    indices = [int(index[:7]) for index in re.findall("[0-9]+", listed)]
    if ".." in listed:
        last = max(names) if listed.endswith("n") else indices[-1]
        indices = [i for i in sorted(names) if not match["range"] or indices[0] <= i <= last]
    variables = ", ".join(names.get(index, f"{stem}{index}") for index in indices)
    return f"{variables} {match['bound']}" + ("." if listed.rstrip().endswith(".") else "")


def _run_of_names(match: re.Match[str]) -> str:
    """x2, ..., x5 as x2, x3, x4, x5."""
    indices = range(int(match[2]), int(match[3]) + 1)
    if not 1 < len(indices) <= input_limits.VARIABLES or match.string.count("...") > 20:
        return match[0]
    return ", ".join(f"{match[1]}{index}" for index in indices)
