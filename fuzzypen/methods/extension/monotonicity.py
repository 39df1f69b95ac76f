"""How each fuzzy coefficient acts on the optimal value, as far as that can be proved.

Raising a coefficient p moves the objective and each row by its slope there. If the slopes have one
sign at every point that can be feasible, and no equality moves, the optimal value is monotone in p.
If p enters only through one product p·φ(x), which is shared among the objective and the rows with
fixed weights, then the sign of φ and the sign of one multiplier decide between its two ends.
In a large linear program an equality may be monotone in its right side too: see `_shrinkable`.
"""

import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from fuzzypen.core.sums import Linear, term_of, terms_of
from fuzzypen.engine.parametric import TEXTBOOK_SIZE, tightened_bounds
from fuzzypen.engine.program import Program
from fuzzypen.expressions.domains import restrictions_of
from fuzzypen.expressions.ranges import Box, Range, is_continuous, range_of, sign_over
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.shapes import CutShape, Ends, Stretch
from fuzzypen.runtime.budget import Budget

PlaceWeights = tuple[tuple[int, sp.Expr], ...]
"""Pairs of a place and a weight. Place 0 is the objective, and place i the i-th row."""


@dataclass(frozen=True)
class Role:
    """`direction` is ±1 where the minimum rises or falls with the coefficient, and else 0.

    Where `factor` is not None, the slope at each place is that weight times `factor`, which has the
    sign `factor_sign` if that isn't 0. `one_sided` says that a larger product can only do harm.
    """

    slopes: Mapping[int, sp.Expr]
    direction: int = 0
    factor: sp.Expr | None = None
    factor_sign: int = 0
    weights: PlaceWeights = ()
    one_sided: bool = False


@dataclass(frozen=True)
class Family:
    """A program with fuzzy numbers in it, the role of each, and a box round its feasible set.

    The `hidden` numbers move a domain that the expressions don't show, which no proof allows for.
    """

    program: Program
    roles: Mapping[FuzzyNumber, Role]
    box: Box
    hidden: frozenset[sp.Symbol]

    @functools.cached_property
    def is_bounded(self) -> bool:
        """Whether every cut is bounded, even at α = 0."""
        return all(number.is_bounded for number in self.roles)

    def is_one_sweep(self, worst: bool) -> bool:
        """Whether this case is one large linear program, with α in its costs and sides alone."""
        roles = self.roles.values()
        slopes = (slope for role in roles for place, slope in role.slopes.items() if place)
        return (
            _is_large_linear(self.program)
            and all(number.has_corners and number.is_bounded for number in self.roles)
            and all(slope.is_number for slope in slopes)
            and all(role.direction or (role.factor_sign and not worst) for role in roles)
        )

    def can_be_variable(self, number: FuzzyNumber) -> bool:
        """False if it is hidden, or is in the exponent of a base that may be ≤ 0."""
        powers = (r for r in self.program.restrictions if r.exponent and r.exponent.has(number))
        return number not in self.hidden and all(range_of(u, self.box)[0] > 0 for u, _ in powers)

    def moves_equality(self, number: FuzzyNumber) -> bool:
        """Whether this coefficient stands in an equality constraint."""
        return _moves_equality(self.program, self.roles[number].slopes)


def supports(numbers: Sequence[FuzzyNumber]) -> dict[sp.Symbol, Range]:
    """For each number, an interval with rational ends that contains its support."""
    return {p: (range_of(p.support[0], {})[0], range_of(p.support[1], {})[1]) for p in numbers}


