"""Each reduction alone: the target that it makes, and the way back."""

import math

import pytest
import sympy as sp
from flint import arb

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.proofs import BoxCover
from fuzzypen.engine.reductions.least_violation import LeastViolation
from fuzzypen.engine.reductions.monotone_transform import MonotoneTransform
from fuzzypen.engine.reductions.presolve import Presolve

x, y = sp.symbols("x y")


@pytest.mark.parametrize(
    ("objective", "inner"),
    [
        (3 * sp.exp(x**2 - x) + 1, x**2 - x),
        (-sp.exp(x**3), -(x**3)),
        (sp.log(1 + x**2), x**2),
        (1 / (1 + x**4), -(x**4)),
        (sp.log(x), sp.log(x)),  # The domain would be lost.
        ((x - 1) ** 2, (x - 1) ** 2),
    ],
)
def test_the_monotone_transform_takes_off_what_rises(objective, inner):
    transform = MonotoneTransform.apply(Program((x,), objective))
    assert transform.target.objective == inner
    value = inner.subs(x, 2)
    assert transform.restore_value(value, arb(0))[0] == objective.subs(x, 2)
    slope = transform.restore_value(value, arb(0), order=1)[0]
    assert sp.simplify(slope * inner.diff(x).subs(x, 2) - objective.diff(x).subs(x, 2)) == 0


def presolved(objective, *rows):
    return Presolve.apply(CompiledProgram(Program((x, y), objective, rows)), math.inf, {})


def test_presolve_eliminates_by_a_linear_equality():
    presolve = presolved(x**4 - x * y, Row("h", x + y - 1, equality=True))
    assert presolve.target.variables == (y,)
    assert sp.expand(presolve.target.objective - (1 - y) ** 4 + (1 - y) * y) == 0
    assert presolve.restore_proof(BoxCover(1)).reductions == ("Presolve",)


def test_presolve_holds_a_periodic_variable_to_one_period_and_drops_an_unused_one():
    target = presolved(sp.sin(2 * x) + sp.cos(4 * x), Row("g", -y)).target
    assert target.variables == (x,)
    assert [row.expr for row in target.rows] == [x - sp.pi / 2, -x - sp.pi / 2]


def test_presolve_leaves_alone_what_it_does_not_accept():
    presolve = presolved(x**4 + y**4 - x * y)
    assert presolve.target == presolve.source
    assert presolve.restore_proof(BoxCover(1)).reductions == ()


def test_least_violation():
    program = Program((x,), x, (Row("h", x**2 - 1, equality=True), Row("bound", -x)))
    reduction = LeastViolation.apply(program, hard=[1])
    t = reduction.target.objective
    assert reduction.target.exprs[1:] == [-1 - t, x**2 - 1 - t, 1 - x**2 - t, -x]
    assert reduction.restore_weights({1: 2, 2: 5, 3: 7}) == {"h": -3, "bound": 7}
    assert reduction.restore_point({t: 0, x: 4}) == [4]
