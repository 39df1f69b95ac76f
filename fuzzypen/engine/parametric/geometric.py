"""The closed form of a geometric program in α whose degree of difficulty is 0.

With one more term than variables, the dual's equations fix each term's weight δ, whatever the
coefficients. If all δ are positive, the weighted mean inequality bounds the objective below, and
the point that gives each term its share meets that bound (Duffin, Peterson and Zener, "Geometric
Programming: Theory and Application"). A row that this point meets at every α doesn't count.
"""

import math
from fractions import Fraction
from itertools import chain, combinations, islice
from typing import NamedTuple

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.parametric.bound_tightening import LEVELS, tightened_bounds
from fuzzypen.engine.parametric.critical_regions import CriticalRegion
from fuzzypen.engine.program import Program
from fuzzypen.expressions.ranges import range_of

Powers = tuple[sp.Expr, ...]
Signomial = dict[Powers, sp.Expr]
"""The coefficient of each product of powers of the variables."""

_MOST_VARIABLES, _MOST_CHOICES, _SLICES = 40, 64, 16


class Term(NamedTuple):
    """top/bottom times a product of powers. `place` is 0 in the objective, else a row's number."""

    place: int
    powers: Powers
    top: sp.Expr
    bottom: sp.Expr


def _standard_terms(program: Program) -> list[Term] | None:
    """The terms of: minimise a posynomial, with posynomials ≤ 1. None for any other program.

    The objective's constant is left out, and a monomial that is maximised gives its reciprocal.
    Each coefficient must be positive at every α, and no point with a coordinate 0 may compete.
    """
    xs, zero = program.variables, (sp.S.Zero,) * len(program.variables)
    rows = [row for row in program.rows if row.equality or -row.expr not in xs]
    if len(xs) > _MOST_VARIABLES or program.integers or any(row.equality for row in rows):
        return None
    box = tightened_bounds(program, LEVELS)
    if program.lost_domain or any(range_of(x, box)[0] < 0 for x in xs):
        return None
    terms, nonzero = list[Term](), set[int]()
    for place, expr in enumerate([program.objective, *(row.expr for row in rows)]):
        if (found := _signomial(expr, xs)) is None:
            return None
        if not place:
            found.pop(zero, None)
        nonzero |= {j for powers in found for j, power in enumerate(powers) if power < 0}
        plus = {key: c for key, c in found.items() if _is_positive(c)}
        minus = {key: -c for key, c in found.items() if _is_positive(-c)}
        if len(plus) + len(minus) < len(found) or len(minus) > 1:
            return None
        if not place and not plus and minus:
            plus = {zero: sp.S.One}
        elif not plus or bool(minus) != bool(place):
            return None
        divisor, bottom = next(iter(minus.items()), (zero, sp.S.One))
        nonzero |= {j for j, power in enumerate(divisor) if power and zero in plus}
        for powers, top in plus.items():
            ratio = tuple(a - b for a, b in zip(powers, divisor, strict=True))
            terms.append(Term(place, ratio, top, bottom))
    return terms if len(nonzero) == len(xs) else None


def _is_positive(coefficient: sp.Expr) -> bool:
    low, high = range_of(coefficient, LEVELS)
    return bool(low > 0 and high < math.inf)


def _signomial(expr: sp.Expr, variables: Powers) -> Signomial | None:
    found: Signomial = {}
    for term in sp.Add.make_args(expr):
        factor, rest = term.as_independent(*variables, as_Add=False)
        powers = sp.expand_power_base(rest, force=True).as_powers_dict() if rest != 1 else {}
        if not all(x in variables and sp.S(power).is_Rational for x, power in powers.items()):
            return None
        key = tuple(sp.S(powers.get(x, 0)) for x in variables)
        found[key] = found.get(key, sp.S.Zero) + factor
    return found


def is_hard_geometric(program: Program) -> bool:
    """Whether a search for a closed form is hopeless: many terms, in many coupled variables."""
    size = len(program.variables)
    own = [term for term in _standard_terms(program) or () if not term.place]
    return len(own) > size > 2 and any(size - term.powers.count(sp.S.Zero) > 1 for term in own)


def geometric_region(program: Program) -> CriticalRegion | None:
    """The global minimum and its point for all α, if the degree of difficulty is 0."""
    terms = _standard_terms(program) or []
    places = sorted({term.place for term in terms} - {0})
    choices = chain.from_iterable(combinations(places, k) for k in range(len(places) + 1))
    for slack in islice(choices, _MOST_CHOICES):
        region = _closed_form(program, [term for term in terms if term.place not in slack])
        if region and all(_holds([t for t in terms if t.place == k], region.x) for k in slack):
            return region
    return None


def _holds(terms: list[Term], x: Powers) -> bool:
    """Whether their sum is at most 1 at the point, by its range on each of a few slices of α."""
    total = sp.Add(*(t.top / t.bottom * sp.Mul(*map(sp.Pow, x, t.powers)) for t in terms))
    slices = ((Fraction(k, _SLICES), Fraction(k + 1, _SLICES)) for k in range(_SLICES))
    return all(range_of(total, {alpha: levels})[1] <= 1 for levels in slices)


def _closed_form(program: Program, terms: list[Term]) -> CriticalRegion | None:
    if len(terms) != len(program.variables) + 1:
        return None
    # Each term has its share at the optimum. That is linear in log x and the minimum's logarithm.
    matrix = sp.Matrix([[*term.powers, -int(not term.place)] for term in terms]).to_DM().to_field()
    if matrix.det() == 0:
        return None
    *inverse, last = matrix.inv().to_Matrix().tolist()
    if any(entry >= 0 for entry in last):  # These are the −δ.
        return None
    totals = [sum(d for d, t in zip(last, terms, strict=True) if t.place == s.place) for s in terms]

    def product(exponents: Powers) -> sp.Expr:
        factors = []
        for term, entry, total, power in zip(terms, last, totals, exponents, strict=True):
            (a, top), (b, bottom) = (sp.expand(c).as_content_primitive() for c in term[2:])
            factors += [(entry / total * b / a) ** power, bottom**power, top**-power]
        return sp.Mul(*factors)

    constant, rest = program.objective.as_independent(*program.variables, as_Add=True)
    maximised = range_of(rest.xreplace(dict.fromkeys(program.variables, sp.S.One)), LEVELS)[1] < 0
    value = -product(tuple(-entry for entry in last)) if maximised else product(last)
    x = tuple(map(product, inverse))
    return CriticalRegion(sp.S.Zero, sp.S.One, "global", constant + value, x, program)
