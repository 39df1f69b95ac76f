"""Each verdict carries the record that proves it, and the records' data check out by hand."""

import pickle
from dataclasses import replace

import flint
import pytest
import sympy as sp

from fuzzypen.engine import proofs
from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.infeasibility import by_least_violation
from fuzzypen.engine.nlp.local.multistart import Multistart
from fuzzypen.engine.program import Program, Row, Settings
from fuzzypen.engine.solve import check, optimum
from fuzzypen.errors import MethodError
from fuzzypen.runtime.budget import Budget

a, x, y = sp.symbols("a x y")


def program(objective, *rows):
    return Program((x, y), sp.S(objective), tuple(Row(f"g{i}", g) for i, g in enumerate(rows, 1)))


def proof_of(*parts):
    return optimum(program(*parts), Settings(), Budget()).proof


def judged(point, *parts):
    return check(program(*parts), tuple(map(sp.S, point)), Settings(), Budget()).proof


def test_multipliers():
    proof = proof_of(x**2 + y**2, 2 - x - y, -x)
    assert (proof.kind, proof.gap) == ("multipliers", None)
    assert (proof.point, proof.multipliers) == ((1, 1), {"g1": 2, "g2": 0})


def test_farkas_weights():
    assert proof_of(x, 2 * x - 2, 3 - x).weights == {"g1": 1, "g2": 2}


def test_a_ray():
    proof = proof_of(-x, y - x, x - y)
    assert isinstance(proof, proofs.Ray) and proof.direction == (1, 1)


def test_a_proof_names_the_reduction_that_it_came_through():
    proof = proof_of(sp.exp(x**2 + y**2), 2 - x - y)
    assert (proof.condition, proof.reductions[0].name) == ("convex", "monotone-transform")
    assert "increasing function of x^2 + y^2" in proof.reason
    assert "The program is convex" not in proof.reason
    assert proof_of(x**4 + y**4, 2 - x - y).reductions == ()


def test_phase_one_gives_weights_on_the_stated_rows():
    # On the diagonal both are violated by 1 at (1, 1), where the gradients cancel at 1 : 2.
    nlp = CompiledProgram(program(x, x**2 + y**2 - 1, 3 - x - y))
    search = Multistart(nlp, [0, 0], Budget())
    search.explore(1)
    with flint.ctx.workprec(1500):
        proof = by_least_violation(search, 20).proof
    assert (proof.weights, proof.least) == ({"g1": sp.S(1) / 3, "g2": sp.S(2) / 3}, 1)
    assert proof.premise.reductions[0].name == "least-violation"
    assert not proof.bounded


def test_a_box_cover_has_a_gap_and_a_local_premise():
    proof = proof_of(x**4 - 3 * x**2 + x + y**4 - 3 * y**2 + x * y)
    assert isinstance(proof, proofs.BoxCover) and 0 < proof.gap < 1e-6
    assert proof.premise.condition == "second-order"
    assert pickle.loads(pickle.dumps(proof)) == proof


def test_claims():
    parts = x**2 + y**2, 2 - 3 * x
    assert judged((0, 0), *parts) == proofs.Violation({"g1": 2})
    better = judged((1, 0), *parts)
    assert (better.point, better.value, better.own) == ((sp.S(2) / 3, 0), sp.S(4) / 9, 1)
    rounded = judged(("667/1000", 0), *parts)
    assert isinstance(rounded, proofs.Rounding) and rounded.find(proofs.BetterPoint)


def test_a_method_s_argument_keeps_the_gap_of_its_premise():
    assert proofs.Argument("So.", premise=proofs.BoxCover(0.5)).gap == 0.5


@pytest.mark.parametrize(
    "refused",
    [
        replace(program(x**2 + y, -x, -y), integers=frozenset([x])),
        replace(program(sp.exp(x) + y**2, -x), integers=frozenset([x])),
        program(a * x**2 + y**2),
    ],
)
def test_what_no_solver_accepts_is_refused_and_not_ignored(refused):
    with pytest.raises(MethodError, match="no solver"):
        optimum(refused, Settings(), Budget())
