"""One file's work, from its text to its rendered result, and several files' in parallel.

Each file has a process to itself, where a pool would lose every pending result to one crash.
"""

import contextlib
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import fuzzypen
from fuzzypen.analysis.compare import Comparison
from fuzzypen.api import answer, several_functions
from fuzzypen.cli.flags import Request
from fuzzypen.errors import FuzzypenError, OptionError, ProblemError
from fuzzypen.methods.arguments import seconds_of
from fuzzypen.readers.loading import decode
from fuzzypen.report.rendering import rendered
from fuzzypen.runtime.budget import Budget, listening

DONE, NOT_OPTIMAL, BAD_INPUT, FAULT = range(4)

# Of the two seconds that the command may overrun; the rest is for Python to start and to stop.
_NO_GLYPH = "The font lacks a character of a name, which is drawn as a box; rename it."
_WRITING_SECONDS = 0.4
# Matplotlib takes about this long over a figure, and can't be hurried.
_DRAWING_SECONDS = 0.7

Listener = Callable[[str], None]


@dataclass(frozen=True)
class Job:
    """`piped` holds standard input, where `name` is "-"."""

    request: Request
    name: str
    piped: bytes | None


@dataclass(frozen=True)
class Result:
    """One file's exit code, with its rendered `content` or its `error`."""

    name: str
    code: int
    content: str | bytes | None = None
    error: str = ""
    cut_short: tuple[str, ...] = ()


def run(job: Job, listener: Listener) -> Result:
    """It raises nothing but `KeyboardInterrupt`."""
    try:
        with listening(listener), warnings.catch_warnings(action="ignore"):
            return _worked(job)
    except FuzzypenError as error:
        return Result(job.name, BAD_INPUT, error=_placed(job, error))
    except MemoryError:
        return Result(job.name, FAULT, error=f"{job.name}: out of memory")
    except Exception as error:
        fault = f"{type(error).__name__}: {error!s:.300}"
        advice = "this is a fault in fuzzypen, and not in your problem"
        return Result(job.name, FAULT, error=f"{job.name}: {advice} ({fault})")


def _placed(job: Job, error: FuzzypenError) -> str:
    """The message, after the file's name if that tells the reader something."""
    about_file = len(job.request.files) > 1 or not (
        job.name == "-" or isinstance(error, OptionError)
    )
    if isinstance(error, ProblemError) and error._source:
        return str(error)
    named = job.name in str(error) and job.name != "-"
    return f"{job.name}: {error}" if about_file and not named else str(error)


def answered(request: Request, problem: str | Path) -> Any:
    """The library's result for the command."""
    options: dict[str, Any] = request.options
    if request.command == "check":
        return fuzzypen.check(problem, str(request.operand), **options)
    if request.command == "sweep":
        with _pool(request.jobs) as executor:
            return fuzzypen.sweep(problem, executor=executor, **options)
    several = several_functions(options.get("penalty_function"))
    if request.command == "compare" or (request.command == "plot" and several):
        return fuzzypen.compare(problem, **options)
    if request.command == "audit":
        table, letters = Path(str(request.operand)), request.style["letters"]
        return fuzzypen.audit(problem, table, letters=letters, **options)
    return (answer if "bare" in request.parts else fuzzypen.solve)(problem, **options)


@contextlib.contextmanager
def _pool(processes: int) -> Iterator[Any]:
    """An executor, or None for one process. Its workers end with the block, even at Ctrl-C."""
    if processes == 1:
        yield None
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import active_children

    others, quiet = set(active_children()), (signal.SIGINT, signal.SIG_DFL)
    count = min(processes, os.cpu_count() or 1)
    with ProcessPoolExecutor(count, initializer=signal.signal, initargs=quiet) as pool:
        try:
            yield pool
        except KeyboardInterrupt:
            for process in set(active_children()) - others:
                process.kill()
            raise


def _worked(job: Job) -> Result:
    request, seconds = job.request, seconds_of(job.request.options.get("time_limit"))
    budget = Budget(seconds + _WRITING_SECONDS)
    problem = Path(job.name) if job.piped is None else decode(job.piped)
    content: str | bytes
    if request.command == "plot":
        from fuzzypen.report import plots

        # The import and the drawing would use up the overrun, so they come out of the limit.
        left = max(budget.remaining - _WRITING_SECONDS - _DRAWING_SECONDS, seconds / 2, 1e-9)
        found = answered(replace(request, options=request.options | {"time_limit": left}), problem)
        budget.doing("drawing")
        budget = Budget(max(budget.remaining - _DRAWING_SECONDS, _DRAWING_SECONDS))
        figure, cut_short = plots.drawn(
            found, request.operand, budget, letters=request.style["letters"]
        )
        with warnings.catch_warnings(record=True, action="always") as heard:
            content = plots.encoded(figure, request.form)
        if any("missing from font" in str(warning.message) for warning in heard):
            cut_short += (_NO_GLYPH,)
    else:
        found = answered(request, problem)
        style = request.style | ({"fragment": True} if len(request.files) > 1 else {})
        if request.files[1:] and request.form == "latex":  # Each file needs labels of its own.
            place = request.files.index(job.name) + 1
            style["label_prefix"] = f"{style['label_prefix'] or ''}:{place}".removeprefix(":")
        limit = None if request.command == "sweep" else budget  # Its limit is for each point.
        content, cut_short = rendered(found, request.form, budget=limit, **request.parts, **style)
    code = DONE if _succeeded(request.command, found) else NOT_OPTIMAL
    return Result(job.name, code, content, cut_short=cut_short)


def _succeeded(command: str, found: Any) -> bool:
    if command == "audit":
        return bool(found.agrees)
    if command == "sweep":
        return all(point.status in ("global", "local") for point in found.points)
    solutions = found.solutions.values() if isinstance(found, Comparison) else [found]
    return any(solution.status in ("global", "local") for solution in solutions)


def run_all(jobs: list[Job], at_once: int, listener: Listener) -> list[Result]:
    """The jobs' results in order, from at most `at_once` processes at a time."""
    if len(jobs) == 1:
        return [run(jobs[0], listener)]
    from multiprocessing import Pipe, Process
    from multiprocessing.connection import wait

    waiting, results = list(enumerate(jobs))[::-1], dict[int, Result]()
    running: dict[Any, tuple[int, Process]] = {}
    try:
        while waiting or running:
            listener(f"{len(results)} of {len(jobs)} files done")
            while waiting and len(running) < at_once:
                index, job = waiting.pop()
                reader, writer = Pipe(duplex=False)
                process = Process(target=_serve, args=(job, writer))
                try:
                    with writer, _uninterrupted():
                        process.start()
                        running[reader] = index, process
                except OSError:  # There is no room for another process.
                    if running:
                        waiting.append((index, job))
                        break
                    results[index] = run(job, listener)
            for ready in wait(list(running)) if running else ():
                index, process = running[ready]
                results[index] = _received(ready, jobs[index])
                process.join()
                del running[ready]
    finally:
        for _, process in running.values():
            process.kill()
            process.join()
    return [results[index] for index in range(len(jobs))]


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back to the end of the block. Within a fork it is lost, or orphans the child."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    heard: list[int] = []
    usual = signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
    if heard:
        signal.raise_signal(signal.SIGINT)


def _serve(job: Job, writer: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    writer.send(run(job, lambda _: None))


def _received(reader: Any, job: Job) -> Result:
    with reader:
        try:
            return reader.recv()
        except (EOFError, OSError):
            return Result(
                job.name, FAULT, error=f"{job.name}: its process died, out of memory perhaps"
            )
