"""The cases of compare_releases.py. Each is a Python expression in the package's public names.

A case must end in about three seconds, far from every time limit, or its result would depend on
the clock. A generated problem is seeded by its name, so adding cases doesn't change the others.
"""

import random
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TIME_LIMIT = 120
WARM_UP = (
    "solve('min (1,2,4) x^2 + y^2 st x + y >= 3')",
    "solve('min exp(x) + y^2 st x + y >= 3')",
    "solve('min x + y st x^2 + y^2 = 3')",
    "solve('max (1,2,4) x st x <= 3, x >= 0', 'extension')",
)
TWO_SIDED = ("lattice", "ranking", "components", "hukuhara", "fully-fuzzy", "extension")
SOFT = ("verdegay", "zimmermann", "tanaka")
RANKS = ("graded-mean", "median", "centroid", "yager", "adamo", "average", "vanaja")
# These come too near to a time limit inside the method.
SLOW = ("extension/akrami-1", "extension/akrami-2", "extension/akrami-3")

QP = "min x^2 + 2 y^2 st x + y >= 3, x - y <= 4"
LP = "min (2,3,5) x + (1,2,3) y st x + y >= (3,4,6), x - y >= (0,1,2), x, y >= 0"
FQP = "min (1,2,4) x^2 + y^2 st x + y >= (2,3,5)"
RAMPS = "max 3 x + 2 y st L(2,1) x + L(1,1) y <= L(8,2), x + L(2,2) y <= 7, x, y >= 0"
STRETCH = "max 2 x + 3 y st x + 2 y <= 8 tolerance 2, 3 x + y <= 9 tolerance 3, x, y >= 0"
DISC = "min x + y st x^2 + y^2 <= 2"

