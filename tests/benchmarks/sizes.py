"""Time fuzzypen beside its peers at real sizes: python tests/benchmarks/sizes.py FOLDER [NAME …].

FOLDER has Netlib's *.mps files; integer programs, and those with no optimum, are passed over. The
other problems are seeded. Each answer is checked against HiGHS. The exact peers are QSopt_ex's
`esolver` and `soplex`, where they are installed; their times are those of whole processes.
"""

import csv
import inspect
import json
import math
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from functools import cache, partial
from pathlib import Path

import highspy
import sympy as sp
from speed import COMMAND, ROOT, command, fuzzy_linear, report, timed, timed_process

import fuzzypen as fp

MODEL = ROOT / "examples" / "transportation" / "model.txt"
PATIENT = ["--time-limit", "120"]
ROWS = "with x(μ) and 3 rows from μ = 1000"
PARTS = {"the answer": ["--brief"], ROWS: ["--mu-start", "1000", "--steps", "3"]}
EXACT_PEERS = {  # the command, and what it prints when it has a proof
    "QSopt_ex": ("esolver", "Problem Solved Exactly"),
    "exact SoPlex": (
        "soplex --readmode=1 --solvemode=2 -f0 -o0 --int:syncmode=1 --int:checkmode=2",
        "problem is solved [optimal]",
    ),
}


def agree(ours, theirs):
    assert math.isclose(ours, theirs, rel_tol=1e-7), (ours, theirs)


def by_highs(file):
    """The optimal value of an MPS file, or None if it has integer variables or no optimum."""
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(file))
    if highs.getLp().integrality_:
        return None
    highs.run()
    optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if optimal else None


def to_json(arguments, value, runs, parts=PARTS):
    """Time the command for each part of the result, and check that it proves this optimal value."""
    found = {}
    for name, flags in parts.items():
        line = [*COMMAND, *arguments, *flags, *PATIENT, "--format", "json"]
        seconds, memory, text = timed_process(line, runs)
        result = json.loads(text)
        assert result["status"] == "global"
        agree(result["objective"]["value"], value)
        found[name] = seconds, memory, ", cut short" * bool(result["cut_short"])
    return found


@cache
def netlib():
    values = {file: by_highs(file) for file in sorted(Path(sys.argv[1]).glob("*.mps"))}
    return {file: value for file, value in values.items() if value is not None}


def summed_up(mean, measured):
    seconds, memory, _ = zip(*measured, strict=True)
    return mean(seconds), max(memory), None


