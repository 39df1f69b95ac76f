"""The `fuzzypen` command. docs/command.md describes it."""

import gc
import os
import sys
from collections.abc import Sequence

from fuzzypen.cli import streams
from fuzzypen.cli.flags import Request, parsed
from fuzzypen.cli.jobs import BAD_INPUT, Job, Result, run_all
from fuzzypen.cli.progress import Progress
from fuzzypen.errors import FuzzypenError
from fuzzypen.report.several import gathered
from fuzzypen.report.style import style_of

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    if arguments is None:
        # A large problem makes millions of objects and few cycles; the usual pace doubles its time.
        gc.set_threshold(200_000)
        # The matrices are small, and the threads of BLAS spend longer waiting than they save.
        os.environ.setdefault("OMP_NUM_THREADS", "1")
    try:
        return _run(sys.argv[1:] if arguments is None else arguments)
    except FuzzypenError as error:
        streams.complain(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        streams.complain("interrupted")
        return _INTERRUPTED
    finally:
        if arguments is None:
            gc.freeze()  # Or Python would spend half a second on collecting them as it exits.


def _run(arguments: Sequence[str]) -> int:
    request = parsed(arguments)
    typed = streams.piped() if "-" in request.files else None
    if request.output is not None:
        streams.spare_inputs(request.output, request.inputs, typed)
    jobs = [Job(request, name, typed if name == "-" else None) for name in request.files]
    with Progress() as progress:
        results = run_all(jobs, request.jobs, progress.show)
    for result in results:
        name = f"{result.name}: " * (len(results) > 1)
        for loss in result.cut_short:
            streams.complain(f"{name}cut short: {loss}")
        if result.error:
            streams.complain(result.error)
    if any(result.content is not None for result in results):
        streams.deliver(_content(results, request), request.output)
    return max(result.code for result in results)


def _content(results: list[Result], request: Request) -> str | bytes:
    if len(results) == 1:
        return results[0].content or ""
    named = [(result.name, str(result.content or ""), result.error) for result in results]
    return gathered(named, request.form, style_of(**request.style))
