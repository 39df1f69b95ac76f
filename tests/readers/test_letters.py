"""Letters: reading `given`, building it from SymPy, and putting values for them."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.cli import main

FILE = Path(__file__).parents[2] / "examples" / "letters" / "order-quantity.txt"
VALUES = "K=2,D=100,W=50,u=1,v=1,h=4"
parse = fp.Problem.parse
a, b, c, h, u, v, x, y = sp.symbols("a b c h u v x y")


@pytest.mark.parametrize(
    ("line", "letters", "conditions"),
    [
        ("given b, a", [b, a], []),
        ("given a, b > 0", [a, b], [a > 0, b > 0]),
        ("given b > 0, a", [b, a], [b > 0]),
        ("given a, b, a > b", [a, b], [a > b]),
        ("given a, 0 < b < 1", [a, b], [b > 0, b < 1]),
        ("Given -1 < a ≤ b", [a, b], [a > -1, a <= b]),
        ("given\n a != 0\n b = 2 a", [a, b], [sp.Ne(a, 0), sp.Eq(b, 2 * a)]),
        ("given a in [0,1)\nlet m = 3\ngiven b > m", [a, b], [a >= 0, a < 1, b > 3]),
        ("given a^2 + b^2 <= 1", [a, b], [a**2 + b**2 <= 1]),
        (r"\text{given } a \in \mathbb{R}, \quad b \geq 0 \\", [a, b], [b >= 0]),
    ],
)
def test_given(line, letters, conditions):
    problem = parse(f"{line}\nminimize a x^2 + b x")
    assert (list(problem.letters), list(problem.given)) == (letters, conditions)
    assert (problem.variables, problem.notes) == ((x,), ())
    for again in (parse(str(problem)), pickle.loads(pickle.dumps(problem))):
        assert (again, again.letters, again.given) == (problem, problem.letters, problem.given)


@pytest.mark.parametrize(
    "text",
    [
        "given T > 1 minimize x^T",
        "given a < b < c max (a, b, c) x subject to (a, b, c) >= x",
        "given a < b < c\nminimize p x^2 where p = (a, b, c)",
        "given h, v > 0\nlet H = h + v\nminimize spreads(H, v, h) x^2",
        "given a > 0 minimize sum(x[j]^2 for j in 1..2) s.t. a x[j] + y[j] >= 1 for j in 1..2, "
        "y[j] <= a for j in 1..2",
        "given a minimize x subject to x + y >= 1, y <= a, a x >= 0",
        'given "unit cost", price > 0 minimize "unit cost" x^2 + price*x + "given"^2',
        "given m, s > 0 maximize (m, m+1, m+2, m+3, m+3+s) x + [m, m+s] y s.t. x + y <= L(m, s)",
    ],
)
def test_letters_read_back_with_no_warning(text):
    problem = parse(text)
    assert problem.letters and not problem.warnings
    assert parse(str(problem)) == problem


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("given = 3\nminimize given*x^2", "minimize 3 x^2"),
        ("given >= 1\nminimize given^2", "minimize given^2\nsubject to\n  given >= 1"),
        ("given x >= 1\nminimize given + x", "minimize given + x\nsubject to\n  given*x >= 1"),
        ("given: x >= 1\nminimize x", "minimize x\nsubject to\n  given: x >= 1"),
    ],
)
def test_given_is_still_a_name(text, written):
    assert str(parse(text)) == written


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("given a > 1, b > 0, a < 0 minimize a b x", "satisfy a > 1 and a < 0"),
        ("given a < 0 minimize sqrt(a) x", "satisfy a < 0 and a ≥ 0"),
        ("given h, u\nminimize (h - u, h, h + 1) x", "add u ≥ 0 to given"),
        ("given u > 0\nminimize (u, 0, 1) x", "reorder"),
        ("given x > 0 minimize x^2", "no variable"),
        ("given y > 0 minimize x + y subject to y <= 3", "y <= 3 has no variable"),
        ("given x[1] > 0 minimize x[1] + x[2]", "plain names"),
        ("given K, D minimize KD/Q", r"write K\*D"),
        ("minimize x^2\ngiven a > 0", "before the objective"),
        ("given a + b minimize x", "no letter and no condition"),
        ("given a > (1,2,3) minimize a x", "can't be fuzzy"),
        ("given m minimize gaussian(m, 1) x", "can't hold a letter"),
        ("given a minimize x subject to x >= 1 tolerance a", "can't hold a letter"),
        ("given a1, ..., a51 minimize x", "limit of 50 letters"),
    ],
)
def test_refused(text, message):
    with pytest.raises(fp.ProblemError, match=message):
        parse(text)


def test_domains_and_unused_letters_get_notes():
    problem = parse("given a, b > 0\ngiven c, h\nminimize x^2/a + sqrt(c) x + log(b)")
    assert problem.given == (a > 0, b > 0, c >= 0)
    assert "c ≥ 0" in problem.notes[0] and "uses h" in problem.notes[1]


def test_the_statement_and_the_stages():
    problem = fp.Problem.parse(FILE.read_text(encoding="utf-8"))
    assert [k.name for k in problem.constraints] == ["g1", "Q >= 0"]
    assert "given" in problem.latex() and "(h - u , h , h + v)" in problem.markdown()
    assert dict(fp.differentiate("given a minimize a x^2")) == {x: 2 * a * x}


def test_from_sympy_heeds_assumptions():
    p, q = sp.Symbol("p", positive=True), sp.Symbol("q", nonzero=True)
    cost = fp.triangular(b - p, b, b + 0.5)
    problem = fp.Problem.minimize(cost * x**2, [x >= q], given=[p, q, b > p])
    assert problem == parse("given p > 0, q != 0, b > p\nmin (b-p, b, b+0.5) x^2 s.t. x >= q")
    assert problem.user_symbols == {sp.Symbol("p"): p, sp.Symbol("q"): q}
    assert problem.subs({p: 1, "q": 2, b: 3}) == parse("min (2,3,3.5) x^2 s.t. g1: x >= 2")
    for given, message in [
        ([p > 0], "made a condition of given True"),
        ([p < 0], "False"),
        ([p], "have b, which is no letter"),
        ([p, a == b], "not False"),
    ]:
        with pytest.raises(fp.ProblemError, match=message):
            fp.Problem.minimize((p if given[0] is sp.true else cost) * x**2, given=given)


def test_formulas_of_a_number_with_letters():
    number = fp.triangular(h - u, h, h + v)
    assert sp.expand(fp.rank(number) - h - (v - u) / 6) == 0
    assert sp.expand(fp.rank(number, "centroid") - h - (v - u) / 3) == 0
    assert number.cut(0.5) == (h - u / 2, h + v / 2)
    for needs_numbers in (fp.evaluate, fp.plot, lambda n: fp.order(n, 1)):
        with pytest.raises(fp.ProblemError, match="has letters"):
            needs_numbers(number)


def test_subs():
    problem = parse("given 0 < a < b\nlet p = (a, b, 9 b)\nminimize p x^a + p y s.t. x + y >= b")
    assert problem.subs("b=3").given == (a > 0, a < 3)
    done = problem.subs({a: 2}).subs({"b": "5/2"})
    assert done == parse("let p = (2, 2.5, 22.5)\nmin p x^2 + p y + 0*log(x) s.t. x + y >= 2.5")
    assert (len(done.fuzzy_numbers), done.letters, done.given) == (1, (), ())
    assert parse("given a, b min 1/(a x + b) + x^2").subs("a=0").given == (sp.Ne(b, 0),)
    for values, message in [
        ("a=3,b=2", "a < b fails at a = 3, b = 2"),
        ("b=-1", "at b = -1, no values"),
        ("x=1", "x is no letter"),
        ("a=(1,2,3)", "crisp number"),
        ({"a": y}, "crisp number"),
    ]:
        with pytest.raises(fp.ProblemError, match=message):
            problem.subs(values)


def test_set_on_the_command(capsys):
    # Q = sqrt(2·2·100/4) = 10, and the cost is 20 + 20.
    at = ["--set", "K=2,D=100,W=50", "--set", "u=1,v=1,h=4"]
    assert main(["check", str(FILE), "--at", "Q=10", *at]) == 0
    assert "f = 40" in capsys.readouterr().out
    assert main(["solve", str(FILE), "--set", VALUES.replace("h=4", "h=1")]) == 2
    assert "h > u fails" in capsys.readouterr().err


def test_what_needs_numbers_says_so():
    text = "given a > 0 minimize a x subject to x >= 1"
    for call in (
        lambda: fp.check(text, "x=1"),
        lambda: fp.compare(text),
        lambda: fp.audit(text, "mu, x\n1, 1"),
        lambda: fp.plot(parse(text)),
        lambda: fp.solve(text, spread="costs=5%"),
    ):
        with pytest.raises(fp.MethodError, match="--set a=1"):
            call()
    assert fp.solve(text, set="a=20", spread="costs=5%").fuzzy_objective.points == (19, 20, 21)


def test_numbers_alone_need_no_z3():
    code = "import sys, fuzzypen; fuzzypen.Problem.parse('min x^2'); assert 'z3' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=FILE.parents[2])
