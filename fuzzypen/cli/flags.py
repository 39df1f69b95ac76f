"""The flags. Their values go to the library as typed, and it checks them."""

import argparse
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

from fuzzypen.cli import streams
from fuzzypen.engine.program import Schedule
from fuzzypen.errors import OptionError
from fuzzypen.methods.arguments import SHARED, SHARED_NAMES, with_mu_values
from fuzzypen.methods.options import Option
from fuzzypen.methods.registry import NAMES, declared_options
from fuzzypen.readers.tables.cells import is_value
from fuzzypen.report.rendering import FORMS
from fuzzypen.report.style import PICTURES, PLOTS, style_of
from fuzzypen.runtime.files import destination

_ABOUT = "Solve a fuzzy optimisation problem by penalty methods, with a verdict on the answer."
_EXAMPLE = """\
A problem is a text file such as this one, where (a,b,c) is a triangular number:

  maximize (1,3,4) y1^2 + (1,2,3) y2^2
  subject to
    (0,1,3) y1 + (2,3,5) y2 <= (3,4,6)
    (1,2,4) y1 - (0,1,2) y2 <= (1,2,5)
    y1, y2 >= 0

  fuzzypen solve problem.txt
  fuzzypen solve problem.txt --format latex --output derivation.tex
  fuzzypen check problem.txt --at y1=10/7,y2=6/7

The exit code is 0 for a global or local optimum, 1 for any other verdict, and 2
for bad input."""

_COMMANDS = {
    "solve": "find the optimum, with its verdict, derivation and iteration table",
    "check": "judge a claimed optimum",
    "compare": "set every method that fits, or several penalty functions, side by side",
    "audit": "mark the cells of a printed iteration table that differ",
    "sweep": "make a sensitivity table over values of the letters",
    "plot": "draw the path, the convergence, the fuzzy numbers or the cuts",
}

_PLAIN_FLAGS = ("-", "-o", "--output", "--format", "--method", "--at", "--jobs", "--kind")
_PART_FLAGS = ("--brief", "--rounded", "--columns", "--mu-values")
_INPUT_FLAGS = ("--data", "--spread", "--set", "--over")
_SUFFIXES = {".json": "json", ".tex": "latex", ".md": "markdown", ".html": "html", ".csv": "csv"}
_SUFFIXES |= {".latex": "latex", ".markdown": "markdown", ".htm": "html"}
# Names that promise a kind of file which isn't written, with what to write instead.
_FOREIGN = {
    "xlsx xls xlsm xlsb ods numbers tsv": "write a .csv file, which spreadsheets open",
    "docx doc odt rtf pages pptx ppt odp epub": "write a .html file, which word processors open",
    "pdf ps dvi": "write a .tex file and run pdflatex on it, or for a picture use fuzzypen plot",
    "png svg jpg jpeg gif bmp tif tiff webp eps": "use fuzzypen plot, for a .png, .svg or .pdf",
    "xml yaml yml toml ipynb pkl pickle npy npz mat h5 hdf5 parquet feather rds db sqlite": (
        "write a .json or a .csv file"
    ),
    "zip gz bz2 xz zst tar tgz 7z rar": "write a plain file, and compress it afterwards",
}


@dataclass(frozen=True)
class Request:
    """`options` are for the library's function, and `style` for the renderer.

    `operand` is the point to check, the table to audit or the kind of plot. `parts` tell the
    renderer how much of a solution to show.
    """

    command: str
    files: tuple[str, ...]
    operand: str | None
    options: dict[str, Any]
    form: str
    style: dict[str, Any]
    output: Path | None
    jobs: int
    parts: dict[str, Any]

    @property
    def inputs(self) -> tuple[str, ...]:
        """The files that are read, which the output must not replace."""
        data = [str(v) for v in self.options.get("data", {}).values() if isinstance(v, Path)]
        return (*self.files, *data, *[str(self.operand)] * (self.command == "audit"))


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise OptionError(f"{message}; see {self.prog} --help")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        from importlib.metadata import version

        print(f"fuzzypen {version('fuzzypen')}")
        parser.exit()


def _options(with_declared: bool) -> dict[str, Sequence[Option]]:
    """The keyword arguments of `fuzzypen.solve`, under their headings in the help."""
    declared = declared_options() if with_declared else {}
    own = [replace(o, meaning=f"{', '.join(names)}: {o.meaning}") for o, names in declared.items()]
    return {**SHARED, "options of some methods": own}


