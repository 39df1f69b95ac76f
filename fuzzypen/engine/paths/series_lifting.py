"""The exact series of the path, by Newton's method on power series in s = μ^(−1/root).

Each step doubles the number of right terms. At a regular optimum the limit and its multipliers are
start enough. At a degenerate one the matrix is singular at s = 0 but not as a matrix of series, and
the start needs leading terms: these are guessed from their digits, and convergence proves them.
log μ is one more constant of the coefficients' field.
"""

from collections.abc import Sequence
from typing import Any

import flint
import sympy as sp
from flint import arb

from fuzzypen.core.symbols import mu
from fuzzypen.engine.paths.asymptotics import Expansion
from fuzzypen.engine.paths.stationarity import Stationarity
from fuzzypen.engine.penalties.piece import PULL
from fuzzypen.engine.program import Point
from fuzzypen.numerics.arithmetics import Arithmetic
from fuzzypen.numerics.comparisons import Undecided
from fuzzypen.numerics.number_field import minimal_polynomial, root_near
from fuzzypen.numerics.reals import from_fmpq
from fuzzypen.numerics.series import NoExpansion, Series, Substitution
from fuzzypen.numerics.tower import Tower, TowerElement

_NEVER = 10**6
_STEPS, _LIMIT_DEGREE = 14, 6
_GUESS_BITS = 2400
# The inverse barrier adds a square root for each multiplier, and each doubles the terms.
_MOST_ROOTS = 5
_LOG = sp.Dummy("L")


class _OnSeries(Arithmetic):
    """Constants get `width` terms, and 0 is exact."""

    def __init__(self, tower: Tower, width: int, root: int) -> None:
        self._tower, self._width, self._root = tower, width, root

    def constant(self, value: sp.Expr) -> Series:
        if value == 0:
            return Series(self._tower, _NEVER, [])
        return Series.monomial(self._tower, self._tower.convert(value), 0, self._width)

    def power(self, base: Series, exponent: int) -> Series:
        return base ** sp.Integer(exponent)

    def call(self, name: str, operand: Series) -> Series:
        tower, shift = self._tower, sp.S.Zero
        operand = operand.to_order(min(operand.order, self._width))
        if name == "exp" and operand.terms and operand.low == 0:  # exp(k·log μ) is a power of μ.
            count = tower.express(operand[0]).coeff(_LOG)
            operand, shift = operand - self.constant(count * _LOG), -count * self._root
        if not shift.is_Integer:
            raise NoExpansion
        found = operand.through(getattr(sp, name))
        return Series(tower, found.low + int(shift), found.terms)


def lifted(system: Stationarity, seen: Expansion, limit: Point) -> list[list[sp.Expr]] | None:
    """Each variable's exact coefficients up to s^last, or None if they can't be had.

    They are checked against the numeric expansion `seen`.
    """
    tower = Tower({_LOG: arb(_GUESS_BITS) * arb(2).log()} if seen.is_bare else {})
    try:
        roots = {root for value in limit for root in value.atoms(sp.CRootOf)}
        for root in sorted(sp.ordered(roots), key=lambda root: -root.poly.degree()):
            tower.convert(root)
        z = _start(tower, system, seen, [tower.convert(value) for value in limit])
        if not system.penalised.penalty.is_power and len(tower.relations) > _MOST_ROOTS:
            return None
        x = _converged(tower, system, seen, z)
        terms = [[series[k] for k in range(seen.last + 1)] for series in x]
    except (Undecided, NoExpansion):
        return None
    for exact, numeric in zip(terms, seen.terms, strict=False):
        for a, b in zip(exact, numeric, strict=False):
            if not (tower.ball(a).overlaps(b) or (b.is_zero() and tower.ball(a).contains(0))):
                return None
    written = ([tower.express(c).xreplace({_LOG: sp.log(mu)}) for c in row] for row in terms)
    return [[end, *rest[1:]] for end, rest in zip(limit, written, strict=True)]


def guessed_limit(seen: Expansion) -> Point | None:
    """The algebraic point that the limit seems to be, to all of its many digits."""
    bits = min([_GUESS_BITS, *(a.rel_accuracy_bits() - 32 for a in seen.limit if not a.is_zero())])
    with flint.ctx.workprec(_GUESS_BITS):
        polys = [minimal_polynomial(a, bits, _LIMIT_DEGREE) for a in seen.limit]
        if any(poly is None for poly in polys):
            return None
        return tuple(root_near(poly, a) for poly, a in zip(polys, seen.limit, strict=True))


def expanded(formula: sp.Expr, seen: Expansion) -> sp.Expr | None:
    """The exact series of a closed form."""
    tower, width = Tower(), 3 * seen.last + 4 * seen.root
    level = Series.monomial(tower, tower.convert(sp.S.One), -seen.root, width)
    try:
        series = Substitution(tower, {mu: level}, width)(formula)
        return seen.written([tower.express(series[k]) for k in range(seen.last + 1)])
    except (Undecided, NoExpansion):
        return None


def _start(
    tower: Tower, system: Stationarity, seen: Expansion, x: list[TowerElement]
) -> list[Series]:
    """A row starts at its limit, or if that is 0, where its slope is its multiplier."""
    limits = system.penalised.constraints.values(x, tower)
    estimates, rows = _multipliers(tower, system, seen, x), list[Series | None]()
    for k, terms in zip(system.sides, seen.violations, strict=True):
        if not terms[0].is_zero():
            rows.append(Series(tower, 0, [limits[k]]))
        else:
            rows.append(_at_slope(tower, system, k, estimates[k], seen) if k in estimates else None)
    unknown = [k for k, v in zip(system.sides, rows, strict=True) if v is None]
    if any(
        system.pieces[k].slope.has(sp.exp, sp.log) for k in unknown if seen.is_bare or seen.rate
    ):
        raise Undecided  # The leading term is then no algebraic number, and can't be guessed.
    plain = rows and None not in rows and seen.root == system.penalised.penalty.unit
    z = [
        Series(tower, 0, [value]) if plain else _guessed(tower, terms, [value])
        for value, terms in zip(x, seen.terms, strict=True)
    ]
    z += [v or _guessed(tower, terms, []) for v, terms in zip(rows, seen.violations, strict=True)]
    zero = Series(tower, 0, [tower.convert(sp.S.Zero)])
    return z + [zero] * (len(system.with_unknown) - len(system.sides))


