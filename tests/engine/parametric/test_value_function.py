"""The parametric engine, against hand derivations and against solving each α on its own."""

import itertools
import random

import pytest
import sympy as sp
from flint import fmpq
from scipy.optimize import linprog

from fuzzypen.core.symbols import alpha, mu
from fuzzypen.engine.parametric.critical_regions import regions_of
from fuzzypen.engine.parametric.solver import INFINITE, solve_parametric, value_at
from fuzzypen.engine.penalties.power import QUADRATIC
from fuzzypen.engine.program import Program, Row, Settings
from fuzzypen.engine.solve import optimum
from fuzzypen.numerics.algebraic import AlgebraicNumber
from fuzzypen.runtime.budget import Budget

x, y = sp.symbols("x y")
HALF = sp.S.Half


def program(objective, *rows, variables=(x,), equal=()):
    named = tuple(Row(f"g{i}", sp.S(row), i in equal) for i, row in enumerate(rows))
    return Program(variables, sp.S(objective), named)


def spans(*args, **more):
    return regions_of(solve_parametric(program(*args, **more), Budget()), QUADRATIC, Budget())


def outline(found):
    return [("[("[s.open_start], s.start, s.stop, "])"[s.open_stop], s.value) for s in found]


def test_a_pole_leaves_its_end_open():
    assert outline(spans(x, 1 - (2 * alpha - 1) * x, -x)) == [
        ("[", 0, HALF, "]", sp.oo),
        ("(", HALF, 1, "]", 1 / (2 * alpha - 1)),
    ]


def test_the_value_can_jump_at_one_irrational_level():
    found = spans(-x, (2 * alpha**2 - 1) * x, x - 1, equal=[0])
    root = sp.sqrt(2) / 2
    assert outline(found) == [
        ("[", 0, root, ")", 0),
        ("[", root, root, "]", -1),
        ("(", root, 1, "]", 0),
    ]


def test_curvature_that_changes_sign():
    first, second = spans((2 * alpha - 1) * x**2 - x, -x)
    assert (first.status, first.stop, first.open_stop) == ("unbounded", HALF, False)
    assert sp.cancel(second.value + 1 / (8 * alpha - 4)) == 0


def test_a_nonconvex_program_whose_feasible_set_holds_a_line():
    found = spans(-((x - y) ** 2), x - y - 1, y - x - 2 * alpha, variables=(x, y))
    assert outline(found) == [("[", 0, HALF, "]", -1), ("[", HALF, 1, "]", -4 * alpha**2)]


def test_the_path_of_a_bound():
    """(x − 2)² + μ(x − α)² is least at (2 + μα)/(1 + μ)."""
    (only,) = spans((x - 2) ** 2, x - alpha)
    assert sp.cancel(only.path[0] - (2 + mu * alpha) / (1 + mu)) == 0


def random_program(seed, size=3, rows=4):
    rng = random.Random(seed)
    variables = sp.symbols(f"x:{rng.randint(1, size)}")

    def entry():
        return rng.randint(-2, 2) + rng.choice([0, 0, 0, 1, -1, 2, -3]) * alpha

    def linear():
        return sum(entry() * v for v in variables) + entry()

    kind = rng.choice(["linear", "convex", "any"])
    objective = linear()
    for _ in range(0 if kind == "linear" else rng.randint(1, 2)):
        objective += linear() ** 2 if kind == "convex" else linear() * linear()
    general = [linear() - rng.randint(0, 2) for _ in range(rng.randint(0, rows))]
    bounds = [-v for v in variables if rng.random() < 0.6]
    bounds += [v - 3 for v in variables if rng.random() < 0.5]
    equal = [i for i in range(len(general)) if rng.random() < 0.2]
    return program(objective, *general, *bounds, variables=variables, equal=equal)


def assert_agrees_level_by_level(family):
    curve = solve_parametric(family, Budget())
    levels = {fmpq(k, 6) for k in range(7)} | {cell.stop.bounds()[0] for cell in curve}
    for level in levels:
        crisp = family.substituted({alpha: sp.Rational(str(level))})
        alone = optimum(crisp, Settings(), Budget())
        assert value_at(curve, AlgebraicNumber.at(level)) == INFINITE.get(
            alone.status, alone.objective
        )
    return curve


def assert_paths_are_stationary(family, curve):
    for span in regions_of(curve, QUADRATIC, Budget()):
        if span.path:
            inside = sp.Rational(str(sp.N((3 * span.start + 4 * span.stop) / 7, 12)))
            at = {alpha: inside, mu: sp.S(10) ** 40}
            at |= {
                v: path.xreplace(at) for v, path in zip(family.variables, span.path, strict=True)
            }
            on = [r.expr for r in family.rows if r.equality or r.expr.xreplace(at) > 0]
            penalised = family.objective + mu * sum(g**2 for g in on)
            for variable, limit in zip(family.variables, span.x, strict=True):
                assert penalised.diff(variable).xreplace(at) == 0
                assert abs(at[variable] - limit.xreplace(at)) < 1e-20


@pytest.mark.parametrize("seed", range(40))
def test_random_programs(seed):
    family = random_program(seed)
    assert_paths_are_stationary(family, assert_agrees_level_by_level(family))


@pytest.mark.parametrize("seed", range(12))
def test_a_sparse_linear_program_against_highs(seed):
    """The seeds have optimal, infeasible and unbounded stretches."""
    rng, size = random.Random(seed), 14
    variables = sp.symbols(f"x:{size}")
    a = [[rng.randint(-2, 3) * (rng.random() < 0.9) for _ in variables] for _ in range(6 + seed)]
    b = [rng.randint(-2, 9) - rng.randint(-2, 9) * alpha for _ in a]
    c = [rng.randint(-2, 6) - rng.randint(-2, 4) * alpha for _ in variables]
    rows = [sp.Matrix(row).dot(variables) - side for row, side in zip(a, b, strict=True)]
    bounds = [alpha * int(j % 5 == 0) - v for j, v in enumerate(variables)]
    family = program(sp.Matrix(c).dot(variables), *rows, *bounds, variables=variables, equal=[0])
    curve = solve_parametric(family, Budget())
    for piece, share in itertools.product(curve, (fmpq(1, 100), fmpq(99, 100))):
        level = piece.start.rational * share + piece.stop.rational * (1 - share)
        at = {alpha: sp.Rational(str(level))}
        costs, sides = ([float(e.xreplace(at)) for e in v] for v in (c, b))
        limits = [(float(level) * (j % 5 == 0), None) for j in range(size)]
        given = a[1:], sides[1:], a[:1], sides[:1], limits
        found, value = linprog(costs, *given), value_at(curve, AlgebraicNumber.at(level))
        if found.status:
            assert value == (sp.oo if linprog([0] * size, *given).status else -sp.oo)
        else:
            assert float(value) == pytest.approx(found.fun)


def test_a_program_large_enough_to_be_interpolated():
    rng = random.Random(1)
    variables = sp.symbols("x:16")
    objective = sum((v - rng.randint(1, 9) - alpha) ** 2 for v in variables)
    rows = [
        sum((rng.randint(1, 9) + rng.randint(0, 1) * alpha) * v for v in variables) - 300
        for _ in range(3)
    ]
    bounds = [-v for v in variables]
    assert_agrees_level_by_level(program(objective, *rows, *bounds, variables=variables))
