"""Reading a problem from text or a file.

With `problem_from` and `text_of`, this module is the `Language` behind `Problem`'s constructors.
"""

import os
import re
from pathlib import Path

from fuzzypen.errors import ProblemError
from fuzzypen.model.problem import Problem
from fuzzypen.readers.decoding import decode, read_text
from fuzzypen.readers.from_sympy import problem_from
from fuzzypen.readers.text.printing import text_of
from fuzzypen.readers.text.reading import parse

__all__ = ["decode", "load", "parse", "problem_from", "text_of"]


def load(source: str | os.PathLike[str] | Problem) -> Problem:
    """A problem from its text, from the path of a file, or as it is."""
    if isinstance(source, Problem):
        return source
    if isinstance(source, os.PathLike):
        return parse(read_text(Path(source)))
    if not isinstance(source, str):
        raise ProblemError(
            f"a problem is text, a Path or a Problem, not {type(source).__name__}; "
            "from SymPy, build one with Problem.minimize(objective, constraints)"
        )
    check_not_file_name(source)
    return parse(source)


def check_not_file_name(text: str) -> None:
    """Raise `ProblemError` if a string that should hold the content looks like a path."""
    is_name = re.fullmatch(
        r"[^\n<>=^+*,;]{1,250}\.[A-Za-z]\w{1,4}|[\w.~:/\\-]{0,250}[/\\]\w+", text
    )
    if is_name and not re.match(r"(?i)\s*\\?m(?:in|ax)\w* ", text):
        raise ProblemError(f"{text!r} looks like a file name; pass a Path, as in Path({text!r})")