def _parser(options: dict[str, Sequence[Option]]) -> _Parser:
    shared: dict[str, Any] = {
        "epilog": _EXAMPLE,
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    parser = _Parser("fuzzypen", description=_ABOUT, **shared)
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, purpose in _COMMANDS.items():
        usage = "%(prog)s FILE " + {
            "solve": "[FILE ...] ",
            "check": "--at x1=25/3,x2=10/3 ",
            "audit": "TABLE.csv ",
            "sweep": "--over a=1..3 ",
            "plot": "--output PICTURE ",
        }.get(name, "")
        command = commands.add_parser(
            name, help=purpose, description=purpose, usage=usage + "[options]", **shared
        )
        _add_operands(command, name)
        _add_output(command, name)
        for title, listed in options.items():
            add = command.add_argument_group(title).add_argument
            for option in listed:
                switch: dict[str, Any] = {"action": "store_const", "const": True}
                kind = {"metavar": option.placeholder} if option.placeholder else switch
                add(_flag(option.name), help=option.meaning, **kind)
    return parser


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _add_operands(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument
    count: Any = "+" if name == "solve" else 1
    add("files", metavar="FILE", nargs=count, help="a problem or MPS, or - for standard input")
    add("--data", metavar="NAME=FILE", action="append", help="CSV, .xlsx or a number; repeat it")
    add(
        "--spread",
        metavar="costs=5%,rhs=5%",
        action="append",
        help="make a linear problem's costs, rhs or matrix symmetric triangles",
    )
    add("--set", metavar="a=2,b=3", action="append", help="values for the letters of given")
    if name == "solve":
        add("--jobs", metavar="N", help="solve this many files at once (1)")
    elif name == "sweep":
        ways = "or a=1,2,5, a=0..1:0.25 or a=-50%%,50%% of its --set value; repeat it"
        add("--over", metavar="a=1..3", action="append", required=True, help=ways)
        add("--jobs", metavar="N", help="solve this many points at once (1)")
    elif name == "check":
        add("--at", dest="operand", metavar="POINT", required=True, help="as in x1=25/3,x2=10/3")
        add("--rounded", action="store_const", const=True, help="judge the optimum that it rounds")
    elif name == "audit":
        add("operand", metavar="TABLE.csv", help="the printed table, with a column for mu")
    elif name == "plot":
        kinds = f"{', '.join(PLOTS)} (a panel for each that suits the result)"
        add("--kind", dest="operand", choices=PLOTS, metavar="KIND", help=kinds)
    only = "with several penalty functions: " * (name == "compare")
    add("--method", metavar="M", help=f"{only}{', '.join(NAMES)} (chosen to fit the problem)")


def _add_output(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument_group("output").add_argument
    add("--letters", metavar="mu=delta", help="other letters for mu, alpha and beta, or mu=1/r")
    if name == "plot":
        add("--output", "-o", metavar="PICTURE", required=True, help="a .png, .svg or .pdf file")
        return
    add("--format", choices=FORMS, metavar="F", help=f"{', '.join(FORMS)} (by --output, or text)")
    add("--output", "-o", metavar="FILE", help="write here, and not to standard output")
    add("--values", metavar="exact|decimal", help="(exact in formulas, decimal in tables)")
    add("--fragment", action="store_true", help="LaTeX or HTML to paste into your own document")
    add("--width", metavar="column|page", help="the room that LaTeX has (page)")
    add("--label-prefix", metavar="NAME", help="goes into LaTeX's labels: eq:NAME:stationarity")
    if name in ("solve", "check"):
        add("--brief", action="store_true", help="only the answer, the verdict and any warning")
    if name == "solve":
        add("--columns", metavar="mu,x,f", help="of the iteration table, or all (mu,x,f,P)")
        add("--mu-values", metavar="1,5,20", help="the iteration table's rows, by their mu")


def parsed(arguments: Sequence[str]) -> Request:
    """The request that the words make. Raises `OptionError`, or exits after --help."""
    words = _with_negatives(arguments) or ["--help"]
    # Declared options need every method imported, which a plain command shouldn't wait for.
    flags = {word.partition("=")[0] for word in words if word.startswith("-")}
    groups = _options(
        not flags <= {*_PLAIN_FLAGS, *_INPUT_FLAGS, *_PART_FLAGS, *map(_flag, SHARED_NAMES)}
    )
    given = vars(_parser(groups).parse_args(words))
    files = tuple(given["files"])
    if files.count("-") > 1:
        raise OptionError("standard input can be read only once; give - once")
    output = None if given["output"] in (None, "-") else destination(given["output"])
    names = ["method", "rounded", *(option.name for group in groups.values() for option in group)]
    options = {name: given[name] for name in names if given.get(name) is not None}
    if given["data"]:
        options["data"] = _data(given["data"])
    options |= {name: ",".join(given[name]) for name in ("spread", "set") if given[name]}
    if given.get("over"):
        options |= {"over": _over(given["over"]), "base": options.pop("set", None)}
    style = {
        name: given.get(name) for name in ("digits", "values", "letters", "width", "label_prefix")
    }
    style["fragment"] = given.get("fragment", False)
    style["ascii"] = output is None and not streams.has_unicode()
    chosen, form = style_of(**style), _form(given, output)
    chosen.require_fit(form)
    jobs = _jobs(given.get("jobs"))
    return Request(
        given["command"],
        files,
        given.get("operand"),
        options,
        form,
        style,
        output,
        jobs,
        _parts(given),
    )


def _parts(given: dict[str, Any]) -> dict[str, Any]:
    parts = {name: given[name] for name in ("columns", "mu_values") if given.get(name) is not None}
    if parts and given["brief"]:
        raise OptionError(f"--brief shows no table; leave out it or {_flag(min(parts))}")
    if "mu_values" in parts:  # Bad values are refused before any work is done.
        others = (name for name, value in given.items() if value is not None)
        with_mu_values(parts["mu_values"], others, Schedule())
    return {"bare": True} if given.get("brief") else parts


def _data(items: Sequence[str]) -> dict[str, str | Path]:
    """Each name with its file, or with the text of its number."""
    data: dict[str, str | Path] = {}
    for item in items:
        name, _, value = (part.strip() for part in item.partition("="))
        if not (name and value):
            raise OptionError(
                f"--data takes a name and its file or number, not {item!r:.60}; write "
                "--data cost=cost.csv or --data n=5"
            )
        if name in data:
            raise OptionError(f"--data gives {name} twice; give it once")
        is_number = is_value(value) or (value.endswith(")") and not os.path.exists(value))
        has_suffix = re.search(r"\.[A-Za-z]{2,4}$", value)
        data[name] = value if is_number and not has_suffix else Path(os.path.expanduser(value))
    return data


def _over(items: Sequence[str]) -> dict[str, str]:
    """Each letter with the text of its values."""
    over: dict[str, str] = {}
    for item in items:
        name, _, values = (part.strip() for part in item.partition("="))
        if not (name and values) or "=" in values or name in over:
            raise OptionError(
                "--over takes one letter and its values, and each letter once; write such as "
                "--over a=1..3 --over b=1,2,5"
            )
        over[name] = values
    return over


def _with_negatives(arguments: Sequence[str]) -> list[str]:
    """Join `--goal-bounds -1,3` with =, or argparse would take the value for a flag."""
    joined: list[str] = []
    for word in arguments:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-[0-9.(]", word):
            joined[-1] += "=" + word
        else:
            joined.append(word)
    return joined


def _form(given: dict[str, Any], output: Path | None) -> str:
    suffix = output.suffix.lower() if output else ""
    if given["command"] != "plot":
        for suffixes, advice in _FOREIGN.items():
            if suffix[1:] in suffixes.split():
                raise OptionError(f"{given['command']} writes no {suffix} file; {advice}")
        return given["format"] or _SUFFIXES.get(suffix, "text")
    if suffix[1:] not in PICTURES:
        raise OptionError("a plot goes to a file named .png, .svg or .pdf, as in --output path.png")
    return suffix[1:]


def _jobs(typed: str | None) -> int:
    if typed is not None and not re.fullmatch("[1-9][0-9]{0,3}", typed):
        raise OptionError(f"--jobs is a number of processes, such as 4, not {typed!r:.40}")
    return int(typed or 1)
