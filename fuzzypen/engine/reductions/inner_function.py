"""An objective that is φ(s(x)) for one subexpression s, as a program in the one variable s."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.reductions.reduction import Reduction
from fuzzypen.numerics.intervals import EXACT
from fuzzypen.numerics.wording import formula_text

_CANDIDATES = 12


@dataclass(frozen=True)
class InnerFunction(Reduction):
    """The target minimises φ over a range that holds every feasible value of `inner`.

    So a feasible point is a global minimiser if its value of `inner` is one of the target.
    """

    inner: sp.Expr

    @classmethod
    def apply(cls, program: Program) -> InnerFunction:
        """Accepts an objective whose variables all stand in copies of one sum or product."""
        f, s = program.objective, program.fresh_symbol("s")
        for inner in _candidates(f):
            last, *rest = inner.as_ordered_terms()[::-1]
            rate, monomial = last.as_coeff_Mul()
            outer = f.subs(monomial, (s - sp.Add(*rest)) / rate)
            if outer.free_symbols == {s} and sp.expand(outer.xreplace({s: inner}) - f) == 0:
                alone = CompiledProgram(program.minimising(inner))
                ends = zip((-1, 1), alone.ranges(EXACT)[alone.outputs[0]], strict=True)
                limits = ((side, sp.S(end)) for side, (end,) in ends)
                rows = tuple(Row("", side * (s - end)) for side, end in limits if end.is_finite)
                target = replace(program, variables=(s,), objective=outer, rows=rows)
                return cls(program, target, inner)
        return cls(program, program, f)

    @property
    def sentence(self) -> str:
        name = self.target.variables[0]
        return f"The objective depends only on {name} = {formula_text(self.inner)}."


def _candidates(objective: sp.Expr) -> Iterator[sp.Expr]:
    """The parts that hold every variable, without their constants, the shortest first."""
    parts = set()
    for part in objective.atoms(sp.Add, sp.Mul) - {objective}:
        if part.free_symbols == objective.free_symbols:
            core = part.as_independent(*part.free_symbols)[1].as_content_primitive()[1]
            parts.add(-core if core.could_extract_minus_sign() else core)
    yield from [*sp.ordered(parts)][:_CANDIDATES] if len(objective.free_symbols) > 1 else ()
