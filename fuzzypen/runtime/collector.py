"""Pausing Python's collector of cycles."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def uncollected() -> Iterator[None]:
    """For work that makes very many objects and little garbage, as reading a problem does."""
    pause = gc.isenabled()
    try:
        gc.disable()
        yield
    finally:
        if pause:
            gc.enable()


@contextlib.contextmanager
def importing() -> Iterator[None]:
    """As `uncollected`, for objects that will last. They count as old at once, unexamined."""
    with uncollected():
        yield
        if not gc.get_freeze_count():  # What the caller has frozen must stay so.
            gc.freeze()
            gc.unfreeze()
