"""Time limits that hold in any thread.

There are three strengths. `check` is for loops of our own. `guard` interrupts Python code that we
don't control, such as SymPy's, from a timer thread: signals would reach the main thread only.
`isolated` is for calls into C that may never return, such as a FLINT resultant: they run in a
process that can be killed.
"""

from __future__ import annotations

import contextlib
import contextvars
import math
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from fuzzypen.core.derivation import CutShort
from fuzzypen.runtime import precision_lock, watchdog, worker
from fuzzypen.runtime.watchdog import OutOfTime

__all__ = ["Budget", "OutOfTime", "listening", "note_loss", "noting_losses"]

T = TypeVar("T")

_listener: contextvars.ContextVar[Callable[[str], None] | None] = contextvars.ContextVar(
    "listener", default=None
)
_losses: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("losses", default=None)


@contextlib.contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    """Inside the block, `listener` is called with each activity given to `Budget.doing`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextlib.contextmanager
def noting_losses() -> Iterator[list[str]]:
    """A list of the sentences given to `note_loss` inside the block, each once."""
    losses: list[str] = []
    token = _losses.set(losses)
    try:
        yield losses
    finally:
        _losses.reset(token)


def note_loss(sentence: str) -> None:
    """Say that work was left undone: to the innermost `noting_losses`, or else as a warning."""
    if (losses := _losses.get()) is None:
        warnings.warn(sentence, RuntimeWarning, stacklevel=2)
    elif sentence not in losses:
        losses.append(CutShort(sentence))


class Budget:
    """A deadline by the wall clock, with the means to enforce it and to report progress."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._deadline = time.monotonic() + seconds
        self._shortfall = [False]

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets the seconds that are left, since it has a clock of its own."""
        return Budget, (self.remaining,)

    @property
    def remaining(self) -> float:
        """The seconds that are left; never negative."""
        return self._look()

    def _look(self) -> float:
        """The seconds that are left, which goes on record for `was_short` if there are none."""
        left = max(0.0, self._deadline - time.monotonic())
        self._shortfall[0] |= not left
        return left

    @property
    def was_short(self) -> bool:
        """Whether this budget, or a share that grows with it, was ever found to be spent."""
        return self._shortfall[0]

    def check(self) -> None:
        """Raise `OutOfTime` if the deadline has passed. Waiting threads may run first."""
        precision_lock.give_way()
        if not self.remaining:
            raise OutOfTime

    def share(self, fraction: float, at_most: float = math.inf) -> Budget:
        """A budget of that part of the remaining time."""
        seconds = self.remaining * fraction
        part = Budget(min(seconds, at_most))
        if seconds < at_most:
            part._shortfall = self._shortfall
        return part

    def extended(self, seconds: float) -> Budget:
        """A budget whose deadline is that many seconds after this one's, or after now if later."""
        return Budget(self.remaining + seconds)

    def doing(self, activity: str) -> None:
        """Name the current work for the progress line, as in 'proving a lower bound'."""
        if (listener := _listener.get()) is not None:
            listener(activity)

    @contextlib.contextmanager
    def guard(self) -> Iterator[None]:
        """Raise `OutOfTime` inside the block at the deadline, whatever Python code is running."""
        with precision_lock.turn(self._deadline):
            self.check()
            try:
                with watchdog.at(self._deadline, sys._getframe(2)):  # the frame above contextlib's
                    yield
            finally:
                self._look()

    def attempt(self, work: Callable[..., T], *args: Any) -> T | None:
        """`work(*args)` under `guard`, or None if time runs out."""
        try:
            with self.guard():
                return work(*args)
        except OutOfTime:
            return None

    def isolated(self, work: Callable[..., T], *args: Any) -> T | None:
        """`work(*args)` in another process, or None if time runs out or the process fails.

        A failure is never silent: see `note_loss`.
        `work` is a module-level function; its arguments and its result must pickle.
        """
        if self.remaining <= 0:
            return None
        try:
            return worker.call(work, args, self.remaining)
        except worker.Lost as why:
            note_loss(
                f"A step was left undone, because its process {why}; "
                "the verdict may be weaker for it, or a formula missing."
            )
            return None
        finally:
            self._look()