NONLINEAR = {
    "disc": DISC,
    "circle": "max x + 2 y st x^2 + y^2 = 1",
    "exp": "min exp(x) + exp(y) st x + y >= 2",
    "log": "max log(x) + 2 log(y) st x + y <= 3",
    "entropy": "min x log(x) + y log(y) st x + y = 1",
    "sqrt": "max sqrt(x) + sqrt(y) st x + y <= 2",
    "sqrt-edge": "min sqrt(x) + x",
    "norm": "min sqrt(x^2 + y^2) st x + y >= 2",
    "bell": "max exp(-(x - 1)^2 - y^2) st x + y <= 0",
    "monotone": "min log(1 + x) + y^3 st 1 <= x <= 2, 0 <= y <= 1",
    "box": "max x y z st x + y + z <= 3, x, y, z >= 0",
    "geometric": "min x + y + 1/(x y) st x, y >= 0.1",
    "hyperbola": "min x^2 + y^2 st x y >= 1",
    "fraction": "min (x + 1)/(y + 2) st x + y <= 3, x, y >= 0",
    "ties": "min (x^2 - 3)^2",
    "double-well": "min x^4 - 3 x^2 + x",
    "camel": "min x^4 + y^4 - 4 x y st x, y in [-2, 2]",
    "valley": "min 10 (y - x^2)^2 + (1 - x)^2",
    "algebraic": "min (x - 1)^2 + (y - 2)^2 st y <= x^3, x <= 1.2",
    "numeric": "min exp(x) + x^2",
    "sine": "max sin(x) + cos(y) st 0 <= x <= 1, -1 <= y <= 1",
    "waves": "min sin(3 x) + x/2 st 0 <= x <= 5",
    "tangent": "min tan(x) - 2 x st 0 <= x <= 1.2",
    "flat": "min x^4 + y^4 st x + y >= 0",
    "no-multiplier": "min x st x^2 <= 0",
    "cusp": "max x st y <= (1 - x)^3, x, y >= 0",
    "unbounded-ray": "min x^3 + y st y >= 0",
    "unbounded-curve": "max x st y >= x^2",
    "unbounded-log": "min log(x) st x <= 1",
    "not-attained": "min 1/x st x >= 1",
    "periodic": "min sin(x) + cos(2 x)/3",
    "slope": "min x sin(x) + x^2 cos(x)/100",
    "infeasible-boxes": "min x st x^2 + y^2 = 1, x y = 0.6",
    "infeasible-violation": "min x st x^2 + y^2 + z^2 <= 1, x + y + z >= 1.8",
    "infeasible-range": "min x st exp(x) <= -1",
    "infeasible-convex": "min x st x^2 + y^2 <= 1, x + y >= 3",
    "infeasible-nonconvex": "min x st x y >= 2, x^2 + y^2 <= 1",
    "power": "min x^(3/2) + y^2 st x + y >= 2",
    "irrational-lp": "max sqrt(2) x + y st x + y <= pi, x, y >= 0",
    "irrational-qp": "min x^2 + y^2 st x + sqrt(3) y >= 2",
    "irrational-concave": "max x^2 + sqrt(2) y^2 st x + y <= 1, x, y >= 0",
}
PATHS = {
    "rational": QP,
    "linear": "min 3 x + y st x >= 2, y = 1",
    "radical": "min x^3/3 + y st x >= 2, y >= 0",
    "polynomial": "min x st x^2 = 3",
    "series": "min exp(x) st x >= 1",
}
FUZZY = {
    "lp": LP,
    "qp": FQP,
    "trapezoid": "max (1,2,3,5) x + [1,2] y st x + (1,2,3,4) y <= [4,6], x <= 3, x, y >= 0",
    "disc": "max (1,2,3) x st x^2 <= (1,4,9), x >= 0",
    "exp": "min (1,2,3) exp(x) st x >= (0,1,2)",
    "named": "let c = (1,2,4)\nmin c x^2 - c x st x >= 1",
    "equality": "min x + y st (1,2,3) x - y = (2,5,7), x, y >= 0",
    "product": "max x st (1,2,3) * (2,3,4) x <= (5,6,9), x >= 0",
    "infeasible": "min x st x >= (3,4,5), x <= (1,2,4), x >= 0",
    "unbounded": "max (-1,1,2) x st x >= (1,2,3), x >= 0",
}
SOFT_PROBLEMS = {
    "lp": STRETCH,
    "goal": "max x + y goal 6 tolerance 2 st x + 2 y <= 4 tolerance 2, x <= 3, x, y >= 0",
    "hard-goal": "max x goal 9 st x <= 4 tolerance 2",
    "equality": "min x^2 + y^2 st x + y = 4 tolerance 1",
    "disc": "max x st x^2 <= 4 tolerance 5",
    "fuzzy": "min (1,2,3) x st x >= 4 tolerance 1",
    "infeasible": "max x st x <= 1 tolerance 1, x >= 3",
    "objectives": "max a = x\nmin b = x^2 - y\nst x + y <= 4, x, y >= 0",
}
REFUSED = (
    *("", "x <= 1", "min", "min (1,5) x", "min x st x <= 1,000", "min x + y + xy", "min x/2y"),
    *("min x st x < 1", "min sin 2x", "min x st x <= 40 hours", "min TFN(1,2,3) x", "min abs(x)"),
    *("min (5,8,2,5) x", "min 9^9^9^9 x", "min x^2000", "min (x + 1", "min x/0", "min x $ 2"),
    *(r"min \tilde{6} x", "min x st a: x >= 1, a: x <= 2", "min x st x >= 1 tolerance -1"),
)
PASTED = (
    "Max Z = 3x₁ + 2x₂²\nS.T.\n x₁ + x₂ ≤ 4  (1)\n x₁, x₂ ≥ 0.",
    "minimise (0,5; 1; 1,5) x1x2 + x3 such that x1 + x2 => 1 and x1, …, x3 ≥ 0",
    r"\max \quad \frac{1}{2} \tilde{y}_1^2 + \sqrt{y_2} \text{s.t.} y_1 + y_2 \preceq 4",
    'let p = [1, 2]\nmin cost = p e^x + mu^2 st "max hours": x in [0, 1], mu == ½',
)
TABLES = {
    "right": "mu,x,y\n1,1.2,0.6\n10,1.875,0.9375",
    "wrong": "k;mu;x;y;f\n1;1;-1,2;0,6;2,16\n2;10;1,857;0,937;5,5",
    "columns": "r,x,g1,p(g1),mu*p,P\n1,1.2,1.2,1.44,1.44,3.6\n0.1,15/8,0.19,0.035,0.35,5.6",
    "markdown": "| μ | x | y |\n|---|---|---|\n| 1 | 0.857 | 0.429 |\n| ∞ | 2 | 1 |",
    "latex": "$\\mu$ & $x$ & $y$ \\\\\n1 & 1.875 & 0.94 \\\\",
    "heading": "mu,what\n1,2",
    "empty": "",
}
STAGES = (
    "penalize(x**2 + y**2, [x + y >= 1, sp.Eq(x, 2*y)], power=3, weight=2)",
    "differentiate(penalize(triangular(1, 2, 3) * x**2, [x >= 1]))",
    "minimizer(penalize(x**2 + y**2, [x + y >= 1]))",
    "minimizer(penalize(triangular(1, 2, 3) * x**2, [x >= 1]))",
    "minimizer(penalize(x**3, [x >= 1]))",
    "minimizer(penalize(sp.exp(x), [x >= 1]), order=2)",
    "minimizer(x**2 + mu * (x - 1 - y)**2 + y**2)",
    "minimizer(x**2 + mu * (x - 1 - alpha)**2)",
    "limit(mu / (mu + 1))",
    "limit(sp.sqrt(mu**2 + 4*mu) - mu)",
    "limit((1 + (2*alpha - 1) * mu) / (2 + (2*alpha - 1) * mu))",
    "limit(mu * sp.log(1 + 1/mu))",
    "limit(sp.sin(mu))",
    "evaluate(sp.exp(triangular(0, 1, 2)) + sp.log(interval(1, 2)))",
    "rank(evaluate(trapezoidal(1, 2, 3, 5) * triangular(2, 4, 5)), 'centroid')",
    "rank(L(1, 2), 'adamo', alpha=0.25)",
    "order(triangular(2, 3, 4), triangular(0, 3, 5)), order(interval(1, 2), interval(2, 3))",
    "lattice(triangular(1, 3, 4)) * triangular(0, 1, 3) / 2 - lattice(triangular(1, 2, 3))**2",
    "[(n.points, n.cut(), n.membership(2)) for n in (trapezoidal(1, 3, 4, 6), L(1, 2))]",
    "solve(Problem.maximize(triangular(1, 3, 4) * x + y, {'a': x + y <= 2, 'b': y >= 0}))",
    "solve(Problem.minimize(x, [(x >= 2, 1)], goal=1, tolerance=1))",
    "solve(Problem.minimize(sp.Symbol('t', positive=True) + x**2, []))",
    "triangular(3, 2, 1)",
    "evaluate(1 / triangular(-1, 0, 1))",
)
COMMANDS = (
    *("--help", "--version", "solve --help", "solve", "solve none.txt", "solve p.txt --power 0"),
    *("solve p.txt", "solve p.txt -o out.tex --fragment --letters mu=delta", "solve p.txt --what"),
    "solve p.txt --format csv --mu-start 1e30 --steps 2 --digits 35",
    "solve p.txt --format html --values exact --method ranking --rank adamo --alpha 1/4",
    "solve p.txt bad.txt q.txt --format json",
    "solve p.txt q.txt --jobs 2 --format markdown --values decimal",
    "check p.txt --at x=1,y=2",
    "check q.txt --at x=3,y=1 --format json",
    "compare p.txt",
    "audit q.txt t.csv",
)


