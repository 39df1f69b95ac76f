"""A tape, read by its documented meaning, computes an expression and its derivatives."""

import random

import pytest
import sympy as sp

from fuzzypen.errors import ProblemError
from fuzzypen.expressions.tape import Tape
from tests.samples import XY, expressions, is_close, mp, reference, smooth_cases, x, y


def read(tape, index, point):
    if index is None:
        return 0
    kind, operands, number, weights = tape.nodes[index]
    assert all(k < index for k in operands)
    parts = [read(tape, k, point) for k in operands]
    if kind == "variable":
        return mp.mpf(point[index])
    if kind == "sum":
        return reference(number) + mp.fdot(map(reference, weights), parts)
    if kind == "power":
        return parts[0] ** reference(number)
    return mp.fprod(parts) if kind == "product" else getattr(mp, kind)(*parts)


@pytest.mark.parametrize("seed", range(2))
def test_nodes_give_values_and_derivatives(seed):
    rng, tape, checked = random.Random(seed), Tape(XY), 0
    for expr in expressions(rng, 25):
        output = tape.record(expr)
        for point, value, gradient, hessian in smooth_cases(rng, expr, 1):
            assert is_close(read(tape, output, point), value), expr
            for i in range(2):
                slope = tape.gradient(output).get(i)
                assert is_close(read(tape, slope, point), gradient[i], 1e-30), expr
                second = {} if slope is None else tape.gradient(slope)
                for j in range(2):
                    assert is_close(read(tape, second.get(j), point), hessian[i][j], 1e-30), expr
            checked += 1
    assert checked > 40


def test_a_repeated_part_is_one_node():
    tape = Tape(XY)
    outputs = [tape.record(expr) for expr in (sp.exp(x * y) + x, sp.sin(sp.exp(x * y)))]
    kinds = sorted(tape.nodes[k].kind for k in tape.needed(outputs))
    assert kinds == ["exp", "product", "sin", "sum", "variable", "variable"]


def test_an_unknown_function_is_refused():
    with pytest.raises(ProblemError, match="can't be used here"):
        Tape(XY).record(sp.gamma(x))
