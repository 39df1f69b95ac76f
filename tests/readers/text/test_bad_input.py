"""Each refusal says where, in the user's own text, and what to write instead."""

import pytest

from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.readers.loading import decode, load

# The ¦ marks the place that the message must point to.
REFUSED = [
    ("max ¦(1,5) x", "[1, 5] for an interval, or 1.5"),
    ("max x\ns.t. x <= ¦1,000", "write 1000 or 1.000"),
    ("max (¦1,000, 2,000) x", "write 1000 or 1.000"),
    ("max (¦1,000; 2; 3) x", "write 1000 or 1.000"),
    ("max ¦(1,5; 2.5, 3; 4) x", "mix commas and semicolons"),
    ("max x s.t. x <= ¦2,5", "write 2.5"),
    ("max 1 ¦000 x", "no space"),
    ("max x + y + ¦xy", "write x*y"),
    ("max x + ¦sinx", "write sin(x)"),
    ("max x₁² + x₂²\r\ns.t. x₁ ≤ 1, x₂ ¦≠ 1", "not equal"),
    (r"\max \tilde{y}_1 \\ \text{s.t.} \quad & ¦\tilde{6} y_1 \leq 1", r"let \tilde{6} ="),
    (r"\max ¦\sum x_j", "limits"),
    (r"\max x + ¦\foo y", r"\foo"),
    (r"\min_¦{x \ge 0} x", "move it to the constraints"),
    (r"\min ¦2\frac{1}{2} x", "mixed number"),
    ("\\max ¦\frac{x}{2}", 'r"…"'),
    ("max x s.t. x <= 40 ¦hours", "put # before"),
    ("max x s.t. x <= 40 (¦labour hours)", "put # before"),
    ("max x s.t. x <= 40 ¦kg, 2x <= 9 kg", "put # before"),
    ("max x + y s.t. x + y <= 4 (¦land)", "put # before"),
    ("max ¦(1/2/3) x", "write (1, 2, 3)"),
    ("max x s.t. x ≤¦R (3,4,5)", "ranking"),
    ("max 3x ¦dollars", "put # before"),
    ("max x s.t. x <= 10 — ¦(1)", "number the equation"),
    ("max x s.t. x <= 4 ¦-x <= 2", "put a comma"),
    ("max z1 = x + y\n¦z2 = x - y\ns.t. x <= 1", "put max or min"),
    ("max x* ¦+ 2", "two signs"),
    ("max ¦log_2 x", "not supported"),
    ("max (1,2,3)¦LR x", "spreads(m, l, r)"),
    ("max ¦<1,2,3> x", "spreads(m, l, r)"),
    (r"\min_¦{x \in \mathbb{R}^n_+} x", "move it to the constraints"),
    ("max x + y s.t. x >= 0 ¦y >= 0", "put a comma"),
    ("given a; min ¦i(; given W)", "not a known function"),
    ("¦i(; given W)", "not a known function"),
    ("max x1 s.t. (x1 ¦<= 1  x2) xj <= 2", "close the bracket"),
    ("max x + y s.t. 0 <= x, ¦y <= 1", "ambiguous"),
    ("max x + y s.t. 0 <= x ¦>= y", "runs one way"),
    ("max x1 + x2 s.t. ¦x >= 0", "x1, x2"),
    ("max x s.t. 2 x >= 0 and ¦integer", "integer x, y"),
    ("max x s.t. x ¦in {0, 2}", "takes an interval"),
    ("max x/2¦y", "(x/2)*y or x/(2*y)"),
    ("max ¦x^1/2", "x^(1/2)"),
    ("max ¦e^2x", "exp(2x)"),
    ("max e^x - ¦e", "exp(1)"),
    ("max ¦2e1 + e1", "ambiguous"),
    ("max x ¦2", "x2, x^2 or 2*x"),
    ("max ¦x(1) + x(2)", "write x1"),
    ("max ¦f(x)", "not a known function"),
    ("max ¦min(x y)", "write min(a, b)"),
    ("max sin ¦2x", "brackets"),
    ("max x + ¦(3,2,1)", "write (1, 2, 3)"),
    ("max ¦(5,8,2,5) x", "(3, 5, 8, 13) if the last two are the left and right spreads"),
    ("max x + (1,¦y,3)", "must be constant"),
    ("max ¦{1,2,3} x", "not a fuzzy number"),
    ("max x/¦0", "divides by zero"),
    ("max x + ¦sqrt(-1)", "not real"),
    ("max x + ¦log(0)", "positive"),
    ("max x + ¦tan(pi/2)", "no finite real value"),
    ("max x + ¦(y\ns.t. x <= 1", "add ')'"),
    ("max x s.t. x <= [0, 1¦)", "write ']'"),
    ("max x + ¦* y", "between them"),
    ("max x\ns.t. x + y¦", "no relation"),
    ("max x\ns.t. x <= 3\n- y¦".replace("s.t. ", "s.t.\n"), "no relation"),
    ("max x\ns.t. x + y <=¦\nx >= 0", "nothing follows"),
    ("max x ¦<= 1", "subject to"),
    ("¦x + y <= 3", "no objective"),
    ("¦", "no objective"),
    ("¦max 3", "no variable"),
    ("max Z = x s.t. ¦Z <= 3", "names the objective"),
    ("let a = 1\nlet ¦a = 2\nmax x", "defined already"),
    ("max x s.t. a: x <= 1; ¦a: x >= 0", "rename one"),
    ("max x s.t. x <= 1 tolerance ¦-1", "write 1"),
    ("max x\ngoal ¦(1,2,3)", "can't be fuzzy"),
    ("¦goal 3\nmax x", "objective above"),
    ("max 2¦Â·x", "another encoding"),
    ("max x s.t. x >= ¦inf", "leave out"),
    ("max __import__(¦'os')", "unexpected"),
]


