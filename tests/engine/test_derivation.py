"""The printed derivation of random problems, checked by SymPy's `diff` and by mpmath alone.

For more seeds: python -m tests.engine.test_derivation FIRST LAST
"""

import random
import sys

import mpmath
import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen import mu
from fuzzypen.core.derivation import Call, Partial

R = sp.Rational
NAMES = ("x y z", "x y z", "mu alpha t", "P f p", "g1 s k")
HUGE = sp.S(10) ** 30


def random_problem(seed):
    """A problem and its options. Most are feasible, as the rows are built round one point."""
    chance = random.Random(seed)
    xs = sp.symbols(chance.choice(NAMES))[: chance.choice((1, 2, 2, 2, 3))]
    kind = chance.choice(("linear", "quadratic", "quadratic", "smooth", "smooth", "smooth"))

    def linear():
        return sum(chance.choice((-2, -1, 0, 1, 1, 2, 3)) * x for x in xs) or xs[0]

    def curved():
        x, y = chance.choice(xs), chance.choice(xs)
        terms = [x**2, (x - 1) ** 2, linear() ** 2, x * y, -(x**2) / 2]
        if kind == "smooth":
            terms += [x**4, x**3, sp.exp(x), sp.cos(x), sp.sqrt(2) * x**2, sp.sqrt(1 + x**2)]
            terms += [-sp.log(x + 3), sp.log(x + 3), 1 / (x + 3), sp.sqrt(x + 3)]
        return chance.choice(terms)

    objective = linear() * chance.choice((0, 1, 1))
    if kind != "linear":
        objective += curved() + chance.choice((0, 1, 1)) * sum(x**2 for x in xs)
    inside = {x: chance.choice((-1, 0, 1, 1, 2)) for x in xs}
    rows = []
    for _ in range(chance.randint(kind == "linear", len(xs) + 1)):
        g = linear() + (curved() if kind == "smooth" and chance.random() < 0.4 else 0)
        g -= sp.ceiling(g.subs(inside)) + chance.choice((0, 0, 0, 1, -1))
        rows.append(sp.Eq(g, 0) if chance.random() < 0.3 else g <= 0)
    if kind == "linear":
        rows += [bound for x in xs for bound in (x >= -2, x <= 3)]
    objective = objective if objective.free_symbols else xs[0]
    sense, side = chance.choice(((fp.Problem.minimize, 1), (fp.Problem.maximize, -1)))
    options = {"power": chance.choice((2, 2, 3, 4)), "weight": chance.choice((1, 1, "1/2", 3))}
    return sense(side * objective, rows), options


class Printed:
    """What the last steps of a derivation print, with each row's formula put for its name."""

    def __init__(self, solution):
        steps = {step.title: step.lines for step in solution.derivation}
        self.variables = list(solution.problem.variables)
        *rows, last = steps["The penalised function"] or [None]
        self.rows = {line.left: line.right for line in rows}
        assert not {*self.rows, last and last.left} & {*self.variables}
        objective = solution.problem.objective
        self.side = -1 if objective.sense == "maximize" else 1
        # A maximum's P is printed as it is maximised; the checks are on the one that is minimised.
        self.function = self.side * (last.right.xreplace(self.rows) if last else objective.expr)
        lines = steps.get("Stationarity", ())
        assert all(isinstance(line.left, Partial) for line in lines)
        self.gradient = {line.left.args[1]: self.side * line.right for line in lines}
        lines = [line for line in steps.get("The minimiser x(μ)", ()) if line.left.func is Call]
        self.path = {c.left.args[0]: c.right for c in lines if c.relation == "=" and not c.remark}
        self.series = {c.left.args[0]: c.right for c in lines if c.relation == "~"}
        self.limits = [c for c in steps.get("The limit as μ → ∞", ()) if c.relation == "->"]

    def smooth_at(self, point):
        """P, with each max(0, g) and |h| resolved as it is at this point."""
        function = self.function.replace(Call, lambda _, __, g: g if value(g, point) > 0 else 0)
        return function.replace(sp.Abs, lambda h: h if value(h, point) > 0 else -h)

    def slopes_at(self, point):
        function = self.smooth_at(point)
        return [value(function.diff(x), point) for x in self.variables]


def value(expr, point):
    expr = sp.S(expr)
    expr = expr.xreplace({root: root.eval_approx(150) for root in expr.atoms(sp.CRootOf)})
    return sp.N(expr.xreplace({x: sp.Float(v, 150) for x, v in point.items()}), 150)


def vanish(numbers, tolerance):
    return all(abs(number) < tolerance for number in numbers)