def call(function, *arguments, **options):
    given = [*map(repr, arguments), *(f"{key}={value!r}" for key, value in options.items())]
    return f"{function}({', '.join(given)})"


def solve(*arguments, **options):
    return call("solve", *arguments, **options)


def label(options):
    return ",".join(f"{key}={value}" for key, value in options.items()).replace(" ", "")


def random_program(kind, seed):
    """A small crisp program: linear, convex or indefinite."""
    draw = random.Random(f"{kind}/{seed}")
    names = ["x1", "x2", "x3", "x4"][: draw.randint(2, 4)]

    def linear():
        return " ".join(f"{draw.randint(-3, 4):+} {name}" for name in names).lstrip("+")

    objective = linear()
    for _ in range(draw.randint(1, 3) if kind != "linear" else 0):
        objective += f" {'+' if kind == 'convex' else draw.choice('+--')} ({linear()})^2"
    signs = draw.choices(["<=", "<=", ">=", "="], k=draw.randint(1, 4))
    rows = [f"{linear()} {sign} {draw.randint(-1, 6)}" for sign in signs]
    if seed % 5 == 0:
        rows.append(rows[0])
    if seed % 4:
        rows.append(f"{', '.join(names)} >= 0")
    if seed % 2:
        rows.append(f"{' + '.join(names)} <= 8")
    return "\n".join([f"minimize {objective}", "subject to", *rows])


def random_fuzzy(method, seed):
    """A program of resources, with the kind of data that `method` takes."""
    draw = random.Random(f"{method}/{seed}")

    def number(least):
        a, b, c, d = sorted(draw.sample(range(least, least + 7), 4))
        if method == "maxmin":
            return f"L({b},{d - c})"
        return a if method in SOFT else [f"({a},{b},{d})", f"({a},{b},{c},{d})", f"[{a},{c}]"][seed]

    costs = [draw.randint(1, 5) if method == "maxmin" else number(1) for _ in "xy"]
    extra = f" tolerance {draw.randint(1, 4)}" if method in SOFT else ""
    rows = [f"{number(1)} x + {number(1)} y <= {number(12)}{extra}" for _ in range(2)]
    return f"max {costs[0]} x + {costs[1]} y st {', '.join(rows)}, x, y >= 0"


