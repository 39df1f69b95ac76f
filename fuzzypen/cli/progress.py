"""One line on a terminal that says what long work is doing."""

from __future__ import annotations

import contextlib
import os
import sys
import threading
import time

from fuzzypen.cli.streams import has_unicode
from fuzzypen.report.math.characters import to_ascii, visible

_TICK_SECONDS = 0.25


class Progress:
    """Silent for the first seconds, and whenever standard error is not a terminal."""

    def __init__(self, patience: float = 2.0) -> None:
        self._patience = patience
        self._activity = "working"
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._tick, daemon=True)

    def show(self, activity: str) -> None:
        """Name the current work."""
        self._activity = activity

    def __enter__(self) -> Progress:
        if sys.stderr is not None and sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        if self._thread.is_alive():
            self._thread.join()

    def _tick(self) -> None:
        began, wait, longest = time.monotonic(), self._patience, 0
        with contextlib.suppress(OSError):
            while not self._done.wait(wait):
                line = visible(f"{time.monotonic() - began:.0f} s: {self._activity}")
                room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
                line = (line if has_unicode(sys.stderr) else to_ascii(line))[:room]
                longest, wait = min(room, max(longest, len(line))), _TICK_SECONDS
                _write("\r" + line.ljust(longest))
            if longest:
                _write("\r" + " " * min(room, longest + len("^C")) + "\r")


def _write(text: str) -> None:
    # Not through sys.stderr, whose lock a forked worker could inherit while it is held.
    os.write(sys.stderr.fileno(), text.encode())
