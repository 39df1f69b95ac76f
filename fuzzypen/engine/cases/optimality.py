"""Conditions on the letters under which a KKT point is a global minimiser, by convexity.

It is one where the Lagrangian is convex on the polyhedron of the linear rows; or where that is so
once a logarithm or a square is taken of the objective; or where the program is a geometric one.
"""

import contextlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from fuzzypen.engine.cases.conditions import relation, stated
from fuzzypen.engine.parametric.bound_tightening import hessian_minors
from fuzzypen.engine.parametric.kkt_point import KKTPoint, Sample
from fuzzypen.engine.program import Program, Row
from fuzzypen.expressions.domains import domain_of
from fuzzypen.numerics.assumptions import Assumptions, holds
from fuzzypen.numerics.comparisons import Undecided


def is_affine(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> bool:
    """Whether it is linear in the variables, whatever it is in the letters."""
    return not any(expr.diff(x).has(*variables) for x in variables)


def is_quadratic(program: Program) -> bool:
    """Whether it is a linear or a quadratic program in the variables."""
    slopes = map(program.objective.diff, program.variables)
    return all(is_affine(expr, program.variables) for expr in (*slopes, *program.exprs[1:]))


def satisfied(rows: Sequence[Row]) -> Boolean:
    """That the rows hold."""
    return sp.And(*(relation(row.expr, "==" if row.equality else "<=") for row in rows))


def feasible(program: Program) -> Boolean:
    """That the variables are a feasible point."""
    return satisfied(program.rows) & stated(program.domain)


class Transformed(NamedTuple):
    """It has the objective's minimisers, where the `bases` are positive and `condition` holds."""

    objective: sp.Expr
    bases: tuple[sp.Expr, ...]
    condition: Boolean


def transformed(program: Program, sample: Sample) -> Transformed | None:
    """−c·Π bᵉ as −Σ e·log b, and c·√b as b."""
    xs = program.variables
    size, rest = program.objective.as_independent(*xs, as_Add=True)[1].as_independent(
        *xs, as_Add=False
    )
    pairs = [factor.as_base_exp() for factor in sp.Mul.make_args(rest)]
    if any(k.has(*xs) for _, k in pairs) or (len(pairs) == 1 and pairs[0][1].is_Integer):
        return None
    rising = sp.And(*(relation(k, ">") for _, k in pairs))
    if holds(falls := relation(size, "<") & rising, sample):
        return Transformed(
            -sp.Add(*(k * sp.log(b) for b, k in pairs)), (*(b for b, _ in pairs),), falls
        )
    if len(pairs) == 1 and holds(rises := relation(size, ">") & rising, sample):
        return Transformed(pairs[0][0], (), rises)
    return None


def convexity_proofs(kkt: KKTPoint, known: Assumptions) -> Iterator[tuple[Boolean, str]]:
    """Each sufficient condition, with the reason that it gives.

    `known` has the KKT conditions themselves among its assumptions.
    """
    program, xs = kkt.program, kkt.program.variables
    shape = "concave" if program.maximised else "convex"
    linear = satisfied([row for row in program.rows if is_affine(row.expr, xs)])
    curved = {row: u for row, u in kkt.multipliers.items() if not is_affine(row.expr, xs)}
    sides = {row: kkt.sign(u) or 1 for row, u in curved.items()}
    rows = [side * row.expr for row, side in sides.items()]
    signed = sp.And(*(relation(side * curved[row], ">=") for row, side in sides.items()))

    def convex(*exprs: sp.Expr) -> Boolean:
        return sp.And(*(_convex(expr, xs, known.where(linear), kkt) for expr in exprs))

    kind = "linear" if is_affine(kkt.lagrangian, xs) else "convex" if curved else None
    subject = f"The program is {kind}" if kind else f"The objective is {shape}"
    if any(row.equality for row in curved):
        subject = "The Lagrangian is convex"
    yield signed & convex(program.objective, *rows), f"{subject} here, and the KKT conditions hold."
    if curved:
        yield convex(kkt.lagrangian), "The Lagrangian is convex here, and the KKT conditions hold."
    if (other := transformed(program, kkt.sample)) and _is_best_inside(kkt, other.bases, known):
        inside = sp.And(*(relation(kkt.along(base), ">") for base in other.bases))
        yield (
            other.condition & inside & signed & convex(other.objective, *rows),
            f"A rising function of the objective is {shape} here, and the KKT conditions hold.",
        )
    with contextlib.suppress(Undecided):
        if holds(signs := _geometric(kkt), kkt.sample) and _is_best_inside(
            kkt, xs, known.where(signs)
        ):
            yield signs, "It is a geometric program here, and the KKT conditions hold."


def _convex(expr: sp.Expr, xs: Sequence[sp.Symbol], known: Assumptions, kkt: KKTPoint) -> Boolean:
    """A condition on the letters that makes it convex where `known` holds, or else false.

    The Hessian is read only off the domain's edges, so the point must lie off them too: a feasible
    set that is all on an edge may have any curvature along it.
    """
    if is_affine(expr, xs):
        return sp.true
    domain = [c for c in domain_of(expr) if c.expr.has(*xs)]
    off_edges = [c._replace(relation="!=" if c.relation == "!=" else ">") for c in domain]
    smooth = known.where(stated(off_edges))
    inside = stated(c._replace(expr=kkt.along(c.expr)) for c in off_edges)
    for inner, _ in domain:  # The domain must not be parted by a pole, or have a curved edge.
        if len((smooth if is_affine(inner, xs) else known).signs(inner)) > 1:
            return sp.false
    for parts in ([expr], sp.Add.make_args(expr)):
        minors = [hessian_minors(part, xs) for part in parts]
        if None not in minors:
            found = sp.And(*(_not_negative(m, xs, smooth) for some in minors for m in some or ()))
            if holds(found & inside, kkt.sample):
                return found & inside
    return sp.false


def _not_negative(minor: sp.Expr, xs: Sequence[sp.Symbol], known: Assumptions) -> Boolean:
    own, rest = sp.factor(minor).as_independent(*xs, as_Add=False)
    signs = known.signs(rest) - {0}
    return relation(min(signs, default=0) * own, ">=") if len(signs) < 2 else sp.false


def _is_best_inside(kkt: KKTPoint, bases: Sequence[sp.Expr], known: Assumptions) -> bool:
    """Whether no feasible point makes one of these negative, and none where one is 0 is better."""
    inside = known.where(feasible(kkt.program))
    better = relation(kkt.program.objective - kkt.value, "<")
    return all(
        inside.rule_out(relation(base, "<")) and inside.rule_out(relation(base, "=="), better)
        for base in bases
    )


def _geometric(kkt: KKTPoint) -> Boolean:
    """The signs that make it a geometric program, once each equality is kept on one side only.

    The objective is a posynomial or minus a monomial, and each active row a posynomial less a
    monomial. In the logarithms of the variables that is a convex program.
    """
    xs, found = kkt.program.variables, []
    objective = _signomial(kkt.program.objective, xs)
    objective.pop(sp.S.One, None)
    found += [relation(c, ">=") for c in objective.values() if len(objective) > 1]
    for row, u in kkt.multipliers.items():
        side = kkt.sign(u) or 1
        terms = [side * c for c in _signomial(row.expr, xs).values()]
        below = [c for c in terms if kkt.sign(c) < 0]
        if len(below) != 1:
            raise Undecided
        terms.remove(below[0])
        found += [
            relation(side * u, ">="),
            relation(below[0], "<"),
            *(relation(c, ">=") for c in terms),
        ]
    return sp.And(*found, *(relation(value, ">") for value in kkt.x))


def _signomial(expr: sp.Expr, xs: Sequence[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """The coefficient of each product of powers. Raises `Undecided` if it has another term."""
    terms: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand_mul(expr)):
        size, monomial = term.as_independent(*xs, as_Add=False)
        pairs = (factor.as_base_exp() for factor in sp.Mul.make_args(monomial) if factor != 1)
        if not all(base in xs and not k.has(*xs) for base, k in pairs):
            raise Undecided
        terms[monomial] = terms.get(monomial, 0) + size
    return terms
