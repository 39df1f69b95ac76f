"""One call in a process of its own, which can be killed.

Linux forks. Elsewhere a new interpreter is started, which takes about a second.
"""

import contextlib
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fuzzypen.runtime import precision_lock
from fuzzypen.runtime.watchdog import OutOfTime

_MEMORY = 1200 * 2**20
_POLL_SECONDS = 0.02
_START_SECONDS = 5.0
_READY = b"."
_SERVE = f"import sys; sys.path += sys.argv[1:]; from {__name__} import _serve; _serve()"


class Lost(Exception):
    """The process gave no answer, though it had time left. The message is a clause on why."""


def call(work: Callable[..., Any], args: tuple[Any, ...], seconds: float) -> Any:
    """`work(*args)`, or None if it takes longer. Its exception is raised here, or else `Lost`."""
    run = _forked if sys.platform == "linux" else _spawned
    try:
        answer = run(work, args, seconds)
    except OSError as error:
        raise Lost(f"couldn't be started ({error.strerror})") from None
    if answer is None:
        return None
    try:
        failed, value = pickle.loads(answer)
    except (EOFError, pickle.UnpicklingError):
        raise Lost("died, out of memory perhaps") from None
    if failed:
        raise value
    return value


def _answer(work: Callable[..., Any], args: tuple[Any, ...]) -> bytes:
    try:
        return pickle.dumps((False, work(*args)))
    except OutOfTime:
        return pickle.dumps((False, None))
    except MemoryError:
        return b""
    except Exception as error:
        return pickle.dumps((True, error))


def _comes_true(condition: Callable[[], Any], seconds: float) -> bool:
    """Wait in short steps, between which other threads compute and a guard can interrupt."""
    deadline = time.monotonic() + seconds
    while not condition():
        precision_lock.give_way()
        if time.monotonic() >= deadline:
            return False
    return True


def _forked(work: Callable[..., Any], args: tuple[Any, ...], seconds: float) -> bytes | None:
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
        in_time = _comes_true(lambda: reader.poll(_POLL_SECONDS), seconds)
        return reader.recv_bytes() if in_time else None
    except (EOFError, OSError):
        return b""
    finally:
        # Where SIGCHLD is ignored or handled, a child that has ended is no longer ours to kill.
        with contextlib.suppress(ChildProcessError, ProcessLookupError):
            if not os.waitpid(child, os.WNOHANG)[0]:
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

    with contextlib.suppress(OSError, ValueError), open("/proc/self/statm") as pages:
        most = int(pages.read().split()[0]) * resource.getpagesize() + _MEMORY
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if seconds < 1e6:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(int(seconds) + 2)
    silent = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silent, 1)
    os.dup2(silent, 2)


def _spawned(work: Callable[..., Any], args: tuple[Any, ...], seconds: float) -> bytes | None:
    """The seconds count from when the interpreter is ready, so it gets as far as a fork would."""
    with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as answer:
        pickle.dump((work, args, seconds), question)
        question.seek(0)
        process = subprocess.Popen(
            [sys.executable or "", "-P", "-S", "-c", _SERVE, *_import_path()],
            stdin=question,
            stdout=answer,
            stderr=subprocess.DEVNULL,
            env={name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
        )

        def has_ended() -> bool:
            time.sleep(_POLL_SECONDS)
            return process.poll() is not None

        def is_ready() -> bool:
            return os.fstat(answer.fileno()).st_size > 0

        try:
            _comes_true(lambda: is_ready() or has_ended(), seconds + _START_SECONDS)
            if not is_ready():
                raise Lost("couldn't be started")
            if not _comes_true(has_ended, seconds):
                return None
        finally:
            process.kill()
            process.wait()
        answer.seek(len(_READY))
        return answer.read()


def _import_path() -> list[str]:
    """Where a new interpreter looks after the standard library, which is all that it starts with.

    The current folder is left out, or a user's own `fractions.py` or `sympy.py` would be run.
    """
    folders = [folder for folder in map(str, sys.path) if os.path.isabs(folder)]
    home = str(Path(__file__).parents[2])
    return folders if home in folders else [home, *folders]


def _serve() -> None:
    output = os.dup(1)
    os.dup2(2, 1)  # What a library prints must not mix with the answer.
    work, args, seconds = pickle.load(sys.stdin.buffer)
    if seconds < 1e6:
        faulthandler.dump_traceback_later(seconds + 2, exit=True)  # should the parent be killed
    with open(output, "wb") as answer:
        answer.write(_READY)
        answer.flush()
        answer.write(_answer(work, args))
    os._exit(0)
