"""The JSON's proof of a linear or convex quadratic program checks out, with `fractions` alone."""

import json
from fractions import Fraction
from math import prod

import pytest

import fuzzypen as fp
from tests.engine.qp.programs import random_case


def value(terms, x):
    return sum(Fraction(c) * prod(x[j] for j in places) for c, *places in terms)


def gradient(terms, x):
    slopes = [Fraction(0)] * len(x)
    for c, *places in terms:
        for k, j in enumerate(places):
            slopes[j] += Fraction(c) * prod(x[i] for i in places[:k] + places[k + 1 :])
    return slopes


def is_convex(terms, size):
    """Whether the Hessian is positive semidefinite, by symmetric elimination."""
    curved = [term for term in terms if len(term) == 3]
    rows = [gradient(curved, [int(i == j) for i in range(size)]) for j in range(size)]
    while rows:
        (pivot, *top), *rest = rows
        if pivot < 0 or (pivot == 0 and any(top)):
            return False
        rows = [
            [a - (first * b / pivot if pivot else 0) for a, b in zip(row, top, strict=True)]
            for first, *row in rest
        ]
    return True


def is_feasible(rows, x):
    return all(
        value(row["terms"], x) == 0 if row["equality"] else value(row["terms"], x) <= 0
        for row in rows
    )


def weighted(rows, weights):
    """The terms of a combination of the rows, whose weights on inequalities aren't negative."""
    weights = [Fraction(weights.get(row["name"], 0)) for row in rows]
    assert all(row["equality"] or w >= 0 for row, w in zip(rows, weights, strict=True))
    pairs = zip(rows, weights, strict=True)
    return [[w * Fraction(c), *places] for row, w in pairs for c, *places in row["terms"]]


def proved(proof):
    """The status that a proof establishes, and the optimal value if there is one."""
    program = proof["program"]
    rows, objective, size = program["rows"], program["objective"], len(program["variables"])
    assert proof["gap"] is None and all(len(term) <= 2 for row in rows for term in row["terms"])
    if proof["kind"] == "farkas":
        total, origin = weighted(rows, proof["weights"]), [0] * size
        assert not any(gradient(total, origin)) and value(total, origin) > 0
        return "infeasible", None
    if proof["kind"] == "ray":
        x, d = ([*map(Fraction, proof[key])] for key in ("origin", "direction"))
        cone = [row | {"terms": [term for term in row["terms"] if term[1:]]} for row in rows]
        assert is_feasible(rows, x) and is_feasible(cone, d)
        curvature = value([term for term in objective if len(term) == 3], d)
        slope = sum(a * b for a, b in zip(gradient(objective, x), d, strict=True))
        assert (curvature, slope) < (0, 0)
        return "unbounded", None
    assert proof["kind"] == "multipliers"
    x, pull = [*map(Fraction, proof["point"])], weighted(rows, proof["multipliers"])
    assert is_feasible(rows, x) and is_convex(objective, size)
    assert not any(gradient(objective + pull, x)) and value(pull, x) == 0
    return "global", value(objective, x) * (-1 if program["maximised"] else 1)


def assert_proved(solution):
    result = json.loads(solution.json())
    exact = result["objective"] and Fraction(result["objective"]["exact"])
    assert proved(result["proof"]) == (result["status"], exact)
    if result["status"] == "global":
        names, point = result["proof"]["program"]["variables"], result["proof"]["point"]
        assert dict(zip(names, point, strict=True)) == {
            k: v["exact"] for k, v in result["x"].items()
        }
    return result["status"]


@pytest.mark.parametrize("kind", ["linear", "convex"])
def test_random_programs(kind):
    cases = (random_case(seed, kind, badly_scaled=seed % 4 == 0) for seed in range(60))
    statuses = {assert_proved(fp.solve(case.problem, steps=1)) for case in cases}
    assert statuses == {"global", "infeasible", "unbounded"}


def test_a_fuzzy_maximum_and_a_claim():
    text = "max (1,2,4) x + 2y st x + y <= (2,3,4), x, y >= 0"
    assert assert_proved(fp.solve(text)) == assert_proved(fp.check(text, "x=1,y=2")) == "global"


def test_the_checker_notices_a_wrong_multiplier():
    proof = json.loads(fp.solve("min x^2 st x >= 1").json())["proof"]
    with pytest.raises(AssertionError):
        proved(proof | {"multipliers": {"x >= 1": "3"}})
