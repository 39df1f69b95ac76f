"""The line `method NAME`, by which a problem names its own method.

The word isn't reserved. A line that continues the one above, or that the next one continues, is a
product as it always was.
"""

import re

from fuzzypen.errors import ProblemError
from fuzzypen.readers.text.source import SourceText

_LINE = re.compile(r"(?im)^[ \t]*+method(?:[ \t]*+:[ \t]*+|[ \t]++)([a-z][\w-]*+)[ \t]*+(?:#.*)?$")
_OBJECTIVE = re.compile(r"(?i)\b(?:min|max)(?:imi[sz]e|imum)?\b(?![(\[])")
_UNFINISHED = re.compile(r"(?i)(?:[-+*/^<>=,:(\[{|]|\b(?:and|in|for|let|given|tolerance))\Z")
_CONTINUED = re.compile(r"\s*+(?:[-+*/^<>=,)\]}|]|(?:in|tolerance)\b)")


def taken_out(source: SourceText) -> str | None:
    """The name in such a line before the objective. The line is blanked in the source."""
    text, name = source.text, None
    for line in _LINE.finditer(text):
        start, end = line.span()
        if _OBJECTIVE.search(text, 0, start):
            break
        if _UNFINISHED.search(text[:start].rstrip()[-20:]) or _CONTINUED.match(text, end):
            break
        if name is not None:
            raise source.error(start, "the method is named twice; keep one of the lines")
        name, source.text = line[1].lower(), text[:start] + " " * (end - start) + text[end:]
    return name


def explained(source: SourceText, error: ProblemError) -> ProblemError:
    """The error, with better advice if it is at such a line in the wrong place."""
    lines = source.original.split("\n")
    if error.line and error.line <= len(lines) and _LINE.match(lines[error.line - 1]):
        return ProblemError(
            "a method is named before the objective; move this line up", error.line, 1
        )
    return error
