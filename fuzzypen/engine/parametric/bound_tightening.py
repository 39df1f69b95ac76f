"""A box that holds every feasible point, and convexity on it, for all values of the parameters."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.parametric.parametric_qp import as_parametric_qp
from fuzzypen.engine.parametric.value_function import oracles
from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.reductions.cases import cases_of
from fuzzypen.engine.reductions.domain_rows import DomainRows
from fuzzypen.expressions import ranges
from fuzzypen.expressions.domains import domain_of
from fuzzypen.expressions.ranges import Box, Range, range_of, sign_over
from fuzzypen.runtime.budget import Budget

LEVELS: Box = {alpha: (Fraction(0), Fraction(1))}

_NOTHING: Range = (Fraction(0), Fraction(0))
_PROPAGATED_ENTRIES = 2500
_ROUNDS = 3
_LARGEST_HESSIAN = 5


def tightened_bounds(program: Program, parameters: Box) -> dict[sp.Symbol, Range]:
    """A box that holds every point that is feasible for some values of the parameters.

    It is feasibility-based bound tightening: each linear term gets the room that the others leave.
    """
    box, variables = dict(parameters), set(program.variables)
    small = len(variables) * len(program.rows) <= _PROPAGATED_ENTRIES
    rows = [row for row in program.rows if small or len(row.expr.args) <= 2]
    for _ in range(_ROUNDS if small else 1):
        for row in rows:
            _tighten(row, variables, box)
    return box


def _tighten(row: Row, variables: set[sp.Symbol], box: dict[sp.Symbol, Range]) -> None:
    """Each term that is a multiple of one variable gets the room that the other terms leave."""
    terms = sp.Add.make_args(row.expr)
    parts = [range_of(term, box) for term in terms]
    for k, term in enumerate(terms):
        coefficient, variable = term.as_independent(*(term.free_symbols & variables), as_Add=False)
        factor = range_of(coefficient, box)
        if variable not in variables or factor[0] <= 0 <= factor[1]:
            continue
        low, high = functools.reduce(ranges.add, parts[:k] + parts[k + 1 :], _NOTHING)
        room = -high if row.equality else -math.inf, -low
        new, old = ranges.multiply(room, ranges.reciprocal(factor)), range_of(variable, box)
        if max(new[0], old[0]) <= min(new[1], old[1]):
            box[variable] = max(new[0], old[0]), min(new[1], old[1])


def smooth_parts(program: Program) -> list[Program]:
    """Programs with no abs, min or max, the least of whose minima is this one's at every α."""
    return [program] if program.is_smooth else [c.smooth for c in cases_of(program, LEVELS)]


def is_convex(program: Program, budget: Budget) -> bool:
    """Whether the program is shown to be convex at every α."""
    program, *other_cases = smooth_parts(DomainRows.apply(program).target)
    if other_cases:
        return False
    if (qp := as_parametric_qp(program)) is not None:
        return all(qp.is_convex(oracle) for oracle in oracles())
    box = tightened_bounds(program, LEVELS)
    exprs = program.exprs
    exprs += [-row.expr for row in program.rows if row.equality]
    return all(is_convex_on(expr, program.variables, box, budget) for expr in exprs)


def is_convex_on(expr: sp.Expr, variables: Sequence[sp.Symbol], box: Box, budget: Budget) -> bool:
    """Whether a function is shown to be convex on the box, term by term or as a whole."""

    def semidefinite(part: sp.Expr) -> bool:
        budget.check()
        minors = hessian_minors(part, variables)
        return minors is not None and all(sign_over(minor, box) > 0 for minor in minors)

    if not has_convex_domain(expr, variables, box):
        return False
    return all(map(semidefinite, sp.Add.make_args(expr))) or semidefinite(expr)


def hessian_minors(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> Iterator[sp.Expr] | None:
    """The principal minors, smallest first; None if there are too many."""
    present = [x for x in variables if expr.has(x)]
    curved = [x for x in present if expr.diff(x).has(*present)]
    if len(curved) > _LARGEST_HESSIAN:
        return None
    hessian = sp.Matrix([[expr.diff(x, y) for y in curved] for x in curved])
    return (
        hessian.extract(list(rows), list(rows)).det(method="berkowitz")
        for size in range(1, len(curved) + 1)
        for rows in itertools.combinations(range(len(curved)), size)
    )


def has_convex_domain(expr: sp.Expr, variables: Sequence[sp.Symbol], box: Box) -> bool:
    """Whether the function is smooth on the box but for what flat edges cut off.

    The curvature of 1/x² is positive on both sides of a pole that parts its domain.
    """
    for inner, relation in domain_of(expr):
        low, high = range_of(inner, box)
        flat = not any(inner.diff(x).has(*variables) for x in variables)
        if not (low > 0 or high < 0 or (flat and (relation != "!=" or low == 0 or high == 0))):
            return False
    return True