def _multipliers(
    tower: Tower, system: Stationarity, seen: Expansion, x: list[TowerElement]
) -> dict[int, TowerElement]:
    """The limits of the estimates that aren't 0, where the KKT equations fix them."""
    if system.penalised.penalty.is_exact or any(u is None for u in seen.estimates):
        return {}
    gradient, *normals = system.penalised.functions.jacobian(x, tower)
    rows = [k for k, u in zip(system.sides, seen.estimates, strict=True) if u != 0]
    lines = [[Series(tower, 0, [normals[k][i]]) for k in rows] for i in range(len(x))]
    found = _solve(lines, [Series(tower, 0, [-a]) for a in gradient], range(len(rows)))
    return {k: found[j][0] for j, k in enumerate(rows)} if len(found) == len(rows) else {}


def _at_slope(
    tower: Tower, system: Stationarity, row: int, estimate: TowerElement, seen: Expansion
) -> Series | None:
    """The leading term of the v at which a row's term has this slope; None if it isn't found."""
    side, weight = system.sides[row], tower.convert(from_fmpq(system.penalised.weights[row]))
    if (formula := system.pieces[row].inverse(side)) is None:
        return None
    level = Series.monomial(tower, tower.convert(sp.S.One), -seen.root, 1)
    pull = Series(tower, 0, [estimate / weight])
    try:
        return Substitution(tower, {mu: level, PULL: pull}, 1)(formula.xreplace({sp.log(mu): _LOG}))
    except NoExpansion:
        return None


def _guessed(tower: Tower, terms: list[arb], known: list[TowerElement], most: int = 24) -> Series:
    """The known terms, and the next that isn't zero if some power of it is in the tower."""
    first = next((k for k in range(len(known), len(terms)) if not terms[k].is_zero()), None)
    if first is not None:
        for degree in range(1, most + 1):
            with flint.ctx.workprec(_GUESS_BITS):
                power = tower.guess(abs(terms[first]) ** degree)
            if power is not None:
                size = tower.root(power, sp.Rational(1, degree))
                gap = [tower.convert(sp.S.Zero)] * (first - len(known))
                return Series(tower, 0, [*known, *gap, size if terms[first] > 0 else -size])
    return Series(tower, 0, known)


def _converged(
    tower: Tower, system: Stationarity, seen: Expansion, z: list[Series]
) -> list[Series]:
    """Iterate until a step changes no term that was asked for, and leaves no equation behind."""
    size, wanted = system.size, seen.last + 1
    free = [j for j in range(len(z)) if j not in system.held]
    spare, right, before = 0, 1, -_NEVER
    for _ in range(_STEPS):
        width = min(2 * right, wanted) + spare
        arithmetic = _OnSeries(tower, width, seen.root)
        level = Series.monomial(tower, tower.convert(sp.S.One), -seen.root, width)
        z = [a.to_order(width + (a.low if a.terms and j >= size else 0)) for j, a in enumerate(z)]
        z[size:] = [a if a.terms else Series(tower, _NEVER, []) for a in z[size:]]
        residuals = system.residuals(z, level, arithmetic)
        step = _solve(system.jacobian(z, level, arithmetic), residuals, free)
        moved = [step[j] for j in free if j < size and j in step]
        known = min((a.order for a in moved), default=wanted)
        lowest = min((a.low for a in moved), default=wanted)
        if len(moved) < size - len(system.held) or known < width - spare:
            spare += max(1, width - spare - known)
            if spare > 4 * wanted + 8:
                raise Undecided
            continue
        if lowest >= wanted:
            return [a.to_order(wanted) for a in z[:size]]
        if lowest < before:
            raise Undecided
        for j, change in step.items():
            order = min(change.order, 2 * width + seen.root)
            z[j] = z[j].to_order(order) - change.to_order(order)
        right, before = max(2 * right, lowest), lowest
    raise Undecided


def _solve(
    lines: Sequence[Sequence[Series]], right: Sequence[Series], columns: Any
) -> dict[int, Series]:
    """Gaussian elimination on the largest and simplest pivots. A column with none is left out."""
    rows = [
        {**{j: line[j] for j in columns if line[j].order < _NEVER // 2}, -1: b}
        for line, b in zip(lines, right, strict=True)
    ]
    done: list[tuple[int, dict[int, Series]]] = []
    while entries := [
        (a.low, len(a.terms[0].top), len(row), i, j)
        for i, row in enumerate(rows)
        for j, a in row.items()
        if j >= 0 and a.terms
    ]:
        *_, i, column = min(entries)
        pivot = rows.pop(i)
        inverse = pivot.pop(column) ** sp.S.NegativeOne
        pivot = {j: a * inverse for j, a in pivot.items()}
        for row in rows:
            if (factor := row.pop(column, None)) is not None:
                for j, a in pivot.items():
                    row[j] = row[j] - factor * a if j in row else -(factor * a)
        done.append((column, pivot))
    found: dict[int, Series] = {}
    for column, row in reversed(done):
        found[column] = row[-1]
        for j, a in row.items():
            if j in found and j != column:
                found[column] -= a * found[j]
    return found
