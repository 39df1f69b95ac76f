"""Random nonlinear fuzzy problems, each judged by an evaluator that shares no code with fuzzypen.

They have zero and negative corners, irrational coefficients, roots and poles, functions that
cancel, and variables named like the package's own symbols. A function is evaluated as it is
written, in NumPy, and has no value outside its domain. A grid looks for a point that refutes the
verdict.
"""

import json
import math
import random
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
import sympy as sp

import fuzzypen as fp

NAMES = ["x", "y", "t", "s", "mu", "alpha", "beta", "lambda", "P", "z", "k", "p", "s1", "u"]
CRISP = {"1": 1, "2": 2, "(-1)": -1, "3": 3, "(1/2)": 0.5, "0": 0, "(-2)": -2, "pi": math.pi}
CRISP |= {"sqrt(2)": math.sqrt(2), "exp(1)": math.e}
FUZZY = [(0, 1, 2), (-1, 0, 1), (-2, -1, 0), (1, 2, 4), (0, 0, 1), (-1, 1, 2), (1, 2, 3)]
METHODS = ["lattice"] * 4 + ["ranking", "components", "extension", "extension", "verdegay", "check"]
EDGE = 1e-9  # how far outside a root's domain a reported point may lie, by rounding


def root(u, slack):
    return np.sqrt(np.where((u < 0) & (u >= -slack), 0, u))


def inverse(u):
    return 1 / np.where(u == 0, np.nan, u)


def logarithm(u):
    return np.log(np.where(u > 0, u, np.nan))


# Each is a function of a variable or its shift u, and of another variable v.
TERMS = {
    "{u}": lambda u, v, e: u,
    "{u}^2": lambda u, v, e: u**2,
    "{u}^3": lambda u, v, e: u**3,
    "{u}^4": lambda u, v, e: u**4,
    "{u}*{v}": lambda u, v, e: u * v,
    "sqrt({u})": lambda u, v, e: root(u, e),
    "sqrt({u})^2": lambda u, v, e: root(u, e) ** 2,
    "{u}^(3/2)": lambda u, v, e: root(u, e) ** 3,
    "log({u})": lambda u, v, e: logarithm(u),
    "exp(log({u}))": lambda u, v, e: np.exp(logarithm(u)),
    "(1/{u})": lambda u, v, e: inverse(u),
    "({u}^2/{u})": lambda u, v, e: u**2 * inverse(u),
    "({v}/{u})": lambda u, v, e: v * inverse(u),
    "({v}/(1 + {u}^2))": lambda u, v, e: v / (1 + u**2),
    "exp({u})": lambda u, v, e: np.exp(u),
    "{v}*exp(-{u})": lambda u, v, e: v * np.exp(-u),
    "cos({u})": lambda u, v, e: np.cos(u),
}
WEIGHTS = [6, 8, 1, 2, 2, 3, 1, 1, 2, 0.5, 2, 0.5, 1, 1, 2, 1, 1]


@dataclass(eq=False)
class Term:
    coefficient: object  # the name of a crisp number, or a triangle
    form: str
    first: int
    second: int
    shift: int


