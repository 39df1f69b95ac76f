"""Run the corpus through an older commit and through the working tree, and list what differs.

    python tests/benchmarks/compare_releases.py [COMMIT] [--folder DIR ...] [--only PATTERN]
        [--jobs N] [--cache DIR]

It exits with 1 if anything differs. Each case runs in a fork of one warmed-up process, so its
result doesn't depend on the cases before it. That needs Linux or macOS.
"""

import argparse
import contextlib
import difflib
import hashlib
import inspect
import io
import json
import os
import re
import subprocess
import sys
import tempfile
import time
import traceback
from functools import partial
from pathlib import Path

from corpus import ROOT, TIME_LIMIT, WARM_UP, corpus

FORMS = ("json", "__str__", "__repr__", "latex", "markdown", "html", "csv")
ATTRIBUTES = (
    *("status", "reason", "notes", "x", "objective", "fuzzy_x", "fuzzy_objective", "multipliers"),
    *("path", "polynomial", "series", "valid_from", "better", "rounds", "satisfaction", "cuts"),
    *("pieces", "details", "differences", "skipped", "remarks", "exceptions", "corners"),
)
FIXED = {"PYTHONHASHSEED": "0", "PYTHONUTF8": "1", "COLUMNS": "80", "OPENBLAS_NUM_THREADS": "1"}


def command(*arguments, **files):
    """Run the command in an empty folder with these files; `p_txt` is named p.txt."""
    from fuzzypen.cli import main

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in files.items():
            Path(name.replace("_", ".")).write_text(text)
        out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            try:
                code = main(list(arguments))
            except SystemExit as stop:
                code = stop.code
        written = [f"{path}:\n{path.read_text()}" for path in sorted(Path().iterdir())]
    streams = [stream.buffer.getvalue().decode() for stream in (out, err)]
    return "\n--\n".join([f"exit {code}", *streams, *written])


def attempt(work):
    try:
        return str(work())
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def record(source):
    """Everything that a user sees of the value of `source`, by form."""
    import sympy as sp

    import fuzzypen as fp

    names = {name: getattr(fp, name) for name in fp.__all__}
    for name in ("solve", "check", "compare", "audit", "minimizer"):
        names[name] = partial(names[name], time_limit=TIME_LIMIT)
    names |= {"sp": sp, "command": command, "x": sp.Symbol("x"), "y": sp.Symbol("y")}
    try:
        value = eval(source, names)
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}
    if isinstance(value, str):
        return {"text": value}
    forms = {f.strip("_"): attempt(getattr(value, f)) for f in FORMS if hasattr(value, f)}
    for name in ATTRIBUTES:
        if hasattr(type(value), name) or name in getattr(value, "__dict__", ()):
            forms[name] = attempt(partial(getattr, value, name))
    return {form: re.sub(r" at 0x[0-9a-f]+", "", text) for form, text in forms.items()}


def work(tree, jobs):
    """Record each case on standard input in its file, with the package of `tree`."""
    tasks = json.load(sys.stdin)
    sys.path.insert(0, tree)
    for source in WARM_UP:
        record(source)
    assert "fuzzypen" in sys.modules
    for name, module in sys.modules.items():
        if name.partition(".")[0] == "fuzzypen" and module.__file__:
            assert Path(module.__file__).is_relative_to(tree), f"{module} is not from {tree}"
    for count, (file, source) in enumerate(tasks.items()):
        if count >= jobs:
            os.wait()
        if os.fork() == 0:
            try:
                began = time.monotonic()
                result = {"forms": record(source), "seconds": time.monotonic() - began}
                draft = Path(f"{file}.{os.getpid()}")
                draft.write_text(json.dumps(result))
                draft.replace(file)
            except Exception:
                traceback.print_exc()
            finally:
                os._exit(0)
    for _ in range(min(jobs, len(tasks))):
        os.wait()


