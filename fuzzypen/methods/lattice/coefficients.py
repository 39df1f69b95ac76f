"""The spreads on each coefficient of a rational x(μ), as Vanaja et al. print them.

The linear stationarity equations are solved with the fuzzy numbers as symbols, by Cramer's rule,
and each coefficient of μ takes the join of the symbols in it. The work grows factorially, so it is
done for small problems only.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq_mpoly_ctx

from fuzzypen.core.symbols import mu
from fuzzypen.engine.explain import is_small
from fuzzypen.engine.outcome import Outcome
from fuzzypen.fuzzy.lattice import Lattice, join
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.shared.crisp import program_of
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.reals import from_fmpq, to_fmpq

_VARIABLES, _TERMS = 8, 5000


class FuzzyRatio(NamedTuple):
    """Coefficients by power of μ, the highest first."""

    numerator: dict[int, Lattice]
    denominator: dict[int, Lattice]


class _TooLarge(Exception):
    pass


def closed_forms(problem: Problem, outcome: Outcome) -> dict[sp.Symbol, FuzzyRatio]:
    """Each x(μ) with fuzzy coefficients; empty unless it solves a small linear system."""
    variables, numbers = problem.variables, problem.fuzzy_numbers
    if len(variables) > _VARIABLES or not is_small(outcome.program) or not outcome.program.terms:
        return {}
    if not (outcome.penalty.is_quadratic and outcome.trajectory.paths):
        return {}
    if not all(number.location.is_Rational for number in numbers):
        return {}
    size = len(variables)
    try:
        minor = _minors(_system(problem, outcome))
        bottom = minor(tuple(range(size)))
        tops = [
            minor(tuple(k for k in range(size + 1) if k != j)) * (-1) ** (size - j)
            for j in range(size)
        ]
    except _TooLarge:
        return {}
    if not bottom:
        return {}
    ratios = {x: _ratio(top, bottom, numbers) for x, top in zip(variables, tops, strict=True)}
    # Where the locations are degenerate, the formula in symbols may be 0/0 at them.
    sound = all(any(c.location for c in ratio.denominator.values()) for ratio in ratios.values())
    return ratios if sound else {}


def _system(problem: Problem, outcome: Outcome) -> list[list[Any]]:
    """The gradient as rows [M | r] of M·x + r, over the polynomials in μ and the fuzzy numbers."""
    program = program_of(problem, {})
    symbols = (mu, *problem.fuzzy_numbers, *problem.variables)
    context = fmpq_mpoly_ctx.get(("s", len(symbols)))
    generators = dict(zip(symbols, context.gens(), strict=True))

    def read(expr: sp.Expr) -> Any:
        if expr.is_Rational:
            return context.constant(to_fmpq(expr))
        if expr.is_Symbol:
            return generators[expr]
        if expr.is_Pow and expr.exp == 2:
            return read(expr.base) ** 2
        if not (expr.is_Add or expr.is_Mul):
            raise _TooLarge
        return (sum if expr.is_Add else math.prod)(map(read, expr.args))

    total = read(program.objective)
    for row in program.rows:
        if row.name in outcome.trajectory.violated:
            total += read(outcome.penalty.rate() * row.expr**2)
    places = range(len(symbols) - len(problem.variables), len(symbols))
    origin = dict.fromkeys(places, 0)
    gradient = [total.derivative(j) for j in places]
    system = [[*(entry.derivative(j) for j in places), entry.subs(origin)] for entry in gradient]
    if any(entry != entry.subs(origin) for row in system for entry in row):
        raise _TooLarge  # a cubic term whose fuzzy coefficient is located at 0
    return system


def _minors(system: Sequence[Sequence[Any]]) -> Any:
    """A function from k columns to the determinant of the first k rows on them."""

    @functools.cache
    def minor(columns: tuple[int, ...]) -> Any:
        row = system[len(columns) - 1]
        if len(columns) == 1:
            return row[columns[0]]
        total: Any = sum(
            (-1) ** (len(columns) - 1 - k) * row[j] * minor(columns[:k] + columns[k + 1 :])
            for k, j in enumerate(columns)
        )
        if len(total) > _TERMS:
            raise _TooLarge
        return total

    return minor


def _ratio(top: Any, bottom: Any, numbers: Sequence[FuzzyNumber]) -> FuzzyRatio:
    common = top.gcd(bottom)
    parts = [_coefficients(poly / common, numbers) for poly in (top, bottom)]
    locations = [c.location for part in parts for c in part.values() if c.location]
    size = sp.S(math.gcd(*(v.p for v in locations)) or 1) / math.lcm(*(v.q for v in locations))
    if next((c.location for c in parts[1].values() if c.location), 0) < 0:
        size = -size
    return FuzzyRatio(*({k: c.at(c.location / size) for k, c in part.items()} for part in parts))


def _coefficients(poly: Any, numbers: Sequence[FuzzyNumber]) -> dict[int, Lattice]:
    by_power: dict[int, dict[Any, Any]] = {}
    for exponents, coefficient in poly.terms():
        by_power.setdefault(int(exponents[0]), {})[exponents] = coefficient
    context = poly.context()
    place = [1, *(to_fmpq(number.location) for number in numbers)]
    place += [0] * (context.nvars() - len(place))
    found = {}
    for power in sorted(by_power, reverse=True):
        part = context.from_dict(by_power[power])
        inside = [n for n, degree in zip(numbers, part.degrees()[1:], strict=False) if degree]
        found[power] = join(inside).at(from_fmpq(part(*place)))
    return found