def family_of(program: Program, numbers: Sequence[FuzzyNumber], budget: Budget) -> Family:
    """Find each coefficient's `Role`, from the signs of its partial derivatives.

    The signs are proved by range analysis on a box that contains every feasible point, for all
    values of the coefficients. A sign that can't be proved is left as 0.
    """
    slopes: dict[FuzzyNumber, dict[int, sp.Expr]] = {number: {} for number in numbers}
    bent: dict[FuzzyNumber, list[sp.Expr]] = {}
    for place, side in enumerate(program.sides):
        budget.check()
        for monomial, c in terms_of(side):
            for number in {s for part in monomial for s in part.free_symbols if s in slopes}:
                rest = tuple(part for part in monomial if part != number)
                slope, known = term_of(rest, c), slopes[number]
                if any(number in part.free_symbols for part in rest):
                    bent.setdefault(number, []).append(term := term_of(monomial, c))
                    slope = term.diff(number)
                known[place] = known[place] + slope if place in known else slope
    box = tightened_bounds(program, supports(numbers))
    sign = functools.cache(functools.partial(sign_over, box=box))
    roles, hidden = {}, _in_cancelled_functions(program, box)
    shrinkable = _shrinkable(program, sign) if _is_large_linear(program) else {}
    for number, moved in slopes.items():
        continuous = all(is_continuous(term, box, number) for term in bent.get(number, ()))
        if not continuous or number in hidden:
            roles[number] = Role(moved)
            continue
        harms = {k: shrinkable[k] for k in moved if k in shrinkable and moved[k].is_number}
        signs = {sign(slope) * harms.get(k, 1) for k, slope in moved.items()} or {1}
        if signs in ({1}, {-1}) and not _moves_equality(program, moved.keys() - harms):
            roles[number] = Role(moved, signs.pop())
        else:
            roles[number] = _product_role(program, moved, sign(next(iter(moved.values()))))
    return Family(program, roles, box, hidden)


def _is_large_linear(program: Program) -> bool:
    linear = all(isinstance(side, Linear) for side in program.sides) and not program.restrictions
    return linear and len(program.variables) > TEXTBOOK_SIZE


def _shrinkable(program: Program, sign: Callable[[sp.Expr], int]) -> dict[int, int]:
    """The equalities whose constant is never the worse for being nearer 0, each with its sign.

    Scaling an equality's variables towards 0 scales its constant. That does no harm if each of
    their terms elsewhere is at least 0 in the objective or an inequality, or is a whole row. So it
    is with demands that must be met exactly, from supplies that need not be used up.
    """
    variables = set(program.variables)
    needed: dict[sp.Expr, set[int]] = {x: set() for x in variables}
    constants: dict[int, set[int]] = {}
    for place, side in enumerate(program.sides):
        terms, equality = [*terms_of(side)], _moves_equality(program, [place])
        for monomial, c in terms:
            own = math.prod(map(sign, monomial), start=1 if c > 0 else -1)
            if equality and variables.isdisjoint(monomial):
                constants.setdefault(place, set()).add(own)
            if (equality or own < 1) and (len(terms) > 1 or not place):
                for x in variables.intersection(monomial):
                    needed[x].add(place)
    blocked = {place for places in needed.values() if len(places) > 1 for place in places}
    return {k: min(s) for k, s in constants.items() if s in ({1}, {-1}) and k not in blocked}


def with_cuts(family: Family, cuts: Mapping[FuzzyNumber, Ends], budget: Budget) -> Family:
    """The family whose numbers have these other cuts, which are formulas in α or constants."""
    new = {
        n: FuzzyNumber.of(CutShape((Stretch(sp.S.Zero, sp.S.One, *cut),)), n.label)
        for n, cut in cuts.items()
    }
    return family_of(family.program.substituted(new), list(new.values()), budget)


def _in_cancelled_functions(program: Program, box: Box) -> frozenset[sp.Symbol]:
    """The symbols in the lost conditions, and in the exponents of cancelled powers that matter."""
    parts = [condition.expr for condition in program.lost_domain]
    for base, exponent in program.restrictions:
        if exponent and exponent.free_symbols and range_of(base, box)[0] <= 0:
            shown = {tuple(r) for expr in program.exprs for r in restrictions_of(expr)}
            parts += [exponent] * ((base, exponent) not in shown)
    return frozenset().union(*(part.free_symbols for part in parts))


def _moves_equality(program: Program, places: Iterable[int]) -> bool:
    return any(place and program.rows[place - 1].equality for place in places)


def _product_role(program: Program, slopes: Mapping[int, sp.Expr], sign: int) -> Role:
    factor, *others = slopes.values()
    if any(slope.has(FuzzyNumber) or slope == 0 for slope in slopes.values()):
        return Role(slopes)
    ratios = [sp.S.One, *(sp.cancel(slope / factor) for slope in others)]
    if not all(ratio.is_Rational for ratio in ratios):
        return Role(slopes)
    one_sided = min(ratios) > 0 and not _moves_equality(program, slopes)
    return Role(slopes, 0, factor, sign, tuple(zip(slopes, ratios, strict=True)), one_sided)