def results(tree, cases, store, jobs):
    """The result of each case under `tree`; those already in `store` are not run again."""
    store.mkdir(parents=True, exist_ok=True)
    recorder = "".join(map(inspect.getsource, (command, attempt, record)))
    recorder += repr((FORMS, ATTRIBUTES, FIXED, TIME_LIMIT, WARM_UP))
    files = {
        name: store / f"{hashlib.sha256((recorder + source).encode()).hexdigest()[:24]}.json"
        for name, source in cases.items()
    }
    if tasks := {str(file): cases[name] for name, file in files.items() if not file.exists()}:
        worker = [sys.executable, __file__, "--worker", str(tree), "--jobs", str(jobs)]
        given = json.dumps(tasks).encode()
        subprocess.run(worker, input=given, env=os.environ | FIXED, check=True)
    return {name: json.loads(file.read_text()) for name, file in files.items() if file.exists()}


def leaves(value, key=""):
    """A JSON value as lines of `key: value`."""
    if value and isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, f"{key}/{name}")
    else:
        yield f"{key}: {value!r}"


def first_difference(old, new):
    """The first line that is gone and the first that is new, from near where they part."""
    sides = [old.split("\n"), new.split("\n")]
    with contextlib.suppress(ValueError):
        keyed = [list(leaves(json.loads(text))) for text in (old, new)]
        sides = keyed if keyed[0] != keyed[1] else sides
    edits = difflib.SequenceMatcher(None, *sides).get_opcodes()
    _, i, j, k, m = next(edit for edit in edits if edit[0] != "equal")
    lines = ["\\n".join(sides[0][i:j][:2]), "\\n".join(sides[1][k:m][:2])]
    parting = (n for n, (a, b) in enumerate(zip(*lines, strict=False)) if a != b)
    start = max(0, next(parting, min(map(len, lines))) - 80)
    return [f"{sign} {line[start : start + 160]}" for sign, line in zip("-+", lines, strict=True)]


def differences(old, new):
    """Lines on how two results differ: two forms in detail, and the rest by name."""
    if old is None or new is None:
        return [f"  the {'new' if old else 'old'} side's process died"]
    old, new = old["forms"], new["forms"]
    forms = [form for form in old | new if old.get(form) != new.get(form)]
    forms.sort(key=lambda form: form != "error")
    lines = []
    for form in forms[:2]:
        found = first_difference(old.get(form, "(absent)"), new.get(form, "(absent)"))
        lines += [f"  {form}", *(f"    {line}" for line in found)]
    return [*lines, f"  also {', '.join(forms[2:])}"] if forms[2:] else lines


def git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit", nargs="?", default="c383cec")
    parser.add_argument("--folder", type=Path, nargs="+", action="extend", default=[])
    parser.add_argument("--only", default="", metavar="PATTERN", help="a regex on the names")
    parser.add_argument("--jobs", type=int, default=1, help="cases at once")
    parser.add_argument("--cache", type=Path, help="where to keep the older commit's results")
    parser.add_argument("--worker", help=argparse.SUPPRESS)
    given = parser.parse_args()
    jobs = max(1, given.jobs)
    if given.worker:
        return work(given.worker, jobs)
    for folder in given.folder:
        if not any(folder.glob("*.txt")):
            parser.error(f"{folder} has no *.txt file")
    cases = {n: source for n, source in corpus(given.folder).items() if re.search(given.only, n)}
    if not cases:
        parser.error(f"no case matches {given.only}")
    commit = git("rev-parse", "--verify", f"{given.commit}^{{commit}}").decode().strip()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder).resolve()
        archive = git("archive", "--prefix=older/", commit)
        subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
        old = results(scratch / "older", cases, (given.cache or scratch).resolve() / commit, jobs)
        new = results(ROOT, cases, scratch / "new", jobs)
    changed = {
        name: lines for name in cases if (lines := differences(old.get(name), new.get(name)))
    }
    for name, lines in changed.items():
        print(f"{name}: {cases[name][:200]}", *lines, sep="\n")
    print(f"{'group':20} cases  differ  old s  new s")
    for group in dict.fromkeys(name.split("/")[0] for name in cases):
        names = [name for name in cases if name.startswith(f"{group}/")]
        times = [sum(side[n]["seconds"] for n in names if n in side) for side in (old, new)]
        count = sum(name in changed for name in names)
        print(f"{group:20} {len(names):5} {count:7} {times[0]:6.1f} {times[1]:6.1f}")
    print(f"{len(changed)} of {len(cases)} cases differ from {commit[:7]}.")
    return 1 if changed else 0


if __name__ == "__main__":
    sys.exit(main())