def verdicts():
    """Reading and the exact verdict, in this process."""
    measured = [timed(partial(fp.solve, file, time_limit=600), 5) for file in netlib()]
    for (_, _, solution), value in zip(measured, netlib().values(), strict=True):
        assert solution.status == "global"
        agree(solution.objective, value)
    ours = summed_up(statistics.geometric_mean, measured)
    for name, (line, proved) in EXACT_PEERS.items():
        if not shutil.which(line.split()[0]):
            print(f"{name} is skipped, as {line.split()[0]} is not installed.", file=sys.stderr)
            continue
        run = partial(subprocess.run, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        theirs = [timed(partial(run, [*line.split(), file]), 5) for file in netlib()]
        assert all(proved in done.stdout for _, _, done in theirs)
        peer = summed_up(statistics.geometric_mean, theirs)
        yield f"Netlib, {len(measured)} verdicts, geometric mean", ours, name, peer, 2


def commands():
    """The whole default command, with x(μ) and the table. It exits with 0 only for a proof."""
    peer = timed_process([*COMMAND, ROOT / "examples" / "vanaja-12.txt"], 9)
    measured = {file: timed_process([*COMMAND, file, *PATIENT], 2) for file in netlib()}
    median = summed_up(statistics.median, measured.values())
    yield f"Netlib, {len(measured)} commands, median", median, "problem (12)", peer, 2
    slowest = max(measured, key=measured.get)
    yield f"the slowest, {slowest.stem}", measured[slowest], "problem (12)", peer, 15


def least_cost(cost, supply, demand):
    """The crisp transportation problem, by HiGHS. Its source is also run as a process."""
    import highspy

    m, n, highs = len(supply), len(demand), highspy.Highs()
    highs.silent()
    highs.addRows(m + n, [-1e30] * m + demand, supply + [1e30] * n, 0, [], [], [])
    rows = [k for i in range(m) for j in range(n) for k in (i, m + j)]
    size, entries = m * n, len(rows)
    columns = [c for row in cost for c in row], [0] * size, [1e30] * size
    highs.addCols(size, *columns, entries, range(0, entries, 2), rows, [1] * entries)
    highs.run()
    return highs.getObjectiveValue()


def transportation(size):
    """Triangular costs, supplies and demands, of which every choice is feasible."""
    rng = random.Random(size)

    def numbers(low, high):
        modes = [rng.randint(low, high) for _ in range(size)]
        return [(v - rng.randint(1, 4), v, v + rng.randint(1, 6)) for v in modes]

    return [numbers(5, 99) for _ in range(size)], numbers(60, 90), numbers(20, 50)


def crisp(data, *readings):
    """The costs, supplies and demands, each by its own reading of a triangle."""
    (cost, supply, demand), (of_cost, of_supply, of_demand) = data, readings
    costs = [[of_cost(*c) for c in row] for row in cost]
    return costs, [of_supply(*s) for s in supply], [of_demand(*d) for d in demand]


def as_files(data, folder):
    """The data as CSV files, by name."""
    cost, supply, demand = data
    tables = {
        "cost": [["plant", *(f"m{j}" for j in range(len(demand)))]],
        "supply": [["plant", "supply"], *([f"p{i}", v] for i, v in enumerate(supply))],
        "demand": [["market", "demand"], *([f"m{j}", v] for j, v in enumerate(demand))],
    }
    tables["cost"] += ([f"p{i}", *row] for i, row in enumerate(cost))
    files = {name: Path(folder, f"{name}.csv") for name in tables}
    for name, file in files.items():
        with file.open("w", newline="") as stream:
            csv.writer(stream).writerows(tables[name])
    return files


def extension():
    """The exact pieces of both ends in α, beside both ends at 11 levels in floating point."""
    data, levels = transportation(30), [sp.Rational(k, 10) for k in range(11)]

    def ends(t):
        low, high = (lambda a, b, _: a + t * (b - a)), (lambda _, b, c: c + t * (b - c))
        return least_cost(*crisp(data, low, high, low)), least_cost(*crisp(data, high, low, high))

    with tempfile.TemporaryDirectory() as folder:
        files = as_files(data, folder)
        ours = timed(partial(fp.solve, MODEL, "extension", data=files, time_limit=600))
    peer = timed(lambda: [ends(float(t)) for t in levels])
    assert ours[2].status == "global"
    for t, cut in zip(levels, peer[2], strict=True):
        for end, value in zip(("lower", "upper"), cut, strict=True):
            piece = next(p for p in ours[2].pieces[end] if p.start <= t <= p.stop)
            agree(piece.objective.subs(fp.alpha, t), value)
    yield "30 x 30 transportation, extension", ours, "22 HiGHS solves", peer, 50


@cache
def ranked(size):
    """The command from CSV to JSON, and a process that solves the ranked problem with HiGHS."""
    data = transportation(size)
    script = inspect.getsource(least_cost) + "import json, sys\n"
    script += "print(least_cost(*json.load(open(sys.argv[1]))))"
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "crisp.json")
        file.write_text(json.dumps(crisp(data, *[lambda a, b, c: (a + 4 * b + c) / 6] * 3)))
        peer = timed_process([sys.executable, "-c", script, file], 5)
        flags = [f"--data={name}={path}" for name, path in as_files(data, folder).items()]
        arguments, parts = [MODEL, *flags, "--method", "ranking"], PARTS | {"by default": []}
        return to_json(arguments, float(peer[2]), 3, parts), peer


def ranking():
    found, peer = ranked(100)
    for part, target in (("by default", 10), (ROWS, None)):
        ours = found[part]
        name = f"100 x 100 transportation, ranking, {part}{ours[2]}"
        yield name + ", over 500 MB" * (ours[1] > 500), ours, "highspy process", peer, target


def sparse_mps(size):
    """A covering program in stages: each column is in three rows near its own, of half as many."""
    rng, rows = random.Random(size), size // 2
    lines = ["NAME sparse", "ROWS", " N cost", *(f" G r{i}" for i in range(rows)), "COLUMNS"]
    for j in range(size):
        near = {j // 2, *((j // 2 + k) % rows for k in rng.sample(range(1, 20), 2))}
        lines.append(f" x{j} cost {rng.randint(10, 99)}")
        lines += (f" x{j} r{i} {rng.randint(1, 9)}" for i in sorted(near))
    lines += ["RHS", *(f" b r{i} {rng.randint(10, 99)}" for i in range(rows)), "ENDATA\n"]
    return "\n".join(lines)


def from_mps(size):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "sparse.mps")
        file.write_text(sparse_mps(size))
        return to_json([file], by_highs(file), 1)


def growth():
    """The command to JSON, beside itself at a tenth of the size."""
    for name, large, small in (
        ("sparse MPS, 20,000 variables", from_mps(20_000), from_mps(2000)),
        ("transportation, ranking, 10,000 variables", ranked(100)[0], ranked(32)[0]),
    ):
        for part in PARTS:
            ours, peer = large[part], small[part]
            tenth = f"a tenth of the size, in {peer[1]:.0f} MB{peer[2]}"
            yield f"{name}, {part}{ours[2]}", ours, tenth, peer, None


BENCHMARKS = (verdicts, commands, extension, ranking, fuzzy_linear, command, growth)

if __name__ == "__main__":
    if len(sys.argv) < 2 or not netlib():
        sys.exit(__doc__)
    report(BENCHMARKS, sys.argv[2:])
