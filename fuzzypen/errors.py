"""The errors that fuzzypen raises. Each message says what to write instead."""


class FuzzypenError(ValueError):
    """Bad input of any kind. The command prints the message and exits with 2."""


class ProblemError(FuzzypenError):
    """A problem, a number or a table can't be read. `line` and `column` count from 1."""

    _in_table = False  # Of an audit's two inputs, the printed table is the one at fault.

    def __init__(self, message: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(message, line, column)
        self.message, self.line, self.column = message, line, column

    def __str__(self) -> str:
        if self.line is None:
            return self.message
        column = "" if self.column is None else f", column {self.column}"
        return f"line {self.line}{column}: {self.message}"


class LimitError(ProblemError):
    """The input is past one of the limits in docs/limits.md."""


class OptionError(FuzzypenError):
    """An option has a value that it can't take, or belongs to another method."""


class MethodError(FuzzypenError):
    """The method doesn't fit the problem."""
