"""Linear equations whose coefficients are formulas in symbols."""

from collections.abc import Mapping, Sequence

import flint
import sympy as sp
from flint import arb_mat
from sympy.polys.matrices import DomainMatrix

from fuzzypen.numerics.reals import ball

_BITS = 300


def has_full_rank(lines: Sequence[Sequence[sp.Expr]], sample: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether the lines are proved independent at the sample."""
    with flint.ctx.workprec(_BITS):
        matrix = arb_mat([[ball(sp.S(a).xreplace(sample), _BITS) for a in line] for line in lines])
        return bool((matrix * matrix.transpose()).det() > 0)


def solved_linear(
    lines: Sequence[Sequence[sp.Expr]], right: Sequence[sp.Expr]
) -> list[sp.Expr] | None:
    """The one solution of a system in symbols, by fraction-free elimination; else None."""
    matrix = sp.Matrix(lines).row_join(sp.Matrix(right))
    system = DomainMatrix.from_Matrix(matrix, composite=True)
    reduced, bottom, pivots = system.rref_den()
    if list(pivots) != list(range(matrix.cols - 1)):
        return None
    bottom = reduced.domain.to_sympy(bottom)
    return [top / bottom for top in reduced.to_Matrix()[: len(pivots), -1]]