def crisp_cases():
    for kind in ("linear", "convex", "indefinite"):
        for seed in range(16):
            options = {"power": 1} if seed % 6 == 3 else {"active": "all"} if seed == 7 else {}
            yield f"qp/{kind}-{seed}", solve(random_program(kind, seed), **options)
    wide = [f"x{i}" for i in range(1, 27)]
    objective = " + ".join(f"({name} - {i % 3})^2" for i, name in enumerate(wide))
    yield "qp/abridged", solve(f"min {objective} st {' + '.join(wide)} <= 5")
    for name, text in NONLINEAR.items():
        yield f"nlp/{name}", solve(text)
    yield "nlp/start", solve(NONLINEAR["ties"], start={"x": -2})
    yield "nlp/forced", solve("min (x - 1)^2 st x^2 <= 4", active="all")
    for name, text in PATHS.items():
        for options in ({"power": 1}, {"weight": "1/2", "order": 2}, {"power": 3}):
            yield f"paths/{name}-{label(options)}", solve(text, **options)
    for options in ({"mu_start": 0.5, "growth": 3, "steps": 4}, {"tolerance": 1e-8, "digits": 20}):
        yield f"paths/{label(options)}", solve(QP, **options)
        yield f"paths/table-{label(options)}", f"{solve(DISC)}.{call('table', **options)}"


def fuzzy_cases():
    for path in sorted((ROOT / "examples").glob("*.txt")):
        for method in (*TWO_SIDED, "maxmin", *SOFT):
            yield f"{method}/{path.stem}", solve(path.read_text(encoding="utf-8"), method)
    for methods, problems in ((TWO_SIDED, FUZZY), (SOFT, SOFT_PROBLEMS)):
        for method in methods:
            for name, text in problems.items():
                yield f"{method}/{name}", solve(text, method)
    for method in (*TWO_SIDED, "maxmin", *SOFT):
        for seed in range(3 if method in ("maxmin", "lattice", "components") else 1):
            yield f"{method}/random-{seed}", solve(random_fuzzy(method, seed), method)
    for name, text in {
        "right-sides": "max x st x <= L(3,2), x >= 0",
        "minimum": "min -x - y st L(1,1) x + y <= 4, x = y, x, y >= 0",
        "infeasible": "max x st L(1,1) x <= 4, x >= 3",
        "unbounded": "max x + y st L(1,1) x <= 4, x, y >= 0",
    }.items():
        yield f"maxmin/{name}", solve(text, "maxmin")
    for name, text in {
        "free": "min (1,2,3) x st x >= (-2,1,2), x <= 4",
        "concave": "max x^2 + (-1,1,2) x st -1 <= x <= 1",
        "shared": "let a = (1,2,3)\nmax a x st a x + y <= 4, x <= 2, x, y >= 0",
        "centre": "min (x - (0,1,3))^2 st 1 <= x <= 2",
    }.items():
        yield f"extension/{name}", solve(text, "extension")
    variants = [
        *((FQP, "lattice", {"algorithm": a}) for a in ("multipliers", "newton")),
        (FQP, "lattice", {"algorithm": "directions", "steps": 5}),
        (LP, "ranking", {"algorithm": "directions"}),
        *((RAMPS, "maxmin", {"algorithm": a}) for a in ("multipliers", "directions", "bisection")),
        *((LP, "ranking", {"rank": by}) for by in RANKS[1:]),
        *((LP, m, {"active": "all", "power": 4}) for m in ("lattice", "components")),
        (FQP, "ranking", {"rank": "average", "alpha": 1, "algorithm": "newton", "steps": 3}),
        (FQP, "hukuhara", {"algorithm": "newton", "start": {"x": 2, "y": 3}}),
        (FQP, "hukuhara", {"active": "all", "weight": 2}),
        (RAMPS, "maxmin", {"goal_bounds": (5, 12)}),
        (LP, "fully-fuzzy", {"violation": "corners", "penalty": 20}),
        (LP, "fully-fuzzy", {"weights": (1, 2, 2, 0), "penalty": "(8,9,10,12)"}),
        (FQP, "extension", {"alpha": 0.5}),
        (STRETCH, "verdegay", {"alpha": "1/3"}),
    ]
    for text, method, options in variants:
        yield f"{method}/{label(options)}", solve(text, method, **options)


