"""Each reduction alone: the target that it makes, and the way back."""

import math

import pytest
import sympy as sp
from flint import arb

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.proofs import BoxCover
from fuzzypen.engine.reductions.blocks import independent_blocks
from fuzzypen.engine.reductions.charnes_cooper import SCALE, CharnesCooper
from fuzzypen.engine.reductions.domain_rows import DomainRows
from fuzzypen.engine.reductions.inner_function import InnerFunction
from fuzzypen.engine.reductions.least_violation import LeastViolation
from fuzzypen.engine.reductions.monotone_transform import MonotoneTransform
from fuzzypen.engine.reductions.presolve import Presolve
from fuzzypen.engine.reductions.root_variables import RootVariables
from fuzzypen.expressions.domains import Restriction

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
    assert presolve.restore_proof(BoxCover(1)).reductions[0].name == "presolve"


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


def test_domain_rows_put_back_what_a_zero_coefficient_loses():
    a = sp.Symbol("a")
    written = Restriction(x, sp.S.Half), Restriction(y, sp.S(-1))
    family = Program((x, y), a * sp.sqrt(x) + a / y + x, restrictions=written)
    assert DomainRows.apply(family).target is family
    rows = DomainRows.apply(family.substituted({a: sp.S.Zero})).target.rows
    assert [row.expr for row in rows] == [-x, -1 - y**-2]


def test_blocks_are_joined_by_a_term_or_a_row():
    z = sp.Symbol("z")
    blocks = independent_blocks(Program((x, y, z), x**4 + y**4 + z + 1, (Row("g", x - z),)))
    assert [(b.variables, b.objective, len(b.rows)) for b in blocks] == [
        ((x, z), x**4 + z + 1, 1),
        ((y,), y**4, 0),
    ]


def test_charnes_cooper():
    program = Program((x, y), (x + 1) / (y + 2), (Row("g", x - 3),))
    reduction = CharnesCooper.apply(program, 1)
    assert reduction.target.exprs == [x + SCALE, x - 3 * SCALE, y + 2 * SCALE - 1, -SCALE]
    assert reduction.restore_point({x: 1, y: 0, SCALE: sp.S.Half}) == [2, 0]
    assert CharnesCooper.apply(other := Program((x, y), x**2 / y), 1).target is other


def test_an_inner_function_leaves_one_variable():
    reduction = InnerFunction.apply(Program((x, y), sp.exp(x**2 + y**2) - 3 * x**2 - 3 * y**2))
    (s,) = reduction.target.variables
    assert (reduction.inner, reduction.target.exprs) == (x**2 + y**2, [sp.exp(s) - 3 * s, -s])
    assert InnerFunction.apply(other := Program((x, y), sp.exp(x * y) + x)).target is other


def test_a_root_becomes_a_variable():
    target = RootVariables.apply(
        Program((x, y), sp.sqrt(x - y) + (x - y) ** sp.Rational(3, 2))
    ).target
    s = target.variables[-1]
    assert target.exprs == [s + s**3, s**2 - x + y, -s]


def test_presolve_keeps_a_part_whose_range_is_open():
    assert presolved(sp.exp(-x) + sp.exp(y)).target.objective == sp.exp(-x) + sp.exp(y)
