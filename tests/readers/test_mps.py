"""Small MPS files against the problems that they mean, written out by hand."""

import gzip

import pytest
import sympy as sp

import fuzzypen as fp

# Maximise 3x + 2.1y + 5 under x + y ≤ 4, 2 ≤ x + 3y ≤ 6 and x ≤ 3.5: the best is (3.5, 0.5).
FIXED = """\
* a comment
NAME          SMALL ONE
OBJSENSE
    MAX
ROWS
 N  PROFIT
 L  LIM 1
 G  65
 N  SPARE
COLUMNS
    X ONE     PROFIT              3.   LIM 1               1.
              65                  1.   SPARE               9.
    1         PROFIT          .21E+1   LIM 1               1.
    1         65               3.0D0
RHS
              LIM 1               4.   65                  2.
              PROFIT             -5.
RANGES
    RNG       65                 -4.
BOUNDS
 UP BND       X ONE              3.5
ENDATA
"""


def mps(rows=" L r", columns=" x f 1 r 1", rest=""):
    return f"NAME\nROWS\n N f\n{rows}\nCOLUMNS\n{columns}\n{rest}\nENDATA\n"


def stated(problem):
    return [f"{c.left} {c.relation} {c.right}" for c in problem.constraints]


@pytest.mark.parametrize("name", ["a.mps", "A.MPS", "a.mps.gz", "a.txt"])
def test_a_fixed_file_is_solved_exactly(name, tmp_path):
    content = FIXED.replace("\n", "\r\n").encode()
    (path := tmp_path / name).write_bytes(gzip.compress(content) if "gz" in name else content)
    solution = fp.solve(path, time_limit=300)
    assert (solution.status, solution.objective) == ("global", sp.Rational("16.55"))
    assert (solution.x["X ONE"], solution.x["1"]) == (sp.Rational(7, 2), sp.Rational(1, 2))
    assert "SPARE" in solution.problem.notes[0] and "constant" in solution.problem.notes[1]


@pytest.mark.parametrize(
    ("kind", "width", "rows"),
    [
        ("L", 2, ["x >= 3", "x <= 5"]),
        ("L", -2, ["x >= 3", "x <= 5"]),
        ("G", -2, ["x >= 5", "x <= 7"]),
        ("E", 2, ["x >= 5", "x <= 7"]),
        ("E", -2, ["x >= 3", "x <= 5"]),
        ("G", 0, ["x = 5"]),
    ],
)
def test_ranges(kind, width, rows):
    problem = fp.Problem.parse(mps(f" {kind} r", rest=f"RHS\n b r 5\nRANGES\n r {width}"))
    assert stated(problem) == [*rows, "x >= 0"]


@pytest.mark.parametrize(
    ("lines", "bounds"),
    [
        ("UP b x 2", ["x >= 0", "x <= 2"]),
        ("UP x 0", ["x >= 0", "x <= 0"]),
        ("UP b x -2", ["x <= -2"]),
        ("UP b x -2\n LO b x 0", ["x >= 0", "x <= -2"]),
        ("LO b x -.1", ["x >= -1/10"]),
        ("FX b x 2", ["x >= 2", "x <= 2"]),
        ("FR b x", []),
        ("FR b x 0", []),
        ("UP b x 2\n MI b x", ["x <= 2"]),
        ("UP b x 2\n PL b x", ["x >= 0"]),
        ("LO b x -1e30\n UP b x +Inf", []),
        ("UP b x 2\n UP other x 1", ["x >= 0", "x <= 2"]),
    ],
)
def test_bounds(lines, bounds):
    assert stated(fp.Problem.parse(mps(rest=f"BOUNDS\n {lines}")))[1:] == bounds


@pytest.mark.parametrize("section", ["QUADOBJ\n x y 3", "QMATRIX\n x y 3\n y x 3"])
def test_a_quadratic_objective_is_half_of_its_form(section):
    problem = fp.Problem.parse(mps(columns=" x f 1\n y r 1", rest=f"{section}\n x x 4"))
    x, y = problem.variables
    assert problem.objective.expr == x + 2 * x**2 + 3 * x * y


@pytest.mark.parametrize("text", ["OBJSENSE MAXIMIZE\n", "OBJSENSE\nMAX\n", "*SENSE:Maximize\n"])
def test_ways_to_maximise(text):
    assert fp.Problem.parse(text + mps()).objective.sense == "maximize"


def test_any_names_read_back():
    names = ["e", "E1", "x", "y", "xy", "x1", "xi", "x_1", "...5", "1E3", "min", "sum", "pi", "f"]
    names += [
        'a"b',
        "a#b",
        "x[1,2]",
        "x(1)",
        "g1",
        "~1",
        "L",
        "a:b",
        r"\le",
        "x²",
        "$a",
        "%",
        "RHS",
    ]
    rows = "\n".join(f" L {name}" for name in [*names, "empty"] if name != "f")
    columns = "\n".join(f" {name} {name} 2.5 x -1" for name in names if name != "x")
    problem = fp.Problem.parse(mps(rows, columns + "\n x y 1"))
    assert {x.name for x in problem.variables} == set(names)
    assert fp.Problem.parse(str(problem)) == problem


@pytest.mark.parametrize(
    ("text", "line", "advice"),
    [
        (mps(rest="BOUNDS\n SC b x 1"), 8, "x is semi-continuous"),
        (mps(rest="BOUNDS\n UP b z 1"), 8, "no column 'z'"),
        (mps(rest="BOUNDS\n XX b x 1"), 8, "no bound"),
        (mps(rest="SOS\n S1 SOS"), 7, "SOS is not read"),
        (mps(rest="QCMATRIX r\n x x 1"), 7, "QCMATRIX is not read"),
        (mps(rest="EXTRA"), 7, "no section"),
        (mps(columns=" x f 1\n y r 1", rest="QMATRIX\n x y 1"), None, "symmetric"),
        (mps(columns=" x f 1 s 1"), 6, "no row 's'"),
        (mps(columns=" x f 1,5"), 6, "not a number"),
        (mps(columns=" x f 1 f 2"), 6, "twice"),
        (mps(" L r\n G r"), 5, "twice"),
        (mps().replace("ENDATA", ""), None, "ENDATA"),
        (mps() + "QUADOBJ\n x x 1", 9, "after ENDATA"),
        (FIXED.replace(" UP", " SC"), 21, "X ONE is semi-continuous"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_what_is_not_read_is_refused(text, line, advice):
    with pytest.raises(fp.ProblemError) as caught:
        fp.Problem.parse(text)
    assert advice in caught.value.message
    assert caught.value.line == line


def test_a_negative_upper_bound_alone_gets_a_warning():
    text = "ROWS\n N f\nCOLUMNS\n x f -1\nBOUNDS\n UP b x -2\nENDATA"
    solution = fp.solve(text)
    assert solution.objective == 2
    assert solution.problem.warnings[0].startswith("A negative upper bound")
