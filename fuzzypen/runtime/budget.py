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
import os
import pickle
import signal
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from fuzzypen.runtime import precision_lock, watchdog
from fuzzypen.runtime.watchdog import OutOfTime

__all__ = ["Budget", "OutOfTime", "listening"]

T = TypeVar("T")

_CHILD_MEMORY = 1200 * 2**20


_listener: contextvars.ContextVar[Callable[[str], None] | None] = contextvars.ContextVar(
    "listener", default=None
)


@contextlib.contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    """Inside the block, `listener` is called with each activity given to `Budget.doing`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


class Budget:
    """A deadline by the wall clock, with the means to enforce it and to report progress."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._deadline = time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        """The seconds that are left; never negative."""
        return max(0.0, self._deadline - time.monotonic())

    def check(self) -> None:
        """Raise `OutOfTime` if the deadline has passed. Waiting threads may run first."""
        precision_lock.give_way()
        if time.monotonic() >= self._deadline:
            raise OutOfTime

    def share(self, fraction: float, at_most: float = math.inf) -> Budget:
        """A budget of that part of the remaining time."""
        return Budget(min(self.remaining * fraction, at_most))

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
            with watchdog.at(self._deadline, sys._getframe(2)):  # the frame above contextlib's
                yield

    def attempt(self, work: Callable[..., T], *args: Any) -> T | None:
        """`work(*args)` under `guard`, or None if time runs out."""
        try:
            with self.guard():
                return work(*args)
        except OutOfTime:
            return None

    def isolated(self, work: Callable[..., T], *args: Any) -> T | None:
        """`work(*args)` in another process, or None if time or memory runs out.

        `work` is a module-level function; its arguments and its result must pickle.
        """
        if self.remaining <= 0:
            return None
        run = _forked if sys.platform == "linux" else _spawned
        answer = run(work, args, self.remaining)
        if not answer:
            return None
        failed, value = pickle.loads(answer)
        if failed:
            raise value
        return value


def _answer(work: Callable[..., Any], args: tuple[Any, ...]) -> bytes:
    try:
        return pickle.dumps((False, work(*args)))
    except (MemoryError, OutOfTime):
        return b""
    except Exception as error:
        return pickle.dumps((True, error))


def _forked(work: Callable[..., Any], args: tuple[Any, ...], seconds: float) -> bytes:
    from multiprocessing import Pipe

    reader, writer = Pipe(duplex=False)
    if (child := _fork()) == 0:
        try:
            _confine(seconds)
            writer.send_bytes(_answer(work, args))
        finally:
            os._exit(0)
    try:
        writer.close()
        deadline = time.monotonic() + seconds
        while not reader.poll(0.02):
            precision_lock.give_way()
            if time.monotonic() >= deadline:
                return b""
        return reader.recv_bytes()
    except (EOFError, OSError):
        return b""
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        reader.close()


def _fork() -> int:
    """`os.fork`. The watchdog recognises this function by its name, and doesn't interrupt it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about forking beside a timer thread
        return os.fork()


def _confine(seconds: float) -> None:
    """Limit a forked child's memory and time, and hide what FLINT prints when it aborts."""
    import resource

    with open("/proc/self/statm") as pages:
        held = int(pages.read().split()[0]) * resource.getpagesize()
    with contextlib.suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_AS, (held + _CHILD_MEMORY, held + _CHILD_MEMORY))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if seconds < 1e6:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(int(seconds) + 2)
    silent = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silent, 1)
    os.dup2(silent, 2)


def _spawned(work: Callable[..., Any], args: tuple[Any, ...], seconds: float) -> bytes:
    try:
        return subprocess.run(
            [sys.executable, "-c", "from fuzzypen.runtime.budget import _serve; _serve()"],
            input=pickle.dumps((work, args)),
            capture_output=True,
            timeout=min(seconds, 1e6),
            check=True,
        ).stdout
    except subprocess.SubprocessError:
        return b""


def _serve() -> None:
    sys.stdout.buffer.write(_answer(*pickle.load(sys.stdin.buffer)))
