"""A nonconvex quadratic program with letters, by the KKT point of every face.

The theorems are those of `parametric/kkt_enumeration.py`. On a polyhedron with a vertex, a minimum
is the least of the regular KKT points. There is none just when, with the row "the slacks sum to at
most t", such a point presses on that row for all large t. So the cases hold every feasible program.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from fuzzypen.engine.cases.case import Case
from fuzzypen.engine.cases.conditions import T, eventually, relation, simplified
from fuzzypen.engine.cases.formulas import tidy
from fuzzypen.engine.cases.optimality import is_quadratic
from fuzzypen.engine.parametric.bound_tightening import hessian_minors
from fuzzypen.engine.program import Program, Row
from fuzzypen.numerics.assumptions import Assumptions
from fuzzypen.numerics.matrices import bordered
from fuzzypen.numerics.symbolic_matrices import has_full_rank, solved_linear

_MOST_FACES, _SECONDS = 300, 0.15
_LEAST = "The optimum is attained here, and no stationary point of any face is better."


def face_cases(program: Program, known: Assumptions) -> list[Case] | None:
    """None for a convex program, one too large, or one whose feasible set may hold a line."""
    xs = program.variables
    minors = hessian_minors(program.objective, xs) if is_quadratic(program) else ()
    if minors is None or all(-1 not in known.signs(minor) for minor in minors):
        return None
    plain = [row for row in program.rows if sp.Tuple(*_normal(row, xs)).free_symbols == set()]
    columns = sp.Matrix([_normal(row, xs) for row in plain]).T.tolist()
    count = sum(math.comb(len(program.rows), size) for size in range(len(xs) + 1))
    if not plain or count > _MOST_FACES or not has_full_rank(columns, {}):
        return None
    held = [row for row in plain if row.equality]
    held = held if held and has_full_rank([_normal(row, xs) for row in held], {}) else []
    cap = Row("", -sp.Add(*(row.expr for row in program.rows if not row.equality)) - T)
    far = [case.when for case in _kkt_points(program.adding(cap), [*held, cap], known)]
    points, cases = list(_kkt_points(program, held, known)), []
    for point in points:
        gaps = (tidy(sp.Add(other.objective) - point.objective, known) for other in points)
        beaten = (other.when & relation(gap, "<") for other, gap in zip(points, gaps, strict=True))
        cuts = [c for c in (*far, *beaten) if not known.rule_out(point.when, c, seconds=_SECONDS)]
        cases.append(replace(point, when=sp.And(point.when, *(~cut for cut in cuts))))
    way = "rises" if program.maximised else "falls"
    cases.append(Case(sp.Or(*far), "unbounded", f"The objective {way} without end along a ray."))
    return [case for case in cases if not known.rule_out(case.when, seconds=4 * _SECONDS)]


def _normal(row: Row, xs: Sequence[sp.Symbol]) -> list[sp.Expr]:
    return [row.expr.diff(x) for x in xs]


def _kkt_points(program: Program, held: Sequence[Row], known: Assumptions) -> Iterator[Case]:
    """Those of the faces within `held`, each where it is a KKT point with positive curvature."""
    xs, others = program.variables, [row for row in program.rows if row not in held]
    hessian, origin = sp.hessian(program.objective, xs).tolist(), dict.fromkeys(xs, sp.S.Zero)
    for size in range(len(xs) - len(held) + 1):
        for chosen in itertools.combinations(others, size):
            known.budget.check()
            rows = [*held, *chosen]
            lines = bordered(hessian, [_normal(row, xs) for row in rows], sp.S.Zero)
            exprs = (*map(program.objective.diff, xs), *(row.expr for row in rows))
            if (values := solved_linear(lines, [-e.xreplace(origin) for e in exprs])) is None:
                continue
            curvature = sp.factor((-1) ** len(rows) * sp.Matrix(lines).det(method="domain-ge"))
            point = dict(zip(xs, values, strict=False))
            u = dict(zip(rows, values[len(xs) :], strict=True))
            when = relation(curvature, ">") & sp.And(*_signs(program, point, u, curvature))
            if known.rule_out(when, seconds=_SECONDS):
                continue
            short = known.budget.share(0.1, 1).attempt(simplified, when, known)
            yield Case(
                when if short is None else short,
                "global",
                _LEAST,
                tuple(tidy(value, known) for value in point.values()),
                tidy(program.objective.xreplace(point), known),
                {row.name: tidy(u.get(row, sp.S.Zero), known) for row in program.rows},
            )


def _signs(
    program: Program, point: dict[sp.Symbol, sp.Expr], u: dict[Row, sp.Expr], scale: sp.Expr
) -> Iterator[Boolean]:
    """Each condition times the positive `scale`, which clears its denominator."""
    for row in program.rows:
        if row not in u:
            excess = sp.cancel(scale * row.expr.xreplace(point))
            yield eventually(excess, "==" if row.equality else "<=")
        elif not row.equality:
            yield eventually(sp.cancel(scale * u[row]), ">=" if row.name else ">")
