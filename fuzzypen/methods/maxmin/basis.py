"""One basis of the linear program at a fixed λ, solved for every λ at once.

At a fixed λ, maximise the margin t by which all the fuzzy rows hold. With the same rows binding,
Cramer's rule makes x, t and the dual weights y ratios of polynomials in λ. Those are interpolated
from exact solutions at whole numbers, which is far quicker than eliminating over polynomials.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from fuzzypen.engine.outcome import Optimum
from fuzzypen.methods.maxmin.ramps import Ramp
from fuzzypen.numerics.algebraic import AlgebraicNumber
from fuzzypen.numerics.matrices import independent_rows, interpolated
from fuzzypen.numerics.reals import polynomial_expr, to_fmpq
from fuzzypen.runtime.budget import Budget

_SHORT_DEGREE = 4


def ratio_at(root: AlgebraicNumber, top: fmpq_poly, bottom: fmpq_poly) -> sp.Expr:
    """top/bottom at the root, exactly. At a high degree a quotient is the shorter form."""
    if root.minimal.degree() <= _SHORT_DEGREE:
        return root.evaluate(top, bottom)
    top, bottom = top % root.minimal, bottom % root.minimal
    common = top.gcd(bottom)
    return polynomial_expr(top // common, root.expr) / polynomial_expr(bottom // common, root.expr)


def in_lambda(ramp: Ramp) -> list[fmpq_poly]:
    """The row's coefficients and its constant, as polynomials."""
    return [fmpq_poly([*map(to_fmpq, pair)]) for pair in zip(ramp.base, ramp.spread, strict=True)]


@dataclass(frozen=True)
class _Equation:
    """entries·(x, t, 1) = 0: a binding `ramp`, the cap t = 1, or a free variable `pinned`."""

    entries: list[fmpq_poly]
    ramp: Ramp | None = None
    pinned: bool = False


@dataclass(frozen=True)
class Basis:
    """`x`, `margin` and `weights` are numerators over `determinant`."""

    equations: list[_Equation]
    determinant: fmpq_poly
    x: list[fmpq_poly]
    margin: fmpq_poly
    weights: list[fmpq_poly]

    @property
    def weighted(self) -> list[tuple[Ramp, fmpq_poly]]:
        """Each of the problem's rows in the basis, with the numerator of its dual weight."""
        pairs = zip(self.equations, self.weights, strict=True)
        return [(equation.ramp, weight) for equation, weight in pairs if equation.ramp]

    def refutes_above(self, root: AlgebraicNumber) -> bool:
        """Whether the weights are a Farkas certificate for every λ just above the root."""
        orientation = root.sign(self.determinant, 1)
        for equation, weight in zip(self.equations, self.weights, strict=True):
            found = root.sign(weight, 1) * orientation
            free = equation.ramp is not None and equation.ramp.equality
            if (equation.pinned and found) or (found < 0 and not free):
                return False
        return root.sign(self.margin, 1) * orientation < 0

    def point(self, root: AlgebraicNumber) -> list[fmpq_poly] | None:
        """Numerators and then a denominator for the limit of x at the root, if that is finite."""
        polys = [*self.x, self.determinant]
        while not root.sign(polys[-1]):
            if any(map(root.sign, polys)):
                return None
            polys = [poly // root.minimal for poly in polys]
        return polys


def meets(
    ramps: Sequence[Ramp], point: Sequence[fmpq_poly], root: AlgebraicNumber, side: int = 0
) -> bool:
    """Whether a point of numerators and a denominator meets every row at the root, or beside it."""
    orientation = root.sign(point[-1], side)
    for ramp in ramps:
        excess = sum((a * v for a, v in zip(in_lambda(ramp), point, strict=True)), fmpq_poly())
        found = root.sign(excess, side) * orientation
        if found > 0 or (found and ramp.equality):
            return False
    return True


def combined(affine: Sequence[sp.Rational], point: Sequence[fmpq_poly]) -> fmpq_poly:
    """The numerator of an affine function at such a point."""
    return sum((to_fmpq(a) * v for a, v in zip(affine, point, strict=True) if a), fmpq_poly())


def basis_of(ramps: Sequence[Ramp], degree: sp.Rational, found: Optimum, budget: Budget) -> Basis:
    """An optimal basis of the margin's program at this degree, solved as polynomials in λ.

    `found` is an optimum (x, t) there. Rows with a multiplier are preferred to other binding ones.
    """
    at, point = to_fmpq(degree), [*map(to_fmpq, found.x or ()), fmpq(1)]
    size = len(point) - 1

    def fixing(j: int, value: fmpq, pinned: bool) -> _Equation:
        entries = [*(int(i == j) for i in range(size)), -value]
        return _Equation([fmpq_poly([entry]) for entry in entries], pinned=pinned)

    rows = []
    for ramp in sorted(ramps, key=lambda r: found.multipliers.get(r.name, 0) == 0):
        *slopes, constant = in_lambda(ramp)
        rows.append(_Equation([*slopes, fmpq_poly([int(ramp.fuzzy)]), constant], ramp))
    binding = [
        row
        for row in (fixing(size - 1, fmpq(1), False), *rows)
        if sum(entry(at) * v for entry, v in zip(row.entries, point, strict=True)) == 0
    ]
    binding += [fixing(j, point[j], True) for j in range(size)]
    return _solved([binding[j] for j in independent_rows(_matrix(binding, at, size))], budget)


def _matrix(equations: Sequence[_Equation], at: fmpq, size: int) -> fmpq_mat:
    return fmpq_mat([[entry(at) for entry in row.entries[:size]] for row in equations])


def _solved(equations: list[_Equation], budget: Budget) -> Basis:
    size = len(equations)
    count = 1 + sum(row.ramp is not None and row.ramp.fuzzy for row in equations)
    last = fmpq_mat(size, 1, [0] * (size - 1) + [1])

    def sample(at: fmpq) -> list[fmpq] | None:
        matrix = _matrix(equations, at, size)
        if not (determinant := matrix.det()):
            return None
        x = matrix.solve(fmpq_mat(size, 1, [-row.entries[-1](at) for row in equations]))
        y = matrix.transpose().solve(last)
        return [determinant * v for v in (1, *x.entries(), *y.entries())]

    polys = interpolated(sample, count, count, budget)
    assert polys is not None  # The matrix is regular at the degree that chose the basis.
    return Basis(equations, polys[0], polys[1:size], polys[size], polys[size + 1 :])


def formula(top: fmpq_poly, bottom: fmpq_poly, symbol: sp.Symbol) -> sp.Expr:
    """A ratio of polynomials in its lowest terms, with whole coefficients."""
    common = top.gcd(bottom)
    top, bottom = top // common, bottom // common
    scale = fmpq(top.denom().lcm(bottom.denom()))
    scale /= (top * scale).numer().content().gcd((bottom * scale).numer().content())
    scale *= 1 if bottom.leading_coefficient() > 0 else -1
    return polynomial_expr(top * scale, symbol) / polynomial_expr(bottom * scale, symbol)
