"""Seeded nonconvex programs in a box, and a check of our answer by sampling and by SLSQP."""

import random

import numpy as np
import sympy as sp
from scipy.optimize import minimize

import fuzzypen as fp

BOX = 3


def draw(seed):
    rng = random.Random(seed)
    xs = sp.symbols(f"x:{rng.randint(1, 3)}")

    def term(degree):
        product = sp.Mul(*rng.choices(xs, k=rng.randint(1, degree)))
        bend = rng.choice([sp.Id] * 6 + [sp.sin, lambda t: sp.exp(t / 9), lambda t: 1 / (1 + t**2)])
        return rng.choice([-3, -2, -1, 1, 2, 3]) * bend(product)

    def function(degree, count):
        return sp.Add(*(term(degree) for _ in range(count)))

    rows = [
        (function(2, 3) - rng.randint(-1, 3), rng.random() < 0.25) for _ in range(rng.randint(0, 2))
    ]
    return xs, function(4, 4) + sum(xs) / 7, [row for row in rows if row[0].free_symbols]


def rival(xs, f, rows, seed):
    """The least objective that SLSQP reaches at a feasible point, from many starts."""
    value, rng = sp.lambdify([xs], f), np.random.default_rng(seed)
    sides = [(sp.lambdify([xs], -g), equal) for g, equal in rows]
    constraints = [{"type": "eq" if equal else "ineq", "fun": g} for g, equal in sides]
    best = np.inf
    for start in rng.uniform(-BOX, BOX, (12, len(xs))):
        bounds = [(-BOX, BOX)] * len(xs)
        end = minimize(value, start, method="SLSQP", bounds=bounds, constraints=constraints).x
        for x in (start, end):
            if all((abs(g(x)) if equal else -g(x)) < 1e-9 for g, equal in sides):
                best = min(best, value(x))
    return best


def assert_no_rival_is_better(seed, seconds=300):
    xs, f, rows = draw(seed)
    relations = [sp.Eq(g, 0) if equal else g <= 0 for g, equal in rows]
    relations += [side for x in xs for side in (x >= -BOX, x <= BOX)]
    solution = fp.solve(fp.Problem.minimize(f, relations), time_limit=seconds)
    best = rival(xs, f, rows, seed)
    assert solution.status != "unbounded"
    if solution.status == "infeasible":
        assert best == np.inf
    elif solution.x:
        at = {x: sp.N(value, 25) for x, value in solution.x.items()}
        assert all((abs(g.subs(at)) if equal else g.subs(at)) < 1e-15 for g, equal in rows)
        assert abs(f.subs(at) - sp.N(solution.objective, 25)) < 1e-12
        # At a cusp, a violation of 1e-9 buys as much as its cube root.
        assert solution.status != "global" or float(solution.objective) <= best + 2e-3
    return solution
