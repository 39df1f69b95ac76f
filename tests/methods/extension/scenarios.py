"""Seeded fuzzy programs as arrays, and their crisp optima by SciPy and NumPy alone."""

import itertools
import math
import random
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

BOX = 6


@dataclass
class Drawn:
    """An entry is an int, or the index, as text, of a fuzzy number in `corners`."""

    maximise: bool
    cost: list
    squares: dict
    rows: list
    bounds: list
    corners: list

    def text(self):
        def entry(value):
            return f"p{value}" if isinstance(value, str) else f"({value})"

        def total(entries):
            return " + ".join(f"{entry(v)} * x{j}" for j, v in enumerate(entries))

        lines = [f"let p{k} = {points}" for k, points in enumerate(self.corners)]
        curved = "".join(f" + {entry(v)} x{i} x{j}" for (i, j), v in self.squares.items())
        lines += [f"{'maximize' if self.maximise else 'minimize'} {total(self.cost)}{curved}"]
        lines += ["subject to"]
        lines += [f"{total(a)} {relation} {entry(b)}" for a, relation, b in self.rows]
        for j, (low, high) in enumerate(self.bounds):
            lines += [f"x{j} >= {low}"] * (low is not None) + [f"x{j} <= {high}"] * bool(high)
        return "\n".join(lines)

    def cuts(self, level):
        return [
            (p[0] + (p[1] - p[0]) * level, p[-1] - (p[-1] - p[-2]) * level) for p in self.corners
        ]

    def optimum(self, values):
        """In the user's sense; the worst infinity if infeasible, and the best if unbounded."""

        def number(entry):
            return values[int(entry)] if isinstance(entry, str) else entry

        sense, size = -1 if self.maximise else 1, len(self.cost)
        c, q = sense * np.array([number(v) for v in self.cost], float), np.zeros((size, size))
        for (i, j), entry in self.squares.items():
            q[i, j] += sense * number(entry)
        signs = np.array([-1 if relation == ">=" else 1 for _, relation, _ in self.rows])
        a = np.array([[number(v) for v in row] for row, _, _ in self.rows], float) * signs[:, None]
        b = np.array([number(side) for _, _, side in self.rows], float) * signs
        equal = np.array([relation == "=" for _, relation, _ in self.rows])
        solve = _by_faces if self.squares else _by_highs
        return sense * solve(q + q.T, c, a, b, equal, self.bounds)


def _by_highs(q, c, a, b, equal, bounds):
    rows = a[~equal], b[~equal], a[equal], b[equal], bounds
    found = linprog(c, *rows)
    if found.status == 0:
        return found.fun
    return -math.inf if linprog(0 * c, *rows).status == 0 else math.inf


def _by_faces(q, c, a, b, equal, bounds):
    """The least feasible stationary point of any face; the feasible set is bounded."""
    size, (low, high) = len(c), np.array(bounds).T
    normals = np.vstack([a, -np.eye(size), np.eye(size)])
    sides, least = np.concatenate([b, -low, high]), math.inf
    for count in range(size + 1):
        for face in map(list, itertools.combinations(range(len(sides)), count)):
            system = np.block([[q, normals[face].T], [normals[face], np.zeros((count, count))]])
            if abs(np.linalg.det(system)) > 1e-14:
                x = np.linalg.solve(system, np.concatenate([-c, sides[face]]))[:size]
                excess = normals @ x - sides
                if excess.max() < 1e-9 and np.all(excess[: len(b)][equal] > -1e-9):
                    least = min(least, x @ q @ x / 2 + c @ x)
    return least


def draw(seed, most_numbers=4, most_size=3):
    """Linear or quadratic, with free variables, equalities and numbers that are used twice."""
    rng, corners = random.Random(seed), []
    size, quadratic, reuse = rng.randint(1, most_size), rng.random() < 0.5, rng.random() < 0.25

    def entry(low, high):
        value = rng.randint(low, high)
        if corners and reuse and rng.random() < 0.15:
            return str(rng.randrange(len(corners)))
        if len(corners) >= most_numbers or rng.random() > most_numbers / (3 * size + 3):
            return value
        core = (value, value + 1)[: 1 + (rng.random() < 0.2)]
        corners.append((value - rng.randint(0, 2), *core, core[-1] + rng.randint(1, 2)))
        return str(len(corners) - 1)

    def row():
        relation = rng.choice(["<=", "<=", "<=", ">=", "="])
        side = entry(2, 8) if relation == "<=" else entry(-2, 3)
        return [entry(-2, 4) for _ in range(size)], relation, side

    first, cost = row(), [entry(-4, 4) for _ in range(size)]
    pairs = itertools.combinations_with_replacement(range(size), 2) if quadratic else ()
    squares = {(i, j): entry(-1, 4) if i == j else entry(-1, 1) for i, j in pairs}
    rows = [first, *(row() for _ in range(rng.randint(0, 2)))]
    boxed = quadratic or rng.random() < 0.5
    free = -BOX if boxed else None
    bounds = [(0 if rng.random() < 0.6 else free, BOX if boxed else None) for _ in range(size)]
    return Drawn(rng.random() < 0.3, cost, squares, rows, bounds, corners)
