"""Bytes as text: UTF-8, UTF-16 and UTF-32 with or without a byte-order mark, or Windows-1252."""

import codecs
import contextlib
import gzip
import io
import re
import zlib
from pathlib import Path

from fuzzypen.core import input_limits
from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.readers.text.source import brief

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DOCUMENTS = {b"%PDF-": "a PDF", b"PK\x03\x04": "a Word, Excel or zip file", b"{\\rtf": "rich text"}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def check_size(size: int) -> None:
    """Raise `LimitError` if an input of this many bytes or characters is too large."""
    if size > input_limits.FILE_BYTES:
        raise LimitError(
            f"the input is past the limit on file size, {input_limits.FILE_BYTES:,} bytes; "
            "give a smaller one"
        )


def decode(data: bytes) -> str:
    """The text of a file, which may be packed with gzip.

    >>> decode("x² ≤ 1".encode("utf-16")), decode("2·x²".encode("cp1252"))
    ('x² ≤ 1', '2·x²')
    """
    check_size(len(data))
    if data.startswith(b"\x1f\x8b"):
        with contextlib.suppress(OSError, EOFError, zlib.error):  # Then it is refused as binary.
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(input_limits.FILE_BYTES + 1)
        check_size(len(data))
    kind = next((kind for mark, kind in _DOCUMENTS.items() if data.startswith(mark)), "")
    for encoding in () if kind else _encodings(data):
        try:
            text = data.decode(encoding).rstrip("\x1a")  # the end-of-file mark of DOS
        except UnicodeDecodeError:
            continue
        if not _CONTROL.search(text):
            return text
    raise LimitError(
        f"the input is {kind or 'binary, or has control codes or an unknown encoding'}, and the "
        "limit is plain text; save it as text in UTF-8"
    )


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # With no mark, UTF-16 shows in the zero byte of each ASCII character.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 4:
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return "utf-8", "cp1252"


def read_bytes(path: Path) -> bytes:
    """The content of the file at `path`, of which no more than the limit is ever read."""
    try:
        with path.open("rb") as file:
            return file.read(input_limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise ProblemError(
            f"can't read {brief(path, 200)}: {cause.lower()}; give the path of a text file"
        ) from None
