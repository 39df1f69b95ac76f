"""Each coordinate's polynomial in x and μ, by resultants.

A resultant vanishes on every branch of the equations, and on others of its own making. So each one
is factored at once, and only the factor that vanishes at a point of our branch, known to hundreds
of digits, is kept. That holds the degrees down, where a Gröbner basis would carry every branch.
exp(x) and its like are eliminated as if they were variables, which works when they cancel.
"""

import math
from collections.abc import Collection, Sequence
from typing import Any

import sympy as sp
from flint import arb

from fuzzypen.core.symbols import mu
from fuzzypen.engine.outcome import Path
from fuzzypen.engine.paths.asymptotics import Regime
from fuzzypen.engine.paths.radicals import described
from fuzzypen.numerics.comparisons import Undecided
from fuzzypen.numerics.tower import Tower, TowerElement, slots
from fuzzypen.runtime.budget import Budget

# A resultant that may have more terms than this isn't begun, and a longer result isn't kept.
# Under a barrier every row raises the degree, and the long polynomials are of use to no reader.
_SIZES, _BARRIER_SIZES = (12_000, 400), (500, 40)
_MOST_DEGREES = 150


def eliminated(regime: Regime, held: dict[int, sp.Expr], budget: Budget) -> list[Path]:
    """Polynomials, branches and closed forms, for the variables that have them in time."""
    system = regime.system
    variables = system.penalised.functions.variables
    unknowns = [*variables, *(sp.Dummy() for _ in system.with_unknown)]
    try:
        tower = Tower({mu: arb(regime.level), **dict(zip(unknowns, regime.z, strict=True))})
        z = [tower.convert(unknown) for unknown in unknowns]
        equations = system.residuals(z, tower.convert(mu), tower)
        equations += [z[i] - tower.convert(value) for i, value in held.items()]
    except Undecided:
        return [Path()] * len(variables)
    sizes = _SIZES if system.penalised.penalty.is_exterior else _BARRIER_SIZES
    return solved(tower, equations, variables, [mu], budget, sizes)


def solved(
    tower: Tower,
    equations: Sequence[TowerElement],
    variables: Sequence[sp.Symbol],
    given: Collection[sp.Symbol],
    budget: Budget,
    sizes: tuple[int, int] = _SIZES,
) -> list[Path]:
    """The variables in terms of the `given` symbols, on the branch through the tower's values."""
    work, paths = _Elimination(tower, given, budget, sizes), [Path()] * len(variables)
    known = work.kept([*(equation.top for equation in equations), *tower.relations.values()])
    for i, x in enumerate(variables):
        for target in (x, *(e for e in tower.exprs.values() if e == sp.exp(x))):
            if (found := work.onto(tower.slot(target), known)) is not None:
                paths[i] = described(tower, found, target)
                break
    return paths


class _Elimination:
    def __init__(
        self, tower: Tower, given: Collection[sp.Symbol], budget: Budget, sizes: tuple[int, int]
    ) -> None:
        self._tower, self._budget = tower, budget
        self._most_terms, self._longest = sizes
        self._resultants: dict[tuple[str, str, int], list[Any]] = {}
        self._constants = {
            slot
            for slot, expr in tower.exprs.items()
            if expr.free_symbols <= set(given) and slot not in tower.relations
        }

    def kept(self, polys: list[Any]) -> list[Any]:
        """Of each polynomial, the factor that vanishes on the branch; the product if several."""
        found = []
        for poly in polys:
            factors = [f for f, _ in poly.factor()[1] if self._tower.value(f).contains(0)]
            if factors and (product := math.prod(factors)) not in found:
                found.append(product)
        return found

    def onto(self, target: int, polys: list[Any]) -> Any:
        """A polynomial in the target and μ alone, or None."""
        while polys and self._budget.remaining:
            others = [set(slots(poly)) - self._constants - {target} for poly in polys]
            alone = [
                poly
                for poly, rest in zip(polys, others, strict=True)
                if not rest and target in slots(poly)
            ]
            if alone:
                best = min(alone, key=lambda poly: poly.degrees()[target])
                return best if len(best) <= self._longest else None
            if not any(others) or not any(target in slots(poly) for poly in polys):
                return None
            plans = [self._plan(slot, polys) for slot in sorted(set().union(*others))]
            _, slot, pivot, partners = min(plans, key=lambda plan: plan[0])
            polys = [poly for poly in polys if slot not in slots(poly)]
            for partner in partners:
                polys += [new for new in self._resultant(pivot, partner, slot) if new not in polys]
        return None

    def _plan(self, slot: int, polys: list[Any]) -> tuple[float, int, Any, list[Any]]:
        holding = [poly for poly in polys if slot in slots(poly)]
        holding.sort(key=lambda poly: (poly.degrees()[slot], poly.total_degree(), len(poly)))
        pivot, *partners = holding
        return sum(_size(pivot, partner, slot) for partner in partners), slot, pivot, partners

    def _resultant(self, a: Any, b: Any, slot: int) -> list[Any]:
        if _size(a, b, slot) > self._most_terms or not self._budget.remaining:
            return []
        key = (str(a), str(b), slot)
        if key not in self._resultants:
            self._resultants[key] = self.kept([a.resultant(b, slot)])
        return self._resultants[key]


def _size(a: Any, b: Any, slot: int) -> float:
    """A bound on the number of terms of a resultant."""
    m, n = int(a.degrees()[slot]), int(b.degrees()[slot])
    pairs = enumerate(zip(a.degrees(), b.degrees(), strict=True))
    degrees = [d for i, (j, k) in pairs if i != slot and (d := int(j) * n + int(k) * m)]
    if max(degrees, default=0) > _MOST_DEGREES:
        return math.inf
    total = int(a.total_degree()) * n + int(b.total_degree()) * m - m * n
    return min(
        math.prod(d + 1 for d in degrees),
        math.comb(total + len(degrees), len(degrees)),
        math.comb(len(a) + n - 1, n) * math.comb(len(b) + m - 1, m),
    )