class Case:
    """`rows` are pairs of terms and a relation to 0."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.names = rng.sample(NAMES, 2) if rng.random() < 0.6 else ["x", "y"]
        self.names = self.names[: rng.choice([1, 1, 2])]
        self.method, self.sense = rng.choice(METHODS), rng.choice([1, 1, -1])
        self.numbers = []
        self.objective = self._terms(rng.randint(2, 3))
        count = rng.choice([0, 1, 1, 2]) or int(self.method == "verdegay")
        self.rows = [
            (self._terms(rng.randint(1, 2), True), rng.choice(["<=", "<=", ">="]))
            for _ in range(count)
        ]
        ends = [(0, 4), (-2, 2), (0, None), (1, 3), (None, None), (-3, -1)]
        self.bounds = rng.choices(ends, [6, 6, 4, 2, 4, 1], k=len(self.names))
        # Most problems should be feasible, so rows that seem not to be are often turned round.
        for k, (terms, relation) in enumerate(self.rows * 2):
            if self.least(self.at(lambda a, b, c: b)) == np.inf and rng.random() < 0.9:
                self.rows[k % count] = terms, {"<=": ">=", ">=": "<="}[relation]

    def _terms(self, count, constant=False):
        rng, forms = self.rng, self.rng.choices(list(TERMS), WEIGHTS, k=count)
        terms = []
        for form in [*forms, *["1"] * constant]:
            fuzzy = len(self.numbers) < 2 and rng.random() < 0.4
            first, second = (rng.randrange(len(self.names)) for _ in range(2))
            coefficient = rng.choice(FUZZY if fuzzy else list(CRISP))
            terms.append(Term(coefficient, form, first, second, rng.choice([0, 0, 1, -1])))
            self.numbers += terms[-1:] * fuzzy
        return terms

    def text(self, values=None):
        def written(term):
            u = self.names[term.first]
            u = f"({u} + ({term.shift}))" if term.shift else u
            number = term.coefficient
            if values and term in self.numbers:
                number = f"({values[term]})"
            return f"{number}*{term.form.format(u=u, v=self.names[term.second])}"

        sense = "minimize" if self.sense > 0 else "maximize"
        lines = [f"{sense} {' + '.join(map(written, self.objective))}", "subject to"]
        soft = " tolerance 1" * (self.method == "verdegay")
        lines += [f"{' + '.join(map(written, terms))} {r} 0{soft}" for terms, r in self.rows]
        for name, (low, high) in zip(self.names, self.bounds, strict=True):
            lines += [f"{name} >= {low}"] * (low is not None)
            lines += [f"{name} <= {high}"] * (high is not None)
        return "\n".join(lines if lines[2:] else lines[:1])

    def at(self, pick):
        """A value for each triangle."""
        return {term: pick(*term.coefficient) for term in self.numbers}

    def evaluate(self, x, values, slack=0.0, edge=0.0):
        """The objective as a minimisation, and the greatest excess; nan outside the domain."""

        def total(terms):
            parts = []
            for term in terms:
                u, v = x[term.first] + term.shift, x[term.second]
                weight = values[term] if term in values else CRISP[term.coefficient]
                parts.append(
                    float(weight)
                    * (TERMS[term.form](u, v, edge) if term.form != "1" else 1 + 0 * u)
                )
            return sum(parts), 1 + sum(map(np.abs, parts))

        with np.errstate(all="ignore"):
            excesses = [-1 + 0 * x[0]]
            for terms, relation in self.rows:
                value, size = total(terms)
                excesses.append((value * (1 if relation == "<=" else -1) - slack) / size)
            for u, (low, high) in zip(x, self.bounds, strict=True):
                excesses += [low - u] if low is not None else []
                excesses += [u - high] if high is not None else []
            value, size = total(self.objective)
            return self.sense * value, np.max(excesses, axis=0), size

    def least(self, values, slack=0.0, axes=None):
        """The least objective on a grid, raised by its rounding; ∞ if no point is feasible."""
        fine = np.arange(-5, 5.001, 2.0 ** -(8 if len(self.names) == 1 else 4))
        far = 2.0 ** np.arange(-16, 9, 0.5)
        axis = np.concatenate([fine, far, -far, 1 + far[:16], 1 - far[:16], far[:16] - 1])
        grid = np.meshgrid(*(axes or [axis] * len(self.names)))
        value, excess, size = self.evaluate([u.ravel() for u in grid], values, slack)
        feasible = (excess <= 0) & np.isfinite(value)
        return np.min((value + 1e-9 * size)[feasible], initial=np.inf)


def numeric(number):
    return None if number is None else number["value"]


def assert_verdict(case, result, values, slack=0.0, gap=None):
    """`result` has the JSON keys status, x and objective, for one crisp program."""
    status, least = result["status"], case.least(values, slack)
    assert status != "infeasible" or least == np.inf, "a feasible point"
    if (infimum := numeric(result.get("details", {}).get("infimum"))) is not None:
        assert case.sense * infimum <= least, "below the infimum"
    if status not in ("global", "local", "stationary", "not-optimal"):
        return
    assert set(result["x"]) <= set(case.names)
    if len(result["x"]) < len(case.names) or numeric(result["objective"]) is None:
        return  # A variable has cancelled out, or the value is beyond floats.
    x = [np.array([numeric(result["x"][name])], float) for name in case.names]
    (value,), (excess,), (size,) = case.evaluate(x, values, slack, EDGE)
    stated = case.sense * numeric(result["objective"])
    if np.isfinite(size) or max(map(abs, x)) < 100:
        assert excess <= 1e-6, "the point isn't feasible"
        assert abs(value - stated) <= 1e-6 * size, "the objective"
    assert status != "global" or stated <= least + (gap or 0), "a better point"
    if status == "local":
        near = [u[0] + 1e-5 * abs(u[0] or 1) * np.arange(-3, 4) for u in x]
        assert stated <= case.least(values, slack, near) + 1e-12, "a better point nearby"


def assert_curve(case, proof, values):
    """The curve or the ray of an unbounded verdict is feasible, and falls."""
    if proof["kind"] == "ray":
        ends = zip(proof["origin"], proof["direction"], strict=True)
        curve, t = [sp.S(a) + sp.S(d) * sp.Symbol("t") for a, d in ends], sp.Symbol("t")
    else:
        t, curve = sp.sympify(proof["t"]), [sp.sympify(part) for part in proof["point"]]
    names = [x.name for x in fp.Problem.parse(case.text()).variables]
    if len(names) == len(case.names):
        places = [curve[names.index(name)] for name in case.names]
        x = [np.array([complex(u.subs(t, n)).real for n in (40, 300, 10**6)]) for u in places]
        value, excess, _ = case.evaluate(x, values, edge=1e-6)
        value, excess = value[~np.isnan(excess + value)], excess[~np.isnan(excess + value)]
        assert len(value) and excess[-1] <= 1e-6, "the curve isn't feasible"
        assert len(value) < 3 or value[-1] < value[-2] or value[-1] == -np.inf, (
            "the curve doesn't fall"
        )


def assert_cuts(case, solution, result, seconds):
    """The cuts are nested, and hold the optimum at each corner of the widest."""
    ends = [(cut.lower, cut.upper) for cut in solution.cuts]
    for side, turn in ((0, 1), (1, -1)):
        known = [turn * float(cut[side]) for cut in ends if cut[side] is not None]
        assert all(a <= b + 1e-9 * (1 + abs(b)) or a == b for a, b in pairwise(known)), "not nested"
    assert all(None in cut or float(cut[0]) <= float(cut[1]) + 1e-9 for cut in ends), "crossed"
    if result["status"] != "global":
        return
    low, high = sorted(case.sense * float(end) for end in ends[0])
    for corner in product((0, 2), repeat=len(case.numbers)):
        values = {t: t.coefficient[k] for t, k in zip(case.numbers, corner, strict=True)}
        assert low <= case.least(values) + 1e-6, "a corner is better than the best case"
        if case.numbers and high < np.inf:
            assert case.least(values) < np.inf or not is_infeasible(case.text(values), seconds)


def is_infeasible(text, seconds):
    try:
        return fp.solve(text, time_limit=seconds, steps=1).status == "infeasible"
    except fp.ProblemError:
        return False


def assert_nothing_false(seed, seconds=30):
    """Solve the problem of this seed, write it in every format, and return its status."""
    case = Case(seed)
    method, modal = case.method, case.at(lambda a, b, c: b)
    try:
        problem = fp.Problem.parse(case.text())
        assert fp.Problem.parse(str(problem)) == problem
        if method == "check":
            claim = {x.name: case.rng.choice([0, 1, -1, 2]) for x in problem.variables}
            solution = fp.check(problem, claim, time_limit=seconds)
        else:
            solution = fp.solve(problem, method, time_limit=seconds, steps=2)
    except fp.FuzzypenError:
        return "refused"
    result = json.loads(solution.json())
    assert str(solution) and solution.latex() and solution.csv()
    gap = result["proof"]["gap"]
    if method == "components" and case.numbers:
        for k, part in enumerate(result["details"]["components"]):
            assert_verdict(case, part, case.at(lambda *corners, k=k: corners[k]), gap=gap)
    elif method == "extension":
        assert_cuts(case, solution, result, seconds)
    elif method == "verdegay":
        for cut in solution.cuts if result["status"] == "global" else ():
            least, value = case.least(modal, 1 - float(cut.alpha)), float(cut.lower)
            assert case.sense * value <= least + (gap or 0), "a better level"
    else:
        mean = case.at(lambda a, b, c: sp.Rational(a + 4 * b + c, 6))
        values = mean if method == "ranking" else modal
        assert_verdict(case, result, values, gap=gap)
        if result["status"] == "unbounded":
            assert_curve(case, result["proof"], values)
        if result["better"]:
            assert_verdict(case, result["better"] | {"status": "not-optimal"}, values)
    return result["status"]
