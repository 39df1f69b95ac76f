"""The rules of curvature know the textbook cases, and agree with sampled Hessians."""

import random

import pytest
import sympy as sp
from flint import arb
from sympy import exp, log, sqrt

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.optimality.convexity import Curvature, is_geometric, lagrangian
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.engine.program import Program, Row
from tests.samples import EXPONENTS, XY, R, derivatives, expression, fraction, x, y

POSITIVE, NEGATIVE, MIXED = (R(1, 8), 3), (-3, R(-1, 8)), (-3, 3)


def task_on(span, objective, *rows):
    rows = [*rows, *(row for v in XY for row in (span[0] - v, v - span[1]))]
    return CompiledProgram(
        Program(XY, objective, tuple(Row(f"g{i}", row) for i, row in enumerate(rows)))
    )


def sides(expr, span):
    """1 if the expression is called convex, and −1 if concave."""
    task = task_on(span, expr)
    shapes = Curvature(task, task.polyhedron)
    return [side for side in (1, -1) if shapes.has_curvature(task.outputs[0], side)]


def confirmed(rng, expr, span):
    """The number of Hessians that were compared with a claim."""
    checked = 0
    for side in sides(expr, span) * 6:
        point = [rng.uniform(*map(float, span)) for _ in XY]
        if found := derivatives(expr, point):
            (a, b), (_, c) = found[2]
            least = side * (a + c) - ((a - c) ** 2 + 4 * b**2) ** 0.5
            assert least >= -1e-30 * (1 + abs(a + c)), (expr, span, side, point)
            checked += 1
    return checked


@pytest.mark.parametrize(
    ("span", "expected", "exprs"),
    [
        (MIXED, [1, -1], [2 * x - y]),
        (MIXED, [1], [exp(x - y), x**4, (x + y) ** 2, x**2 - 2 * x * y + y**2, sp.Abs(x)]),
        (MIXED, [1], [log(exp(x) + exp(y)), sqrt(x**2 + y**2), x**2 + sp.sin(x)]),
        (POSITIVE, [1], [x**3, 1 / x, x * log(x), x**2 / y, 1 / (x * y), x ** R(3, 2)]),
        (POSITIVE, [-1], [log(x + y), sqrt(x), sqrt(x) * sqrt(y), -exp(x)]),
        (NEGATIVE, [-1], [x**3, 1 / x]),
        (MIXED, [], [x * y, x**3, 1 / x, x**-2, sp.sin(x), exp(-(x**2)), log(1 + x**2)]),
        (MIXED, [], [(x**2 - 1) ** 2, x**2 + 3 * x * y + y**2, x**2 + 3 * sp.sin(x), x**2 / y]),
        (MIXED, [], [sqrt(x**2 + y**2 - 1), log(exp(x) + exp(y) - 1), (1 + x**2) ** R(1, 3)]),
        (MIXED, [], [(x**2 - 1) ** R(3, 2)]),  # Its domain is in two pieces.
        (POSITIVE, [], [x * y, x / y, sqrt(x) * y, x ** R(3, 2) / y]),
    ],
)
def test_textbook_cases(span, expected, exprs):
    assert {expr: sides(expr, span) for expr in exprs} == dict.fromkeys(exprs, expected)


@pytest.mark.parametrize("span", [POSITIVE, NEGATIVE, MIXED], ids=["plus", "minus", "mixed"])
def test_claims_agree_with_sampled_hessians(span):
    rng = random.Random(str(span))
    inners = [x, x**2 + y**2, x**2 - 10, 10 - x**2, -1 - x**2, exp(x) + exp(y), log(y + 4)]
    exprs = [inner**power for inner in inners for power in rng.sample(EXPONENTS, 5)]
    exprs += [function(inner + 1) for inner in inners[:4] for function in (exp, log)]
    exprs += [x ** rng.choice(EXPONENTS) * y ** rng.choice(EXPONENTS) for _ in range(12)]
    exprs += [fraction(rng) * (x**2 + y**2) + expression(rng, 1) for _ in range(15)]
    assert sum(confirmed(rng, expr, span) for expr in exprs) > 80


def witness(value, u):
    return VerifiedPoint([arb(1), arb(1)], arb(value), [None, None], [0], u={0: arb(u)})


@pytest.mark.parametrize(("u", "convex"), [(0.6, True), (0.4, False)])
def test_a_multiplier_can_make_the_lagrangian_convex(u, convex):
    # −xy + u·(x² + y²) is convex from u = 1/2.
    task = task_on(MIXED, -x * y, x**2 + y**2 - 2)
    assert Curvature(task, task.polyhedron).is_convex(lagrangian(task, witness(-1, u))) == convex


@pytest.mark.parametrize(
    ("span", "row", "geometric"),
    [(POSITIVE, 1 - x * y, True), (POSITIVE, 2 - x**2 - y**2, False), (MIXED, 1 - x * y, False)],
)
def test_a_geometric_row_compares_a_posynomial_with_a_monomial(span, row, geometric):
    task = task_on(span, x + y, row)
    assert is_geometric(task, witness(2, 1), task.polyhedron) == geometric
