"""A solution of the KKT equations as formulas in a program's parameters.

The engine's optimum at one value of them says which rows are active. Linear equations are then
solved by elimination. For any others SymPy guesses, and the guess that passes through that optimum
is taken. Nothing is proved here: the caller substitutes the formulas, and finds where they hold.
"""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Point, Program, Row
from fuzzypen.expressions.breakpoints import solutions
from fuzzypen.numerics.comparisons import compare, is_near
from fuzzypen.numerics.matrices import bordered
from fuzzypen.numerics.reals import ball, sign
from fuzzypen.numerics.symbolic_matrices import has_full_rank, solved_linear

_LONGEST, _BITS = 150, 300

Sample = Mapping[sp.Symbol, sp.Expr]
Tidy = Callable[[sp.Expr], sp.Expr]


@dataclass(frozen=True)
class KKTPoint:
    """At `sample` it is a local minimiser. `tidy` simplifies a formula in the parameters."""

    program: Program
    sample: Sample
    point: dict[sp.Symbol, sp.Expr]
    multipliers: dict[Row, sp.Expr]
    tidy: Tidy

    @property
    def x(self) -> Point:
        """The point, in the order of the variables."""
        return tuple(self.point[x] for x in self.program.variables)

    @functools.cached_property
    def value(self) -> sp.Expr:
        """The objective there."""
        return self.along(self.program.objective)

    @property
    def lagrangian(self) -> sp.Expr:
        """f + Σ u·g over the active rows, as a function of the variables."""
        return self.program.objective + sp.Add(*(u * r.expr for r, u in self.multipliers.items()))

    @property
    def equations(self) -> list[sp.Expr]:
        """What must vanish at the point: the Lagrangian's gradient, and the active rows."""
        return [
            *map(self.lagrangian.diff, self.program.variables),
            *(r.expr for r in self.multipliers),
        ]

    def along(self, expr: sp.Expr) -> sp.Expr:
        """An expression in the variables, at the point."""
        return self.tidy(expr.xreplace(self.point))

    def sign(self, expr: sp.Expr) -> int:
        """The sign of a formula at the sample. Raises `Undecided`."""
        return compare(expr.xreplace(self.sample), sp.S.Zero)


def active_rows(program: Program, found: Optimum) -> list[Row]:
    """The equalities, and the rows that have a multiplier."""
    return [row for row in program.rows if row.equality or found.multipliers.get(row.name)]


def guessed_points(
    program: Program, sample: Sample, found: Optimum, tidy: Tidy
) -> Iterator[KKTPoint]:
    """SymPy's short solutions that pass through the optimum `found` at the sample."""
    # SymPy would write the real cube root of a negative multiplier with complex numbers, and it
    # parts the logarithm of a positive one only.
    sides = {r: sign(found.multipliers.get(r.name, sp.S.Zero)) for r in active_rows(program, found)}
    sizes = {
        r: sp.Dummy("u", positive=True) if side else sp.Dummy("u") for r, side in sides.items()
    }
    active = {row: (sides[row] or 1) * u for row, u in sizes.items()}
    unknowns = [*program.variables, *sizes.values()]
    known = dict(zip(program.variables, found.x or (), strict=True))
    equations = KKTPoint(program, sample, {}, active, tidy).equations
    if all(equation.is_rational_function() for equation in equations):
        equations = [sp.numer(sp.factor(e)) for e in equations]  # SymPy doesn't cancel.
    for guess in solutions(equations, unknowns):
        # Where a whole face is optimal, the variables that are left free keep their values.
        free = {x: known[x] for x in known if x not in guess}
        guess = {key: guess.get(key, key).xreplace(free) for key in unknowns}
        if any(v.free_symbols - sample.keys() or v.has(sp.Float) for v in guess.values()):
            continue
        if all(is_near(guess[x].xreplace(sample), known[x]) for x in known):
            guess = {key: tidy(value) for key, value in guess.items()}
            if all(sp.count_ops(value) <= _LONGEST for value in guess.values()):
                point = {x: guess[x] for x in known}
                yield KKTPoint(
                    program, sample, point, {r: u.xreplace(guess) for r, u in active.items()}, tidy
                )


def linear_point(program: Program, sample: Sample, found: Optimum, tidy: Tidy) -> KKTPoint | None:
    """That of a quadratic program. Until the equations are regular at the sample, they get the
    other rows that are tight there, and then equations that hold a variable where it is."""
    xs = program.variables
    at = {**sample, **dict(zip(xs, found.x or (), strict=True))}
    active = active_rows(program, found)
    tight = (
        r for r in program.rows if r not in active and ball(r.expr.xreplace(at), _BITS).contains(0)
    )
    pins = (Row("", x - at[x], True) for x in xs if not at[x].has(sp.Float))
    hessian, rows = sp.hessian(program.objective, xs).tolist(), list[Row]()

    def normals(chosen: Sequence[Row]) -> list[list[sp.Expr]]:
        return [[row.expr.diff(x) for x in xs] for row in chosen]

    def is_regular() -> bool:
        return has_full_rank(bordered(hessian, normals(rows), sp.S.Zero), sample)

    for row in (*active, *tight, *pins):
        if (row in active or not is_regular()) and has_full_rank(normals([*rows, row]), sample):
            rows.append(row)
    origin = dict.fromkeys(xs, sp.S.Zero)
    right = [
        -e.xreplace(origin) for e in (*map(program.objective.diff, xs), *(r.expr for r in rows))
    ]
    values = (
        solved_linear(bordered(hessian, normals(rows), sp.S.Zero), right) if is_regular() else None
    )
    if values is None:
        return None
    values = [*map(tidy, values)]
    multipliers = {row: u for row, u in zip(rows, values[len(xs) :], strict=True) if row.name}
    return KKTPoint(program, sample, dict(zip(xs, values, strict=False)), multipliers, tidy)
