"""One problem, as people type it, paste it and save it."""

import pytest

from fuzzypen.readers.loading import decode, load

PLAIN = """\
maximize (0.5, 1, 1.5) y1^2 + 2 y1 y2
subject to
  y1 + (2, 3, 5) y2 <= 4
  -y1 + y2/2 >= -2
  y1, y2 >= 0
"""

SPELLINGS = [
    "Max Z = (0.5,1,1.5)y1^2+2y1y2 S.T. y1+(2,3,5)y2 =< 4, -y1+y2/2 => -2, y1,y2>=0.",
    "MAXIMISE: f(y1, y2) = (.5,1,1.5)*y1**2 + 2*y1*y2;\nsuch that:\n"
    "y1 + (2,3,5) y2 <= 4,\n-y1 + 0.5 y2 >= -2,\ny1 >= 0 and y2 >= 0.\n",
    "Problem 4.1:\nmax (0.5,1,1.5) y1^2\n + 2 y1 y2\nst\ny1\n+ (2,3,5) y2\n<= 4\n"
    "- y1 +\ny2/2 >= -1\n    - 1\ny1,\ny2 >= 0\nend",
    "max (0,5; 1; 1,5) ⊙ ỹ₁² ⊕ 2×y₁·y₂\nsubject\u00a0to y₁ + (2; 3; 5)y₂ ⪯ 4\n"
    "–y₁ + ½y₂ ≥ −2\ny₁ ≥ 0   y₂ ≥ 0",
    "max (0.5,1,1.5)𝑦1^2 + 2𝑦1𝑦2 s.t.\n（1） y1+(2,3,5)y2 ≤ 4\n".replace("） ", "）\t")
    + "-y1+y2/2 ≥ -2      (2)\ny_j ≥ 0, j = 1, ..., 2",
    r"""\begin{equation}\begin{aligned}
      \max_{y \in \mathbb{R}^2} \quad & \left(\frac{1}{2}, 1, 1{,}5\right)\tilde{y}_1^2
          + 2\,\tilde{y}_{1}\tilde{y}_{2} \\  % the objective
      \text{s.t.} \quad & \tilde y_1 + (2,3,5) \cdot \tilde{y}_2 \preceq 4, \\[2pt]
      & -y_1 + \frac{y_2}{2} \geq -2, \nonumber \\
      & \tilde{y}_1, \tilde{y}_2 \succeq \tilde{0}.
    \end{aligned}\label{eq:12}\end{equation}""",
    r"""$$\text{Maximize } z = \tilde{1} \odot y^{2}_{1} \oplus 2 y_1y_2,$$
    S. t. $y_1 + \tilde{3}y_2 \le 4$ $\tilde{0} \ominus_H y_1 + \tfrac12 y_2 \ge -2$
    $$y_i \ge 0 \quad \forall i. \quad (20)$$""".replace(r"\tilde{1}", "(0.5,1,1.5)").replace(
        r"\tilde{3}", "(2,3,5)"
    ),
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_every_spelling_is_the_same_problem(text):
    assert load(text) == load(PLAIN)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end(encoding, line_end):
    text = "# café\n" + PLAIN.replace("^2", "²").replace("-y1", "–y1").replace("2 y1", "2·y1")
    assert load(decode(text.replace("\n", line_end).encode(encoding))) == load(PLAIN)


def test_a_number_with_a_tilde_is_defined_where_papers_define_it():
    problem = load(
        r"\min \tilde{1} x_1 \oplus \tilde{2} x_2 \text{ s.t. } x_1 + x_2 \approx \tilde{2}"
        "\n"
        r"where $\tilde{1} = (0,1,2)$ and $\tilde{2} = (0,2,4)$ are triangular fuzzy numbers."
    )
    one, two = problem.fuzzy_numbers
    assert (one.points, two.points) == ((0, 1, 2), (0, 2, 4))
    assert (problem.constraints[0].relation, problem.constraints[0].right) == ("=", two)
    assert load(str(problem)) == problem


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("min αx + α + x", "min α*x + α + x"),
        (r"min \lambda_1 \mu + \sqrt[4]{x} + \sqrt{y}", "min lambda1*mu + x^(1/4) + sqrt(y)"),
        ("min √x + πx⁻¹ + 1½", "min sqrt(x) + pi/x + 3/2"),
        ("min x + y s.t. x ∈ [0, 1], y free", "min x + y s.t. 0 <= x <= 1"),
        ("min x1 + x2 + x3 s.t. x1, …, x3 ≥ 0", "min x1 + x2 + x3 s.t. x1, x2, x3 >= 0"),
        ("min x s.t. g(x) = x^2 - 1 <= 0", "min x s.t. x^2 - 1 <= 0"),
        ("min x s.t. max hours: x <= 8", 'min x s.t. "max hours": x <= 8'),
        (r"\min x + y \\ x, y \in \mathbb{R}^2_+", "min x + y s.t. x, y >= 0"),
        ("min x + y s.t. x, y ∈ ℝ₊", "min x + y s.t. x, y >= 0"),
        ("min x + y s.t. x & y are non-negative", "min x + y s.t. x, y >= 0"),
        ("(P) min x s.t.\n(a) x >= 1\n(b) x <= 2", "min x s.t. 1 <= x <= 2"),
        ("min x s.t.\n(1) * x >= 1\n(2) * x <= 4", "min x s.t. x >= 1; 2 x <= 4"),
        ("min x s.t.\n1. x >= 1 ---(1)\n2. x < = 2 ...(2)", "min x s.t. 1 <= x <= 2"),
        ("Z = 3x → max\n• x <= 1", "max 3x s.t. x <= 1"),
        ("Maximize\n obj: x\nSubject To\n c(x): 2x <= 1\nEnd", "max x s.t. c: 2x <= 1"),
        (r"\min\ & x \\ \mathrm{s.\,t.}\ & x \geq 0", "min x s.t. x >= 0"),
        ("c = 2\nmin c x", "min 2 x"),
        ("```\nmin x  # least\n```", "min x"),
    ],
)
def test_other_idioms(text, plain):
    assert load(text) == load(plain)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("min x1x2", "x1x2 was read as the product x1·x2"),
        ("min x_1 + x1^2", "x1 was read as x_1"),
        ("min x21 + x22 - 2x1 s.t. x1 + x2 >= 1", "x1^2 for x21"),
        ("min 1/2x", "(1/2)·x"),
        ("min x + X", "look alike"),
        ("min x + х", "look alike"),
        ("min (0,5; 1; 2) x s.t. x >= 2,5", "2,5 was read as 2.5"),
        ("min (0,5, 6, 7) x", "four points"),
        ("min x s.t. x >= 1    (3)", "number of an equation"),
        (r"min \tilde{y}^2", "marks a variable: y"),
        ("min x + 0 y", "dropped: y"),
        ("min sqrt(x)^2", "its domain still holds: x ≥ 0"),
        ("min a x s.t. a = (1,2,3)", "read as a constraint"),
        ("min e^x", "Euler"),
        ("min x1 + x2 s.t. xl + x2 >= 1", "one constraint only: xl"),
        ("min x + y s.t. x y >= 0", "a list takes commas"),
        ("min x s.t.\n- x <= 1\n- 2x <= 3", "minus sign"),
        (r"\min \bar{x} + x^2", "one name"),
        ("min x s.t. x ≲ 1", "read as <="),
    ],
)
def test_a_reading_that_could_surprise_is_noted(text, note):
    assert note in " ".join(load(text).notes)
