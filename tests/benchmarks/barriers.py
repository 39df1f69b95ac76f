"""The barriers on a folder of test problems, and their time beside the power penalty's.

    python tests/benchmarks/barriers.py FOLDER [NAME …]

The folder is that of hock_schittkowski.py. A problem is reached if the answer has the published
objective, x(μ) tends to it, and the last row of the table is inside and within 1% of it.
The textbook times are the least of three runs of the whole command, and of `solve` with its table.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

from hock_schittkowski import near
from sympy.core.cache import clear_cache

import fuzzypen as fp

BARRIERS = ("log", "inverse")
TEXTBOOK = (
    "minimize (x1+1)^3/3 + x2 subject to x1 >= 1, x2 >= 0",
    "minimize x1^2 + x2^2 subject to x1 >= 1",
    "maximize -2 x1 - (x2-3)^2 subject to x1 >= 3, x2 >= 3",
    "minimize (x1-2)^4 + (x1-2 x2)^2 subject to x1^2 <= x2",
    "maximize 3 x + 5 y subject to x <= 4, y <= 6, 3 x + 2 y <= 18, x, y >= 0",
)


def outcome(text, case, barrier):
    solution = fp.solve(text, penalty_function=barrier, start=case["start"])
    if any("there is none" in note for note in solution.notes):
        return "no interior"
    rows = json.loads(solution.json())["table"]
    if not (solution.path and rows and rows[-1]["objective"] is not None):
        return "NO PATH"
    last, best = rows[-1], case["objective"]
    strict = [c.name for c in solution.problem.constraints if c.relation != "="]
    inside = all(last["g"][name] < 0 for name in strict)
    close = abs(last["objective"] - best) <= 0.01 * max(1, abs(best))
    return "reached" if inside and close and near(solution.objective, best) else "MISSED"


def seconds(work):
    times = []
    for _ in range(3):
        clear_cache()
        begun = time.perf_counter()
        work()
        times.append(time.perf_counter() - begun)
    return min(times)


def textbook_times(text, name):
    command = [sys.executable, "-m", "fuzzypen", "solve", "-", "--penalty-function", name]
    return (
        seconds(lambda: subprocess.run(command, input=text, text=True, capture_output=True)),
        seconds(lambda: fp.solve(text, penalty_function=name).table()),
    )


def main(folder, *names):
    cases = json.loads((Path(folder) / "optima.json").read_text())
    for name in names or sorted(cases):
        line, text = name, (Path(folder) / f"{name}.txt").read_text(encoding="utf-8")
        for barrier in BARRIERS:
            begun = time.perf_counter()
            found = outcome(text, cases[name], barrier)
            line += f"  {barrier}: {found:11} {time.perf_counter() - begun:5.1f} s"
        print(line, flush=True)
    for text in () if names else TEXTBOOK:
        print(text)
        for name in ("power", *BARRIERS):
            print(
                "  {:8} command {:.2f} s, in process {:.3f} s".format(
                    name, *textbook_times(text, name)
                )
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
