"""Standard input, output and error, and the output file."""

import contextlib
import os
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

from fuzzypen.core import input_limits
from fuzzypen.errors import OptionError, ProblemError
from fuzzypen.report.math.characters import to_ascii, visible


def has_unicode(stream: object = None) -> bool:
    encoding = getattr(stream or sys.stdout, "encoding", None) or "utf-8"
    return encoding.lower().startswith("utf")


def piped() -> bytes:
    """Standard input, up to one byte more than a problem may have."""
    try:
        return sys.stdin.buffer.read(input_limits.FILE_BYTES + 1)
    except (AttributeError, OSError):
        raise ProblemError("standard input can't be read; name a file instead of -") from None


def complain(message: str) -> None:
    message = "\n".join(map(visible, f"fuzzypen: {message}".splitlines()))
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(message if has_unicode(sys.stderr) else to_ascii(message), file=sys.stderr)


def check_writable(output: Path, inputs: Iterable[str]) -> None:
    """Refuse a hopeless `--output` before the work, and not after it."""
    if os.path.isdir(output):
        raise OptionError(f"{output} is a folder; give --output the name of a file")
    if not os.path.isdir(output.parent):
        raise OptionError(f"there is no folder {output.parent}; create it, or write elsewhere")
    for name in inputs:
        if os.path.isfile(output) and os.path.isfile(name) and output.samefile(name):
            raise OptionError(f"--output would overwrite the input {name}; choose another file")


def deliver(content: str | bytes, output: Path | None) -> None:
    if isinstance(content, str):
        content = content.rstrip("\n") + "\n"
    try:
        if output is None:
            _print(str(content))
        else:
            _save(content.encode(errors="replace") if isinstance(content, str) else content, output)
    except BrokenPipeError:
        _stop_printing()
    except OSError as error:
        if output is None:
            _stop_printing()
        raise OptionError(f"can't write {output or 'the result'}: {error.strerror}") from None


def _print(content: str) -> None:
    """Text and JSON were made to suit the stream's encoding. The other forms are always UTF-8."""
    if sys.stdout is None:
        return
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace", encoding=None if has_unicode() else "utf-8")
    sys.stdout.write(content)
    sys.stdout.flush()


def _stop_printing() -> None:
    """Or Python would try again as it exits, and report the failure."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _save(data: bytes, output: Path) -> None:
    """Replace the file in one step. A device or a named pipe is written to, not replaced."""
    if output.exists() and not output.is_file():
        output.write_bytes(data)
        return
    target = Path(os.path.realpath(output))
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(0, "the file is read-only")
    draft = target.with_name(f".fuzzypen-{os.urandom(6).hex()}")
    try:
        with draft.open("xb") as file:
            file.write(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
