"""Seeded random programs with linear rows, and SciPy's opinion of them."""

import random
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp
from scipy.optimize import linprog, minimize

import fuzzypen as fp

KINDS = ("linear", "convex", "indefinite")


@dataclass(frozen=True)
class Case:
    """Minimise ½xᵀQx + cᵀx subject to a·x ≤ b, or = b where `equal`. All entries are integers.

    fuzzypen gets row i times scales[i], and SciPy the well-scaled original.
    """

    q: np.ndarray
    c: np.ndarray
    a: np.ndarray
    b: np.ndarray
    equal: np.ndarray
    scales: tuple = ()

    @property
    def xs(self):
        return sp.symbols(f"x1:{len(self.c) + 1}")

    @property
    def objective(self):
        x = sp.Matrix(self.xs)
        return sp.expand((x.T * sp.Matrix(self.q) * x)[0] / 2 + x.dot(self.c.tolist()))

    @property
    def rows(self):
        x, scales = sp.Matrix(self.xs), self.scales or [1] * len(self.b)
        triples = zip(self.a.tolist(), self.b.tolist(), scales, strict=True)
        return [sp.expand(scale * (x.dot(row) - b)) for row, b, scale in triples]

    @property
    def problem(self):
        pairs = zip(self.rows, self.equal, strict=True)
        return fp.Problem.minimize(self.objective, [sp.Eq(g, 0) if e else g <= 0 for g, e in pairs])

    def violations(self, at):
        values = (g.xreplace(at) for g in self.rows)
        return [g if e else max(g, sp.S.Zero) for g, e in zip(values, self.equal, strict=True)]

    def penalised_gradient(self, at, mu):
        pull = list(zip(self.violations(at), self.rows, strict=True))
        f = self.objective
        return [
            f.diff(x).xreplace(at) + 2 * mu * sum(v * g.diff(x) for v, g in pull) for x in self.xs
        ]

    def linear_program(self, cost):
        a, b, e = self.a, self.b, self.equal
        # HiGHS's presolve may not tell infeasible from unbounded.
        return linprog(cost, a[~e], b[~e], a[e], b[e], (None, None), options={"presolve": False})

    def is_feasible(self):
        return self.linear_program(0 * self.c).status == 0

    def has_flat_falling_ray(self):
        """A feasible convex program is unbounded just when it has one."""
        flat = np.ones(len(self.c), bool)
        a, equal = np.vstack([self.a, self.q, -self.c]), np.r_[self.equal, flat, False]
        cone = replace(self, a=a, b=np.r_[np.zeros(len(a) - 1), 1], equal=equal)
        return cone.linear_program(self.c).fun < -0.5

    def local_values(self, starts):
        """The values that SLSQP reaches at feasible points."""
        a, b, e, rng = self.a, self.b, self.equal, np.random.default_rng(0)
        # SLSQP fails on dependent equalities, so each is two inequalities.
        both, sides = np.vstack([a, -a[e]]), np.r_[b, -b[e]]
        rows = {"type": "ineq", "fun": lambda x: sides - both @ x, "jac": lambda x: -both}
        for _ in range(starts):
            found = minimize(
                lambda x: x @ self.q @ x / 2 + self.c @ x,
                3 * rng.normal(size=len(self.c)),
                jac=lambda x: self.q @ x + self.c,
                method="SLSQP",
                constraints=[rows] if len(b) else [],
                tol=1e-12,
            )
            if np.all(both @ found.x - sides < 1e-9) and np.abs(found.x).max() < 1e4:
                yield found.fun


def random_case(seed, kind, badly_scaled=False):
    """Small entries make ties, repeated rows and degenerate vertices common."""
    rng = random.Random(seed)
    size, reach = rng.randint(1, 5), rng.choice([1, 2, 5])

    def vector(bound):
        entries = [rng.randint(-bound, bound) for _ in range(size)]
        return entries if any(entries) else vector(bound)

    rows = [
        (vector(reach), rng.randint(-1, 2 * reach), rng.random() < 0.12)
        for _ in range(rng.randint(0, 6))
    ]
    if rows and rng.random() < 0.3:
        rows.append(([2 * v for v in rows[0][0]], 2 * rows[0][1], rows[0][2]))
    c = vector(reach)
    for j in range(size):
        axis = [int(i == j) for i in range(size)]
        if rng.random() < 0.7 or not c[j]:
            rows.append(([-v for v in axis], 0, False))
        if rng.random() < 0.4:
            rows.append((axis, 3, False))
    root = np.array([vector(2) for _ in range(size)])
    part = root[: rng.randint(1, size)]
    q = {"linear": 0 * root, "convex": part.T @ part, "indefinite": root + root.T}[kind]
    a, b, equal = ([row[k] for row in rows] for k in range(3))
    scales = tuple(sp.S(10) ** rng.randint(-12, 12) for _ in rows) if badly_scaled else ()
    a = np.array(a, int).reshape(-1, size)
    return Case(q, np.array(c), a, np.array(b, int), np.array(equal, bool), scales)


def assert_agrees_with_scipy(case, kind):
    """Returns the solution, once its status, value, proof and path have all been checked."""
    solution = fp.solve(case.problem, time_limit=120)
    if not case.is_feasible():
        assert solution.status == "infeasible"
        weights = solution.details["certificate"]
        rows = {c.name: c for c in solution.problem.constraints}
        assert all(w > 0 or rows[name].relation == "=" for name, w in weights.items())
        assert sp.expand(sum(w * rows[name].excess for name, w in weights.items())).is_positive
        return solution
    if kind != "indefinite":
        assert solution.status == ("unbounded" if case.has_flat_falling_ray() else "global")
    if solution.status == "unbounded":
        ray, t = solution.details["ray"], sp.Symbol("t")
        line = {x: ray["from"][x.name] + t * ray["direction"][x.name] for x in case.xs}
        for far in (0, 10**40):
            assert not any(case.violations({x: v.subs(t, far) for x, v in line.items()}))
        fall = sp.Poly(case.objective.xreplace(line), t)
        assert fall.degree() > 0 and fall.LC() < 0
        return solution
    assert solution.status == "global"
    assert not any(case.violations(solution.x))
    assert case.objective.xreplace(solution.x) == solution.objective
    value = float(solution.objective)
    if kind == "linear":
        assert abs(case.linear_program(case.c).fun - value) < 1e-7
    elif reached := list(case.local_values(6)):
        assert min(reached) > value - 1e-6 * (1 + abs(value))
        assert kind != "convex" or min(reached) < value + 1e-5 * (1 + abs(value))
    assert solution.path or kind == "indefinite"
    if solution.path:
        edge = sp.Rational(sp.N(solution.valid_from, 30))
        for mu in (
            edge * sp.Rational(1001, 1000) + sp.Rational(1, 1000),
            7 * edge + sp.S(10) ** 30,
        ):
            at = {x: solution.path[x].subs(fp.mu, mu) for x in case.xs}
            assert not any(case.penalised_gradient(at, mu))
    return solution
