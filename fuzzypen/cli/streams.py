"""Standard input, output and error, and the output file."""

import contextlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from fuzzypen.core import input_limits
from fuzzypen.errors import OptionError, ProblemError
from fuzzypen.report.math.characters import to_ascii, visible
from fuzzypen.runtime import files


def has_unicode(stream: object = None) -> bool:
    """Whether a stream, by default standard output, can take any character."""
    encoding = getattr(stream or sys.stdout, "encoding", None) or "utf-8"
    return encoding.lower().startswith("utf")


def piped() -> bytes:
    """Standard input, up to one byte more than a problem may have."""
    try:
        return sys.stdin.buffer.read(input_limits.FILE_BYTES + 1)
    except (AttributeError, OSError):
        raise ProblemError("standard input can't be read; name a file instead of -") from None


def complain(message: str) -> None:
    """Write a message to standard error, with control characters made visible."""
    message = "\n".join(map(visible, f"fuzzypen: {message}".splitlines()))
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(message if has_unicode(sys.stderr) else to_ascii(message), file=sys.stderr)


def spare_inputs(output: Path, inputs: Iterable[str], typed: bytes | None = None) -> None:
    """Refuse an `--output` that is one of the inputs, or holds what standard input gave."""
    if not os.path.isfile(output):
        return
    for name in inputs:
        if name != "-" and os.path.isfile(name) and output.samefile(name):
            raise OptionError(f"--output would overwrite the input {name}; choose another file")
    with contextlib.suppress(OSError):
        copied = typed and output.stat().st_size == len(typed) and output.read_bytes() == typed
        if copied or (typed is not None and files.is_open_as(output, 0)):
            raise OptionError(f"--output would overwrite the input {output}; choose another file")


def deliver(content: str | bytes, output: Path | None) -> None:
    """Write the result to a file, or with no `output` to standard output."""
    if isinstance(content, str):
        content = content.rstrip("\n") + "\n"
    if output is not None:
        data = content.encode(errors="replace") if isinstance(content, str) else content
        files.save(data, output)
    elif sys.stdout is None:
        raise OptionError("standard output is closed; name a file with --output")
    else:
        try:
            _print(str(content))
        except OSError as error:
            _stop_printing()
            if not isinstance(error, BrokenPipeError):
                raise OptionError(f"can't write the result: {error.strerror}") from None


def _print(content: str) -> None:
    """Text and JSON were made to suit the stream's encoding. The other forms are always UTF-8."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace", encoding=None if has_unicode() else "utf-8")
    sys.stdout.write(content)
    sys.stdout.flush()


def _stop_printing() -> None:
    """Or Python would try again as it exits, and report the failure."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