def check_formulas(printed, start):
    """Above `valid_from` they make both gradients zero, and no point beside them is lower."""
    low = None if start is None else R(value(start, {}))
    numeric = any(formula.has(sp.Float) for formula in printed.path.values())
    for level in [HUGE] if low is None else [low + R(1, 97), 2 * low + 3, 1000 * (low + 1)]:
        point = {x: value(formula, {mu: level}) for x, formula in printed.path.items()}
        assert all(v.is_real for v in point.values())
        point[mu] = level
        tolerance = 1e-25 * level if numeric else 1e-60
        assert vanish(printed.slopes_at(point), tolerance)
        assert vanish((value(slope, point) for slope in printed.gradient.values()), tolerance)
        least = value(printed.smooth_at(point), point)
        for x in printed.variables if low is not None else ():
            for step in (R(1, 10**12), -R(1, 10**12)):
                moved = {**point, x: point[x] + step}
                assert value(printed.smooth_at(moved), moved) > least - 1e-35


def check_gradient(printed, point):
    """It is P's as a formula, on some side of the rows that are zero along the path."""
    chance = random.Random(0)
    touching = [g for g in printed.rows.values() if abs(value(g, point)) < 1e-95]
    function = printed.function.replace(
        Call, lambda _, __, g: g if g not in touching and value(g, point) > 0 else 0
    )
    for _ in range(3):
        near = {x: point[x] + R(chance.randint(-99, 99), 10**5) for x in printed.variables}
        near[mu] = 7
        smooth = function.replace(sp.Abs, lambda h, at=near: h if value(h, at) > 0 else -h)
        for x, slope in printed.gradient.items():
            assert abs(value(smooth.diff(x) - slope, near)) < 1e-60


def check_rows(printed, solution, table):
    """Each is stationary, has the printed P, and is the printed x(μ) where that holds."""
    for level, *cells in table.rows:
        if cells[0] is None:
            continue
        point = {x: value(cell, {}) for x, cell in zip(printed.variables, cells, strict=False)}
        point[mu] = level
        size = 1 + max(abs(cell) for cell in point.values())
        assert vanish(printed.slopes_at(point), 1e-60 * size**8 / level**7 * (1 + level))
        total = value(printed.smooth_at(point), point)
        assert abs(total - printed.side * value(cells[-1], {})) < 1e-40 * (1 + abs(total))
        start = solution.valid_from
        if level == HUGE or (start is not None and level > value(start, {})):
            for forms, tolerance in ((printed.path, 1e-25), (printed.series, 1e-8)):
                assert vanish((value(e, point) - point[x] for x, e in forms.items()), tolerance)


def check_silence(printed, table):
    """Where a table has no remark so far, a row is the global minimiser: no sample is lower."""
    chance = random.Random(0)
    plain = printed.function.replace(Call, lambda _, __, g: (g + abs(g)) / 2)
    function = sp.lambdify([*printed.variables, mu], plain, "mpmath", dummify=True)
    for level, *cells in table.rows[: min(table.remarks, default=None)]:
        for _ in range(60):
            at = [*(chance.gauss(0, 2) for _ in printed.variables), float(level)]
            found = function(*map(mpmath.mpf, at))
            assert found.imag or found > printed.side * value(cells[-1], {}) - 1e-9


def check(seed, time_limit=300):
    """Returns which forms there were to check."""
    problem, options = random_problem(seed)
    solution = fp.solve(problem, time_limit=time_limit, **options)
    if solution.status == "unbounded":
        return "none"
    printed = Printed(solution)
    small = solution.table(mu_start="1/8", growth=12, steps=3, digits=70, time_limit=time_limit)
    check_rows(printed, solution, small)
    check_silence(printed, small)
    if not printed.gradient:
        return "none"
    far = solution.table(mu_start=HUGE, steps=1, digits=100, time_limit=time_limit)
    check_rows(printed, solution, far)
    point = {x: value(v, {}) for x, v in zip(printed.variables, far.rows[0][1:], strict=False)}
    point[mu] = HUGE
    check_gradient(printed, point)
    for line in printed.limits:
        left = point[line.left.args[0]] if line.left.func is Call else line.left
        left = left.xreplace(printed.rows) if left.has(mu) or not left.is_Symbol else None
        left = solution.problem.objective.expr if left is None else left
        assert abs(value(left - line.right, point)) < 1e-2
    if len(printed.path) < len(printed.variables):
        return "series"
    check_formulas(printed, solution.valid_from)
    return "formulas"


@pytest.mark.parametrize("seed", range(30))
def test_the_derivation_of_a_random_problem(seed):
    check(seed)


if __name__ == "__main__":
    import traceback

    for seed in range(*map(int, sys.argv[1:])):
        try:
            print(seed, check(seed, time_limit=4), flush=True)
        except Exception:
            problem, options = random_problem(seed)
            print(seed, "FAILED", repr(str(problem)), options, traceback.format_exc(limit=-2))
