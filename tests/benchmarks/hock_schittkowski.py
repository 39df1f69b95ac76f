"""Solve a folder of test problems, with SLSQP beside us.

    python tests/benchmarks/hock_schittkowski.py FOLDER [NAME …]

The folder holds NAME.txt in the problem language, and optima.json with each problem's published
"start" and "objective". An answer is right if it is feasible and within 1e-6 of that objective,
relative to its size. The time includes the verdict and the path.
"""

import json
import statistics
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import sympy as sp
from scipy.optimize import minimize

import fuzzypen as fp
from fuzzypen.methods.shared.crisp import program_of

SECONDS, TOLERANCE = 10, 1e-6


def near(value, published):
    return abs(value - published) <= TOLERANCE * max(1, abs(published))


def violation(program, x):
    point = {v: sp.N(value, 30) for v, value in zip(program.variables, x, strict=True)}
    values = [(sp.N(row.expr.xreplace(point)), row.equality) for row in program.rows]
    if not all(value.is_real for value, _ in values):
        return float("inf")
    return max((abs(value) if equality else value for value, equality in values), default=0)


def slsqp_is_right(program, case):
    """SLSQP from the published start, with exact gradients and its bounds kept as bounds."""
    xs = program.variables

    def compiled(expr):
        gradient = sp.lambdify([xs], [expr.diff(x) for x in xs])
        return {"fun": sp.lambdify([xs], expr), "jac": lambda x: np.array(gradient(x), float)}

    bounds, rows = {x: [None, None] for x in xs}, []
    for row in program.rows:
        if row.bound and not row.equality:
            (x,) = row.expr.free_symbols
            bounds[x][bool(row.expr.diff(x) > 0)] = float(sp.solve(row.expr, x)[0])
        else:
            rows.append({"type": "eq" if row.equality else "ineq", **compiled(-row.expr)})
    with warnings.catch_warnings(action="ignore"):
        found = minimize(
            x0=[case["start"][x.name] for x in xs],
            method="SLSQP",
            bounds=list(bounds.values()),
            constraints=rows,
            options={"maxiter": 1000, "ftol": 1e-10},
            **compiled(program.objective),
        )
    value = program.reported(found.fun)
    return near(value, case["objective"]) and violation(program, found.x) <= TOLERANCE


def path_form(solution):
    paths = json.loads(solution.json())["path"].values()
    forms = (("expr", "closed"), ("polynomial", "polynomial"), ("series", "series"))
    for count, (_, name) in enumerate(forms, 1):
        if paths and all(any(path[key] for key, _ in forms[:count]) for path in paths):
            return name
    return "none"


def trial(file, case):
    problem = fp.Problem.parse(file.read_text(encoding="utf-8"))
    program = program_of(problem, {})
    begun = time.perf_counter()
    solution = fp.solve(problem, start=case["start"], time_limit=SECONDS)
    seconds = time.perf_counter() - begun
    x = [solution.x[v] for v in program.variables] if solution.x else None
    feasible = x is not None and violation(program, x) <= TOLERANCE
    right = feasible and near(float(solution.objective), case["objective"])
    wrong_claim = {
        "global": not right,
        "local": not feasible,
        "infeasible": True,
        "unbounded": True,
    }
    return {
        "problem": file.stem,
        "verdict": solution.status,
        "right": bool(right),
        "false": bool(wrong_claim.get(solution.status)),
        "exact": x is not None and not any(value.has(sp.Float) for value in x),
        "path": path_form(solution),
        "seconds": round(seconds, 2),
        "SLSQP": bool(slsqp_is_right(program, case)),
    }


def main(folder, names):
    cases = json.loads((folder / "optima.json").read_text(encoding="utf-8"))
    rows = []
    for name in names or cases:
        rows.append(trial(folder / f"{name}.txt", cases[name]))
        print(*(f"{key} {value!s:10}" for key, value in rows[-1].items()), flush=True)
    print(f"\nOf {len(rows)} problems:")
    for key in ("right", "false", "exact", "SLSQP"):
        print(f"  {key}: {sum(row[key] for row in rows)}")
    for key in ("verdict", "path"):
        values = [row[key] for row in rows]
        print(f"  {key}:", ", ".join(f"{values.count(v)} {v}" for v in sorted(set(values))))
    seconds = [row["seconds"] for row in rows]
    print(f"  seconds: median {statistics.median(seconds):.2f}, most {max(seconds):.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
