"""Taking an increasing function off the objective: exp(q) has the minimisers of q.

What is left is better scaled, more often convex, and has algebraic multipliers more often.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.program import Program
from fuzzypen.numerics.intervals import EXACT
from fuzzypen.numerics.reals import sign

INNER = sp.Dummy("inner")


@dataclass(frozen=True)
class MonotoneTransform:
    """The objective of `program` is `outer`, with that of `nlp` in place of `INNER`."""

    program: Program
    nlp: CompiledProgram
    outer: sp.Expr


def monotone_transform(program: Program) -> MonotoneTransform:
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
    return MonotoneTransform(program, CompiledProgram(replace(program, objective=inner)), outer)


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
