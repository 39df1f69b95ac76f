"""The cell magic `%%fuzzypen`: the command, with the cell as its file."""

import shlex
from pathlib import Path
from typing import Any

from IPython import get_ipython
from IPython.core.error import UsageError

from fuzzypen.cli import streams
from fuzzypen.cli.flags import parsed
from fuzzypen.cli.jobs import answered
from fuzzypen.errors import FuzzypenError
from fuzzypen.report.rendering import render, rendered

_COMMANDS = ("solve", "check", "compare", "audit", "sweep")


def fuzzypen(line: str, cell: str) -> Any:
    """Solve the problem in this cell.

        %%fuzzypen [solve | check | compare | audit | sweep] [NAME] [flags of the command]

    The result is the cell's value, and is also kept in the variable NAME. With --format, --output
    or a flag of style, the whole document is shown or written, as the command would. In
    --data cost=frame, what follows = may also be a variable of the notebook.
    """
    try:
        words = shlex.split(line, comments=True)
    except ValueError:
        raise UsageError("a quotation mark on the first line is never closed") from None
    command = words.pop(0) if words and words[0] in _COMMANDS else "solve"
    name = words.pop(0) if words and words[0].isidentifier() else None
    try:
        return _run(command, name, words, cell)
    except FuzzypenError as error:
        raise UsageError(str(error)) from None
    except SystemExit:  # after --help
        return None


def _run(command: str, name: str | None, words: list[str], cell: str) -> Any:
    request = parsed([command, "-", *words])
    if len(request.files) > 1:
        raise UsageError(f"{request.files[1]} is not a flag; put the variable's name first")
    if request.output is not None:
        streams.spare_inputs(request.output, request.inputs)
    data, variables = request.options.get("data", {}), get_ipython().user_ns
    for key, path in data.items():
        if isinstance(path, Path) and str(path) in variables and not path.is_file():
            data[key] = variables[str(path)]
    # The magic's own line is the cell's first, so an error names the line that the editor shows.
    found = answered(request, "\n" + cell)
    if name is not None:
        get_ipython().user_ns[name] = found
    style: dict[str, Any] = request.style | request.parts | {"ascii": False}
    if request.output is not None:
        text, cut_short = rendered(found, request.form, **style)
        streams.deliver(text, request.output)
        for loss in cut_short:
            streams.complain(f"cut short: {loss}")
    elif any(word.startswith("--format") for word in words):
        print(render(found, request.form, **style))
        return None
    elif style["values"] or style["letters"] or request.parts:
        from IPython.display import Markdown, display

        if any(getattr(found, "_measures", {}).values()):
            display(Markdown(render(found, "markdown", **style)))
            return found.plot(letters=style["letters"])
        return Markdown(render(found, "markdown", **style))
    return found
