"""A sum that is held as its coefficients means what the SymPy expression does."""

import pickle
import random
from dataclasses import replace

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.core.sums import Linear, expr_of
from fuzzypen.methods.shared.crisp import modal_program
from fuzzypen.readers import checked_arithmetic
from fuzzypen.readers.loading import load
from fuzzypen.report.formats.json import _program

NUMBERS = ["", "", "0 ", "1 ", "2 ", "17 ", "0.5 ", "2.25 ", "1/3 ", "(1,2,4) ", "c ", "sqrt(2) "]
NAMES = ["x1", "x2", "x10", "y", "z", '"a b"', "w", "1"]
MPS = "ROWS\n N f\n G r\nCOLUMNS\n x f 2 r 3\n y f .5 r 1\nRHS\n b r 2\nENDATA"


def text_of(rng):
    def side(count):
        terms = (f"{rng.choice(NUMBERS)}{rng.choice(NAMES)}" for _ in range(count))
        return "".join(f" {rng.choice('+-')} {term.replace(' 1', '')}" for term in terms)

    rows = (f"{side(rng.randint(1, 4))} <= {side(rng.randint(1, 2))}" for _ in range(2))
    return "\n".join(["let c = (2,3,5)", f"max {side(3)}", "subject to", *rows])


def tree(expr):
    return (type(expr), *map(tree, expr.args)) if expr.args else str(expr)


def seen(text, spread):
    try:
        problem = load(text, spread=spread)
    except fp.FuzzypenError as error:
        return str(error)
    program = modal_program(problem)
    plain = replace(program, rows=tuple(map(replace, program.rows)))
    assert _program(program) == _program(plain)
    sides = [side for c in problem.constraints for side in (c.left, c.right)]
    exprs = [*map(tree, (problem.objective.expr, *sides, *program.exprs))]
    return str(problem), problem.notes, str(problem.fuzzy_numbers), exprs


@pytest.mark.parametrize("spread", [None, "costs=5%,matrix=1%,rhs=10%"])
def test_a_problem_is_the_same_as_with_sympy_sums(spread, monkeypatch):
    texts = [text_of(random.Random(seed)) for seed in range(60)]
    quick = [seen(text, spread) for text in texts]
    assert sum(not isinstance(found, str) for found in quick) > 40
    monkeypatch.setattr(checked_arithmetic, "total", lambda terms: sp.Add(*map(expr_of, terms)))
    assert quick == [seen(text, spread) for text in texts]


@pytest.mark.parametrize(
    ("text", "spread"),
    [
        (MPS, None),
        (MPS, "costs=5%,matrix=5%"),
        ("max (1,2,3) x + 2 y s.t. x - (1,3,4) y <= 4, x, y >= 0", None),
        ("let c = {2, 3}\nmin sum(c[j] x[j] for j in c) s.t. sum(x[j] for j in c) >= 1", None),
    ],
)
def test_a_linear_problem_reaches_its_terms_and_its_text_with_no_sum_built(text, spread):
    problem = load(text, spread=spread)
    program = modal_program(problem)
    assert program.terms and str(problem)
    held = [problem.objective._side, problem.constraints[0]._sides[0], *program.sides]
    assert all(isinstance(side, Linear) and "expr" not in vars(side) for side in held)
    assert pickle.loads(pickle.dumps((problem, program))) == (problem, program)
