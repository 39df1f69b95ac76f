"""Interrupting any thread's Python code at a deadline, by `PyThreadState_SetAsyncExc`.

One timer thread serves every deadline, and is started only when no other deadline is pending.
CPython gives a thread that is starting its creator's identity, so an exception meant for the
creator could kill it, and leave the creator waiting for it for ever.
"""

import contextlib
import ctypes
import math
import os
import queue
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from types import FrameType

from fuzzypen.runtime import precision_lock

_RETRY_SECONDS = 0.2
_LONGEST_SLEEP = 3600.0
# An import or a fork that is cut short leaves a half-made module or a held lock, so it may finish.
# So may a finaliser, from which Python would print the exception and then drop it.
_UNINTERRUPTIBLE = ("_find_and_load", "_fork", "__del__")


class OutOfTime(BaseException):
    """The budget is spent. Not an `Exception`, so that no library's catch-all swallows it."""


@dataclass(eq=False)
class _Alarm:
    """`owner` is the frame that has the block. `fragile` counts the unfinished imports above it."""

    thread: int
    due: float
    owner: FrameType
    fragile: int


class _Watchdog:
    """The pending alarms, and the timer thread that raises them.

    Its lock and its queue are written in C, so an interruption can't leave them half-changed.
    """

    def __init__(self) -> None:
        self.alarms: set[_Alarm] = set()
        self._lock, self._running = threading.Lock(), False
        self._changes: queue.SimpleQueue[None] = queue.SimpleQueue()

    def add(self, alarm: _Alarm) -> None:
        with self._lock:
            self.alarms.add(alarm)
            if not self._running:
                self._running = True
                threading.Thread(target=self._run, daemon=True).start()
        self._changes.put(None)

    def remove(self, alarm: _Alarm) -> None:
        with self._lock:
            self.alarms.discard(alarm)
            if not self.alarms:
                self._changes.put(None)

    def _run(self) -> None:
        while True:
            with self._lock:
                now = time.monotonic()
                for alarm in [alarm for alarm in self.alarms if alarm.due <= now]:
                    alarm.due = now + _RETRY_SECONDS
                    self._interrupt(alarm)
                if not self.alarms:
                    self._running = False
                    return
                sleep = min(alarm.due for alarm in self.alarms) - now
            with contextlib.suppress(queue.Empty):
                self._changes.get(timeout=min(sleep, _LONGEST_SLEEP))

    def _interrupt(self, alarm: _Alarm) -> None:
        frames = list(_stack(sys._current_frames().get(alarm.thread)))
        if alarm.owner not in frames:
            self.alarms.discard(alarm)  # Its removal was itself interrupted.
        elif _fragile(frames) <= alarm.fragile and not precision_lock.is_waiting(alarm.thread):
            thread, error = ctypes.c_ulong(alarm.thread), ctypes.py_object(OutOfTime)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)


_watch = _Watchdog()


@contextlib.contextmanager
def at(deadline: float, owner: FrameType) -> Iterator[None]:
    """Raise `OutOfTime` in the block from this `time.monotonic` on, while `owner` is running."""
    alarm = _Alarm(threading.get_ident(), deadline, owner, _fragile(_stack(owner)))
    try:
        if deadline < math.inf:
            _watch.add(alarm)
        yield
    finally:
        while alarm in _watch.alarms:
            with contextlib.suppress(OutOfTime):
                _watch.remove(alarm)


def _stack(frame: FrameType | None) -> Iterator[FrameType]:
    while frame is not None:
        yield frame
        frame = frame.f_back


def _fragile(frames: Iterable[FrameType]) -> int:
    return sum(frame.f_code.co_name in _UNINTERRUPTIBLE for frame in frames)


def _start_afresh() -> None:
    global _watch
    _watch = _Watchdog()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
