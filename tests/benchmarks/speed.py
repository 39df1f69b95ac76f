"""Time fuzzypen beside its peers on seeded problems: python tests/benchmarks/speed.py [NAME …].

Each figure is the least of a few runs, and every answer is checked against the peer's.
"""

import compileall
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sympy as sp
from flint import fmpq_mat, fmpq_poly, fmpz_mat
from sympy.core.cache import clear_cache
from sympy.solvers.simplex import lpmax

import fuzzypen as fp

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "fuzzypen", "solve"]
SCIPY = """
import json, sys
from scipy.optimize import linprog
c, a, b = json.load(open(sys.argv[1]))
print(-linprog([-v for v in c], a, b).fun)
"""


def timed(work, runs=3):
    """The least wall time, this process's peak memory in MB, and the result."""
    times = []
    for _ in range(runs):
        clear_cache()
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, result


def timed_process(arguments, runs=3):
    """The same for a new process. A child starts as a copy, so a small launcher measures it."""
    launcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True); took = time.perf_counter() - start;"
        "print(took, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"
    )
    results = []
    for _ in range(runs):
        command = [sys.executable, "-c", launcher, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        seconds, kilobytes = done.stderr.split()[-2:]
        results.append((float(seconds), int(kilobytes) / 1024, done.stdout))
    return min(results)


def table(rng, rows, columns, low, high):
    return [[rng.randint(low, high) for _ in range(columns)] for _ in range(rows)]


def combination(coefficients, xs):
    return sp.Add(*(c * x for c, x in zip(coefficients, xs, strict=True)))


def quadratic(size):
    """Minimise xᵀQx + cᵀx subject to Ax = b, with half as many rows as variables."""
    rng, xs = random.Random(size), sp.symbols(f"x1:{size + 1}")
    root = fmpz_mat(table(rng, size, size, -3, 3))
    q = [[int(v) for v in row] for row in (root.transpose() * root).tolist()]
    for i in range(size):
        q[i][i] += 1
    (c,), a, (b,) = (table(rng, *s, -9, 9) for s in ((1, size), (size // 2, size), (1, size // 2)))
    f = sp.Add(*(q[i][j] * xs[i] * xs[j] for i in range(size) for j in range(size)))
    f += combination(c, xs)
    rows = [combination(row, xs) - right for row, right in zip(a, b, strict=True)]
    return xs, f, rows, (q, c, a, b), fp.Problem.minimize(f, [sp.Eq(g, 0) for g in rows])


def formulas(problem):
    solution = fp.solve(problem, time_limit=600)
    assert solution.status == "global" and all(e.has(fp.mu) for e in solution.path.values())
    return solution


def small_quadratic():
    xs, f, rows, _, problem = quadratic(20)

    def by_sympy():
        penalised = f + fp.mu * sum(g**2 for g in rows)
        path = sp.solve([penalised.diff(x) for x in xs], xs)
        return {x: sp.limit(path[x], fp.mu, sp.oo) for x in xs}

    ours, peer = timed(lambda: formulas(problem), 5), timed(by_sympy, 1)
    assert ours[2].x == peer[2]
    yield "quadratic, 20 variables", ours, "SymPy solve and limit", peer, 1 / 50


def large_quadratic():
    xs, _, _, (q, c, a, b), problem = quadratic(100)

    def by_flint():
        normals, nodes = fmpq_mat(a), range(1, len(a) + 2)
        gram, pull = normals.transpose() * normals, normals.transpose() * fmpq_mat(len(b), 1, b)
        samples = []
        for node in nodes:
            system = (fmpq_mat(q) + gram * node) * 2
            bottom = system.det()
            x = system.solve(pull * (2 * node) - fmpq_mat(len(c), 1, c))
            samples.append([*(x * bottom).entries(), bottom])
        powers = fmpq_mat([[node**k for k in range(len(nodes))] for node in nodes])
        polys = map(fmpq_poly, powers.solve(fmpq_mat(samples)).transpose().tolist())
        *tops, bottom = (
            sp.Add(*(sp.Rational(int(v.p), int(v.q)) * fp.mu**k for k, v in enumerate(p.coeffs())))
            for p in polys
        )
        return [top / bottom for top in tops]

    ours, peer = timed(lambda: formulas(problem)), timed(by_flint)
    assert (ours[2].path[xs[0]] - peer[2][0]).xreplace({fp.mu: sp.S(977)}) == 0
    yield "quadratic, 100 variables", ours, "bare FLINT interpolation", peer, 5


def linear_data(size):
    rng = random.Random(size)
    (c,), a = table(rng, 1, size, 3, 20), table(rng, size // 2, size, 3, 20)
    return c, a, table(rng, 1, size // 2, 5 * size, 10 * size)[0]


def linear():
    (c, a, b), xs = linear_data(80), sp.symbols("x1:81")
    rows = [combination(row, xs) <= right for row, right in zip(a, b, strict=True)]
    f, rows = combination(c, xs), rows + [x >= 0 for x in xs]
    problem = fp.Problem.maximize(f, rows)
    ours, peer = timed(lambda: formulas(problem)), timed(lambda: lpmax(f, rows), 1)
    assert ours[2].objective == peer[2][0]
    yield "linear, 80 variables", ours, "SymPy lpmax", peer, 1 / 10


def fuzzy_text(size, soft=False):
    rng, (c, a, b) = random.Random(0), linear_data(size)

    def number(v):
        return f"({v - rng.randint(1, 2)}, {v}, {v + rng.randint(1, 3)})"

    def side(row):
        return " + ".join(f"{v if soft else number(v)} x{j}" for j, v in enumerate(row, 1))

    rights = [f"{v} tolerance {rng.randint(20, 200)}" if soft else number(v) for v in b]
    rows = [f"  {side(row)} <= {right}" for row, right in zip(a, rights, strict=True)]
    bounds = ", ".join(f"x{j + 1}" for j in range(size))
    return "\n".join([f"maximize {side(c)}", "subject to", *rows, f"  {bounds} >= 0\n"])


def fuzzy_linear():
    with tempfile.TemporaryDirectory() as name:
        data, text = Path(name, "data.json"), Path(name, "problem.txt")
        data.write_text(json.dumps(linear_data(200)))
        peer = timed_process([sys.executable, "-c", SCIPY, data])
        for method in ("lattice", "zimmermann"):
            text.write_text(fuzzy_text(200, soft=method == "zimmermann"))
            ours = timed_process([*COMMAND, text, "--method", method, "--format", "json"])
            result = json.loads(ours[2])
            gain = result["objective"]["value"] - float(peer[2])
            assert result["status"] == "global"
            assert abs(gain) < 1e-6 if method == "lattice" else gain > 0
            yield f"fuzzy linear, 200 variables, {method}", ours, "SciPy process", peer, 3


def reading():
    short, long = fuzzy_text(100), fuzzy_text(200)
    ours, peer = timed(lambda: fp.Problem.parse(long)), timed(lambda: fp.Problem.parse(short))
    yield f"reading {len(long) // 1000} kB", ours, f"reading {len(short) // 1000} kB", peer, None


def command():
    ours = timed_process([*COMMAND, ROOT / "examples" / "vanaja-12.txt"], 9)
    peer = timed_process([sys.executable, "-c", "import sympy"], 9)
    assert "10/7" in ours[2]
    yield "fuzzypen solve, problem (12)", ours, "import sympy", peer, 1.5


BENCHMARKS = (small_quadratic, large_quadratic, linear, fuzzy_linear, reading, command)


def report(benchmarks, names):
    """Print a table of what the benchmarks yield; of all of them if no name is given."""
    compileall.compile_dir(Path(fp.__file__).parent, quiet=1)  # As an installation does.
    print(f"Python {sys.version.split()[0]}, {os.cpu_count()} cores\n")
    print("| Work | Seconds | Peak MB | Peer | Seconds | Ratio | Target |\n" + "|---" * 7 + "|")
    for benchmark in benchmarks:
        if names and benchmark.__name__ not in names:
            continue
        for work, (ours, memory, _), name, (peer, _, _), target in benchmark():
            met = "" if target is None else f"≤ {target:g}" + ", missed" * (ours / peer > target)
            print(
                f"| {work} | {ours:.3g} | {memory:.0f} | {name} | {peer:.3g} "
                f"| {ours / peer:.3g} | {met} |",
                flush=True,
            )


if __name__ == "__main__":
    report(BENCHMARKS, sys.argv[1:])