@pytest.mark.parametrize(("marked", "advice"), REFUSED)
def test_place_and_advice(marked, advice):
    before = marked[: marked.index("¦")].split("\n")
    with pytest.raises(ProblemError) as caught:
        load(marked.replace("¦", ""))
    assert advice in caught.value.message
    assert (caught.value.line, caught.value.column) == (len(before), len(before[-1]) + 1)


PAST_A_LIMIT = {
    "tower": ("min 9^9^9^9 x", "size"),
    "exponent": ("min 1e999999999 x", "size"),
    "tiny": ("min 1e-999999999 x", "size"),
    "digits": ("min " + "7" * 5000 + " x", "size"),
    "product": ("min x" + "*10^900" * 500, "size"),
    "through exp": ("min x + exp(10^9 log(9))", "size"),
    "exp tower": ("min x + exp(exp(exp(100)))", "size"),
    "coefficient": ("min (10^900 x)^900", "size"),
    "root": ("min 12^0.123456789 x", "size"),
    "brackets": ("min " + "(" * 50_000 + "x" + ")" * 50_000, "nesting"),
    "powers": ("min " + "x^" * 5000 + "x", "nesting"),
    "signs": ("min 2*" + "-" * 5000 + "x", "nesting"),
    "degree": ("min x^1001", "degree"),
    "nested degree": ("min ((x + 1)^100 + 1)^100", "degree"),
    "variables": ("min " + "+".join(f"x{i}" for i in range(20_001)), "variables"),
    "many variables": ("min " + "+".join(f"x{i}" for i in range(50_000)), "variables"),
    "constraints": ("min x s.t." + " x <= 1;" * 20_000, "constraints"),
    "objectives": ("min x\n" * 101, "objectives"),
    "terms": ("min x" + " + x" * 500_001, "signs"),
    "name": ("min " + "x" * 101, "name"),
    "file": ("min x" + " " * 4_000_000, "file size"),
    "definitions": (
        "let a0 = (1,2,3)\n"
        + "".join(f"let a{i + 1} = sin(a{i}) + cos(a{i})\n" for i in range(60))
        + "min a60 x",
        "definition",
    ),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_a_refusal_names_its_limit(case):
    text, limit = PAST_A_LIMIT[case]
    with pytest.raises(LimitError, match=limit):
        load(text)


@pytest.mark.parametrize("data", [bytes(range(256)), b"\x00" * 64, b"%PDF-1.7 min x"])
def test_a_file_that_is_not_text(data):
    with pytest.raises(LimitError, match="plain text"):
        decode(data)


def test_reading_never_expands():
    power = load("min (a + b + c + d + f + g)^24").objective.expr
    assert (len(power.base.args), power.exp) == (6, 24)
