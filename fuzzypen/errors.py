"""The errors that fuzzypen raises. Each message says what to write instead."""

import contextlib
from collections.abc import Iterator


class FuzzypenError(ValueError):
    """Bad input of any kind. The command prints the message and exits with 2."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of the frames, which say nothing about the input."""
        return [f"{type(self).__name__}: {self}"]


class ProblemError(FuzzypenError):
    """A problem, a number or a table can't be read. `line` and `column` count from 1."""

    _source = ""  # The data or the audited file that is at fault, where the problem isn't.

    def __init__(self, message: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(message, line, column)
        self.message, self.line, self.column = message, line, column

    def __str__(self) -> str:
        source = f"{self._source}: " if self._source else ""
        if self.line is None:
            return self.message if f"read {source}" in self.message else source + self.message
        column = "" if self.column is None else f", column {self.column}"
        return f"{source}line {self.line}{column}: {self.message}"


class LimitError(ProblemError):
    """The input is past one of the limits in docs/limits.md."""


class OptionError(FuzzypenError):
    """An option has a value that it can't take, or belongs to another method."""


class MethodError(FuzzypenError):
    """The method doesn't fit the problem."""


@contextlib.contextmanager
def blaming(source: str) -> Iterator[None]:
    """Mark what can't be read in this block as the fault of `source`, and not of the problem."""
    try:
        yield
    except ProblemError as error:
        error._source = source
        raise
