"""Indexed models: each is the flat problem that it abbreviates."""

import json
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog

import fuzzypen as fp
from fuzzypen.core.members import member_name, member_parts
from fuzzypen.readers.loading import load

FOLDER = Path(__file__).parents[3] / "examples" / "transportation"
MODEL = (FOLDER / "model.txt").read_text()
FILES = {name: FOLDER / f"{name}.csv" for name in ("cost", "supply", "demand")}
LP = "let c = {3, 5}\nlet a = {{1, 4}, {3, 2}}\nlet b = {4, 18}\n"
FLAT = "max 3 x[1] + 5 x[2] s.t. x[1] + 4 x[2] <= 4, 3 x[1] + 2 x[2] <= 18, x[1], x[2] >= 0"


@pytest.mark.parametrize(
    "text",
    [
        "max sum(c[j] x[j] for j in c) s.t. sum(a[i,j] x[j] for j in c) <= b[i] for i in b\nx >= 0",
        "max sum(c[j] x[j] for j in 1..2)\nfor i in 1..2: sum(a[i,j] x[j] for j in 1..2) <= b[i]\n"
        "x[j] >= 0 for j in 1..2",
        r"\max \sum_{j=1}^{n} c_j x_j \text{ s.t. } \sum_{j=1}^n a_{ij} x_j \le b_i,"
        r" i = 1, \dots, m \\ x_j \ge 0 \quad \forall j",
        "max ∑_j c_j x_j\ns.t. ∑_j a_ij x_j ≤ b_i ∀ i\nx_j ≥ 0, j = 1, …, n",
    ],
)
def test_one_model_in_each_spelling(text):
    assert load(LP + text) == load(FLAT)


@pytest.mark.parametrize(
    ("indexed", "flat"),
    [
        (
            "min sum(x[i] x[j] for i in 1..3, j in 1..3 if i < j)",
            "min x[1] x[2] + x[1] x[3] + x[2] x[3]",
        ),
        (
            "min x[3] s.t. x[t] >= x[t-1] + t for t in 2..3",
            "min x[3] s.t. x[2] >= x[1] + 2, x[3] >= x[2] + 3",
        ),
        ("let S = {A, B}\nmin prod(x[k] for k in S)", "min x[A] x[B]"),
        ("min max(x[i] for i in 1..2)", "min max(x[1], x[2])"),
        (r"\min \sum_{i=1}^{2} x_i + y", "min x[1] + x[2] + y"),
        ("min sum(|x[i] - i| for i in 1..2)", "min abs(x[1] - 1) + abs(x[2] - 2)"),
        ("min t s.t. t >= |x[i]| for i in 1..2", "min t s.t. t >= abs(x[1]), t >= abs(x[2])"),
        (r"\min \sum_{i=1}^2 i |x_i| + y", "min abs(x[1]) + 2 abs(x[2]) + y"),
        (r"\min \sum_{i=1}^2 \max(x_i, i)", "min max(x[1], 1) + max(x[2], 2)"),
        (r"\min \sum_{i=1}^2 x_i (3)", "min x[1] + x[2]"),
        ("min sum(x[i][j] for i in 1..2, j in 2..2)", "min x[1,2] + x[2,2]"),
        ("min y s.t. y >= i for i in 1..2 where i > 1", "min y s.t. y >= 2"),
        ("let S = {2, 5}\nmin sum(x[i] for i in 1..3 if i in S)", "min x[2]"),
        ("min x₂ s.t. xₜ ≥ xₜ₋₁ + t, t = 1, 2", "min x2 s.t. x1 >= x0 + 1, x2 >= x1 + 2"),
        (
            r"\min \sum_{i=1}^2 x_i + y \text{ s.t. } x_i \le y \; \forall i, y = 0",
            "min x[1] + x[2] + y s.t. x[1] <= y, x[2] <= y, y = 0",
        ),
        (
            "let d = {4, 7}\nmin ∑_{t=1}^T s_t s.t. s_{t+1} = s_t - d_t, t = 1..T",
            "min s[1] + s[2] s.t. s[2] = s[1] - 4, s[3] = s[2] - 7",
        ),
        (
            "let c = {{1, 2, 4}}\nmin sum((c[j,1], c[j,2], c[j,3]) x[j] for j in c)",
            "min (1, 2, 4) x[1]",
        ),
    ],
)
def test_conditions_shifts_and_sets(indexed, flat):
    assert load(indexed) == load(flat)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("min y s.t. y >= i for i in 1..3 if i > 2 b", "range ends before 'b'"),
        ("min y s.t. y >= i for i in 1..3 if abs(i) > 2", "write a condition as"),
        ("min y s.t. y >= x[i] for i in {A, B} if i = a", "a is no label"),
        ("min z s.t. z + y[i] >= i for i in 1..2, y in {0, 1}", "binary y"),
        ("let c = {1,500, 2,500}\nmin sum(c[i] x[i] for i in c)", "write 1500 or 1.500"),
        ("let c = {2, 3}\nmin ∑_{j=0}^n c_j x_j", "c has no label 0"),
    ],
)
def test_nothing_is_dropped_in_silence(text, message):
    with pytest.raises(fp.ProblemError, match=message):
        load(text)


