"""Prove a folder of nonconvex problems, with SCIP beside us. It needs `pip install pyscipopt`.

    python tests/benchmarks/globallib.py FOLDER [NAME …]

The folder holds NAME.txt in the problem language, and optima.json with each one's optimal value.
Both solvers run in this process, for at most 10 s a problem, and the time is that of the verdict
alone: no reading, and no penalty path. An answer is right if it is feasible and no more than 1e-5
worse than that value, relative to its size.
"""

import json
import math
import statistics
import sys
import time
from pathlib import Path

import pyscipopt as scip
import sympy as sp
from hock_schittkowski import violation

import fuzzypen as fp
from fuzzypen.engine.program import Settings
from fuzzypen.engine.solve import optimum
from fuzzypen.methods.shared.crisp import program_of
from fuzzypen.runtime.budget import Budget

SECONDS = 10


def scip_model(program):
    model = scip.Model()
    model.hideOutput()
    model.setParam("limits/time", SECONDS)
    xs = {x: model.addVar(x.name, lb=None) for x in program.variables}

    def built(expr):
        if expr.is_number or expr.is_Symbol:
            return float(expr) if expr.is_number else xs[expr]
        parts = [built(part) for part in expr.args]
        if expr.is_Add or expr.is_Mul:
            return scip.quicksum(parts) if expr.is_Add else math.prod(parts)
        return parts[0] ** parts[1] if expr.is_Pow else getattr(scip, expr.func.__name__)(*parts)

    for row in program.rows:
        model.addCons(built(row.expr) == 0 if row.equality else built(row.expr) <= 0)
    height = model.addVar("height", lb=None)
    model.addCons(built(program.objective) <= height)
    model.setObjective(height)
    return model


def timed(work):
    begun = time.perf_counter()
    return work(), time.perf_counter() - begun


def trial(file, known):
    program = program_of(fp.Problem.parse(file.read_text(encoding="utf-8")), {})
    found, ours = timed(lambda: optimum(program, Settings(), Budget(SECONDS)))
    model = scip_model(program)
    _, theirs = timed(model.optimize)
    right = found.x is not None and violation(program, found.x) <= 1e-9
    right = right and sp.N(found.objective) <= program.reported(known) + 1e-5 * (1 + abs(known))
    return {
        "problem": file.stem,
        "right": bool(right),
        "proved": found.status == "global",
        "by": found.proof.kind,
        "seconds": round(ours, 3),
        "SCIP proved": model.getStatus() == "optimal",
        "SCIP seconds": round(theirs, 3),
    }


def main(folder, names):
    optima = json.loads((folder / "optima.json").read_text(encoding="utf-8"))
    fp.solve("minimize x^4 - 3 x^2 + x y + y^4 subject to x y <= 1")  # loads NumPy and SciPy
    rows = []
    for name in names or optima:
        rows.append(trial(folder / f"{name}.txt", optima[name]))
        print(*(f"{key} {value!s:14}" for key, value in rows[-1].items()), flush=True)
    print(f"\nOf {len(rows)} problems:")
    for key in ("right", "proved", "SCIP proved"):
        print(f"  {key}: {sum(row[key] for row in rows)}")
    ours, theirs = ([row[key] for row in rows] for key in ("seconds", "SCIP seconds"))
    print(f"  median seconds: {statistics.median(ours):.3f}, SCIP {statistics.median(theirs):.3f}")
    ratios = (a / max(b, 0.001) for a, b in zip(ours, theirs, strict=True))
    print(f"  median of the ratios: {statistics.median(ratios):.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
