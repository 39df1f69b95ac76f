"""A first-come, first-served lock on the working precision of FLINT and mpmath.

Each library keeps one precision for the whole process, so only one thread may compute at a time:
the one at the head of the queue. It yields when it checks its budget, and its own precisions are
restored when it resumes. A lone thread never waits.
"""

import contextlib
import math
import os
import threading
import time
from collections.abc import Iterator

import flint
import mpmath

_TURN_SECONDS, _POLL_SECONDS = 0.05, 0.002
_USUAL_BITS = 53

_queue: list[int] = []
_since = 0.0


@contextlib.contextmanager
def turn(deadline: float = math.inf) -> Iterator[None]:
    """Hold the lock inside the block. It is re-entrant.

    At the deadline the wait ends and the block runs without the lock, so that it can time out.
    """
    me = threading.get_ident()
    if me in _queue:
        yield
        return
    try:
        _queue.append(me)
        _wait(me, deadline)
        yield
    finally:
        while me in _queue:
            _queue.remove(me)


def give_way() -> None:
    """Pass the lock on and queue for it again, if others wait and it was held long enough."""
    if len(_queue) < 2 or time.monotonic() - _since < _TURN_SECONDS:
        return
    me = threading.get_ident()
    if _queue[0] != me:
        return
    own = flint.ctx.prec, mpmath.mp.prec
    flint.ctx.prec = mpmath.mp.prec = _USUAL_BITS
    try:
        _queue.append(me)
        _queue.remove(me)
        _wait(me, math.inf)
    finally:
        flint.ctx.prec, mpmath.mp.prec = own


def is_waiting(thread: int) -> bool:
    """Whether this thread is queued for the lock."""
    return thread in _queue[1:]


def _wait(me: int, deadline: float) -> None:
    global _since
    while _queue[0] != me:
        if time.monotonic() >= deadline:
            return
        time.sleep(_POLL_SECONDS)
    _since = time.monotonic()


def _forget_others() -> None:
    _queue[:] = [thread for thread in _queue if thread == threading.get_ident()]


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_others)
