"""Taking an increasing function off the objective: exp(q) has the minimisers of q.

What is left is better scaled, more often convex, and more often has algebraic multipliers.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import flint
import sympy as sp

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.program import Program
from fuzzypen.engine.reductions.reduction import Reduction
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.intervals import EXACT
from fuzzypen.numerics.reals import ball, sign

INNER = sp.Dummy("inner")


@dataclass(frozen=True)
class MonotoneTransform(Reduction):
    """The source's objective is `outer`, with the target's in place of `INNER`.

    `outer` rises strictly, so the two programs have the same local and global minimisers.
    """

    outer: sp.Expr

    @classmethod
    def apply(cls, program: Program) -> MonotoneTransform:
        """Accepts a constant term, and exp, log or a power that is monotone on the feasible set."""
        outer, inner = INNER, program.objective
        while inner.free_symbols:
            constant, rest = inner.as_independent(*program.variables, as_Add=True)
            weight, core = rest.as_independent(*program.variables, as_Add=False)
            outer, inner = outer.xreplace({INNER: INNER + constant}), rest
            if not (side := sign(weight)) or not (direction := _direction(program, core)):
                break
            turned = side * direction
            shell = core.func(turned * INNER, *core.args[1:])
            outer, inner = outer.xreplace({INNER: weight * shell}), turned * core.args[0]
        return cls(program, replace(program, objective=inner), outer)

    @functools.cached_property
    def _functions(self) -> Functions:
        return Functions([self.outer, self.outer.diff(INNER)], [INNER])

    def restore_value(
        self, exact: sp.Expr | None, enclosure: flint.arb, order: int = 0
    ) -> tuple[sp.Expr | None, flint.arb]:
        """The source's objective from the target's, exactly if it can be, and as a ball.

        With `order` 1 it is the derivative, which is the factor on the multipliers.
        """
        expr = self._functions.exprs[order]
        if exact is None and expr.has(INNER):
            return None, self._functions.values([enclosure], BALLS)[order]
        exact = expr.xreplace({INNER: exact})
        return exact, ball(exact, flint.ctx.prec)


def _direction(program: Program, core: sp.Expr) -> int:
    """1 or −1 if a function rises or falls strictly, and is defined, over its argument's range."""
    if isinstance(core, sp.exp):
        return 1
    if not (isinstance(core, sp.log) or (core.is_Pow and core.exp.is_Rational)):
        return 0
    if core.is_Pow and core.exp.is_Integer and core.exp > 0:
        return 0  # Stationarity would change its meaning where the base is zero.
    nlp = CompiledProgram(replace(program, objective=core.args[0]))
    least = nlp.ranges(EXACT).low[nlp.outputs[0], 0]
    if core.is_Pow and core.exp > 0:
        return int(bool(least >= 0 and core.exp < 1))
    return (-1 if core.is_Pow else 1) * int(least > 0)
