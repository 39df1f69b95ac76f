"""What the tests of the papers' methods share."""

from __future__ import annotations

import pickle
from pathlib import Path

import numpy as np

import fuzzypen as fp

EXAMPLES = Path(__file__).parents[2] / "examples"
SCIPY_STATUS = {0: "global", 2: "infeasible", 3: "unbounded"}


def solve(problem, method=None, **options):
    """A name means that file of examples/."""
    return fp.solve(_source(problem), method, **{"time_limit": 300, **options})


def check(problem, at, method=None, **options):
    return fp.check(_source(problem), at, method, **{"time_limit": 300, **options})


def _source(problem):
    return problem if " " in problem else EXAMPLES / f"{problem}.txt"


def floats(values):
    return [float(v) for v in (values.values() if isinstance(values, dict) else values)]


def column(table, key, group=""):
    (index,) = (j for j, c in enumerate(table.columns) if (c.key, c.group) == (key, group))
    return [row[index] for row in table.rows]


def iterates(table):
    """The x columns of the rows that have a point."""
    columns = [column(table, c.key, "x") for c in table.columns if c.group == "x"]
    return np.array([floats(row) for row in zip(*columns, strict=True) if None not in row])


def corners(rng, shape, count, low=1, high=9):
    """Whole fuzzy numbers, with their corners along the last axis."""
    first = rng.integers(low, high, (*shape, 1))
    return np.concatenate([first, rng.integers(0, 3, (*shape, count - 1))], -1).cumsum(-1)


def written(number):
    return f"({','.join(map(str, number))})"


def linear(coefficients, write=written):
    return " + ".join(f"{write(c)} x{j}" for j, c in enumerate(coefficients, 1))


def program_text(sense, objective, rows, size):
    signs = ", ".join(f"x{j}" for j in range(1, size + 1))
    return "\n".join([f"{sense} {objective}", "subject to", *rows, f"{signs} >= 0"])


def prints_and_pickles(solution):
    copy = pickle.loads(pickle.dumps(solution))
    return all(solution.status in form for form in (str(copy), copy.latex(), copy.json()))
