"""The epigraph: max(a, b) becomes a variable t with a ≤ t and b ≤ t, and |u| is max(u, −u).

That is exact where a greater t can only do harm: it raises the objective or an inequality, and
widens no domain. A min goes the other way, where a smaller t can only do harm. See Boyd and
Vandenberghe, Convex Optimization, §4.1.3.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp

from fuzzypen.core import input_limits
from fuzzypen.core.symbols import fresh
from fuzzypen.engine.program import Point, Program, Row
from fuzzypen.engine.reductions.reduction import Reduction
from fuzzypen.errors import LimitError
from fuzzypen.expressions.nonsmooth import Kink
from fuzzypen.expressions.ranges import Box, range_of
from fuzzypen.numerics.wording import listed


@dataclass(frozen=True)
class Epigraph(Reduction):
    """A feasible (x, t) of the target has a feasible x that is as good, and x has its `lifted` one.

    So the two have the same global optima. If every helper does `strict` harm, they have the same
    local ones too. `helpers` has what each new variable stands for. Those come last.
    """

    helpers: dict[sp.Symbol, Kink]
    strict: bool

    @classmethod
    def apply(cls, program: Program, box: Box) -> Epigraph:
        """Accepts each abs, min and max that is in a monotone position all over the box.

        The box holds the feasible set and the parameters, and the program has no `lost_domain`.
        """
        lifting = _Lifting(program, box)
        objective = lifting.of(program.objective, 1)
        rows = [r if r.equality else replace(r, expr=lifting.of(r.expr, 1)) for r in program.rows]
        helpers = {t: kink for kink, t in lifting.helpers.items()}
        target = replace(program, objective=objective, rows=tuple(rows), restrictions=())
        target = target.adding(*lifting.rows, variables=tuple(helpers))
        return cls(program, target if helpers else program, helpers, lifting.strict)

    @property
    def sentence(self) -> str:
        names = listed([t.name for t in self.helpers])
        if len(self.helpers) == 1:
            return f"A helper variable {names} bounds an abs, min or max, which is exact here."
        return f"Helper variables {names} each bound an abs, min or max, which is exact here."

    def lifted(self, point: Point) -> Point:
        """A point of the source, with each helper at the value that it stands for."""
        place = dict(zip(self.source.variables, point, strict=True))
        return *point, *(kink.xreplace(place) for kink in self.helpers.values())


class _Lifting:
    def __init__(self, program: Program, box: Box) -> None:
        self._program, self._box = program, box
        self._variables, self._names = set(program.variables), {r.name for r in program.rows}
        self.helpers: dict[Kink, sp.Symbol] = {}
        self.rows: list[Row] = []
        self.strict = True

    def of(self, expr: sp.Expr, harm: int) -> sp.Expr:
        """The expression with helpers, which can move it only up if `harm` is 1, or down if −1."""
        if not harm or not expr.has(Kink):
            return expr
        if isinstance(expr, Kink):
            fits = expr.direction == harm and expr.free_symbols & self._variables
            return self._helper(expr) if fits else expr
        if expr.is_Add:
            return sp.Add(*(self.of(term, harm) for term in expr.args))
        if expr.is_Mul:
            return self._product(expr, harm)
        inner, *rest = expr.args
        return expr.func(self.of(inner, self._inside(expr, harm)), *rest)

    def _helper(self, kink: Kink) -> sp.Symbol:
        if kink not in self.helpers:
            if len(self.helpers) == input_limits.VARIABLES:
                raise LimitError(
                    "abs, min and max are past the limit on helper variables, "
                    f"{input_limits.VARIABLES}; use fewer of them"
                )
            t = self.helpers[kink] = self._program.fresh_symbol(f"t{len(self.helpers) + 1}")
            for k, piece in enumerate(kink.pieces, 1):
                excess = kink.direction * (self.of(piece, kink.direction) - t)
                self.rows.append(Row(fresh(f"piece {k} of {t}", self._names), excess))
        return self.helpers[kink]

    def _product(self, product: sp.Expr, harm: int) -> sp.Expr:
        """Several factors may move only if none is negative, and all move away from 0."""
        moving, fixed = sp.sift(product.args, lambda factor: factor.has(Kink), binary=True)
        low, high = range_of(sp.Mul(*fixed), self._box)
        harm *= 1 if low >= 0 else -1 if high <= 0 else 0
        least = min(range_of(factor, self._box)[0] for factor in moving) if moving[1:] else 1
        if not harm or (moving[1:] and (harm < 0 or least < 0)):
            return product
        self.strict &= least > 0 and not low <= 0 <= high
        return sp.Mul(*fixed, *(self.of(factor, harm) for factor in moving))

    def _inside(self, call: sp.Expr, harm: int) -> int:
        """Which way the argument of a function or the base of a power may move; 0 for neither."""
        power = call.exp if call.is_Pow and call.exp.is_Rational else None
        if isinstance(call, sp.exp) or (power and power > 0 and power.is_odd):
            return harm
        low, high = range_of(call.args[0], self._box)
        if isinstance(call, sp.log):
            return harm if harm < 0 or low > 0 else 0
        if power is None:
            return 0
        if power < 0:
            return 1 if harm < 0 < low else 0
        if power.is_even:
            return 0 if harm < 0 else 1 if low >= 0 else -1 if high <= 0 else 0
        return harm if harm < 0 or low >= 0 else 0
