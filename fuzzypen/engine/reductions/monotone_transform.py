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
from fuzzypen.numerics.wording import formula_text

INNER = sp.Dummy("inner")


@dataclass(frozen=True)
class MonotoneTransform(Reduction):
    """The source's objective is `outer`, with the target's in place of `INNER`.

    `outer` rises strictly, so the two programs have the same local and global minimisers.
    """

    outer: sp.Expr

    @classmethod
    def apply(cls, program: Program) -> MonotoneTransform:
        """Accepts a constant term, aˣ, and a log or power that is monotone on the feasible set."""
        outer, inner = INNER, program.objective
        while inner.free_symbols:
            constant, rest = inner.as_independent(*program.variables, as_Add=True)
            weight, core = rest.as_independent(*program.variables, as_Add=False)
            outer, inner = outer.xreplace({INNER: INNER + constant}), rest
            if not (side := sign(weight)) or not (direction := _direction(program, core)):
                break
            turned, parts = side * direction, list(core.args)
            place = int(parts[0].is_number)
            inner, parts[place] = turned * parts[place], turned * INNER
            outer = outer.xreplace({INNER: weight * core.func(*parts)})
        return cls(program, replace(program, objective=inner), outer)

    @property
    def sentence(self) -> str:
        if self.outer.diff(INNER).is_number:
            return ""
        inner = formula_text(self.source.reported(self.target.objective))
        inner = inner if len(inner) <= 60 else "its inner part"
        return f"The objective is an increasing function of {inner}, which takes its place."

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
        # SymPy would write out 2ˣ in full.
        vast = any(p.exp.has(INNER) for p in expr.atoms(sp.Pow)) and not _is_short(exact)
        if vast or (exact is None and expr.has(INNER)):
            return None, self._functions.values([enclosure], BALLS)[order]
        exact = expr.xreplace({INNER: exact})
        return exact, ball(exact, flint.ctx.prec)


def _is_short(value: sp.Expr | None) -> bool:
    return value is not None and all(max(abs(r.p), r.q) <= 10**4 for r in value.atoms(sp.Rational))


def _direction(program: Program, core: sp.Expr) -> int:
    """1 or −1 if a function rises or falls strictly, and is defined, over its argument's range."""
    if isinstance(core, sp.exp):
        return 1
    if core.is_Pow and core.base.is_number:
        return (sign(core.base) == 1 and sign(core.base - 1)) or 0
    if not (isinstance(core, sp.log) or (core.is_Pow and core.exp.is_Rational)):
        return 0
    if core.is_Pow and core.exp.is_Integer and core.exp > 0:
        return 0  # Stationarity would change its meaning where the base is zero.
    nlp = CompiledProgram(replace(program, objective=core.args[0]))
    least = nlp.ranges(EXACT).low[nlp.outputs[0], 0]
    if core.is_Pow and core.exp > 0:
        return int(bool(least >= 0 and core.exp < 1))
    return (-1 if core.is_Pow else 1) * int(least > 0)