def test_one_to_n_over_labels_that_are_not():
    text = "min ∑_{j=1}^n c_j x_j"
    assert load(text, {"c": {2021: 5, 2022: 6}}) == load("min 5 x[2021] + 6 x[2022]")
    with pytest.raises(fp.ProblemError, match="n is not clear from the labels 0 and 1"):
        load(text, {"c": {0: 5, 1: 6}})


@pytest.mark.parametrize(
    ("constraint", "warning"),
    [
        ("x_j <= x_j^U, j = 1, 2", "^U was read as a power"),
        (r"x_j \le 2 \bar{x}_j, j = 1, 2", "x with and without a tilde or a bar"),
        ("x_j + x_j' <= 1, j = 1, 2", "x_j' was read as one name"),
        ("∑_{j=1}^2 w_j x_j <= 3, ∑_{j=1}^2 w_j x_j >= 1", "w has no data"),
    ],
)
def test_a_doubtful_name_gets_a_warning(constraint, warning):
    problem = load(f"min ∑_{{j=1}}^2 x_j^2 s.t. {constraint}")
    assert any(sentence.startswith(warning) for sentence in problem.warnings)


@pytest.mark.parametrize(
    "balance",
    [
        "sum(x[i,j] for j in net if (i,j) in cost) - sum(x[j,i] for j in net if (j,i) in cost)"
        " = net[i] for i in net",
        r"\sum_{j:(i,j) \in cost} x_{ij} - \sum_{j:(j,i) \in cost} x_{ji} = net[i] \; \forall i",
    ],
)
def test_transshipment(balance):
    """Three units go from A to C by way of B, at 1 + 2 each and not at 5."""
    cost = {("A", "B"): 1, ("B", "C"): 2, ("A", "C"): 5}
    text = f"min sum(cost[i,j] x[i,j] for (i,j) in cost)\ns.t. {balance}\nx >= 0"
    solution = fp.solve(text, data={"cost": cost, "net": {"A": 3, "B": 0, "C": -3}})
    assert (solution.objective, len(solution.x), solution.problem.warnings) == (9, 3, ())


def test_only_the_filled_cells():
    cost = {("A", "P"): 1, ("A", "Q"): 2, ("B", "Q"): 3}
    flat = load("min x[A,P] + 2 x[A,Q] + 3 x[B,Q]")
    for clause in ("(i,j) in cost", "i in cost, j in cost[i]"):
        assert load(f"min sum(cost[i,j] x[i,j] for {clause})", {"cost": cost}) == flat


@pytest.mark.parametrize("seed", range(3))
def test_a_transportation_problem_against_highs(seed):
    cost = np.random.default_rng(seed).integers(1, 30, (4, 5))
    solution = fp.solve(MODEL, data={"cost": cost, "supply": [7] * 4, "demand": [5] * 5})
    rows = np.vstack([np.kron(np.eye(4), np.ones(5)), -np.kron(np.ones(4), np.eye(5))])
    expected = linprog(cost.ravel(), rows, [7] * 4 + [-5] * 5).fun
    assert (solution.status, solution.objective) == ("global", round(expected))


def test_the_example_as_a_table_and_as_json():
    solution = fp.solve(MODEL, "ranking", data=FILES)
    plan = solution.x.to_pandas()
    assert list(plan.columns) == ["Lyon", "Milan", "Porto", "Vienna"]
    assert plan.loc["Vigo", "Porto"] == 30 and plan.sum().tolist() == [30, 25, 30, 30]
    assert load(json.loads(solution.json())["problem"]) == solution.problem
    assert fp.check(solution.problem, {"x": plan}, "ranking").status == "global"


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        ({("A", "P"): 1, ("B", "Q"): 1}, r"cost\[A,Q\] is empty"),
        ({("A", "P"): 1, ("B", "P"): 1}, "no label Q"),
    ],
)
def test_what_is_missing_is_named(cost, message):
    with pytest.raises(fp.ProblemError, match=message):
        load(MODEL, {"cost": cost, "supply": {"A": 1, "B": 1}, "demand": {"P": 1, "Q": 1}})


def test_an_expansion_is_refused_before_it_is_made():
    with pytest.raises(fp.LimitError, match="shorter ranges"):
        load("min sum(x[i,j,k] for i in 1..10^5, j in 1..10^5, k in 1..10^5)")


@pytest.mark.parametrize("label", ["New York", "a,b", 'say "x"', "[1]", "012", "<b>&%$", 12, "x"])
def test_any_label_reads_back(label):
    assert member_parts(member_name("x", (label, 1))) == ("x", (label, 1))
    problem = load("min sum(c[i] x[i]^2 for i in c)", {"c": {label: 2, "other": 3}})
    assert load(str(problem)) == problem


def test_relations_of_matrices():
    x, a, b = sp.Matrix(sp.symbols("x1 x2")), sp.Matrix([[1, 1], [1, -1]]), sp.Matrix([4, 2])
    solution = fp.solve(fp.Problem.minimize(x.dot(x), [sp.Eq(a * x, b)]))
    assert list(solution.x.values()) == [3, 1]