def judging_cases():
    claims = [(LP, m) for m in TWO_SIDED] + [(RAMPS, "maxmin")] + [(STRETCH, m) for m in SOFT]
    for text, method in claims:
        exact = solve(text, method)
        yield f"check/{method}-right", f"check({text!r}, {exact}.x, {method!r})"
        rounded = f"{{v: round(float(a), 2) for v, a in {exact}.x.items()}}"
        if method in ("ranking", "maxmin", "tanaka"):
            yield f"check/{method}-rounded", f"check({text!r}, {rounded}, {method!r})"
        wrong = {"x": 6, "y": 2} if text == LP else {"x": 1, "y": 1}
        yield f"check/{method}-wrong", call("check", text, wrong, method)
        yield f"check/{method}-violated", call("check", text, {"x": -1, "y": 9}, method)
    for method in ("components", "fully-fuzzy"):
        yield (
            f"check/{method}-fuzzy",
            call("check", LP, {"x": "(1.5,2.5,4)", "y": "(1,2,3)"}, method),
        )
    for name, at in {
        "disc": {"x": -1, "y": -1},
        "ties": {"x": 1.732},
        "flat": {"x": 1, "y": 0},
        "camel": {"x": 0, "y": 0},
        "log": {"x": -1, "y": 1},
        "cusp": {"x": 1, "y": 0},
        "unbounded-ray": {"x": 0, "y": 0},
    }.items():
        yield f"check/{name}", call("check", NONLINEAR[name], at)
    for name, table in TABLES.items():
        yield f"audit/{name}", call("audit", QP, table)
    for name, text, table, method, options in (
        ("lattice", FQP, 'mu,x,f\n1,"(0.6, 1-β, 2-2β)",2.16', "lattice", {}),
        ("components", LP, "δ;x\n10;(1.45, 2.4, 3.9)", "components", {"active": "all"}),
        ("hukuhara", FQP, [{"mu": "1", "x": "0.58", "y": "1.3"}], "hukuhara", {}),
        ("bisection", RAMPS, "k;λ\n1;1\n2;0.5\n3;0.75", "maxmin", {"algorithm": "bisection"}),
    ):
        yield f"audit/{name}", call("audit", text, table, method, **options)
    for name, text in {"lp": LP, "crisp": QP, "ramps": RAMPS, "soft": STRETCH}.items():
        yield f"compare/{name}", call("compare", text)


def interface_cases():
    for k, source in enumerate(STAGES):
        yield f"stages/{source.split('(')[0].strip('[')}-{k}", source
    a, b = "triangular(2, 5, 9)", "trapezoidal(1, 2, 2.5, 3)"
    for by in ("extension", "function-principle", "hukuhara", "lattice"):
        for name, sign in {"difference": "-", "product": "*", "quotient": "/"}.items():
            yield f"stages/evaluate-{by}-{name}", f"evaluate({a} {sign} {b}, {by!r})"
    yield "stages/ranks", f"[(rank({a}, by), rank({b}, by), order({a}, {b}, by)) for by in {RANKS}]"
    for k, text in enumerate(PASTED):
        yield f"stages/parse-{k}", call("Problem.parse", text)
    for k, text in enumerate(REFUSED):
        yield f"errors/text-{k}", solve(text)
    for options in (
        *({"power": 0.5}, {"weight": -1}, {"active": "some"}, {"start": {"z": 1}}, {"order": 99}),
        *({"growth": 1}, {"steps": 0}, {"digits": "x"}, {"time_limit": 0}, {"method": "latice"}),
        *({"rank": "median"}, {"algorithm": "bisection"}, {"colour": 1}),
        *({"method": "ranking", "rank": "best"}, {"method": "extension", "alpha": 2}),
        {"method": "fully-fuzzy", "weights": (1, 2)},
    ):
        yield f"errors/{label(options)}", solve(LP, **options)
    yield "errors/claim", call("check", QP, {"x": 1})
    files = {"p_txt": FQP, "q_txt": QP, "bad_txt": "min x <", "t_csv": TABLES["wrong"]}
    for line in COMMANDS:
        yield f"cli/{line}", call("command", *line.split(), **files)


def corpus(folders=()):
    """The source of each case by its name, with the problem files of `folders` added."""
    pairs = [*crisp_cases(), *fuzzy_cases(), *judging_cases(), *interface_cases()]
    for folder in folders:
        for path in sorted(folder.glob("*.txt")):
            name = f"{folder.resolve().name}/{path.stem}"
            pairs.append((name, solve(path.read_text(encoding="utf-8"))))
    cases = dict(pairs)
    assert len(cases) == len(pairs), "two cases have the same name"
    return {name: source for name, source in cases.items() if name not in SLOW}
