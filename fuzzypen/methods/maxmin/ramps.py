"""A linear problem with L(a, d) data as rows that tighten steadily as the degree λ rises."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from fuzzypen.core.sums import polynomial
from fuzzypen.core.symbols import fresh
from fuzzypen.engine.program import Program, Row
from fuzzypen.expressions.coefficients import linear_terms
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.shared import applicability
from fuzzypen.methods.soft.relaxation import degree_bounds
from fuzzypen.model.problem import Constraint, Problem

Affine = tuple[sp.Rational, ...]
"""One coefficient a variable, and then the constant."""


@dataclass(frozen=True)
class Ramp:
    """base(x) + λ·spread(x) ≤ 0. The spread is never negative, and a crisp row has none.

    `allowance` is the p of a fuzzy right side L(b, p). It is a part of the spread's constant.
    """

    name: str
    base: Affine
    spread: Affine
    allowance: sp.Rational = sp.S.Zero
    equality: bool = False
    bound: bool = False

    @property
    def fuzzy(self) -> bool:
        """Whether the row moves with λ."""
        return any(self.spread)

    def at(self, degree: sp.Expr) -> Affine:
        """The coefficients base + λ·spread at this degree."""
        pairs = zip(self.base, self.spread, strict=True)
        return tuple(a + degree * d if d else a for a, d in pairs)

    def row(self, x: Sequence[sp.Symbol], degree: sp.Expr, slack: sp.Expr = sp.S.Zero) -> Row:
        """The row at that degree, eased by `slack`: a number, or a multiple of another variable."""
        if not degree.is_Rational:
            return Row(self.name, evaluated(self.at(degree), x) - slack, self.equality, self.bound)
        *slopes, constant = self.at(degree)
        shift, eased = slack.as_coeff_Add()
        factor, variable = eased.as_coeff_Mul()
        terms = [*zip(slopes, x, strict=True), (constant - shift, sp.S.One), (-factor, variable)]
        return Row(self.name, polynomial(terms), self.equality, self.bound)


def evaluated(affine: Sequence[sp.Expr], x: Sequence[sp.Expr]) -> sp.Expr:
    """The value of an affine function at x."""
    pairs = zip(affine[:-1], x, strict=True)
    return sp.Add(*(a * v for a, v in pairs if a is not sp.S.Zero), affine[-1])


def why_inapplicable(problem: Problem) -> str | None:
    """Why the problem isn't a linear program whose rows only tighten as λ rises, if it isn't."""
    for number in problem.fuzzy_numbers:
        if number.kind != "L":
            return f"it takes numbers written L(a, d), and {number} is not one"
    if problem.objective.expr.has(FuzzyNumber):
        return "its objective must have crisp coefficients"
    if why := applicability.softness(problem) or applicability.nonlinearity(problem):
        return why
    try:
        costs(problem)
        ramps = ramps_of(problem)
    except _Unfit as unfit:
        return str(unfit)
    spread = (v for j, v in enumerate(problem.variables) if any(r.spread[j] for r in ramps))
    return applicability.unsigned(problem, spread)


class _Unfit(Exception):
    """Why a row is outside the method's class."""


def costs(problem: Problem) -> Affine:
    """The objective's coefficients, in the user's own sense."""
    terms = linear_terms(problem.objective.expr, set(problem.variables)) or {}
    return _rational([terms.get(key, sp.S.Zero) for key in (*problem.variables, 1)])


def ramps_of(problem: Problem) -> tuple[Ramp, ...]:
    """A ramp for each constraint of a problem that fits the method."""
    return tuple(_ramp(constraint, problem.variables) for constraint in problem.constraints)


def _rational(values: Sequence[sp.Expr]) -> Affine:
    for value in values:
        if not value.is_Rational:
            raise _Unfit(f"it takes rational data, so write {value} as a decimal")
    return tuple(values)


def _ramp(constraint: Constraint, variables: tuple[sp.Symbol, ...]) -> Ramp:
    name, equality = constraint.name, constraint.relation == "="
    terms = linear_terms(constraint.excess, set(variables)) or {}
    base, spread, allowance = [], [], sp.S.Zero
    for key in (*variables, 1):
        base.append(sp.S.Zero)
        spread.append(sp.S.Zero)
        if (coefficient := terms.get(key)) is None:
            continue
        factors = linear_terms(coefficient, coefficient.free_symbols)
        if factors is None:
            raise _Unfit(f"{name} has {coefficient}, which is not linear in the fuzzy numbers")
        base[-1] = factors.pop(sp.S.One, sp.S.Zero)
        for number, factor in factors.items():
            if equality:
                raise _Unfit(f"the equality {name} has fuzzy data, and only inequalities may")
            if factor < 0 and key != 1:
                raise _Unfit(
                    f"in {name}, {number} multiplies {key} on the greater side or with a minus "
                    f"sign; the method defines rows such as L(-2, 1) x + L(1, 1) y <= L(4, 2) only"
                )
            base[-1] += factor * number.points[0]
            spread[-1] += abs(factor) * number.points[1]
            allowance += max(-factor, 0) * number.points[1]
    return Ramp(name, _rational(base), _rational(spread), allowance, equality, constraint.is_bound)


def bounding_programs(problem: Problem, ramps: Sequence[Ramp]) -> tuple[Program, Program]:
    """The problem with its hardest data, (a + d)x ≤ b, and with its easiest, ax ≤ b + p."""
    x, maximised = problem.variables, problem.objective.sense == "maximize"
    objective = evaluated(costs(problem), x) * (-1 if maximised else 1)
    tight, loose = (
        Program(x, objective, tuple(r.row(x, degree, r.allowance) for r in ramps), maximised)
        for degree in (sp.S.One, sp.S.Zero)
    )
    return tight, loose


def goal_ramp(problem: Problem, low: sp.Rational, high: sp.Rational) -> Ramp:
    """The goal holds to degree λ. Where the bounds meet, it is a crisp row."""
    *slopes, constant = costs(problem)
    if problem.objective.sense == "maximize":
        base = (*(-c for c in slopes), low - constant)
    else:
        base = (*slopes, constant - high)
    name = fresh("goal", {c.name for c in problem.constraints})
    return Ramp(name, base, (*[sp.S.Zero] * len(slopes), high - low))


def degree_program(variables: tuple[sp.Symbol, ...], ramps: Sequence[Ramp]) -> Program:
    """Maximise λ, which is the last variable. The products λ·x make the rows nonconvex."""
    degree = sp.Symbol(fresh("lambda", {v.name for v in variables}))
    rows = *(ramp.row(variables, degree) for ramp in ramps), *degree_bounds(degree)
    return Program((*variables, degree), -degree, rows, maximised=True, label="the degree")
