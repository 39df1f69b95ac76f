"""Seeded properties: no text crashes the reader, and a printed problem reads back equal."""

import contextlib
import math

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from fuzzypen.errors import ProblemError
from fuzzypen.readers.loading import decode, load
from fuzzypen.readers.text.reading import read_assignments, read_value

seeded = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)

PIECES = [
    *"xye()[]{},;:.+-*/^=<#\"'~&$_ \n0129²₁−≤αL",
    *("x1", "(1,2,3)", "<=", ">=", " s.t. ", " max ", "let ", " goal ", " tolerance ", " in "),
    *(" where ", "sqrt", "log", "pi", "1e3", "...", "\\frac", "\\tilde", "\\\\", "\\text{"),
    *(
        "sum(",
        " for i in ",
        "1..3",
        "x[i]",
        "\\sum_{i=1}^{2}",
        "|",
        "abs",
        "⟨",
        "⟩",
        "gaussian",
        "∀",
    ),
]
soup = st.lists(st.sampled_from(PIECES), max_size=14).map("".join)


@settings(seeded, max_examples=400)
@given(st.sampled_from(["", "min ", "min x s.t. ", "min x\nx <= "]), soup)
def test_any_text_is_read_or_refused_with_its_place(opening, text):
    try:
        problem = load(opening + text)
    except ProblemError as error:
        assert error.line is not None or "file name" in error.message
    else:
        assert load(str(problem)) == problem
    for read in (read_value, read_assignments):
        with contextlib.suppress(ProblemError):
            read(text)


@settings(seeded, max_examples=100)
@given(st.binary(max_size=40))
def test_no_bytes_are_a_problem_by_chance(data):
    with pytest.raises(ProblemError):
        load(decode(data))


@pytest.mark.parametrize("text", ["min x*2^y", "min 12^0.25 x", "min (e)^x + e^2", "min xi + x1"])
def test_cases_that_once_printed_unreadably(text):
    assert load(str(load(text))) == load(text)


# An expression is its text, with its value in plain floats at a point where fuzzy means modal.
POINT = {"x": 0.7, "y": 1.3, "x1": 0.4, "mu": 2.1}
leaves = st.sampled_from(
    [
        *POINT.items(),
        *[("2", 2), ("0.25", 0.25), ("(1/3)", 1 / 3), ("pi", math.pi), ("c", 5)],
        *[("(1,2,3)", 2), ("(-1, 0.5, 1.5, 2)", 1), ("[1, 2]", 1.5), ("L(3, 2)", 3)],
    ]
)
FORMS = [
    ("({} + {})", lambda a, b: a + b),
    ("({} - {})", lambda a, b: a - b),
    ("(-{}*{})", lambda a, b: -a * b),
    ("({}/(1 + {}^2))", lambda a, b: a / (1 + b * b)),
    ("({}*sin({}))", lambda a, b: a * math.sin(b)),
    ("({}^3/sqrt(2 + cos({})))", lambda a, b: a**3 / math.sqrt(2 + math.cos(b))),
    ("((2 + sin({}))^(-cos({})))", lambda a, b: (2 + math.sin(a)) ** -math.cos(b)),
    ("(log(1 + {}^2)/exp(sin({})))", lambda a, b: math.log(1 + a * a) / math.exp(math.sin(b))),
]


def combined(form, a, b):
    return form[0].format(a[0], b[0]), form[1](a[1], b[1])


expressions = st.recursive(
    leaves, lambda part: st.builds(combined, st.sampled_from(FORMS), part, part), max_leaves=6
)


def value_of(problem, expr):
    numbers = {number: number.location for number in problem.fuzzy_numbers}
    return float(expr.xreplace(numbers).subs({v: POINT[v.name] for v in problem.variables}))


@settings(seeded, max_examples=120)
@given(expressions, expressions, expressions, st.sampled_from(["<=", ">=", "="]))
def test_a_printed_problem_reads_back_equal_and_means_the_same(f, left, right, relation):
    assume(max(abs(part[1]) for part in (f, left, right)) < 1e4)
    problem = load(
        f"let c = (4,5,6)\nmin {f[0]}\ns.t. {left[0]} {relation} {right[0]} tolerance 1\nx + y >= 0"
    )
    copy = load(str(problem))
    assert copy == problem
    assert hash(copy) == hash(problem)
    assert len(copy.fuzzy_numbers) == len(problem.fuzzy_numbers)
    row = copy.constraints[0]
    found = [value_of(copy, expr) for expr in (copy.objective.expr, row.left, row.right)]
    assert found == pytest.approx([f[1], left[1], right[1]], rel=1e-6, abs=1e-9)
